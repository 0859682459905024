//! Changes a sketch until its lanes overfill no gate.
//!
//! A gate that lanes cross in both directions loses two opposed curves, which changes no level. One
//! that the levels themselves overfill needs one of its two sites to be moved across a lane. Lanes that
//! cross no such gate keep their routes.

use std::collections::HashMap;

use super::fit::{Fit, Overfull, fit};
use super::{Curves, End, Obstacle, Sketch, Work};

/// A gate that is overfilled this often by as many lanes, or whose end is moved back this often, is being refilled
/// by the change at another. Set by trial: fewer give up on sketches that can be repaired, and more spend time on
/// those that cannot.
const MOST_REPEATS: usize = 3;

/// The passes after which levels are taken to fall for ever, as they do when a door's flow is too great. A generous
/// cap.
const MOST_PASSES: usize = 32;

/// The overfull gates that were met in a repair that failed.
pub(crate) struct Unrepaired(pub(crate) Vec<Overfull>);

/// What a repair may do to the sites.
#[derive(Clone, Copy)]
pub(crate) enum Sites {
    Stay,
    /// All may move but the walls of the outer ring, and this obstacle.
    Move(Option<Obstacle>),
}

/// The sketch's lanes, or others of the same number between the same runs of doors, with room.
pub(crate) fn repair<'a>(
    mut sketch: Sketch<'a>,
    sites: Sites,
    ends: &[End],
    width: f64,
    work: &mut Work,
) -> Result<Fit<'a>, Unrepaired> {
    let (triangulation, mesh) = (sketch.triangulation, &sketch.triangulation.mesh);
    let (mut met, mut repeats) = (Vec::new(), HashMap::new());
    let mut moves = Moves::new(&sketch, sites);
    for _ in 0..MOST_PASSES {
        let gates = match fit(sketch.lanes_alone(), ends, width, work) {
            Ok(fit) => return Ok(fit),
            Err(gates) => gates,
        };
        let first_new = met.len();
        met.extend(gates);
        let gates = &met[first_new..];
        let is_steep = |gate: &&Overfull| {
            gate.way.ends(mesh).iter().all(|&end| triangulation.site(end).is_some())
                && sketch.rise_along(&gate.way).abs() > gate.holds(width)
        };
        let next = if gates.iter().any(|gate| is_steep(&gate)) {
            let ways = gates.iter().map(|gate| &gate.way);
            let kept = |all: &Sketch<'a>| Curves::new(all.clone()).routes_clear_of(ways);
            sketch.clone().changed_apart_from(kept, |rest| {
                gates
                    .iter()
                    .try_fold(rest, |now, gate| moves.move_gate_end(now, gate, gate.holds(width)))
            })
        } else {
            (!gates.is_empty()).then_some(sketch).and_then(|sketch| {
                gates.iter().try_fold(sketch, |now, gate| {
                    let count = now.count_along(&gate.way);
                    if count <= gate.holds(width) {
                        return Some(now);
                    }
                    let repeat = repeats.entry((gate.way.clone(), count)).or_insert(0);
                    *repeat += 1;
                    let curves = (*repeat <= MOST_REPEATS).then(|| Curves::new(now))?;
                    curves.reconnected(&gate.way, *repeat - 1)
                })
            })
        };
        let Some(next) = next else { break };
        sketch = next;
    }
    Err(Unrepaired(met))
}

/// The moves that a repair has made.
struct Moves {
    sites: Sites,
    /// For each obstacle that has moved: 1 if last upwards, and -1 if downwards; and how often it
    /// has turned back.
    directions: HashMap<Obstacle, (i32, usize)>,
    /// The most curves that moves may put across one edge. With more, each lane has been wound past it twice. The
    /// excess at one gate then feeds that at the next, and the curves can double with every move.
    most_curves: u32,
}

impl Moves {
    fn new(sketch: &Sketch<'_>, sites: Sites) -> Self {
        let most_curves = busiest(sketch) + 2 * sketch.entries().count() as u32;
        Self { sites, directions: HashMap::new(), most_curves }
    }

    /// Moves one end of a gate, so that the levels differ by no more than it holds.
    fn move_gate_end<'a>(
        &mut self,
        sketch: Sketch<'a>,
        gate: &Overfull,
        holds: i32,
    ) -> Option<Sketch<'a>> {
        let (triangulation, rise) = (sketch.triangulation, sketch.rise_along(&gate.way));
        let excess = rise.abs() - holds;
        if excess <= 0 {
            return Some(sketch);
        }
        let Sites::Move(fixed) = self.sites else { return None };
        let [from, to] =
            gate.way.ends(&triangulation.mesh).map(|end| triangulation.obstacle_at(end));
        let moves = [(from, rise.signum()), (to, -rise.signum())].into_iter();
        let moves =
            moves.filter_map(|(obstacle, by)| Some((obstacle.filter(|_| obstacle != fixed)?, by)));
        // An obstacle goes back only if the other end cannot move at all. Else the one with the shorter outline
        // moves, since lanes then need the shorter detour.
        let cost = |&(obstacle, by): &(Obstacle, i32)| {
            let length =
                |vertex| triangulation.mesh.segment(triangulation.mesh.leaving(vertex)).length();
            let outline: f64 = triangulation.obstacle(obstacle).into_iter().map(length).sum();
            (self.directions.get(&obstacle).is_some_and(|it| it.0 == -by), outline)
        };
        let costs = moves.filter(|_| from != to).map(|it| (cost(&it), it));
        let (_, (obstacle, by)) =
            costs.min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
        let (last, turns) = self.directions.entry(obstacle).or_insert((by, 0));
        (*last, *turns) = (by, *turns + usize::from(*last != by));
        (*turns <= MOST_REPEATS)
            .then(|| sketch.raised(&triangulation.obstacle(obstacle), by * excess))
            .filter(|moved| busiest(moved) <= self.most_curves)
    }
}

/// The greatest number of curves across one edge.
fn busiest(sketch: &Sketch<'_>) -> u32 {
    sketch.counts().iter().copied().max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::super::{Triangulation, Way};
    use super::*;
    use crate::testing::{component, line, rect, room};
    use crate::{Door, Plan, Side};

    #[test]
    fn lanes_that_a_gap_cannot_hold_go_round_the_other_side_of_the_block() {
        let component = component(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0)));
        let triangulation = Triangulation::new(&component, 1.0, 4);
        let [below, above] = [1.0, 7.0]
            .map(|y| Way::of_lane(&triangulation, &line(&[[0.0, y], [20.0, y]])).unwrap());
        let repaired = |sites| {
            repair(
                Sketch::of_routes(&triangulation, [&below; 4]),
                sites,
                &[],
                1.0,
                &mut Work::default(),
            )
            .ok()
        };
        assert!(repaired(Sites::Stay).is_none());
        let expected = [&above, &above, &below, &below].map(Way::clone);
        assert_eq!(repaired(Sites::Move(None)).unwrap().sketch.routes(), expected);
    }

    #[test]
    fn opposed_lanes_with_no_room_to_pass_each_turn_to_the_other_sink() {
        // A waist 1.5 wide, and a source and a sink at each end.
        let door = |x: f64, y: f64| Door::line([[x, y], [x, y + 2.0]]);
        let mut plan = Plan::default().with_domain(rect(0.0, 0.0, 20.0, 8.0)).with_sink(Side::Top);
        plan.sources = vec![door(0.0, 1.0), door(20.0, 5.0)];
        plan.sinks = vec![door(20.0, 1.0), door(0.0, 5.0)];
        plan.walls = vec![line(&[[10.0, 0.0], [10.0, 3.25]]), line(&[[10.0, 4.75], [10.0, 8.0]])];
        let component = component(&plan);
        let triangulation = Triangulation::new(&component, 1.0, 2);
        let route = |points: &[[f64; 2]]| Way::of_lane(&triangulation, &line(points)).unwrap();
        let passing = [
            route(&[[0.0, 2.0], [10.1, 3.7], [20.0, 2.0]]),
            route(&[[20.0, 6.0], [10.1, 4.3], [0.0, 6.0]]),
        ];
        let sketch = Sketch::of_routes(&triangulation, &passing);
        let routes = repair(sketch, Sites::Stay, &[], 1.0, &mut Work::default())
            .ok()
            .unwrap()
            .sketch
            .routes();
        assert!(routes.contains(&route(&[[0.0, 2.0], [3.0, 4.1], [0.0, 6.0]])));
        assert!(routes.contains(&route(&[[20.0, 6.0], [17.0, 4.1], [20.0, 2.0]])));
    }

    #[test]
    fn no_move_winds_curves_round_a_block_by_more_than_twice_the_lanes() {
        let component = component(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0)));
        let triangulation = Triangulation::new(&component, 1.0, 3);
        let below = Way::of_lane(&triangulation, &line(&[[0.0, 1.0], [20.0, 1.0]])).unwrap();
        let sketch = Sketch::of_routes(&triangulation, [&below; 3]);
        let gates = fit(sketch.clone(), &[], 1.0, &mut Work::default()).err().unwrap();
        // The block moves by the excess, and as many curves then pass above it.
        let moves = |excess: i32| {
            let mut moves = Moves::new(&sketch, Sites::Move(None));
            moves.move_gate_end(sketch.clone(), &gates[0], 3 - excess).is_some()
        };
        assert_eq!([1, 9, 10].map(moves), [true, true, false]);
    }
}
