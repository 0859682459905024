//! What each kind of entity draws.

use std::f64::consts::TAU;

use super::affine::{self, Affine};
use super::groups::{Fields, Record};
use super::{hatch, spline};
use crate::formats::curve;
use crate::formats::shape::Shape;
use crate::geometry::{polyline, tolerance};
use crate::{Point, Result, limits};

// The flags of a polyline, in group 70.
const CLOSED: u32 = 1;
const IN_SPACE: u32 = 8;
const MESH: u32 = 16 | 64;
/// The flag of a vertex that only steers a smoothed polyline.
const CONTROL_VERTEX: u32 = 16;

/// The lines and areas of an entity, or `None` for a kind that is not read. `vertices` are the
/// records that follow a `POLYLINE`.
pub(super) fn shape(entity: &Record<'_>, vertices: &[Record<'_>]) -> Result<Option<Shape>> {
    let fields = entity.fields();
    let flags = fields.integer(70).unwrap_or(0);
    let (line, elevation) = match &*entity.kind {
        "LINE" => (vec![fields.point(10)?, fields.point(11)?], None),
        "LWPOLYLINE" => (bulged_line(fields.runs(10), flags & CLOSED != 0)?, Some(38)),
        "POLYLINE" if flags & MESH == 0 => {
            let vertices = vertices.iter().map(Record::fields);
            let on_line =
                vertices.filter(|vertex| vertex.integer(70).unwrap_or(0) & CONTROL_VERTEX == 0);
            (bulged_line(on_line, flags & CLOSED != 0)?, (flags & IN_SPACE == 0).then_some(30))
        }
        "CIRCLE" => (closed(polyline::circle(Point::default(), 1.0)), Some(30)),
        "ARC" => (arc(fields.number(50)?.to_radians(), fields.number(51)?.to_radians()), Some(30)),
        "ELLIPSE" => (ellipse(fields)?, None),
        "SPLINE" => (spline::of_entity(fields)?, None),
        "SOLID" | "TRACE" => (quadrilateral(fields, [10, 11, 13, 12])?, Some(30)),
        "3DFACE" => (quadrilateral(fields, [10, 11, 12, 13])?, None),
        "HATCH" => {
            let plane = Affine::of_entity(fields, fields.number_or(30, 0.0)?)?;
            let shape = Shape { areas: vec![hatch::area(fields)?], ..Shape::default() };
            return Ok(Some(shape.transformed(|p| plane.apply(p))));
        }
        _ => return Ok(None),
    };
    // Only the entities that have an elevation are drawn in a plane of their own.
    let mut placement = match elevation {
        Some(code) => Affine::of_entity(fields, fields.number_or(code, 0.0)?)?,
        None => Affine::IDENTITY,
    };
    if matches!(&*entity.kind, "CIRCLE" | "ARC") {
        placement = placement.after(circle_of(fields)?);
    }
    Ok(Some(Shape { lines: vec![line], ..Shape::default() }.transformed(|p| placement.apply(p))))
}

/// Whether a polyline is drawn with a width.
pub(super) fn has_width(entity: &Record<'_>) -> bool {
    let widths = entity.groups.iter().filter(|group| matches!(group.code, 40 | 41 | 43));
    entity.kind.ends_with("POLYLINE")
        && widths.into_iter().any(|width| width.number().is_ok_and(|width| width > 0.0))
}

/// The map from the unit circle to the one whose centre and radius are groups 10 and 40.
pub(super) fn circle_of(fields: Fields<'_>) -> Result<Affine> {
    let x_axis = Point::new(fields.number(40)?.abs(), 0.0);
    Ok(Affine { x_axis, y_axis: x_axis.left(), origin: fields.point(10)? })
}

/// The unit circle counter-clockwise from one angle to another. Equal angles give a point, and
/// those a whole turn apart give a closed line.
pub(super) fn arc(start: f64, end: f64) -> Vec<Point> {
    let sweep = (end - start).rem_euclid(TAU);
    if (end - start).abs() > TAU / 2.0 && sweep.min(TAU - sweep) < tolerance::WHOLE_TURN {
        let mut ring: Vec<Point> = curve::unit_arc(start, TAU).collect();
        ring.pop();
        return closed(ring);
    }
    curve::unit_arc(start, sweep).collect()
}

/// A polyline whose vertices may have a bulge: the tangent of a quarter of the next edge's angle.
pub(super) fn bulged_line<'a>(
    vertices: impl Iterator<Item = Fields<'a>>,
    is_closed: bool,
) -> Result<Vec<Point>> {
    let mut vertices: Vec<(Point, f64)> = vertices
        .map(|vertex| Ok((vertex.point(10)?, vertex.number_or(42, 0.0)?)))
        .collect::<Result<_>>()?;
    if is_closed {
        vertices.extend(vertices.first().copied());
    }
    let mut line = Vec::from_iter(vertices.first().map(|vertex| vertex.0));
    for (&(from, bulge), &(to, _)) in vertices.iter().zip(vertices.iter().skip(1)) {
        curve::push_arc(&mut line, from, to, 4.0 * bulge.atan());
        if line.len() > limits::VERTICES {
            return Err(limits::too_many_vertices());
        }
    }
    Ok(line)
}

fn ellipse(fields: Fields<'_>) -> Result<Vec<Point>> {
    let major = fields.point(11)?;
    let minor =
        affine::cross(affine::normal(fields)?, [major.x, major.y, fields.number_or(31, 0.0)?]);
    let y_axis = affine::from_above(minor) * fields.number(40)?;
    let ellipse = Affine { x_axis: major, y_axis, origin: fields.point(10)? };
    let (start, end) = (fields.number_or(41, 0.0)?, fields.number_or(42, TAU)?);
    let end = if start == end { start + TAU } else { end };
    Ok(arc(start, end).into_iter().map(|p| ellipse.apply(p)).collect())
}

/// The corners with those codes. A triangle lacks one, or repeats one.
fn quadrilateral(fields: Fields<'_>, codes: [i32; 4]) -> Result<Vec<Point>> {
    let corners = codes.into_iter().filter_map(|code| fields.optional_point(code).transpose());
    corners.collect::<Result<_>>().map(closed)
}

fn closed(mut ring: Vec<Point>) -> Vec<Point> {
    ring.extend(ring.first().copied());
    ring
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::groups::record;
    use super::*;
    use crate::Rect;

    #[test]
    fn each_entity_has_its_area_and_its_box() -> Result<()> {
        for (words, area, corners) in [
            ("0 CIRCLE 10 1 20 2 40 2", 4.0 * PI, [-1.0, 0.0, 3.0, 4.0]),
            ("0 ARC 10 1 20 0 40 1 50 270 51 90", PI / 2.0, [1.0, -1.0, 2.0, 1.0]),
            ("0 ARC 10 1 20 0 40 1 50 270 51 90 230 -1", -PI / 2.0, [-2.0, -1.0, -1.0, 1.0]),
            ("0 LWPOLYLINE 70 1 10 0 20 0 42 1 10 2 20 0", PI / 2.0, [0.0, -1.0, 2.0, 0.0]),
            ("0 LWPOLYLINE 70 1 10 0 20 0 10 2 20 0 42 -1", -PI / 2.0, [0.0, -1.0, 2.0, 0.0]),
            ("0 ELLIPSE 10 0 20 0 11 0 21 2 40 0.5 42 6.283185", 2.0 * PI, [-1.0, -2.0, 1.0, 2.0]),
            ("0 ELLIPSE 10 5 20 0 11 2 21 0 40 0.5 42 3.14159 230 -1", -PI, [3.0, -1.0, 7.0, 0.0]),
            ("0 SOLID 10 0 20 0 11 2 21 0 12 0 22 1 13 2 23 1", 2.0, [0.0, 0.0, 2.0, 1.0]),
        ] {
            let line = shape(&record(words), &[])?.unwrap().lines.remove(0);
            assert!((polyline::signed_area(&line) / area - 1.0).abs() < 2e-4, "{words}");
            let Rect { min, max } = Rect::around(line);
            for (found, corner) in [min.x, min.y, max.x, max.y].into_iter().zip(corners) {
                assert!((found - corner).abs() <= 2e-4, "{words}: {min} to {max}");
            }
        }
        Ok(())
    }
}
