//! What must not change the lanes, and what can change their number in one direction only.

use std::f64::consts::TAU;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::assertions::{Failed, answer, compared, ensure, proved_lanes};
use crate::{Area, DoorShape, Lanes, Options, Plan, Point, Rect, Scene};

/// The share by which the total length may differ between two forms of one scene.
const SAME_SCENE: f64 = 0.05;

/// The share by which lanes between discs may be longer than between polygons inside them.
const DISC_EXCESS: f64 = 0.03;
const POLYGON_SIDES: u32 = 12;

/// Turns, mirrors, swaps and reorders a plan, each or not by the seed. `best` are its own lanes.
pub(super) fn check_other_form(plan: &Plan, best: &Lanes, seed: u64) -> Result<(), Failed> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (changes, angle) = (random.random_range(1..16), random.random_range(0.0..TAU));
    let [turns, mirrors, swaps, reorders] = [1, 2, 4, 8].map(|bit| changes & bit != 0);
    let mut other = plan.clone().transformed(|p| {
        let p = if mirrors { Point::new(p.x, -p.y) } else { p };
        if turns { turned(plan, p, angle) } else { p }
    });
    if swaps {
        std::mem::swap(&mut other.sources, &mut other.sinks);
    }
    if reorders {
        other.obstacles.shuffle(&mut random);
        other.sources.shuffle(&mut random);
        other.sinks.shuffle(&mut random);
    }
    let scene = answer("another form", Scene::new(&other))?;
    let lanes = proved_lanes(&scene, best.radius, &Options::default())?;
    ensure(lanes.count == best.count, "another form has as many lanes", || compared(&lanes, best))?;
    let [least, most] =
        [f64::min, f64::max].map(|pick| pick(lanes.total_length, best.total_length));
    ensure(most <= (1.0 + SAME_SCENE) * least, "another form has lanes as long", || {
        compared(&lanes, best)
    })
}

/// A smaller radius loses no lane, and a new obstacle gains none.
pub(super) fn check_monotony(
    plan: &Plan,
    scene: &Scene,
    best: &Lanes,
    seed: u64,
) -> Result<(), Failed> {
    let (mut random, radius) = (ChaCha8Rng::seed_from_u64(seed), best.radius);
    let smaller = radius * random.random_range(0.8..1.0);
    let (count, _) = answer("a smaller radius", scene.most_lanes(smaller))?;
    ensure(count >= best.count, "a smaller radius loses no lane", || {
        format!("{count} at {smaller} against {}", best.count)
    })?;

    let Rect { min, max } = scene.bounds();
    let at = Point::new(random.random_range(min.x..max.x), random.random_range(min.y..max.y));
    let obstacle = Rect::around([at]).grown(radius * random.random_range(0.1..2.0));
    // An obstacle may hide a whole door, and the plan is then refused.
    let Ok(crowded) = Scene::new(&plan.clone().with_obstacle(obstacle)) else { return Ok(()) };
    let (count, _) = answer("a new obstacle", crowded.most_lanes(radius))?;
    ensure(count <= best.count, "a new obstacle gains no lane", || {
        format!("{count} with an obstacle at {at} against {}", best.count)
    })
}

/// Discs give lanes about as short as the polygons inside them do.
pub(super) fn check_discs(plan: &Plan, scene: &Scene, best: &Lanes) -> Result<(), Failed> {
    let mut polygons = plan.clone();
    for door in polygons.sources.iter_mut().chain(&mut polygons.sinks) {
        if let DoorShape::Disc { centre, radius } = door.shape {
            let corner = |it| {
                centre + Point::from_angle(TAU * f64::from(it) / f64::from(POLYGON_SIDES)) * radius
            };
            door.shape =
                DoorShape::Zone(Area::from(Vec::from_iter((0..POLYGON_SIDES).map(corner))));
        }
    }
    let Some(other) = has_disc(plan).then(|| Scene::new(&polygons).ok()).flatten() else {
        return Ok(());
    };
    let inside = proved_lanes(&other, best.radius, &Options::default())?;
    // A disc that is cut by a wall, or that has a solid behind it, may pass other lanes than its polygon.
    let is_plain = |scene: &Scene| scene.covered_walls.is_empty();
    let is_comparable = inside.count == best.count && is_plain(scene) && is_plain(&other);
    ensure(
        !is_comparable || best.total_length <= (1.0 + DISC_EXCESS) * inside.total_length,
        "discs do as well as polygons",
        || compared(best, &inside),
    )
}

/// A point of a plan, turned by an angle. The corners of a disc lie on its axes, so a plan that has
/// one gets a quarter turn, which leaves it the same polygon.
pub(super) fn turned(plan: &Plan, p: Point, angle: f64) -> Point {
    if has_disc(plan) { p.left() } else { p.rotated(angle) }
}

fn has_disc(plan: &Plan) -> bool {
    plan.doors().any(|(_, door)| matches!(door.shape, DoorShape::Disc { .. }))
}
