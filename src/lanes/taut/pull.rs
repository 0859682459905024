//! Pulls one lane taut among the discs of the vertices round it.
//!
//! The path starts as the shortest thin one. Then, in turn, it drops the discs that it bends away
//! from and takes in those that it cuts, until there are none. A path that moves far in one step can
//! leave the floor. So the discs grow from points to their full size by continuation: a step that
//! does not converge is halved.

use rustc_hash::FxHashMap;

use super::funnel::bends;
use super::path::{CutDiscs, Disc, DiscOverlap, TautPath};
use super::puller::{Puller, Stop};
use super::survey::SurveyResult;
use crate::geometry::{Point, Segment, tolerance};
use crate::lanes::routes::{CoverEdge, Vertex, Way};
use crate::scene::Role;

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

impl Puller<'_> {
    pub(super) fn pull(&mut self) -> Result<TautPath, Stop> {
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

    fn thin_path(&mut self) -> TautPath {
        let at = |lift: usize| self.cover.lifts[lift].at;
        let edges: Vec<[Point; 2]> = self.crossed.iter().map(|ends| ends.map(at)).collect();
        let doors =
            [edges[0], edges[edges.len() - 1]].map(|[left, right]| Segment::new(left, right));
        let far = FAR * self.cover.sketch.triangulation.component.bounds.diagonal();
        let beyond = |door: Segment, by: f64| door.at(0.5) + door.vector().unit().left() * by;
        let bends = bends(beyond(doors[0], -far), &edges, beyond(doors[1], far));
        let discs = bends.into_iter().map(|(edge, end)| self.disc(self.crossed[edge][end]));
        let mut path = TautPath::thin(doors, discs.collect());
        if path.discs.is_empty() {
            let disc = self.furthest_in(&path, 1.0);
            path.discs.push(disc);
        }
        path
    }

    /// The taut path among the discs at their present size, found from a path nearby.
    fn settled(&mut self, mut path: TautPath) -> Result<TautPath, Stop> {
        path.discs.iter_mut().for_each(|disc| *disc = self.disc(disc.lift));
        path.links.iter_mut().for_each(|link| link.is_clear = false);
        let mut taken = FxHashMap::<usize, usize>::default();
        for _ in 0..MOST_PASSES {
            for [outer, inner] in path.tighten().map_err(|DiscOverlap(disc)| self.stop_at(&disc))? {
                if !self.holds_within_floor(&outer, &inner) {
                    return Err(Stop::Stalled(inner.centre));
                }
            }
            self.keep_to_one_side(&mut path);
            let (mut cuts, mut lost) = (Vec::<(usize, CutDiscs)>::new(), None);
            let was_clear: Vec<bool> = path.links.iter().map(|link| link.is_clear).collect();
            for link in 0..path.links.len() {
                let mut finding = if was_clear[link] {
                    SurveyResult::Clear
                } else {
                    self.survey_link(&path, link)
                };
                if let SurveyResult::Lost = finding {
                    lost = Some(path.segment(link).a);
                }
                let is_new_arc = link > 0 && !(was_clear[link - 1] && was_clear[link]);
                if is_new_arc
                    && !matches!(finding, SurveyResult::Cut(_))
                    && cuts.last().is_none_or(|cut| cut.0 + 1 < link)
                {
                    finding = self.survey_arc(&path, link - 1).unwrap_or(finding);
                }
                path.links[link].is_clear = matches!(finding, SurveyResult::Clear);
                match finding {
                    SurveyResult::Door(side) => return Err(Stop::Door(self.ending_at(side))),
                    SurveyResult::Cut(cut) => cuts.push((link, cut)),
                    SurveyResult::Clear | SurveyResult::Lost => {}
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
    fn keep_to_one_side(&mut self, path: &mut TautPath) {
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
    fn furthest_in(&mut self, path: &TautPath, hand: f64) -> Disc {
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
    fn ending_at(&self, door: CoverEdge) -> Way {
        match self.cover.sketch.triangulation.role(self.cover.edge(door)) {
            Some(Role::Source) => self.cover.way(door, self.doors[1]),
            _ => self.cover.way(self.doors[0], door),
        }
    }
}
