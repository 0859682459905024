//! Makes bands as short as their clearance, their margin and their turning radius allow.
//!
//! This is sequential quadratic programming on the problem that `model` states. Node `i` has a trust region of its
//! own: it moves by at most its *stride*, `trust_i · (r + m_i)`, for the radius `r` and its margin `m_i`. A round
//! finds the `contacts`, shares out the margin, solves the `model`, and moves the nodes. A node's *fault* is its
//! violation of clearance and turning, as a length.
//!
//! 1. `settle` makes rounds until the mean move is small and no fault is large.
//! 2. `close` shrinks the strides, since a step leaves faults of the order of its square.
//! 3. If faults remain, the edges round them may be too long to follow a tight bend. `run` allows shorter ones
//!    there, and starts again with the nodes near them.
//!
//! The result is a local optimum on the routes that the lanes came with. The constants were set by trial, unless a
//! reason is given.

use super::Shape;
use super::bands::{BandNode, Bands, SPLIT};
use super::boundary::WallsAndDoors;
use super::contacts::{Contact, Other, contacts, linked};
use super::model::{Model, Turning};
use super::sharing::{lower_unmet_margins, share_out};
use crate::geometry::{Point, Polyline, tolerance};
use crate::progress;

/// The greatest trust. It is below 1, so that a node which has its clearance cannot reach a wall or a lane in one
/// move.
const FULL_TRUST: f64 = 0.8;

/// The least trust. With less, a node cannot undo the error of the last linearisation; with more, its moves leave
/// new faults.
const LEAST_TRUST: f64 = 0.02;

/// Once the mean move is below this many radii, margins that are not met are lowered. Sooner, they would be lowered
/// for bands that are still moving apart; later, rounds are wasted.
const NEARLY_AT_REST: f64 = 0.15;

/// A cap on the rounds of `settle`. Bands that still move by then are closed as they are.
const FREE_ROUNDS: usize = 30;

/// A cap on the rounds of `close`. The trust falls from its greatest to [`LEAST_TRUST`] in five, and a
/// bend beside a door's corner may need ten more at that stride.
const CLOSING_ROUNDS: usize = 16;

/// With more contacts between lanes than this for each node, the bands have folded up. A generous cap: a node
/// between two lanes has about two.
const MOST_CONTACTS: usize = 24;

/// A fault of more than this, in radii, is more than the error of the last step, and is not left to `close`.
const LARGE_FAULT: f64 = 0.03;

/// To mend a fault, the nodes within `FAULT_REACH · (T + 2r)` of it move, for the turning radius `T`. Fewer may not
/// span the bend; more make the program larger.
const FAULT_REACH: f64 = 2.0;

/// `settle` gives up when the sum of grave faults has not fallen by a tenth in so many rounds. Fewer lose lanes that
/// could turn; more spend time on those that cannot.
const PATIENCE: usize = 4;

/// Bands whose mean move is below this many radii have converged. Larger leaves them longer; smaller takes more
/// rounds.
const AT_REST: f64 = 0.04;

/// Edges are laid out at this many times their least length, so that they can shrink as they settle. An edge below
/// the least length would lose a node to `Bands::coarsen`.
const RESAMPLED: f64 = 1.12;

/// Bands keep a turning radius of at least this many radii. Walls bend them no more tightly anyway.
const LEAST_TURN_RADIUS: f64 = 0.5;

/// With no turning radius, an edge is halved where a band turns by more than this, in radians. A chord then strays
/// from its arc by about `0.25² / 8`, under 1%, of the arc's radius.
const COARSE_BEND: f64 = 0.25;

/// With no turning radius, edges are at least this long, in radii; and where an exact fit needs shorter ones, at
/// least that long. The second is the first after two steps of `allow_shorter_edges`.
const LEAST_EDGES: [f64; 2] = [0.4, 0.025];

/// Bands with their demands.
pub(crate) struct Relaxation<'a> {
    boundary: &'a WallsAndDoors<'a>,
    bands: Bands,
    margin: f64,
    turning: Turning,
    /// No edges are made shorter than this, however much that would help.
    finest: f64,
}

impl<'a> Relaxation<'a> {
    /// Bands along valid lanes, which keep a margin of about `kept` already.
    pub(crate) fn new(
        boundary: &'a WallsAndDoors<'a>,
        lanes: &[Polyline],
        shape: Shape,
        kept: f64,
    ) -> Self {
        let Shape { radius, margin, turn_radius, .. } = shape;
        let (turning, bend, [least_edge, finest]);
        if turn_radius > 0.0 {
            let radius =
                turn_radius.max(LEAST_TURN_RADIUS * radius) * (1.0 + 2.0 * tolerance::TURN_RESERVE);
            let longest_edge = tolerance::SHAPED_TURN * radius;
            turning = Turning { radius, longest_edge, is_required: true };
            (bend, least_edge, finest) =
                (0.45 * tolerance::SHAPED_TURN, longest_edge / SPLIT, longest_edge / SPLIT);
        } else {
            turning = Turning { radius, longest_edge: radius, is_required: false };
            (bend, [least_edge, finest]) = (COARSE_BEND, LEAST_EDGES.map(|edge| edge * radius));
        }
        let template =
            BandNode { trust: FULL_TRUST, ..BandNode::new(margin.min(kept), least_edge, bend) };
        let bands = Bands::new(lanes, boundary, radius, template);
        Self { boundary, bands, margin, turning, finest }
    }

    /// Asks for edges of at least this length, wherever the demands can be met with those.
    pub(crate) fn lengthen_edges(&mut self, length: f64) {
        let least_edge = (tolerance::EDGE_RESERVE * length).max(self.finest);
        self.bands.nodes.iter_mut().for_each(|node| node.least_edge = least_edge);
        self.bands.resample(RESAMPLED * least_edge, self.boundary);
    }

    /// Moves the bands until they are at rest. If they miss a demand, gives the number of the lane
    /// that misses most, and where.
    pub(crate) fn run(&mut self) -> Option<(usize, Point)> {
        self.bands.nodes.iter_mut().for_each(|node| node.is_held = false);
        loop {
            let faults = self.settle().err()?;
            if !self.allow_shorter_edges(&faults) {
                return self.worst(&faults);
            }
        }
    }

    pub(crate) fn lines(&self) -> Vec<Polyline> {
        self.bands.polylines(tolerance::SIMPLIFY * self.bands.radius)
    }

    /// Takes a lane out. Those after it move up.
    pub(crate) fn remove(&mut self, lane: usize) {
        self.bands.nodes.retain(|node| node.lane != lane);
        self.bands.nodes.iter_mut().for_each(|node| node.lane -= usize::from(node.lane > lane));
    }

    /// Makes rounds with full strides, and then closes. Fails with each node's fault.
    fn settle(&mut self) -> Result<(), Vec<f64>> {
        let radius = self.bands.radius;
        self.bands.nodes.iter_mut().for_each(|node| node.trust = FULL_TRUST);
        let (mut least_fault, mut stalled, mut mean_move) = (f64::INFINITY, 0, f64::INFINITY);
        let mut holds_margin = false;
        for round in 0..FREE_ROUNDS {
            progress::step("shaping lanes", round, 0);
            self.remesh();
            let contacts = contacts(&self.bands, self.boundary);
            if self.margin > 0.0 {
                if mean_move < NEARLY_AT_REST * radius {
                    lower_unmet_margins(&mut self.bands, &contacts);
                }
                share_out(&mut self.bands, &contacts, self.margin);
            }
            // The margin's penalty may be what keeps a band from turning, so seek no more of it.
            holds_margin |= stalled >= PATIENCE / 2;
            let model =
                Model::new(&self.bands, self.boundary, &contacts, self.turning, holds_margin);
            let grave = if self.turning.is_required { LARGE_FAULT * radius } else { f64::INFINITY };
            let fault: f64 = model.faults.iter().filter(|&&fault| fault > grave).sum();
            let is_at_rest = mean_move < AT_REST * radius;
            if is_at_rest && fault == 0.0 {
                break;
            }
            stalled = if fault < 0.9 * least_fault || fault == 0.0 { 0 } else { stalled + 1 };
            // The first moves, and the nodes that are added after them, bring faults of their own.
            least_fault =
                if fault > 0.0 && round > 0 { least_fault.min(fault) } else { f64::INFINITY };
            // Faults that one full stride can have made are left to shorter strides.
            if stalled >= PATIENCE && model.faults.iter().all(|&it| it < FULL_TRUST * radius) {
                break;
            }
            if stalled >= PATIENCE || self.is_tangled(&contacts) {
                return Err(model.faults);
            }
            let nodes = self.to_move(&model, &contacts, is_at_rest.then_some(grave));
            mean_move = self.make_moves(&model, &nodes, tolerance::ROUGH_PROGRAM);
        }
        self.close()
    }

    /// Bands that have folded up touch everywhere, and each round would take longer than the last.
    fn is_tangled(&self, contacts: &[Contact]) -> bool {
        let between_lanes =
            contacts.iter().filter(|contact| matches!(contact.other, Other::Lane(_)));
        between_lanes.count() > MOST_CONTACTS * self.bands.nodes.len()
    }

    fn remesh(&mut self) {
        self.bands.pass_door_corners(self.boundary, tolerance::OFF_DOORS * self.bands.radius);
        self.bands.coarsen(self.boundary);
        self.bands.refine();
    }

    /// Shrinks the strides, and with them the model's error, until no node has a fault. After the
    /// first rounds, only the nodes round a fault move.
    fn close(&mut self) -> Result<(), Vec<f64>> {
        for round in 0.. {
            for node in &mut self.bands.nodes {
                let edge = (node.least_edge / self.bands.radius).min(1.0);
                node.trust = (0.4 * node.trust).max(LEAST_TRUST * edge);
            }
            let (contacts, is_late) = (contacts(&self.bands, self.boundary), round >= 2);
            let model = Model::new(&self.bands, self.boundary, &contacts, self.turning, round >= 3);
            if is_late && model.faults.iter().all(|&fault| fault == 0.0) {
                break;
            }
            if round == CLOSING_ROUNDS {
                self.bands.nodes.iter_mut().for_each(|node| node.is_held = true);
                for node in self.to_move(&model, &contacts, Some(0.0)) {
                    self.bands.nodes[node].is_held = false;
                }
                return Err(model.faults);
            }
            let nodes = self.to_move(&model, &contacts, is_late.then_some(0.0));
            self.make_moves(
                &model,
                &nodes,
                if round == 0 { tolerance::ROUGH_PROGRAM } else { tolerance::FINE_PROGRAM },
            );
        }
        Ok(())
    }

    /// All nodes that are not held, or only those that bear on a fault of more than `fault`.
    fn to_move(&self, model: &Model, contacts: &[Contact], fault: Option<f64>) -> Vec<usize> {
        let all = 0..self.bands.nodes.len();
        let Some(fault) = fault else {
            return all.filter(|&it| !self.bands.nodes[it].is_held).collect();
        };
        let reach = FAULT_REACH * (self.turning.radius + 2.0 * self.bands.radius);
        linked(&self.bands, contacts, all.filter(|&node| model.faults[node] > fault), reach)
    }

    /// Solves the model for some nodes and moves them. Returns the mean move, which is zero if the program has not
    /// converged.
    ///
    /// A node that reverses, with `move · last_move < -(reach / 4)²`, has overshot, and its next stride is
    /// `reach / 2`. One that uses over 0.9 of its stride gets 1.5 times the trust.
    fn make_moves(&mut self, model: &Model, nodes: &[usize], accuracy: f64) -> f64 {
        let Some(moves) = model.program.restricted(nodes).solve(self.bands.radius, accuracy) else {
            return 0.0;
        };
        let mut sum = 0.0;
        for (&index, by) in nodes.iter().zip(moves) {
            let (axis, stride) = (model.axes[index], self.bands.stride(index));
            let by = by.clamp(-stride, stride);
            // An end moves partly along its band, so the model of its turn holds only within its edge.
            let reach = match self.bands.nodes[index].door {
                Some(_) => stride.min(self.bands.legs(index).map(Point::length).iter().sum()),
                None => stride,
            };
            self.bands.shift(index, axis, by, self.boundary);
            let node = &mut self.bands.nodes[index];
            if axis.dot(node.last_move) * by < -(reach / 4.0).powi(2) {
                node.trust = (node.trust * reach / stride / 2.0).max(LEAST_TRUST);
            } else if by.abs() > 0.9 * stride {
                node.trust = (1.5 * node.trust).min(FULL_TRUST);
            }
            node.last_move = axis * by;
            sum += by.abs();
        }
        sum / self.bands.nodes.iter().filter(|node| !node.is_held).count() as f64
    }

    /// Lowers the least edge round each fault. Tells whether it could anywhere.
    fn allow_shorter_edges(&mut self, faults: &[f64]) -> bool {
        let faulty = self.bands.nodes.iter().zip(faults).filter(|(_, fault)| **fault > 0.0);
        let places: Vec<(Point, f64)> = faulty
            .filter(|(node, _)| node.least_edge > self.finest)
            .map(|(node, _)| (node.at, 3.0 * (node.least_edge + self.bands.radius)))
            .collect();
        for node in &mut self.bands.nodes {
            if places.iter().any(|&(at, reach)| node.at.distance(at) < reach) {
                node.least_edge = (node.least_edge / 4.0).max(self.finest);
                node.bend /= if self.turning.is_required { 1.0 } else { 2.0 };
            }
        }
        !places.is_empty()
    }

    /// The lane with the most faults, and the place of its largest. Faults that are slight beside the
    /// turning radius are left to the checker.
    fn worst(&self, faults: &[f64]) -> Option<(usize, Point)> {
        let nodes: Vec<(&BandNode, &f64)> = self.bands.nodes.iter().zip(faults).collect();
        let total = |lane: &[(&BandNode, &f64)]| lane.iter().map(|(_, fault)| **fault).sum::<f64>();
        let lanes = nodes.chunk_by(|a, b| a.0.lane == b.0.lane);
        let lane = lanes.max_by(|a, b| total(a).total_cmp(&total(b)))?;
        let (node, _) = lane.iter().max_by(|a, b| a.1.total_cmp(b.1))?;
        (total(lane) > tolerance::SLIGHT_TURN * self.turning.radius).then_some((node.lane, node.at))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, rect};
    use crate::{Plan, Scene, Side};

    #[test]
    fn nodes_that_are_level_but_for_rounding_each_touch_the_other_lane() {
        let plan = Plan::default().with_domain(rect(-1000.0, -4.0, 1000.0, 4.0));
        let scene = Scene::new(&plan.with_source(Side::Left).with_sink(Side::Right)).unwrap();
        let components = [&scene.components[0]];
        let boundary = WallsAndDoors::new(&scene, &components);
        let lane = |x: f64, y: f64| line(&[[-1000.0, y], [x, y], [1000.0, y]]);
        let shape = Shape { radius: 0.5, margin: 0.1, turn_radius: 0.0, min_edge: 0.0 };
        let relaxation = Relaxation::new(
            &boundary,
            &[lane(1e-3, 0.0), lane(1e-3_f64.next_down(), 1.0)],
            shape,
            0.0,
        );
        let contacts = contacts(&relaxation.bands, &boundary);
        for middle in [1, 4] {
            assert!(
                contacts
                    .iter()
                    .any(|it| matches!(it.other, Other::Lane(own) if own.node == middle))
            );
        }
    }
}
