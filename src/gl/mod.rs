//! The two OpenGL engines. Every distance that they use comes out of a shader in `glsl/`.
//!
//! `egl` and `platform` find a driver, and `device` wraps the few GL calls that are needed; these hold
//! all the crate's unsafe code. The passes `floor` and `flow` serve both engines. `paper` iterates
//! `spm`, which drives `shadow`, `cone` and `probe`. `tuned` drives `relax` and `trace`, which search
//! the hierarchies of `tree`, and `gather`, which searches lists that `ceilings` and `cull` make short.

mod ceilings;
mod cone;
mod critical;
mod cull;
mod device;
#[cfg_attr(target_vendor = "apple", path = "no_egl.rs")]
mod egl;
mod floor;
mod flow;
mod gather;
mod generator;
mod lock;
mod paper;
#[cfg(not(target_vendor = "apple"))]
mod platform;
mod probe;
mod relax;
mod scaled;
mod shadow;
mod spm;
mod tasks;
#[cfg(test)]
mod testing;
mod trace;
mod tree;
mod tuned;
mod wedge;

pub(crate) use critical::critical_points;
pub(crate) use device::Context;
pub use device::{Driver, drivers, drivers_for};
pub(crate) use paper::Paper;
pub(crate) use tuned::Tuned;
