//! The demand that every door have `N` lanes. What is *served* is `Σ min(lanes, N)` over the doors.
//!
//! To the search, each lane that a door lacks is a length, so great that no detour outweighs it.

use rustc_hash::FxHashMap;

use super::lanes_in;
use crate::Result;
use crate::map::labels::{Start, solve};
use crate::reference::Reference;
use crate::scene::{Component, DoorId};

/// That length, in diagonals of the floor. A generous bound on a detour. A larger one would coarsen the whole-number
/// costs of the min-cost flow, which are scaled to it.
pub(super) const PENALTY: f64 = 128.0;

/// How many lanes each door has.
pub(super) fn counts(ends: impl Iterator<Item = DoorId>) -> FxHashMap<DoorId, usize> {
    let mut counts = FxHashMap::default();
    ends.for_each(|door| *counts.entry(door).or_default() += 1);
    counts
}

pub(super) fn served(ends: impl Iterator<Item = DoorId>, each: usize) -> usize {
    counts(ends).values().map(|&lanes| lanes.min(each)).sum()
}

/// The numbers of some lanes, which are given by their doors and lengths, in the order in which they are kept if
/// only some can be: those that serve two doors, those that serve one, and then the rest, each the shortest first.
pub(super) fn by_preference(lanes: &[(Vec<DoorId>, f64)], each: usize) -> Vec<usize> {
    let (mut rest, mut order) = (Vec::from_iter(0..lanes.len()), Vec::new());
    rest.sort_by(|&a, &b| lanes[a].1.total_cmp(&lanes[b].1));
    let mut counts = FxHashMap::<DoorId, usize>::default();
    for gain in [2, 1, 0] {
        order.extend(rest.extract_if(.., |&mut lane| {
            let is_kept =
                lanes[lane].0.iter().filter(|&door| counts.get(door).unwrap_or(&0) < &each).count()
                    >= gain;
            lanes[lane]
                .0
                .iter()
                .filter(|_| is_kept)
                .for_each(|&door| *counts.entry(door).or_default() += 1);
            is_kept
        }));
    }
    order
}

/// An upper bound on what `count` lanes or fewer can serve in a component: the optimum of its integer program with a
/// run for each door. There is none if two doors meet, for lanes may pass the point between them.
pub(crate) fn most_served(
    component: &Component,
    width: f64,
    count: usize,
    each: usize,
) -> Result<Option<usize>> {
    let split = component.with_a_run_for_each_door();
    if split.node_ids().any(|node| split.nodes[node].is_site != component.nodes[node].is_site) {
        return Ok(None);
    }
    let engine = &mut Reference::new(&split);
    let solution = solve(&split, engine, Some(width), Start::Bottom)?;
    let flows = match solution.program {
        Some(mut program) => program.serving(engine, count, each)?,
        None => solution.flows,
    };
    let lanes = |(run, flow): (usize, f64)| {
        std::iter::repeat_n(split.door_of(run), count.min(lanes_in(flow, width)))
    };
    Ok(Some(served(flows.into_iter().enumerate().flat_map(lanes), each)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_lane_to_a_new_door_goes_before_a_short_one_to_a_door_that_has_its_lane() {
        let lane = |source: usize, sink: usize, length: f64| {
            (vec![DoorId::new(source), DoorId::new(sink)], length)
        };
        assert_eq!(
            by_preference(&[lane(0, 2, 1.0), lane(0, 2, 2.0), lane(1, 2, 9.0)], 1),
            [0, 2, 1]
        );
    }
}
