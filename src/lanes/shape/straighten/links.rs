//! The straight stretches that a lane could be made of, each as long as it stays clear.
//!
//! A path of fewest links runs along tangents of the shortest path (Suri, "A linear time algorithm
//! for minimum link paths inside a simple polygon", 1986). So the lane's own edges come first. To
//! them are added lines beside the walls and the other lanes, and some that slant across the lane.
//!
//! The constants were set by trial. More lines find fewer corners, but `chain` looks at every pair that crosses.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::chain::Link;
use crate::geometry::{Point, Polyline, Segment, polyline, tolerance};
use crate::lanes::shape::Shape;
use crate::lanes::shape::index::{FloorIndex, ObstaclePiece};
use crate::scene::Role;

/// So many edges are handed to a thread at a time. It only affects speed.
const BATCH: usize = 16;

/// Lines are tried again once the lane has turned by this many radians.
const STATION_TURN: f64 = 0.2;

/// The lines that are tried at such a place: how far to the left, in radii, and turned by how much.
const TRIALS: [(f64, f64); 8] = [
    (0.4, 0.0),
    (-0.4, 0.0),
    (1.4, 0.0),
    (-1.4, 0.0),
    (0.0, 0.06),
    (0.0, -0.06),
    (0.0, 0.25),
    (0.0, -0.25),
];

/// A ray is followed in steps that start at this many clearances, and double up to that many. Most rays end soon,
/// and a short step meets few obstacles.
const STEPS: [f64; 2] = [2.0, 32.0];

/// Where a lane has only part of the margin, a straight edge may take this share of that part. With none, a band
/// that touches its neighbours all along a bend leaves no room for a chord.
const MARGIN_LOSS: f64 = 0.3;

/// Where a lane may give up part of the margin that it has.
#[derive(Clone, Copy)]
pub(super) struct Concession<'a> {
    pub(super) places: &'a [Point],
    /// How far from those.
    pub(super) reach: f64,
    pub(super) share: f64,
}

impl Concession<'_> {
    pub(super) const NONE: Self = Self { places: &[], reach: 0.0, share: 0.0 };

    pub(super) fn covers(&self, segment: Segment) -> bool {
        self.places.iter().any(|&place| segment.distance(place) < self.reach)
    }
}

/// The floor as one lane sees it.
#[derive(Clone)]
pub(super) struct Surroundings<'a> {
    pub(super) index: &'a FloorIndex<'a>,
    pub(super) shape: Shape,
    /// The clearance that all lanes have everywhere.
    pub(super) sure: f64,
    pub(super) lane: usize,
    pub(super) points: &'a [Point],
    /// All lanes as they first were.
    pub(super) first: &'a [Polyline],
    pub(super) concession: Concession<'a>,
    /// The distances to keep from obstacles, by the bits of their ends.
    pub(super) distances: FxHashMap<[u64; 4], f64>,
}

/// An edge of a lane, at whose middle links are tried.
struct LaneEdge {
    edge: Segment,
    /// The share of the lane's length that lies before that middle.
    progress: f64,
    /// Whether it is an edge of the lane as it is now, and so known to be clear.
    is_current: bool,
    /// Whether other lines than its own are tried.
    has_trials: bool,
}

impl Surroundings<'_> {
    /// The links along the lane as it is and as it first was, in order.
    pub(super) fn links(&self) -> Vec<Link> {
        let first = &self.first[self.lane][..];
        let courses: &[&[Point]] =
            if first == self.points { &[first] } else { &[self.points, first] };
        let mut edges = Vec::new();
        for (number, &course) in courses.iter().enumerate() {
            let (marks, mut heading) = (polyline::marks(course), None::<Point>);
            for (edge, mark) in polyline::segments(course).zip(&marks) {
                let direction = edge.vector().unit();
                let has_trials = edge.length() > 2.0 * self.shape.radius
                    || heading.is_none_or(|last| last.angle_to(direction).abs() > STATION_TURN);
                heading = if has_trials { Some(direction) } else { heading };
                let progress = (mark + edge.length() / 2.0) / marks[marks.len() - 1];
                edges.push(LaneEdge { edge, progress, is_current: number == 0, has_trials });
            }
        }
        edges.sort_by(|a, b| a.progress.total_cmp(&b.progress));
        let edges = edges.par_iter().with_min_len(BATCH);
        edges.map_init(|| self.clone(), Self::links_at).flatten_iter().collect()
    }

    fn links_at(&mut self, &LaneEdge { edge, is_current, has_trials, .. }: &LaneEdge) -> Vec<Link> {
        let (direction, middle, mut links) = (edge.vector().unit(), edge.at(0.5), Vec::new());
        if is_current {
            links.push(self.extended(middle, direction, edge.length() / 2.0));
        } else {
            links.extend(self.link(middle, middle, direction));
        }
        if has_trials {
            links.extend(self.trials(middle, direction));
            links.extend(self.parallels(edge));
        }
        links
    }

    fn trials(&mut self, at: Point, direction: Point) -> Vec<Link> {
        let aside = direction.left() * self.shape.radius;
        TRIALS
            .iter()
            .filter_map(|&(left, turn)| self.link(at, at + aside * left, direction.rotated(turn)))
            .collect()
    }

    /// The links that run beside the long obstacles near an edge, as near to them as they may.
    fn parallels(&mut self, edge: Segment) -> Vec<Link> {
        let (mut links, mut tried, index) = (Vec::new(), Polyline::new(), self.index);
        let (radius, heading) = (self.shape.radius, edge.vector().unit());
        for obstacle in index.near(self.lane, edge, 2.0 * self.shape.clearance() + radius) {
            let along = obstacle.segment.vector().unit();
            let direction = if along.dot(heading) < 0.0 { -along } else { along };
            let is_new =
                tried.iter().all(|other| other.cross(direction).abs() > tolerance::STRAIGHT_WALL);
            if obstacle.segment.length() < radius / 2.0 || direction.dot(heading) < 0.8 || !is_new {
                continue;
            }
            let at = edge.nearest(obstacle.segment.at(0.5));
            let height = direction.cross(at - obstacle.segment.a);
            let distance = self.distance(obstacle) * tolerance::SHAPED / tolerance::LINK;
            let shift = distance.copysign(height) - height;
            if shift.abs() < 1.5 * radius {
                tried.push(direction);
                links.extend(self.link(at, at + direction.left() * shift, direction));
            }
        }
        links
    }

    /// The link through a point that is less than a width from the point `seen_from` on the floor.
    fn link(&mut self, seen_from: Point, origin: Point, direction: Point) -> Option<Link> {
        let (index, place) = (self.index, Segment::new(origin, origin));
        let mut near = index.near(self.lane, place, 2.0 * self.shape.clearance());
        let is_clear = near.all(|it| it.segment.distance(origin) >= self.distance(it))
            && index.boundary.first_door(seen_from, origin).is_none();
        is_clear.then(|| self.extended(origin, direction, 0.0))
    }

    /// The link that is known to be clear for `half` to each side of its origin.
    fn extended(&mut self, origin: Point, direction: Point, half: f64) -> Link {
        let [(back, behind), (ahead, in_front)] =
            [-direction, direction].map(|heading| self.cast(origin, heading, half));
        Link {
            origin,
            direction,
            extent: -back..=ahead,
            is_from_source: behind == Some(Role::Source),
            is_to_sink: in_front == Some(Role::Sink),
        }
    }

    /// How far a ray stays clear, given that it does up to `from`, and the door that it then meets.
    fn cast(&mut self, origin: Point, direction: Point, mut from: f64) -> (f64, Option<Role>) {
        let (index, boundary, clearance) =
            (self.index, self.index.boundary, self.shape.clearance());
        let (ray, mut step) = (Segment::new(origin, origin + direction), STEPS[0] * clearance);
        let longest = (STEPS[1] * clearance).max(boundary.diagonal / 64.0);
        while from <= boundary.diagonal {
            let mut end = from + step;
            for obstacle in
                index.near(self.lane, Segment::new(ray.at(from), ray.at(end)), 2.0 * clearance)
            {
                let is_met = |span: &Range<f64>| span.end > from && span.start < end;
                if ray
                    .within(obstacle.segment, clearance * obstacle.clearances())
                    .filter(is_met)
                    .is_some()
                    && let Some(span) =
                        ray.within(obstacle.segment, self.distance(obstacle)).filter(is_met)
                    && !self.is_clear_round_doors(ray, span.start.max(from)..span.end, obstacle)
                {
                    end = span.start.max(from);
                }
            }
            let hair = tolerance::LINK_SLACK * self.shape.radius;
            if let Some(door) = boundary.first_door(origin, ray.at(end + hair)) {
                let door = &boundary.edges[door];
                return (
                    ray.meet(door.segment).max(0.0),
                    door.role.filter(|_| boundary.may_end_on(self.points, door)),
                );
            }
            if end < from + step {
                return (end, None);
            }
            (from, step) = (end, (2.0 * step).min(longest));
        }
        (from, None)
    }

    /// Whether a span of a ray, which is too near another lane in a straight line, is far enough from it round the
    /// doors between them. The ray ends at the first door that it meets.
    fn is_clear_round_doors(
        &mut self,
        ray: Segment,
        span: Range<f64>,
        other: ObstaclePiece,
    ) -> bool {
        let (boundary, start) = (self.index.boundary, ray.at(span.start));
        if other.lane.is_none()
            || boundary.first_door(start, other.segment.nearest(start)).is_none()
        {
            return false;
        }
        let door = boundary.first_door(ray.a, ray.at(span.end));
        let end = door.map_or(span.end, |it| ray.meet(boundary.edges[it].segment));
        let (stretch, limit) =
            (Segment::new(start, ray.at(end)), self.distance(other) / other.clearances());
        span.start < end && self.index.clearance(stretch, &other, limit).is_none()
    }

    /// How far the lane is to stay from an obstacle: about as far as it first was there, up to the full margin.
    ///
    /// Let `d` be that first distance, at most `full`, and let `least`, `sure` and `full` be doubled for a lane.
    ///
    /// ```text
    /// d' = d - min(MARGIN_LOSS · max(0, d - sure), full - d)
    /// distance = LINK · max(least, d' - share · (d' - least))
    /// ```
    ///
    /// `share` is that of the concession where it covers the obstacle, and otherwise zero.
    fn distance(&mut self, obstacle: ObstaclePiece) -> f64 {
        let [least, full] =
            [self.shape.radius, self.shape.clearance()].map(|it| it * obstacle.clearances());
        if least == full {
            return tolerance::LINK * least;
        }
        let Segment { a, b } = obstacle.segment;
        *self.distances.entry([a.x, a.y, b.x, b.y].map(f64::to_bits)).or_insert_with(|| {
            // A lane that has been redrawn stands for the nearest stretch of its first course.
            let piece = obstacle.lane.map_or(obstacle.segment, |lane| {
                Segment::new(nearest(&self.first[lane], a), nearest(&self.first[lane], b))
            });
            let edges = polyline::segments(&self.first[self.lane])
                .filter(|edge| edge.nears(piece.bounds(), full));
            let now = edges.map(|edge| edge.bridge(piece).length()).fold(full, f64::min);
            let spare = (now - self.sure * obstacle.clearances()).max(0.0);
            let now = now - (MARGIN_LOSS * spare).min((full - now).max(0.0));
            let share =
                if self.concession.covers(obstacle.segment) { self.concession.share } else { 0.0 };
            let kept = now - share * (now - least);
            tolerance::LINK * kept.max(least)
        })
    }
}

/// The point of a polyline that is nearest to `p`.
fn nearest(points: &[Point], p: Point) -> Point {
    let feet = polyline::segments(points).map(|edge| edge.nearest(p));
    feet.min_by(|a, b| (*a - p).dot(*a - p).total_cmp(&(*b - p).dot(*b - p))).unwrap_or(p)
}
