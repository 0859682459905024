//! Distance labels: the least value found so far for each node, and the step that gave it.
//!
//! Any label-correcting search can drive them. It finds straight steps between nodes and calls
//! [`Labels::relax`]. For a step from node `i` to node `j`, that sets
//!
//! ```text
//! label(j) = min(label(j), round(label(i) + length - offset))
//! ```
//!
//! where `offset` is what the branch cuts on the way take off. With a lane width, `round` takes a site's
//! label down to whole lanes (Arkin, Mitchell and Polishchuk, "Maximum thick paths in static and dynamic
//! environments"). It leaves a door vertex's as it is, since lanes may pass over that.
//!
//! Invariant: a label is a seed (a starting value that [`Labels::new`] was given), or is attained
//! by its chain of steps from one.

use std::sync::Arc;

use super::Widened;
use crate::geometry::{Point, tolerance};
use crate::scene::{Component, CornerId, NodeId, Periods, Winding};

/// How labels are rounded, and which way they rise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LabelRule {
    /// A lane's width, if the labels of sites are rounded down to whole lanes.
    pub(crate) width: Option<f64>,
    /// How far the engine's lengths may be off.
    pub(crate) precision: f64,
    /// 1 if labels rise towards the left of the flow, as from the bottom; -1 if towards its right.
    pub(crate) orientation: i32,
}

impl LabelRule {
    /// The rule for labels from the bottom.
    pub(crate) fn new(width: Option<f64>, precision: f64) -> Self {
        Self { width, precision, orientation: 1 }
    }

    /// What a gate of that length can carry: all of it, or `width · ⌊length / width + slack⌋`. The slack keeps
    /// an exact fit from losing a lane to the error of its length.
    pub(crate) fn round(self, length: f64) -> f64 {
        self.width.map_or(length, |width| {
            (length / width + tolerance::FIT.max(self.precision / width)).floor() * width
        })
    }

    /// What a gate of these steps can carry.
    pub(crate) fn capacity(self, gate: &[Step]) -> f64 {
        self.round(gate.iter().map(|step| step.length).sum())
    }
}

/// A corner, or a point of the wall edge that starts there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoundaryPoint {
    pub(crate) corner: CornerId,
    pub(crate) at: Point,
}

/// A straight step from one node to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    pub(crate) from: BoundaryPoint,
    pub(crate) to: BoundaryPoint,
    /// The length as the engine measured it.
    pub(crate) length: f64,
}

impl Step {
    pub(crate) fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }

    /// The nodes that it starts and ends on.
    pub(crate) fn nodes(&self, component: &Component) -> [NodeId; 2] {
        [self.from, self.to].map(|end| component.corners[end.corner].node)
    }

    /// The branch cuts that are crossed from the first corner of one node to that of the other.
    fn crossings<'a>(
        &self,
        component: &'a Component,
    ) -> impl Iterator<Item = (usize, i32)> + use<'a> {
        let (cuts, [from, to]) =
            (&component.cuts, [self.from, self.to].map(|end| component.corners[end.corner]));
        cuts.sheet(from.sheet)
            .chain(cuts.crossings(from.at, self.from.at))
            .chain(cuts.crossings(self.from.at, self.to.at))
            .chain(cuts.crossings(self.to.at, to.at))
            .chain(cuts.sheet(to.sheet).map(|(cut, count)| (cut, -count)))
    }

    pub(crate) fn winding(steps: &[Self], component: &Component) -> Winding {
        let mut winding = Winding::default();
        if !component.cuts.is_empty() {
            winding.add(steps.iter().flat_map(|step| step.crossings(component)));
        }
        winding
    }

    /// What the step takes off a label by crossing branch cuts.
    pub(crate) fn offset(&self, component: &Component, periods: &Periods) -> f64 {
        if periods.is_empty() { 0.0 } else { periods.offset(self.crossings(component)) }
    }
}

/// The labels of one component's nodes, as far as they are known.
#[derive(Clone, Debug)]
pub(crate) struct Labels<'a> {
    pub(crate) component: &'a Component,
    pub(crate) rule: LabelRule,
    pub(crate) periods: Periods,
    pub(crate) widened: Option<Arc<Widened>>,
    values: Vec<f64>,
    steps: Vec<Option<Step>>,
    /// With rounding and door vertices: for each site, the whole gate that gave it its label. A
    /// cut may then pass one door vertex twice, on its way to a site and back, which `steps` cannot
    /// show.
    last_gates: Vec<Vec<Step>>,
    /// The nodes whose labels stay as they are. Empty if there are none.
    is_fixed: Vec<bool>,
    violations: Option<Violations>,
    /// A label is lowered only by more than this.
    tie: f64,
}

/// The gates that were found to undercut a label.
#[derive(Clone, Debug)]
struct Violations {
    gates: Vec<Vec<Step>>,
    /// For each node, the least value that those gates give it.
    least: Vec<f64>,
}

impl<'a> Labels<'a> {
    /// Labels that are infinite but for the seeds.
    pub(crate) fn new(
        component: &'a Component,
        rule: LabelRule,
        seeds: impl IntoIterator<Item = (NodeId, f64)>,
    ) -> Self {
        let count = component.nodes.len();
        let keeps_gates = rule.width.is_some() && component.has_door_vertices();
        let mut labels = Self {
            component,
            rule,
            periods: Periods::default(),
            widened: None,
            values: vec![f64::INFINITY; count],
            steps: vec![None; count],
            last_gates: vec![Vec::new(); if keeps_gates { count } else { 0 }],
            is_fixed: Vec::new(),
            violations: None,
            tie: tolerance::TIE * component.bounds.diagonal(),
        };
        for (node, value) in seeds {
            labels.values[node] = labels.values[node].min(value);
        }
        labels
    }

    pub(crate) fn with_periods(self, periods: Periods) -> Self {
        Self { periods, ..self }
    }

    /// The same labels, of which those of the chosen nodes are never lowered.
    pub(crate) fn with_fixed(self, is_fixed: impl Fn(NodeId) -> bool) -> Self {
        Self { is_fixed: self.component.node_ids().map(is_fixed).collect(), ..self }
    }

    /// The same labels, which now keep each gate that undercuts a site or a fixed node by more
    /// than `margin`, and each loop of door vertices that is too short for its offset.
    pub(crate) fn recording(self, margin: f64) -> Self {
        let least = self.values.iter().map(|value| value - margin).collect();
        Self { violations: Some(Violations { gates: Vec::new(), least }), ..self }
    }

    /// The gates and loops that were kept.
    pub(crate) fn take_violations(&mut self) -> Vec<Vec<Step>> {
        self.violations.take().map(|violations| violations.gates).unwrap_or_default()
    }

    /// A node's label, as it holds at the node's first corner.
    pub(crate) fn value(&self, node: NodeId) -> f64 {
        self.values[node]
    }

    /// The label as it holds at a corner.
    pub(crate) fn at_corner(&self, corner: CornerId) -> f64 {
        self.values[self.component.corners[corner].node]
            - self.periods.at_corner(self.component, corner)
    }

    /// The step that gave a node its label, unless it is a seed.
    pub(crate) fn step(&self, node: NodeId) -> Option<&Step> {
        self.steps[node].as_ref()
    }

    /// The step with the length that it counts as.
    pub(crate) fn counted(&self, step: Step) -> Step {
        let Some(widened) = &self.widened else { return step };
        Step { length: widened.length([step.from.corner, step.to.corner], step.length), ..step }
    }

    /// Takes the step if it lowers the label at its end, and then returns that node.
    pub(crate) fn relax(&mut self, step: Step) -> Option<NodeId> {
        let step = self.counted(step);
        let [parent, node] = step.nodes(self.component);
        let is_site = self.component.nodes[node].is_site;
        let value = self.values[parent] + step.length - step.offset(self.component, &self.periods);
        let value = if is_site { self.rule.round(value) } else { value };
        if value >= self.values[node] - self.tie {
            return None;
        }
        if self.ends_gates(node) {
            self.record(step, node, value);
        }
        if self.is_fixed(node) {
            return None;
        }
        // Only an offset can make a loop negative. Going round it would never end.
        if !self.periods.is_empty()
            && let Some(steps) = self.closed_by(step, node)
        {
            self.record_loop(steps);
            return None;
        }
        if is_site && !self.last_gates.is_empty() {
            self.last_gates[node] = self.gate_ending_with(step);
        }
        (self.values[node], self.steps[node]) = (value, Some(step));
        Some(node)
    }

    /// The gates from a seed to a site, each as its steps.
    pub(crate) fn gates_to(&self, node: NodeId) -> Vec<Vec<Step>> {
        let before = |gate: &Vec<Step>| self.last_gate(gate[0].nodes(self.component)[0]);
        let mut gates: Vec<_> =
            std::iter::successors(self.last_gate(node), before).take(self.values.len()).collect();
        gates.reverse();
        gates
    }

    fn last_gate(&self, node: NodeId) -> Option<Vec<Step>> {
        match self.last_gates.get(node.index()) {
            Some(gate) => Some(gate.clone()).filter(|gate| !gate.is_empty()),
            None => self.steps[node].map(|step| self.gate_ending_with(step)),
        }
    }

    fn is_fixed(&self, node: NodeId) -> bool {
        self.is_fixed.get(node.index()) == Some(&true)
    }

    fn ends_gates(&self, node: NodeId) -> bool {
        self.component.nodes[node].is_site || self.is_fixed(node)
    }

    fn record(&mut self, step: Step, node: NodeId, value: f64) {
        if self.violations.as_ref().is_some_and(|violations| value < violations.least[node]) {
            let gate = self.gate_ending_with(step);
            if let Some(violations) = &mut self.violations {
                violations.least[node] = value;
                violations.gates.push(gate);
            }
        }
    }

    /// Keeps a loop with `capacity < offset - margin`. At a maximum flow the loops of the min cut have
    /// `capacity = offset`, so without the margin rounding would report them as violations.
    fn record_loop(&mut self, steps: Vec<Step>) {
        let offset: f64 = steps.iter().map(|step| step.offset(self.component, &self.periods)).sum();
        let margin = tolerance::VIOLATION * self.component.bounds.diagonal() + self.rule.precision;
        if let Some(violations) = &mut self.violations
            && self.rule.capacity(&steps) < offset - margin
        {
            violations.gates.push(steps);
        }
    }

    /// The step, the one before it, and so on, back to a seed.
    fn ancestry(&self, last: Step) -> impl Iterator<Item = Step> + '_ {
        let before = |step: &Step| self.steps[step.nodes(self.component)[0]];
        std::iter::successors(Some(last), before).take(self.values.len() + 1)
    }

    /// The steps to the end of `last` from the site, the fixed node or the seed before it.
    fn gate_ending_with(&self, last: Step) -> Vec<Step> {
        let mut gate = Vec::new();
        for step in self.ancestry(last) {
            gate.push(step);
            if self.ends_gates(step.nodes(self.component)[0]) {
                break;
            }
        }
        gate.reverse();
        gate
    }

    /// The loop that `step` would close, if `node` is among its ancestors.
    fn closed_by(&self, step: Step, node: NodeId) -> Option<Vec<Step>> {
        if self.values[node].is_infinite() {
            return None;
        }
        let last = self.ancestry(step).position(|step| step.nodes(self.component)[0] == node)?;
        let mut steps: Vec<Step> = self.ancestry(step).take(last + 1).collect();
        steps.reverse();
        Some(steps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{component, rect, room};

    /// A room 8 high with a block from 2.5 to 5.4, and the two steps up past the block.
    fn past_a_block() -> (Component, [Step; 2]) {
        let component = component(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.4)));
        let on = |y: f64| {
            let corner = component
                .corner_ids()
                .find(|&edge| component.edge(edge).bounds().contains(Point::new(10.0, y)));
            BoundaryPoint { corner: corner.unwrap(), at: Point::new(10.0, y) }
        };
        let steps =
            [(0.0, 2.5), (5.4, 8.0)].map(|(a, b)| Step { from: on(a), to: on(b), length: b - a });
        (component, steps)
    }

    #[test]
    fn each_gate_is_rounded_on_its_own() {
        let (component, steps) = past_a_block();
        let [bottom, top] = component.bottom_and_top().unwrap();
        for (width, expected) in [(None, 5.1), (Some(1.0), 4.0)] {
            let mut labels = Labels::new(&component, LabelRule::new(width, 0.0), [(bottom, 0.0)]);
            assert!(steps.iter().all(|&step| labels.relax(step).is_some()));
            assert_eq!((labels.value(top), labels.relax(steps[1])), (expected, None));
            assert_eq!(labels.gates_to(top), steps.map(|step| vec![step]));
        }
    }

    #[test]
    fn a_gap_holds_a_lane_that_it_misses_by_a_millionth() {
        let rule = LabelRule::new(Some(2.0), 0.0);
        assert_eq!([5.999_999, 5.999_99, -0.5].map(|length| rule.round(length)), [6.0, 4.0, -2.0]);
        assert_eq!(LabelRule::new(Some(2.0), 1e-4).round(5.999_99), 6.0);
    }

    #[test]
    fn a_fixed_label_stays_and_its_violation_is_kept() {
        let (component, steps) = past_a_block();
        let [bottom, block] = steps[0].nodes(&component);
        let labels =
            Labels::new(&component, LabelRule::new(None, 0.0), [(bottom, 0.0), (block, 3.0)]);
        for (margin, kept) in [(0.4, 1), (0.6, 0)] {
            let mut labels = labels.clone().with_fixed(|_| true).recording(margin);
            assert_eq!((labels.relax(steps[0]), labels.value(block)), (None, 3.0));
            assert_eq!(labels.take_violations().len(), kept);
        }
    }
}
