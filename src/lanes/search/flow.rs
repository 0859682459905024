//! Routes from a min-cost flow across the edges of the triangulation.
//!
//! Lanes may cross each edge at a few points, its *slots*. The flow minimises
//!
//! ```text
//! Σ_lanes (Σ distances from slot to slot + Σ tolls) + penalty · Σ_doors max(0, lanes - each)
//! ```
//!
//! A *toll* is an added cost for crossing an edge that is crowded, which makes the flow leave room (`routes::tolls`).
//! The last term is there only if every door is to have `each` lanes. The number of ends is fixed, so it differs by a
//! constant from the penalty for the lanes that doors lack.
//!
//! The flow knows no other gates than edges and doors, so its routes may overfill those.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::network::{FlowLink, ResidualNetwork, SINK, SOURCE};
use crate::geometry::{Point, Segment};
use crate::lanes::routes::{Sketch, Tolls, Triangulation, Work, lanes_across};
use crate::lanes::taut::Tightener;
use crate::map::labels::Cost;
use crate::scene::{DoorId, HalfEdge, Role};

/// An edge has at least the first number of slots if it holds as many lanes, and at most the second. Between those,
/// a triangulation has about [`LINKS`] links: each has six for each pair of slots. Set by trial: with fewer slots,
/// lanes zigzag and the cost is further from their taut length.
const SLOTS: [f64; 2] = [4.0, 9.0];
const LINKS: f64 = 60_000.0;

/// The flow is not tried if the number of lanes times the number of links is above this. A cap on time: each lane
/// may take a search of all links.
const BUDGET: usize = 400_000_000;

/// Sending a lane through so many links takes as long as looking at one triangle.
const LINKS_PER_TRIANGLE: usize = 16;

/// The node of the first run of doors.
const FIRST_RUN: usize = 2;

/// The greatest cost of a link: that of the floor's diagonal, or of the penalty if there is one. Costs are whole
/// numbers, so that ties are exact, and this is a round number that fits an `i32`.
const GREATEST_COST: f64 = 1e9;

/// The toll, in widths, for a lane that has room only if it comes nearer than half a width to a door
/// vertex, or to another lane's end. Other lanes' ends must then make way, by about that much.
const DOOR_TOLL: f64 = 1.0;

/// A point at which lanes may cross an edge.
#[derive(Clone, Copy, Default)]
struct Slot {
    at: Point,
    /// How many may for each of the [`Tolls`] or less, and for the last and [`DOOR_TOLL`] or less.
    lanes: [i32; 4],
}

/// A flow of whole lanes.
pub(super) struct Flow<'a> {
    pub(super) sketch: Sketch<'a>,
    /// How many lanes pass each run of doors.
    pub(super) lanes: Vec<i32>,
    /// What it costs, in lane widths, and the least that any other numbers of lanes can.
    pub(super) cost: Cost,
}

/// The network. A slot is two nodes, an outer and an inner, joined by links that hold its lanes.
/// From the inner one, links lead to the slots by which the next triangles are entered.
pub(super) struct SlotGraph<'a> {
    triangulation: &'a Triangulation<'a>,
    /// The cost of a lane's width.
    unit: f64,
    /// The source, the sink and one node for each run of doors come first, and have no place.
    slots: Vec<Slot>,
    /// For each half-edge, its first slot.
    starts: Vec<usize>,
    /// Those of the runs of doors come first.
    links: Vec<FlowLink>,
    /// The doors that have a node, which follow those of the runs.
    doors: Vec<(usize, Option<DoorId>)>,
    /// The cost of a unit of length.
    scale: f64,
    /// What lanes pay at their doors even if no door lacks any.
    unavoidable_toll: f64,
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
        let (unit, unavoidable) = (
            width * scale,
            if doors.is_empty() { 0 } else { 2 * count - tightener.most_served(count) },
        );
        let mut graph = Self {
            triangulation,
            scale,
            unit,
            unavoidable_toll: unavoidable as f64 * GREATEST_COST,
            doors,
            slots: all,
            starts,
            links,
            crossings: Vec::new(),
        };
        let [free, half, full] = tightener.tolls().lengths().map(|toll| toll * scale);
        mesh.half_edges()
            .for_each(|edge| graph.link(edge, [free, half, full, full + DOOR_TOLL * unit]));
        (count * graph.links.len() <= BUDGET).then_some(graph)
    }

    /// The most lanes that the doors of each run have room for, until a flow is sought.
    pub(super) fn limits(&self) -> Vec<i32> {
        self.links[..self.triangulation.component.runs.len()].iter().map(|link| link.2).collect()
    }

    /// The cheapest flow of so many lanes, of which each run of doors passes at most its limit. Its cost has
    /// `rate = -π` for a run of sources and `π` for one of sinks, where `π` is the potential of the run's node.
    pub(super) fn flow(
        &mut self,
        count: usize,
        limits: &[i32],
        work: &mut Work,
    ) -> Option<Flow<'a>> {
        *work += count * self.links.len() / LINKS_PER_TRIANGLE;
        let (mesh, runs) = (&self.triangulation.mesh, &self.triangulation.component.runs);
        self.links.iter_mut().zip(limits).for_each(|(link, &it)| link.2 = it);
        let mut network = ResidualNetwork::new(2 * self.slots.len(), &self.links);
        network.send(count as i32)?;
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
        let lanes: Vec<i32> = (0..runs.len()).map(|run| network.flow(run)).collect();
        // By duality, one more lane between two runs costs at least the rise in potential.
        let rate =
            |run: usize| -f64::from(runs[run].sign()) * network.potential(FIRST_RUN + run) as f64;
        let rates: Vec<f64> = (0..runs.len()).map(|run| rate(run) / self.unit).collect();
        let paid = self
            .links
            .iter()
            .enumerate()
            .map(|(it, link)| f64::from(network.flow(it)) * f64::from(link.3));
        let at_rates = rates.iter().zip(&lanes).map(|(rate, &lanes)| rate * f64::from(lanes));
        let constant =
            (paid.sum::<f64>() - self.unavoidable_toll) / self.unit - at_rates.sum::<f64>();
        Some(Flow {
            sketch: Sketch::of_crossings(self.triangulation, counts, rises),
            lanes,
            cost: Cost { constant, rates },
        })
    }

    fn slots_of(&self, edge: HalfEdge) -> std::ops::Range<usize> {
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
        for slot in self.slots_of(edge) {
            let Slot { at, lanes } = self.slots[slot];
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
            for side in [edge.next(), edge.previous()].into_iter().filter(|_| sign > 0) {
                let sink = (triangulation.role(side) == Some(Role::Sink)).then_some(side);
                for next in mesh.twin(side).or(sink).map_or(0..0, |beyond| self.slots_of(beyond)) {
                    let cost = at.distance(self.slots[next].at) * scale;
                    self.links.push((slot, outer + next, i32::MAX / 2, cost as i32));
                }
            }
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
    let [start, end] =
        [origin, target].map(|vertex| triangulation.site(vertex).map_or(0.0, |_| 0.5));
    let ([free, half, full], width) = (tolls.holds(triangulation, edge), tolls.width);
    let lanes = [free, half, full, lanes_across(line.length() / width - start - end)];
    let (start, usable) = (start * width, line.length() - start * width - end * width);
    let count = lanes[3].min(most);
    let slot = |index: usize| {
        // Both half-edges of an edge must share out its lanes alike.
        let rank = if origin < target { index } else { count - 1 - index };
        let share = if count == 1 { 0.5 } else { index as f64 / (count - 1) as f64 };
        let own = lanes.map(|lanes| ((lanes + (rank + count / 2) % count) / count) as i32);
        Slot { at: line.at((start + usable * share) / line.length()), lanes: own }
    };
    (0..count).map(slot).collect()
}

/// Up to `most` slots of a door edge that has these evenly spaced ends. Up to `count` more lanes may
/// end there for a toll.
fn slots_on_rim(door: Segment, ends: &[Point], most: usize, count: usize) -> Vec<Slot> {
    let slot = |ends: &[Point]| Slot {
        at: ends[0].lerp(ends[ends.len() - 1], 0.5),
        lanes: [ends.len() as i32; 4],
    };
    let slots = ends.chunks(ends.len().div_ceil(most).max(1)).map(slot);
    slots.chain([Slot { at: door.at(0.5), lanes: [0, 0, 0, count as i32] }]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::testing::{assert_near, component, rect, room};

    #[test]
    fn lanes_go_to_the_nearer_sink_and_its_rate_is_lower_by_the_way_between() {
        let component = component(&room(20.0, 4.0).with_sink(Door::zone(rect(5.0, 1.5, 5.1, 2.5))));
        let triangulation = Triangulation::new(&component, 1.0, 1);
        let mut graph = SlotGraph::new(&Tightener::new(&triangulation, 1.0), 1).unwrap();
        assert_eq!(graph.flow(1, &graph.limits(), &mut Work::default()).unwrap().lanes, [1, 0, 1]);
        let Cost { constant, rates } =
            graph.flow(1, &[1, 1, 0], &mut Work::default()).unwrap().cost;
        assert_near(constant + rates[0] + rates[1], 20.0, 0.2);
        assert!(constant + rates[0] + rates[2] < 5.6);
    }
}
