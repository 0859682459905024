//! Buffers to draw into and read back.

use glow::HasContext;

use super::context::{Context, Current};
use super::draw::{Draw, Mode, Uniform};
use super::driver::unavailable;
use super::texture::{Texel, Texture};
use crate::Result;
use crate::gl::Sabotage;

/// A buffer of RGBA floats with a depth and a stencil.
pub(in crate::gl) struct Target<'a> {
    pub(in crate::gl) colour: Texture<'a>,
    id: glow::Framebuffer,
    depth: glow::Renderbuffer,
}

impl Context {
    /// A buffer to draw into. Its colour, depth and stencil start at zero.
    pub(in crate::gl) fn target(&self, width: usize, height: usize) -> Result<Target<'_>> {
        let gl = self.gl();
        let colour = self.texture(width, height)?;
        unsafe {
            let (id, depth) = (
                gl.create_framebuffer().map_err(unavailable)?,
                gl.create_renderbuffer().map_err(unavailable)?,
            );
            gl.bind_renderbuffer(glow::RENDERBUFFER, Some(depth));
            gl.renderbuffer_storage(
                glow::RENDERBUFFER,
                glow::DEPTH32F_STENCIL8,
                width as i32,
                height as i32,
            );
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(id));
            gl.framebuffer_texture_2d(
                glow::FRAMEBUFFER,
                glow::COLOR_ATTACHMENT0,
                glow::TEXTURE_2D,
                Some(colour.id),
                0,
            );
            gl.framebuffer_renderbuffer(
                glow::FRAMEBUFFER,
                glow::DEPTH_STENCIL_ATTACHMENT,
                glow::RENDERBUFFER,
                Some(depth),
            );
            let target = Target { colour, id, depth };
            self.check("making a buffer")?;
            if gl.check_framebuffer_status(glow::FRAMEBUFFER) != glow::FRAMEBUFFER_COMPLETE {
                return Err(unavailable("the driver cannot draw into floats".into()));
            }
            target
                .clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT | glow::STENCIL_BUFFER_BIT);
            Ok(target)
        }
    }
}

impl Target<'_> {
    fn bind(&self) -> Current<'_> {
        let gl = self.colour.context.gl();
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(self.id));
            gl.viewport(0, 0, self.colour.width as i32, self.colour.height as i32);
        }
        gl
    }

    fn clear(&self, buffers: u32) {
        let gl = self.bind();
        unsafe {
            gl.disable(glow::SCISSOR_TEST);
            gl.color_mask(true, true, true, true);
            gl.depth_mask(true);
            gl.clear_depth_f64(0.0);
            gl.clear(buffers);
        }
    }

    pub(in crate::gl) fn clear_stencil(&self) {
        self.clear(glow::STENCIL_BUFFER_BIT);
    }

    pub(in crate::gl) fn draw(&self, draw: &Draw<'_>) -> Result<()> {
        let context = self.colour.context;
        let (program, gl) = (context.program(draw.shaders)?, self.bind());
        let nearer =
            if context.suffers(Sabotage::NoDepthTest) { glow::NOTEQUAL } else { glow::LESS };
        let (has_colour, depth_test, writes_depth, stencil) = match draw.mode {
            Mode::Plain => (true, None, false, None),
            Mode::Depth => (false, Some(glow::ALWAYS), true, None),
            Mode::Mark(mark) => (false, None, false, Some((glow::ALWAYS, mark, glow::REPLACE))),
            Mode::OnFloor => (true, Some(glow::LESS), false, None),
            Mode::Nearest(mark) => {
                (true, Some(nearer), true, Some((glow::NOTEQUAL, mark, glow::KEEP)))
            }
        };
        unsafe {
            for (test, is_on) in [
                (glow::DEPTH_TEST, depth_test.is_some()),
                (glow::STENCIL_TEST, stencil.is_some()),
                (glow::SCISSOR_TEST, draw.within.is_some()),
            ] {
                if is_on { gl.enable(test) } else { gl.disable(test) }
            }
            gl.color_mask(has_colour, has_colour, has_colour, has_colour);
            gl.depth_func(depth_test.unwrap_or(glow::ALWAYS));
            gl.depth_mask(writes_depth);
            if let Some((test, mark, action)) = stencil {
                gl.stencil_func(test, mark.into(), 0xff);
                gl.stencil_op(glow::KEEP, glow::KEEP, action);
            }
            if let Some((columns, rows)) = &draw.within {
                gl.scissor(
                    columns.start as i32,
                    rows.start as i32,
                    columns.len() as i32,
                    rows.len() as i32,
                );
            }
            gl.use_program(Some(program));
            let mut unit = 0;
            for &(name, value) in &draw.uniforms {
                let place = gl.get_uniform_location(program, name);
                match value {
                    Uniform::Int(value) => gl.uniform_1_i32(place.as_ref(), value as i32),
                    Uniform::Float(value) => gl.uniform_1_f32(place.as_ref(), value),
                    Uniform::Vec2(value) => gl.uniform_2_f32_slice(place.as_ref(), &value),
                    Uniform::Vec3(value) => gl.uniform_3_f32_slice(place.as_ref(), &value),
                    Uniform::Vec4(value) => gl.uniform_4_f32_slice(place.as_ref(), &value),
                    Uniform::Texture(texture) => {
                        gl.active_texture(glow::TEXTURE0 + unit);
                        gl.bind_texture(glow::TEXTURE_2D, Some(texture.id));
                        gl.uniform_1_i32(place.as_ref(), unit as i32);
                        unit += 1;
                    }
                }
            }
            gl.draw_arrays(glow::TRIANGLES, 0, draw.vertices as i32);
        }
        context.check(&format!("drawing {} with {}", draw.shaders.vertex, draw.shaders.fragment))
    }

    /// The first `rows` rows of the colours, from the bottom.
    pub(in crate::gl) fn read(&self, rows: usize) -> Vec<Texel> {
        assert!(rows <= self.colour.height);
        let mut texels = vec![[0.0; 4]; self.colour.width * rows];
        let data = glow::PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut texels)));
        unsafe {
            self.bind().read_pixels(
                0,
                0,
                self.colour.width as i32,
                rows as i32,
                glow::RGBA,
                glow::FLOAT,
                data,
            )
        };
        texels
    }
}

impl Drop for Target<'_> {
    fn drop(&mut self) {
        let gl = self.colour.context.gl();
        unsafe {
            gl.delete_framebuffer(self.id);
            gl.delete_renderbuffer(self.depth);
        }
    }
}
