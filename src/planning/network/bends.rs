//! Lengthens the edges that are too short, by sliding or dropping a bend at one of their ends. An edge is too short if
//! it is shorter than was asked, or if it leaves the edges before and after it less than a lane's width apart.
//!
//! A road leaves room for the edges of its lanes only by estimate, since their tapers are not known yet.

use std::collections::BTreeSet;

use super::widths::Widths;
use crate::geometry::tolerance::EDGE_RESERVE;
use crate::geometry::{Bvh, Point, Segment};
use crate::scene::Walls;
use crate::{Edge, Graph};

pub(super) struct Lengthening<'a> {
    pub(super) walls: &'a Walls,
    pub(super) widths: Widths,
    /// So many of the first nodes are stations, which stay.
    pub(super) stations: usize,
}

impl Lengthening<'_> {
    /// Makes each change that leaves fewer flaws, comes no nearer to a wall than a lane needs, and `is_valid`.
    pub(super) fn graph(&self, mut graph: Graph, is_valid: impl Fn(&Graph) -> bool) -> Graph {
        loop {
            let (flaws, crowded, width) =
                (self.flaws(&graph), self.crowded(&graph), 2.0 * self.widths.shape.radius);
            let asked = short_edges(&graph, self.widths.shape.min_edge)
                .map(|it| (it, self.widths.asked_edge()));
            let is_link = |link: &Edge| {
                let touches = |edge: &Edge| edge.ends().iter().any(|end| link.ends().contains(end));
                crowded.iter().any(|pair| pair.iter().all(touches))
            };
            let links = short_edges(&graph, self.widths.zone()).filter(is_link);
            let short = asked
                .chain(links.map(|it| (it, self.widths.asked_edge().max(EDGE_RESERVE * width))));
            let better = short
                .flat_map(|(it, length)| [(it.ends(), length), (it.reversed().ends(), length)])
                .flat_map(|(ends, length)| self.changes(&graph, ends, length))
                .find(|it| {
                    self.flaws(it) < flaws
                        && self.crowded(it).len() <= crowded.len()
                        && is_valid(it)
                });
            match better {
                Some(better) => graph = better,
                None => return graph,
            }
        }
    }

    /// The number of edges that are shorter than was asked, and of pairs that are crowded.
    pub(super) fn flaws(&self, graph: &Graph) -> usize {
        short_edges(graph, self.widths.shape.min_edge).count() + self.crowded(graph).len()
    }

    /// The pairs of edges that share no node and are too close, where either is outside the zones of the hubs.
    fn crowded(&self, graph: &Graph) -> Vec<[Edge; 2]> {
        let edges = BTreeSet::from_iter(graph.edges.iter().map(|it| it.reversed().min(*it)));
        let (edges, mut degrees) = (Vec::from_iter(edges), vec![0; graph.nodes.len()]);
        edges.iter().flat_map(|it| it.ends()).for_each(|end| degrees[end] += 1);
        let hubs = (0..degrees.len()).filter(|&it| it < self.stations || degrees[it] > 2);
        let (hubs, mut pairs) = (Vec::from_iter(hubs.map(|it| graph.nodes[it].at)), Vec::new());
        let index = Bvh::new(
            edges.iter().map(|&it| graph.segment(it).bounds().grown(self.widths.shape.radius)),
            1,
        );
        let Ok(()) = index.try_pairs(|i, j| {
            let (a, b) = (edges[i], edges[j]);
            if a.ends().iter().all(|end| !b.ends().contains(end))
                && self.widths.crowding(graph.segment(a), graph.segment(b), &hubs).is_some()
            {
                pairs.push([a, b]);
            }
            Ok::<(), std::convert::Infallible>(())
        });
        pairs
    }

    /// The graph with a bend slid to some distance from its neighbour `near`, along either of its edges, or dropped.
    fn changes(&self, graph: &Graph, [near, bend]: [usize; 2], length: f64) -> Vec<Graph> {
        let Some(far) = self.other_neighbour(graph, near, bend) else { return Vec::new() };
        let [a, b, c] = [near, bend, far].map(|node| graph.nodes[node].at);
        let onwards = (c - b).unit();
        // The root t > 0 of |b + t · onwards − a| = length.
        let slide = (length.powi(2) - onwards.cross(b - a).powi(2)).sqrt() - onwards.dot(b - a);
        let clearance = |via: Point| {
            let edges = [Segment::new(a, via), Segment::new(via, c)];
            edges
                .into_iter()
                .fold(self.widths.one_wants, |least, it| self.walls.clearance(it, least))
        };
        let is_clear = |via: &Point| clearance(*via) >= clearance(b).min(self.widths.one_needs);
        let moved = |to: Point| {
            let mut graph = graph.clone();
            graph.nodes[bend].at = to;
            graph
        };
        let places =
            [b + onwards * slide, a + (b - a).unit() * length].into_iter().filter(is_clear);
        let dropped = is_clear(&a).then(|| merged(graph, bend, near));
        places.map(moved).chain(dropped).collect()
    }

    /// `None` unless a node has just two neighbours, which are not joined, and is no station.
    fn other_neighbour(&self, graph: &Graph, near: usize, node: usize) -> Option<usize> {
        let edges = graph.edges.iter().map(|it| it.ends()).filter(|it| it.contains(&node));
        let mut others = edges.flatten().filter(|it| ![near, node].contains(it));
        let far = others.next().filter(|_| node >= self.stations)?;
        let is_joined = |it: &Edge| it.ends().contains(&near) && it.ends().contains(&far);
        (others.all(|it| it == far) && !graph.edges.iter().any(is_joined)).then_some(far)
    }
}

/// The edges that are shorter than `least`, with one direction of each that has two.
pub(super) fn short_edges(graph: &Graph, least: f64) -> impl Iterator<Item = Edge> {
    let short = graph.edges.iter().copied().filter(move |&it| graph.segment(it).length() < least);
    short.filter(|&it| it.from < it.to || !graph.is_two_way(it))
}

/// The graph in which the edges of the node `gone` go to `kept`.
fn merged(graph: &Graph, gone: usize, kept: usize) -> Graph {
    let mut merged = graph.clone();
    merged.nodes.pop();
    (gone..merged.nodes.len()).for_each(|node| merged.nodes[node].at = graph.nodes[node + 1].at);
    let number = |node: usize| {
        let node = if node == gone { kept } else { node };
        node - usize::from(node > gone)
    };
    merged.edges.iter_mut().for_each(|it| *it = Edge { from: number(it.from), to: number(it.to) });
    merged.edges.retain(|it| it.from != it.to);
    merged
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::shape::Shape;
    use crate::testing::{line, rect};
    use crate::{Plan, Scene};

    #[test]
    fn a_bend_slides_along_a_long_edge_and_is_dropped_between_short_ones() {
        let scene = Scene::new(&Plan::default().with_domain(rect(0.0, 0.0, 20.0, 20.0))).unwrap();
        let shape = Shape { radius: 0.5, margin: 0.0, turn_radius: 0.0, min_edge: 1.0 };
        let (walls, widths) = (&Walls::new(&scene), Widths::new(&scene, shape));
        let lengthening = Lengthening { walls, widths, stations: 2 };
        for (end, nodes) in [(9.0, 3), (6.2, 2)] {
            let mut graph = Graph::default();
            for p in line(&[[5.0, 5.0], [end, 5.0], [5.5, 5.3]]) {
                graph.add_node(scene.frame.to_local(p));
            }
            graph.edges = vec![Edge { from: 0, to: 2 }, Edge { from: 2, to: 1 }];
            assert_eq!(lengthening.graph(graph.clone(), |_| false), graph);
            let graph = lengthening.graph(graph, |_| true);
            assert_eq!((graph.nodes.len(), graph.edges.len()), (nodes, nodes - 1));
            assert!(graph.edges.iter().all(|&it| graph.segment(it).length() >= 1.0));
        }
    }
}
