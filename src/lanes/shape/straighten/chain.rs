//! The cheapest chain of links from a source to a sink.
//!
//! A link is a straight stretch that is clear all along, so a lane may change from one to another wherever they
//! cross. With `C` the cost of a corner and `S` that of a short edge, an edge of length `l` costs
//!
//! ```text
//! l + C        if l >= min_edge
//! l + C + S    otherwise
//! ```
//!
//! Links come in order along the lane, and dynamic programming follows it. An edge's cost depends on where its link
//! was entered, so each link keeps all arrivals that no other dominates.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::geometry::{Bvh, Point, Polyline, Segment, polyline};

/// Of two arrivals whose costs differ by less than this share of a corner, the earlier is kept. That keeps the lists
/// of arrivals short, and is far below the gain for which a lane is replaced.
const TIE: f64 = 0.01;

/// The crossings of so many links are found at a time, on all cores. Those of all links could fill the memory.
const BATCH: usize = 1024;

/// A straight stretch that is clear.
#[derive(Clone)]
pub(super) struct Link {
    pub(super) origin: Point,
    pub(super) direction: Point,
    /// The distances from the origin between which it is clear.
    pub(super) extent: RangeInclusive<f64>,
    pub(super) is_from_source: bool,
    pub(super) is_to_sink: bool,
}

impl Link {
    fn at(&self, distance: f64) -> Point {
        self.origin + self.direction * distance
    }

    fn segment(&self) -> Segment {
        Segment::new(self.at(*self.extent.start()), self.at(*self.extent.end()))
    }

    /// How far along each of two links they cross.
    fn crossing(&self, other: &Self, slack: f64) -> Option<[f64; 2]> {
        let (between, sine) = (other.origin - self.origin, self.direction.cross(other.direction));
        let distances =
            [between.cross(other.direction) / sine, between.cross(self.direction) / sine];
        let holds = |link: &Self, distance: f64| {
            link.extent.start() - slack <= distance && distance <= link.extent.end() + slack
        };
        (holds(self, distances[0]) && holds(other, distances[1])).then_some(distances)
    }
}

/// What a polyline costs, as a length.
#[derive(Clone, Copy)]
pub(super) struct EdgeCosts {
    pub(super) corner: f64,
    pub(super) short_edge: f64,
    pub(super) min_edge: f64,
}

impl EdgeCosts {
    fn edge(self, length: f64) -> f64 {
        length + self.corner + if length < self.min_edge { self.short_edge } else { 0.0 }
    }

    pub(super) fn lane(self, points: &[Point]) -> f64 {
        polyline::segments(points).map(|edge| self.edge(edge.length())).sum()
    }
}

/// A way onto a link.
#[derive(Clone, Copy)]
struct Arrival {
    distance: f64,
    cost: f64,
    /// The link before, and the number of the arrival there.
    from: Option<(usize, usize)>,
}

impl Arrival {
    /// Dominance: this arrival is no further along, so its next edge is no shorter, and it reaches the other's place
    /// at no more cost.
    fn is_as_good_as(&self, other: &Self, edge_costs: EdgeCosts) -> bool {
        self.distance <= other.distance
            && self.cost - self.distance <= other.cost - other.distance + TIE * edge_costs.corner
    }
}

/// Links may miss each other by `slack`.
pub(super) fn cheapest(links: &[Link], edge_costs: EdgeCosts, slack: f64) -> Option<Polyline> {
    let index = Bvh::new(links.iter().map(|link| link.segment().bounds()), 8);
    let crossings_of = |number: usize| {
        let (link, segment) = (&links[number], links[number].segment());
        let near = index.search(|_, rect| segment.nears(rect, slack)).filter(|&it| it < number);
        Vec::from_iter(near.filter_map(|it| Some((it, links[it].crossing(link, slack)?))))
    };
    let crossings = (0..links.len()).step_by(BATCH).flat_map(|first| {
        let numbers = (first..links.len().min(first + BATCH)).into_par_iter();
        Vec::from_par_iter(numbers.with_min_len(BATCH / 8).map(crossings_of))
    });
    let mut arrivals: Vec<Vec<Arrival>> = Vec::with_capacity(links.len());
    for (link, crossings) in links.iter().zip(crossings) {
        let start = Arrival { distance: *link.extent.start(), cost: 0.0, from: None };
        let mut own = Vec::from_iter(link.is_from_source.then_some(start));
        for (earlier, [exit, distance]) in crossings {
            let Some((cost, way)) = leave(&arrivals[earlier], exit, edge_costs) else { continue };
            let arrival = Arrival { distance, cost, from: Some((earlier, way)) };
            if !own.iter().any(|known| known.is_as_good_as(&arrival, edge_costs)) {
                own.retain(|known| !arrival.is_as_good_as(known, edge_costs));
                own.push(arrival);
            }
        }
        arrivals.push(own);
    }
    let ends = links.iter().enumerate().filter(|(_, link)| link.is_to_sink).filter_map(
        |(number, link)| {
            leave(&arrivals[number], *link.extent.end(), edge_costs)
                .map(|(cost, way)| (cost, number, way))
        },
    );
    let (_, last, way) = ends.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let steps = std::iter::successors(Some((last, way)), |&(link, way)| arrivals[link][way].from);
    let corners = steps.map(|(link, way)| links[link].at(arrivals[link][way].distance));
    let mut points: Polyline = [links[last].segment().b].into_iter().chain(corners).collect();
    points.reverse();
    Some(points)
}

/// The least cost of leaving a link so far along it, and the number of the arrival that gives it.
fn leave(arrivals: &[Arrival], exit: f64, edge_costs: EdgeCosts) -> Option<(f64, usize)> {
    let before = arrivals.iter().enumerate().filter(|(_, arrival)| arrival.distance < exit);
    let costs =
        before.map(|(way, arrival)| (arrival.cost + edge_costs.edge(exit - arrival.distance), way));
    costs.min_by(|a, b| a.0.total_cmp(&b.0))
}
