//! Measures of open polylines and closed rings.

use super::{Point, Segment};

/// The segments of an open polyline.
pub(crate) fn segments(points: &[Point]) -> impl Iterator<Item = Segment> + '_ {
    points.windows(2).map(|pair| Segment::new(pair[0], pair[1]))
}

/// The segments of a ring, the closing one included.
pub(crate) fn ring_segments(ring: &[Point]) -> impl Iterator<Item = Segment> + '_ {
    (0..ring.len()).map(|i| Segment::new(ring[i], ring[(i + 1) % ring.len()]))
}

pub(crate) fn length(points: &[Point]) -> f64 {
    segments(points).fold(0.0, |sum, segment| sum + segment.length())
}

/// The area of a ring, positive if it runs counter-clockwise.
pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    ring_segments(ring).map(|s| (s.a - ring[0]).cross(s.b - ring[0])).sum::<f64>() / 2.0
}

/// Drops the points that the polyline can lose without moving by more than `accuracy`.
pub(crate) fn simplified(points: &[Point], accuracy: f64) -> Vec<Point> {
    use geo::Simplify;
    let line: geo::LineString = points.iter().map(|p| (p.x, p.y)).collect();
    line.simplify_idx(accuracy).into_iter().map(|i| points[i]).collect()
}

/// Adds the arc round `centre` that starts at `from` and turns by `sweep` radians.
///
/// The start is left out. No chord strays further than `sagitta` from the arc.
pub(crate) fn push_arc(
    points: &mut Vec<Point>,
    centre: Point,
    from: Point,
    sweep: f64,
    sagitta: f64,
) {
    let spoke = from - centre;
    let step = 2.0 * (1.0 - (sagitta / spoke.length()).min(0.25)).acos();
    let count = (sweep.abs() / step).ceil().max(1.0);
    points.extend((1..=count as usize).map(|i| centre + spoke.rotated(sweep * i as f64 / count)));
}

/// The point that far along a polyline, or its last.
pub(crate) fn point_at(points: &[Point], mut distance: f64) -> Point {
    for segment in segments(points) {
        if distance < segment.length() {
            return segment.at(distance / segment.length());
        }
        distance -= segment.length();
    }
    points[points.len() - 1]
}
