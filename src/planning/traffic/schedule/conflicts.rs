//! The conflict graph: for each lane its headway, and the lags that it must keep from the others.

use rayon::prelude::*;

use crate::geometry::tolerance::{LAG_MARGIN, LAG_TIE, SEPARATION};
use crate::planning::traffic::lags::{IndexedLine, Interval, merged};

/// Two lanes of a stream whose colliding lags span less than this many widths are staggered: their discs alternate.
/// With a span of `l` widths they then carry at most `2 / l` full lanes together, against about 1 if they take turns
/// in long platoons. So it must be below 2; within that it was set by trial.
const STAGGER: f64 = 1.5;

/// A disc on lane `other` may not set out later than one on this lane by any of `lags`.
#[derive(Clone, Copy, Debug)]
pub(super) struct LagConflict {
    pub(super) other: usize,
    pub(super) lags: Interval,
}

/// One lane's constraints.
#[derive(Clone, Debug, Default)]
pub(super) struct LaneConstraints {
    pub(super) stream: usize,
    /// The least spacing of its discs.
    pub(super) headway: f64,
    /// Conflicts that whole platoons must keep out of.
    pub(super) exclusive: Vec<LagConflict>,
    /// Conflicts so brief that they fit between two discs of a platoon.
    pub(super) staggered: Vec<LagConflict>,
    /// Lags beyond the headway at which the lane meets itself, as where it ends beside its start.
    pub(super) returning: Vec<Interval>,
}

/// The constraints of all lanes.
#[derive(Debug)]
pub(super) struct Conflicts {
    pub(super) lanes: Vec<LaneConstraints>,
    pub(super) width: f64,
}

impl Conflicts {
    /// `lanes` holds each lane with the number of its stream.
    pub(super) fn new(lanes: &[(usize, &IndexedLine)], width: f64) -> Self {
        let constraints = lanes.par_iter().map(|&(stream, line)| alone(stream, line, width));
        let mut conflicts = Self { lanes: constraints.collect(), width };
        let pairs: Vec<(usize, usize, Vec<Interval>)> = (0..lanes.len())
            .into_par_iter()
            .flat_map_iter(|i| (0..i).map(move |j| (i, j)))
            .filter(|&(i, j)| lanes[i].1.may_near(lanes[j].1, width))
            .map(|(i, j)| (i, j, lags_with_margin(lanes[i].1, lanes[j].1, width)))
            .collect();
        for (i, j, intervals) in pairs {
            for lags in intervals {
                conflicts.add(i, LagConflict { other: j, lags });
                conflicts.add(j, LagConflict { other: i, lags: lags.negated() });
            }
        }
        conflicts
    }

    fn add(&mut self, lane: usize, conflict: LagConflict) {
        let is_own = self.lanes[lane].stream == self.lanes[conflict.other].stream;
        let lane = &mut self.lanes[lane];
        if is_own && conflict.lags.length() < STAGGER * self.width {
            lane.headway = lane.headway.max(conflict.lags.length());
            lane.staggered.push(conflict);
        } else {
            lane.exclusive.push(conflict);
        }
    }

    /// The difference below which two departures are equal.
    pub(super) fn tie(&self) -> f64 {
        LAG_TIE * self.width
    }

    /// The most discs that a lane takes in one period: `floor(period / headway)`.
    pub(super) fn capacity(&self, lane: usize, period: f64) -> usize {
        ((period + self.tie()) / self.lanes[lane].headway) as usize
    }

    /// How many conflicts there are, each counted from both of its lanes.
    pub(super) fn count(&self) -> usize {
        self.lanes.iter().map(|lane| lane.exclusive.len() + lane.staggered.len()).sum()
    }
}

fn lags_with_margin(first: &IndexedLine, second: &IndexedLine, width: f64) -> Vec<Interval> {
    let lags = first.colliding_lags(second, SEPARATION * width);
    merged(lags.into_iter().map(|lags| lags.grown(LAG_MARGIN * width)).collect())
}

/// What a lane asks of its own discs. Its headway is the end of its colliding lags with itself that start within a
/// width of zero: one width if it is straight, and `1 / cos(θ / 2)` widths with a corner of `θ`.
fn alone(stream: usize, line: &IndexedLine, width: f64) -> LaneConstraints {
    let (returning, near): (Vec<Interval>, Vec<Interval>) = lags_with_margin(line, line, width)
        .into_iter()
        .partition(|lags| lags.low > width || lags.high < -width);
    let headway = near.iter().fold(width, |headway, lags| headway.max(lags.high));
    LaneConstraints { stream, headway, returning, ..LaneConstraints::default() }
}

/// What is left of a circle of length `period` by some open intervals, as closed intervals in
/// order. Each ends in `0..period`, and the first may start below zero.
pub(super) fn gaps(mut blocked: Vec<Interval>, period: f64) -> Vec<Interval> {
    if blocked.is_empty() {
        return vec![Interval { low: 0.0, high: period }];
    }
    for interval in &mut blocked {
        *interval = interval.shifted(-period * (interval.low / period).floor());
    }
    blocked.sort_unstable_by(|a, b| a.low.total_cmp(&b.low));
    let mut reach = blocked.iter().fold(f64::MIN, |reach, next| reach.max(next.high - period));
    let mut gaps = Vec::new();
    for interval in blocked {
        if interval.low >= reach {
            gaps.push(Interval { low: reach, high: interval.low });
        }
        reach = reach.max(interval.high);
    }
    gaps
}

#[cfg(test)]
mod tests {
    use super::*;

    fn intervals(ends: &[[f64; 2]]) -> Vec<Interval> {
        ends.iter().map(|&[low, high]| Interval { low, high }).collect()
    }

    #[test]
    fn gaps_wrap_round_the_period() {
        let found = gaps(intervals(&[[12.0, 14.0], [-3.0, -2.0]]), 10.0);
        assert_eq!(found, intervals(&[[-2.0, 2.0], [4.0, 7.0]]));
        assert_eq!(gaps(intervals(&[[3.0, 13.5], [1.0, 2.0]]), 10.0), []);
    }

    #[test]
    fn a_straight_lane_has_a_headway_of_one_width_and_a_right_angle_the_square_root_of_two() {
        for (end, headway) in [([9.0, 0.0], 1.0), ([5.0, 5.0], 2_f64.sqrt())] {
            let line = IndexedLine::new([[0.0, 0.0], [5.0, 0.0], end].map(Into::into).into());
            assert!((alone(0, &line, 1.0).headway - headway).abs() < 2e-3);
        }
    }
}
