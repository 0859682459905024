//! The gates that an engine has found, as difference constraints on the labels of sites.
//!
//! With `f_r` the flow through run `r` of the doors, an arc `e` from site `i` to site `j` demands
//!
//! ```text
//! label(j) - label(i) ≤ cost_e = u_e - Σ_r a_er f_r
//! ```
//!
//! where `u_e` is its capacity and `a_er` are its coefficients. For a gate, the sum is its offset across
//! the branch cuts. Given the flows, labels exist unless some cycle of arcs has a negative cost, and the
//! greatest are the shortest distances from the root. Round a cycle the labels cancel, which leaves a
//! constraint on the flows alone: `Σ_e Σ_r a_er f_r ≤ Σ_e u_e`.
//!
//! Bellman-Ford is written out here because it must report many cycles in one pass, and must not
//! go round one that is negative only by rounding.

use std::collections::{BTreeMap, VecDeque};

use super::{LabelRule, Step};
use crate::geometry::tolerance;
use crate::scene::{Component, DoorRun, NodeId, Winding};

/// One constraint.
#[derive(Clone, Debug)]
pub(super) struct ConstraintArc {
    /// The sites that it joins. A loop round door vertices has none.
    pub(super) ends: Option<[NodeId; 2]>,
    pub(super) capacity: f64,
    /// For some runs, how often their flow passes the arc from its left to its right.
    pub(super) coefficients: Vec<(usize, i32)>,
    /// Its course. An arc that ties the two ends of a run to that run's flow has none.
    pub(super) steps: Vec<Step>,
}

impl ConstraintArc {
    pub(super) fn cost(&self, flows: &[f64]) -> f64 {
        self.coefficients
            .iter()
            .fold(self.capacity, |cost, &(run, count)| cost - f64::from(count) * flows[run])
    }
}

/// The demand that, along a way between two sites, the label rises by no more than `most`.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub(crate) nodes: [NodeId; 2],
    /// The branch cuts that the way crosses, from the first corner of one site to that of the other.
    pub(crate) winding: Winding,
    pub(crate) most: f64,
}

/// Arcs, by their numbers, that join up.
pub(super) type Cycle = Vec<usize>;

#[derive(Clone, Debug)]
pub(super) struct Constraints<'a> {
    pub(super) component: &'a Component,
    pub(super) rule: LabelRule,
    pub(super) arcs: Vec<ConstraintArc>,
    /// For each node, the arcs that leave it.
    leaving: Vec<Vec<usize>>,
    loops: Vec<usize>,
    /// The least capacity that is known for each pair of ends and winding.
    known: BTreeMap<(Option<[NodeId; 2]>, Winding), f64>,
}

impl<'a> Constraints<'a> {
    /// No gates yet: only that the labels at the ends of each run differ by its flow. That is two opposite
    /// arcs of capacity 0, for `label(after) - label(before) = -orientation · sign_r · f_r - offset`.
    pub(super) fn new(component: &'a Component, rule: LabelRule) -> Self {
        let leaving = vec![Vec::new(); component.nodes.len()];
        let mut constraints = Self {
            component,
            rule,
            arcs: Vec::new(),
            leaving,
            loops: Vec::new(),
            known: BTreeMap::new(),
        };
        for (number, run) in component.runs.iter().enumerate() {
            let Some([before, after]) = run.ends else { continue };
            let mut forwards = constraints.coefficients(&winding_along(component, run));
            forwards.push((number, rule.orientation * run.sign()));
            let backwards = forwards.iter().map(|&(run, count)| (run, -count)).collect();
            for (ends, coefficients) in [([before, after], forwards), ([after, before], backwards)]
            {
                constraints.push(ConstraintArc {
                    ends: Some(ends),
                    capacity: 0.0,
                    coefficients,
                    steps: Vec::new(),
                });
            }
        }
        constraints
    }

    /// Adds a gate or a loop, in both directions. Tells whether it demands anything new.
    pub(super) fn add_gate(&mut self, steps: Vec<Step>) -> bool {
        let backwards = steps.iter().rev().map(|step| step.reversed()).collect();
        self.add_directed(backwards) | self.add_directed(steps)
    }

    fn add_directed(&mut self, steps: Vec<Step>) -> bool {
        let component = self.component;
        let (from, to) = (steps[0].nodes(component)[0], steps[steps.len() - 1].nodes(component)[1]);
        let ends = (from != to).then_some([from, to]);
        // A door vertex may be a seed, but its label need not be whole, so no gate bounds it.
        if ends.is_some() && !component.nodes[to].is_site {
            return false;
        }
        let (capacity, winding) = (self.rule.capacity(&steps), Step::winding(&steps, component));
        let coefficients = self.coefficients(&winding);
        let known = self.known.entry((ends, winding)).or_insert(f64::INFINITY);
        let is_new = capacity < *known;
        if is_new {
            *known = capacity;
            self.push(ConstraintArc { ends, capacity, coefficients, steps });
        }
        is_new
    }

    /// Adds a constraint that is no gate.
    pub(super) fn add_bound(&mut self, bound: &Bound) {
        let [from, to] = bound.nodes;
        self.push(ConstraintArc {
            ends: (from != to).then_some(bound.nodes),
            capacity: bound.most,
            coefficients: self.coefficients(&bound.winding),
            steps: Vec::new(),
        });
    }

    fn push(&mut self, arc: ConstraintArc) {
        match arc.ends {
            Some([from, _]) => self.leaving[from].push(self.arcs.len()),
            None => self.loops.push(self.arcs.len()),
        }
        self.arcs.push(arc);
    }

    /// `a_r = orientation · turns · sign_r` for each run `r` on a ring whose branch cut is crossed `turns`
    /// times: a turn round a ring passes the flow of each of its runs.
    fn coefficients(&self, winding: &Winding) -> Vec<(usize, i32)> {
        let runs = &self.component.runs;
        let of_cut = |(cut, turns): (usize, i32)| {
            let ring = self.component.cuts.rings[cut];
            (runs.partition_point(|run| run.ring < ring)
                ..runs.partition_point(|run| run.ring <= ring))
                .map(move |run| (run, self.rule.orientation * turns * runs[run].sign()))
        };
        winding.iter().flat_map(of_cut).collect()
    }

    /// The greatest labels with `root` at zero, or else some cycles that these flows make negative.
    pub(super) fn labels(&self, root: NodeId, flows: &[f64]) -> Result<Vec<f64>, Vec<Cycle>> {
        let margin = tolerance::CYCLE * self.component.bounds.diagonal();
        let costs: Vec<f64> = self.arcs.iter().map(|arc| arc.cost(flows)).collect();
        let mut search = BellmanFord::new(self.leaving.len(), root);
        search
            .cycles
            .extend(self.loops.iter().filter(|&&arc| costs[arc] < -margin).map(|&arc| vec![arc]));
        // A pass lowers about each node once. After the first cycle, a few more find many others.
        let mut passes_left = PASSES_AFTER_A_CYCLE;
        while !search.queue.is_empty() && passes_left > 0 {
            for _ in 0..self.leaving.len() {
                let Some(from) = search.pop() else { break };
                for &arc in &self.leaving[from] {
                    let value = search.labels[from] + costs[arc];
                    if let Some([_, to]) = self.arcs[arc].ends
                        && value < search.labels[to] - margin
                    {
                        search.lower(to, value, (from, arc));
                    }
                }
            }
            search.take_out_cycles();
            passes_left -= usize::from(!search.cycles.is_empty());
        }
        if search.cycles.is_empty() { Ok(search.labels) } else { Err(search.cycles) }
    }
}

/// With a negative cycle Bellman-Ford never ends, so it stops this many passes after the first. Fewer give
/// fewer cycles for each linear program that is solved, and more cost time here. Set by trial.
const PASSES_AFTER_A_CYCLE: usize = 8;

/// The winding from the first corner of the site before a run, along the boundary, to that of the
/// site after it.
fn winding_along(component: &Component, run: &DoorRun) -> Winding {
    let mut winding = Winding::default();
    winding.add(component.cuts.sheet(component.corners[run.edges[0]].sheet));
    for edge in run.edges.iter().map(|&edge| component.edge(edge)) {
        winding.add(component.cuts.crossings(edge.a, edge.b));
    }
    winding
}

/// The state of Bellman-Ford.
struct BellmanFord {
    labels: Vec<f64>,
    /// For each node, the node and the arc that last lowered it.
    parents: Vec<Option<(NodeId, usize)>>,
    queue: VecDeque<NodeId>,
    is_queued: Vec<bool>,
    cycles: Vec<Cycle>,
}

impl BellmanFord {
    fn new(count: usize, root: NodeId) -> Self {
        let mut labels = vec![f64::INFINITY; count];
        labels[root] = 0.0;
        Self {
            labels,
            parents: vec![None; count],
            queue: [root].into(),
            is_queued: vec![false; count],
            cycles: Vec::new(),
        }
    }

    fn pop(&mut self) -> Option<NodeId> {
        let node = self.queue.pop_front()?;
        self.is_queued[node] = false;
        Some(node)
    }

    fn lower(&mut self, node: NodeId, value: f64, parent: (NodeId, usize)) {
        (self.labels[node], self.parents[node]) = (value, Some(parent));
        if !self.is_queued[node] {
            self.is_queued[node] = true;
            self.queue.push_back(node);
        }
    }

    /// Every cycle among the parents is negative. Each is kept, and its nodes lose their parents.
    fn take_out_cycles(&mut self) {
        let mut visitors = vec![usize::MAX; self.labels.len()];
        for start in 0..visitors.len() {
            let mut next = Some(NodeId::new(start));
            while let Some(node) = next.filter(|&node| visitors[node] == usize::MAX) {
                visitors[node] = start;
                next = self.parents[node].map(|(parent, _)| parent);
            }
            if let Some(mut node) = next.filter(|&node| visitors[node] == start) {
                let mut cycle = Vec::new();
                while let Some((parent, arc)) = self.parents[node].take() {
                    cycle.push(arc);
                    node = parent;
                }
                self.cycles.push(cycle);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::labels::BoundaryPoint;
    use crate::testing::{component, room};

    #[test]
    fn a_flow_wider_than_the_room_makes_a_negative_cycle() {
        let component = component(&room(10.0, 4.0));
        let [bottom, top] = component.bottom_and_top().unwrap();
        let [from, to] = [bottom, top].map(|wall| {
            let corner = component.nodes[wall].first;
            BoundaryPoint { corner, at: component.edge(corner).at(0.5) }
        });
        let mut constraints = Constraints::new(&component, LabelRule::new(None, 0.0));
        assert!(constraints.add_gate(vec![Step { from, to, length: 4.0 }]));
        assert!(!constraints.add_gate(vec![Step { from: to, to: from, length: 4.5 }]));
        assert_eq!(constraints.labels(bottom, &[3.0, 3.0]).unwrap()[top], 3.0);
        let cycle = &constraints.labels(bottom, &[5.0, 5.0]).unwrap_err()[0];
        assert_eq!(
            cycle.iter().map(|&arc| constraints.arcs[arc].cost(&[5.0, 5.0])).sum::<f64>(),
            -1.0
        );
    }
}
