//! One platoon on each lane in each period, placed so that no two have an `exclusive` conflict. Other conflicts are
//! left to `departures`, which may drop discs.
//!
//! Time is the distance travelled. A lane's *headway* is the least spacing of its own discs, and a *lag* is a departure
//! on lane `j` less one on lane `i`.
//!
//! This is a periodic event scheduling problem. The `n_i` discs of lane `i` leave from `a_i` to
//! `b_i = a_i + (n_i - 1) · headway_i`. For the period `P`, a conflict of `i` with `j` at the lags `low..high` needs
//! a whole `k` with
//!
//! ```text
//! a_j - b_i >= high + kP    and    b_j - a_i <= low + (k + 1) P
//! ```
//!
//! The second is the first as lane `j` sees it. Once the `k` are settled, these are difference constraints with the
//! slacks `σ_ij = (a_j - b_i - high) mod P`. The invariant is that all of them hold.
//!
//! If platoon `o` ends `g` later, `j` must start `max(0, g - dist(o, j))` later, where `dist` is the shortest path
//! by slacks, which Dijkstra's algorithm finds. So `o` can grow by the least total slack of a cycle through it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::conflicts::{Conflicts, LagConflict, gaps};
use crate::planning::traffic::lags::Interval;

/// Discs that follow each other at their lane's headway.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Platoon {
    /// When the first sets out.
    pub(super) start: f64,
    pub(super) discs: usize,
}

/// A platoon, perhaps empty, for each lane.
#[derive(Clone, Debug)]
pub(super) struct Platoons<'a> {
    pub(super) conflicts: &'a Conflicts,
    pub(super) period: f64,
    pub(super) of_lane: Vec<Platoon>,
    /// The effort so far, in conflicts looked at. Sorting one counts as four, and clearing eight delays as one.
    /// The search is bounded by this and not by the clock,
    /// so that its result is the same on every machine.
    pub(super) work: usize,
}

impl<'a> Platoons<'a> {
    pub(super) fn empty(conflicts: &'a Conflicts, period: f64) -> Self {
        let of_lane = vec![Platoon::default(); conflicts.lanes.len()];
        Self { conflicts, period, of_lane, work: 0 }
    }

    pub(super) fn capacity(&self, lane: usize) -> usize {
        self.conflicts.capacity(lane, self.period)
    }

    /// From the first departure of a platoon to its last.
    pub(super) fn window(&self, lane: usize) -> Interval {
        let Platoon { start, discs } = self.of_lane[lane];
        let span = discs.saturating_sub(1) as f64 * self.conflicts.lanes[lane].headway;
        Interval { low: start, high: start + span }
    }

    /// The conflicts of a lane with lanes that have a platoon.
    pub(super) fn active(&self, lane: usize) -> impl Iterator<Item = &'a LagConflict> {
        let conflicts = self.conflicts.lanes[lane].exclusive.iter();
        conflicts.filter(|conflict| self.of_lane[conflict.other].discs > 0)
    }

    /// Gives an empty lane a platoon of at most `discs` in the longest gap that the others leave.
    /// `alignment` is the share of the gap's spare time that goes before the platoon.
    pub(super) fn insert(&mut self, lane: usize, discs: usize, alignment: f64) {
        let blocked = self.active(lane).map(|conflict| {
            let window = self.window(conflict.other);
            Interval { low: window.low - conflict.lags.high, high: window.high - conflict.lags.low }
        });
        let gaps = gaps(blocked.collect(), self.period);
        self.work += 1 + 4 * self.conflicts.lanes[lane].exclusive.len();
        let Some(gap) = gaps.into_iter().max_by(|a, b| a.length().total_cmp(&b.length())) else {
            return;
        };
        let headway = self.conflicts.lanes[lane].headway;
        let discs = discs.min(self.capacity(lane)).min(1 + (gap.length() / headway) as usize);
        let spare = gap.length() - discs.saturating_sub(1) as f64 * headway;
        self.of_lane[lane] = Platoon { start: gap.low + alignment * spare, discs };
    }

    /// Adds discs to the end of a platoon, and delays those that must then wait. Returns `false`,
    /// with nothing changed, if the delay would come round to the platoon itself, or the lane is full. The lane
    /// must have a platoon.
    pub(super) fn grow(&mut self, lane: usize, discs: usize) -> bool {
        if self.of_lane[lane].discs + discs > self.capacity(lane) {
            return false;
        }
        let Some(delays) = self.delays(lane, discs as f64 * self.conflicts.lanes[lane].headway)
        else {
            return false;
        };
        for (platoon, delay) in self.of_lane.iter_mut().zip(delays) {
            platoon.start += delay;
        }
        self.of_lane[lane].discs += discs;
        true
    }

    /// By how much each platoon must start later if the one on `origin` ends `growth` later.
    fn delays(&mut self, origin: usize, growth: f64) -> Option<Vec<f64>> {
        let (mut delays, mut work) = (vec![0.0; self.of_lane.len()], 1 + self.of_lane.len() / 8);
        // A delay is `growth - dist`, so the largest comes first. The bits of positive floats are in the floats' order.
        let mut queue = BinaryHeap::from([(growth.to_bits(), Reverse(origin))]);
        while let Some((bits, Reverse(lane))) = queue.pop() {
            let (delay, end) = (f64::from_bits(bits), self.window(lane).high);
            if delay < delays[lane] {
                continue;
            }
            for conflict in self.active(lane) {
                let passed_on = delay - self.slack(end, conflict);
                if passed_on > delays[conflict.other] {
                    delays[conflict.other] = passed_on;
                    queue.push((passed_on.to_bits(), Reverse(conflict.other)));
                }
            }
            work += self.conflicts.lanes[lane].exclusive.len();
            if delays[origin] > 0.0 {
                break;
            }
        }
        self.work += work;
        (delays[origin] == 0.0).then_some(delays)
    }

    /// The header's `σ`, for a platoon whose last disc leaves at `end`.
    fn slack(&self, end: f64, conflict: &LagConflict) -> f64 {
        let slack = self.of_lane[conflict.other].start - end - conflict.lags.high;
        // A slack that rounding has made negative must not be taken for a whole period.
        (slack - self.period * ((slack + self.conflicts.tie()) / self.period).floor()).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planning::traffic::lags::IndexedLine;

    #[test]
    fn two_platoons_fill_the_period_less_two_crossing_times() {
        let [east, north] = [[[-9.0, 0.0], [9.0, 0.0]], [[0.0, -4.0], [0.0, 9.0]]]
            .map(|ends| IndexedLine::new(ends.map(Into::into).into()));
        let conflicts = Conflicts::new(&[(0, &east), (1, &north)], 1.0);
        let mut platoons = Platoons::empty(&conflicts, 21.0);
        platoons.insert(0, 1, 0.0);
        platoons.insert(1, 1, 0.0);
        // 2 (n - 1 + sqrt 2) is 20.83 for platoons of ten.
        assert!(platoons.grow(0, 9) && platoons.grow(1, 9));
        assert!(!platoons.grow(0, 1) && !platoons.grow(1, 1));
    }
}
