//! Drives `cone.frag`: the buffer of Appendix A, drawn one generator at a time.

use super::critical_points;
use super::device::{Draw, Mode, Target, Texture, Uniform, Uniforms};
use super::floor::FloorMesh;
use super::flow::{self, Decoding};
use super::generator::Generator;
use super::scaled::ScaledComponent;
use super::shadow::Shadows;
use crate::Result;
use crate::geometry::{Bvh, Point, Rect, Segment, tolerance};
use crate::map::{Grid, Raster};
use crate::scene::{Component, CornerId};

/// The uniforms of `generator.glsl`.
pub(super) fn describe<'u>(
    scaled: ScaledComponent<'_>,
    shape: Segment,
    stretch: [f64; 2],
    label: f64,
) -> Uniforms<'u> {
    vec![
        ("u_generator", Uniform::Vec4(scaled.segment(shape))),
        ("u_stretch", Uniform::Vec2(stretch.map(|t| t as f32))),
        ("u_label", Uniform::Float(scaled.length(label))),
    ]
}

/// The box round the sector `{p : (p - c) · w ≤ 0}` of a corner `c`, where `w` is the direction of each
/// wall that leaves it. At any other `p` that wall is nearer than the corner.
fn beyond_walls(component: &Component, corner: CornerId) -> Rect {
    let previous = component.corners[corner].previous;
    let walls =
        [(corner, 1.0), (previous, -1.0)].into_iter().filter(|it| component.role(it.0).is_none());
    let walls =
        Vec::from_iter(walls.map(|(edge, sign)| component.edge(edge).vector().unit() * sign));
    // A sector reaches farthest along its sides, or along an axis.
    let sides = walls.iter().flat_map(|wall| [wall.left(), wall.right()]);
    let axes = [Point::new(1.0, 0.0), Point::new(0.0, 1.0)].into_iter().flat_map(|it| [it, -it]);
    let is_beyond = |it: &Point| walls.iter().all(|wall| wall.dot(*it) <= tolerance::GL_PRECISION);
    let (apex, reach) = (component.edge(corner).a, component.bounds.diagonal());
    Rect::around(sides.chain(axes).filter(is_beyond).map(|it| apex + it * reach).chain([apex]))
}

/// The buffer: for each pixel its parent, its distance and its flag.
pub(super) struct Cones<'a> {
    scaled: ScaledComponent<'a>,
    /// The component's pixels. A component between the centres of pixels has none.
    buffer: Option<(Grid, Target<'a>)>,
    shadows: Shadows,
    index: Bvh,
}

impl<'a> Cones<'a> {
    pub(super) fn new(scaled: ScaledComponent<'a>) -> Result<Self> {
        let component = scaled.component;
        let buffer = scaled
            .tiles(usize::MAX)
            .pop()
            .map(|grid| FloorMesh::new(scaled)?.target(grid).map(|target| (grid, target)));
        let index = component.edge_index();
        Ok(Self { scaled, buffer: buffer.transpose()?, shadows: Shadows::default(), index })
    }

    /// Draws the clipped cone of a generator's start. If the walls that leave it have cones with a label that is
    /// no higher, it can be lowest only beyond them, and is drawn only there.
    pub(super) fn draw_point(
        &mut self,
        generator: &Generator,
        label: f64,
        has_walls_as_low: bool,
        edges: &Texture<'_>,
    ) -> Result<()> {
        let (component, apex) =
            (self.scaled.component, Segment::new(generator.shape.a, generator.shape.a));
        let neighbours = generator.corner.map_or(apex, |corner| {
            Segment::new(
                component.edge(component.corners[corner].previous).a,
                component.edge(corner).b,
            )
        });
        let mut uniforms = describe(self.scaled, apex, [0.0, 1.0], label);
        uniforms.push(("u_neighbours", Uniform::Vec4(self.scaled.segment(neighbours))));
        let corner = generator.corner.filter(|_| has_walls_as_low);
        let extent = corner.map_or(component.bounds, |it| beyond_walls(component, it));
        self.draw(uniforms, extent.grown(self.scaled.grid.step), edges)
    }

    /// Draws an elongated cone for each stretch of a generator's edge between critical points.
    pub(super) fn draw_edge(
        &mut self,
        generator: &Generator,
        label: f64,
        edges: &Texture<'_>,
    ) -> Result<()> {
        let (component, shape) = (self.scaled.component, generator.shape);
        let critical = generator
            .corner
            .into_iter()
            .flat_map(|edge| critical_points(component, &self.index, edge));
        let cuts: Vec<f64> =
            [0.0].into_iter().chain(critical.map(|(t, _)| t)).chain([1.0]).collect();
        let reach = shape.vector().unit().left() * component.bounds.diagonal();
        for pair in cuts.windows(2) {
            let (a, b) = (shape.at(pair[0]), shape.at(pair[1]));
            let strip = Rect::around([a, b, a + reach, b + reach]).grown(self.scaled.grid.step);
            self.draw(describe(self.scaled, shape, [pair[0], pair[1]], label), strip, edges)?;
        }
        Ok(())
    }

    fn draw<'u>(
        &mut self,
        mut uniforms: Uniforms<'u>,
        extent: Rect,
        edges: &'u Texture<'u>,
    ) -> Result<()> {
        let Some((grid, target)) = &self.buffer else { return Ok(()) };
        uniforms.extend(self.scaled.frame(*grid));
        let mark = self.shadows.cast(
            target,
            (edges, self.scaled.component.corners.len()),
            uniforms.clone(),
            grid.cover(extent),
        )?;
        target.draw(&Draw {
            within: Some(grid.cover(extent)),
            ..Draw::screen("cone.frag", &[], uniforms, Mode::Nearest(mark))
        })
    }

    /// The uniforms with which `lookup.frag` reads the buffer, if it has any pixels.
    pub(super) fn bindings(&self) -> Option<Uniforms<'_>> {
        let (grid, target) = self.buffer.as_ref()?;
        Some([self.scaled.frame(*grid), vec![("u_map", Uniform::Texture(&target.colour))]].concat())
    }

    /// Copies what has been drawn so far into the raster.
    pub(super) fn copy_out(&self, decoding: &Decoding, raster: &mut Raster) -> Result<()> {
        let Some((grid, target)) = &self.buffer else { return Ok(()) };
        flow::copy_out(self.scaled, target, &target.read()?, *grid, decoding, raster)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::generator;
    use crate::gl::testing::{ERROR, corner_at, floor, on_stage};
    use crate::testing::assert_near;

    #[test]
    fn a_blocks_corner_is_lowest_only_in_its_quadrant() {
        let floor = floor();
        let Rect { min, max } = beyond_walls(&floor, corner_at(&floor, 5.0, 2.0));
        assert!(min == Point::new(5.0, 2.0) && max.x > 8.0 && max.y > 4.0);
    }

    #[test]
    fn a_cone_gives_distances_outside_its_shadows_and_the_lower_of_two_stays() {
        on_stage(|scaled| {
            let (mut cones, mut raster) = (Cones::new(scaled).unwrap(), Raster::new(scaled.grid));
            let apex = Point::new(4.0, 0.5);
            let generator = generator::of_paths(scaled.component, &[apex]).0.pop().unwrap();
            for label in [2.0, 1.0, 3.0] {
                cones.draw_point(&generator, label, false, &scaled.edges().unwrap()).unwrap();
            }
            cones.copy_out(&Decoding::paths(), &mut raster).unwrap();
            let at = |x, y| raster.distance[scaled.grid.index_at(Point::new(x, y)).unwrap()];
            assert_near(at(7.25, 1.25), 1.0 + 3.25_f64.hypot(0.75), ERROR);
            assert_eq!([at(4.25, 3.25), at(7.25, 2.75)], [-1.0; 2]);
        });
    }
}
