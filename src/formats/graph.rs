//! What the Nav2 and Open-RMF graphs have in common.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Error, Point, Result, Scene};

/// How a robot's software names the place that a graph is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphOptions {
    /// The coordinate frame of Nav2's nodes. The default is `map`.
    pub frame: String,
    /// The name of Open-RMF's level, which must be the fleet's. The default is `L1`.
    pub level: String,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self { frame: "map".into(), level: "L1".into() }
    }
}

/// Lanes as a file for a robot's software.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphFile {
    /// The file's content.
    pub text: String,
    /// Where robots will not follow the graph well.
    pub notes: Vec<String>,
}

/// Fails unless the scene's coordinates are lengths, as a robot's `software` takes them to be.
pub(super) fn require_metres(scene: &Scene, software: &str) -> Result<()> {
    match scene.frame.map_units() {
        None => Ok(()),
        Some(units) => Err(Error::Unsupported(format!(
            "{software} reads a graph in metres, and this plan is in {units}; project it to the \
             robot's frame first, or write the lanes as GeoJSON"
        ))),
    }
}

/// The lanes that directed edges between numbered nodes make. An edge may come with its reverse.
pub(super) fn chains(nodes: &BTreeMap<u64, Point>, edges: &[[u64; 2]]) -> Result<Vec<Vec<Point>>> {
    let edges: BTreeSet<[u64; 2]> = edges.iter().copied().filter(|[from, to]| from != to).collect();
    let mut neighbours: BTreeMap<u64, BTreeSet<u64>> = BTreeMap::new();
    for [node, other] in edges.iter().flat_map(|&[from, to]| [[from, to], [to, from]]) {
        if !nodes.contains_key(&node) {
            return Err(Error::input(format!("an edge ends at node {node}, which does not exist")));
        }
        neighbours.entry(node).or_default().insert(other);
    }
    let refusal = |node: u64, fault: &str| {
        Error::input(format!(
            "the graph {fault} at node {node}, {}; lanes are separate chains of edges",
            nodes[&node]
        ))
    };
    if let Some((&node, _)) = neighbours.iter().find(|(_, others)| others.len() > 2) {
        return Err(refusal(node, "branches"));
    }
    let ends: Vec<u64> =
        neighbours.iter().filter(|(_, others)| others.len() == 1).map(|(&end, _)| end).collect();
    let mut lanes = Vec::new();
    for end in ends {
        let mut chain = take_chain(&mut neighbours, end);
        if first_break(&chain, &edges).is_some() {
            chain.reverse();
        }
        if let Some(node) = first_break(&chain, &edges) {
            return Err(refusal(node, "cannot be followed further"));
        }
        lanes.extend((!chain.is_empty()).then(|| chain.iter().map(|node| nodes[node]).collect()));
    }
    neighbours.keys().next().map_or(Ok(lanes), |&node| Err(refusal(node, "has a loop")))
}

/// Removes the chain that starts at an end, and returns its nodes: none if it is gone already.
fn take_chain(neighbours: &mut BTreeMap<u64, BTreeSet<u64>>, end: u64) -> Vec<u64> {
    let (mut chain, mut next) = (Vec::new(), Some(end));
    while let Some((node, others)) = next.and_then(|node| neighbours.remove_entry(&node)) {
        chain.push(node);
        next = others.into_iter().find(|other| neighbours.contains_key(other));
    }
    chain
}

/// The first node of the chain from which no edge leads to the next.
fn first_break(chain: &[u64], edges: &BTreeSet<[u64; 2]>) -> Option<u64> {
    chain.windows(2).find(|pair| !edges.contains(&[pair[0], pair[1]])).map(|pair| pair[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chains of a graph whose node `i` is at `(i, 0)`.
    fn follow(edges: &[[u64; 2]]) -> Result<Vec<Vec<f64>>> {
        let nodes = (0..6).map(|id| (id, Point::new(id as f64, 0.0))).collect();
        Ok(chains(&nodes, edges)?.iter().map(|lane| lane.iter().map(|p| p.x).collect()).collect())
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
