//! The critical graph, grown only as far as its labels need.
//!
//! It starts with the gates between neighbours. After each Dijkstra, every pair of edges is tested
//! for a gate that would lower a label, which a hierarchy of least labels makes quick. When there
//! is none, the labels satisfy every gate of the full graph, so they are the full graph's labels.

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};
use rayon::prelude::*;

use super::outline::{Outline, shortest_of_each_pair};
use crate::Result;
use crate::geometry::{Point, Rect, Segment};
use crate::map::labels::{BoundaryPoint, Labels, Propagate, Step};
use crate::scene::{Component, CornerId, HalfEdge, NodeId, Periods};

/// Sites and door vertices, joined by gates.
pub(crate) struct CriticalGraph<'a> {
    pub(super) outline: Outline<'a>,
    graph: UnGraph<(), Step>,
}

/// The shortest of [`gates_in_triangles`] between each pair of nodes.
fn neighbouring_gates(component: &Component) -> Vec<Step> {
    shortest_of_each_pair(component, gates_in_triangles(component))
}

/// The gates that lie within one triangle of the component's mesh, and so need no test of sight:
/// the mesh's edges, and the shortest way from each wall to the corner across from it.
pub(super) fn gates_in_triangles(component: &Component) -> impl Iterator<Item = Step> + '_ {
    component.mesh.half_edges().filter_map(|edge| gate_at(component, edge))
}

fn gate_at(component: &Component, edge: HalfEdge) -> Option<Step> {
    let mesh = &component.mesh;
    let [origin, target, apex] = [edge, edge.next(), edge.previous()]
        .map(|side| BoundaryPoint { corner: mesh.origin(side), at: mesh.segment(side).a });
    let (from, to) = match (mesh.twin(edge), component.role(origin.corner)) {
        (Some(twin), _) if twin < edge => return None,
        (None, None) => {
            let at = Some(mesh.segment(edge).nearest(apex.at)).filter(|&at| at != target.at)?;
            (BoundaryPoint { at, ..origin }, apex)
        }
        _ => (origin, target),
    };
    Some(Step { from, to, length: from.at.distance(to.at) })
}

impl<'a> CriticalGraph<'a> {
    pub(crate) fn new(component: &'a Component) -> Self {
        let (outline, gates) =
            rayon::join(|| Outline::new(component), || neighbouring_gates(component));
        let mut graph =
            Self { outline, graph: UnGraph::with_capacity(component.nodes.len(), gates.len()) };
        for _ in &component.nodes {
            graph.graph.add_node(());
        }
        graph.add(gates);
        graph
    }

    /// The gates found so far.
    pub(super) fn gates(&self) -> impl Iterator<Item = &Step> {
        self.graph.edge_weights()
    }

    fn add(&mut self, gates: Vec<Step>) {
        let node = |boundary_point: BoundaryPoint| {
            NodeIndex::new(self.outline.component.corners[boundary_point.corner].node.index())
        };
        for gate in gates {
            self.graph.add_edge(node(gate.from), node(gate.to), gate);
        }
    }

    /// Lowers the labels along the gates. Nodes are taken in Dijkstra's order, so one pass is
    /// enough, unless rounding or branch cuts make some gates cheaper than their length.
    fn relax(&self, labels: &mut Labels<'_>) {
        let component = self.outline.component;
        let Some(seed) =
            component.node_ids().min_by(|&a, &b| labels.value(a).total_cmp(&labels.value(b)))
        else {
            return;
        };
        let distances =
            dijkstra(&self.graph, NodeIndex::new(seed.index()), None, |gate| gate.weight().length);
        let distance = |node: NodeIndex| distances.get(&node).copied().unwrap_or(f64::INFINITY);
        let mut order: Vec<_> =
            self.graph.node_indices().map(|node| (distance(node), node)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_due: Vec<bool> =
            component.node_ids().map(|node| labels.value(node).is_finite()).collect();
        while is_due.contains(&true) {
            for &(_, node) in &order {
                if !std::mem::take(&mut is_due[node.index()]) {
                    continue;
                }
                for gate in self.graph.edges(node).map(|edge| *edge.weight()) {
                    for step in [gate, gate.reversed()] {
                        if component.corners[step.from.corner].node.index() == node.index()
                            && let Some(lowered) = labels.relax(step)
                        {
                            is_due[lowered] = true;
                        }
                    }
                }
            }
        }
    }
}

impl Outline<'_> {
    /// For each target's part, the gate that undercuts its label the most, if one does. Labels
    /// above that of `goal` do not matter.
    pub(super) fn undercuts(
        &self,
        labels: &Labels<'_>,
        goal: Option<NodeId>,
        targets: impl ParallelIterator<Item = CornerId>,
    ) -> Vec<Step> {
        let (outline, component) = (self, self.component);
        let ceiling = goal.map_or(f64::INFINITY, |goal| labels.value(goal));
        let range = |corner: CornerId| {
            let (part, start) = (component.part(corner), labels.at_corner(corner));
            // A long wall may cross several branch cuts, some up and some down.
            let spread = largest_offset(
                &labels.periods,
                Rect::around([part.a]),
                Segment::new(part.b, part.b),
            );
            let back = largest_offset(
                &labels.periods,
                Rect::around([part.b]),
                Segment::new(part.a, part.a),
            );
            (start - spread, start + back)
        };
        let (nodes, items) = (&outline.index.nodes, &outline.index.items);
        let mut least = vec![f64::INFINITY; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            least[index] = if node.skip as usize == index + 1 {
                node.items
                    .clone()
                    .map(|item| range(CornerId::new(items[item as usize] as usize)).0)
                    .fold(f64::INFINITY, f64::min)
            } else {
                least[index + 1].min(least[nodes[index + 1].skip as usize])
            };
        }
        let undercut = |to: CornerId| {
            let (part, label) = (component.part(to), labels.value(component.corners[to].node));
            // How far above the node's label the part's own labels go.
            let rise = if label.is_finite() { range(to).1 - label } else { 0.0 };
            let to_beat = std::cell::Cell::new(label.min(ceiling) - outline.margin);
            let may_undercut = |index: usize, rect: Rect| {
                least[index] + rect.distance(part.bounds())
                    - largest_offset(&labels.periods, rect, part)
                    < to_beat.get() + rise
            };
            let mut best = None;
            for from in outline.index.search(may_undercut).map(CornerId::new) {
                let step = labels.counted(outline.bridge(from, to));
                let value = labels.value(component.corners[from].node) + step.length
                    - step.offset(component, &labels.periods);
                if value < to_beat.get() && outline.is_gate(&step) {
                    to_beat.set(value);
                    best = Some(step);
                }
            }
            best
        };
        let found: Vec<Step> = targets.filter_map(undercut).collect();
        shortest_of_each_pair(component, found)
    }
}

/// No straight step from the box to the segment has a larger offset.
fn largest_offset(periods: &Periods, from: Rect, to: Segment) -> f64 {
    let to = to.bounds();
    let may_cross = |&(anchor, period): &(Point, f64)| {
        let (right, left) = if period > 0.0 { (from, to) } else { (to, from) };
        left.min.x <= anchor.x && anchor.x <= right.max.x && anchor.y <= from.max.y.max(to.max.y)
    };
    periods.cuts().filter(may_cross).fold(0.0, |sum, (_, period)| sum + period.abs())
}

impl Propagate for CriticalGraph<'_> {
    fn propagate(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()> {
        loop {
            self.relax(labels);
            let corners = (0..labels.component.corners.len()).into_par_iter().map(CornerId::new);
            let gates = self.outline.undercuts(labels, goal, corners);
            let lowered = gates.iter().filter_map(|&gate| labels.relax(gate)).count();
            self.add(gates);
            if lowered == 0 {
                return Ok(());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::labels::LabelRule;
    use crate::testing::{component, line, rect, room};

    #[test]
    fn the_narrowest_gate_runs_from_a_tip_square_to_the_wall() {
        let block = line(&[[8.0, 0.0], [12.0, 0.0], [10.0, 3.0]]);
        let plan = room(20.0, 8.0).with_obstacle(block).with_obstacle(rect(14.0, 5.0, 14.1, 5.1));
        let component = component(&plan);
        let [bottom, top] = component.bottom_and_top().unwrap();
        let mut labels = Labels::new(&component, LabelRule::new(None, 0.0), [(bottom, 0.0)]);
        CriticalGraph::new(&component).propagate(&mut labels, None).unwrap();
        assert_eq!(labels.value(top), 5.0);
        assert_eq!(labels.step(top).unwrap().to.at, Point::new(10.0, 8.0));
    }
}
