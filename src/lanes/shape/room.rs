//! Measures the room that finished lanes have.
//!
//! At a point `p` of a lane, `c(p) = min(distance to a wall, distance to another lane / 2)`. A lane's clearance is
//! the least `c`. Its margin share is the share of its length on which `c >= CLEARANCE · (radius + margin)`.
//! Distances go round doors, since lanes on two sides of a zone do not meet across it.

use std::ops::Range;

use rayon::prelude::*;

use super::Shape;
use super::boundary::{Geodesic, WallsAndDoors};
use super::index::{FloorIndex, ObstaclePiece, equal_parts};
use crate::geometry::{Point, Polyline, Segment, polyline, tolerance};

/// Lanes and walls are looked up in pieces of this many clearances. It only affects speed: longer pieces have looser
/// boxes, and shorter ones are more.
const PIECE: f64 = 8.0;

/// Door corners less than so many clearances apart, as on a disc, are one start for the search of a way round them.
const ALIKE: f64 = 0.25;

/// The room that one lane has.
#[derive(Clone, Copy)]
pub(crate) struct LaneRoom {
    /// Its least distance from a wall, or half that from another lane if that is less.
    pub(crate) clearance: f64,
    /// The share of its length along which that is the radius and the margin together.
    pub(crate) margin_share: f64,
}

/// The room of each lane. Solids count in a straight line, also through a zone.
pub(crate) fn measure(
    boundary: &WallsAndDoors<'_>,
    lanes: &[Polyline],
    shape: Shape,
) -> Vec<LaneRoom> {
    let full = tolerance::CLEARANCE * (shape.radius + shape.margin);
    // The least length bounds the size of the index, and bears only on speed.
    let piece = (PIECE * full).max(boundary.diagonal / 256.0);
    let index = FloorIndex::new(boundary, lanes, piece).with_covered_walls();
    let room = |(lane, points): (usize, &Polyline)| {
        let pieces: Vec<Segment> =
            polyline::segments(points).flat_map(|edge| equal_parts(edge, piece)).collect();
        let crowded: f64 =
            pieces.iter().map(|&piece| index.crowded_length(lane, piece, full)).sum();
        LaneRoom {
            clearance: index.least_clearance(lane, &pieces, shape.radius),
            margin_share: (1.0 - crowded / polyline::length(points)).clamp(0.0, 1.0),
        }
    };
    lanes.par_iter().enumerate().map(room).collect()
}

impl FloorIndex<'_> {
    /// The clearance that an obstacle leaves a piece of a lane, if that is less than `limit`.
    pub(super) fn clearance(
        &self,
        piece: Segment,
        obstacle: &ObstaclePiece,
        limit: f64,
    ) -> Option<f64> {
        let (bridge, reach) = (piece.bridge(obstacle.segment), limit * obstacle.clearances());
        if bridge.length() >= reach {
            return None;
        }
        let is_solid = obstacle.lane.is_none() && obstacle.segment.length() > 0.0;
        let door = self.boundary.first_door(bridge.a, bridge.b).map(|it| &self.boundary.edges[it]);
        if is_solid && door.is_none_or(|door| door.is_inner) {
            return Some(bridge.length());
        }
        let pieces = [piece, obstacle.segment];
        let mut least = self.way(bridge, pieces, reach).map_or(f64::INFINITY, |way| way.length);
        if least > bridge.length() {
            let doors =
                self.boundary.doors_near(bridge, reach).map(|door| &self.boundary.edges[door]);
            let mut corners =
                Vec::from_iter(doors.filter(|it| it.is_reflex).map(|it| it.segment.a));
            corners.dedup_by(|a, b| a.distance(*b) < ALIKE * limit);
            let ways = corners.into_iter().map(|it| self.distance_round(it, pieces, reach));
            least = ways.fold(least, f64::min);
        }
        (least < reach).then(|| least / obstacle.clearances())
    }

    /// The distance between two pieces round a corner of a door and its neighbours. Their nearest points
    /// are those nearest to the way's first and last corner, so points and way are improved in turn.
    fn distance_round(&self, corner: Point, pieces: [Segment; 2], reach: f64) -> f64 {
        let (mut least, mut towards) = (f64::INFINITY, [corner; 2]);
        loop {
            let feet = Segment::new(pieces[0].nearest(towards[0]), pieces[1].nearest(towards[1]));
            // The first way may be longer than the last by a piece at each end.
            match self.way(feet, pieces, reach + pieces[0].length() + pieces[1].length()) {
                Some(way) if way.length < least - self.boundary.step_in() => {
                    (least, towards) = (way.length, way.towards)
                }
                _ => return least,
            }
        }
    }

    /// The way between the ends of a bridge, which lie on two pieces. The two faces of a door line are
    /// at one place, so it is sought from just inside each piece.
    fn way(&self, bridge: Segment, pieces: [Segment; 2], reach: f64) -> Option<Geodesic> {
        let [p, q] = [(bridge.a, pieces[0]), (bridge.b, pieces[1])]
            .map(|(end, of)| end + (of.at(0.5) - end).unit() * self.boundary.step_in());
        let way = self.boundary.way(p, q, reach)?;
        Some(Geodesic { length: bridge.length() + (way.length - p.distance(q)), ..way })
    }

    fn least_clearance(&self, lane: usize, pieces: &[Segment], radius: f64) -> f64 {
        let mut limit = 2.0 * radius;
        loop {
            let mut least = limit;
            for &piece in pieces {
                for obstacle in self.near(lane, piece, 2.0 * least) {
                    least = self.clearance(piece, &obstacle, least).unwrap_or(least);
                }
            }
            if least < limit || limit > self.boundary.diagonal {
                return least;
            }
            limit *= 2.0;
        }
    }

    /// How much of a piece has less than the full clearance.
    fn crowded_length(&self, lane: usize, piece: Segment, full: f64) -> f64 {
        let near = self.near(lane, piece, 2.0 * full);
        let mut spans: Vec<Range<f64>> = near
            .filter(|obstacle| self.clearance(piece, obstacle, full).is_some())
            .filter_map(|obstacle| piece.within(obstacle.segment, full * obstacle.clearances()))
            .collect();
        spans.sort_by(|a, b| a.start.total_cmp(&b.start));
        let (mut covered, mut reached) = (0.0, 0.0_f64);
        for span in spans {
            covered += (span.end.min(1.0) - span.start.max(reached)).max(0.0);
            reached = reached.max(span.end);
        }
        covered * piece.length()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, line, rect, room};
    use crate::{Door, Plan, Side};

    #[test]
    fn a_block_takes_the_margin_along_its_side_and_round_its_corners() {
        let scene =
            crate::Scene::new(&room(20.0, 8.0).with_obstacle(rect(8.0, 0.0, 12.0, 3.0))).unwrap();
        let (components, lanes) = ([&scene.components[0]], [line(&[[0.0, 3.6], [20.0, 3.6]])]);
        let shape = Shape { radius: 0.5, margin: 0.5, turn_radius: 0.0, min_edge: 0.0 };
        let room = measure(&WallsAndDoors::new(&scene, &components), &lanes, shape)[0];
        assert_near(room.clearance, 0.6, 1e-12);
        assert_near(room.margin_share, 1.0 - (4.0 + 2.0 * 0.8) / 20.0, 1e-3);
    }

    #[test]
    fn an_end_is_measured_along_its_door_to_a_wall_that_turns_away_behind_it() {
        let walls = [[0.0, 0.0], [10.0, 0.0], [10.0, 4.0], [14.0, 6.0], [14.0, 8.0], [0.0, 8.0]];
        let plan = Plan::default().with_domain(line(&walls)).with_source(Side::Left);
        let plan = plan.with_sink(Door::line([[10.0, 0.0], [10.0, 4.0]]));
        let scene = crate::Scene::new(&plan).unwrap();
        let (components, lanes) = ([&scene.components[0]], [line(&[[0.0, 2.0], [10.0, 3.4]])]);
        let shape = Shape { radius: 0.5, margin: 0.5, turn_radius: 0.0, min_edge: 0.0 };
        let room = measure(&WallsAndDoors::new(&scene, &components), &lanes, shape)[0];
        assert_near(room.clearance, 0.6, 1e-12);
    }
}
