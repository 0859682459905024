//! A plan as plain segments between numbered points, in the local frame.
//!
//! This is the input of `noding`, so the segments may still cross and overlap. Each remembers what it
//! was drawn for, from which `overlay` tells what covers each part of the plane.

use super::{Area, DoorId, DoorShape, Frame, Plan, Role};
use crate::geometry::{Bvh, Point, Rect, Segment, polyline};

/// What a filled area of the plan is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fill {
    Domain,
    Obstacle,
    Zone(DoorId, Role),
}

/// One ring of a filled area.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    pub(super) area: usize,
    pub(super) is_hole: bool,
}

/// What a segment was drawn for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    /// The ring of that number in [`ArrangementInput::outlines`].
    Outline(u32),
    Wall,
    Door(DoorId, Role),
}

/// A directed straight segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct InputSegment {
    pub(super) ends: [u32; 2],
    pub(super) purpose: Purpose,
}

/// Everything that a plan draws.
#[derive(Debug, Default)]
pub(super) struct ArrangementInput {
    pub(super) points: Vec<Point>,
    pub(super) segments: Vec<InputSegment>,
    pub(super) outlines: Vec<Outline>,
    pub(super) fills: Vec<Fill>,
}

impl ArrangementInput {
    /// Draws the plan. `bounds` is the domain if the plan has none; `snap` is the distance within
    /// which points are one, and `door_snap` that within which a door line lies on another segment.
    pub(super) fn new(plan: &Plan, frame: Frame, bounds: Rect, snap: f64, door_snap: f64) -> Self {
        let mut input = Self::default();
        if plan.domain.is_empty() {
            input.area(&bounds.into(), Fill::Domain, |p| p);
        }
        let local = |p| frame.to_local(p);
        for area in &plan.domain {
            input.area(area, Fill::Domain, local);
        }
        for area in &plan.obstacles {
            input.area(area, Fill::Obstacle, local);
        }
        let shells = plan.obstacles.iter().flat_map(|area| &area.shells);
        let is_post = |line: &&Vec<Point>| {
            line.iter().all(|&p| local(p).distance(local(line[0])) <= 2.0 * snap)
        };
        for post in plan.walls.iter().chain(shells).filter(is_post).filter_map(|line| line.first())
        {
            // The shortest wall that snapping leaves alone stands in for a point.
            input.line([local(*post), local(*post) + Point::new(4.0 * snap, 0.0)], Purpose::Wall);
        }
        for wall in plan.walls.iter().filter(|wall| !is_post(wall)) {
            input.line(wall.iter().copied().map(local), Purpose::Wall);
        }

        let mut door_lines = Vec::new();
        for (index, (role, door)) in plan.doors().enumerate() {
            let id = DoorId::new(index);
            match &door.shape {
                DoorShape::Side(_) => {}
                DoorShape::Zone(area) => input.area(area, Fill::Zone(id, role), local),
                DoorShape::Disc { centre, radius } => {
                    let rim = polyline::circle(local(*centre), *radius);
                    input.area(&rim.into(), Fill::Zone(id, role), |p| p);
                }
                DoorShape::Lines(lines) => {
                    door_lines.extend(
                        lines
                            .iter()
                            .map(|line| (frame.line_to_local(line), Purpose::Door(id, role))),
                    );
                }
            }
        }
        if !door_lines.is_empty() {
            let near = input.segments_near(door_lines.iter().map(|(line, _)| &line[..]), door_snap);
            let index = Bvh::new(near.iter().map(|segment| segment.bounds()), 4);
            for (line, purpose) in door_lines {
                input.line(laid_on(&line, &near, &index, door_snap), purpose);
            }
        }
        input
    }

    pub(super) fn segment(&self, segment: InputSegment) -> Segment {
        Segment::new(self.points[segment.ends[0] as usize], self.points[segment.ends[1] as usize])
    }

    /// Leaves out the points that no segment ends at.
    pub(super) fn drop_unused_points(&mut self) {
        let (mut numbers, mut used) = (vec![None; self.points.len()], Vec::new());
        for end in self.segments.iter_mut().flat_map(|segment| &mut segment.ends) {
            *end = *numbers[*end as usize].get_or_insert_with(|| {
                used.push(self.points[*end as usize]);
                used.len() as u32 - 1
            });
        }
        self.points = used;
    }

    fn area(&mut self, area: &Area, fill: Fill, local: impl Fn(Point) -> Point) {
        for (index, ring) in area.rings().enumerate() {
            let purpose = Purpose::Outline(self.outlines.len() as u32);
            self.outlines
                .push(Outline { area: self.fills.len(), is_hole: index >= area.shells.len() });
            let is_closed = ring.len() > 1 && ring.first() == ring.last();
            let first = self.points.len() as u32;
            self.line(
                ring[..ring.len() - usize::from(is_closed)].iter().copied().map(&local),
                purpose,
            );
            if self.points.len() as u32 > first + 1 {
                self.segments
                    .push(InputSegment { ends: [self.points.len() as u32 - 1, first], purpose });
            }
        }
        self.fills.push(fill);
    }

    fn line(&mut self, points: impl IntoIterator<Item = Point>, purpose: Purpose) {
        let first = self.points.len() as u32;
        self.points.extend(points);
        let ends = (first + 1..self.points.len() as u32).map(|i| [i - 1, i]);
        self.segments.extend(ends.map(|ends| InputSegment { ends, purpose }));
    }

    fn segments_near<'a>(
        &self,
        lines: impl Iterator<Item = &'a [Point]>,
        reach: f64,
    ) -> Vec<Segment> {
        let pieces = lines.flat_map(polyline::segments);
        let index = Bvh::new(pieces.map(|piece| piece.bounds().grown(reach)), 1);
        let is_near =
            |s: &Segment| index.search(|_, rect| rect.touches(s.bounds())).next().is_some();
        self.segments.iter().map(|&segment| self.segment(segment)).filter(is_near).collect()
    }
}

/// Moves a door line onto the segments that it nearly follows.
fn laid_on(line: &[Point], segments: &[Segment], index: &Bvh, reach: f64) -> Vec<Point> {
    let near =
        |piece: Segment| index.search(move |_, rect| piece.nears(rect, reach)).map(|i| segments[i]);
    let snapped = |p: Point| {
        let nearest = |points: &mut dyn Iterator<Item = Point>| {
            points
                .filter(|q| q.distance(p) <= reach)
                .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
        };
        let here = Segment::new(p, p);
        nearest(&mut near(here).flat_map(|s| [s.a, s.b]))
            .or_else(|| nearest(&mut near(here).map(|s| s.nearest(p))))
            .unwrap_or(p)
    };
    let line: Vec<Point> = line.iter().copied().map(snapped).collect();
    let mut laid = Vec::from_iter(line.first().copied());
    for piece in polyline::segments(&line) {
        let is_passed = |&p: &Point| {
            piece.distance(p) <= reach && p.distance(piece.a) > reach && p.distance(piece.b) > reach
        };
        // A corner that only comes near, as an obstacle's may, does not draw the door to itself.
        let runs_along = |s: &Segment| {
            let shared = [s.a, s.b, piece.a, piece.b]
                .into_iter()
                .filter(|&p| s.distance(p).max(piece.distance(p)) <= reach);
            shared.count() >= 2
        };
        let mut passed: Vec<Point> =
            near(piece).filter(runs_along).flat_map(|s| [s.a, s.b]).filter(is_passed).collect();
        passed.sort_by(|&a, &b| piece.project(a).total_cmp(&piece.project(b)));
        laid.extend(passed);
        laid.push(piece.b);
    }
    laid.dedup();
    laid
}
