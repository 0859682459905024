//! Fills a raster from the exact map.

use std::ops::Range;

use rayon::prelude::*;

use super::Field;
use super::window::Piece;
use crate::geometry::{Point, Rect};
use crate::map::{Grid, Raster};
use crate::scene::HalfEdge;

/// The rows that one task fills: few enough to stay in the cache.
const BAND: usize = 16;

impl Field<'_> {
    /// Fills the component's pixels. `direction` turns the unit vector up the map into the flow.
    pub(crate) fn paint(&self, raster: &mut Raster, direction: impl Fn(Point) -> Point + Sync) {
        let grid = raster.grid;
        let mut bands = vec![Vec::new(); grid.height.div_ceil(BAND)];
        for triangle in 0..self.mesh.triangle_count() {
            let (columns, rows) =
                grid.cover(Rect::around(self.mesh.triangle(triangle)).grown(self.margin));
            if !rows.is_empty() && !columns.is_empty() {
                bands[rows.start / BAND..rows.end.div_ceil(BAND)]
                    .iter_mut()
                    .for_each(|band| band.push((triangle, rows.clone())));
            }
        }
        let size = BAND * grid.width;
        let layers = (
            raster.distance.par_chunks_mut(size),
            raster.parent.par_chunks_mut(size),
            raster.flow.par_chunks_mut(size),
        );
        (bands, layers).into_par_iter().enumerate().for_each(
            |(band, (triangles, (distance, parent, flow)))| {
                let first_row = band * BAND;
                let mut lowest: Vec<(f64, Option<&Piece>)> = Vec::new();
                for (triangle, rows) in triangles {
                    let sides = HalfEdge::of_triangle(triangle).map(|edge| self.mesh.segment(edge));
                    let sides = sides.map(|side| (side.a, side.vector().unit().right()));
                    let pieces: Vec<_> = self
                        .pieces(triangle)
                        .iter()
                        .map(|piece| (piece, piece.sides(self.generator(piece))))
                        .collect();
                    for row in rows.start.max(first_row)..rows.end.min(first_row + BAND) {
                        let columns = self.clip(grid, row, 0..grid.width, &sides);
                        lowest.clear();
                        lowest.resize(columns.len(), (f64::INFINITY, None));
                        for (piece, rays) in &pieces {
                            for column in self.clip(grid, row, columns.clone(), rays) {
                                let value = self.value(piece, grid.centre(column, row));
                                if value < lowest[column - columns.start].0 {
                                    lowest[column - columns.start] = (value, Some(piece));
                                }
                            }
                        }
                        for (column, (_, piece)) in columns.zip(&lowest) {
                            let p = grid.centre(column, row);
                            let Some(piece) = piece.or_else(|| self.best_piece(triangle, p)) else {
                                continue;
                            };
                            let (generator, index) =
                                (self.generator(piece), (row - first_row) * grid.width + column);
                            distance[index] = self.fold.stored(self.value_on_sheet(piece, p));
                            parent[index] = generator.foot(p);
                            flow[index] = direction(generator.ray(p).unit());
                        }
                    }
                }
            },
        );
    }

    /// The columns of a row that lie behind each of the lines, given as a point and an outward normal.
    fn clip(
        &self,
        grid: Grid,
        row: usize,
        columns: Range<usize>,
        lines: &[(Point, Point)],
    ) -> Range<usize> {
        let (mut start, mut end) = (columns.start as f64, columns.end as f64);
        for &(through, out) in lines {
            let (room, slope) =
                (self.margin - (grid.centre(0, row) - through).dot(out), out.x * grid.step);
            if slope > 0.0 {
                end = end.min((room / slope).floor() + 1.0);
            } else if slope < 0.0 {
                start = start.max((room / slope).ceil());
            } else if room < 0.0 {
                end = start;
            }
        }
        if start < end { start as usize..end as usize } else { columns.start..columns.start }
    }
}
