//! Slip edges, by which traffic turns at a hub, or passes it, without going through its node.
//!
//! One joins the end of a lane that arrives to the start of a lane that leaves. It adds no node, and crosses no edge,
//! so it can only join neighbouring roads, on the side that traffic keeps to.

use rustc_hash::FxHashSet;

use super::widths::Widths;
use crate::formats::Routes;
use crate::geometry::tolerance;
use crate::scene::Walls;
use crate::{Edge, Graph};

/// A slip edge must save this many radii. To pass a hub in a straight line saves 0.35.
const LEAST_SAVING: f64 = 0.25;

/// It keeps this many radii from the edges that it does not end on.
const LEAST_GAP: f64 = 0.3;

/// Adds the slip edges that some route between the first `stations` nodes takes.
pub(super) fn add(graph: &mut Graph, stations: usize, walls: &Walls, widths: &Widths) {
    let (count, radius) = (graph.edges.len(), widths.shape.radius);
    let is_taper =
        |&edge: &Edge| !graph.is_two_way(edge) && graph.segment(edge).length() < widths.zone();
    let tapers = Vec::from_iter(graph.edges.iter().copied().filter(is_taper));
    let is_hub =
        |node: usize| node < stations || graph.edges.iter().filter(|it| it.to == node).count() > 1;
    let turns = tapers.iter().filter(|it| is_hub(it.to));
    let turns = Vec::from_iter(
        turns.flat_map(|&a| tapers.iter().filter(move |b| b.from == a.to).map(move |&b| [a, b])),
    );
    for turn in turns {
        let slip = Edge { from: turn[0].from, to: turn[1].to };
        let (line, legs) = (graph.segment(slip), turn.map(|edge| graph.segment(edge)));
        let wanted = legs.iter().fold(widths.one_wants, |least, &leg| walls.clearance(leg, least));
        let is_apart =
            |&other: &Edge| match other.ends().into_iter().find(|end| !slip.ends().contains(end)) {
                None => false,
                Some(far) if other.ends().iter().any(|end| slip.ends().contains(end)) => {
                    line.distance(graph.nodes[far].at) >= LEAST_GAP * radius
                }
                Some(_) => line.bridge(graph.segment(other)).length() >= LEAST_GAP * radius,
            };
        if legs[0].length() + legs[1].length() - line.length() >= LEAST_SAVING * radius
            && line.length() >= radius.max(widths.shape.min_edge)
            && walls.clearance(line, wanted) >= (1.0 - tolerance::SIMPLIFY) * wanted.max(radius)
            && graph.edges.iter().all(is_apart)
        {
            graph.edges.push(slip);
        }
    }
    let (weighted, mut used) = (graph.weighted(), FxHashSet::default());
    for routes in (0..stations).map(|start| Routes::new(&weighted, start)) {
        for route in (0..stations).map(|end| routes.to(end)) {
            used.extend(route.array_windows().map(|&[from, to]| Edge { from, to }));
        }
    }
    let slips = graph.edges.split_off(count);
    graph.edges.extend(slips.into_iter().filter(|slip| used.contains(slip)));
}
