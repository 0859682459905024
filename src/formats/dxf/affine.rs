//! The maps that place an entity in its block, and a block in the drawing.

use super::groups::Fields;
use crate::{Error, Point, Result};

/// Below this in both x and y, the DXF reference takes a normal to be along the z axis.
const NEARLY_UPRIGHT: f64 = 1.0 / 64.0;

/// An affine map of the plane, given by the images of the unit vectors and of the origin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Affine {
    pub(super) x_axis: Point,
    pub(super) y_axis: Point,
    pub(super) origin: Point,
}

impl Affine {
    pub(super) const IDENTITY: Self = Self::shift(Point::new(0.0, 0.0));

    pub(super) const fn shift(origin: Point) -> Self {
        Self { x_axis: Point::new(1.0, 0.0), y_axis: Point::new(0.0, 1.0), origin }
    }

    /// An entity's own coordinate system as seen from above, by the "arbitrary axis algorithm" of
    /// the DXF reference. A normal that points down mirrors x.
    pub(super) fn of_entity(entity: Fields<'_>, elevation: f64) -> Result<Self> {
        let normal = normal(entity)?;
        let is_upright = normal[0].abs().max(normal[1].abs()) < NEARLY_UPRIGHT;
        let x_axis =
            unit(cross(if is_upright { [0.0, 1.0, 0.0] } else { [0.0, 0.0, 1.0] }, normal));
        Ok(Self {
            x_axis: from_above(x_axis),
            y_axis: from_above(cross(normal, x_axis)),
            origin: from_above(normal) * elevation,
        })
    }

    pub(super) fn apply(self, p: Point) -> Point {
        self.origin + self.turn(p)
    }

    /// The map that applies `inner` and then this one.
    pub(super) fn after(self, inner: Self) -> Self {
        Self {
            x_axis: self.turn(inner.x_axis),
            y_axis: self.turn(inner.y_axis),
            origin: self.apply(inner.origin),
        }
    }

    fn turn(self, vector: Point) -> Point {
        self.x_axis * vector.x + self.y_axis * vector.y
    }
}

/// An entity's "extrusion direction", at length one.
pub(super) fn normal(entity: Fields<'_>) -> Result<[f64; 3]> {
    let normal =
        [entity.number_or(210, 0.0)?, entity.number_or(220, 0.0)?, entity.number_or(230, 1.0)?];
    // Some exporters write zeros where they mean the default.
    let normal = unit(if normal == [0.0; 3] { [0.0, 0.0, 1.0] } else { normal });
    if normal.iter().all(|part| part.is_finite()) && normal != [0.0; 3] {
        Ok(normal)
    } else {
        Err(Error::input("its extrusion is no direction"))
    }
}

pub(super) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(super) fn from_above([x, y, _]: [f64; 3]) -> Point {
    Point::new(x, y)
}

fn unit(vector: [f64; 3]) -> [f64; 3] {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    vector.map(|part| part / length)
}

#[cfg(test)]
mod tests {
    use super::super::groups::record;
    use super::*;

    #[test]
    fn a_normal_that_points_down_mirrors_x() -> Result<()> {
        let mirror = Affine::of_entity(record("0 ARC 230 -1").fields(), 5.0)?;
        assert_eq!(mirror.apply(Point::new(2.0, 3.0)), Point::new(-2.0, 3.0));
        let shifted = mirror.after(Affine::shift(Point::new(1.0, 1.0)));
        assert_eq!(shifted.apply(Point::new(2.0, 3.0)), Point::new(-3.0, 4.0));
        Ok(())
    }
}
