//! The checker for cuts: that they let nothing past, and carry what they are said to.
//!
//! The gates are built into the floor as thin obstacles. They are a cut if no piece of what is left
//! borders both a source and a sink. Whatever cannot be checked is a fault.

use super::floor::{Floor, foot, near};
use super::{Fault, FaultKind};
use crate::Result;
use crate::geometry::{Point, Polyline, Rect, Segment, polyline, tolerance};
use crate::scene::{Area, Component, Role, Scene};

/// The faults of gates, in the local frame, that are said to carry `claimed` and to separate every
/// source from every sink. With a lane `width`, each gate carries only its whole lanes.
pub(crate) fn cut_faults(
    scene: &Scene,
    floor: &Floor,
    gates: &[Polyline],
    width: Option<f64>,
    claimed: f64,
) -> Vec<Fault> {
    let reach = tolerance::DOOR_SNAP * scene.diagonal();
    let place =
        gates.iter().flatten().copied().find(|p| p.is_finite()).unwrap_or(scene.extent.centre());
    if gates.iter().any(|gate| gate.len() < 2 || !gate.iter().all(|p| p.is_finite())) {
        return vec![Fault::new(FaultKind::NotALine, place, 0.0)];
    }
    let ends = gates
        .iter()
        .filter(|gate| gate.first() != gate.last())
        .flat_map(|gate| [gate[0], gate[gate.len() - 1]]);
    let loose = ends.filter(|&end| {
        !near(&floor.walls, end, end, reach)
            .any(|wall| foot(wall.a, wall.b, end).distance(end) <= reach)
    });
    let mut faults: Vec<Fault> =
        loose.map(|end| Fault::new(FaultKind::GateEndsInFreeSpace, end, 0.0)).collect();

    let error = (gates.iter().map(|gate| carried(gate, width)).sum::<f64>() - claimed).abs();
    if error > reach || error.is_nan() {
        faults.push(Fault::new(
            FaultKind::WrongCapacity,
            place,
            if error.is_finite() { error } else { 0.0 },
        ));
    }
    if scene.require(Role::Source).and(scene.require(Role::Sink)).is_err() {
        faults.push(Fault::new(FaultKind::NoAnswer, place, 0.0));
    }
    let barriers: Vec<Area> = gates
        .iter()
        .flat_map(|gate| polyline::segments(gate))
        .map(|piece| barrier(piece, 4.0 * reach))
        .collect();
    for component in scene.components.iter().filter(|component| component.flows()) {
        match leaks(component, floor, &barriers) {
            Ok(false) => {}
            Ok(true) => faults.push(Fault::new(FaultKind::CutLeaks, place, 0.0)),
            Err(_) => faults.push(Fault::new(FaultKind::NoAnswer, place, 0.0)),
        }
    }
    faults
}

fn carried(gate: &[Point], width: Option<f64>) -> f64 {
    let length = polyline::length(gate);
    width.map_or(length, |width| (length / width + tolerance::FIT).floor() * width)
}

/// A box that reaches that far beyond a segment on every side.
fn barrier(piece: Segment, reach: f64) -> Area {
    let along = piece.vector().unit() * reach;
    let (a, b) = (piece.a - along, piece.b + along);
    vec![a + along.right(), b + along.right(), b + along.left(), a + along.left()].into()
}

fn leaks(component: &Component, floor: &Floor, barriers: &[Area]) -> Result<bool> {
    // The plan has no doors, since a covered door is an error. For the same reason, it has a patch
    // of floor beside the component that no barrier can cover.
    let mut plan = component.redrawn(|_| None);
    let (corner, size) = (
        Rect::around(barriers.iter().flat_map(|area| area.shells.concat()))
            .union(component.bounds)
            .max,
        component.bounds.size(),
    );
    plan.domain.push(Rect::around([corner + size * 0.1, corner + size * 0.2]).into());
    plan.obstacles = barriers.to_vec();
    let rest = Scene::new(&plan)?;
    let borders = |piece: &Component, role: Role| {
        let mut edges = piece.corner_ids().map(|edge| piece.edge(edge));
        edges.any(|edge| lies_on_door(floor, [edge.a, edge.b].map(|p| rest.frame.to_file(p)), role))
    };
    Ok(rest
        .components
        .iter()
        .any(|piece| borders(piece, Role::Source) && borders(piece, Role::Sink)))
}

/// Whether an edge shares a stretch with a door of that role, and faces the same way.
fn lies_on_door(floor: &Floor, [a, b]: [Point; 2], role: Role) -> bool {
    let reach = 16.0 * tolerance::SNAP * floor.diagonal;
    near(&floor.doors, a, b, reach).filter(|door| door.door.is_some_and(|door| door.1 == role)).any(
        |door| {
            let shared = [foot(door.a, door.b, a), foot(door.a, door.b, b)];
            (shared[1] - shared[0]).dot((door.b - door.a).unit()) > reach
                && shared.iter().all(|&p| foot(a, b, p).distance(p) <= reach)
        },
    )
}

#[cfg(test)]
mod tests {
    use crate::testing::{line, rect, room};
    use crate::{FaultKind, Scene};

    fn kinds(gates: &[&[[f64; 2]]], capacity: f64) -> Vec<FaultKind> {
        let scene = Scene::new(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0))).unwrap();
        let gates: Vec<_> = gates.iter().map(|gate| line(gate)).collect();
        scene.verify_cut(&gates, capacity).faults.into_iter().map(|fault| fault.kind).collect()
    }

    const BELOW: &[[f64; 2]] = &[[9.0, 0.0], [9.0, 2.5]];
    const ABOVE: &[[f64; 2]] = &[[11.0, 5.0], [11.0, 8.0]];

    #[test]
    fn both_gates_beside_a_block_are_a_cut_and_one_is_not() {
        assert_eq!(kinds(&[BELOW, ABOVE], 5.5), []);
        assert_eq!(kinds(&[BELOW], 2.5), [FaultKind::CutLeaks]);
        assert_eq!(kinds(&[], 0.0), [FaultKind::CutLeaks]);
        assert_eq!(kinds(&[BELOW, ABOVE], 5.4), [FaultKind::WrongCapacity]);
    }

    #[test]
    fn a_door_is_a_cut_and_most_of_it_is_not() {
        assert_eq!(kinds(&[&[[0.0, 0.0], [0.0, 8.0]]], 8.0), []);
        assert_eq!(
            kinds(&[&[[0.0, 0.0], [0.0, 7.9]]], 7.9),
            [FaultKind::GateEndsInFreeSpace, FaultKind::CutLeaks]
        );
    }

    #[test]
    fn what_cannot_be_checked_does_not_pass() {
        assert_eq!(
            kinds(&[&[[9.0, 0.0], [f64::NAN, 1.0], [9.0, 2.5]], ABOVE], 5.5),
            [FaultKind::NotALine]
        );
        assert_eq!(kinds(&[BELOW, ABOVE], f64::NAN), [FaultKind::WrongCapacity]);
        assert_eq!(
            kinds(&[&[[9.0, 0.0], [1e13, 1.0], [9.0, 0.0]]], 2e13 - 18.0),
            [FaultKind::NoAnswer]
        );
    }

    #[test]
    fn a_gate_carries_its_whole_lanes_and_an_exact_fit_counts() {
        let carried = |width| super::carried(&line(BELOW), Some(width));
        assert_eq!([0.75, 1.25, 3.0].map(carried), [2.25, 2.5, 0.0]);
    }
}
