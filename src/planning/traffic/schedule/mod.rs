//! Periodic departures on given lanes, with the least share as large as the search can make it.
//!
//! The lanes become a graph of colliding lags (`conflicts`). Each gets one platoon in a period
//! (`platoons`), and the platoons become single discs (`departures`). Which platoon goes between
//! which is the hard part, so many arrangements are built greedily, for several periods, and the best
//! is improved by ruin and recreate. Every arrangement on the way is free of collisions.
//!
//! Time is measured as distance travelled throughout. For a period `P`, and `n_s` departures of stream `s` in it,
//!
//! ```text
//! maximise  min_s n_s / (P · demand_s),  and then  Σ_s n_s / P
//! ```
//!
//! such that `t' - t + kP` is no colliding lag of their lanes, for any two discs that leave at `t` and `t' + kP`.

mod conflicts;
mod departures;
mod platoons;
mod search;

use conflicts::Conflicts;
use search::ScheduleSearch;

use super::lags::IndexedLine;
use crate::geometry::tolerance::{LAG_TIE, SHARE_TIE};

/// The period is shortened until the lanes have room for no more departures than this, and the conflicts for no more
/// pairs of a conflict and a departure than this. Both are generous caps, on memory and on time.
const MOST_DEPARTURES: f64 = 2e5;
const MOST_PAIRS: f64 = 1e8;

/// What a schedule is asked for.
#[derive(Clone, Debug)]
pub(super) struct Goal {
    /// The width of a lane.
    pub(super) width: f64,
    pub(super) longest_period: f64,
    /// For each stream, the flow that counts as a full share. Zero if nothing can flow.
    pub(super) demands: Vec<f64>,
    pub(super) seed: u64,
}

/// How long to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ScheduleEffort {
    /// Enough to tell good lanes from bad.
    Estimate,
    Full,
}

/// Departures on the lanes of each stream.
#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    pub(super) period: f64,
    /// For each lane, stream by stream. They are in no order, and may lie in any period.
    pub(super) departures: Vec<Vec<f64>>,
    pub(super) score: Score,
}

/// What a schedule achieves.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Score {
    pub(super) least_share: f64,
    /// The flow of all streams, in discs for each unit of distance travelled.
    pub(super) flow: f64,
}

impl Score {
    /// Whether the least share is larger, or failing a difference there, the flow.
    pub(super) fn beats(self, other: Self) -> bool {
        if (self.least_share - other.least_share).abs() > SHARE_TIE {
            self.least_share > other.least_share
        } else {
            self.flow > other.flow * (1.0 + SHARE_TIE)
        }
    }
}

/// The best schedule found for the lanes of each stream.
pub(super) fn schedule(
    streams: &[Vec<IndexedLine>],
    goal: &Goal,
    effort: ScheduleEffort,
) -> Schedule {
    let numbered = streams.iter().enumerate();
    let lanes: Vec<_> =
        numbered.flat_map(|(stream, lanes)| lanes.iter().map(move |lane| (stream, lane))).collect();
    let conflicts = Conflicts::new(&lanes, goal.width);
    let affordable =
        (MOST_DEPARTURES / lanes.len() as f64).min(MOST_PAIRS / conflicts.count() as f64);
    let widths = (goal.longest_period / goal.width).min(affordable).min(MOST_DEPARTURES);
    // A straight lane is full only in a whole number of widths.
    let period = ((widths + LAG_TIE).floor() * goal.width).min(goal.longest_period);
    ScheduleSearch::new(&conflicts, goal, period).run(effort)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;

    /// Parallel lanes through the origin, one width apart.
    fn bundle(count: u32, angle: f64) -> Vec<IndexedLine> {
        let along = Point::from_angle(angle);
        let offsets = (0..count).map(|lane| along.left() * f64::from(lane));
        offsets.map(|p| IndexedLine::new(vec![p - along * 40.0, p + along * 40.0])).collect()
    }

    fn least_share(streams: &[Vec<IndexedLine>], longest_period: f64) -> f64 {
        let demands = streams.iter().map(|lanes| lanes.len() as f64).collect();
        let goal = Goal { width: 1.0, longest_period, demands, seed: 0 };
        schedule(streams, &goal, ScheduleEffort::Full).score.least_share
    }

    #[test]
    fn platoons_of_ten_keep_their_closed_form_at_a_crossing_of_any_width() {
        let expected = 10.0 / (2.0 * (9.0 + 2_f64.sqrt()));
        for count in [1, 4, 12] {
            let streams = [bundle(count, 0.0), bundle(count, std::f64::consts::FRAC_PI_2)];
            assert!((least_share(&streams, 21.0) - expected).abs() < 0.004, "{count} lanes");
        }
    }

    #[test]
    fn three_streams_through_one_point_get_nearly_a_third_each() {
        let share = least_share(&[bundle(1, 0.0), bundle(1, 1.0), bundle(1, 2.0)], 60.0);
        assert!((0.31..1.0 / 3.0).contains(&share), "{share}");
    }
}
