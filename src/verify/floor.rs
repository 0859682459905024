//! The checkers' own view of a scene: its boundary edges in an R-tree, measured with `geo`.
//!
//! It takes nothing from the scene but the rings, which edges are doors, and the walls under zones.

use geo::kernels::RobustKernel;
use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Closest, ClosestPoint, Coord, Kernel, Line, Orientation};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use crate::geometry::{Point, tolerance};
use crate::scene::{Component, DoorId, Role, Scene};

/// A point is moved off the boundary by this share of a check's slack. A way that it then sees
/// past a corner is too short by less than the check allows.
pub(super) const JUST_INSIDE: f64 = 1.0 / 64.0;

/// A boundary edge with free space on its left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) a: Point,
    pub(super) b: Point,
    pub(super) door: Option<(DoorId, Role)>,
}

impl Edge {
    fn inward(&self) -> Point {
        (self.b - self.a).unit().left()
    }

    /// The point `depth` inside free space from the edge, near `p` but clear of the edge's ends.
    pub(super) fn inside(&self, p: Point, depth: f64) -> Point {
        let (length, along) = (self.a.distance(self.b), (self.b - self.a).unit());
        let clear = (4.0 * depth).min(length / 2.0);
        self.a
            + along * (p - self.a).dot(along).clamp(clear, length - clear)
            + self.inward() * depth
    }
}

/// A corner between two door edges, with a point just inside free space from it.
#[derive(Clone, Copy, Debug)]
pub(super) struct DoorCorner {
    pub(super) at: Point,
    pub(super) inward: Point,
    pub(super) neighbours: [Point; 2],
}

pub(super) type Indexed<T> = GeomWithData<rstar::primitives::Rectangle<[f64; 2]>, T>;

pub(super) fn indexed<T>(a: Point, b: Point, data: T) -> Indexed<T> {
    GeomWithData::new(rstar::primitives::Rectangle::from_corners(a.into(), b.into()), data)
}

/// The items whose boxes come within `reach` of the box round `a` and `b`.
pub(super) fn near<T>(
    tree: &RTree<Indexed<T>>,
    a: Point,
    b: Point,
    reach: f64,
) -> impl Iterator<Item = &T> {
    let envelope = AABB::from_corners(
        [a.x.min(b.x) - reach, a.y.min(b.y) - reach],
        [a.x.max(b.x) + reach, a.y.max(b.y) + reach],
    );
    tree.locate_in_envelope_intersecting(envelope).map(|item| &item.data)
}

fn line(a: Point, b: Point) -> Line {
    Line::new(Coord { x: a.x, y: a.y }, Coord { x: b.x, y: b.y })
}

/// The side of the line from `a` to `b` that `p` is on, exactly.
fn side(a: Point, b: Point, p: Point) -> Orientation {
    let [a, b, p] = [a, b, p].map(|Point { x, y }| Coord { x, y });
    RobustKernel::orient2d(a, b, p)
}

/// The point of the segment from `a` to `b` that is nearest to `p`.
pub(super) fn foot(a: Point, b: Point, p: Point) -> Point {
    match line(a, b).closest_point(&geo::Point::new(p.x, p.y)) {
        Closest::Intersection(q) | Closest::SinglePoint(q) => Point::new(q.x(), q.y()),
        Closest::Indeterminate => a,
    }
}

/// A point where two segments meet.
pub(super) fn meeting([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let Coord { x, y } = match line_intersection(line(a, b), line(c, d))? {
        LineIntersection::SinglePoint { intersection, .. } => intersection,
        LineIntersection::Collinear { intersection } => intersection.start,
    };
    Some(Point::new(x, y))
}

/// A quick test that most pairs of segments pass: one lies wholly on one side of the other's line,
/// further off than `limit`.
#[inline]
pub(super) fn are_apart(first: [Point; 2], second: [Point; 2], limit: f64) -> bool {
    let is_aside = |[a, b]: [Point; 2], [c, d]: [Point; 2]| {
        let (u, v, square) =
            ((b - a).cross(c - a), (b - a).cross(d - a), limit * limit * (b - a).dot(b - a));
        (u * v > 0.0) & (u * u > square) & (v * v > square)
    };
    is_aside(first, second) | is_aside(second, first)
}

/// The nearest points of two segments, if they are less than `limit` apart.
pub(super) fn within([a, b]: [Point; 2], [c, d]: [Point; 2], limit: f64) -> Option<[Point; 2]> {
    let pairs = [[a, foot(c, d, a)], [b, foot(c, d, b)], [foot(a, b, c), c], [foot(a, b, d), d]];
    let nearest =
        pairs.into_iter().min_by(|p, q| p[0].distance(p[1]).total_cmp(&q[0].distance(q[1])));
    meeting([a, b], [c, d]).map(|p| [p, p]).or(nearest).filter(|[p, q]| p.distance(*q) < limit)
}

/// A scene's boundary, in its local frame.
pub(crate) struct Floor {
    /// The walls, and as edges of no length the points where a source meets a sink or that close a door.
    pub(super) walls: RTree<Indexed<Edge>>,
    pub(super) doors: RTree<Indexed<Edge>>,
    /// The walls that zones cover.
    pub(super) covered_walls: RTree<Indexed<Edge>>,
    /// For each door, whether there is floor behind it.
    is_inner: Vec<bool>,
    /// The corners of doors that stick out into free space.
    pub(super) door_corners: Vec<DoorCorner>,
    left: f64,
    pub(super) diagonal: f64,
}

impl Floor {
    pub(crate) fn new(scene: &Scene) -> Self {
        let covered = scene
            .covered_walls
            .iter()
            .map(|it| indexed(it.a, it.b, Edge { a: it.a, b: it.b, door: None }));
        Self {
            covered_walls: RTree::bulk_load(covered.collect()),
            is_inner: scene.is_inner.clone(),
            ..Self::inside(scene, &scene.components)
        }
    }

    /// The floor of some components, on which every distance is measured round the doors, and none through a zone.
    pub(crate) fn inside(scene: &Scene, components: &[Component]) -> Self {
        let (mut walls, mut doors, mut door_corners) = (Vec::new(), Vec::new(), Vec::new());
        for component in components {
            for corner in &component.corners {
                let (before, at, after) = (
                    &component.corners[corner.previous],
                    corner.at,
                    component.corners[corner.next].at,
                );
                let edge = Edge { a: at, b: after, door: corner.door };
                if edge.door.is_some() { &mut doors } else { &mut walls }
                    .push(indexed(at, after, edge));
                let Some(((_, first), (_, second))) = before.door.zip(corner.door) else {
                    continue;
                };
                let (incoming, outgoing) = ((at - before.at).unit(), (after - at).unit());
                if first != second || component.nodes[corner.node].is_site {
                    walls.push(indexed(at, at, Edge { a: at, b: at, door: None }));
                } else if incoming.cross(outgoing) < 0.0 {
                    let inward = ((incoming + outgoing).left() + incoming - outgoing).unit();
                    door_corners.push(DoorCorner { at, inward, neighbours: [before.at, after] });
                }
            }
        }
        Self {
            walls: RTree::bulk_load(walls),
            doors: RTree::bulk_load(doors),
            covered_walls: RTree::new(),
            is_inner: vec![false; scene.doors.len()],
            door_corners,
            left: scene.extent.min.x,
            diagonal: scene.diagonal(),
        }
    }

    /// Whether the point is in free space, by the parity of the edges to its left.
    pub(crate) fn contains(&self, p: Point) -> bool {
        let start = Point::new(self.left, p.y);
        let edges = near(&self.walls, start, p, 0.0).chain(near(&self.doors, start, p, 0.0));
        let is_passed = |e: &&Edge| {
            (e.a.y > p.y) != (e.b.y > p.y) && ((e.b - e.a).cross(p - e.a) < 0.0) == (e.b.y > e.a.y)
        };
        edges.filter(is_passed).count() % 2 == 1
    }

    /// Whether any boundary edge comes within `reach` of the point.
    pub(super) fn is_near_boundary(&self, p: Point, reach: f64) -> bool {
        let mut edges = near(&self.walls, p, p, reach).chain(near(&self.doors, p, p, reach));
        edges.any(|edge| foot(edge.a, edge.b, p).distance(p) <= reach)
    }

    /// A point just inside free space from each boundary edge that comes within `reach` of `p`.
    pub(super) fn beside_boundary(&self, p: Point, reach: f64) -> impl Iterator<Item = Point> + '_ {
        let edges = near(&self.walls, p, p, reach).chain(near(&self.doors, p, p, reach));
        edges
            .filter(move |edge| foot(edge.a, edge.b, p).distance(p) <= reach)
            .map(move |edge| edge.inside(p, reach / 16.0))
    }

    /// The nearest door of a role, and its distance.
    pub(crate) fn nearest_door(&self, p: Point, role: Role) -> Option<(DoorId, f64)> {
        let mut best: Option<(DoorId, f64)> = None;
        for (item, square) in self.doors.nearest_neighbor_iter_with_distance_2(p.into()) {
            if best.is_some_and(|(_, distance)| distance * distance < square) {
                break;
            }
            let distance = foot(item.data.a, item.data.b, p).distance(p);
            if let Some((door, _)) = item.data.door.filter(|door| door.1 == role)
                && best.is_none_or(|(_, least)| distance < least)
            {
                best = Some((door, distance));
            }
        }
        best
    }

    /// The point itself, or if it is within `reach` of a door, one just inside from that door.
    /// Of the two faces of a door line, the one that looks towards `hint` is taken.
    pub(super) fn off_doors(&self, p: Point, hint: Point, reach: f64) -> Point {
        let touched = near(&self.doors, p, p, reach)
            .filter(|edge| foot(edge.a, edge.b, p).distance(p) <= reach);
        let facing = |edge: &&Edge| edge.inward().dot(hint - edge.a);
        touched
            .max_by(|a, b| facing(a).total_cmp(&facing(b)))
            .map_or(p, |edge| edge.inside(p, JUST_INSIDE * reach))
    }

    /// Whether a door lies between two points of the floor, which may be on doors themselves.
    pub(crate) fn is_door_between(&self, p: Point, q: Point) -> bool {
        let reach = tolerance::DOOR_SNAP * self.diagonal;
        self.passes_door(self.off_doors(p, p, reach), self.off_doors(q, q, reach))
    }

    /// Whether the straight way between two points goes through a wall or a door.
    pub(super) fn is_parted(&self, p: Point, q: Point) -> bool {
        self.passes_door(p, q)
            || near(&self.walls, p, q, 0.0).any(|wall| meeting([p, q], [wall.a, wall.b]).is_some())
    }

    /// Whether the straight way between two points goes through a door.
    pub(super) fn passes_door(&self, p: Point, q: Point) -> bool {
        self.passes(p, q, |_| true)
    }

    /// Whether it goes through one that has no floor behind it.
    pub(super) fn passes_outer_door(&self, p: Point, q: Point) -> bool {
        self.passes(p, q, |door| !self.is_inner[door])
    }

    /// A way through a vertex passes a door only if the ways just beside it do so on either hand.
    fn passes(&self, p: Point, q: Point, counts: impl Fn(DoorId) -> bool) -> bool {
        [Orientation::Clockwise, Orientation::CounterClockwise].into_iter().all(|hand| {
            near(&self.doors, p, q, 0.0).any(|edge| {
                let sides = [p, q].map(|end| side(edge.a, edge.b, end));
                (side(p, q, edge.a) == hand) != (side(p, q, edge.b) == hand)
                    && sides[0] != sides[1]
                    && !sides.contains(&Orientation::Collinear)
                    && edge.door.is_some_and(|(door, _)| counts(door))
            })
        })
    }

    /// The walls, covered or not, whose boxes come within `reach` of the box round `a` and `b`.
    pub(super) fn solids_near(
        &self,
        a: Point,
        b: Point,
        reach: f64,
    ) -> impl Iterator<Item = &Edge> {
        near(&self.walls, a, b, reach).chain(near(&self.covered_walls, a, b, reach))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, line, rect, room};

    #[test]
    fn a_point_in_an_obstacle_or_level_with_its_corner_is_told_apart() {
        let floor = Floor::new(
            &Scene::new(&room(10.0, 6.0).with_obstacle(rect(4.0, 2.0, 6.0, 4.0))).unwrap(),
        );
        let points = line(&[[1.0, 3.0], [5.0, 3.0], [8.0, 2.0], [8.0, 4.0], [11.0, 3.0]]);
        let inside: Vec<bool> = points.iter().map(|&p| floor.contains(p)).collect();
        assert_eq!(inside, [true, false, true, true, false]);
        assert_eq!(floor.nearest_door(points[0], Role::Sink).unwrap().1, 9.0);
        assert!(floor.is_near_boundary(points[0], 1.0) && !floor.is_near_boundary(points[0], 0.99));
    }

    #[test]
    fn a_way_through_two_corners_of_a_zone_passes_it_and_one_along_its_rim_does_not() {
        let zone = crate::Door::zone(rect(4.0, 2.0, 6.0, 4.0));
        let floor = Floor::new(&Scene::new(&room(10.0, 6.0).with_source(zone)).unwrap());
        let passes = |p: [f64; 2], q: [f64; 2]| floor.passes_door(p.into(), q.into());
        assert!(passes([3.0, 1.0], [7.0, 5.0]) && passes([3.0, 3.0], [7.0, 3.0]));
        assert!(!passes([3.0, 2.0], [7.0, 2.0]) && !passes([3.0, 4.0], [7.0, 4.0]));
        assert!(!passes([3.0, 3.0], [5.0, 5.0]) && !passes([5.0, 5.0], [3.0, 3.0]));
    }

    #[test]
    fn the_quick_test_never_parts_segments_that_are_near() {
        let first = [[1.0, 1.0], [5.0, 4.0]].map(Point::from);
        // The end at (1.8, 4.1) is 2 from the first segment, whose direction is (0.8, 0.6).
        let second = [[1.8, 4.1], [0.0, 9.0]].map(Point::from);
        assert!(are_apart(first, second, 1.99) && within(first, second, 1.99).is_none());
        assert!(!are_apart(first, second, 2.01));
        assert_near(
            within(first, second, 2.01).unwrap()[0].distance(Point::new(3.0, 2.5)),
            0.0,
            1e-12,
        );
        assert!(!are_apart(first, [[0.0, 9.0], [6.0, -4.0]].map(Point::from), 0.1));
    }

    #[test]
    fn a_point_on_a_door_with_two_faces_moves_to_the_side_of_the_hint() {
        let door = crate::Door::line(line(&[[5.0, 0.0], [5.0, 6.0]]));
        let floor = Floor::new(&Scene::new(&room(10.0, 6.0).with_source(door)).unwrap());
        for (x, sign) in [(4.0, -1.0), (6.0, 1.0)] {
            let moved = floor.off_doors(Point::new(5.0, 3.0), Point::new(x, 3.0), 0.1);
            assert_near(
                moved.distance(Point::new(5.0 + sign * JUST_INSIDE * 0.1, 3.0)),
                0.0,
                1e-12,
            );
        }
    }
}
