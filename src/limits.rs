//! The largest inputs that are accepted. Each is checked before memory is set aside for it.

/// Vertices in a plan, counting those that are made where edges cross.
pub(crate) const VERTICES: usize = 10_000_000;

/// The size of a coordinate. Beyond it, `f64` cannot tell millimetres apart.
pub(crate) const COORDINATE: f64 = 1e12;

/// Lanes in one answer.
pub(crate) const LANES: usize = 100_000;

/// Stations in one network. Every pair of them is routed.
pub(crate) const STATIONS: usize = 500;

/// Pixels along the longer side of a map.
pub(crate) const RESOLUTION: usize = 8192;

/// Bytes in a scene, an image, a map or a file of lanes.
pub(crate) const FILE_BYTES: u64 = 1 << 30;

/// Bytes in a YAML file. Its values take up to a hundred times as much memory.
pub(crate) const YAML_BYTES: u64 = 1 << 23;

/// Cells in a grid map. Each takes two bits while its outline is traced.
pub(crate) const GRID_CELLS: usize = 1 << 31;

/// Cells along a side of a grid map.
pub(crate) const GRID_SIDE: usize = 1 << 20;

/// Pixels in an image that has to be held whole, or in a map that is to be verified.
pub(crate) const PIXELS: usize = 1 << 27;

/// Brackets within brackets in WKT and YAML, and blocks within blocks in DXF. JSON has the same limit from its parser.
pub(crate) const NESTING: usize = 128;

/// The error for a plan that is beyond [`VERTICES`].
pub(crate) fn too_many_vertices() -> crate::Error {
    crate::Error::input(format!("there are more than {VERTICES} vertices; simplify the plan"))
}
