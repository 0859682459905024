//! Slides the lanes' ends round the rims of zones, all ends on a rim together.
//!
//! Let `s` be the length along a rim, and `ν(s)` the angle by which its normal has turned. A lane
//! that leaves at `s_i` and bends round the rim's own discs until its heading is `θ_i` gets longer at
//! the rate `ν(s_i) - θ_i` as its end moves. On a convex rim `ν` rises, so the lengths are convex in
//! `s`. Their least sum under `s_{i+1} - s_i >= w` is an isotonic regression, which pooling adjacent
//! violators solves: ends whose constraint is tight move as a block, to where their rates add up to zero.

use std::cell::{Cell, LazyCell};
use std::f64::consts::TAU;

use rustc_hash::FxHashSet;

use super::TautLane;
use crate::geometry::{Rect, tolerance};
use crate::lanes::routes::{End, Triangulation, Vertex, Way};
use crate::scene::{CornerId, HalfEdge, Role};

/// The samples of `ν` that tell what an end gains as it slides. Set by trial.
const SAMPLES: u32 = 32;

/// An end's rate gains `PROXIMAL_WEIGHT · (s - s_before) / w`. On a straight edge `ν` is constant, and an end that is as
/// good anywhere would otherwise drift to one side. It is far below any angle that matters.
const PROXIMAL_WEIGHT: f64 = 1e-7;

/// Door edges that follow each other at reflex vertices.
pub(crate) struct Rim {
    pub(crate) edges: Vec<HalfEdge>,
    /// For each edge, and for the end of the last: `s` at its start, and `ν`.
    marks: Vec<(f64, f64)>,
    is_closed: bool,
}

/// A lane's end on a rim.
#[derive(Clone, Copy)]
struct RimPlace {
    lane: usize,
    /// The number of its edge.
    edge: usize,
    s: f64,
    theta: f64,
}

impl Rim {
    /// Every door edge is in one rim.
    pub(crate) fn all(triangulation: &Triangulation<'_>) -> Vec<Self> {
        let mesh = &triangulation.mesh;
        let is_reflex = |vertex: CornerId| triangulation.vertices[vertex] == Vertex::Reflex;
        let doors = [Role::Source, Role::Sink].into_iter().flat_map(|it| triangulation.doors(it));
        let open = doors.map(|door| mesh.origin(door)).filter(|&first| !is_reflex(first));
        let rings = triangulation.component.rings.iter().map(|ring| CornerId::new(ring.start));
        let closed = rings.filter(|&first| triangulation.ring_from(first).all(is_reflex));
        let rim = |first: CornerId| {
            let vertices =
                triangulation.ring_from(first).take_while(|&it| it == first || is_reflex(it));
            let edges: Vec<HalfEdge> = vertices.map(|vertex| mesh.leaving(vertex)).collect();
            let mut marks = vec![(0.0, 0.0)];
            for (index, &edge) in edges.iter().enumerate() {
                let (own, next) =
                    (mesh.segment(edge), mesh.segment(mesh.leaving(mesh.target(edge))));
                let turn = next.vector().angle_to(own.vector()).abs();
                marks.push((marks[index].0 + own.length(), marks[index].1 + turn));
            }
            Self { edges, marks, is_closed: is_reflex(first) }
        };
        open.chain(closed).map(rim).collect()
    }

    fn length(&self) -> f64 {
        self.marks[self.edges.len()].0
    }

    /// How far from its start and its end a lane must stay.
    fn end_clearances(&self, triangulation: &Triangulation<'_>, width: f64) -> [f64; 2] {
        let mesh = &triangulation.mesh;
        let ends = [mesh.origin(self.edges[0]), mesh.target(self.edges[self.edges.len() - 1])];
        ends.map(|end| triangulation.clearance(end) * width)
    }

    /// How many whole turns of a closed rim come before `s`, and the number of the edge there.
    fn edge_at(&self, s: f64) -> (f64, usize) {
        let turns = if self.is_closed { (s / self.length()).floor() } else { 0.0 };
        let after = self.marks.partition_point(|mark| mark.0 <= s - turns * self.length());
        (turns, after.clamp(1, self.edges.len()) - 1)
    }

    /// The point at `s`.
    fn end_at(&self, triangulation: &Triangulation<'_>, s: f64) -> End {
        let (turns, edge) = self.edge_at(s);
        let (door, line) = (self.edges[edge], triangulation.mesh.segment(self.edges[edge]));
        let along = s - turns * self.length() - self.marks[edge].0;
        End { door, at: line.at((along / line.length()).clamp(0.0, 1.0)) }
    }

    /// As many ends as the rim has room for, evenly spaced. On a closed rim they lie symmetrically
    /// about the middle of its longest edge.
    pub(crate) fn spaced_ends(&self, triangulation: &Triangulation<'_>, width: f64) -> Vec<End> {
        let [first, last] = self.end_clearances(triangulation, width);
        let usable = self.length() - first - last;
        let (gaps, edges) = (
            (usable / width).floor(),
            self.marks.windows(2).map(|it| (it[1].0 - it[0].0, it[0].0)),
        );
        let (start, step, count) = match edges.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((length, start)) if self.is_closed => {
                let step = usable / gaps;
                (start + (length - ((length / step).round() - 1.0) * step) / 2.0, step, gaps)
            }
            _ if gaps == 0.0 => (first + usable / 2.0, 0.0, 1.0),
            _ => (first, usable / gaps, gaps + 1.0),
        };
        (0..count.max(0.0) as usize)
            .map(|index| self.end_at(triangulation, start + index as f64 * step))
            .collect()
    }

    fn normal_at(&self, s: f64) -> f64 {
        let (turns, edge) = self.edge_at(s);
        self.marks[edge].1 + turns * self.marks[self.edges.len()].1
    }

    /// The integral of `ν` from one place to another, by the midpoint rule.
    fn turning_between(&self, from: f64, to: f64) -> f64 {
        let step = (to - from) / f64::from(SAMPLES);
        (0..SAMPLES).map(|it| self.normal_at(from + (f64::from(it) + 0.5) * step) * step).sum()
    }

    /// The ends on the rim, in order.
    fn places(&self, triangulation: &Triangulation<'_>, lanes: &[TautLane]) -> Vec<RimPlace> {
        let mesh = &triangulation.mesh;
        let number = |vertex: CornerId| self.edges.iter().position(|&it| mesh.origin(it) == vertex);
        let is_sink = triangulation.role(self.edges[0]) == Some(Role::Sink);
        let place = |(index, lane): (usize, &TautLane)| {
            let End { door, at } = lane.ends()[usize::from(is_sink)];
            let edge = number(mesh.origin(door))?;
            let mut turns = lane.turns.clone();
            if is_sink {
                turns.reverse();
                turns.iter_mut().for_each(|turn| turn.1 = -turn.1);
            }
            let is_own = |vertex| triangulation.site(vertex).is_none() && number(vertex).is_some();
            let left: f64 = turns.iter().take_while(|it| is_own(it.0)).map(|it| it.1).sum();
            let s = self.marks[edge].0 + at.distance(mesh.segment(door).a);
            Some(RimPlace { lane: index, edge, s, theta: self.marks[edge].1 - left })
        };
        let mut places: Vec<RimPlace> = lanes.iter().enumerate().filter_map(place).collect();
        places.sort_by(|a, b| a.s.total_cmp(&b.s));
        places
    }

    /// Where the first of a block of ends is best, within `limits`.
    fn best_start(&self, block: &[RimPlace], width: f64, limits: [f64; 2]) -> f64 {
        let rate = |start: f64| -> f64 {
            let places = (0..).map(|index| start + f64::from(index) * width).zip(block);
            places
                .map(|(s, it)| self.normal_at(s) - it.theta + PROXIMAL_WEIGHT * (s - it.s) / width)
                .sum()
        };
        let (mut low, mut high) = (limits[0], limits[1] - (block.len() - 1) as f64 * width);
        while high - low > tolerance::CUT * width {
            let middle = f64::midpoint(low, high);
            *if rate(middle) < 0.0 { &mut low } else { &mut high } = middle;
        }
        low
    }

    /// The ends with the places that are best for each in turn, while its neighbours stay.
    fn in_turn(
        &self,
        places: Vec<RimPlace>,
        width: f64,
        end_clearances: [f64; 2],
    ) -> Vec<(RimPlace, f64)> {
        let mut best = Vec::from_iter(places.iter().map(|place| place.s));
        for (index, place) in places.iter().enumerate() {
            let [first, last] = match self.is_closed {
                true => {
                    [best[best.len() - 1] - self.length() + width, best[0] + self.length() - width]
                }
                false => [end_clearances[0], self.length() - end_clearances[1]],
            };
            let low = index.checked_sub(1).map_or(first, |before| best[before] + width);
            let high = best.get(index + 1).map_or(last, |after| after - width);
            best[index] = self.best_start(&[*place], width, [low.min(place.s), high.max(place.s)]);
        }
        places.into_iter().zip(best).collect()
    }

    /// The ends with the places that are best for them. On a closed rim, some may be a turn further on.
    fn regression(
        &self,
        places: Vec<RimPlace>,
        width: f64,
        end_clearances: [f64; 2],
    ) -> Vec<(RimPlace, f64)> {
        let (length, turn) = self.marks[self.edges.len()];
        let turns = places.iter().map(|it| it.theta.abs() / turn + 3.0).fold(0.0, f64::max);
        let limits = match self.is_closed {
            true => [-turns * length, turns * length],
            false => [end_clearances[0], length - end_clearances[1]],
        };
        let mut blocks: Vec<(Vec<RimPlace>, f64)> = Vec::new();
        let overlap =
            |block: &(Vec<RimPlace>, f64), next: f64| block.1 + block.0.len() as f64 * width > next;
        let push = |blocks: &mut Vec<(Vec<RimPlace>, f64)>, mut block: Vec<RimPlace>| loop {
            let start = self.best_start(&block, width, limits);
            match blocks.pop_if(|before| overlap(before, start)) {
                Some((before, _)) => block = [before, block].concat(),
                None => break blocks.push((block, start)),
            }
        };
        places.into_iter().for_each(|place| push(&mut blocks, vec![place]));
        while self.is_closed
            && blocks.len() > 1
            && overlap(&blocks[blocks.len() - 1], blocks[0].1 + length)
        {
            let onwards = |it: RimPlace| RimPlace {
                edge: it.edge + self.edges.len(),
                s: it.s + length,
                theta: it.theta + turn,
                ..it
            };
            let first = blocks.remove(0).0.into_iter().map(onwards).collect();
            push(&mut blocks, first);
        }
        let spaced = |(block, start): (Vec<RimPlace>, f64)| {
            block.into_iter().zip((0..).map(move |index| start + f64::from(index) * width))
        };
        blocks.into_iter().flat_map(spaced).collect()
    }
}

/// For each vertex inside a convex rim, the distance to the nearest edge that is not of that rim.
/// It is zero for all other vertices.
pub(super) fn open_space(triangulation: &Triangulation<'_>, rims: &[Rim]) -> Vec<f64> {
    let (component, mesh) = (triangulation.component, &triangulation.mesh);
    let is_convex = |rim: &&Rim| {
        rim.edges.len() > 1 && (rim.is_closed || rim.marks[rim.edges.len() - 1].1 < TAU)
    };
    let (mut spaces, index) = (Vec::new(), LazyCell::new(|| component.edge_index()));
    for rim in rims.iter().filter(is_convex) {
        spaces.resize(triangulation.vertices.len(), 0.0);
        let own: FxHashSet<CornerId> = rim.edges.iter().map(|&edge| mesh.origin(edge)).collect();
        for &vertex in own.iter().filter(|&&it| triangulation.vertices[it] == Vertex::Reflex) {
            let (at, least) = (mesh.points[vertex], Cell::new(f64::INFINITY));
            let near = index
                .search(|_, rect| rect.distance(Rect::around([at])) < least.get())
                .map(CornerId::new);
            near.filter(|edge| !own.contains(edge))
                .for_each(|edge| least.set(least.get().min(component.edge(edge).distance(at))));
            spaces[vertex] = least.get();
        }
    }
    spaces
}

/// Whether an end that slides may push its neighbours along.
#[derive(Clone, Copy)]
pub(super) enum Push {
    Neighbours,
    Nothing,
}

/// Lanes whose ends have slid.
pub(super) struct Slid {
    pub(super) routes: Vec<Way>,
    pub(super) ends: Vec<End>,
    /// How much shorter the lanes would be if their headings stayed.
    pub(super) promised: f64,
    /// The same if their ends went all the way. A lane is no shorter than its projection on a heading, so they can
    /// gain no more.
    pub(super) most_gain: f64,
}

/// The lanes once their ends have gone that share of the way to their best places.
pub(super) fn slid(
    triangulation: &Triangulation<'_>,
    (rims, push): (&[Rim], Push),
    lanes: &[TautLane],
    width: f64,
    share: f64,
) -> Slid {
    let mesh = &triangulation.mesh;
    let (mut routes, mut ends) =
        (Vec::from_iter(lanes.iter().map(|it| it.route.clone())), Vec::new());
    let (mut promised, mut most_gain) = (0.0, 0.0);
    for rim in rims.iter().filter(|rim| rim.edges.len() > 1) {
        let is_source = triangulation.role(rim.edges[0]) == Some(Role::Source);
        let oriented = |route: &Way| if is_source { route.reversed(mesh) } else { route.clone() };
        let places = rim.places(triangulation, lanes);
        let best = if matches!(push, Push::Neighbours) { Rim::regression } else { Rim::in_turn };
        for (place, best) in best(rim, places, width, rim.end_clearances(triangulation, width)) {
            let s = place.s + share * (best - place.s);
            let ((turns, edge), mut route) = (rim.edge_at(s), oriented(&routes[place.lane]));
            let steps =
                turns as isize * rim.edges.len() as isize + edge as isize - place.edge as isize;
            (0..steps.abs()).for_each(|_| route.slide_end(mesh, steps > 0));
            routes[place.lane] = oriented(&route);
            ends.push(rim.end_at(triangulation, s));
            let gain = |s: f64| rim.turning_between(s, place.s) - place.theta * (place.s - s);
            promised += gain(s);
            most_gain += gain(best);
        }
    }
    Slid { routes, ends, promised, most_gain }
}
