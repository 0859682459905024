//! What it costs a lane to run within a width of others.
//!
//! The cost is a rough share of a lane's flow that is lost for each width of contact. It grows with
//! the square of the cosine between the two, so a square crossing is free: no move can improve it.

use crate::geometry::{Point, Rect, Segment, polyline};
use crate::traffic::lags::IndexedLine;
use crate::traffic::tolerance::SEPARATION;

/// Each width of contact head on takes one disc from each of two platoons of some twenty-five.
const OPPOSED: f64 = 0.04;

/// Lanes of two streams that run together take turns, but need not wait for the stretch to clear.
const ALONGSIDE: f64 = 0.012;

/// Less than [`OPPOSED`], so that a lane may step into its neighbour, which then steps aside too.
const OWN_STREAM: f64 = 0.016;

/// The segments of other lanes near some place.
pub(super) struct Neighbours {
    /// For each lane: whether it is of the same stream, and its segments there.
    lanes: Vec<(bool, Vec<Segment>)>,
    width: f64,
}

impl Neighbours {
    /// Those within `reach` of `place`, of all lanes but number `lane` of `stream`.
    pub(super) fn new(
        streams: &[Vec<IndexedLine>],
        (stream, lane): (usize, usize),
        (place, reach): (Segment, f64),
        width: f64,
    ) -> Self {
        let mut lanes = Vec::new();
        for (other_stream, others) in streams.iter().enumerate() {
            for (number, other) in others.iter().enumerate() {
                let near: Vec<_> = other.near(place, reach).map(|i| other.segment(i)).collect();
                if !near.is_empty() && (other_stream, number) != (stream, lane) {
                    lanes.push((other_stream == stream, near));
                }
            }
        }
        Self { lanes, width }
    }

    /// The cost of a step of about one width.
    pub(super) fn cost(&self, step: Segment) -> f64 {
        let (reach, bounds) = (SEPARATION * self.width, step.bounds());
        let mut cost = 0.0;
        for (is_own, segments) in &self.lanes {
            if let Some(other) = segments.iter().find(|&&other| touches(step, bounds, other, reach))
            {
                let cosine = step.vector().unit().dot(other.vector().unit());
                let rate = match is_own {
                    _ if cosine < 0.0 => OPPOSED,
                    true => OWN_STREAM,
                    false => ALONGSIDE,
                };
                cost += rate * cosine * cosine;
            }
        }
        cost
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

/// The sum of the cosines between two sets of lanes, over their segments that touch, or `None` if
/// none do. It is negative if they mostly run against each other.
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
