//! Pulls one lane taut among the discs of the vertices round it.
//!
//! The path starts as the shortest thin one. Then, in turn, it drops the discs that it bends away
//! from and takes in those that it cuts, until there are none. A path that moves far in one step can
//! leave the floor. So the discs grow from points to their full size by continuation: a step that
//! does not converge is halved.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::funnel::bends;
use super::path::{Clash, Cut, Disc, Path};
use super::survey::Finding;
use crate::geometry::{Point, Segment, tolerance};
use crate::lanes::routes::{Cover, Curves, Fit, Side, Strand, Vertex, Way};
use crate::scene::Role;

/// A route that has crossed each half-edge this often, on average, has no end. A generous cap.
const MOST_WINDINGS: usize = 8;

/// The passes of one step. Each takes in the worst disc of every link, which halves what is left. So the cap is
/// generous.
const MOST_PASSES: usize = 40;

/// A disc that is taken in this often in one step is part of a cycle. Set by trial: fewer halve steps that would
/// converge.
const MOST_CUTS: usize = 6;

/// The least step, as a share of the whole continuation. After some ten halvings, a pull that still fails is given
/// up.
const LEAST_STEP: f64 = 1.0 / 1024.0;

/// A thin path starts this many diagonals behind its door, and so meets it at a right angle. Its angle is off by at
/// most about `1 / FAR`.
const FAR: f64 = 1e4;

/// Why a lane has no taut path on its route.
pub(super) enum Stop {
    /// It comes to another door edge, and has this route if it ends there.
    Door(Way),
    /// The continuation made no progress near this point.
    Stalled(Point),
}

/// One lane, in the cover that is rooted on it.
pub(super) struct Puller<'f> {
    pub(super) cover: Cover<'f>,
    /// The lanes' curves and this one's place on its source edge, if some lane may come near itself.
    curves: Option<(&'f Curves<'f>, u32)>,
    /// The sides by which the lane enters the floor and leaves it.
    pub(super) doors: [Side; 2],
    /// See [`open_space`](super::ends::open_space).
    pub(super) open_space: &'f [f64],
    /// A lane's width, and the share of it that the discs have grown to.
    pub(super) width: f64,
    pub(super) growth: f64,
    /// The lifts at the left and the right end of each edge that the lane crosses.
    pub(super) crossed: Vec<[usize; 2]>,
    /// For each lift, how many widths it is on the lane's left, if that has been asked.
    levels: Vec<Option<f64>>,
}

impl<'f> Puller<'f> {
    /// For the lane that has this strand on a source.
    pub(super) fn new(fit: &'f Fit<'f>, strand: Strand, width: f64, open_space: &'f [f64]) -> Self {
        let mut cover = Cover::new(&fit.sketch, Cow::Borrowed(&fit.places));
        let (door, curves) =
            (cover.root_at_lane(strand), fit.curves.as_ref().map(|it| (it, strand.1)));
        let (crossed, levels) = (Vec::new(), Vec::new());
        Self { cover, curves, doors: [door; 2], open_space, width, growth: 0.0, crossed, levels }
    }

    /// Finds the lane's route, now that the door vertices have moved. It runs between the vertices on
    /// its left and those on its right.
    fn find_route(&mut self) -> Result<(), Stop> {
        let (triangulation, mut door) = (self.cover.sketch.triangulation, self.doors[0]);
        let mut is_forwards = self.level(0) > 0.0;
        // Where a lane all but closes on itself, the sides may send it round a ring for ever.
        let mut steps = 0..MOST_WINDINGS * triangulation.mesh.half_edges().len();
        let stalled = Stop::Stalled(self.cover.lifts[0].at);
        // A source that the lane comes back to is where it starts afresh, beyond the vertices that
        // have crossed it. The vertex after the exit is one of those if its node is on the right.
        while let Some(entry) = self.entry_from(door, is_forwards, &mut steps)
            && let Some(exit) = self.trace_from(entry, &mut steps)
        {
            if triangulation.role(self.cover.edge(exit)) != Some(Role::Source) {
                self.doors = [entry, exit];
                return Ok(());
            }
            is_forwards =
                if exit == door { !is_forwards } else { self.cover.ends(exit)[1].hand < 0.0 };
            door = exit;
        }
        Err(stalled)
    }

    /// The first side by which the lane enters, from one on along the boundary or back.
    fn entry_from(
        &mut self,
        mut door: Side,
        is_forwards: bool,
        steps: &mut Range<usize>,
    ) -> Option<Side> {
        steps.find_map(|_| {
            let [origin, target] = [door, door.next()].map(|side| self.cover.origin(side));
            if self.level(origin) > 0.0 && self.level(target) <= 0.0 {
                return Some(door);
            }
            door = if is_forwards {
                self.cover.first_spoke(target)
            } else {
                self.cover.last_spoke(origin)
            };
            None
        })
    }

    /// Lists the edges that the lane crosses from a side on, and returns the side by which it leaves.
    fn trace_from(&mut self, mut entry: Side, steps: &mut Range<usize>) -> Option<Side> {
        self.crossed = vec![[entry, entry.next()].map(|side| self.cover.origin(side))];
        steps.find_map(|_| {
            let is_apex_left = self.level(self.cover.origin(entry.previous())) > 0.0;
            let exit = if is_apex_left { entry.next() } else { entry.previous() };
            self.crossed.push([exit.next(), exit].map(|side| self.cover.origin(side)));
            let Some(next) = self.cover.across(exit) else { return Some(exit) };
            entry = next;
            None
        })
    }

    pub(super) fn route(&self) -> Way {
        self.cover.way(self.doors[0], self.doors[1])
    }

    /// How many widths a lift is on the lane's left.
    pub(super) fn level(&mut self, lift: usize) -> f64 {
        let own = self.cover.lifts[lift];
        if own.depth == 0.0 && self.curves.is_none() {
            return own.hand * own.lanes;
        }
        self.levels.resize(self.cover.lifts.len(), None);
        let level = self.levels[lift].unwrap_or_else(|| {
            let returns = self.curves.map_or(0, |(curves, place)| {
                curves.returns_from_lane(
                    place,
                    &self.cover.way(Side::new(0), own.side),
                    own.hand > 0.0,
                )
            });
            self.cover.level(lift) - own.hand * returns as f64
        });
        self.levels[lift] = Some(level);
        level
    }

    /// The radius of a disc that is so many widths from the lane.
    ///
    /// Discs are a hair small, so that an exact fit leaves a way through; but never so small that
    /// the side on which the path passes is in doubt.
    pub(super) fn radius(&self, lanes: f64) -> f64 {
        let hair = tolerance::LEVEL_SHIFT;
        (self.growth * lanes * (1.0 - hair) - hair).max(hair / 2.0) * self.width
    }

    pub(super) fn disc(&mut self, lift: usize) -> Disc {
        let (level, own) = (self.level(lift), self.cover.lifts[lift]);
        let radius = if own.kind == Vertex::Convex { 0.0 } else { self.radius(level.abs()) };
        Disc { lift, centre: own.at, hand: if level > 0.0 { 1.0 } else { -1.0 }, radius }
    }

    /// The lifts at the left and the right end of the source's edge (0) or the sink's (1).
    pub(super) fn door_ends(&self, door: usize) -> [usize; 2] {
        self.crossed[door * (self.crossed.len() - 1)]
    }

    pub(super) fn pull(&mut self) -> Result<Path, Stop> {
        self.find_route()?;
        let (mut path, mut reached, mut step) = (self.thin_path(), 0.0, 1.0_f64);
        while reached < 1.0 {
            // Along a door, discs of full size touch from within. The heading of their tangent then
            // changes as the square root of what their size lacks.
            let goal = (reached + step).min(1.0);
            self.growth = 1.0 - (1.0 - goal) * (1.0 - goal);
            match self.settled(path.clone()) {
                Ok(next) => (path, reached, step) = (next, goal, 2.0 * step),
                Err(Stop::Stalled(_)) if step > LEAST_STEP => step = (goal - reached) / 2.0,
                Err(stop) => return Err(stop),
            }
        }
        let is_held = |&disc: &usize| {
            path.discs[disc].radius == 0.0 && path.wrap(disc) > tolerance::STRAIGHT_PATH
        };
        (0..path.discs.len())
            .find(is_held)
            .map_or(Ok(()), |disc| Err(self.stop_at(&path.discs[disc])))?;
        Ok(path)
    }

    /// What it means that a disc is in the lane's way. Beyond a convex vertex, the door goes on.
    fn stop_at(&mut self, disc: &Disc) -> Stop {
        if self.cover.lifts[disc.lift].kind != Vertex::Convex {
            return Stop::Stalled(disc.centre);
        }
        let (after, before) = (self.cover.first_spoke(disc.lift), self.cover.last_spoke(disc.lift));
        Stop::Door(self.ending_at(if self.doors.contains(&after) { before } else { after }))
    }

    fn thin_path(&mut self) -> Path {
        let at = |lift: usize| self.cover.lifts[lift].at;
        let edges: Vec<[Point; 2]> = self.crossed.iter().map(|ends| ends.map(at)).collect();
        let doors =
            [edges[0], edges[edges.len() - 1]].map(|[left, right]| Segment::new(left, right));
        let far = FAR * self.cover.sketch.triangulation.component.bounds.diagonal();
        let beyond = |door: Segment, by: f64| door.at(0.5) + door.vector().unit().left() * by;
        let bends = bends(beyond(doors[0], -far), &edges, beyond(doors[1], far));
        let discs = bends.into_iter().map(|(edge, end)| self.disc(self.crossed[edge][end]));
        let mut path = Path::thin(doors, discs.collect());
        if path.discs.is_empty() {
            let disc = self.furthest_in(&path, 1.0);
            path.discs.push(disc);
        }
        path
    }

    /// The taut path among the discs at their present size, found from a path nearby.
    fn settled(&mut self, mut path: Path) -> Result<Path, Stop> {
        path.discs.iter_mut().for_each(|disc| *disc = self.disc(disc.lift));
        path.links.iter_mut().for_each(|link| link.is_clear = false);
        let mut taken = FxHashMap::<usize, usize>::default();
        for _ in 0..MOST_PASSES {
            for [outer, inner] in path.tighten().map_err(|Clash(disc)| self.stop_at(&disc))? {
                if !self.holds_within_floor(&outer, &inner) {
                    return Err(Stop::Stalled(inner.centre));
                }
            }
            self.keep_to_one_side(&mut path);
            let (mut cuts, mut lost) = (Vec::<(usize, Cut)>::new(), None);
            let was_clear: Vec<bool> = path.links.iter().map(|link| link.is_clear).collect();
            for link in 0..path.links.len() {
                let mut finding =
                    if was_clear[link] { Finding::Clear } else { self.survey_link(&path, link) };
                if let Finding::Lost = finding {
                    lost = Some(path.segment(link).a);
                }
                let is_new_arc = link > 0 && !(was_clear[link - 1] && was_clear[link]);
                if is_new_arc
                    && !matches!(finding, Finding::Cut(_))
                    && cuts.last().is_none_or(|cut| cut.0 + 1 < link)
                {
                    finding = self.survey_arc(&path, link - 1).unwrap_or(finding);
                }
                path.links[link].is_clear = matches!(finding, Finding::Clear);
                match finding {
                    Finding::Door(side) => return Err(Stop::Door(self.ending_at(side))),
                    Finding::Cut(cut) => cuts.push((link, cut)),
                    Finding::Clear | Finding::Lost => {}
                }
            }
            if cuts.is_empty() {
                return lost.map_or(Ok(path), |at| Err(Stop::Stalled(at)));
            }
            for (link, cut) in cuts.into_iter().rev() {
                let disc = cut.discs[0];
                if *taken.entry(disc.lift).and_modify(|it| *it += 1).or_insert(1) == MOST_CUTS {
                    return Err(Stop::Stalled(disc.centre));
                }
                path.insert(link, cut);
            }
        }
        Err(Stop::Stalled(path.discs[0].centre))
    }

    /// A path with one disc must have it on the side that it turns to. A straight path between
    /// parallel doors is as short anywhere, so all of those keep to the same side of the plan.
    fn keep_to_one_side(&mut self, path: &mut Path) {
        let is_straight = path.turn().abs() <= tolerance::STRAIGHT_PATH;
        // No plan is likely to have doors that face just this way.
        let downwards = Point::from_angle(-1.7);
        let turn = if is_straight { path.links[0].heading.cross(downwards) } else { path.turn() };
        if matches!(path.discs[..], [only] if only.hand * turn < 0.0) {
            path.discs[0] = self.furthest_in(path, turn.signum());
            path.links.iter_mut().for_each(|link| link.is_clear = false);
        }
    }

    /// Of the discs on one hand of the route, the first that a path with one bend would slide against.
    fn furthest_in(&mut self, path: &Path, hand: f64) -> Disc {
        let inwards = Point::from_angle(path.links[0].angle + path.turn() / 2.0).right() * hand;
        let [source, sink] = path.doors;
        let is_between = |disc: &Disc| {
            source.vector().cross(disc.centre - source.a) >= 0.0
                && sink.vector().cross(disc.centre - sink.a) <= 0.0
        };
        let discs = (0..self.crossed.len())
            .map(|edge| self.disc(self.crossed[edge][usize::from(hand < 0.0)]));
        let reach = |disc: &Disc| inwards.dot(disc.centre) + disc.radius;
        let furthest = discs.filter(is_between).max_by(|a, b| reach(a).total_cmp(&reach(b)));
        furthest.unwrap_or_else(|| self.disc(self.door_ends(0)[usize::from(hand < 0.0)]))
    }

    /// The route that starts at a side if that is a source, and otherwise ends there.
    fn ending_at(&self, door: Side) -> Way {
        match self.cover.sketch.triangulation.role(self.cover.edge(door)) {
            Some(Role::Source) => self.cover.way(door, self.doors[1]),
            _ => self.cover.way(self.doors[0], door),
        }
    }
}
