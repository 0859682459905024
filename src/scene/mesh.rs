//! A triangulation in half-edges.

use std::sync::OnceLock;

use spade::{AngleLimit, RefinementParameters, Triangulation};

use super::{CornerId, HalfEdge};
use crate::geometry::{Bvh, Point, Rect, Segment, orientation};
use crate::{Error, Result};

/// Triangles, each made of the three half-edges `3t`, `3t + 1` and `3t + 2`, counter-clockwise.
///
/// In a hall's mesh the vertices are the hall's corners, and a half-edge with no twin is the
/// boundary edge that starts at its origin.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub(crate) points: Vec<Point>,
    origins: Vec<CornerId>,
    twins: Vec<HalfEdge>,
    /// For each vertex, a half-edge that starts there: the boundary's, if it is on the boundary.
    leaving: Vec<HalfEdge>,
    locator: OnceLock<Bvh>,
}

type Cdt = spade::ConstrainedDelaunayTriangulation<spade::Point2<f64>>;

/// A triangle with a smaller angle than this is a sliver.
const SLIVER_DEGREES: f64 = 10.0;

const NO_TWIN: HalfEdge = HalfEdge::new(u32::MAX as usize);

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
        twins: impl Iterator<Item = Option<HalfEdge>>,
    ) -> Self {
        let twins: Vec<HalfEdge> = twins.map(|twin| twin.unwrap_or(NO_TWIN)).collect();
        let mut leaving = vec![NO_TWIN; points.len()];
        for (index, (&origin, &twin)) in origins.iter().zip(&twins).enumerate() {
            if twin == NO_TWIN || leaving[origin] == NO_TWIN {
                leaving[origin] = HalfEdge::new(index);
            }
        }
        Self { points, origins, twins, leaving, locator: OnceLock::new() }
    }

    /// The constrained Delaunay triangulation of distinct points, with edges that meet only at
    /// their ends. Also tells for each half-edge whether it is one of those edges.
    pub(crate) fn delaunay(
        points: Vec<Point>,
        edges: Vec<[usize; 2]>,
    ) -> Result<(Self, Vec<bool>)> {
        Ok(Self::from_spade(&triangulate(points, edges)?))
    }

    /// Like [`delaunay`](Self::delaunay), with vertices added to break up slivers. No given edge
    /// is split.
    pub(crate) fn refined(points: Vec<Point>, edges: Vec<[usize; 2]>) -> Result<(Self, Vec<bool>)> {
        let parameters = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(SLIVER_DEGREES))
            .with_max_additional_vertices(4 * points.len())
            .keep_constraint_edges();
        let mut cdt = triangulate(points, edges)?;
        cdt.refine(parameters);
        Ok(Self::from_spade(&cdt))
    }

    fn from_spade(cdt: &Cdt) -> (Self, Vec<bool>) {
        let points = cdt
            .vertices()
            .map(|vertex| Point::new(vertex.position().x, vertex.position().y))
            .collect();
        let sides: Vec<_> = cdt
            .inner_faces()
            .flat_map(|face| face.adjacent_edges())
            .map(|side| side.fix())
            .collect();
        let mut numbers = vec![None; cdt.num_directed_edges()];
        for (index, side) in sides.iter().enumerate() {
            numbers[side.index()] = Some(HalfEdge::new(index));
        }
        let origins =
            sides.iter().map(|&side| CornerId::new(cdt.directed_edge(side).from().index()));
        let twins = sides.iter().map(|side| numbers[side.rev().index()]);
        let given = sides.iter().map(|side| cdt.is_constraint_edge(side.as_undirected()));
        (Self::new(points, origins.collect(), twins), given.collect())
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
        Some(self.twins[edge]).filter(|&twin| twin != NO_TWIN)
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

fn triangulate(points: Vec<Point>, edges: Vec<[usize; 2]>) -> Result<Cdt> {
    let (count, mut has_conflict) = (points.len(), false);
    let vertices =
        points.into_iter().map(|p| spade::mitigate_underflow(spade::Point2::new(p.x, p.y)));
    let cdt = Cdt::try_bulk_load_cdt(vertices.collect(), edges, |_| has_conflict = true)
        .map_err(|error| Error::input(format!("a coordinate cannot be used: {error}")))?;
    if has_conflict || cdt.num_vertices() != count {
        return Err(Error::input(
            "some edges nearly coincide and cannot be told apart; round the coordinates",
        ));
    }
    Ok(cdt)
}
