//! What each kind of entity draws.

use std::f64::consts::TAU;

use super::affine::{self, Affine, Vector, from_above, position};
use super::arcs::{arc, bulged_line, circle_of, closed};
use super::groups::{Fields, Record};
use super::{bands, hatch, spline};
use crate::formats::shape::Shape;
use crate::geometry::polyline;
use crate::{Area, Point, Result};

// The flags of a polyline, in group 70.
const CLOSED: u32 = 1;
const IN_SPACE: u32 = 8;
const MESH: u32 = 16 | 64;
/// The flag of a vertex that only steers a smoothed polyline.
const CONTROL_VERTEX: u32 = 16;
/// The flag of a closed multiline, in group 71.
const CLOSED_MULTILINE: u32 = 2;

/// What an entity draws, in the coordinates of its block.
pub(super) struct Figure {
    shape: Shape,
    plane: Affine,
    /// For a figure that need not be flat, how far above the plane each vertex is.
    heights: Vec<f64>,
    /// What a thick line covers. On a layer of obstacles, it is drawn in place of the line.
    pub(super) band: Option<Box<Self>>,
}

impl Figure {
    fn flat(shape: Shape, plane: Affine) -> Self {
        Self { shape, plane, heights: Vec::new(), band: None }
    }

    fn line(line: Vec<Point>, plane: Affine) -> Self {
        Self::flat(Shape { lines: vec![line], ..Shape::default() }, plane)
    }

    fn area(area: Area, plane: Affine) -> Self {
        Self::flat(Shape { areas: vec![area], ..Shape::default() }, plane)
    }

    fn in_space(mut line: Vec<Vector>, is_closed: bool) -> Self {
        line.extend(line.first().copied().filter(|_| is_closed));
        let heights = line.iter().map(|p| p[2]).collect();
        Self { heights, ..Self::line(line.into_iter().map(from_above).collect(), Affine::IDENTITY) }
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.shape.vertex_count() + self.band.as_ref().map_or(0, |band| band.vertex_count())
    }

    /// The figure from above, once its block is placed.
    pub(super) fn placed(&self, placement: Affine) -> Shape {
        let (map, mut heights) = (placement.after(self.plane), self.heights.iter().copied());
        self.shape
            .clone()
            .transformed(|p| from_above(map.of([p.x, p.y, heights.next().unwrap_or(0.0)])))
    }
}

/// The figure of an entity, or `None` for a kind that is not read. `vertices` are the records that
/// follow a `POLYLINE`.
pub(super) fn figure(entity: &Record<'_>, vertices: &[Record<'_>]) -> Result<Option<Figure>> {
    let fields = entity.fields();
    let flags = fields.integer(70).unwrap_or(0);
    let is_closed = flags & CLOSED != 0;
    let plane = |elevation| Affine::of_entity(fields, fields.number_or(elevation, 0.0)?);
    Ok(Some(match &*entity.kind {
        "LINE" => Figure::in_space(vec![position(fields, 10)?, position(fields, 11)?], false),
        "LWPOLYLINE" => {
            let widths = [fields.number_or(43, 0.0)?; 2];
            flat_polyline(&Vec::from_iter(fields.runs(10)), widths, is_closed, plane(38)?)?
        }
        "POLYLINE" if flags & MESH == 0 => {
            let vertices = vertices.iter().map(Record::fields);
            let on_line =
                vertices.filter(|vertex| vertex.integer(70).unwrap_or(0) & CONTROL_VERTEX == 0);
            if flags & IN_SPACE == 0 {
                let widths = [fields.number_or(40, 0.0)?, fields.number_or(41, 0.0)?];
                flat_polyline(&Vec::from_iter(on_line), widths, is_closed, plane(30)?)?
            } else {
                Figure::in_space(
                    on_line.map(|it| position(it, 10)).collect::<Result<_>>()?,
                    is_closed,
                )
            }
        }
        "MLINE" => multiline(fields)?,
        "CIRCLE" => Figure::line(
            closed(polyline::circle(Point::default(), 1.0)),
            plane(30)?.after(circle_of(fields)?),
        ),
        "ARC" => {
            let line = arc(fields.number(50)?.to_radians(), fields.number(51)?.to_radians());
            Figure::line(line, plane(30)?.after(circle_of(fields)?))
        }
        "ELLIPSE" => ellipse(fields)?,
        "SPLINE" => {
            let (line, plane) = spline::of_entity(fields)?;
            Figure::line(line, plane)
        }
        "SOLID" | "TRACE" => {
            let corners = corners(fields, [10, 11, 13, 12])?.into_iter().map(from_above);
            Figure::line(closed(corners.collect()), plane(30)?)
        }
        "3DFACE" => Figure::in_space(corners(fields, [10, 11, 12, 13])?, true),
        "HATCH" => Figure::area(hatch::area(fields)?, plane(30)?),
        _ => return Ok(None),
    }))
}

fn flat_polyline(
    vertices: &[Fields<'_>],
    widths: [f64; 2],
    is_closed: bool,
    plane: Affine,
) -> Result<Figure> {
    let band = bands::of_polyline(vertices, widths, is_closed)?
        .map(|it| Box::new(Figure::area(it, plane)));
    Ok(Figure { band, ..Figure::line(bulged_line(vertices.iter().copied(), is_closed)?, plane) })
}

fn multiline(fields: Fields<'_>) -> Result<Figure> {
    let is_closed = fields.integer(71)? & CLOSED_MULTILINE != 0;
    let pieces = bands::of_multiline(fields, is_closed)?;
    let shells = pieces.iter().map(|piece| piece.map(from_above).to_vec()).collect();
    let heights = pieces.iter().flatten().map(|p| p[2]).collect();
    let band =
        Figure { heights, ..Figure::area(Area { shells, holes: Vec::new() }, Affine::IDENTITY) };
    let line = fields.runs(11).map(|it| position(it, 11)).collect::<Result<_>>()?;
    Ok(Figure { band: Some(Box::new(band)), ..Figure::in_space(line, is_closed) })
}

fn ellipse(fields: Fields<'_>) -> Result<Figure> {
    let (major, normal, ratio) =
        (position(fields, 11)?, affine::normal(fields)?, fields.number(40)?);
    let minor = affine::cross(normal, major).map(|it| it * ratio);
    let (start, end) = (fields.number_or(41, 0.0)?, fields.number_or(42, TAU)?);
    let end = if start == end { start + TAU } else { end };
    Ok(Figure::line(
        arc(start, end),
        Affine { axes: [major, minor, normal], origin: position(fields, 10)? },
    ))
}

/// The corners with those codes. A triangle lacks one, or repeats one.
fn corners(fields: Fields<'_>, codes: [i32; 4]) -> Result<Vec<Vector>> {
    codes
        .into_iter()
        .filter(|&code| fields.get(code).is_some())
        .map(|code| position(fields, code))
        .collect()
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
            let line =
                figure(&record(words), &[])?.unwrap().placed(Affine::IDENTITY).lines.remove(0);
            assert!((polyline::signed_area(&line) / area - 1.0).abs() < 2e-4, "{words}");
            let Rect { min, max } = Rect::around(line);
            for (found, corner) in [min.x, min.y, max.x, max.y].into_iter().zip(corners) {
                assert!((found - corner).abs() <= 2e-4, "{words}: {min} to {max}");
            }
        }
        Ok(())
    }
}
