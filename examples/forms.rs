//! Checks on a plan of your own what `flowlanes sweep` checks on small random ones: that the lanes do not depend on
//! the form in which the plan is given.
//!
//! ```text
//! cargo run --release --example forms -- PLAN RADIUS FIRST_SEED END_SEED
//! ```
//!
//! Each seed places 2 to 12 boxes and discs in the largest piece of free space, as sources and sinks. The plan is then
//! turned, mirrored and reordered, and the roles swapped. The count must be the same and proved, and the total length
//! within 5%.

use std::error::Error;
use std::ops::RangeInclusive;
use std::process::ExitCode;

use flowlanes::{Area, Door, Lanes, Plan, Point, Rect, Scene};
use geo::Contains;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const MOST_SPREAD: f64 = 0.05;
const ZONES: RangeInclusive<usize> = 2..=12;

/// Half the size of a zone, in radii of the agent.
const HALF_SIZE: RangeInclusive<f64> = 1.2..=5.0;

/// A floor that has no room for the next zone gets fewer.
const MOST_TRIES: usize = 10_000;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [file, radius, first, end] = &arguments[..] else {
        return Err("usage: forms PLAN RADIUS FIRST_SEED END_SEED".into());
    };
    let (plan, radius) = (Plan::read(file)?.without_doors(), radius.parse()?);
    let scene = Scene::new(&plan)?;
    let pieces = scene.free_space().into_iter().map(|it| polygon(&it));
    let size = geo::Area::unsigned_area;
    let floor = pieces.max_by(|a, b| size(a).total_cmp(&size(b))).ok_or("no free space")?;
    let (seeds, mut failed) = (first.parse::<u64>()?..end.parse()?, 0);
    for seed in seeds.clone() {
        let (plan, flags) = with_zones(plan.clone(), (&floor, scene.bounds()), radius, seed);
        let lanes = forms(&plan).map(|form| Scene::new(&form)?.lanes(radius));
        let lanes = lanes.into_iter().collect::<Result<Vec<Lanes>, _>>();
        if !lanes
            .inspect_err(|error| println!("seed {seed}: {error}"))
            .is_ok_and(|it| agree(seed, &it))
        {
            println!("seed {seed} fails:{flags}");
            failed += 1;
        }
    }
    Ok(if failed > 0 || seeds.is_empty() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn polygon(area: &Area) -> geo::Polygon {
    let ring = |points: &Vec<Point>| points.iter().map(|p| (p.x, p.y)).collect();
    geo::Polygon::new(ring(&area.shells[0]), area.holes.iter().map(ring).collect())
}

/// The plan with zones that keep apart, and the flags that give the same ones to `flowlanes lanes`.
fn with_zones(
    mut plan: Plan,
    (floor, bounds): (&geo::Polygon, Rect),
    radius: f64,
    seed: u64,
) -> (Plan, String) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (count, mut placed, mut flags) = (random.random_range(ZONES), Vec::new(), String::new());
    for _ in 0..MOST_TRIES {
        let x = random.random_range(bounds.min.x..bounds.max.x);
        let y = random.random_range(bounds.min.y..bounds.max.y);
        let (centre, half) = (Point::new(x, y), radius * random.random_range(HALF_SIZE));
        let is_apart = |&(at, other): &(Point, f64)| at.distance(centre) > 1.5 * (half + other);
        if placed.len() == count
            || !placed.iter().all(is_apart)
            || !floor.contains(&geo::Point::new(x, y))
        {
            continue;
        }
        let [min, max] = [-half, half].map(|it| Point::new(x + it, y + it));
        let (door, text) = match random.random_ratio(1, 3) {
            true => (Door::disc(centre, half), format!("{x},{y},{half}")),
            false => (
                Door::zone(Rect::around([min, max])),
                format!("{},{},{},{}", min.x, min.y, max.x, max.y),
            ),
        };
        let is_source = placed.is_empty() || (placed.len() > 1 && random.random());
        plan = if is_source { plan.with_source(door) } else { plan.with_sink(door) };
        flags += &format!(" --{}={text}", if is_source { "source" } else { "sink" });
        placed.push((centre, half));
    }
    (plan, flags)
}

/// The corners of a disc lie on its axes, so only quarter turns and mirrors leave it the same polygon.
fn forms(plan: &Plan) -> [Plan; 4] {
    let turned_and_swapped = |plan: Plan| {
        let mut plan = plan.transformed(|p| Point::new(-p.y, p.x));
        std::mem::swap(&mut plan.sources, &mut plan.sinks);
        plan
    };
    let mut mirrored = plan.clone().transformed(|p| Point::new(p.x, -p.y));
    mirrored.obstacles.reverse();
    mirrored.sources.reverse();
    mirrored.sinks.reverse();
    [plan.clone(), turned_and_swapped(plan.clone()), mirrored.clone(), turned_and_swapped(mirrored)]
}

/// Prints how the forms compare, and tells whether they agree.
fn agree(seed: u64, forms: &[Lanes]) -> bool {
    let lengths = || forms.iter().map(|it| it.total_length);
    let (least, most) = (lengths().fold(f64::INFINITY, f64::min), lengths().fold(0.0, f64::max));
    let counts = Vec::from_iter(forms.iter().map(|it| it.count));
    let spread = if most > 0.0 { most / least - 1.0 } else { 0.0 };
    println!(
        "seed {seed}: {counts:?} lanes, {least:.2} long and up to {:.2}% more",
        100.0 * spread
    );
    spread <= MOST_SPREAD && forms.iter().all(|it| it.proved && it.count == counts[0])
}
