//! The lane checker. It shares no code with anything that builds lanes.

mod any_doors;
mod round_doors;
mod runs;
pub(super) mod turning;

use rayon::prelude::*;
use rstar::RTree;

use self::runs::{Bend, Piece, Run};
use super::floor::{Edge, Floor, Indexed, JUST_INSIDE, are_apart, foot, meeting, near, within};
use super::{Fault, FaultKind};
use crate::geometry::{Point, Rect, tolerance};
use crate::scene::Role;

/// Long segments are cut into pieces of about this many radii, so that their boxes are tight.
const PIECE: f64 = 8.0;

/// A lane is never cut into more pieces than this on account of its length.
const MOST_PIECES: f64 = 4096.0;

/// Judges lanes of one radius, in the local frame.
#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    floor: &'a Floor,
    radius: f64,
    /// How far from walls a lane must stay.
    clearance: f64,
    /// How far from other lanes it must stay.
    spacing: f64,
    /// How far from its door a lane may end, and how far it may stray through a door.
    slack: f64,
    /// Zero if lanes may have sharp corners.
    turn_radius: f64,
}

/// Lanes, indexed by place.
#[derive(Default)]
pub(crate) struct LaneIndex<'l>(RTree<Indexed<Run<'l>>>);

/// Something that a lane comes too near.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Obstruction {
    /// An edge of a solid, by its ends.
    Wall([Point; 2]),
    /// Another lane, by its number.
    Lane(usize),
}

impl Obstruction {
    pub(crate) fn lane(&self) -> Option<usize> {
        if let Self::Lane(number) = *self { Some(number) } else { None }
    }
}

fn boxes_are_within(first: [Point; 2], second: [Point; 2], reach: f64) -> bool {
    Rect::around(first).square_distance(Rect::around(second)) <= reach * reach
}

impl<'a> Checker<'a> {
    /// A checker for lanes that may be off by `tolerance` beyond what every lane is allowed.
    pub(crate) fn new(floor: &'a Floor, radius: f64, tolerance: f64) -> Self {
        let least =
            |distance: f64| (tolerance::CLEARANCE * distance).min(distance - tolerance).max(0.0);
        let slack = ((1.0 - tolerance::CLEARANCE) * radius)
            .max(tolerance::DOOR_SNAP * floor.diagonal)
            .min(radius / 8.0);
        Self {
            floor,
            radius,
            clearance: least(radius),
            spacing: least(2.0 * radius),
            slack,
            turn_radius: 0.0,
        }
    }

    /// A checker whose [`faults`](Self::faults) include bends that are tighter than this.
    pub(crate) fn with_turn_radius(self, turn_radius: f64) -> Self {
        Self { turn_radius, ..self }
    }

    /// The same checker on another floor of the same size.
    pub(crate) fn on(self, floor: &'a Floor) -> Self {
        Self { floor, ..self }
    }

    /// How far from walls a lane must stay.
    pub(crate) fn clearance(&self) -> f64 {
        self.clearance
    }

    /// The worst fault of each kind, for each lane and for each pair of lanes.
    pub(crate) fn faults(&self, lanes: &[Vec<Point>]) -> Vec<Fault> {
        let is_line = |lane: &Vec<Point>| lane.len() >= 2 && lane.iter().all(|p| p.is_finite());
        let lines = || lanes.iter().enumerate().filter(|(_, lane)| is_line(lane));
        let placed = self.index(lines().map(|(number, lane)| (number, &lane[..])).collect());

        let runs: Vec<&Run<'_>> = placed.0.iter().map(|item| &item.data).collect();
        let mut faults: Vec<Fault> =
            runs.par_iter().flat_map_iter(|run| self.run_faults(run, &placed)).collect();
        faults.extend(self.faults_round_doors(&placed, &LaneIndex::default()));
        faults.extend(lines().flat_map(|(index, lane)| self.end_faults(index, lane)));
        for (index, lane) in lines().filter(|_| self.turn_radius > 0.0) {
            let fault = turning::turning_fault(
                lane,
                self.turn_radius,
                tolerance::SNAP * self.floor.diagonal,
            );
            faults.extend(fault.map(|fault| Fault { lanes: vec![index], ..fault }));
        }
        for (index, lane) in lanes.iter().enumerate().filter(|(_, lane)| !is_line(lane)) {
            let at = lane.iter().copied().find(|p| p.is_finite()).unwrap_or_default();
            faults.push(Fault { lanes: vec![index], ..Fault::new(FaultKind::NotALine, at, 0.0) });
        }
        faults.sort_by(|a, b| {
            (&a.lanes, a.kind).cmp(&(&b.lanes, b.kind)).then(b.size.total_cmp(&a.size))
        });
        faults.dedup_by(|a, b| a.lanes == b.lanes && a.kind == b.kind);
        faults
    }

    /// An index of lanes with their numbers.
    pub(crate) fn index<'l>(&self, lanes: Vec<(usize, &'l [Point])>) -> LaneIndex<'l> {
        let runs = lanes.into_par_iter().flat_map_iter(|(number, lane)| self.runs(number, lane));
        LaneIndex(RTree::bulk_load(runs.map(Run::indexed).collect()))
    }

    /// The walls and the placed lanes that a lane comes too near, each once.
    pub(crate) fn obstructions(&self, lane: &[Point], placed: &LaneIndex<'_>) -> Vec<Obstruction> {
        let mut found = Vec::new();
        for run in self.runs(usize::MAX, lane) {
            let walls = self.wall_faults(&run).into_iter().map(|(ends, _)| Obstruction::Wall(ends));
            let lanes = self.lane_faults(&run, placed).into_iter();
            for obstruction in walls.chain(lanes.map(|fault| Obstruction::Lane(fault.lanes[0]))) {
                if !found.contains(&obstruction) {
                    found.push(obstruction);
                }
            }
        }
        if found.is_empty() && !self.floor.door_corners.is_empty() {
            let faults = self.faults_round_doors(placed, &self.index(vec![(usize::MAX, lane)]));
            found.extend(faults.iter().find_map(|fault| match fault.lanes[..] {
                [other, usize::MAX] => Some(Obstruction::Lane(other)),
                [usize::MAX] => self.nearest_wall(fault.at).map(Obstruction::Wall),
                _ => None,
            }));
        }
        found
    }

    /// The ends of the wall that is nearest to a point, if one is within the clearance.
    fn nearest_wall(&self, p: Point) -> Option<[Point; 2]> {
        let gap = |&[a, b]: &[Point; 2]| foot(a, b, p).distance(p);
        let walls = near(&self.floor.walls, p, p, self.clearance).map(|wall| [wall.a, wall.b]);
        walls.min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// Adds the lane to the placed if it has no fault there, and tells whether it did.
    pub(crate) fn admit(&self, lane: &[Point], placed: &mut LaneIndex<'_>) -> bool {
        if lane.len() < 2 || !self.end_faults(0, lane).is_empty() {
            return false;
        }
        let runs = self.runs(placed.0.size(), lane);
        if runs.iter().any(|run| !self.run_faults(run, placed).is_empty()) {
            return false;
        }
        let own = LaneIndex(RTree::bulk_load(runs.iter().cloned().map(Run::indexed).collect()));
        if !self.faults_round_doors(placed, &own).is_empty() {
            return false;
        }
        runs.into_iter().for_each(|run| placed.0.insert(run.into_owned().indexed()));
        true
    }

    fn runs<'l>(&self, index: usize, lane: &'l [Point]) -> Vec<Run<'l>> {
        let length: f64 = lane.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let longest =
            (PIECE * self.radius).max(self.floor.diagonal / 256.0).max(length / MOST_PIECES);
        Run::of(index, lane, longest)
    }

    fn end_faults(&self, index: usize, lane: &[Point]) -> Vec<Fault> {
        let (first, last) = (lane[0], lane[lane.len() - 1]);
        let gap = |p, role| {
            self.floor.nearest_door(p, role).map_or(self.floor.diagonal, |(_, distance)| distance)
        };
        let fault = |kind, at, size| Fault { lanes: vec![index], ..Fault::new(kind, at, size) };
        let ends = [
            (FaultKind::MissesSource, first, gap(first, Role::Source)),
            (FaultKind::MissesSink, last, gap(last, Role::Sink)),
        ];
        let faults: Vec<Fault> = ends
            .into_iter()
            .filter(|end| end.2 > self.slack)
            .map(|(kind, at, size)| fault(kind, at, size))
            .collect();
        if !faults.is_empty() && gap(first, Role::Sink).max(gap(last, Role::Source)) <= self.slack {
            return vec![fault(FaultKind::Backwards, first, 0.0)];
        }
        faults
    }

    /// The faults of a run with the walls, the doors and the lanes before its own.
    fn run_faults(&self, run: &Run<'_>, placed: &LaneIndex<'_>) -> Vec<Fault> {
        crate::cancel::check();
        let mut faults: Vec<Fault> = self.wall_faults(run).into_iter().map(|it| it.1).collect();
        faults.extend(self.lane_faults(run, placed));
        // Away from doors, a lane can leave free space only through a wall.
        let Rect { min, max } = run.bounds;
        let doors: Vec<&Edge> = near(&self.floor.doors, min, max, self.slack).collect();
        if !doors.is_empty() {
            faults.extend(run.pieces().filter_map(|piece| self.door_fault(piece, &doors)));
        }
        faults
    }

    /// Each fault comes with the ends of its wall.
    fn wall_faults(&self, run: &Run<'_>) -> Vec<([Point; 2], Fault)> {
        let mut faults = Vec::new();
        for wall in self.floor.solids_near(run.bounds.min, run.bounds.max, self.clearance) {
            let ends = [wall.a, wall.b];
            let bends = run.bends.iter().filter(|bend| bend.may_near(ends, self.clearance));
            let pieces = bends.flat_map(Bend::pieces).map(|ends| Piece { lane: run.lane, ends });
            faults.extend(pieces.filter_map(|piece| Some((ends, self.wall_fault(piece, wall)?))));
        }
        faults
    }

    fn lane_faults(&self, run: &Run<'_>, placed: &LaneIndex<'_>) -> Vec<Fault> {
        let (Rect { min, max }, mut faults) = (run.bounds, Vec::new());
        for other in near(&placed.0, min, max, self.spacing).filter(|other| other.lane < run.lane) {
            for first in &run.bends {
                for second in &other.bends {
                    first.near_pairs(second, self.spacing, |own, ends| {
                        let own = Piece { lane: run.lane, ends: own };
                        faults.extend(self.lane_fault(own, Piece { lane: other.lane, ends }));
                    });
                }
            }
        }
        faults
    }

    fn wall_fault(&self, piece: Piece, wall: &Edge) -> Option<Fault> {
        let ends = [wall.a, wall.b];
        if are_apart(piece.ends, ends, self.clearance)
            || !boxes_are_within(piece.ends, ends, self.clearance)
        {
            return None;
        }
        let [p, q] = within(piece.ends, ends, self.clearance.max(f64::MIN_POSITIVE))?;
        let kind = if p == q { FaultKind::LeavesFreeSpace } else { FaultKind::TooCloseToWall };
        // A zone hides no wall. A point where two doors meet is none, and is measured inside the floor.
        let (from, to) = (self.off_doors(piece, p), self.off_wall(wall, q, p));
        let counts = if wall.a == wall.b {
            self.sees(from, to)
        } else {
            !self.floor.passes_outer_door(from, to)
        };
        counts.then(|| Fault {
            lanes: vec![piece.lane],
            ..Fault::new(kind, p, self.radius - p.distance(q))
        })
    }

    fn lane_fault(&self, piece: Piece, earlier: Piece) -> Option<Fault> {
        if !boxes_are_within(piece.ends, earlier.ends, self.spacing) {
            return None;
        }
        let [p, q] = within(piece.ends, earlier.ends, self.spacing)?;
        self.sees(self.off_doors(piece, p), self.off_doors(earlier, q)).then(|| Fault {
            lanes: vec![earlier.lane, piece.lane],
            ..Fault::new(
                FaultKind::TooCloseToLane,
                p.lerp(q, 0.5),
                2.0 * self.radius - p.distance(q),
            )
        })
    }

    /// The fault of a piece that leaves free space through one of the doors.
    fn door_fault(&self, piece: Piece, doors: &[&Edge]) -> Option<Fault> {
        let (floor, [a, b]) = (self.floor, piece.ends);
        if !doors.iter().any(|door| boxes_are_within(piece.ends, [door.a, door.b], self.slack)) {
            return None;
        }
        let mut stops: Vec<Point> =
            doors.iter().filter_map(|door| meeting(piece.ends, [door.a, door.b])).collect();
        stops.extend([a, b]);
        stops.sort_by(|p, q| p.distance(a).total_cmp(&q.distance(a)));
        let mut samples = stops.windows(2).map(|pair| pair[0].lerp(pair[1], 0.5)).chain([a, b]);
        let at = samples.find(|&p| !floor.is_near_boundary(p, self.slack) && !floor.contains(p))?;
        Some(Fault { lanes: vec![piece.lane], ..Fault::new(FaultKind::LeavesFreeSpace, at, 0.0) })
    }

    fn off_doors(&self, piece: Piece, p: Point) -> Point {
        self.floor.off_doors(p, piece.ends[0].lerp(piece.ends[1], 0.5), self.slack)
    }

    fn off_wall(&self, wall: &Edge, q: Point, seen_from: Point) -> Point {
        if wall.a == wall.b {
            self.floor.off_doors(q, seen_from, self.slack)
        } else {
            wall.inside(q, JUST_INSIDE * self.slack)
        }
    }

    /// Distances are measured inside the domain, so a straight one through a door does not count.
    /// One through a wall may count: that wall is nearer still.
    fn sees(&self, p: Point, q: Point) -> bool {
        !self.floor.passes_door(p, q)
    }
}

#[cfg(test)]
mod tests {
    use super::FaultKind::*;
    use super::*;
    use crate::Scene;
    use crate::testing::{line, room};

    fn floor() -> Floor {
        Floor::new(&Scene::new(&room(10.0, 6.0)).unwrap())
    }

    fn level(from: f64, to: f64, y: f64) -> Vec<Point> {
        line(&[[from, y], [to, y]])
    }

    /// The kind, the lanes and the size of each fault, at a radius of 0.5 and a turning radius of 1.
    fn faults(lanes: &[Vec<Point>]) -> Vec<(FaultKind, Vec<usize>, f64)> {
        let faults = Checker::new(&floor(), 0.5, 0.0).with_turn_radius(1.0).faults(lanes);
        faults.into_iter().map(|fault| (fault.kind, fault.lanes, fault.size)).collect()
    }

    #[test]
    fn a_lane_must_run_from_a_source_to_a_sink() {
        assert_eq!(faults(&[level(0.0, 10.0, 3.0)]), []);
        assert_eq!(faults(&[level(10.0, 0.0, 3.0)]), [(Backwards, vec![0], 0.0)]);
        assert_eq!(
            faults(&[level(1.0, 8.0, 3.0)]),
            [(MissesSource, vec![0], 1.0), (MissesSink, vec![0], 2.0)]
        );
        assert!(faults(&[level(0.0, 12.0, 3.0)]).contains(&(LeavesFreeSpace, vec![0], 0.0)));
        assert_eq!(faults(&[level(0.0, 10.0, 3.0), vec![]]), [(NotALine, vec![1], 0.0)]);
    }

    #[test]
    fn lanes_lack_what_is_missing_to_a_wall_and_to_each_other() {
        let at = |heights: [f64; 2]| faults(&heights.map(|y| level(0.0, 10.0, y)));
        assert_eq!(at([0.5, 1.5]), []);
        assert_eq!(at([1.5, 0.25]), [(TooCloseToWall, vec![1], 0.25)]);
        assert_eq!(at([0.5, 1.25]), [(TooCloseToLane, vec![0, 1], 0.25)]);
    }

    #[test]
    fn a_sharp_corner_turns_too_tightly() {
        let bent = line(&[[0.0, 2.0], [5.0, 5.0], [10.0, 2.0]]);
        let [(kind, lanes, _)] = faults(&[level(0.0, 10.0, 0.5), bent]).try_into().unwrap();
        assert_eq!((kind, lanes), (TurnsTooTightly, vec![1]));
    }

    #[test]
    fn a_lane_is_admitted_only_if_it_joins_the_doors_clear_of_those_before_it() {
        let (floor, mut placed) = (floor(), LaneIndex::default());
        let checker = Checker::new(&floor, 0.5, 0.0);
        let lanes = [(9.0, 3.0), (10.0, 3.0), (10.0, 3.5), (10.0, 4.0)];
        let admitted = lanes.map(|(to, y)| checker.admit(&level(0.0, to, y), &mut placed));
        assert_eq!(admitted, [false, true, false, true]);
        assert!(!checker.admit(&[], &mut placed));
    }
}
