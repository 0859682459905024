//! A hall's doors, as things that distances are not measured through.
//!
//! Where a door is inside the floor, the walls of its ring count too: a way through them would
//! take a short cut round the source.

use crate::geometry::{Bvh, Point, Segment, tolerance};
use crate::scene::{CornerId, Hall, Layout};

#[derive(Debug)]
pub(super) struct Doors<'a> {
    hall: &'a Hall,
    edges: Vec<Segment>,
    index: Bvh,
    margin: f64,
}

fn is_door(hall: &Hall, edge: CornerId) -> bool {
    let is_on = |ring: usize| ring > 0 && hall.rings[ring].contains(&edge.index());
    hall.role(edge).is_some()
        || matches!(hall.layout, Layout::Annulus { source_ring, sink_ring, .. } if is_on(source_ring) || is_on(sink_ring))
}

impl<'a> Doors<'a> {
    pub(super) fn new(hall: &'a Hall) -> Self {
        let edges: Vec<Segment> = hall
            .corner_ids()
            .filter(|&edge| is_door(hall, edge))
            .map(|edge| hall.edge(edge))
            .collect();
        let index = Bvh::new(edges.iter().map(|edge| edge.bounds()), 4);
        Self { hall, edges, index, margin: tolerance::SNAP * hall.bounds.diagonal() }
    }

    /// Whether a door starts or ends at the corner.
    pub(super) fn has_corner(&self, corner: CornerId) -> bool {
        is_door(self.hall, corner) || is_door(self.hall, self.hall.corners[corner].previous)
    }

    /// Whether a segment goes through a door, and does not just end on one.
    pub(super) fn are_crossed_by(&self, line: Segment) -> bool {
        let mut near =
            self.index.search(|_, rect| line.nears(rect, 0.0)).map(|index| self.edges[index]);
        near.any(|door| {
            door.crosses(line) && door.distance(line.a).min(door.distance(line.b)) > self.margin
        })
    }

    /// Whether the straight way from a corner to a point leaves the floor through a door.
    pub(super) fn hide(&self, corner: CornerId, p: Point) -> bool {
        let hall = self.hall;
        let is_behind = |edge: Segment| edge.vector().unit().cross(p - edge.a) < -self.margin;
        let starts_inwards =
            || is_behind(hall.edge(corner)) && is_behind(hall.edge(hall.corners[corner].previous));
        (self.has_corner(corner)
            && hall.is_reflex(corner)
            && starts_inwards()
            && self.is_on_floor(p))
            || self.are_crossed_by(Segment::new(hall.corners[corner].at, p))
    }

    /// A point that a string has strayed to behind a corner is not hidden: it must be pulled back.
    fn is_on_floor(&self, p: Point) -> bool {
        self.hall.mesh.triangles_at(p, self.margin).next().is_some()
    }
}
