//! Closes the stretches of doors that have a solid close behind them.
//!
//! Distances are measured inside the floor, round zones. But a zone hides no wall: a lane keeps its
//! radius `r` in a straight line from every solid, also from one under or behind a zone. Let
//! `a..b` be a longest stretch of a rim that is within `r` of such solids. Outside the zone, the
//! discs of radius `r` round the stretch `a + r..b - r` cover all that theirs do. So that becomes a
//! wall. If `b - a < 2r`, any one point from `b - r` to `a + r` will do: that is its *leeway*. It starts where
//! its disc closes the least rim that walls in sight do not, and `lanes::closing` may move it.
//!
//! A solid at the distance `d < r` from a corner closes the rim for `r - d` beyond that corner, even if it is in sight
//! from there. Otherwise the discs would just reach the corner, and leave open a part of the solid's in front of it.
//!
//! Along the rim this takes away just what it must. In front of the rim it takes a little more: as
//! much as the solid lies behind.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::door_chain::DoorChain;
use super::{Component, DoorId, Scene};
use crate::geometry::{Bvh, Point, Segment, orientation, tolerance};

/// A stretch of a door where no lane can end, because of a solid behind it.
#[derive(Clone)]
pub(crate) struct Closed {
    pub(crate) door: DoorId,
    /// Its start, its middle and its end.
    pub(crate) points: [Point; 3],
}

/// The walls that close the doors of one component, as far as they must be.
#[derive(Clone)]
pub(crate) struct Closure<'c> {
    pub(crate) component: &'c Component,
    pub(crate) closed: Vec<Closed>,
    walls: Vec<Wall>,
    /// A wall that ends this near a corner ends there.
    snap: f64,
}

/// A stretch of a rim that becomes a wall.
#[derive(Clone)]
struct Wall {
    rim: Rc<DoorChain>,
    stretch: Range<f64>,
    /// If it is a point: where else that may be. Otherwise it is empty.
    leeway: Range<f64>,
    /// The middle of the stretch that it closes. Every lane ends on one side of that, wherever the point is.
    middle: f64,
}

/// A longest stretch of a rim that is within the radius of solids behind it.
struct Blocked {
    stretch: Range<f64>,
    /// The longest stretch round it where no lane can end, whether for those or for walls in sight.
    whole: Range<f64>,
}

/// The walls of a scene, with those that zones cover.
pub(crate) struct Solids<'a> {
    scene: &'a Scene,
    walls: Vec<Segment>,
    index: Bvh,
}

impl<'a> Solids<'a> {
    pub(crate) fn new(scene: &'a Scene) -> Self {
        let mut walls = scene.covered_walls.clone();
        for component in scene.components.iter().filter(|_| scene.is_inner.contains(&true)) {
            let own = component.corner_ids().filter(|&edge| component.role(edge).is_none());
            walls.extend(own.map(|edge| component.edge(edge)));
        }
        Self { scene, index: Bvh::new(walls.iter().map(|wall| wall.bounds()), 4), walls }
    }

    /// What lanes of that radius may not use of a component's doors.
    pub(crate) fn close<'c>(&self, component: &'c Component, radius: f64) -> Closure<'c> {
        let mut closure = Closure {
            component,
            closed: Vec::new(),
            walls: Vec::new(),
            snap: tolerance::LEVEL_SHIFT * radius,
        };
        for rim in DoorChain::all(component).into_iter().map(Rc::new) {
            for Blocked { stretch, whole } in self.stretches(component, &rim, radius) {
                let wall = Wall::new(&rim, &rim.continued(&stretch, radius), &whole, radius);
                let marks = [stretch.start, f64::midpoint(stretch.start, stretch.end), stretch.end];
                if let Some((door, _)) = component.corners[rim.place(marks[1]).0].door
                    && !rim.pieces(wall.stretch.clone()).is_empty()
                    && (0.0..rim.length()).contains(&stretch.start)
                {
                    closure
                        .closed
                        .push(Closed { door, points: marks.map(|it| rim.point(component, it)) });
                    closure.walls.push(wall);
                }
            }
        }
        closure
    }

    /// The longest stretches of a rim that are within the radius of a solid behind it, but for any that
    /// is within the radius of one wall in sight, whose discs cover those of the solid.
    fn stretches(&self, component: &Component, rim: &DoorChain, radius: f64) -> Vec<Blocked> {
        // A solid at just the radius is an exact fit.
        let (reach, mut behind) = (radius * (1.0 - 2.0 * tolerance::FIT), Vec::new());
        let ends = [-radius..radius, rim.length() - radius..rim.length() + radius];
        let ends = if rim.is_ring { &[][..] } else { &ends[..] };
        let mut seen = BTreeMap::<usize, Vec<Range<f64>>>::new();
        for (&edge, &mark) in rim.edges.iter().zip(&rim.marks) {
            let door = component.edge(edge);
            let along = |shares: Range<f64>| {
                let [start, end] =
                    [shares.start, shares.end].map(|it| mark + it.clamp(0.0, 1.0) * door.length());
                (start < end).then_some(start..end)
            };
            let is_inner =
                component.corners[edge].door.is_some_and(|(id, _)| self.scene.is_inner[id]);
            for wall in self.index.search(|_, rect| is_inner && door.nears(rect, reach)) {
                let is_covered = wall < self.scene.covered_walls.len();
                let snap = tolerance::SNAP * self.scene.diagonal();
                let [front, back] = if is_covered {
                    [None, Some(self.walls[wall])]
                } else {
                    split(self.walls[wall], door, snap)
                };
                seen.entry(wall)
                    .or_default()
                    .extend(front.and_then(|part| along(door.within(part, radius)?)));
                behind.extend(back.and_then(|part| {
                    let Range { start, end } = along(door.within(part, reach)?)?;
                    let [before, after] =
                        [door.a, door.b].map(|corner| (reach - part.distance(corner)).max(0.0));
                    Some(rim.clamped(start - before..end + after))
                }));
            }
        }
        let seen = seen.into_values().flat_map(|parts| rim.merged(parts)).chain(ends.to_vec());
        let (seen, mut behind) = (Vec::from_iter(seen), rim.merged(behind));
        let wholes = rim.merged([&seen[..], &behind].concat());
        // On a rim this short, a solid's disc may pass the far end, where no stretch shows it.
        if rim.length() > radius {
            behind
                .retain(|part| !seen.iter().any(|it| it.start <= part.start && part.end <= it.end));
        }
        let blocked = |stretch: Range<f64>| {
            let whole = wholes.iter().find(|it| it.contains(&stretch.start));
            Blocked { whole: whole.unwrap_or(&stretch).clone(), stretch }
        };
        behind.into_iter().map(blocked).collect()
    }
}

impl Wall {
    /// The wall whose discs cover a stretch. A point starts as near to the middle of the `whole` as it may.
    fn new(rim: &Rc<DoorChain>, closed: &Range<f64>, whole: &Range<f64>, radius: f64) -> Self {
        let (start, end, middle) =
            (closed.start + radius, closed.end - radius, f64::midpoint(closed.start, closed.end));
        let leeway = if rim.is_ring { end..start } else { end.max(0.0)..start.min(rim.length()) };
        let point = if leeway.is_empty() {
            middle
        } else {
            f64::midpoint(whole.start, whole.end).clamp(leeway.start, leeway.end)
        };
        let stretch = if start < end { start..end } else { point..point };
        Self { rim: Rc::clone(rim), stretch, leeway, middle }
    }

    /// How much longer the way to `target` is from a mark than from this point. It bends round the
    /// corners between them that hide the target.
    fn gain(&self, component: &Component, mark: f64, target: Point) -> f64 {
        let (rim, own) = (&self.rim, self.stretch.start);
        let corners = [-1.0, 0.0, 1.0]
            .into_iter()
            .flat_map(|turn| rim.marks.iter().map(move |it| it + turn * rim.length()));
        let mut marks = Vec::from_iter(corners.filter(|&it| (it - own) * (it - mark) < 0.0));
        marks.sort_by(|a, b| (a - mark).abs().total_cmp(&(b - mark).abs()));
        marks.dedup();
        let (mut at, mut length) = (rim.point(component, mark), 0.0);
        for corner in marks.into_iter().map(|it| rim.point(component, it)) {
            // Free space is on the left of rising marks.
            if orientation(at, corner, target) * (own - mark) >= 0.0 {
                break;
            }
            (at, length) = (corner, length + at.distance(corner));
        }
        length + at.distance(target) - rim.point(component, own).distance(target)
    }
}

impl<'c> Closure<'c> {
    /// The component with these walls.
    pub(crate) fn applied(&self) -> Cow<'c, Component> {
        let pieces = Vec::from_iter(
            self.walls.iter().flat_map(|wall| wall.rim.pieces(wall.stretch.clone())),
        );
        if pieces.is_empty() {
            Cow::Borrowed(self.component)
        } else {
            Cow::Owned(self.component.with_walls(pieces, self.snap))
        }
    }

    /// The walls that are points with some leeway, each with its number.
    pub(crate) fn points(&self) -> impl Iterator<Item = (usize, Point)> + '_ {
        let movable = self.walls.iter().enumerate().filter(|(_, wall)| !wall.leeway.is_empty());
        movable.map(|(number, wall)| (number, wall.rim.point(self.component, wall.stretch.start)))
    }

    /// The closure in which each point that holds back an end of some valid lanes lies half-way between the nearest
    /// ends on its two sides, as far as its leeway allows. Those are a width apart, so it is then a radius from both.
    pub(crate) fn clear_of(&self, ends: &[Point], radius: f64) -> Self {
        let (mut moved, slack) = (self.clone(), (1.0 - tolerance::CLEARANCE) * radius);
        for Wall { rim, stretch, leeway, middle } in
            moved.walls.iter_mut().filter(|it| !it.leeway.is_empty())
        {
            let marks = ends.iter().filter_map(|&end| rim.mark_of(self.component, end, slack));
            let turns = if rim.is_ring { &[-1.0, 0.0, 1.0][..] } else { &[0.0] };
            let marks = marks.flat_map(|mark| turns.iter().map(move |turn| (mark, turn)));
            let (mut before, mut after) = (f64::MIN, f64::MAX);
            for end in marks.map(|(mark, turn)| mark + turn * rim.length()) {
                if end < *middle { before = before.max(end) } else { after = after.min(end) }
            }
            if (stretch.start - before).min(after - stretch.start) < radius + slack {
                let clear = f64::midpoint(before, after).clamp(leeway.start, leeway.end);
                *stretch = clear..clear;
            }
        }
        moved
    }

    /// The closure in which each point that has moved since an `earlier` one has gone on to the end of its leeway.
    pub(crate) fn moved_on(&self, earlier: &Self) -> Self {
        let mut moved = self.clone();
        for (Wall { stretch, leeway, .. }, earlier) in moved.walls.iter_mut().zip(&earlier.walls) {
            if *stretch != earlier.stretch {
                let far =
                    if stretch.start > earlier.stretch.start { leeway.end } else { leeway.start };
                (*stretch, *leeway) = (far..far, far..far);
            }
        }
        moved
    }

    /// Whether another closure of the same doors has its points in the same places, with the same leeway.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let marks = |it: &Wall| [it.stretch.start, it.leeway.start, it.leeway.end];
        let others = other.walls.iter().flat_map(marks);
        self.walls.iter().flat_map(marks).zip(others).all(|(a, b)| (a - b).abs() <= self.snap)
    }

    /// The most that the way from a point to `target` can gain, as the point goes along its rim or back.
    pub(crate) fn most_gain(&self, number: usize, is_forwards: bool, target: Point) -> f64 {
        let wall = &self.walls[number];
        wall.gain(
            self.component,
            if is_forwards { wall.leeway.end } else { wall.leeway.start },
            target,
        )
    }

    /// The closure in which a point has moved until its way to `target` has gained so much, and has no
    /// leeway back.
    pub(crate) fn moved(&self, number: usize, is_forwards: bool, target: Point, gain: f64) -> Self {
        let mut moved = self.clone();
        let Wall { stretch, leeway, .. } = &mut moved.walls[number];
        let (mut near, mut far) =
            (stretch.start, if is_forwards { leeway.end } else { leeway.start });
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = f64::midpoint(near, far);
            *if self.walls[number].gain(self.component, middle, target) >= gain {
                &mut far
            } else {
                &mut near
            } = middle;
        }
        (*stretch, *leeway) =
            (far..far, if is_forwards { far..leeway.end } else { leeway.start..far });
        moved
    }
}

/// The parts of a wall in front of a door's line, and behind it by more than `snap`.
fn split(wall: Segment, door: Segment, snap: f64) -> [Option<Segment>; 2] {
    let [a, b] = [wall.a, wall.b].map(|p| door.vector().unit().cross(p - door.a) + snap);
    let on_line = wall.at(a / (a - b));
    match (a >= 0.0, b >= 0.0) {
        (true, true) => [Some(wall), None],
        (false, false) => [None, Some(wall)],
        (true, false) => [Some(Segment::new(wall.a, on_line)), Some(Segment::new(on_line, wall.b))],
        (false, true) => [Some(Segment::new(on_line, wall.b)), Some(Segment::new(wall.a, on_line))],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rect};
    use crate::{Door, Plan, Side};

    /// The heights of the sites' corners on the rim of a sink at `x = 8`, with a pillar behind it.
    fn sites_on_rim(pillar: [f64; 3], radius: f64) -> Vec<f64> {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 10.0, 6.0)).with_source(Side::Left);
        let plan = plan.with_obstacle(rect(pillar[0], pillar[1], 9.0, pillar[2]));
        let scene = Scene::new(&plan.with_sink(Door::zone(rect(8.0, 0.0, 10.0, 6.0)))).unwrap();
        let closed = Solids::new(&scene).close(&scene.components[0], radius).applied();
        let sites =
            closed.corner_ids().filter(|&it| closed.is_on_site(it)).map(|it| closed.corners[it].at);
        sites.filter(|at| at.x == 8.0 && 0.0 < at.y && at.y < 6.0).map(|at| at.y).collect()
    }

    #[test]
    fn a_pillar_closes_what_its_discs_reach_of_the_rim() {
        // Its discs reach 0.4 past its corners, and those of the new wall 0.5.
        let sites = sites_on_rim([8.3, 2.0, 4.0], 0.5);
        assert_eq!(sites.len(), 2);
        sites.into_iter().zip([2.1, 3.9]).for_each(|(y, expected)| assert_near(y, expected, 1e-5));
    }

    /// How a speck at `(3.9, 2.3)` closes a zone with a corner at `(4, 2)`, for a radius of 0.5.
    fn closed_round_corner() -> (Vec<[Point; 3]>, Vec<Point>) {
        let speck = rect(3.9 - 1e-4, 2.3, 3.9, 2.3 + 1e-4);
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 10.0, 6.0)).with_source(Side::Left);
        let plan = plan.with_obstacle(speck).with_sink(Door::zone(rect(4.0, 2.0, 6.0, 4.0)));
        let scene = Scene::new(&plan).unwrap();
        let closure = Solids::new(&scene).close(&scene.components[0], 0.5);
        (
            closure.closed.iter().map(|it| it.points).collect(),
            closure.points().map(|it| it.1).collect(),
        )
    }

    #[test]
    fn a_solid_beside_a_corner_closes_the_rim_beyond_it_by_what_its_disc_overlaps() {
        let [[start, _, end]] = closed_round_corner().0[..] else { panic!("not one stretch") };
        assert_near(start.distance(Point::new(4.3, 2.0)), 0.0, 1e-5);
        assert_near(end.distance(Point::new(4.0, 2.5 - 0.1_f64.hypot(0.3))), 0.0, 1e-5);
    }

    #[test]
    fn a_point_starts_where_its_disc_closes_no_rim_that_is_open() {
        // The rim is open from (4.3, 2) on, and that is a radius from here round the corner.
        let [point] = closed_round_corner().1[..] else { panic!("not one point") };
        assert_near(point.distance(Point::new(4.0, 2.2)), 0.0, 1e-5);
    }

    #[test]
    fn a_small_pillar_closes_a_point_and_one_a_radius_behind_closes_nothing() {
        let [point] = sites_on_rim([8.3, 2.95, 3.05], 0.5)[..] else { panic!("not one site") };
        assert_near(point, 3.0, 1e-9);
        assert!(sites_on_rim([8.5, 2.0, 4.0], 0.5).is_empty());
    }
}
