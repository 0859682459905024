//! A greedy spanner: first a tree of roads, and then a shortcut for each pair of stations whose route is long.
//!
//! A pair's own course may run along roads that are there already. A new road is made only for each *gap* of the
//! course: a stretch between two places of the skeleton that are much further apart along its roads.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::cost::Costs;
use super::descent::Effort;
use super::erosion::Erosions;
use super::skeleton::{Place, Road, Skeleton};
use crate::geometry::{Point, Polyline, Segment, polyline};
use crate::progress;

/// Shortcuts are added, whatever they cost, while the mean of route over shortest path is above the first
/// number, plus the second times the neatness. Parting the roads into lanes adds some 0.02, and the aim is 1.15.
const MEAN_STRETCH: [f64; 2] = [1.06, 0.04];

/// So is one for a route that is longer than this many times its shortest path, and so many radii. The aim
/// is 1.5 and 8.
const MOST_STRETCH: [f64; 2] = [1.4, 4.0];

/// No shortcut is tried for a route within these of its shortest path, and a gap is longer by as much.
const GOOD_STRETCH: [f64; 2] = [1.12, 2.0];

/// Below this mean, shortcuts would add more nodes than they are worth.
const GOOD_MEAN: f64 = 1.06;

/// Every pair is tried at most so often.
const ROUNDS: usize = 2;

pub(super) struct Growth<'a> {
    pub(super) costs: &'a Costs<'a>,
    pub(super) erosions: &'a Erosions,
}

impl Growth<'_> {
    pub(super) fn skeleton(&self, stations: &[Point]) -> Skeleton {
        let mut skeleton = self.tree(stations);
        for _ in 0..ROUNDS {
            self.add_shortcuts(&mut skeleton);
            skeleton.roads.iter_mut().for_each(|road| road.is_new = true);
            self.costs.descend(&mut skeleton, Effort::FINE);
            skeleton.reweigh(self.costs.distances);
            let trips = self.trips(&skeleton);
            if !self.is_long(&trips) && !trips.iter().any(|it| self.exceeds(it, MOST_STRETCH)) {
                break;
            }
        }
        skeleton
    }

    /// Joins the stations in the order of Kruskal's algorithm.
    fn tree(&self, stations: &[Point]) -> Skeleton {
        let (mut skeleton, mut joined) = (Skeleton::new(stations), UnionFind::new(stations.len()));
        let distance = |&[a, b]: &[usize; 2]| self.costs.distances[a][b];
        let mut pairs = Vec::from_iter(pairs(stations.len()));
        pairs.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        for (done, pair) in pairs.into_iter().filter(|&[a, b]| joined.union(a, b)).enumerate() {
            progress::step("joining the stations", done, stations.len() - 1);
            let course = self.course(&skeleton, pair);
            let trials =
                self.snaps().filter_map(|snap| self.bridged(&skeleton, &course, snap, f64::MAX));
            let trials = trials.map(|trial| (self.costs.total(&trial), trial));
            skeleton = trials.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(skeleton, |it| it.1);
        }
        skeleton
    }

    fn add_shortcuts(&self, skeleton: &mut Skeleton) {
        let mut tried = FxHashSet::default();
        loop {
            let (trips, cost) = (self.trips(skeleton), self.costs.total(skeleton));
            let is_long = |it: &&Trip| {
                self.exceeds(
                    it,
                    if mean_stretch(&trips) > GOOD_MEAN { GOOD_STRETCH } else { MOST_STRETCH },
                )
            };
            let untried = trips.iter().filter(|it| !tried.contains(&it.ends));
            let Some(worst) =
                untried.filter(is_long).max_by(|a, b| a.stretch().total_cmp(&b.stretch()))
            else {
                return;
            };
            progress::step("adding shortcuts", tried.len(), 0);
            tried.insert(worst.ends);
            let is_better = |trial: &Skeleton| {
                let (new, new_cost) = (self.trips(trial), self.costs.total(trial));
                let excess = |all: &[Trip]| {
                    all.iter().map(|it| self.excess(it, MOST_STRETCH).max(0.0)).sum::<f64>()
                };
                let is_needed = excess(&new) < excess(&trips) - self.costs.radius()
                    || self.is_long(&trips) && mean_stretch(&new) < mean_stretch(&trips) - 0.005;
                new_cost < cost || is_needed && !self.costs.has_fault(new_cost, trial)
            };
            let course = self.course(skeleton, worst.ends);
            let mut trials =
                self.snaps().map_while(|snap| self.bridged(skeleton, &course, snap, 0.0));
            if let Some(better) = trials.find(is_better) {
                *skeleton = better;
            }
        }
    }

    /// A new road ends at a hub that is this near to its end, and otherwise at a new junction. Both are tried.
    fn snaps(&self) -> impl Iterator<Item = f64> {
        [self.costs.widths.zone(), self.costs.radius()].into_iter()
    }

    /// The course between two stations, with a point in every radius.
    fn course(&self, skeleton: &Skeleton, pair: [usize; 2]) -> Polyline {
        let (ends, costs) = (pair.map(|station| skeleton.hubs[station]), self.costs);
        let line = self.erosions.course(ends, costs).unwrap_or_default();
        polyline::subdivided(&costs.with_few_bends(line), costs.radius())
    }

    /// The skeleton with a road for each gap of a course that saves at least `least_saving`, if there is one.
    fn bridged(
        &self,
        skeleton: &Skeleton,
        course: &[Point],
        snap: f64,
        least_saving: f64,
    ) -> Option<Skeleton> {
        let (mut trial, mut start) = (skeleton.clone(), 0);
        while let Some([(first, from), (last, to)]) =
            self.first_gap(&trial, course, start, least_saving)
        {
            let ends = [(from, course[first]), (to, course[last])]
                .map(|(place, next)| self.snapped(&trial, place, next, snap));
            let mut points = [&ends[..1], &course[first..=last], &ends[1..]].concat();
            points.dedup();
            let hubs = ends.map(|end| trial.hub_at(end));
            trial.roads.extend(
                (hubs[0] != hubs[1]).then(|| Road::new(hubs, self.costs.with_few_bends(points))),
            );
            start = last;
        }
        (start > 0).then(|| {
            // A new road is weighed as its neighbours are, until it is short enough for routes to take it.
            let weight = skeleton.roads.iter().map(|it| it.weight).sum::<f64>()
                / skeleton.roads.len().max(1) as f64;
            trial
                .roads
                .iter_mut()
                .filter(|it| it.is_new)
                .for_each(|it| it.weight = it.weight.max(weight));
            trial.reweigh(self.costs.distances);
            self.costs.descend(&mut trial, Effort::ROUGH);
            trial.reweigh(self.costs.distances);
            trial
        })
    }

    fn is_clear(&self, from: Point, to: Point) -> bool {
        let least = self.costs.widths.least();
        self.costs.walls.clearance(Segment::new(from, to), least) >= least
    }

    /// Where a road from `next` to a place ends.
    fn snapped(&self, skeleton: &Skeleton, place: Place, next: Point, snap: f64) -> Point {
        let hubs = skeleton
            .exits(place)
            .into_iter()
            .filter(|&(hub, way)| way <= snap && self.is_clear(next, skeleton.hubs[hub]));
        hubs.min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(skeleton.at(place), |(hub, _)| skeleton.hubs[hub])
    }

    /// The first gap from the point `start` on: the numbers of its two points, each with its nearest place.
    fn first_gap(
        &self,
        skeleton: &Skeleton,
        course: &[Point],
        start: usize,
        least_saving: f64,
    ) -> Option<[(usize, Place); 2]> {
        let (routes, marks) = (skeleton.routes(skeleton.hubs.len()), polyline::marks(course));
        let mut feet = (start..course.len()).filter_map(|index| {
            let mut near =
                skeleton.places_near(course[index], self.costs.widths.spacing()).into_iter();
            Some((index, near.find(|&it| self.is_clear(course[index], skeleton.at(it)))?))
        });
        let mut before = feet.next()?;
        feet.map(|foot| [std::mem::replace(&mut before, foot), foot]).find(
            |&[(first, from), (last, to)]| {
                let (exits, entries) = (skeleton.exits(from), skeleton.exits(to));
                let ways = exits.iter().flat_map(|&(a, out)| {
                    entries.map(|(b, back)| out + routes[a].lengths[b] + back)
                });
                let is_one_road =
                    matches!((from, to), (Place::On(a, ..), Place::On(b, ..)) if a == b);
                let along = ways.fold(
                    if is_one_road { (exits[0].1 - entries[0].1).abs() } else { f64::INFINITY },
                    f64::min,
                );
                let direct =
                    (marks[last] - marks[first]).max(skeleton.at(from).distance(skeleton.at(to)));
                along - GOOD_STRETCH[0] * direct - GOOD_STRETCH[1] * self.costs.radius()
                    > least_saving
            },
        )
    }

    fn trips(&self, skeleton: &Skeleton) -> Vec<Trip> {
        let routes = skeleton.routes(skeleton.stations);
        let trip = |[a, b]: [usize; 2]| Trip {
            ends: [a, b],
            route: routes[a].lengths[b],
            shortest: self.costs.distances[a][b],
        };
        pairs(skeleton.stations).map(trip).collect()
    }

    /// By how much a route is longer than so many times its shortest path, and so many radii.
    fn excess(&self, trip: &Trip, [times, radii]: [f64; 2]) -> f64 {
        trip.route - times * trip.shortest - radii * self.costs.radius()
    }

    fn is_long(&self, trips: &[Trip]) -> bool {
        mean_stretch(trips) > MEAN_STRETCH[0] + MEAN_STRETCH[1] * self.costs.neatness.min(1.0)
    }

    fn exceeds(&self, trip: &Trip, bound: [f64; 2]) -> bool {
        self.excess(trip, bound) > 0.0
    }
}

/// The lengths of the route and of the shortest path from one station to another.
pub(super) struct Trip {
    pub(super) ends: [usize; 2],
    pub(super) route: f64,
    pub(super) shortest: f64,
}

impl Trip {
    pub(super) fn stretch(&self) -> f64 {
        self.route / self.shortest
    }
}

pub(super) fn mean_stretch(trips: &[Trip]) -> f64 {
    if trips.is_empty() {
        1.0
    } else {
        trips.iter().map(Trip::stretch).sum::<f64>() / trips.len() as f64
    }
}

pub(super) fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(|b| (0..b).map(move |a| [a, b]))
}
