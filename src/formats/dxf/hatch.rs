//! The area that a hatch fills.

use geo::{Area as _, BooleanOps, Contains};

use super::affine::Affine;
use super::groups::Fields;
use super::{arcs, spline};
use crate::geometry::{Bvh, polyline, tolerance};
use crate::{Area, Error, Point, Rect, Result, limits};

// The flags of a boundary path, in group 92.
const POLYLINE: u32 = 2;
/// The path only keeps the pattern off a label.
const TEXT_BOX: u32 = 8;

/// The area, in the hatch's own plane.
pub(super) fn area(hatch: Fields<'_>) -> Result<Area> {
    let (mut rings, mut vertex_count) = (Vec::new(), 0);
    // The style, group 75, follows the last path. After it the codes of points have other meanings.
    for path in hatch.before(75).before(98).runs(92) {
        let flags = path.integer(92)?;
        if flags & TEXT_BOX != 0 {
            continue;
        }
        let ring = match flags & POLYLINE {
            0 => joined_edges(path)?,
            _ => arcs::bulged_line(path.runs(10), true)?,
        };
        vertex_count += ring.len();
        if vertex_count > limits::VERTICES {
            return Err(limits::too_many_vertices());
        }
        rings.extend((ring.len() > 2).then_some(ring));
    }
    // The styles fill every other depth, only the outermost band, or everything.
    let most_depth = match hatch.integer(75)? {
        1 => 1,
        2 => 0,
        _ => usize::MAX,
    };
    let mut area = Area::default();
    for (depth, ring) in depths(&rings)?.into_iter().zip(rings) {
        if depth <= most_depth {
            if depth % 2 == 0 { &mut area.shells } else { &mut area.holes }.push(ring);
        }
    }
    Ok(if most_depth > 0 { even_odd(area) } else { area })
}

/// What lies in an odd number of the rings. That is the area itself unless some of them overlap.
fn even_odd(area: Area) -> Area {
    let polygon = |ring: &Vec<Point>| geo::Polygon::new(ring.iter().copied().collect(), vec![]);
    let mut rings = Vec::from_iter(area.rings().map(polygon));
    // Some exporters write a path twice.
    rings.dedup();
    if rings.len() < 2 {
        return area;
    }
    // geo fills by the even-odd rule, but rounds the corners.
    let odd = geo::MultiPolygon(rings).union(&geo::MultiPolygon(Vec::new()));
    let size =
        |rings: &[Vec<Point>]| rings.iter().map(|it| polyline::signed_area(it).abs()).sum::<f64>();
    let difference = odd.unsigned_area() - (size(&area.shells) - size(&area.holes));
    if difference.abs() <= tolerance::DXF_GAP * size(&area.shells) { area } else { odd.into() }
}

/// The ring of a path that is a list of edges. They come in order, but not all the same way round.
fn joined_edges(path: Fields<'_>) -> Result<Vec<Point>> {
    let mut ring: Vec<Point> = Vec::new();
    for (index, fields) in path.runs(72).enumerate() {
        let mut edge = edge(fields)?;
        if index == 1 && gap(ring.first(), &edge) < gap(ring.last(), &edge) {
            ring.reverse();
        }
        if gap(ring.last(), &edge) < gap(ring.last(), &edge[..edge.len().min(1)]) {
            edge.reverse();
        }
        // Where two edges meet, their ends differ by rounding. One of them is enough.
        let is_joined = gap(ring.last(), &edge) <= tolerance::DXF_GAP * polyline::length(&edge);
        ring.extend(edge.into_iter().skip(usize::from(is_joined)));
        if ring.len() > limits::VERTICES {
            return Err(limits::too_many_vertices());
        }
    }
    Ok(ring)
}

/// The distance from a point to the nearer end of an edge.
fn gap(point: Option<&Point>, edge: &[Point]) -> f64 {
    let ends = edge.first().into_iter().chain(edge.last());
    ends.filter_map(|end| Some(end.distance(*point?))).fold(f64::INFINITY, f64::min)
}

fn edge(fields: Fields<'_>) -> Result<Vec<Point>> {
    let (ellipse, ratio) = match fields.integer(72)? {
        1 => return Ok(vec![fields.point(10)?, fields.point(11)?]),
        2 => (arcs::circle_of(fields)?, 1.0),
        3 => {
            let (x_axis, ratio) = (fields.point(11)?, fields.number(40)?);
            (Affine::planar(x_axis, x_axis.left() * ratio, fields.point(10)?), ratio)
        }
        4 => return spline::of_hatch_edge(fields),
        kind => return Err(Error::input(format!("an edge has the unknown type {kind}"))),
    };
    let [start, end] =
        [fields.number(50)?, fields.number(51)?].map(|angle| parameter(angle, ratio));
    // A clockwise edge counts its angles clockwise too.
    let flip = if fields.number_or(73, 1.0)? == 0.0 { -1.0 } else { 1.0 };
    let arc = arcs::arc(start, end).into_iter();
    Ok(arc.map(|p| ellipse.apply(Point::new(p.x, flip * p.y))).collect())
}

/// The parameter of the point that is seen at that angle from the centre of an ellipse.
fn parameter(degrees: f64, ratio: f64) -> f64 {
    let direction = Point::from_angle(degrees.to_radians());
    degrees.to_radians() + direction.angle_to(Point::new(direction.x * ratio.abs(), direction.y))
}

/// For each ring, how many others it lies inside.
fn depths(rings: &[Vec<Point>]) -> Result<Vec<usize>> {
    let boxes: Vec<Rect> = rings.iter().map(|ring| Rect::around(ring.iter().copied())).collect();
    let polygons: Vec<geo::Polygon> = rings
        .iter()
        .map(|ring| geo::Polygon::new(ring.iter().copied().collect(), vec![]))
        .collect();
    let index = Bvh::new(boxes.iter().copied(), 4);
    let mut depths = Vec::new();
    for (ring, &bounds) in rings.iter().zip(&boxes) {
        let round_it: Vec<usize> = index
            .search(|_, rect| rect.union(bounds) == rect)
            .filter(|&other| boxes[other] != bounds && boxes[other].union(bounds) == boxes[other])
            .collect();
        if round_it.len() > limits::NESTING {
            let limit = limits::NESTING;
            return Err(Error::input(format!("its islands are nested more than {limit} deep")));
        }
        // An island may touch the ring round it, so one vertex would not tell.
        let samples = ring.iter().step_by(ring.len().div_ceil(8)).map(|&p| geo::Point::from(p));
        let holders = round_it
            .into_iter()
            .filter(|&other| samples.clone().any(|p| polygons[other].contains(&p)));
        depths.push(holders.count());
    }
    Ok(depths)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::groups::record;
    use super::*;

    #[test]
    fn an_island_is_a_hole_unless_the_style_ignores_it() -> Result<()> {
        let mut hatch = record(
            "0 HATCH 10 0 20 0 91 2 92 2 72 0 73 1 93 3 10 2 20 1 10 3 20 1 10 3 20 2 97 0
             92 3 72 0 73 1 93 3 10 0 20 0 10 9 20 0 10 9 20 9 97 0 75 2 98 1 10 50 20 50",
        );
        let filled = area(hatch.fields())?;
        assert_eq!((filled.shells.len(), filled.holes.len()), (1, 0));
        hatch.groups.retain(|group| group.code != 75);
        let banded = area(hatch.fields())?;
        assert_eq!(polyline::signed_area(&banded.shells[0]), 40.5);
        assert_eq!(polyline::signed_area(&banded.holes[0]), 0.5);
        Ok(())
    }

    #[test]
    fn where_two_paths_overlap_nothing_is_filled() -> Result<()> {
        let hatch = record(
            "0 HATCH 92 2 10 0 20 0 10 2 20 0 10 2 20 2 10 0 20 2 92 2 10 1 20 1 10 3 20 1 10 3 20 3 10 1 20 3",
        );
        assert!(
            (geo::MultiPolygon::from(&area(hatch.fields())?).unsigned_area() - 6.0).abs() < 1e-6
        );
        Ok(())
    }

    #[test]
    fn a_clockwise_arc_and_a_reversed_line_make_a_half_disc() -> Result<()> {
        let hatch = record(
            "0 HATCH 91 1 92 1 93 2 72 2 10 0 20 0 40 1 50 180 51 360 73 0
             72 1 10 -1 20 0 11 1 21 0 97 0 75 0",
        );
        let ring = area(hatch.fields())?.shells.remove(0);
        assert!((polyline::signed_area(&ring).abs() - PI / 2.0).abs() < 1e-3);
        assert!(ring.iter().all(|p| p.y > -1e-12));
        Ok(())
    }
}
