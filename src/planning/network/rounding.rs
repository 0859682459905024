//! Gives the routes of a graph a turning radius.
//!
//! Each corner of each route between stations becomes an arc. Routes that take the same turn get the same arc,
//! so their union is a graph again, once it has a node wherever two of them meet. A shortest route may then
//! change from one curve to another where they cross. It gets an arc there too, and the union is made again.

use std::ops::RangeInclusive;

use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashSet;

use super::widths::Widths;
use crate::formats::Routes;
use crate::geometry::{Bvh, Point, Polyline, Segment, polyline, tolerance};
use crate::scene::Walls;
use crate::{Edge, Graph};

/// Arcs are wider than asked by this share, since their chords are shorter than they are.
const RESERVE: f64 = 0.005;

/// The union is made again at most so often. Two or three times are usual.
const MOST_PASSES: usize = 8;

/// An arc that has no room is tried again with this share of its radius.
const SHRINK: f64 = 0.8;

/// A turn of at most this many radians needs no arc. Two in a row are still within what the checker allows.
const SLIGHT_TURN: f64 = tolerance::HEADING / 2.5;

pub(super) struct Rounding<'a> {
    pub(super) walls: &'a Walls,
    pub(super) widths: Widths,
    /// Whether the arc at a corner may be wider than the turning radius, so that its chords are long enough.
    pub(super) may_widen: &'a dyn Fn(Point) -> bool,
}

impl Rounding<'_> {
    /// The union of the rounded routes between the first `stations` nodes, which stay the first.
    pub(super) fn graph(&self, graph: &Graph, stations: usize) -> Graph {
        let mut graph = self.union(graph, stations, |line| self.rounded(line));
        for _ in 0..MOST_PASSES {
            let before = graph.edges.len();
            graph = self.union(&graph, stations, |line| self.without_kinks(line));
            if graph.edges.len() == before {
                break;
            }
        }
        graph
    }

    /// The union of the shortest routes between the stations, each after a change.
    fn union(
        &self,
        graph: &Graph,
        stations: usize,
        change: impl Fn(Polyline) -> Polyline,
    ) -> Graph {
        let snap = tolerance::SAME_NODE * self.widths.shape.radius;
        let (weighted, mut known, mut edges) = (graph.weighted(), FxHashSet::default(), Vec::new());
        for start in 0..stations {
            let routes = Routes::new(&weighted, start);
            for end in (0..stations).filter(|&end| end != start) {
                let points = Vec::from_iter(routes.to(end).iter().map(|&it| graph.nodes[it].at));
                let line = change(polyline::simplified(&points, snap / 16.0));
                let is_new =
                    |it: &Segment| known.insert([it.a.x, it.a.y, it.b.x, it.b.y].map(f64::to_bits));
                edges.extend(polyline::segments(&line).filter(is_new));
            }
        }
        noded(&Vec::from_iter(graph.nodes[..stations].iter().map(|node| node.at)), &edges, snap)
    }

    /// A line in which each kink is cut off by the nearest arc that touches an edge before it and one after it.
    fn without_kinks(&self, mut line: Polyline) -> Polyline {
        let (radius, mut index) = ((1.0 + RESERVE) * self.widths.shape.turn_radius, 1);
        while let Some(&[a, b, c]) = line[index - 1..].first_chunk() {
            if (b - a).angle_to(c - b).abs() > tolerance::HEADING {
                let is_near = |&it: &usize| line[it].distance(b) < self.widths.zone() + radius;
                let after = Vec::from_iter((index..line.len() - 1).take_while(is_near));
                let pairs = (1..=index)
                    .rev()
                    .take_while(is_near)
                    .flat_map(|first| after.iter().map(move |&last| (first, last)));
                let arcs = pairs.filter_map(|(first, last)| {
                    let (before, after) = (
                        Segment::new(line[first - 1], line[first]),
                        Segment::new(line[last], line[last + 1]),
                    );
                    let corner = before.at(before.meet(after));
                    let arc = polyline::fillet(
                        [corner - before.vector(), corner, corner + after.vector()],
                        radius,
                        tolerance::SHAPED_TURN,
                    );
                    let touches = |edge: Segment, p: Point| (0.0..=1.0).contains(&edge.project(p));
                    (corner.is_finite()
                        && touches(before, arc[0])
                        && touches(after, arc[arc.len() - 1]))
                    .then_some((first..=last, arc))
                });
                let is_shorter = |(gone, arc): &(RangeInclusive<usize>, Polyline)| {
                    polyline::length(arc)
                        < polyline::length(
                            &[&arc[..1], &line[gone.clone()], &arc[arc.len() - 1..]].concat(),
                        )
                };
                if let Some((gone, arc)) = arcs
                    .filter(|it| is_shorter(it) && self.is_clear(&it.1))
                    .min_by_key(|it| it.0.end() - it.0.start())
                {
                    index = gone.start() + arc.len() - 1;
                    line.splice(gone, arc);
                }
            }
            index += 1;
        }
        line
    }

    /// An arc of radius `R` through `θ` has `n = ⌈θ / SHAPED_TURN⌉` chords, each `2 R sin(θ / 2n)` long.
    fn radius_for_long_chords(&self, [a, b, c]: [Point; 3]) -> f64 {
        let turn = (b - a).angle_to(c - b).abs();
        self.widths.asked_edge()
            / (2.0 * (turn / (2.0 * (turn / tolerance::SHAPED_TURN).ceil())).sin())
    }

    fn clearance(&self, line: &[Point]) -> f64 {
        polyline::segments(line)
            .fold(self.widths.one_needs, |least, edge| self.walls.clearance(edge, least))
    }

    fn is_clear(&self, line: &[Point]) -> bool {
        let least = tolerance::LINK * self.widths.shape.radius;
        polyline::segments(line).all(|edge| self.walls.clearance(edge, least) >= least)
    }

    /// The length that the arc at a point of a line takes of each of its edges.
    fn tangent(&self, line: &[Point], index: usize) -> f64 {
        let corner = index.checked_sub(1).and_then(|first| line[first..].first_chunk().copied());
        let is_sharp = |&[a, b, c]: &[Point; 3]| (b - a).angle_to(c - b).abs() > SLIGHT_TURN;
        corner.filter(is_sharp).map_or(0.0, |it| {
            polyline::tangent_length(it, (1.0 + RESERVE) * self.widths.shape.turn_radius)
        })
    }

    /// What an edge of a line lacks of the length that the arcs at its ends take.
    fn lack(&self, line: &[Point], edge: usize) -> f64 {
        (self.tangent(line, edge) + self.tangent(line, edge + 1)
            - line[edge].distance(line[edge + 1]))
        .max(0.0)
    }

    /// The line with one corner less at an edge that is too short: without one of its ends, or with both replaced by
    /// the point where the edges beside it meet. Of those that are clear and lack less, the one that moves least.
    fn relieved(&self, line: &[Point], edge: usize) -> Option<Polyline> {
        let lack =
            |line: &[Point]| (0..line.len() - 1).map(|edge| self.lack(line, edge)).sum::<f64>();
        let inner = 1..line.len() - 1;
        let mut options = Vec::from_iter(
            [edge, edge + 1]
                .into_iter()
                .filter(|it| inner.contains(it))
                .map(|it| (it..it + 1, None)),
        );
        if options.len() == 2 {
            let (before, after) = (
                Segment::new(line[edge - 1], line[edge]),
                Segment::new(line[edge + 2], line[edge + 1]),
            );
            let is_ahead = [before.meet(after), after.meet(before)]
                .iter()
                .all(|it| it.is_finite() && *it > 0.0);
            options.extend(is_ahead.then(|| (edge..edge + 2, Some(before.at(before.meet(after))))));
        }
        let options = options.into_iter().filter_map(|(gone, new)| {
            let (mut relieved, old) = (line.to_vec(), &line[gone.start - 1..=gone.end]);
            relieved.splice(gone.clone(), new);
            let part = &relieved[gone.start - 1..=gone.start + usize::from(new.is_some())];
            let area = polyline::signed_area(&Vec::from_iter(
                old.iter().chain(part.iter().rev()).copied(),
            ))
            .abs();
            let is_small = area < self.widths.zone().powi(2);
            (is_small && self.is_clear(part) && lack(&relieved) < lack(line))
                .then_some((area, relieved))
        });
        options.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    fn rounded(&self, mut line: Polyline) -> Polyline {
        while let Some(relieved) = (0..line.len() - 1)
            .filter(|&it| self.lack(&line, it) > 0.0)
            .find_map(|it| self.relieved(&line, it))
        {
            line = relieved;
        }
        let mut points = vec![line[0]];
        for (index, &corner) in (1..).zip(line.array_windows()) {
            let room = |edge: usize| {
                line[edge].distance(line[edge + 1])
                    / (self.tangent(&line, edge) + self.tangent(&line, edge + 1))
            };
            let room = room(index - 1).min(room(index));
            let asked = (1.0 + RESERVE) * self.widths.shape.turn_radius;
            let widest = asked * room.min(1.0);
            let radii = std::iter::successors(Some(widest), |it| Some(it * SHRINK));
            let radii =
                radii.take_while(|&it| self.tangent(&line, index) > 0.0 && it > widest / 4.0);
            let arc = |radius| polyline::fillet(corner, radius, tolerance::SHAPED_TURN);
            let wide = Some(self.radius_for_long_chords(corner)).filter(|&it| {
                self.tangent(&line, index) > 0.0
                    && (asked..=asked * room).contains(&it)
                    && (self.may_widen)(corner[1])
            });
            let wide = wide.map(arc).filter(|it| {
                self.clearance(it) >= self.clearance(&arc(asked)).min(self.widths.one_needs)
            });
            let mut arcs = wide.into_iter().chain(radii.map(arc));
            points.extend(arcs.find(|arc| self.is_clear(arc)).unwrap_or(vec![corner[1]]));
        }
        points.extend(line.last());
        points
    }
}

/// The graph of some directed edges, with a node wherever two meet. Points within `snap` are one node.
/// The first nodes are `stations`.
fn noded(stations: &[Point], edges: &[Segment], snap: f64) -> Graph {
    let mut cuts = Vec::from_iter(edges.iter().map(|edge| vec![edge.a, edge.b]));
    let index = Bvh::new(edges.iter().map(|edge| edge.bounds().grown(snap)), 4);
    let Ok(()) = index.try_pairs(|i, j| {
        let mut touches = false;
        for (own, other) in [(i, j), (j, i)] {
            for end in [edges[other].a, edges[other].b]
                .into_iter()
                .filter(|&end| edges[own].distance(end) <= snap)
            {
                cuts[own].push(end);
                touches = true;
            }
        }
        if !touches && edges[i].crosses(edges[j]) {
            let at = edges[i].at(edges[i].meet(edges[j]));
            [i, j].into_iter().for_each(|edge| cuts[edge].push(at));
        }
        Ok::<(), std::convert::Infallible>(())
    });
    let (mut graph, mut known) = (Graph::default(), RTree::<GeomWithData<[f64; 2], usize>>::new());
    let mut node = |graph: &mut Graph, p: Point| {
        let near =
            known.locate_within_distance(p.into(), 4.0 * snap * snap).map(|it| it.data).min();
        near.unwrap_or_else(|| {
            known.insert(GeomWithData::new(p.into(), graph.nodes.len()));
            graph.add_node(p)
        })
    };
    stations.iter().for_each(|&station| _ = node(&mut graph, station));
    for (edge, mut points) in edges.iter().zip(cuts) {
        points.sort_by(|&a, &b| edge.project(a).total_cmp(&edge.project(b)));
        let mut nodes = Vec::from_iter(points.into_iter().map(|p| node(&mut graph, p)));
        nodes.dedup();
        graph.edges.extend(nodes.array_windows().map(|&[from, to]| Edge { from, to }));
    }
    graph.edges.sort_unstable();
    graph.edges.dedup();
    graph
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_that_overlap_or_cross_share_their_nodes() {
        let edge = |a: [f64; 2], b: [f64; 2]| Segment::new(a.into(), b.into());
        let graph = noded(
            &[],
            &[
                edge([0.0, 0.0], [4.0, 0.0]),
                edge([2.0, 0.0], [6.0, 0.0]),
                edge([3.0, -1.0], [3.0, 1.0]),
            ],
            1e-6,
        );
        assert_eq!((graph.nodes.len(), graph.edges.len()), (7, 6));
    }
}
