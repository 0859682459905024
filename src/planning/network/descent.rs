//! Lowers a skeleton's cost by local moves: a bend is dropped, merged, added or moved, a junction is moved, or
//! a short road is contracted.
//!
//! The cost has steps and kinks, so points move by compass search. Its directions lie along and across the
//! edges at the point, which lets an edge that fits exactly keep its line.

use std::ops::Range;

use super::cost::{Costs, SHARPEST_BEND};
use super::skeleton::Skeleton;
use crate::geometry::{Point, Polyline, Segment, polyline};

/// A move must gain this share of the radius, for a road of unit weight.
const LEAST_GAIN: f64 = 1e-3;

/// A compass search makes at most so many steps.
const MOST_STEPS: usize = 40;

/// New bends are tried so many clearances to the left of an edge. One takes a road from one lane's room to that of two.
const OFFSETS: [f64; 6] = [-2.0, -1.2, -0.7, 0.7, 1.2, 2.0];

/// Roads up to so many times the spacing long are offered contraction.
const CONTRACTIBLE: f64 = 2.0;

/// How closely a descent looks.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The least step, in radii.
    least_step: f64,
    sweeps: usize,
}

impl Effort {
    /// Enough to tell whether a road is worth having.
    pub(super) const ROUGH: Self = Self { least_step: 0.4, sweeps: 2 };
    pub(super) const FINE: Self = Self { least_step: 0.02, sweeps: 4 };
}

/// The ways to have one bend less at point `index`: the points that go, and the one that replaces them.
/// Two bends merge where the edges before and after them meet.
fn reductions(
    points: &[Point],
    index: usize,
) -> impl Iterator<Item = (Range<usize>, Option<Point>)> + use<> {
    let merged = points.get(index + 2).and_then(|&last| {
        let (before, after) =
            (Segment::new(points[index - 1], points[index]), Segment::new(last, points[index + 1]));
        let is_gentle = before.vector().angle_to(-after.vector()).abs() <= SHARPEST_BEND;
        let shares = [before.meet(after), after.meet(before)];
        (is_gentle && shares.iter().all(|it| it.is_finite() && *it > 0.0))
            .then(|| before.at(shares[0]))
    });
    [(index..index + 1, None)].into_iter().chain(merged.map(|at| (index..index + 2, Some(at))))
}

impl Costs<'_> {
    /// A line with as few bends as the walls allow. Every other bend is taken in a pass, so that arcs shrink evenly.
    pub(super) fn with_few_bends(&self, mut points: Polyline) -> Polyline {
        let cost =
            |points: &[Point]| polyline::segments(points).map(|edge| self.edge(edge)).sum::<f64>();
        loop {
            let (count, mut index) = (points.len(), 1);
            while index + 1 < points.len() {
                let gains = reductions(&points, index).map(|(gone, new)| {
                    let window = &points[gone.start - 1..=gone.end];
                    let reduced = Vec::from_iter(
                        [window[0]].into_iter().chain(new).chain([points[gone.end]]),
                    );
                    (cost(window) - cost(&reduced), gone, new)
                });
                if let Some((_, gone, new)) =
                    gains.filter(|it| it.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
                {
                    index += usize::from(new.is_some());
                    points.splice(gone, new);
                }
                index += 1;
            }
            if points.len() == count {
                return points;
            }
        }
    }

    /// Makes moves on the roads that are new, and on those that this changes.
    pub(super) fn descend(&self, skeleton: &mut Skeleton, effort: Effort) {
        for _ in 0..effort.sweeps {
            self.sweep(skeleton, effort);
            while let Some(contracted) = self.contracted(skeleton) {
                *skeleton = contracted;
            }
        }
        skeleton.roads.iter_mut().for_each(|road| road.is_new = false);
    }

    fn sweep(&self, skeleton: &mut Skeleton, effort: Effort) {
        crate::cancel::check();
        let mut junctions = Vec::new();
        for road in 0..skeleton.roads.len() {
            if skeleton.roads[road].is_new {
                junctions.extend(
                    skeleton.roads[road].hubs.into_iter().filter(|&hub| hub >= skeleton.stations),
                );
                self.reduce_bends(skeleton, road);
                (1..skeleton.roads[road].points.len() - 1)
                    .for_each(|bend| self.move_bend(skeleton, road, bend, effort));
                self.reduce_bends(skeleton, road);
                self.add_bends(skeleton, road, effort);
            }
        }
        junctions.sort_unstable();
        junctions.dedup();
        junctions.into_iter().for_each(|junction| self.move_junction(skeleton, junction, effort));
    }

    /// Gives a road other points if it then costs less than `cost`, which is then brought up to date.
    fn try_points(
        &self,
        skeleton: &mut Skeleton,
        road: usize,
        points: Polyline,
        cost: &mut f64,
    ) -> bool {
        let old = std::mem::replace(&mut skeleton.roads[road].points, points);
        let new = self.of_roads(skeleton, &[road], *cost);
        let is_better = new < *cost;
        if is_better {
            *cost = new;
        } else {
            skeleton.roads[road].points = old;
        }
        is_better
    }

    fn reduce_bends(&self, skeleton: &mut Skeleton, road: usize) {
        let (mut cost, mut index) = (self.of_roads(skeleton, &[road], f64::INFINITY), 1);
        while index + 1 < skeleton.roads[road].points.len() {
            let is_reduced = reductions(&skeleton.roads[road].points, index).any(|(gone, new)| {
                let mut points = skeleton.roads[road].points.clone();
                points.splice(gone, new);
                self.try_points(skeleton, road, points, &mut cost)
            });
            index = if is_reduced { (index - 1).max(1) } else { index + 1 };
        }
    }

    /// Adds the best of some bends beside the middle and the ends of each edge, if the road then costs less. One
    /// beside each end takes the edge off a wall that it runs along, which neither would alone.
    fn add_bends(&self, skeleton: &mut Skeleton, road: usize, effort: Effort) {
        let (old, radius) = (skeleton.roads[road].clone(), self.widths.shape.clearance());
        let (mut cost, mut best) = (self.of_roads(skeleton, &[road], f64::INFINITY), 0..0);
        for (index, edge) in polyline::segments(&old.points).enumerate() {
            let inset = (self.widths.zone() / edge.length()).min(0.5);
            let shares: &[&[f64]] = if inset < 0.5 {
                &[&[inset], &[0.5], &[1.0 - inset], &[inset, 1.0 - inset]]
            } else {
                &[&[0.5]]
            };
            for (shares, offset) in shares.iter().flat_map(|&it| OFFSETS.map(|offset| (it, offset)))
            {
                let (mut points, aside) =
                    (old.points.clone(), edge.vector().unit().left() * (offset * radius));
                points.splice(
                    index + 1..index + 1,
                    shares.iter().map(|&share| edge.at(share) + aside),
                );
                if self.try_points(skeleton, road, points, &mut cost) {
                    best = index + 1..index + 1 + shares.len();
                }
            }
        }
        best.for_each(|bend| self.move_bend(skeleton, road, bend, effort));
    }

    fn move_bend(&self, skeleton: &mut Skeleton, road: usize, bend: usize, effort: Effort) {
        let points = &skeleton.roads[road].points;
        let (start, neighbours) = (points[bend], [points[bend - 1], points[bend + 1]]);
        self.compass_search(skeleton, &[road], (start, &neighbours), effort, |it, to| {
            it.roads[road].points[bend] = to
        });
    }

    fn move_junction(&self, skeleton: &mut Skeleton, hub: usize, effort: Effort) {
        let roads = skeleton.roads_at(hub);
        let (start, neighbours) = (
            skeleton.hubs[hub],
            Vec::from_iter(roads.iter().map(|&it| skeleton.roads[it].after(hub))),
        );
        self.compass_search(skeleton, &roads, (start, &neighbours), effort, |it, to| {
            it.move_hub(hub, to)
        });
        if skeleton.hubs[hub].distance(start) > self.radius() {
            roads.into_iter().for_each(|road| skeleton.roads[road].is_new = true);
        }
    }

    /// Moves a point of some roads, by `place`, in steps that halve whenever no direction gains.
    fn compass_search(
        &self,
        skeleton: &mut Skeleton,
        roads: &[usize],
        (mut at, neighbours): (Point, &[Point]),
        effort: Effort,
        place: impl Fn(&mut Skeleton, Point),
    ) {
        let least_gain = LEAST_GAIN
            * self.radius()
            * roads.iter().map(|&it| skeleton.roads[it].weight).sum::<f64>();
        let mut cost = self.of_roads(skeleton, roads, f64::INFINITY);
        let (mut step, mut last) = (self.widths.zone() / 2.0, None);
        for _ in 0..MOST_STEPS {
            let along = neighbours.iter().map(|&it| (it - at).unit());
            let across = along.clone().take(2).map(Point::left);
            let mut directions =
                last.into_iter().chain(along.chain(across).flat_map(|it| [it, -it]));
            last = directions.find(|&direction| {
                place(skeleton, at + direction * step);
                let new = self.of_roads(skeleton, roads, cost - least_gain);
                (new < cost - least_gain).then(|| cost = new).is_some()
            });
            match last {
                Some(direction) => at = at + direction * step,
                None if step / 2.0 < effort.least_step * self.radius() => break,
                None => step /= 2.0,
            }
        }
        place(skeleton, at);
    }

    /// The skeleton with a new short road contracted, if that lowers the cost.
    fn contracted(&self, skeleton: &Skeleton) -> Option<Skeleton> {
        let longest = CONTRACTIBLE * self.widths.spacing() + self.widths.shape.turn_radius;
        let short = skeleton
            .roads
            .iter()
            .enumerate()
            .filter(|(_, it)| it.is_new && polyline::length(&it.points) < longest);
        let junctions =
            short.filter_map(|(number, road)| Some((number, road, *road.hubs.iter().max()?)));
        let cost = std::cell::LazyCell::new(|| self.total(skeleton));
        junctions.filter(|it| it.2 >= skeleton.stations).find_map(|(number, road, gone)| {
            let (mut trial, kept) = (skeleton.clone(), road.other(gone));
            trial.contract(number, gone);
            trial.reweigh(self.distances);
            if kept >= trial.stations && !trial.roads_at(kept).is_empty() {
                self.move_junction(&mut trial, kept, Effort::ROUGH);
            }
            trial.roads_at(kept).into_iter().for_each(|road| self.reduce_bends(&mut trial, road));
            (self.total(&trial) < *cost).then_some(trial)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::skeleton::Road;
    use super::super::widths::Widths;
    use super::*;
    use crate::lanes::shape::Shape;
    use crate::scene::Walls;
    use crate::testing::{line, rect};
    use crate::{Plan, Scene};

    #[test]
    fn the_junction_of_three_equal_roads_comes_to_their_fermat_point() {
        let scene =
            Scene::new(&Plan::default().with_domain(rect(-20.0, -20.0, 20.0, 20.0))).unwrap();
        let (walls, shape) = (
            Walls::new(&scene),
            Shape { radius: 0.5, margin: 0.0, turn_radius: 0.0, min_edge: 0.0 },
        );
        let costs = Costs::new(&walls, Widths::new(&scene, shape), &[], Vec::new());
        let mut skeleton = Skeleton::new(&line(&[[-10.0, 0.0], [10.0, 0.0], [0.0, 18.0]]));
        let junction = skeleton.hub_at(Point::new(3.0, 1.0));
        for station in 0..3 {
            let hubs = [station, junction];
            skeleton.roads.push(Road::new(hubs, hubs.map(|hub| skeleton.hubs[hub]).to_vec()));
        }
        costs.descend(&mut skeleton, Effort::FINE);
        assert!(skeleton.hubs[junction].distance(Point::new(0.0, 10.0 / 3.0_f64.sqrt())) < 0.25);
    }
}
