//! Checkers for lanes, graphs, cuts and maps.

mod cut;
mod diagnosis;
mod fault;
mod floor;
mod graph;
mod lanes;
mod map;

pub(crate) use cut::cut_faults;
pub use diagnosis::{Diagnosis, DiagnosisKind};
pub use fault::{Fault, FaultKind};
pub(crate) use floor::Floor;
pub use graph::{GraphFault, GraphFaultKind};
pub(crate) use graph::{JUNCTION_RADII, audit, separate_lanes};
pub(crate) use lanes::{Checker, LaneIndex, Obstruction};
pub(crate) use map::MapJudge;
pub use map::{MapVerdict, Pixel, PixelCounts};
