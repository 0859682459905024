//! The triangulation that routes are recorded on.
//!
//! It is the component's own, with a vertex added on a wall wherever the perpendicular from a corner
//! to that wall holds fewer lanes than the edges beside it. Narrow gates are then edges, as in
//! Kallmann's "Dynamic and robust local clearance triangulations".

use crate::geometry::{Point, Segment, tolerance};
use crate::scene::{Component, CornerId, HalfEdge, Mesh, NodeId, Role};

/// What a vertex is to the lanes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Vertex {
    /// It lies on this site.
    Site(NodeId),
    /// A door vertex that juts into the floor, or at which the door runs straight on. Gates pass it,
    /// and so it hands on to the ends on one side what the lanes on the other need.
    Reflex,
    /// Any other door vertex. Nothing bends round it, so it holds no lane back.
    Convex,
}

/// What can be moved across a lane, with no change to the lanes of any run of doors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Obstacle {
    Site(NodeId),
    Ring(usize),
    /// A convex door vertex. An end that it is moved across lies on the next edge of the door.
    Corner(CornerId),
}

pub(crate) struct Triangulation<'a> {
    pub(crate) component: &'a Component,
    pub(crate) mesh: Mesh,
    /// The width of the lanes that it was made for.
    pub(super) width: f64,
    pub(crate) vertices: Vec<Vertex>,
    /// For each vertex, the corner that it is, or that starts the wall edge which it lies on.
    pub(crate) corners: Vec<CornerId>,
    /// The corners of sites that a shortest gate may need to start from. Any other point of a wall has one as short
    /// beside it.
    pub(super) gate_ends: Vec<CornerId>,
}

impl<'a> Triangulation<'a> {
    /// The triangulation for up to `count` lanes of that width.
    pub(crate) fn new(component: &'a Component, width: f64, count: usize) -> Self {
        let is_straight = |corner: CornerId| {
            let (before, after) = (component.corners[corner].previous, component.edge(corner));
            let chord = Segment::new(component.corners[before].at, after.b);
            chord.distance(after.a) <= tolerance::SNAP * component.bounds.diagonal()
        };
        let vertex = |corner| match component.is_on_site(corner) {
            true => Vertex::Site(component.corners[corner].node),
            false if component.is_reflex(corner) || is_straight(corner) => Vertex::Reflex,
            false => Vertex::Convex,
        };
        let can_end_gate = |&corner: &CornerId| {
            let door =
                component.role(corner).or(component.role(component.corners[corner].previous));
            component.is_on_site(corner) && (component.is_reflex(corner) || door.is_some())
        };
        let mut own = Self {
            component,
            mesh: component.mesh.clone(),
            width,
            vertices: component.corner_ids().map(vertex).collect(),
            corners: component.corner_ids().collect(),
            gate_ends: component.corner_ids().filter(can_end_gate).collect(),
        };
        let mut walls: Vec<CornerId> =
            component.corner_ids().filter(|&edge| component.role(edge).is_none()).collect();
        while let Some(wall) = walls.pop() {
            if let Some(foot) = own.narrowest_foot(wall, width, count) {
                walls.extend([wall, own.mesh.split_boundary(wall, foot)]);
                own.vertices.push(own.vertices[wall]);
                own.corners.push(own.corners[wall]);
            }
        }
        own
    }

    /// The foot of the corner that faces a wall edge, if the gate there holds fewer lanes than
    /// either edge from that corner to the wall.
    fn narrowest_foot(&self, wall: CornerId, width: f64, count: usize) -> Option<Point> {
        let edge = self.mesh.leaving(wall);
        let (line, apex) = (self.mesh.segment(edge), self.mesh.origin(edge.previous()));
        let at = self.mesh.points[apex];
        let lanes =
            |to: Point| ((at.distance(to) / width + tolerance::FIT).floor() as usize).min(count);
        let foot = line.nearest(at);
        let is_gate = self.is_reflex(apex)
            && at.distance(foot) > tolerance::SLIVER * line.length()
            && foot.distance(line.a).min(foot.distance(line.b)) > tolerance::SLIVER * width;
        (is_gate && lanes(foot) < lanes(line.a).min(lanes(line.b))).then_some(foot)
    }

    /// Whether lanes may bend round the vertex.
    pub(crate) fn is_reflex(&self, vertex: CornerId) -> bool {
        self.vertices[vertex] == Vertex::Reflex
            || (self.corners[vertex] == vertex && self.component.is_reflex(vertex))
    }

    pub(crate) fn vertex_ids(&self) -> impl Iterator<Item = CornerId> + use<> {
        (0..self.vertices.len()).map(CornerId::new)
    }

    /// What kind of door a half-edge is, if it is one.
    pub(crate) fn role(&self, edge: HalfEdge) -> Option<Role> {
        let role = || self.component.role(self.corners[self.mesh.origin(edge)]);
        self.mesh.twin(edge).map_or_else(role, |_| None)
    }

    /// The half-edges of the sources or of the sinks.
    pub(crate) fn doors(&self, role: Role) -> impl Iterator<Item = HalfEdge> + '_ {
        // A coarse mesh lacks some of the corners.
        let own =
            |corner| Some(self.mesh.leaving(corner)).filter(|&it| self.mesh.origin(it) == corner);
        self.component.door_edges(role).filter_map(own)
    }

    /// The number of the ring that a vertex lies on.
    pub(crate) fn ring(&self, vertex: CornerId) -> usize {
        self.component.rings.partition_point(|ring| ring.end <= self.corners[vertex].index())
    }

    /// The vertices along the boundary from one on, for as long as they are on its ring.
    pub(crate) fn ring_from(&self, first: CornerId) -> impl Iterator<Item = CornerId> + '_ {
        let next = move |&it: &CornerId| Some(self.mesh.target(self.mesh.leaving(it)));
        std::iter::successors(Some(first), move |it| next(it).filter(|&next| next != first))
    }

    /// What moves with a vertex: its site; or all of its ring, if it is a door vertex or lies on a wall
    /// between a source and a sink. The outer ring stays.
    pub(crate) fn obstacle_at(&self, vertex: CornerId) -> Option<Obstacle> {
        let (component, ring) = (self.component, self.ring(vertex));
        match self.site(vertex) {
            Some(site) if component.walls().all(|wall| wall != site) => Some(Obstacle::Site(site)),
            _ => (ring > 0).then_some(Obstacle::Ring(ring)),
        }
    }

    /// The vertices of an obstacle.
    pub(crate) fn obstacle(&self, obstacle: Obstacle) -> Vec<CornerId> {
        match obstacle {
            Obstacle::Site(site) => {
                let ring = self.ring_from(self.component.nodes[site].first);
                ring.take_while(|&vertex| self.site(vertex) == Some(site)).collect()
            }
            Obstacle::Corner(vertex) => vec![vertex],
            Obstacle::Ring(ring) => {
                self.ring_from(CornerId::new(self.component.rings[ring].start)).collect()
            }
        }
    }

    /// How far every lane stays from a vertex, in widths: half of one from a site, and none from a door vertex.
    pub(crate) fn clearance(&self, vertex: CornerId) -> f64 {
        self.site(vertex).map_or(0.0, |_| 0.5)
    }

    /// The site that a vertex lies on.
    pub(crate) fn site(&self, vertex: CornerId) -> Option<NodeId> {
        match self.vertices[vertex] {
            Vertex::Site(site) => Some(site),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{component, line, room};

    #[test]
    fn only_a_gate_that_limits_the_lanes_becomes_an_edge() {
        let wedge = line(&[[10.0, 1.5], [12.0, 8.0], [8.0, 8.0]]);
        let component = component(&room(20.0, 8.0).with_obstacle(wedge));
        let added = |count| {
            Triangulation::new(&component, 1.0, count).mesh.points[component.corners.len()..]
                .to_vec()
        };
        assert_eq!([added(1), added(2)], [vec![], vec![Point::new(10.0, 0.0)]]);
    }
}
