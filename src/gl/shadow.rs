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
