//! Gate contraction (section 5): obstacles grow until each gate holds a whole number of lanes.

use std::collections::BTreeMap;

use geo::ConvexHull;

use super::CriticalGraph;
use super::outline::shortest_of_each_pair;
use crate::Result;
use crate::geometry::{Point, Segment};
use crate::labels::{BoundaryPoint, Propagate, Rule, Start, Step, solve};
use crate::scene::{Component, CornerId, NodeId, Scene, scene_if_open};

/// How section 5 takes the leftover space out of a gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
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

/// The component with its gates contracted for lanes of that width, in a scene whose own coordinates
/// are the component's. `None` if nothing flows any more.
///
/// The gates are those of the corridors, and any other that gives a site its label. A longer gate
/// passes an obstacle and decides nothing, and a spike for it would only narrow its neighbours.
pub(crate) fn contracted(
    component: &Component,
    width: f64,
    variant: Contraction,
) -> Result<Option<Scene>> {
    let mut graph = CriticalGraph::new(component);
    let mut labels = solve(component, &mut graph, None, Start::Bottom)?.labels;
    graph.propagate(&mut labels, None)?;
    let corridors = graph.gates().filter(|gate| graph.outline.is_corridor(gate));
    let gates = shortest_of_each_pair(
        component,
        corridors.chain(component.node_ids().filter_map(|node| labels.step(node))).copied(),
    );

    let node = |boundary_point: BoundaryPoint| component.corners[boundary_point.corner].node;
    let is_wall = |boundary_point: BoundaryPoint| matches!(&component.layout, crate::scene::Layout::Rim { walls, .. } if walls.contains(&node(boundary_point)));
    let mut spikes: BTreeMap<NodeId, Vec<Segment>> = BTreeMap::new();
    let mut doors: BTreeMap<CornerId, Segment> = BTreeMap::new();
    for Step { from, to, length } in gates {
        let leftover = length - Rule::new(Some(width), 0.0).round(length);
        let is_between_sites = component.is_on_site(from.corner) && component.is_on_site(to.corner);
        if !is_between_sites
            || (is_wall(from) && is_wall(to))
            || leftover <= crate::geometry::tolerance::FIT * width
        {
            continue;
        }
        // The end that moves is on an obstacle, and of two obstacles on the one further up the map.
        let rank = |boundary_point: BoundaryPoint| {
            (!is_wall(boundary_point), labels.value(node(boundary_point)))
        };
        let (fixed, moving) = if rank(from) < rank(to) { (from, to) } else { (to, from) };
        let share = if variant == Contraction::BothEnds { 0.5 } else { 0.0 };
        let tip = |boundary_point: BoundaryPoint, other: BoundaryPoint, share: f64| {
            boundary_point.at.lerp(other.at, share * leftover / length)
        };
        let tips = [(fixed, tip(fixed, moving, share)), (moving, tip(moving, fixed, 1.0 - share))];
        for [(first, start), (second, end)] in [tips, [tips[1], tips[0]]] {
            if component.role(first.corner).is_some()
                && component.corners[first.corner].next == second.corner
                && second.at == component.edge(first.corner).b
            {
                doors.insert(first.corner, Segment::new(start, end));
            }
        }
        for (boundary_point, tip) in
            tips.into_iter().filter(|(boundary_point, tip)| boundary_point.at != *tip)
        {
            spikes
                .entry(node(boundary_point))
                .or_default()
                .push(Segment::new(boundary_point.at, tip));
        }
    }

    let kept = |edge| {
        Some(doors.get(&edge).copied().unwrap_or(component.edge(edge)))
            .filter(|door| door.length() > 1e-3 * width)
    };
    let mut plan = component.redrawn(kept);
    for (node, spikes) in spikes {
        let first = component.nodes[node].first;
        let is_obstacle = first.index() >= component.rings[0].end
            && component.role(component.corners[first].previous).is_none();
        if variant == Contraction::Hull && is_obstacle {
            let points = component
                .node_corners(node)
                .map(|corner| component.corners[corner].at)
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
