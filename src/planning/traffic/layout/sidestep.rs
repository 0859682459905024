//! Moves a lane sideways, where there is room, out of the way of the others.
//!
//! This makes passing places on either side of a single-lane passage, parts lanes that hug the same
//! corner, and squares up crossings. Stations are set a width apart along the lane, each with a row
//! of offsets across it, and dynamic programming finds the cheapest chain of offsets, as in a state
//! lattice planner. The lane as it was is always one of the chains, so an exact fit stays open.
//!
//! With lengths in widths, and the `contact` cost of that module, a chain costs
//!
//! ```text
//! Σ_steps ((contact + LENGTH) · length + OFFSET · |offset at its end|) + Σ_stations BEND · turn⁴
//! ```
//!
//! For a lane that keeps right, `OFF_RIGHT · |offset - RIGHT|` replaces the term in `OFFSET`.
//!
//! A turn depends on two steps, so the states of the search are steps. The weights were set by trial. They only
//! propose lanes, which are kept if the schedule gains.

use super::contact::{MovingLane, Neighbours, touches};
use super::group::StreamGroup;
use crate::geometry::tolerance::{LAG_TIE, MOVED_CLEARANCE};
use crate::geometry::{Bvh, Point, Segment, polyline};
use crate::planning::traffic::floor::{SharedFloor, edges};
use crate::planning::traffic::lags::IndexedLine;
use crate::{Role, Scene};

/// Offsets are this many widths apart, and there are this many on each side. So a lane can move two widths in a
/// round. The work grows with the number of offsets.
const OFFSET_STEP: f64 = 0.25;
const SIDE_OFFSETS: usize = 8;
const OFFSETS: usize = 2 * SIDE_OFFSETS + 1;

/// From one station to the next the offset changes by at most this many steps: `atan(3 / 4)`, or 37 degrees.
const MOST_SHIFT: usize = 3;

/// The cost of a bend of one radian. A corner of `θ` raises the headway to `1 / cos(θ / 2)` widths, which loses 12%
/// of the flow at one radian. The fourth power stands for a maximum, since only the sharpest bend of a lane sets its
/// headway.
const BEND: f64 = 0.2;

/// The cost of each width of length, and of each width of offset at a station. They keep a lane short
/// and near its place where nothing else matters.
const LENGTH: f64 = 0.002;
const OFFSET: f64 = 0.001;

/// The offset that a lane that keeps right aims at, and the cost of each width by which it misses.
const RIGHT: usize = SIDE_OFFSETS - 2;
const OFF_RIGHT: f64 = 0.04;

/// A lane is left alone unless a move gains this much: about 1% of its flow.
const WORTH_MOVING: f64 = 0.01;

/// The walls and doors of a group's free space, in the local frame.
pub(super) struct RouteBoundary<'a> {
    floor: &'a SharedFloor<'a>,
    pub(super) group: &'a StreamGroup,
    walls: Vec<Segment>,
    wall_index: Bvh,
    doors: Vec<Segment>,
}

/// A place along the lane, and the points to either side of it that a moved lane may pass.
struct LatticeStation {
    mark: f64,
    offsets: [Option<Point>; OFFSETS],
}

/// The cheapest chain that ends with a certain step between two stations.
#[derive(Clone, Copy)]
struct Chain {
    step: Segment,
    /// The offsets that the step joins.
    from: usize,
    to: usize,
    cost: f64,
    /// The chain one station shorter.
    previous: Option<usize>,
}

impl<'a> RouteBoundary<'a> {
    pub(super) fn new(floor: &'a SharedFloor<'a>, group: &'a StreamGroup) -> Self {
        let [walls, sources, sinks] = [None, Some(Role::Source), Some(Role::Sink)]
            .map(|role| edges(&group.scene, role, floor.scene));
        let wall_index = Bvh::new(walls.iter().map(|wall| wall.bounds()), 4);
        Self { floor, group, walls, wall_index, doors: [sources, sinks].concat() }
    }

    /// The lane, moved to where it costs less, if there is such a place.
    pub(super) fn sidestep(&self, moving: MovingLane<'_>) -> Option<IndexedLine> {
        let (lane, width) = (&moving.streams[moving.stream][moving.lane], self.group.width());
        let count = (lane.length() / width).ceil().max(2.0) as usize;
        let marks: Vec<f64> =
            (0..=count).map(|i| lane.length() * i as f64 / count as f64).collect();
        let stretches: Vec<_> =
            marks.windows(2).map(|ends| stretch(lane, ends[0], ends[1])).collect();
        let reach = (2.0 + OFFSET_STEP * SIDE_OFFSETS as f64) * width;
        let neighbours: Vec<Neighbours> = (stretches.iter())
            .map(|points| Segment::new(points[0], points[points.len() - 1]))
            .map(|chord| Neighbours::new(moving, chord, reach))
            .collect();
        let costs: Vec<f64> = neighbours
            .iter()
            .zip(&stretches)
            .map(|(near, points)| near.cost_along(points))
            .collect();
        if !moving.keeps_right && costs.iter().sum::<f64>() < WORTH_MOVING {
            return None;
        }

        let stations: Vec<LatticeStation> =
            marks.iter().map(|&mark| self.station(lane, mark)).collect();
        let mut layers: Vec<Vec<Chain>> = Vec::new();
        for ((ends, near), &cost) in stations.windows(2).zip(&neighbours).zip(&costs) {
            layers.push(self.extend(layers.last(), ends, near, cost, moving.keeps_right));
        }
        let chain = cheapest(&layers)?;

        let unmoved = layers.iter().flatten().filter(|link| link.is_unmoved());
        let present_cost = polyline_cost(unmoved.map(|link| link.step), &costs, width);
        if !moving.keeps_right && chain[chain.len() - 1].cost > present_cost - WORTH_MOVING {
            return None;
        }
        let mut points = vec![chain[0].step.a];
        for (link, ends) in chain.iter().zip(stations.windows(2)) {
            if link.is_unmoved() {
                points.extend(lane.between(ends[0].mark, ends[1].mark));
            }
            points.push(link.step.b);
        }
        self.checked(moving.stream, polyline::simplified(&points, LAG_TIE * width))
    }

    /// The lane, unless the lane checker finds a fault in it.
    fn checked(&self, stream: usize, points: Vec<Point>) -> Option<IndexedLine> {
        let mut forward = points.clone();
        if self.group.member(stream)?.is_reversed {
            forward.reverse();
        }
        (!self.group.valid(self.floor, vec![forward]).is_empty()).then(|| IndexedLine::new(points))
    }

    fn station(&self, lane: &IndexedLine, mark: f64) -> LatticeStation {
        let (width, centre) = (self.group.width(), lane.point_at(mark));
        let [behind, ahead] = [(mark - width).max(0.0), mark + width].map(|at| lane.point_at(at));
        let across = (ahead - behind).unit().left() * (OFFSET_STEP * width);
        let is_end = mark == 0.0 || mark >= lane.length() * (1.0 - f64::EPSILON);
        let offsets = std::array::from_fn(|offset| {
            let p = centre + across * (offset as f64 - SIDE_OFFSETS as f64);
            match offset {
                SIDE_OFFSETS => Some(centre),
                _ if is_end => self.door_point(p),
                _ => is_free(&self.group.scene, self.floor.scene.frame.to_file(p)).then_some(p),
            }
        });
        LatticeStation { mark, offsets }
    }

    /// The nearest point of a door, slid along it to where it clears the nearest wall. A door that just
    /// holds two lanes holds them only there.
    fn door_point(&self, p: Point) -> Option<Point> {
        let radius = self.group.width() / 2.0;
        let door = self.doors.iter().min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))?;
        let (p, along) = (door.nearest(p), door.vector().unit());
        let slid = [door.a + along * radius, door.b - along * radius].map(|q| door.nearest(q));
        [p].into_iter()
            .chain(slid.into_iter().filter(|q| q.distance(p) <= self.group.width()))
            .find(|&q| self.clears_walls(Segment::new(q, q)))
    }

    fn clears_walls(&self, step: Segment) -> bool {
        let (clearance, bounds) = (MOVED_CLEARANCE * self.group.width() / 2.0, step.bounds());
        let mut walls = self.wall_index.search(|_, rect| step.nears(rect, clearance));
        !walls.any(|wall| touches(step, bounds, self.walls[wall], clearance))
    }

    /// The chains that reach the second of two stations. `unmoved` is the cost of the lane's own
    /// contacts between them.
    fn extend(
        &self,
        chains: Option<&Vec<Chain>>,
        stations: &[LatticeStation],
        near: &Neighbours,
        unmoved: f64,
        keeps_right: bool,
    ) -> Vec<Chain> {
        let (aim, rate) = if keeps_right { (RIGHT, OFF_RIGHT) } else { (SIDE_OFFSETS, OFFSET) };
        let mut longer = Vec::new();
        for from in 0..OFFSETS {
            let arriving: Vec<(usize, &Chain)> =
                chains.into_iter().flatten().enumerate().filter(|(_, it)| it.to == from).collect();
            if chains.is_some() && arriving.is_empty() {
                continue;
            }
            for to in from.saturating_sub(MOST_SHIFT)..OFFSETS.min(from + MOST_SHIFT + 1) {
                let Some((a, b)) = stations[0].offsets[from].zip(stations[1].offsets[to]) else {
                    continue;
                };
                let link = Chain { step: Segment::new(a, b), from, to, cost: 0.0, previous: None };
                if !link.is_unmoved() && !self.is_clear(link.step) {
                    continue;
                }
                let contact = if link.is_unmoved() { unmoved } else { near.cost(link.step) };
                let aside = OFFSET_STEP * to.abs_diff(aim) as f64;
                let cost =
                    (contact + LENGTH) * link.step.length() / self.group.width() + rate * aside;
                longer.push(Chain { cost, ..link }.after_best(&arriving));
            }
        }
        longer
    }

    /// Whether a disc can take the step without touching a wall or passing a door.
    fn is_clear(&self, step: Segment) -> bool {
        // The first step starts on a door, and the last ends on one.
        let (inner, bounds) = (Segment::new(step.at(0.01), step.at(0.99)), step.bounds());
        step.length() > OFFSET_STEP * self.group.width()
            && self.clears_walls(step)
            && !self.doors.iter().any(|door| door.bounds().touches(bounds) && inner.crosses(*door))
    }
}

impl Chain {
    fn is_unmoved(&self) -> bool {
        (self.from, self.to) == (SIDE_OFFSETS, SIDE_OFFSETS)
    }

    /// This one step, joined to the chain after which it is cheapest.
    fn after_best(self, arriving: &[(usize, &Self)]) -> Self {
        let joined = arriving.iter().map(|&(index, chain)| {
            let bend = bend_cost(chain.step, self.step);
            Self { cost: self.cost + chain.cost + bend, previous: Some(index), ..self }
        });
        joined.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or(self)
    }
}

fn bend_cost(before: Segment, after: Segment) -> f64 {
    BEND * before.vector().angle_to(after.vector()).powi(4)
}

/// The cost of the lane as it is, from its steps and the cost of their contacts.
fn polyline_cost(steps: impl Iterator<Item = Segment>, contacts: &[f64], width: f64) -> f64 {
    let steps: Vec<Segment> = steps.collect();
    let along = steps
        .iter()
        .zip(contacts)
        .map(|(step, contact)| (contact + LENGTH) * step.length() / width);
    along.chain(steps.windows(2).map(|pair| bend_cost(pair[0], pair[1]))).sum()
}

/// The steps of the cheapest chain that reaches the last station.
fn cheapest(layers: &[Vec<Chain>]) -> Option<Vec<Chain>> {
    let mut chain = vec![*layers.last()?.iter().min_by(|a, b| a.cost.total_cmp(&b.cost))?];
    for layer in layers.iter().rev().skip(1) {
        chain.push(layer[chain[chain.len() - 1].previous?]);
    }
    chain.reverse();
    Some(chain)
}

fn stretch(lane: &IndexedLine, from: f64, to: f64) -> Vec<Point> {
    [&[lane.point_at(from)], lane.between(from, to), &[lane.point_at(to)]].concat()
}

fn is_free(scene: &Scene, p: Point) -> bool {
    let p = scene.frame.to_local(p);
    let mut around = scene.components.iter().filter(|component| component.bounds.contains(p));
    around.any(|component| component.mesh.triangles_at(p, 0.0).next().is_some())
}
