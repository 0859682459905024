//! Lanes as elastic bands: polylines whose nodes move sideways, and whose ends slide along doors.
//!
//! Each *round* of `relax` remeshes the bands, and then moves their nodes by a quadratic program (`model`). Nodes are
//! added where a band bends and dropped where they crowd. A *fault* is a lack of clearance or too tight a turn, as a
//! length. The constants of this remeshing were set by trial, unless a reason is given.

use std::ops::Range;

use super::boundary::WallsAndDoors;
use super::limit::Limit;
use crate::geometry::{Point, Polyline, Segment, polyline, tolerance};
use crate::scene::Role;

/// How far, in radii, a band may move when nodes are dropped from it. More leaves deeper faults for the next round;
/// less keeps the many short edges of a taut arc.
const COARSENING: f64 = 0.2;

/// An edge is divided above `max(LONGEST_EDGE · clearance, SPLIT · least_edge, total / MOST_STRAIGHT_EDGES)`, where
/// `total` is the length of all bands. Longer edges cannot bend round a new contact; shorter ones add unknowns.
const LONGEST_EDGE: f64 = 3.0;

/// Straight edges are made longer still if there would be more of them than this. It caps the size of the program on
/// a large floor.
const MOST_STRAIGHT_EDGES: f64 = 2500.0;

/// Where the margin changes, an edge that may be split is halved above this many radii. The margin is linear along an
/// edge, so a longer one would blur where it starts to rise.
const FANNING_EDGE: f64 = 1.5;

/// An edge is halved only if it is this many times the least length. It is just above 2, or `coarsen` would join the
/// halves again.
pub(super) const SPLIT: f64 = 2.1;

/// An end slides past a door's corner in one move if the door turns by less than this, in radians. The model takes
/// the door as straight, which is wrong by about this share of the move.
const SMOOTH_DOOR: f64 = 0.2;

/// An end shortens its edge by at most this share in one move. At 1 it could pass the next node, where the band
/// runs along the door, and the band would fold.
const EDGE_SHARE: f64 = 0.8;

/// A point of a band.
#[derive(Clone, Copy)]
pub(super) struct BandNode {
    pub(super) at: Point,
    pub(super) lane: usize,
    /// At an end, the door edge that it lies on.
    pub(super) door: Option<usize>,
    /// The margin that it is to keep.
    pub(super) margin: f64,
    /// The most margin that it has been found to have room for. It never rises.
    pub(super) room: Limit,
    /// Whether that margin is all that its cross-section has room for.
    pub(super) is_tight: bool,
    /// Edges beside it that are shorter are merged, where the band moves little by that.
    pub(super) least_edge: f64,
    /// Those edges are halved if the band turns here by more than this, in radians.
    pub(super) bend: f64,
    /// How far it may move in one round, as a share of its clearance.
    pub(super) trust: f64,
    pub(super) last_move: Point,
    /// Whether it has come to rest far from any fault, and moves only to mend a new one.
    pub(super) is_held: bool,
}

impl BandNode {
    /// A template for [`Bands::new`]. It may not move until it is given some trust.
    pub(super) fn new(margin: f64, least_edge: f64, bend: f64) -> Self {
        Self {
            at: Point::default(),
            lane: 0,
            door: None,
            margin,
            room: Limit::NONE,
            is_tight: false,
            least_edge,
            bend,
            trust: 0.0,
            last_move: Point::default(),
            is_held: false,
        }
    }
}

/// The nodes of all lanes, lane after lane.
#[derive(Clone)]
pub(super) struct Bands {
    pub(super) nodes: Vec<BandNode>,
    pub(super) radius: f64,
}

impl Bands {
    /// Bands along the lanes, each of whose nodes is like `template`.
    pub(super) fn new(
        lanes: &[Polyline],
        boundary: &WallsAndDoors<'_>,
        radius: f64,
        template: BandNode,
    ) -> Self {
        let mut nodes = Vec::new();
        for (lane, points) in lanes.iter().enumerate() {
            let (first, last) = (nodes.len(), points.len() - 1);
            nodes.extend(points.iter().map(|&at| BandNode { at, lane, ..template }));
            nodes[first].door = boundary.door_at(Role::Source, points[0], points[1]);
            nodes[first + last].door = boundary.door_at(Role::Sink, points[last], points[last - 1]);
        }
        Self { nodes, radius }
    }

    pub(super) fn lanes(&self) -> impl Iterator<Item = &[BandNode]> {
        self.nodes.chunk_by(|a, b| a.lane == b.lane)
    }

    pub(super) fn polylines(&self, accuracy: f64) -> Vec<Polyline> {
        let points = |lane: &[BandNode]| Vec::from_iter(lane.iter().map(|node| node.at));
        self.lanes().map(|lane| polyline::simplified(&points(lane), accuracy)).collect()
    }

    /// The node before one on its lane, or itself at the start.
    pub(super) fn before(&self, node: usize) -> usize {
        node - usize::from(node > 0 && self.nodes[node - 1].lane == self.nodes[node].lane)
    }

    /// The node after one on its lane, or itself at the end.
    pub(super) fn after(&self, node: usize) -> usize {
        let lane = self.nodes[node].lane;
        node + usize::from(self.nodes.get(node + 1).is_some_and(|next| next.lane == lane))
    }

    /// The only neighbour of a lane's first or last node.
    pub(super) fn next_to_end(&self, end: usize) -> usize {
        self.before(end) + self.after(end) - end
    }

    /// The edge that leaves a node. At the end of a lane it has no length.
    pub(super) fn edge(&self, node: usize) -> Segment {
        Segment::new(self.nodes[node].at, self.nodes[self.after(node)].at)
    }

    /// The edges that arrive at a node and leave it, as vectors.
    pub(super) fn legs(&self, node: usize) -> [Point; 2] {
        [self.nodes[node].at - self.nodes[self.before(node)].at, self.edge(node).vector()]
    }

    pub(super) fn tangent(&self, node: usize) -> Point {
        let [arriving, leaving] = self.legs(node);
        (arriving.unit() + leaving.unit()).unit()
    }

    /// By how much the band turns left at a node, in radians.
    pub(super) fn turn(&self, node: usize) -> f64 {
        let [arriving, leaving] = self.legs(node);
        if self.nodes[node].door.is_some() { 0.0 } else { arriving.angle_to(leaving) }
    }

    pub(super) fn clearance(&self, node: usize) -> f64 {
        self.radius + self.nodes[node].margin
    }

    /// How far a node may move in this round.
    pub(super) fn stride(&self, node: usize) -> f64 {
        self.nodes[node].trust * self.clearance(node)
    }

    /// The direction in which a node moves.
    pub(super) fn axis(&self, node: usize, boundary: &WallsAndDoors<'_>) -> Point {
        match self.nodes[node].door {
            Some(door) => boundary.edges[door].segment.vector().unit(),
            None => self.tangent(node).left(),
        }
    }

    /// The moves along its axis that are open to a node: its stride each way, but into a bend at most
    /// `min(l_0, l_1) / (2 |θ|)`, half the radius of curvature. `θ` is its turn, and `l_0` and `l_1` are its edges.
    /// An end stays on its door, and shortens its edge by at most [`EDGE_SHARE`].
    pub(super) fn freedom(&self, node: usize, boundary: &WallsAndDoors<'_>) -> Range<f64> {
        let (stride, BandNode { at, door, .. }) = (self.stride(node), self.nodes[node]);
        let [arriving, leaving] = self.legs(node).map(Point::length);
        if let Some(door) = door {
            let edge = self.nodes[self.next_to_end(node)].at - at;
            let along = self.axis(node, boundary).dot(edge.unit());
            let most = |sign: f64| stride.min(EDGE_SHARE * edge.length() / (sign * along).max(0.0));
            let [back, ahead] = [-1.0, 1.0].map(|it| slid(boundary, door, at, it * most(it)).2);
            return back..ahead;
        }
        // Neighbours that move into a bend by its radius would meet.
        let turn = self.turn(node);
        let inward = stride.min(0.5 * arriving.min(leaving) / turn.abs());
        if turn > 0.0 { -stride..inward } else { -inward..stride }
    }

    /// Moves a node along its axis.
    pub(super) fn shift(
        &mut self,
        node: usize,
        axis: Point,
        by: f64,
        boundary: &WallsAndDoors<'_>,
    ) {
        let node = &mut self.nodes[node];
        match node.door {
            Some(door) => {
                let (door, at, _) = slid(boundary, door, node.at, by);
                (node.door, node.at) = (Some(door), at);
            }
            None => node.at = node.at + axis * by,
        }
    }

    /// Hands each end that has come to a door's corner to the edge beyond, if that faces its lane.
    pub(super) fn pass_door_corners(&mut self, boundary: &WallsAndDoors<'_>, snap: f64) {
        for node in 0..self.nodes.len() {
            let BandNode { at, door: Some(door), .. } = self.nodes[node] else { continue };
            let (edge, next) = (&boundary.edges[door], self.next_to_end(node));
            for (corner, other) in [(edge.segment.a, edge.previous), (edge.segment.b, edge.next)] {
                let beyond = &boundary.edges[other];
                if corner.distance(at) <= snap
                    && beyond.role == edge.role
                    && beyond.height(self.nodes[next].at) > snap
                {
                    (self.nodes[node].door, self.nodes[node].at) = (Some(other), corner);
                }
            }
        }
    }

    /// Drops the nodes that end an edge which is too short, where the band moves little by that.
    pub(super) fn coarsen(&mut self, boundary: &WallsAndDoors<'_>) {
        let mut kept: Vec<BandNode> = Vec::new();
        for lane in self.lanes() {
            let (mut from, last) = (0, lane.len() - 1);
            kept.push(lane[0]);
            for (index, node) in lane.iter().enumerate().take(last).skip(1) {
                let chord = Segment::new(lane[from].at, lane[index + 1].at);
                let is_crowded = node.at.distance(chord.a) < node.least_edge
                    || (index + 1 == last && node.at.distance(chord.b) < node.least_edge);
                if is_crowded && self.may_cut(chord, &lane[from + 1..=index], boundary) {
                    let before = kept.len() - 1;
                    kept[before].room.lower(node.room);
                } else {
                    kept.push(*node);
                    from = index;
                }
            }
            kept.push(lane[last]);
        }
        self.nodes = kept;
    }

    /// Whether a chord can stand for the stretch of a band through these nodes.
    fn may_cut(&self, chord: Segment, nodes: &[BandNode], boundary: &WallsAndDoors<'_>) -> bool {
        nodes.iter().all(|node| chord.distance(node.at) <= COARSENING * self.radius)
            && boundary.first_door(chord.a, chord.b).is_none()
    }

    /// Lays out edges of one length where the bands have shorter ones, and move little by that.
    pub(super) fn resample(&mut self, length: f64, boundary: &WallsAndDoors<'_>) {
        let mut nodes = Vec::new();
        for lane in self.lanes() {
            let marks = polyline::marks(&Vec::from_iter(lane.iter().map(|node| node.at)));
            let (mut from, mut mark, mut next) = (lane[0], 0.0, 1);
            while next < lane.len() {
                nodes.push(from);
                let beyond = marks.partition_point(|&it| it <= mark + length);
                let cut = (next < beyond && beyond < lane.len()).then(|| {
                    let share =
                        (mark + length - marks[beyond - 1]) / (marks[beyond] - marks[beyond - 1]);
                    lane[beyond - 1].at.lerp(lane[beyond].at, share)
                });
                match cut.filter(|&at| {
                    self.may_cut(Segment::new(from.at, at), &lane[next..beyond], boundary)
                }) {
                    Some(at) => {
                        (from, mark, next) = (BandNode { at, ..lane[next] }, mark + length, beyond)
                    }
                    None => (from, mark, next) = (lane[next], marks[next], next + 1),
                }
            }
            nodes.push(from);
        }
        self.nodes = nodes;
    }

    /// Divides the edges that are too long, and halves those at whose ends the band turns
    /// sharply, or along which its margin changes.
    pub(super) fn refine(&mut self) {
        let total: f64 = (0..self.nodes.len()).map(|node| self.edge(node).length()).sum();
        let mut refined = Vec::with_capacity(self.nodes.len());
        for (index, &node) in self.nodes.iter().enumerate() {
            let (next, length) = (self.after(index), self.edge(index).length());
            let other = self.nodes[next];
            let least_edge = node.least_edge.min(other.least_edge);
            let longest = (LONGEST_EDGE * self.clearance(index))
                .max(SPLIT * least_edge)
                .max(total / MOST_STRAIGHT_EDGES);
            let is_bent = length > SPLIT * least_edge
                && (self.turn(index).abs() > node.bend || self.turn(next).abs() > other.bend);
            let is_fanning = length > FANNING_EDGE * self.radius
                && (node.margin - other.margin).abs() > tolerance::SHARED_ROOM * self.radius;
            let is_halved = is_bent || (is_fanning && length > SPLIT * least_edge);
            let parts = ((length / longest).ceil() as usize).max(1 + usize::from(is_halved));
            refined.push(node);
            refined.extend((1..parts).map(|part| part as f64 / parts as f64).map(|share| {
                BandNode {
                    at: node.at.lerp(other.at, share),
                    door: None,
                    margin: node.margin + share * (other.margin - node.margin),
                    room: Limit::NONE,
                    least_edge,
                    trust: node.trust.min(other.trust),
                    ..node
                }
            }));
        }
        self.nodes = refined;
    }
}

/// Slides a point along its door, as far as the door's end or a sharp corner. Returns its edge,
/// its place, and how far it came.
fn slid(
    boundary: &WallsAndDoors<'_>,
    mut door: usize,
    mut at: Point,
    by: f64,
) -> (usize, Point, f64) {
    let mut left = by.abs();
    loop {
        let edge = &boundary.edges[door];
        let (corner, next) =
            if by > 0.0 { (edge.segment.b, edge.next) } else { (edge.segment.a, edge.previous) };
        if left <= at.distance(corner) {
            return (door, at + (corner - at).unit() * left, by);
        }
        left -= at.distance(corner);
        let beyond = &boundary.edges[next];
        if beyond.role != edge.role
            || edge.segment.vector().angle_to(beyond.segment.vector()).abs() > SMOOTH_DOOR
        {
            return (door, corner, by - left.copysign(by));
        }
        (door, at) = (next, corner);
    }
}
