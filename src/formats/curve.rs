//! Curves as chords that stray from them by at most [`tolerance::CHORD`] of their radius.

use std::f64::consts::TAU;

use crate::Point;
use crate::geometry::{Segment, tolerance};

/// How often a stretch of a smooth curve may be halved. It stops the search at a cusp.
const MOST_HALVINGS: u32 = 10;

/// The angle of an arc whose chord strays by [`tolerance::CHORD`] of the radius: the sagitta is
/// `radius * angle² / 8`.
fn chord_angle() -> f64 {
    (8.0 * tolerance::CHORD).sqrt()
}

/// How many chords stand for an arc of that angle. A shallow arc gets more than its radius asks
/// for, since that radius may be far larger than the plan. The number is even, so that the middle of
/// the arc is a vertex.
fn chord_count(sweep: f64) -> usize {
    let sweep = sweep.abs().min(TAU);
    let count = (sweep.max(sweep.sqrt()) / chord_angle()).ceil() as usize;
    count.max(1).next_multiple_of(2)
}

/// The arc of the unit circle from the angle `start` through `sweep` radians, with both its ends.
pub(super) fn unit_arc(start: f64, sweep: f64) -> impl Iterator<Item = Point> {
    let count = chord_count(sweep);
    (0..=count).map(move |i| Point::from_angle(start + sweep * i as f64 / count as f64))
}

/// Adds the arc from `from` to `to` that turns left by `sweep` radians. The start is left out.
pub(super) fn push_arc(points: &mut Vec<Point>, from: Point, to: Point, sweep: f64) {
    if sweep.abs() > tolerance::TIE && from != to {
        // Each point is placed from the chord, since the centre of a shallow arc is ill-conditioned.
        let (count, half) = (chord_count(sweep), sweep / 2.0);
        points.extend((1..count).map(|i| {
            let part = half * i as f64 / count as f64;
            from + (to - from).rotated(part - half) * (part.sin() / half.sin())
        }));
    }
    points.push(to);
}

/// Adds the arc from `from` through `via` to `to`, without its start. If the ends are one point it
/// is a full circle, with `via` opposite them.
pub(super) fn push_arc_through(points: &mut Vec<Point>, from: Point, via: Point, to: Point) {
    let (first, second) = (via - from, to - via);
    if from.distance(to) <= tolerance::SNAP * first.length() {
        push_arc(points, from, via, TAU / 2.0);
        push_arc(points, via, to, TAU / 2.0);
    } else if first.unit().cross(second.unit()).abs() <= tolerance::TIE {
        points.extend([via, to]);
    } else {
        push_arc(points, from, to, 2.0 * first.angle_to(second));
    }
}

/// Adds a smooth curve between two values of its parameter, without its start.
pub(super) fn push_smooth(points: &mut Vec<Point>, curve: &impl Fn(f64) -> Point, span: [f64; 2]) {
    push_halves(points, curve, span, MOST_HALVINGS);
}

fn push_halves(
    points: &mut Vec<Point>,
    curve: &impl Fn(f64) -> Point,
    [start, end]: [f64; 2],
    halvings: u32,
) {
    let chord = Segment::new(curve(start), curve(end));
    let allowed = chord.length() * chord_angle() / 8.0;
    // The middle alone would miss an S-bend.
    let strays = [0.25, 0.5, 0.75]
        .into_iter()
        .any(|share| chord.distance(curve(start + share * (end - start))) > allowed);
    if strays && halvings > 0 {
        let middle = start.midpoint(end);
        push_halves(points, curve, [start, middle], halvings - 1);
        push_halves(points, curve, [middle, end], halvings - 1);
    } else {
        points.push(chord.b);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::polyline;

    /// Asserts that the vertices lie on the unit circle and the chords close inside it.
    fn assert_follows_unit_circle(points: &[Point], angle: f64) {
        for chord in polyline::segments(points) {
            assert!((chord.b.length() - 1.0).abs() < 1e-12);
            assert!(1.0 - chord.at(0.5).length() <= tolerance::CHORD);
        }
        assert!((polyline::length(points) / angle - 1.0).abs() < tolerance::CHORD);
    }

    #[test]
    fn three_points_give_their_arc_whichever_way_it_turns() {
        for angles in [[0.0, 0.1, 0.3], [1.0, 0.5, -4.0], [0.0, TAU / 2.0, TAU]] {
            let [from, via, to] = angles.map(Point::from_angle);
            let mut points = vec![from];
            push_arc_through(&mut points, from, via, to);
            assert_follows_unit_circle(&points, (angles[2] - angles[0]).abs());
        }
    }

    #[test]
    fn three_points_in_a_row_stay_straight() {
        let ([from, via, to], mut points) = ([0.0, 3.0, 2.0].map(|x| Point::new(x, x)), Vec::new());
        push_arc_through(&mut points, from, via, to);
        assert_eq!(points, [via, to]);
    }

    #[test]
    fn a_smooth_curve_is_as_exact_as_an_arc() {
        let mut points = vec![Point::new(1.0, 0.0)];
        push_smooth(&mut points, &Point::from_angle, [0.0, 5.0]);
        assert_follows_unit_circle(&points, 5.0);
    }
}
