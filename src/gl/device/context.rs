//! A context, and the programs that it has compiled.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::rc::{Rc, Weak};

use glow::HasContext;

use super::draw_count::{DrawCount, dropped_draws};
use super::driver::{describe, unavailable};
use crate::Choice::LowerResolution;
use crate::gl::egl::{self, Session};
use crate::gl::lock::Turn;
use crate::{Error, Pipeline, Result, progress};

/// A pair of shaders, and the names that are defined for them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::gl) struct Shaders {
    pub(in crate::gl) vertex: &'static str,
    pub(in crate::gl) fragment: &'static str,
    pub(in crate::gl) definitions: &'static [&'static str],
}

/// A context that is current, while it is this thread's turn.
pub(super) struct Current<'a> {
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
    pub(super) session: Session,
    pub(super) pipeline: Pipeline,
    pub(super) draw_count: DrawCount,
    /// How many draws have been sent.
    pub(super) draws: Cell<usize>,
    /// The shader files that those were made of.
    files: RefCell<BTreeSet<String>>,
    programs: RefCell<HashMap<Shaders, glow::Program>>,
    /// The driver's renderer and version.
    pub(crate) name: String,
    /// The longest side that a texture may have.
    pub(in crate::gl) largest_side: usize,
}

/// A child of `fork` has its parent's driver but none of that driver's threads, and would wait for them for ever.
fn check_process() -> Result<()> {
    static FIRST_USER: std::sync::OnceLock<u32> = std::sync::OnceLock::new();
    if *FIRST_USER.get_or_init(std::process::id) == std::process::id() {
        return Ok(());
    }
    Err(Error::GlUnavailable(
        "OpenGL cannot be used in a forked process whose parent has used it; start the process afresh, as the \"spawn\" \
         method of Python's multiprocessing does"
            .into(),
    ))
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
        check_process()?;
        let _turn = Turn::take();
        let count = egl::device_count().map_err(unavailable)?;
        let mut opened = Session::open(pipeline.driver.unwrap_or(0), pipeline.api);
        for number in (1..count).filter(|_| pipeline.driver.is_none()) {
            opened = opened.or_else(|_| Session::open(number, pipeline.api));
        }
        let (session, gl) = opened.map_err(unavailable)?;
        // SAFETY: the session is current. A core context draws only with a vertex array bound.
        let largest_side = unsafe {
            gl.bind_vertex_array(Some(gl.create_vertex_array().map_err(unavailable)?));
            gl.get_parameter_i32(glow::MAX_TEXTURE_SIZE)
                .min(gl.get_parameter_i32(glow::MAX_RENDERBUFFER_SIZE)) as usize
        };
        let name = describe(&gl).join(", ");
        progress::driver(&name);
        Ok(Self {
            name,
            draw_count: DrawCount::new(&gl),
            draws: Cell::new(0),
            files: RefCell::default(),
            gl,
            session,
            pipeline: pipeline.clone(),
            programs: RefCell::default(),
            largest_side,
        })
    }

    /// Whether any draw so far has used a shader file.
    pub(crate) fn has_run(&self, file: &str) -> bool {
        self.files.borrow().contains(file)
    }

    pub(super) fn gl(&self) -> Current<'_> {
        let turn = Turn::take();
        self.session.make_current();
        Current { gl: &self.gl, _turn: turn }
    }

    pub(super) fn check(&self, doing: &str) -> Result<()> {
        match unsafe { self.gl().get_error() } {
            glow::NO_ERROR => Ok(()),
            glow::CONTEXT_LOST => Err(dropped_draws()),
            glow::OUT_OF_MEMORY => Err(unavailable(format!(
                "the driver ran out of memory {doing}; use {LowerResolution}"
            ))),
            code => Err(Error::Shader(format!(
                "OpenGL error {code:#x} {doing}; check that each uniform has its documented type"
            ))),
        }
    }

    pub(super) fn program(&self, shaders: Shaders) -> Result<glow::Program> {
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
                    self.pipeline.source(name, shaders.definitions, gl.version().is_embedded)?,
                    gl.create_shader(kind).map_err(unavailable)?,
                );
                gl.shader_source(shader, &source.text);
                gl.compile_shader(shader);
                if !gl.get_shader_compile_status(shader) {
                    return Err(Error::Shader(source.explain(&gl.get_shader_info_log(shader))));
                }
                self.files.borrow_mut().extend(source.files);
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
}

impl Context {
    /// Fails if a draw since the last call is known to have been lost.
    pub(super) fn check_draws(&self) -> Result<()> {
        let gl = self.gl();
        if self.draw_count.is_complete(&gl) && !self.session.was_reset() {
            Ok(())
        } else {
            Err(dropped_draws())
        }
    }

    /// The error for a pass that left its buffer cleared. It is an edited shader's fault only if
    /// the driver has counted the draw.
    pub(in crate::gl) fn wrote_nothing(&self, pass: &str) -> Error {
        if self.draw_count.can_count() && self.pipeline.is_edited() {
            Error::Unverified(format!("{pass} left its result unwritten: w must never be zero"))
        } else {
            dropped_draws()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Api;
    use crate::gl::testing::context;

    #[test]
    fn a_context_is_shared_only_for_the_same_pipeline() {
        let first = context();
        assert!(Rc::ptr_eq(&first, &context()));
        assert!(!Rc::ptr_eq(
            &first,
            &Context::open(&Pipeline::default().with_api(Api::Gles)).unwrap()
        ));
    }
}
