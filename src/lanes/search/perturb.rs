//! Random changes of the routes, which take a descent out of a local minimum.

use std::collections::BTreeSet;

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::descent::{Descent, Move};
use super::divert::diversions;

/// Where there is a choice of doors, this share of the changes takes lanes to others.
const DOOR_SHARE: f64 = 0.85;

/// The chance that a lane which is taken to another door leaves its route at the very start,
const AFRESH: f64 = 0.3;

/// and that one more lane then leaves that door.
const CHAIN: f64 = 0.6;

impl Descent<'_, '_> {
    /// Makes a random change, if it leaves room and the lanes then cost less than `limit`. Tells whether it did.
    pub(super) fn perturb(&mut self, random: &mut impl Rng, limit: f64) -> bool {
        let triangulation = self.tightener.triangulation;
        self.work += triangulation.mesh.triangle_count();
        if self.tightener.has_choice_of_doors() && random.random_bool(DOOR_SHARE) {
            self.change_doors(random, limit)
        } else {
            self.move_obstacle(random, limit)
        }
    }

    /// Moves an obstacle beside a lane across it.
    fn move_obstacle(&mut self, random: &mut impl Rng, limit: f64) -> bool {
        let triangulation = self.tightener.triangulation;
        let beside = self.lanes.choose(random).into_iter().flat_map(|it| self.beside(it));
        let moves: BTreeSet<Move> =
            beside.filter_map(|(it, by)| Some((triangulation.obstacle_at(it)?, by))).collect();
        moves.into_iter().choose(random).is_some_and(|(obstacle, by)| {
            let is_moved = |(it, own)| own == by && triangulation.obstacle_at(it) == Some(obstacle);
            self.attempt((obstacle, by), |own, lane| own.beside(lane).any(is_moved), limit)
        })
    }

    /// Takes one end of a lane to another door, a long lane's more often: to the nearest in half of the
    /// cases, to the next in a quarter, and so on. A full door takes a lane only if another leaves it, so
    /// that may follow (an ejection chain).
    fn change_doors(&mut self, random: &mut impl Rng, limit: f64) -> bool {
        let (tightener, is_backwards) = (self.tightener, random.random());
        let mut routes = self.routes(is_backwards);
        let mut candidates = Vec::from_iter(0..routes.len());
        while let Ok(&lane) =
            candidates.choose_weighted(random, |&it| self.lanes[it].length.powi(2))
        {
            let most = if random.random_bool(AFRESH) { 0 } else { routes[lane].crossings.len() };
            let others = diversions(tightener, &routes[lane], random.random_range(0..=most));
            let rank = random.random::<u32>().leading_zeros() as usize;
            let Some(other) = others.take(rank + 1).last() else { break };
            routes[lane] = other;
            let door = |lane: usize| tightener.rim_of[&routes[lane].to];
            let goes_on = random.random_bool(CHAIN);
            candidates = (0..routes.len())
                .filter(|&it| goes_on && it != lane && door(it) == door(lane))
                .collect();
        }
        self.adopt_routes(&routes, is_backwards, limit)
    }
}
