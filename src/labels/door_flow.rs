//! How much of the flow passes each door.

use super::{Propagate, Solution};
use crate::Result;
use crate::scene::{Component, CornerId, DoorId, Role};

/// A stretch of one door between two nodes.
struct Opening {
    door: DoorId,
    /// The corners on the right and on the left of the flow.
    right: CornerId,
    left: CornerId,
    /// The turns made along the door from `right` to `left`.
    turns: i32,
}

/// The flow through each door of the component, in one of its maximum flows. A door may be named twice.
///
/// It is the rise of the labels across the door. A map may let flow leave by one source and come
/// back by another; such labels are lowered until no door is passed backwards.
pub(crate) fn door_flows(
    solution: &Solution<'_>,
    engine: &mut (impl Propagate + ?Sized),
) -> Result<Vec<(DoorId, f64)>> {
    let mut labels = solution.labels.clone();
    let (component, rule) = (labels.component, labels.rule);
    let openings = openings(component);
    let mut doors: Vec<DoorId> = openings.iter().map(|opening| opening.door).collect();
    doors.sort_unstable();
    doors.dedup();
    if doors.len() == 2 {
        return Ok(doors.into_iter().map(|door| (door, solution.flow)).collect());
    }
    let orientation = f64::from(rule.orientation);
    let rise = |labels: &super::Labels<'_>, o: &Opening| {
        orientation * (labels.at_corner(o.left) + rule.drop(o.turns) - labels.at_corner(o.right))
    };
    for _ in 0..=openings.len() {
        engine.propagate(&mut labels, None)?;
        let mut is_lowered = false;
        for opening in &openings {
            let too_high = component.corners
                [if rule.orientation > 0 { opening.right } else { opening.left }]
            .node;
            let backflow = -rise(&labels, opening);
            if backflow > engine.precision() {
                is_lowered |= labels.seed(too_high, labels.value(too_high) - backflow);
            }
        }
        if !is_lowered {
            break;
        }
    }
    Ok(openings.iter().map(|opening| (opening.door, rise(&labels, opening).max(0.0))).collect())
}

/// The longest stretches in which one door is the only door. Walls may lie inside them.
fn openings(component: &Component) -> Vec<Opening> {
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
            let along = std::iter::successors(Some(edges[start]), |&edge| {
                (edge != last).then(|| component.corners[edge].next)
            });
            let turns: i32 = along
                .map(|edge| component.edge(edge))
                .map(|edge| component.turn(edge.a, edge.b))
                .sum();
            let (first, end) = (edges[start], component.corners[last].next);
            openings.push(match role {
                Role::Source => Opening { door, right: end, left: first, turns: -turns },
                Role::Sink => Opening { door, right: first, left: end, turns },
            });
        }
    }
    openings
}
