//! A window: the stretch of a mesh edge that one generator's rays pass through.
//!
//! Windows are those of Mitchell, Mount and Papadimitriou ("The discrete geodesic problem"), with
//! beams from edges as well as cones from points. This file has their geometry: where a ray meets an
//! edge, and up to where another way is shorter. `wave` decides what becomes of them.

use crate::geometry::{Point, Segment};
use crate::scene::CornerId;

/// A point that sends out a cone of rays, or a boundary edge that sends out a parallel beam.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Generator {
    /// The point, or the start of the edge.
    pub(super) origin: Point,
    /// The direction of a beam's rays.
    pub(super) normal: Option<Point>,
    /// The corner at `origin`. With none, the generator is a point that was asked about.
    pub(super) corner: Option<CornerId>,
}

impl Generator {
    /// The length of the ray that reaches `p`.
    pub(super) fn distance(&self, p: Point) -> f64 {
        self.normal.map_or_else(|| p.distance(self.origin), |normal| (p - self.origin).dot(normal))
    }

    /// The direction of the ray through `p`, at any length.
    pub(super) fn ray(&self, p: Point) -> Point {
        self.normal.unwrap_or(p - self.origin)
    }

    /// Where the ray through `p` starts.
    pub(super) fn foot(&self, p: Point) -> Point {
        self.normal.map_or(self.origin, |normal| {
            self.origin + normal.right() * (p - self.origin).dot(normal.right())
        })
    }

    /// The point of the segment that is nearest along a ray.
    pub(super) fn nearest(&self, segment: Segment) -> Point {
        match self.normal {
            None => segment.nearest(self.origin),
            Some(normal) if segment.vector().dot(normal) < 0.0 => segment.b,
            Some(_) => segment.a,
        }
    }

    /// How far along the segment the ray through `p` meets it, as a fraction. `fallback` is for a
    /// ray that runs beside it or the wrong way.
    pub(super) fn project(&self, p: Point, onto: Segment, fallback: f64) -> f64 {
        let ray = self.ray(p);
        let across = onto.vector().cross(ray);
        if across > 0.0 { ((p - onto.a).cross(ray) / across).clamp(0.0, 1.0) } else { fallback }
    }

    /// For what share of an edge of that length going straight from its start stays shorter than
    /// the generator's rays, whose label is `lead` above the value there. The straight way grows at
    /// rate 1 and the rays' value no faster, so the two cross at most once.
    pub(super) fn dominated_until(&self, edge: Segment, length: f64, lead: f64) -> f64 {
        let (offset, along) = (self.origin - edge.a, edge.vector());
        let (numerator, denominator) = match self.normal {
            None if lead <= 0.0 && offset.dot(offset) <= lead * lead => return 0.0,
            None => (offset.dot(offset) - lead * lead, 2.0 * (offset.dot(along) - lead * length)),
            Some(normal) if lead <= offset.dot(normal) => return 0.0,
            Some(normal) => (lead - offset.dot(normal), length - along.dot(normal)),
        };
        if denominator > 0.0 { numerator / denominator } else { f64::INFINITY }
    }
}

/// A generator with its label, seen along one edge of the mesh: its value at the distance `s` from
/// the edge's origin is `line.0 + line.1 * s`, plus for a cone the distance to its apex.
#[derive(Clone, Copy)]
pub(super) struct Profile {
    line: (f64, f64),
    /// Where the apex is, along the edge and off it.
    apex: Option<Point>,
}

impl Profile {
    /// `direction` is the unit vector along the edge that starts at `origin`.
    pub(super) fn new(generator: &Generator, label: f64, origin: Point, direction: Point) -> Self {
        let offset = generator.origin - origin;
        match generator.normal {
            Some(normal) => {
                Self { line: (label - offset.dot(normal), direction.dot(normal)), apex: None }
            }
            None => Self {
                line: (label, 0.0),
                apex: Some(Point::new(offset.dot(direction), offset.cross(direction))),
            },
        }
    }

    fn at(self, s: f64) -> f64 {
        self.line.0
            + self.line.1 * s
            + self.apex.map_or(0.0, |apex| apex.distance(Point::new(s, 0.0)))
    }

    /// The places where the two can be equal. Squaring adds some where they are not.
    fn meetings(self, other: Self) -> [f64; 2] {
        let (gap, slope) = (self.line.0 - other.line.0, self.line.1 - other.line.1);
        // Each case comes to: (u + v s)^2 = w |apex - (s, 0)|^2.
        let (u, v, w, apex) = match (self.apex, other.apex) {
            (None, None) => return [-gap / slope; 2],
            (Some(apex), None) | (None, Some(apex)) => (gap, slope, 1.0, apex),
            (Some(p), Some(q)) => {
                (p.dot(p) - q.dot(q) - gap * gap, 2.0 * (q.x - p.x), 4.0 * gap * gap, q)
            }
        };
        let (square, at_apex) = (v * v - w, u + v * apex.x);
        let root = (w * (at_apex * at_apex + square * apex.y * apex.y)).sqrt();
        [-root, root].map(|root| apex.x + (root - at_apex * v) / square)
    }

    /// How far from `from` towards `to` a window that overlaps it stays lower by more than `margin`.
    pub(super) fn dominated_until(self, other: Self, from: f64, to: f64, margin: f64) -> f64 {
        let raised = Self { line: (other.line.0 + 2.0 * margin, other.line.1), ..other };
        if self.at(from) <= raised.at(from) {
            return from;
        }
        let end = self
            .meetings(raised)
            .into_iter()
            .fold(to, |end, s| if (s - from) * (end - s) > 0.0 { s } else { end });
        // A root that has lost its digits is not trusted.
        let is_dominated = |s: f64| self.at(s) > other.at(s) + margin;
        if is_dominated(end) && is_dominated((from + end) / 2.0) { end } else { from }
    }
}

/// The rays of one generator between two of them, within one triangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) triangle: u32,
    pub(super) generator: u32,
    /// The generator's label, on the sheet of the triangle's first vertex.
    pub(super) base: f64,
    /// From a point of the leftmost ray to a point of the rightmost, looking along the rays.
    pub(super) span: Segment,
}

impl Piece {
    /// A point of each bounding ray, and the unit normal there that points out of the piece.
    pub(super) fn sides(&self, generator: &Generator) -> [(Point, Point); 2] {
        let Segment { a, b } = self.span;
        [(a, generator.ray(a).unit().left()), (b, generator.ray(b).unit().right())]
    }

    /// How far `p` lies outside the bounding rays. Negative between them.
    pub(super) fn outside(&self, generator: &Generator, p: Point) -> f64 {
        let [left, right] = self.sides(generator).map(|(through, out)| (p - through).dot(out));
        left.max(right)
    }
}

/// The point a fraction `t` along the segment. Its end is returned exactly.
pub(super) fn along(segment: Segment, t: f64) -> Point {
    if t == 1.0 { segment.b } else { segment.at(t) }
}

/// A number that grows from 0 to 4 with the counter-clockwise angle from `start` to `v`.
pub(super) fn pseudo_angle(start: Point, v: Point) -> f64 {
    let (x, y) = (start.dot(v), start.cross(v));
    let share = x / (x.abs() + y.abs());
    if y >= 0.0 { 1.0 - share } else { 3.0 + share }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    const EDGE: Segment = Segment { a: Point::new(0.0, 0.0), b: Point::new(10.0, 0.0) };

    fn cone(x: f64, y: f64) -> Generator {
        Generator { origin: Point::new(x, y), normal: None, corner: None }
    }

    fn beam(x: f64, y: f64, normal: Point) -> Generator {
        Generator { normal: Some(normal), ..cone(x, y) }
    }

    #[test]
    fn a_ray_is_clipped_to_the_edge_that_it_meets() {
        let share = |x| cone(2.0, -2.0).project(Point::new(x, -1.0), EDGE, f64::NAN);
        assert_eq!([0.0, 3.0, 9.0].map(share), [0.0, 0.4, 1.0]);
        assert_eq!(beam(0.0, 1.0, Point::new(0.0, -1.0)).project(EDGE.b, EDGE, 0.5), 0.5);
    }

    #[test]
    fn the_way_along_an_edge_wins_until_the_rays_have_caught_up() {
        // At x = 4 the cone gives -1 + 5, and the beam 1 + 3.
        assert_near(cone(8.0, -3.0).dominated_until(EDGE, 10.0, -1.0), 0.4, 1e-15);
        assert_near(
            beam(0.0, -3.0, Point::new(0.0, 1.0)).dominated_until(EDGE, 10.0, 1.0),
            0.4,
            1e-15,
        );
        assert_eq!(cone(4.0, -3.0).dominated_until(EDGE, 10.0, -5.0), 0.0);
        assert_eq!(cone(-4.0, -3.0).dominated_until(EDGE, 10.0, 0.0), f64::INFINITY);
    }

    #[test]
    fn two_cones_with_one_label_meet_on_their_bisector() {
        let profile = |x| Profile::new(&cone(x, -1.0), 0.0, EDGE.a, Point::new(1.0, 0.0));
        assert_near(profile(5.0).dominated_until(profile(1.0), 0.0, 10.0, 1e-9), 3.0, 1e-6);
        assert_eq!(profile(1.0).dominated_until(profile(5.0), 0.0, 10.0, 1e-9), 0.0);
    }
}
