//! A point of the plane, which also serves as a vector.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

/// A point of the plane, or a vector. In JSON it is `[x, y]`.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Serialize,
    Deserialize,
    bytemuck::Pod,
    bytemuck::Zeroable,
)]
#[serde(from = "[f64; 2]", into = "[f64; 2]")]
#[repr(C)]
pub struct Point {
    /// Towards the right, or the longitude.
    pub x: f64,
    /// Upwards, or the latitude.
    pub y: f64,
}

impl Point {
    /// The point `(x, y)`.
    #[inline]
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The straight-line distance to `other`.
    #[inline]
    pub fn distance(self, other: Self) -> f64 {
        (self - other).length()
    }

    /// The unit vector at `angle` radians, counter-clockwise from the x axis.
    pub(crate) fn from_angle(angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self::new(cos, sin)
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Positive if `other` points to the left of `self`.
    #[inline]
    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    #[inline]
    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The same direction at length one. Zero stays zero.
    #[inline]
    pub(crate) fn unit(self) -> Self {
        let length = self.length();
        if length > 0.0 { self / length } else { self }
    }

    /// Turned a quarter turn counter-clockwise.
    #[inline]
    pub(crate) fn left(self) -> Self {
        Self::new(-self.y, self.x)
    }

    /// Turned a quarter turn clockwise.
    #[inline]
    pub(crate) fn right(self) -> Self {
        Self::new(self.y, -self.x)
    }

    /// Turned counter-clockwise by `angle` radians.
    pub(crate) fn rotated(self, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        self * cos + self.left() * sin
    }

    pub(crate) fn angle(self) -> f64 {
        self.y.atan2(self.x)
    }

    /// The angle in `(-π, π]` that turns `self` towards `other`.
    pub(crate) fn angle_to(self, other: Self) -> f64 {
        self.cross(other).atan2(self.dot(other))
    }

    #[inline]
    pub(crate) fn lerp(self, other: Self, t: f64) -> Self {
        self + (other - self) * t
    }

    #[inline]
    pub(crate) fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
}

/// Positive if `c` is left of the line from `a` to `b`, and zero if on it. The sign is exact.
pub(crate) fn orientation(a: Point, b: Point, c: Point) -> f64 {
    let coord = |p: Point| robust::Coord { x: p.x, y: p.y };
    robust::orient2d(coord(a), coord(b), coord(c))
}

impl Add for Point {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl Div<f64> for Point {
    type Output = Self;
    #[inline]
    fn div(self, divisor: f64) -> Self {
        Self::new(self.x / divisor, self.y / divisor)
    }
}

impl Neg for Point {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y)
    }
}

impl From<[f64; 2]> for Point {
    #[inline]
    fn from([x, y]: [f64; 2]) -> Self {
        Self::new(x, y)
    }
}

impl From<Point> for [f64; 2] {
    #[inline]
    fn from(point: Point) -> Self {
        [point.x, point.y]
    }
}

/// `(x, y)` to seven decimals, which is a centimetre in degrees.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |value: f64| (value * 1e7).round() / 1e7 + 0.0;
        write!(f, "({}, {})", short(self.x), short(self.y))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn orientation_is_exact_where_a_cross_product_rounds_to_zero() {
        let (a, b) = (Point::new(12.0, 12.0), Point::new(24.0, 24.0));
        let above = Point::new(0.5, 0.5_f64.next_up());
        assert_eq!((a - above).cross(b - above), 0.0);
        assert!(orientation(above, a, b) > 0.0 && orientation(above, b, a) < 0.0);
        assert_eq!(orientation(Point::new(0.5, 0.5), a, b), 0.0);
    }

    #[test]
    fn turns_are_counter_clockwise() {
        let (v, turned) = (Point::new(3.0, 4.0), Point::new(-4.0, 3.0));
        assert_eq!(
            (v.left(), v.right(), v.cross(turned), v.dot(turned)),
            (turned, -turned, 25.0, 0.0)
        );
        assert!(v.rotated(FRAC_PI_2).distance(turned) < 1e-15);
        assert_eq!((v.angle_to(turned), turned.angle_to(v)), (FRAC_PI_2, -FRAC_PI_2));
        assert_eq!((v.unit(), Point::default().unit()), (Point::new(0.6, 0.8), Point::default()));
    }

    #[test]
    fn a_point_is_finite_only_if_both_coordinates_are() {
        let points = [[1.0, 2.0], [f64::NAN, 2.0], [1.0, f64::INFINITY]].map(Point::from);
        assert_eq!(points.map(Point::is_finite), [true, false, false]);
    }

    #[test]
    fn a_point_is_shown_to_seven_decimals_with_no_negative_zero() {
        assert_eq!(Point::new(1.234_567_89, -1e-9).to_string(), "(1.2345679, 0)");
    }
}
