//! All that a robot cannot drive through, indexed for questions about straight edges.

use std::cell::Cell;
use std::ops::Range;

use super::{CornerId, Scene};
use crate::geometry::{Bvh, Point, Rect, Segment};

/// A scene's walls, those under zones, and its doors that have no floor behind them. Each has free
/// space on its left, and is in the local frame.
pub(crate) struct Walls {
    edges: Vec<Segment>,
    index: Bvh,
}

impl Walls {
    pub(crate) fn new(scene: &Scene) -> Self {
        let mut edges = scene.covered_walls.clone();
        for component in &scene.components {
            let is_open =
                |id: CornerId| component.corners[id].door.is_some_and(|(it, _)| scene.is_inner[it]);
            edges.extend(
                component.corner_ids().filter(|&id| !is_open(id)).map(|id| component.edge(id)),
            );
        }
        Self::of_edges(edges)
    }

    pub(crate) fn of_edges(edges: Vec<Segment>) -> Self {
        Self { index: Bvh::new(edges.iter().map(|edge| edge.bounds()), 4), edges }
    }

    /// The walls that are nearer than `reach` to a segment, each with its distance.
    pub(crate) fn near(&self, line: Segment, reach: f64) -> impl Iterator<Item = (Segment, f64)> {
        let found = self.index.search(move |_, rect| line.nears(rect, reach));
        let edges = found.map(|it| self.edges[it]).filter(move |it| line.nears(it.bounds(), reach));
        edges.map(move |it| (it, line.bridge(it).length())).filter(move |it| it.1 < reach)
    }

    /// The distance from a segment to the nearest wall, or `most` if that is less.
    pub(crate) fn clearance(&self, line: Segment, most: f64) -> f64 {
        self.near(line, most).fold(most, |least, it| least.min(it.1))
    }

    /// The nearest point of a wall, if one is within `reach`.
    pub(crate) fn nearest(&self, p: Point, reach: f64) -> Option<Point> {
        let (least, mut nearest) = (Cell::new(reach), None);
        for edge in self.index.search(|_, rect| rect.distance(Rect::around([p])) < least.get()) {
            let foot = self.edges[edge].nearest(p);
            if foot.distance(p) < least.get() {
                least.set(foot.distance(p));
                nearest = Some(foot);
            }
        }
        nearest
    }

    /// Whether a segment passes through a wall.
    pub(crate) fn block(&self, line: Segment) -> bool {
        self.index.search(|_, rect| line.nears(rect, 0.0)).any(|it| line.crosses(self.edges[it]))
    }
}

/// The stretches of a segment, as shares of its length, that are nearer than `reach` to any of some
/// walls with their distances. Each comes with its least distance.
pub(crate) fn stretches_within(
    line: Segment,
    walls: &[(Segment, f64)],
    reach: f64,
) -> Vec<(Range<f64>, f64)> {
    let near = walls.iter().filter(|it| it.1 < reach);
    let mut stretches = Vec::from_iter(near.filter_map(|&(wall, distance)| {
        line.within(wall, reach).map(|it| (it.start.max(0.0)..it.end.min(1.0), distance))
    }));
    stretches.sort_unstable_by(|a, b| a.0.start.total_cmp(&b.0.start));
    stretches.dedup_by(|next, kept| {
        let overlaps = next.0.start <= kept.0.end;
        if overlaps {
            (kept.0.end, kept.1) = (kept.0.end.max(next.0.end), kept.1.min(next.1));
        }
        overlaps
    });
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rect, room};

    #[test]
    fn an_edge_is_near_a_pillar_for_its_side_and_two_half_chords() {
        let scene = Scene::new(&room(20.0, 8.0).with_obstacle(rect(8.0, 1.0, 12.0, 3.0))).unwrap();
        let (walls, line) =
            (Walls::new(&scene), Segment::new([5.0, 3.6].into(), [15.0, 3.6].into()));
        let [(shares, least)] =
            &stretches_within(line, &Vec::from_iter(walls.near(line, 2.0)), 1.0)[..]
        else {
            panic!("the three sides of the pillar make one stretch");
        };
        assert_near(10.0 * (shares.end - shares.start), 4.0 + 2.0 * 0.8, 1e-12);
        assert_near(*least, 0.6, 1e-12);
        assert_eq!(walls.nearest(Point::new(0.5, 4.0), 1.0), Some(Point::new(0.0, 4.0)));
    }
}
