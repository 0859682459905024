//! The search over periods and arrangements of platoons.
//!
//! An arrangement is built by inserting platoons of a trial size and then growing them by
//! progressive filling: the next disc goes to the stream with the least share that can take one.
//!
//! The constants were set by trial. They trade time for share, and none bears on whether a schedule is free of
//! collisions.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::conflicts::Conflicts;
use super::departures::{Departures, staggering_order};
use super::platoons::Platoons;
use super::{Goal, Schedule, ScheduleEffort, Score};

/// The shares of its lane's capacity that a platoon starts with: a little under what it gets when
/// it takes turns with one, two or more others, and all of it, for lanes that exclude each other.
const TRIAL_SIZES: [f64; 5] = [0.42, 1.0, 0.28, 0.15, 0.35];

/// Each period that is tried is this share of the one before. Nearer to 1, more periods share the same work.
const PERIOD_RATIO: f64 = 0.85;

/// Periods of up to this many widths are all tried, since on a grid of aisles some fit exactly.
const SHORT_PERIODS: u32 = 12;

/// The conflicts that one stage of a full search may look at. It also caps the growth of one arrangement.
const STAGE_WORK: usize = 12_000_000;

/// An estimate does this many times less, since one is made for every layout that is proposed.
const ESTIMATE_SAVING: usize = 12;

/// Ruin and recreate ends after this many rounds without a gain.
const PATIENCE: usize = 240;

/// A platoon reaches its lane's capacity in at most this many steps. Each step is one run of Dijkstra's algorithm,
/// and at most 1% of the capacity is left to `Departures::top_up`.
const GROWTH_STEPS: usize = 100;

pub(super) struct ScheduleSearch<'a> {
    conflicts: &'a Conflicts,
    goal: &'a Goal,
    longest_period: f64,
    fill_order: Vec<usize>,
    random: ChaCha8Rng,
    work: usize,
    /// The platoons of the best schedule so far.
    platoons: Platoons<'a>,
    best: Schedule,
}

impl<'a> ScheduleSearch<'a> {
    pub(super) fn new(conflicts: &'a Conflicts, goal: &'a Goal, period: f64) -> Self {
        let departures = vec![Vec::new(); conflicts.lanes.len()];
        Self {
            conflicts,
            goal,
            longest_period: period,
            fill_order: staggering_order(conflicts),
            random: ChaCha8Rng::seed_from_u64(goal.seed),
            work: 0,
            platoons: Platoons::empty(conflicts, period),
            best: Schedule { period, departures, score: Score::default() },
        }
    }

    pub(super) fn run(mut self, effort: ScheduleEffort) -> Schedule {
        let saving = if effort == ScheduleEffort::Full { 1 } else { ESTIMATE_SAVING };
        self.build_for(&[self.longest_period], STAGE_WORK / saving);
        if self.conflicts.lanes.iter().all(|lane| lane.exclusive.is_empty()) {
            return self.best;
        }
        if effort == ScheduleEffort::Full {
            self.build_for(&self.shorter_periods(), STAGE_WORK);
        }
        self.improve(STAGE_WORK / saving, PATIENCE / saving);
        self.best
    }

    fn shorter_periods(&self) -> Vec<f64> {
        let (width, longest) = (self.goal.width, self.longest_period);
        let short = (2..=SHORT_PERIODS).map(|widths| f64::from(widths) * width);
        let long = std::iter::successors(Some(longest), |period| Some(period * PERIOD_RATIO))
            .map(|period| (period / width).round() * width)
            .take_while(|&period| period > f64::from(SHORT_PERIODS) * width);
        // Platoons hold whole discs, so a period a little shorter may hold just as many.
        let trimmed = (1..12).map(|sixths| longest - f64::from(sixths) / 6.0 * width);
        let periods = short.chain(long).chain(trimmed);
        periods.filter(|period| (width..longest).contains(period)).collect()
    }

    /// Builds arrangements from nothing for each period, the most promising sizes first.
    fn build_for(&mut self, periods: &[f64], work: usize) {
        let limit = self.work + work;
        for alignment in [0.5, 0.0] {
            for size in TRIAL_SIZES {
                for &period in periods {
                    let mut platoons = Platoons::empty(self.conflicts, period);
                    self.insert_all(&mut platoons, size, alignment);
                    self.grow_all(&mut platoons, &vec![1.0; self.conflicts.lanes.len()]);
                    self.offer(platoons);
                    if self.work > limit {
                        return;
                    }
                }
            }
        }
    }

    /// Ruin and recreate. An equal result is kept too, so that the search can cross a plateau.
    fn improve(&mut self, work: usize, patience: usize) {
        let (limit, mut idle) = (self.work + work, 0);
        while self.work < limit && idle < patience {
            let mut platoons = Platoons { work: 0, ..self.platoons.clone() };
            self.ruin(&mut platoons);
            self.reinsert(&mut platoons);
            let spread = self.random.random_range(0.0..1.0_f64).powi(3);
            let lanes = 0..platoons.of_lane.len();
            let handicaps: Vec<f64> =
                lanes.map(|_| 1.0 + spread * self.random.random_range(0.0..2.0)).collect();
            self.grow_all(&mut platoons, &handicaps);
            idle = if self.offer(platoons) { 0 } else { idle + 1 };
        }
    }

    /// Takes a few discs from both ends of every platoon, and takes a few platoons away.
    fn ruin(&mut self, platoons: &mut Platoons<'_>) {
        let share = self.random.random_range(0.0..0.7_f64).powi(2);
        for (platoon, lane) in platoons.of_lane.iter_mut().zip(&self.conflicts.lanes) {
            if platoon.discs > 1 && !lane.exclusive.is_empty() {
                let taken = (share * platoon.discs as f64).ceil().min(platoon.discs as f64 - 1.0);
                platoon.start += taken * lane.headway / 2.0;
                platoon.discs -= taken as usize;
            }
        }
        let mut lane = self.random.random_range(0..platoons.of_lane.len());
        for _ in 0..self.random.random_range(0..5) {
            let Some(next) = self.conflicts.lanes[lane].exclusive.choose(&mut self.random) else {
                break;
            };
            (platoons.of_lane[lane].discs, lane) = (0, next.other);
        }
    }

    /// Gives most empty lanes a platoon. Some are left out, since a lane may cost more than it adds.
    fn reinsert(&mut self, platoons: &mut Platoons<'_>) {
        let mut empty: Vec<usize> = (0..platoons.of_lane.len()).collect();
        empty.retain(|&lane| platoons.of_lane[lane].discs == 0 && self.random.random_bool(0.7));
        empty.shuffle(&mut self.random);
        for lane in empty {
            let discs = self.random.random_range(1..=1 + platoons.capacity(lane) / 2);
            platoons.insert(lane, discs, self.random.random_range(0.0..1.0));
        }
    }

    /// Inserts a platoon on every lane that has room. The lanes that hinder others least go first,
    /// and a lane that has a neighbour in place goes before one that has none: two parts that were
    /// timed apart would seldom fit together.
    fn insert_all(&self, platoons: &mut Platoons<'_>, size: f64, alignment: f64) {
        let lanes = &self.conflicts.lanes;
        let (free, mut pending): (Vec<usize>, Vec<usize>) =
            (0..lanes.len()).partition(|&lane| lanes[lane].exclusive.is_empty());
        for lane in free {
            platoons.insert(lane, usize::MAX, 0.0);
        }
        let hindrances: Vec<f64> = lanes
            .iter()
            .map(|lane| lane.exclusive.iter().map(|conflict| conflict.lags.length()).sum())
            .collect();
        let mut is_loose = vec![true; lanes.len()];
        while !pending.is_empty() {
            let shares = self.shares(platoons.of_lane.iter().map(|it| it.discs), platoons.period);
            let next = least_by_key(&pending, |lane| {
                (is_loose[lane], shares[lanes[lane].stream], hindrances[lane])
            });
            let lane = pending.remove(next);
            let discs = (size * platoons.capacity(lane) as f64) as usize;
            platoons.insert(lane, discs.max(1), alignment);
            platoons.work += lanes.len();
            for conflict in &lanes[lane].exclusive {
                is_loose[conflict.other] = false;
            }
        }
    }

    /// Progressive filling. Within a stream, the next disc goes to the lane whose discs, times its
    /// handicap, are fewest. Platoons only grow, so a lane that has refused once is done.
    fn grow_all(&self, platoons: &mut Platoons<'_>, handicaps: &[f64]) {
        let (lanes, period) = (&self.conflicts.lanes, platoons.period);
        let mut shares = self.shares(platoons.of_lane.iter().map(|it| it.discs), period);
        let mut open: Vec<usize> = (0..lanes.len()).collect();
        open.retain(|&lane| platoons.of_lane[lane].discs > 0);
        while !open.is_empty() && platoons.work < STAGE_WORK {
            let next = least_by_key(&open, |lane| {
                (shares[lanes[lane].stream], platoons.of_lane[lane].discs as f64 * handicaps[lane])
            });
            let (lane, stream) = (open[next], lanes[open[next]].stream);
            let step = platoons.capacity(lane).div_ceil(GROWTH_STEPS);
            if platoons.grow(lane, step) {
                shares[stream] += step as f64 / period / self.goal.demands[stream];
            } else {
                open.remove(next);
            }
            platoons.work += open.len();
        }
    }

    /// Turns the platoons into departures, and keeps them unless they are worse than the best.
    /// Returns whether they are better.
    fn offer(&mut self, platoons: Platoons<'a>) -> bool {
        let (lanes, period) = (&self.conflicts.lanes, platoons.period);
        let mut departures = Departures::new(&platoons, &self.fill_order);
        let shares = self.shares(departures.of_lane.iter().map(Vec::len), period);
        let mut order = self.fill_order.clone();
        order.sort_by(|&a, &b| shares[lanes[a].stream].total_cmp(&shares[lanes[b].stream]));
        for lane in order {
            departures.top_up(lane);
        }
        self.work += platoons.work + departures.work;

        let counts = departures.of_lane.iter().map(Vec::len);
        let score = Score {
            least_share: self.shares(counts.clone(), period).into_iter().fold(f64::MAX, f64::min),
            flow: counts.sum::<usize>() as f64 / period,
        };
        let is_better = score.beats(self.best.score);
        if !self.best.score.beats(score) {
            self.best = Schedule { period, departures: departures.of_lane, score };
            self.platoons = platoons;
        }
        is_better
    }

    /// Each stream's share, `discs / (period · demand)`. One that asks for nothing is never least.
    fn shares(&self, discs: impl Iterator<Item = usize>, period: f64) -> Vec<f64> {
        let mut totals = vec![0; self.goal.demands.len()];
        for (lane, discs) in self.conflicts.lanes.iter().zip(discs) {
            totals[lane.stream] += discs;
        }
        let streams = totals.into_iter().zip(&self.goal.demands);
        streams
            .map(
                |(discs, &demand)| {
                    if demand > 0.0 { discs as f64 / period / demand } else { f64::MAX }
                },
            )
            .collect()
    }
}

/// The place in `lanes`, which is not empty, of the first with the least key.
fn least_by_key<K: PartialOrd>(lanes: &[usize], key: impl Fn(usize) -> K) -> usize {
    let keyed = lanes.iter().map(|&lane| key(lane)).enumerate();
    keyed
        .reduce(|least, next| if next.1 < least.1 { next } else { least })
        .map_or(0, |least| least.0)
}
