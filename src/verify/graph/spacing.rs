//! Edges that cross with no node, or that crowd each other.
//!
//! Two edges are neighbours if they share a node. So are two points that are at most two lane widths apart
//! along the edges, as those before and after a bend are.

use pathfinding::directed::dijkstra::dijkstra_reach;
use rstar::RTree;

use super::{GraphFault, GraphFaultKind, ends, ids};
use crate::verify::floor::{Indexed, are_apart, foot, indexed, meeting, near, within};
use crate::{Edge, Graph, Point};

/// Points are neighbours up to so many radii apart along the edges.
const NEIGHBOUR_RADII: f64 = 4.0;

/// An edge is tried at its nearest point to another, and at so many more for each radius of its length,
const SAMPLES_PER_RADIUS: f64 = 8.0;
/// but at no more than these.
const MOST_SAMPLES: f64 = 4096.0;

/// Lengths along the edges are counted in so many parts of the radius.
const PARTS: f64 = 1e6;

pub(super) struct Spacing<'a> {
    graph: &'a Graph,
    neighbours: &'a [Vec<usize>],
    /// The junctions and the stations, and how near to one edges may converge.
    junctions: RTree<[f64; 2]>,
    zone: f64,
    radius: f64,
    least: f64,
}

impl<'a> Spacing<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        neighbours: &'a [Vec<usize>],
        radius: f64,
        least: f64,
        zone: f64,
    ) -> Self {
        let nodes = graph.nodes.iter().zip(neighbours);
        let junctions = nodes.filter(|(node, others)| node.name.is_some() || others.len() > 2);
        let junctions = RTree::bulk_load(junctions.map(|(node, _)| node.at.into()).collect());
        Self { graph, neighbours, junctions, zone, radius, least }
    }

    /// Every crossing, and for each edge the worst crowding by a later one.
    pub(super) fn faults(&self) -> Vec<GraphFault> {
        let undirected = |edge: &Edge| *edge.min(&edge.reversed());
        let mut edges = self.graph.edges.clone();
        edges.sort_by_key(undirected);
        edges.dedup_by_key(|edge| undirected(edge));
        let item = |(number, &edge): (usize, &Edge)| {
            let [a, b] = ends(self.graph, edge);
            indexed(a, b, number)
        };
        let index: RTree<Indexed<usize>> =
            RTree::bulk_load(edges.iter().enumerate().map(item).collect());
        let mut faults = Vec::new();
        for (number, &edge) in edges.iter().enumerate() {
            let [a, b] = ends(self.graph, edge);
            let mut others =
                Vec::from_iter(near(&index, a, b, self.least).filter(|&&it| it > number));
            others.sort_unstable();
            let (crossings, crowdings): (Vec<_>, Vec<_>) = (others.into_iter())
                .filter_map(|&other| self.fault(edge, edges[other]))
                .partition(|fault| fault.kind == GraphFaultKind::CrossingWithoutNode);
            faults.extend(crossings);
            faults.extend(crowdings.into_iter().max_by(|a, b| a.size.total_cmp(&b.size)));
        }
        faults
    }

    fn fault(&self, edge: Edge, other: Edge) -> Option<GraphFault> {
        let [first, second] = [edge, other].map(|it| ends(self.graph, it));
        if edge.ends().iter().any(|end| other.ends().contains(end))
            || are_apart(first, second, self.least)
        {
            return None;
        }
        let fault = match meeting(first, second) {
            Some(at) => GraphFault::new(GraphFaultKind::CrossingWithoutNode, at, 0.0),
            None => {
                let [p, q] = self.crowding(edge, other, within(first, second, self.least)?)?;
                GraphFault::new(
                    GraphFaultKind::TooCloseToEdge,
                    p.lerp(q, 0.5),
                    2.0 * self.radius - p.distance(q),
                )
            }
        };
        Some(GraphFault {
            edge: ids(self.graph, edge),
            other_edge: ids(self.graph, other),
            ..fault
        })
    }

    /// The nearest points of two edges that are no neighbours, and that are away from the junctions.
    fn crowding(&self, edge: Edge, other: Edge, nearest: [Point; 2]) -> Option<[Point; 2]> {
        let [[a, b], [c, d]] = [edge, other].map(|it| ends(self.graph, it));
        let count =
            (SAMPLES_PER_RADIUS * a.distance(b) / self.radius).ceil().clamp(1.0, MOST_SAMPLES);
        let samples = (0..=count as u32).map(|step| a.lerp(b, f64::from(step) / count));
        let is_away = |p: &Point| {
            self.junctions
                .locate_within_distance((*p).into(), self.zone * self.zone)
                .next()
                .is_none()
        };
        let pairs = samples.map(|p| [p, foot(c, d, p)]).chain([nearest]);
        let mut pairs = pairs
            .filter(|pair| pair[0].distance(pair[1]) < self.least && pair.iter().all(is_away))
            .peekable();
        pairs.peek()?;
        let links = self.links(edge, other);
        let are_neighbours = |&[p, q]: &[Point; 2]| {
            let along = |&(from, to, length): &(Point, Point, f64)| {
                p.distance(from) + length + to.distance(q)
            };
            links.iter().any(|link| along(link) <= NEIGHBOUR_RADII * self.radius)
        };
        pairs
            .filter(|it| !are_neighbours(it))
            .min_by(|p, q| p[0].distance(p[1]).total_cmp(&q[0].distance(q[1])))
    }

    /// The short ways from an end of one edge to an end of another: those ends, and the length.
    fn links(&self, edge: Edge, other: Edge) -> Vec<(Point, Point, f64)> {
        let at = |node: usize| self.graph.nodes[node].at;
        let onwards = |&node: &usize| {
            let parts = move |next: usize| {
                (at(node).distance(at(next)) / self.radius).min(2.0 * NEIGHBOUR_RADII) * PARTS
            };
            self.neighbours[node].iter().map(move |&next| (next, parts(next) as u64))
        };
        let mut links = Vec::new();
        for start in edge.ends() {
            let reached =
                dijkstra_reach(&start, onwards).map(|it| (it.node, it.total_cost as f64 / PARTS));
            let found = reached
                .take_while(|it| it.1 <= NEIGHBOUR_RADII)
                .filter(|it| other.ends().contains(&it.0));
            links.extend(found.map(|(end, radii)| (at(start), at(end), radii * self.radius)));
        }
        links
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{line, rect};
    use crate::{Graph, GraphFault, GraphFaultKind, Plan, Scene};

    /// The faults between the edges of some chains, for a radius of 0.5.
    fn faults(chains: &[&[[f64; 2]]]) -> Vec<GraphFault> {
        let scene = Scene::new(&Plan::default().with_domain(rect(-9.0, -9.0, 29.0, 29.0))).unwrap();
        let graph = Graph::of_lanes(&Vec::from_iter(chains.iter().map(|it| line(it))));
        let faults = scene.verify_graph(&graph, 0.5).unwrap().faults.into_iter();
        faults.filter(|it| it.other_edge.is_some()).collect()
    }

    fn kinds(chains: &[&[[f64; 2]]]) -> Vec<GraphFaultKind> {
        faults(chains).iter().map(|it| it.kind).collect()
    }

    #[test]
    fn a_hairpin_crowds_itself_and_a_bend_in_short_edges_does_not() {
        assert_eq!(
            kinds(&[&[[0.0, 0.0], [9.0, 0.0], [9.0, 0.9], [0.0, 0.9]]]),
            [GraphFaultKind::TooCloseToEdge]
        );
        assert_eq!(kinds(&[&[[0.0, 0.0], [9.0, 0.0], [9.2, 0.2], [9.2, 9.0]]]), []);
    }

    #[test]
    fn edges_may_converge_near_a_station_but_not_cross() {
        assert_eq!(kinds(&[&[[0.0, 0.0], [9.0, 0.0]], &[[0.0, 0.5], [9.0, 4.0]]]), []);
        assert_eq!(
            kinds(&[&[[0.0, 0.0], [9.0, 0.0]], &[[0.0, -0.1], [9.0, 4.0]]]),
            [GraphFaultKind::CrossingWithoutNode]
        );
    }

    #[test]
    fn crowding_is_found_just_outside_a_stations_zone() {
        let found = faults(&[&[[0.0, 0.0], [16.0, 0.0]], &[[0.0, 0.5], [16.0, 2.1]]]);
        let zone = super::super::JUNCTION_RADII * 0.5;
        assert!(found.len() == 1 && (found[0].at.x - zone).abs() < 0.125, "{found:?}");
        assert!(found[0].to_string().starts_with("edges 0 to 1 and 2 to 3: "), "{}", found[0]);
    }

    #[test]
    fn the_mouth_of_a_notch_is_crowded_once_the_way_round_is_over_four_radii() {
        let notch = |depth: f64| {
            kinds(&[&[[0.0, -8.0], [0.0, 0.0], [depth, 0.0], [depth, 0.9], [0.0, 0.9], [0.0, 9.0]]])
        };
        assert_eq!(notch(0.3), []);
        assert!(notch(0.7).contains(&GraphFaultKind::TooCloseToEdge));
    }
}
