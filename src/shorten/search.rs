//! Pulls lanes taut, and searches for the routing that makes them shortest.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::descent::Descent;
use super::gaps::Gaps;
use super::min_cost;
use super::routing::{Route, Routing};
use super::sleeve::Sleeve;
use crate::geometry::{Point, polyline, tolerance};
use crate::reference::path;
use crate::scene::{Component, Layout};

/// The work of one search, in discs measured: this much in a small component, and in any component
/// [`WORK_PER_CORNER`] for each corner.
const WORK: usize = 4_000_000;
const WORK_PER_CORNER: usize = 200;

/// With this many corners a component is large. The flow is then far ahead of the other starts, and a
/// long search gains less than a thousandth.
const LARGE: usize = 5000;

/// The search ends when this many kicks for each site in a row have not helped.
const PATIENCE_PER_SITE: usize = 6;

/// How often routes are traced again, after a repair, before they are taken as they are.
const MOST_RETRACES: usize = 8;

/// The size that lanes are pulled to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gauge {
    pub(crate) radius: f64,
    /// How far a chord may stray from its arc.
    pub(crate) sagitta: f64,
}

type Lanes = Vec<Vec<Point>>;

impl Gauge {
    fn width(self) -> f64 {
        2.0 * self.radius
    }

    fn lanes(self, descent: &Descent<'_>) -> Lanes {
        descent.polylines(self.sagitta, tolerance::SIMPLIFY * self.radius)
    }
}

fn budget(component: &Component) -> usize {
    WORK_PER_CORNER * component.corners.len()
        + if component.corners.len() < LARGE { WORK } else { 0 }
}

/// The lanes, each as short as its route allows: after the corners of doors have moved, and before.
/// The caller takes the first that passes its checker. None if the routes leave no room at that gauge.
pub(crate) fn taut(component: &Component, lanes: &[Vec<Point>], gauge: Gauge) -> Vec<Lanes> {
    let gaps = if component.has_door_vertices() {
        Gaps::new(component, gauge.width())
    } else {
        Gaps::none(component, gauge.width())
    };
    let Some(start) = pulled(component, lanes, gaps, gauge) else { return Vec::new() };
    let moved = component.has_door_vertices().then(|| slid(component, start.clone()));
    moved.into_iter().chain([start]).map(|descent| gauge.lanes(&descent)).collect()
}

/// The routes of the lanes pulled taut, with only the corners of doors free to move.
fn pulled<'a>(
    component: &'a Component,
    lanes: &[Vec<Point>],
    mut gaps: Gaps<'a>,
    gauge: Gauge,
) -> Option<Descent<'a>> {
    let is_fixed: Vec<bool> = component.nodes.iter().map(|node| node.is_site).collect();
    let mut pull = |lanes: &[Vec<Point>]| {
        let sleeves =
            lanes.iter().map(|lane| Sleeve::of(component, lane)).collect::<Option<_>>()?;
        let (mut routing, routes) = Routing::new(component, sleeves);
        if component.has_door_vertices() {
            routing.fit_door_vertices(&routes, lanes, gauge.width());
            gaps.repair(&mut routing, &is_fixed);
        }
        Descent::new(routing, routes, gaps.clone(), is_fixed.clone(), gauge.width())
    };
    let mut descent = pull(lanes)?;
    // A route that reaches out round a site and back can cross itself once it is taut, and then its
    // neighbours too. Without the loop it is shorter still.
    for _ in 0..MOST_RETRACES {
        if !descent.is_tangled() {
            break;
        }
        let untangled = |lane: Vec<Point>| polyline::without_loops(&lane).unwrap_or(lane);
        let Some(next) = pull(&Vec::from_iter(gauge.lanes(&descent).into_iter().map(untangled)))
        else {
            break;
        };
        descent = next;
    }
    Some(descent)
}

/// The same routes, once their ends have slid round the corners of doors.
fn slid<'a>(component: &Component, mut descent: Descent<'a>) -> Descent<'a> {
    descent.descend_soundly(budget(component) / 16);
    descent
}

/// Sets of as many lanes as each of `starts` has, the shortest first. They include each start
/// pulled [`taut`]. The caller takes the first that passes its checker.
pub(crate) fn best(component: &Component, starts: &[Lanes], gauge: Gauge, seed: u64) -> Vec<Lanes> {
    let (gaps, count) = (Gaps::new(component, gauge.width()), starts[0].len());
    let fresh_routes = || {
        let shortest = (count == 1).then(|| shortest_thick_path(component, gauge.radius)).flatten();
        let shortest = shortest
            .and_then(|lane| pulled(component, &[lane], gaps.clone(), gauge))
            .map(|start| slid(component, start));
        let flow = min_cost::routes(component, gauge.width(), count)
            .and_then(|sleeves| freed(component, sleeves, gaps.clone(), gauge));
        (shortest, flow)
    };
    let given = || {
        starts
            .par_iter()
            .filter_map(|lanes| pulled(component, lanes, gaps.clone(), gauge))
            .map(|start| slid(component, start))
            .collect::<Vec<_>>()
    };
    let ((shortest, flow), mut found) = rayon::join(fresh_routes, given);
    found.extend(shortest);

    let is_small = component.corners.len() < LARGE;
    found.sort_by(|a, b| a.length().total_cmp(&b.length()));
    let more = found.iter().take(if is_small { found.len() } else { usize::from(flow.is_none()) });
    let mut searches: Vec<_> = more
        .filter_map(|start| freed(component, start.sleeves(), gaps.clone(), gauge))
        .chain(flow)
        .collect();
    let share = budget(component) / searches.len().max(1);
    searches.par_iter_mut().for_each(|search| explore(search, share, seed));
    found.extend(searches);
    let mut found: Vec<Lanes> = found.iter().map(|descent| gauge.lanes(descent)).collect();
    found.sort_by(|a, b| polyline::total_length(a).total_cmp(&polyline::total_length(b)));
    found
}

/// Taut lanes on about these routes, with every node but the walls free to move.
fn freed<'a>(
    component: &'a Component,
    sleeves: Vec<Sleeve>,
    mut gaps: Gaps<'a>,
    gauge: Gauge,
) -> Option<Descent<'a>> {
    let mut is_fixed = vec![false; component.nodes.len()];
    if let Layout::Rim { walls, .. } = &component.layout {
        walls.iter().for_each(|&wall| is_fixed[wall] = true);
    }
    let (routing, routes) = settled(component, sleeves, &mut gaps, &is_fixed)?;
    Descent::new(routing, routes, gaps, is_fixed, gauge.width())
}

/// Places that overfill no gap, and whose routes give back the same places.
fn settled<'a>(
    component: &'a Component,
    mut sleeves: Vec<Sleeve>,
    gaps: &mut Gaps<'a>,
    is_fixed: &[bool],
) -> Option<(Routing<'a>, Vec<Route>)> {
    for round in 0..MOST_RETRACES {
        let (mut routing, routes) = Routing::new(component, sleeves.clone());
        gaps.repair(&mut routing, is_fixed).then_some(())?;
        let routes: Vec<_> =
            routes.iter().map(|route| routing.route(route.place)).collect::<Option<_>>()?;
        let retraced: Vec<Sleeve> = routes.iter().map(|route| route.sleeve.clone()).collect();
        let crossed: usize = retraced.iter().map(|sleeve| sleeve.portals.len() + 1).sum();
        if crossed == routing.crossings(component.node_ids())
            || retraced == sleeves
            || round + 1 == MOST_RETRACES
        {
            return Some((routing, routes));
        }
        sleeves = retraced;
    }
    None
}

/// Descends, and then kicks random sites across a lane and descends again while the budget lasts.
fn explore(best: &mut Descent<'_>, budget: usize, seed: u64) {
    best.descend_soundly(budget);
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (mut spent, mut fruitless) = (best.work, 0);
    while spent < budget && fruitless < PATIENCE_PER_SITE * best.movable_sites() {
        let mut trial = best.clone();
        trial.work = 0;
        for _ in 0..random.random_range(1..=3) {
            trial.kick(&mut random);
        }
        trial.descend(budget - spent);
        let is_better = trial.length() < best.length() * (1.0 - 1e-6) && trial.is_sound();
        spent += trial.work + trial.size();
        fruitless = if is_better { 0 } else { fruitless + 1 };
        if is_better {
            *best = trial;
        }
    }
}

/// The shortest lane, to within the rounding of the eroded floor's corners.
fn shortest_thick_path(component: &Component, radius: f64) -> Option<Vec<Point>> {
    let eroded = component.eroded(radius * (1.0 - 2.0 * tolerance::LEVEL_SHIFT))?;
    let paths =
        eroded.components.iter().filter(|component| component.flows()).filter_map(path::across);
    let shortest = paths.min_by(|a, b| polyline::length(a).total_cmp(&polyline::length(b)))?;
    Some(eroded.frame.line_to_file(&shortest))
}
