//! The part of a flow map whose flow lines join a source to a sink (Figure 2).

use rayon::prelude::*;

use super::{Grid, LevelSets, Mapper, Raster};
use crate::Result;
use crate::geometry::{Point, Segment, polyline};
use crate::labels::Labels;
use crate::scene::{Layout, Role};

/// Marks the pixels of one component that a flow line from a source to a sink passes.
///
/// A map rises at unit rate, so level sets half a pixel apart leave out no such pixel.
pub(crate) fn useful_pixels(
    sets: &dyn LevelSets,
    labels: &Labels<'_>,
    grid: Grid,
    is_useful: &mut [bool],
) {
    let highest = match &labels.component.layout {
        Layout::Rim { walls, .. } => {
            walls.iter().map(|&wall| labels.value(wall)).fold(0.0, f64::max)
        }
        _ => labels.rule.period,
    };
    // With every wall at zero, flow lines run either way up to the ridges between the walls.
    let (highest, entries): (f64, &[Role]) = match (highest > 0.0, labels.rule.orientation > 0) {
        (true, true) => (highest, &[Role::Source]),
        (true, false) => (highest, &[Role::Sink]),
        (false, _) => (labels.component.bounds.diagonal() / 2.0, &[Role::Source, Role::Sink]),
    };
    let count = (2.0 * highest / grid.step).ceil();
    let passed = |index: usize| {
        let level = highest * (index as f64 + 0.5) / count;
        let lines: Vec<_> = entries
            .iter()
            .flat_map(|&entry| sets.crossings(level, entry, 100.0 * grid.step))
            .collect();
        let pieces = lines.iter().flat_map(|line| polyline::segments(line));
        pieces.flat_map(|piece| pixels_along(grid, piece)).collect::<Vec<usize>>()
    };
    for batch in (0..count as usize).collect::<Vec<_>>().chunks(64) {
        for index in batch.par_iter().flat_map_iter(|&index| passed(index)).collect::<Vec<_>>() {
            is_useful[index] = true;
        }
    }
}

fn pixels_along(grid: Grid, piece: Segment) -> impl Iterator<Item = usize> {
    let count = (2.0 * piece.length() / grid.step).ceil().max(1.0);
    (0..=count as usize).filter_map(move |i| grid.index_at(piece.at(i as f64 / count)))
}

/// Turns the flow of the component's other pixels along the shortest path to a useful pixel.
pub(crate) fn lead_to_useful(
    mapper: &mut dyn Mapper<'_>,
    raster: &mut Raster,
    is_useful: &[bool],
) -> Result<()> {
    let grid = raster.grid;
    let is_idle = |index: usize| {
        raster.distance.get(index).is_some_and(|&distance| distance >= 0.0 && !is_useful[index])
    };
    let borders_idle = |&index: &usize| {
        let neighbours =
            [index.wrapping_sub(1), index + 1, index.wrapping_sub(grid.width), index + grid.width];
        is_useful[index] && raster.distance[index] >= 0.0 && neighbours.into_iter().any(is_idle)
    };
    let shore = (0..is_useful.len()).filter(borders_idle);
    let targets: Vec<Point> =
        shore.map(|index| grid.centre(index % grid.width, index / grid.width)).collect();
    if targets.is_empty() {
        return Ok(());
    }
    let mut ways = Raster::new(grid);
    mapper.paint_paths(&targets, &mut ways)?;
    for index in
        (0..is_useful.len()).filter(|&index| !is_useful[index] && ways.distance[index] >= 0.0)
    {
        raster.flow[index] = ways.flow[index];
    }
    Ok(())
}
