//! Taut lanes that get shorter as nodes are moved across them, one move at a time.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::gaps::Gaps;
use super::place::Place;
use super::routing::{Route, Routing};
use super::sleeve::Sleeve;
use super::string::Disc;
use super::taut::{HASTY, PATIENT, TautLane, pull};
use crate::geometry::{Point, polyline, tolerance};
use crate::scene::{CornerId, NodeId};

/// The steps, in lane widths, by which a door vertex is moved, each only if the one before has helped.
const DOOR_VERTEX_STEPS: [f64; 7] = [0.01, 0.04, 0.15, 0.4, 1.0, 2.0, 4.0];

/// A move must save this share of a lane's width.
const LEAST_GAIN: f64 = 1e-4;

/// Lanes are pulled side by side only in components with this many corners; in smaller ones, handing
/// the work over takes longer than doing it.
const PARALLEL_CORNERS: usize = 1000;

/// How often a descent may end on an overfilled gap and try again.
const MOST_SETBACKS: usize = 6;

/// A node, and the space between lanes that it would rather be in.
#[derive(Clone, Copy)]
struct Move {
    node: NodeId,
    towards: Place,
}

#[derive(Clone)]
pub(super) struct Descent<'a> {
    routing: Routing<'a>,
    lanes: Vec<Arc<TautLane>>,
    gaps: Arc<Gaps<'a>>,
    is_fixed: Vec<bool>,
    width: f64,
    /// How many discs have been measured.
    pub(super) work: usize,
}

impl<'a> Descent<'a> {
    /// Pulls the routes taut. `None` if one of them has no room.
    pub(super) fn new(
        routing: Routing<'a>,
        routes: Vec<Route>,
        gaps: Gaps<'a>,
        is_fixed: Vec<bool>,
        width: f64,
    ) -> Option<Self> {
        let mut descent =
            Self { routing, lanes: Vec::new(), gaps: gaps.into(), is_fixed, width, work: 0 };
        let routes = routes.iter().map(|route| descent.rerouted(route)).collect::<Option<_>>()?;
        descent.lanes = descent.pull_surely(routes)?.into_iter().map(Into::into).collect();
        Some(descent)
    }

    pub(super) fn length(&self) -> f64 {
        self.lanes.iter().map(|lane| lane.length).sum()
    }

    /// Whether any lane crosses itself.
    pub(super) fn is_tangled(&self) -> bool {
        self.lanes.iter().any(|lane| self.has_loop(lane))
    }

    fn has_loop(&self, lane: &TautLane) -> bool {
        lane.string.has_loop(tolerance::SIMPLIFY * self.width)
    }

    /// The work that it takes to copy the descent.
    pub(super) fn size(&self) -> usize {
        self.lanes.len() + self.is_fixed.len()
    }

    pub(super) fn movable_sites(&self) -> usize {
        self.routing
            .component
            .nodes
            .iter()
            .zip(&self.is_fixed)
            .filter(|(node, is_fixed)| node.is_site && !**is_fixed)
            .count()
    }

    pub(super) fn sleeves(&self) -> Vec<Sleeve> {
        self.lanes.iter().map(|lane| lane.route.sleeve.clone()).collect()
    }

    pub(super) fn polylines(&self, sagitta: f64, accuracy: f64) -> Vec<Vec<Point>> {
        self.lanes
            .iter()
            .map(|lane| polyline::simplified(&lane.string.points(sagitta), accuracy))
            .collect()
    }

    /// Pulls lanes that are to be kept.
    ///
    /// A lane's own search for discs stops at doors, and a bent one can hide a disc from
    /// it. But whatever holds a lane back holds a neighbour back too, and some lane finds it.
    fn pull_surely(&mut self, routes: Vec<Route>) -> Option<Vec<TautLane>> {
        let mut suspects = BTreeSet::new();
        loop {
            let known = Vec::from_iter(suspects.iter().copied());
            let lanes = self.pull_all(routes.clone(), PATIENT, &known)?;
            if self.routing.bundles.period > 0.0 || self.routing.component.has_door_vertices() {
                suspects
                    .extend(lanes.iter().flat_map(|lane| &lane.string.pegs).map(|peg| peg.corner));
            }
            if suspects.len() == known.len() {
                return Some(lanes);
            }
        }
    }

    fn pull_all(
        &mut self,
        routes: Vec<Route>,
        stages: &[u32],
        suspects: &[CornerId],
    ) -> Option<Vec<TautLane>> {
        let pull = |route| {
            let mut work = 0;
            (pull(&self.routing, route, self.width, stages, suspects, &mut work), work)
        };
        let pulled: Vec<_> = if self.routing.component.corners.len() >= PARALLEL_CORNERS {
            routes.into_par_iter().map(pull).collect()
        } else {
            routes.into_iter().map(pull).collect()
        };
        self.work += pulled.iter().map(|(_, work)| work).sum::<usize>();
        pulled.into_iter().map(|(lane, _)| lane).collect()
    }

    /// Makes moves that shorten the lanes until none does, or until `work` reaches the budget.
    /// Tells whether it made any.
    pub(super) fn descend(&mut self, budget: usize) -> bool {
        let start = self.length();
        loop {
            let before = self.length();
            for candidate in self.moves() {
                let steps = if self.routing.component.nodes[candidate.node].is_site {
                    &[1.0][..]
                } else {
                    &DOOR_VERTEX_STEPS
                };
                for &step in steps {
                    if self.work >= budget
                        || !self.attempt(candidate, step, -LEAST_GAIN * self.width)
                    {
                        break;
                    }
                }
            }
            if self.length() == before {
                return before < start;
            }
        }
    }

    /// Like [`descend`](Self::descend), but ends with places that overfill no gap, known or not.
    pub(super) fn descend_soundly(&mut self, budget: usize) {
        for _ in 0..MOST_SETBACKS {
            let before = self.clone();
            if !self.descend(budget) || self.is_sound() {
                return;
            }
            // Going on from the repaired places keeps most of what was gained.
            let is_repaired =
                Arc::make_mut(&mut self.gaps).repair(&mut self.routing, &self.is_fixed);
            if !(is_repaired && self.pull_again() && self.length() < before.length()) {
                *self = Self {
                    gaps: self.gaps.clone(),
                    work: self.work + self.routing.component.corners.len(),
                    ..before
                };
            }
        }
    }

    /// Whether the places overfill no gap. Pulls every lane again, for a move pulls only those
    /// that it is likely to change.
    pub(super) fn is_sound(&mut self) -> bool {
        self.work += 8 * self.routing.component.corners.len();
        !Arc::make_mut(&mut self.gaps).learn(&self.routing) && self.pull_again()
    }

    fn pull_again(&mut self) -> bool {
        let routes =
            self.lanes.iter().map(|lane| self.rerouted(&lane.route)).collect::<Option<Vec<_>>>();
        let Some(lanes) = routes.and_then(|routes| self.pull_surely(routes)) else {
            return false;
        };
        let is_tangled =
            lanes.iter().enumerate().any(|(index, lane)| self.would_tangle(index, lane));
        self.lanes = lanes.into_iter().map(Into::into).collect();
        !is_tangled
    }

    /// Whether a lane would come to cross itself, and so its neighbours, if it were replaced.
    fn would_tangle(&self, index: usize, new: &TautLane) -> bool {
        let old = &self.lanes[index];
        new.length != old.length && self.has_loop(new) && !self.has_loop(old)
    }

    /// The route itself if the places still agree with it, or else the one that they give.
    fn rerouted(&self, route: &Route) -> Option<Route> {
        if self.routing.admits(route) {
            Some(route.clone())
        } else {
            self.routing.route(route.place)
        }
    }

    /// Moves a random site beside a random lane across it, whatever that does to the length.
    pub(super) fn kick(&mut self, random: &mut impl Rng) {
        let Some(lane) = self.lanes.choose(random) else { return };
        let discs = self
            .routing
            .beside(&lane.route)
            .into_iter()
            .filter(|&(corner, _)| self.routing.component.is_on_site(corner));
        let moves: Vec<Move> = discs
            .filter_map(|(corner, turns)| self.across(lane.route.place, corner, turns))
            .collect();
        if let Some(&kick) = moves.choose(random) {
            self.attempt(
                kick,
                self.routing.bundles.distance(self.routing.places[kick.node], kick.towards),
                f64::INFINITY,
            );
        }
    }

    /// The move that takes a corner's node towards the other side of a lane, unless it is fixed.
    fn across(&self, lane: Place, corner: CornerId, turns: i32) -> Option<Move> {
        let (routing, node) = (&self.routing, self.routing.component.corners[corner].node);
        let beyond = Place {
            depth: lane.depth - 0.5_f64.copysign(routing.offset(lane, corner, turns)),
            ..lane
        };
        let towards =
            routing.bundles.turned(beyond, routing.component.corners[corner].sheet - turns);
        (!self.is_fixed[node]).then_some(Move { node, towards })
    }

    /// A move for each node that lanes wrap on one side, those that are wrapped most first.
    fn moves(&self) -> Vec<Move> {
        let mut strains: FxHashMap<(NodeId, usize, bool), (f64, f64, Move)> = FxHashMap::default();
        for lane in &self.lanes {
            for (index, &Disc { corner, turns, side, lanes, .. }) in
                lane.string.pegs.iter().enumerate()
            {
                let Some(candidate) = self.across(lane.route.place, corner, turns) else {
                    continue;
                };
                let strain = strains
                    .entry((candidate.node, lane.route.place.bundle, side > 0.0))
                    .or_insert((0.0, lanes, candidate));
                strain.0 += lane.string.wrap(index);
                if lanes > strain.1 {
                    (strain.1, strain.2) = (lanes, candidate);
                }
            }
        }
        let mut strains: Vec<_> =
            strains.into_iter().filter(|(_, strain)| strain.0 > LEAST_GAIN).collect();
        strains.sort_by(|a, b| b.1.0.total_cmp(&a.1.0).then(a.0.cmp(&b.0)));
        strains.into_iter().map(|(_, strain)| strain.2).collect()
    }

    /// Makes a move if the total length changes by less than `limit`. Tells whether it did.
    fn attempt(&mut self, Move { node, towards }: Move, step: f64, limit: f64) -> bool {
        let (bundles, from) = (&self.routing.bundles, self.routing.places[node]);
        let step = step.min(bundles.distance(from, towards));
        let (to, mut undo) = (bundles.advance(from, towards, step), Vec::new());
        let is_made = step > 0.0
            && self.gaps.push(&mut self.routing, node, to, &self.is_fixed, &mut undo)
            && self.follow(&undo, limit);
        self.work += undo.len() + 1;
        if !is_made {
            undo.into_iter().rev().for_each(|(node, place)| self.routing.places[node] = place);
        }
        is_made
    }

    /// Pulls again the lanes that the moved nodes bear on, if that changes the length by less than
    /// `limit`. `undo` has the old places.
    fn follow(&mut self, undo: &[(NodeId, Place)], limit: f64) -> bool {
        let mut moved = undo.to_vec();
        moved.sort_by_key(|&(node, _)| node);
        moved.dedup_by_key(|&mut (node, _)| node);
        let bears_on = |lane: &TautLane, &(node, old): &(NodeId, Place)| {
            let depth = |place| self.routing.bundles.depth(place, lane.route.place.bundle);
            let rise = (depth(self.routing.places[node]) - depth(old)) as f32;
            [(true, rise), (false, -rise)].into_iter().any(|(is_left, growth)| {
                lane.leeway
                    .get(&(node, is_left))
                    .is_some_and(|&(room, shrink)| growth > room || -growth > shrink)
            })
        };
        let changed: Vec<usize> = (0..self.lanes.len())
            .filter(|&i| moved.iter().any(|entry| bears_on(&self.lanes[i], entry)))
            .collect();
        let Some(routes) = changed
            .iter()
            .map(|&i| self.rerouted(&self.lanes[i].route))
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };

        // If the places ask for more crossings than the lanes make, they have pinched off a loop.
        let crossings =
            |routing: &Routing<'_>| routing.crossings(moved.iter().map(|&(node, _)| node)) as isize;
        let swap = |routing: &mut Routing<'_>, places: &mut [(NodeId, Place)]| {
            places
                .iter_mut()
                .for_each(|(node, place)| std::mem::swap(&mut routing.places[*node], place));
        };
        let (asked, mut other) = (crossings(&self.routing), moved.clone());
        swap(&mut self.routing, &mut other);
        let asked = asked - crossings(&self.routing);
        swap(&mut self.routing, &mut other);
        let made = |(&i, route): (&usize, &Route)| {
            route.sleeve.portals.len() as isize - self.lanes[i].route.sleeve.portals.len() as isize
        };
        self.work += routes.iter().map(|route| route.sleeve.portals.len()).sum::<usize>();
        if asked > changed.iter().zip(&routes).map(made).sum() {
            return false;
        }

        let Some(lanes) = self.pull_all(routes, HASTY, &[]) else { return false };
        let change: f64 =
            changed.iter().zip(&lanes).map(|(&i, lane)| lane.length - self.lanes[i].length).sum();
        let is_taken = change < limit
            && !changed.iter().zip(&lanes).any(|(&i, lane)| self.would_tangle(i, lane));
        if is_taken {
            changed.into_iter().zip(lanes).for_each(|(i, lane)| self.lanes[i] = lane.into());
        }
        is_taken
    }
}
