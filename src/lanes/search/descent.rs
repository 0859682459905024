//! Local search over routes: taut lanes get shorter as obstacles are moved across them.
//!
//! A move raises or lowers one obstacle by a level, which takes it across the nearest lane on that
//! side. The repair then moves the sites that it crowds. The move is kept if the lanes cost less, and pay
//! no more tolls in all, which keeps them out of the gaps that a margin has made them avoid.

use std::hash::BuildHasher;
use std::iter::once;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::geometry::tolerance;
use crate::lanes::routes::{End, Obstacle, Sites, Sketch, Vertex, Work};
use crate::lanes::taut::{TautLane, Tightener};
use crate::scene::CornerId;

/// A site that is less than so many widths from an end has no other lane between them, and may be what holds it back.
const NEAR: f64 = 1.5;

/// An obstacle, and the change of its level.
pub(super) type Move = (Obstacle, i32);

/// Taut lanes, and the work that has been spent on them.
pub(super) struct Descent<'t, 'a> {
    pub(super) tightener: &'t Tightener<'a>,
    pub(super) lanes: Vec<TautLane>,
    pub(super) work: Work,
    pub(super) budget: usize,
    /// Whether moves are tried in an arbitrary order. Two descents from one start then end in different minima.
    pub(super) is_shuffled: bool,
    /// How many sketches have been repaired and pulled taut.
    pub(super) pulls: usize,
    /// For each sketch that was tried, by its hash: the cost of its lanes. It is infinite if there are none, or if they
    /// have been taken, so that the search never takes the same step twice.
    costs: FxHashMap<u64, f64>,
}

impl<'t, 'a> Descent<'t, 'a> {
    pub(super) fn new(tightener: &'t Tightener<'a>, budget: usize) -> Self {
        let (lanes, work, costs) = Default::default();
        Self { tightener, lanes, work, budget, is_shuffled: false, pulls: 0, costs }
    }

    pub(super) fn cost(&self) -> f64 {
        self.tightener.cost(&self.lanes)
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work.done >= self.budget
    }

    /// Descends from each start in turn until half of the budget is spent, and gives the best lanes.
    pub(super) fn best_of<'l>(
        &mut self,
        starts: impl Iterator<Item = &'l Vec<TautLane>>,
    ) -> Option<Vec<TautLane>> {
        let tightener = self.tightener;
        let found = starts.map_while(|start| {
            (2 * self.work.done < self.budget).then(|| {
                self.lanes.clone_from(start);
                self.descend(&[]);
                self.lanes.clone()
            })
        });
        tightener.cheapest(found)
    }

    /// Makes moves that shorten the lanes until none does, or the budget is spent. The moves of the
    /// lanes that are `settled` are known to fail.
    pub(super) fn descend(&mut self, settled: &[TautLane]) {
        let mut tried = self.still_failing(self.moves_of(settled.iter()), settled);
        while !self.is_spent()
            && let Some(&next) =
                self.moves_of(self.lanes.iter()).iter().find(|it| !tried.contains(it))
        {
            let before = self.lanes.clone();
            let limit = self.cost() - tolerance::SLIDE * self.tightener.width;
            let concerns = |own: &Self, lane: &TautLane| own.moves_of(once(lane)).contains(&next);
            if self.attempt(next, concerns, limit) {
                tried = self.still_failing(tried, &before);
            } else {
                tried.push(next);
            }
        }
    }

    /// Of the moves that failed on some earlier lanes, those that bear on no lane with a new route.
    fn still_failing(&self, mut tried: Vec<Move>, before: &[TautLane]) -> Vec<Move> {
        let is_new = |lane: &&TautLane| before.iter().all(|old| old.route != lane.route);
        let changed = self.moves_of(self.lanes.iter().filter(is_new));
        tried.retain(|it| !changed.contains(it));
        tried
    }

    /// A move for each obstacle that lanes bend round on one side, those that they bend round most first. Then those
    /// that take an end past a corner.
    fn moves_of<'l>(&self, lanes: impl Iterator<Item = &'l TautLane>) -> Vec<Move> {
        let mut wraps: FxHashMap<Move, f64> = FxHashMap::default();
        for lane in lanes {
            for &(vertex, turn) in lane.turns.iter().filter(|it| it.1.abs() > tolerance::SLIDE) {
                if let Some(obstacle) = self.tightener.triangulation.obstacle_at(vertex) {
                    *wraps.entry((obstacle, -turn.signum() as i32)).or_default() += turn.abs();
                }
            }
            for (end, by) in lane.ends().into_iter().zip([-1, 1]) {
                self.moves_past(lane, end, by).for_each(|it| _ = wraps.entry(it).or_default());
            }
        }
        let mut moves = Vec::from_iter(wraps);
        moves.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        if self.is_shuffled {
            moves.sort_by_key(|it| FxBuildHasher.hash_one(it.0));
        }
        moves.into_iter().map(|it| it.0).collect()
    }

    /// The moves that take an end where it cannot slide: past a convex vertex of its edge, or past a site nearby, which
    /// may end its rim or stand in front of it. `by` is the change of level that takes it backwards along the door.
    fn moves_past(&self, lane: &TautLane, end: End, by: i32) -> impl Iterator<Item = Move> {
        let Tightener { triangulation, rims, rim_of, width, .. } = self.tightener;
        let (mesh, rim) = (&triangulation.mesh, &rims[rim_of[&end.door]].edges);
        let ends = |first, last| [(mesh.origin(first), by), (mesh.target(last), -by)].into_iter();
        let corners =
            ends(end.door, end.door).filter(|it| triangulation.vertices[it.0] == Vertex::Convex);
        let near = ends(rim[0], rim[rim.len() - 1])
            .chain(self.beside(lane))
            .filter(move |it| mesh.points[it.0].distance(end.at) < NEAR * width);
        let sites = near.filter_map(|(vertex, by)| Some((triangulation.obstacle_at(vertex)?, by)));
        corners
            .map(|(vertex, by)| (Obstacle::Corner(vertex), by))
            .chain(sites.filter(|it| matches!(it.0, Obstacle::Site(_))))
    }

    /// The ends of the edges that a lane crosses, each with the change of level that takes it across the lane.
    pub(super) fn beside(&self, lane: &TautLane) -> impl Iterator<Item = (CornerId, i32)> {
        let mesh = &self.tightener.triangulation.mesh;
        lane.route.crossings.iter().flat_map(|&it| [(mesh.origin(it), -1), (mesh.target(it), 1)])
    }

    /// Makes a move across the lanes that it `concerns`, if the lanes then cost less than `limit`. Tells whether it did.
    pub(super) fn attempt(
        &mut self,
        (obstacle, by): Move,
        concerns: impl Fn(&Self, &TautLane) -> bool,
        limit: f64,
    ) -> bool {
        let triangulation = self.tightener.triangulation;
        let others = self.lanes.iter().filter(|lane| !concerns(self, lane));
        Sketch::of_routes(triangulation, self.lanes.iter().map(|lane| &lane.route))
            .changed_apart_from(
                |_| others.map(|lane| lane.route.clone()).collect(),
                |rest| Some(rest.raised(&triangulation.obstacle(obstacle), by)),
            )
            .is_some_and(|sketch| self.adopt(sketch, Some(obstacle), limit))
    }

    /// Takes the lanes of a sketch if they cost less than `limit`, after a repair in which the
    /// `fixed` obstacle stays. Tells whether it did.
    pub(super) fn adopt(
        &mut self,
        sketch: Sketch<'a>,
        fixed: Option<Obstacle>,
        limit: f64,
    ) -> bool {
        let (tightener, work) = (self.tightener, &mut self.work);
        let cost = self.costs.entry(FxBuildHasher.hash_one(sketch.counts())).or_insert(0.0);
        *work += tightener.triangulation.mesh.triangle_count();
        if *cost >= limit {
            return false;
        }
        self.pulls += 1;
        let ends: Vec<End> = self.lanes.iter().flat_map(TautLane::ends).collect();
        let tolls = |lanes: &[TautLane]| {
            tightener.tolls().of(tightener.triangulation, lanes.iter().map(|it| &it.route))
        };
        let lanes = tightener
            .repaired(sketch, Sites::Move(fixed), &ends, self.lanes.len(), work)
            .filter(|lanes| tolls(lanes) <= tolls(&self.lanes))
            .map(|lanes| tightener.with_rough_ends(lanes, limit, work));
        *cost = lanes.as_deref().map_or(f64::INFINITY, |it| tightener.cost(it));
        let Some(lanes) = lanes.filter(|_| *cost < limit) else { return false };
        (self.lanes, *cost) = (lanes, f64::INFINITY);
        true
    }
}
