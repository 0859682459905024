//! The gates that one engine has found on one floor, kept for the next program there.
//!
//! A gate is a constraint at any lane width, and whichever stretches of the doors are closed. A program that starts
//! with those of an earlier one needs one or two propagations, where it would need about six.
//!
//! Closing a stretch renumbers the corners, so gates are kept by their places.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Constraints;
use super::{BoundaryPoint, Step};
use crate::geometry::{Point, tolerance};
use crate::scene::{Component, CornerId};

/// A [`BoundaryPoint`] without its number.
#[derive(Clone, Copy)]
struct StoredPoint {
    corner: Point,
    /// The direction of the corner's edge. It tells apart the corners at one point, as on a thin wall.
    heading: Point,
    at: Point,
}

struct StoredGate {
    length: f64,
    /// The ends of each step, and its length.
    steps: Vec<([StoredPoint; 2], f64)>,
}

/// Gates, the shortest first: of two that hold as many lanes, a program keeps the earlier.
#[derive(Default)]
pub(crate) struct KnownGates(RefCell<Vec<StoredGate>>);

fn bits(p: Point) -> [u64; 2] {
    [p.x.to_bits(), p.y.to_bits()]
}

impl StoredGate {
    fn new(component: &Component, steps: &[Step]) -> Self {
        let place = |BoundaryPoint { corner, at }| {
            let edge = component.edge(corner);
            StoredPoint { corner: edge.a, heading: edge.vector().unit(), at }
        };
        Self {
            length: steps.iter().map(|step| step.length).sum(),
            steps: steps
                .iter()
                .map(|step| ([step.from, step.to].map(place), step.length))
                .collect(),
        }
    }

    /// It is the same in both directions.
    fn key(&self) -> ([[u64; 2]; 2], usize, u32) {
        let mut ends = [self.steps[0].0[0].at, self.steps[self.steps.len() - 1].0[1].at].map(bits);
        ends.sort_unstable();
        (ends, self.steps.len(), (self.length as f32).to_bits())
    }
}

impl KnownGates {
    /// Keeps the gates of a program.
    pub(super) fn learn(&self, constraints: &Constraints<'_>) {
        let mut gates = self.0.borrow_mut();
        let mut keys: FxHashSet<_> = gates.iter().map(StoredGate::key).collect();
        let arcs = constraints.arcs.iter().filter(|arc| !arc.steps.is_empty());
        let found = arcs.map(|arc| StoredGate::new(constraints.component, &arc.steps));
        gates.extend(found.filter(|gate| keys.insert(gate.key())));
        gates.sort_by(|a, b| a.length.total_cmp(&b.length));
    }

    /// Those that are gates of a component: they bend only at its door vertices, and join two sites or are loops.
    pub(super) fn within(&self, component: &Component) -> Vec<Vec<Step>> {
        let gates = self.0.borrow();
        if gates.is_empty() {
            return Vec::new();
        }
        let places = gates.iter().flat_map(|gate| &gate.steps).flat_map(|step| step.0);
        let mut corners: FxHashMap<_, Vec<CornerId>> =
            places.map(|place| (bits(place.corner), Vec::new())).collect();
        for id in component.corner_ids() {
            corners.entry(bits(component.corners[id].at)).and_modify(|there| there.push(id));
        }
        let snap = tolerance::SNAP * component.bounds.diagonal();
        let point = |place: StoredPoint| {
            let is_same = |&corner: &CornerId| {
                let edge = component.edge(corner);
                (edge.a + place.heading * edge.length()).distance(edge.b) <= snap
                    && component.part(corner).distance(place.at) <= snap
            };
            let corner = corners[&bits(place.corner)].iter().copied().find(is_same)?;
            Some(BoundaryPoint { corner, at: place.at })
        };
        let step = |&([from, to], length): &([StoredPoint; 2], f64)| {
            Some(Step { from: point(from)?, to: point(to)?, length })
        };
        let is_gate = |steps: &Vec<Step>| {
            let ends = [steps[0].from.corner, steps[steps.len() - 1].to.corner];
            (ends[0] == ends[1] || ends.iter().all(|&end| component.is_on_site(end)))
                && steps[1..].iter().all(|step| !component.is_on_site(step.from.corner))
        };
        gates
            .iter()
            .filter_map(|gate| gate.steps.iter().map(step).collect())
            .filter(is_gate)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::labels::{Labels, Propagate, Start};
    use crate::reference::Reference;
    use crate::scene::NodeId;
    use crate::testing::{component, rect, room};
    use crate::{Door, Result};

    struct Counted<'a>(Reference<'a>, usize);

    impl Propagate for Counted<'_> {
        fn propagate(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()> {
            self.1 += 1;
            self.0.propagate(labels, goal)
        }
    }

    #[test]
    fn known_gates_save_propagations_and_give_the_same_flow_at_any_width() {
        let plan = room(20.0, 8.0).with_obstacle(rect(5.0, 2.5, 7.0, 5.0));
        let component = component(&plan.with_sink(Door::zone(rect(12.0, 3.0, 14.0, 4.0))));
        let known = KnownGates::default();
        let solved = |known: &KnownGates, width| {
            let mut engine = Counted(Reference::new(&component), 0);
            (known.min_cut(&component, &mut engine, width, Start::Bottom).unwrap().flow, engine.1)
        };
        solved(&known, None);
        for (width, flow) in [(1.0, 5.0), (1.25, 5.0), (2.6, 2.6)] {
            let [warm, cold] = [&known, &KnownGates::default()].map(|it| solved(it, Some(width)));
            assert_eq!((warm.0, cold.0), (flow, flow));
            assert!(warm.1 < cold.1, "{warm:?} {cold:?}");
        }
    }
}
