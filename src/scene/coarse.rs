//! A floor whose curved walls have fewer chords, each moved into free space.
//!
//! A drawing's arcs have some 220 chords to a turn, and a lane can feel about a tenth of them. The *coarse* floor
//! lies inside the true one, and has the same doors and sites. So its lanes are lanes of the true floor, and none
//! of its cuts holds more than it would there. If the gates of its min cut end on the true walls, that is a cut of
//! the true floor too, and so its min cut. Where a gate does not, the true corners are put back.
//!
//! A *group* is some corners in a row that turn the same way. Reflex ones are replaced by the point where the edges
//! before and after them meet. Convex ones are dropped. Either change lies in a triangle on a chord of length `c`,
//! and with `θ` the angle that the group turns, no wall moves by more than `(c / 2) tan(θ / 2)`.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::boundary::{Boundary, Corners};
use super::{Component, CornerId, Scene, components};
use crate::Result;
use crate::geometry::{Bvh, Point, Segment, tolerance};

/// A coarse floor is made only if it saves half of the corners, and so many. With fewer, making it costs more.
const LEAST_SAVED: usize = 2000;

/// Corners stay within so many radii of a door, since a solid within one closes it.
const DOOR_REACH: f64 = 2.0;

/// Corners are put back within so many radii of a gate's end at first, and twice as far in each further round.
const FIRST_REACH: f64 = 2.0;

struct Group {
    corners: Range<usize>,
    /// The corners round it that turn the same way. Their edges cannot cross what replaces it.
    run: Range<usize>,
    chord: Segment,
    replacement: Option<Point>,
}

impl Scene {
    /// Asks a question of a coarse floor for that radius, until the gates of the answer end on true walls. `ask` gives
    /// the answer and those ends. The corners round the points `kept` stay. `None` if too few corners can go.
    pub(crate) fn ask_coarse_floor<T>(
        &self,
        radius: f64,
        mut kept: Vec<Point>,
        ask: impl Fn(&Self) -> Result<(T, Vec<Point>)>,
    ) -> Result<Option<(Self, T)>> {
        let accuracy = tolerance::COARSE_WALL * radius;
        let mut groups = Vec::from_iter(self.components.iter().map(|it| groups(it, accuracy)));
        if !self.is_worth(&groups) {
            return Ok(None);
        }
        let indices = Vec::from_iter(self.components.iter().map(Component::edge_index));
        let doors = self.components.iter().flat_map(|component| {
            let edges = component.corner_ids().filter(|&edge| component.role(edge).is_some());
            edges.map(|edge| component.edge(edge).bounds().grown(DOOR_REACH * radius))
        });
        let doors = Bvh::new(doors, 1);
        for ((component, index), groups) in self.components.iter().zip(&indices).zip(&mut groups) {
            groups.retain(|group| {
                doors.search(|_, rect| group.chord.nears(rect, accuracy)).next().is_none()
                    && group.stands_clear(component, index, 2.0 * accuracy)
            });
        }
        let snap = tolerance::SNAP * self.diagonal();
        let is_on_boundary = |p: Point| {
            self.components.iter().zip(&indices).any(|(component, index)| {
                let mut near = index.search(|_, rect| rect.grown(snap).contains(p));
                near.any(|edge| component.edge(CornerId::new(edge)).distance(p) <= snap)
            })
        };
        let mut reach = FIRST_REACH * radius;
        loop {
            for groups in &mut groups {
                groups.retain(|group| kept.iter().all(|&p| group.chord.distance(p) > reach));
            }
            if !self.is_worth(&groups) {
                return Ok(None);
            }
            let coarse = self.without(&groups)?;
            let answer;
            (answer, kept) = ask(&coarse)?;
            kept.retain(|&end| !is_on_boundary(end));
            if kept.is_empty() {
                return Ok(Some((coarse, answer)));
            }
            reach *= 2.0;
        }
    }

    fn is_worth(&self, groups: &[Vec<Group>]) -> bool {
        let saved = |it: &Group| it.corners.len() - usize::from(it.replacement.is_some());
        let flowing = self.components.iter().filter(|it| it.flows());
        let corners: usize = flowing.map(|it| it.corners.len()).sum();
        groups.iter().flatten().map(saved).sum::<usize>() >= LEAST_SAVED.max(corners / 2)
    }

    /// The components that flow, with their groups replaced.
    fn without(&self, groups: &[Vec<Group>]) -> Result<Self> {
        let mut components = Vec::new();
        for (component, groups) in self.components.iter().zip(groups).filter(|it| it.0.flows()) {
            let mut corners = Vec::from_iter(component.corners.iter().map(|it| Some(it.at)));
            for group in groups {
                corners[group.corners.clone()].fill(None);
                corners[group.corners.start] = group.replacement;
            }
            let ring = |ring: &Range<usize>| -> Corners {
                ring.clone()
                    .filter_map(|it| Some((corners[it]?, component.corners[it].door)))
                    .collect()
            };
            let rings = Vec::from_iter(component.rings.iter().map(ring));
            components.extend(components::split(&Boundary::of_rings(&rings)?));
        }
        Ok(Self {
            name: self.name.clone(),
            notes: Vec::new(),
            doors: self.doors.clone(),
            is_inner: self.is_inner.clone(),
            components,
            covered_walls: self.covered_walls.clone(),
            fleet: self.fleet.clone(),
            ..*self
        })
    }
}

impl Group {
    /// Whether no edge but those of its run comes within `reach`.
    fn stands_clear(&self, component: &Component, index: &Bvh, reach: f64) -> bool {
        index.search(|_, rect| self.chord.nears(rect, reach)).all(|edge| {
            self.run.contains(&edge)
                || self.run.contains(&component.corners[edge].next.index())
                || component.edge(CornerId::new(edge)).bridge(self.chord).length() > reach
        })
    }
}

/// The longest groups, in order, whose replacement moves no wall by more than `accuracy`.
fn groups(component: &Component, accuracy: f64) -> Vec<Group> {
    let edge = |corner: usize| component.edge(CornerId::new(corner));
    let arriving = |corner: usize| component.edge(component.corners[corner].previous);
    let mut groups = Vec::new();
    for ring in component.rings.iter().filter(|_| component.flows()) {
        let corners = Vec::from_iter(ring.clone());
        let is_reflex = |corner: usize| component.is_reflex(CornerId::new(corner));
        let runs = Vec::from_iter(corners.chunk_by(|&a, &b| is_reflex(a) == is_reflex(b)));
        for run in runs.into_iter().filter(|run| run.len() > 2) {
            let (run, is_reflex) = (run[0]..run[run.len() - 1] + 1, is_reflex(run[0]));
            let group = |corners: Range<usize>| {
                let (before, after) = (arriving(corners.start), edge(corners.end - 1));
                let (chord, replacement) = match is_reflex {
                    true => (Segment::new(before.b, after.a), Some(before.at(before.meet(after)))),
                    false => (Segment::new(before.a, after.b), None),
                };
                Group { corners, run: run.clone(), chord, replacement }
            };
            // The ends of a run stay, and so does a corner after each convex group, since its chord ends there.
            let mut start = run.start + 1;
            while start + 1 < run.end {
                let mut turn = 0.0;
                let longer = (start..run.end - 1).map_while(|last| {
                    turn += arriving(last).vector().angle_to(edge(last).vector()).abs();
                    let group = group(start..last + 1);
                    let height = group.chord.length() / 2.0 * (turn / 2.0).tan();
                    (turn <= FRAC_PI_2 && height <= accuracy).then_some(group)
                });
                let longest = longer.last().filter(|it| it.corners.len() > 1);
                start = longest
                    .as_ref()
                    .map_or(start + 1, |it| it.corners.end + usize::from(!is_reflex));
                groups.extend(longest);
            }
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;
    use crate::geometry::polyline;
    use crate::testing::{assert_near, room};

    /// A room 8 high with twenty round columns, of which those at `x = 10` are the thickest.
    fn columns() -> Plan {
        let centres = (1..=10).flat_map(|x| [2.0, 6.0].map(|y| Point::new(5.0 * f64::from(x), y)));
        centres.fold(room(55.0, 8.0), |plan, at| {
            plan.with_obstacle(polyline::circle(at, if at.x == 10.0 { 0.9 } else { 0.5 }))
        })
    }

    #[test]
    fn a_coarse_floor_lies_inside_the_true_one_and_has_its_min_cut() {
        let scene = Scene::new(&columns()).unwrap();
        let cut = |floor: &Scene| {
            let cut = floor.cut()?;
            Ok((cut.capacity, floor.frame.line_to_local(&cut.cut.concat())))
        };
        let (coarse, capacity) = scene.ask_coarse_floor(0.5, Vec::new(), cut).unwrap().unwrap();
        assert_near(capacity, scene.cut().unwrap().capacity, 1e-12);
        assert!(coarse.corner_count() < scene.corner_count() / 3);
        let (floor, accuracy) = (&scene.components[0], tolerance::COARSE_WALL * 0.5);
        for corner in &coarse.components[0].corners {
            assert!(floor.mesh.triangles_at(corner.at, 1e-12).next().is_some());
            assert!(
                floor.corner_ids().any(|edge| floor.edge(edge).distance(corner.at) <= accuracy)
            );
        }
    }

    #[test]
    fn lanes_among_round_columns_are_as_many_and_as_short_as_taut_ones_on_the_true_floor() {
        let scene = Scene::new(&columns()).unwrap();
        let taut = crate::Options { shorten: Some(crate::Shorten::Taut), ..Default::default() };
        let (best, taut) = (scene.lanes(0.5).unwrap(), scene.lanes_with(0.5, &taut).unwrap());
        assert_eq!((best.count, best.proved), (taut.count, true));
        assert_near(best.capacity, taut.capacity, 1e-12);
        assert!(
            best.total_length < 1.0001 * taut.total_length && scene.verify_bottleneck(&best).ok
        );
    }
}
