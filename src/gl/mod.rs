//! The two OpenGL engines. Every distance that they use comes out of a shader in `glsl/`.
//!
//! `egl` finds a driver and `device` wraps the few GL calls that are needed; these two hold all the
//! crate's unsafe code. The passes `floor` and `flow` serve both engines. `paper` drives the passes
//! `shadow`, `cone` and `probe`; `tuned` drives `relax` and `gather` over the hierarchies of `tree`.

mod cone;
mod critical;
mod device;
#[cfg_attr(target_vendor = "apple", path = "no_egl.rs")]
mod egl;
mod floor;
mod flow;
mod gather;
mod generator;
mod lock;
mod paper;
mod probe;
mod relax;
mod shadow;
mod stage;
mod tree;
mod tuned;

pub(crate) use crate::pipeline::{Pipeline, Sabotage};
pub(crate) use critical::critical_points;
pub(crate) use device::Context;
pub use device::{Driver, drivers};
pub(crate) use paper::Paper;
pub(crate) use tuned::Tuned;
