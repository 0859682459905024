//! Constrained Delaunay triangulations, by `spade`.

use rayon::prelude::*;
use spade::handles::{DirectedEdgeHandle, FixedUndirectedEdgeHandle, FixedVertexHandle};
use spade::{AngleLimit, Point2, RefinementParameters, Triangulation};

use super::{BATCH, CornerId, HalfEdge, Mesh};
use crate::geometry::{Point, z_order};
use crate::{Error, Result};

/// A triangle with a smaller angle than this is a sliver.
const SLIVER_DEGREES: f64 = 10.0;

/// A triangulation of numbered points. Points that are the same share a vertex.
pub(crate) struct Delaunay {
    cdt: spade::ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// For each point, its vertex.
    vertices: Vec<FixedVertexHandle>,
}

impl Delaunay {
    pub(crate) fn new(points: &[Point]) -> Result<Self> {
        let count = points.len();
        let cdt =
            spade::ConstrainedDelaunayTriangulation::with_capacity(count, 3 * count, 2 * count);
        Self { cdt, vertices: Vec::new() }.extended(points)
    }

    /// Adds more points, with the next numbers.
    pub(crate) fn extended(mut self, points: &[Point]) -> Result<Self> {
        let first = self.vertices.len();
        self.vertices.resize(first + points.len(), FixedVertexHandle::from_index(0));
        for number in insertion_order(points) {
            let Point { x, y } = points[number];
            self.vertices[first + number] = self
                .cdt
                .insert(spade::mitigate_underflow(Point2::new(x, y)))
                .map_err(|error| Error::input(format!("a coordinate cannot be used: {error}")))?;
        }
        Ok(self)
    }

    /// The vertex that a point is in the mesh.
    pub(crate) fn vertex(&self, point: usize) -> CornerId {
        CornerId::new(self.vertices[point].index())
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.cdt.num_vertices()
    }

    /// The mesh with edges between some vertices, which must meet only at their ends, and for each
    /// of its half-edges whether it is one of those.
    pub(crate) fn constrained(mut self, edges: &[[CornerId; 2]]) -> Result<(Mesh, Vec<bool>)> {
        // An edge that is there stays, since no other crosses it. Most are, and looking is quick.
        let found = edges.par_iter().with_min_len(BATCH).map(|&ends| self.find(ends));
        let (mut is_given, mut missing) =
            (vec![false; self.cdt.num_undirected_edges()], Vec::new());
        for (&ends, edge) in edges.iter().zip(found.collect::<Vec<_>>()) {
            match edge {
                Some(edge) => is_given[edge.index()] = true,
                None => missing.push([ends[0].min(ends[1]), ends[0].max(ends[1])]),
            }
        }
        missing.sort_unstable();
        for ends in missing {
            is_given[self.constrain(ends)?.index()] = true;
        }
        Ok(self.into_mesh(&is_given))
    }

    /// Like [`constrained`](Self::constrained), with vertices added to break up slivers. No given
    /// edge is split.
    pub(crate) fn refined(mut self, edges: &[[CornerId; 2]]) -> Result<(Mesh, Vec<bool>)> {
        edges.iter().try_for_each(|&ends| self.constrain(ends).map(drop))?;
        let parameters = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(SLIVER_DEGREES))
            .with_max_additional_vertices(4 * self.vertices.len())
            .keep_constraint_edges();
        self.cdt.refine(parameters);
        self.constrained(edges)
    }

    fn find(&self, ends: [CornerId; 2]) -> Option<FixedUndirectedEdgeHandle> {
        let [a, b] = ends.map(|end| FixedVertexHandle::from_index(end.index()));
        // Both fans are searched in step, so that a vertex with very many edges costs no more.
        let mut spokes = self.cdt.vertex(a).out_edges().zip(self.cdt.vertex(b).out_edges());
        let edge = spokes.find_map(|(from_a, from_b)| {
            (from_a.to().fix() == b)
                .then_some(from_a)
                .or((from_b.to().fix() == a).then_some(from_b))
        });
        edge.map(|edge| edge.as_undirected().fix())
    }

    /// Makes an edge between two vertices, by flipping those that cross it.
    fn constrain(&mut self, ends: [CornerId; 2]) -> Result<FixedUndirectedEdgeHandle> {
        let [a, b] = ends.map(|end| FixedVertexHandle::from_index(end.index()));
        match self.cdt.try_add_constraint(a, b)[..] {
            [edge] => Ok(edge.as_undirected()),
            _ => Err(coinciding_edges()),
        }
    }

    /// The mesh, and for each of its half-edges the mark of its edge.
    fn into_mesh(self, marks: &[bool]) -> (Mesh, Vec<bool>) {
        let Self { cdt, .. } = self;
        let count = 3 * cdt.num_inner_faces();
        let sides = || cdt.inner_faces().flat_map(|face| face.adjacent_edges());
        let twins = || {
            let mut twins = Vec::with_capacity(count);
            sides().for_each(|side| twins.push(half_edge(side.rev())));
            twins
        };
        let rest = || {
            let (mut origins, mut marked) = (Vec::with_capacity(count), Vec::with_capacity(count));
            sides().for_each(|side| {
                origins.push(CornerId::new(side.from().index()));
                marked.push(marks[side.as_undirected().index()]);
            });
            let points = cdt.vertices().map(|vertex| vertex.position());
            (points.map(|p| Point::new(p.x, p.y)).collect(), origins, marked)
        };
        let (twins, (points, origins, marked)) = rayon::join(twins, rest);
        // It is twice as large as the mesh.
        drop(cdt);
        (Mesh::new(points, origins, twins), marked)
    }
}

/// What an edge is in the mesh, unless it faces the outside, which is face 0.
fn half_edge<V, D, U, F>(edge: DirectedEdgeHandle<'_, V, D, U, F>) -> Option<HalfEdge> {
    let face = edge.face().as_inner()?;
    let side = face.adjacent_edges().iter().position(|&side| side == edge)?;
    Some(HalfEdge::of_triangle(face.index() - 1)[side])
}

fn coinciding_edges() -> Error {
    Error::input("some edges nearly coincide and cannot be told apart; round the coordinates")
}

/// Ever denser samples of the points, each along a curve (Amenta, Choi and Rote, "Incremental
/// constructions con BRIO"). It is quicker than spade's bulk loading, and leaves triangles that are
/// near each other in the plane near each other in memory.
///
/// The order depends on the points' places and not on their numbers. Four points on a circle, as a grid has everywhere,
/// then get the same diagonal in a plan and in its saved copy, and so the search for routes finds the same lanes.
fn insertion_order(points: &[Point]) -> impl Iterator<Item = usize> + use<> {
    let key = |(number, place): (u64, u64)| {
        // One in eight goes into an earlier round, by Fibonacci hashing.
        let cell = place >> 32;
        let round =
            21 - ((cell ^ cell >> 15) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).leading_zeros() / 3;
        u64::from(round) << 59 | cell << 27 | number
    };
    const { assert!(2 * crate::limits::VERTICES < 1 << 27) };
    let mut keys: Vec<u64> = (0..).zip(z_order(points.iter().copied())).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as usize % (1 << 27))
}
