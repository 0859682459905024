//! The labels of sites, and the bookkeeping that turns them into a min cut.
//!
//! Nothing here measures a distance. An engine finds steps between nodes and offers them to
//! [`Labels`]; this module rounds them, matches walls and closes loops in the same way for all.

mod annulus;
mod distance_labels;
mod door_flow;
mod matching;
mod solution;
mod solve;

pub(crate) use distance_labels::{BoundaryPoint, Labels, Rule, Step};
pub(crate) use door_flow::door_flows;
pub(crate) use solution::{Crossing, Solution};
pub use solve::Start;
pub(crate) use solve::solve;

use crate::Result;
use crate::scene::NodeId;

/// A way to find the shortest steps between the nodes of one component.
pub(crate) trait Propagate {
    /// Offers steps until no label can be lowered, until that of `goal` cannot, or until the labels
    /// have found a loop.
    fn propagate(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()>;

    /// How far a step's length may be off, beyond the rounding of `f64`.
    fn precision(&self) -> f64 {
        0.0
    }
}
