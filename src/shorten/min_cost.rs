//! Routes for lanes from a min-cost flow across the edges of the mesh.
//!
//! The flow knows only how many lanes each edge holds, so it is a start and not an answer.

use super::network::{Network, SINK, SOURCE};

use super::sleeve::Sleeve;
use crate::geometry::{Point, tolerance};
use crate::scene::{Component, HalfEdge, Role};

/// An edge is crossed at no more than this many points.
const MOST_SLOTS: usize = 4;

/// The flow is not tried if the number of lanes times the number of arcs is above this.
const BUDGET: usize = 200_000_000;

/// Costs are whole numbers, so that ties are exact.
const COST_OF_DIAGONAL: f64 = 1e9;

/// The points at which lanes may cross a half-edge, and how many at each.
fn slots(component: &Component, edge: HalfEdge, width: f64) -> Vec<(Point, i32)> {
    let (mesh, line) = (&component.mesh, component.mesh.segment(edge));
    let (origin, target) = (mesh.origin(edge), mesh.target(edge));
    if mesh.twin(edge).is_none() && component.role(origin).is_none() {
        return Vec::new();
    }
    let [start, end] =
        [origin, target].map(|corner| if component.is_on_site(corner) { width / 2.0 } else { 0.0 });
    let usable = line.length() - start - end;
    let lanes = ((usable / width + tolerance::FIT).floor() + 1.0).max(0.0) as usize;
    let count = lanes.min(MOST_SLOTS);
    let slot = |index: usize| {
        // Both half-edges of an edge must share out its lanes alike.
        let rank = if origin < target { index } else { count - 1 - index };
        let share = if count == 1 { 0.5 } else { index as f64 / (count - 1) as f64 };
        (
            line.at((start + usable * share) / line.length()),
            ((lanes + (rank + count / 2) % count) / count) as i32,
        )
    };
    (0..count).map(slot).collect()
}

/// Routes for that many lanes, or `None` if the component is too large for the flow.
pub(super) fn routes(component: &Component, width: f64, count: usize) -> Option<Vec<Sleeve>> {
    let mesh = &component.mesh;
    if count * mesh.half_edges().len() > BUDGET {
        return None;
    }
    let (mut points, mut starts) = (vec![(Point::default(), 0); 2], Vec::new());
    for edge in mesh.half_edges() {
        starts.push(points.len());
        points.extend(slots(component, edge, width));
    }
    starts.push(points.len());
    // A slot is two nodes, an outer and an inner, joined by an arc that holds its lanes. From the
    // inner one, arcs lead to the slots by which the next triangles are entered.
    let nodes = |edge: HalfEdge| starts[edge.index()]..starts[edge.index() + 1];
    let outer = |node: usize| node + points.len();
    let scale = COST_OF_DIAGONAL / component.bounds.diagonal();
    let (mut links, mut crossings) = (Vec::new(), Vec::new());
    for edge in mesh.half_edges() {
        let role = mesh.twin(edge).is_none().then(|| component.role(mesh.origin(edge))).flatten();
        for node in nodes(edge) {
            let (at, room) = points[node];
            crossings.push((edge, links.len(), if role == Some(Role::Sink) { -1 } else { 1 }));
            links.push(if role == Some(Role::Sink) {
                (outer(node), SINK, room, 0)
            } else {
                (if role.is_some() { SOURCE } else { outer(node) }, node, room, 0)
            });
            for side in
                [edge.next(), edge.previous()].into_iter().filter(|_| role != Some(Role::Sink))
            {
                let beyond = mesh
                    .twin(side)
                    .or((component.role(mesh.origin(side)) == Some(Role::Sink)).then_some(side));
                let onward = beyond.into_iter().flat_map(nodes);
                links.extend(onward.map(|next| {
                    (node, outer(next), i32::MAX / 2, (at.distance(points[next].0) * scale) as i32)
                }));
            }
        }
    }
    if count * links.len() > BUDGET {
        return None;
    }
    let mut network = Network::new(2 * points.len(), &links);
    network.send(count as i32)?;

    let mut inflows = vec![0; mesh.half_edges().len()];
    for (edge, link, sign) in crossings {
        let flow = sign * network.flow(link);
        inflows[edge] += flow;
        mesh.twin(edge).into_iter().for_each(|twin| inflows[twin] -= flow);
    }
    let entries = component
        .door_edges(Role::Source)
        .flat_map(|entry| (0..inflows[mesh.leaving(entry)]).map(move |rank| (entry, rank)));
    // Lanes do not cross, so a lane's rank from the left on one edge gives its rank on the next.
    let follow = |(entry, mut rank)| {
        Sleeve::follow(component, entry, |portal| {
            let leaving_left = -inflows[portal.previous()];
            let goes_left = rank < leaving_left;
            rank -= if goes_left { 0 } else { leaving_left };
            goes_left
        })
    };
    entries.map(follow).collect()
}
