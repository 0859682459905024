//! Shortest routes along a graph's edges.

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Graph;

/// The shortest routes from one node.
pub(crate) struct Routes {
    /// For each node, the length of its route. It is infinite if there is none.
    pub(crate) lengths: Vec<f64>,
    parents: Vec<Option<usize>>,
}

impl Graph {
    /// The graph with the edges' lengths as weights.
    pub(crate) fn weighted(&self) -> DiGraph<(), f64> {
        let mut graph = DiGraph::new();
        self.nodes.iter().for_each(|_| _ = graph.add_node(()));
        let weighted =
            |it: &super::Edge| (it.from as u32, it.to as u32, self.segment(*it).length());
        graph.extend_with_edges(self.edges.iter().map(weighted));
        graph
    }
}

impl Routes {
    /// The routes from a node, in a graph whose weights are lengths.
    pub(crate) fn new(graph: &DiGraph<(), f64>, start: usize) -> Self {
        let mut lengths = vec![f64::INFINITY; graph.node_count()];
        for (node, length) in dijkstra(graph, NodeIndex::new(start), None, |edge| *edge.weight()) {
            lengths[node.index()] = length;
        }
        let mut parents = vec![None; lengths.len()];
        for edge in graph.edge_references() {
            let (from, to) = (edge.source().index(), edge.target().index());
            // Dijkstra made the label by this very sum.
            if lengths[from] < lengths[to] && lengths[from] + edge.weight() == lengths[to] {
                parents[to] = Some(from);
            }
        }
        Self { lengths, parents }
    }

    /// The nodes of the route to a node, in order.
    pub(crate) fn to(&self, end: usize) -> Vec<usize> {
        let mut nodes = Vec::from_iter(std::iter::successors(Some(end), |&it| self.parents[it]));
        nodes.reverse();
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Edge;
    use crate::testing::line;

    #[test]
    fn a_route_takes_the_diagonal_only_in_its_direction() {
        let mut graph = Graph::of_lanes(&[line(&[[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]])]);
        graph.edges.push(Edge { from: 2, to: 0 });
        let [out, back] = [0, 2].map(|start| Routes::new(&graph.weighted(), start));
        assert_eq!((out.to(2), out.lengths[2]), (vec![0, 1, 2], 7.0));
        assert_eq!((back.to(0), back.lengths[0]), (vec![2, 0], 5.0));
    }
}
