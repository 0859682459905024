//! Level sets of the tuned engine's map, traced from readings of `sample.frag`.
//!
//! A level set keeps its distance from one feature, a corner or an edge, until another is as low.
//! So each `tracer` proposes some points ahead on its feature's line or circle, and the shader says
//! which features are lowest there. Where one is lower, the two curves are intersected and the
//! tracer changes over. All tracers advance together, one draw for each round.
//!
//! The labels, and which features are low and in sight, are all OpenGL's. Pixels play no part.

mod doors;
mod feature;
mod tracer;

use std::cell::RefCell;

use self::doors::DoorProfile;
use self::feature::MapFeature;
use self::tracer::{Progress, Tracer};
use super::tasks::{self, SearchTexels};
use super::tree::Tree;
use crate::Result;
use crate::geometry::{Bvh, Point, Polyline, Segment, tolerance};
use crate::map::labels::Labels;
use crate::map::{LevelSets, check_lost};
use crate::scene::{Component, CornerId, Periods, Role};

/// The points that are read lie this many radii apart. A site that a lane keeps clear of is
/// further away than that, so it shows in the readings before the level set meets it.
const SPACING: f64 = 0.25;

/// No point is read nearer to a corner of a door than this many times [`tolerance::GL_EPSILON`], the
/// depth at which it is read. It then stays inside any corner wider than `atan(1 / 16)`, or 3.6°.
const CORNER_CLEARANCE: f64 = 16.0;

/// A finished map on the driver's side.
pub(super) struct Sampler<'a> {
    tree: &'a Tree<'a>,
    component: &'a Component,
    /// The label at each corner.
    labels: Vec<f64>,
    periods: Periods,
    doors: Vec<CornerId>,
    door_index: Bvh,
    /// How far a label may be off.
    precision: f64,
    /// The profiles that have been read, each after its role and spacing.
    profiles: RefCell<Vec<(Role, f64, DoorProfile)>>,
}

/// One question to the shader: which is the lowest feature in sight of a point?
#[derive(Clone, Copy, Default)]
struct Query {
    at: Point,
    /// Only features in this direction count, unless it is zero.
    towards: Point,
    /// A feature that does not count.
    except: Option<MapFeature>,
    /// Only features below this value count.
    below: Option<f64>,
}

impl<'a> Sampler<'a> {
    /// `tree` has been given these labels.
    pub(super) fn new(tree: &'a Tree<'a>, labels: &Labels<'_>) -> Self {
        let component = tree.scaled.component;
        let doors: Vec<CornerId> =
            component.corner_ids().filter(|&edge| component.role(edge).is_some()).collect();
        Self {
            tree,
            component,
            labels: component.corner_ids().map(|corner| labels.at_corner(corner)).collect(),
            periods: labels.periods.clone(),
            door_index: Bvh::new(doors.iter().map(|&edge| component.edge(edge).bounds()), 2),
            doors,
            precision: tree.scaled.precision(),
            profiles: RefCell::default(),
        }
    }

    fn feature(&self, corner: CornerId, is_edge: bool) -> MapFeature {
        let edge = self.component.part(corner);
        MapFeature {
            corner,
            shape: if is_edge { edge } else { Segment::new(edge.a, edge.a) },
            label: self.labels[corner],
        }
    }

    fn lowest(&self, queries: &[Query]) -> Result<Vec<Option<MapFeature>>> {
        let (scaled, range) = (self.tree.scaled, self.tree.range());
        let task = |query: &Query| -> SearchTexels {
            let ([x, y], except) = (
                scaled.point(query.at),
                query.except.map_or(-1.0, |feature| feature.code() as f32),
            );
            let [first, ceiling] =
                [range.start, range.end].map(|value| scaled.length(query.below.unwrap_or(value)));
            [
                [x, y, query.towards.x as f32, query.towards.y as f32],
                [except, FIRST_RAISE, ceiling, 0.0],
                tasks::new_search(first),
            ]
        };
        let found =
            tasks::run(self.tree, "sample.frag", &Vec::new(), queries.iter().map(task).collect())?;
        let codes = found.into_iter().map(|texel| {
            texel.map(|texel| texel[0] as usize).filter(|code| code / 2 < self.labels.len())
        });
        Ok(codes
            .map(|code| code.map(|code| self.feature(CornerId::new(code / 2), code % 2 == 1)))
            .collect())
    }

    /// The door edges that come within `reach` of a point.
    fn doors_near(&self, p: Point, reach: f64) -> impl Iterator<Item = CornerId> + '_ {
        let near = self
            .door_index
            .search(move |_, rect| rect.grown(reach).contains(p))
            .map(|door| self.doors[door]);
        near.filter(move |&edge| self.component.edge(edge).distance(p) <= reach)
    }

    /// A point of a door, moved as far into the floor as the shaders need to tell its side.
    fn inside(&self, edge: CornerId, p: Point) -> Point {
        let (door, depth) =
            (self.component.edge(edge), tolerance::GL_EPSILON * self.component.bounds.diagonal());
        let clear = (CORNER_CLEARANCE * depth / door.length()).min(0.5);
        door.at(door.project(p).clamp(clear, 1.0 - clear)) + door.vector().unit().left() * depth
    }

    /// The point itself, or one just inside the floor if it is too near a door to be read.
    ///
    /// A point that is too near a corner moves straight away from it. Shadows start at the corner, so
    /// the same features stay in sight.
    fn off_doors(&self, p: Point) -> Point {
        let depth = tolerance::GL_EPSILON * self.component.bounds.diagonal();
        let clear = CORNER_CLEARANCE * depth;
        let ends = self.doors_near(p, clear).map(|edge| self.component.edge(edge));
        let corner = (ends.flat_map(|door| [door.a, door.b]))
            .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
            .filter(|&corner| corner != p && corner.distance(p) < clear);
        let moved = corner.map(|corner| corner + (p - corner).unit() * clear);
        let p = moved.filter(|&it| self.is_in_floor(it)).unwrap_or(p);
        self.doors_near(p, depth).next().map_or(p, |edge| self.inside(edge, p))
    }

    fn is_in_floor(&self, p: Point) -> bool {
        let reach = tolerance::COVER / 2.0 * self.component.bounds.diagonal();
        self.component.mesh.triangles_at(p, reach).next().is_some()
    }

    /// The tracers that start at each level, after that level's number.
    fn starts(&self, levels: &[f64], entry: Role, spacing: f64) -> Result<Vec<(usize, Tracer)>> {
        let mut profiles = self.profiles.borrow_mut();
        let known = profiles.iter().position(|profile| (profile.0, profile.1) == (entry, spacing));
        if known.is_none() {
            profiles.push((entry, spacing, DoorProfile::new(self, entry, spacing)?));
        }
        let (.., profile) = &profiles[known.unwrap_or(profiles.len() - 1)];
        let mut tracers = Vec::new();
        for (number, &level) in levels.iter().enumerate() {
            let starts = profile.starts(level, &self.periods);
            tracers.extend(starts.map(|(edge, at, feature)| {
                (number, Tracer::new(self, edge, at, level, feature, spacing))
            }));
        }
        Ok(tracers)
    }
}

/// By how much the bound of a search with no guess is first raised, in the shaders' units. Raises double,
/// so nine of them all but span the diagonal. A smaller one restarts the search more often, and a larger one
/// prunes less. Set by trial; it affects only speed.
const FIRST_RAISE: f32 = 1.0 / 256.0;

impl LevelSets for Sampler<'_> {
    fn values_at(&self, points: &[Point]) -> Result<Vec<Option<f64>>> {
        let queries = points.iter().map(|&p| Query { at: self.off_doors(p), ..Query::default() });
        let features = self.lowest(&queries.collect::<Vec<_>>())?;
        Ok(points
            .iter()
            .zip(features)
            .map(|(&p, feature)| feature.map(|feature| feature.value(p, &self.periods)))
            .collect())
    }

    fn flow_lines(&self, levels: &[f64], entry: Role, radius: f64) -> Result<Vec<Vec<Polyline>>> {
        let mut tracers: Vec<_> =
            self.starts(levels, entry, SPACING * radius)?.into_iter().enumerate().collect();
        let mut finished = Vec::new();
        while !tracers.is_empty() {
            let queries: Vec<Query> =
                tracers.iter_mut().flat_map(|(_, (_, tracer))| tracer.propose(self)).collect();
            let mut answers = self.lowest(&queries)?.into_iter();
            let mut lost = Vec::new();
            tracers.retain_mut(|(order, (level, tracer))| {
                match tracer.review(self, &mut answers) {
                    Progress::Going => true,
                    Progress::Left(edge) if self.component.role(edge) != Some(entry) => {
                        finished.push((*order, *level, tracer.polyline(radius)));
                        false
                    }
                    Progress::Left(_) => false,
                    Progress::Lost => {
                        lost.extend(tracer.polyline(radius).pop());
                        false
                    }
                }
            });
            lost.into_iter().try_for_each(|at| check_lost(self.component, at, radius))?;
        }
        finished.sort_by_key(|line| line.0);
        let mut lines = vec![Vec::new(); levels.len()];
        finished.into_iter().for_each(|(_, level, line)| lines[level].push(line));
        Ok(lines)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::{flow_labels, flow_map, labelled, on_stage};
    use crate::testing::assert_near;

    #[test]
    fn a_level_set_goes_over_the_block_on_two_arcs() {
        on_stage(|scaled| {
            let (tree, _) = labelled(scaled);
            let sampler = Sampler::new(&tree, &flow_labels(scaled));
            let [line] = &sampler.flow_lines(&[1.5], Role::Source, 0.5).unwrap()[0][..] else {
                panic!("not one line")
            };
            line.iter().for_each(|&p| assert_near(flow_map(p), 1.5, 1e-3));
            // It meets the block's side at (2.5, 1.5), and is half a unit from the block from there on.
            let length = 2.0 * (2.5 + 0.5) + 2.0 + std::f64::consts::FRAC_PI_2;
            assert_near(crate::geometry::polyline::length(line), length, 1e-2);
        });
    }
}
