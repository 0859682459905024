//! GeoJSON: plans and lanes, in and out.

mod antimeridian;
mod object;
mod preset;
mod read;
mod tags;
mod write;

pub(super) use read::lanes;
pub(super) use tags::Tags;
pub(crate) use write::{collection, crs_member, feature, geometry, line_geometry};
