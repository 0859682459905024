//! What solving a component gives.

use super::{Labels, Step};
use crate::geometry::Point;

/// One gate of a cut: from a site to a site, bending only round the corners of doors.
#[derive(Clone, Debug)]
pub(crate) struct Crossing {
    pub(crate) points: Vec<Point>,
    /// Its length, or the width of its whole lanes if labels are rounded.
    pub(crate) carries: f64,
}

/// A component's min cut, and labels that a map with that flow can be grown from.
#[derive(Clone, Debug)]
pub(crate) struct Solution<'a> {
    /// The capacity, or the width of the most lanes if labels are rounded.
    pub(crate) flow: f64,
    /// The gates in order, each from the right of the flow to its left. They carry the flow, or
    /// round a door inside the floor possibly more whole lanes than fit.
    pub(crate) gates: Vec<Crossing>,
    /// Right for the walls. The other nodes may be too high until they are propagate again.
    pub(crate) labels: Labels<'a>,
    /// With more than two walls, the distance between each pair of them.
    pub(crate) gaps: Vec<Vec<f64>>,
}

/// The gates of a chain or a loop.
pub(super) fn crossings(labels: &Labels<'_>, steps: &[Step]) -> Vec<Crossing> {
    let crossing = |gate: &[Step]| Crossing {
        points: [gate[0].from.at].into_iter().chain(gate.iter().map(|step| step.to.at)).collect(),
        carries: labels.rule.round(gate.iter().map(|step| step.length).sum()),
    };
    let mut gates: Vec<Crossing> = labels.gates(steps).map(crossing).collect();
    if labels.rule.orientation < 0 {
        gates.reverse();
        gates.iter_mut().for_each(|gate| gate.points.reverse());
    }
    gates
}
