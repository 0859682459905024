//! Judges how tightly a lane turns.
//!
//! Over any stretch of length `s`, the heading may change by `s / T` and a little more, which lets
//! chords stand for arcs. With `h` the heading and `s` the distance from the start, that bounds the
//! rise of both `h - s / T` and `-h - s / T`. So one pass, which keeps the least of each, finds the
//! worst stretch.

use crate::geometry::{Point, tolerance};
use crate::verify::{Fault, FaultKind};

/// The corner that ends the worst stretch of a lane, if that turns too tightly. The fault's size is
/// the length that the stretch lacks. Points nearer than `snap` to the one before count as that one.
pub(in crate::verify) fn turning_fault(
    lane: &[Point],
    turn_radius: f64,
    snap: f64,
) -> Option<Fault> {
    let mut points = lane.to_vec();
    points.dedup_by(|point, before| point.distance(*before) <= snap);
    let (mut heading, mut earned, mut least) = (0.0, 0.0, [f64::INFINITY; 2]);
    let (mut worst, mut place) = (tolerance::HEADING, None);
    for &[before, corner, after] in points.array_windows() {
        let (arriving, leaving) = (corner - before, after - corner);
        let turn = arriving.cross(leaving).atan2(arriving.dot(leaving));
        earned += before.distance(corner) / turn_radius;
        for (least, sign) in least.iter_mut().zip([1.0, -1.0]) {
            *least = least.min(sign * heading - earned);
            let excess = sign * (heading + turn) - earned - *least;
            if excess > worst {
                (worst, place) = (excess, Some(corner));
            }
        }
        heading += turn;
    }
    place.map(|at| {
        Fault::new(FaultKind::TurnsTooTightly, at, (worst - tolerance::HEADING) * turn_radius)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, line};

    #[test]
    fn chords_of_a_circle_pass_at_its_radius_and_fail_above_it() {
        let arc: Vec<Point> =
            (0..40).map(|step| Point::from_angle(-0.08 * f64::from(step)) * 3.0).collect();
        assert_eq!(turning_fault(&arc, 3.0, 0.0), None);
        assert!(turning_fault(&arc, 3.1, 0.0).is_some());
    }

    #[test]
    fn a_repeated_point_hides_no_corner() {
        let corner = line(&[[0.0, 0.0], [9.0, 0.0], [9.0, 0.0], [9.0, 9.0]]);
        let fault = turning_fault(&corner, 2.0, 0.0).unwrap();
        assert_eq!(fault.at, corner[1]);
        assert_near(fault.size, std::f64::consts::PI - 0.2, 1e-12);
    }
}
