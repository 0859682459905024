//! A sparse, convex quadratic program with exact penalties in place of hard constraints.
//!
//! ```text
//! minimise  c·x + ½ x·Qx + Σ_k p_k max(0, -(v_k + a_k·x)),    Q = Σ q qᵀ
//! ```
//!
//! Here `c` is `costs`, the `q` are `squares`, and constraint `k` has the form `a`, the value `v` and the penalty
//! weight, or *price*, `p`. No `x` is infeasible, and the optimum keeps every constraint whose multiplier is below
//! its price. With a slack `s`, a shortfall `u` and a multiplier `y` for each, it is the limit as `μ → 0` of
//!
//! ```text
//! c + Qx = Σ y a,    v + a·x = s - u,    s y = μ,    u (p - y) = μ
//! ```
//!
//! The method is Mehrotra's predictor and corrector ("On the implementation of a primal-dual interior point method",
//! 1992).
//!
//! It is written here because a general solver must be given an unknown and a second row for each price. `clarabel`
//! 0.11 then finds the same optimum in about ten times as long.
//!
//! Invariant: `s > 0`, `u > 0` and `0 < y < p`.

mod cholesky;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use self::cholesky::Cholesky;

/// A search that is not accurate after so many steps has failed. Most take 10 to 20, and the longest that was seen 45.
const MOST_STEPS: usize = 100;

/// Every product of a variable and its multiplier starts at this many times the scale. It is about the price of a
/// margin, which the multipliers must rise to. With 1 a search takes half as many steps again.
const FIRST_PRODUCT: f64 = 10.0;

/// The share of the way to the nearest bound that a step may go. It is the customary value: at 1 the invariant would
/// fail.
const TO_BOUND: f64 = 0.99;

/// A linear form in at most three unknowns. Terms that are not needed have a factor of zero.
pub(super) type Form = [(usize, f64); 3];

/// The demand that `value + form · x` is not negative.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub(super) form: Form,
    pub(super) value: f64,
    pub(super) price: f64,
}

/// The program of the module's header.
pub(super) struct QuadraticProgram {
    /// The cost of each unknown.
    pub(super) costs: Vec<f64>,
    pub(super) squares: Vec<Form>,
    pub(super) constraints: Vec<Constraint>,
}

impl QuadraticProgram {
    /// The program of some of the unknowns, given in order. The others stay at zero.
    pub(super) fn restricted(&self, unknowns: &[usize]) -> Self {
        let mut numbers = vec![None; self.costs.len()];
        unknowns.iter().enumerate().for_each(|(number, &unknown)| numbers[unknown] = Some(number));
        let renumbered =
            |form: &Form| {
                let any = form.iter().find_map(|&(unknown, _)| numbers[unknown])?;
                Some(form.map(|(unknown, factor)| {
                    numbers[unknown].map_or((any, 0.0), |it| (it, factor))
                }))
            };
        let constraints = self.constraints.iter();
        Self {
            costs: unknowns.iter().map(|&unknown| self.costs[unknown]).collect(),
            squares: self.squares.iter().filter_map(renumbered).collect(),
            constraints: constraints
                .filter_map(|it| Some(Constraint { form: renumbered(&it.form)?, ..*it }))
                .collect(),
        }
    }

    /// The unknowns, which are expected to be about `scale` in size. The search ends when the mean
    /// product of a slack and its multiplier is `accuracy · scale`. `None` if it never is.
    ///
    /// Parts that share no form are solved apart, so that each takes its own steps, and all cores work.
    pub(super) fn solve(&self, scale: f64, accuracy: f64) -> Option<Vec<f64>> {
        let (parts, mut x) = (self.parts(), vec![0.0; self.costs.len()]);
        let solve = |part: &Vec<usize>| self.restricted(part).solve_whole(scale, accuracy);
        let solutions: Option<Vec<_>> = parts.par_iter().map(solve).collect();
        for (&unknown, value) in parts.iter().flatten().zip(solutions?.into_iter().flatten()) {
            x[unknown] = value;
        }
        Some(x)
    }

    fn forms(&self) -> impl Iterator<Item = &Form> {
        self.squares.iter().chain(self.constraints.iter().map(|it| &it.form))
    }

    /// The unknowns of each connected component, in order.
    fn parts(&self) -> Vec<Vec<usize>> {
        let (mut sets, mut parts) =
            (UnionFind::new(self.costs.len()), vec![Vec::new(); self.costs.len()]);
        for &[(i, _), (j, _), (k, _)] in self.forms() {
            sets.union(i, j);
            sets.union(i, k);
        }
        (0..parts.len()).for_each(|unknown| parts[sets.find_mut(unknown)].push(unknown));
        parts.retain(|part| !part.is_empty());
        parts
    }

    fn solve_whole(&self, scale: f64, accuracy: f64) -> Option<Vec<f64>> {
        let mut search = InteriorPoint::new(self, scale);
        // The share of the start's residuals that is left.
        let mut residual = 1.0;
        for _ in 0..MOST_STEPS {
            crate::cancel::check();
            let gap = search.gap_after(0.0, 0.0);
            if gap <= accuracy * scale && residual <= accuracy {
                return Some(search.matrix.order.iter().map(|&index| search.x[index]).collect());
            }
            // The gap that a step aims at stops below the one that is accepted, so that the search ends.
            residual *= 1.0 - search.step(gap, accuracy * scale / 4.0);
        }
        None
    }
}

/// A form with its unknowns in the matrix's order, and the entries that its square adds to.
struct IndexedForm {
    unknowns: [u32; 3],
    factors: [f64; 3],
    entries: [u32; 6],
}

impl IndexedForm {
    fn new(form: &Form, matrix: &Cholesky) -> Self {
        let [i, j, k] = form.map(|(unknown, _)| matrix.order[unknown]);
        Self {
            unknowns: [i as u32, j as u32, k as u32],
            factors: form.map(|(_, factor)| factor),
            entries: [(i, i), (j, j), (k, k), (i, j), (i, k), (j, k)]
                .map(|(row, column)| matrix.entry(row, column) as u32),
        }
    }

    #[inline(always)]
    fn dot(&self, x: &[f64]) -> f64 {
        let ([i, j, k], [a, b, c]) = (self.unknowns, self.factors);
        a * x[i as usize] + b * x[j as usize] + c * x[k as usize]
    }

    #[inline(always)]
    fn add_to(&self, vector: &mut [f64], weight: f64) {
        let ([i, j, k], [a, b, c]) = (self.unknowns, self.factors);
        vector[i as usize] += weight * a;
        vector[j as usize] += weight * b;
        vector[k as usize] += weight * c;
    }

    #[inline(always)]
    fn add_square_to(&self, entries: &mut [f64], weight: f64) {
        let ([aa, bb, cc, ab, ac, bc], [a, b, c]) = (self.entries, self.factors);
        entries[aa as usize] += weight * a * a;
        entries[bb as usize] += weight * b * b;
        entries[cc as usize] += weight * c * c;
        entries[ab as usize] += weight * a * b;
        entries[ac as usize] += weight * a * c;
        entries[bc as usize] += weight * b * c;
    }
}

/// One constraint's own variables, or a change of them. At the solution,
/// `value + form · x = slack - shortfall`.
#[derive(Clone, Copy, Default)]
struct Variables {
    slack: f64,
    shortfall: f64,
    multiplier: f64,
}

struct ConstraintState {
    form: IndexedForm,
    value: f64,
    price: f64,
    now: Variables,
    /// The Newton step that was found last.
    change: Variables,
    /// `1 / y` and `1 / (p - y)`.
    inverses: [f64; 2],
    /// `d = 1 / (s / y + u / (p - y))`: how fast the multiplier falls as `a·x` rises.
    stiffness: f64,
}

/// The state of the interior point method.
struct InteriorPoint {
    matrix: Cholesky,
    costs: Vec<f64>,
    squares: Vec<IndexedForm>,
    rows: Vec<ConstraintState>,
    x: Vec<f64>,
}

impl InteriorPoint {
    fn new(program: &QuadraticProgram, scale: f64) -> Self {
        let count = program.costs.len();
        let mut neighbours = vec![Vec::new(); count];
        for form in program.forms() {
            let [i, j, k] = form.map(|(unknown, _)| unknown);
            for (a, b) in [(i, j), (i, k), (j, k)].into_iter().filter(|(a, b)| a != b) {
                neighbours[a].push(b as u32);
                neighbours[b].push(a as u32);
            }
        }
        let matrix = Cholesky::new(neighbours);
        let mut costs = vec![0.0; count];
        matrix.order.iter().zip(&program.costs).for_each(|(&index, &cost)| costs[index] = cost);
        let rows = program.constraints.iter().map(|&Constraint { ref form, value, price }| {
            let product = FIRST_PRODUCT * scale;
            // The start is interior: any positive slack will do, and any multiplier below the price.
            let slack = value.max(scale / 4.0);
            let multiplier = (product / slack).min(price / 2.0);
            ConstraintState {
                form: IndexedForm::new(form, &matrix),
                value,
                price,
                now: Variables { slack, shortfall: product / (price - multiplier), multiplier },
                change: Variables::default(),
                inverses: [0.0; 2],
                stiffness: 0.0,
            }
        });
        let squares = program.squares.iter().map(|form| IndexedForm::new(form, &matrix)).collect();
        Self { rows: rows.collect(), squares, costs, x: vec![0.0; count], matrix }
    }

    /// One predictor and corrector. The predictor aims at `μ = 0` and would reach the mean product `gap'`. The
    /// corrector aims at `μ = max(gap · min(gap' / gap, 1)³, least)`. Returns the share of a whole step that it
    /// took.
    fn step(&mut self, gap: f64, least: f64) -> f64 {
        self.factor();
        let (_, primal, dual) = self.newton(0.0);
        let centring = (self.gap_after(primal, dual) / gap).powi(3).min(1.0);
        let (change, primal, dual) = self.newton((centring * gap).max(least));
        self.x.iter_mut().zip(change).for_each(|(x, change)| *x += primal * change);
        for ConstraintState { now, change, .. } in &mut self.rows {
            now.slack += primal * change.slack;
            now.shortfall += primal * change.shortfall;
            now.multiplier += dual * change.multiplier;
        }
        primal.min(dual)
    }

    /// Factors `Q + Σ d a aᵀ`, which predictor and corrector share.
    fn factor(&mut self) {
        let entries = &mut self.matrix.entries[..];
        entries.fill(0.0);
        self.squares.iter().for_each(|square| square.add_square_to(entries, 1.0));
        for row in &mut self.rows {
            let Variables { slack, shortfall, multiplier } = row.now;
            row.inverses = [1.0 / multiplier, 1.0 / (row.price - multiplier)];
            row.stiffness = 1.0 / (slack * row.inverses[0] + shortfall * row.inverses[1]);
            row.change = Variables::default();
            row.form.add_square_to(entries, row.stiffness);
        }
        self.matrix.factor();
    }

    /// The Newton step towards `μ = target`. Primes mark the predictor's step, and are zero in the predictor.
    ///
    /// ```text
    /// S = (μ - Δs' Δy') / y                U = (μ + Δu' Δy') / (p - y)
    /// (Q + Σ d a aᵀ) Δx = -c - Qx + Σ (y + d (S - U - v - a·x)) a
    /// Δy = d (S - U - v - a·(x + Δx))
    /// Δs = S - s (1 + Δy / y)              Δu = U - u (1 - Δy / (p - y))
    /// ```
    ///
    /// Returns `Δx`, and the shares of the primal and the dual step that keep the invariant.
    fn newton(&mut self, target: f64) -> (Vec<f64>, f64, f64) {
        let mut step: Vec<f64> = self.costs.iter().map(|cost| -cost).collect();
        let (x, load) = (&self.x[..], &mut step[..]);
        self.squares.iter().for_each(|square| square.add_to(load, -square.dot(x)));
        for ConstraintState { form, value, now, change, inverses, stiffness, .. } in &mut self.rows
        {
            // `S`, `U`, and what `Δy` would be with `Δx = 0`.
            let slack = (target - change.slack * change.multiplier) * inverses[0];
            let shortfall = (target + change.shortfall * change.multiplier) * inverses[1];
            let multiplier = *stiffness * (slack - shortfall - *value - form.dot(x));
            *change = Variables { slack, shortfall, multiplier };
            form.add_to(load, now.multiplier + multiplier);
        }
        self.matrix.solve(load);
        // The largest shares of their distances from a bound that the variables would use up.
        let (mut primal, mut dual) = (TO_BOUND, TO_BOUND);
        for ConstraintState { form, now, change, inverses, stiffness, .. } in &mut self.rows {
            change.multiplier -= *stiffness * form.dot(load);
            let (rise, fall) = (change.multiplier * inverses[0], change.multiplier * inverses[1]);
            change.slack -= now.slack * (1.0 + rise);
            change.shortfall -= now.shortfall * (1.0 - fall);
            primal = primal.max(-change.slack / now.slack).max(-change.shortfall / now.shortfall);
            dual = dual.max(-rise).max(fall);
        }
        (step, TO_BOUND / primal, TO_BOUND / dual)
    }

    /// The mean of all `s y` and `u (p - y)`, after these shares of the last step.
    fn gap_after(&self, primal: f64, dual: f64) -> f64 {
        let mut sum = 0.0;
        for ConstraintState { price, now, change, .. } in &self.rows {
            let multiplier = now.multiplier + dual * change.multiplier;
            sum += (now.slack + primal * change.slack) * multiplier
                + (now.shortfall + primal * change.shortfall) * (price - multiplier);
        }
        sum / (2 * self.rows.len()).max(1) as f64
    }
}

/// The form of one unknown.
pub(super) fn single(unknown: usize, factor: f64) -> Form {
    [(unknown, factor), (unknown, 0.0), (unknown, 0.0)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_constraint_holds_until_it_would_cost_more_than_its_price() {
        // The least of x² / 2 with x >= 3 has a multiplier of 3.
        for (price, expected) in [(10.0, 3.0), (2.0, 2.0)] {
            let constraints = vec![Constraint { form: single(0, 1.0), value: -3.0, price }];
            let program =
                QuadraticProgram { costs: vec![0.0], squares: vec![single(0, 1.0)], constraints };
            assert_near(program.solve(1.0, 1e-9).unwrap()[0], expected, 1e-7);
        }
    }
}
