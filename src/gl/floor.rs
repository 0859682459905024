//! Drives `floor.vert`: draws the component's pixels, or a buffer in which only they can be drawn.

use super::device::{Draw, Mode, Target, Texel, Texture, Uniform, Uniforms};
use super::scaled::ScaledComponent;
use crate::Result;
use crate::geometry::Segment;
use crate::map::Grid;
use crate::scene::{CornerId, HalfEdge};

pub(super) struct FloorMesh<'a> {
    scaled: ScaledComponent<'a>,
    triangles: Texture<'a>,
}

impl<'a> FloorMesh<'a> {
    pub(super) fn new(scaled: ScaledComponent<'a>) -> Result<Self> {
        Self::with_labels(scaled, |_| f64::INFINITY)
    }

    pub(super) fn with_labels(
        scaled: ScaledComponent<'a>,
        label: impl Fn(CornerId) -> f64,
    ) -> Result<Self> {
        let mesh = &scaled.component.mesh;
        let vertices = mesh.half_edges().map(|edge| mesh.origin(edge)).map(|corner| -> Texel {
            let [x, y] = scaled.point(mesh.points[corner]);
            [x, y, scaled.length(label(corner)), 0.0]
        });
        Ok(Self { scaled, triangles: scaled.context.table(&vertices.collect::<Vec<_>>())? })
    }

    /// Runs a fragment shader on the component's pixels. `uniforms` include those of `frame.glsl`.
    pub(super) fn shaded<'u>(
        &'u self,
        fragment: &'static str,
        definitions: &'static [&'static str],
        mut uniforms: Uniforms<'u>,
    ) -> Draw<'u> {
        uniforms.push(("u_triangles", Uniform::Texture(&self.triangles)));
        let vertices = self.scaled.component.mesh.half_edges().len();
        let mut draw = Draw::shapes(["floor.vert", fragment], vertices, uniforms, Mode::Plain);
        draw.shaders.definitions = definitions;
        draw
    }

    /// Whether some pixel of a grid is certainly the component's, whatever the rasteriser's rounding.
    pub(super) fn surely_covers(&self, grid: Grid) -> bool {
        let mesh = &self.scaled.component.mesh;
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
        let target = self.scaled.context.target(grid.width, grid.height)?;
        let shaded = self.shaded("blank.frag", &[], self.scaled.frame(grid));
        target.draw(&Draw { mode: Mode::Depth, ..shaded })?;
        Ok(target)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use crate::gl::testing::on_stage;

    #[test]
    fn a_grid_is_surely_covered_only_if_a_centre_is_well_inside() {
        on_stage(|scaled| {
            let floor = FloorMesh::new(scaled).unwrap();
            let in_block =
                Grid { origin: Point::new(3.25, 1.25), width: 4, height: 2, ..scaled.grid };
            assert!(floor.surely_covers(scaled.grid) && !floor.surely_covers(in_block));
        });
    }
}
