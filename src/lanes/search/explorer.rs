//! An iterated local search that keeps the local minima it has found, and perturbs the most promising.
//!
//! Better lanes are often two or three changes away, and the lanes between are longer. So the next minimum to be
//! perturbed is the one with the least
//!
//! ```text
//! cost + RETRY_PENALTY · mean · √tries
//! ```
//!
//! where `mean` is the mean length of the best lanes, and `tries` is how often that minimum has been perturbed.
//!
//! The constants were set by trial, on random scenes whose turned and mirrored forms ended furthest apart.

use rand_chacha::ChaCha8Rng;

use super::descent::Descent;
use crate::geometry::tolerance;
use crate::lanes::taut::{TautLane, total_length};

/// A minimum that is longer than the best by a third of a mean lane has its turn after some ten tries of the best.
const RETRY_PENALTY: f64 = 0.1;

/// Perturbed lanes are kept if they exceed the best by less than so many mean lanes,
const MOST_EXCESS: f64 = 3.0;

/// and a descent starts from them if by less than so many. Descents from others take most of the work, and seldom
/// end lower.
const MOST_EXCESS_TO_DESCEND: f64 = 0.3;

/// Minima whose costs differ by less than so many widths are taken to be one, with its ends in other places.
const ALIKE: f64 = 0.2;

/// The search ends when so many perturbations in a row have not helped: the first number for each inner ring, and
/// the second for each rim beyond two.
const PATIENCE: [usize; 2] = [2, 32];

/// A search has settled when so many in a row have not helped, for each rim beyond two.
const SETTLED: usize = 8;

/// A perturbation that only repeats an earlier one takes little work, and counts as this share of one.
const REPEAT: f64 = 0.2;

struct Minimum {
    lanes: Vec<TautLane>,
    cost: f64,
    tries: u32,
}

/// A descent, and the lanes that it has come to.
pub(super) struct Explorer<'t, 'a> {
    pub(super) descent: Descent<'t, 'a>,
    /// The best comes first.
    minima: Vec<Minimum>,
    random: ChaCha8Rng,
    /// How many perturbations in a row have not helped.
    fruitless: f64,
}

impl<'t, 'a> Explorer<'t, 'a> {
    pub(super) fn new(descent: Descent<'t, 'a>, lanes: Vec<TautLane>, random: ChaCha8Rng) -> Self {
        let cost = descent.tightener.cost(&lanes);
        Self { descent, minima: vec![Minimum { lanes, cost, tries: 0 }], random, fruitless: 0.0 }
    }

    pub(super) fn best(&self) -> &[TautLane] {
        &self.minima[0].lanes
    }

    /// Whether its best lanes have withstood enough perturbations for their agreement with another's to count. Between two
    /// runs of doors lanes keep their order, and agreement is enough.
    pub(super) fn is_settled(&self) -> bool {
        !self.descent.tightener.triangulation.component.has_many_runs()
            || self.fruitless >= (SETTLED * self.extra_rims()) as f64
    }

    fn extra_rims(&self) -> usize {
        self.descent.tightener.rims.len().saturating_sub(2)
    }

    /// Perturbs and descends, while that helps and the budget lasts.
    pub(super) fn explore(&mut self) {
        let tightener = self.descent.tightener;
        let patience = PATIENCE[0] * (tightener.triangulation.component.rings.len() - 1)
            + PATIENCE[1] * self.extra_rims();
        while !self.descent.is_spent() && self.fruitless < patience as f64 {
            let (least, pulls) = (self.minima[0].cost, self.descent.pulls);
            self.step();
            self.fruitless += if self.descent.pulls > pulls { 1.0 } else { REPEAT };
            if self.minima[0].cost < least - tolerance::SLIDE * tightener.width {
                (self.minima[0].tries, self.fruitless) = (0, 0.0);
            }
        }
    }

    /// Perturbs the most promising minimum.
    fn step(&mut self) {
        let Self { descent, minima, random, .. } = self;
        let Minimum { lanes: best, cost: least, .. } = &minima[0];
        let (least, mean) = (*least, total_length(best) / best.len() as f64);
        let rank = |it: &Minimum| it.cost + RETRY_PENALTY * mean * f64::from(it.tries).sqrt();
        let Some(start) = minima.iter_mut().min_by(|a, b| rank(a).total_cmp(&rank(b))) else {
            return;
        };
        start.tries += 1;
        descent.lanes.clone_from(&start.lanes);
        if descent.perturb(random, least + MOST_EXCESS * mean) {
            if descent.cost() < least + MOST_EXCESS_TO_DESCEND * mean {
                descent.descend(&start.lanes);
            }
            self.keep();
        }
    }

    /// Adds the descent's lanes to the minima, or lets them replace longer ones that are alike.
    fn keep(&mut self) {
        let (cost, lanes) = (self.descent.cost(), std::mem::take(&mut self.descent.lanes));
        let alike = ALIKE * self.descent.tightener.width;
        match self.minima.iter_mut().find(|it| (it.cost - cost).abs() < alike) {
            Some(old) if old.cost <= cost => {}
            Some(old) => (old.lanes, old.cost) = (lanes, cost),
            None => self.minima.push(Minimum { lanes, cost, tries: 0 }),
        }
        self.minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }
}
