//! Points, segments, predicates and tolerances, each defined once.

mod bvh;
mod point;
pub(crate) mod polyline;
mod rect;
mod segment;
pub(crate) mod tolerance;
mod z_order;

pub(crate) use bvh::{Bvh, BvhNode};
pub use point::Point;
pub(crate) use point::orientation;
pub(crate) use polyline::Polyline;
pub use rect::Rect;
pub(crate) use segment::Segment;
pub(crate) use z_order::z_order;
