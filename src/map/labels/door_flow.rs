//! How much of the flow passes each door.
//!
//! A solution has the flow through each run of doors. Where a run has several doors, the program is
//! solved again with an unknown for each, none of which may be negative.

use super::program::Program;
use super::{Propagate, Solution};
use crate::Result;
use crate::scene::{Component, DoorId, DoorRun};

/// The flow through each door of the component, in one of its maximum flows. A door may be named
/// twice. The solution must be unrounded.
pub(crate) fn door_flows(
    solution: &Solution<'_>,
    engine: &mut (impl Propagate + ?Sized),
) -> Result<Vec<(DoorId, f64)>> {
    let component = solution.labels.component;
    if component
        .runs
        .iter()
        .all(|run| doors_of(component, run).min() == doors_of(component, run).max())
    {
        return Ok(by_door(component, &solution.flows));
    }
    let split = component.with_a_run_for_each_door();
    let flows = Program::new(&split, engine, solution.labels.rule, &Default::default())?
        .solve(engine)?
        .flows;
    Ok(by_door(&split, &flows))
}

fn doors_of<'a>(component: &'a Component, run: &'a DoorRun) -> impl Iterator<Item = DoorId> + 'a {
    run.edges.iter().filter_map(|&edge| Some(component.corners[edge].door?.0))
}

fn by_door(component: &Component, flows: &[f64]) -> Vec<(DoorId, f64)> {
    flows.iter().enumerate().map(|(run, &flow)| (component.door_of(run), flow)).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_near, rect};
    use crate::{Door, Plan, Scene, Side};

    #[test]
    fn two_zones_that_touch_each_pass_their_own_rim() {
        let zones = [rect(4.0, 9.0, 6.0, 11.0), rect(6.0, 9.0, 9.0, 11.0)].map(Door::zone);
        let plan = Plan { sources: zones.into(), ..Plan::default() }
            .with_domain(rect(0.0, 0.0, 20.0, 20.0));
        let cut = Scene::new(&plan.with_sink(Side::Right)).unwrap().cut().unwrap();
        for (door, flow) in cut.doors.iter().zip([6.0, 8.0, 14.0]) {
            assert_near(door.flow, flow, 1e-8);
        }
    }
}
