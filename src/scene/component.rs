//! One connected piece of free space, with its boundary sorted into doors and sites.

use std::ops::Range;

use super::{BranchCuts, CornerId, DoorId, Mesh, NodeId, Role};
use crate::geometry::{Bvh, Point, Rect, Segment, orientation, polyline};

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
    /// Empty unless there is both a source and a sink.
    pub(crate) runs: Vec<DoorRun>,
    pub(crate) cuts: BranchCuts,
    /// A point of a door that stands free and has no thickness, so that no branch cut fits behind it.
    pub(crate) thin_door: Option<Point>,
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
    /// The number of the winding along the site from its first corner to this one.
    pub(crate) sheet: u32,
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

/// A longest stretch of a ring in which all doors have one role. Walls may lie inside it.
#[derive(Clone, Debug)]
pub(crate) struct DoorRun {
    pub(crate) role: Role,
    pub(crate) ring: usize,
    /// Its edges in the ring's order, the walls between its doors among them.
    pub(crate) edges: Vec<CornerId>,
    /// The sites before and after it, which part it from doors of the other role. A run that goes
    /// right round its ring has none.
    pub(crate) ends: Option<[NodeId; 2]>,
}

impl DoorRun {
    /// 1 if its flow enters the floor, and -1 if it leaves.
    pub(crate) fn sign(&self) -> i32 {
        if self.role == Role::Source { 1 } else { -1 }
    }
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

    /// The places of a ring's corners.
    pub(crate) fn ring_points(&self, ring: usize) -> Vec<Point> {
        self.ring(ring).map(|id| self.corners[id].at).collect()
    }

    pub(crate) fn area(&self) -> f64 {
        (0..self.rings.len()).map(|ring| polyline::signed_area(&self.ring_points(ring))).sum()
    }

    /// A point well inside: the centroid of the largest triangle.
    pub(crate) fn inner_point(&self) -> Point {
        let triangles = (0..self.mesh.triangle_count()).map(|it| self.mesh.triangle(it));
        let largest =
            triangles.max_by(|a, b| polyline::signed_area(a).total_cmp(&polyline::signed_area(b)));
        largest.map_or(self.bounds.centre(), |[a, b, c]| (a + b + c) / 3.0)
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

    /// Whether the way from a corner to a point starts in free space.
    pub(crate) fn faces(&self, id: CornerId, p: Point) -> bool {
        let edges = [self.corners[id].previous, id].map(|it| self.edge(it));
        let [before, after] = edges.map(|edge| orientation(edge.a, edge.b, p) >= 0.0);
        if self.is_reflex(id) { before || after } else { before && after }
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
        !self.runs.is_empty()
    }

    /// The number of the run that a door edge belongs to.
    pub(crate) fn run_of(&self, edge: CornerId) -> usize {
        let holds = |run: &DoorRun| {
            let ring = &self.rings[run.ring];
            ring.contains(&edge.index())
                && (edge.index() + ring.len() - run.edges[0].index()) % ring.len() < run.edges.len()
        };
        self.runs
            .iter()
            .position(holds)
            .expect("every door edge of a component that flows is in a run")
    }

    /// The edges of a ring from one to another, both included.
    pub(crate) fn edges_between(
        &self,
        first: CornerId,
        last: CornerId,
    ) -> impl Iterator<Item = CornerId> + '_ {
        std::iter::successors(Some(first), move |&edge| {
            (edge != last).then(|| self.corners[edge].next)
        })
    }

    /// The sites between a source and a sink. On each ring they are low and high in turn: a low
    /// wall has a source before it.
    pub(crate) fn walls(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.runs.iter().filter_map(|run| Some(run.ends?[1]))
    }

    /// All sites, the walls first. The first of all is the bottom wall, if there is one.
    pub(crate) fn sites(&self) -> impl Iterator<Item = NodeId> + '_ {
        let is_obstacle =
            |&node: &NodeId| self.nodes[node].is_site && self.walls().all(|it| it != node);
        self.walls().chain(self.node_ids().filter(is_obstacle))
    }

    /// The two walls, if the doors lie as in the paper: one run of each role, on one ring.
    pub(crate) fn bottom_and_top(&self) -> Option<[NodeId; 2]> {
        match &self.runs[..] {
            [source, _] => source.ends.map(|[top, bottom]| [bottom, top]),
            _ => None,
        }
    }

    /// Whether there are more than two runs of doors. Neighbouring lanes may then run in opposite
    /// directions.
    pub(crate) fn has_many_runs(&self) -> bool {
        self.runs.len() > 2
    }
}
