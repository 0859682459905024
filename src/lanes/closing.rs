//! Closes the doors that have a solid behind them where that costs the fewest lanes.
//!
//! A stretch of rim that is narrower than a lane is closed by a point, which has some leeway (see
//! `scene::closure`). More lanes fit only if some gate of the bottleneck holds more. So for each gate that
//! ends on such a point, and each direction, the point is moved just far enough for that, and may not
//! come back. That is a branch and bound, whose bound is what fits with all doors open.
//!
//! A point that gains a lane by moving one way may do so by moving the other way too, with far shorter lanes. So
//! several placings are given. In each, the points go on to the ends of their leeway if that costs no lane: a gate
//! that only just holds its lanes leaves their ends no choice.

use std::borrow::Cow;

use super::lanes_in;
use crate::Result;
use crate::geometry::{Point, polyline, tolerance};
use crate::map::labels::{CutGate, KnownGates, Propagate, Start};
use crate::scene::{Closure, Component};

/// At most so many placings are branched on. One point on the bottleneck needs two or three.
const MOST_PLACINGS: usize = 32;

/// The rounded labels' flow in lanes, their bottleneck, and the precision of the engine that found them.
pub(super) struct RoundedCut {
    pub(super) lanes: usize,
    gates: Vec<CutGate>,
    precision: f64,
}

impl RoundedCut {
    pub(super) fn new(
        known: &KnownGates,
        component: &Component,
        engine: &mut (impl Propagate + ?Sized),
        width: f64,
    ) -> Result<Self> {
        let solution = known.min_cut(component, engine, Some(width), Start::Bottom)?;
        Ok(Self {
            lanes: lanes_in(solution.flow, width),
            gates: solution.gates,
            precision: engine.precision(),
        })
    }
}

/// The ways to close a component's doors that leave room for the most lanes.
pub(super) struct Placings<'c> {
    /// The component as lanes may use it, for each of them. There is at least one.
    pub(super) usable: Vec<Cow<'c, Component>>,
    /// How many lanes they have room for, if that had to be found.
    pub(super) lanes: Option<usize>,
}

/// Up to `wanted` of the best placings, or only the first if no point need move. `room` asks an engine about a
/// component that flows.
pub(super) fn best_placings<'c>(
    closure: &Closure<'c>,
    width: f64,
    wanted: usize,
    room: impl Fn(&Component) -> Result<RoundedCut>,
) -> Result<Placings<'c>> {
    let unmoved = closure.applied();
    if closure.points().next().is_none() || !unmoved.flows() {
        return Ok(Placings { usable: vec![unmoved], lanes: None });
    }
    let first = room(&unmoved)?;
    let (mut most, mut pending) = (first.lanes, branches(closure, &first, width));
    let open = if pending.is_empty() { most } else { room(closure.component)?.lanes };
    let room_of = |closure: &Closure<'c>| {
        let component = closure.applied();
        component.flows().then(|| room(&component)).transpose()
    };
    let (mut best, mut solved) = (Vec::<Closure<'c>>::new(), Vec::<Closure<'c>>::new());
    while first.lanes < open
        && (most < open || best.len() < wanted)
        && solved.len() < MOST_PLACINGS
        && let Some(placing) = pending.pop()
    {
        if solved.iter().any(|it| it.is_like(&placing)) {
            continue;
        }
        solved.push(placing.clone());
        let Some(found) = room_of(&placing)? else { continue };
        if found.lanes < open {
            pending.extend(branches(&placing, &found, width));
        }
        if found.lanes > most {
            (most, best) = (found.lanes, Vec::new());
        }
        if found.lanes == most && most > first.lanes && best.len() < wanted {
            let further = placing.moved_on(closure);
            let has_room = room_of(&further)?.is_some_and(|it| it.lanes == most);
            let placing = if has_room { further } else { placing };
            best.extend(best.iter().all(|it| !it.is_like(&placing)).then_some(placing));
        }
    }
    let usable =
        if best.is_empty() { vec![unmoved] } else { best.iter().map(Closure::applied).collect() };
    Ok(Placings { usable, lanes: Some(most) })
}

/// The closures in which one point has moved, so that a gate of the bottleneck holds one more lane.
fn branches<'c>(closure: &Closure<'c>, room: &RoundedCut, width: f64) -> Vec<Closure<'c>> {
    let slack = tolerance::level_shift(width, room.precision);
    let mut branches = Vec::new();
    for CutGate { points, capacity } in &room.gates {
        let lacking = capacity + width - polyline::length(points) + room.precision;
        let last = points.len() - 1;
        for (end, next, other) in
            [(points[0], points[1], points[last]), (points[last], points[last - 1], points[0])]
        {
            let is_at = |p: Point| closure.points().find(|it| it.1.distance(p) <= slack);
            let Some((number, _)) = is_at(end) else { continue };
            for is_forwards in [true, false] {
                // If the other end can move too, this one may go only part of the way.
                let is_shared = is_at(other).is_some_and(|it| it.0 != number);
                let most = closure.most_gain(number, is_forwards, next);
                let wanted = if is_shared { lacking.min(most) } else { lacking };
                if wanted > 0.0 && most >= wanted {
                    branches.push(closure.moved(number, is_forwards, next, wanted));
                }
            }
        }
    }
    branches
}

#[cfg(test)]
mod tests {
    use crate::testing::{rect, room};
    use crate::{Door, Scene};

    #[test]
    fn a_speck_behind_a_rim_costs_a_lane_only_where_it_must() {
        // Three lanes end within 0.05 of 0.55, 1.55 and 2.55. The speck closes the rim for 0.1 on each side.
        for (y, lanes) in [(0.7, 3), (1.35, 3), (1.55, 2), (2.3, 3), (2.55, 2)] {
            let mut plan = room(10.0, 3.1).with_obstacle(rect(8.49, y - 1e-3, 8.5, y + 1e-3));
            plan.sinks = vec![Door::zone(rect(8.0, 0.0, 10.0, 3.1))];
            assert_eq!(Scene::new(&plan).unwrap().most_lanes(0.5).unwrap(), (lanes, lanes), "{y}");
        }
    }
}
