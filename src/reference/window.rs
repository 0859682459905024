//! A window: the stretch of a mesh edge that one generator's rays pass through.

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

    /// How far from `from`, in the unit direction `along`, going straight from `from` stays shorter
    /// than the generator's rays when it starts with a `lead`. The lead only shrinks on the way.
    pub(super) fn beaten_until(&self, from: Point, along: Point, lead: f64) -> f64 {
        let offset = self.origin - from;
        let (numerator, denominator) = match self.normal {
            None if offset.length() + lead <= 0.0 => return 0.0,
            None => (offset.dot(offset) - lead * lead, 2.0 * (offset.dot(along) - lead)),
            Some(normal) if lead <= offset.dot(normal) => return 0.0,
            Some(normal) => (lead - offset.dot(normal), 1.0 - along.dot(normal)),
        };
        if denominator > 0.0 { numerator / denominator } else { f64::INFINITY }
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
