//! Plans that are made from lanes: networks, timetables for several streams, and simulations.

pub mod network;
#[cfg(feature = "simulate")]
pub(crate) mod simulate;
pub mod traffic;
