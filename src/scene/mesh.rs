//! A triangulation in half-edges.

use std::sync::OnceLock;

use super::{CornerId, HalfEdge};
use crate::geometry::{Bvh, Point, Rect, Segment, orientation};

/// Triangles, each made of the three half-edges `3t`, `3t + 1` and `3t + 2`, counter-clockwise.
///
/// In a component's mesh the vertices are the component's corners, and a half-edge with no twin is the
/// boundary edge that starts at its origin.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub(crate) points: Vec<Point>,
    origins: Vec<CornerId>,
    twins: Vec<Option<HalfEdge>>,
    /// For each vertex, a half-edge that starts there: the boundary's, if it is on the boundary.
    leaving: Vec<HalfEdge>,
    locator: OnceLock<Bvh>,
}

impl HalfEdge {
    /// The three sides of a triangle.
    pub(crate) fn of_triangle(triangle: usize) -> [Self; 3] {
        [0, 1, 2].map(|side| Self::new(3 * triangle + side))
    }

    pub(crate) fn triangle(self) -> usize {
        self.index() / 3
    }

    pub(crate) fn next(self) -> Self {
        Self::new(if self.index() % 3 == 2 { self.index() - 2 } else { self.index() + 1 })
    }

    pub(crate) fn previous(self) -> Self {
        Self::new(if self.index().is_multiple_of(3) { self.index() + 2 } else { self.index() - 1 })
    }
}

impl Mesh {
    /// A mesh from each half-edge's origin and twin.
    pub(crate) fn new(
        points: Vec<Point>,
        origins: Vec<CornerId>,
        twins: Vec<Option<HalfEdge>>,
    ) -> Self {
        let mut leaving = vec![HalfEdge::new(0); points.len()];
        for (index, &origin) in origins.iter().enumerate().rev() {
            leaving[origin] = HalfEdge::new(index);
        }
        for (index, _) in twins.iter().enumerate().filter(|(_, twin)| twin.is_none()) {
            leaving[origins[index]] = HalfEdge::new(index);
        }
        Self { points, origins, twins, leaving, locator: OnceLock::new() }
    }

    pub(crate) fn triangle_count(&self) -> usize {
        self.origins.len() / 3
    }

    pub(crate) fn half_edges(&self) -> impl ExactSizeIterator<Item = HalfEdge> + use<> {
        (0..self.origins.len()).map(HalfEdge::new)
    }

    pub(crate) fn origin(&self, edge: HalfEdge) -> CornerId {
        self.origins[edge]
    }

    pub(crate) fn target(&self, edge: HalfEdge) -> CornerId {
        self.origins[edge.next()]
    }

    pub(crate) fn twin(&self, edge: HalfEdge) -> Option<HalfEdge> {
        self.twins[edge]
    }

    /// The half-edge along the boundary edge that starts at a corner.
    pub(crate) fn leaving(&self, corner: CornerId) -> HalfEdge {
        self.leaving[corner]
    }

    /// The half-edges that start at a vertex, counter-clockwise.
    pub(crate) fn fan(&self, vertex: CornerId) -> impl Iterator<Item = HalfEdge> + '_ {
        let first = self.leaving[vertex];
        let next = move |edge: &HalfEdge| self.twin(edge.previous()).filter(|&next| next != first);
        std::iter::successors(Some(first), next)
    }

    #[inline]
    pub(crate) fn segment(&self, edge: HalfEdge) -> Segment {
        Segment::new(self.points[self.origin(edge)], self.points[self.target(edge)])
    }

    pub(crate) fn triangle(&self, triangle: usize) -> [Point; 3] {
        HalfEdge::of_triangle(triangle).map(|edge| self.points[self.origin(edge)])
    }

    /// The triangles that hold `p` or come within `reach` of it.
    pub(crate) fn triangles_at(&self, p: Point, reach: f64) -> impl Iterator<Item = usize> + '_ {
        let bounds =
            (0..self.triangle_count()).map(|triangle| Rect::around(self.triangle(triangle)));
        let locator = self.locator.get_or_init(|| Bvh::new(bounds, 4));
        locator.search(move |_, rect| rect.grown(reach).contains(p)).filter(move |&triangle| {
            let sides = HalfEdge::of_triangle(triangle).map(|edge| self.segment(edge));
            sides.iter().all(|s| orientation(s.a, s.b, p) >= 0.0)
                || (reach > 0.0 && sides.iter().any(|s| s.distance(p) <= reach))
        })
    }
}
