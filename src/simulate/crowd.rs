//! Discs that each follow the shortest path to a sink, and avoid each other by ORCA.
//!
//! The paths are those of a disc, not of a point, so no disc aims at a gap that it cannot pass. A
//! disc looks only a little ahead, as in a dense crowd it must; one that looks far stands and waits.

use std::borrow::Cow;

use dodgy_2d::{Agent, AvoidanceOptions, Obstacle, Vec2};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Disc, Mover};
use crate::geometry::{Bvh, Point, Segment, tolerance};
use crate::reference::{Field, path};
use crate::scene::{Component, Role, Scene};

/// How far a disc looks ahead for other discs and for walls, in radii travelled.
const DISC_HORIZON: f32 = 1.0;
const WALL_HORIZON: f32 = 0.5;

/// How many neighbours a disc minds.
const NEIGHBOURS: usize = 10;

/// A disc may brush a wall by this share of its radius, so that it gets into a gap that just fits.
const BRUSH: f32 = 0.02;

/// A disc's wish is turned at random by up to this angle, which breaks the deadlocks of symmetry.
const HEADING_NOISE: f64 = 0.15;

/// The places where a disc's centre can be.
pub(super) fn room_for_centres(component: &Component, radius: f64) -> Option<Scene> {
    component.eroded(radius * (1.0 - tolerance::SIMPLIFY))
}

#[derive(Clone, Copy)]
struct Walker {
    number: usize,
    /// Which of the crowd's maps it follows.
    map: usize,
    at: Point,
    /// In shares of the full speed.
    velocity: Vec2,
}

pub(super) struct Crowd<'a> {
    maps: Vec<(&'a Scene, Field<'a>)>,
    walls: Vec<Segment>,
    wall_index: Bvh,
    sinks: Vec<Segment>,
    /// Where discs may enter, and the map there.
    entries: Vec<(Point, usize)>,
    walkers: Vec<Walker>,
    lengths: Vec<f64>,
    radius: f64,
    speed: f64,
    random: ChaCha8Rng,
}

impl<'a> Crowd<'a> {
    /// `eroded` holds the room for centres in each component that flows.
    pub(super) fn new(
        scene: &Scene,
        eroded: &'a [Scene],
        radius: f64,
        speed: f64,
        seed: u64,
    ) -> Self {
        let rooms = eroded.iter().flat_map(|room| {
            room.components
                .iter()
                .filter(|component| component.flows())
                .map(move |component| (room, component))
        });
        let (mut maps, mut entries) = (Vec::new(), Vec::new());
        for (room, component) in rooms {
            for door in component.door_edges(Role::Source).map(|edge| component.edge(edge)) {
                let count = (4.0 * door.length() / radius).ceil();
                let inside = |index| {
                    door.at(f64::from(index) / count)
                        + door.vector().unit().left() * (1e-6 * radius)
                };
                entries.extend(
                    (0..=count as u32).map(|index| (room.frame.to_file(inside(index)), maps.len())),
                );
            }
            maps.push((room, path::field(component, Role::Sink, &[])));
        }
        let edges = |role| -> Vec<Segment> {
            let of = |component: &'_ Component| {
                component
                    .corner_ids()
                    .filter(|&edge| component.role(edge) == role)
                    .map(|edge| component.edge(edge))
                    .collect::<Vec<_>>()
            };
            scene.components.iter().filter(|component| component.flows()).flat_map(of).collect()
        };
        let (walls, sinks) = (edges(None), edges(Some(Role::Sink)));
        let wall_index = Bvh::new(walls.iter().map(|wall| wall.bounds()), 4);
        let (walkers, lengths, random) = (Vec::new(), Vec::new(), ChaCha8Rng::seed_from_u64(seed));
        Self { maps, walls, wall_index, sinks, entries, walkers, lengths, radius, speed, random }
    }

    /// The length of the shortest path from a point, and its direction. A disc that has been pushed
    /// a little out of the room for centres takes them from the nearest place inside.
    fn way(&self, map: usize, at: Point) -> Option<(f64, Point)> {
        let (room, field) = &self.maps[map];
        let rings = [0.03, 0.1, 0.3, 1.0].into_iter().flat_map(|share| {
            (0..8).map(move |turn| Point::from_angle(f64::from(turn) * 0.785) * share)
        });
        [Point::default()].into_iter().chain(rings).find_map(|offset| {
            let p = room.frame.to_local(at + offset * self.radius);
            let sample = field.sample(p)?;
            Some((sample.value, ((sample.parent - p).unit() + offset).unit()))
        })
    }

    /// ORCA works in radii and in shares of the full speed, from the walker's own place.
    fn steer(
        &self,
        walker: &Walker,
        others: &RTree<GeomWithData<[f64; 2], usize>>,
        heading_noise: f64,
        stride: f64,
    ) -> Vec2 {
        let relative = |p: Point| {
            Vec2::new(
                ((p.x - walker.at.x) / self.radius) as f32,
                ((p.y - walker.at.y) / self.radius) as f32,
            )
        };
        let agent = |other: &Walker| Agent {
            position: relative(other.at),
            velocity: other.velocity,
            radius: 1.0,
            avoidance_responsibility: 1.0,
        };
        let nearest =
            others.nearest_neighbor_iter(walker.at.into()).map(|item| &self.walkers[item.data]);
        let neighbours = nearest
            .filter(|other| other.number != walker.number && other.at != walker.at)
            .take(NEIGHBOURS);
        let neighbours: Vec<_> = neighbours.map(|other| Cow::Owned(agent(other))).collect();

        let reach = self.radius * f64::from(1.0 + WALL_HORIZON);
        let near = self
            .wall_index
            .search(|_, rect| rect.grown(reach).contains(walker.at))
            .map(|index| self.walls[index]);
        let mut walls: Vec<Segment> = near
            .filter(|wall| {
                wall.distance(walker.at) < reach && wall.vector().cross(walker.at - wall.a) > 0.0
            })
            .collect();
        walls.sort_by(|a, b| a.distance(walker.at).total_cmp(&b.distance(walker.at)));
        let walls: Vec<_> = walls
            .iter()
            .map(|wall| {
                Cow::Owned(Obstacle::Open { vertices: vec![relative(wall.b), relative(wall.a)] })
            })
            .collect();

        let wish = self
            .way(walker.map, walker.at)
            .map_or(Point::default(), |(_, direction)| direction.rotated(heading_noise));
        let options = AvoidanceOptions {
            obstacle_margin: 1.0 - BRUSH,
            time_horizon: DISC_HORIZON,
            obstacle_time_horizon: WALL_HORIZON,
        };
        agent(walker).compute_avoiding_velocity(
            &neighbours,
            &walls,
            Vec2::new(wish.x as f32, wish.y as f32),
            1.0,
            stride as f32,
            &options,
        )
    }

    fn index(&self) -> RTree<GeomWithData<[f64; 2], usize>> {
        RTree::bulk_load(
            self.walkers
                .iter()
                .enumerate()
                .map(|(index, walker)| GeomWithData::new(walker.at.into(), index))
                .collect(),
        )
    }

    fn admit(&mut self) {
        let mut taken = self.index();
        self.entries.shuffle(&mut self.random);
        for &(at, map) in &self.entries {
            let is_free = taken
                .nearest_neighbor(at.into())
                .is_none_or(|other| Point::from(*other.geom()).distance(at) >= 2.0 * self.radius);
            if let Some((length, direction)) = is_free.then(|| self.way(map, at)).flatten() {
                taken.insert(GeomWithData::new(at.into(), self.walkers.len()));
                self.walkers.push(Walker {
                    number: self.lengths.len(),
                    map,
                    at,
                    velocity: Vec2::new(direction.x as f32, direction.y as f32),
                });
                self.lengths.push(length);
            }
        }
    }
}

impl Mover for Crowd<'_> {
    fn advance(&mut self, seconds: f64) -> Vec<Disc> {
        self.admit();
        let (others, distance) = (self.index(), self.speed * seconds);
        let heading_noises: Vec<f64> = self
            .walkers
            .iter()
            .map(|_| self.random.random_range(-HEADING_NOISE..HEADING_NOISE))
            .collect();
        let step = |(walker, &heading_noise): (&Walker, &f64)| {
            let velocity = self.steer(walker, &others, heading_noise, distance / self.radius);
            let way = Segment::new(
                walker.at,
                walker.at + Point::new(velocity.x.into(), velocity.y.into()) * distance,
            );
            let has_arrived = self.sinks.iter().any(|sink| {
                sink.bounds().touches(way.bounds()) && sink.bridge(way).length() == 0.0
            });
            (!has_arrived).then_some(Walker { at: way.b, velocity, ..*walker })
        };
        self.walkers = self.walkers.par_iter().zip(&heading_noises).filter_map(step).collect();
        self.walkers.iter().map(|walker| (walker.number, walker.at)).collect()
    }

    fn arrived(&self) -> usize {
        self.lengths.len() - self.walkers.len()
    }

    fn lengths(&self) -> Vec<f64> {
        self.lengths.clone()
    }
}
