//! The tolerances of timetables, with their reasons.

/// The scheduler keeps discs this share of a lane's width apart. It is above the checker's
/// [`CLEARANCE`](crate::geometry::tolerance::CLEARANCE), so that rounding fails no timetable, and
/// below what the chords of neighbouring lanes keep, so that those never count as touching.
pub(super) const SEPARATION: f64 = 0.9991;

/// Colliding lags are widened by this share of a lane's width. Without it, a disc could appear at
/// a door at the very moment when another arrives there.
pub(super) const LAG_MARGIN: f64 = 1e-4;

/// Departures that differ by this share of a lane's width are equal. Far below [`LAG_MARGIN`], and
/// far above the rounding of a sum of headways.
pub(super) const LAG_TIE: f64 = 1e-7;

/// Shares and flows that differ by less than this are equal, so that rounding chooses nothing.
pub(super) const SHARE_TIE: f64 = 1e-9;

/// The share of the radius that a lane keeps from walls when it is moved, and that is set aside
/// beside a lane when another is found round it. Below one, so that an exact fit stays open.
pub(super) const MOVED_CLEARANCE: f64 = 0.9999;

/// Segments whose angle has a smaller sine than this run along each other, and do not cross.
pub(super) const PARALLEL: f64 = 1e-6;
