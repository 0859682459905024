//! The part of a flow map whose flow lines join a source to a sink (Figure 2).

use super::{Fold, Grid, LevelSets, Mapper, Raster};
use crate::Result;
use crate::geometry::{Point, Segment, polyline};
use crate::map::labels::Labels;
use crate::scene::Role;

/// Level sets are traced as for an agent whose radius is this many pixels. Their chords then stray by
/// `60 · SAGITTA`, or 0.04 pixels. A larger radius marks wrong pixels, and a smaller one needs more points.
const RADIUS_IN_PIXELS: f64 = 60.0;

/// So many are traced at a time. It bounds the memory for their points, and does not affect the result.
const BATCH: usize = 256;

/// Marks the pixels of one component that a flow line from a source to a sink passes.
///
/// A map rises at unit rate, so level sets half a pixel apart leave out no such pixel.
pub(crate) fn useful_pixels(
    sets: &dyn LevelSets,
    labels: &Labels<'_>,
    grid: Grid,
    is_useful: &mut [bool],
) -> Result<()> {
    let entry = if labels.rule.orientation > 0 { Role::Source } else { Role::Sink };
    let range = Fold::new(labels).levels(labels, entry);
    // With every wall at zero, flow lines run either way up to the ridges between the walls.
    let (range, entries) = match range.is_empty() {
        true => (0.0..labels.component.bounds.diagonal() / 2.0, vec![Role::Source, Role::Sink]),
        false => (range, vec![entry]),
    };
    let count = (2.0 * (range.end - range.start) / grid.step).ceil();
    let levels: Vec<f64> = (0..count as usize)
        .map(|index| range.start + (range.end - range.start) * (index as f64 + 0.5) / count)
        .collect();
    for (batch, entry) in
        levels.chunks(BATCH).flat_map(|batch| entries.iter().map(move |&entry| (batch, entry)))
    {
        for line in sets.flow_lines(batch, entry, RADIUS_IN_PIXELS * grid.step)?.iter().flatten() {
            polyline::segments(line)
                .flat_map(|piece| pixels_along(grid, piece))
                .for_each(|index| is_useful[index] = true);
        }
    }
    Ok(())
}

fn pixels_along(grid: Grid, piece: Segment) -> impl Iterator<Item = usize> {
    let count = (2.0 * piece.length() / grid.step).ceil().max(1.0);
    (0..=count as usize).filter_map(move |i| grid.index_at(piece.at(i as f64 / count)))
}

/// Turns the flow of the component's other pixels along the shortest path to a useful pixel.
pub(crate) fn lead_to_useful(
    mapper: &mut dyn Mapper,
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
    let border = (0..is_useful.len()).filter(borders_idle);
    let targets: Vec<Point> =
        border.map(|index| grid.centre(index % grid.width, index / grid.width)).collect();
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
