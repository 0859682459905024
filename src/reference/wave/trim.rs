//! Cuts windows back to where they may be shortest.
//!
//! A window is cut back wherever going straight from a nearby vertex is shorter (Xin and Wang,
//! "Improving Chen and Han's algorithm on the discrete geodesic problem"). Where that leaves too many,
//! as among point-like obstacles, a window is also cut back by those that crossed its edge before.
//! So the ray that is shortest to a point always arrives, and few others do.

use super::{Wave, Window};
use crate::geometry::Segment;
use crate::reference::window::Profile;
use crate::scene::CornerId;

/// Windows are held against each other once they have crossed this many triangles for each
/// generator. On ordinary scenes they never do, and the vertices alone are quicker.
const CROWDED: usize = 6;

/// How many windows an edge remembers.
const MOST_OVERLAPPING: usize = 24;

impl Wave<'_> {
    /// What is left of a window where no earlier one on its edge is shorter.
    pub(super) fn clipped_by_overlapping(&mut self, window: Window) -> Option<Window> {
        if self.overlapping.is_empty() {
            if self.goal.is_some() || self.crossings < CROWDED * self.generators.len() + 1000 {
                return Some(window);
            }
            self.overlapping.resize(self.mesh.half_edges().len(), Vec::new());
        }
        let entry = self.mesh.segment(window.edge);
        let length = entry.length();
        let profile = |window: &Window| {
            Profile::new(
                &self.generators[window.generator as usize],
                window.base,
                entry.a,
                entry.vector() / length,
            )
        };
        let (own, (mut start, mut end)) = (profile(&window), window.span);
        // Twice over, since cutting an end back to one other window's edge brings it to the next.
        for other in
            self.overlapping[window.edge].iter().chain(self.overlapping[window.edge].iter().rev())
        {
            let (low, high) = other.span;
            let until = |from: f64, to: f64| {
                own.dominated_until(profile(other), from * length, to * length, self.margin)
            };
            if (low..high).contains(&start)
                && let s = until(start, high.min(end))
                && s > start * length
            {
                start = if s == high.min(end) * length { high.min(end) } else { s / length };
            }
            if low < end
                && end <= high
                && let s = until(end, low.max(start))
                && s < end * length
            {
                end = if s == low.max(start) * length { low.max(start) } else { s / length };
            }
            if start >= end {
                return None;
            }
        }
        let window = Window { span: (start, end), ..window };
        if self.overlapping[window.edge].len() < MOST_OVERLAPPING {
            self.overlapping[window.edge].push(window);
        }
        Some(window)
    }

    /// What is left of a window where neither end of its edge gives a shorter way.
    pub(super) fn clipped_by_vertices(
        &self,
        window: Window,
        [origin, target]: [CornerId; 2],
    ) -> Option<Window> {
        let generator = &self.generators[window.generator as usize];
        let entry = Segment::new(self.mesh.points[origin], self.mesh.points[target]);
        let (base, length) = (window.base - self.margin, entry.length());
        let start = generator.dominated_until(entry, length, base - self.bounds[origin]);
        if start >= window.span.1 {
            return None;
        }
        let lead = base - self.moved(self.bounds[target], entry.b, entry.a);
        let end = 1.0 - generator.dominated_until(Segment::new(entry.b, entry.a), length, lead);
        let span = (window.span.0.max(start), window.span.1.min(end));
        (span.0 < span.1).then_some(Window { span, ..window })
    }
}
