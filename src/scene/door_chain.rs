//! Places on the rim of a door, by their length along it. Such a length is a *mark*.

use std::ops::Range;

use super::{Component, CornerId};
use crate::geometry::{Point, tolerance};

/// Door edges that follow each other, with the length along them at the start of each and at the end.
pub(super) struct DoorChain {
    pub(super) edges: Vec<CornerId>,
    pub(super) marks: Vec<f64>,
    pub(super) is_ring: bool,
}

impl DoorChain {
    pub(super) fn all(component: &Component) -> Vec<Self> {
        let rim = |first: CornerId| {
            let next = |&edge: &CornerId| {
                Some(component.corners[edge].next)
                    .filter(|&it| it != first && !component.is_on_site(it))
            };
            let edges: Vec<CornerId> = std::iter::successors(Some(first), next).collect();
            let mut marks = vec![0.0];
            edges
                .iter()
                .for_each(|&it| marks.push(marks[marks.len() - 1] + component.edge(it).length()));
            Self { edges, marks, is_ring: !component.is_on_site(first) }
        };
        let open = component
            .corner_ids()
            .filter(|&it| component.role(it).is_some() && component.is_on_site(it));
        let rings = (0..component.rings.len()).map(|ring| component.ring(ring));
        let closed = rings.filter(|ring| !ring.clone().any(|it| component.is_on_site(it)));
        open.chain(closed.filter_map(|mut ring| ring.next())).map(rim).collect()
    }

    pub(super) fn length(&self) -> f64 {
        self.marks[self.edges.len()]
    }

    /// The part of a stretch that is on the rim. A ring has no end.
    pub(super) fn clamped(&self, stretch: Range<f64>) -> Range<f64> {
        if self.is_ring { stretch } else { stretch.start.max(0.0)..stretch.end.min(self.length()) }
    }

    /// The unions of stretches that meet. Round a ring they are given for several turns, and one that
    /// goes right round starts at zero.
    pub(super) fn merged(&self, parts: Vec<Range<f64>>) -> Vec<Range<f64>> {
        let (length, turns) = (self.length(), if self.is_ring { -1..=1 } else { 0..=0 });
        let shifted = |turn: i32| {
            let by = f64::from(turn) * length;
            parts.iter().map(move |part| part.start + by..part.end + by)
        };
        let mut parts: Vec<_> = turns.flat_map(shifted).collect();
        parts.sort_by(|a, b| a.start.total_cmp(&b.start));
        parts.dedup_by(|next, last| {
            let meets = next.start <= last.end + tolerance::SNAP * length;
            if meets {
                last.end = last.end.max(next.end);
            }
            meets
        });
        if let [whole] = &mut parts[..]
            && self.is_ring
        {
            *whole = 0.0..3.0 * length;
        }
        parts
    }

    /// A stretch that reaches an end of the rim goes on along the wall there, since the solids do.
    pub(super) fn continued(&self, stretch: &Range<f64>, radius: f64) -> Range<f64> {
        let by = |gap: f64| {
            if !self.is_ring && gap <= tolerance::SNAP * self.length() { 2.0 * radius } else { 0.0 }
        };
        stretch.start - by(stretch.start)..stretch.end + by(self.length() - stretch.end)
    }

    /// The edge at a length along the rim, and the share of it that comes before.
    pub(super) fn place(&self, mark: f64) -> (CornerId, f64) {
        let mark = if self.is_ring { mark.rem_euclid(self.length()) } else { mark };
        let edge = self.marks.partition_point(|&it| it <= mark).clamp(1, self.edges.len()) - 1;
        (self.edges[edge], (mark - self.marks[edge]) / (self.marks[edge + 1] - self.marks[edge]))
    }

    pub(super) fn point(&self, component: &Component, mark: f64) -> Point {
        let (edge, share) = self.place(mark);
        component.edge(edge).at(share)
    }

    /// The length along the rim to a point, if that is within `reach` of it.
    pub(super) fn mark_of(&self, component: &Component, p: Point, reach: f64) -> Option<f64> {
        let edges = self.edges.iter().map(|&it| component.edge(it)).zip(&self.marks);
        let (edge, mark) = edges.min_by(|a, b| a.0.distance(p).total_cmp(&b.0.distance(p)))?;
        (edge.distance(p) <= reach).then(|| mark + edge.nearest(p).distance(edge.a))
    }

    /// The shares of edges that a stretch takes up.
    pub(super) fn pieces(&self, stretch: Range<f64>) -> Vec<(CornerId, Range<f64>)> {
        let turns = if self.is_ring { -1..=2 } else { 0..=0 };
        let piece = |turn: i32, edge: usize| {
            let [start, end] =
                [edge, edge + 1].map(|it| self.marks[it] + f64::from(turn) * self.length());
            let [first, last] = [stretch.start, stretch.end].map(|it| (it - start) / (end - start));
            (first < 1.0 && last >= 0.0).then(|| (self.edges[edge], first.max(0.0)..last.min(1.0)))
        };
        turns
            .flat_map(|turn| (0..self.edges.len()).filter_map(move |edge| piece(turn, edge)))
            .collect()
    }
}
