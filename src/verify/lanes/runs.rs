//! Lanes in parts that are quick to compare: pieces, bends of pieces, and runs of bends.
//!
//! Neighbouring lanes are often exactly as near as they may be, all the way, so no box parts them.
//! But of two bends side by side, the inner lies wholly beyond the line of each piece of the outer.
//! That leaves few pairs of pieces to be measured. It only ever clears pairs that are far enough apart.

use std::borrow::Cow;

use arrayvec::ArrayVec;

use crate::geometry::{Point, Rect};
use crate::verify::floor::{Indexed, are_apart, indexed};

/// A bend has at most this many pieces, and a run at most this many bends.
const MOST_PIECES: usize = 32;
const MOST_BENDS: usize = 8;

/// A straight stretch of a lane.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) lane: usize,
    pub(super) ends: [Point; 2],
}

/// Pieces that follow each other and all turn the same way.
#[derive(Clone)]
pub(super) struct Bend<'l> {
    points: Cow<'l, [Point]>,
    bounds: Rect,
    /// No point is further than this from the chord.
    bulge: f64,
}

impl<'l> Bend<'l> {
    fn new(points: Cow<'l, [Point]>) -> Self {
        let (start, chord) = (points[0], points[points.len() - 1] - points[0]);
        let scale = chord / chord.dot(chord).max(f64::MIN_POSITIVE);
        let offsets =
            points.iter().map(|&p| p - start).map(|v| v - chord * v.dot(scale).clamp(0.0, 1.0));
        let bulge = offsets.map(|v| v.dot(v)).fold(0.0, f64::max).sqrt();
        Self { bounds: Rect::around(points.iter().copied()), bulge, points }
    }

    fn chord(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// The ends of each piece.
    pub(super) fn pieces(&self) -> impl Iterator<Item = [Point; 2]> + '_ {
        self.points.windows(2).map(|ends| [ends[0], ends[1]])
    }

    /// Whether it may come within `limit` of a segment.
    pub(super) fn may_near(&self, [a, b]: [Point; 2], limit: f64) -> bool {
        if self.bounds.square_distance(Rect::around([a, b])) > limit * limit {
            return false;
        }
        let along = (b - a) * (b - a).cross(self.points[0] - a).signum();
        let least = limit * a.distance(b);
        let is_beyond = |p: Point| along.cross(p - a) > least;
        // If the ends are beyond, the rest mostly is too, and is quicker to test with no branch.
        !(self.chord().into_iter().all(is_beyond)
            && self.points.iter().fold(true, |all, &p| all & is_beyond(p)))
    }

    /// Calls `measure` for each pair of its own and the other's pieces that may be within `limit`.
    pub(super) fn near_pairs(
        &self,
        other: &Self,
        limit: f64,
        mut measure: impl FnMut([Point; 2], [Point; 2]),
    ) {
        if self.bounds.square_distance(other.bounds) > limit * limit
            || are_apart(self.chord(), other.chord(), limit + self.bulge + other.bulge)
        {
            return;
        }
        let own: ArrayVec<_, MOST_PIECES> =
            self.pieces().filter(|&piece| other.may_near(piece, limit)).collect();
        if own.is_empty() {
            return;
        }
        for second in other.pieces().filter(|&piece| self.may_near(piece, limit)) {
            for &first in own.iter().filter(|&&first| !are_apart(first, second, limit)) {
                measure(first, second);
            }
        }
    }
}

/// Bends of a lane that follow each other, and are looked up together.
#[derive(Clone)]
pub(super) struct Run<'l> {
    pub(super) lane: usize,
    pub(super) bends: Vec<Bend<'l>>,
    pub(super) bounds: Rect,
}

impl<'l> Run<'l> {
    /// The runs of a lane. Neither they nor their pieces reach much further than `longest`.
    pub(super) fn of(lane: usize, points: &'l [Point], longest: f64) -> Vec<Self> {
        let (mut runs, mut bends) = (Vec::new(), bends(points, longest).into_iter().peekable());
        while let Some(first) = bends.next() {
            let start = first.points[0];
            let more = std::iter::from_fn(|| {
                bends.next_if(|bend| start.distance(bend.chord()[1]) <= longest)
            });
            let own: ArrayVec<_, MOST_BENDS> =
                [first].into_iter().chain(more).take(MOST_BENDS).collect();
            let bounds = own.iter().fold(Rect::EMPTY, |bounds, bend| bounds.union(bend.bounds));
            runs.push(Self { lane, bends: own.into_iter().collect(), bounds });
        }
        runs
    }

    pub(super) fn pieces(&self) -> impl Iterator<Item = Piece> + '_ {
        self.bends.iter().flat_map(Bend::pieces).map(|ends| Piece { lane: self.lane, ends })
    }

    /// The same run with a copy of its points.
    pub(super) fn into_owned(self) -> Run<'static> {
        let bends = self.bends.into_iter().map(|bend| Bend::new(bend.points.into_owned().into()));
        Run { lane: self.lane, bends: bends.collect(), bounds: self.bounds }
    }

    pub(super) fn indexed(self) -> Indexed<Self> {
        indexed(self.bounds.min, self.bounds.max, self)
    }
}

/// A polyline as bends. A segment that is longer than `longest` is cut into several.
fn bends(mut points: &[Point], longest: f64) -> Vec<Bend<'_>> {
    let mut bends = Vec::new();
    while let [a, b, ..] = *points {
        let (parts, count) = ((a.distance(b) / longest).ceil(), first_bend(points, longest));
        if parts > 1.0 {
            let stops = (0..parts as usize).map(|part| a.lerp(b, part as f64 / parts)).chain([b]);
            let stops: Vec<Point> = stops.collect();
            bends.extend(stops.windows(2).map(|ends| Bend::new(ends.to_vec().into())));
        } else {
            bends.push(Bend::new(points[..=count].into()));
        }
        points = &points[count..];
    }
    bends
}

/// How many segments of a polyline make its first bend.
fn first_bend(points: &[Point], longest: f64) -> usize {
    let (mut count, mut turned) = (1, 0.0);
    for corner in points.windows(3).take(MOST_PIECES - 1) {
        let (before, after) = (corner[1] - corner[0], corner[2] - corner[1]);
        let ways = [before, after, corner[2] - points[0]];
        if turned * before.cross(after) < 0.0
            || ways.iter().any(|way| way.dot(*way) >= longest * longest)
        {
            break;
        }
        (count, turned) = (count + 1, turned + before.cross(after));
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arc(radius: f64) -> Vec<Point> {
        (0..=20).map(|step| Point::from_angle(0.05 * f64::from(step)) * radius).collect()
    }

    fn pairs(first: &[Point], second: &[Point], limit: f64) -> usize {
        let mut count = 0;
        Bend::new(first.into()).near_pairs(&Bend::new(second.into()), limit, |_, _| count += 1);
        count
    }

    #[test]
    fn arcs_round_one_centre_are_cleared_only_if_they_are_far_enough_apart() {
        // The chords of the two are cos(0.025) = 0.99969 apart.
        let (inner, outer) = (arc(1.0), arc(2.0));
        assert_eq!([pairs(&inner, &outer, 0.9996), pairs(&outer, &inner, 0.9996)], [0, 0]);
        assert!(pairs(&inner, &outer, 0.9997) >= 20 && pairs(&outer, &inner, 0.9997) >= 20);
    }

    #[test]
    fn a_lane_is_parted_where_it_turns_back_and_along_a_long_segment() {
        let lane = [[0.0, 0.0], [1.0, 1.0], [2.0, 1.0], [3.0, 0.0], [4.0, 0.0], [24.0, 0.0]]
            .map(Point::from);
        let ends: Vec<f64> = bends(&lane, 10.0).iter().map(|bend| bend.chord()[1].x).collect();
        assert_eq!(ends, [3.0, 4.0, 14.0, 24.0]);
    }
}
