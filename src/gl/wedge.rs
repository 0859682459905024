//! The directions in which a corner can be a parent. In any other, some generator is lower.

use super::device::Texel;
use super::scaled::ScaledComponent;
use crate::geometry::{Point, tolerance};
use crate::scene::{Component, CornerId};

/// The directions `v` from the corner with `n · v ≤ 0` for both of these outward normals `n`. A normal of
/// zero excludes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Wedge([Point; 2]);

impl Wedge {
    /// In a flow map, the wall before a corner has the same label. If it leaves the corner in the direction
    /// `n`, it is nearer than the corner wherever `n · v > 0`.
    pub(super) fn of_site(scaled: ScaledComponent<'_>, corner: CornerId) -> Self {
        // The wall as the shaders have it. Rounding turns a short one, which would leave a gap.
        let before = scaled.component.part(scaled.component.corners[corner].previous);
        let [x0, y0, x1, y1] = scaled.segment(before).map(f64::from);
        Self([Point::new(x0 - x1, y0 - y1).unit(), Point::default()])
    }

    /// A shortest path that comes from `parent` turns at a corner only towards the obstacle. So the wedge
    /// lies between the ray from `parent` and the obstacle's face, and is widened past the ray by `angle_error`.
    pub(super) fn of_path(component: &Component, corner: CornerId, parent: Point) -> Self {
        let after = component.edge(corner);
        let [back, on] = [
            -component.edge(component.corners[corner].previous).vector().unit(),
            after.vector().unit(),
        ];
        let (ray, into_obstacle) =
            ((after.a - parent).unit(), ((back - on).left() + back + on).unit());
        // `parent` may have been chosen in a tie with a path from a slightly different direction. At a distance
        // `d` from it, a turn by a small angle `θ` makes a path up to `d θ² / 2` longer than the straight one.
        // `angle_error` is the `θ` at which that is eight times the precision of a label.
        let precision = tolerance::GL_PRECISION * component.bounds.diagonal();
        let angle_error = (16.0 * precision / after.a.distance(parent)).sqrt();
        let turn = ray.cross(into_obstacle);
        if turn.abs() <= angle_error {
            return Self::default();
        }
        let (sign, face) = if turn > 0.0 { (1.0, back) } else { (-1.0, on) };
        Self([ray.right() * sign - ray * angle_error, face.left() * sign])
    }

    pub(super) fn normals(self) -> Texel {
        let [first, second] = self.0;
        [first.x, first.y, second.x, second.y].map(|part| part as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{component, rect, room};

    /// In which of eight directions, from 22.5 degrees on in steps of 45, a path from (x, y) goes on
    /// round the upper left corner of a block.
    fn from(x: f64, y: f64) -> Vec<usize> {
        let component = component(&room(10.0, 10.0).with_obstacle(rect(4.0, 2.0, 6.0, 4.0)));
        let corner =
            component.corner_ids().find(|&id| component.edge(id).a == Point::new(4.0, 4.0));
        let Wedge(normals) = Wedge::of_path(&component, corner.unwrap(), Point::new(x, y));
        let holds = |&step: &usize| {
            let direction = Point::from_angle((step as f64 + 0.5) * std::f64::consts::FRAC_PI_4);
            normals.iter().all(|normal| normal.dot(direction) <= 0.0)
        };
        (0..8).filter(holds).collect()
    }

    #[test]
    fn a_path_goes_on_between_its_own_direction_and_the_obstacle() {
        assert_eq!((from(1.0, 1.0), from(7.0, 7.0)), (vec![0], vec![5]));
        assert_eq!(from(4.0, 4.0).len(), 8);
    }
}
