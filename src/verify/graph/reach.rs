//! What can reach what in a graph, and by how many separate lanes.

use std::collections::BTreeMap;

use petgraph::algo::{dinics, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Bfs, Reversed, Walker};

use super::{GraphFault, GraphFaultKind};
use crate::{Edge, Graph};

/// A fault for each group of nodes outside the largest strongly connected component, and the number of
/// such components.
pub(super) fn faults(graph: &Graph) -> (Vec<GraphFault>, usize) {
    let directed = graph.weighted();
    let components = kosaraju_scc(&directed);
    let Some(&root) = components.iter().max_by_key(|it| it.len()).and_then(|it| it.first()) else {
        return (Vec::new(), 0);
    };
    let mut ways = vec![[false; 2]; graph.nodes.len()];
    Bfs::new(&directed, root).iter(&directed).for_each(|node| ways[node.index()][0] = true);
    Bfs::new(&directed, root)
        .iter(Reversed(&directed))
        .for_each(|node| ways[node.index()][1] = true);
    let mut groups = UnionFind::new(graph.nodes.len());
    for edge in graph.edges.iter().filter(|edge| ways[edge.from] == ways[edge.to]) {
        groups.union(edge.from, edge.to);
    }
    let mut faults = BTreeMap::new();
    for (index, node) in graph.nodes.iter().enumerate() {
        let kind = match ways[index] {
            [true, true] => continue,
            [true, false] => GraphFaultKind::DeadEnd,
            [false, true] => GraphFaultKind::Unreachable,
            [false, false] => GraphFaultKind::Disconnected,
        };
        let fault = faults.entry(groups.find(index)).or_insert(GraphFault::new(kind, node.at, 0.0));
        fault.nodes.push(node.id.clone());
        fault.stations.extend(node.name.clone());
    }
    (faults.into_values().collect(), components.len())
}

/// The most routes that share no node, from the edges at a source to those at a sink. By Menger's theorem
/// that is a maximum flow in which each node carries one unit. `doors` tells whether an edge is at either.
pub(crate) fn separate_lanes(graph: &Graph, doors: impl Fn(Edge) -> [bool; 2]) -> usize {
    // Node `i` is entered at `2i` and left at `2i + 1`.
    let count = graph.nodes.len() as u32;
    let (source, sink) = (2 * count, 2 * count + 1);
    let mut edges = graph.edges.clone();
    edges.sort_unstable();
    edges.dedup_by_key(|it| *it);
    let mut arcs = vec![(source, sink, 0_u32)];
    arcs.extend((0..count).map(|node| (2 * node, 2 * node + 1, 1)));
    for &edge in &edges {
        let [at_source, at_sink] = doors(edge);
        let is_counted = at_source
            && at_sink
            && edge.from > edge.to
            && edges.binary_search(&edge.reversed()).is_ok();
        let from = if at_source { source } else { 2 * edge.from as u32 + 1 };
        arcs.push((from, if at_sink { sink } else { 2 * edge.to as u32 }, u32::from(!is_counted)));
    }
    let [source, sink] = [source, sink].map(NodeIndex::from);
    dinics(&DiGraph::<(), u32>::from_edges(arcs), source, sink).0 as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;

    fn graph(count: usize, edges: &[[usize; 2]]) -> Graph {
        let edges = edges.iter().map(|&[from, to]| Edge { from, to }).collect();
        let mut graph = Graph { edges, ..Graph::default() };
        (0..count).for_each(|_| _ = graph.add_node(Point::default()));
        graph
    }

    #[test]
    fn a_way_in_a_way_out_and_an_island_are_told_apart() {
        let (faults, components) = faults(&graph(6, &[[0, 1], [1, 0], [2, 0], [1, 3], [3, 4]]));
        let found = Vec::from_iter(faults.iter().map(|it| (it.kind, it.nodes.len())));
        use GraphFaultKind::{DeadEnd, Disconnected, Unreachable};
        assert_eq!(
            (found, components),
            (vec![(Unreachable, 1), (DeadEnd, 2), (Disconnected, 1)], 5)
        );
    }

    #[test]
    fn two_routes_through_one_node_are_one_lane() {
        let doors = |edge: Edge| [edge.from < 2, edge.to > 3];
        assert_eq!(separate_lanes(&graph(6, &[[0, 2], [1, 3], [2, 4], [3, 5]]), doors), 2);
        assert_eq!(separate_lanes(&graph(6, &[[0, 2], [1, 2], [2, 4], [2, 5]]), doors), 1);
    }

    #[test]
    fn a_long_route_is_a_lane_unless_an_edge_of_it_is_turned() {
        let doors = |edge: Edge| [edge.from == 0, edge.to == 4];
        assert_eq!(separate_lanes(&graph(5, &[[0, 1], [1, 2], [2, 3], [3, 4]]), doors), 1);
        assert_eq!(separate_lanes(&graph(5, &[[0, 1], [1, 2], [3, 2], [3, 4]]), doors), 0);
    }
}
