//! The outline of the free cells of a grid.

use crate::geometry::polyline;
use crate::{Area, Error, Point, Result, limits};

/// East, north, west and south.
const HEADINGS: [(isize, isize); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

/// Fails if a grid of that size is empty or beyond the limit.
pub(super) fn check_size(width: usize, height: usize) -> Result<()> {
    match width.checked_mul(height) {
        Some(1..=limits::PIXELS) => Ok(()),
        _ => Err(Error::input(format!(
            "a size of {width} x {height} is empty, or beyond the limit of {} cells",
            limits::PIXELS
        ))),
    }
}

/// The free cells as unit squares with y up. `is_free` goes row by row, from the top.
pub(super) fn outline(is_free: &[bool], width: usize) -> Result<Area> {
    let (columns, rows) = (width as isize, (is_free.len() / width) as isize);
    let index = |(x, y): (isize, isize)| ((rows - 1 - y) * columns + x) as usize;
    let is_open = |(x, y): (isize, isize)| {
        (0..columns).contains(&x) && (0..rows).contains(&y) && is_free[index((x, y))]
    };
    // The cell on the left of the unit step from a corner.
    let left_of = |(x, y): (isize, isize), heading: usize| {
        [(x, y), (x - 1, y), (x - 1, y - 1), (x, y - 1)][heading % 4]
    };
    let is_border = |corner, heading: usize| {
        is_open(left_of(corner, heading)) && !is_open(left_of(corner, heading + 3))
    };

    // Every ring has a step east, along the bottom of a free cell.
    let (mut area, mut is_traced, mut count) = (Area::default(), vec![false; is_free.len()], 0);
    for start in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
        if is_traced[index(start)] || !is_border(start, 0) {
            continue;
        }
        let (mut ring, mut corner, mut heading) = (Vec::new(), start, 0);
        while heading != 0 || !std::mem::replace(&mut is_traced[index(corner)], true) {
            corner = (corner.0 + HEADINGS[heading].0, corner.1 + HEADINGS[heading].1);
            let onward = [1, 0, 3]
                .into_iter()
                .map(|turn| (heading + turn) % 4)
                .find(|&onward| is_border(corner, onward));
            if let Some(onward) = onward.filter(|&onward| onward != heading) {
                ring.push(Point::new(corner.0 as f64, corner.1 as f64));
                (heading, count) = (onward, count + 1);
            }
            if count > limits::VERTICES {
                return Err(Error::input(format!(
                    "the free cells have more than {} corners; clean the map of noise",
                    limits::VERTICES
                )));
            }
        }
        if polyline::signed_area(&ring) > 0.0 { &mut area.shells } else { &mut area.holes }
            .push(ring);
    }
    if area.shells.is_empty() { Err(Error::input("no cell is free")) } else { Ok(area) }
}
