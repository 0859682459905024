//! A component as shaders see it: centred, scaled to a diagonal of 2, and in `f32`.
//!
//! A point `p` becomes `(p - centre) / unit`, where `unit` is half the diagonal. Every coordinate is then
//! in `-1..=1`, so one absolute tolerance serves all floors.

use super::device::{Context, Texel, Texture, Uniform, Uniforms};
use crate::Result;
use crate::geometry::{Point, Segment, tolerance};
use crate::map::Grid;
use crate::scene::Component;

/// Stands for infinity in a table.
pub(super) const UNREACHED: f32 = 1e30;

#[derive(Clone, Copy)]
pub(super) struct ScaledComponent<'a> {
    pub(super) context: &'a Context,
    pub(super) component: &'a Component,
    /// The pixels of the scene's maps.
    pub(super) grid: Grid,
    centre: Point,
    /// The length of one of the shaders' units.
    pub(super) unit: f64,
}

impl<'a> ScaledComponent<'a> {
    pub(super) fn new(context: &'a Context, component: &'a Component, grid: Grid) -> Self {
        let unit = component.bounds.diagonal() / 2.0;
        Self { context, component, grid, centre: component.bounds.centre(), unit }
    }

    /// How far a length from a shader may be off.
    pub(super) fn precision(self) -> f64 {
        tolerance::GL_PRECISION * self.component.bounds.diagonal()
    }

    pub(super) fn point(self, p: Point) -> [f32; 2] {
        let p = (p - self.centre) / self.unit;
        [p.x as f32, p.y as f32]
    }

    pub(super) fn segment(self, segment: Segment) -> Texel {
        bytemuck::cast([self.point(segment.a), self.point(segment.b)])
    }

    pub(super) fn length(self, length: f64) -> f32 {
        ((length / self.unit) as f32).clamp(-UNREACHED, UNREACHED)
    }

    pub(super) fn point_back(self, x: f32, y: f32) -> Point {
        self.centre + Point::new(x.into(), y.into()) * self.unit
    }

    pub(super) fn length_back(self, length: f32) -> f64 {
        f64::from(length) * self.unit
    }

    /// The table `u_edges`: the edge that leaves each corner.
    pub(super) fn edges(self) -> Result<Texture<'a>> {
        let edges = self.component.corner_ids().map(|it| self.segment(self.component.edge(it)));
        self.context.table(&Vec::from_iter(edges))
    }

    /// The uniforms of `frame.glsl` for a buffer with these pixels.
    pub(super) fn frame<'u>(self, grid: Grid) -> Uniforms<'u> {
        vec![
            ("u_origin", Uniform::Vec2(self.point(grid.origin))),
            ("u_step", Uniform::Float(self.length(grid.step))),
            ("u_size", Uniform::Vec2([grid.width as f32, grid.height as f32])),
        ]
    }

    /// The part of the scene's grid that the component covers, in tiles of at most `side` pixels.
    pub(super) fn tiles(self, side: usize) -> Vec<Grid> {
        let (columns, rows) = self.grid.cover(self.component.bounds);
        let tile = |column: usize, row: usize| Grid {
            origin: self.grid.centre(column, row),
            width: side.min(columns.end - column),
            height: side.min(rows.end - row),
            ..self.grid
        };
        rows.clone()
            .step_by(side)
            .flat_map(|row| columns.clone().step_by(side).map(move |column| tile(column, row)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::on_stage;
    use crate::testing::assert_near;

    #[test]
    fn the_diagonal_becomes_two_and_points_come_back() {
        on_stage(|scaled| {
            let [x, y] = scaled.point(Point::new(8.0, 4.0));
            assert_near(f64::from(x.hypot(y)), 1.0, 1e-6);
            assert_near(
                scaled.point_back(x, y).distance(Point::new(8.0, 4.0)),
                0.0,
                scaled.precision(),
            );
            assert_eq!(scaled.length(f64::INFINITY), UNREACHED);
        });
    }

    #[test]
    fn tiles_at_the_far_sides_are_cut_short() {
        on_stage(|scaled| {
            let tiles = scaled.tiles(6);
            let sizes = Vec::from_iter(tiles.iter().map(|it| (it.width, it.height)));
            assert_eq!(sizes, [(6, 6), (6, 6), (4, 6), (6, 2), (6, 2), (4, 2)]);
            assert_eq!(tiles[5].origin, Point::new(6.25, 3.25));
        });
    }
}
