//! Demands on doors: the [`Program`]s of several components, joined at the doors that they share.
//!
//! There is one unknown `f_r` for each run `r` of a single door: the flow that enters the floor there. Each
//! component has `Σ f_r = 0`, and each cycle of gates `c` has `Σ a_cr f_r ≤ u_c`, where `u_c` is its capacity and
//! `a_cr` counts how often it goes round the run. At an exit `f_r ≤ 0`. At a room `f_r` may have either sign, so flow
//! can pass through a room, and only the sum over its runs is asked for. Cycles are generated as in the program of
//! one component.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::program::{Program, optimum, optimum_within, summed, unsettled};
use super::{CutGate, LabelRule, Propagate, Step};
use crate::Result;
use crate::geometry::tolerance;
use crate::scene::Component;

/// A generous cap on the rounds in which cycles are added. Tens are usual.
const MOST_ROUNDS: usize = 10_000;

/// The flow that enters by one door, as a sum of unknowns.
pub(crate) type Terms = Vec<(Variable, f64)>;

/// Demands `flow = rate · unknown`.
pub(crate) fn equate(problem: &mut Problem, flow: &Terms, rate: f64, unknown: Variable) {
    problem.add_constraint([&flow[..], &[(unknown, -rate)]].concat(), ComparisonOp::Eq, 0.0);
}

/// The true course and capacity of a gate. The capacity may be less than its length, but not more.
pub(crate) type Measure<'a> = Box<dyn Fn(&[Step]) -> CutGate + 'a>;

/// `Σ a_cr f_r ≤ u_c` for one cycle.
struct Inequality {
    coefficients: Vec<(usize, i32)>,
    gates: Vec<CutGate>,
}

impl Inequality {
    fn capacity(&self) -> f64 {
        self.gates.iter().map(|gate| gate.capacity).sum()
    }
}

/// One component, with a run for each door.
pub(crate) struct DemandPart<'a> {
    program: Program<'a>,
    engine: Box<dyn Propagate + 'a>,
    measure: Measure<'a>,
    /// For each run, the number of its door.
    doors: &'a [usize],
    inequalities: Vec<Inequality>,
}

impl<'a> DemandPart<'a> {
    /// All runs of the component must be sources.
    pub(crate) fn new(
        component: &'a Component,
        doors: &'a [usize],
        mut engine: Box<dyn Propagate + 'a>,
        measure: Measure<'a>,
    ) -> Result<Self> {
        let program =
            Program::new(component, &mut *engine, LabelRule::new(None, 0.0), &Default::default())?;
        Ok(Self { program, engine, measure, doors, inequalities: Vec::new() })
    }

    /// Whether the floor carries some flows. If not, it gains inequalities that rule them out.
    fn admits(&mut self, flows: &[f64]) -> Result<bool> {
        let admits = self.program.admits(&mut *self.engine, flows)?;
        for cycle in &self.program.cycles[self.inequalities.len()..] {
            let arcs = cycle.iter().map(|&arc| &self.program.constraints.arcs[arc]);
            self.inequalities.push(Inequality {
                coefficients: arcs.clone().flat_map(|arc| arc.coefficients.clone()).collect(),
                gates: arcs
                    .filter(|arc| !arc.steps.is_empty())
                    .map(|arc| (self.measure)(&arc.steps))
                    .collect(),
            });
        }
        Ok(admits)
    }
}

/// The doors up to `rooms` are rooms, and the rest are exits. Flows are lengths.
pub(crate) struct Demands<'a> {
    pub(crate) parts: Vec<DemandPart<'a>>,
    pub(crate) rooms: usize,
    pub(crate) doors: usize,
    /// More than any run can pass.
    pub(crate) most: f64,
}

/// Some rooms, and the gates that all of their flow must pass.
#[derive(Default)]
pub(crate) struct BindingCut {
    pub(crate) rooms: Vec<usize>,
    pub(crate) gates: Vec<CutGate>,
}

impl Demands<'_> {
    /// The greatest value of an objective, and the flow that then enters by each door. `aim` is given each door's
    /// flow, and adds the objective's unknowns and the demands.
    pub(crate) fn maximum(
        &mut self,
        aim: impl Fn(&mut Problem, &[Terms]),
    ) -> Result<(f64, Vec<f64>)> {
        for _ in 0..MOST_ROUNDS {
            let (mut problem, runs, doors) = self.problem();
            aim(&mut problem, &doors);
            let solution =
                optimum_within(&problem, tolerance::FEASIBILITY)?.ok_or_else(unsettled)?;
            let mut is_feasible = true;
            for (part, runs) in self.parts.iter_mut().zip(runs) {
                let flows =
                    runs.iter().map(|&it| (1.0 - tolerance::DEMAND) * solution.var_value(it));
                is_feasible &= part.admits(&Vec::from_iter(flows))?;
            }
            if is_feasible {
                let flow = |terms: &Terms| terms.iter().map(|it| solution.var_value(it.0)).sum();
                return Ok((solution.objective(), doors.iter().map(flow).collect()));
            }
        }
        Err(unsettled())
    }

    /// The constraints that are known, each part's unknowns, and each door's flow.
    fn problem(&self) -> (Problem, Vec<Vec<Variable>>, Vec<Terms>) {
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        // A door that no component has passes nothing.
        let mut doors =
            Vec::from_iter((0..self.doors).map(|_| vec![(problem.add_var(0.0, (0.0, 0.0)), 1.0)]));
        let unknowns = |part: &DemandPart<'_>| {
            let bounds =
                |door: usize| (-self.most, if door < self.rooms { self.most } else { 0.0 });
            let runs =
                Vec::from_iter(part.doors.iter().map(|&door| problem.add_var(0.0, bounds(door))));
            part.doors.iter().zip(&runs).for_each(|(&door, &run)| doors[door].push((run, 1.0)));
            problem.add_constraint(summed(runs.iter().map(|&run| (run, 1))), ComparisonOp::Eq, 0.0);
            for cycle in &part.inequalities {
                let terms =
                    summed(cycle.coefficients.iter().map(|&(run, count)| (runs[run], count)));
                problem.add_constraint(terms, ComparisonOp::Le, cycle.capacity());
            }
            runs
        };
        let runs = self.parts.iter().map(unknowns).collect();
        (problem, runs, doors)
    }

    /// The greatest `t` at which each room `i` can send `shares[i] · t`: a maximum concurrent flow.
    pub(crate) fn concurrent_flow(&mut self, shares: &[f64]) -> Result<f64> {
        let aim = |problem: &mut Problem, doors: &[Terms]| {
            let total = problem.add_var(1.0, (0.0, f64::INFINITY));
            for (flow, share) in doors.iter().zip(shares) {
                equate(problem, flow, *share, total);
            }
        };
        Ok(self.maximum(aim)?.0)
    }

    /// The cuts that bind a concurrent flow `t` which has just been found. Several may, each with rooms of its own.
    pub(crate) fn binding_cut(&self, shares: &[f64], flow: f64) -> Result<BindingCut> {
        let mut all = BindingCut::default();
        while let Some((_, cut)) =
            self.dual(shares, &all.rooms)?.filter(|it| it.0 <= (1.0 + tolerance::FIT) * flow)
        {
            all.rooms.extend(cut.rooms);
            all.gates.extend(cut.gates);
        }
        Ok(all)
    }

    /// The dual of the concurrent flow, without the `known` rooms:
    ///
    /// ```text
    /// minimise    Σ_c u_c y_c               over y, π ≥ 0 and any μ
    /// subject to  Σ_i shares_i π_i = 1
    ///             Σ_c a_cr y_c + μ = π_i    for each run r of room i
    ///             Σ_c a_cr y_c + μ ≤ 0      for each run r of an exit
    /// ```
    ///
    /// Each component has its own `μ`. The cut is the cycles with `y > 0`, and its rooms are those with `π > 0`.
    fn dual(&self, shares: &[f64], known: &[usize]) -> Result<Option<(f64, BindingCut)>> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let bounds = |room: usize| (0.0, if known.contains(&room) { 0.0 } else { f64::INFINITY });
        let potentials =
            Vec::from_iter((0..self.rooms).map(|room| problem.add_var(0.0, bounds(room))));
        problem.add_constraint(
            Vec::from_iter(potentials.iter().copied().zip(shares.iter().copied())),
            ComparisonOp::Eq,
            1.0,
        );
        let mut uses = Vec::new();
        for part in &self.parts {
            let shift = [1, -1].map(|sign| (problem.add_var(0.0, (0.0, f64::INFINITY)), sign));
            let mut runs = vec![shift.to_vec(); part.doors.len()];
            for cycle in &part.inequalities {
                let used = problem.add_var(cycle.capacity(), (0.0, f64::INFINITY));
                cycle.coefficients.iter().for_each(|&(run, count)| runs[run].push((used, count)));
                uses.push((used, cycle));
            }
            for (terms, &door) in runs.into_iter().zip(part.doors) {
                let room = potentials.get(door).map(|&potential| (potential, -1));
                let relation = if room.is_some() { ComparisonOp::Eq } else { ComparisonOp::Le };
                problem.add_constraint(summed(terms.into_iter().chain(room)), relation, 0.0);
            }
        }
        Ok(optimum(&problem)?.map(|solution| {
            // At a vertex of the dual, the values that are not 0 are at least 1.
            let is_used = |variable: Variable| solution.var_value(variable) > 0.25;
            let rooms = (0..self.rooms)
                .filter(|&room| shares[room] > 0.0 && is_used(potentials[room]))
                .collect();
            let gates =
                uses.iter().filter(|it| is_used(it.0)).flat_map(|it| it.1.gates.clone()).collect();
            (solution.objective(), BindingCut { rooms, gates })
        }))
    }
}
