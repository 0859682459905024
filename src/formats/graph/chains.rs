//! A graph as separate lanes.

use std::collections::{BTreeMap, BTreeSet};

use super::Graph;
use crate::{Choice, Error, Point, Result};

impl Graph {
    /// The lanes that the edges make. An edge may come with its reverse.
    pub(in crate::formats) fn chains(&self) -> Result<Vec<Vec<Point>>> {
        let edges = BTreeSet::from_iter(
            self.edges.iter().map(|it| it.ends()).filter(|[from, to]| from != to),
        );
        let mut neighbours: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
        for [node, other] in edges.iter().flat_map(|&[from, to]| [[from, to], [to, from]]) {
            neighbours.entry(node).or_default().insert(other);
        }
        let refusal = |node: usize, fault: &str| {
            Error::input(format!(
                "the graph {fault} at node {}, {}; lanes are separate chains of edges, so ask for {}",
                self.nodes[node].id,
                self.nodes[node].at,
                Choice::GraphAudit
            ))
        };
        if let Some((&node, _)) = neighbours.iter().find(|(_, others)| others.len() > 2) {
            return Err(refusal(node, "branches"));
        }
        let ends: Vec<usize> = neighbours
            .iter()
            .filter(|(_, others)| others.len() == 1)
            .map(|(&end, _)| end)
            .collect();
        let mut lanes = Vec::new();
        for end in ends {
            let mut chain = take_chain(&mut neighbours, end);
            if first_break(&chain, &edges).is_some() {
                chain.reverse();
            }
            if let Some(node) = first_break(&chain, &edges) {
                return Err(refusal(node, "cannot be followed further"));
            }
            lanes.extend(
                (!chain.is_empty()).then(|| chain.iter().map(|&it| self.nodes[it].at).collect()),
            );
        }
        neighbours.keys().next().map_or(Ok(lanes), |&node| Err(refusal(node, "has a loop")))
    }
}

/// Removes the chain that starts at an end, and returns its nodes: none if it is gone already.
fn take_chain(neighbours: &mut BTreeMap<usize, BTreeSet<usize>>, end: usize) -> Vec<usize> {
    let (mut chain, mut next) = (Vec::new(), Some(end));
    while let Some((node, others)) = next.and_then(|node| neighbours.remove_entry(&node)) {
        chain.push(node);
        next = others.into_iter().find(|other| neighbours.contains_key(other));
    }
    chain
}

/// The first node of the chain from which no edge leads to the next.
fn first_break(chain: &[usize], edges: &BTreeSet<[usize; 2]>) -> Option<usize> {
    chain.windows(2).find(|pair| !edges.contains(&[pair[0], pair[1]])).map(|pair| pair[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Node, NodeName};

    /// The chains of a graph whose node `i` is at `(i, 0)`.
    fn follow(edges: &[[u64; 2]]) -> Result<Vec<Vec<f64>>> {
        let nodes = (0..6).map(|id| Node::new(NodeName::Number(id), Point::new(id as f64, 0.0)));
        let edges = Vec::from_iter(edges.iter().map(|ends| ends.map(NodeName::Number)));
        Ok(Graph::linked(nodes.collect(), &edges)?
            .chains()?
            .iter()
            .map(|lane| lane.iter().map(|p| p.x).collect())
            .collect())
    }

    #[test]
    fn chains_follow_their_edges_in_any_order() {
        let lanes = follow(&[[1, 0], [3, 4], [2, 1], [4, 3]]).unwrap();
        assert_eq!(lanes, [vec![2.0, 1.0, 0.0], vec![3.0, 4.0]]);
    }

    #[test]
    fn what_is_no_chain_is_refused_with_the_node() {
        for (edges, message) in [
            (&[[0, 1], [1, 2], [1, 3]][..], "branches at node 1"),
            (&[[0, 1], [2, 1]], "further at node 1"),
            (&[[0, 1], [1, 2], [2, 0]], "loop at node 0"),
            (&[[0, 9]], "node 9"),
        ] {
            assert!(follow(edges).unwrap_err().to_string().contains(message), "{message}");
        }
    }
}
