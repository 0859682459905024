//! SPM0: the wave in which reaching a site lights its whole boundary.

use std::borrow::Cow;

use super::wave::{Event, Wave, Wedge};
use super::{Field, path, refine};
use crate::Result;
use crate::geometry::Point;
use crate::labels::{Labels, Spot, Spread, Step};
use crate::map::{LevelSets, Mapper, Raster};
use crate::scene::{CornerId, Hall, Mesh, NodeId, Role};

/// On an ordinary mesh, a window crosses a few triangles. If they cross this many each, the mesh
/// has long slivers across the rays, and a finer one is quicker. The answer is the same on both.
const SLIVER_CROSSINGS: usize = 40;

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
        let (generators, pieces) = self.run(labels, None, true)?;
        Ok(Field::new(self.hall, self.mesh.clone(), generators, pieces, drop))
    }

    fn run(
        &mut self,
        labels: &mut Labels<'_>,
        goal: Option<NodeId>,
        keeps_pieces: bool,
    ) -> Result<super::field::Swept> {
        loop {
            let may_refine = matches!(self.mesh, Cow::Borrowed(_));
            let mut wave = Wave::new(self.hall, &self.mesh, labels.rule.drop(1), keeps_pieces);
            if sweep(&mut wave, labels, goal, may_refine) {
                return Ok((wave.generators, wave.pieces.unwrap_or_default()));
            }
            self.mesh = Cow::Owned(refine::graded(self.hall)?);
        }
    }
}

/// Runs the wave to its end and returns `true`, unless it gives up on a mesh of slivers.
fn sweep(
    wave: &mut Wave<'_>,
    labels: &mut Labels<'_>,
    goal: Option<NodeId>,
    may_give_up: bool,
) -> bool {
    let hall = labels.hall;
    for node in hall.node_ids().filter(|&node| labels.value(node).is_finite()) {
        wave.wake(labels.value(node), node.index(), labels.value(node));
    }
    while let Some(event) = wave.next(f64::INFINITY) {
        match event {
            Event::Due { token, label } if label == labels.value(NodeId::new(token)) => {
                if goal == Some(NodeId::new(token)) {
                    break;
                }
                light(wave, labels, NodeId::new(token));
            }
            Event::Due { .. } => {}
            Event::Hit(hit) => {
                let Some(corner) = hit.generator.corner else { continue };

                let from = Spot { corner, at: hit.generator.foot(hit.at) };
                offer(
                    wave,
                    labels,
                    Step {
                        from,
                        to: Spot { corner: hit.corner, at: hit.at },
                        length: hit.generator.distance(hit.at).max(0.0),
                    },
                );
            }
        }
        if labels.tighter_loop().is_some() {
            break;
        }
        if may_give_up
            && wave.crossings > SLIVER_CROSSINGS * (wave.generators.len() + hall.corners.len())
        {
            return false;
        }
    }
    true
}

fn offer(wave: &mut Wave<'_>, labels: &mut Labels<'_>, step: Step) {
    if let Some(node) = labels.offer(step) {
        wave.wake(labels.value(node), node.index(), labels.value(node));
    }
    wave.bound(step.to.corner, labels.at_corner(step.to.corner));
}

fn light(wave: &mut Wave<'_>, labels: &mut Labels<'_>, node: NodeId) {
    let hall = labels.hall;
    for corner in hall.node_corners(node) {
        wave.bound(corner, labels.at_corner(corner));
    }
    let is_wall = |edge: CornerId| hall.role(edge).is_none();
    for corner in hall.node_corners(node) {
        let label = labels.at_corner(corner);
        let wedge = match labels.step(node).filter(|_| !hall.nodes[node].is_site) {
            Some(step) => Wedge::shadow(hall, corner, step.from.at),
            None => Wedge::between_beams(hall, corner, is_wall),
        };
        if let Some(wedge) = wedge {
            wave.light_corner(corner, label, wedge);
        }
        if is_wall(corner) {
            wave.light_edge(corner, label);
        }
    }
}

impl Spread for Reference<'_> {
    fn spread(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()> {
        self.run(labels, goal, false).map(drop)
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
