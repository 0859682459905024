//! The universal cover of the floor, unfolded as far as it is looked at, and straight rays in it.
//!
//! Each vertex of the cover knows how many lane widths lie between its node and the *root*, which is
//! a point of the lanes' tree (see `places`): the place of a vertex, or the middle of a lane.

use std::borrow::Cow;

use super::places::{TreePlace, projection};
use super::sketch::Strand;
use super::way::exit_of;
use super::{Places, Sketch, Vertex, Way};
use crate::geometry::{Point, Segment};
use crate::scene::{CornerId, HalfEdge};

/// A half-edge of the cover. Its triangles are numbered as those of a mesh.
pub(crate) type CoverEdge = HalfEdge;

/// A vertex of the cover.
#[derive(Clone, Copy)]
pub(crate) struct Lift {
    pub(crate) vertex: CornerId,
    pub(crate) kind: Vertex,
    pub(crate) at: Point,
    /// Its node's distance from the root, and its own from that node, in lane widths.
    pub(crate) lanes: f64,
    pub(crate) depth: f64,
    /// 1 if its node is on the left of a root lane, and -1 on its right.
    pub(crate) hand: f64,
    /// A side that starts here.
    pub(crate) side: CoverEdge,
}

#[derive(Clone, Copy)]
struct SideData {
    edge: HalfEdge,
    origin: u32,
    twin: Option<CoverEdge>,
}

/// Invariant: each triangle but the first was reached through its first side.
pub(crate) struct Cover<'s> {
    pub(crate) sketch: &'s Sketch<'s>,
    pub(crate) places: Cow<'s, Places>,
    pub(crate) lifts: Vec<Lift>,
    sides: Vec<SideData>,
    /// The windows of a sweep, kept for their memory.
    windows: Vec<(CoverEdge, RayRange)>,
}

/// Rays from a point, or parallel rays in a direction.
#[derive(Clone, Copy)]
pub(crate) enum Rays {
    From(Point),
    Along(Point),
}

impl Rays {
    /// Positive if `p` is on the left of the ray through `through`.
    fn side_of(self, through: Point, p: Point) -> f64 {
        match self {
            Self::From(origin) => (through - origin).cross(p - origin),
            Self::Along(direction) => direction.cross(p - through),
        }
    }

    /// Whether one of a window's rays passes through the point.
    pub(crate) fn reach(self, [left, right]: RayRange, p: Point) -> bool {
        self.side_of(left, p) <= 0.0 && self.side_of(right, p) >= 0.0
    }
}

/// A point of the leftmost ray of some, and one of the rightmost.
pub(crate) type RayRange = [Point; 2];

/// What rays come to.
#[derive(Clone, Copy)]
pub(crate) enum Seen {
    /// The origin of this side.
    Vertex(CoverEdge),
    /// This side, by which they would leave a triangle.
    Side(CoverEdge, RayRange),
}

impl<'s> Cover<'s> {
    /// A cover that has no root yet.
    pub(crate) fn new(sketch: &'s Sketch<'s>, places: Cow<'s, Places>) -> Self {
        Self { sketch, places, lifts: Vec::new(), sides: Vec::new(), windows: Vec::new() }
    }

    /// Starts afresh from the point of an edge's path that is `offset` from its origin.
    fn root(&mut self, edge: HalfEdge, offset: f64) -> CoverEdge {
        self.lifts.clear();
        self.sides.clear();
        let ends = [offset, self.sketch.count(edge) - offset];
        self.push_lift(edge, ends[0], 1.0);
        self.push_lift(edge.next(), ends[1], 1.0);
        self.push_lift(edge.previous(), self.sketch.at_apex(edge, ends), 1.0);
        CoverEdge::new(0)
    }

    /// Starts afresh from the place of a vertex, and returns that vertex's lift.
    pub(crate) fn root_at_vertex(&mut self, vertex: CornerId) -> usize {
        let mesh = &self.sketch.triangulation.mesh;
        let side = match self.places.get(vertex).map(|it| (it.way.reversed(mesh), it.offset)) {
            Some((back, offset)) => {
                let first = self.root(back.from, offset);
                self.follow(first, &back)
            }
            None => self.root(mesh.leaving(vertex), 0.0),
        };
        self.origin(side)
    }

    /// Starts afresh from the lane of a strand on a door, and returns that door's side.
    pub(crate) fn root_at_lane(&mut self, (door, place): Strand) -> CoverEdge {
        let first = self.root(door, f64::from(place) + 0.5);
        self.lifts[1].hand = -1.0;
        let (mut entry, mut strand) = (Some(first), (door, place));
        while let Some(side) = entry {
            let exit = self.sketch.exit(strand);
            let (is_left, apex) = (exit.0 == strand.0.previous(), self.origin(side.previous()));
            self.lifts[apex].hand = if is_left { -1.0 } else { 1.0 };
            entry = self.across(if is_left { side.previous() } else { side.next() });
            strand = self.sketch.twin(exit).unwrap_or(exit);
        }
        first
    }

    fn push_lift(&mut self, edge: HalfEdge, lanes: f64, hand: f64) {
        let triangulation = self.sketch.triangulation;
        let (vertex, side) = (triangulation.mesh.origin(edge), CoverEdge::new(self.sides.len()));
        let (kind, at) = (triangulation.vertices[vertex], triangulation.mesh.points[vertex]);
        let depth = self.places.depth(vertex);
        self.sides.push(SideData { edge, origin: self.lifts.len() as u32, twin: None });
        self.lifts.push(Lift { vertex, kind, at, lanes, depth, hand, side });
    }

    /// The same edge from the triangle beyond, unless it is on the boundary.
    pub(crate) fn across(&mut self, side: CoverEdge) -> Option<CoverEdge> {
        if let Some(twin) = self.sides[side].twin {
            return Some(twin);
        }
        let edge = self.sketch.triangulation.mesh.twin(self.edge(side))?;
        let (left, right) = (self.origin(side.next()), self.origin(side));
        let lanes = self.sketch.at_apex(edge, [self.lifts[left].lanes, self.lifts[right].lanes]);
        let twin = CoverEdge::new(self.sides.len());
        self.sides[side].twin = Some(twin);
        self.sides.push(SideData { edge, origin: left as u32, twin: Some(side) });
        self.sides.push(SideData { edge: edge.next(), origin: right as u32, twin: None });
        self.push_lift(edge.previous(), lanes, self.lifts[left].hand);
        Some(twin)
    }

    /// The side at the end of a way that starts in the triangle of `start`.
    fn follow(&mut self, start: CoverEdge, way: &Way) -> CoverEdge {
        let mut here = start;
        for (step, [_, exit]) in way.passages(&self.sketch.triangulation.mesh).enumerate() {
            while self.edge(here) != exit {
                here = here.next();
            }
            if step < way.crossings.len() {
                here = self.across(here).expect("a crossed edge has two triangles");
            }
        }
        here
    }

    /// The place of a lift, as a side and the offset from its origin.
    pub(crate) fn place(&mut self, lift: usize) -> (CoverEdge, f64) {
        let Lift { vertex, side, .. } = self.lifts[lift];
        let Some(TreePlace { way, offset, .. }) = self.places.get(vertex).cloned() else {
            return (side, 0.0);
        };
        let mut spoke = self.first_spoke(lift);
        while self.edge(spoke) != way.from {
            spoke = self.across(spoke.previous()).expect("the way starts at this vertex");
        }
        (self.follow(spoke, &way), offset)
    }

    /// The offset of the point of a side's path that is nearest to the root, and its distance.
    fn projection(&self, side: CoverEdge) -> (f64, f64) {
        projection(self.ends(side).map(|end| end.lanes), self.sketch.count(self.edge(side)))
    }

    /// How many widths a lift's place is from the root. Negative on the right of a root lane.
    pub(crate) fn widths_left(&mut self, lift: usize) -> f64 {
        let (side, offset) = self.place(lift);
        let (nearest, distance) = self.projection(side);
        let hand = self.ends(side)[usize::from(offset > nearest)].hand;
        hand * (distance + (offset - nearest).abs())
    }

    /// A place for a lift: so many widths from the root, on the way to another place.
    pub(super) fn place_towards(
        &self,
        lift: usize,
        (mut side, mut goal): (CoverEdge, f64),
        distance: f64,
    ) -> TreePlace {
        while self.projection(side).1 > distance
            && let Some(entry) = self.entry_before(side)
        {
            // From one side of a triangle, the ways to both others pass the middle of the three.
            (side, goal) = (entry, self.sketch.turning(self.edge(entry)).into());
        }
        let (nearest, height) = self.projection(side);
        let rest = (distance - height).max(0.0);
        let (offset, way) =
            (nearest + (goal - nearest).clamp(-rest, rest), self.way(self.lifts[lift].side, side));
        let (nearest, height) =
            projection(self.sketch.counts_along(&way), self.sketch.count(way.to));
        TreePlace { way, offset, depth: height + (offset - nearest).abs() }
    }

    /// The last side before this one by which the way from the root enters a triangle.
    fn entry_before(&self, side: CoverEdge) -> Option<CoverEdge> {
        let first = |side: CoverEdge| CoverEdge::new(3 * side.triangle());
        match first(side) {
            entry if entry != side => Some(entry),
            entry => self.sides[entry].twin.filter(|_| entry.index() > 0).map(first),
        }
    }

    /// The triangles of the mesh that the cover has been unfolded over.
    pub(super) fn triangles(&self) -> impl Iterator<Item = usize> + '_ {
        self.sides.iter().step_by(3).map(|side| side.edge.triangle())
    }

    pub(crate) fn is_twin(&self, side: CoverEdge, other: CoverEdge) -> bool {
        self.sides[side].twin == Some(other)
    }

    /// The half-edge of the mesh that a side lies over.
    pub(crate) fn edge(&self, side: CoverEdge) -> HalfEdge {
        self.sides[side].edge
    }

    /// The number of the lift that a side starts at.
    pub(crate) fn origin(&self, side: CoverEdge) -> usize {
        self.sides[side].origin as usize
    }

    pub(crate) fn ends(&self, side: CoverEdge) -> [&Lift; 2] {
        [side, side.next()].map(|side| &self.lifts[self.origin(side)])
    }

    pub(crate) fn segment(&self, side: CoverEdge) -> Segment {
        let [a, b] = self.ends(side);
        Segment::new(a.at, b.at)
    }

    /// The way from one side to another.
    pub(crate) fn way(&self, from: CoverEdge, to: CoverEdge) -> Way {
        let (mut ends, mut crossings) =
            ([from, to].map(CoverEdge::triangle), [Vec::new(), Vec::new()]);
        // A triangle has a higher number than the one that it was reached from.
        while ends[0] != ends[1] {
            let later = usize::from(ends[1] > ends[0]);
            let entry = CoverEdge::new(3 * ends[later]);
            let back = self.sides[entry].twin.expect("every later triangle was reached from one");
            crossings[later].push(self.edge([back, entry][later]));
            ends[later] = back.triangle();
        }
        let [mut crossings, back] = crossings;
        crossings.extend(back.into_iter().rev());
        Way { from: self.edge(from), crossings, to: self.edge(to) }
    }

    /// The side along the boundary that starts at a lift.
    pub(crate) fn first_spoke(&mut self, lift: usize) -> CoverEdge {
        let mut first = self.lifts[lift].side;
        while let Some(twin) = self.across(first) {
            first = twin.next();
        }
        first
    }

    /// The side along the boundary that ends at a lift.
    pub(crate) fn last_spoke(&mut self, lift: usize) -> CoverEdge {
        let mut last = self.lifts[lift].side.previous();
        while let Some(twin) = self.across(last) {
            last = twin.previous();
        }
        last
    }

    /// Follows a segment from the triangle of `start` until it ends, to within `slack`. Adds the
    /// side by which it enters each further triangle. Fails with the boundary side in the way.
    pub(crate) fn walk(
        &mut self,
        start: CoverEdge,
        line: Segment,
        slack: f64,
        entries: &mut Vec<CoverEdge>,
    ) -> Result<CoverEdge, CoverEdge> {
        let mut here = start;
        loop {
            let sides = CoverEdge::of_triangle(here.triangle());
            let Some(exit) = exit_of(sides.map(|side| self.segment(side)), line, slack) else {
                return Ok(here);
            };
            here = self.across(sides[exit]).ok_or(sides[exit])?;
            entries.push(here);
        }
    }

    /// Follows the rays of a window out through a side, and on through every side for which `look`
    /// returns `true`. It is shown each vertex and each side that they come to.
    pub(crate) fn sweep(
        &mut self,
        rays: Rays,
        (side, window): (CoverEdge, RayRange),
        look: &mut impl FnMut(&Self, Seen) -> bool,
    ) {
        self.windows.push((side, window));
        while let Some((exit, [left, right])) = self.windows.pop() {
            if !look(self, Seen::Side(exit, [left, right])) {
                continue;
            }
            let Some(entry) = self.across(exit) else { continue };
            let apex = self.lifts[self.origin(entry.previous())].at;
            let (past_left, past_right) = (rays.side_of(left, apex), -rays.side_of(right, apex));
            if past_left <= 0.0 && past_right <= 0.0 {
                look(self, Seen::Vertex(entry.previous()));
            }
            if past_left < 0.0 {
                let right = if past_right < 0.0 { apex } else { right };
                self.windows.push((entry.previous(), [left, right]));
            }
            if past_right < 0.0 {
                let left = if past_left < 0.0 { apex } else { left };
                self.windows.push((entry.next(), [left, right]));
            }
        }
    }
}

/// Whether every constraint on a vertex beyond an edge follows from those on the edge's ends.
///
/// The *slack* of a vertex `X` is `σ_X = h(X) - w t_X`: how much further it is from the root than the
/// lanes between need. `h` must be linear, and grow at unit rate along the rays. For a ray that passes
/// the edge `PQ` at `Y`, `w t_X <= w t_P + |PY| + |YX|`, so `X` has slack if `h(Y) >= w t_P + |PY|`. With
/// `L = |PQ|` and `Δ = h(Q) - h(P)`, that holds on the share `σ_P / (L - Δ)` of the edge, and the same
/// for `Q` on `σ_Q / (L + Δ)`. The two must add up to one.
pub(crate) fn is_screened(ends: [&Lift; 2], width: f64, h: impl Fn(Point) -> f64) -> bool {
    let [p, q] = ends.map(|end| h(end.at) - width * (end.lanes + end.depth));
    let edge = ends[1].at - ends[0].at;
    let (length, rise) = (edge.dot(edge).sqrt(), h(ends[1].at) - h(ends[0].at));
    p * (length + rise) + q * (length - rise) > (length + rise) * (length - rise)
        && p.min(q) >= 0.0
        && ends.iter().all(|it| it.kind != Vertex::Convex)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether an edge hides what is beyond it from a lane of width 1 along the `x` axis. Each end is
    /// given with the widths between it and the lane.
    fn screens(ends: [[f64; 3]; 2]) -> bool {
        let [p, q] = ends.map(|[x, y, lanes]| Lift {
            vertex: CornerId::new(0),
            kind: Vertex::Reflex,
            at: Point::new(x, y),
            lanes,
            depth: 0.0,
            hand: 1.0,
            side: CoverEdge::new(0),
        });
        is_screened([&p, &q], 1.0, |p| p.y)
    }

    #[test]
    fn slack_at_the_far_end_of_a_slanting_edge_does_not_cover_the_near_end() {
        assert!(screens([[0.0, 3.0, 0.5], [4.0, 3.0, 0.5]]));
        assert!(!screens([[0.0, 3.0, 3.0], [4.0, 6.0, 0.5]]));
    }
}
