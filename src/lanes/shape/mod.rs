//! Gives lanes a shape that robots can drive: a margin, a turning radius, and few and long edges.
//!
//! Everything here takes valid lanes, and works on the very polylines that are returned.
//!
//! | Module | Job |
//! |---|---|
//! | `index`, `boundary` | The walls, doors and lanes near a place, and distances that go round doors |
//! | `relax` | Margin and turning radius. Shortens elastic `bands` (Quinlan and Khatib, 1993) among their `contacts` |
//! | `sharing`, `limit` | The margin that each place has room for |
//! | `model`, `solver` | One step of `relax` as a quadratic program, and its solution |
//! | `straighten` | Few corners, and no short edges |
//! | `room` | The clearance that finished lanes have |

mod bands;
mod boundary;
mod contacts;
mod index;
mod limit;
mod model;
mod relax;
mod room;
mod sharing;
mod solver;
mod straighten;

pub(crate) use boundary::WallsAndDoors;
pub(crate) use index::FloorIndex;
pub(crate) use relax::Relaxation;
pub(crate) use room::measure;
pub(crate) use straighten::{short_edges, straighten};

pub(crate) use crate::options::Shape;
