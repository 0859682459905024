//! The area of each room, and its longest walk to an exit.
//!
//! A room is cut into cells, each a triangle inside free space. The distance `d` to the nearest exit changes by at most
//! the way gone, so in a cell `d ≤ d(p) + max |p − v|` for any of its points `p`, where `v` are its corners. The cell
//! with the greatest such bound is halved until that is near the greatest distance found (branch and bound).

use std::collections::BinaryHeap;

use super::doors::Doors;
use crate::geometry::{Point, Rect, Segment, polyline, tolerance};
use crate::reference::{Field, path};
use crate::scene::{Clearance, Component, Walls};
use crate::{Area, Plan, Result, Role, Scene};

/// A part of a room with no way out counts from this many square metres. Less is the inside of a wall or a cupboard.
pub(super) const LEAST_SEALED: f64 = 2.0;

/// A doorway is a neck of less than so many metres, between walls whose outlines are each longer than so many.
const DOORWAY: [f64; 2] = [2.5, 12.0];

type Cell = [Point; 3];

/// What one room is like. Its points are in the file's coordinates.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) is_on_floor: bool,
    /// The area from which an exit can be reached; and that of its parts with no way out, with a point of one.
    pub(super) area: f64,
    pub(super) sealed_area: f64,
    pub(super) sealed_at: Option<Point>,
    /// The narrowest doorway that its zone covers, by its width and its middle.
    pub(super) doorway: Option<(f64, Point)>,
    pub(super) farthest: Option<(f64, Point)>,
}

/// The floor with its exits, and with a wall across each gap that is no wider than `least_gap`.
fn walkable(doors: &Doors, least_gap: f64) -> Result<Scene> {
    let plan = Plan { sources: Vec::new(), ..doors.plan.clone() };
    let open = Scene::new(&plan)?;
    let with_exits = open.components.iter().filter(|it| it.door_edges(Role::Sink).next().is_some());
    let necks =
        with_exits.flat_map(|it| Clearance::new(it).necks((1.0 + tolerance::FIT) * least_gap));
    let walls = Vec::from_iter(necks.map(|neck| open.frame.line_to_file(&[neck.a, neck.b])));
    if walls.is_empty() {
        Ok(open)
    } else {
        Scene::new(&plan.with_solid(crate::DoorShape::Lines(walls))?)
    }
}

/// The surveys of all rooms. `lines` are the edges of those that are doors, in the file's coordinates.
pub(super) fn surveys(
    doors: &Doors,
    lines: &[Vec<Segment>],
    least_gap: f64,
) -> Result<Vec<Survey>> {
    let scene = walkable(doors, least_gap)?;
    let mut triangles = vec![Vec::new(); doors.rooms];
    for (room, zone) in doors.zones(scene.frame) {
        triangles[room].extend(triangles_of(zone));
    }
    let mut surveys = Vec::from_iter((0..doors.rooms).map(|_| Survey::default()));
    for component in &scene.components {
        let has_exit = component.door_edges(Role::Sink).next().is_some();
        let field = has_exit.then(|| path::field(component, Role::Sink, &[]));
        let doorways = if has_exit { doorways(component) } else { Vec::new() };
        for ((survey, triangles), lines) in surveys.iter_mut().zip(&triangles).zip(lines) {
            let mut cells = cells_in(component, triangles);
            let area = whole_area(&cells);
            survey.is_on_floor |= area > 0.0 || !lines.is_empty();
            if has_exit {
                survey.area += area;
            } else if area >= LEAST_SEALED || area > whole_area(triangles) / 2.0 {
                survey.sealed_area += area;
                survey.sealed_at =
                    cells.first().map(|&[a, b, c]| scene.frame.to_file((a + b + c) / 3.0));
            }
            let covered = doorways.iter().filter(|it| covers(triangles, **it));
            let covered = covered.map(|it| (it.length(), scene.frame.to_file(it.at(0.5))));
            survey.doorway =
                survey.doorway.into_iter().chain(covered).min_by(|a, b| a.0.total_cmp(&b.0));
            cells.extend(lines.iter().map(|line| {
                let [a, b] = [line.a, line.b].map(|p| scene.frame.to_local(p));
                [
                    a,
                    b,
                    a.lerp(b, 0.5)
                        + (b - a).unit().left() * (tolerance::DOOR_SNAP * scene.diagonal()),
                ]
            }));
            let own = field
                .as_ref()
                .and_then(|field| farthest(field, cells))
                .map(|(walk, at)| (walk, scene.frame.to_file(at)));
            survey.farthest =
                survey.farthest.into_iter().chain(own).max_by(|a, b| a.0.total_cmp(&b.0));
        }
    }
    Ok(surveys)
}

fn whole_area(cells: &[Cell]) -> f64 {
    cells.iter().map(|cell| polyline::signed_area(cell)).sum()
}

fn doorways(component: &Component) -> Vec<Segment> {
    let outline = |node| component.node_corners(node).map(|corner| component.part(corner));
    let long = component
        .node_ids()
        .filter(|&node| outline(node).map(Segment::length).sum::<f64>() > DOORWAY[1]);
    let (walls, snap) = (
        Walls::of_edges(long.flat_map(outline).collect()),
        tolerance::DOOR_SNAP * component.bounds.diagonal(),
    );
    let mut necks = Clearance::new(component).necks(DOORWAY[0]);
    necks.retain(|neck| [neck.a, neck.b].iter().all(|&end| walls.nearest(end, snap).is_some()));
    necks
}

/// Whether a zone holds the floor on both sides of a neck, and so more than its edge.
fn covers(zone: &[Cell], neck: Segment) -> bool {
    let holds = |p: Point| {
        zone.iter()
            .any(|cell| polyline::ring_segments(cell).all(|it| it.vector().cross(p - it.a) >= 0.0))
    };
    [-0.05, 0.05].into_iter().all(|share| holds(neck.at(0.5) + neck.vector().left() * share))
}

fn triangles_of(zone: Area) -> Vec<Cell> {
    let Ok(scene) = Scene::new(&Plan::default().with_domain(zone)) else { return Vec::new() };
    let triangles = scene
        .components
        .iter()
        .flat_map(|it| (0..it.mesh.triangle_count()).map(|number| it.mesh.triangle(number)));
    triangles.map(|corners| corners.map(|p| scene.frame.to_file(p))).collect()
}

/// The parts of some triangles that lie in a component, as cells.
fn cells_in(component: &Component, triangles: &[Cell]) -> Vec<Cell> {
    let bounds = Rect::around(triangles.as_flattened().iter().copied());
    let least_area = (tolerance::DOOR_SNAP * component.bounds.diagonal()).powi(2);
    let own = (0..component.mesh.triangle_count()).map(|it| component.mesh.triangle(it));
    let mut cells = Vec::new();
    for cell in own.filter(|&it| Rect::around(it).touches(bounds)) {
        for triangle in triangles.iter().filter(|&&it| Rect::around(it).touches(Rect::around(cell)))
        {
            let common = polyline::ring_segments(triangle)
                .fold(cell.to_vec(), |ring, side| clipped(&ring, side));
            let fan =
                common.iter().skip(1).zip(common.iter().skip(2)).map(|(&b, &c)| [common[0], b, c]);
            cells.extend(fan.filter(|cell| polyline::signed_area(cell) > least_area));
        }
    }
    cells
}

/// The part of a convex ring on the left of a line (Sutherland and Hodgman).
fn clipped(ring: &[Point], line: Segment) -> Vec<Point> {
    let is_left = |p: Point| line.vector().cross(p - line.a) >= 0.0;
    let points = polyline::ring_segments(ring).flat_map(|edge| {
        let crossing =
            (is_left(edge.a) != is_left(edge.b)).then(|| edge.at(edge.meet(line).clamp(0.0, 1.0)));
        is_left(edge.a).then_some(edge.a).into_iter().chain(crossing.filter(|it| it.is_finite()))
    });
    points.collect()
}

/// The greatest distance in some cells, and its place. At a corner it is exact.
fn farthest(field: &Field<'_>, cells: Vec<Cell>) -> Option<(f64, Point)> {
    let accuracy = tolerance::WALK * Rect::around(cells.as_flattened().iter().copied()).diagonal();
    let (mut best, mut heap, mut all) = (None::<(f64, Point)>, BinaryHeap::new(), Vec::new());
    let mut pending = cells;
    loop {
        for cell in pending.drain(..) {
            // Corners are read just inside, since one on a thin wall is on both of its faces.
            let centroid = (cell[0] + cell[1] + cell[2]) / 3.0;
            let points = cell
                .map(|corner| corner.lerp(centroid, tolerance::FIT))
                .into_iter()
                .chain([centroid]);
            let mut bound = f64::INFINITY;
            for (walk, p) in points.filter_map(|p| Some((field.sample(p)?.value, p))) {
                bound = bound
                    .min(walk + cell.iter().map(|corner| corner.distance(p)).fold(0.0, f64::max));
                best = best.filter(|it| it.0 >= walk).or(Some((walk, p)));
            }
            // The bits of lengths are in the order of the lengths.
            heap.extend(bound.is_finite().then(|| (bound.to_bits(), all.len())));
            all.push(cell);
        }
        let Some((_, number)) = heap
            .pop()
            .filter(|it| best.is_some_and(|best| f64::from_bits(it.0) > best.0 + accuracy))
        else {
            return best;
        };
        pending.extend(polyline::halves(all[number]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rect};
    use crate::{Door, Side};

    fn walk(plan: &Plan) -> f64 {
        surveys(&Doors::new(plan), &[Vec::new()], 0.3).unwrap()[0].farthest.unwrap().0
    }

    #[test]
    fn between_two_exits_the_longest_walk_starts_half_way() {
        let plan = Plan::default()
            .with_domain(rect(0.0, 0.0, 21.0, 4.0))
            .with_sink(Side::Left)
            .with_sink(Side::Right);
        assert_near(walk(&plan.with_source(Door::zone(rect(3.0, 1.0, 17.0, 3.0)))), 10.5, 0.015);
    }

    #[test]
    fn a_walk_goes_round_a_slit() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 10.0, 6.0)).with_sink(Side::Right);
        let plan = plan
            .with_obstacle(rect(4.0, 0.2, 5.0, 5.0))
            .with_source(Door::zone(rect(1.0, 1.0, 2.0, 2.0)));
        assert_near(walk(&plan), 5.0 + 6.0, 1e-5);
    }
}
