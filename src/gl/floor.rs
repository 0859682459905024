//! Drives `floor.vert`: a buffer in which only the component's pixels can be drawn.

use super::device::{Draw, Mode, Target, Texel, Texture, Uniform};
use super::stage::Stage;
use crate::Result;
use crate::geometry::Segment;
use crate::map::Grid;
use crate::scene::HalfEdge;

pub(super) struct Floor<'a> {
    stage: Stage<'a>,
    triangles: Texture<'a>,
}

impl<'a> Floor<'a> {
    pub(super) fn new(stage: Stage<'a>) -> Result<Self> {
        let mesh = &stage.component.mesh;
        let vertices: Vec<Texel> =
            mesh.half_edges().map(|edge| stage.segment(mesh.segment(edge))).collect();
        Ok(Self { stage, triangles: stage.context.table(&vertices)? })
    }

    /// Whether some pixel of a grid is certainly the component's, whatever the rasteriser's rounding.
    pub(super) fn surely_covers(&self, grid: Grid) -> bool {
        let mesh = &self.stage.component.mesh;
        (0..mesh.triangle_count()).any(|triangle| {
            let [a, b, c] = mesh.triangle(triangle);
            grid.index_at((a + b + c) / 3.0).is_some_and(|index| {
                let centre = grid.centre(index % grid.width, index / grid.width);
                let depth = |side: Segment| side.vector().unit().cross(centre - side.a);
                HalfEdge::of_triangle(triangle)
                    .into_iter()
                    .all(|side| depth(mesh.segment(side)) > grid.step / 4.0)
            })
        })
    }

    /// An empty buffer with these pixels.
    pub(super) fn target(&self, grid: Grid) -> Result<Target<'a>> {
        let target = self.stage.context.target(grid.width, grid.height)?;
        let mut uniforms = self.stage.frame(grid);
        uniforms.push(("u_triangles", Uniform::Texture(&self.triangles)));
        target.draw(&Draw::shapes(
            ["floor.vert", "blank.frag"],
            self.stage.component.mesh.half_edges().len(),
            uniforms,
            Mode::Depth,
        ))?;
        Ok(target)
    }
}
