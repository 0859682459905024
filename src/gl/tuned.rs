//! The tuned engine: labels first, with no pixels involved, and then the map or its level sets.

use super::device::Context;
use super::flow::Reading;
use super::gather::gather;
use super::generator::{self, Generator};
use super::relax::{Found, GeneratorLabels, relax};
use super::stage::Stage;
use super::trace::Sampler;
use super::tree::Tree;
use crate::Result;
use crate::geometry::Point;
use crate::labels::{Labels, Propagate, Step};
use crate::map::{Grid, LevelSets, Mapper, Raster};
use crate::scene::{Component, CornerId, NodeId};

/// The tuned engine, set up for one component.
pub(crate) struct Tuned<'a> {
    sites: Tree<'a>,
}

impl<'a> Tuned<'a> {
    pub(crate) fn new(context: &'a Context, component: &'a Component, grid: Grid) -> Result<Self> {
        Ok(Self {
            sites: Tree::new(
                Stage::new(context, component, grid),
                generator::of_sites(component),
                true,
            )?,
        })
    }
}

/// The labels of a flow map. Generator `i` is corner `i`.
struct SiteLabels<'a, 'h> {
    labels: &'a mut Labels<'h>,
    generators: &'a [Generator],
    goal: Option<NodeId>,
}

impl GeneratorLabels for SiteLabels<'_, '_> {
    fn label(&self, generator: usize) -> f64 {
        self.labels.at_corner(CornerId::new(generator))
    }

    fn relax(&mut self, gate: Found) {
        if let [Some(from), Some(to)] =
            [gate.from, gate.to].map(|(generator, t)| self.generators[generator].boundary_point(t))
        {
            self.labels.relax(Step { from, to, length: gate.length });
        }
    }

    fn is_done(&self, horizon: f64) -> bool {
        let is_settled =
            |goal| self.labels.value(goal) + self.labels.rule.width.unwrap_or(0.0) < horizon;
        self.goal.is_some_and(is_settled)
    }
}

/// The labels of a path map, one for each generator.
struct PathLabels(Vec<f64>);

impl GeneratorLabels for PathLabels {
    fn label(&self, generator: usize) -> f64 {
        self.0[generator]
    }

    fn relax(&mut self, gate: Found) {
        self.0[gate.to.0] = self.0[gate.to.0].min(self.0[gate.from.0] + gate.length);
    }
}

impl Propagate for Tuned<'_> {
    fn propagate(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()> {
        self.sites.set_periods(&labels.periods);
        relax(&self.sites, &mut SiteLabels { labels, generators: &self.sites.generators, goal })
    }

    fn precision(&self) -> f64 {
        self.sites.stage.precision()
    }
}

impl<'a> Mapper for Tuned<'a> {
    fn paint_flow(&mut self, labels: &mut Labels<'_>, raster: &mut Raster) -> Result<()> {
        self.propagate(labels, None)?;
        gather(&self.sites, &Reading::flow(labels), raster)
    }

    fn paint_paths(&mut self, targets: &[Point], raster: &mut Raster) -> Result<()> {
        let stage = self.sites.stage;
        let (generators, labels) = generator::of_paths(stage.component, targets);
        let (tree, mut store) = (Tree::new(stage, generators, false)?, PathLabels(labels));
        relax(&tree, &mut store)?;
        gather(&tree, &Reading::paths(), raster)
    }

    fn level_sets(&mut self, labels: &mut Labels<'_>) -> Result<Box<dyn LevelSets + '_>> {
        self.propagate(labels, None)?;
        Ok(Box::new(Sampler::new(&self.sites, labels)))
    }
}
