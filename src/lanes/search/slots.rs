//! The network in which lanes flow across the edges of the triangulation.
//!
//! Lanes may cross each edge at a few points, its *slots*. A flow costs
//!
//! ```text
//! Σ_lanes (Σ distances from slot to slot + Σ tolls) + penalty · Σ_doors max(0, lanes - each)
//! ```
//!
//! A *toll* is an added cost for crossing an edge that is crowded, which makes the flow leave room (`routes::tolls`).
//! The last term is there only if every door is to have `each` lanes. The number of ends is fixed, so it differs by a
//! constant from the penalty for the lanes that doors lack.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::network::{FlowLink, ResidualNetwork, SINK, SOURCE};
use crate::geometry::{Point, Segment};
use crate::lanes::routes::{Overfull, Sketch, Tolls, Triangulation, lanes_across};
use crate::lanes::taut::Tightener;
use crate::scene::{DoorId, HalfEdge, Role};

/// An edge has at least the first number of slots if it holds as many lanes, and at most the second. Between those,
/// a triangulation has about [`LINKS`] links: each has six for each pair of slots. Set by trial: with fewer slots,
/// lanes zigzag and the cost is further from their taut length.
const SLOTS: [f64; 2] = [4.0, 9.0];
const LINKS: f64 = 60_000.0;

/// The flow is not tried if the number of lanes times the number of links is above this. A cap on time: each lane
/// may take a search of all links.
const BUDGET: usize = 400_000_000;

/// The node of the first run of doors.
const FIRST_RUN: usize = 2;

/// The greatest cost of a link: that of the floor's diagonal, or of the penalty if there is one. Costs are whole
/// numbers, so that ties are exact, and an `i32` holds some twenty times this.
pub(super) const GREATEST_COST: f64 = 1e8;

/// The toll, in widths, for a lane that has room only if it comes nearer than half a width to a door
/// vertex, or to another lane's end. Other lanes' ends must then make way. Set by trial.
const DOOR_TOLL: f64 = 2.0;

/// A point at which lanes may cross an edge.
#[derive(Clone, Default)]
struct Slot {
    at: Point,
    /// How many may for each of the [`Tolls`] or less, and for the last and [`DOOR_TOLL`] or less.
    lanes: [i32; 4],
    /// The same point as a slot of the triangle that lanes leave by it.
    facing: usize,
    /// The links across its own triangle.
    onward: Range<usize>,
}

/// The network. A slot is two nodes, an outer and an inner, joined by links that hold its lanes.
/// From the inner one, links lead to the slots by which the next triangles are entered.
pub(super) struct SlotGraph<'a> {
    triangulation: &'a Triangulation<'a>,
    /// The source, the sink and one node for each run of doors come first, and have no place.
    slots: Vec<Slot>,
    /// For each half-edge, its first slot.
    starts: Vec<usize>,
    links: Vec<FlowLink>,
    /// The doors that have a node, which follow those of the runs.
    doors: Vec<(usize, Option<DoorId>)>,
    /// The cost of a unit of length.
    scale: f64,
    /// The links that cross a half-edge: 1 into its triangle, and -1 out.
    crossings: Vec<(HalfEdge, usize, i32)>,
}

impl<'a> SlotGraph<'a> {
    /// The network for so many lanes. `None` if it is too large.
    pub(super) fn new(tightener: &Tightener<'a>, count: usize) -> Option<Self> {
        let (triangulation, width) = (tightener.triangulation, tightener.width);
        let (component, mesh) = (triangulation.component, &triangulation.mesh);
        if count * mesh.half_edges().len() > BUDGET / 8 {
            return None;
        }
        let most = (LINKS / (6 * mesh.triangle_count()) as f64).sqrt().clamp(SLOTS[0], SLOTS[1]);
        let doors = door_nodes(tightener);
        let (mut all, mut starts) =
            (vec![Slot::default(); FIRST_RUN + component.runs.len() + doors.len()], Vec::new());
        let (mut limits, mut on_rims) =
            (vec![0; component.runs.len()], FxHashMap::<_, Vec<Point>>::default());
        for rim in &tightener.rims {
            let ends = rim.spaced_ends(triangulation, width);
            limits[component.run_of(mesh.origin(rim.edges[0]))] += ends.len() as i32;
            if rim.edges.len() > 1 {
                on_rims.extend(rim.edges.iter().map(|&edge| (edge, Vec::new())));
                ends.into_iter().for_each(|end| on_rims.entry(end.door).or_default().push(end.at));
            }
        }
        for edge in mesh.half_edges() {
            starts.push(all.len());
            all.extend(match on_rims.get(&edge) {
                Some(ends) => slots_on_rim(mesh.segment(edge), ends, most as usize, count),
                None => slots(triangulation, edge, tightener.tolls(), most as usize),
            });
        }
        starts.push(all.len());

        let link = |(run, limit): (usize, i32)| match component.runs[run].role {
            Role::Source => (SOURCE, FIRST_RUN + run, limit, 0),
            Role::Sink => (FIRST_RUN + run, SINK, limit, 0),
        };
        let tolls = [(tightener.each as i32, 0), (i32::MAX / 2, GREATEST_COST as i32)];
        let to_doors =
            (FIRST_RUN + component.runs.len()..).zip(&doors).flat_map(|(node, &(run, _))| {
                tolls.map(|(room, toll)| match component.runs[run].role {
                    Role::Source => (FIRST_RUN + run, node, room, toll),
                    Role::Sink => (node, FIRST_RUN + run, room, toll),
                })
            });
        let links = Vec::from_iter(limits.into_iter().enumerate().map(link).chain(to_doors));
        // The penalty for a lane that is lacking is the greatest cost of a link.
        let scale = GREATEST_COST
            / if doors.is_empty() { component.bounds.diagonal() } else { tightener.penalty() };
        let mut graph =
            Self { triangulation, scale, doors, slots: all, starts, links, crossings: Vec::new() };
        let [free, half, full] = tightener.tolls().lengths().map(|toll| toll * scale);
        mesh.half_edges().for_each(|edge| {
            graph.link(edge, [free, half, full, full + DOOR_TOLL * width * scale])
        });
        (count * graph.links.len() <= BUDGET).then_some(graph)
    }

    pub(super) fn network(&self) -> ResidualNetwork {
        ResidualNetwork::new(2 * self.slots.len(), &self.links)
    }

    /// The cost of a length.
    pub(super) fn cost(&self, length: f64) -> i32 {
        (length * self.scale) as i32
    }

    /// The routes of a flow.
    pub(super) fn sketch(&self, network: &ResidualNetwork) -> Sketch<'a> {
        let mesh = &self.triangulation.mesh;
        let edges = mesh.half_edges().len();
        let (mut counts, mut rises) = (vec![0; edges], vec![0; edges]);
        for &(edge, link, sign) in &self.crossings {
            let flow = network.flow(link);
            for (side, rise) in
                [(edge, -sign)].into_iter().chain(mesh.twin(edge).map(|it| (it, sign)))
            {
                counts[side] += flow.unsigned_abs();
                rises[side] += rise * flow;
            }
        }
        Sketch::of_crossings(self.triangulation, counts, rises)
    }

    /// The links by which lanes start or end, each with its door edge.
    pub(super) fn links_through_doors(&self) -> impl Iterator<Item = (HalfEdge, usize)> {
        let all = self.crossings.iter().map(|&(edge, link, _)| (edge, link));
        all.filter(|it| self.triangulation.mesh.twin(it.0).is_none())
    }

    /// The links that cross a gate, in either direction.
    ///
    /// A triangle's slots are numbered in their order round it. The gate enters and leaves between two of those
    /// numbers, and a link crosses it if just one of its slots lies between.
    pub(super) fn links_across(&self, gate: &Overfull) -> Vec<usize> {
        let (mesh, outer) = (&self.triangulation.mesh, self.slots.len());
        let nearer_than_gate = |edge: HalfEdge| {
            let line = mesh.segment(edge);
            let bridges = gate.points.windows(2).map(|it| line.bridge(Segment::new(it[0], it[1])));
            let nearest = bridges.min_by(|a, b| a.length().total_cmp(&b.length()));
            let share = nearest.map_or(0.0, |it| line.project(it.a));
            self.slots[self.slots_of(edge)].partition_point(|it| line.project(it.at) < share)
        };
        let (mut links, mut passed) = (Vec::new(), 0);
        for (step, [entry, exit]) in gate.way.passages(mesh).enumerate() {
            let start = if step == 0 {
                self.slots_of(entry).start
            } else {
                self.slots_of(entry).end - passed
            };
            passed = if step < gate.way.crossings.len() { nearer_than_gate(exit) } else { 0 };
            let end = self.slots_of(exit).start + passed;
            let is_between = |slot: usize| (start.min(end)..start.max(end)).contains(&slot);
            for slot in
                HalfEdge::of_triangle(entry.triangle()).into_iter().flat_map(|it| self.slots_of(it))
            {
                let crosses = |&link: &usize| {
                    is_between(slot) != is_between(self.slots[self.links[link].1 - outer].facing)
                };
                links.extend(self.slots[slot].onward.clone().filter(crosses));
            }
        }
        // A gate round a door may pass a triangle twice.
        links.sort_unstable();
        links.dedup();
        links
    }

    fn slots_of(&self, edge: HalfEdge) -> Range<usize> {
        self.starts[edge.index()]..self.starts[edge.index() + 1]
    }

    fn link(&mut self, edge: HalfEdge, tolls: [f64; 4]) {
        let (triangulation, outer) = (self.triangulation, self.slots.len());
        let (mesh, scale) = (&triangulation.mesh, self.scale);
        let (component, corner) = (triangulation.component, mesh.origin(edge));
        let end = triangulation.role(edge).map_or(0, |_| {
            let own = (component.run_of(corner), component.corners[corner].door.map(|it| it.0));
            FIRST_RUN
                + self
                    .doors
                    .iter()
                    .position(|&it| it == own)
                    .map_or(own.0, |it| component.runs.len() + it)
        });
        let mut facing = mesh.twin(edge).map_or(0..0, |twin| self.slots_of(twin));
        for slot in self.slots_of(edge) {
            let Slot { at, lanes, .. } = self.slots[slot];
            let (from, to, sign) = match triangulation.role(edge) {
                Some(Role::Sink) => (outer + slot, end, -1),
                Some(Role::Source) => (end, slot, 1),
                None => (outer + slot, slot, 1),
            };
            let rooms = [lanes[0], lanes[1] - lanes[0], lanes[2] - lanes[1], lanes[3] - lanes[2]];
            for (room, toll) in rooms.into_iter().zip(tolls).filter(|&(room, _)| room > 0) {
                self.crossings.push((edge, self.links.len(), sign));
                self.links.push((from, to, room, toll.min(GREATEST_COST) as i32));
            }
            let first = self.links.len();
            for side in [edge.next(), edge.previous()].into_iter().filter(|_| sign > 0) {
                let sink = (triangulation.role(side) == Some(Role::Sink)).then_some(side);
                for next in mesh.twin(side).or(sink).map_or(0..0, |beyond| self.slots_of(beyond)) {
                    let cost = at.distance(self.slots[next].at) * scale;
                    self.links.push((slot, outer + next, i32::MAX / 2, cost as i32));
                }
            }
            self.slots[slot].onward = first..self.links.len();
            self.slots[slot].facing = facing.next_back().unwrap_or(slot);
        }
    }
}

/// If every door is to have lanes, the doors of each run.
fn door_nodes(tightener: &Tightener<'_>) -> Vec<(usize, Option<DoorId>)> {
    let component = tightener.triangulation.component;
    let runs = component.runs.iter().enumerate().filter(|_| tightener.each > 0);
    let doors = runs.flat_map(|(number, run)| {
        run.edges.iter().map(move |&it| (number, component.corners[it].door.map(|it| it.0)))
    });
    Vec::from_iter(BTreeSet::from_iter(doors.filter(|it| it.1.is_some())))
}

/// Up to `most` slots of a half-edge, for lanes of the preferred and the true width.
fn slots(
    triangulation: &Triangulation<'_>,
    edge: HalfEdge,
    tolls: Tolls,
    most: usize,
) -> Vec<Slot> {
    let (mesh, line) = (&triangulation.mesh, triangulation.mesh.segment(edge));
    let (origin, target) = (mesh.origin(edge), mesh.target(edge));
    if mesh.twin(edge).is_none() && triangulation.role(edge).is_none() {
        return Vec::new();
    }
    let [start, end] = [origin, target].map(|vertex| triangulation.clearance(vertex));
    let ([free, half, full], width) = (tolls.holds(triangulation, edge), tolls.width);
    let lanes = [free, half, full, lanes_across(line.length() / width - start - end)];
    let (start, usable) = (start * width, line.length() - start * width - end * width);
    let count = lanes[3].min(most);
    let slot = |index: usize| {
        // Both half-edges of an edge must share out its lanes alike.
        let rank = if origin < target { index } else { count - 1 - index };
        let share = if count == 1 { 0.5 } else { index as f64 / (count - 1) as f64 };
        let own = lanes.map(|lanes| ((lanes + (rank + count / 2) % count) / count) as i32);
        Slot {
            at: line.at((start + usable * share) / line.length()),
            lanes: own,
            ..Slot::default()
        }
    };
    (0..count).map(slot).collect()
}

/// Up to `most` slots of a door edge that has these evenly spaced ends. Up to `count` more lanes may
/// end there for a toll.
fn slots_on_rim(door: Segment, ends: &[Point], most: usize, count: usize) -> Vec<Slot> {
    let slot = |ends: &[Point]| Slot {
        at: ends[0].lerp(ends[ends.len() - 1], 0.5),
        lanes: [ends.len() as i32; 4],
        ..Slot::default()
    };
    let slots = ends.chunks(ends.len().div_ceil(most).max(1)).map(slot);
    slots
        .chain([Slot { at: door.at(0.5), lanes: [0, 0, 0, count as i32], ..Slot::default() }])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::routes::{Work, fit};
    use crate::testing::{component, rect, room};

    #[test]
    fn the_links_across_a_gate_carry_the_lanes_that_cross_it() {
        let component = component(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0)));
        let triangulation = Triangulation::new(&component, 1.0, 5);
        let graph = SlotGraph::new(&Tightener::new(&triangulation, 1.0), 5).unwrap();
        let mut network = graph.network();
        network.send(5).unwrap();
        // Lanes three times as wide overfill gates of all lengths.
        let gates = fit(graph.sketch(&network), &[], 3.0, &mut Work::default()).err().unwrap();
        assert!(gates.iter().any(|gate| !gate.way.crossings.is_empty()));
        for gate in gates {
            let flows = graph.links_across(&gate).into_iter().map(|link| network.flow(link));
            assert_eq!(f64::from(flows.sum::<i32>()), gate.lanes);
        }
    }
}
