//! The index of walls, doors and lanes, for all that measures or redraws finished lanes.
//!
//! Each is stored once. Walls and doors never change, and stay in the hierarchy of `boundary`. Lanes are replaced
//! one by one, so they are in an R-tree. A query gives walls and lanes alike as short pieces.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::boundary::WallsAndDoors;
use crate::geometry::{Point, Polyline, Rect, Segment, polyline};

/// A piece of a wall or of a lane.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ObstaclePiece {
    pub(super) segment: Segment,
    pub(super) lane: Option<usize>,
}

impl ObstaclePiece {
    /// How many clearances a lane keeps from it: one from a wall, and two from a lane.
    pub(super) fn clearances(&self) -> f64 {
        if self.lane.is_some() { 2.0 } else { 1.0 }
    }
}

type IndexedPiece = GeomWithData<Rectangle<[f64; 2]>, ObstaclePiece>;

pub(crate) struct FloorIndex<'a> {
    pub(super) boundary: &'a WallsAndDoors<'a>,
    lanes: RTree<IndexedPiece>,
    /// No piece is longer than this.
    piece: f64,
    /// Whether the walls that zones cover count as well.
    has_covered_walls: bool,
}

impl<'a> FloorIndex<'a> {
    pub(crate) fn new(boundary: &'a WallsAndDoors<'a>, lanes: &[Polyline], piece: f64) -> Self {
        let pieces = lanes.iter().enumerate().flat_map(|(lane, it)| lane_pieces(lane, it, piece));
        let lanes = RTree::bulk_load(pieces.collect());
        Self { boundary, lanes, piece, has_covered_walls: false }
    }

    pub(super) fn with_covered_walls(self) -> Self {
        Self { has_covered_walls: true, ..self }
    }

    pub(crate) fn replace(&mut self, lane: usize, old: &[Point], new: &[Point]) {
        lane_pieces(lane, old, self.piece).for_each(|it| _ = self.lanes.remove(&it));
        lane_pieces(lane, new, self.piece).for_each(|it| self.lanes.insert(it));
    }

    /// Whether a stretch of a lane stays on the floor, and keeps its clearance from all walls and other lanes in a
    /// straight line.
    pub(crate) fn is_clear(&self, lane: usize, line: Segment, clearance: f64) -> bool {
        let is_apart = |piece: Segment| {
            self.near(lane, piece, 2.0 * clearance)
                .all(|it| piece.bridge(it.segment).length() >= clearance * it.clearances())
        };
        equal_parts(line, self.piece).all(is_apart)
            && self.boundary.first_door(line.a, line.b).is_none()
            && self.boundary.is_on_floor(line.at(0.5))
    }

    /// The walls and the other lanes within `reach` of a stretch of a lane, and some more.
    pub(super) fn near(
        &self,
        lane: usize,
        line: Segment,
        reach: f64,
    ) -> impl Iterator<Item = ObstaclePiece> {
        self.walls_near(line, reach).chain(self.lanes_near(lane, line, reach))
    }

    /// The same, without the walls.
    pub(super) fn lanes_near(
        &self,
        lane: usize,
        line: Segment,
        reach: f64,
    ) -> impl Iterator<Item = ObstaclePiece> {
        let Rect { min, max } = line.bounds().grown(reach);
        let found =
            self.lanes.locate_in_envelope_intersecting(AABB::from_corners(min.into(), max.into()));
        found.map(|item| item.data).filter(move |piece| piece.lane != Some(lane))
    }

    fn walls_near(&self, line: Segment, reach: f64) -> impl Iterator<Item = ObstaclePiece> {
        let walls = self.boundary.solids_near(line, reach, self.has_covered_walls);
        let pieces = walls.flat_map(move |wall| parts_beside(wall, self.piece, line, reach));
        pieces
            .filter(move |piece| line.nears(piece.bounds(), reach))
            .map(|segment| ObstaclePiece { segment, lane: None })
    }
}

fn lane_pieces(lane: usize, points: &[Point], longest: f64) -> impl Iterator<Item = IndexedPiece> {
    polyline::segments(points).flat_map(move |edge| equal_parts(edge, longest)).map(
        move |segment| {
            IndexedPiece::new(
                Rectangle::from_corners(segment.a.into(), segment.b.into()),
                ObstaclePiece { segment, lane: Some(lane) },
            )
        },
    )
}

/// A segment in equal parts, none of them longer than `longest`.
pub(super) fn equal_parts(segment: Segment, longest: f64) -> impl Iterator<Item = Segment> {
    parts_beside(segment, longest, segment, 0.0)
}

/// Those of the [`equal_parts`] of a segment that come within `reach` of a line's projection onto it.
fn parts_beside(
    segment: Segment,
    longest: f64,
    line: Segment,
    reach: f64,
) -> impl Iterator<Item = Segment> {
    let (length, along) = (segment.length(), segment.vector().unit());
    let count = (length / longest).ceil().max(1.0);
    let [a, b] = [line.a, line.b].map(|end| along.dot(end - segment.a));
    let part_at = |distance: f64| ((distance / length * count) as usize).min(count as usize - 1);
    (part_at(a.min(b) - reach)..=part_at(a.max(b) + reach)).map(move |part| {
        Segment::new(segment.at(part as f64 / count), segment.at((part + 1) as f64 / count))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::testing::{line, room};

    #[test]
    fn a_long_wall_is_given_as_the_pieces_beside_the_lane() {
        let scene = Scene::new(&room(20.0, 8.0)).unwrap();
        let components = [&scene.components[0]];
        let boundary = WallsAndDoors::new(&scene, &components);
        let index = FloorIndex::new(&boundary, &[], 2.0);
        let near = index.near(0, Segment::new([6.5, 0.5].into(), [8.5, 0.5].into()), 1.0);
        assert_eq!(Vec::from_iter(near.map(|it| it.segment.a.x)), [4.0, 6.0, 8.0]);
    }

    #[test]
    fn a_lane_that_is_replaced_blocks_only_its_new_course() {
        let scene = Scene::new(&room(20.0, 8.0)).unwrap();
        let components = [&scene.components[0]];
        let boundary = WallsAndDoors::new(&scene, &components);
        let [low, high] = [2.0, 6.0].map(|y| line(&[[0.0, y], [20.0, y]]));
        let mut index = FloorIndex::new(&boundary, std::slice::from_ref(&low), 2.0);
        index.replace(0, &low, &high);
        let is_clear = |y| index.is_clear(1, Segment::new([1.0, y].into(), [19.0, y].into()), 0.5);
        assert_eq!([0.4, 2.0, 5.0, 5.1].map(is_clear), [false, true, true, false]);
    }
}
