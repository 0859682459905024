//! A directed line segment.

use super::{Point, Rect, orientation};

/// The segment from `a` to `b`. The two may be the same point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    pub(crate) a: Point,
    pub(crate) b: Point,
}

impl Segment {
    pub(crate) const fn new(a: Point, b: Point) -> Self {
        Self { a, b }
    }

    pub(crate) fn vector(self) -> Point {
        self.b - self.a
    }

    pub(crate) fn length(self) -> f64 {
        self.vector().length()
    }

    /// The point a fraction `t` of the way along.
    pub(crate) fn at(self, t: f64) -> Point {
        self.a.lerp(self.b, t)
    }

    pub(crate) fn bounds(self) -> Rect {
        Rect::around([self.a, self.b])
    }

    /// How far along the line the foot of `p` lies, as a fraction that may leave `0..=1`.
    pub(crate) fn project(self, p: Point) -> f64 {
        let v = self.vector();
        let square = v.dot(v);
        if square > 0.0 { (p - self.a).dot(v) / square } else { 0.0 }
    }

    /// The point of the segment nearest to `p`. An end is returned exactly.
    pub(crate) fn nearest(self, p: Point) -> Point {
        match self.project(p) {
            t if t <= 0.0 => self.a,
            t if t >= 1.0 => self.b,
            t => self.at(t),
        }
    }

    pub(crate) fn distance(self, p: Point) -> f64 {
        self.nearest(p).distance(p)
    }

    /// Whether the two cross at a point inside both. Touching is not crossing. Exact.
    pub(crate) fn crosses(self, other: Self) -> bool {
        let splits = |s: Self, t: Self| {
            let (a, b) = (orientation(s.a, s.b, t.a), orientation(s.a, s.b, t.b));
            (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
        };
        splits(self, other) && splits(other, self)
    }

    /// How far along `self` the two lines meet, as a fraction. Not finite if they are parallel.
    pub(crate) fn meet(self, other: Self) -> f64 {
        (other.a - self.a).cross(other.vector()) / self.vector().cross(other.vector())
    }

    /// The shortest segment from `self` to `other`.
    pub(crate) fn bridge(self, other: Self) -> Self {
        if self.crosses(other) {
            let p = self.at(self.meet(other));
            return Self::new(p, p);
        }
        let square = |s: Self| s.vector().dot(s.vector());
        [
            Self::new(self.b, other.nearest(self.b)),
            Self::new(self.nearest(other.a), other.a),
            Self::new(self.nearest(other.b), other.b),
        ]
        .into_iter()
        .fold(Self::new(self.a, other.nearest(self.a)), |best, s| {
            if square(s) < square(best) { s } else { best }
        })
    }

    /// Whether the segment comes within about `margin` of the box. Never wrongly `false`.
    pub(crate) fn nears(self, rect: Rect, margin: f64) -> bool {
        let rect = rect.grown(margin);
        let (v, half) = (self.vector(), rect.size() * 0.5);
        let reach = v.x.abs() * half.y + v.y.abs() * half.x;
        rect.touches(self.bounds()) && v.cross(rect.centre() - self.a).abs() <= reach
    }
}
