//! Single departures from platoons, by first fit.
//!
//! The platoons only say where to look. Each disc is placed at the earliest time that keeps every
//! lag from every disc placed before, so the departures are free of collisions whatever the platoons
//! were. A first pass fills each platoon's window, and a second whatever time is left.

use super::conflicts::{Conflicts, gaps};
use super::platoons::Platoons;
use crate::planning::traffic::lags::Interval;

/// The departures of each lane in one period.
pub(super) struct Departures<'a> {
    conflicts: &'a Conflicts,
    period: f64,
    pub(super) of_lane: Vec<Vec<f64>>,
    /// As for [`Platoons::work`].
    pub(super) work: usize,
}

impl<'a> Departures<'a> {
    /// The discs of the platoons. `order` is from [`staggering_order`].
    pub(super) fn new(platoons: &Platoons<'a>, order: &[usize]) -> Self {
        let (conflicts, period) = (platoons.conflicts, platoons.period);
        let of_lane = vec![Vec::new(); order.len()];
        let mut departures = Self { conflicts, period, of_lane, work: 0 };
        for &lane in order.iter().filter(|&&lane| platoons.of_lane[lane].discs > 0) {
            departures.fill(lane, platoons.window(lane).grown(conflicts.tie() / 4.0));
        }
        departures
    }

    /// Adds to a lane every disc that still fits.
    pub(super) fn top_up(&mut self, lane: usize) {
        if self.of_lane[lane].len() < self.conflicts.capacity(lane, self.period) {
            let low = self.of_lane[lane].first().copied().unwrap_or(0.0);
            self.fill(lane, Interval { low, high: low + self.period });
        }
    }

    fn fill(&mut self, lane: usize, window: Interval) {
        let returning = &self.conflicts.lanes[lane].returning;
        if returning.is_empty() {
            let times = self.free_times(lane, window);
            self.of_lane[lane].extend(times);
        } else if !returning.iter().any(|&lags| holds_multiple(lags, self.period)) {
            // Each disc rules out later times of its own lane, so they are placed one by one.
            while let Some(&time) = self.free_times(lane, window).first() {
                self.of_lane[lane].push(time);
            }
        }
    }

    /// The earliest times in the window, a headway apart, at which a disc meets none placed so far.
    fn free_times(&mut self, lane: usize, window: Interval) -> Vec<f64> {
        let (headway, tie) = (self.conflicts.lanes[lane].headway, self.conflicts.tie());
        let gaps = gaps(self.blocked(lane, window.low), self.period);
        let wrapped = gaps.first().map(|gap| gap.shifted(self.period));
        let (mut times, mut next, mut last) = (Vec::new(), 0.0_f64, window.length());
        for gap in gaps.into_iter().chain(wrapped) {
            next = next.max(gap.low);
            while next <= gap.high.min(last) {
                // The last disc of a period is followed by the first of the next.
                last = last.min(next + self.period - headway + tie);
                times.push(window.low + next);
                next += headway;
            }
        }
        times.truncate(self.conflicts.capacity(lane, self.period));
        times
    }

    /// The times after `origin` at which a disc on the lane would meet one that is placed: `t - high..t - low`, for
    /// each departure `t` and each of the lags `low..high` that collide with its lane.
    fn blocked(&mut self, lane: usize, origin: f64) -> Vec<Interval> {
        let own = &self.conflicts.lanes[lane];
        let following = Interval { low: -own.headway, high: own.headway };
        let with_itself = own.returning.iter().chain([&following]).map(|&lags| (lane, lags));
        let with_others = own.exclusive.iter().chain(&own.staggered);
        let mut blocked: Vec<Interval> = Vec::new();
        for (other, lags) in with_itself.chain(with_others.map(|it| (it.other, it.lags))) {
            let before = lags.negated().grown(-self.conflicts.tie()).shifted(-origin);
            for interval in self.of_lane[other].iter().map(|&time| before.shifted(time)) {
                // A platoon blocks one stretch of time. Joining it here saves most of the sorting.
                match blocked.last_mut() {
                    Some(last) if last.overlaps(interval) => *last = last.hull(interval),
                    _ => blocked.push(interval),
                }
            }
            self.work += 1 + self.of_lane[other].len() / 2;
        }
        self.work += 4 * blocked.len();
        blocked
    }
}

fn holds_multiple(interval: Interval, of: f64) -> bool {
    (interval.low / of).ceil() * of <= interval.high
}

/// The order in which to fill lanes. Among staggered lanes the one with the longest headway is first, and each
/// other comes straight after a neighbour: two that were filled apart might leave no phase for the lane between.
pub(super) fn staggering_order(conflicts: &Conflicts) -> Vec<usize> {
    let lanes = &conflicts.lanes;
    let mut pending: Vec<usize> = (0..lanes.len()).collect();
    pending.sort_by(|&a, &b| lanes[a].headway.total_cmp(&lanes[b].headway));
    let (mut order, mut is_seen) = (Vec::new(), vec![false; lanes.len()]);
    while let Some(lane) = pending.pop() {
        if !std::mem::replace(&mut is_seen[lane], true) {
            order.push(lane);
            pending.extend(lanes[lane].staggered.iter().map(|conflict| conflict.other));
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planning::traffic::lags::IndexedLine;

    #[test]
    fn lanes_that_leave_the_corner_of_a_zone_alternate_and_lose_nothing() {
        let [east, north] = [[[0.0, -0.5], [9.0, -0.5]], [[-0.5, 0.0], [-0.5, 9.0]]]
            .map(|ends| IndexedLine::new(ends.map(Into::into).into()));
        let conflicts = Conflicts::new(&[(0, &east), (0, &north)], 1.0);
        let mut departures = Departures::new(&Platoons::empty(&conflicts, 10.0), &[0, 1]);
        departures.top_up(0);
        departures.top_up(1);
        let [first, second] = &departures.of_lane[..] else { unreachable!() };
        assert_eq!((first.len(), second.len()), (10, 10));
        assert!((second[0] - first[0] - (3_f64.sqrt() - 1.0) / 2.0).abs() < 2e-3);
    }
}
