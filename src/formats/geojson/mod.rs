//! GeoJSON: plans and lanes, in and out.

mod object;
mod read;
mod write;

pub use read::read_lanes;
pub(super) use write::{collection, feature, geometry};
