//! Moves another program's map onto our sheet, wherever its own branch cuts run.
//!
//! Round a zone a map gains a period, so it jumps somewhere, and any curve from the zone outwards will
//! do. This is phase unwrapping with periods that are not known:
//!
//! 1. Neighbouring pixels are in one *region* unless the map jumps between them, or one of our cuts
//!    passes there. Each *border* of two regions has a jump `J`, and a winding `w` over our cuts.
//! 2. Round a closed chain of borders, `ΣJ + Σw · P = 0`. That gives the periods `P`.
//! 3. Each jump is rounded to one that branch cuts can make, and a region's values lose `ΣJ + Σw · P`
//!    along a spanning tree. Any other jump stays in the map, and is found as a fault.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::{Pixels, median};
use crate::geometry::{Point, Rect};
use crate::scene::{Component, NodeId, Periods, Winding};

/// A border of fewer pairs of pixels measures its jump only to a pixel or two.
const LEAST_BORDER: usize = 3;

/// A small jump is told from noise by the median of so many pairs of pixels on each side along it.
const WINDOW: isize = 4;

/// The cuts of at most so many rings are taken to pass between the same two pixels.
const MOST_ALIGNED: usize = 8;

/// The pixels of one component, with values on the sheet between our branch cuts.
pub(super) struct Sheet {
    pub(super) periods: Periods,
    /// For each pixel whose sheet is known, what its distance loses on the way to ours.
    pub(super) losses: Vec<Option<f64>>,
    /// Groups of pixels that are too far from others to show their sheet, each with what their values may
    /// have to lose.
    pub(super) loose: Vec<(Vec<usize>, Vec<f64>)>,
}

/// What a pixel near a site says of its label, on the pixel's own sheet.
pub(super) struct Reading {
    pub(super) pixel: usize,
    pub(super) site: NodeId,
    /// Our cuts that are crossed from the site's first corner to the pixel.
    pub(super) winding: Winding,
    /// The pixel's distance, less the way from the site.
    pub(super) label: f64,
}

#[derive(Clone)]
struct Border {
    regions: [usize; 2],
    winding: Winding,
    jump: f64,
    /// How many pixels it was measured from, and two that it parts, if they are neighbours.
    length: usize,
    pair: Option<[Point; 2]>,
    /// Whether a ridge or the boundary runs beside it, so that its jump may be off by half a pixel.
    is_rough: bool,
}

/// What has been passed on the way from the root: `ΣJ` and `Σw`.
type Passed = (f64, Winding);

impl Sheet {
    /// `inside` lists the pixels of the component that have a distance, which may be off by `error`.
    /// With a lane `width`, each period is a whole number of lanes.
    pub(super) fn new(
        component: &Component,
        pixels: &Pixels<'_>,
        inside: &[usize],
        readings: &[Reading],
        error: f64,
        width: Option<f64>,
    ) -> Self {
        let distance = &pixels.map.distance;
        if component.cuts.is_empty() {
            let losses = vec![Some(0.0); distance.len()];
            return Self { periods: Periods::default(), losses, loose: Vec::new() };
        }
        let (region_of, borders) = regions(component, pixels, inside, error);
        let mut regions = BTreeMap::<usize, Vec<usize>>::new();
        inside.iter().for_each(|&pixel| regions.entry(region_of[pixel]).or_default().push(pixel));
        let root = regions.iter().max_by_key(|(_, pixels)| pixels.len()).map_or(0, |(&it, _)| it);
        let through_sites = borders_through_sites(&region_of, readings);
        let all = borders.iter().chain(&through_sites);
        let mut long = Vec::from_iter(all.filter(|it| it.length >= LEAST_BORDER).cloned());
        long.sort_by_key(|border| border.is_rough);
        let mut values = periods(component, &long, &spanning_tree(root, &long, |it| it.jump));
        if let Some(width) = width {
            values.iter_mut().for_each(|period| *period = (*period / width).round() * width);
        }
        // A site may reach across any number of cuts.
        let rounded = |border: &Border| {
            let error = |jump: &f64| (jump - border.jump).abs();
            let jumps =
                border.pair.into_iter().flat_map(|pair| jumps_of_cuts(component, &values, pair));
            jumps.min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(border.jump)
        };
        let tree = spanning_tree(root, &long, rounded);
        let periods = Periods::of_cuts(component, values.clone());
        let loss =
            |region| tree.get(&region).map(|(jump, winding)| jump + periods.offset(winding.iter()));

        let mut neighbours = BTreeMap::<usize, Vec<f64>>::new();
        for &Border { regions: [a, b], .. } in &borders {
            neighbours.entry(a).or_default().extend(loss(b));
            neighbours.entry(b).or_default().extend(loss(a));
        }
        let (mut losses, mut loose) = (vec![None; distance.len()], Vec::new());
        for (region, own) in regions {
            if let Some(loss) = loss(region) {
                own.into_iter().for_each(|pixel| losses[pixel] = Some(loss));
                continue;
            }
            let near = neighbours.remove(&region).filter(|it| !it.is_empty());
            let near = near.unwrap_or_else(|| tree.keys().filter_map(|&it| loss(it)).collect());
            let jumps = || values.iter().flat_map(|&period| [period, -period]).chain([0.0]);
            loose.push((
                own,
                near.iter().flat_map(|loss| jumps().map(move |it| loss + it)).collect(),
            ));
        }
        Self { periods, losses, loose }
    }
}

/// Step 1: the region of each pixel, and the borders between neighbours, the longest first.
fn regions(
    component: &Component,
    pixels: &Pixels<'_>,
    inside: &[usize],
    error: f64,
) -> (Vec<usize>, Vec<Border>) {
    let distance = &pixels.map.distance;
    let mut is_inside = vec![false; distance.len()];
    inside.iter().for_each(|&pixel| is_inside[pixel] = true);
    let next = |pixel, step| pixels.neighbour(pixel, step).filter(|&it| is_inside[it]);
    // A map rises by no more than the way between two pixels.
    let smooth_rise = |from: usize, to: usize| {
        let most = pixels.centre(from).distance(pixels.centre(to)) + 2.0 * error;
        Some(distance[to] - distance[from]).filter(|rise| rise.abs() <= most)
    };
    let rises_beside = |from: usize, to: usize, step: [isize; 2]| {
        let before = next(from, step.map(|it| -it)).and_then(|it| smooth_rise(it, from));
        (before, next(to, step).and_then(|it| smooth_rise(to, it)))
    };
    // On a cone and across a ridge alike, a rise lies between those on either side. A small jump does not.
    let excess = |from: usize, step| {
        let to = next(from, step).filter(|_| is_inside[from])?;
        let (rise, (Some(a), Some(b))) =
            (distance[to] - distance[from], rises_beside(from, to, step))
        else {
            return None;
        };
        Some(rise - rise.clamp(a.min(b), a.max(b)))
    };
    let is_on_cut = |from: usize, step: [isize; 2]| {
        let along = (-WINDOW..=WINDOW)
            .filter_map(|by| pixels.neighbour(from, [by * step[1], by * step[0]]));
        median(along.filter_map(|it| excess(it, step))).is_some_and(|it| it.abs() > error / 2.0)
    };

    let (mut sets, mut parted) = (UnionFind::new(distance.len()), Vec::new());
    for (&from, step) in inside.iter().flat_map(|it| [(it, [1, 0]), (it, [0, 1])]) {
        let Some(to) = next(from, step) else { continue };
        let (pair, mut winding) = ([from, to].map(|it| pixels.centre(it)), Winding::default());
        winding.add(component.cuts.crossings(pair[0], pair[1]));
        if pixels.floor.is_parted(pair[0], pair[1]) {
            continue;
        }
        if winding == Winding::default()
            && smooth_rise(from, to).is_some()
            && !is_on_cut(from, step)
        {
            sets.union(from, to);
        } else {
            let (before, after) = rises_beside(from, to, step);
            let expected = before.zip(after).map(|(a, b)| f64::midpoint(a, b)).or(before).or(after);
            let is_rough = before
                .zip(after)
                .is_none_or(|(a, b)| (a - b).abs() > pixels.side / 4.0 + error / 2.0);
            parted.push((
                [from, to],
                (winding, is_rough),
                distance[to] - distance[from] - expected.unwrap_or(0.0),
            ));
        }
    }

    // Two regions may meet along several cuts, so jumps that differ are kept apart.
    let (regions, mut jumps) = (sets.into_labeling(), BTreeMap::<_, Vec<(f64, [usize; 2])>>::new());
    for (pair, kind, jump) in parted {
        jumps.entry((pair.map(|it| regions[it]), kind)).or_default().push((jump, pair));
    }
    let mut borders = Vec::new();
    for ((regions, (winding, is_rough)), mut jumps) in jumps {
        jumps.sort_by(|a, b| a.0.total_cmp(&b.0));
        borders.extend(jumps.chunk_by(|a, b| b.0 - a.0 <= error).map(|alike| Border {
            regions,
            winding: winding.clone(),
            jump: median(alike.iter().map(|it| it.0)).unwrap_or(0.0),
            length: alike.len(),
            is_rough,
            pair: Some(alike[alike.len() / 2].1.map(|it| pixels.centre(it))),
        }));
    }
    borders.sort_by_key(|border| Reverse(border.length));
    (regions, borders)
}

/// The borders between regions that lie beside one site, whose label is the same for all of them. They
/// bridge the gaps that are too narrow for a pixel.
fn borders_through_sites(regions: &[usize], readings: &[Reading]) -> Vec<Border> {
    // A pixel is no higher than the site's cone, so the highest reading is the label.
    let mut groups = BTreeMap::<_, (usize, f64)>::new();
    for Reading { pixel, site, winding, label } in readings {
        let group =
            groups.entry((*site, regions[*pixel], winding)).or_insert((0, f64::NEG_INFINITY));
        *group = (group.0 + 1, group.1.max(*label));
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|&((site, ..), (count, _))| (site, Reverse(count)));
    let mut borders = Vec::new();
    for of_site in groups.chunk_by(|a, b| a.0.0 == b.0.0) {
        let ((_, first, first_winding), (_, first_label)) = of_site[0];
        borders.extend(of_site[1..].iter().map(|&((_, region, own), (length, label))| {
            let mut winding = own.clone();
            winding.add(first_winding.iter().map(|(cut, count)| (cut, -count)));
            Border {
                regions: [first, region],
                winding,
                jump: label - first_label,
                length,
                pair: None,
                is_rough: false,
            }
        }));
    }
    borders.sort_by_key(|border| Reverse(border.length));
    borders
}

/// What is passed on the way to each region that the root is joined to, by the first borders that do it (Prim).
fn spanning_tree(
    root: usize,
    borders: &[Border],
    jump: impl Fn(&Border) -> f64,
) -> BTreeMap<usize, Passed> {
    let mut tree = BTreeMap::from([(root, Passed::default())]);
    while let Some(border) = borders
        .iter()
        .find(|it| tree.contains_key(&it.regions[0]) != tree.contains_key(&it.regions[1]))
    {
        let [a, b] = border.regions;
        let (from, to, sign) = if tree.contains_key(&a) { (a, b, 1) } else { (b, a, -1) };
        let (sum, mut winding) = tree[&from].clone();
        winding.add(border.winding.iter().map(|(cut, count)| (cut, sign * count)));
        tree.insert(to, (sum + f64::from(sign) * jump(border), winding));
    }
    tree
}

/// Step 2, by Gauss-Jordan elimination on the first equations that are independent. A period that they
/// leave open is zero.
fn periods(component: &Component, borders: &[Border], tree: &BTreeMap<usize, Passed>) -> Vec<f64> {
    let count = component.cuts.rings.len();
    // Each row is `Σw` and then `ΣJ`, with the number of the period that it gives.
    let mut rows: Vec<(usize, Vec<f64>)> = Vec::new();
    let eliminate = |row: &mut Vec<f64>, (pivot, by): &(usize, Vec<f64>)| {
        let factor = row[*pivot];
        row.iter_mut().zip(by).for_each(|(it, by)| *it -= factor * by);
    };
    for border in borders {
        let [Some(from), Some(to)] = border.regions.map(|it| tree.get(&it)) else { continue };
        let mut row = vec![0.0; count + 1];
        row[count] = from.0 + border.jump - to.0;
        for (winding, sign) in [(&from.1, 1), (&border.winding, 1), (&to.1, -1)] {
            winding.iter().for_each(|(cut, turns)| row[cut] += f64::from(sign * turns));
        }
        rows.iter().for_each(|by| eliminate(&mut row, by));
        // Windings are whole numbers.
        let Some(pivot) = row[..count].iter().position(|it| it.abs() > 0.25) else { continue };
        let new = (pivot, row.iter().map(|it| it / row[pivot]).collect());
        rows.iter_mut().for_each(|(_, row)| eliminate(row, &new));
        rows.push(new);
    }
    let mut periods = vec![0.0; count];
    rows.into_iter().for_each(|(pivot, row)| periods[pivot] = -row[count]);
    periods
}

/// The jumps that branch cuts can make between two pixels: none, any one period, or the sum of those
/// of some rings whose straight cuts would all pass there.
fn jumps_of_cuts(component: &Component, periods: &[f64], [from, to]: [Point; 2]) -> Vec<f64> {
    let line = (to - from).unit().left() * component.bounds.diagonal();
    let strip = Rect::around([from - line, to + line]);
    let is_aligned = |&(&ring, _): &(&usize, &f64)| {
        Rect::around(component.ring(ring).map(|it| component.corners[it].at)).touches(strip)
    };
    let mut sums = vec![0.0];
    for (_, period) in
        component.cuts.rings.iter().zip(periods).filter(is_aligned).take(MOST_ALIGNED)
    {
        sums.extend(sums.clone().into_iter().map(|sum| sum + period));
    }
    sums.iter().chain(periods).flat_map(|&jump| [jump, -jump]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, component, rect};
    use crate::verify::Floor;
    use crate::{Door, Map, Plan, Scene, Side};

    #[test]
    fn an_angle_whose_cut_runs_left_gets_one_that_runs_up() {
        let plan = Plan::default().with_domain(rect(-4.0, -4.0, 4.0, 4.0)).with_sink(Side::Right);
        let scene = Scene::new(&plan.with_source(Door::zone(rect(-1.0, -1.0, 1.0, 1.0)))).unwrap();
        let axis = Vec::from_iter((0..80).map(|it| f64::from(it) / 10.0 - 3.95));
        let mut map = Map::from_distances(axis.clone(), axis, vec![0.0; 6400]).unwrap();
        map.distance = (0..6400).map(|it| 4.0 + map.centre(it).angle()).collect();
        let (floor, component) = (Floor::new(&scene), &scene.components[0]);
        let inside = Vec::from_iter((0..6400).filter(|&it| floor.contains(map.centre(it))));
        let sheet =
            Sheet::new(component, &Pixels::new(&scene, &floor, &map), &inside, &[], 0.01, None);

        assert_near(sheet.periods.largest(), std::f64::consts::TAU, 1e-3);
        let value = |pixel: usize| map.distance[pixel] - sheet.losses[pixel].unwrap();
        // The first column is at x = -3.95, and rows 39 and 40 are on either side of y = 0.
        assert_near(value(39 * 80) - value(40 * 80), 0.1 / 3.95, 1e-3);
        assert!(sheet.loose.is_empty());
    }

    #[test]
    fn two_periods_are_solved_from_borders_that_cross_both_cuts() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 12.0, 6.0)).with_sink(Side::Right);
        let zone = |x: f64| Door::zone(rect(x, 2.0, x + 1.0, 3.0));
        let floor = component(&plan.with_source(zone(2.0)).with_source(zone(6.0)));
        // Round a loop, the jump is `-Σ w p`, here with the periods `p = (3, 5)`.
        let borders = [([1, 1], -8.0), ([1, -1], 2.0)].map(|(turns, jump)| {
            let mut winding = Winding::default();
            winding.add(turns.into_iter().enumerate());
            Border { regions: [0, 0], winding, jump, length: 1, is_rough: false, pair: None }
        });
        assert_eq!(periods(&floor, &borders, &spanning_tree(0, &[], |it| it.jump)), [3.0, 5.0]);
    }
}
