//! The paper's two ways to find lanes, both of which follow the flow of an unrounded map: the scan
//! along the source of section 4.3, and the lanes through a contracted min cut of section 5.1.
//!
//! Neither is helped by the exact method. A flow line that fails the checker is simply lost.

use super::flow_map::FlowMap;
use super::packing::most_flow_lines;
use super::{MethodInput, lanes_in};
use crate::Choice::ExactMethod;
use crate::Seeding;
use crate::engine::Backend;
use crate::gates::{self, Contraction, CriticalGraph};
use crate::geometry::{Point, Polyline, Segment, polyline};
use crate::map::Mapper;
use crate::map::labels::{CutGate, LabelRule, Solution, Start, solve};
use crate::scene::{Component, CornerId, Role};
use crate::verify::LaneIndex;
use crate::{Error, Result, progress};

/// The scan tries at most this many places of the source side by side. The batch doubles while none is valid, and
/// the places after the first valid one are wasted work. It bears only on speed.
const LARGEST_BATCH: usize = 64;

/// The lanes of the plain max flow map. `pixel` is the step of the scan along the source.
pub(crate) fn insensitive(
    mapper: &mut dyn Mapper,
    flow: &Solution<'_>,
    seeding: Seeding,
    pixel: f64,
    input: MethodInput<'_>,
) -> Result<Vec<Polyline>> {
    check_doors(flow.labels.component)?;
    let map = FlowMap::new(mapper, flow.labels.clone(), input)?;
    match seeding {
        Seeding::Source => map.scan(flow.labels.component, pixel),
        Seeding::MinCut => Ok(input.valid(map.through_cut(&flow.gates)?)),
        Seeding::Exact => most_flow_lines(&map, flow.labels.component, &flow.gates),
    }
}

/// The lanes of the component with its gates contracted, checked against the component as it is.
pub(crate) fn contracted(
    backend: &Backend,
    component: &Component,
    variant: Contraction,
    input: MethodInput<'_>,
) -> Result<Vec<Polyline>> {
    check_doors(component)?;
    let Some(scene) = gates::contracted(component, input.width(), variant, input.start)? else {
        return Ok(Vec::new());
    };
    let mut lanes = Vec::new();
    for component in scene.flowing_components()? {
        let mut mapper = backend.on(component, backend.grid_like(scene.extent))?;
        let labels = solve(component, &mut *mapper, None, input.start)?.labels;
        // Contraction makes many cuts equally short. That of the critical graph, which section 5.1
        // uses, gives every engine the same places to start from.
        let gates = solve(component, &mut CriticalGraph::new(component), None, input.start)?.gates;
        let lines = FlowMap::new(&mut *mapper, labels, input)?.through_cut(&gates)?;
        lanes.extend(lines.iter().map(|line| scene.frame.line_to_file(line)));
    }
    Ok(input.valid(lanes))
}

/// Whether the paper's methods have a meaning for the component's doors.
pub(crate) fn suits_paper(component: &Component) -> bool {
    !component.has_many_runs() || component.cuts.is_empty()
}

fn check_doors(component: &Component) -> Result<()> {
    if !suits_paper(component) {
        return Err(Error::Unsupported(format!(
            "the paper's methods follow one map from one wall, and give no meaning to several doors inside the floor; use {ExactMethod}"
        )));
    }
    Ok(())
}

impl FlowMap<'_> {
    /// Section 5.1: flow lines through points that are spaced evenly along the gates of the min cut.
    fn through_cut(&self, gates: &[CutGate]) -> Result<Vec<Polyline>> {
        let (width, mut seeds) = (self.input.width(), Vec::new());
        for gate in gates {
            let mut points = gate.points.clone();
            if self.input.start == Start::Top {
                points.reverse();
            }
            let count =
                lanes_in(LabelRule::new(Some(width), self.precision).round(gate.capacity), width);
            let marks = (0..count).map(|lane| (lane as f64 + 0.5) * width);
            seeds.push(marks.map(|mark| polyline::point_at(&points, mark)).collect::<Vec<_>>());
        }
        if self.input.start == Start::Top {
            seeds.reverse();
        }
        Ok(self.through(&seeds.concat())?.into_iter().flatten().collect())
    }

    /// Section 4.3: walks along the source a pixel at a time, and a lane's width after each valid lane.
    ///
    /// Each stretch of the source is tried from a radius past its start, where the first lane can be.
    fn scan(&self, component: &Component, pixel: f64) -> Result<Vec<Polyline>> {
        let (mut lanes, mut placed) = (Vec::new(), LaneIndex::default());
        let stretches = source_stretches(component, self.input.start);
        for (index, stretch) in stretches.iter().enumerate() {
            progress::step("scanning the source", index, stretches.len());
            let (length, mut start, mut batch) = (polyline::length(stretch), self.input.radius, 1);
            while start < length {
                let marks: Vec<f64> = (0..batch)
                    .map(|i| start + i as f64 * pixel)
                    .filter(|&mark| mark < length)
                    .collect();
                let points: Vec<Point> =
                    marks.iter().map(|&mark| polyline::point_at(stretch, mark)).collect();
                let mut lines = marks
                    .into_iter()
                    .zip(self.through(&points)?)
                    .filter_map(|(mark, line)| Some((mark, line?)));
                match lines.find(|(_, line)| self.input.checker.admit(line, &mut placed)) {
                    Some((mark, lane)) => {
                        (start, batch) = (mark + self.input.width(), 1);
                        lanes.push(lane);
                    }
                    None => {
                        (start, batch) =
                            (start + batch as f64 * pixel, LARGEST_BATCH.min(2 * batch))
                    }
                }
            }
        }
        Ok(lanes)
    }
}

/// The unbroken stretches of the sources as polylines, in order from the wall that the map starts at.
fn source_stretches(component: &Component, start: Start) -> Vec<Polyline> {
    let mut edges: Vec<CornerId> = component.door_edges(Role::Source).collect();
    if let Some(bottom) = component.walls().next() {
        let after_bottom = edges.partition_point(|&edge| edge < component.nodes[bottom].first);
        edges.rotate_left(after_bottom);
    }
    let mut stretches: Vec<Polyline> = Vec::new();
    for Segment { a, b } in edges.into_iter().map(|edge| component.edge(edge)) {
        match stretches.last_mut().filter(|stretch| stretch.last() == Some(&a)) {
            Some(stretch) => stretch.push(b),
            None => stretches.push(vec![a, b]),
        }
    }
    if start != Start::Top {
        stretches.reverse();
        stretches.iter_mut().for_each(|stretch| stretch.reverse());
    }
    stretches
}
