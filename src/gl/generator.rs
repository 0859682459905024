//! The points and segments that distances are measured from.

use crate::geometry::{Point, Segment, tolerance};
use crate::map::labels::BoundaryPoint;
use crate::scene::{Component, CornerId, HalfEdge, Role};

/// A corner with the edge that starts there, a corner alone, or a point of free space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Generator {
    /// Its ends are the same unless it has an edge.
    pub(super) shape: Segment,
    pub(super) corner: Option<CornerId>,
    /// The direction from its start into free space, and 1 if the corner is reflex. The direction is
    /// shorter than 1 where a full epsilon offset would cross a gap.
    pub(super) opening: [f32; 3],
}

impl Generator {
    pub(super) fn at_corner(component: &Component, corner: CornerId, has_edge: bool) -> Self {
        let (edge, is_reflex) = (component.edge(corner), component.is_reflex(corner));
        let (before, after) = (
            component.edge(component.corners[corner].previous).vector().unit(),
            edge.vector().unit(),
        );
        // Both terms lie on the bisector. The first vanishes at the tip of a thin wall, and the second
        // at a straight corner.
        let inward = ((before + after).left()
            + (before - after) * if is_reflex { 1.0 } else { -1.0 })
        .unit();
        // A ray starts `EPSILON · inward` from the corner. That is kept to half the gap to an edge across
        // from it, as far as `f32` resolves it, or else the ray would start behind that edge.
        let facing = component
            .mesh
            .fan(corner)
            .map(HalfEdge::next)
            .filter(|&side| is_reflex && component.mesh.twin(side).is_none());
        let gap = facing
            .map(|side| component.mesh.segment(side).distance(edge.a))
            .fold(f64::INFINITY, f64::min);
        let inward = inward
            * (gap / (tolerance::GL_EPSILON * component.bounds.diagonal()))
                .clamp(tolerance::LEAST_EPSILON, 1.0);
        let shape = if has_edge { edge } else { Segment::new(edge.a, edge.a) };
        Self {
            shape,
            corner: Some(corner),
            opening: [inward.x as f32, inward.y as f32, f32::from(is_reflex)],
        }
    }

    /// A point of the component, which may lie on its boundary.
    fn at_point(component: &Component, p: Point) -> Self {
        let triangle =
            component.mesh.triangles_at(p, tolerance::SNAP * component.bounds.diagonal()).next();
        let inward = triangle
            .map(|triangle| component.mesh.triangle(triangle))
            .map_or(Point::default(), |[a, b, c]| ((a + b + c) / 3.0 - p).unit());
        Self {
            shape: Segment::new(p, p),
            corner: None,
            opening: [inward.x as f32, inward.y as f32, 0.0],
        }
    }

    pub(super) fn has_edge(&self) -> bool {
        self.shape.a != self.shape.b
    }

    /// The point of the boundary a fraction `t` along the generator.
    pub(super) fn boundary_point(&self, t: f32) -> Option<BoundaryPoint> {
        Some(BoundaryPoint { corner: self.corner?, at: self.shape.at(t.into()) })
    }
}

/// The generators of a flow map: each corner, with its edge if that is a wall.
pub(super) fn of_sites(component: &Component) -> Vec<Generator> {
    component
        .corner_ids()
        .map(|corner| Generator::at_corner(component, corner, component.role(corner).is_none()))
        .collect()
}

/// The generators of a path map with their starting labels: the targets, or the sinks if there are
/// none, and the corners that a path can bend round.
pub(super) fn of_paths(component: &Component, targets: &[Point]) -> (Vec<Generator>, Vec<f64>) {
    let is_sink = |edge| targets.is_empty() && component.role(edge) == Some(Role::Sink);
    let corner = |corner: CornerId| {
        let is_source = is_sink(corner) || is_sink(component.corners[corner].previous);
        (is_source || component.is_reflex(corner)).then(|| {
            (
                Generator::at_corner(component, corner, is_sink(corner)),
                if is_source { 0.0 } else { f64::INFINITY },
            )
        })
    };
    component
        .corner_ids()
        .filter_map(corner)
        .chain(targets.iter().map(|&p| (Generator::at_point(component, p), 0.0)))
        .unzip()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::{corner_at, floor};
    use crate::testing::assert_near;

    #[test]
    fn a_corner_opens_along_its_bisector() {
        let floor = floor();
        for (x, y, expected) in [(0.0, 0.0, [1.0, 1.0, 0.0]), (5.0, 1.0, [1.0, -1.0, 1.0])] {
            let [u, v, is_reflex] =
                Generator::at_corner(&floor, corner_at(&floor, x, y), true).opening;
            assert_eq!([u.signum(), v.signum(), is_reflex], expected);
            assert_near(f64::from(u.abs().min(v.abs())), std::f64::consts::FRAC_1_SQRT_2, 1e-6);
        }
    }

    #[test]
    fn paths_start_at_the_sink_and_bend_at_the_block() {
        let (generators, labels) = of_paths(&floor(), &[]);
        let starts = generators.iter().zip(&labels).filter(|it| *it.1 == 0.0);
        assert_eq!(Vec::from_iter(starts.map(|it| it.0.shape.a.x)), [8.0, 8.0]);
        assert_eq!(
            (generators.len(), generators.iter().filter(|it| it.has_edge()).count()),
            (6, 1)
        );
    }
}
