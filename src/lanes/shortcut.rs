//! Random shortcuts, as in section 6.
//!
//! A try joins two points of a lane by a chord, if that is clear. The constants were set by trial: more tries and
//! rounds give shorter lanes, and take longer.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::shape::{FloorIndex, WallsAndDoors};
use crate::geometry::{Point, Segment, polyline, tolerance};
use crate::scene::{Component, Scene};

/// Shortcuts have stopped helping when a round saves less than this share of the total length.
const LEAST_GAIN: f64 = 1e-4;

/// Lanes and walls are looked up in pieces of this many radii.
const PIECE: f64 = 8.0;

/// A generous cap, for lanes that still gain [`LEAST_GAIN`] in every round.
const MOST_ROUNDS: usize = 200;

/// Each round tries this many shortcuts on a lane, and one more for each of its points.
const TRIES: usize = 100;

/// Shortens the lanes from the last to the first, round after round. Their ends stay where they are.
pub(crate) fn shortcut(
    scene: &Scene,
    component: &Component,
    mut lanes: Vec<Vec<Point>>,
    radius: f64,
    seed: u64,
) -> Vec<Vec<Point>> {
    let clearance = radius * (1.0 - tolerance::SIMPLIFY);
    let (components, diagonal) = ([component], component.bounds.diagonal());
    let boundary = WallsAndDoors::new(scene, &components);
    let mut floor = FloorIndex::new(&boundary, &lanes, (PIECE * radius).max(diagonal / 256.0));
    let mut random = ChaCha8Rng::seed_from_u64(seed);

    for round in 0..MOST_ROUNDS {
        crate::progress::step("taking shortcuts", round, 0);
        let before = polyline::total_length(&lanes);
        for index in (0..lanes.len()).rev() {
            let is_free = |line| floor.is_clear(index, line, clearance);
            let mut lane = lanes[index].clone();
            shorten_one(&mut lane, radius, &mut random, is_free);
            floor.replace(index, &lanes[index], &lane);
            lanes[index] = lane;
        }
        if before - polyline::total_length(&lanes) < LEAST_GAIN * before {
            break;
        }
    }
    lanes.iter().map(|lane| polyline::simplified(lane, tolerance::SIMPLIFY * radius)).collect()
}

fn shorten_one(
    lane: &mut Vec<Point>,
    radius: f64,
    random: &mut impl Rng,
    is_free: impl Fn(Segment) -> bool,
) {
    let mut marks = polyline::marks(lane);
    for _ in 0..TRIES + lane.len() {
        // Half of the span is log-uniform from `radius / 10` to `length`, for late gains come from short ones.
        let length = marks[marks.len() - 1];
        let (middle, half) = (
            random.random::<f64>() * length,
            0.1 * radius * (10.0 * length / radius).powf(random.random()),
        );
        let [(first, a), (last, b)] =
            [(middle - half).max(0.0), (middle + half).min(length)].map(|mark| {
                let piece =
                    marks.partition_point(|&other| other <= mark).clamp(1, marks.len() - 1) - 1;
                let share = (mark - marks[piece]) / (marks[piece + 1] - marks[piece]);
                (
                    piece,
                    if share < 1.0 {
                        lane[piece].lerp(lane[piece + 1], share)
                    } else {
                        lane[piece + 1]
                    },
                )
            });
        let gain = (middle + half).min(length) - (middle - half).max(0.0) - a.distance(b);
        if gain > tolerance::SIMPLIFY * radius && is_free(Segment::new(a, b)) {
            lane.splice(first + 1..=last, [a, b]);
            lane.dedup();
            marks = polyline::marks(lane);
        }
    }
}
