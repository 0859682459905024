//! The directions that a corner emits in.

use crate::geometry::{Point, Segment, tolerance};
use crate::scene::{Component, CornerId};

/// Counter-clockwise from `first` to `last`. With `None`, that side is the boundary itself.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wedge {
    pub(super) first: Option<Point>,
    pub(super) last: Option<Point>,
}

impl Wedge {
    /// The directions that the beams of the corner's inserted edges leave out, if there are any.
    pub(super) fn between_beams(
        component: &Component,
        corner: CornerId,
        is_source: impl Fn(CornerId) -> bool,
    ) -> Option<Self> {
        let previous = component.corners[corner].previous;
        let normal = |edge| is_source(edge).then(|| component.edge(edge).vector().left());
        let wedge = Self { first: normal(corner), last: normal(previous) };
        (wedge.first.is_none() || wedge.last.is_none() || component.is_reflex(corner))
            .then_some(wedge)
    }

    /// The directions that the corner hides from a ray that arrives from `from`, if there are any.
    pub(super) fn shadow(component: &Component, corner: CornerId, from: Point) -> Option<Self> {
        let (before, after) =
            (component.edge(component.corners[corner].previous), component.edge(corner));
        let ray = after.a - from;
        let side = |edge: Segment| {
            let cross = edge.vector().cross(ray);
            (cross.abs() > tolerance::SNAP * edge.length() * ray.length()).then_some(cross > 0.0)
        };
        let sides = match (side(before), side(after)) {
            (Some(first), Some(second)) => (first, second),
            // The ray has come along one of the corner's edges. A wider wedge would only touch its
            // parent's, and a level set could miss the change from one to the other.
            (None, Some(second)) if before.vector().dot(ray) > 0.0 => (false, second),
            (Some(first), None) if after.vector().dot(ray) < 0.0 => (first, false),
            // A ray that grazes the tip of a thin wall may have come along either face.
            _ => return Some(Self::default()),
        };
        match sides {
            (false, true) => Some(Self { first: None, last: Some(ray) }),
            (true, false) => Some(Self { first: Some(ray), last: None }),
            _ => None,
        }
    }
}
