//! Constrained Delaunay triangulations, by `spade`.

use spade::handles::FixedVertexHandle;
use spade::{AngleLimit, Point2, RefinementParameters, Triangulation};

use super::{CornerId, HalfEdge, Mesh};
use crate::geometry::{Point, z_order};
use crate::{Error, Result};

/// A triangle with a smaller angle than this is a sliver.
const SLIVER_DEGREES: f64 = 10.0;

/// The triangulation of distinct points, with edges that meet only at their ends.
pub(crate) struct Delaunay {
    cdt: spade::ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// For each of spade's vertices, the number of its point.
    numbers: Vec<CornerId>,
}

impl Delaunay {
    pub(crate) fn new(
        points: &[Point],
        edges: impl IntoIterator<Item = [usize; 2]>,
    ) -> Result<Self> {
        let (count, numbers) = (points.len(), insertion_order(points));
        let mut cdt =
            spade::ConstrainedDelaunayTriangulation::with_capacity(count, 3 * count, 2 * count);
        let mut vertices = vec![FixedVertexHandle::from_index(0); count];
        for &number in &numbers {
            let Point { x, y } = points[number];
            vertices[number] = cdt
                .insert(spade::mitigate_underflow(Point2::new(x, y)))
                .map_err(|error| Error::input(format!("a coordinate cannot be used: {error}")))?;
        }
        let mut edges = edges.into_iter().map(|ends| ends.map(|end| vertices[end]));
        if cdt.num_vertices() != count
            || edges.any(|[a, b]| cdt.try_add_constraint(a, b).is_empty())
        {
            return Err(Error::input(
                "some edges nearly coincide and cannot be told apart; round the coordinates",
            ));
        }
        Ok(Self { cdt, numbers })
    }

    /// Adds vertices to break up slivers. No given edge is split.
    pub(crate) fn refined(mut self) -> Self {
        let parameters = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(SLIVER_DEGREES))
            .with_max_additional_vertices(4 * self.numbers.len())
            .keep_constraint_edges();
        self.cdt.refine(parameters);
        self.numbers.extend((self.numbers.len()..self.cdt.num_vertices()).map(CornerId::new));
        self
    }

    /// The mesh, in which the points keep their numbers, and for each half-edge whether it is one
    /// of the given edges.
    pub(crate) fn into_mesh(self) -> (Mesh, Vec<bool>) {
        let Self { cdt, numbers } = self;
        let count = 3 * cdt.num_inner_faces();
        let sides = || cdt.inner_faces().flat_map(|face| face.adjacent_edges());
        let own = || {
            let mut points = vec![Point::default(); numbers.len()];
            for (vertex, &number) in cdt.vertices().zip(&numbers) {
                points[number] = Point::new(vertex.position().x, vertex.position().y);
            }
            let (mut origins, mut is_given) =
                (Vec::with_capacity(count), Vec::with_capacity(count));
            sides().for_each(|side| {
                origins.push(numbers[side.from().index()]);
                is_given.push(side.is_constraint_edge());
            });
            (points, origins, is_given)
        };
        let twins = || {
            let mut places = vec![None; cdt.num_directed_edges()];
            let mut reverses = Vec::with_capacity(count);
            sides().for_each(|side| {
                places[side.index()] = Some(HalfEdge::new(reverses.len()));
                reverses.push(side.rev().index() as u32);
            });
            reverses.into_iter().map(|reverse| places[reverse as usize]).collect()
        };
        let ((points, origins, is_given), twins) = rayon::join(own, twins);
        (Mesh::new(points, origins, twins), is_given)
    }
}

/// Ever denser samples of the points, each along a curve (Amenta, Choi and Rote, "Incremental
/// constructions con BRIO"). It is quicker than spade's bulk loading, and leaves triangles that are
/// near each other in the plane near each other in memory.
fn insertion_order(points: &[Point]) -> Vec<CornerId> {
    let key = |(number, place): (u64, u64)| {
        // One in eight goes into an earlier round, by Fibonacci hashing.
        let round = 21 - number.wrapping_mul(0x9E37_79B9_7F4A_7C15).leading_zeros() / 3;
        u64::from(round) << 59 | (place >> 32) << 27 | number
    };
    const { assert!(2 * crate::limits::VERTICES < 1 << 27) };
    let mut keys: Vec<u64> = (0..).zip(z_order(points.iter().copied())).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| CornerId::new(key as usize % (1 << 27))).collect()
}
