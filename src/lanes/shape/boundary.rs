//! The walls and doors that lanes are shaped among, and distances that go round doors.

use crate::geometry::{Bvh, Point, Segment, tolerance};
use crate::scene::{Component, DoorId, Role, Scene};

/// An edge with free space on its left, and the corner that it starts at.
#[derive(Clone, Copy)]
pub(super) struct BoundaryEdge {
    pub(super) segment: Segment,
    pub(super) previous: usize,
    pub(super) next: usize,
    /// The role of its door, or `None` for a wall.
    pub(super) role: Option<Role>,
    door: Option<DoorId>,
    /// Whether lanes keep their radius from the corner. If not, it is a door vertex.
    pub(super) is_on_site: bool,
    pub(super) is_reflex: bool,
    /// Whether it is a door with floor behind it.
    pub(super) is_inner: bool,
}

impl BoundaryEdge {
    /// What lanes must keep their radius from: a wall, the corner alone, or nothing.
    fn solid(&self) -> Option<Segment> {
        let Segment { a, b } = self.segment;
        self.is_on_site.then(|| Segment::new(a, if self.role.is_none() { b } else { a }))
    }

    /// How far a point is on the free side of the edge's line.
    pub(super) fn height(&self, p: Point) -> f64 {
        self.segment.vector().unit().cross(p - self.segment.a)
    }
}

/// The shortest way between two points.
#[derive(Clone, Copy)]
pub(super) struct Geodesic {
    pub(super) length: f64,
    /// For each end, the direction in which it lengthens the way.
    pub(super) outward: [Point; 2],
    /// For each end, the next corner of the way, or the other end.
    pub(super) towards: [Point; 2],
}

/// The edges of all components that have lanes.
pub(crate) struct WallsAndDoors<'a> {
    components: &'a [&'a Component],
    pub(super) edges: Vec<BoundaryEdge>,
    covered_walls: &'a [Segment],
    /// The edges, and after them the covered walls.
    index: Bvh,
    /// The numbers of the edges that are doors, and an index of those.
    doors: Vec<usize>,
    door_index: Bvh,
    /// A point this near an edge is on it.
    pub(super) snap: f64,
    pub(super) diagonal: f64,
    /// Whether each lane must keep its own two doors.
    pub(crate) keeps_doors: bool,
}

impl<'a> WallsAndDoors<'a> {
    pub(crate) fn new(scene: &'a Scene, components: &'a [&'a Component]) -> Self {
        let (mut edges, diagonal) = (Vec::new(), scene.diagonal());
        for component in components {
            let first = edges.len();
            edges.extend(component.corner_ids().map(|id| BoundaryEdge {
                segment: component.edge(id),
                previous: first + component.corners[id].previous.index(),
                next: first + component.corners[id].next.index(),
                role: component.role(id),
                door: component.corners[id].door.map(|it| it.0),
                is_on_site: component.is_on_site(id),
                is_reflex: component.is_reflex(id),
                is_inner: component.corners[id].door.is_some_and(|(door, _)| scene.is_inner[door]),
            }));
        }
        let doors: Vec<usize> = (0..edges.len()).filter(|&i| edges[i].role.is_some()).collect();
        let all = edges.iter().map(|edge| &edge.segment).chain(&scene.covered_walls);
        Self {
            components,
            covered_walls: &scene.covered_walls,
            index: Bvh::new(all.map(|it| it.bounds()), 4),
            door_index: Bvh::new(doors.iter().map(|&door| edges[door].segment.bounds()), 4),
            edges,
            doors,
            snap: tolerance::SNAP * diagonal,
            diagonal,
            keeps_doors: false,
        }
    }

    /// The edges that come within `reach` of a segment, and some others.
    pub(super) fn near(&self, line: Segment, reach: f64) -> impl Iterator<Item = &BoundaryEdge> {
        self.index
            .search(move |_, rect| line.nears(rect, reach))
            .filter_map(|it| self.edges.get(it))
    }

    /// The [solids](BoundaryEdge::solid) of those edges, and if asked the walls there that zones cover.
    pub(super) fn solids_near(
        &self,
        line: Segment,
        reach: f64,
        has_covered_walls: bool,
    ) -> impl Iterator<Item = Segment> {
        let solid = move |item: usize| match self.edges.get(item) {
            Some(edge) => edge.solid(),
            None => has_covered_walls.then(|| self.covered_walls[item - self.edges.len()]),
        };
        self.index.search(move |_, rect| line.nears(rect, reach)).filter_map(solid)
    }

    /// The numbers of the door edges that come within `reach` of a segment, and of some others.
    pub(super) fn doors_near(&self, line: Segment, reach: f64) -> impl Iterator<Item = usize> {
        self.door_index.search(move |_, rect| line.nears(rect, reach)).map(|door| self.doors[door])
    }

    /// The edge of that role which a lane ends on. Of two that are as near, the one that faces
    /// the lane's next point.
    pub(super) fn door_at(&self, role: Role, end: Point, next: Point) -> Option<usize> {
        let hair = tolerance::DOOR_SNAP * self.diagonal;
        let gap = |&door: &usize| {
            let edge = &self.edges[door];
            edge.segment.distance(end) + if edge.height(next) > 0.0 { 0.0 } else { hair }
        };
        let doors = self.doors.iter().copied().filter(|&door| self.edges[door].role == Some(role));
        doors.min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// Whether a lane may be redrawn to end on a door edge.
    pub(super) fn may_end_on(&self, lane: &[Point], edge: &BoundaryEdge) -> bool {
        let own = |role: Role| match (role, lane) {
            (Role::Source, &[end, next, ..]) | (Role::Sink, &[.., next, end]) => {
                self.door_at(role, end, next)
            }
            _ => None,
        };
        !self.keeps_doors
            || edge.role.and_then(own).is_some_and(|own| self.edges[own].door == edge.door)
    }

    /// A point that is moved this far from an edge is plainly on one side of it.
    pub(super) fn step_in(&self) -> f64 {
        tolerance::STEP_IN * self.diagonal
    }

    pub(super) fn is_on_floor(&self, p: Point) -> bool {
        self.components.iter().any(|it| it.mesh.triangles_at(p, self.snap).next().is_some())
    }

    /// The way between two points that passes through no door, if it is no longer than `reach`.
    /// It may pass through a wall, for that wall is then nearer to both.
    pub(super) fn way(&self, p: Point, q: Point, reach: f64) -> Option<Geodesic> {
        let Some(entry) = self.first_door(p, q) else {
            let outward = (p - q).unit();
            return Some(Geodesic {
                length: p.distance(q),
                outward: [outward, -outward],
                towards: [q, p],
            });
        };
        let exit = self.first_door(q, p)?;
        let ways = [true, false]
            .map(|is_forward| self.way_round([p, q], [entry, exit], is_forward, reach));
        ways.into_iter().flatten().min_by(|a, b| a.length.total_cmp(&b.length))
    }

    /// The first door by which the straight way from `p` to `q` leaves the floor.
    pub(super) fn first_door(&self, p: Point, q: Point) -> Option<usize> {
        let line = Segment::new(p, q);
        let leaves_by = |&door: &usize| {
            let edge = &self.edges[door];
            let is_behind = |edge: &BoundaryEdge| edge.height(q) < -self.snap;
            // From a corner, the way may run behind the line of one edge and still be on the floor.
            let passes_beside = [
                (edge, edge.previous, edge.segment.a),
                (&self.edges[edge.next], edge.next, edge.segment.b),
            ]
            .into_iter()
            .any(|(corner, other, at)| {
                corner.is_reflex && line.distance(at) <= self.snap && !is_behind(&self.edges[other])
            });
            edge.height(p) >= -self.snap
                && is_behind(edge)
                && edge.segment.bridge(line).length() <= self.snap
                && !passes_beside
        };
        let share = |&door: &usize| line.meet(self.edges[door].segment);
        self.doors_near(line, self.snap)
            .filter(leaves_by)
            .min_by(|a, b| share(a).total_cmp(&share(b)))
    }

    /// The convex hull of two points and the door corners between them, in one direction of the ring.
    fn way_round(
        &self,
        [p, q]: [Point; 2],
        [entry, exit]: [usize; 2],
        is_forward: bool,
        reach: f64,
    ) -> Option<Geodesic> {
        let (mut hull, mut door) = (vec![p], entry);
        let sign = if is_forward { 1.0 } else { -1.0 };
        loop {
            let edge = self.edges.get(door).filter(|edge| edge.role.is_some())?;
            let (corner, next) = if is_forward {
                (edge.segment.b, edge.next)
            } else {
                (edge.segment.a, edge.previous)
            };
            let point = if door == exit { q } else { corner };
            while let [.., a, b] = hull[..]
                && sign * (b - a).cross(point - b) >= 0.0
            {
                hull.pop();
            }
            hull.push(point);
            if door == exit {
                break;
            }
            if next == entry || corner.distance(p) > reach {
                return None;
            }
            door = next;
        }
        let length = crate::geometry::polyline::length(&hull);
        let towards = [hull[1], hull[hull.len() - 2]];
        let outward = [(p - towards[0]).unit(), (q - towards[1]).unit()];
        (length <= reach).then_some(Geodesic { length, outward, towards })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rect, room};
    use crate::{Area, Door};

    #[test]
    fn a_way_goes_round_the_corner_of_a_zone() {
        let zone = Door::zone(Area::from(rect(8.0, 3.0, 12.0, 5.0)));
        let scene = crate::Scene::new(&room(20.0, 8.0).with_source(zone)).unwrap();
        let components = [&scene.components[0]];
        let boundary = WallsAndDoors::new(&scene, &components);
        let way = |p: [f64; 2], q: [f64; 2]| boundary.way(p.into(), q.into(), 3.0);
        assert_near(way([11.0, 5.0], [12.0, 4.5]).unwrap().length, 1.5, 1e-12);
        assert_near(way([12.0, 5.0], [12.0, 4.5]).unwrap().length, 0.5, 1e-12);
        assert_near(way([12.0, 5.0], [15.0, 1.0]).unwrap().length, 5.0, 1e-12);
        assert!(way([10.0, 5.0], [10.0, 3.0]).is_none());
    }
}
