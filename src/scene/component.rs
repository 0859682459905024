//! One connected piece of free space, with its boundary sorted into doors and sites.

use std::ops::Range;

use super::{CornerId, DoorId, Mesh, NodeId, Role};
use crate::geometry::{Bvh, Point, Rect, Segment, orientation};

/// One connected piece of free space, in the scene's local frame.
///
/// Every ring has free space on its left. Where the boundary touches itself there are two corners
/// at one point, and nothing passes between them. A thin wall has an edge for each of its faces.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) corners: Vec<Corner>,
    /// The stretch of `corners` that each ring takes up. The outer ring is the first.
    pub(crate) rings: Vec<Range<usize>>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) layout: Layout,
    pub(crate) mesh: Mesh,
    pub(crate) bounds: Rect,
}

/// A corner of the boundary, and the edge from it to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    pub(crate) at: Point,
    pub(crate) previous: CornerId,
    pub(crate) next: CornerId,
    /// The door that the edge belongs to. With none, the edge is a wall of `node`.
    pub(crate) door: Option<(DoorId, Role)>,
    /// The site that the corner lies on, or the door vertex that it is.
    pub(crate) node: NodeId,
    /// The turns made on the way along the site from its first corner to this one.
    pub(crate) sheet: i32,
}

/// A part of the boundary that holds one label: a site or a door vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) first: CornerId,
    /// How many wall edges follow from `first`. None for a door vertex, or where two doors meet.
    pub(crate) edges: usize,
    /// A site keeps lanes away. A door vertex is a corner of a door, which a cut may bend round.
    pub(crate) is_site: bool,
}

/// How the doors of a component lie.
#[derive(Clone, Debug)]
pub(crate) enum Layout {
    /// There is no source or no sink, so nothing flows.
    Still,
    /// All the doors are on one ring.
    Rim {
        ring: usize,
        /// The sites between a source and a sink, in the ring's order. Even ones are low walls,
        /// with a source before them; odd ones are high. With two, they are the bottom and the top.
        walls: Vec<NodeId>,
    },
    /// The sources are on one ring and the sinks on another, so labels gain the whole flow with
    /// each turn round the source.
    Annulus {
        source_ring: usize,
        sink_ring: usize,
        /// From behind the source ring to behind the sink ring. It may cross anything on its way.
        seam: Segment,
    },
    /// The doors lie in some other way. The text says so, and what would work.
    Unsupported(String),
}

impl Component {
    pub(crate) fn corner_ids(&self) -> impl Iterator<Item = CornerId> + use<> {
        (0..self.corners.len()).map(CornerId::new)
    }

    pub(crate) fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// The corners of a ring, in order.
    pub(crate) fn ring(&self, ring: usize) -> impl Iterator<Item = CornerId> + Clone + use<> {
        self.rings[ring].clone().map(CornerId::new)
    }

    /// The edge that starts at a corner.
    pub(crate) fn edge(&self, id: CornerId) -> Segment {
        let corner = &self.corners[id];
        Segment::new(corner.at, self.corners[corner.next].at)
    }

    /// What a corner adds to its node: its edge if that is a wall, or else only itself.
    pub(crate) fn part(&self, corner: CornerId) -> Segment {
        let edge = self.edge(corner);
        if self.role(corner).is_none() { edge } else { Segment::new(edge.a, edge.a) }
    }

    /// The edges in a hierarchy. Item `i` is the edge that starts at corner `i`.
    pub(crate) fn edge_index(&self) -> Bvh {
        Bvh::new(self.corner_ids().map(|edge| self.edge(edge).bounds()), 4)
    }

    /// What kind of door the edge is, or `None` for a wall.
    pub(crate) fn role(&self, edge: CornerId) -> Option<Role> {
        self.corners[edge].door.map(|(_, role)| role)
    }

    /// The edges of the sources or of the sinks.
    pub(crate) fn door_edges(&self, role: Role) -> impl Iterator<Item = CornerId> + '_ {
        self.corner_ids().filter(move |&edge| self.role(edge) == Some(role))
    }

    /// The corners of a node, in order. All but the last of an open site start a wall edge.
    pub(crate) fn node_corners(&self, node: NodeId) -> impl Iterator<Item = CornerId> + '_ {
        let Node { first, edges, .. } = self.nodes[node];
        let next = move |&id: &CornerId| Some(self.corners[id].next).filter(|&next| next != first);
        std::iter::successors(Some(first), next).take(edges + 1)
    }

    /// Whether free space fills more than half a turn round the corner.
    pub(crate) fn is_reflex(&self, id: CornerId) -> bool {
        let corner = &self.corners[id];
        let (before, after) = (self.corners[corner.previous].at, self.corners[corner.next].at);
        let bend = orientation(before, corner.at, after);
        bend < 0.0 || (bend == 0.0 && (corner.at - before).dot(after - corner.at) < 0.0)
    }

    /// Whether the corner lies on a site. If not, it is a door vertex.
    pub(crate) fn is_on_site(&self, corner: CornerId) -> bool {
        self.nodes[self.corners[corner].node].is_site
    }

    /// Whether some door has a corner.
    pub(crate) fn has_door_vertices(&self) -> bool {
        self.nodes.iter().any(|node| !node.is_site)
    }

    /// Whether the component has both a source and a sink.
    pub(crate) fn flows(&self) -> bool {
        !matches!(self.layout, Layout::Still)
    }

    /// Whether sources and sinks take turns round the ring more than once.
    pub(crate) fn has_many_walls(&self) -> bool {
        matches!(&self.layout, Layout::Rim { walls, .. } if walls.len() > 2)
    }

    /// How a straight step crosses the seam: 1 from its right to its left, -1 back, or 0.
    ///
    /// A point on the seam counts as left of it, so the turns of a chain of steps add up.
    pub(crate) fn turn(&self, from: Point, to: Point) -> i32 {
        let Layout::Annulus { seam, .. } = self.layout else { return 0 };
        let left = |p: Point| i32::from(orientation(seam.a, seam.b, p) >= 0.0);
        let turn = left(to) - left(from);
        if turn != 0
            && (orientation(from, to, seam.a) > 0.0) != (orientation(from, to, seam.b) > 0.0)
        {
            turn
        } else {
            0
        }
    }

    /// The turns made on the way from a node's first corner, along the node to `corner`, and from
    /// there straight to `to`.
    pub(crate) fn sheet(&self, corner: CornerId, to: Point) -> i32 {
        let corner = &self.corners[corner];
        corner.sheet + self.turn(corner.at, to)
    }
}
