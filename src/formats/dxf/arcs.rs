//! Circles, arcs and bulges, as entities and the edges of hatches give them.

use std::f64::consts::TAU;

use super::affine::Affine;
use super::groups::Fields;
use crate::formats::curve;
use crate::geometry::tolerance;
use crate::{Point, Result, limits};

/// The map from the unit circle to the one whose centre and radius are groups 10 and 40.
pub(super) fn circle_of(fields: Fields<'_>) -> Result<Affine> {
    let x_axis = Point::new(fields.number(40)?.abs(), 0.0);
    Ok(Affine::planar(x_axis, x_axis.left(), fields.point(10)?))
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

pub(super) fn closed(mut ring: Vec<Point>) -> Vec<Point> {
    ring.extend(ring.first().copied());
    ring
}
