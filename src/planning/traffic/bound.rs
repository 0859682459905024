//! An upper bound on the least share, from cuts that streams must pass.
//!
//! At the radius `r` and the speed `v`, a lane carries at most one disc in `2r / v`. So the streams that a cut of `K`
//! whole lanes parts from their sinks carry at most `K v / 2r` together, in whichever direction they pass it. With
//! their demands `d_s` in full lanes,
//!
//! ```text
//! least share <= min(1, min over cuts of K / Σ d_s)
//! ```
//!
//! That holds for lanes a width apart. Discs on lanes nearer than that can alternate, as in a hexagonal
//! packing, and so use the part of a lane that a gap has to spare. A cut that the timetable is seen to
//! pass in that way bounds nothing, and is set aside.

use super::layout::StreamGroup;
use crate::geometry::tolerance;
use crate::geometry::tolerance::SHARE_TIE;
use crate::{Lanes, Point};

/// Gates that several streams must all pass, or one.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The streams, counted from zero.
    pub streams: Vec<usize>,
    /// How many whole lanes the gates hold.
    pub lanes: usize,
    /// The gates, as polylines.
    pub gates: Vec<Vec<Point>>,
}

impl Bottleneck {
    /// The bottleneck of some lanes, which all those groups must pass.
    pub(super) fn new<'a>(
        groups: impl IntoIterator<Item = &'a StreamGroup>,
        lanes: &Lanes,
    ) -> Self {
        let members = groups.into_iter().flat_map(|group| &group.members);
        let mut streams: Vec<usize> = members.map(|member| member.stream).collect();
        streams.sort_unstable();
        let gates = lanes.bottleneck.iter().map(|gate| gate.points.clone()).collect();
        Self { streams, lanes: lanes.max_count, gates }
    }

    /// Whether its streams carry more than its whole lanes would, each with a flow of `full_lane`.
    pub(super) fn is_overfull(&self, flow_of: impl Fn(usize) -> f64, full_lane: f64) -> bool {
        let flow: f64 = self.streams.iter().map(|&stream| flow_of(stream)).sum();
        flow > self.lanes as f64 * full_lane * (1.0 + tolerance::FIT)
    }

    /// `K / Σ demand` over its streams, with `demands` in full lanes: the largest share that they can all have.
    fn share(&self, demands: &[f64]) -> f64 {
        let demand: f64 = self.streams.iter().map(|&stream| demands[stream]).sum();
        if demand > 0.0 { self.lanes as f64 / demand } else { f64::INFINITY }
    }
}

/// The least share that any of the bottlenecks allows, and that one if it allows less than all.
pub(super) fn tightest(bottlenecks: Vec<Bottleneck>, demands: &[f64]) -> (f64, Option<Bottleneck>) {
    bottlenecks.into_iter().fold((1.0, None), |tightest, bottleneck| {
        match bottleneck.share(demands) {
            share if share < tightest.0 - SHARE_TIE => (share, Some(bottleneck)),
            _ => tightest,
        }
    })
}

/// The bottleneck of each group that has lanes, with every other group that it cuts too.
pub(super) fn group_bottlenecks(groups: &[StreamGroup]) -> Vec<Bottleneck> {
    let open = groups.iter().filter(|group| group.alone.count > 0);
    let bottlenecks = open.clone().map(|group| {
        let cut =
            open.clone().filter(|&other| std::ptr::eq(other, group) || cuts(&group.alone, other));
        Bottleneck::new(cut, &group.alone)
    });
    bottlenecks.collect()
}

/// Whether the cut checker finds that the lanes' bottleneck parts the group's sources from its sinks.
fn cuts(lanes: &Lanes, group: &StreamGroup) -> bool {
    // A cut with fewer lanes than the group has cannot be one of its cuts.
    lanes.max_count >= group.alone.count && group.scene.verify_bottleneck(lanes).ok
}
