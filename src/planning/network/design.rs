//! From stations to a graph that has passed the audit, and whose routes are short enough.

use rayon::prelude::*;

use super::bends::{Lengthening, short_edges};
use super::cost::Costs;
use super::erosion::Erosions;
use super::growth::{Growth, Trip, mean_stretch, pairs};
use super::pairs::{Disc, Pairing};
use super::rounding::Rounding;
use super::skeleton::Skeleton;
use super::{Hand, slips};
use crate::formats::Routes;
use crate::geometry::{Segment, polyline};
use crate::lanes::shape::Shape;
use crate::verify::{Floor, audit};
use crate::{Error, Graph, GraphFault, GraphFaultKind, Point, Result, Scene, Station};

/// Routes should be at most this many times their shortest paths on average,
pub(super) const MEAN_STRETCH: f64 = 1.15;
/// and none more than this many times, and so many radii.
pub(super) const MOST_STRETCH: [f64; 2] = [1.5, 8.0];

/// These are tried, two at a time, until one meets every aim. Most floors need only the first two.
const NEATNESS: [f64; 6] = [1.0, 2.5, 0.4, 0.15, 0.08, 0.04];

/// A pair of lanes to one side of its road is a detour for one of them, so a design that is less neat has none.
const ONE_SIDED: f64 = 0.1;

/// A design may share so many radii of edge in the open: that is the way out of one junction.
const FREE_SHARING: f64 = 4.0;

/// Pairs of lanes are taken out where arcs have no room at most so often for each station.
const MOST_CLOSINGS: usize = 4;

/// They are taken out within the least of these shares of a zone that helps.
const CLOSED_ZONES: [f64; 2] = [0.35, 1.0];

/// Arcs are widened afresh at most so often, each time further from the faults.
const MOST_WIDENINGS: u32 = 8;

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
    /// How many edges are too short, and how many pairs of them too close.
    too_short: usize,
    /// The length of the two-way edges that have the clearance of two lanes, away from the stations.
    shared_in_the_open: f64,
    /// The shortest routes from each station.
    pub(super) routes: Vec<Routes>,
    pub(super) trips: Vec<Trip>,
}

impl Design {
    /// How far it is from what was asked: first in its routes, then in its turns or edges, and then in the lanes that
    /// it shares. The chords of arcs are short in any design.
    fn miss(&self, shape: Shape) -> [f64; 3] {
        let flaws = if shape.turn_radius > 0.0 { self.tight_turns.len() } else { self.too_short };
        let shared = (self.shared_in_the_open - FREE_SHARING * shape.radius).max(0.0);
        [shortfall(&self.trips, shape.radius), flaws as f64, shared]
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
        let design =
            |costs: &Costs<'_>| self.checked(costs, &Growth { costs, erosions }.skeleton(&places));
        let shape = costs.widths.shape;
        let miss = |design: &Result<Design>| {
            design.as_ref().map_or([f64::INFINITY; 3], |it| it.miss(shape))
        };
        let mut best: Option<Result<Design>> = None;
        for pair in NEATNESS.chunks(2) {
            let all = Vec::from_iter(pair.iter().map(|&it| costs.with_neatness(it)));
            let all = Vec::from_par_iter(all.into_par_iter().map(|it| design(&it)));
            best = best
                .into_iter()
                .chain(all)
                .reduce(|best, it| if miss(&it) < miss(&best) { it } else { best });
            if best.as_ref().is_some_and(|it| miss(it)[..2] == [0.0; 2]) {
                break;
            }
        }
        best.expect("some neatness was tried")
    }

    /// The graph of a skeleton, with no pair of lanes near the `closed` places, and its faults.
    fn drawn(
        &self,
        &Costs { walls, widths, neatness, .. }: &Costs<'_>,
        skeleton: &Skeleton,
        closed: &[Disc],
        may_widen: &dyn Fn(Point) -> bool,
    ) -> (Graph, Vec<GraphFault>) {
        let mut graph =
            Pairing::new(walls, widths, skeleton, closed, neatness > ONE_SIDED).graph(self.keep);
        let (stations, Shape { radius, turn_radius, .. }) = (self.stations.len(), widths.shape);
        let faults = |graph: &Graph| audit(&self.floor, graph, [radius, turn_radius], 0.0).0;
        if turn_radius > 0.0 {
            graph = self.named(Rounding { walls, widths, may_widen }.graph(&graph, stations));
        } else {
            let lengthening = Lengthening { walls, widths, stations };
            graph = lengthening.graph(self.named(graph), |it| faults(it).is_empty());
            slips::add(&mut graph, stations, walls, &widths);
        }
        let faults = faults(&graph);
        (graph, faults)
    }

    /// Arcs are drawn in small turns, so long edges need wide arcs. All are widened, and then those round each new
    /// fault are not, until there is none.
    fn with_wide_arcs(
        &self,
        costs: &Costs<'_>,
        skeleton: &Skeleton,
        closed: &[Disc],
        narrow: (Graph, Vec<GraphFault>),
    ) -> (Graph, Vec<GraphFault>) {
        let (widths, mut kept) = (costs.widths, Vec::<Disc>::new());
        let count = |graph: &Graph| short_edges(graph, widths.shape.min_edge).count();
        let is_old = |new: &GraphFault| {
            narrow
                .1
                .iter()
                .any(|old| old.kind == new.kind && old.at.distance(new.at) < widths.shape.radius)
        };
        for round in 1..=MOST_WIDENINGS {
            let may_widen = |corner: Point| kept.iter().all(|it| it.0.distance(corner) > it.1);
            let wide = self.drawn(costs, skeleton, closed, &may_widen);
            let new = Vec::from_iter(wide.1.iter().filter(|it| !is_old(it)).map(|it| it.at));
            if new.is_empty() {
                return if count(&wide.0) < count(&narrow.0) { wide } else { narrow };
            }
            kept.extend(new.into_iter().map(|at| (at, f64::from(round) * widths.zone() / 2.0)));
        }
        narrow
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
        let (mut graph, mut faults) = self.drawn(costs, skeleton, &[], &|_| false);
        let (mut closed, mut tried) = (Vec::new(), Vec::<Point>::new());
        for _ in 0..MOST_CLOSINGS * self.stations.len() {
            let is_untried =
                |at: &Point| tried.iter().all(|p| p.distance(*at) > 2.0 * costs.radius());
            let Some(at) = faults.iter().map(|fault| fault.at).find(is_untried) else { break };
            tried.push(at);
            for disc in CLOSED_ZONES.map(|share| (at, share * costs.widths.zone())) {
                let trial =
                    self.drawn(costs, skeleton, &[&closed[..], &[disc]].concat(), &|_| false);
                if counts(&trial.1) < counts(&faults) {
                    closed.push(disc);
                    (graph, faults) = trial;
                    break;
                }
            }
        }
        // A later disc may have cured what an earlier one was for.
        for number in (0..closed.len().saturating_sub(1)).rev() {
            let fewer = [&closed[..number], &closed[number + 1..]].concat();
            let trial = self.drawn(costs, skeleton, &fewer, &|_| false);
            if counts(&trial.1) <= counts(&faults) {
                (closed, (graph, faults)) = (fewer, trial);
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
        if costs.widths.shape.turn_radius > 0.0 && costs.widths.shape.min_edge > 0.0 {
            (graph, faults) = self.with_wide_arcs(costs, skeleton, &closed, (graph, faults));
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
            too_short: Lengthening { walls: costs.walls, widths: costs.widths, stations: count }
                .flaws(&graph),
            shared_in_the_open: shared_in_the_open(costs, &graph, count),
            graph,
            tight_turns: faults.iter().map(|fault| fault.at).collect(),
            routes,
            trips,
        })
    }
}

fn shared_in_the_open(
    &Costs { walls, widths, .. }: &Costs<'_>,
    graph: &Graph,
    stations: usize,
) -> f64 {
    let is_open = |piece: &Segment| {
        walls.clearance(*piece, widths.two_need) >= widths.two_need
            && graph.nodes[..stations].iter().all(|it| piece.distance(it.at) > widths.zone())
    };
    let shared = graph.edges.iter().filter(|&&it| it.from < it.to && graph.is_two_way(it));
    let in_the_open = |Segment { a, b }| {
        let points = polyline::subdivided(&[a, b], widths.shape.radius / 2.0);
        polyline::segments(&points).filter(is_open).map(|piece| piece.length()).sum::<f64>()
    };
    shared.map(|&edge| in_the_open(graph.segment(edge))).sum()
}
