//! Level sets read from a raster, by marching squares.
//!
//! Let `h = value - level` at the four pixel centres of a cell. The level set crosses each side whose
//! ends `i` and `j` differ in sign, at the fraction `h_i / (h_i - h_j)`, and has the lower values on its
//! right. If all four sides are crossed, the sign of the sum of `h` decides which corners are joined.

use rayon::prelude::*;

use super::{LevelSets, Raster};
use crate::Result;
use crate::geometry::{Bvh, Point, Polyline, Segment, polyline, tolerance};
use crate::scene::{Component, CornerId, Role};

/// How many pixels the map is carried on beyond free space, so that level sets reach the doors. A cell
/// needs all four of its corners, and one that a door crosses has them up to `√2` pixels behind it.
const PADDING: usize = 2;

/// A square between four pixel centres, by its lower left one.
type Cell = (usize, usize);

/// One component's map as a raster with a rim.
pub(crate) struct Contours<'a> {
    component: &'a Component,
    origin: Point,
    step: f64,
    width: usize,
    /// For each pixel its value and its parent, if it has them.
    pixels: Vec<Option<(f64, Point)>>,
    doors: Vec<CornerId>,
    door_index: Bvh,
}

impl<'a> Contours<'a> {
    pub(crate) fn new(component: &'a Component, raster: &Raster) -> Self {
        let grid = raster.grid;
        let (width, height) = (grid.width + 2 * PADDING + 2, grid.height + 2 * PADDING + 2);
        let mut pixels = vec![None; width * height];
        for (index, &distance) in
            raster.distance.iter().enumerate().filter(|(_, distance)| **distance >= 0.0)
        {
            pixels[(index / grid.width + PADDING + 1) * width + index % grid.width + PADDING + 1] =
                Some((distance, raster.parent[index]));
        }
        let doors: Vec<CornerId> =
            component.corner_ids().filter(|&edge| component.role(edge).is_some()).collect();
        let door_index = Bvh::new(doors.iter().map(|&edge| component.edge(edge).bounds()), 2);
        let origin = grid.origin - Point::new(1.0, 1.0) * ((PADDING + 1) as f64 * grid.step);
        let mut contours =
            Self { component, origin, step: grid.step, width, pixels, doors, door_index };
        let mut rim: Vec<Cell> =
            contours.doors.iter().flat_map(|&edge| contours.cells_along(edge, PADDING)).collect();
        rim.retain(|&(column, row)| {
            (1..width - 1).contains(&column) && (1..height - 1).contains(&row)
        });
        for _ in 0..PADDING {
            let empty = rim
                .iter()
                .filter(|&&(column, row)| contours.pixels[row * width + column].is_none());
            let grown: Vec<_> =
                empty.map(|&cell| (cell, contours.carried_to(contours.point(cell)))).collect();
            for ((column, row), pixel) in grown {
                contours.pixels[row * width + column] = pixel;
            }
        }
        contours
    }

    fn point(&self, (column, row): Cell) -> Point {
        self.origin + Point::new(column as f64, row as f64) * self.step
    }

    fn pixel(&self, (column, row): Cell) -> Option<(f64, Point)> {
        *self
            .pixels
            .get(row.checked_mul(self.width)?.checked_add(column)?)
            .filter(|_| column < self.width)?
    }

    /// The pixels within `reach` of the one nearest to `p`.
    fn around(&self, p: Point, reach: usize) -> impl Iterator<Item = Cell> + use<> {
        let p = (p - self.origin) / self.step;
        let range = move |centre: f64| {
            (centre.round() as usize).saturating_sub(reach)..=centre.round() as usize + reach
        };
        range(p.y).flat_map(move |row| range(p.x).map(move |column| (column, row)))
    }

    fn cells_along(&self, edge: CornerId, reach: usize) -> Vec<Cell> {
        let edge = self.component.edge(edge);
        let count = (edge.length() / self.step).ceil();
        let mut cells: Vec<Cell> = (0..=count as usize)
            .flat_map(|i| self.around(edge.at(i as f64 / count), reach))
            .collect();
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The value at `p` by way of the parent `q` of the nearest pixel `c`, and that parent:
    /// `value(c) - |c - q| + |p - q|`.
    fn carried_to(&self, p: Point) -> Option<(f64, Point)> {
        let known =
            self.around(p, 1).filter_map(|cell| Some((self.point(cell), self.pixel(cell)?)));
        let (centre, (value, parent)) =
            known.min_by(|a, b| a.0.distance(p).total_cmp(&b.0.distance(p)))?;
        Some((value - centre.distance(parent) + p.distance(parent), parent))
    }

    /// The level set within a cell: for each piece the side that it enters by, the side that it
    /// leaves by, and its course. Side `i` runs counter-clockwise from corner `i`.
    fn pieces(
        &self,
        (column, row): Cell,
        level: f64,
    ) -> Option<impl Iterator<Item = (usize, usize, Segment)> + use<>> {
        let corners = [(column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)];
        let mut heights = [0.0; 4];
        for (height, &corner) in heights.iter_mut().zip(&corners) {
            *height = self.pixel(corner)?.0 - level;
        }
        // The map's slope is at most 1, so a cell that the level crosses has `|h| ≤ √2` pixels. One with
        // over twice that spans a door, or is far from the level.
        if heights.iter().any(|height| height.abs() > 3.0 * self.step) {
            return None;
        }
        let (points, is_high) =
            (corners.map(|corner| self.point(corner)), heights.map(|height| height > 0.0));
        let on_side = move |i: usize| {
            points[i].lerp(points[(i + 1) % 4], heights[i] / (heights[i] - heights[(i + 1) % 4]))
        };
        let order = if heights.iter().sum::<f64>() > 0.0 { [1, 2, 3] } else { [3, 2, 1] };
        Some((0..4).filter(move |&i| is_high[i] && !is_high[(i + 1) % 4]).filter_map(
            move |entry| {
                let exit = order
                    .into_iter()
                    .map(|turn| (entry + turn) % 4)
                    .find(|&i| !is_high[i] && is_high[(i + 1) % 4])?;
                Some((entry, exit, Segment::new(on_side(entry), on_side(exit))))
            },
        ))
    }

    /// Where a piece of a level set passes a door edge, inwards if `sign` is 1 and outwards if -1.
    fn passage(&self, piece: Segment, edge: CornerId, sign: f64) -> Option<Point> {
        let door = self.component.edge(edge);
        let [before, after] = [piece.a, piece.b].map(|p| sign * door.vector().cross(p - door.a));
        let at = piece.at(before / (before - after));
        (before < 0.0 && after >= 0.0 && (0.0..=1.0).contains(&door.project(at))).then_some(at)
    }

    /// The place on a door that a level set is joined to if it breaks off at `p`. Near a sharp
    /// corner of a door the rim has values from both sides, and level sets end in it.
    fn landing(&self, p: Point) -> Option<(Point, CornerId)> {
        let reach = PADDING as f64 * self.step;
        let near = self
            .door_index
            .search(|_, rect| rect.grown(reach).contains(p))
            .map(|door| (self.component.edge(self.doors[door]), self.doors[door]));
        let facing = near
            .filter(|(door, _)| door.vector().cross(p - door.a) > 0.0 && door.distance(p) <= reach);
        facing
            .map(|(door, edge)| (door.nearest(p), edge))
            .min_by(|a, b| a.0.distance(p).total_cmp(&b.0.distance(p)))
    }

    /// Where a piece of a level set comes in through a door edge, or begins beside it.
    fn start(
        &self,
        level: f64,
        cell: Cell,
        (entry, piece): (usize, Segment),
        edge: CornerId,
    ) -> Option<Point> {
        let is_first = || beyond(cell, entry).and_then(|cell| self.pieces(cell, level)).is_none();
        let landing = || self.landing(piece.a).filter(|landing| landing.1 == edge && is_first());
        self.passage(piece, edge, 1.0).or_else(|| landing().map(|(at, _)| at))
    }

    /// Follows a level set from where it came in. Returns it and the door edge that it leaves by.
    fn follow(
        &self,
        level: f64,
        mut cell: Cell,
        mut exit: usize,
        mut piece: Segment,
    ) -> Option<(Vec<Point>, CornerId)> {
        let mut points = vec![piece.a];
        for _ in 0..self.pixels.len() {
            let mut doors = self
                .door_index
                .search(|_, rect| rect.touches(piece.bounds()))
                .map(|door| self.doors[door]);
            if let Some((at, edge)) =
                doors.find_map(|edge| Some((self.passage(piece, edge, -1.0)?, edge)))
            {
                points.push(at);
                return Some((points, edge));
            }
            points.push(piece.b);
            drop(doors);
            let entry = (exit + 2) % 4;
            let next = beyond(cell, exit).and_then(|cell| {
                Some((cell, self.pieces(cell, level)?.find(|piece| piece.0 == entry)?))
            });
            let Some(next) = next else {
                let (at, edge) = self.landing(piece.b)?;
                points.push(at);
                return Some((points, edge));
            };
            (cell, (_, exit, piece)) = next;
        }
        None
    }
}

/// The cell on the other side of one of a cell's sides.
fn beyond((column, row): Cell, side: usize) -> Option<Cell> {
    let (right, up) = [(0, -1), (1, 0), (0, 1), (-1, 0)][side];
    Some((column.checked_add_signed(right)?, row.checked_add_signed(up)?))
}

impl LevelSets for Contours<'_> {
    fn values_at(&self, points: &[Point]) -> Result<Vec<Option<f64>>> {
        Ok(points.iter().map(|&p| self.carried_to(p).map(|(value, _)| value)).collect())
    }

    fn flow_lines(&self, levels: &[f64], entry: Role, _radius: f64) -> Result<Vec<Vec<Polyline>>> {
        Ok(levels.par_iter().map(|&level| self.flow_lines_at(level, entry)).collect())
    }
}

impl Contours<'_> {
    fn flow_lines_at(&self, level: f64, entry: Role) -> Vec<Polyline> {
        let mut crossings = Vec::new();
        for edge in self.component.door_edges(entry) {
            for cell in self.cells_along(edge, PADDING) {
                for (side, exit, piece) in self.pieces(cell, level).into_iter().flatten() {
                    let traced = self
                        .start(level, cell, (side, piece), edge)
                        .and_then(|at| self.follow(level, cell, exit, Segment::new(at, piece.b)));
                    if let Some((points, _)) =
                        traced.filter(|(_, exit)| self.component.role(*exit) != Some(entry))
                    {
                        crossings
                            .push(polyline::simplified(&points, tolerance::CONTOUR * self.step));
                    }
                }
            }
        }
        crossings
    }
}
