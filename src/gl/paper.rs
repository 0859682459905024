//! The paper's engine: the iteration of section 4.2, which makes SPM0 of the map in `spm`.
//!
//! With `d` the length of the shortest path in the floor, iteration `k` computes
//!
//! ```text
//! map_k(x)       = min over sites i of label_k(i) + d(x, site i)
//! label_{k+1}(i) = min(label_k(i), round(min of map_k over the probes on site i))
//! ```
//!
//! until no label falls. `round` is that of the [`LabelRule`]. The probes are the corners and the ends of
//! gates, since two sites are nearest at one of those. The buffer keeps its minimum, so only the sites
//! whose labels fell are drawn again.

use std::rc::Rc;

use super::device::{Context, Texture};
use super::flow::Decoding;
use super::generator;
use super::probe::Probe;
use super::scaled::ScaledComponent;
use super::spm::Spm;
use crate::Choice::{CpuEngine, GlEngine};
use crate::gates::all_gates;
use crate::geometry::Point;
use crate::map::labels::{BoundaryPoint, LabelRule, Labels, Propagate};
use crate::map::{Contours, Grid, LevelSets, Mapper, Raster};
use crate::scene::{Component, NodeId};
use crate::{Error, LabelReading, Result, progress};

/// `probe.frag` loops over all edges, and llvmpipe ends a loop after 65,535 iterations.
const MOST_CORNERS: usize = 60_000;

/// How many pixels of cones a software driver draws in a second on two cores, roughly. This and the next
/// constant serve only to estimate a time.
const PIXELS_PER_SECOND: f64 = 8e7;

/// Setting up one edge's shadow and one probe costs as much as this many pixels.
const PIXELS_PER_CORNER: usize = 200;

/// Work of more seconds than this is announced.
const LONG_SECONDS: f64 = 10.0;

/// The paper's engine, set up for one component.
pub(crate) struct Paper<'a> {
    scaled: ScaledComponent<'a>,
    edges: Rc<Texture<'a>>,
    reading: LabelReading,
    /// The ends of the critical graph's gates that are not corners, once they are needed.
    gate_ends: Option<Vec<BoundaryPoint>>,
    /// The last flow map, with the rule and the labels that it was drawn for.
    drawn: Option<(Spm<'a>, LabelRule, Vec<f64>)>,
}

impl<'a> Paper<'a> {
    pub(crate) fn new(
        context: &'a Context,
        component: &'a Component,
        grid: Grid,
        reading: LabelReading,
    ) -> Result<Self> {
        let corners = component.corners.len();
        if corners > MOST_CORNERS {
            return Err(Error::Unsupported(format!(
                "gl-paper takes up to {MOST_CORNERS} corners, and this floor has {corners}; use {GlEngine}"
            )));
        }
        let seconds = Self::seconds(component, grid, reading);
        if seconds > LONG_SECONDS {
            progress::note(&format!(
                "gl-paper draws a cone for each of {corners} corners and edges, again in each iteration. Without a GPU \
                 expect about {:.0} s for each map; {GlEngine} gives the same far sooner",
                (seconds / 10.0).round() * 10.0
            ));
        }
        let scaled = ScaledComponent::new(context, component, grid);
        Ok(Self { scaled, edges: Rc::new(scaled.edges()?), reading, gate_ends: None, drawn: None })
    }

    /// Roughly how long one flow map takes without a GPU. Each of `n` corners has its cones rasterised over
    /// all pixels, once or in every iteration, and set against all `n` edges and probes in every iteration.
    pub(crate) fn seconds(component: &Component, grid: Grid, reading: LabelReading) -> f64 {
        let ((columns, rows), corners) = (grid.cover(component.bounds), component.corners.len());
        // There is about one iteration for each site along the min cut.
        let iterations = 1.0 + (component.nodes.len() as f64).sqrt();
        let rasterisations = if reading == LabelReading::Buffer { iterations } else { 1.0 };
        let per_cone = rasterisations * (columns.len() * rows.len()) as f64
            + iterations * (PIXELS_PER_CORNER * corners) as f64;
        corners as f64 * per_cone / PIXELS_PER_SECOND
    }

    /// Section 4.2. `after_each` is called with the map after every iteration.
    fn iterate(
        &mut self,
        labels: &mut Labels<'_>,
        mut after_each: impl FnMut(&mut Spm<'a>) -> Result<()>,
    ) -> Result<()> {
        let (scaled, component) = (self.scaled, self.scaled.component);
        if !component.cuts.is_empty() {
            return Err(Error::Unsupported(format!(
                "gl-paper has no meaning for a door inside the floor: the paper's map starts from a wall between the \
                 source and the sink, and there is none. Use {GlEngine} or {CpuEngine}"
            )));
        }
        let values = |labels: &Labels<'_>| {
            component.node_ids().map(|node| labels.value(node)).collect::<Vec<f64>>()
        };
        if self
            .drawn
            .as_ref()
            .is_some_and(|(_, rule, drawn)| *rule == labels.rule && *drawn == values(labels))
        {
            return Ok(());
        }
        self.gate_ends.get_or_insert_with(|| {
            let ends = all_gates(component).into_iter().flat_map(|gate| [gate.from, gate.to]);
            ends.filter(|end| end.at != component.corners[end.corner].at).collect()
        });
        let gate_ends = self.gate_ends.as_deref().unwrap_or_default();
        let mut spm = Spm::new(
            scaled,
            &self.edges,
            self.reading,
            generator::of_sites(component),
            gate_ends,
            true,
        )?;

        // For each node, the label that it was last drawn with, and the least that has been read.
        let (mut drawn, mut least) = (vec![f64::INFINITY; component.nodes.len()], values(labels));
        // As in Bellman-Ford, each iteration settles at least one more site.
        for _ in 0..2 * component.nodes.len() + 2 {
            let lowered: Vec<NodeId> = component
                .node_ids()
                .filter(|&node| least[node] < drawn[node] - scaled.precision())
                .collect();
            if lowered.is_empty() {
                self.drawn = Some((spm, labels.rule, values(labels)));
                return Ok(());
            }
            lowered.iter().for_each(|&node| drawn[node] = least[node]);
            let corners = lowered.iter().flat_map(|&node| component.node_corners(node));
            let sources: Vec<_> = corners
                .map(|corner| (corner.index(), drawn[component.corners[corner].node]))
                .collect();
            spm.grow(component, &sources, |_| Ok(()))?;
            after_each(&mut spm)?;
            take_readings(&spm.probes.probes, labels, &mut least);
        }
        Err(Error::Unverified("the iteration of section 4.2 does not settle".into()))
    }

    /// The flow map after each iteration of section 4.2, as in Figure 7.
    pub(crate) fn iterations(&mut self, labels: &mut Labels<'_>) -> Result<Vec<Raster>> {
        let (mut rasters, grid, decoding) = (Vec::new(), self.scaled.grid, Decoding::flow(labels));
        self.iterate(labels, |spm| snapshot(spm, &decoding, grid, &mut rasters)).map(|()| rasters)
    }

    /// The path map after each generator, as in Figure 17.
    pub(crate) fn path_steps(&self, targets: &[Point]) -> Result<Vec<Raster>> {
        let mut rasters = Vec::new();
        self.paths(targets, |spm| snapshot(spm, &Decoding::paths(), self.scaled.grid, &mut rasters))
            .map(|_| rasters)
    }

    fn paths(
        &self,
        targets: &[Point],
        after_each: impl FnMut(&mut Spm<'a>) -> Result<()>,
    ) -> Result<Spm<'a>> {
        let (generators, labels) = generator::of_paths(self.scaled.component, targets);
        let sources: Vec<(usize, f64)> =
            labels.into_iter().enumerate().filter(|(_, label)| label.is_finite()).collect();
        let mut spm = Spm::new(self.scaled, &self.edges, self.reading, generators, &[], false)?;
        spm.grow(self.scaled.component, &sources, after_each).map(|()| spm)
    }
}

/// Lowers `least` to what was read on each site, and relaxes the labels with the steps that were
/// read. It must follow every iteration: a probe keeps only its last step, and a later iteration may
/// replace one that the chain of gates to another site needs.
fn take_readings(probes: &[Probe], labels: &mut Labels<'_>, least: &mut [f64]) {
    let component = labels.component;
    for probe in probes {
        if let Some(corner) = probe.place.corner.filter(|&corner| component.is_on_site(corner)) {
            let node = component.corners[corner].node;
            least[node] = least[node].min(labels.rule.round(probe.distance));
        }
    }
    let mut readings: Vec<&Probe> = probes.iter().collect();
    readings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut is_lowered = true;
    while is_lowered {
        is_lowered = false;
        for step in readings.iter().filter_map(|probe| probe.step) {
            is_lowered |= labels.relax(step).is_some();
        }
    }
}

fn snapshot(
    spm: &mut Spm<'_>,
    decoding: &Decoding,
    grid: Grid,
    rasters: &mut Vec<Raster>,
) -> Result<()> {
    let mut raster = Raster::new(grid);
    spm.buffer()?.copy_out(decoding, &mut raster).map(|()| rasters.push(raster))
}

impl Propagate for Paper<'_> {
    fn propagate(&mut self, labels: &mut Labels<'_>, _goal: Option<NodeId>) -> Result<()> {
        self.iterate(labels, |_| Ok(()))
    }

    fn precision(&self) -> f64 {
        self.scaled.precision()
    }
}

impl<'a> Mapper for Paper<'a> {
    fn paint_flow(&mut self, labels: &mut Labels<'_>, raster: &mut Raster) -> Result<()> {
        self.propagate(labels, None)?;
        self.drawn
            .iter_mut()
            .try_for_each(|(spm, ..)| spm.buffer()?.copy_out(&Decoding::flow(labels), raster))
    }

    fn paint_paths(&mut self, targets: &[Point], raster: &mut Raster) -> Result<()> {
        self.paths(targets, |_| Ok(()))?.buffer()?.copy_out(&Decoding::paths(), raster)
    }

    fn level_sets(&mut self, labels: &mut Labels<'_>) -> Result<Box<dyn LevelSets + '_>> {
        let mut raster = Raster::new(self.scaled.grid);
        self.paint_flow(labels, &mut raster)?;
        Ok(Box::new(Contours::new(self.scaled.component, &raster)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Start;
    use crate::gl::testing::{ERROR, assert_map, flow_map, on_stage};
    use crate::map::labels::solve;
    use crate::testing::assert_near;

    #[test]
    fn the_capacity_and_the_map_have_their_closed_forms() {
        on_stage(|scaled| {
            let (mut engine, mut raster) = (
                Paper::new(scaled.context, scaled.component, scaled.grid, LabelReading::Probe)
                    .unwrap(),
                Raster::new(scaled.grid),
            );
            let mut solution = solve(scaled.component, &mut engine, None, Start::Bottom).unwrap();
            assert_near(solution.flow, 3.0, ERROR);
            engine.paint_flow(&mut solution.labels, &mut raster).unwrap();
            assert_map(&raster, flow_map);
        });
    }

    #[test]
    fn the_first_iteration_gives_the_paths_round_the_block_from_the_bottom_wall() {
        on_stage(|scaled| {
            let [bottom, _] = scaled.component.bottom_and_top().unwrap();
            let rule = LabelRule::new(None, 0.0);
            let mut labels = Labels::new(scaled.component, rule, [(bottom, 0.0)]);
            let mut engine =
                Paper::new(scaled.context, scaled.component, scaled.grid, LabelReading::Probe)
                    .unwrap();
            assert_map(&engine.iterations(&mut labels).unwrap()[0], |p| {
                let into_shadow = 1.0 - (p.x - 4.0).abs();
                let is_behind = into_shadow > 0.0 && p.y > 2.0;
                if is_behind { 2.0 + into_shadow.hypot(p.y - 2.0) } else { p.y }
            });
        });
    }
}
