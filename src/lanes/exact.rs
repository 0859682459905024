//! The most lanes: level sets of the map whose labels are rounded to whole lanes (Arkin, Mitchell
//! and Polishchuk, "Maximum thick paths in static and dynamic environments").

use rayon::prelude::*;

use super::Request;
use super::chords::{self, Chord};
use crate::Result;
use crate::geometry::Point;
use crate::labels::{Labels, Rule, Solution, Start};
use crate::map::Mapper;
use crate::scene::{Layout, NodeId};

/// When few lanes are wanted of very many, only an even sample is traced to choose them from: this
/// many for each that is wanted, and no fewer than the second number.
const CHOICE: usize = 4;
const LEAST_CHOICE: usize = 128;

/// The lanes of a rounded solution that was found from `request.start`.
pub(crate) fn exact(
    mapper: &mut dyn Mapper<'_>,
    solution: &Solution<'_>,
    request: Request<'_>,
) -> Result<Vec<Vec<Point>>> {
    let count = (solution.flow / request.width()).round() as usize;
    let lanes = match &solution.labels.component.layout {
        _ if count == 0 => Vec::new(),
        Layout::Rim { walls, .. } if walls.len() > 2 && request.start != Start::All => {
            by_bundles(mapper, solution, walls, request)?
        }
        _ => levels(mapper, solution.labels.clone(), 0..count, request)?
            .into_iter()
            .flatten()
            .collect(),
    };
    Ok(request.valid(lanes))
}

/// How many lanes fit, by a rounded solution. With more than two walls that can be fewer than its
/// bottleneck holds, for the matching lets two streams share a gap by passing in opposite directions.
pub(crate) fn most_lanes(solution: &Solution<'_>, width: f64) -> Result<usize> {
    if solution.gaps.is_empty() {
        return Ok((solution.flow / width).round() as usize);
    }
    Ok(bundles(solution, width)?.iter().map(|(_, size)| size).sum())
}

fn bundles(solution: &Solution<'_>, width: f64) -> Result<Vec<(Chord, usize)>> {
    let lanes = |gap: &f64| (gap / width).round() as usize;
    chords::most_lanes(
        &solution.gaps.iter().map(|row| row.iter().map(lanes).collect()).collect::<Vec<_>>(),
    )
}

/// For each of the lanes' levels, its flow lines from a source to a sink.
fn levels(
    mapper: &mut dyn Mapper<'_>,
    mut labels: Labels<'_>,
    lanes: std::ops::Range<usize>,
    request: Request<'_>,
) -> Result<Vec<Vec<Vec<Point>>>> {
    let sets = mapper.level_sets(&mut labels)?;
    let stride =
        request.count.map_or(1, |count| lanes.len() / (CHOICE * count).max(LEAST_CHOICE)).max(1);
    Ok(lanes
        .into_par_iter()
        .step_by(stride)
        .map(|lane| request.flow_lines(&*sets, (lane as f64 + 0.5) * request.width()))
        .collect())
}

/// With more than two walls, one map is not enough: two of its lanes can have the same level and
/// pass each other in a gap that holds one. So the lanes are first shared out between pairs of
/// doors, and each such bundle gets a map grown from the walls on one side of it, which start as
/// far behind as there are other lanes in between.
fn by_bundles(
    mapper: &mut dyn Mapper<'_>,
    solution: &Solution<'_>,
    walls: &[NodeId],
    request: Request<'_>,
) -> Result<Vec<Vec<Point>>> {
    let width = request.width();
    let bundles = bundles(solution, width)?;
    let (root, all) = (
        usize::from(request.start == Start::Bottom),
        bundles.iter().map(|(_, size)| size).sum::<usize>(),
    );
    let mut lanes = Vec::new();
    for &(chord, size) in &bundles {
        let is_behind = |chord: Chord, wall: usize| chord.separates(wall, root);
        let behind: Vec<usize> = (0..walls.len()).filter(|&wall| is_behind(chord, wall)).collect();
        let is_nested = |other: Chord| {
            other != chord
                && (0..walls.len()).all(|wall| !is_behind(other, wall) || is_behind(chord, wall))
        };
        let lead = |wall: usize| {
            bundles
                .iter()
                .filter(|(other, _)| is_nested(*other) && is_behind(*other, wall))
                .map(|(_, size)| size)
                .sum::<usize>()
        };
        let seeds = behind.iter().map(|&wall| (walls[wall], (all - lead(wall)) as f64 * width));
        let labels = Labels::new(
            solution.labels.component,
            Rule { orientation: 1, ..solution.labels.rule },
            seeds,
        );
        let start = if chord.has_on_right(root) { Start::Top } else { Start::Bottom };
        let lines = levels(mapper, labels, all..all + size, Request { start, ..request })?;
        lanes.extend(lines.into_iter().filter_map(|lines| lines.into_iter().next()));
    }
    Ok(lanes)
}
