//! The maximum flow between any number of doors, as a linear program.
//!
//! There is one unknown `f_r ≥ 0` for each run `r` of doors: the flow through it.
//!
//! ```text
//! maximise    Σ f_r over the sources + Σ_r w_r f_r
//! subject to  Σ f_r over the sources = Σ f_r over the sinks
//!             Σ_r a_cr f_r ≤ u_c       for each cycle c of gates
//! ```
//!
//! `u_c` and `a_cr` are the sums of the capacities and the coefficients of the cycle's arcs (see
//! `constraints`). The small weights `w_r` only choose among maximum flows. There are too many cycles
//! to list, so they are generated:
//!
//! 1. Maximise the flow under the cycles found so far.
//! 2. Seek labels for those flows on the gates found so far. A negative cycle joins the program.
//! 3. Let the engine propagate from those labels. A gate that undercuts one joins the gates.
//!
//! When the engine finds no such gate, the labels are those of a feasible flow map. The program
//! holds only true constraints, so that flow is a maximum. With whole lanes the unknowns are
//! integers, and the optimum is an upper bound on the number of lanes.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions, Variable};

use super::constraints::{Bound, Constraints, Cycle};
use super::{KnownGates, LabelRule, Labels, Propagate, Step};
use crate::geometry::tolerance;
use crate::scene::{Component, NodeId, Periods, Role};
use crate::{Error, Result, progress};

/// The component's diagonal in the solver's units, unless those are lanes. The solver's tolerances are
/// absolute, and must not be above ours: [`tolerance::CYCLE`] is then `1e-7` units, its default for a
/// constraint. With a smaller diagonal, a cycle that it takes as satisfied could be found negative again.
const DIAGONAL: f64 = 1e4;

/// `Σ |w_r|`, beside the weight of 1 on the sources' flow. The weights can make up for a unit of flow only
/// if some run's flow changes by 1,000 units. Much smaller ones would be lost in the solver's tolerance.
const TIE_BREAK: f64 = 1e-3;

/// Generous caps: sound engines need some tens of rounds, and some tens of programs for each unknown.
const MOST_ROUNDS: usize = 1000;
const MOST_PROGRAMS: usize = 100_000;

/// The nodes of branch and bound after which an integer program is given up. It is a cap on time: to
/// reach it is an error, never a worse answer.
const MOST_NODES: u64 = 20_000;

#[derive(Clone, Debug)]
pub(crate) struct Program<'a> {
    pub(super) constraints: Constraints<'a>,
    /// The cycles that bound the flows.
    pub(super) cycles: Vec<Cycle>,
    /// The node whose label is zero.
    pub(super) root: NodeId,
    wanted: Wanted,
}

/// Which whole lanes are sought.
#[derive(Clone, Debug)]
enum Wanted {
    Most,
    Exactly(usize),
    /// At most `count`, with the greatest sum of `min(lanes, each)` over the doors.
    Serving {
        count: usize,
        each: usize,
    },
}

/// A maximum flow.
pub(crate) struct Optimum<'a> {
    /// The flow through each run.
    pub(crate) flows: Vec<f64>,
    /// The greatest labels that give it.
    pub(crate) labels: Labels<'a>,
}

impl<'a> Program<'a> {
    /// The program, with the known gates. If there are none, the engine finds some that join every site to the root.
    pub(super) fn new(
        component: &'a Component,
        engine: &mut (impl Propagate + ?Sized),
        rule: LabelRule,
        known: &KnownGates,
    ) -> Result<Self> {
        let root = root(component);
        let constraints = Constraints::new(component, rule);
        let mut program = Self { constraints, cycles: Vec::new(), root, wanted: Wanted::Most };
        if !program.add_gates(known.within(component)) {
            let mut labels = Labels::new(component, rule, [(root, 0.0)]).recording(0.0);
            engine.propagate(&mut labels, None)?;
            program.add_gates(labels.take_violations());
        }
        Ok(program)
    }

    /// Tells whether any of the gates is new.
    pub(super) fn add_gates(&mut self, gates: Vec<Vec<Step>>) -> bool {
        gates.into_iter().fold(false, |is_new, gate| self.constraints.add_gate(gate) | is_new)
    }

    pub(super) fn solve(&mut self, engine: &mut (impl Propagate + ?Sized)) -> Result<Optimum<'a>> {
        self.optimum(engine)?.ok_or_else(unsettled)
    }

    /// Flows of exactly so many lanes, if there are any. The labels must be rounded.
    pub(crate) fn with_lanes(
        &mut self,
        engine: &mut (impl Propagate + ?Sized),
        count: usize,
    ) -> Result<Option<Optimum<'a>>> {
        self.wanted = Wanted::Exactly(count);
        self.optimum(engine)
    }

    /// The flows of at most so many lanes that come nearest to giving each door `each`. The labels must be
    /// rounded, and each run must have one door.
    pub(crate) fn serving(
        &mut self,
        engine: &mut (impl Propagate + ?Sized),
        count: usize,
        each: usize,
    ) -> Result<Vec<f64>> {
        self.wanted = Wanted::Serving { count, each };
        Ok(self.solve(engine)?.flows)
    }

    /// Whether the floor carries some flows, which may have either sign. If not, the cycles that they overfill are
    /// known from then on.
    pub(super) fn admits(
        &mut self,
        engine: &mut (impl Propagate + ?Sized),
        flows: &[f64],
    ) -> Result<bool> {
        if self.labels_for(engine, flows)?.is_some() {
            return Ok(true);
        }
        let cycles = self.constraints.labels(self.root, flows).err().unwrap_or_default();
        if self.add_cycles(&cycles) { Ok(false) } else { Err(unsettled()) }
    }

    /// The same program with more constraints.
    pub(crate) fn with_bounds(&self, bounds: &[Bound]) -> Self {
        let mut program = self.clone();
        bounds.iter().for_each(|bound| program.constraints.add_bound(bound));
        program
    }

    fn optimum(&mut self, engine: &mut (impl Propagate + ?Sized)) -> Result<Option<Optimum<'a>>> {
        for round in 0..MOST_ROUNDS {
            progress::step("adding gates to the program", round, 0);
            let Some((flows, values)) = self.best_on_known_gates()? else { return Ok(None) };
            if let Some(labels) = self.tested(engine, &flows, &values)? {
                return Ok(Some(Optimum { flows, labels }));
            }
        }
        Err(unsettled())
    }

    /// The greatest labels for some flows, or `None` if the gates that are found rule those out.
    /// For negated flows, they are the least labels, negated.
    pub(super) fn labels_for(
        &mut self,
        engine: &mut (impl Propagate + ?Sized),
        flows: &[f64],
    ) -> Result<Option<Labels<'a>>> {
        for _ in 0..MOST_ROUNDS {
            let Ok(values) = self.constraints.labels(self.root, flows) else { return Ok(None) };
            if let Some(labels) = self.tested(engine, flows, &values)? {
                return Ok(Some(labels));
            }
        }
        Err(unsettled())
    }

    /// Steps 1 and 2: the flows, and the nodes' labels.
    fn best_on_known_gates(&mut self) -> Result<Option<(Vec<f64>, Vec<f64>)>> {
        for _ in 0..MOST_PROGRAMS {
            let Some(flows) = self.best_flows()? else { return Ok(None) };
            match self.constraints.labels(self.root, &flows) {
                Ok(values) => return Ok(Some((flows, values))),
                Err(cycles) if self.add_cycles(&cycles) => {}
                Err(_) => break,
            }
        }
        Err(unsettled())
    }

    fn add_cycles(&mut self, cycles: &[Cycle]) -> bool {
        let before = self.cycles.len();
        for mut cycle in cycles.iter().cloned() {
            cycle.sort_unstable();
            if !self.cycles.contains(&cycle) {
                self.cycles.push(cycle);
            }
        }
        self.cycles.len() > before
    }

    /// Step 3: the labels, completed by the engine, unless it found new gates that undercut them.
    fn tested(
        &mut self,
        engine: &mut (impl Propagate + ?Sized),
        flows: &[f64],
        values: &[f64],
    ) -> Result<Option<Labels<'a>>> {
        let Constraints { component, rule, .. } = self.constraints;
        let periods = Periods::new(component, flows).scaled(rule.orientation.into());
        let mut labels =
            Labels::new(component, rule, component.node_ids().zip(values.iter().copied()));
        if !periods.is_empty() {
            // Were sites lowered, a negative cycle would lower all labels again and again.
            labels = labels.with_periods(periods).with_fixed(|node| component.nodes[node].is_site);
        }
        labels =
            labels.recording(tolerance::VIOLATION * component.bounds.diagonal() + rule.precision);
        engine.propagate(&mut labels, None)?;
        let is_undercut = self.add_gates(labels.take_violations());
        Ok((!is_undercut).then_some(labels))
    }

    /// The length that is one of the solver's units.
    pub(super) fn unit(&self) -> f64 {
        self.constraints
            .rule
            .width
            .unwrap_or(self.constraints.component.bounds.diagonal() / DIAGONAL)
    }

    /// Step 1. `None` if the lanes that are wanted do not fit.
    fn best_flows(&self) -> Result<Option<Vec<f64>>> {
        let Constraints { component, rule, .. } = self.constraints;
        let is_whole = rule.width.is_some();
        let (mut problem, flows) = self.problem(&tie_break(component, rule.orientation), is_whole);
        if is_whole {
            let sources =
                flows.iter().zip(&component.runs).filter(|(_, run)| run.role == Role::Source);
            let total: Vec<_> = sources.map(|(&flow, _)| (flow, 1.0)).collect();
            match &self.wanted {
                Wanted::Most => {
                    problem.add_constraint(total, ComparisonOp::Le, self.most_whole_lanes()?)
                }
                &Wanted::Serving { count, each } => {
                    problem.add_constraint(
                        total,
                        ComparisonOp::Le,
                        self.most_whole_lanes()?.min(count as f64),
                    );
                    add_demands(&mut problem, component, &flows, count, each);
                }
                &Wanted::Exactly(count) => {
                    problem.add_constraint(total, ComparisonOp::Eq, count as f64)
                }
            }
        }
        let Some(solution) = optimum(&problem)? else { return Ok(None) };
        let values = flows.iter().map(|&flow| solution.var_value(flow).max(0.0));
        let whole = |value: f64| if is_whole { value.round() } else { value };
        Ok(Some(values.map(|value| whole(value) * self.unit()).collect()))
    }

    /// The linear relaxation's optimum, rounded down: a Gomory cut. Without it, branch and bound
    /// would try every way to share a last half lane among the doors.
    fn most_whole_lanes(&self) -> Result<f64> {
        let (problem, _) = self.problem(&vec![0.0; self.constraints.component.runs.len()], false);
        let relaxed = optimum(&problem)?.ok_or_else(unsettled)?;
        Ok((relaxed.objective() + tolerance::RELAXATION).floor())
    }

    /// The program, and its unknowns. `weights` are added to those that count the sources' flow.
    fn problem(&self, weights: &[f64], is_whole: bool) -> (Problem, Vec<Variable>) {
        let (Constraints { component, rule, .. }, unit) = (&self.constraints, self.unit());
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let mut flows: Vec<Variable> = Vec::new();
        for (run, weight) in component.runs.iter().zip(weights) {
            let weight = weight + f64::from(run.role == Role::Source);
            // More than the run can pass, so that every bound that binds is the engine's finding.
            // An engine that reads pixels sees the excess only if that is several of them.
            let most = 2.0
                * run.edges.iter().map(|&edge| component.edge(edge).length()).sum::<f64>()
                / unit
                + 1.0;
            flows.push(if is_whole {
                problem.add_integer_var(weight, (0, most as i32))
            } else {
                problem.add_var(weight, (0.0, most))
            });
        }
        let balance =
            flows.iter().zip(&component.runs).map(|(&flow, run)| (flow, f64::from(run.sign())));
        problem.add_constraint(balance.collect::<Vec<_>>(), ComparisonOp::Eq, 0.0);
        for cycle in &self.cycles {
            let arcs = || cycle.iter().map(|&arc| &self.constraints.arcs[arc]);
            let terms =
                arcs().flat_map(|arc| &arc.coefficients).map(|&(run, count)| (flows[run], count));
            let capacity = arcs().map(|arc| arc.capacity).sum::<f64>() / unit;
            let capacity = if rule.width.is_some() { capacity.round() } else { capacity };
            problem.add_constraint(summed(terms), ComparisonOp::Le, capacity);
        }
        (problem, flows)
    }
}

/// The terms with each variable named once, as the solver wants them.
pub(super) fn summed(terms: impl IntoIterator<Item = (Variable, i32)>) -> Vec<(Variable, f64)> {
    let mut sums = BTreeMap::new();
    for (variable, count) in terms {
        *sums.entry(variable).or_insert(0) += count;
    }
    sums.into_iter()
        .filter(|term| term.1 != 0)
        .map(|(variable, count)| (variable, count.into()))
        .collect()
}

/// Adds `min(lanes, each)` of each door to the objective, as an unknown that is at most both. Its weight
/// `2 (count + 1)` is above the rest of the objective, which is at most `(1 + TIE_BREAK) count`.
fn add_demands(
    problem: &mut Problem,
    component: &Component,
    flows: &[Variable],
    count: usize,
    each: usize,
) {
    let mut doors = BTreeMap::<_, Vec<_>>::new();
    for (run, &flow) in flows.iter().enumerate() {
        doors.entry(component.door_of(run)).or_default().push((flow, -1.0));
    }
    for mut terms in doors.into_values() {
        terms.push((problem.add_var(2.0 * (count + 1) as f64, (0.0, each as f64)), 1.0));
        problem.add_constraint(terms, ComparisonOp::Le, 0.0);
    }
}

/// The best solution, or `None` if there is no solution. Fails unless the solver has proved either.
pub(crate) fn optimum(problem: &Problem) -> Result<Option<microlp::Solution>> {
    optimum_within(problem, SolveOptions::default().tolerances.feasibility)
}

/// The same, with constraints that are missed by at most `feasibility`.
pub(super) fn optimum_within(
    problem: &Problem,
    feasibility: f64,
) -> Result<Option<microlp::Solution>> {
    let mut options = SolveOptions::default();
    (options.node_limit, options.tolerances.feasibility) = (Some(MOST_NODES), feasibility);
    let solution = match problem.solve_with(options) {
        Err(microlp::Error::Infeasible) => return Ok(None),
        outcome => outcome.ok().and_then(|outcome| outcome.into_solution().ok()),
    };
    let is_best = |it: &microlp::Solution| it.status() == microlp::SolutionStatus::Optimal;
    solution.filter(is_best).map(Some).ok_or_else(unsettled)
}

pub(super) fn unsettled() -> Error {
    Error::Unverified(
        "the flows through the doors do not settle on the gates that the engine finds".into(),
    )
}

/// The first low wall, or with branch cuts the first corner of the first inner ring.
fn root(component: &Component) -> NodeId {
    match component.cuts.rings.iter().min() {
        Some(&ring) => component.corners[component.rings[ring].start].node,
        None => component.walls().next().unwrap_or(NodeId::new(0)),
    }
}

/// Small weights for the runs' flows that make the optimum unique, so that every engine draws the
/// same map. They favour high labels on the walls, measured from the first wall of their ring.
///
/// Past run `r` the label changes by `-orientation · sign_r · f_r`. So to weigh the label after each run `k`
/// by a generic `g_k` is to give `f_r` the weight `-orientation · sign_r · Σ g_k`, over the runs `k ≥ r` of
/// its ring. A ring's first run comes before its first wall, and has `orientation · g_r`.
fn tie_break(component: &Component, orientation: i32) -> Vec<f64> {
    let runs = &component.runs;
    // No sum of some of these numbers equals a sum of others.
    let generic = |run: usize| 1.5 + 0.5 * (((run + 1) * (run + 1)) as f64).sin();
    let weight = |run: usize| {
        if run == 0 || runs[run - 1].ring != runs[run].ring {
            return generic(run);
        }
        let later = (run..runs.len()).take_while(|&later| runs[later].ring == runs[run].ring);
        -f64::from(runs[run].sign()) * later.map(generic).sum::<f64>()
    };
    let weights: Vec<f64> = (0..runs.len()).map(weight).collect();
    let scale =
        f64::from(orientation) * TIE_BREAK / weights.iter().map(|weight| weight.abs()).sum::<f64>();
    weights.into_iter().map(|weight| weight * scale).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::reference::Reference;
    use crate::testing::{assert_near, component, rect, room};

    #[test]
    fn a_room_four_wide_carries_eight_lanes_of_half_a_unit_and_not_nine() {
        let room = component(&room(8.0, 4.0));
        let (mut engine, rule) = (Reference::new(&room), LabelRule::new(Some(0.5), 0.0));
        let mut program = Program::new(&room, &mut engine, rule, &Default::default()).unwrap();
        let mut flows = |count| program.with_lanes(&mut engine, count).unwrap().map(|it| it.flows);
        assert_eq!([flows(8), flows(9)], [Some(vec![4.0, 4.0]), None]);
    }

    #[test]
    fn the_weights_that_break_ties_are_small_and_turn_with_the_orientation() {
        let floor = component(&room(8.0, 4.0).with_source(Door::zone(rect(3.0, 1.0, 4.0, 2.0))));
        let [forwards, backwards] = [1, -1].map(|orientation| tie_break(&floor, orientation));
        assert_near(forwards.iter().map(|it| it.abs()).sum(), TIE_BREAK, 1e-15);
        assert_eq!(backwards, Vec::from_iter(forwards.iter().map(|it| -it)));
    }
}
