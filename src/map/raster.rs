//! A map's pixels, in the scene's local frame.

use std::ops::Range;

use crate::geometry::{Point, Rect};
use crate::{Error, Result, limits};

/// Square pixels in rows, from the lower left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    /// The centre of the first pixel.
    pub(crate) origin: Point,
    pub(crate) step: f64,
    pub(crate) width: usize,
    pub(crate) height: usize,
}

impl Grid {
    /// The grid that covers `extent` with `resolution` pixels along its longer side.
    pub(crate) fn new(extent: Rect, resolution: usize) -> Result<Self> {
        if !(2..=limits::RESOLUTION).contains(&resolution) {
            return Err(Error::input(format!(
                "the resolution must be from 2 to {}, not {resolution}",
                limits::RESOLUTION
            )));
        }
        Ok(Self::with_step(extent, extent.size().x.max(extent.size().y) / resolution as f64))
    }

    /// The grid that covers `extent` with pixels of that size, and sticks out equally on each side.
    pub(crate) fn with_step(extent: Rect, step: f64) -> Self {
        // A whole number of pixels must not become one more by the rounding of the division.
        let count = |length: f64| (length / step - 1e-6).ceil().max(1.0) as usize;
        let (width, height) = (count(extent.size().x), count(extent.size().y));
        let origin =
            extent.centre() - Point::new(width as f64 - 1.0, height as f64 - 1.0) * (step / 2.0);
        Self { origin, step, width, height }
    }

    pub(crate) fn centre(self, column: usize, row: usize) -> Point {
        self.origin + Point::new(column as f64, row as f64) * self.step
    }

    /// The box that the pixels fill.
    pub(crate) fn bounds(self) -> Rect {
        Rect::around([self.origin, self.centre(self.width - 1, self.height - 1)])
            .grown(self.step / 2.0)
    }

    /// The index of the pixel that holds a point.
    pub(crate) fn index_at(self, p: Point) -> Option<usize> {
        let p = (p - self.bounds().min) / self.step;
        let is_inside =
            (0.0..self.width as f64).contains(&p.x) && (0.0..self.height as f64).contains(&p.y);
        is_inside.then(|| p.y as usize * self.width + p.x as usize)
    }

    /// The columns and rows whose centres lie in the box.
    pub(crate) fn cover(self, rect: Rect) -> (Range<usize>, Range<usize>) {
        let (low, high) =
            ((rect.min - self.origin) / self.step, (rect.max - self.origin) / self.step);
        let range = |low: f64, high: f64, count: usize| {
            (low.ceil() as usize).min(count)..((high.floor() + 1.0) as usize).min(count)
        };
        (range(low.x, high.x, self.width), range(low.y, high.y, self.height))
    }

    /// The indices of the pixels whose centres lie in the box, with those centres.
    pub(crate) fn pixels_in(self, rect: Rect) -> impl Iterator<Item = (usize, Point)> {
        let (columns, rows) = self.cover(rect);
        rows.flat_map(move |row| {
            columns.clone().map(move |column| (row * self.width + column, self.centre(column, row)))
        })
    }
}

/// For each pixel its distance (-1 until it is reached), its parent and its flow.
#[derive(Clone, Debug)]
pub(crate) struct Raster {
    pub(crate) grid: Grid,
    pub(crate) distance: Vec<f64>,
    pub(crate) parent: Vec<Point>,
    pub(crate) flow: Vec<Point>,
}

impl Raster {
    pub(crate) fn new(grid: Grid) -> Self {
        let count = grid.width * grid.height;
        Self {
            grid,
            distance: vec![-1.0; count],
            parent: bytemuck::zeroed_vec(count),
            flow: bytemuck::zeroed_vec(count),
        }
    }
}
