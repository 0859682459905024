//! The flows from rooms to exits. Each is an effective width, and times are persons over effective width, so that
//! the specific flow has no part here.

use microlp::{ComparisonOp, Problem};

use crate::Result;
use crate::geometry::tolerance;
use crate::map::labels::{Demands, Terms, equate};

/// A room has a way out if all rooms can send this many metres of effective width at once.
const TRICKLE: f64 = 1e-6;

/// The least time for the occupants who have a way out.
pub(super) struct Clearing {
    /// For each room, whether it has one.
    pub(super) has_way_out: Vec<bool>,
    /// Those occupants, and each room's share of them.
    pub(super) persons: f64,
    pub(super) shares: Vec<f64>,
    /// The flow of all of them together, while the slowest room is not yet empty.
    pub(super) flow: f64,
}

impl Clearing {
    pub(super) fn new(demands: &mut Demands<'_>, occupants: &[f64]) -> Result<Self> {
        // A gate of no width is found only once flow is sent through it, and then leaves more rooms with no way out.
        let mut has_way_out = vec![true; occupants.len()];
        loop {
            let counted = occupants
                .iter()
                .zip(&has_way_out)
                .map(|(&persons, &is_counted)| if is_counted { persons } else { 0.0 });
            let persons: f64 = counted.clone().sum();
            let shares =
                Vec::from_iter(counted.map(|it| if persons > 0.0 { it / persons } else { 0.0 }));
            let flow = if persons > 0.0 { demands.concurrent_flow(&shares)? } else { 0.0 };
            let open = ways_out(demands)?;
            if open == has_way_out {
                return Ok(Self { has_way_out, persons, shares, flow });
            }
            has_way_out = open;
        }
    }

    /// The time at that specific flow, if anyone leaves.
    pub(super) fn seconds(&self, specific_flow: f64) -> Option<f64> {
        (self.persons > 0.0).then(|| self.persons / (specific_flow * self.flow))
    }

    /// For each exit, its share of the persons. Of all ways to reach the least time, this is the one in which the loads,
    /// each over that exit's `capacities`, are least in lexicographic order from the greatest.
    pub(super) fn exit_shares(
        &self,
        demands: &mut Demands<'_>,
        capacities: &[f64],
    ) -> Result<Vec<f64>> {
        let (rooms, total) = (demands.rooms, self.flow);
        // The flow is an unknown that outweighs the loads, since a gate that is found now may lower it by rounding.
        let weight = 4.0
            * capacities.iter().filter(|&&it| it > TRICKLE).map(|it| 1.0 + 1.0 / it).sum::<f64>();
        let mut flows = Vec::from_iter(
            capacities.iter().map(|&it| (it <= TRICKLE || self.persons == 0.0).then_some(0.0)),
        );
        // With some exits' flows fixed: the least greatest load of the others, or else the least flow through `chosen` ones.
        let mut solve = |flows: &[Option<f64>], load: Option<f64>, chosen: &[usize]| {
            demands.maximum(|problem: &mut Problem, doors: &[Terms]| {
                let load = problem
                    .add_var(-f64::from(load.is_none()), (0.0, load.unwrap_or(f64::INFINITY)));
                let sent = problem.add_var(weight, (0.0, total));
                for (flow, share) in doors.iter().zip(&self.shares) {
                    equate(problem, flow, *share, sent);
                }
                for (exit, flow) in doors[rooms..].iter().enumerate() {
                    let own =
                        problem.add_var(-f64::from(chosen.contains(&exit)), (0.0, f64::INFINITY));
                    equate(problem, flow, -1.0, own);
                    match flows[exit] {
                        Some(fixed) => {
                            problem.add_constraint([(own, 1.0)], ComparisonOp::Le, fixed)
                        }
                        None => problem.add_constraint(
                            [(own, 1.0), (load, -capacities[exit])],
                            ComparisonOp::Le,
                            0.0,
                        ),
                    }
                }
            })
        };
        while flows.contains(&None) {
            let mut inflows = solve(&flows, None, &[])?.1;
            let free = (0..flows.len()).filter(|&exit| flows[exit].is_none());
            let load =
                free.map(|exit| -inflows[rooms + exit] / capacities[exit]).fold(0.0, f64::max);
            let is_full = |exit: usize, inflows: &[f64]| {
                -inflows[rooms + exit] >= load * capacities[exit] - tolerance::FIT * total
            };
            // The exits that cannot be relieved keep this load.
            let mut full = Vec::from_iter(
                (0..flows.len()).filter(|&exit| flows[exit].is_none() && is_full(exit, &inflows)),
            );
            while full.len() > 1 {
                inflows = solve(&flows, Some(load), &full)?.1;
                let (kept, relieved): (Vec<_>, Vec<_>) =
                    full.iter().partition(|&&exit| is_full(exit, &inflows));
                if relieved.is_empty() || kept.is_empty() {
                    break;
                }
                full = kept;
            }
            full.into_iter().for_each(|exit| flows[exit] = Some(load * capacities[exit]));
        }
        let sum: f64 = flows.iter().flatten().sum();
        Ok(flows
            .into_iter()
            .flatten()
            .map(|flow| if sum > 0.0 { flow / sum } else { 0.0 })
            .collect())
    }
}

fn ways_out(demands: &mut Demands<'_>) -> Result<Vec<bool>> {
    let rooms = demands.rooms;
    let (_, flows) = demands.maximum(|problem, doors| {
        for flow in &doors[..rooms] {
            let sent = problem.add_var(1.0, (0.0, TRICKLE));
            equate(problem, flow, 1.0, sent);
        }
    })?;
    Ok(flows[..rooms].iter().map(|&flow| flow > TRICKLE / 2.0).collect())
}

/// The most that can flow from the rooms that `sends` to one exit, or with none to all.
pub(super) fn capacity(
    demands: &mut Demands<'_>,
    sends: &[bool],
    exit: Option<usize>,
) -> Result<f64> {
    let aim = |problem: &mut Problem, doors: &[Terms]| {
        for (door, flow) in doors.iter().enumerate() {
            if sends.get(door).is_some() || exit.is_some_and(|it| it != door) {
                let sent = problem.add_var(
                    1.0,
                    (0.0, if sends.get(door) == Some(&true) { f64::INFINITY } else { 0.0 }),
                );
                equate(problem, flow, 1.0, sent);
            }
        }
    };
    Ok(demands.maximum(aim)?.0.max(0.0))
}

#[cfg(test)]
mod tests {
    use super::super::doors::Doors;
    use super::super::effective::EffectiveFloor;
    use super::*;
    use crate::testing::{assert_near, rect};
    use crate::{Door, Plan};

    #[test]
    fn exits_that_do_not_decide_the_time_share_by_their_widths() {
        // The room's own door is 1 wide, and the hall beyond it has exits of 1 and 3, all in effective width.
        let plan = Plan::default()
            .with_domain(rect(0.0, 0.0, 20.0, 10.0))
            .with_obstacle(rect(5.0, 1.3, 5.2, 10.0));
        let plan = plan
            .with_source(Door::zone(rect(1.0, 1.0, 4.0, 9.0)))
            .with_sink(Door::line([[8.0, 0.0], [9.3, 0.0]]));
        let floor = EffectiveFloor::new(
            &Doors::new(&plan.with_sink(Door::line([[20.0, 1.0], [20.0, 4.3]]))),
            0.15,
        )
        .unwrap();
        let mut demands = floor.demands(None).unwrap();
        let clearing = Clearing::new(&mut demands, &[50.0]).unwrap();
        assert_near(clearing.seconds(1.0).unwrap(), 50.0, 1e-6);
        assert_near(clearing.exit_shares(&mut demands, &[1.0, 3.0]).unwrap()[0], 0.25, 1e-6);
    }
}
