//! The questions that can be put to a [`Scene`](crate::Scene), one to a file.

mod cut;
mod judge;
mod lane_set;
mod lanes;
mod map;
mod options;
mod path;
mod shortening;

pub use cut::{Cut, DoorFlow};
pub use judge::{CutVerdict, LanesVerdict};
pub use lane_set::{DoorLanes, Gate, Lane, Lanes};
pub use options::Options;
pub use path::Path;
