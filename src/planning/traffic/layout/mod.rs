//! Lanes for all streams together.
//!
//! Each group starts with the lanes that it would have alone, divided among its streams (`group`).
//! Groups that meet are tried with other lanes from the exact method (`reroute`), and then single
//! lanes step aside (`sidestep`). These only propose. A layout is kept if a quick schedule on it is
//! better, so the lanes are judged by the flow that they carry and by nothing else.

mod contact;
mod group;
mod reroute;
mod sidestep;

use contact::MovingLane;
pub(super) use group::StreamGroup;
use group::{Bundle, Division};
use rayon::prelude::*;
use reroute::RoutePair;
use sidestep::RouteBoundary;

use super::bound::Bottleneck;
use super::floor::SharedFloor;
use super::lags::IndexedLine;
use super::schedule::{Goal, Schedule, ScheduleEffort, schedule};
use crate::{Options, progress};

/// Of the pairs of groups that meet, this many are rerouted: those that run together furthest. A cap on time: each
/// pair takes up to four runs of the exact method.
const MOST_PAIRS: usize = 4;

/// How often every lane is offered a step aside.
const SIDESTEP_ROUNDS: usize = contact::OWN_STREAM.len();

/// In one round, lanes of at most this many widths in all are moved. A cap on time: each width is one station of
/// `sidestep`.
const SIDESTEP_WIDTHS: f64 = 4000.0;

/// The lanes of each stream, and a schedule on them.
#[derive(Clone)]
pub(super) struct Layout {
    pub(super) streams: Vec<Vec<IndexedLine>>,
    pub(super) schedule: Schedule,
}

pub(super) struct Planner<'a> {
    pub(super) floor: &'a SharedFloor<'a>,
    pub(super) groups: &'a [StreamGroup],
    pub(super) goal: &'a Goal,
    pub(super) options: &'a Options,
}

impl Planner<'_> {
    /// The best layout found, and the bottlenecks of pairs of groups that came to light on the way.
    pub(super) fn plan(&self) -> (Layout, Vec<Bottleneck>) {
        let own: Vec<Bundle> =
            self.groups.iter().map(|group| group::bundle(self.floor, &group.alone)).collect();
        let first = self.layout_of(&own, Division::Blocks);
        let (bundles, rerouted, bottlenecks) = self.rerouted(own.clone(), first.clone());

        let mut layouts = vec![first];
        if bundles != own {
            layouts.push(rerouted);
        }
        // A lane that steps aside loses its shape.
        let is_shaped = self.options.shape(self.goal.width / 2.0).is_ok_and(|it| it.is_asked());
        let boundaries: Vec<_> = self
            .groups
            .iter()
            .filter(|_| !is_shaped)
            .map(|it| RouteBoundary::new(self.floor, it))
            .collect();
        let split =
            layouts.last().and_then(|layout| self.split_two_way(&boundaries, &layout.streams));
        layouts.extend(split);
        let moved = layouts.par_iter().filter_map(|layout| self.sidestepped(&boundaries, layout));
        layouts.extend(moved.collect::<Vec<_>>());
        if self.groups.iter().any(|group| group.members.len() > 1) {
            layouts.push(self.layout_of(&bundles, Division::Interleaved));
        }
        progress::step("timing the departures", 0, 0);
        let first = layouts.remove(0);
        let best = layouts.into_iter().fold(first, Layout::or_better);
        let searched = self.scheduled(best.streams.clone(), ScheduleEffort::Full);
        (best.or_better(searched), bottlenecks)
    }

    fn scheduled(&self, streams: Vec<Vec<IndexedLine>>, effort: ScheduleEffort) -> Layout {
        Layout { schedule: schedule(&streams, self.goal, effort), streams }
    }

    /// The layout in which each group's bundle is divided among its streams.
    fn layout_of(&self, bundles: &[Bundle], division: Division) -> Layout {
        let mut streams = vec![Vec::new(); self.goal.demands.len()];
        for (group, bundle) in self.groups.iter().zip(bundles) {
            for (stream, lane) in group.divide(bundle, division) {
                streams[stream].push(lane);
            }
        }
        self.scheduled(streams, ScheduleEffort::Estimate)
    }

    /// The pairs of groups that meet, with their [`contact::alignment`], the largest first.
    fn meetings(&self, bundles: &[Bundle]) -> Vec<(usize, usize, f64)> {
        let pairs = (0..bundles.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let mut meetings: Vec<_> = pairs
            .filter_map(|(a, b)| {
                Some((a, b, contact::alignment(&bundles[a], &bundles[b], self.goal.width)?))
            })
            .collect();
        meetings.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
        meetings
    }

    fn rerouted(
        &self,
        mut bundles: Vec<Bundle>,
        mut best: Layout,
    ) -> (Vec<Bundle>, Layout, Vec<Bottleneck>) {
        let (mut meetings, mut bottlenecks) = (self.meetings(&bundles), Vec::new());
        meetings.truncate(MOST_PAIRS);
        for (done, &(a, b, alignment)) in meetings.iter().enumerate() {
            progress::step("rerouting streams that meet", done, meetings.len());
            let pair = RoutePair {
                floor: self.floor,
                options: self.options,
                groups: [&self.groups[a], &self.groups[b]],
                bundles: [&bundles[a], &bundles[b]],
                is_opposed: alignment < 0.0,
            };
            let (alternatives, joint) = pair.alternatives();
            bottlenecks.extend(joint.map(|lanes| Bottleneck::new(pair.groups, &lanes)));
            for alternative in alternatives {
                let mut trial = bundles.clone();
                [trial[a], trial[b]] = alternative;
                let layout = self.layout_of(&trial, Division::Blocks);
                if layout.schedule.score.beats(best.schedule.score) {
                    (bundles, best) = (trial, layout);
                }
            }
        }
        (bundles, best, bottlenecks)
    }

    /// The layout in which a lane that is used both ways becomes two, each half a width to its right.
    /// In a door that just holds two lanes, neither could step clear of the other alone.
    fn split_two_way(
        &self,
        boundaries: &[RouteBoundary<'_>],
        streams: &[Vec<IndexedLine>],
    ) -> Option<Layout> {
        let (mut split, mut has_moved) = (streams.to_vec(), false);
        for (boundary, stream, lane) in self.movable(boundaries, streams) {
            let backwards = streams[stream][lane].points.iter().rev();
            if streams.iter().flatten().any(|other| other.points.iter().eq(backwards.clone())) {
                let group = boundary.group;
                let moving =
                    MovingLane { streams, group, stream, lane, round: 0, keeps_right: true };
                if let Some(moved) = boundary.sidestep(moving) {
                    (split[stream][lane], has_moved) = (moved, true);
                }
            }
        }
        has_moved.then(|| self.scheduled(split, ScheduleEffort::Estimate))
    }

    /// The best layout of those after each round of steps aside, if any lane moves.
    fn sidestepped(&self, boundaries: &[RouteBoundary<'_>], layout: &Layout) -> Option<Layout> {
        let (mut streams, mut layouts) = (layout.streams.clone(), Vec::new());
        for round in 0..SIDESTEP_ROUNDS {
            progress::step("moving lanes apart", round, SIDESTEP_ROUNDS);
            if self.sidestep_all(boundaries, &mut streams, round) {
                layouts.push(self.scheduled(streams.clone(), ScheduleEffort::Estimate));
            } else if round == 0 {
                break;
            }
        }
        layouts.into_iter().reduce(Layout::or_better)
    }

    /// Returns whether any lane moved.
    fn sidestep_all(
        &self,
        boundaries: &[RouteBoundary<'_>],
        streams: &mut [Vec<IndexedLine>],
        round: usize,
    ) -> bool {
        let mut has_moved = false;
        for (boundary, stream, lane) in self.movable(boundaries, streams) {
            let group = boundary.group;
            let moving = MovingLane { streams, group, stream, lane, round, keeps_right: false };
            if let Some(moved) = boundary.sidestep(moving) {
                (streams[stream][lane], has_moved) = (moved, true);
            }
        }
        has_moved
    }

    /// The lanes that one round has time for: each one's boundary, stream and number.
    fn movable<'b>(
        &self,
        boundaries: &'b [RouteBoundary<'b>],
        streams: &[Vec<IndexedLine>],
    ) -> Vec<(&'b RouteBoundary<'b>, usize, usize)> {
        let (mut allowance, mut movable) = (SIDESTEP_WIDTHS * self.goal.width, Vec::new());
        for boundary in boundaries {
            for stream in boundary.group.members.iter().map(|member| member.stream) {
                for (lane, line) in streams[stream].iter().enumerate() {
                    if line.length() <= allowance {
                        allowance -= line.length();
                        movable.push((boundary, stream, lane));
                    }
                }
            }
        }
        movable
    }
}

impl Layout {
    fn or_better(self, other: Self) -> Self {
        if other.schedule.score.beats(self.schedule.score) { other } else { self }
    }
}
