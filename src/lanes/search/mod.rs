//! The search for the doors and the routes that make the taut lanes shortest.
//!
//! The best routes are NP-hard to find. A min-cost `flow` through `slots` gives good ones, with their doors.
//! `descent` improves them, and `explorer` lets it start afresh nearby, by `perturb` and `divert`. The
//! budget is counted in triangles looked at and never in time, so a seed always gives the same lanes.
//!
//! It minimises `Tightener::cost`: the total length, plus a penalty for each lane that a door lacks. The budgets and
//! thresholds here and in the submodules were set by trial. More work gives shorter lanes, and none of them bears on
//! whether lanes are valid.

mod descent;
mod divert;
mod explorer;
mod flow;
mod network;
mod perturb;
mod serve;
mod slots;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use self::descent::Descent;
use self::explorer::Explorer;
use super::routes::{Coarse, Sites, Sketch, Work};
use super::taut::{TautLane, Tightener, total_length};
use crate::geometry::tolerance;

/// The work of one descent, in triangles looked at: between two straight doors, and with any others.
const WORK: usize = 400_000;
const WORK_AMONG_ZONES: usize = 1_200_000;

/// Each try looks at all triangles several times. So that a large floor is not left with a handful of tries, the work
/// among zones grows with the triangles, from the first number of them to the second. The second caps the time.
const TRIANGLES: [usize; 2] = [1_000, 4_000];

/// So many descents run side by side.
const DESCENTS: usize = 2;

/// Where there is a choice of doors, descents whose costs differ by more than this share have not
/// both found the best, and those that have not settled may agree by chance. They then get as much work again, for
/// at most so many rounds.
const AGREEMENT: f64 = 0.01;
const MOST_ROUNDS: usize = 4;

/// One search, for so many lanes in one component.
pub(super) struct RouteSearch<'t, 'a> {
    pub(super) tightener: &'t Tightener<'a>,
    pub(super) count: usize,
    pub(super) seed: u64,
}

/// The sets of lanes that a search goes on from.
pub(super) enum Starts {
    /// The best routes on coarse doors, which have room on the true ones. They need no further search.
    Searched(Vec<TautLane>),
    Fresh(Vec<Vec<TautLane>>),
}

impl RouteSearch<'_, '_> {
    /// Taut lanes on each set of routes that min-cost flows find. `budget` is for those after the first.
    fn flows(&self, budget: usize) -> Vec<Vec<TautLane>> {
        let tightener = self.tightener;
        let taut = |fit| {
            let work = &mut Work::default();
            let lanes = tightener.fitted(fit, work).ok().filter(|it| it.len() == self.count)?;
            Some(tightener.with_rough_ends(lanes, f64::INFINITY, work))
        };
        let fits = flow::routes(tightener, self.count, budget, self.seed);
        fits.into_par_iter().filter_map(taut).collect()
    }

    /// The lanes of one flow, after one descent. Shaping moves them on, and hides what a longer search gains.
    pub(super) fn descended(&self) -> Option<Vec<TautLane>> {
        let lanes = Descent::new(self.tightener, WORK).best_of(self.flows(0).iter());
        lanes.map(|it| self.tightener.with_best_ends(it, &mut Work::default()))
    }

    /// The best lanes of a search on coarse doors, if doors are curved and those lanes have room. Otherwise the lanes
    /// of the flows, after any that a repair makes of the coarse ones: it heeds no lengths, so they are only a start.
    pub(super) fn starts(&self) -> Starts {
        let (fine, width) = (self.tightener.triangulation, self.tightener.width);
        let Some(coarse) = Coarse::new(fine, width) else {
            return Starts::Fresh(self.flows(self.budget()));
        };
        let tightener =
            &Tightener::new(&coarse.triangulation, width).with_each(self.tightener.each);
        let search = RouteSearch { tightener, ..*self };
        let flows = search.flows(search.budget());
        let mut found = [search.improved(flows.clone()), flows].concat();
        found.sort_by(|a, b| tightener.cost(a).total_cmp(&tightener.cost(b)));
        let refined = |lanes: &Vec<TautLane>, sites| {
            let sketch = Sketch::of_routes(&coarse.triangulation, lanes.iter().map(|it| &it.route));
            let (sketch, work) = (coarse.refined(&sketch, fine), &mut Work::default());
            let lanes = self.tightener.repaired(sketch, sites, &[], self.count, work)?;
            Some(self.tightener.with_rough_ends(lanes, f64::INFINITY, work))
        };
        if let Some(best) = found.first().and_then(|it| refined(it, Sites::Stay)) {
            return Starts::Searched(best);
        }
        let repaired = found.iter().find_map(|it| refined(it, Sites::Move(None)));
        Starts::Fresh(repaired.into_iter().chain(self.flows(self.budget())).collect())
    }

    /// The shortest lanes that are found, which are no longer than those `given`.
    pub(super) fn shortest(
        &self,
        starts: Starts,
        given: Option<Vec<TautLane>>,
    ) -> Option<Vec<TautLane>> {
        let found = match starts {
            Starts::Searched(lanes) => [lanes].into_iter().chain(given).collect(),
            Starts::Fresh(sets) => self.improved(sets.into_iter().chain(given).collect()),
        };
        let best = self.tightener.cheapest(found)?;
        Some(self.tightener.with_best_ends(self.serving(best), &mut Work::default()))
    }

    /// The lanes, once no more can be taken to doors that lack some.
    fn serving(&self, lanes: Vec<TautLane>) -> Vec<TautLane> {
        let mut descent = Descent::new(self.tightener, self.budget());
        descent.lanes = lanes;
        let mut has_moved = false;
        while self.tightener.each > 0 && descent.serve_a_door() {
            has_moved = true;
        }
        if has_moved { self.improved(vec![descent.lanes]).swap_remove(0) } else { descent.lanes }
    }

    /// What each descent makes of some starts. The first takes the shortest first. The second takes them as they come.
    fn improved(&self, starts: Vec<Vec<TautLane>>) -> Vec<Vec<TautLane>> {
        let explorer = |number: usize| {
            let mut own = Vec::from_iter(starts.iter().map(|it| (self.tightener.cost(it), it)));
            if number == 0 {
                own.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            own.dedup_by(|a, b| (a.0 - b.0).abs() < tolerance::SLIDE * self.tightener.width);
            let mut descent = Descent::new(self.tightener, self.budget());
            descent.is_shuffled = number > 0;
            let best = descent.best_of(own.into_iter().map(|it| it.1))?;
            let mut random = ChaCha8Rng::seed_from_u64(self.seed);
            random.set_stream(number as u64);
            Some(Explorer::new(descent, best, random))
        };
        let mut explorers: Vec<_> = (0..DESCENTS).into_par_iter().filter_map(explorer).collect();
        let has_choice = self.tightener.has_choice_of_doors();
        for _ in 0..if has_choice { MOST_ROUNDS } else { 1 } {
            explorers.par_iter_mut().for_each(Explorer::explore);
            let costs = || explorers.iter().map(|it| self.tightener.cost(it.best()));
            let agrees = |it: &Explorer<'_, '_>| {
                costs().all(|cost| {
                    cost <= self.tightener.cost(it.best()) + AGREEMENT * total_length(it.best())
                })
            };
            if explorers.iter().all(|it| agrees(it) && it.is_settled()) {
                break;
            }
            explorers.iter_mut().for_each(|it| it.descent.budget += self.budget());
        }
        explorers.iter().map(|it| it.best().to_vec()).collect()
    }

    fn budget(&self) -> usize {
        let component = self.tightener.triangulation.component;
        if component.has_many_runs() || component.has_door_vertices() {
            let ([least, most], mesh) = (TRIANGLES, &self.tightener.triangulation.mesh);
            WORK_AMONG_ZONES / least * mesh.triangle_count().clamp(least, most)
        } else {
            WORK
        }
    }
}
