//! The labels of sites, and the min cut that they give.
//!
//! Nothing here measures a distance. An engine finds straight steps between nodes and relaxes
//! [`Labels`] with them. Between two walls, one propagation gives the min cut. Any other doors make
//! a linear `program` over the `constraints` that the engine finds, whose dual is the `min_cut`.
//! `demands` joins several programs, and asks of each door what it should pass.

mod constraints;
mod demands;
mod distance_labels;
mod door_flow;
mod known_gates;
mod min_cut;
mod program;
mod solution;
mod solve;
mod widened;

pub(crate) use constraints::Bound;
pub(crate) use demands::{BindingCut, DemandPart, Demands, Terms, equate};
pub(crate) use distance_labels::{BoundaryPoint, LabelRule, Labels, Step};
pub(crate) use door_flow::door_flows;
pub(crate) use known_gates::KnownGates;
pub(crate) use program::{Program, optimum};
pub(crate) use solution::{CutGate, Solution};
pub use solve::Start;
pub(crate) use solve::solve;
pub(crate) use widened::Widened;

use crate::Result;
use crate::scene::NodeId;

/// A way to find the shortest steps between the nodes of one component.
pub(crate) trait Propagate {
    /// Relaxes the labels until none can be lowered, or until that of `goal` cannot.
    fn propagate(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()>;

    /// How far a step's length may be off, beyond the rounding of `f64`.
    fn precision(&self) -> f64 {
        0.0
    }
}
