//! The tuned engine: labels first, with no pixels involved, and then the map or its level sets.

use super::device::Context;
use super::flow::Decoding;
use super::gather::gather;
use super::generator::{self, Generator};
use super::relax::{FoundGate, GeneratorLabels, relax};
use super::scaled::ScaledComponent;
use super::trace::Sampler;
use super::tree::Tree;
use super::wedge::Wedge;
use crate::Result;
use crate::geometry::Point;
use crate::map::labels::{BoundaryPoint, Labels, Propagate, Step};
use crate::map::{Grid, LevelSets, Mapper, Raster};
use crate::scene::{Component, CornerId, NodeId};

/// The tuned engine, set up for one component.
pub(crate) struct Tuned<'a> {
    sites: Tree<'a>,
}

impl<'a> Tuned<'a> {
    pub(crate) fn new(context: &'a Context, component: &'a Component, grid: Grid) -> Result<Self> {
        let scaled = ScaledComponent::new(context, component, grid);
        let sites = Tree::new(scaled, generator::of_sites(component), true)?;
        sites.set_wedges(component.corner_ids().map(|corner| Wedge::of_site(scaled, corner)));
        Ok(Self { sites })
    }
}

/// The labels of a flow map. Generator `i` is corner `i`.
struct SiteLabels<'a, 'h> {
    labels: &'a mut Labels<'h>,
    generators: &'a [Generator],
    goal: Option<NodeId>,
}

impl SiteLabels<'_, '_> {
    /// Passes a door vertex's label on along the door, both ways. An edge of a door is a gate that
    /// needs no sight, and the shader would take a round for each of the many on a disc.
    fn relax_along_doors(&mut self, start: CornerId) {
        let component = self.labels.component;
        let end = |corner| BoundaryPoint { corner, at: component.corners[corner].at };
        for is_forward in [true, false] {
            let mut from = end(start);
            while !component.is_on_site(from.corner) {
                let corner = &component.corners[from.corner];
                let to = end(if is_forward { corner.next } else { corner.previous });
                if self.labels.relax(Step { from, to, length: from.at.distance(to.at) }).is_none() {
                    break;
                }
                from = to;
            }
        }
    }
}

impl GeneratorLabels for SiteLabels<'_, '_> {
    fn label(&self, generator: usize) -> f64 {
        self.labels.at_corner(CornerId::new(generator))
    }

    fn relax(&mut self, gates: Vec<FoundGate>) {
        let mut lowered = Vec::new();
        for gate in gates {
            if let [Some(from), Some(to)] = [gate.from, gate.to]
                .map(|(generator, t)| self.generators[generator].boundary_point(t))
            {
                let node = self.labels.relax(Step { from, to, length: gate.length });
                lowered.extend(node.map(|_| to.corner));
            }
        }
        lowered.into_iter().for_each(|corner| self.relax_along_doors(corner));
    }

    /// A program gives every site a label, and asks only for the gates that undercut those.
    fn is_nearly_settled(&self) -> bool {
        let component = self.labels.component;
        let mut sites = component.node_ids().filter(|&node| component.nodes[node].is_site);
        sites.all(|site| self.labels.value(site).is_finite())
    }

    /// Every gate that is left has a value of at least `horizon`, and rounding takes off less than a
    /// lane's width. So the goal's label is final once `label + width < horizon`.
    fn is_done(&self, horizon: f64) -> bool {
        let is_settled =
            |goal| self.labels.value(goal) + self.labels.rule.width.unwrap_or(0.0) < horizon;
        self.goal.is_some_and(is_settled)
    }
}

/// The labels of a path map, one for each generator.
struct PathLabels<'a> {
    tree: &'a Tree<'a>,
    values: Vec<f64>,
    /// Where the path to each generator can go on.
    wedges: Vec<Wedge>,
}

impl GeneratorLabels for PathLabels<'_> {
    fn label(&self, generator: usize) -> f64 {
        self.values[generator]
    }

    fn relax(&mut self, gates: Vec<FoundGate>) {
        let Tree { scaled, generators, .. } = self.tree;
        for FoundGate { from: (from, t), to: (to, _), length } in gates {
            if let Some(corner) = generators[to].corner
                && self.values[from] + length < self.values[to]
            {
                self.values[to] = self.values[from] + length;
                self.wedges[to] =
                    Wedge::of_path(scaled.component, corner, generators[from].shape.at(t.into()));
            }
        }
        self.tree.set_wedges(self.wedges.iter().copied());
    }
}

impl Propagate for Tuned<'_> {
    fn propagate(&mut self, labels: &mut Labels<'_>, goal: Option<NodeId>) -> Result<()> {
        self.sites.set_periods(&labels.periods);
        relax(&self.sites, &mut SiteLabels { labels, generators: &self.sites.generators, goal })
    }

    fn precision(&self) -> f64 {
        self.sites.scaled.precision()
    }
}

impl<'a> Mapper for Tuned<'a> {
    fn paint_flow(&mut self, labels: &mut Labels<'_>, raster: &mut Raster) -> Result<()> {
        self.propagate(labels, None)?;
        let values = labels.component.corner_ids().map(|corner| labels.at_corner(corner));
        gather(&self.sites, &values.collect::<Vec<_>>(), &Decoding::flow(labels), raster)
    }

    fn paint_paths(&mut self, targets: &[Point], raster: &mut Raster) -> Result<()> {
        let scaled = self.sites.scaled;
        let (generators, values) = generator::of_paths(scaled.component, targets);
        let tree = Tree::new(scaled, generators, false)?;
        let wedges = vec![Wedge::default(); values.len()];
        let mut labels = PathLabels { tree: &tree, values, wedges };
        relax(&tree, &mut labels)?;
        gather(&tree, &labels.values, &Decoding::paths(), raster)
    }

    fn level_sets(&mut self, labels: &mut Labels<'_>) -> Result<Box<dyn LevelSets + '_>> {
        self.propagate(labels, None)?;
        Ok(Box::new(Sampler::new(&self.sites, labels)))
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
                Tuned::new(scaled.context, scaled.component, scaled.grid).unwrap(),
                Raster::new(scaled.grid),
            );
            let mut solution = solve(scaled.component, &mut engine, None, Start::Bottom).unwrap();
            assert_near(solution.flow, 3.0, ERROR);
            engine.paint_flow(&mut solution.labels, &mut raster).unwrap();
            assert_map(&raster, flow_map);
        });
    }
}
