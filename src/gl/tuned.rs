//! The tuned engine: labels first, with no pixels involved, and then the map in one pass.

use super::device::Context;
use super::flow::Reading;
use super::gather::gather;
use super::generator::{self, Generator};
use super::relax::{Book, Found, relax};
use super::stage::{PRECISION, Stage};
use super::tree::Tree;
use crate::Result;
use crate::geometry::Point;
use crate::labels::{Labels, Spread, Step};
use crate::map::{Contours, Grid, LevelSets, Mapper, Raster};
use crate::scene::{CornerId, Hall, NodeId};

/// The tuned engine, set up for one hall.
pub(crate) struct Tuned<'a> {
    sites: Tree<'a>,
}

impl<'a> Tuned<'a> {
    pub(crate) fn new(context: &'a Context, hall: &'a Hall, grid: Grid) -> Result<Self> {
        Ok(Self {
            sites: Tree::new(Stage::new(context, hall, grid), generator::of_sites(hall), true)?,
        })
    }
}

/// The labels of a flow map. Generator `i` is corner `i`.
struct SiteBook<'a, 'h> {
    labels: &'a mut Labels<'h>,
    generators: &'a [Generator],
    goal: Option<NodeId>,
}

impl Book for SiteBook<'_, '_> {
    fn label(&self, generator: usize) -> f64 {
        self.labels.at_corner(CornerId::new(generator))
    }

    fn offer(&mut self, gate: Found) {
        if let [Some(from), Some(to)] =
            [gate.from, gate.to].map(|(generator, t)| self.generators[generator].spot(t))
        {
            self.labels.offer(Step { from, to, length: gate.length });
        }
    }

    fn drop_per_turn(&self) -> f64 {
        self.labels.rule.drop(1)
    }

    fn is_done(&self, horizon: f64) -> bool {
        let is_settled =
            |goal| self.labels.value(goal) + self.labels.rule.width.unwrap_or(0.0) < horizon;
        self.labels.tighter_loop().is_some() || self.goal.is_some_and(is_settled)
    }
}

/// The labels of a path map, one for each generator.
struct PathBook(Vec<f64>);

impl Book for PathBook {
    fn label(&self, generator: usize) -> f64 {
        self.0[generator]
    }

    fn offer(&mut self, gate: Found) {
        self.0[gate.to.0] = self.0[gate.to.0].min(self.0[gate.from.0] + gate.length);
    }
}

impl Spread for Tuned<'_> {
    fn spread(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()> {
        relax(&self.sites, &mut SiteBook { labels, generators: &self.sites.generators, goal })
    }

    fn precision(&self) -> f64 {
        PRECISION * self.sites.stage.unit
    }
}

impl<'a> Mapper<'a> for Tuned<'a> {
    fn paint_flow(&mut self, labels: &mut Labels<'_>, raster: &mut Raster) -> Result<()> {
        self.spread(labels, None)?;
        let at_corners: Vec<f64> =
            labels.hall.corner_ids().map(|corner| labels.at_corner(corner)).collect();
        gather(&self.sites, &at_corners, labels.rule.drop(1), Reading::flow(labels.rule), raster)
    }

    fn paint_paths(&mut self, targets: &[Point], raster: &mut Raster) -> Result<()> {
        let stage = self.sites.stage;
        let (generators, labels) = generator::of_paths(stage.hall, targets);
        let (tree, mut book) = (Tree::new(stage, generators, false)?, PathBook(labels));
        relax(&tree, &mut book)?;
        gather(&tree, &book.0, 0.0, Reading::PATHS, raster)
    }

    fn level_sets(&mut self, labels: &mut Labels<'_>) -> Result<Box<dyn LevelSets + 'a>> {
        let mut raster = Raster::new(self.sites.stage.grid);
        self.paint_flow(labels, &mut raster)?;
        Ok(Box::new(Contours::new(self.sites.stage.hall, &raster, labels.rule.period)))
    }
}
