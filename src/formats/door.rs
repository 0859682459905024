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
impl FromStr for Door {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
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
        let shapes: Vec<DoorShape> = super::wkt::parse(text)?
            .0
            .into_iter()
            .flat_map(|geometry| shapes(geometry.shape))
            .collect();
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
