//! The min cut of a solved [`Program`], from the program's dual.
//!
//! With `u_e` and `a_er` as in `constraints`, and `y_e` the number of times that arc `e` is used:
//!
//! ```text
//! minimise    Σ_e u_e y_e                        over y ≥ 0 and any μ
//! subject to  Σ y_e into i = Σ y_e out of i      for each site i
//!             Σ_e a_er y_e + μ ≥ 1               for each run r of sources
//!             Σ_e a_er y_e - μ ≥ 0               for each run r of sinks
//! ```
//!
//! `μ` is the multiplier of "what enters the floor leaves it". So `y` is a circulation that passes each
//! source's flow at least once more often than each sink's. Every path from a source to a sink crosses
//! it, so its gates are a cut. It is sought in whole numbers. Unrounded, it then carries just the flow.
//! With whole lanes it may carry more: the tightest loop can go round twice, which is no cut.

use std::collections::{BTreeMap, BTreeSet};

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::Step;
use super::constraints::ConstraintArc;
use super::program::{Program, optimum, summed};
use crate::geometry::tolerance;
use crate::scene::Role;

/// A generous cap on `y_e` and `|μ|`, since the solver's integers need bounds.
const MOST_PASSES: i32 = 64;

/// Among cuts that hold as many lanes the shortest is taken. A diagonal costs this many lanes, so length
/// outweighs a lane only in a cut that is 1,000 diagonals long.
const COST_OF_LENGTH: f64 = 1e-3;

/// The arcs of the cycles that these flows fill, or fill but for one lane. By complementary slackness an
/// unrounded min cut uses only full ones. Whole flows may leave a lane unused on a cycle that binds them, as
/// when it goes round twice and holds an odd number.
pub(super) fn tight_arcs(program: &Program<'_>, flows: &[f64]) -> BTreeSet<usize> {
    let constraints = &program.constraints;
    let slack = constraints.rule.width.unwrap_or(0.0)
        + tolerance::SNAP * constraints.component.bounds.diagonal();
    let is_tight = |cycle: &&Vec<usize>| {
        cycle.iter().map(|&arc| constraints.arcs[arc].cost(flows)).sum::<f64>() <= slack
    };
    program.cycles.iter().filter(is_tight).flatten().copied().collect()
}

/// The cheapest cut that can be made of these arcs, as gates in the direction of rising labels.
pub(super) fn cheapest(program: &Program<'_>, chosen: &BTreeSet<usize>) -> Option<Vec<Vec<Step>>> {
    let (component, arcs) = (program.constraints.component, &program.constraints.arcs);
    let arcs = arcs
        .iter()
        .enumerate()
        .filter(|(number, arc)| chosen.contains(number) || arc.steps.is_empty());
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let uses: Vec<_> = arcs
        .map(|(_, arc)| (arc, problem.add_integer_var(cost(program, arc), (0, MOST_PASSES))))
        .collect();

    // What enters the floor also leaves it, so passing every run's flow once counts for nothing.
    let shift = problem.add_integer_var(0.0, (-MOST_PASSES, MOST_PASSES));
    let mut passes: Vec<_> = component.runs.iter().map(|run| vec![(shift, run.sign())]).collect();
    let mut balances: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &(arc, used) in &uses {
        arc.coefficients.iter().for_each(|&(run, count)| passes[run].push((used, count)));
        for (node, sign) in arc.ends.into_iter().flatten().zip([-1, 1]) {
            balances.entry(node).or_default().push((used, sign));
        }
    }
    for (terms, run) in passes.into_iter().zip(&component.runs) {
        problem.add_constraint(
            summed(terms),
            ComparisonOp::Ge,
            f64::from(run.role == Role::Source),
        );
    }
    for terms in balances.into_values() {
        problem.add_constraint(summed(terms), ComparisonOp::Eq, 0.0);
    }
    let solution = optimum(&problem).ok()??;
    let used = uses
        .into_iter()
        .filter(|(arc, used)| !arc.steps.is_empty() && solution.var_value(*used) > 0.5);
    Some(in_order(used.map(|(arc, _)| arc).collect()))
}

fn cost(program: &Program<'_>, arc: &ConstraintArc) -> f64 {
    let length: f64 = arc.steps.iter().map(|step| step.length).sum();
    let tie_break = COST_OF_LENGTH * length / program.constraints.component.bounds.diagonal();
    arc.capacity / program.unit() + program.constraints.rule.width.map_or(0.0, |_| tie_break)
}

/// The gates, each chain from its start and each loop in one piece.
fn in_order(mut arcs: Vec<&ConstraintArc>) -> Vec<Vec<Step>> {
    let follows = |arc: &ConstraintArc, before: &ConstraintArc| {
        arc.ends.zip(before.ends).is_some_and(|(a, b)| a[0] == b[1])
    };
    let mut ordered: Vec<&ConstraintArc> = Vec::new();
    while !arcs.is_empty() {
        let next = ordered.last().and_then(|last| arcs.iter().position(|arc| follows(arc, last)));
        let start = || arcs.iter().position(|arc| !arcs.iter().any(|before| follows(arc, before)));
        ordered.push(arcs.remove(next.or_else(start).unwrap_or(0)));
    }
    ordered.into_iter().map(|arc| arc.steps.clone()).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{rect, room};
    use crate::{Door, Point, Scene};

    #[test]
    fn the_cut_round_a_zone_in_a_pen_is_the_loop_through_its_two_gaps() {
        // Two brackets face each other round the zone, 1.25 apart at the bottom and at the top.
        let bracket = |side: f64| {
            let points = [[0.625, 5.0], [5.0, 5.0], [5.0, -5.0], [0.625, -5.0]];
            points.map(|[x, y]| Point::new(10.0 + side * x, 10.0 + y)).to_vec()
        };
        let mut plan = room(20.0, 20.0);
        plan.sources = vec![Door::zone(rect(8.0, 8.0, 12.0, 12.0))];
        plan.walls = vec![bracket(1.0), bracket(-1.0)];
        let cut = Scene::new(&plan).unwrap().cut().unwrap();
        assert_eq!((cut.capacity, cut.cut.len()), (2.5, 2));
        assert!(
            cut.cut
                .iter()
                .flatten()
                .all(|p| (p.x - 10.0).abs() == 0.625 && (p.y - 10.0).abs() == 5.0)
        );
    }
}
