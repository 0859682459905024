//! Routes from min-cost flows, with lanes diverted from each gate that they overfill.
//!
//! The network of `slots` knows no other gates than edges and doors. The capacity of any other is shared by all links
//! that cross it, which no network can express. So those gates are found as they are overfilled:
//!
//! 1. Find the cheapest flow.
//! 2. Test its routes for room. If they have it, they are the answer.
//! 3. At each overfull gate, charge any further lane the greatest cost. Divert the lanes in excess, each by the
//!    cheapest cycle of the residual network, which may move other lanes and change their doors. Go to step 2.
//!
//! Gates that cross may hand a lane back and forth. Step 1 is then taken again, with a toll on each gate for every time
//! that it has been overfull (McMurchie and Ebeling, "PathFinder: a negotiation-based performance-driven router").
//!
//! The network misjudges what it costs to crowd round a door, and a diversion may take a long way round the gates that
//! were overfull before it. So a few *variants* follow: flows with the same tolls on gates, and a random toll on each
//! rim. The caller compares their taut lengths.

use std::collections::HashMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::network::ResidualNetwork;
use super::slots::{GREATEST_COST, SlotGraph};
use crate::geometry::polyline;
use crate::lanes::routes::{Fit, Overfull, Work, fit};
use crate::lanes::taut::Tightener;

/// A gate that is overfull more often than this in one flow is being refilled from another.
const MOST_REPEATS: usize = 3;

/// The toll, in widths, for each time that a gate was overfull in an earlier flow. Set by trial: with less, more flows
/// are needed, and with more, lanes avoid gates that have room for them.
const HISTORY_TOLL: f64 = 0.5;

/// The number of variants, and the greatest toll on a rim, in widths. Set by trial: on crowded plans, the shortest
/// of so many is about as short as a long search makes the first.
const VARIANTS: usize = 6;
const MOST_RIM_TOLL: f64 = 4.0;

/// Caps on time: the number of flows before the first with room, and the triangles looked at in all of them.
const MOST_FLOWS: usize = 12;
const MOST_WORK: usize = 50_000_000;

/// Looking at so many arcs of the network takes as long as looking at one triangle.
const ARCS_PER_TRIANGLE: usize = 16;

/// Different sets of routes for so many lanes, all with room. There are none if the network is too large or cannot carry
/// the lanes, or if no flow gets room. There are only as many variants as `budget` pays for.
pub(super) fn routes<'a>(
    tightener: &Tightener<'a>,
    count: usize,
    budget: usize,
    seed: u64,
) -> Vec<Fit<'a>> {
    let Some(graph) = &SlotGraph::new(tightener, count) else { return Vec::new() };
    let router = |history| FlowRouter { graph, tightener, count, history, work: Work::default() };
    let (mut first, mut found, mut flows) = (router(Vec::new()), Vec::new(), 0);
    while found.is_empty() && flows < MOST_FLOWS {
        let Some(network) = first.cheapest_flow(|_| 0.0) else { return found };
        found.extend(first.with_room(network));
        flows += 1;
    }
    // With no choice of doors, all variants are alike, and only the tolls on gates tell them from the first.
    let useful =
        if tightener.has_choice_of_doors() { VARIANTS } else { first.history.len().min(1) };
    let numbers = 0..useful.min(budget / first.work.done.div_ceil(flows).max(1));
    let variant = |number| router(first.history.clone()).variant(seed, number as u64);
    for fit in Vec::from_par_iter(numbers.into_par_iter().filter_map(variant)) {
        if found.iter().all(|old| old.sketch.counts() != fit.sketch.counts()) {
            found.push(fit);
        }
    }
    found
}

struct FlowRouter<'g, 'a> {
    graph: &'g SlotGraph<'a>,
    tightener: &'g Tightener<'a>,
    count: usize,
    /// The links across the gates that have been overfull, once for each time.
    history: Vec<usize>,
    work: Work,
}

impl<'a> FlowRouter<'_, 'a> {
    /// The routes of one flow with random tolls on the rims, if they get room.
    fn variant(mut self, seed: u64, number: u64) -> Option<Fit<'a>> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(number);
        let tolls = self.tightener.rims.iter().map(|_| random.random_range(0.0..MOST_RIM_TOLL));
        let tolls = Vec::from_iter(tolls);
        let network = self.cheapest_flow(|rim| tolls[rim])?;
        self.with_room(network)
    }

    /// Step 1, with a toll in widths for each rim.
    fn cheapest_flow(&mut self, rim_toll: impl Fn(usize) -> f64) -> Option<ResidualNetwork> {
        self.has_work_left().then_some(())?;
        let mut network = self.graph.network();
        let cost = |widths| self.graph.cost(widths * self.tightener.width);
        self.history.iter().for_each(|&link| network.raise_cost(link, cost(HISTORY_TOLL)));
        for (edge, link) in self.graph.links_through_doors() {
            network.raise_cost(link, cost(rim_toll(self.tightener.rim_of[&edge])));
        }
        network.send(self.count as i32)?;
        self.work += network.take_arcs_searched() / ARCS_PER_TRIANGLE;
        Some(network)
    }

    /// Steps 2 and 3.
    fn with_room(&mut self, mut network: ResidualNetwork) -> Option<Fit<'a>> {
        let (mut sketch, mut repeats) = (self.graph.sketch(&network), HashMap::new());
        let width = self.tightener.width;
        loop {
            let tested = sketch.lanes_alone();
            let mut gates = match fit(tested.clone(), &[], width, &mut self.work) {
                Ok(fit) => return Some(fit),
                Err(gates) if gates.is_empty() => return None,
                Err(gates) => gates,
            };
            // Many gates join the same two sites. Once the shortest has room, most of the others do.
            let length = |gate: &Overfull| polyline::length(&gate.points);
            gates.sort_by(|a, b| length(a).total_cmp(&length(b)));
            sketch = tested.clone();
            for gate in gates {
                let diverted = tested.count_along(&gate.way) - sketch.count_along(&gate.way);
                let excess = gate.lanes as i32 - diverted - gate.holds(width);
                if excess > 0 {
                    self.divert(&mut network, &gate, excess)?;
                    sketch = self.graph.sketch(&network);
                    let repeat = repeats.entry(gate.way).or_insert(0);
                    *repeat += 1;
                    (*repeat <= MOST_REPEATS).then_some(())?;
                }
            }
        }
    }

    /// Step 3, at one gate.
    fn divert(
        &mut self,
        network: &mut ResidualNetwork,
        gate: &Overfull,
        mut excess: i32,
    ) -> Option<()> {
        let links = self.graph.links_across(gate);
        links.iter().for_each(|&link| network.raise_cost(link, GREATEST_COST as i32));
        self.history.extend(&links);
        while excess > 0 && self.has_work_left() {
            excess -= network.divert(&links, excess)?;
            self.work += network.take_arcs_searched() / ARCS_PER_TRIANGLE;
        }
        (excess == 0).then_some(())
    }

    fn has_work_left(&self) -> bool {
        self.work.done < MOST_WORK
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::routes::{Sketch, Triangulation, fitted_width};
    use crate::testing::{component, rect, room};
    use crate::{Door, Plan};

    #[test]
    fn a_lane_goes_to_the_nearer_sink() {
        let component = component(&room(20.0, 4.0).with_sink(Door::zone(rect(5.0, 1.5, 5.1, 2.5))));
        let triangulation = Triangulation::new(&component, 1.0, 1);
        let found = routes(&Tightener::new(&triangulation, 1.0), 1, 0, 0)[0].sketch.routes();
        assert!(found.len() == 1 && triangulation.mesh.segment(found[0].to).a.x < 6.0);
    }

    #[test]
    fn lanes_are_diverted_from_gates_that_bend_round_zones() {
        let mut plan = Plan::default().with_domain(rect(0.0, 0.0, 12.0, 9.0));
        plan = plan.with_obstacle(rect(3.0, 7.0, 4.0, 8.0)).with_obstacle(rect(7.0, 3.0, 8.0, 4.0));
        plan.sources =
            [rect(1.0, 4.0, 3.0, 6.0), rect(10.0, 4.0, 11.0, 5.0)].map(Door::zone).into();
        plan.sinks = [rect(3.0, 6.0, 5.0, 7.0), rect(6.0, 3.0, 8.0, 5.0)].map(Door::zone).into();
        let (component, width, count) = (component(&plan), fitted_width(0.8, 0.0), 13);
        let triangulation = Triangulation::new(&component, 0.8, count);
        let tightener = Tightener::new(&triangulation, width);
        let has_room = |sketch| fit(sketch, &[], width, &mut Work::default()).is_ok();

        let graph = SlotGraph::new(&tightener, count).unwrap();
        let mut cheapest = graph.network();
        cheapest.send(count as i32).unwrap();
        assert!(!has_room(graph.sketch(&cheapest)));

        let [first, all] = [0, usize::MAX].map(|budget| routes(&tightener, count, budget, 0));
        assert!(first.len() == 1 && all.len() > 1);
        for found in all.iter().map(|it| it.sketch.routes()) {
            assert!(found.len() == count && has_room(Sketch::of_routes(&triangulation, &found)));
        }
    }
}
