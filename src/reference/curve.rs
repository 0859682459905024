//! The lines and circles that level sets are made of.

use std::f64::consts::TAU;

use crate::geometry::Point;

/// The points at one distance from a generator, run through with the generator on the right.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Curve {
    Line { through: Point, normal: Point },
    Circle { centre: Point, radius: f64 },
}

impl Curve {
    pub(super) fn nearest(self, p: Point) -> Point {
        match self {
            Self::Line { through, normal } => p - normal * (p - through).dot(normal),
            Self::Circle { centre, radius } => centre + (p - centre).unit() * radius,
        }
    }

    pub(super) fn heading(self, p: Point) -> Point {
        match self {
            Self::Line { normal, .. } => normal.right(),
            Self::Circle { centre, .. } => (p - centre).unit().right(),
        }
    }

    /// The length of the curve from `p` on to `q`. Up to `slack` behind counts as behind.
    pub(super) fn run(self, p: Point, q: Point, slack: f64) -> f64 {
        match self {
            Self::Line { normal, .. } => (q - p).dot(normal.right()),
            Self::Circle { centre, radius } => {
                let length = (q - centre).angle_to(p - centre) * radius;
                if length < -slack { length + TAU * radius } else { length }
            }
        }
    }

    /// Where the curve crosses the line through `point` in the direction of its unit normal `out`.
    pub(super) fn passes(self, point: Point, out: Point) -> Option<Point> {
        match self {
            Self::Line { through, normal } => {
                let rate = normal.right().dot(out);
                (rate > 0.0).then(|| through + normal.right() * ((point - through).dot(out) / rate))
            }
            Self::Circle { centre, radius } => {
                let height = (point - centre).dot(out);
                let square = (radius - height) * (radius + height);
                (square > 0.0).then(|| centre + out * height + out.left() * square.sqrt())
            }
        }
    }

    /// Where the curve passes to the right of another, into the lower ground.
    pub(super) fn enters(self, other: Self) -> Option<Point> {
        match (self, other) {
            (_, Self::Line { through, normal }) => self.passes(through, -normal),
            (Self::Line { through, normal }, Self::Circle { .. }) => other.passes(through, normal),
            (Self::Circle { centre, radius }, Self::Circle { centre: far, radius: far_radius }) => {
                let gap = centre.distance(far);
                let out = (far - centre) / gap;
                let height = (gap + (radius - far_radius) * (radius + far_radius) / gap) / 2.0;
                self.passes(centre + out * height, out)
            }
        }
    }

    /// Whether the two are one curve, but for `margin` in a circle's radius.
    pub(super) fn is_same(self, other: Self, margin: f64) -> bool {
        match (self, other) {
            (Self::Circle { centre, radius }, Self::Circle { centre: far, radius: far_radius }) => {
                centre == far && (radius - far_radius).abs() <= margin
            }
            _ => self == other,
        }
    }
}
