//! The choice of engine.

use crate::Choice::{CpuEngine, GlEngine, HigherResolution};
use crate::geometry::{Rect, tolerance};
#[cfg(feature = "gl")]
use crate::gl;
use crate::map::{Grid, Mapper};
use crate::pipeline::{LabelReading, Pipeline};
use crate::reference::Reference;
use crate::scene::Component;
use crate::{Error, Result};

/// What computes the distances.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// The exact reference: a continuous Dijkstra in `f64`.
    #[default]
    Cpu,
    /// OpenGL, tuned: each fragment searches a hierarchy of generators.
    Gl,
    /// OpenGL, as in Appendix A and section 4.2: one cone at a time.
    GlPaper,
}

/// An engine that is ready for work.
pub(crate) struct Backend {
    engine: Engine,
    reading: LabelReading,
    #[cfg(feature = "gl")]
    context: Option<std::rc::Rc<gl::Context>>,
    /// The pixels of the scene's maps.
    pub(crate) grid: Grid,
}

impl Backend {
    #[cfg(feature = "gl")]
    pub(crate) fn open(
        engine: Engine,
        reading: LabelReading,
        pipeline: &Pipeline,
        grid: Grid,
    ) -> Result<Self> {
        let context = if engine == Engine::Cpu { None } else { Some(gl::Context::open(pipeline)?) };
        Ok(Self { engine, reading, context, grid })
    }

    #[cfg(not(feature = "gl"))]
    pub(crate) fn open(
        engine: Engine,
        reading: LabelReading,
        _: &Pipeline,
        grid: Grid,
    ) -> Result<Self> {
        let reason = "OpenGL is not available: flowlanes was built without its feature `gl`";
        (engine == Engine::Cpu)
            .then_some(Self { engine, reading, grid })
            .ok_or(Error::GlUnavailable(reason.into()))
    }

    /// The engine, set up for a component whose maps have that grid.
    #[cfg_attr(not(feature = "gl"), allow(unused_variables))]
    pub(crate) fn on<'a>(
        &'a self,
        component: &'a Component,
        grid: Grid,
    ) -> Result<Box<dyn Mapper + 'a>> {
        #[cfg(feature = "gl")]
        if let Some(context) = &self.context {
            return Ok(match self.engine {
                Engine::GlPaper => {
                    Box::new(gl::Paper::new(context, component, grid, self.reading)?)
                }
                _ => Box::new(gl::Tuned::new(context, component, grid)?),
            });
        }
        Ok(Box::new(Reference::new(component)))
    }

    /// A grid over another extent, with pixels of the same size as the scene's.
    pub(crate) fn grid_like(&self, extent: Rect) -> Grid {
        Grid::with_step(extent, self.grid.step)
    }

    /// How far the lanes of this engine may be off, in a scene with that diagonal. Fails if that
    /// is too far for lanes of that radius.
    pub(crate) fn lane_tolerance(&self, radius: f64, diagonal: f64) -> Result<f64> {
        let (pixel, rounding) = (self.grid.step, tolerance::GL_LANE_ROUNDING * diagonal);
        match (self.engine, (1.0 - tolerance::CLEARANCE) * radius + rounding) {
            (Engine::Cpu, _) => Ok(0.0),
            (Engine::Gl, off_by) if off_by <= tolerance::GL_LANE * radius => Ok(off_by),
            (Engine::Gl, _) => Err(Error::Unsupported(format!(
                "in 32-bit floats, lanes in this scene are off by {rounding:.1e}, which is too much for a radius of {radius}; use {CpuEngine}"
            ))),
            (Engine::GlPaper, _) if pixel < radius => Ok(pixel),
            (Engine::GlPaper, _) => Err(Error::Unsupported(format!(
                "a pixel is {pixel:.4} wide, which is too coarse for a radius of {radius}; use {HigherResolution}, at least {}, or {GlEngine}",
                (2.0 * self.grid.width.max(self.grid.height) as f64 * pixel / radius).ceil()
            ))),
        }
    }
}
