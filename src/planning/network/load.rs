//! The busiest pairs of stations, and their lanes on the network and on the floor.

use std::f64::consts::TAU;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::PairLanes;
use super::growth::pairs;
use crate::formats::Routes;
use crate::geometry::{Point, Segment};
use crate::scene::Walls;
use crate::verify::JUNCTION_RADII;
use crate::{Door, Graph, Result, Scene, progress};

/// So many pairs are counted, if there are as many that have no station in common.
const BUSIEST: usize = 3;

/// A station's surroundings are a polygon of so many sides.
const SIDES: u32 = 16;

/// They reach at most this share of the way to the other station.
const MOST_REACH: f64 = 0.3;

/// The pairs whose routes carry the most of all routes, on average along their length. Pairs whose surroundings
/// would have to shrink come last.
pub(super) fn busiest(graph: &Graph, routes: &[Routes], radius: f64) -> Vec<[usize; 2]> {
    let edges = |[a, b]: [usize; 2]| Vec::from_iter(routes[a].to(b).array_windows().copied());
    let mut loads = FxHashMap::<[usize; 2], f64>::default();
    for edge in pairs(routes.len()).flat_map(|[a, b]| [[a, b], [b, a]]).flat_map(edges) {
        *loads.entry(edge).or_default() += 1.0;
    }
    let rank = |[a, b]: [usize; 2]| {
        let distance = |[a, b]: [usize; 2]| graph.nodes[a].at.distance(graph.nodes[b].at);
        let load = edges([a, b]).into_iter().map(|it| loads[&it] * distance(it)).sum::<f64>()
            / routes[a].lengths[b];
        (MOST_REACH * distance([a, b]) >= JUNCTION_RADII * radius, load)
    };
    let mut ranked = Vec::from_iter(pairs(routes.len()).map(|pair| (rank(pair), pair)));
    ranked.sort_by(|(a, _), (b, _)| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let mut chosen: Vec<[usize; 2]> = Vec::new();
    for (_, pair) in ranked {
        if chosen.len() < BUSIEST && !chosen.as_flattened().iter().any(|it| pair.contains(it)) {
            chosen.push(pair);
        }
    }
    chosen
}

/// The lanes between pairs of nodes of a graph in the file's coordinates.
pub(super) fn counted(
    scene: &Scene,
    walls: &Walls,
    graph: &Graph,
    pairs: &[[usize; 2]],
    radius: f64,
) -> Result<Vec<PairLanes>> {
    let floor = scene.redrawn();
    let count = |pair: &[usize; 2]| {
        let [from, to] = pair.map(|it| scene.frame.to_local(graph.nodes[it].at));
        let reach = (JUNCTION_RADII * radius).min(MOST_REACH * from.distance(to));
        let [source, sink] = [from, to]
            .map(|it| Door::zone(scene.frame.line_to_file(&surroundings(walls, it, reach))));
        let between = Scene::new(&floor.clone().with_source(source).with_sink(sink))?;
        let lanes = progress::quietly(|| between.compare_graph(graph, radius))?;
        Ok(PairLanes {
            stations: pair.map(|it| graph.nodes[it].name.clone().unwrap_or_default()),
            network_lanes: lanes.graph_lanes,
            floor_lanes: lanes.floor_lanes,
            bottleneck: lanes.bottleneck,
        })
    };
    pairs.par_iter().map(count).collect()
}

/// A polygon round a point. Each corner is `reach` away, or on the first wall in its direction.
fn surroundings(walls: &Walls, centre: Point, reach: f64) -> Vec<Point> {
    let corner = |side: u32| {
        let ray = Segment::new(
            centre,
            centre + Point::from_angle(TAU * (f64::from(side) + 0.5) / f64::from(SIDES)) * reach,
        );
        let hits = walls.near(ray, reach).filter(|it| ray.crosses(it.0)).map(|it| ray.meet(it.0));
        ray.at(hits.fold(1.0, f64::min))
    };
    (0..SIDES).map(corner).collect()
}
