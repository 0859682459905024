//! Textures of floats.

use glow::HasContext;

use super::context::Context;
use super::driver::unavailable;
use crate::Choice::CpuEngine;
use crate::{Error, Result};

/// One entry of a table, or one pixel of a buffer.
pub(in crate::gl) type Texel = [f32; 4];

/// The width of a table, as `common.glsl` has it. Every OpenGL 3.3 driver allows this much.
pub(in crate::gl) const TABLE_WIDTH: usize = 1024;

/// Rows of texels on the driver's side.
pub(in crate::gl) struct Texture<'a> {
    pub(super) context: &'a Context,
    pub(super) id: glow::Texture,
    pub(super) width: usize,
    pub(super) height: usize,
}

impl Context {
    pub(super) fn texture(&self, width: usize, height: usize) -> Result<Texture<'_>> {
        if width.max(height) > self.largest_side {
            return Err(Error::Unsupported(format!(
                "this needs a texture of {width} x {height}, and the driver allows {} on a side; use {CpuEngine}",
                self.largest_side
            )));
        }
        let gl = self.gl();
        unsafe {
            let texture = Texture {
                context: self,
                id: gl.create_texture().map_err(unavailable)?,
                width,
                height,
            };
            gl.bind_texture(glow::TEXTURE_2D, Some(texture.id));
            let (format, nothing) = (glow::RGBA32F as i32, glow::PixelUnpackData::Slice(None));
            gl.tex_image_2d(
                glow::TEXTURE_2D,
                0,
                format,
                width as i32,
                height as i32,
                0,
                glow::RGBA,
                glow::FLOAT,
                nothing,
            );
            for filter in [glow::TEXTURE_MIN_FILTER, glow::TEXTURE_MAG_FILTER] {
                gl.tex_parameter_i32(glow::TEXTURE_2D, filter, glow::NEAREST as i32);
            }
            self.check("making a texture").map(|()| texture)
        }
    }

    /// A texture that shaders read as a list, with `fetch`.
    pub(in crate::gl) fn table(&self, entries: &[Texel]) -> Result<Texture<'_>> {
        // Mesa compiles a shader again if the size of a texture is or is not a power of two.
        let rows = entries.len().div_ceil(TABLE_WIDTH).max(1);
        let table = self.texture(TABLE_WIDTH, rows.next_power_of_two())?;
        // The last row is filled, so that no shader can read what was never written.
        let whole = entries.len() / TABLE_WIDTH * TABLE_WIDTH;
        let mut last_row = entries[whole..].to_vec();
        last_row.resize(TABLE_WIDTH * rows - whole, [0.0; 4]);
        table.write(&entries[..whole]);
        table.write_from(whole / TABLE_WIDTH, &last_row);
        Ok(table)
    }
}

impl Texture<'_> {
    /// Replaces the first entries.
    pub(in crate::gl) fn write(&self, entries: &[Texel]) {
        self.write_from(0, entries);
    }

    fn write_from(&self, row: usize, entries: &[Texel]) {
        assert!(entries.len() <= self.width * (self.height - row));
        let (gl, rows) = (self.context.gl(), entries.len() / self.width);
        let (whole, rest) = entries.split_at(rows * self.width);
        for (first, width, height, texels) in
            [(row, self.width, rows, whole), (row + rows, rest.len(), 1, rest)]
        {
            if !texels.is_empty() {
                let data = glow::PixelUnpackData::Slice(Some(bytemuck::cast_slice(texels)));
                unsafe {
                    gl.bind_texture(glow::TEXTURE_2D, Some(self.id));
                    gl.tex_sub_image_2d(
                        glow::TEXTURE_2D,
                        0,
                        0,
                        first as i32,
                        width as i32,
                        height as i32,
                        glow::RGBA,
                        glow::FLOAT,
                        data,
                    );
                }
            }
        }
    }
}

impl Drop for Texture<'_> {
    fn drop(&mut self) {
        unsafe { self.context.gl().delete_texture(self.id) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::context;

    #[test]
    fn a_texture_beyond_the_drivers_limit_is_refused() {
        let context = context();
        assert!(matches!(context.texture(context.largest_side + 1, 1), Err(Error::Unsupported(_))));
    }

    #[test]
    fn a_table_has_a_power_of_two_of_rows() {
        let context = context();
        let rows = |entries| context.table(&vec![[0.0; 4]; entries]).unwrap().height;
        assert_eq!([0, TABLE_WIDTH, TABLE_WIDTH + 1, 2 * TABLE_WIDTH + 1].map(rows), [1, 1, 2, 4]);
    }
}
