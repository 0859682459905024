//! What a draw call is given.

use super::context::Shaders;
use super::texture::{Texel, Texture};

/// The value of a uniform.
#[derive(Clone, Copy)]
pub(in crate::gl) enum Uniform<'a> {
    Int(usize),
    Float(f32),
    Vec2([f32; 2]),
    Vec3([f32; 3]),
    Vec4(Texel),
    Texture(&'a Texture<'a>),
}

pub(in crate::gl) type Uniforms<'a> = Vec<(&'static str, Uniform<'a>)>;

/// What a draw tests, and what it writes.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::gl) enum Mode {
    /// Writes colour everywhere.
    Plain,
    /// Writes only depth.
    Depth,
    /// Writes only this mark into the stencil.
    Mark(u8),
    /// Writes colour and depth where the stencil is not this mark and the depth is greater.
    Nearest(u8),
}

/// One draw call.
pub(in crate::gl) struct Draw<'a> {
    pub(in crate::gl) shaders: Shaders,
    pub(in crate::gl) uniforms: Uniforms<'a>,
    pub(in crate::gl) vertices: usize,
    pub(in crate::gl) mode: Mode,
    /// The most that one pixel may cost, in nodes or edges that are visited for it.
    pub(in crate::gl) work: usize,
    /// The columns and the rows that may change. With none, all.
    pub(in crate::gl) within: Option<(std::ops::Range<usize>, std::ops::Range<usize>)>,
}

impl<'a> Draw<'a> {
    /// Runs a fragment shader once for each pixel.
    pub(in crate::gl) fn screen(
        fragment: &'static str,
        definitions: &'static [&'static str],
        uniforms: Uniforms<'a>,
        mode: Mode,
    ) -> Self {
        Self {
            shaders: Shaders { vertex: "screen.vert", fragment, definitions },
            uniforms,
            vertices: 3,
            mode,
            work: 1,
            within: None,
        }
    }

    /// Draws triangles that have no colour.
    pub(in crate::gl) fn shapes(
        [vertex, fragment]: [&'static str; 2],
        vertices: usize,
        uniforms: Uniforms<'a>,
        mode: Mode,
    ) -> Self {
        Self {
            shaders: Shaders { vertex, fragment, definitions: &[] },
            uniforms,
            vertices,
            mode,
            work: 1,
            within: None,
        }
    }
}
