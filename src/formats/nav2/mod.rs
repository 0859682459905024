//! The route graph of Nav2's route server.

mod read;
mod rules;
mod spacing;
mod write;

pub(super) use read::read;
pub(crate) use rules::scorer_margin;
pub(crate) use write::{nav2_lanes, nav2_network};

use crate::Point;

/// A point as Nav2 holds it, in `f32`.
fn as_read(p: Point) -> Point {
    Point::new(f64::from(p.x as f32), f64::from(p.y as f32))
}
