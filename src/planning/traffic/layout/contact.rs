//! What it costs a lane to run within a width of others.
//!
//! The cost is a rough share of a lane's flow that is lost. For the width `w`, a step costs, for each width of its
//! length and each lane that it touches,
//!
//! ```text
//! rate · (LEAST_SHARE + (1 - LEAST_SHARE) · depth),    depth = mean of sqrt(max(0, 1 - (d / w)²))
//! ```
//!
//! where `d` is the distance to that lane. On parallel lanes the lags up to `w · depth` collide.
//!
//! Between the streams of one group, `rate` is `OPPOSED` or `ALONGSIDE`. Between groups it is that times `cos² φ`,
//! for the angle `φ` between the lanes, so a square crossing is free: no move can improve on it. Within a stream it
//! rises from round to round, as in negotiated congestion routing: a lane may first step into its neighbour's way,
//! so that the neighbour steps aside too, but it may not stay there.

use super::group::StreamGroup;
use crate::geometry::tolerance::SEPARATION;
use crate::geometry::{Point, Rect, Segment, polyline};
use crate::planning::traffic::lags::IndexedLine;

/// The rate head on, `1 / 25`: each width of contact takes one disc from each of two platoons of some twenty-five.
const OPPOSED: f64 = 0.04;

/// The rate in one direction. Such lanes take turns, but need not wait for the stretch to clear, so it is below
/// [`OPPOSED`]. The ratio was set by trial.
const ALONGSIDE: f64 = 0.012;

/// The rate within a stream, in each round. Set by trial, to start below [`OPPOSED`] and end far above it.
pub(super) const OWN_STREAM: [f64; 4] = [0.012, 0.03, 0.2, 0.2];

/// The share of its cost that a contact has however slight it is. Set by trial: at 0 a slight contact is almost
/// free, though its lanes still conflict, and at 1 it gains nothing to move partly clear.
const LEAST_SHARE: f64 = 0.4;

/// The places along a step at which the depth is measured. They are the midpoint rule on thirds.
const SAMPLES: [f64; 3] = [1.0 / 6.0, 0.5, 5.0 / 6.0];

/// The lane that is to step aside, among all others.
#[derive(Clone, Copy)]
pub(super) struct MovingLane<'a> {
    pub(super) streams: &'a [Vec<IndexedLine>],
    pub(super) group: &'a StreamGroup,
    pub(super) stream: usize,
    pub(super) lane: usize,
    pub(super) round: usize,
    /// Whether the lane only bears half a width to the right, and heeds no other.
    pub(super) keeps_right: bool,
}

#[derive(Clone, Copy)]
enum Relation {
    SameStream,
    SameGroup,
    Other,
}

/// The segments of other lanes near some place.
pub(super) struct Neighbours {
    lanes: Vec<(Relation, Vec<Segment>)>,
    /// Lanes that are nearer than this touch.
    reach: f64,
    round: usize,
}

impl Neighbours {
    /// Those within `distance` of `place`.
    pub(super) fn new(moving: MovingLane<'_>, place: Segment, distance: f64) -> Self {
        let mut lanes = Vec::new();
        for (stream, others) in moving.streams.iter().enumerate().filter(|_| !moving.keeps_right) {
            let relation = match moving.group.member(stream) {
                _ if stream == moving.stream => Relation::SameStream,
                Some(_) => Relation::SameGroup,
                None => Relation::Other,
            };
            for (lane, other) in others.iter().enumerate() {
                let near: Vec<_> = other.near(place, distance).map(|i| other.segment(i)).collect();
                if !near.is_empty() && (stream, lane) != (moving.stream, moving.lane) {
                    lanes.push((relation, near));
                }
            }
        }
        Self { lanes, reach: SEPARATION * moving.group.width(), round: moving.round }
    }

    /// The cost of each width of a step.
    pub(super) fn cost(&self, step: Segment) -> f64 {
        let (bounds, mut cost) = (step.bounds(), 0.0);
        for (relation, segments) in &self.lanes {
            let Some(first) = segments.iter().position(|&it| touches(step, bounds, it, self.reach))
            else {
                continue;
            };
            let cosine = step.vector().unit().dot(segments[first].vector().unit());
            let between_streams = if cosine < 0.0 { OPPOSED } else { ALONGSIDE };
            let rate = match relation {
                Relation::SameStream => OWN_STREAM[self.round],
                Relation::SameGroup => between_streams,
                Relation::Other => between_streams * cosine * cosine,
            };
            cost +=
                rate * (LEAST_SHARE + (1.0 - LEAST_SHARE) * self.depth(step, &segments[first..]));
        }
        cost
    }

    /// The header's `depth` of a step beside a lane.
    fn depth(&self, step: Segment, lane: &[Segment]) -> f64 {
        let chords = SAMPLES.map(|share| {
            let distances = lane.iter().map(|segment| segment.distance(step.at(share)));
            (1.0 - (distances.fold(self.reach, f64::min) / self.reach).powi(2)).sqrt()
        });
        chords.iter().sum::<f64>() / SAMPLES.len() as f64
    }

    /// The mean cost of the steps of a short stretch of lane.
    pub(super) fn cost_along(&self, points: &[Point]) -> f64 {
        let weighted = polyline::segments(points).map(|step| self.cost(step) * step.length());
        weighted.sum::<f64>() / polyline::length(points)
    }
}

/// Whether `other` comes nearer than `reach` to a segment with those bounds.
pub(super) fn touches(segment: Segment, bounds: Rect, other: Segment, reach: f64) -> bool {
    bounds.square_distance(other.bounds()) < reach * reach && segment.bridge(other).length() < reach
}

/// `Σ cos φ · min(l, l')` over the segments of two sets of lanes that touch, for their angle `φ` and their lengths
/// `l` and `l'`. `None` if none do. It is negative if they mostly run against each other.
pub(super) fn alignment(first: &[Vec<Point>], second: &[Vec<Point>], width: f64) -> Option<f64> {
    let (reach, mut sum) = (SEPARATION * width, None);
    for other in second.iter().map(|lane| IndexedLine::new(lane.clone())) {
        for own in first.iter().flat_map(|lane| polyline::segments(lane)) {
            for theirs in other.near(own, reach).map(|number| other.segment(number)) {
                if touches(own, own.bounds(), theirs, reach) {
                    let cosine = own.vector().unit().dot(theirs.vector().unit());
                    *sum.get_or_insert(0.0) += cosine * own.length().min(theirs.length());
                }
            }
        }
    }
    sum
}
