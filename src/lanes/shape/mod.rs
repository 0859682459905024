//! Gives lanes a shape that robots can drive: a margin, a turning radius, and few and long edges.
//!
//! Everything here takes valid lanes, and works on the very polylines that are returned.
//!
//! | Module | Job |
//! |---|---|
//! | `relax` | Margin and turning radius. Shortens elastic `bands` (Quinlan and Khatib, 1993) among their `contacts` |
//! | `sharing` | The margin that each place has room for |
//! | `model`, `solver` | One step of `relax` as a quadratic program, and its solution |
//! | `straighten` | Few corners, and no short edges |
//! | `room` | The clearance that finished lanes have |

mod bands;
mod boundary;
mod contacts;
mod model;
mod obstacles;
mod relax;
mod room;
mod sharing;
mod solver;
mod straighten;

pub(crate) use boundary::Boundary;
pub(crate) use obstacles::Obstacles;
pub(crate) use relax::Relaxation;
pub(crate) use room::measure;
pub(crate) use straighten::{short_edges, straighten};

/// What lanes are to be like. Each length but the radius may be zero, which asks for nothing.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) radius: f64,
    pub(crate) margin: f64,
    pub(crate) turn_radius: f64,
    pub(crate) min_edge: f64,
}

impl Shape {
    /// Whether anything is asked beyond the radius.
    pub(crate) fn is_asked(self) -> bool {
        self.margin > 0.0 || self.turn_radius > 0.0 || self.min_edge > 0.0
    }

    /// The radius with the full margin.
    pub(crate) fn clearance(self) -> f64 {
        self.radius + self.margin
    }
}
