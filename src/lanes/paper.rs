//! The paper's two ways to find lanes, both of which follow the flow of an unrounded map.

use rayon::prelude::*;

use super::{Request, Seeding};
use crate::engine::Backend;
use crate::gates::{self, Contraction};
use crate::geometry::{Point, Segment, polyline};
use crate::labels::{Crossing, Rule, Solution, Start, solve};
use crate::map::{LevelSets, Mapper};
use crate::scene::{Component, CornerId, Layout, Role};
use crate::verify::LaneIndex;
use crate::{Result, progress};

/// The lanes of the plain max flow map. `pixel` is the step of the scan along the source.
pub(crate) fn insensitive(
    mapper: &mut dyn Mapper<'_>,
    flow: &Solution<'_>,
    seeding: Seeding,
    pixel: f64,
    request: Request<'_>,
) -> Result<Vec<Vec<Point>>> {
    let sets = mapper.level_sets(&mut flow.labels.clone())?;
    Ok(match seeding {
        Seeding::Source => scan(flow.labels.component, &*sets, pixel, request),
        Seeding::MinCut => {
            request.valid(from_cut(&*sets, &flow.gates, mapper.precision(), request))
        }
    })
}

/// The lanes of the map of the component with its gates contracted, checked against the component as it is.
pub(crate) fn contracted(
    backend: &Backend,
    component: &Component,
    variant: Contraction,
    request: Request<'_>,
) -> Result<Vec<Vec<Point>>> {
    let Some(scene) = gates::contracted(component, request.width(), variant)? else {
        return Ok(Vec::new());
    };
    let mut lanes = Vec::new();
    for component in scene.flowing_components()? {
        let mut mapper = backend.on(component, backend.grid_like(scene.extent))?;
        let Solution { gates, mut labels, .. } =
            solve(component, &mut *mapper, None, request.start)?;
        let lines =
            from_cut(&*mapper.level_sets(&mut labels)?, &gates, mapper.precision(), request);
        lanes.extend(lines.iter().map(|line| scene.frame.line_to_file(line)));
    }
    Ok(request.valid(lanes))
}

/// The flow line through a point, if it joins a source to a sink.
fn through(sets: &dyn LevelSets, p: Point, request: Request<'_>) -> Option<Vec<Point>> {
    let gap = |line: &Vec<Point>| {
        polyline::segments(line).map(|piece| piece.distance(p)).fold(f64::INFINITY, f64::min)
    };
    let lines =
        request.flow_lines(sets, sets.value_at(p)?).into_iter().map(|line| (gap(&line), line));
    lines
        .filter(|(gap, _)| *gap < request.radius)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, line)| line)
}

/// Section 5.1: flow lines through points that are spaced evenly along the gates of the min cut.
fn from_cut(
    sets: &dyn LevelSets,
    gates: &[Crossing],
    precision: f64,
    request: Request<'_>,
) -> Vec<Vec<Point>> {
    let width = request.width();
    let seeds = gates.iter().flat_map(|gate| {
        let (count, length) = (
            (Rule::new(Some(width), precision).round(gate.carries) / width).round(),
            polyline::length(&gate.points),
        );
        let marks = (0..count as usize).map(move |lane| (lane as f64 + 0.5) * width);
        marks.map(move |mark| {
            polyline::point_at(
                &gate.points,
                if request.start == Start::Top { length - mark } else { mark },
            )
        })
    });
    seeds
        .collect::<Vec<_>>()
        .into_par_iter()
        .filter_map(|seed| through(sets, seed, request))
        .collect()
}

/// Section 4.3: walks along the source a pixel at a time, and a lane's width after each valid lane.
///
/// Each stretch of the source is tried from a radius past its start, where the first lane can be.
fn scan(
    component: &Component,
    sets: &dyn LevelSets,
    pixel: f64,
    request: Request<'_>,
) -> Vec<Vec<Point>> {
    let (mut lanes, mut placed) = (Vec::new(), LaneIndex::default());
    let stretches = source_stretches(component, request.start);
    for (index, stretch) in stretches.iter().enumerate() {
        progress::step("scanning the source", index, stretches.len());
        let (length, mut mark) = (polyline::length(stretch), request.radius);
        while mark < length {
            let lane = through(sets, polyline::point_at(stretch, mark), request)
                .filter(|lane| request.checker.admit(lane, &mut placed));
            mark += if lane.is_some() { request.width() } else { pixel };
            lanes.extend(lane);
        }
    }
    lanes
}

/// The unbroken stretches of the sources as polylines, in order from the wall that the map starts at.
fn source_stretches(component: &Component, start: Start) -> Vec<Vec<Point>> {
    let mut edges: Vec<CornerId> = component.door_edges(Role::Source).collect();
    if let Layout::Rim { walls, .. } = &component.layout {
        let after_bottom = edges.partition_point(|&edge| edge < component.nodes[walls[0]].first);
        edges.rotate_left(after_bottom);
    }
    let mut stretches: Vec<Vec<Point>> = Vec::new();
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
