//! A corner or an edge with its label, and the curve at one distance from it.
//!
//! For a feature that starts at `a`, with `q` its point nearest to `p`:
//!
//! ```text
//! value(p) = label + |p - q| - offset(a, q) - offset(q, p)
//! ```
//!
//! By arc length `s` from a point `p`, the level set of an edge with the unit direction `u` is the line
//! `p + s u`. That of a corner is the circle `a + rotate(p - a, -s / |p - a|)`.

use crate::geometry::{Point, Segment};
use crate::scene::{CornerId, Periods};

/// What a stretch of a level set keeps its distance from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct MapFeature {
    pub(super) corner: CornerId,
    /// The wall edge that starts at the corner, or the corner alone.
    pub(super) shape: Segment,
    /// The label at the corner.
    pub(super) label: f64,
}

impl MapFeature {
    pub(super) fn is_edge(&self) -> bool {
        self.shape.a != self.shape.b
    }

    /// Its number in `sample.frag`.
    pub(super) fn code(&self) -> usize {
        2 * self.corner.index() + usize::from(self.is_edge())
    }

    /// The value that it gives a point, if it sees that.
    pub(super) fn value(&self, p: Point, periods: &Periods) -> f64 {
        let foot = self.shape.nearest(p);
        self.label + foot.distance(p) - periods.along(self.shape.a, foot) - periods.along(foot, p)
    }

    /// The gradient of its value, at a point whose parent it is. It has length 1.
    pub(super) fn uphill(&self, p: Point) -> Point {
        if self.is_edge() { self.shape.vector().unit().left() } else { (p - self.shape.a).unit() }
    }

    /// The point that far on along the level set through `from`, with the feature on its right.
    pub(super) fn advance(&self, from: Point, length: f64) -> Point {
        let spoke = from - self.shape.a;
        if self.is_edge() {
            from + self.shape.vector().unit() * length
        } else {
            self.shape.a + spoke.rotated(-length / spoke.length())
        }
    }

    /// How far on along the level set through `from` it comes nearest to `p`. Negative if that is
    /// behind, or on a circle more than half a turn ahead.
    pub(super) fn run_to(&self, from: Point, p: Point) -> f64 {
        let spoke = from - self.shape.a;
        if self.is_edge() {
            (p - from).dot(self.shape.vector().unit())
        } else {
            (p - self.shape.a).angle_to(spoke) * spoke.length()
        }
    }

    /// A length along the level set through `from`, up to `most`, at which `height` is below zero,
    /// if there is one. `height` is a distance from `other` plus a constant, so it is least at the end or
    /// where the level set comes nearest to `other`. The end alone would not do: a circle can enter its
    /// neighbour and leave it again within one step.
    pub(super) fn dip(
        &self,
        from: Point,
        most: f64,
        other: Segment,
        height: impl Fn(Point) -> f64,
    ) -> Option<f64> {
        let nearest = [other.a, other.b, other.nearest(self.shape.a)].map(|p| self.run_to(from, p));
        let lengths =
            nearest.into_iter().filter(|length| (0.0..most).contains(length)).chain([most]);
        lengths.filter(|&length| height(self.advance(from, length)) < 0.0).reduce(f64::min)
    }
}

/// The last number from `low` to `high` at which `is_before` holds, by bisection.
pub(super) fn last_before(mut low: f64, mut high: f64, is_before: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        *(if is_before(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, FRAC_PI_3};

    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_circle_dips_into_its_neighbour_between_two_points_outside_it() {
        let at = |x: f64| Segment::new(Point::new(x, 0.0), Point::new(x, 0.0));
        let (own, top) = (
            MapFeature { corner: CornerId::new(0), shape: at(0.0), label: 0.0 },
            Point::new(0.0, 1.0),
        );
        let height = |p: Point| at(1.0).distance(p) - 1.0;
        let dip = own.dip(top, 3.0, at(1.0), height).unwrap();
        assert_near(dip, FRAC_PI_2, 1e-12);
        assert_near(
            last_before(0.0, dip, |length| height(own.advance(top, length)) >= 0.0),
            FRAC_PI_2 - FRAC_PI_3,
            1e-12,
        );
    }
}
