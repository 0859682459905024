//! Joins loose lines and arcs into outlines.
//!
//! Lines whose ends meet form a plane graph. Its bounded faces are found by the usual walk: on
//! reaching a node, leave by the next line clockwise. What bounds no face stays open.

use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{polyline, tolerance};
use crate::{Point, Rect};

/// Which faces become outlines.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Faces {
    All,
    /// Only loops that no other line joins. Walls that branch are a floor's rooms, and not solid.
    Simple,
}

#[derive(Debug, Default)]
pub(super) struct Joined {
    pub(super) outlines: Vec<Vec<Point>>,
    /// The other lines, in sets that hang together.
    pub(super) open: Vec<Vec<Vec<Point>>>,
}

/// Line `i` has the half-edges `2i`, which runs forwards, and `2i + 1`.
struct Graph {
    lines: Vec<Vec<Point>>,
    /// The node that each half-edge leaves.
    tails: Vec<usize>,
    /// The half-edges that leave each node, counter-clockwise.
    fans: Vec<Vec<usize>>,
}

pub(super) fn join(mut lines: Vec<Vec<Point>>, faces: Faces) -> Joined {
    lines.iter_mut().for_each(Vec::dedup);
    lines.retain(|line| line.len() > 1);
    let gap = tolerance::DXF_GAP * Rect::around(lines.iter().flatten().copied()).diagonal();
    let (mut outlines, open): (Vec<_>, Vec<_>) = lines.into_iter().partition(|line| {
        line.len() > 3 && line[0].distance(line[line.len() - 1]) <= reach(line, gap)
    });
    for outline in &mut outlines {
        outline.pop();
    }
    let graph = Graph::new(open, gap);
    let mut is_open = vec![true; graph.lines.len()];
    for face in graph.faces() {
        let is_simple = face.iter().all(|&edge| graph.fans[graph.tails[edge]].len() == 2);
        let ring = graph.ring(&face);
        if ring.len() > 2
            && polyline::signed_area(&ring) > 0.0
            && (is_simple || faces == Faces::All)
        {
            face.iter().for_each(|edge| is_open[edge / 2] = false);
            outlines.push(ring);
        }
    }
    Joined { outlines, open: graph.into_connected_sets(&is_open) }
}

/// How far the ends of a line may move.
fn reach(line: &[Point], gap: f64) -> f64 {
    gap.min(tolerance::DXF_SHIFT * polyline::length(line))
}

impl Graph {
    /// Moves each end onto the first that is within its reach, and drops lines that were drawn twice.
    fn new(mut lines: Vec<Vec<Point>>, gap: f64) -> Self {
        // Straight lines go first, since their ends are exact.
        lines.sort_by_key(|line| line.len() > 2);
        let mut graph = Self { lines: Vec::new(), tails: Vec::new(), fans: Vec::new() };
        let (mut nodes, mut drawn) =
            (RTree::<GeomWithData<[f64; 2], usize>>::new(), FxHashSet::default());
        for mut line in lines {
            let (reach, last) = (reach(&line, gap), line.len() - 1);
            let ends = [0, last].map(|end| {
                let here: [f64; 2] = line[end].into();
                if let Some(node) = nodes.locate_within_distance(here, reach * reach).next() {
                    line[end] = (*node.geom()).into();
                    return node.data;
                }
                nodes.insert(GeomWithData::new(here, graph.fans.len()));
                graph.fans.push(Vec::new());
                graph.fans.len() - 1
            });
            if ends[0] > ends[1] {
                line.reverse();
            }
            let ends = [ends[0].min(ends[1]), ends[0].max(ends[1])];
            let middle = line[last / 2].lerp(line[last.div_ceil(2)], 0.5) / gap;
            if drawn.insert((ends, middle.x.round() as i64, middle.y.round() as i64)) {
                graph.add(line, ends);
            }
        }
        let headings: Vec<f64> = (0..graph.tails.len()).map(|edge| graph.heading(edge)).collect();
        for fan in &mut graph.fans {
            fan.sort_by(|&a, &b| headings[a].total_cmp(&headings[b]));
        }
        graph
    }

    fn add(&mut self, line: Vec<Point>, ends: [usize; 2]) {
        for node in ends {
            self.fans[node].push(self.tails.len());
            self.tails.push(node);
        }
        self.lines.push(line);
    }

    fn points(&self, edge: usize) -> impl Iterator<Item = Point> {
        let line = &self.lines[edge / 2];
        (0..line.len()).map(move |i| line[if edge % 2 == 1 { line.len() - 1 - i } else { i }])
    }

    fn heading(&self, edge: usize) -> f64 {
        let mut steps = self.points(edge).zip(self.points(edge).skip(1));
        steps.next().map_or(0.0, |(from, to)| (to - from).angle())
    }

    /// The half-edges round each face, without those that have the face on both sides.
    fn faces(&self) -> Vec<Vec<usize>> {
        let mut next = vec![0; self.tails.len()];
        for fan in &self.fans {
            for (place, &edge) in fan.iter().enumerate() {
                next[edge ^ 1] = fan[(place + fan.len() - 1) % fan.len()];
            }
        }
        let (mut face_of, mut faces) = (vec![None; next.len()], Vec::new());
        for start in 0..next.len() {
            let (mut face, mut edge) = (Vec::new(), start);
            while face_of[edge].is_none() {
                face_of[edge] = Some(start);
                face.push(edge);
                edge = next[edge];
            }
            face.retain(|&edge| face_of[edge ^ 1] != Some(start));
            faces.extend((!face.is_empty()).then_some(face));
        }
        faces
    }

    fn ring(&self, face: &[usize]) -> Vec<Point> {
        let mut ring: Vec<Point> = face.iter().flat_map(|&edge| self.points(edge)).collect();
        ring.dedup();
        ring.pop();
        ring
    }

    fn into_connected_sets(self, is_wanted: &[bool]) -> Vec<Vec<Vec<Point>>> {
        let mut connected = UnionFind::new(self.fans.len());
        for ends in self.tails.chunks(2) {
            connected.union(ends[0], ends[1]);
        }
        let (mut sets, mut numbers) = (Vec::new(), FxHashMap::default());
        for (index, line) in self.lines.into_iter().enumerate().filter(|(i, _)| is_wanted[*i]) {
            let number =
                *numbers.entry(connected.find(self.tails[2 * index])).or_insert(sets.len());
            sets.resize(sets.len().max(number + 1), Vec::new());
            sets[number].push(line);
        }
        sets
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(ends: &[[f64; 4]]) -> Vec<Vec<Point>> {
        ends.iter().map(|&[a, b, c, d]| vec![Point::new(a, b), Point::new(c, d)]).collect()
    }

    fn areas(joined: &Joined) -> Vec<f64> {
        joined.outlines.iter().map(|ring| polyline::signed_area(ring)).collect()
    }

    const SQUARE: [[f64; 4]; 4] = [
        [0.0, 0.0, 2.0, 0.0],
        [0.0, 2.0, 2.0, 2.0],
        [2.0, 2.0, 2.000_001, 0.0],
        [0.0, 0.0, 0.0, 2.0],
    ];

    #[test]
    fn lines_join_in_any_order_and_direction_across_rounding_and_repeats() {
        let joined = join(lines(&[&SQUARE[..], &[[2.0, 0.0, 0.0, 0.0]]].concat()), Faces::Simple);
        assert_eq!((areas(&joined), joined.open.len()), (vec![4.0], 0));
    }

    #[test]
    fn a_branch_keeps_a_loop_from_being_simple() {
        let branched =
            lines(&[&SQUARE[..], &[[0.0, 0.0, 2.0, 2.0], [2.0, 0.0, 1.5, 1.0]]].concat());
        let all = join(branched.clone(), Faces::All);
        assert_eq!((areas(&all), all.open.concat().len()), (vec![2.0, 2.0], 1));
        let simple = join(branched, Faces::Simple);
        assert_eq!((areas(&simple), simple.open[0].len()), (vec![], 6));
    }

    #[test]
    fn a_stray_line_far_away_closes_no_opening() {
        let ajar =
            lines(&[SQUARE[0], SQUARE[1], SQUARE[2], [0.0, 0.0, 0.0, 1.5], [1e6, 0.0, 1e6, 1.0]]);
        assert_eq!(areas(&join(ajar, Faces::All)), [0.0; 0]);
    }
}
