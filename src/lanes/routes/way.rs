//! A homotopy class, as the edges of the triangulation that it crosses.

use super::Triangulation;
use crate::geometry::{Point, Segment, orientation, tolerance};
use crate::scene::{Component, CornerId, HalfEdge, Mesh, Role};

/// A way from one triangle to another that never crosses an edge and comes straight back.
///
/// A lane's way, its *route*, enters by the door edge `from` and leaves by the door edge `to`. A
/// gate's way starts at the origin of `from`, and ends at the origin of `to`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Way {
    pub(crate) from: HalfEdge,
    /// The half-edge by which it enters each further triangle. The origin of each is on its left.
    pub(crate) crossings: Vec<HalfEdge>,
    pub(crate) to: HalfEdge,
}

impl Way {
    /// The route that enters by a door edge. `goes_left` is asked in each triangle, with the
    /// half-edge of entry, whether the route passes on the left of the apex.
    pub(crate) fn traced(
        mesh: &Mesh,
        from: HalfEdge,
        mut goes_left: impl FnMut(HalfEdge) -> bool,
    ) -> Self {
        let (mut crossings, mut entry) = (Vec::new(), from);
        loop {
            let to = if goes_left(entry) { entry.previous() } else { entry.next() };
            let Some(next) = mesh.twin(to) else { return Self { from, crossings, to } };
            crossings.push(next);
            entry = next;
        }
    }

    /// The route of a polyline from a source to a sink, if it stays on the floor.
    pub(crate) fn of_lane(triangulation: &Triangulation<'_>, lane: &[Point]) -> Option<Self> {
        let (mesh, last) = (&triangulation.mesh, lane.len() - 1);
        let from = door_at(triangulation, Role::Source, lane[0], lane[1])?;
        let to = door_at(triangulation, Role::Sink, lane[last], lane[last - 1])?;
        let inside = |door: HalfEdge, p: Point| {
            let [a, b, c] = mesh.triangle(door.triangle());
            mesh.segment(door).nearest(p).lerp((a + b + c) / 3.0, tolerance::SNAP)
        };
        let (mut way, mut at) = (Self { from, crossings: Vec::new(), to }, inside(from, lane[0]));
        for &next in lane[1..last].iter().chain([&inside(to, lane[last])]) {
            for _ in 0..mesh.triangle_count() {
                let sides = HalfEdge::of_triangle(way.last_entry().triangle());
                let line = Segment::new(at, next);
                let exit = exit_of(sides.map(|it| mesh.segment(it)), line, 0.0);
                let entry = exit.and_then(|side| entry_beyond(triangulation, sides[side], line));
                let Some(entry) = entry else { break };
                way.cross(mesh, entry);
            }
            at = next;
        }
        (way.last_entry().triangle() == to.triangle()).then_some(way)
    }

    fn last_entry(&self) -> HalfEdge {
        self.crossings.last().copied().unwrap_or(self.from)
    }

    /// Goes on into the triangle of a half-edge, or back into it.
    pub(crate) fn cross(&mut self, mesh: &Mesh, entry: HalfEdge) {
        if self.crossings.last().is_some_and(|&last| mesh.twin(last) == Some(entry)) {
            self.crossings.pop();
        } else {
            self.crossings.push(entry);
        }
    }

    pub(crate) fn reversed(&self, mesh: &Mesh) -> Self {
        let crossings = self.crossings.iter().rev().filter_map(|&edge| mesh.twin(edge)).collect();
        Self { from: self.to, crossings, to: self.from }
    }

    /// Goes round the origin of `to`, until `to` is that other half-edge from there.
    fn turn_to(&mut self, mesh: &Mesh, spoke: HalfEdge) {
        let first = mesh.fan(mesh.origin(spoke)).find(|&it| it == spoke || it == self.to);
        while self.to != spoke {
            let is_clockwise = first == Some(spoke);
            let entry = mesh.twin(if is_clockwise { self.to } else { self.to.previous() });
            let entry = entry.expect("an edge between two spokes has a triangle on each side");
            self.cross(mesh, entry);
            self.to = if is_clockwise { entry.next() } else { entry };
        }
    }

    /// A gate's way, followed by that of a gate which starts at the vertex where it ends.
    pub(crate) fn then(mut self, mesh: &Mesh, next: &Self) -> Self {
        self.turn_to(mesh, next.from);
        next.crossings.iter().for_each(|&entry| self.cross(mesh, entry));
        Self { to: next.to, ..self }
    }

    /// A gate's way without the edges that it crosses only to go round its own ends.
    pub(crate) fn trimmed(self, mesh: &Mesh) -> Self {
        let trim_end = |mut way: Self| {
            while let Some(entry) = way.crossings.pop_if(|it| it.previous() != way.to) {
                let back = mesh.twin(entry).expect("a crossed edge has two triangles");
                way.to = if entry == way.to { back.next() } else { back };
            }
            way
        };
        trim_end(trim_end(self).reversed(mesh)).reversed(mesh)
    }

    /// Lets a route end on the next edge of its ring, or on the previous one.
    pub(crate) fn slide_end(&mut self, mesh: &Mesh, is_forwards: bool) {
        if is_forwards {
            self.to = self.to.next();
            self.turn_to(mesh, mesh.leaving(mesh.origin(self.to)));
        } else {
            self.turn_to(mesh, mesh.fan(mesh.origin(self.to)).last().unwrap_or(self.to));
            self.to = self.to.previous();
        }
    }

    /// For each triangle of a route, the half-edges by which it enters and leaves.
    pub(crate) fn passages<'a>(
        &'a self,
        mesh: &'a Mesh,
    ) -> impl Iterator<Item = [HalfEdge; 2]> + 'a {
        let entries = [self.from].into_iter().chain(self.crossings.iter().copied());
        let exits = self.crossings.iter().filter_map(|&edge| mesh.twin(edge)).chain([self.to]);
        entries.zip(exits).map(<[HalfEdge; 2]>::from)
    }

    /// Where a polyline on a route meets its doors.
    pub(crate) fn ends_at(&self, lane: &[Point]) -> [End; 2] {
        [End { door: self.from, at: lane[0] }, End { door: self.to, at: lane[lane.len() - 1] }]
    }

    /// The vertices that a gate's way joins.
    pub(crate) fn ends(&self, mesh: &Mesh) -> [CornerId; 2] {
        [self.from, self.to].map(|edge| mesh.origin(edge))
    }
}

/// Where a lane meets its door.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub(crate) door: HalfEdge,
    pub(crate) at: Point,
}

/// The half-edge by which a segment of a lane enters the next triangle, if it leaves one by `exit`.
///
/// Lanes keep no distance from a door, so a polyline that stands for an arc may cut the corner of one, by as much as
/// it strays from that arc. It then goes round that corner.
fn entry_beyond(
    triangulation: &Triangulation<'_>,
    exit: HalfEdge,
    line: Segment,
) -> Option<HalfEdge> {
    let (mesh, slack) = (&triangulation.mesh, (1.0 - tolerance::CLEARANCE) * triangulation.width);
    let is_passed = |&(corner, spoke): &(Point, HalfEdge)| {
        let Segment { a, b } = mesh.segment(spoke);
        line.distance(corner) <= slack && orientation(a, b, line.b) < 0.0
    };
    let Segment { a, b } = mesh.segment(exit);
    let mut spokes = [(a, exit.previous()), (b, exit.next())].into_iter();
    mesh.twin(exit).or_else(|| mesh.twin(spokes.find(is_passed)?.1))
}

/// The door edge that a lane ends on.
fn door_at(
    triangulation: &Triangulation<'_>,
    role: Role,
    end: Point,
    next: Point,
) -> Option<HalfEdge> {
    let gap = |&edge: &HalfEdge| {
        door_gap(triangulation.component, triangulation.mesh.segment(edge), end, next)
    };
    triangulation.doors(role).min_by(|a, b| gap(a).total_cmp(&gap(b)))
}

/// The distance from a door edge to the end of a lane that goes on to `next`.
///
/// An edge that the lane faces counts as nearer than one that is nearer only by rounding: the other face of a door
/// line, or the edge round a corner that the lane just clears.
pub(crate) fn door_gap(component: &Component, door: Segment, end: Point, next: Point) -> f64 {
    let rounding = 2.0 * tolerance::LEVEL_SHIFT * component.bounds.diagonal();
    door.distance(end) + if orientation(door.a, door.b, next) > 0.0 { 0.0 } else { rounding }
}

/// The number of the side by which a segment leaves a triangle, unless it ends within `slack` of it.
pub(crate) fn exit_of(sides: [Segment; 3], line: Segment, slack: f64) -> Option<usize> {
    let is_left = |p: Point| orientation(line.a, line.b, p) > 0.0;
    let is_passed = |&side: &usize| {
        let Segment { a, b } = sides[side];
        let area = orientation(a, b, line.b);
        area < 0.0 && area * area >= slack * slack * (b - a).dot(b - a)
    };
    (0..3).filter(is_passed).max_by_key(|&side| !is_left(sides[side].a) && is_left(sides[side].b))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::testing::{component, line, rect, room};

    #[test]
    fn a_detour_that_goes_round_nothing_is_no_part_of_the_route() {
        let component = component(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0)));
        let route = |points| Way::of_lane(&Triangulation::new(&component, 1.0, 1), &line(points));
        let wandering = [[0.0, 1.0], [4.0, 7.0], [10.0, 7.0], [5.0, 6.0], [6.0, 1.0], [20.0, 1.0]];
        assert_eq!(route(&wandering), route(&[[0.0, 1.0], [20.0, 1.0]]));
        assert_ne!(route(&wandering), route(&[[0.0, 7.0], [20.0, 7.0]]));
    }

    #[test]
    fn a_lane_may_cut_the_corner_of_a_zone_by_a_hair_and_no_more() {
        let component =
            component(&room(20.0, 8.0).with_sink(Door::zone(rect(8.0, 3.0, 12.0, 5.0))));
        let triangulation = Triangulation::new(&component, 1.0, 1);
        let is_left = |&it: &HalfEdge| triangulation.mesh.segment(it).at(0.5).x == 8.0;
        let door = triangulation.doors(Role::Sink).find(is_left).unwrap();
        // The segment passes so far above the corner (8, 3).
        let goes_on = |by: f64| {
            let line = Segment::new([7.9, 3.1 + by].into(), [8.1, 2.9 + by].into());
            entry_beyond(&triangulation, door, line).is_some()
        };
        assert_eq!([5e-4, 0.01].map(goes_on), [true, false]);
    }

    #[test]
    fn an_end_slides_round_the_corner_of_a_zone_and_back() {
        let component =
            component(&room(20.0, 8.0).with_sink(Door::zone(rect(8.0, 3.0, 12.0, 5.0))));
        let triangulation = Triangulation::new(&component, 1.0, 1);
        let route = |points| Way::of_lane(&triangulation, &line(points)).unwrap();
        let straight = route(&[[0.0, 4.0], [8.0, 4.0]]);
        let mut slid = straight.clone();
        slid.slide_end(&triangulation.mesh, true);
        assert_eq!(slid, route(&[[0.0, 4.0], [9.0, 7.0], [9.0, 5.0]]));
        slid.slide_end(&triangulation.mesh, false);
        assert_eq!(slid, straight);
    }
}
