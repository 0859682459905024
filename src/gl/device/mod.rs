//! The few OpenGL objects and calls that the passes need, behind a safe interface.
//!
//! Every call goes through [`Context::gl`], which makes the context current. Every object borrows
//! its context, and every slice is checked against the size that the call reads or writes. That is
//! the ground for each `unsafe` block here.
#![allow(unsafe_code)]

mod context;
mod draw;
mod draw_count;
mod driver;
mod target;
mod texture;

pub(crate) use context::Context;
pub(super) use draw::{Draw, Mode, Uniform, Uniforms};
pub use driver::{Driver, drivers, drivers_for};
pub(super) use target::Target;
pub(super) use texture::{TABLE_WIDTH, Texel, Texture};
