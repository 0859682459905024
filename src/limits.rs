//! The largest inputs that are accepted. Each is checked before memory is set aside for it.

/// Vertices in a plan, counting those that are made where edges cross.
pub(crate) const VERTICES: usize = 10_000_000;

/// The size of a coordinate. Beyond it, `f64` cannot tell millimetres apart.
pub(crate) const COORDINATE: f64 = 1e12;

/// Lanes in one answer.
pub(crate) const LANES: usize = 100_000;

/// Pixels along the longer side of a map.
pub(crate) const RESOLUTION: usize = 8192;
