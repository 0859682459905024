//! Gate contraction (section 5): obstacles grow until each gate holds a whole number of lanes.

use std::collections::BTreeMap;

use geo::ConvexHull;

use super::CriticalGraph;
use super::outline::shortest_of_each_pair;
use crate::Result;
use crate::geometry::{Point, Segment};
use crate::labels::{Rule, Spot, Spread, Start, Step, solve};
use crate::scene::{CornerId, Hall, NodeId, Scene, scene_if_open};

/// How section 5 takes the leftover space out of a gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Contraction {
    /// One end of the gate moves in, on a thin spike.
    #[default]
    OneEnd,
    /// Each end moves in by half, on a thin spike.
    BothEnds,
    /// One end moves in, and each obstacle becomes the convex hull of its points (Figure 9).
    Hull,
}

/// The hall with its gates contracted for lanes of that width, in a scene whose own coordinates
/// are the hall's. `None` if nothing flows any more.
///
/// The gates are those of the corridors, and any other that gives a site its label. A longer gate
/// passes an obstacle and decides nothing, and a spike for it would only narrow its neighbours.
pub(crate) fn contracted(hall: &Hall, width: f64, variant: Contraction) -> Result<Option<Scene>> {
    let mut graph = CriticalGraph::new(hall);
    let mut labels = solve(hall, &mut graph, None, Start::Bottom)?.labels;
    graph.spread(&mut labels, None)?;
    let corridors = graph.gates().filter(|gate| graph.outline.is_corridor(gate));
    let gates = shortest_of_each_pair(
        hall,
        corridors.chain(hall.node_ids().filter_map(|node| labels.step(node))).copied(),
    );

    let node = |spot: Spot| hall.corners[spot.corner].node;
    let is_wall = |spot: Spot| matches!(&hall.layout, crate::scene::Layout::Rim { walls, .. } if walls.contains(&node(spot)));
    let mut spikes: BTreeMap<NodeId, Vec<Segment>> = BTreeMap::new();
    let mut doors: BTreeMap<CornerId, Segment> = BTreeMap::new();
    for Step { from, to, length } in gates {
        let leftover = length - Rule::new(Some(width), 0.0).round(length);
        let is_between_sites = hall.is_on_site(from.corner) && hall.is_on_site(to.corner);
        if !is_between_sites
            || (is_wall(from) && is_wall(to))
            || leftover <= crate::geometry::tolerance::FIT * width
        {
            continue;
        }
        // The end that moves is on an obstacle, and of two obstacles on the one further up the map.
        let rank = |spot: Spot| (!is_wall(spot), labels.value(node(spot)));
        let (fixed, moving) = if rank(from) < rank(to) { (from, to) } else { (to, from) };
        let share = if variant == Contraction::BothEnds { 0.5 } else { 0.0 };
        let tip =
            |spot: Spot, other: Spot, share: f64| spot.at.lerp(other.at, share * leftover / length);
        let tips = [(fixed, tip(fixed, moving, share)), (moving, tip(moving, fixed, 1.0 - share))];
        for [(first, start), (second, end)] in [tips, [tips[1], tips[0]]] {
            if hall.role(first.corner).is_some()
                && hall.corners[first.corner].next == second.corner
                && second.at == hall.edge(first.corner).b
            {
                doors.insert(first.corner, Segment::new(start, end));
            }
        }
        for (spot, tip) in tips.into_iter().filter(|(spot, tip)| spot.at != *tip) {
            spikes.entry(node(spot)).or_default().push(Segment::new(spot.at, tip));
        }
    }

    let kept = |edge| {
        Some(doors.get(&edge).copied().unwrap_or(hall.edge(edge)))
            .filter(|door| door.length() > 1e-3 * width)
    };
    let mut plan = hall.redrawn(kept);
    for (node, spikes) in spikes {
        let first = hall.nodes[node].first;
        let is_obstacle =
            first.index() >= hall.rings[0].end && hall.role(hall.corners[first].previous).is_none();
        if variant == Contraction::Hull && is_obstacle {
            let points = hall
                .node_corners(node)
                .map(|corner| hall.corners[corner].at)
                .chain(spikes.iter().map(|spike| spike.b));
            let hull = points.map(|p| (p.x, p.y)).collect::<geo::LineString>().convex_hull();
            plan.obstacles.push(
                hull.exterior().coords().map(|c| Point::new(c.x, c.y)).collect::<Vec<_>>().into(),
            );
        } else {
            plan.walls.extend(spikes.into_iter().map(|spike| vec![spike.a, spike.b]));
        }
    }
    Ok(scene_if_open(&plan))
}
