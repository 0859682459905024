//! The lags at which two discs on two lanes touch.
//!
//! Time is measured as distance travelled. If a disc sets out on one lane, and another sets out
//! `lag` later on a second, then when the first is `s` along, the second is `t = s - lag` along. So
//! the lags that collide are the values of `s - t` over the pairs of points that are too close: the
//! collision region of the two paths' coordination diagram, projected along its diagonal. For two
//! segments that region is an ellipse cut to a box. It is convex, so its projection is one interval.

use crate::geometry::{Bvh, Point, Segment, polyline};

/// The numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    pub(super) fn length(self) -> f64 {
        self.high - self.low
    }

    pub(super) fn shifted(self, by: f64) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }

    pub(super) fn grown(self, by: f64) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    pub(super) fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    pub(super) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

/// A polyline with its segments indexed by place.
#[derive(Clone, Debug)]
pub(crate) struct IndexedLine {
    pub(super) points: Vec<Point>,
    /// How far along each point is.
    marks: Vec<f64>,
    index: Bvh,
}

impl IndexedLine {
    pub(crate) fn new(mut points: Vec<Point>) -> Self {
        points.dedup();
        let index = Bvh::new(polyline::segments(&points).map(Segment::bounds), 4);
        Self { marks: polyline::marks(&points), points, index }
    }

    pub(crate) fn length(&self) -> f64 {
        self.marks[self.marks.len() - 1]
    }

    pub(super) fn segment(&self, number: usize) -> Segment {
        Segment::new(self.points[number], self.points[number + 1])
    }

    /// The numbers of the segments that may come within `reach` of `other`.
    pub(super) fn near(&self, other: Segment, reach: f64) -> impl Iterator<Item = usize> {
        self.index.search(move |_, rect| other.nears(rect, reach))
    }

    /// Whether some point of the two lines may be within `reach` of each other.
    pub(super) fn may_near(&self, other: &Self, reach: f64) -> bool {
        let roots = self.index.nodes.first().zip(other.index.nodes.first());
        roots.is_some_and(|(own, other)| own.rect.distance(other.rect) < reach)
    }

    /// The point that far along, or the last.
    pub(crate) fn point_at(&self, mark: f64) -> Point {
        let number = self.marks.partition_point(|&start| start <= mark).max(1) - 1;
        polyline::point_at(&self.points[number..], mark - self.marks[number])
    }

    /// The points that lie strictly between two marks.
    pub(super) fn between(&self, from: f64, to: f64) -> &[Point] {
        let first = self.marks.partition_point(|&mark| mark <= from);
        &self.points[first..self.marks.partition_point(|&mark| mark < to).max(first)]
    }

    /// The lags, in disjoint intervals in order, by which a disc on `other` may not follow one on
    /// this line if their centres are to stay `width` apart.
    pub(crate) fn colliding_lags(&self, other: &Self, width: f64) -> Vec<Interval> {
        let mut lags = Vec::new();
        for (own, &mark) in polyline::segments(&self.points).zip(&self.marks) {
            for number in other.near(own, width) {
                let found = segment_lags(own, other.segment(number), width);
                lags.extend(found.map(|lags| lags.shifted(mark - other.marks[number])));
            }
        }
        merged(lags)
    }

    /// Where the two lines cross, and the angle between their directions there.
    pub(super) fn crossings(&self, other: &Self) -> Vec<(Point, f64)> {
        let mut crossings = Vec::new();
        for own in polyline::segments(&self.points) {
            for theirs in other.near(own, 0.0).map(|number| other.segment(number)) {
                if separates(own, theirs) && separates(theirs, own) {
                    let angle = own.vector().angle_to(theirs.vector()).abs();
                    crossings.push((own.at(own.meet(theirs)), angle));
                }
            }
        }
        // Where lanes run on one line, rounding alone makes them cross.
        crossings.retain(|(at, angle)| {
            at.is_finite() && angle.sin() > crate::geometry::tolerance::PARALLEL
        });
        crossings
    }
}

/// Whether the ends of `other` are on two sides of the line. A point on the line counts as left of
/// it, so a crossing at a vertex counts once.
fn separates(line: Segment, other: Segment) -> bool {
    let [a, b] = [other.a, other.b].map(|p| crate::geometry::orientation(line.a, line.b, p) >= 0.0);
    a != b
}

/// The union of the intervals, as disjoint ones in order.
pub(super) fn merged(mut intervals: Vec<Interval>) -> Vec<Interval> {
    intervals.sort_unstable_by(|a, b| a.low.total_cmp(&b.low));
    intervals.dedup_by(|next, kept| {
        let overlaps = next.low <= kept.high;
        if overlaps {
            *kept = kept.hull(*next);
        }
        overlaps
    });
    intervals
}

/// The range of `lag = s - t` over the points `s` along `first` and `t` along `second` that are nearer than `width`.
/// With the unit directions `u` and `v`, and the offset `o` between the starts, those have
///
/// ```text
/// |o + s u - t v| = |o + lag u + t (u - v)| < width
/// ```
///
/// The range ends on a side of the box of `s` and `t`, or where the ellipse is tangent to a line of constant lag.
/// There, with `e = (u - v) / |u - v|`,
///
/// ```text
/// (o + lag u) × e = ±width,    t = -(o + lag u)·e / |u - v|
/// ```
///
/// If `u = v` there is no such point, and the sides decide.
fn segment_lags(first: Segment, second: Segment, width: f64) -> Option<Interval> {
    let (first_length, second_length) = (first.length(), second.length());
    let on_sides = [
        chord(first, second.a, width),
        chord(first, second.b, width).map(|s| s.shifted(-second_length)),
        chord(second, first.a, width).map(Interval::negated),
        chord(second, first.b, width).map(|t| t.negated().shifted(first_length)),
    ];
    // At a fixed lag, one disc moves past the other along `u - v`, and misses it by a cross product.
    let (u, v, offset) = (first.vector().unit(), second.vector().unit(), first.a - second.a);
    let (relative, closing_speed) = ((u - v).unit(), (u - v).length());
    let tangents = [-width, width].map(|miss| {
        let lag = (miss - offset.cross(relative)) / u.cross(relative);
        let t = -(offset + u * lag).dot(relative) / closing_speed;
        ((0.0..=second_length).contains(&t) && (0.0..=first_length).contains(&(t + lag)))
            .then_some(Interval { low: lag, high: lag })
    });
    on_sides.into_iter().chain(tangents).flatten().reduce(Interval::hull)
}

/// The stretch of the segment, as distances along it, that is nearer than `radius` to `centre`.
fn chord(segment: Segment, centre: Point, radius: f64) -> Option<Interval> {
    let (direction, offset) = (segment.vector().unit(), centre - segment.a);
    let (along, aside) = (direction.dot(offset), direction.cross(offset));
    let half = (aside.abs() < radius).then(|| (radius * radius - aside * aside).sqrt())?;
    let (low, high) = ((along - half).max(0.0), (along + half).min(segment.length()));
    (low < high).then_some(Interval { low, high })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, SQRT_2};

    use super::*;

    fn line(points: &[[f64; 2]]) -> IndexedLine {
        IndexedLine::new(points.iter().map(|&p| p.into()).collect())
    }

    #[track_caller]
    fn assert_lags(first: &IndexedLine, second: &IndexedLine, low: f64, high: f64) {
        let lags = first.colliding_lags(second, 1.0);
        assert_eq!(lags.len(), 1, "{lags:?}");
        assert!((lags[0].low - low).abs() + (lags[0].high - high).abs() < 1e-9, "{lags:?}");
    }

    #[test]
    fn a_square_crossing_takes_the_square_root_of_two_each_way() {
        let (east, north) = (line(&[[-7.0, 0.0], [5.0, 0.0]]), line(&[[0.0, -4.0], [0.0, 5.0]]));
        assert_lags(&east, &north, 3.0 - SQRT_2, 3.0 + SQRT_2);
        assert_eq!(east.crossings(&north), [(Point::default(), FRAC_PI_2)]);
    }

    #[test]
    fn an_oblique_crossing_takes_the_secant_of_half_its_angle() {
        for angle in [0.4, 1.0, 2.0, 2.7] {
            let end = Point::from_angle(angle) * 20.0;
            let (flat, half) = (line(&[[-20.0, 0.0], [20.0, 0.0]]), 1.0 / (angle / 2.0).cos());
            assert_lags(&flat, &IndexedLine::new(vec![-end, end]), -half, half);
        }
    }

    #[test]
    fn opposed_discs_on_one_lane_wait_for_its_whole_length() {
        let (out, back) =
            (line(&[[0.0, 0.0], [2.0, 0.0], [9.0, 0.0]]), line(&[[9.0, 0.0], [0.0, 0.0]]));
        assert_lags(&out, &back, -9.0, 9.0);
    }

    #[test]
    fn parallel_lanes_collide_only_if_nearer_than_a_width() {
        let lane = line(&[[0.0, 0.0], [9.0, 0.0]]);
        assert_lags(&lane, &line(&[[0.0, 0.8], [9.0, 0.8]]), -0.6, 0.6);
        assert_eq!(lane.colliding_lags(&line(&[[9.0, 1.0], [0.0, 1.0]]), 1.0), []);
    }

    #[test]
    fn a_crossing_at_a_vertex_counts_once() {
        let bent = line(&[[0.0, -1.0], [0.0, 0.0], [1.0, 1.0]]);
        assert_eq!(line(&[[-3.0, 0.0], [3.0, 0.0]]).crossings(&bent).len(), 1);
    }
}
