//! From stations to a graph that has passed the audit, and whose routes are short enough.

use super::bends::{Lengthening, short_edges};
use super::cost::Costs;
use super::erosion::Erosions;
use super::growth::{Growth, Trip, mean_stretch, pairs};
use super::pairs::Pairing;
use super::rounding::Rounding;
use super::skeleton::Skeleton;
use super::{Hand, slips};
use crate::formats::Routes;
use crate::lanes::shape::Shape;
use crate::verify::{Floor, audit};
use crate::{Error, Graph, GraphFault, GraphFaultKind, Point, Result, Scene, Station};

/// Routes should be at most this many times their shortest paths on average,
pub(super) const MEAN_STRETCH: f64 = 1.15;
/// and none more than this many times, and so many radii.
pub(super) const MOST_STRETCH: [f64; 2] = [1.5, 8.0];

/// The first of these that meets every aim is taken. Most floors need only the first.
const NEATNESS: [f64; 4] = [1.0, 0.4, 0.15, 0.04];

/// Pairs of lanes are taken out where arcs have no room at most so often for each station.
const MOST_CLOSINGS: usize = 4;

impl Trip {
    /// By how much the route is longer than any should be, as a share of the shortest path.
    pub(super) fn excess(&self, radius: f64) -> f64 {
        self.stretch() - MOST_STRETCH[0] - MOST_STRETCH[1] * radius / self.shortest
    }
}

/// By how much the routes miss their two aims together.
pub(super) fn shortfall(trips: &[Trip], radius: f64) -> f64 {
    (mean_stretch(trips) - MEAN_STRETCH).max(0.0)
        + trips.iter().map(|it| it.excess(radius)).fold(0.0, f64::max)
}

/// A graph in the local frame, whose first nodes are the stations.
pub(super) struct Design {
    pub(super) graph: Graph,
    /// The places where it turns more tightly than was asked.
    pub(super) tight_turns: Vec<Point>,
    /// The middles of the edges that are shorter than was asked.
    pub(super) short_edges: Vec<Point>,
    /// At how many places a pair of lanes was taken out.
    pub(super) closings: usize,
    /// The shortest routes from each station.
    pub(super) routes: Vec<Routes>,
    pub(super) trips: Vec<Trip>,
}

impl Design {
    /// How far it is from what was asked: first in its turns, edges and routes, and then in the pairs that it lost.
    /// The chords of arcs are short in any design.
    fn miss(&self, shape: Shape) -> (f64, usize) {
        let flaws = if shape.turn_radius > 0.0 { &self.tight_turns } else { &self.short_edges };
        (flaws.len() as f64 + shortfall(&self.trips, shape.radius), self.closings)
    }
}

pub(super) struct Designer<'a> {
    pub(super) scene: &'a Scene,
    pub(super) floor: Floor,
    pub(super) stations: &'a [&'a Station],
    pub(super) keep: Hand,
}

impl Designer<'_> {
    /// The neatest design that meets the aims, or else the one that comes nearest.
    pub(super) fn best(&self, costs: &Costs<'_>, erosions: Option<&Erosions>) -> Result<Design> {
        let places =
            Vec::from_iter(self.stations.iter().map(|it| self.scene.frame.to_local(it.at)));
        let Some(erosions) = erosions.filter(|_| places.len() > 1) else {
            return self.checked(costs, &Skeleton::new(&places));
        };
        let design = |neatness: f64| {
            let costs = &costs.with_neatness(neatness);
            self.checked(costs, &Growth { costs, erosions }.skeleton(&places))
        };
        let miss = |design: &Result<Design>| {
            design.as_ref().map_or((f64::INFINITY, 0), |it| it.miss(costs.widths.shape))
        };
        let better = |best, &neatness: &f64| match miss(&best) {
            (0.0, 0) => best,
            least => Some(design(neatness)).filter(|it| miss(it) < least).unwrap_or(best),
        };
        NEATNESS[1..].iter().fold(design(NEATNESS[0]), better)
    }

    /// The graph of a skeleton, with no pair of lanes near the `closed` places, and its faults.
    fn drawn(
        &self,
        &Costs { walls, widths, .. }: &Costs<'_>,
        skeleton: &Skeleton,
        closed: &[Point],
    ) -> (Graph, Vec<GraphFault>) {
        let mut graph = Pairing::new(walls, widths, skeleton, closed).graph(self.keep);
        let (stations, Shape { radius, turn_radius, .. }) = (self.stations.len(), widths.shape);
        let faults = |graph: &Graph| audit(&self.floor, graph, [radius, turn_radius], 0.0).0;
        if turn_radius > 0.0 {
            graph = self.named(Rounding { walls, widths }.graph(&graph, stations));
        } else {
            let lengthening = Lengthening { walls, widths, stations };
            graph = lengthening.graph(self.named(graph), |it| faults(it).is_empty());
            slips::add(&mut graph, stations, walls, &widths);
        }
        let faults = faults(&graph);
        (graph, faults)
    }

    fn named(&self, mut graph: Graph) -> Graph {
        for (node, station) in graph.nodes.iter_mut().zip(self.stations) {
            (node.name, node.is_charger) = (Some(station.name.clone()), station.is_charger);
        }
        graph
    }

    /// Two lanes do not fit where their arcs have no room. So the pairs at each fault are taken out, if that leaves
    /// fewer faults. Fails if any is left but a tight turn.
    fn checked(&self, costs: &Costs<'_>, skeleton: &Skeleton) -> Result<Design> {
        let is_turn = |fault: &GraphFault| fault.kind == GraphFaultKind::TurnsTooTightly;
        let counts =
            |faults: &[GraphFault]| (faults.iter().filter(|it| !is_turn(it)).count(), faults.len());
        let (mut graph, mut faults) = self.drawn(costs, skeleton, &[]);
        let (mut closed, mut tried) = (Vec::new(), Vec::<Point>::new());
        for _ in 0..MOST_CLOSINGS * self.stations.len() {
            let is_untried =
                |at: &Point| tried.iter().all(|p| p.distance(*at) > 2.0 * costs.radius());
            let Some(at) = faults.iter().map(|fault| fault.at).find(is_untried) else { break };
            tried.push(at);
            let trial = self.drawn(costs, skeleton, &[&closed[..], &[at]].concat());
            if counts(&trial.1) < counts(&faults) {
                closed.push(at);
                (graph, faults) = trial;
            }
        }
        if let Some(fault) = faults.iter().find(|fault| !is_turn(fault)) {
            return Err(Error::Unverified(format!(
                "{}: the network failed its check ({} at {}), which is a fault in flowlanes; please report the scene",
                self.scene.name(),
                fault.kind,
                self.scene.frame.to_file(fault.at)
            )));
        }
        let (weighted, count) = (graph.weighted(), self.stations.len());
        let routes = Vec::from_iter((0..count).map(|station| Routes::new(&weighted, station)));
        let trip = |[a, b]: [usize; 2]| Trip {
            ends: [a, b],
            route: routes[a].lengths[b],
            shortest: costs.distances[a][b],
        };
        let trips = pairs(count).flat_map(|[a, b]| [[a, b], [b, a]]).map(trip).collect();
        Ok(Design {
            short_edges: short_edges(&graph, costs.widths.shape.min_edge)
                .map(|it| graph.segment(it).at(0.5))
                .collect(),
            closings: closed.len(),
            graph,
            tight_turns: faults.iter().map(|fault| fault.at).collect(),
            routes,
            trips,
        })
    }
}
