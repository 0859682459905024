//! Finds the min cut of a component, whatever the layout of its doors.

use super::program::{Optimum, Program, unsettled};
use super::solution::{Solution, cut_gates};
use super::{KnownGates, LabelRule, Labels, Propagate, Step, min_cut};
use crate::Choice::{HigherResolution, StartAll};
use crate::scene::{Component, NodeId, Role};
use crate::{Error, Result};

/// How often a program is solved again with gates that were found after its optimum. Each time adds a
/// gate that the last optimum overfilled. It is a cap, and to reach it is an error.
const MOST_OPTIMA: usize = 8;

/// The wall that a map's distances are measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Start {
    /// The wall on the right of the flow.
    #[default]
    Bottom,
    /// The wall on the left of the flow.
    Top,
    /// Every wall at zero, as in Figure 16. It gives a picture, not the maximum.
    All,
}

/// Solves a component that flows. With a lane `width`, the labels of sites are rounded to whole lanes.
pub(crate) fn solve<'a>(
    component: &'a Component,
    engine: &mut (impl Propagate + ?Sized),
    width: Option<f64>,
    start: Start,
) -> Result<Solution<'a>> {
    KnownGates::default().solve(component, engine, width, start)
}

impl KnownGates {
    /// Like [`solve`], from these gates. Those that it finds are added to them.
    pub(crate) fn solve<'a>(
        &self,
        component: &'a Component,
        engine: &mut (impl Propagate + ?Sized),
        width: Option<f64>,
        start: Start,
    ) -> Result<Solution<'a>> {
        let mut solution = self.min_cut(component, engine, width, start)?;
        if start == Start::All || width.is_none() || component.cuts.is_empty() {
            return Ok(solution);
        }
        for _ in 0..MOST_OPTIMA {
            let Some(mut program) = solution.program.take() else { break };
            // The search for the least labels may find a gate that the optimum overfills.
            match centred(&mut program, engine, &solution)? {
                Some(labels) => {
                    self.learn(&program.constraints);
                    return Ok(Solution { labels, program: Some(program), ..solution });
                }
                None => solution = self.at_optimum(program, engine)?,
            }
        }
        Err(unsettled())
    }

    /// The same, for less work where only the flow and the gates are wanted: rounded labels are not [`centred`].
    pub(crate) fn min_cut<'a>(
        &self,
        component: &'a Component,
        engine: &mut (impl Propagate + ?Sized),
        width: Option<f64>,
        start: Start,
    ) -> Result<Solution<'a>> {
        let rule = LabelRule {
            orientation: if start == Start::Top { -1 } else { 1 },
            ..LabelRule::new(width, engine.precision())
        };
        if start == Start::All && !component.cuts.is_empty() {
            return Err(Error::Unsupported(format!(
                "{StartAll} has no meaning round a door inside the floor, where there are no walls to start from"
            )));
        }
        let mut solution = match component.bottom_and_top() {
            Some(walls) => between_two_walls(component, engine, rule, walls)?,
            None => self.at_optimum(Program::new(component, engine, rule, self)?, engine)?,
        };
        if start == Start::All {
            solution.labels =
                Labels::new(component, rule, component.walls().map(|wall| (wall, 0.0)));
        }
        Ok(solution)
    }

    fn at_optimum<'a>(
        &self,
        mut program: Program<'a>,
        engine: &mut (impl Propagate + ?Sized),
    ) -> Result<Solution<'a>> {
        let (component, rule) = (program.constraints.component, program.constraints.rule);
        let Optimum { flows, labels } = program.solve(engine)?;
        self.learn(&program.constraints);
        let sources = component.runs.iter().zip(&flows).filter(|(run, _)| run.role == Role::Source);
        let flow = sources.fold(0.0, |sum, (_, flow)| sum + flow);
        let gates = cut_gates(rule, &cut_of(&mut program, engine, self, &flows, flow)?);
        // Unrounded, the two differ by the solver's rounding, and the gates' lengths are exact.
        let flow =
            rule.width.map_or(gates.iter().fold(0.0, |sum, gate| sum + gate.capacity), |_| flow);
        let labels = if component.cuts.is_empty() { wall_seeds(&labels) } else { labels };
        Ok(Solution { flow, flows, gates, labels, program: Some(program) })
    }
}

/// The paper's case. The program has one unknown, and its optimum is the top wall's label.
fn between_two_walls<'a>(
    component: &'a Component,
    engine: &mut (impl Propagate + ?Sized),
    rule: LabelRule,
    [bottom, top]: [NodeId; 2],
) -> Result<Solution<'a>> {
    let (first, last) = if rule.orientation > 0 { (bottom, top) } else { (top, bottom) };
    let mut labels = Labels::new(component, rule, [(first, 0.0)]);
    engine.propagate(&mut labels, Some(last))?;
    let flow = Some(labels.value(last)).filter(|flow| flow.is_finite()).ok_or_else(no_cut)?;
    Ok(Solution {
        flow,
        flows: vec![flow; 2],
        gates: cut_gates(rule, &labels.gates_to(last)),
        labels,
        program: None,
    })
}

fn no_cut() -> Error {
    Error::Unverified(format!(
        "the engine found no gates that part the sources from the sinks; {HigherResolution} may help"
    ))
}

/// The cheapest cut among the gates that the flows fill. If with whole lanes that holds more than
/// the flow, the gates of the unrounded min cut are tried too.
fn cut_of(
    program: &mut Program<'_>,
    engine: &mut (impl Propagate + ?Sized),
    known: &KnownGates,
    flows: &[f64],
    flow: f64,
) -> Result<Vec<Vec<Step>>> {
    let (component, rule) = (program.constraints.component, program.constraints.rule);
    let capacity =
        |gates: &Vec<Vec<Step>>| gates.iter().map(|gate| rule.capacity(gate)).sum::<f64>();
    let tight = min_cut::cheapest(program, &min_cut::tight_arcs(program, flows));
    let Some(width) = rule.width else { return tight.ok_or_else(no_cut) };
    if let Some(gates) = tight.clone().filter(|gates| capacity(gates) < flow + width / 2.0) {
        return Ok(gates);
    }
    let mut unrounded = Program::new(component, engine, LabelRule { width: None, ..rule }, known)?;
    let flows = unrounded.solve(engine)?.flows;
    let shortest = min_cut::cheapest(&unrounded, &min_cut::tight_arcs(&unrounded, &flows));
    shortest.iter().flatten().for_each(|gate| _ = program.constraints.add_gate(gate.clone()));
    let of_all = min_cut::cheapest(program, &(0..program.constraints.arcs.len()).collect());
    [tight, of_all, shortest]
        .into_iter()
        .flatten()
        .min_by(|a, b| capacity(a).total_cmp(&capacity(b)))
        .ok_or_else(no_cut)
}

/// The walls' labels alone, shifted so that the least is zero.
fn wall_seeds<'a>(labels: &Labels<'a>) -> Labels<'a> {
    let (component, rule) = (labels.component, labels.rule);
    let least = component.walls().map(|wall| labels.value(wall)).fold(0.0, f64::min);
    Labels::new(
        component,
        rule,
        component.walls().map(|wall| (wall, rule.round(labels.value(wall) - least))),
    )
}

/// The greatest labels make lanes that wind round the zones as tightly as they can, and the least
/// make them wind the other way. Half-way between, routes are more direct:
///
/// ```text
/// label = round((greatest(f) + least(f)) / 2),    least(f) = -greatest(-f)
/// ```
///
/// for the flows `f`. The second holds since each gate is a constraint in both directions. The mean of two
/// solutions of difference constraints is a solution, and stays one when rounded down, as their right
/// sides are whole lanes. `None` if the search for the least labels finds a gate that `f` overfills.
fn centred<'a>(
    program: &mut Program<'a>,
    engine: &mut (impl Propagate + ?Sized),
    optimum: &Solution<'a>,
) -> Result<Option<Labels<'a>>> {
    let greatest = &optimum.labels;
    let (component, rule) = (greatest.component, greatest.rule);
    let reversed: Vec<f64> = optimum.flows.iter().map(|flow| -flow).collect();
    let Some(negated_least) = program.labels_for(engine, &reversed)? else { return Ok(None) };
    let is_site = |node: NodeId| component.nodes[node].is_site;
    // The corners of a zone take their labels from the wave, which then bends round them. As seeds,
    // their cones would only touch their neighbours', and level sets could miss the change.
    let seeds = component
        .node_ids()
        .filter(|&node| {
            node == program.root
                || is_site(node)
                || !component.is_reflex(component.nodes[node].first)
        })
        .map(|node| (node, (greatest.value(node) - negated_least.value(node)) / 2.0))
        .filter(|(_, middle)| middle.is_finite())
        .map(|(node, middle)| (node, if is_site(node) { rule.round(middle) } else { middle }));
    let labels = Labels::new(component, rule, seeds).with_periods(greatest.periods.clone());
    Ok(Some(labels.with_fixed(is_site)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::Reference;
    use crate::testing::{assert_near, component, rect};
    use crate::{Door, Plan, Side};

    /// The flow, and what the cut's gates carry.
    fn solved(plan: &Plan, width: Option<f64>) -> [f64; 2] {
        let component = component(plan);
        let solution =
            solve(&component, &mut Reference::new(&component), width, Start::Bottom).unwrap();
        [solution.flow, solution.gates.iter().map(|gate| gate.capacity).sum()]
    }

    #[test]
    fn alternating_doors_carry_the_cheaper_matching_of_their_walls() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 7.0, 4.5));
        let plan = plan
            .with_source(Side::Left)
            .with_source(Side::Right)
            .with_sink(Side::Top)
            .with_sink(Side::Bottom);
        assert_eq!(solved(&plan, None), [9.0; 2]);
        assert_eq!(solved(&plan, Some(1.0)), [8.0; 2]);
    }

    #[test]
    fn zones_far_apart_carry_their_perimeters_and_near_ones_their_hull() {
        let floor = Plan::default().with_domain(rect(0.0, 0.0, 40.0, 40.0)).with_sink(Side::Right);
        let pair = |gap: f64| {
            let zone = |x: f64| Door::zone(rect(x, 19.0, x + 2.1, 21.1));
            floor.clone().with_source(zone(15.0)).with_source(zone(17.1 + gap))
        };
        assert_near(solved(&pair(5.0), None)[0], 16.8, 1e-9);
        assert_near(solved(&pair(1.0), None)[0], 14.6, 1e-9);
        assert_eq!(solved(&pair(5.0), Some(1.0)), [16.0; 2]);
    }

    #[test]
    fn the_seeds_of_walls_start_at_zero() {
        let room = component(&crate::testing::room(8.0, 4.0));
        let [bottom, top] = room.bottom_and_top().unwrap();
        let labels = Labels::new(&room, LabelRule::new(None, 0.0), [(bottom, -3.0), (top, 1.0)]);
        assert_eq!([bottom, top].map(|wall| wall_seeds(&labels).value(wall)), [0.0, 4.0]);
    }
}
