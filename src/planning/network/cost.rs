//! What a skeleton costs: `Σ w (ℓ + p)` over its roads, where `w` is a road's weight, `ℓ` its length and `p` its
//! penalties. A penalty is the detour that is worth taking to be rid of something.
//!
//! Penalties are in radii, or in lengths for each length that is lacking. Only their order matters much: a wall
//! that is hit, then a lane that is lost, then an edge that is short, then a margin, then a bend. Those that
//! only make a network neat are multiplied by its *neatness*, which is lowered if its routes turn out too long.

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::skeleton::{Road, Skeleton, trimmed};
use super::widths::Widths;
use crate::geometry::tolerance::ROAD;
use crate::geometry::{Point, Rect, Segment, polyline};
use crate::scene::{Walls, stretches_within};

/// A bend. That is more than one corner at a right angle adds to two of 45°, which is 0.7 radii.
const BEND: f64 = 1.0;

/// Bends of more than this many radians would put the outer lane's corner far out.
pub(super) const SHARPEST_BEND: f64 = 1.75;

/// Roads that meet at 67° can each have two lanes at the edge of the junction's zone.
const LEAST_ANGLE: f64 = 1.17;

/// Each radian by which those two are missed.
const ANGLE: f64 = 25.0;

/// Each length that has room for only one lane, and each end of such a stretch.
const SHARED_LENGTH: f64 = 1.5;
const SHARED_END: f64 = 1.0;

/// Each length of an edge that is lacking.
const SHORT_EDGE: f64 = 3.0;

/// A stretch that lacks a share of the wanted clearance counts as longer by this much of that share: for two lanes,
/// and for one.
const MARGINS: [f64; 2] = [1.0, 3.0];

/// An edge that Nav2 would reject; and each length by which an arc hits a wall, or an edge is shorter than was asked.
const UNUSABLE: f64 = 30.0;

/// Each length that two roads lack of their spacing, and more for each radius that they run together.
const CROWDING: [f64; 2] = [2.0, 0.5];

/// Each road of a station, and of a charger, beyond its first. A robot that stands there blocks the others.
const THROUGH_ROADS: [f64; 2] = [0.5, 4.0];

/// A fault, whatever the road's weight: a wall that is hit, or two roads that cross or touch.
const FAULT: f64 = 1e4;

/// Roads that come within this many radii touch.
const TOUCH: f64 = 0.2;

/// The chords that stand for an arc span this many radians.
const ARC_STEP: f64 = 0.3;

pub(super) struct Costs<'a> {
    pub(super) walls: &'a Walls,
    pub(super) widths: Widths,
    /// The lengths of the shortest paths between the stations.
    pub(super) distances: &'a [Vec<f64>],
    pub(super) neatness: f64,
    is_charger: Vec<bool>,
    /// For each edge that was asked about: its penalties for walls, and what it lacks of the radius.
    known: RefCell<FxHashMap<[u64; 4], [f64; 2]>>,
}

impl<'a> Costs<'a> {
    pub(super) fn new(
        walls: &'a Walls,
        widths: Widths,
        distances: &'a [Vec<f64>],
        is_charger: Vec<bool>,
    ) -> Self {
        Self { walls, widths, distances, neatness: 1.0, is_charger, known: RefCell::default() }
    }

    pub(super) fn with_neatness(&self, neatness: f64) -> Self {
        Self { neatness, is_charger: self.is_charger.clone(), known: RefCell::default(), ..*self }
    }

    fn bend(&self) -> f64 {
        BEND * self.neatness.sqrt() * self.radius()
    }

    pub(super) fn radius(&self) -> f64 {
        self.widths.shape.radius
    }

    /// The cost of a fault by which so much length is lacking.
    fn fault(&self, lack: f64) -> f64 {
        if lack > 0.0 { FAULT * (self.radius() + lack) } else { 0.0 }
    }

    pub(super) fn has_fault(&self, cost: f64, skeleton: &Skeleton) -> bool {
        let lengths =
            skeleton.roads.iter().map(|road| road.weight * polyline::length(&road.points));
        cost - lengths.sum::<f64>() >= FAULT * self.radius()
    }

    fn near_walls(&self, edge: Segment) -> [f64; 2] {
        let key = [edge.a.x, edge.a.y, edge.b.x, edge.b.y].map(f64::to_bits);
        *self.known.borrow_mut().entry(key).or_insert_with(|| {
            let (widths, radius, length) = (&self.widths, self.radius(), edge.length());
            let walls = Vec::from_iter(self.walls.near(edge, widths.two_want));
            let least = walls.iter().fold(widths.two_want, |least, it| least.min(it.1));
            let (unusable, mut penalty) =
                (f64::from(least < ROAD * widths.one_needs) * UNUSABLE * radius, 0.0);
            // A stretch that goes on past a bend is counted once, by its two ends.
            let ends = |it: &Range<f64>| f64::from(it.start > 0.0) + f64::from(it.end < 1.0);
            for (shares, _) in stretches_within(edge, &walls, ROAD * widths.two_need) {
                penalty += SHARED_LENGTH * (shares.end - shares.start) * length
                    + SHARED_END * ends(&shares) * radius;
            }
            for (wanted, rate) in [widths.two_want, widths.one_wants].into_iter().zip(MARGINS) {
                for (shares, least) in stretches_within(edge, &walls, wanted) {
                    penalty += rate
                        * (1.0 - least / wanted)
                        * ((shares.end - shares.start) * length + 2.0 * ends(&shares) * wanted);
                }
            }
            [unusable + self.neatness * penalty, widths.least() - least]
        })
    }

    /// The cost of an edge of a road of unit weight, with a bend at one end.
    pub(super) fn edge(&self, edge: Segment) -> f64 {
        let [penalty, lack] = self.near_walls(edge);
        edge.length() + self.bend() + penalty + self.fault(lack)
    }

    /// The penalty for the arc by which a corner is rounded, if there is a turning radius.
    fn arc(&self, corner: [Point; 3]) -> f64 {
        let shape = self.widths.shape;
        let radius = shape.turn_radius + shape.clearance();
        let tangent = polyline::tangent_length(corner, radius);
        if shape.turn_radius == 0.0 || tangent < ARC_STEP * shape.radius {
            return 0.0;
        }
        let room = corner[1].distance(corner[0]).min(corner[1].distance(corner[2]));
        let arc = polyline::fillet(corner, radius * (room / tangent).min(1.0), ARC_STEP);
        let chords = polyline::segments(&arc).map(|chord| self.near_walls(chord));
        let penalties = chords.map(|[penalty, lack]| penalty + UNUSABLE * lack.max(0.0));
        penalties.sum::<f64>() + UNUSABLE * (tangent - room).clamp(0.0, radius) / 4.0
    }

    /// The length of a road, and its penalties for sharp bends and short edges.
    fn shape(&self, points: &[Point]) -> f64 {
        let (shape, radius) = (self.widths.shape, self.radius());
        let (mut cost, mut before) = (0.0, radius + shape.turn_radius);
        for (index, edge) in polyline::segments(points).enumerate() {
            // What a bend takes of the inner lane's edges, and a hub of those that leave it.
            let mut after = radius + shape.turn_radius;
            if let Some(&next) = points.get(index + 2) {
                let turn = edge.vector().angle_to(next - edge.b).abs();
                after =
                    (shape.clearance() + shape.turn_radius) * (turn.min(SHARPEST_BEND) / 2.0).tan();
                cost += ANGLE * radius * (turn - SHARPEST_BEND).max(0.0);
            }
            let lack = self.widths.least_edge() + before + after - edge.length();
            cost += edge.length() + self.bend() + self.neatness.sqrt() * SHORT_EDGE * lack.max(0.0);
            cost += UNUSABLE * (radius - edge.length()).max(0.0);
            if shape.min_edge > 0.0 {
                cost += UNUSABLE
                    * (lack - self.widths.least_edge() + self.widths.asked_edge()).max(0.0);
            }
            before = after;
        }
        cost
    }

    fn clearance(&self, road: &Road) -> f64 {
        let edges = polyline::segments(&road.points).map(|edge| self.near_walls(edge));
        let arcs = road.points.array_windows().map(|&corner| self.arc(corner));
        edges.map(|[penalty, lack]| road.weight * penalty + self.fault(lack)).sum::<f64>()
            + road.weight * arcs.sum::<f64>()
    }

    /// The cost of two roads' nearness.
    fn crowding(&self, skeleton: &Skeleton, pair: [&Road; 2]) -> f64 {
        let (radius, spacing, [first, second]) = (self.radius(), self.widths.spacing(), pair);
        let (mut penalty, mut arcs, mut faults) = (0.0, 0.0, 0.0);
        let common = || first.hubs.into_iter().filter(|hub| second.hubs.contains(hub));
        for hub in common() {
            let (at, [a, b]) = (skeleton.hubs[hub], pair.map(|road| road.after(hub)));
            let angle = (a - at).angle_to(b - at).abs();
            penalty += ANGLE * radius * (LEAST_ANGLE - angle).max(0.0);
            faults += self.fault(radius * (TOUCH / 4.0 - angle));
            // Few routes turn more sharply, so those arcs count for less.
            arcs += self.arc([a, at, b]) * (angle - LEAST_ANGLE).clamp(0.0, 0.5) / 2.0;
        }
        for a in polyline::segments(&first.points) {
            for b in
                polyline::segments(&second.points).filter(|b| a.nears(b.bounds(), 2.0 * radius))
            {
                let has_end = |line: Segment, at: Point| line.a == at || line.b == at;
                if !common()
                    .any(|hub| has_end(a, skeleton.hubs[hub]) && has_end(b, skeleton.hubs[hub]))
                {
                    let gap = a.bridge(b).length();
                    penalty += CROWDING[0] * (2.0 * radius - gap).max(0.0);
                    faults += self.fault(TOUCH * radius - gap);
                }
            }
        }
        for [own, other] in [[first, second], [second, first]] {
            for a in trimmed(&own.points, 4.0 * radius / LEAST_ANGLE.sin()) {
                for b in polyline::segments(&other.points).filter(|b| a.nears(b.bounds(), spacing))
                {
                    let bridge = a.bridge(b);
                    if let Some(shares) = a
                        .within(b, spacing)
                        .filter(|_| bridge.length() < spacing && !self.walls.block(bridge))
                    {
                        let together =
                            (shares.end.min(1.0) - shares.start.max(0.0)) * a.length() / radius;
                        penalty +=
                            (spacing - bridge.length()) * (CROWDING[0] + CROWDING[1] * together);
                        faults += self.fault(2.0 * ROAD * radius - bridge.length());
                    }
                }
            }
        }
        (first.weight + second.weight) * (self.neatness * penalty + arcs) + faults
    }

    /// The part of the cost that depends on some roads, or any value from `limit` up if it is no less.
    pub(super) fn of_roads(&self, skeleton: &Skeleton, roads: &[usize], limit: f64) -> f64 {
        let own = || roads.iter().map(|&road| &skeleton.roads[road]);
        let mut cost: f64 = own().map(|road| road.weight * self.shape(&road.points)).sum();
        for road in own() {
            if cost < limit {
                cost += self.clearance(road);
            }
        }
        for (done, road) in own().enumerate() {
            let bounds = Rect::around(road.points.iter().copied()).grown(self.widths.spacing());
            for (number, other) in skeleton.roads.iter().enumerate() {
                let is_near =
                    || polyline::segments(&other.points).any(|it| bounds.touches(it.bounds()));
                if cost < limit && is_near() && !roads[..=done].contains(&number) {
                    cost += self.crowding(skeleton, [road, other]);
                }
            }
        }
        cost
    }

    pub(super) fn total(&self, skeleton: &Skeleton) -> f64 {
        let through = self.is_charger.iter().enumerate().map(|(station, &is_charger)| {
            let weights = Vec::from_iter(
                skeleton.roads_at(station).iter().map(|&it| skeleton.roads[it].weight),
            );
            let heaviest = weights.iter().copied().fold(0.0, f64::max);
            THROUGH_ROADS[usize::from(is_charger)]
                * self.radius()
                * (weights.iter().sum::<f64>() - heaviest)
        });
        self.neatness * through.sum::<f64>()
            + self.of_roads(skeleton, &Vec::from_iter(0..skeleton.roads.len()), f64::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::shape::Shape;
    use crate::testing::{assert_near, line, rect};
    use crate::{Plan, Scene};

    #[test]
    fn a_clear_road_costs_its_length_and_one_that_crosses_it_is_a_fault() {
        let scene = Scene::new(&Plan::default().with_domain(rect(0.0, 0.0, 20.0, 20.0))).unwrap();
        let (walls, shape) = (
            Walls::new(&scene),
            Shape { radius: 0.5, margin: 0.0, turn_radius: 0.0, min_edge: 0.0 },
        );
        let costs = Costs::new(&walls, Widths::new(&scene, shape), &[], Vec::new());
        let stations = line(&[[3.0, 10.0], [17.0, 10.0], [10.0, 3.0], [10.0, 17.0]]);
        let mut skeleton = Skeleton::new(&stations);
        skeleton.roads.push(Road { weight: 1.0, ..Road::new([0, 1], stations[..2].to_vec()) });
        assert_near(costs.total(&skeleton), 14.0 + 0.5 * BEND, 1e-12);
        skeleton.roads.push(Road::new([2, 3], stations[2..].to_vec()));
        assert!(costs.has_fault(costs.total(&skeleton), &skeleton));
    }
}
