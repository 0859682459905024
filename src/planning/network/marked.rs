//! Places on a road, by their *marks*: their lengths along it.

use std::ops::Range;

use crate::geometry::{Point, Polyline, polyline};

/// A road, with the length along it to each of its points.
pub(super) struct Marked<'a> {
    pub(super) points: &'a [Point],
    pub(super) marks: Vec<f64>,
}

impl Marked<'_> {
    pub(super) fn length(&self) -> f64 {
        self.marks[self.marks.len() - 1]
    }

    /// The point at a mark. At a bend or a hub it is exact.
    pub(super) fn at(&self, mark: f64) -> Point {
        self.bend(mark)
            .map_or_else(|| polyline::point_at(self.points, mark), |index| self.points[index])
    }

    fn bend(&self, mark: f64) -> Option<usize> {
        self.marks.iter().position(|&it| it == mark)
    }

    /// The directions in which the road arrives at a mark and leaves it.
    pub(super) fn headings(&self, mark: f64) -> [Point; 2] {
        let after = [
            self.marks.partition_point(|&it| it < mark),
            self.marks.partition_point(|&it| it <= mark),
        ];
        after
            .map(|it| it.clamp(1, self.points.len() - 1))
            .map(|it| (self.points[it] - self.points[it - 1]).unit())
    }

    pub(super) fn marks_within(&self, span: &Range<f64>) -> impl Iterator<Item = f64> {
        self.marks.iter().copied().filter(|&mark| span.start < mark && mark < span.end)
    }

    pub(super) fn between(&self, span: Range<f64>) -> Polyline {
        [span.start]
            .into_iter()
            .chain(self.marks_within(&span))
            .chain([span.end])
            .map(|it| self.at(it))
            .collect()
    }

    pub(super) fn nearest_mark(&self, p: Point) -> f64 {
        let feet = polyline::segments(self.points)
            .zip(&self.marks)
            .map(|(edge, mark)| (edge.distance(p), mark + edge.nearest(p).distance(edge.a)));
        feet.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |it| it.1)
    }
}
