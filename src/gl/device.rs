//! The few OpenGL objects and calls that the passes need, behind a safe interface.
//!
//! Every call goes through [`Context::gl`], which makes the context current. Every object borrows
//! its context, and every slice is checked against the size that the call reads or writes. That is
//! the ground for each `unsafe` block here.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::{Rc, Weak};

use glow::HasContext;

use super::egl::{self, Session};
use super::lock::Turn;
use super::{Pipeline, Sabotage};
use crate::{Error, Result};

/// One entry of a table, or one pixel of a buffer.
pub(super) type Texel = [f32; 4];

/// The width of a table, as `common.glsl` has it. Every OpenGL 3.3 driver allows this much.
pub(super) const TABLE_WIDTH: usize = 1024;

/// An OpenGL driver on this machine.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Driver {
    /// The number that chooses it.
    pub number: usize,
    /// What it calls itself, if it starts.
    pub renderer: Option<String>,
    /// Its OpenGL version, if it starts.
    pub version: Option<String>,
    /// Why it does not start, and the cure.
    pub problem: Option<String>,
}

/// Lists the OpenGL drivers, hardware first.
///
/// # Errors
///
/// [`Error::GlUnavailable`], with the cure, if there is none.
pub fn drivers() -> Result<Vec<Driver>> {
    let _turn = Turn::take();
    let describe = |number| match Session::open(number) {
        Ok((_session, gl)) => {
            // SAFETY: the session is current and outlives the calls.
            let [renderer, version] = [glow::RENDERER, glow::VERSION]
                .map(|name| Some(unsafe { gl.get_parameter_string(name) }));
            Driver { number, renderer, version, problem: None }
        }
        Err(problem) => Driver { number, renderer: None, version: None, problem: Some(problem) },
    };
    Ok((0..egl::device_count().map_err(unavailable)?).map(describe).collect())
}

fn unavailable(reason: String) -> Error {
    Error::GlUnavailable(format!(
        "OpenGL is not available: {reason}. --engine cpu works without it"
    ))
}

/// A pair of shaders, and the names that are defined for them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shaders {
    pub(super) vertex: &'static str,
    pub(super) fragment: &'static str,
    pub(super) definitions: &'static [&'static str],
}

/// The value of a uniform.
#[derive(Clone, Copy)]
pub(super) enum Uniform<'a> {
    Int(usize),
    Float(f32),
    Vec2([f32; 2]),
    Vec3([f32; 3]),
    Vec4(Texel),
    Texture(&'a Texture<'a>),
}

pub(super) type Uniforms<'a> = Vec<(&'static str, Uniform<'a>)>;

/// What a draw tests, and what it writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Writes colour everywhere.
    Plain,
    /// Writes only depth.
    Depth,
    /// Writes only this mark into the stencil.
    Mark(u8),
    /// Writes colour where the depth is greater, and leaves the depth.
    OnFloor,
    /// Writes colour and depth where the stencil is not this mark and the depth is greater.
    Nearest(u8),
}

/// A context that is current, while it is this thread's turn.
struct Current<'a> {
    gl: &'a glow::Context,
    _turn: Turn,
}

impl std::ops::Deref for Current<'_> {
    type Target = glow::Context;

    fn deref(&self) -> &glow::Context {
        self.gl
    }
}

/// An OpenGL context with its compiled programs.
pub(crate) struct Context {
    gl: glow::Context,
    session: Session,
    pipeline: Pipeline,
    programs: RefCell<HashMap<Shaders, glow::Program>>,
    /// The longest side that a texture may have.
    pub(super) largest_side: usize,
}

impl Context {
    /// A context for the pipeline. If this thread still holds the last one that it opened for the
    /// same pipeline, that is shared, and nothing is compiled again.
    pub(crate) fn open(pipeline: &Pipeline) -> Result<Rc<Self>> {
        thread_local!(static LAST: RefCell<Weak<Context>> = const { RefCell::new(Weak::new()) });
        if let Some(context) =
            LAST.with_borrow(Weak::upgrade).filter(|context| context.pipeline == *pipeline)
        {
            return Ok(context);
        }
        let context = Rc::new(Self::new(pipeline)?);
        LAST.set(Rc::downgrade(&context));
        Ok(context)
    }

    fn new(pipeline: &Pipeline) -> Result<Self> {
        let _turn = Turn::take();
        let count = egl::device_count().map_err(unavailable)?;
        let mut opened = Session::open(pipeline.driver.unwrap_or(0));
        for number in (1..count).filter(|_| pipeline.driver.is_none()) {
            opened = opened.or_else(|_| Session::open(number));
        }
        let (session, gl) = opened.map_err(unavailable)?;
        // SAFETY: the session is current. A core context draws only with a vertex array bound.
        let largest_side = unsafe {
            gl.bind_vertex_array(Some(gl.create_vertex_array().map_err(unavailable)?));
            gl.get_parameter_i32(glow::MAX_TEXTURE_SIZE)
                .min(gl.get_parameter_i32(glow::MAX_RENDERBUFFER_SIZE)) as usize
        };
        Ok(Self {
            gl,
            session,
            pipeline: pipeline.clone(),
            programs: RefCell::default(),
            largest_side,
        })
    }

    pub(super) fn suffers(&self, fault: Sabotage) -> bool {
        self.pipeline.sabotage == Some(fault)
    }

    fn gl(&self) -> Current<'_> {
        let turn = Turn::take();
        self.session.make_current();
        Current { gl: &self.gl, _turn: turn }
    }

    fn check(&self, doing: &str) -> Result<()> {
        match unsafe { self.gl().get_error() } {
            glow::NO_ERROR => Ok(()),
            glow::OUT_OF_MEMORY => Err(unavailable(format!(
                "the driver ran out of memory {doing}; lower --resolution"
            ))),
            code => Err(Error::Shader(format!(
                "OpenGL error {code:#x} {doing}; check that each uniform has its documented type"
            ))),
        }
    }

    fn program(&self, shaders: Shaders) -> Result<glow::Program> {
        if let Some(&program) = self.programs.borrow().get(&shaders) {
            return Ok(program);
        }
        let gl = self.gl();
        unsafe {
            let program = gl.create_program().map_err(unavailable)?;
            for (kind, name) in
                [(glow::VERTEX_SHADER, shaders.vertex), (glow::FRAGMENT_SHADER, shaders.fragment)]
            {
                let (source, shader) = (
                    self.pipeline.source(name, shaders.definitions)?,
                    gl.create_shader(kind).map_err(unavailable)?,
                );
                gl.shader_source(shader, &source.text);
                gl.compile_shader(shader);
                if !gl.get_shader_compile_status(shader) {
                    return Err(Error::Shader(source.explain(&gl.get_shader_info_log(shader))));
                }
                gl.attach_shader(program, shader);
                gl.delete_shader(shader);
            }
            gl.link_program(program);
            if !gl.get_program_link_status(program) {
                return Err(Error::Shader(format!(
                    "{} with {}: {}",
                    shaders.vertex,
                    shaders.fragment,
                    gl.get_program_info_log(program)
                )));
            }
            self.programs.borrow_mut().insert(shaders, program);
            Ok(program)
        }
    }

    fn texture(&self, width: usize, height: usize) -> Result<Texture<'_>> {
        if width.max(height) > self.largest_side {
            return Err(Error::Unsupported(format!(
                "this needs a texture of {width} x {height}, and the driver allows {} on a side; use --engine cpu",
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
    pub(super) fn table(&self, entries: &[Texel]) -> Result<Texture<'_>> {
        let table = self.texture(TABLE_WIDTH, entries.len().div_ceil(TABLE_WIDTH).max(1))?;
        table.write(entries);
        Ok(table)
    }

    /// A buffer to draw into. Its colour, depth and stencil start at zero.
    pub(super) fn target(&self, width: usize, height: usize) -> Result<Target<'_>> {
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

/// Rows of texels on the driver's side.
pub(super) struct Texture<'a> {
    context: &'a Context,
    id: glow::Texture,
    width: usize,
    height: usize,
}

impl Texture<'_> {
    /// Replaces the first entries.
    pub(super) fn write(&self, entries: &[Texel]) {
        assert!(entries.len() <= self.width * self.height);
        let (gl, rows) = (self.context.gl(), entries.len() / self.width);
        let (whole, rest) = entries.split_at(rows * self.width);
        for (first, width, height, texels) in
            [(0, self.width, rows, whole), (rows, rest.len(), 1, rest)]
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

/// A buffer of RGBA floats with a depth and a stencil.
pub(super) struct Target<'a> {
    pub(super) colour: Texture<'a>,
    id: glow::Framebuffer,
    depth: glow::Renderbuffer,
}

/// One draw call.
pub(super) struct Draw<'a> {
    pub(super) shaders: Shaders,
    pub(super) uniforms: Uniforms<'a>,
    pub(super) vertices: usize,
    pub(super) mode: Mode,
    /// The columns and the rows that may change. With none, all.
    pub(super) within: Option<(std::ops::Range<usize>, std::ops::Range<usize>)>,
}

impl<'a> Draw<'a> {
    /// Runs a fragment shader once for each pixel.
    pub(super) fn screen(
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
            within: None,
        }
    }

    /// Draws triangles that have no colour.
    pub(super) fn shapes(
        vertex: &'static str,
        vertices: usize,
        uniforms: Uniforms<'a>,
        mode: Mode,
    ) -> Self {
        Self {
            shaders: Shaders { vertex, fragment: "blank.frag", definitions: &[] },
            uniforms,
            vertices,
            mode,
            within: None,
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

    pub(super) fn clear_stencil(&self) {
        self.clear(glow::STENCIL_BUFFER_BIT);
    }

    pub(super) fn draw(&self, draw: &Draw<'_>) -> Result<()> {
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
    pub(super) fn read(&self, rows: usize) -> Vec<Texel> {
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
