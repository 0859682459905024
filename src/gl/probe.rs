//! Drives `probe.frag` or `lookup.frag`: the distances that the cones give at vertices and at the
//! ends of gates.

use super::cone::{Cones, describe};
use super::device::{Draw, Mode, Target, Texel, Texture, Uniform};
use super::generator::Generator;
use super::scaled::ScaledComponent;
use crate::geometry::{Segment, tolerance};
use crate::map::labels::{BoundaryPoint, Step};
use crate::{LabelReading, Result};

/// A place to read, and the least that was read there.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    /// The place, as a generator with no edge.
    pub(super) place: Generator,
    pub(super) distance: f64,
    /// The last straight stretch of the way there, if it starts on the boundary.
    pub(super) step: Option<Step>,
}

/// Whether a place lies on a generator of another node, as on the far face of a thin wall. In `f32` they
/// may seem a hair apart, and a hairline is open.
fn is_back_to_back(scaled: ScaledComponent<'_>, generator: &Generator, place: &Generator) -> bool {
    let component = scaled.component;
    let [own, other] = [generator, place].map(|it| Some(component.corners[it.corner?].node));
    own.zip(other).is_some_and(|(own, other)| own != other)
        && generator.shape.distance(place.shape.a) <= tolerance::TIE * component.bounds.diagonal()
}

pub(super) struct Probes<'a> {
    scaled: ScaledComponent<'a>,
    pub(super) probes: Vec<Probe>,
    table: Texture<'a>,
    target: Target<'a>,
    opens_hairlines: bool,
    pub(super) reading: LabelReading,
}

impl<'a> Probes<'a> {
    pub(super) fn new(
        scaled: ScaledComponent<'a>,
        places: impl Iterator<Item = Generator>,
        opens_hairlines: bool,
        reading: LabelReading,
    ) -> Result<Self> {
        let point = |place: Generator| Generator {
            shape: Segment::new(place.shape.a, place.shape.a),
            ..place
        };
        let probes: Vec<Probe> = places
            .map(|place| Probe { place: point(place), distance: f64::INFINITY, step: None })
            .collect();
        let table = scaled.context.table(&vec![[0.0; 4]; 2 * probes.len()])?;
        let target = scaled.context.list_target(probes.len())?;
        Ok(Self { scaled, probes, table, target, opens_hairlines, reading })
    }

    /// Lowers each probe at a point `p` to `label + |p - parent|`, if it sees its parent on the generator.
    /// A gain below a tenth of the shaders' precision is a tie, and leaves the earlier step.
    pub(super) fn read(
        &mut self,
        generator: &Generator,
        label: f64,
        edges: &Texture<'_>,
        cones: &Cones<'_>,
    ) -> Result<()> {
        let scaled = self.scaled;
        let entries = |probe: &Probe| -> [Texel; 2] {
            let ([x, y], [u, v, w]) = (scaled.point(probe.place.shape.a), probe.place.opening);
            [[x, y, scaled.length(probe.distance), 0.0], [u, v, w, 0.0]]
        };
        self.table.write(&self.probes.iter().flat_map(entries).collect::<Vec<_>>());
        let mut uniforms = describe(scaled, generator.shape, [0.0, 1.0], label);
        uniforms.extend([
            ("u_probes", Uniform::Texture(&self.table)),
            ("u_probe_count", Uniform::Int(self.probes.len())),
            ("u_edges", Uniform::Texture(edges)),
            ("u_edge_count", Uniform::Int(scaled.component.corners.len())),
            ("u_corner", Uniform::Vec3(generator.opening)),
            ("u_opens_hairlines", Uniform::Int(self.opens_hairlines.into())),
        ]);
        let pass = match (self.reading, cones.bindings()) {
            (LabelReading::Probe, _) => "probe.frag",
            (LabelReading::Buffer, Some(buffer)) => {
                uniforms.extend(buffer);
                "lookup.frag"
            }
            (LabelReading::Buffer, None) => return Ok(()),
        };
        let work = scaled.component.corners.len();
        self.target.draw(&Draw { work, ..Draw::screen(pass, &[], uniforms, Mode::Plain) })?;
        let readings = self.target.read()?;
        for (probe, [t, height, _, flag]) in self.probes.iter_mut().zip(readings) {
            if flag == 0.0 {
                return Err(scaled.context.wrote_nothing(pass));
            }
            let length = scaled.length_back(height);
            if flag == 1.0
                && !(self.opens_hairlines && is_back_to_back(scaled, generator, &probe.place))
                && length >= 0.0
                && label + length < probe.distance - 0.1 * scaled.precision()
            {
                let to = probe
                    .place
                    .corner
                    .map(|corner| BoundaryPoint { corner, at: probe.place.shape.a });
                probe.distance = label + length;
                probe.step =
                    generator.boundary_point(t).zip(to).map(|(from, to)| Step { from, to, length });
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use crate::gl::generator;
    use crate::gl::testing::{ERROR, corner_at, on_stage};
    use crate::testing::assert_near;

    #[test]
    fn a_probe_reads_the_gate_from_a_wall_that_it_sees() {
        on_stage(|scaled| {
            let (floor, sites) = (scaled.component, generator::of_sites(scaled.component));
            let places =
                [(5.0, 1.0), (8.0, 4.0)].map(|(x, y)| sites[corner_at(floor, x, y).index()]);
            let mut probes =
                Probes::new(scaled, places.into_iter(), true, LabelReading::Probe).unwrap();
            let bottom = &sites[corner_at(floor, 0.0, 0.0).index()];
            for label in [2.0, 5.0] {
                probes
                    .read(bottom, label, &scaled.edges().unwrap(), &Cones::new(scaled).unwrap())
                    .unwrap();
            }
            let Probe { distance, step, .. } = probes.probes[0];
            assert_near(distance, 3.0, ERROR);
            assert_near(step.unwrap().from.at.distance(Point::new(5.0, 0.0)), 0.0, ERROR);
            assert_near(probes.probes[1].distance, 6.0, ERROR);
        });
    }
}
