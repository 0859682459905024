//! Buffers to draw into and read back.

use glow::HasContext;

use super::context::{Context, Current};
use super::draw::{Draw, Mode, Uniform, Uniforms};
use super::driver::unavailable;
use super::texture::{TABLE_WIDTH, Texel, Texture};
use crate::Result;
use crate::pipeline::DriverFault;

/// One draw visits at most this many nodes or edges. The shortest watchdog is Panfrost's, which resets
/// the GPU after 0.5 s. At 50 operations a visit, a small GPU of 10 GFLOPS needs a sixth of that.
const MOST_WORK: usize = 1 << 24;

/// A list's entries run up the columns of strips this high, as `entry_at` in `common.glsl` has it.
const STRIP: usize = 4;

/// A buffer of RGBA floats with a depth and a stencil.
pub(in crate::gl) struct Target<'a> {
    pub(in crate::gl) colour: Texture<'a>,
    id: glow::Framebuffer,
    depth: glow::Renderbuffer,
    /// Whether its pixels stand for the entries of a list.
    is_list: bool,
}

impl Context {
    /// A buffer with a pixel for each entry of a list.
    pub(in crate::gl) fn list_target(&self, entries: usize) -> Result<Target<'_>> {
        let columns = entries.div_ceil(STRIP).max(1);
        let mut target =
            self.target(columns.min(TABLE_WIDTH), STRIP * columns.div_ceil(TABLE_WIDTH))?;
        target.is_list = true;
        Ok(target)
    }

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
            let target = Target { colour, id, depth, is_list: false };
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
            gl.clear_depth(0.0);
            gl.clear(buffers);
        }
    }

    pub(in crate::gl) fn clear_stencil(&self) {
        self.clear(glow::STENCIL_BUFFER_BIT);
    }

    /// Draws in blocks of pixels, each of which is a bounded amount of work.
    pub(in crate::gl) fn draw(&self, draw: &Draw<'_>) -> Result<()> {
        let context = self.colour.context;
        let (program, gl) = (context.program(draw.shaders)?, self.bind());
        set_mode(&gl, draw.mode);
        set_uniforms(&gl, program, &draw.uniforms);
        let (columns, rows) =
            draw.within.clone().unwrap_or((0..self.colour.width, 0..self.colour.height));
        let pixels = (MOST_WORK / draw.work.max(1)).max(STRIP * STRIP);
        let width = columns.len().clamp(1, pixels / STRIP);
        let height = pixels / width / STRIP * STRIP;
        for row in rows.clone().step_by(height) {
            for column in columns.clone().step_by(width) {
                let size = [width.min(columns.end - column), height.min(rows.end - row)];
                unsafe { gl.scissor(column as i32, row as i32, size[0] as i32, size[1] as i32) };
                context.send(&gl, draw);
                if size != [columns.len(), rows.len()] {
                    unsafe { gl.flush() };
                }
            }
        }
        context.check(&format!("drawing {} with {}", draw.shaders.vertex, draw.shaders.fragment))
    }

    /// The colours: row by row from the bottom, or in the order of the list's entries.
    pub(in crate::gl) fn read(&self) -> Result<Vec<Texel>> {
        let Texture { context, width, height, .. } = self.colour;
        let mut texels = vec![[0.0; 4]; width * height];
        let data = glow::PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut texels)));
        unsafe {
            self.bind().read_pixels(
                0,
                0,
                width as i32,
                height as i32,
                glow::RGBA,
                glow::FLOAT,
                data,
            )
        };
        context.check_draws()?;
        context.check("reading a buffer")?;
        let pixel = |entry: usize| {
            (entry / STRIP / width * STRIP + entry % STRIP) * width + entry / STRIP % width
        };
        Ok(if self.is_list {
            (0..texels.len()).map(|entry| texels[pixel(entry)]).collect()
        } else {
            texels
        })
    }

    /// Like [`read`](Self::read), after a pass that writes to `w` of every pixel something not zero.
    pub(in crate::gl) fn read_written(&self, pass: &str) -> Result<Vec<Texel>> {
        let texels = self.read()?;
        if texels.iter().any(|texel| texel[3] == 0.0) {
            return Err(self.colour.context.wrote_nothing(pass));
        }
        Ok(texels)
    }
}

impl Context {
    /// Sends one draw to the driver. This is where a [`DriverFault`] takes effect.
    fn send(&self, gl: &glow::Context, draw: &Draw<'_>) {
        let number = self.draws.replace(self.draws.get() + 1);
        self.draw_count.expect(gl, draw.vertices / 3);
        match (&self.pipeline.fault, draw.mode) {
            (Some(DriverFault::DropDraws(numbers)), _) if numbers.contains(&number) => return,
            (Some(DriverFault::NoDepthTest), Mode::Nearest(_)) => unsafe {
                gl.depth_func(glow::NOTEQUAL)
            },
            _ => {}
        }
        unsafe { gl.draw_arrays(glow::TRIANGLES, 0, draw.vertices as i32) };
    }
}

fn set_mode(gl: &glow::Context, mode: Mode) {
    let (has_colour, depth_test, writes_depth, stencil) = match mode {
        Mode::Plain => (true, None, false, None),
        Mode::Depth => (false, Some(glow::ALWAYS), true, None),
        Mode::Mark(mark) => (false, None, false, Some((glow::ALWAYS, mark, glow::REPLACE))),
        Mode::Nearest(mark) => {
            (true, Some(glow::LESS), true, Some((glow::NOTEQUAL, mark, glow::KEEP)))
        }
    };
    unsafe {
        for (test, is_on) in [
            (glow::DEPTH_TEST, depth_test.is_some()),
            (glow::STENCIL_TEST, stencil.is_some()),
            (glow::SCISSOR_TEST, true),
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
    }
}

fn set_uniforms(gl: &glow::Context, program: glow::Program, uniforms: &Uniforms<'_>) {
    let mut unit = 0;
    unsafe {
        gl.use_program(Some(program));
        for &(name, value) in uniforms {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::context;

    #[test]
    fn costly_work_is_drawn_in_blocks_that_cover_just_the_pixels_asked_for() {
        let context = context();
        let (target, table) = (context.target(16, 16).unwrap(), context.table(&[]).unwrap());
        let draw =
            Draw::screen("flow.frag", &[], vec![("u_map", Uniform::Texture(&table))], Mode::Plain);
        let before = context.draws.get();
        target.draw(&Draw { work: MOST_WORK, within: Some((2..10, 1..13)), ..draw }).unwrap();
        assert_eq!(context.draws.get() - before, 2 * 3);
        for (index, texel) in target.read().unwrap().into_iter().enumerate() {
            assert_eq!(
                texel[3] != 0.0,
                (2..10).contains(&(index % 16)) && (1..13).contains(&(index / 16))
            );
        }
    }
}
