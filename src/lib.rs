//! Flow.

mod engine;
mod error;
mod gates;
mod geometry;
mod gl;
mod labels;
mod lanes;
mod limits;
mod map;
pub mod progress;
mod query;
mod reference;
mod scene;
mod shorten;
mod text;
mod verify;

pub use engine::Engine;
pub use error::{Error, Result};
pub use gates::Contraction;
pub use geometry::{Point, Rect};
pub use gl::{Driver, Pipeline, drivers};
pub use labels::Start;
pub use lanes::{Method, Seeding};
pub use map::{Map, MapKind};
pub use query::{
    Cut, CutVerdict, DoorFlow, DoorLanes, Gate, Lane, Lanes, LanesVerdict, Options, Path,
};
pub use scene::{Area, Door, DoorShape, Plan, Role, Scene, Side};
pub use shorten::Shorten;
pub use verify::{Fault, FaultKind, MapVerdict, Pixel, PixelCounts};
