//! An axis-aligned box.

use super::Point;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Rect {
    /// The lower left corner.
    pub min: Point,
    /// The upper right corner.
    pub max: Point,
}

impl Rect {
    /// The box that holds nothing, and that changes no union.
    pub(crate) const EMPTY: Self = Self {
        min: Point::new(f64::INFINITY, f64::INFINITY),
        max: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    /// The smallest box that holds all the points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, |rect, p| rect.union(Self { min: p, max: p }))
    }

    /// The distance between opposite corners.
    #[inline]
    pub fn diagonal(self) -> f64 {
        self.size().length()
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            min: Point::new(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: Point::new(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    #[inline]
    pub(crate) fn grown(self, margin: f64) -> Self {
        let margin = Point::new(margin, margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    #[inline]
    pub(crate) fn size(self) -> Point {
        self.max - self.min
    }

    #[inline]
    pub(crate) fn centre(self) -> Point {
        self.min.lerp(self.max, 0.5)
    }

    /// The corners, counter-clockwise from the lower left.
    pub(crate) fn corners(self) -> [Point; 4] {
        let Self { min, max } = self;
        [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)]
    }

    #[inline]
    pub(crate) fn contains(self, p: Point) -> bool {
        self.touches(Self { min: p, max: p })
    }

    #[inline]
    pub(crate) fn touches(self, other: Self) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }

    /// The least distance between a point of each box.
    #[inline]
    pub(crate) fn distance(self, other: Self) -> f64 {
        self.square_distance(other).sqrt()
    }

    #[inline]
    pub(crate) fn square_distance(self, other: Self) -> f64 {
        let x = (self.min.x - other.max.x).max(other.min.x - self.max.x).max(0.0);
        let y = (self.min.y - other.max.y).max(other.min.y - self.max.y).max(0.0);
        x * x + y * y
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::rect;

    #[test]
    fn boxes_are_as_far_apart_as_their_nearest_corners_or_sides() {
        let own = rect(1.0, 2.0, 3.0, 5.0);
        for (other, distance) in
            [(rect(6.0, 9.0, 7.0, 11.0), 5.0), (rect(2.0, -3.0, 9.0, 0.5), 1.5)]
        {
            assert_eq!((own.distance(other), other.distance(own)), (distance, distance));
            assert!(!own.touches(other) && !other.touches(own));
        }
        assert!(own.touches(rect(3.0, 5.0, 4.0, 6.0)) && own.contains(own.min));
        assert_eq!(own.distance(own.grown(1.0)), 0.0);
    }
}
