//! Drives `floor.vert`: a buffer in which only the component's pixels can be drawn.

use super::device::{Draw, Mode, Target, Texel, Texture, Uniform};
use super::stage::Stage;
use crate::Result;
use crate::map::Grid;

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

    /// An empty buffer with these pixels.
    pub(super) fn target(&self, grid: Grid) -> Result<Target<'a>> {
        let target = self.stage.context.target(grid.width, grid.height)?;
        let mut uniforms = self.stage.frame(grid);
        uniforms.push(("u_triangles", Uniform::Texture(&self.triangles)));
        target.draw(&Draw::shapes(
            "floor.vert",
            self.stage.component.mesh.half_edges().len(),
            uniforms,
            Mode::Depth,
        ))?;
        Ok(target)
    }
}
