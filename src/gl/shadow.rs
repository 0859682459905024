//! Drives `shadow.vert` and `shadow.frag`: the visibility buffer of one generator.

use std::ops::Range;

use super::device::{Draw, Mode, Target, Texture, Uniform, Uniforms};
use crate::Result;

/// How many vertices the shadow of one edge has.
const VERTICES: usize = 15;

/// The stencil as a visibility buffer. Each generator's shadows get a mark of their own, so it is
/// cleared only when the marks run out.
#[derive(Default)]
pub(super) struct Shadows {
    mark: u8,
}

impl Shadows {
    /// Marks the shadows of the generator that `uniforms` describe, and returns their mark.
    pub(super) fn cast<'u>(
        &mut self,
        target: &Target<'_>,
        (edges, count): (&'u Texture<'u>, usize),
        mut uniforms: Uniforms<'u>,
        within: (Range<usize>, Range<usize>),
    ) -> Result<u8> {
        if self.mark == u8::MAX {
            target.clear_stencil();
            self.mark = 0;
        }
        self.mark += 1;
        uniforms.push(("u_edges", Uniform::Texture(edges)));
        target.draw(&Draw {
            within: Some(within),
            // Most edges shade few pixels, or none.
            work: count.div_ceil(4),
            ..Draw::shapes(
                ["shadow.vert", "shadow.frag"],
                VERTICES * count,
                uniforms,
                Mode::Mark(self.mark),
            )
        })?;
        Ok(self.mark)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use crate::geometry::Segment;
    use crate::gl::cone::describe;
    use crate::gl::testing::on_stage;

    #[test]
    fn marks_start_again_after_the_last_and_none_is_zero() {
        on_stage(|scaled| {
            let (target, edges) = (scaled.context.target(16, 8).unwrap(), scaled.edges().unwrap());
            let (mut shadows, apex) = (Shadows { mark: u8::MAX - 1 }, Point::new(1.0, 1.0));
            let uniforms = [
                describe(scaled, Segment::new(apex, apex), [0.0, 1.0], 0.0),
                scaled.frame(scaled.grid),
            ]
            .concat();
            let marks = [(); 3].map(|()| {
                shadows.cast(&target, (&edges, 8), uniforms.clone(), (0..16, 0..8)).unwrap()
            });
            assert_eq!(marks, [u8::MAX, 1, 2]);
        });
    }
}
