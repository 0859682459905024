//! The exact engine, as the rest of the crate sees it.

use std::borrow::Cow;

use super::front::{Front, Slivers};
use super::{Field, path, refine};
use crate::Result;
use crate::geometry::Point;
use crate::labels::{Labels, Spread};
use crate::map::{LevelSets, Mapper, Raster};
use crate::scene::{Hall, Mesh, NodeId, Role};

/// In a hall with fewer corners than this, a second core costs more than it saves.
const MANY_CORNERS: usize = 2000;

/// The exact engine, set up for one hall.
pub(crate) struct Reference<'a> {
    hall: &'a Hall,
    mesh: Cow<'a, Mesh>,
}

impl<'a> Reference<'a> {
    pub(crate) fn new(hall: &'a Hall) -> Self {
        Self { hall, mesh: Cow::Borrowed(&hall.mesh) }
    }

    /// Completes the labels, and returns the map that they make.
    pub(crate) fn field(&mut self, labels: &mut Labels<'_>) -> Result<Field<'a>> {
        let drop = labels.rule.drop(1);
        let (generators, pieces) = self.on_mesh(|mesh| Front::new(labels, mesh, true).run(None))?;
        Ok(Field::new(self.hall, self.mesh.clone(), generators, pieces, drop))
    }

    /// Does the work on the hall's own mesh, or on a finer one once that has proved too slow.
    fn on_mesh<T>(&mut self, mut work: impl FnMut(&Mesh) -> Result<T, Slivers>) -> Result<T> {
        loop {
            match work(&self.mesh) {
                Ok(done) => return Ok(done),
                Err(Slivers) => self.mesh = Cow::Owned(refine::graded(self.hall)?),
            }
        }
    }
}

impl Spread for Reference<'_> {
    fn spread(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()> {
        let is_plain = labels.rule.width.is_none() && labels.rule.period == 0.0;
        let is_large = self.hall.corners.len() >= MANY_CORNERS;
        self.on_mesh(|mesh| {
            let front = Front::new(labels, mesh, false);
            match goal {
                Some(goal) if is_plain && is_large => front.run_from_both_ends(mesh, goal),
                _ => front.run(goal).map(drop),
            }
        })
    }
}

impl<'a> Mapper<'a> for Reference<'a> {
    fn paint_flow(&mut self, labels: &mut Labels<'_>, raster: &mut Raster) -> Result<()> {
        let sense = f64::from(labels.rule.sense);
        self.field(labels)?.paint(raster, |uphill| uphill.right() * sense);
        Ok(())
    }

    fn paint_paths(&mut self, targets: &[Point], raster: &mut Raster) -> Result<()> {
        path::field(self.hall, Role::Sink, targets).paint(raster, |uphill| -uphill);
        Ok(())
    }

    fn level_sets(&mut self, labels: &mut Labels<'_>) -> Result<Box<dyn LevelSets + 'a>> {
        Ok(Box::new(self.field(labels)?))
    }
}
