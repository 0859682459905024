//! The choice of engine.

use crate::Result;
use crate::geometry::Rect;
#[cfg(feature = "gl")]
use crate::gl;
use crate::map::{Grid, Mapper};
use crate::pipeline::Pipeline;
use crate::reference::Reference;
use crate::scene::Component;

/// What computes the distances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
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
    #[cfg(feature = "gl")]
    context: Option<std::rc::Rc<gl::Context>>,
    /// The pixels of the scene's maps.
    pub(crate) grid: Grid,
}

impl Backend {
    #[cfg(feature = "gl")]
    pub(crate) fn open(engine: Engine, pipeline: &Pipeline, grid: Grid) -> Result<Self> {
        let context = if engine == Engine::Cpu { None } else { Some(gl::Context::open(pipeline)?) };
        Ok(Self { engine, context, grid })
    }

    #[cfg(not(feature = "gl"))]
    pub(crate) fn open(engine: Engine, _: &Pipeline, grid: Grid) -> Result<Self> {
        let reason = "OpenGL is not available: flowlanes was built without its feature `gl`";
        (engine == Engine::Cpu)
            .then_some(Self { engine, grid })
            .ok_or(crate::Error::GlUnavailable(reason.into()))
    }

    /// The engine, set up for a component whose maps have that grid.
    #[cfg_attr(not(feature = "gl"), allow(unused_variables))]
    pub(crate) fn on<'a>(
        &'a self,
        component: &'a Component,
        grid: Grid,
    ) -> Result<Box<dyn Mapper<'a> + 'a>> {
        #[cfg(feature = "gl")]
        if let Some(context) = &self.context {
            return Ok(match self.engine {
                Engine::GlPaper => Box::new(gl::Paper::new(context, component, grid)?),
                _ => Box::new(gl::Tuned::new(context, component, grid)?),
            });
        }
        Ok(Box::new(Reference::new(component)))
    }

    /// A grid over another extent, with pixels of the same size as the scene's.
    pub(crate) fn grid_like(&self, extent: Rect) -> Grid {
        Grid::with_step(extent, self.grid.step)
    }

    /// How far the lanes of this engine may be off, beyond what every lane is allowed.
    pub(crate) fn lane_tolerance(&self) -> f64 {
        if self.engine == Engine::Cpu { 0.0 } else { self.grid.step }
    }
}
