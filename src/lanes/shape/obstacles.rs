//! Walls and lanes as short pieces in one index, in which a lane can be replaced.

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

pub(crate) struct Obstacles {
    index: RTree<IndexedPiece>,
    /// No piece is longer than this.
    piece: f64,
}

impl Obstacles {
    pub(crate) fn new(boundary: &WallsAndDoors<'_>, lanes: &[Polyline], piece: f64) -> Self {
        let walls = boundary.edges.iter().filter_map(|edge| Some((edge.solid()?, None)));
        let lanes = lanes.iter().enumerate().flat_map(|(lane, points)| {
            polyline::segments(points).map(move |segment| (segment, Some(lane)))
        });
        let pieces = walls.chain(lanes).flat_map(|(segment, lane)| pieces(segment, lane, piece));
        Self { index: RTree::bulk_load(pieces.collect()), piece }
    }

    pub(super) fn with_walls(mut self, walls: &[Segment]) -> Self {
        walls
            .iter()
            .flat_map(|&wall| pieces(wall, None, self.piece))
            .for_each(|it| self.index.insert(it));
        self
    }

    pub(crate) fn replace(&mut self, lane: usize, old: &[Point], new: &[Point]) {
        for piece in
            polyline::segments(old).flat_map(|segment| pieces(segment, Some(lane), self.piece))
        {
            self.index.remove(&piece);
        }
        for piece in
            polyline::segments(new).flat_map(|segment| pieces(segment, Some(lane), self.piece))
        {
            self.index.insert(piece);
        }
    }

    /// Whether a stretch of a lane keeps its clearance from all walls and other lanes, in a straight line.
    pub(crate) fn is_clear(&self, lane: usize, line: Segment, clearance: f64) -> bool {
        equal_parts(line, self.piece).all(|piece| {
            let is_apart = |it: &ObstaclePiece| {
                piece.bridge(it.segment).length() >= clearance * it.clearances()
            };
            self.near(lane, piece, 2.0 * clearance).all(is_apart)
        })
    }

    /// The walls and the other lanes within `reach` of a stretch of a lane, and some more.
    pub(super) fn near(
        &self,
        lane: usize,
        line: Segment,
        reach: f64,
    ) -> impl Iterator<Item = &ObstaclePiece> {
        let Rect { min, max } = line.bounds().grown(reach);
        let found =
            self.index.locate_in_envelope_intersecting(AABB::from_corners(min.into(), max.into()));
        found.map(|item| &item.data).filter(move |obstacle| obstacle.lane != Some(lane))
    }
}

fn pieces(
    segment: Segment,
    lane: Option<usize>,
    longest: f64,
) -> impl Iterator<Item = IndexedPiece> {
    equal_parts(segment, longest).map(move |segment| {
        IndexedPiece::new(
            Rectangle::from_corners(segment.a.into(), segment.b.into()),
            ObstaclePiece { segment, lane },
        )
    })
}

/// A segment in equal parts, none of them longer than `longest`.
pub(super) fn equal_parts(segment: Segment, longest: f64) -> impl Iterator<Item = Segment> {
    let count = (segment.length() / longest).ceil().max(1.0);
    (0..count as usize).map(move |part| {
        Segment::new(segment.at(part as f64 / count), segment.at((part + 1) as f64 / count))
    })
}
