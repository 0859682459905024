//! A triangulation in which curved doors have fewer vertices, and the way back from it.
//!
//! A disc has some 220 vertices, and routes can be compared on a tenth of them. Each vertex that is
//! dropped is merged into the last one before it that is kept, and the triangle on the edge between
//! them collapses. Every other edge then lies over a coarse one, and is crossed by the same curves.
//!
//! A chord is shorter than its arc, so the vertices that are kept move outwards until the door is as long as it was.
//! It then holds as many ends, and every gate between sites is as it was.

use super::{Sketch, Triangulation, Vertex};
use crate::geometry::{Segment, orientation, tolerance};
use crate::scene::{CornerId, HalfEdge, Mesh};

/// The most that the door turns along one coarse edge, in radians. A chord is then shorter than its arc by at most
/// about `TURN² / 24`, or 0.3%.
const TURN: f64 = 0.25;

/// A coarse edge is at most this many widths from the door. A chord of length `l` over a turn of `θ` is about
/// `l θ / 8` from its arc. Both limits were set by trial: larger, and more coarse routes have no room on the true
/// doors.
const SAGITTA: f64 = 0.05;

/// With fewer vertices to drop, a coarse triangulation does not pay. Set by trial.
const LEAST_DROPPED: usize = 16;

/// A door gains this many times what its chords lack, so that a few of its vertices may stay where they are.
const GAIN: f64 = 1.2;

pub(crate) struct Coarse<'a> {
    /// Its vertices keep their numbers. Those that were dropped are convex, and in no triangle.
    pub(crate) triangulation: Triangulation<'a>,
    /// For each fine half-edge, the coarse one that it lies over, unless it has collapsed.
    images: Vec<Option<HalfEdge>>,
}

impl<'a> Coarse<'a> {
    /// The coarse triangulation for lanes of that width, if it is worth having.
    pub(crate) fn new(fine: &Triangulation<'a>, width: f64) -> Option<Self> {
        let (mesh, kept) = (&fine.mesh, kept_vertices(fine, width));
        let is_dropped = |&vertex: &CornerId| kept[vertex] != vertex;
        if fine.vertex_ids().filter(is_dropped).count() < LEAST_DROPPED {
            return None;
        }
        let is_point = |edge: HalfEdge| kept[mesh.origin(edge)] == kept[mesh.target(edge)];
        let survives =
            |&edge: &HalfEdge| !HalfEdge::of_triangle(edge.triangle()).into_iter().any(is_point);
        let survivors: Vec<HalfEdge> = mesh.half_edges().filter(survives).collect();
        let image = |mut edge: HalfEdge| loop {
            if let Ok(number) = survivors.binary_search(&edge) {
                break Some(HalfEdge::new(number));
            }
            // The two other sides of a collapsed triangle are one edge.
            let other = if is_point(edge.next()) { edge.previous() } else { edge.next() };
            edge = mesh.twin(other).filter(|_| !is_point(edge))?;
        };
        let images: Vec<Option<HalfEdge>> = mesh.half_edges().map(image).collect();
        let origins = survivors.iter().map(|&edge| kept[mesh.origin(edge)]).collect();
        let twins = survivors.iter().map(|&edge| images[mesh.twin(edge)?]).collect();
        let kind = |it: CornerId| if is_dropped(&it) { Vertex::Convex } else { fine.vertices[it] };
        let chords = Mesh::new(mesh.points.clone(), origins, twins);
        let triangulation = Triangulation {
            component: fine.component,
            mesh: with_lengths_of_arcs(chords, fine, &kept, width),
            width: fine.width,
            vertices: fine.vertex_ids().map(kind).collect(),
            corners: fine.corners.clone(),
            gate_ends: fine.gate_ends.clone(),
        };
        Some(Self { triangulation, images })
    }

    /// The same curves on the fine triangulation.
    pub(crate) fn refined<'f>(
        &self,
        sketch: &Sketch<'_>,
        fine: &'f Triangulation<'f>,
    ) -> Sketch<'f> {
        let counts = self.images.iter().map(|image| image.map_or(0, |it| sketch.counts[it]));
        let rises = self.images.iter().map(|image| image.map_or(0, |it| sketch.rises[it]));
        Sketch { triangulation: fine, counts: counts.collect(), rises: rises.collect() }
    }
}

/// For each vertex, the one that it is merged into, or itself.
fn kept_vertices(fine: &Triangulation<'_>, width: f64) -> Vec<CornerId> {
    let (mesh, mut kept) = (&fine.mesh, Vec::from_iter(fine.vertex_ids()));
    for ring in &fine.component.rings {
        let vertices: Vec<CornerId> = fine.ring_from(CornerId::new(ring.start)).collect();
        for pair in vertices.windows(2) {
            let (before, vertex, into) = (pair[0], pair[1], kept[pair[0]]);
            let [first, own] = [into, vertex].map(|it| mesh.segment(mesh.leaving(it)));
            let (turn, chord) =
                (first.vector().angle_to(own.vector()).abs(), Segment::new(first.a, own.b));
            let collapsing = mesh.leaving(before);
            let keeps_orientation = |spoke: HalfEdge| {
                let [b, c] = [spoke.next(), spoke.previous()].map(|it| kept[mesh.origin(it)]);
                c == into || orientation(first.a, mesh.points[b], mesh.points[c]) > 0.0
            };
            if [into, vertex].iter().all(|&it| fine.vertices[it] == Vertex::Reflex)
                && turn < TURN
                && chord.length() * turn / 8.0 < SAGITTA * width
                && mesh.twin(collapsing.next()).and(mesh.twin(collapsing.previous())).is_some()
                && mesh.fan(vertex).all(keeps_orientation)
            {
                kept[vertex] = into;
            }
        }
    }
    kept
}

/// Moves the start of each chord, to lengthen the door by what that chord lacks.
///
/// Let `u` and `v` be the unit vectors of the chords into and out of a vertex. The door's length is a convex function
/// of the vertices, with the gradient `g = u - v`. So a move by `lack · g / |g|²` adds at least `lack`. A vertex stays
/// if that would turn a triangle over.
fn with_lengths_of_arcs(
    chords: Mesh,
    fine: &Triangulation<'_>,
    kept: &[CornerId],
    width: f64,
) -> Mesh {
    let (mut mesh, mut arcs) = (chords.clone(), vec![0.0; kept.len()]);
    for vertex in fine.vertex_ids() {
        arcs[kept[vertex]] += fine.mesh.segment(fine.mesh.leaving(vertex)).length();
    }
    for edge in chords.half_edges().filter(|&it| chords.twin(it).is_none()) {
        let (vertex, chord) = (chords.origin(edge), chords.segment(edge));
        let lack = arcs[vertex] - chord.length();
        let gradient =
            chords.segment(chords.arriving(vertex)).vector().unit() - chord.vector().unit();
        let to = chord.a + gradient * (GAIN * lack / gradient.dot(gradient));
        let keeps_orientation = |spoke: HalfEdge| {
            let opposite = mesh.segment(spoke.next());
            orientation(to, opposite.a, opposite.b) > 0.0
        };
        if lack > tolerance::FIT * width && mesh.fan(vertex).all(keeps_orientation) {
            mesh.points[vertex] = to;
        }
    }
    mesh
}

#[cfg(test)]
mod tests {
    use super::super::Way;
    use super::*;
    use crate::testing::{component, line, rect, room};
    use crate::{Door, Role};

    #[test]
    fn a_disc_keeps_about_an_eighth_of_its_edges_and_a_route_keeps_its_side_of_a_block() {
        let plan = room(20.0, 8.0).with_obstacle(rect(5.0, 3.0, 7.0, 5.0));
        let component = component(&plan.with_sink(Door::disc([14.0, 4.0], 1.0)));
        let fine = Triangulation::new(&component, 1.0, 1);
        let coarse = Coarse::new(&fine, 1.0).unwrap();
        assert!((22..32).contains(&coarse.triangulation.doors(Role::Sink).count()));
        for y in [1.0, 7.0] {
            let lane = line(&[[0.0, y], [20.0, y]]);
            let route = Way::of_lane(&coarse.triangulation, &lane).unwrap();
            let sketch = Sketch::of_routes(&coarse.triangulation, [&route]);
            assert_eq!(
                coarse.refined(&sketch, &fine).routes(),
                [Way::of_lane(&fine, &lane).unwrap()]
            );
        }
    }

    #[test]
    fn a_coarse_disc_is_as_long_as_the_true_one_and_no_wall_moves() {
        let component = component(&room(20.0, 8.0).with_sink(Door::disc([14.0, 4.0], 1.0)));
        let fine = Triangulation::new(&component, 1.0, 1);
        let coarse = Coarse::new(&fine, 1.0).unwrap().triangulation;
        let [true_length, length] = [&fine, &coarse]
            .map(|it| it.doors(Role::Sink).map(|edge| it.mesh.segment(edge).length()).sum::<f64>());
        // Chords alone lack 0.25% of 2π.
        assert!((0.0..0.005).contains(&(length - true_length)));
        let mut on_sites = fine.vertex_ids().filter(|&it| fine.site(it).is_some());
        assert!(on_sites.all(|it| coarse.mesh.points[it] == fine.mesh.points[it]));
    }
}
