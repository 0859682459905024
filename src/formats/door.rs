//! A door or a point as it is typed on the command line.

use std::str::FromStr;

use super::shape::Shape;
use crate::{Area, Door, DoorShape, Error, Point, Rect, Result, Side};

/// A geometry's lines as one door, and its polygons as another.
pub(super) fn shapes(shape: Shape) -> impl Iterator<Item = DoorShape> {
    let mut zone = Area::default();
    for area in shape.areas {
        zone.shells.extend(area.shells);
        zone.holes.extend(area.holes);
    }
    let lines = (!shape.lines.is_empty()).then_some(DoorShape::Lines(shape.lines));
    lines.into_iter().chain((!zone.shells.is_empty()).then_some(DoorShape::Zone(zone)))
}

/// Finite numbers between commas or spaces, perhaps in brackets.
fn numbers(text: &str) -> Option<Vec<f64>> {
    let words = text
        .trim_matches(|c: char| "()[]".contains(c) || c.is_whitespace())
        .split([',', ' '])
        .filter(|word| !word.is_empty());
    words.map(|word| word.parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

/// The error for a door that is a point.
pub(super) fn bare_point(Point { x, y }: Point) -> Error {
    Error::input(format!(
        "a point has no width, so nothing flows through it; give a disc x,y,radius, such as {x},{y},1"
    ))
}

/// `left`, `right`, `top` or `bottom`; a box `x0,y0,x1,y1`; a disc `x,y,radius`; or a WKT line or polygon.
/// `NAME=` before any of these names the door.
///
/// ```
/// use flowlanes::Door;
///
/// assert_eq!("3,4,0.5".parse::<Door>()?, Door::disc([3.0, 4.0], 0.5));
/// assert_eq!("LINESTRING (0 0, 0 4)".parse::<Door>()?, Door::line([[0.0, 0.0], [0.0, 4.0]]));
/// # Ok::<(), flowlanes::Error>(())
/// ```
impl FromStr for Door {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // The `SRID=4326;` of a WKT is no name.
        let is_srid = |name: &str| name.trim().eq_ignore_ascii_case("srid") && text.contains(';');
        if let Some((name, shape)) = text.split_once('=').filter(|it| !is_srid(it.0)) {
            return match name.trim() {
                "" => Err(Error::input("a door's name, before the =, is empty")),
                name => Ok(Self::unnamed(shape)?.named(name)),
            };
        }
        Self::unnamed(text)
    }
}

impl Door {
    fn unnamed(text: &str) -> Result<Self> {
        let mut sides = [Side::Left, Side::Right, Side::Top, Side::Bottom].into_iter();
        if let Some(side) = sides.find(|side| side.to_string().eq_ignore_ascii_case(text.trim())) {
            return Ok(side.into());
        }
        if let Some(&[x0, y0, x1, y1]) = numbers(text).as_deref() {
            let (a, b) = (Point::new(x0, y0), Point::new(x1, y1));
            return Ok(if x0 == x1 || y0 == y1 {
                Self::line([a, b])
            } else {
                Self::zone(Rect::around([a, b]))
            });
        }
        match numbers(text).as_deref() {
            Some(&[x, y, radius]) if radius > 0.0 => return Ok(Self::disc([x, y], radius)),
            Some(&[_, _, radius]) => {
                return Err(Error::input(format!(
                    "the radius of a disc x,y,radius must be positive, not {radius}"
                )));
            }
            Some(&[x, y]) => return Err(bare_point(Point::new(x, y))),
            _ => {}
        }
        let usage = "a door is left, right, top or bottom; a box x0,y0,x1,y1 or a disc x,y,radius, of finite numbers; or a WKT line or polygon";
        if !text.contains('(') {
            return Err(Error::input(usage));
        }
        let geometries = super::wkt::parse(text)?.0;
        let point = geometries.iter().find_map(|geometry| geometry.shape.points.first().copied());
        let shapes: Vec<DoorShape> =
            geometries.into_iter().flat_map(|geometry| shapes(geometry.shape)).collect();
        if let Some(point) = point.filter(|_| shapes.is_empty()) {
            return Err(bare_point(point));
        }
        <[DoorShape; 1]>::try_from(shapes)
            .map(|[shape]| shape.into())
            .map_err(|_| Error::input(usage))
    }
}

/// `x,y`.
impl FromStr for Point {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match numbers(text).as_deref() {
            Some(&[x, y]) => Ok(Self::new(x, y)),
            _ => Err(Error::input("a point is two finite numbers, x,y")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_with_no_width_is_a_line() {
        assert_eq!("(0, 1, 0, 4)".parse::<Door>().unwrap(), Door::line([[0.0, 1.0], [0.0, 4.0]]));
    }

    #[test]
    fn a_point_in_any_form_is_told_to_become_a_disc() {
        for text in ["3,4", "POINT (3 4)", "MultiPoint Z ((3 4 0))"] {
            assert!(
                text.parse::<Door>().unwrap_err().to_string().ends_with("such as 3,4,1"),
                "{text}"
            );
        }
    }
}
