//! A gate's passage: the gates into which it can slide while it stays shorter than a given width.
//!
//! Between parallel walls a gate is one of many that are as short, so widening it means widening
//! them all; but two separate pinches between the same walls are two passages. A passage is one
//! connected region of the two sites' free-space diagram (Alt and Godau, "Computing the Fréchet
//! distance between two polygonal curves").
//!
//! Invariant: the distance between two edges is convex, so a cell of the diagram holds at most one
//! piece of the region, and neighbouring cells are joined exactly where their shared side is free.

use rustc_hash::FxHashSet;

use super::outline::Outline;
use crate::geometry::{Point, Rect, Segment, tolerance};
use crate::labels::Step;
use crate::scene::{Component, CornerId};

/// The gates of one passage.
#[derive(Default)]
pub(crate) struct Passage {
    /// The pairs of corners whose parts those gates join.
    cells: FxHashSet<[CornerId; 2]>,
    width: f64,
}

impl Passage {
    /// The passage of a straight gate. It is empty if the gate is not in the outline's component.
    pub(super) fn new(outline: &Outline<'_>, gate: Segment, width: f64) -> Self {
        let (component, ends) = (outline.component, corners_at(outline, gate.b));
        let starts = corners_at(outline, gate.a).into_iter();
        let mut due: Vec<_> =
            starts.flat_map(|from| ends.iter().map(move |&to| [from, to])).collect();
        let mut cells = FxHashSet::default();
        while let Some([from, to]) = due.pop() {
            if cells.insert([from, to]) {
                due.extend(neighbours(component, from, to, width).map(|from| [from, to]));
                due.extend(neighbours(component, to, from, width).map(|to| [from, to]));
            }
        }
        Self { cells, width }
    }

    /// The shortest of its gates, if that is shorter than `length`.
    pub(super) fn narrowest(&self, outline: &Outline<'_>, length: f64) -> Option<Segment> {
        let bridges = self.cells.iter().map(|&[from, to]| outline.bridge(from, to));
        bridges
            .filter(|step| step.length < length - outline.margin && outline.is_gate(step))
            .min_by(|a, b| a.length.total_cmp(&b.length))
            .map(|step| Segment::new(step.from.at, step.to.at))
    }

    /// The step with the length that it would have if the passage were widened.
    pub(super) fn widened(&self, step: Step) -> Step {
        let (from, to) = (step.from.corner, step.to.corner);
        let is_inside = step.length < self.width
            && (self.cells.contains(&[from, to]) || self.cells.contains(&[to, from]));
        if is_inside { Step { length: self.width, ..step } } else { step }
    }
}

/// The corners whose parts are nearest to the end of a gate, which any engine may have found.
fn corners_at(outline: &Outline<'_>, end: Point) -> Vec<CornerId> {
    let (component, here) = (outline.component, Rect::around([end]));
    let reach = tolerance::GL * component.bounds.diagonal();
    let near = outline.index.search(|_, rect| rect.distance(here) <= reach).map(CornerId::new);
    let near: Vec<_> = near.map(|corner| (corner, component.part(corner).distance(end))).collect();
    let least = near.iter().fold(reach, |least, &(_, distance)| least.min(distance));
    near.into_iter()
        .filter(|&(_, distance)| distance <= least + outline.margin)
        .map(|(corner, _)| corner)
        .collect()
}

/// The corners beside `corner` on its site that are reached without going `width` from `other`.
fn neighbours(
    component: &Component,
    corner: CornerId,
    other: CornerId,
    width: f64,
) -> impl Iterator<Item = CornerId> {
    let (own, edge) = (component.corners[corner], component.edge(corner));
    [(own.previous, own.previous, edge.a), (own.next, corner, edge.b)]
        .into_iter()
        .filter(move |&(_, between, shared)| {
            component.role(between).is_none() && component.part(other).distance(shared) < width
        })
        .map(|(neighbour, ..)| neighbour)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{component, line, room};

    #[test]
    fn two_pinches_are_one_passage_only_if_the_floor_between_them_is_narrow_too() {
        let teeth = line(&[[4.0, 6.0], [5.0, 2.5], [6.0, 3.5], [7.0, 2.2], [8.0, 6.0]]);
        let component = component(&room(12.0, 5.0).with_obstacle(teeth));
        let (outline, gate) =
            (Outline::new(&component), Segment::new(Point::new(5.0, 0.0), Point::new(5.0, 2.5)));
        let narrowest = [3.0, 4.0].map(|width| {
            Passage::new(&outline, gate, width).narrowest(&outline, 2.5).map(|gate| gate.b)
        });
        assert_eq!(narrowest, [None, Some(Point::new(7.0, 2.2))]);
    }
}
