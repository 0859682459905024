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

/// A cycle of gates is negative only by more than this. Well above the rounding of the solver that
/// gives the flows through the doors.
pub(crate) const CYCLE: f64 = 1e-11;

/// A gate undercuts a label that came from that solver only by more than this. Above [`CYCLE`], so
/// that no gate is found twice.
pub(crate) const VIOLATION: f64 = 4e-11;

/// How far the tracer of level sets looks ahead when it leaves a triangle or a window. Well above
/// [`COVER`].
pub(crate) const PROBE: f64 = 2e-9;

/// How closely two exact routes agree on a capacity: a few times [`SNAP`].
pub(crate) const AGREEMENT: f64 = 16.0 * SNAP;

/// Ends of lines on a DXF layer that are this close, for the layer's own diagonal, are one. The end
/// of an arc is computed from an angle, and files round both that and their coordinates to five or
/// six digits.
pub(crate) const DXF_GAP: f64 = 1e-5;

/// A lane's end is moved this far off its door, to tell which face it is on. Well above [`SNAP`].
pub(crate) const STEP_IN: f64 = 32.0 * SNAP;

/// The smallest radius that the tolerances above leave room for.
pub(crate) const LEAST_RADIUS: f64 = 1e-6;

/// How far the GL engines' distances and capacities may be from the reference.
pub(crate) const GL: f64 = 1e-4;

/// What `f32` may add to the error of a lane from the tuned GL engine: four times [`GL_PRECISION`].
pub(crate) const GL_LANE_ROUNDING: f64 = 4.0 * GL_PRECISION;

/// A ray in a shader starts half this far inside free space: `EPSILON` in `common.glsl`.
pub(crate) const GL_EPSILON: f64 = 2e-6;

/// How far one length from a shader may be off: a few roundings of `f32`.
pub(crate) const GL_PRECISION: f64 = 2.5e-7;

// Fractions of a lane's width.

/// The optimum of a linear program may be this far below a whole number of lanes that it reaches.
/// Far above the solver's rounding; too much only makes the integer program slower.
pub(crate) const RELAXATION: f64 = 1e-3;

/// A gap this close to a whole number of lanes holds that number.
pub(crate) const FIT: f64 = 1e-6;

/// A search for the largest radius that no cut decides ends this near it. Well below [`FIT`].
pub(crate) const RADIUS: f64 = 1e-7;

/// A level set is traced this far above its level. In an exact fit the level itself is a ridge,
/// on which the set touches itself; just above it, the set is a simple curve. Larger than [`FIT`].
pub(crate) const LEVEL_SHIFT: f64 = 1e-5;

/// The same as a length, for an engine whose lengths may be off by `precision`.
pub(crate) fn level_shift(width: f64, precision: f64) -> f64 {
    (LEVEL_SHIFT * width).max(2.0 * precision)
}

/// A vertex is too near another, for the lanes between them, only by more than this. Far above the
/// rounding of a sum of weights, and far below [`CUT`].
pub(crate) const PUSH: f64 = 1e-8;

/// A taut path cuts a disc only by more than this. Well below [`LEVEL_SHIFT`], which is the room that
/// an exact fit leaves it.
pub(crate) const CUT: f64 = 1e-6;

/// A lane's end is put at least this far from a door vertex, so that its side is not in doubt.
pub(crate) const OFF_CORNER: f64 = 1e-4;

/// Ends that would gain less than this by sliding along a rim are at their best places.
pub(crate) const SLIDE: f64 = 1e-3;

/// The same while routes are compared. Most of a search's work would go into finer slides.
pub(crate) const ROUGH_SLIDE: f64 = 0.4;

/// No vertex is added to a wall this near another, nor under a triangle that is this flat.
pub(crate) const SLIVER: f64 = 1e-6;

/// A door that contraction has narrowed to less than this is closed.
pub(crate) const LEAST_DOOR: f64 = 1e-3;

// Fractions of the agent's radius.

/// The share of its clearance that a lane of the CPU engine must keep.
pub(crate) const CLEARANCE: f64 = 0.999;

/// How far a chord strays from its arc. With [`SIMPLIFY`] and [`LEVEL_SHIFT`] it stays inside
/// what [`CLEARANCE`] allows.
pub(crate) const SAGITTA: f64 = 7e-4;

/// How closely the end of an interval of valid flow lines is found. Within what [`CLEARANCE`] leaves
/// over [`SAGITTA`], so that no exact fit is missed.
pub(crate) const PACKING: f64 = 1e-4;

/// The most that a lane of the tuned GL engine may be off. A smaller radius than this allows is refused.
pub(crate) const GL_LANE: f64 = 0.01;

/// A simulated disc enters this far inside the door, where the path map is defined.
pub(crate) const ENTRY_DEPTH: f64 = 1e-6;

/// How far a lane may move when points are dropped from it.
pub(crate) const SIMPLIFY: f64 = 1e-4;

// Shaped lanes. Lengths are fractions of the agent's radius.

/// A lane's heading may change by this many radians more than its turning radius allows, so that
/// chords can stand for arcs.
pub(crate) const HEADING: f64 = 0.1;

/// The most that our own lanes turn at one corner. What it leaves of [`HEADING`] is for the corners
/// that [`SIMPLIFY`] merges.
pub(crate) const SHAPED_TURN: f64 = 0.096;

/// Bands aim at twice this share above their turning radius, and are accepted at once this share.
pub(crate) const TURN_RESERVE: f64 = 2e-3;

/// A band that turns too far by this many radians in all has not settled, but does have room to turn.
pub(crate) const SLIGHT_TURN: f64 = 0.02;

/// A band that turns this little, in radians, is straight but for the solver's error.
pub(crate) const STRAIGHT_BAND: f64 = 1e-6;

/// The share of their clearance that bands aim at. Below one, so that an exact fit has an interior.
pub(crate) const SHAPED: f64 = 0.9998;

/// The share at which they are accepted. Less [`SIMPLIFY`], it is still above [`LINK`].
pub(crate) const SHAPED_LEAST: f64 = 0.9993;

/// The share of its clearance that a new straight edge keeps. Above [`CLEARANCE`], and below what
/// the chords of an arc keep, so that those can be extended.
pub(crate) const LINK: f64 = 0.9991;

/// Straight edges that miss each other, or a door, by this much meet. Far below what [`LINK`]
/// leaves over [`CLEARANCE`].
pub(crate) const LINK_SLACK: f64 = 1e-5;

/// Bands keep this far from the doors that they pass, so that an inexact step leaves them on the floor.
pub(crate) const OFF_DOORS: f64 = 2e-3;

/// Margins that differ by less than this are those of one cross-section.
pub(crate) const SHARED_ROOM: f64 = 0.03;

/// The share of a margin that all lanes have room for which bands must keep. They need the rest
/// where their chords stand for arcs.
pub(crate) const KEPT_MARGIN: f64 = 0.95;

/// Bands keep edges this many times the least length, since the last rounds may still shrink them.
pub(crate) const EDGE_RESERVE: f64 = 1.03;

/// The accuracy of a step's quadratic program while bands are on the move. Its objective is then within 0.1% of the least.
pub(crate) const ROUGH_PROGRAM: f64 = 3e-3;

/// Its accuracy as they come to rest. A straight band is then straight to within [`SIMPLIFY`].
pub(crate) const FINE_PROGRAM: f64 = 1e-8;

/// A pivot is at least this share of its diagonal entry. Anything less is rounding.
pub(crate) const LEAST_PIVOT: f64 = 1e-15;

// Networks.

/// The most that a curved wall moves, in radii, when it is given fewer chords. That leaves a circle of one radius 22 of
/// its 220, and adds at most 0.02 radii to a lane for each radian that it bends round the wall.
pub(crate) const COARSE_WALL: f64 = 0.02;

/// The share of the clearance of one lane or of two by which the floor is eroded. Below one, so that an
/// exact fit stays open.
pub(crate) const EROSION: f64 = 0.9998;

/// The angle, in radians, of a chord of the eroded floor. It cuts its arc by 0.0005 of the radius.
pub(crate) const EROSION_CHORD: f64 = 0.063;

/// The share of its clearance that a network keeps: below what those chords leave, and above [`CLEARANCE`].
pub(crate) const ROAD: f64 = 0.9992;

/// Points of a network that are nearer than this share of the radius are one node.
pub(crate) const SAME_NODE: f64 = 1e-5;

/// The angle, in radians, of a chord that stands for an arc whose clearance is measured.
pub(crate) const FINE_TURN: f64 = 0.01;

// Egress.

/// The angle, in radians, of a chord of a boundary layer. It cuts its arc by 0.8% of the layer, so a cut that is
/// narrower than the one found by less than that for each end of a gate can be missed.
pub(crate) const LAYER_CHORD: f64 = 0.25;

/// The share of the diagonal by which a room's zone is drawn back from other doors. Well above [`DOOR_SNAP`].
pub(crate) const ZONE_STRIP: f64 = 1e-5;

/// The metres of flow by which the solver may miss a demand or a gate's capacity: the least that it allows.
pub(crate) const FEASIBILITY: f64 = 1e-10;

/// The share by which flows are lowered before they are tested. Well above the solver's rounding.
pub(crate) const DEMAND: f64 = 1e-8;

/// The share of a room's diagonal by which its longest walk may be too short, unless that starts at a corner.
pub(crate) const WALK: f64 = 1e-3;

// Timetables.

/// The scheduler keeps discs this share of a lane's width apart. It is above the checker's
/// [`CLEARANCE`], so that rounding fails no timetable, and
/// below what the chords of neighbouring lanes keep, so that those never count as touching.
pub(crate) const SEPARATION: f64 = 0.9991;

/// Colliding lags are widened by this share of a lane's width. Without it, a disc could appear at
/// a door at the very moment when another arrives there.
pub(crate) const LAG_MARGIN: f64 = 1e-4;

/// Departures that differ by this share of a lane's width are equal. Far below [`LAG_MARGIN`], and
/// far above the rounding of a sum of headways.
pub(crate) const LAG_TIE: f64 = 1e-7;

/// Shares and flows that differ by less than this are equal, so that rounding chooses nothing.
pub(crate) const SHARE_TIE: f64 = 1e-9;

/// The share of the radius that a lane keeps from walls when it is moved, and that is set aside
/// beside a lane when another is found round it. Below one, so that an exact fit stays open.
pub(crate) const MOVED_CLEARANCE: f64 = 0.9999;

/// Segments whose angle has a smaller sine than this run along each other, and do not cross.
pub(crate) const PARALLEL: f64 = 1e-6;

// Others.

/// A gate that is read from the buffer is off by up to this many pixels: the furthest of the nine
/// pixels round its end.
pub(crate) const BUFFER_STEP: f64 = 1.5 * std::f64::consts::SQRT_2;

/// How far the total length of the tuned GL engine's unshortened lanes may be from the reference's,
/// as a share of that.
pub(crate) const GL_LENGTH: f64 = 0.005;

/// The share of [`GL_EPSILON`] that `f32` still resolves.
pub(crate) const LEAST_EPSILON: f64 = 1.0 / 8.0;

/// The share of a pixel by which a level set from a raster may move when points are dropped from it.
pub(crate) const CONTOUR: f64 = 0.02;

/// A taut path that turns this little, in radians, is straight.
pub(crate) const STRAIGHT_PATH: f64 = 1e-9;

/// A bend of less than this, in radians, at a vertex that also lies on its neighbours' line to
/// within [`SNAP`], is no corner.
pub(crate) const STRAIGHT_WALL: f64 = 1e-7;

/// An arc that lacks less than this many radians is a whole turn: files round 2π to six decimals.
pub(crate) const WHOLE_TURN: f64 = 1e-5;

/// To close a [`DXF_GAP`], an end never moves by more than this share of its line's length.
pub(crate) const DXF_SHIFT: f64 = 1e-2;

/// How far the chords of a curve in a plan stray from it, as a share of its radius.
pub(crate) const CHORD: f64 = 1e-4;

/// A pixel whose centre is within this share of a pixel from the boundary may be taken to lie on
/// either side. OpenGL need only place a vertex to a sixteenth of a pixel.
pub(crate) const PIXEL_EDGE: f64 = 1.0 / 16.0;

/// The angle, in radians, by which a flow direction in `f32` may always be off.
pub(crate) const FLOW_ANGLE: f64 = 1e-3;

/// The error of the lon/lat projection, as a fraction of a length, that is worth a note.
pub(crate) const PROJECTION: f64 = 0.005;

/// A neck's diametral disc is free up to this share of its radius, so that the wider end of a slit is a
/// neck too while its walls are within 11° of parallel.
pub(crate) const NECK: f64 = 0.98;

/// The relative error of the width of a piece of free space.
pub(crate) const WIDTH: f64 = 0.005;
