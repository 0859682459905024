//! What a search has spent on tests for room, and what it need not test again.
//!
//! The sweep from a corner for overfull gates depends only on the counts in the triangles that it looks at. From one
//! sketch of a search to the next few counts change, so most corners that passed still do.

use std::ops::{AddAssign, Range};

use super::Sketch;
use crate::scene::CornerId;

/// The work of one search, on one triangulation and at one width.
#[derive(Default)]
pub(crate) struct Work {
    /// The triangles that have been looked at. A sweep that is remembered counts as if it were made.
    pub(crate) done: usize,
    /// The counts of the latest sketch, and how many sketches there have been.
    counts: Vec<u32>,
    sketches: u32,
    /// For each triangle, the last sketch in which one of its counts changed.
    changed_in: Vec<u32>,
    /// For each vertex, the last sketch in which it passed, and the stretch of `seen` that it then looked at.
    passed_in: Vec<(u32, Range<usize>)>,
    seen: Vec<u32>,
}

impl AddAssign<usize> for Work {
    fn add_assign(&mut self, triangles: usize) {
        self.done += triangles;
    }
}

impl Work {
    /// Makes a sketch the latest.
    pub(super) fn turn_to(&mut self, sketch: &Sketch<'_>) {
        self.sketches += 1;
        self.counts.resize(sketch.counts.len(), 0);
        self.changed_in.resize(sketch.counts.len() / 3, 0);
        self.passed_in.resize(sketch.triangulation.vertices.len(), (0, 0..0));
        for (edge, (old, &new)) in self.counts.iter_mut().zip(&sketch.counts).enumerate() {
            if std::mem::replace(old, new) != new {
                self.changed_in[edge / 3] = self.sketches;
            }
        }
    }

    /// If no gate from a vertex can be overfull in the latest sketch: how many triangles showed that.
    pub(super) fn still_passes(&self, vertex: CornerId) -> Option<usize> {
        let (sketch, seen) = &self.passed_in[vertex];
        let is_same = |&triangle: &u32| self.changed_in[triangle as usize] <= *sketch;
        (*sketch > 0 && self.seen[seen.clone()].iter().all(is_same)).then_some(seen.len())
    }

    /// Notes that a vertex has passed, by looking at some triangles. Many tests are the only one of their work, so
    /// the first notes nothing.
    pub(super) fn pass(&mut self, vertex: CornerId, triangles: impl Iterator<Item = usize>) {
        if self.sketches > 1 {
            let start = self.seen.len();
            self.seen.extend(triangles.map(|triangle| triangle as u32));
            self.passed_in[vertex] = (self.sketches, start..self.seen.len());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Triangulation, Way, fit};
    use super::*;
    use crate::testing::{component, line, rect, room};

    #[test]
    fn a_gate_that_has_passed_is_found_overfull_once_one_more_lane_takes_it() {
        let component = component(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0)));
        let triangulation = Triangulation::new(&component, 1.0, 0);
        let route = Way::of_lane(&triangulation, &line(&[[0.0, 1.0], [20.0, 1.0]])).unwrap();
        let mut work = Work::default();
        let fits = [2, 2, 2, 3, 2].map(|count| {
            let sketch = Sketch::of_routes(&triangulation, vec![&route; count]);
            (fit(sketch, &[], 1.0, &mut work).is_ok(), std::mem::take(&mut work.done))
        });
        assert_eq!(fits.map(|it| it.0), [true, true, true, false, true]);
        assert_eq!(fits[0].1, fits[2].1);
    }
}
