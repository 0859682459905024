//! Every tolerance, with its reason.

// Fractions of the scene's diagonal.

/// Vertices this close are one vertex, and a vertex this close to an edge lies on it. Plans that
/// were turned or projected miss by rounding, which is a million times smaller.
pub(crate) const SNAP: f64 = 1e-9;

/// A door line this close to the boundary lies on it. Doors are typed with six or seven digits.
/// Only the door moves, so no gap changes its width.
pub(crate) const DOOR_SNAP: f64 = 1e-6;

/// Distances that differ by less than this are equal: some thousand roundings of `f64`.
pub(crate) const TIE: f64 = 1e-12;

/// A window of the wavefront is dropped only where it is beaten by this much, and is taken to
/// cover points this close to it. Well above [`TIE`], so that rounding opens no gap in the map.
pub(crate) const COVER: f64 = 1e-10;

/// How far the tracer of level sets looks ahead when it leaves a triangle or a window. Well above
/// [`COVER`].
pub(crate) const PROBE: f64 = 2e-9;

/// How far the GL engines' distances and capacities may be from the reference.
pub(crate) const GL: f64 = 1e-4;

// Fractions of a lane's width.

/// A gap this close to a whole number of lanes holds that number.
pub(crate) const FIT: f64 = 1e-6;

/// A level set is traced this far above its level. In an exact fit the level itself is a ridge,
/// on which the set touches itself; just above it, the set is a simple curve. Larger than [`FIT`].
pub(crate) const LEVEL_SHIFT: f64 = 1e-5;

// Fractions of the agent's radius.

/// The share of its clearance that a lane of the CPU engine must keep.
pub(crate) const CLEARANCE: f64 = 0.999;

/// How far a chord strays from its arc. With [`SIMPLIFY`] and [`LEVEL_SHIFT`] it stays inside
/// what [`CLEARANCE`] allows.
pub(crate) const SAGITTA: f64 = 7e-4;

/// How far a lane may move when points are dropped from it.
pub(crate) const SIMPLIFY: f64 = 1e-4;

// Others.

/// How far the chords of a curve in a plan stray from it, as a share of its radius.
pub(crate) const CHORD: f64 = 1e-4;

/// A pixel whose centre is within this share of a pixel from the boundary may be taken to lie on
/// either side. OpenGL need only place a vertex to a sixteenth of a pixel.
pub(crate) const PIXEL_EDGE: f64 = 1.0 / 16.0;

/// The angle, in radians, by which a flow direction in `f32` may always be off.
pub(crate) const FLOW_ANGLE: f64 = 1e-3;

/// The error of the lon/lat projection, as a fraction of a length, that is worth a note.
pub(crate) const PROJECTION: f64 = 0.005;
