//! Where a piece of free space is narrow, and how wide it gets.
//!
//! The *clearance* `c(p)` is the distance from `p` to the boundary. A *neck* is a saddle of `c`: a
//! segment between two points of the boundary whose diametral disc is free. The *width* is `2 max c`.

use std::ops::Range;

use rstar::RTree;
use rstar::primitives::Line;

use super::{Component, HalfEdge};
use crate::geometry::{Point, Segment, orientation, polyline, tolerance};

/// The boundary of a component, indexed for the nearest edge.
pub(crate) struct Clearance<'a> {
    component: &'a Component,
    edges: RTree<Line<[f64; 2]>>,
}

impl<'a> Clearance<'a> {
    pub(crate) fn new(component: &'a Component) -> Self {
        let edges = component.corner_ids().map(|id| component.edge(id));
        let edges = edges.map(|edge| Line::new(edge.a.into(), edge.b.into()));
        Self { component, edges: RTree::bulk_load(edges.collect()) }
    }

    fn nearest_edge(&self, p: Point) -> Segment {
        let edge = self.edges.nearest_neighbor(p.into()).expect("a component has edges");
        Segment::new(edge.from.into(), edge.to.into())
    }

    fn at(&self, p: Point) -> f64 {
        self.nearest_edge(p).distance(p)
    }

    /// The necks that are shorter than `below`. Between parallel walls there is one at each end.
    ///
    /// A neck between two corners has an empty circle, so it is an edge of the Delaunay mesh. Any
    /// other is the perpendicular from a corner to a wall.
    pub(crate) fn necks(&self, below: f64) -> Vec<Segment> {
        let mesh = &self.component.mesh;
        let inner = mesh.half_edges().filter(|&edge| mesh.twin(edge).is_some_and(|it| edge < it));
        let perpendiculars = mesh.half_edges().flat_map(|edge| self.perpendiculars(edge, below));
        let is_neck = |line: &Segment| {
            line.length() < below && 2.0 * self.at(line.at(0.5)) >= tolerance::NECK * line.length()
        };
        inner.map(|edge| mesh.segment(edge)).chain(perpendiculars).filter(is_neck).collect()
    }

    /// The perpendiculars to walls from the corner opposite `edge`, through that edge. One that is
    /// longer than a side of the triangle at that corner is no neck.
    fn perpendiculars(&self, edge: HalfEdge, below: f64) -> Vec<Segment> {
        let mesh = &self.component.mesh;
        let (base, corner) = (mesh.segment(edge), mesh.segment(edge.previous()).a);
        let reach = below.min(corner.distance(base.a)).min(corner.distance(base.b));
        let (mut found, mut pending) = (Vec::new(), vec![edge]);
        while let Some(edge) = pending.pop() {
            let side = mesh.segment(edge);
            let foot = side.nearest(corner);
            let is_faced = orientation(side.a, side.b, corner) > 0.0;
            if is_faced && foot != side.a && foot != side.b && foot.distance(corner) < reach {
                match mesh.twin(edge) {
                    Some(twin) => pending.extend([twin.next(), twin.previous()]),
                    None => found.push(Segment::new(corner, foot)),
                }
            }
        }
        found
    }

    /// The width, to within [`tolerance::WIDTH`]. For one beyond an end of `wanted`, any value beyond
    /// that end. By branch and bound over the triangles.
    pub(crate) fn width(&self, wanted: Range<f64>) -> f64 {
        let mesh = &self.component.mesh;
        let centroid = |[a, b, c]: [Point; 3]| (a + b + c) / 3.0;
        let mut cells = Vec::from_iter((0..mesh.triangle_count()).map(|it| mesh.triangle(it)));
        let mut width = cells.iter().map(|&it| 2.0 * self.at(centroid(it))).fold(0.0, f64::max);
        while let Some(cell) = cells.pop().filter(|_| width < wanted.end) {
            let (middle, f) = (centroid(cell), self.nearest_edge(centroid(cell)));
            width = width.max(2.0 * f.distance(middle));
            // For any two edges f and g, 2c ≤ d(f) + d(g). That sum is convex, so it is greatest at a corner.
            let bound = |g: Segment| {
                cell.map(|p| f.distance(p) + g.distance(p)).into_iter().fold(0.0, f64::max)
            };
            let enough = wanted.start.max(width * (1.0 + tolerance::WIDTH));
            if bound(f) > enough && cell.iter().all(|&p| bound(self.nearest_edge(p)) > enough) {
                cells.extend(polyline::halves(cell));
            }
        }
        width
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;
    use crate::testing::{assert_near, component, line, rect};

    #[test]
    fn the_width_of_a_right_triangle_is_twice_its_inradius() {
        let plan = Plan::default().with_domain(line(&[[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]]));
        assert_near(Clearance::new(&component(&plan)).width(0.0..9.0), 2.0, 2.0 * tolerance::WIDTH);
    }

    #[test]
    fn a_slit_has_a_neck_at_each_end_and_a_corner_has_none() {
        let room = Plan::default().with_domain(rect(0.0, 0.0, 9.0, 4.0));
        let slit = component(&room.with_obstacle(rect(2.0, 0.25, 7.0, 1.0)));
        let mut ends = Vec::from_iter(Clearance::new(&slit).necks(1.0).iter().map(|it| it.at(0.5)));
        ends.sort_by(|a, b| a.x.total_cmp(&b.x));
        assert_eq!(ends.len(), 2);
        assert_near(ends[0].distance(Point::new(2.0, 0.125)), 0.0, 1e-12);
        assert_near(ends[1].distance(Point::new(7.0, 0.125)), 0.0, 1e-12);
    }
}
