//! Plans that are made from lanes: egress, networks, timetables for several streams, and simulations.

pub mod egress;
pub mod network;
#[cfg(feature = "simulate")]
pub(crate) mod simulate;
pub mod traffic;
