//! The choice of engine.

use crate::Result;
use crate::geometry::Rect;
use crate::gl::{self, Pipeline};
use crate::map::{Grid, Mapper};
use crate::reference::Reference;
use crate::scene::Hall;

/// What computes the distances.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, clap::ValueEnum,
)]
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
    context: Option<std::rc::Rc<gl::Context>>,
    /// The pixels of the scene's maps.
    pub(crate) grid: Grid,
}

impl Backend {
    pub(crate) fn open(engine: Engine, pipeline: &Pipeline, grid: Grid) -> Result<Self> {
        let context = if engine == Engine::Cpu { None } else { Some(gl::Context::open(pipeline)?) };
        Ok(Self { engine, context, grid })
    }

    /// The engine, set up for a hall whose maps have that grid.
    pub(crate) fn on<'a>(&'a self, hall: &'a Hall, grid: Grid) -> Result<Box<dyn Mapper<'a> + 'a>> {
        Ok(match (&self.context, self.engine) {
            (None, _) => Box::new(Reference::new(hall)),
            (Some(context), Engine::GlPaper) => Box::new(gl::Paper::new(context, hall, grid)?),
            (Some(context), _) => Box::new(gl::Tuned::new(context, hall, grid)?),
        })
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
