//! Gate contraction (section 5): obstacles grow until each gate holds a whole number of lanes.
//!
//! The paper contracts every gate of the critical graph by moving a vertex, which is
//! [`Contraction::Literal`]. The other variants read it generously, and do far better: they leave
//! out the gates that decide nothing, and narrow the rest by thin spikes.
//!
//! Invariant: free space only shrinks, so a lane of the contracted floor is one of the true floor.

use std::collections::{BTreeMap, BTreeSet};

use geo::ConvexHull;

use super::graph::gates_in_triangles;
use super::{CriticalGraph, all_gates};
use crate::Result;
use crate::geometry::{Point, Segment, tolerance};
use crate::map::labels::{BoundaryPoint, LabelRule, Labels, Propagate, Start, Step, solve};
use crate::scene::{Area, Component, CornerId, NodeId, Role, Scene, scene_if_open};

/// How section 5 takes the leftover space out of a gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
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
    /// As the paper words it: every visible gate is contracted, and the vertex itself moves.
    Literal,
}

/// An end of a gate, and where it moves to.
#[derive(Clone, Copy)]
struct Displacement {
    from: BoundaryPoint,
    to: Point,
}

/// The component with its gates contracted for lanes of that width, in a scene whose own coordinates
/// are the component's. `None` if nothing flows any more.
pub(crate) fn contracted(
    component: &Component,
    width: f64,
    variant: Contraction,
    start: Start,
) -> Result<Option<Scene>> {
    let mut graph = CriticalGraph::new(component);
    let start = if start == Start::All { Start::Bottom } else { start };
    let mut labels = solve(component, &mut graph, None, start)?.labels;
    graph.propagate(&mut labels, None)?;
    let sources: Vec<Segment> =
        component.door_edges(Role::Source).map(|edge| component.edge(edge)).collect();
    let gates = match variant {
        Contraction::Literal => all_gates(component),
        _ => deciding_gates(&graph, &labels, &sources),
    };
    let mut by_site: BTreeMap<NodeId, Vec<Displacement>> = BTreeMap::new();
    let mut doors: BTreeMap<CornerId, Segment> = BTreeMap::new();
    for [a, b] in
        gates.into_iter().filter_map(|gate| narrowed(gate, &labels, &sources, width, variant))
    {
        // A gate along a door narrows the door itself.
        for [first, second] in [[a, b], [b, a]] {
            let edge = first.from.corner;
            if component.role(edge).is_some()
                && component.corners[edge].next == second.from.corner
                && second.from.at == component.edge(edge).b
            {
                doors.insert(edge, Segment::new(first.to, second.to));
            }
        }
        for end in [a, b].into_iter().filter(|end| end.from.at != end.to) {
            by_site.entry(component.corners[end.from.corner].node).or_default().push(end);
        }
    }

    let mut plan = component.redrawn(|edge| {
        let door = doors.get(&edge).copied().unwrap_or(component.edge(edge));
        (door.length() > tolerance::LEAST_DOOR * width).then_some(door)
    });
    for (site, ends) in by_site {
        let first = component.nodes[site].first;
        let is_obstacle = first.index() >= component.rings[0].end
            && component.role(component.corners[first].previous).is_none();
        match variant {
            Contraction::Hull if is_obstacle => plan.obstacles.push(hull(component, site, &ends)),
            Contraction::Literal => plan.obstacles.push(displaced(component, site, ends)),
            _ => plan.walls.extend(ends.iter().map(|end| vec![end.from.at, end.to])),
        }
    }
    // Moved vertices can cover the whole floor.
    scene_if_open(&plan)
        .or_else(|error| if plan.obstacles.is_empty() { Err(error) } else { Ok(None) })
}

/// The gates of the corridors, and any other that gives a site its label where no corridor does. The rest pass an
/// obstacle and decide nothing, and a spike for one would only narrow its neighbours.
///
/// Of equally short gates between two sites, as between parallel walls, the one nearest to a source
/// is taken. That choice is the same in a mirror image.
fn deciding_gates(
    graph: &CriticalGraph<'_>,
    labels: &Labels<'_>,
    sources: &[Segment],
) -> Vec<Step> {
    let (component, margin) = (labels.component, graph.outline.margin);
    let gives_label = |gate: &Step| {
        let [from, to] = gate.nodes(component);
        let value = labels.value(from) + gate.length - gate.offset(component, &labels.periods);
        (value - labels.value(to)).abs() <= margin
    };
    let labelled_by = |&gate: &Step| {
        [gate, gate.reversed()].into_iter().filter(gives_label).map(|it| it.nodes(component)[1])
    };
    let (corridors, mut others): (Vec<Step>, Vec<Step>) = (graph.gates().copied())
        .chain(gates_in_triangles(component))
        .partition(|gate| graph.outline.is_corridor(gate));
    let labelled = BTreeSet::from_iter(corridors.iter().flat_map(labelled_by));
    others.retain(|gate| labelled_by(gate).any(|node| !labelled.contains(&node)));

    let from_source = |gate: &Step| source_distance(sources, gate.from.at.lerp(gate.to.at, 0.5));
    let mut chosen = BTreeMap::new();
    for gate in corridors.into_iter().chain(others) {
        if let Some(pair) = super::outline::pair(component, gate) {
            let kept: &mut Step = chosen.entry(pair).or_insert(gate);
            let is_as_short = gate.length <= kept.length + margin;
            if gate.length < kept.length - margin
                || (is_as_short && from_source(&gate) < from_source(kept))
            {
                *kept = gate;
            }
        }
    }
    chosen.into_values().collect()
}

fn source_distance(sources: &[Segment], p: Point) -> f64 {
    sources.iter().map(|door| door.distance(p)).fold(f64::INFINITY, f64::min)
}

/// Where the two ends of a gate go, unless it needs no contracting.
fn narrowed(
    gate: Step,
    labels: &Labels<'_>,
    sources: &[Segment],
    width: f64,
    variant: Contraction,
) -> Option<[Displacement; 2]> {
    let (component, Step { from, to, length }) = (labels.component, gate);
    let leftover = length - LabelRule::new(Some(width), 0.0).round(length);
    let [from_rank, to_rank] = gate
        .nodes(component)
        .map(|node| (component.walls().all(|wall| wall != node), labels.value(node)));
    let is_between_sites = component.is_on_site(from.corner) && component.is_on_site(to.corner);
    if !is_between_sites || !(from_rank.0 || to_rank.0) || leftover <= tolerance::FIT * width {
        return None;
    }
    // The end that moves is on an obstacle, and of two obstacles on the one further up the map.
    // Of two that are level, it is the one further from a source, which a mirror does not change.
    let is_level = from_rank.0 == to_rank.0
        && (from_rank.1 - to_rank.1).abs() <= tolerance::COVER * component.bounds.diagonal();
    let is_from_fixed = if is_level {
        source_distance(sources, from.at) < source_distance(sources, to.at)
    } else {
        from_rank < to_rank
    };
    let (fixed, moving) = if is_from_fixed { (from, to) } else { (to, from) };
    let share = if variant == Contraction::BothEnds { 0.5 } else { 0.0 };
    let ends = [(fixed, moving, share), (moving, fixed, 1.0 - share)];
    Some(ends.map(|(from, other, share)| Displacement {
        from,
        to: from.at.lerp(other.at, share * leftover / length),
    }))
}

fn hull(component: &Component, site: NodeId, ends: &[Displacement]) -> Area {
    let corners = component.node_corners(site).map(|corner| component.corners[corner].at);
    let points: geo::LineString =
        corners.chain(ends.iter().map(|end| end.to)).map(|p| (p.x, p.y)).collect();
    points
        .convex_hull()
        .exterior()
        .coords()
        .map(|c| Point::new(c.x, c.y))
        .collect::<Vec<_>>()
        .into()
}

/// What a site gains when the ends of its gates become vertices and move. A vertex that ends
/// several gates is split, one for each.
fn displaced(component: &Component, site: NodeId, mut ends: Vec<Displacement>) -> Area {
    // Along the boundary, and at one point clockwise, as free space is on the left.
    let order = |end: &Displacement| {
        let edge = component.edge(end.from.corner);
        (
            edge.project(end.from.at),
            -edge.vector().angle_to(end.to - end.from.at).rem_euclid(std::f64::consts::TAU),
        )
    };
    ends.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for corner in component.node_corners(site) {
        let (at, own) =
            (component.corners[corner].at, ends.iter().filter(|end| end.from.corner == corner));
        old.push(at);
        new.extend(own.clone().all(|end| end.from.at != at).then_some(at));
        new.extend(own.map(|end| end.to));
    }
    let is_closed = old.len() == component.nodes[site].edges;
    new.extend(old.into_iter().rev().filter(|_| !is_closed));
    new.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, component, line, room};

    #[test]
    fn every_variant_leaves_whole_lanes_beside_a_diamond() {
        let diamond = line(&[[10.0, 2.5], [11.0, 4.0], [10.0, 5.3], [9.0, 4.0]]);
        let component = component(&room(20.0, 8.0).with_obstacle(diamond));
        for variant in
            [Contraction::OneEnd, Contraction::BothEnds, Contraction::Hull, Contraction::Literal]
        {
            let scene = contracted(&component, 1.0, variant, Start::Bottom).unwrap().unwrap();
            assert_near(scene.cut().unwrap().capacity, 4.0, 1e-9);
        }
    }
}
