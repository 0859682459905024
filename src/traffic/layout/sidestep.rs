//! Moves a lane sideways, where there is room, out of the way of the others.
//!
//! This makes passing places on either side of a single-lane passage, parts lanes that hug the same
//! corner, and squares up crossings. Stations are set a width apart along the lane, each with a row
//! of offsets across it, and dynamic programming finds the cheapest chain of offsets, as in a state
//! lattice planner. The lane as it was is always one of the chains, so an exact fit stays open.

use super::contact::{Neighbours, touches};
use super::route::Route;
use crate::geometry::{Bvh, Point, Segment, polyline};
use crate::traffic::floor::{Floor, edges};
use crate::traffic::lags::IndexedLine;
use crate::traffic::tolerance::{LAG_TIE, MOVED_CLEARANCE};
use crate::{Role, Scene};

/// Offsets are this many widths apart, and there are this many on each side.
const OFFSET_STEP: f64 = 0.25;
const SIDE_OFFSETS: usize = 8;
const OFFSETS: usize = 2 * SIDE_OFFSETS + 1;

/// From one station to the next the offset changes by at most this many steps: 37 degrees.
const MOST_SHIFT: usize = 3;

/// The cost of a bend for each square radian. A bend of `a` widens the headway by `a² / 8`, but only
/// the sharpest bend of a lane counts.
const BEND: f64 = 0.05;

/// The cost of each width of length, which keeps a lane short where nothing else matters.
const LENGTH: f64 = 0.002;

/// A lane is left alone unless its contacts cost this much.
const WORTH_MOVING: f64 = 0.01;

/// The boundary of a route's free space, in the local frame.
pub(super) struct Boundary<'a> {
    floor: &'a Floor<'a>,
    route: &'a Route,
    walls: Vec<Segment>,
    wall_index: Bvh,
    doors: Vec<Segment>,
}

/// A place along the lane, and the points to either side of it that a moved lane may pass.
struct Station {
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

impl<'a> Boundary<'a> {
    pub(super) fn new(floor: &'a Floor<'a>, route: &'a Route) -> Self {
        let [walls, sources, sinks] = [None, Some(Role::Source), Some(Role::Sink)]
            .map(|role| edges(&route.scene, role, floor.scene));
        let wall_index = Bvh::new(walls.iter().map(|wall| wall.bounds()), 4);
        Self { floor, route, walls, wall_index, doors: [sources, sinks].concat() }
    }

    fn width(&self) -> f64 {
        2.0 * self.route.alone.radius
    }

    /// A lane of a stream, moved to where it costs less, if there is such a place.
    pub(super) fn sidestep(
        &self,
        streams: &[Vec<IndexedLine>],
        (stream, number): (usize, usize),
    ) -> Option<IndexedLine> {
        let (lane, width) = (&streams[stream][number], self.width());
        let count = (lane.length() / width).ceil().max(2.0) as usize;
        let marks: Vec<f64> =
            (0..=count).map(|i| lane.length() * i as f64 / count as f64).collect();
        let stretches: Vec<_> =
            marks.windows(2).map(|ends| stretch(lane, ends[0], ends[1])).collect();
        let reach = (2.0 + OFFSET_STEP * SIDE_OFFSETS as f64) * width;
        let neighbours: Vec<Neighbours> = (stretches.iter())
            .map(|points| Segment::new(points[0], points[points.len() - 1]))
            .map(|chord| Neighbours::new(streams, (stream, number), (chord, reach), width))
            .collect();
        let costs: Vec<f64> = neighbours
            .iter()
            .zip(&stretches)
            .map(|(near, points)| near.cost_along(points))
            .collect();
        if costs.iter().sum::<f64>() < WORTH_MOVING {
            return None;
        }

        let stations: Vec<Station> = marks.iter().map(|&mark| self.station(lane, mark)).collect();
        let mut layers: Vec<Vec<Chain>> = Vec::new();
        for ((ends, near), &cost) in stations.windows(2).zip(&neighbours).zip(&costs) {
            layers.push(self.extend(layers.last(), ends, near, cost));
        }
        let chain = cheapest(&layers)?;
        if chain.iter().all(|link| link.is_unmoved()) {
            return None;
        }
        let mut points = vec![chain[0].step.a];
        for (link, ends) in chain.iter().zip(stations.windows(2)) {
            if link.is_unmoved() {
                points.extend(lane.between(ends[0].mark, ends[1].mark));
            }
            points.push(link.step.b);
        }
        self.checked(stream, polyline::simplified(&points, LAG_TIE * width))
    }

    /// The lane, unless the lane checker finds a fault in it.
    fn checked(&self, stream: usize, points: Vec<Point>) -> Option<IndexedLine> {
        let mut forward = points.clone();
        if self.route.members.iter().any(|member| member.stream == stream && member.is_reversed) {
            forward.reverse();
        }
        (!self.route.valid(self.floor, vec![forward]).is_empty()).then(|| IndexedLine::new(points))
    }

    fn station(&self, lane: &IndexedLine, mark: f64) -> Station {
        let (width, centre) = (self.width(), lane.point_at(mark));
        let [behind, ahead] = [(mark - width).max(0.0), mark + width].map(|at| lane.point_at(at));
        let across = (ahead - behind).unit().left() * (OFFSET_STEP * width);
        let is_end = mark == 0.0 || mark >= lane.length() * (1.0 - f64::EPSILON);
        let offsets = std::array::from_fn(|offset| {
            let p = centre + across * (offset as f64 - SIDE_OFFSETS as f64);
            match offset {
                SIDE_OFFSETS => Some(centre),
                _ if is_end => (self.doors.iter().map(|door| door.nearest(p)))
                    .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p))),
                _ => is_free(&self.route.scene, self.floor.scene.frame.to_file(p)).then_some(p),
            }
        });
        Station { mark, offsets }
    }

    /// The chains that reach the second of two stations. `unmoved` is the cost of the lane's own
    /// contacts between them.
    fn extend(
        &self,
        chains: Option<&Vec<Chain>>,
        stations: &[Station],
        near: &Neighbours,
        unmoved: f64,
    ) -> Vec<Chain> {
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
                let cost = contact + LENGTH * link.step.length() / self.width();
                longer.push(Chain { cost, ..link }.after_best(&arriving));
            }
        }
        longer
    }

    /// Whether a disc can take the step without touching a wall or passing a door.
    fn is_clear(&self, step: Segment) -> bool {
        let (clearance, bounds) = (MOVED_CLEARANCE * self.width() / 2.0, step.bounds());
        let mut walls = self.wall_index.search(|_, rect| step.nears(rect, clearance));
        // The first step starts on a door, and the last ends on one.
        let inner = Segment::new(step.at(0.01), step.at(0.99));
        step.length() > OFFSET_STEP * self.width()
            && !walls.any(|wall| touches(step, bounds, self.walls[wall], clearance))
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
            let bend = chain.step.vector().angle_to(self.step.vector());
            Self {
                cost: self.cost + chain.cost + BEND * bend * bend,
                previous: Some(index),
                ..self
            }
        });
        joined.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or(self)
    }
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
