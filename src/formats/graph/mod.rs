//! Directed graphs for robots, and what their formats have in common.

mod chains;
mod routes;

use std::collections::BTreeMap;
use std::fmt;

pub(crate) use routes::Routes;

use crate::geometry::Segment;
use crate::{Choice, Error, Point, Remark, RemarkKind, Result, Scene};

/// How a robot's software names the place that a graph is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphOptions {
    /// The coordinate frame of Nav2's nodes, which is also LIF's map. The default is `map`.
    pub frame: String,
    /// The name of Open-RMF's level, which must be the fleet's. The default is `L1`.
    pub level: String,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self { frame: "map".into(), level: "L1".into() }
    }
}

/// A graph as a file for a robot's software.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GraphFile {
    /// The file's content.
    pub text: String,
    /// Where robots will not follow the graph well.
    pub remarks: Vec<Remark>,
    /// The texts of the remarks.
    pub notes: Vec<String>,
}

// The place of a remark is finite.
impl Eq for GraphFile {}

impl GraphFile {
    pub(super) fn new(text: String, remarks: impl IntoIterator<Item = Remark>) -> Self {
        let remarks = Vec::from_iter(remarks);
        Self { text, notes: remarks.iter().map(|it| it.text.clone()).collect(), remarks }
    }
}

/// Nodes, and straight directed edges between them. A two-way edge stands twice.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Graph {
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The edges.
    pub edges: Vec<Edge>,
}

/// A node of a [`Graph`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// What its file calls it. In our own graphs, its place in the list.
    pub id: NodeName,
    /// Where it is.
    pub at: Point,
    /// The name of the station that it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Whether robots charge there.
    #[serde(default, rename = "charger", skip_serializing_if = "std::ops::Not::not")]
    pub is_charger: bool,
    /// In a graph of separate lanes, the number of its lane.
    #[serde(skip)]
    pub(crate) lane: Option<usize>,
}

/// How a file refers to a node.
#[derive(
    Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(untagged)]
pub enum NodeName {
    /// By number, as Nav2 and Open-RMF do.
    Number(u64),
    /// By any text, as LIF may.
    Text(String),
}

/// An edge of a [`Graph`]. Its ends are places in the list of nodes.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Edge {
    /// Where it starts.
    pub from: usize,
    /// Where it ends.
    pub to: usize,
}

impl Edge {
    pub(crate) fn reversed(self) -> Self {
        Self { from: self.to, to: self.from }
    }

    pub(crate) fn ends(self) -> [usize; 2] {
        [self.from, self.to]
    }
}

impl Node {
    pub(crate) fn new(id: NodeName, at: Point) -> Self {
        Self { id, at, name: None, is_charger: false, lane: None }
    }
}

impl Graph {
    /// Adds a node, and returns its place in the list.
    pub fn add_node(&mut self, at: Point) -> usize {
        self.nodes.push(Node::new(NodeName::Number(self.nodes.len() as u64), at));
        self.nodes.len() - 1
    }

    /// Each lane as a one-way chain, whose ends are named `lane_0_start`, `lane_0_end` and so on.
    pub(crate) fn of_lanes(lanes: &[Vec<Point>]) -> Self {
        let mut graph = Self::default();
        for (lane, points) in lanes.iter().enumerate() {
            for (index, &at) in points.iter().enumerate() {
                let to = graph.add_node(at);
                graph.edges.extend((index > 0).then(|| Edge { from: to - 1, to }));
                let end =
                    [(0, "start"), (points.len() - 1, "end")].into_iter().find(|it| it.0 == index);
                graph.nodes[to].name = end.map(|(_, end)| format!("lane_{lane}_{end}"));
                graph.nodes[to].lane = Some(lane);
            }
        }
        graph
    }

    /// The graph of nodes, and of edges that refer to those by their ids.
    pub(super) fn linked(nodes: Vec<Node>, edges: &[[NodeName; 2]]) -> Result<Self> {
        let mut places = BTreeMap::new();
        for (place, node) in nodes.iter().enumerate() {
            if places.insert(&node.id, place).is_some() {
                return Err(Error::input(format!("two nodes have the id {}", node.id)));
            }
        }
        let place = |id: &NodeName| {
            let missing =
                || Error::input(format!("an edge ends at node {id}, which does not exist"));
            places.get(id).copied().ok_or_else(missing)
        };
        let edges = edges.iter().map(|[from, to]| Ok(Edge { from: place(from)?, to: place(to)? }));
        Ok(Self { edges: edges.collect::<Result<_>>()?, nodes })
    }

    pub(crate) fn segment(&self, edge: Edge) -> Segment {
        Segment::new(self.nodes[edge.from].at, self.nodes[edge.to].at)
    }

    pub(crate) fn is_two_way(&self, edge: Edge) -> bool {
        self.edges.contains(&edge.reversed())
    }

    /// The graph with every node moved.
    pub(crate) fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        let nodes = self.nodes.iter().map(|node| Node { at: map(node.at), ..node.clone() });
        Self { nodes: nodes.collect(), edges: self.edges.clone() }
    }

    /// Puts new nodes into an edge and into its reverse, at points in order from its start.
    pub(super) fn split(&mut self, edge: Edge, points: impl IntoIterator<Item = Point>) {
        let mut chain = vec![edge.from];
        for at in points {
            let node = self.add_node(at);
            self.nodes[node].lane = self.nodes[edge.from].lane;
            chain.push(node);
        }
        chain.push(edge.to);
        for old in [edge, edge.reversed()] {
            if let Some(place) = self.edges.iter().position(|&it| it == old) {
                let parts = chain.array_windows().map(|&[from, to]| Edge { from, to });
                self.edges.splice(place..=place, parts);
            }
            chain.reverse();
        }
    }

    /// For a graph of separate lanes, a remark that robots cannot run on it.
    pub(super) fn remark_on_chains(&self) -> Option<Remark> {
        let text = format!(
            "the lanes are separate one-way chains, which are not connected: no route leads from one to another, or \
             back; for a graph that a fleet can run on, make {}",
            Choice::Network
        );
        let first = self.nodes.first().filter(|node| node.lane.is_some())?;
        Some(Remark::new(RemarkKind::NotConnected, first.at, text))
    }
}

impl fmt::Display for NodeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "\"{text}\""),
        }
    }
}

/// Fails unless the scene's coordinates are lengths, as a robot's `software` takes them to be.
pub(super) fn require_metres(scene: &Scene, software: &str) -> Result<()> {
    match scene.frame.map_units() {
        None => Ok(()),
        Some(units) => Err(Error::Unsupported(format!(
            "{software} reads a graph in metres, and this plan is in {units}; project it to the \
             robot's frame first, or write GeoJSON"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::line;

    #[test]
    fn a_two_way_edge_is_split_both_ways() {
        let mut graph = Graph::of_lanes(&[line(&[[0.0, 0.0], [3.0, 0.0]])]);
        graph.edges.push(graph.edges[0].reversed());
        graph.split(graph.edges[0], line(&[[1.0, 0.0], [2.0, 0.0]]));
        let edges = Vec::from_iter(graph.edges.iter().map(|edge| edge.ends()));
        assert_eq!(edges, [[0, 2], [2, 3], [3, 1], [1, 3], [3, 2], [2, 0]]);
    }
}
