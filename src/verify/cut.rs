//! The checker for cuts: that they let nothing past, and carry what they are said to.

use super::floor::{Floor, foot, near};
use super::{Fault, FaultKind};
use crate::geometry::{Point, polyline, tolerance};
use crate::scene::{Plan, Scene, scene_if_open};

/// The faults of gates, in the local frame, that are said to carry `claimed` and to separate every
/// source from every sink. With a lane `width`, each gate carries only its whole lanes.
pub(crate) fn cut_faults(
    scene: &Scene,
    floor: &Floor,
    gates: &[Vec<Point>],
    width: Option<f64>,
    claimed: f64,
) -> Vec<Fault> {
    let reach = tolerance::DOOR_SNAP * scene.diagonal();
    let mut faults = Vec::new();
    for gate in gates.iter().filter(|gate| gate.first() != gate.last()) {
        for end in [gate[0], gate[gate.len() - 1]] {
            if !near(&floor.walls, end, end, reach)
                .any(|wall| foot(wall.a, wall.b, end).distance(end) <= reach)
            {
                faults.push(Fault::new(FaultKind::GateEndsInFreeSpace, end, 0.0));
            }
        }
    }

    let carries = |gate: &Vec<Point>| {
        let length = polyline::length(gate);
        width.map_or(length, |width| (length / width + tolerance::FIT).floor() * width)
    };
    let error = (gates.iter().map(carries).sum::<f64>() - claimed).abs();
    let place = gates.iter().flatten().next().copied().unwrap_or(scene.extent.centre());
    if error > reach {
        faults.push(Fault::new(FaultKind::WrongCapacity, place, error));
    }

    // Build the gates into the plan as thin obstacles, and see whether anything still flows.
    let barrier = |piece: crate::geometry::Segment| {
        let along = piece.vector().unit() * (4.0 * reach);
        let (a, b) = (piece.a - along, piece.b + along);
        vec![a + along.right(), b + along.right(), b + along.left(), a + along.left()].into()
    };
    let obstacles: Vec<_> =
        gates.iter().flat_map(|gate| polyline::segments(gate)).map(barrier).collect();
    for component in scene.components.iter().filter(|component| component.flows()) {
        let plan = Plan {
            obstacles: obstacles.clone(),
            ..component.redrawn(|edge| Some(component.edge(edge)))
        };
        if scene_if_open(&plan).is_some() {
            faults.push(Fault::new(FaultKind::CutLeaks, place, 0.0));
        }
    }
    faults
}
