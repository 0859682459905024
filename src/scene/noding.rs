//! Splits segments wherever they meet, so that afterwards they meet only at their ends.
//!
//! No vertex of the input moves, except onto another one within `√2` snapping distances. An exact
//! fit in the file is therefore an exact fit in the scene.

use std::f64::consts::SQRT_2;

use petgraph::unionfind::UnionFind;

use super::arrangement::{ArrangementInput, InputSegment, Purpose};
use crate::geometry::{Bvh, Point, Segment};
use crate::{Error, Result, limits};

/// A split can bend a segment into a neighbour, so the work is repeated. Two rounds are usual.
const MOST_ROUNDS: usize = 32;

/// How many crossings a plan may have beyond one for each segment.
const MOST_CROSSINGS: usize = limits::VERTICES / 10;

/// Nodes the input. Returns one place for each ring that crossed itself.
pub(super) fn node(input: &mut ArrangementInput, snap: f64) -> Result<Vec<Point>> {
    let mut knots: Vec<(u32, Point)> = Vec::new();
    let mut fresh = vec![true; input.segments.len()];
    let most_points = input.points.len() + input.segments.len() + MOST_CROSSINGS;
    for _ in 0..MOST_ROUNDS {
        let mut round = Round {
            same: Vec::new(),
            splits: Vec::new(),
            crossings: Vec::new(),
            knots: &mut knots,
            snap,
        };
        let bounds: Vec<_> =
            input.segments.iter().map(|&s| input.segment(s).bounds().grown(snap)).collect();
        Bvh::new(bounds.iter().copied(), 6).try_pairs(|i, j| {
            if bounds[i].touches(bounds[j]) && (fresh[i] || fresh[j]) {
                round.meet(input, i, j);
            }
            if input.points.len() + round.crossings.len() > most_points || round.splits.len() > 4 * most_points {
                return Err(Error::input(format!(
                    "the shapes cross each other more than {MOST_CROSSINGS} times; merge or simplify them"
                )));
            }
            Ok(())
        })?;
        // In most plans no two outlines touch, and nothing need be rewritten.
        let is_noded = round.same.is_empty() && round.splits.is_empty();
        fresh = if is_noded { Vec::new() } else { round.apply(input) };
        if !fresh.contains(&true) {
            knots.sort_by_key(|&(ring, _)| ring);
            knots.dedup_by_key(|&mut (ring, _)| ring);
            return Ok(knots.into_iter().map(|(_, at)| at).collect());
        }
    }
    Err(Error::input("many edges nearly coincide and cannot be told apart; round the coordinates"))
}

/// What one pass over all pairs of segments has found.
struct Round<'a> {
    same: Vec<[u32; 2]>,
    /// A segment, and a point that it must pass through.
    splits: Vec<(usize, u32)>,
    crossings: Vec<Point>,
    knots: &'a mut Vec<(u32, Point)>,
    snap: f64,
}

impl Round<'_> {
    fn meet(&mut self, input: &ArrangementInput, i: usize, j: usize) {
        let (s, t) = (input.segments[i], input.segments[j]);
        let touches = self.ends_on(input, s, j) | self.ends_on(input, t, i);
        let (u, v) = (input.segment(s), input.segment(t));
        if touches || !u.crosses(v) {
            return;
        }
        let at = crossing(u, v);
        let point = (input.points.len() + self.crossings.len()) as u32;
        self.crossings.push(at);
        self.splits.extend([(i, point), (j, point)]);
        if let (Purpose::Outline(ring), true) = (s.purpose, s.purpose == t.purpose) {
            self.knots.push((ring, at));
        }
    }

    /// Records each end of `segment` that lies on the segment numbered `other`.
    fn ends_on(&mut self, input: &ArrangementInput, segment: InputSegment, other: usize) -> bool {
        let (ends, line) = (input.segments[other].ends, input.segment(input.segments[other]));
        let (bounds, mut touches) = (line.bounds().grown(self.snap), false);
        for end in segment.ends {
            let p = input.points[end as usize];
            if ends.contains(&end) {
                touches = true;
            } else if bounds.contains(p) && line.distance(p) <= self.snap {
                touches = true;
                // Further than this from both ends, `p` parts the segment into pieces that are shorter than it. Nearer,
                // each side of a tiny triangle could be split at its third corner, without end.
                let is_twin = |&e: &u32| input.points[e as usize].distance(p) <= SQRT_2 * self.snap;
                match ends.into_iter().find(is_twin) {
                    Some(twin) => self.same.push([end, twin]),
                    None => self.splits.push((other, end)),
                }
            }
        }
        touches
    }

    /// Rewrites the segments, and returns for each whether it must be looked at again.
    fn apply(mut self, input: &mut ArrangementInput) -> Vec<bool> {
        input.points.append(&mut self.crossings);
        let mut groups = UnionFind::<u32>::new(input.points.len());
        for [a, b] in self.same {
            groups.union(a, b);
        }
        // The earliest point stands for its group: a vertex of the input before any crossing.
        let mut earliest = vec![u32::MAX; input.points.len()];
        let kept: Vec<u32> = (0..input.points.len() as u32)
            .map(|point| {
                let first = &mut earliest[groups.find_mut(point) as usize];
                *first = point.min(*first);
                *first
            })
            .collect();

        let along = |&(segment, point): &(usize, u32)| {
            input.segment(input.segments[segment]).project(input.points[point as usize])
        };
        self.splits.sort_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| along(a).total_cmp(&along(b))).then(a.1.cmp(&b.1))
        });
        let mut splits = self.splits.iter().peekable();
        let (mut segments, mut fresh) = (Vec::with_capacity(input.segments.len()), Vec::new());
        for (index, segment) in input.segments.iter().enumerate() {
            let inner = std::iter::from_fn(|| {
                splits.next_if(|split| split.0 == index).map(|split| split.1)
            });
            let mut from = kept[segment.ends[0] as usize];
            for to in inner.chain([segment.ends[1]]).map(|point| kept[point as usize]) {
                if to != from {
                    let piece = InputSegment { ends: [from, to], purpose: segment.purpose };
                    fresh.push(input.segment(piece) != input.segment(*segment));
                    segments.push(piece);
                }
                from = to;
            }
        }
        input.segments = segments;
        fresh
    }
}

/// Where two segments cross. A coordinate that one of them keeps constant is kept exactly.
fn crossing(u: Segment, v: Segment) -> Point {
    // The shorter one loses less to rounding.
    let (u, v) = if u.length() <= v.length() { (u, v) } else { (v, u) };
    let t = u.meet(v);
    let at = u.at(if t.is_finite() { t.clamp(0.0, 1.0) } else { 0.5 });
    Point::new(if v.a.x == v.b.x { v.a.x } else { at.x }, if v.a.y == v.b.y { v.a.y } else { at.y })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pieces of some walls once they are noded, each as `[x0, y0, x1, y1]`, and their number of ends.
    fn noded(walls: &[[f64; 4]]) -> (Vec<[f64; 4]>, usize) {
        let mut input = ArrangementInput::default();
        for (first, &[x0, y0, x1, y1]) in (0..).step_by(2).zip(walls) {
            input.points.extend([Point::new(x0, y0), Point::new(x1, y1)]);
            input.segments.push(InputSegment { ends: [first, first + 1], purpose: Purpose::Wall });
        }
        assert_eq!(node(&mut input, 1e-6).unwrap(), []);
        input.drop_unused_points();
        let pieces = input.segments.iter().map(|&piece| input.segment(piece));
        (pieces.map(|Segment { a, b }| [a.x, a.y, b.x, b.y]).collect(), input.points.len())
    }

    #[test]
    fn segments_that_cross_share_a_new_point() {
        let pieces = [[0., 1., 1., 1.], [1., 1., 3., 1.], [0., 0., 1., 1.], [1., 1., 2., 2.]];
        assert_eq!(noded(&[[0., 1., 3., 1.], [0., 0., 2., 2.]]), (pieces.into(), 5));
    }

    #[test]
    fn a_segment_bends_to_an_end_that_all_but_touches_it() {
        let pieces = [[0., 0., 1., 1e-7], [1., 1e-7, 2., 0.], [1., 1e-7, 1., 1.]];
        assert_eq!(noded(&[[0., 0., 2., 0.], [1., 1e-7, 1., 1.]]), (pieces.into(), 4));
    }

    #[test]
    fn ends_become_one_only_within_the_snapping_distance() {
        let ends = |gap: f64| noded(&[[0., 0., 1., 0.], [1. + gap, 0., 2., 1.]]).1;
        assert_eq!([ends(5e-7), ends(2e-6)], [3, 4]);
    }

    #[test]
    fn a_triangle_whose_corners_all_but_touch_the_opposite_sides_is_noded() {
        let [a, b, c] = [[0., 0.], [1.1e-6, 0.], [0.55e-6, 0.95e-6]];
        let sides = [[a, b], [b, c], [c, a]].map(|[p, q]| [p[0], p[1], q[0], q[1]]);
        let (pieces, ends) = noded(&[&sides[..], &[[0., 0., -1., 0.]]].concat());
        assert_eq!((pieces, ends), (vec![[0., 0., -1., 0.]], 2));
    }
}
