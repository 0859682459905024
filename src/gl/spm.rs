//! The shortest path map of the paper's Appendix A, drawn one cone at a time.
//!
//! With `d` the length of the shortest path in the floor, the buffer ends as
//!
//! ```text
//! map(x) = min over sources s of label(s) + d(x, s)
//! ```
//!
//! A cone is a generator's label plus the straight distance from it, wherever it is seen. Each is read at every
//! probe, which gives the vertices their labels. The buffer keeps its minimum, so sources can be added later.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::cone::Cones;
use super::device::Texture;
use super::generator::Generator;
use super::probe::Probes;
use super::scaled::ScaledComponent;
use crate::geometry::Segment;
use crate::map::labels::BoundaryPoint;
use crate::scene::Component;
use crate::{LabelReading, Result, progress};

/// A shortest path map that is being drawn.
pub(super) struct Spm<'a> {
    cones: Cones<'a>,
    edges: Rc<Texture<'a>>,
    /// The labels of the cones that are not yet in the buffer, by shape and generator. A cone hides any
    /// higher one of its own generator, so only the last before the buffer is read need be rasterised.
    waiting: BTreeMap<(ConeShape, usize), f64>,
    generators: Vec<Generator>,
    /// The first probes are the generators' starts, in the same order.
    pub(super) probes: Probes<'a>,
    /// The distance at which each generator's point cone was last drawn.
    apexes: Vec<f64>,
    /// The label with which each generator was last a source. In a flow map, the walls beside it have that too.
    source_labels: Vec<f64>,
    precision: f64,
    is_flow: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ConeShape {
    /// The cone of a generator's edge.
    Elongated,
    /// That of its start.
    Point,
}

impl<'a> Spm<'a> {
    pub(super) fn new(
        scaled: ScaledComponent<'a>,
        edges: &Rc<Texture<'a>>,
        reading: LabelReading,
        generators: Vec<Generator>,
        gate_ends: &[BoundaryPoint],
        is_flow: bool,
    ) -> Result<Self> {
        let gate_end = |boundary_point: &BoundaryPoint| {
            let normal = scaled.component.edge(boundary_point.corner).vector().unit().left();
            Generator {
                shape: Segment::new(boundary_point.at, boundary_point.at),
                corner: Some(boundary_point.corner),
                opening: [normal.x as f32, normal.y as f32, 0.0],
            }
        };
        let probes = Probes::new(
            scaled,
            generators.iter().copied().chain(gate_ends.iter().map(gate_end)),
            is_flow,
            reading,
        )?;
        Ok(Self {
            cones: Cones::new(scaled)?,
            edges: Rc::clone(edges),
            waiting: BTreeMap::new(),
            apexes: vec![f64::INFINITY; generators.len()],
            source_labels: vec![f64::INFINITY; generators.len()],
            precision: scaled.precision(),
            generators,
            probes,
            is_flow,
        })
    }

    /// Draws the sources, and then each vertex that they bring nearer, nearest first.
    /// `after_each` is called after every generator.
    pub(super) fn grow(
        &mut self,
        component: &Component,
        sources: &[(usize, f64)],
        mut after_each: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut is_source = vec![false; self.generators.len()];
        for &(index, label) in sources {
            is_source[index] = true;
            self.source_labels[index] = label;
            self.probes.probes[index].distance = self.probes.probes[index].distance.min(label);
        }
        let mut with_edges = sources.to_vec();
        with_edges.retain(|source| self.generators[source.0].has_edge());
        for (done, &(index, label)) in with_edges.iter().enumerate() {
            progress::step("drawing elongated cones", done, with_edges.len());
            self.add_cone(ConeShape::Elongated, index, label)?;
            after_each(self)?;
        }
        // No shortest path bends at a corner that is not reflex, so its cone would change nothing.
        let bends = |index: usize| {
            is_source[index]
                || self.generators[index].corner.is_none_or(|corner| component.is_reflex(corner))
        };
        let mut waiting: Vec<usize> =
            (0..self.generators.len()).filter(|&index| bends(index)).collect();
        let count = waiting.len();
        loop {
            let distance = |place: usize| self.probes.probes[waiting[place]].distance;
            let nearer =
                (0..waiting.len()).filter(|&place| distance(place) < self.apexes[waiting[place]]);
            let Some(place) = nearer.min_by(|&a, &b| distance(a).total_cmp(&distance(b))) else {
                return Ok(());
            };
            progress::step("drawing cones", count - waiting.len(), count);
            let index = waiting.swap_remove(place);
            self.apexes[index] = self.probes.probes[index].distance;
            self.add_cone(ConeShape::Point, index, self.apexes[index])?;
            after_each(self)?;
        }
    }

    /// Adds a cone to the map, and reads it at every probe.
    fn add_cone(&mut self, shape: ConeShape, index: usize, label: f64) -> Result<()> {
        let lowest = self.waiting.entry((shape, index)).or_insert(label);
        *lowest = lowest.min(label);
        if self.probes.reading == LabelReading::Buffer {
            self.buffer()?;
        }
        let generator = match shape {
            ConeShape::Elongated => self.generators[index],
            ConeShape::Point => self.probes.probes[index].place,
        };
        self.probes.read(&generator, label, &self.edges, &self.cones)
    }

    /// The buffer, with every cone in it.
    pub(super) fn buffer(&mut self) -> Result<&Cones<'a>> {
        let count = self.waiting.len();
        for (done, ((shape, index), label)) in
            std::mem::take(&mut self.waiting).into_iter().enumerate()
        {
            progress::step("rasterising cones", done, count);
            match shape {
                ConeShape::Elongated => {
                    self.cones.draw_edge(&self.generators[index], label, &self.edges)
                }
                ConeShape::Point => self.cones.draw_point(
                    &self.probes.probes[index].place,
                    label,
                    self.is_flow && self.source_labels[index] <= label + self.precision,
                    &self.edges,
                ),
            }?;
        }
        Ok(&self.cones)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::gl::generator;
    use crate::gl::testing::{ERROR, on_stage};
    use crate::testing::assert_near;

    #[test]
    fn a_corner_behind_the_block_is_reached_round_it() {
        on_stage(|scaled| {
            let (generators, labels) =
                generator::of_paths(scaled.component, &[Point::new(1.0, 1.25)]);
            let sources =
                Vec::from_iter(labels.into_iter().enumerate().filter(|it| it.1.is_finite()));
            let edges = Rc::new(scaled.edges().unwrap());
            let mut spm =
                Spm::new(scaled, &edges, LabelReading::Probe, generators, &[], false).unwrap();
            spm.grow(scaled.component, &sources, |_| Ok(())).unwrap();
            let behind =
                spm.probes.probes.iter().find(|it| it.place.shape.a == Point::new(5.0, 2.0));
            assert_near(behind.unwrap().distance, 2.0_f64.hypot(0.75) + 2.0, ERROR);
        });
    }
}
