//! The least label found so far for each node, and the step that gave it.

use crate::geometry::{Point, tolerance};
use crate::scene::{Component, CornerId, NodeId};

/// How labels are rounded, and what a turn round the source does to them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rule {
    /// A lane's width, if the labels of sites are rounded down to whole lanes.
    pub(crate) width: Option<f64>,
    /// A gap this many lane widths short of a whole number holds that number.
    pub(crate) slack: f64,
    /// The flow that labels gain with each turn round the source. Zero unless there is a seam.
    pub(crate) period: f64,
    /// 1 if labels rise towards the left of the flow, as from the bottom; -1 if towards its right.
    pub(crate) orientation: i32,
}

impl Rule {
    /// The rule for labels from the bottom, found with lengths that are off by up to `precision`.
    pub(crate) fn new(width: Option<f64>, precision: f64) -> Self {
        let slack = width.map_or(0.0, |width| tolerance::FIT.max(precision / width));
        Self { width, slack, period: 0.0, orientation: 1 }
    }

    /// What a gate of that length can carry: all of it, or its whole lanes.
    pub(crate) fn round(self, length: f64) -> f64 {
        self.width.map_or(length, |width| (length / width + self.slack).floor() * width)
    }

    /// What that many turns round the source take off a label.
    pub(crate) fn drop(self, turns: i32) -> f64 {
        self.period * f64::from(self.orientation * turns)
    }
}

/// A point on the boundary: a corner, or a point of the wall edge that starts there.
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

    /// The turns from the first corner of one node to that of the other.
    pub(crate) fn turns(&self, component: &Component) -> i32 {
        component.sheet(self.from.corner, self.from.at) + component.turn(self.from.at, self.to.at)
            - component.sheet(self.to.corner, self.to.at)
    }
}

/// The labels of one component's nodes, as far as they are known.
#[derive(Clone, Debug)]
pub(crate) struct Labels<'a> {
    pub(crate) component: &'a Component,
    pub(crate) rule: Rule,
    values: Vec<f64>,
    steps: Vec<Option<Step>>,
    /// With rounding and door vertices: for each site the whole gate that gave it its label, last step
    /// first. A cut may then pass one door vertex twice, on its way to a site and back, which `steps`
    /// cannot show.
    last_gates: Vec<Vec<Step>>,
    /// A loop round the source that carries less than the period, once one is found.
    tighter_loop: Option<Vec<Step>>,
    tie: f64,
}

impl<'a> Labels<'a> {
    /// Labels that are infinite but for the seeds.
    pub(crate) fn new(
        component: &'a Component,
        rule: Rule,
        seeds: impl IntoIterator<Item = (NodeId, f64)>,
    ) -> Self {
        let (values, steps) =
            (vec![f64::INFINITY; component.nodes.len()], vec![None; component.nodes.len()]);
        let tie = tolerance::TIE * component.bounds.diagonal();
        let keeps_gates = rule.width.is_some() && component.has_door_vertices();
        let last_gates = vec![Vec::new(); if keeps_gates { values.len() } else { 0 }];
        let mut labels =
            Self { component, rule, values, steps, last_gates, tighter_loop: None, tie };
        for (node, value) in seeds {
            labels.seed(node, value);
        }
        labels
    }

    /// Lowers a label by decree. Returns whether it was higher.
    pub(crate) fn seed(&mut self, node: NodeId, value: f64) -> bool {
        let is_lower = value < self.values[node] - self.tie;
        if is_lower {
            (self.values[node], self.steps[node]) = (value, None);
            self.last_gates.get_mut(node.index()).into_iter().for_each(Vec::clear);
        }
        is_lower
    }

    /// A node's label, as it holds at the node's first corner.
    pub(crate) fn value(&self, node: NodeId) -> f64 {
        self.values[node]
    }

    /// The label as it holds at a corner.
    pub(crate) fn at_corner(&self, corner: CornerId) -> f64 {
        let corner = &self.component.corners[corner];
        self.values[corner.node] - self.rule.drop(corner.sheet)
    }

    /// The step that gave a node its label, unless it is a seed.
    pub(crate) fn step(&self, node: NodeId) -> Option<&Step> {
        self.steps[node].as_ref()
    }

    pub(crate) fn tighter_loop(&self) -> Option<&[Step]> {
        self.tighter_loop.as_deref()
    }

    /// Takes the step if it lowers the label at its end, and then returns that node.
    pub(crate) fn relax(&mut self, step: Step) -> Option<NodeId> {
        let (parent, node) = (
            self.component.corners[step.from.corner].node,
            self.component.corners[step.to.corner].node,
        );
        let is_site = self.component.nodes[node].is_site;
        let value = self.values[parent] + step.length - self.rule.drop(step.turns(self.component));
        let value = if is_site { self.rule.round(value) } else { value };
        if value >= self.values[node] - self.tie {
            return None;
        }
        if self.rule.period > 0.0
            && let Some(steps) = self.closed_by(step, node)
        {
            let (carried, turns) = self.carried_by_loop(&steps);
            if turns > 0 && carried < self.rule.period - self.tie {
                self.tighter_loop.get_or_insert(steps);
                return None;
            }
            // Rounding at the loop's sites may truly lower a door vertex. Any other gain is noise.
            if is_site
                || self.rule.width.is_none()
                || !steps.iter().any(|step| self.ends_on_site(step))
            {
                return None;
            }
        }
        if is_site && !self.last_gates.is_empty() {
            self.last_gates[node] = self.gate_back(step);
        }
        (self.values[node], self.steps[node]) = (value, Some(step));
        Some(node)
    }

    /// The steps from a seed to a site.
    pub(crate) fn chain(&self, node: NodeId) -> Vec<Step> {
        let mut steps: Vec<Step> = match self.last_gates.get(node.index()) {
            Some(last) => self.gates_back(last).collect(),
            None => self.ancestry(self.steps[node]).collect(),
        };
        steps.reverse();
        steps
    }

    /// Splits a chain, or a loop that starts on a site if it has one, into its gates.
    pub(crate) fn gates<'s>(&self, steps: &'s [Step]) -> impl Iterator<Item = &'s [Step]> {
        steps.split_inclusive(|step| self.ends_on_site(step))
    }

    /// What a loop carries for each of its turns, and how many turns it makes with the orientation.
    pub(crate) fn carried_by_loop(&self, steps: &[Step]) -> (f64, i32) {
        let turns = self.rule.orientation
            * steps.iter().map(|step| step.turns(self.component)).sum::<i32>();
        let gates = self
            .gates(steps)
            .map(|gate| self.rule.round(gate.iter().map(|step| step.length).sum()));
        (self.rule.round(gates.sum::<f64>() / f64::from(turns.max(1))), turns)
    }

    fn ends_on_site(&self, step: &Step) -> bool {
        self.component.is_on_site(step.to.corner)
    }

    /// The step, the one before it, and so on. Ends once it has gone round a loop.
    fn ancestry(&self, last: Option<Step>) -> impl Iterator<Item = Step> + '_ {
        let (mut count, mut mark) = (0_usize, None);
        std::iter::successors(last, move |step| {
            // Brent's cycle test.
            let parent = Some(self.component.corners[step.from.corner].node)
                .filter(|&parent| Some(parent) != mark)?;
            count += 1;
            if count.is_power_of_two() {
                mark = Some(parent);
            }
            self.steps[parent]
        })
    }

    /// The steps back from this one as far as a site or a seed.
    fn gate_back(&self, last: Step) -> Vec<Step> {
        let mut is_whole = false;
        let steps = self.ancestry(Some(last));
        steps
            .take_while(|step| {
                !std::mem::replace(&mut is_whole, self.component.is_on_site(step.from.corner))
            })
            .collect()
    }

    /// The steps of a gate, and of the gates before it, last first.
    fn gates_back<'s>(&'s self, last: &'s [Step]) -> impl Iterator<Item = Step> + 's {
        let before = |gate: &&[Step]| {
            gate.last()
                .map(|step| &self.last_gates[self.component.corners[step.from.corner].node][..])
        };
        std::iter::successors(Some(last), before).take(self.values.len()).flatten().copied()
    }

    /// The loop that `step` would close, if `node` is among its ancestors.
    fn closed_by(&self, step: Step, node: NodeId) -> Option<Vec<Step>> {
        if self.values[node].is_infinite() {
            return None;
        }
        let from_node = |step: Step| self.component.corners[step.from.corner].node == node;
        let mut steps: Vec<Step> = if self.component.nodes[node].is_site
            && !self.last_gates.is_empty()
        {
            let last = self.gate_back(step);
            self.gates_back(&last).take(self.gates_back(&last).position(from_node)? + 1).collect()
        } else {
            self.ancestry(Some(step))
                .take(self.ancestry(Some(step)).position(from_node)? + 1)
                .collect()
        };
        let count = steps.len();
        steps.reverse();
        let last_gate_end = steps.iter().rposition(|step| self.ends_on_site(step));
        steps.rotate_left(last_gate_end.map_or(0, |index| (index + 1) % count));
        Some(steps)
    }
}
