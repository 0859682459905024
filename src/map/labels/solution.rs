//! What solving a component gives.

use super::{LabelRule, Labels, Program, Step};
use crate::geometry::Point;

/// One gate of a cut: from a site to a site, or in a loop, and bent only at door vertices.
#[derive(Clone, Debug)]
pub(crate) struct CutGate {
    pub(crate) points: Vec<Point>,
    /// Its length, or the width of its whole lanes if labels are rounded.
    pub(crate) capacity: f64,
}

/// A component's min cut, and the seeds of a map with that flow.
#[derive(Clone, Debug)]
pub(crate) struct Solution<'a> {
    /// The capacity. If labels are rounded, the width of as many lanes as they leave room for.
    pub(crate) flow: f64,
    /// The flow through each run of doors.
    pub(crate) flows: Vec<f64>,
    /// The gates in order, each from the right of the flow to its left. Together they carry the
    /// flow, or with rounding and branch cuts possibly more.
    pub(crate) gates: Vec<CutGate>,
    /// The walls' labels are final. The other nodes may be too high until they are propagated.
    pub(crate) labels: Labels<'a>,
    /// The program that gave the flows, unless the doors lie as in the paper.
    pub(crate) program: Option<Program<'a>>,
}

/// The gates of a cut, from their steps in the direction of rising labels.
pub(super) fn cut_gates(rule: LabelRule, gates: &[Vec<Step>]) -> Vec<CutGate> {
    let mut gates: Vec<CutGate> = gates
        .iter()
        .map(|steps| CutGate {
            points: [steps[0].from.at]
                .into_iter()
                .chain(steps.iter().map(|step| step.to.at))
                .collect(),
            capacity: rule.capacity(steps),
        })
        .collect();
    if rule.orientation < 0 {
        gates.reverse();
        gates.iter_mut().for_each(|gate| gate.points.reverse());
    }
    gates
}
