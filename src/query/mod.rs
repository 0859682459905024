//! The questions that can be put to a [`Scene`](crate::Scene), one to a file.

mod cut;
mod door_remarks;
mod doubts;
mod export;
mod graph;
mod judge;
mod lane_remarks;
mod lane_set;
mod lanes;
mod map;
mod path;
mod radius;
mod widening;

pub use cut::{Cut, DoorFlow};
pub use graph::{GraphComparison, GraphVerdict};
pub use judge::{CutVerdict, LanesComparison, LanesVerdict};
pub use lane_set::{DoorLanes, Gate, Lane, Lanes};
pub(crate) use map::Drawing;
pub use path::Path;
pub use radius::LargestRadius;
pub use widening::Widening;
