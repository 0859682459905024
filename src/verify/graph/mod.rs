//! The audit of a graph, in the local frame. It shares no geometry with the code that makes networks.

mod reach;
mod spacing;

use std::fmt;

pub(crate) use reach::separate_lanes;
use rustc_hash::FxHashSet;

use super::floor::{Floor, near, within};
use super::lanes::turning::turning_fault;
use crate::formats::Routes;
use crate::geometry::{Point, tolerance};
use crate::{Edge, Graph, NodeName};

/// Edges may converge within so many radii, and the turning radius, of a junction or a station.
pub(crate) const JUNCTION_RADII: f64 = 4.0;

/// One thing that is wrong with a graph.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct GraphFault {
    /// What is wrong.
    pub kind: GraphFaultKind,
    /// The edge concerned, by the ids of its start and its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edge: Option<[NodeName; 2]>,
    /// The edge that it crosses or crowds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_edge: Option<[NodeName; 2]>,
    /// The nodes that are cut off from the largest strongly connected component.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<NodeName>,
    /// The names of the stations among them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stations: Vec<String>,
    /// The worst place, in the scene's own coordinates.
    pub at: Point,
    /// The length that is missing, if any is.
    pub size: f64,
}

/// The kinds of fault in a graph. "The rest" is its largest strongly connected component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GraphFaultKind {
    /// An edge comes nearer than the radius to a solid, or passes through one.
    TooCloseToWall,
    /// Some nodes can reach the rest, but cannot be reached from it.
    Unreachable,
    /// Some nodes can be reached from the rest, but have no way back.
    DeadEnd,
    /// Some nodes have no route to the rest, and none from it.
    Disconnected,
    /// Two edges meet where they share no node.
    CrossingWithoutNode,
    /// Two edges that are not neighbours come nearer than twice the radius, away from junctions and stations.
    TooCloseToEdge,
    /// A chain of edges, or a shortest route between stations, bends more tightly than the turning radius.
    TurnsTooTightly,
}

impl GraphFault {
    fn new(kind: GraphFaultKind, at: Point, size: f64) -> Self {
        Self {
            kind,
            edge: None,
            other_edge: None,
            nodes: Vec::new(),
            stations: Vec::new(),
            at,
            size,
        }
    }
}

fn ids(graph: &Graph, edge: Edge) -> Option<[NodeName; 2]> {
    Some(edge.ends().map(|end| graph.nodes[end].id.clone()))
}

fn ends(graph: &Graph, edge: Edge) -> [Point; 2] {
    edge.ends().map(|end| graph.nodes[end].at)
}

/// The faults of a graph, and the number of its strongly connected components. Edges may lack `allowance`
/// of their clearance, or what any lane may.
pub(crate) fn audit(
    floor: &Floor,
    graph: &Graph,
    [radius, turn_radius]: [f64; 2],
    allowance: f64,
) -> (Vec<GraphFault>, usize) {
    let least =
        |distance: f64| (tolerance::CLEARANCE * distance).min(distance - allowance).max(0.0);
    let mut neighbours = vec![Vec::new(); graph.nodes.len()];
    for Edge { from, to } in graph.edges.iter().flat_map(|&it| [it, it.reversed()]) {
        if from != to && !neighbours[from].contains(&to) {
            neighbours[from].push(to);
        }
    }
    let walls = graph
        .edges
        .iter()
        .filter_map(|&edge| wall_fault(floor, graph, edge, radius, least(radius)));
    let mut faults = Vec::from_iter(walls);
    let (cut_off, components) = reach::faults(graph);
    faults.extend(cut_off);
    let zone = JUNCTION_RADII * radius + turn_radius;
    faults.extend(
        spacing::Spacing::new(graph, &neighbours, radius, least(2.0 * radius), zone).faults(),
    );
    if turn_radius > 0.0 {
        faults.extend(turning_faults(
            graph,
            &neighbours,
            turn_radius,
            tolerance::SNAP * floor.diagonal,
        ));
    }
    faults.sort_by_key(|fault| fault.kind);
    (faults, components)
}

fn wall_fault(
    floor: &Floor,
    graph: &Graph,
    edge: Edge,
    radius: f64,
    least: f64,
) -> Option<GraphFault> {
    let [a, b] = ends(graph, edge);
    let solids = near(&floor.walls, a, b, radius).chain(near(&floor.doors, a, b, radius));
    let gaps =
        solids.filter_map(|wall| within([a, b], [wall.a, wall.b], least.max(f64::MIN_POSITIVE)));
    let nearest = gaps.map(|[p, q]| (p, p.distance(q))).min_by(|p, q| p.1.total_cmp(&q.1));
    let (at, gap) = if floor.contains(a) { nearest? } else { (a, 0.0) };
    Some(GraphFault {
        edge: ids(graph, edge),
        ..GraphFault::new(GraphFaultKind::TooCloseToWall, at, radius - gap)
    })
}

/// The worst bend of each chain between junctions, and of each shortest route between stations.
fn turning_faults(
    graph: &Graph,
    neighbours: &[Vec<usize>],
    turn_radius: f64,
    snap: f64,
) -> Vec<GraphFault> {
    let is_inner = |node: usize| neighbours[node].len() == 2 && graph.nodes[node].name.is_none();
    let chain = |&Edge { from, to }: &Edge| {
        let mut chain = vec![from, to];
        while let [.., before, last] = chain[..]
            && is_inner(last)
        {
            chain.extend(neighbours[last].iter().find(|&&it| it != before));
        }
        chain
    };
    let chains = graph.edges.iter().filter(|it| !is_inner(it.from) && it.from != it.to).map(chain);
    let stations =
        Vec::from_iter((0..graph.nodes.len()).filter(|&it| graph.nodes[it].name.is_some()));
    let weighted = graph.weighted();
    let routes = stations.iter().flat_map(|&start| {
        let routes = Routes::new(&weighted, start);
        stations.iter().map(move |&end| routes.to(end))
    });
    let mut known = FxHashSet::default();
    let faults = chains.chain(routes).filter_map(|nodes| {
        turning_fault(
            &Vec::from_iter(nodes.iter().map(|&it| graph.nodes[it].at)),
            turn_radius,
            snap,
        )
    });
    let faults = faults.filter(|fault| known.insert([fault.at.x, fault.at.y].map(f64::to_bits)));
    faults.map(|it| GraphFault::new(GraphFaultKind::TurnsTooTightly, it.at, it.size)).collect()
}

impl fmt::Display for GraphFaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

impl fmt::Display for GraphFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.edge, &self.other_edge) {
            (Some([a, b]), Some([c, d])) => write!(f, "edges {a} to {b} and {c} to {d}: ")?,
            (Some([a, b]), None) => write!(f, "edge {a} to {b}: ")?,
            _ if self.nodes.is_empty() => {}
            _ => write!(f, "node(s) {}: ", crate::text::some_of(&self.nodes))?,
        }
        write!(f, "{} at {}", self.kind, self.at)?;
        if self.size > 0.0 {
            write!(f, ", by {:.6}", self.size)?;
        }
        if !self.stations.is_empty() {
            write!(f, "; among them {}", crate::text::some_of(&self.stations))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::testing::{assert_near, line, rect, room};

    #[test]
    fn an_edge_lacks_its_distance_from_a_pillar_and_all_of_the_radius_inside_one() {
        let floor = Floor::new(
            &Scene::new(&room(20.0, 8.0).with_obstacle(rect(6.0, 1.0, 14.0, 5.0))).unwrap(),
        );
        for (y, size) in [(5.3, Some(0.2)), (3.0, Some(0.5)), (5.5, None)] {
            let graph = Graph::of_lanes(&[line(&[[8.0, y], [12.0, y]])]);
            let fault = wall_fault(&floor, &graph, graph.edges[0], 0.5, 0.4995);
            assert!(fault.iter().all(|it| it.edge == ids(&graph, graph.edges[0])));
            assert_near(fault.map_or(-1.0, |it| it.size), size.unwrap_or(-1.0), 1e-12);
        }
    }

    #[test]
    fn a_corner_is_a_fault_only_with_a_turning_radius() {
        let floor = Floor::new(&Scene::new(&room(20.0, 8.0)).unwrap());
        let mut graph = Graph::of_lanes(&[line(&[[2.0, 2.0], [6.0, 2.0], [6.0, 6.0]])]);
        graph.edges = graph.edges.iter().flat_map(|&it| [it, it.reversed()]).collect();
        assert_eq!(audit(&floor, &graph, [0.5, 0.0], 0.0), (vec![], 1));
        let [fault] = audit(&floor, &graph, [0.5, 1.0], 0.0).0.try_into().unwrap();
        assert!(fault.to_string().starts_with("turns-too-tightly at (6, 2), by "), "{fault}");
    }
}
