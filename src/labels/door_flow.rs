//! How much of the flow passes each door.
//!
//! It is the rise of the labels across the door. A map may let flow leave by one source and come back
//! by its neighbour; such labels are lowered until no door is passed backwards, which costs no flow.

use super::{Labels, Propagate, Solution};
use crate::geometry::tolerance;
use crate::scene::{Component, CornerId, DoorId, Periods, Role};
use crate::{Error, Result};

/// A stretch of one door between two nodes.
struct Opening {
    door: DoorId,
    /// The corners on the right and on the left of the flow.
    right: CornerId,
    left: CornerId,
    /// The offset along the door from `right` to `left`.
    offset: f64,
}

impl Opening {
    fn flow(&self, labels: &Labels<'_>) -> f64 {
        let rise = labels.at_corner(self.left) + self.offset - labels.at_corner(self.right);
        f64::from(labels.rule.orientation) * rise
    }
}

/// The flow through each door of the component, in one of its maximum flows. A door may be named twice.
pub(crate) fn door_flows(
    solution: &Solution<'_>,
    engine: &mut (impl Propagate + ?Sized),
) -> Result<Vec<(DoorId, f64)>> {
    let mut labels = solution.labels.clone().with_fixed(|_| false);
    let component = labels.component;
    let openings = openings(component, &labels.periods);
    let mut doors: Vec<DoorId> = openings.iter().map(|opening| opening.door).collect();
    doors.sort_unstable();
    doors.dedup();
    if doors.len() == 2 {
        return Ok(doors.into_iter().map(|door| (door, solution.flow)).collect());
    }
    let margin = tolerance::SNAP * component.bounds.diagonal() + 16.0 * engine.precision();
    // As in Bellman-Ford, each round settles at least one more opening.
    for _ in 0..=2 * openings.len() {
        engine.propagate(&mut labels, None)?;
        let mut is_lowered = false;
        for opening in &openings {
            let end = if labels.rule.orientation > 0 { opening.right } else { opening.left };
            let (too_high, backflow) = (component.corners[end].node, -opening.flow(&labels));
            is_lowered |=
                backflow > margin && labels.seed(too_high, labels.value(too_high) - backflow);
        }
        if !is_lowered {
            return Ok(openings
                .iter()
                .map(|opening| (opening.door, opening.flow(&labels).max(0.0)))
                .collect());
        }
    }
    Err(Error::Unverified("the flow through each door does not settle".into()))
}

/// The longest stretches in which one door is the only door. Walls may lie inside them.
fn openings(component: &Component, periods: &Periods) -> Vec<Opening> {
    let mut openings = Vec::new();
    for ring in 0..component.rings.len() {
        let edges: Vec<CornerId> =
            component.ring(ring).filter(|&edge| component.role(edge).is_some()).collect();
        let door = |index: usize| component.corners[edges[index % edges.len()]].door;
        let mut starts: Vec<usize> =
            (0..edges.len()).filter(|&i| door(i) != door(i + edges.len() - 1)).collect();
        // A ring with one door: the stretch goes right round.
        if starts.is_empty() && !edges.is_empty() {
            starts.push(0);
        }
        for (index, &start) in starts.iter().enumerate() {
            let Some((door, role)) = door(start) else { continue };
            let last = edges[(starts[(index + 1) % starts.len()] + edges.len() - 1) % edges.len()];
            let along =
                component.edges_between(edges[start], last).map(|edge| component.edge(edge));
            let offset: f64 = along.map(|edge| periods.along(edge.a, edge.b)).sum();
            let (first, end) = (edges[start], component.corners[last].next);
            openings.push(match role {
                Role::Source => Opening { door, right: end, left: first, offset: -offset },
                Role::Sink => Opening { door, right: first, left: end, offset },
            });
        }
    }
    openings
}
