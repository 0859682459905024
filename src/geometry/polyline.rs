//! Measures of open polylines and closed rings.

use std::f64::consts::FRAC_PI_2;

use super::{Point, Segment, tolerance};

/// The points of an open polyline, in order.
pub(crate) type Polyline = Vec<Point>;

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

/// The distance from a point to the polyline.
pub(crate) fn distance(points: &[Point], p: Point) -> f64 {
    segments(points).map(|segment| segment.distance(p)).fold(f64::INFINITY, f64::min)
}

/// The lengths of the polylines added up.
pub(crate) fn total_length(lines: &[Vec<Point>]) -> f64 {
    lines.iter().fold(0.0, |sum, line| sum + length(line))
}

/// How far along the polyline each of its points is.
pub(crate) fn marks(points: &[Point]) -> Vec<f64> {
    let ends = segments(points).scan(0.0, |sum, segment| {
        *sum += segment.length();
        Some(*sum)
    });
    [0.0].into_iter().chain(ends).collect()
}

/// The area of a ring, positive if it runs counter-clockwise.
pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    ring_segments(ring).map(|s| (s.a - ring[0]).cross(s.b - ring[0])).sum::<f64>() / 2.0
}

/// The two parts of a triangle that is cut at the middle of its longest side.
pub(crate) fn halves(mut triangle: [Point; 3]) -> [[Point; 3]; 2] {
    let length = |side: usize| triangle[side].distance(triangle[(side + 1) % 3]);
    let longest = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b)));
    triangle.rotate_left(longest.unwrap_or(0));
    let [a, b, c] = triangle;
    [[a, a.lerp(b, 0.5), c], [a.lerp(b, 0.5), b, c]]
}

/// Drops the points that the polyline can lose without moving by more than `accuracy`.
pub(crate) fn simplified(points: &[Point], accuracy: f64) -> Vec<Point> {
    use geo::Simplify;
    // Most points are on arcs and plainly needed. Only the stretches between those are searched.
    let is_needed = |&i: &usize| {
        i + 1 == points.len()
            || Segment::new(points[i - 1], points[i + 1]).distance(points[i]) > 4.0 * accuracy
    };
    let (mut kept, mut start) = (Vec::with_capacity(points.len()), 0);
    kept.extend(points.first());
    for end in (1..points.len()).filter(is_needed) {
        if end > start + 1 {
            let line: geo::LineString = points[start..=end].iter().map(|p| (p.x, p.y)).collect();
            kept.extend(line.simplify_idx(accuracy)[1..].iter().map(|&i| points[start + i]));
        } else {
            kept.push(points[end]);
        }
        start = end;
    }
    kept
}

/// The polyline with more points, so that no segment is longer than `longest`.
pub(crate) fn subdivided(points: &[Point], longest: f64) -> Vec<Point> {
    let parts = segments(points).flat_map(|segment| {
        let count = (segment.length() / longest).ceil();
        (1..count as usize).map(move |part| segment.at(part as f64 / count)).chain([segment.b])
    });
    points.first().copied().into_iter().chain(parts).collect()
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

/// How far before and after the corner `b` an arc of that radius touches the two edges: `radius tan(φ / 2)`,
/// where `φ` is the turn at `b`.
pub(crate) fn tangent_length([a, b, c]: [Point; 3], radius: f64) -> f64 {
    radius * ((b - a).angle_to(c - b).abs() / 2.0).tan()
}

/// That arc, in equal chords that each span at most `step` radians.
pub(crate) fn fillet([a, b, c]: [Point; 3], radius: f64, step: f64) -> Vec<Point> {
    let (heading, turn) = ((b - a).unit(), (b - a).angle_to(c - b));
    let start = b - heading * tangent_length([a, b, c], radius);
    let (spoke, count) =
        (heading.right() * radius.copysign(turn), (turn.abs() / step).ceil().max(1.0));
    (0..=count as usize).map(|i| start + (spoke.rotated(turn * i as f64 / count) - spoke)).collect()
}

/// A circle as a ring of chords, with a corner on each axis.
pub(crate) fn circle(centre: Point, radius: f64) -> Vec<Point> {
    let mut ring = Vec::new();
    for (x, y) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
        let from = centre + Point::new(x, y) * radius;
        ring.push(from);
        push_arc(&mut ring, centre, from, FRAC_PI_2, tolerance::CHORD * radius);
        ring.pop();
    }
    ring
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, line};

    #[test]
    fn a_right_triangle_has_its_area_and_its_marks() {
        let triangle = line(&[[1.0, 1.0], [5.0, 1.0], [5.0, 4.0]]);
        assert_eq!((signed_area(&triangle), marks(&triangle)), (6.0, vec![0.0, 4.0, 7.0]));
        assert_eq!(
            [5.5, 9.0].map(|mark| point_at(&triangle, mark)),
            [Point::new(5.0, 2.5), triangle[2]]
        );
        assert_eq!(distance(&triangle, Point::new(7.0, 3.0)), 2.0);
    }

    #[test]
    fn an_arc_has_the_fewest_chords_that_keep_its_sagitta() {
        // A chord over 30 degrees of a circle of radius 2 strays by 0.068.
        for (sagitta, count) in [(0.069, 3), (0.068, 4)] {
            let mut points = Vec::new();
            push_arc(&mut points, Point::new(1.0, 1.0), Point::new(3.0, 1.0), -FRAC_PI_2, sagitta);
            assert_eq!(points.len(), count);
            assert_near(points[count - 1].distance(Point::new(1.0, -1.0)), 0.0, 1e-15);
        }
    }

    #[test]
    fn a_fillet_of_a_right_turn_touches_both_edges() {
        let arc = fillet([[0.0, 0.0], [5.0, 0.0], [5.0, -5.0]].map(Point::from), 2.0, 0.1);
        assert_near(arc[0].distance(Point::new(3.0, 0.0)), 0.0, 1e-12);
        assert_near(arc[16].distance(Point::new(5.0, -2.0)), 0.0, 1e-12);
    }

    #[test]
    fn simplifying_keeps_what_is_further_off_than_the_accuracy() {
        let points =
            line(&[[0.0, 0.0], [1.0, 0.05], [2.0, 0.0], [3.0, 0.3], [4.0, 0.0], [4.0, 5.0]]);
        assert_eq!(simplified(&points, 0.1), [&points[..1], &points[2..]].concat());
    }
}
