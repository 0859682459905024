//! A solver that shares nothing with the library but the plan: every pair of edges is a gate,
//! Floyd and Warshall's algorithm joins them, and every matching of the walls is tried.
//!
//! It takes one outline with obstacles, and doors that are lines on that outline.

use flowlanes::{Door, DoorShape, Plan, Point, Role};
use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Closest, ClosestPoint, Coord, Distance, Euclidean, Intersects, Line, Polygon};

/// A point this near a line is on it.
const NEAR: f64 = 1e-6;

/// An edge of a site, or a vertex of the outline as a line of no length.
struct Node {
    shape: Line,
    is_site: bool,
}

/// The capacity, and the most lanes that the gates have room for. `None` if the plan is of another kind.
pub(crate) fn solve(plan: &Plan, radius: f64) -> Option<(f64, usize)> {
    let [domain] = &plan.domain[..] else { return None };
    let ([shell], []) = (&domain.shells[..], &domain.holes[..]) else { return None };
    let outline = polygon(shell);
    let pieces = pieces(&outline, &door_lines(&plan.sources)?, &door_lines(&plan.sinks)?);
    let nodes = nodes(plan, &outline, &pieces);
    let mut lengths: Vec<Vec<f64>> = nodes
        .iter()
        .map(|a| nodes.iter().map(|b| gate(&outline, a.shape, b.shape)).collect())
        .collect();
    join_through(&mut lengths, |node| !nodes[node].is_site);
    let whole = |length: &f64| (length / (2.0 * radius) + 1e-6).floor();
    let mut lanes: Vec<Vec<f64>> =
        lengths.iter().map(|row| row.iter().map(whole).collect()).collect();
    join_through(&mut lengths, |node| nodes[node].is_site);
    join_through(&mut lanes, |node| nodes[node].is_site);
    let [low, high] = [Role::Source, Role::Sink].map(|role| walls_after(&pieces, role));
    Some((cheapest(&lengths, &low, &high), cheapest(&lanes, &low, &high) as usize))
}

fn coord(p: &Point) -> Coord {
    Coord { x: p.x, y: p.y }
}

fn polygon(ring: &[Point]) -> Polygon {
    Polygon::new(ring.iter().map(coord).collect(), Vec::new())
}

fn door_lines(doors: &[Door]) -> Option<Vec<Line>> {
    let mut lines = Vec::new();
    for door in doors {
        let DoorShape::Lines(polylines) = &door.shape else { return None };
        let pairs = polylines.iter().flat_map(|points| points.windows(2));
        lines.extend(pairs.map(|pair| Line::new(coord(&pair[0]), coord(&pair[1]))));
    }
    Some(lines)
}

/// The parts of a line between its ends and those of the points that lie on it.
fn split(line: Line, points: impl Iterator<Item = Coord>) -> Vec<Line> {
    let on_line = points.filter(|&p| Euclidean.distance(p, &line) <= NEAR);
    let mut stops: Vec<Coord> = on_line.chain([line.start, line.end]).collect();
    stops.sort_by(|&a, &b| {
        Euclidean.distance(a, line.start).total_cmp(&Euclidean.distance(b, line.start))
    });
    stops.dedup_by(|a, b| Euclidean.distance(*a, *b) <= NEAR);
    stops.windows(2).map(|pair| Line::new(pair[0], pair[1])).collect()
}

fn middle(line: Line) -> Coord {
    (line.start + line.end) / 2.0
}

/// The outline's edges, split at the ends of doors, each with the role of the door on it.
fn pieces(outline: &Polygon, sources: &[Line], sinks: &[Line]) -> Vec<(Line, Option<Role>)> {
    let ends = || sources.iter().chain(sinks).flat_map(|door| [door.start, door.end]);
    let parts = outline.exterior().lines().flat_map(|edge| split(edge, ends()));
    parts
        .map(|part| {
            let doors = [(sources, Role::Source), (sinks, Role::Sink)];
            let door = doors.into_iter().find(|(lines, _)| {
                lines.iter().any(|door| Euclidean.distance(middle(part), door) <= NEAR)
            });
            (part, door.map(|(_, role)| role))
        })
        .collect()
}

/// First the end of each piece, in order; then the edges of walls and obstacles. What lies outside
/// the outline is left out, since it would join walls that are not joined inside the floor.
fn nodes(plan: &Plan, outline: &Polygon, pieces: &[(Line, Option<Role>)]) -> Vec<Node> {
    let vertices = pieces.iter().zip(pieces.iter().cycle().skip(1)).map(|(piece, next)| Node {
        shape: Line::new(piece.0.end, piece.0.end),
        is_site: piece.1.is_none() || piece.1 != next.1,
    });
    let walls = pieces.iter().filter(|piece| piece.1.is_none()).map(|piece| piece.0);
    let rings = plan.obstacles.iter().flat_map(|area| area.shells.iter().chain(&area.holes));
    let obstacles = rings.flat_map(|ring| polygon(ring).exterior().lines().collect::<Vec<_>>());
    let pairs = plan.walls.iter().flat_map(|wall| wall.windows(2));
    let thin_walls = pairs.map(|pair| Line::new(coord(&pair[0]), coord(&pair[1])));
    let parts = obstacles.chain(thin_walls).flat_map(|edge| split_at(outline, edge));
    let edges = walls.chain(parts.filter(|&part| covers(outline, middle(part))));
    vertices.chain(edges.map(|shape| Node { shape, is_site: true })).collect()
}

/// The shortest step from an end of one line to the other line that stays inside the outline.
fn gate(outline: &Polygon, a: Line, b: Line) -> f64 {
    if a.intersects(&b) {
        return 0.0;
    }
    let steps =
        [(a.start, b), (a.end, b), (b.start, a), (b.end, a)].map(|(end, other)| {
            match other.closest_point(&end.into()) {
                Closest::Intersection(foot) | Closest::SinglePoint(foot) => Line::new(end, foot.0),
                Closest::Indeterminate => Line::new(end, other.start),
            }
        });
    let inside = steps.into_iter().filter(|&step| is_inside(outline, step));
    inside.map(|step| Euclidean.distance(step.start, step.end)).fold(f64::INFINITY, f64::min)
}

fn is_inside(outline: &Polygon, step: Line) -> bool {
    split_at(outline, step).into_iter().all(|part| covers(outline, middle(part)))
}

fn covers(outline: &Polygon, p: Coord) -> bool {
    let p = geo::Point::from(p);
    outline.intersects(&p) || Euclidean.distance(&p, outline) <= NEAR
}

/// The parts of a line between the places where it meets the outline.
fn split_at(outline: &Polygon, step: Line) -> Vec<Line> {
    let crossings = outline.exterior().lines().filter_map(|edge| {
        Some(match line_intersection(edge, step)? {
            LineIntersection::SinglePoint { intersection, .. } => intersection,
            LineIntersection::Collinear { intersection } => intersection.start,
        })
    });
    split(step, crossings.chain(outline.exterior().coords().copied()))
}

/// Lowers each length to that of the shortest chain through the chosen nodes.
fn join_through(lengths: &mut [Vec<f64>], is_chosen: impl Fn(usize) -> bool) {
    for via in (0..lengths.len()).filter(|&node| is_chosen(node)) {
        let onward = lengths[via].clone();
        for row in &mut *lengths {
            let first = row[via];
            row.iter_mut().zip(&onward).for_each(|(own, rest)| *own = own.min(first + rest));
        }
    }
}

/// A node of each wall that has a door of this role before it, and one of the other role after it.
fn walls_after(pieces: &[(Line, Option<Role>)], role: Role) -> Vec<usize> {
    let next_role = |piece: usize| {
        pieces.iter().cycle().skip(piece + 1).take(pieces.len()).find_map(|piece| piece.1)
    };
    (0..pieces.len())
        .filter(|&piece| pieces[piece].1 == Some(role) && next_role(piece) != Some(role))
        .collect()
}

/// The cost of the cheapest perfect matching.
fn cheapest(costs: &[Vec<f64>], low: &[usize], high: &[usize]) -> f64 {
    let Some((&first, rest)) = low.split_first() else { return 0.0 };
    let choices = high.iter().map(|&chosen| {
        let others: Vec<usize> = high.iter().copied().filter(|&wall| wall != chosen).collect();
        costs[first][chosen] + cheapest(costs, rest, &others)
    });
    choices.fold(f64::INFINITY, f64::min)
}
