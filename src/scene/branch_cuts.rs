//! Branch cuts, which give a map one value at each point when doors lie on several rings.
//!
//! A flow map is a stream function: in one counter-clockwise turn round a ring it gains the ring's
//! net outflow, its *period*. So a ray is drawn straight up from a point behind each inner ring
//! that has a door. Values are kept on the sheet between the rays, and a step that crosses a ray
//! from right to left takes that ray's period off its value: the step's *offset*.
//!
//! Invariant: the offsets along a closed polyline add up to the periods of the rings that it winds
//! round, exactly, because a point on a ray's line always counts as left of it.

use std::collections::BTreeMap;

use super::winding::{Winding, crossings};
use super::{Component, CornerId};
use crate::geometry::{Point, Segment, tolerance};

/// How many of a ring's longest edges are tried in the search for a point behind it.
const TRIES: usize = 16;

/// A period for each branch cut. The default, with none, offsets nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Periods {
    anchors: Vec<Point>,
    values: Vec<f64>,
    /// The offset of each of the sheets of the branch cuts.
    sheets: Vec<f64>,
}

impl Periods {
    /// The periods when the runs of doors pass these flows, each in its own direction.
    pub(crate) fn new(component: &Component, flows: &[f64]) -> Self {
        let cuts = &component.cuts;
        let mut outflows = BTreeMap::new();
        for (run, flow) in component.runs.iter().zip(flows) {
            *outflows.entry(run.ring).or_insert(0.0) += f64::from(run.sign()) * flow;
        }
        Self::of_cuts(component, cuts.rings.iter().map(|ring| outflows[ring]).collect())
    }

    /// The periods with these values, one for each branch cut.
    pub(crate) fn of_cuts(component: &Component, values: Vec<f64>) -> Self {
        let cuts = &component.cuts;
        let mut periods = Self { anchors: cuts.anchors.clone(), values, sheets: Vec::new() };
        periods.sheets = cuts.sheets.iter().map(|sheet| periods.offset(sheet.iter())).collect();
        periods
    }

    /// The same periods in another unit.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let scaled = |values: &[f64]| values.iter().map(|value| value * factor).collect();
        Self {
            anchors: self.anchors.clone(),
            values: scaled(&self.values),
            sheets: scaled(&self.sheets),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.anchors.is_empty()
    }

    /// Where each cut starts, and its period.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = (Point, f64)> + '_ {
        self.anchors.iter().copied().zip(self.values.iter().copied())
    }

    pub(crate) fn offset(&self, crossings: impl Iterator<Item = (usize, i32)>) -> f64 {
        crossings.fold(0.0, |sum, (cut, count)| sum + self.values[cut] * f64::from(count))
    }

    /// The offset of a straight step.
    #[inline]
    pub(crate) fn along(&self, from: Point, to: Point) -> f64 {
        // Most steps are short, and pass no anchor.
        let first = self.anchors.partition_point(|anchor| anchor.x < from.x.min(to.x));
        match self.anchors.get(first) {
            Some(anchor) if anchor.x <= from.x.max(to.x) => {
                self.offset(crossings(&self.anchors, from, to))
            }
            _ => 0.0,
        }
    }

    /// The offset along a corner's site, from its first corner.
    pub(crate) fn at_corner(&self, component: &Component, corner: CornerId) -> f64 {
        if self.is_empty() { 0.0 } else { self.sheets[component.corners[corner].sheet as usize] }
    }

    /// No straight step has a larger offset.
    pub(crate) fn largest(&self) -> f64 {
        self.values.iter().fold(0.0, |sum, period| sum + period.abs())
    }

    /// Between one source ring and one sink ring every offset is a multiple of the flow, which this is.
    pub(crate) fn modulus(&self, component: &Component) -> Option<f64> {
        self.values
            .first()
            .map(|period| period.abs())
            .filter(|&period| period > 0.0 && component.runs.len() == 2)
    }
}

/// Gives the component its branch cuts. Fails, with a point of the ring, if a ring that needs one
/// has nothing behind it.
pub(super) fn find(component: &mut Component) -> Result<(), Point> {
    let mut rings: Vec<usize> = component.runs.iter().map(|run| run.ring).collect();
    rings.dedup();
    if rings.len() < 2 {
        return Ok(());
    }
    let mut xs: Vec<f64> = component.corners.iter().map(|corner| corner.at.x).collect();
    xs.sort_unstable_by(f64::total_cmp);
    let mut cuts = Vec::new();
    for ring in rings.into_iter().filter(|&ring| ring > 0) {
        let (room, p) =
            behind(component, ring).ok_or(component.corners[component.rings[ring].start].at)?;
        cuts.push((Point::new(clear_of(&xs, p.x, room / 2.0), p.y), ring));
    }
    cuts.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    (component.cuts.anchors, component.cuts.rings) = cuts.into_iter().unzip();
    number_sheets(component);
    Ok(())
}

/// The value within `reach` of `x` that is furthest from the sorted `xs`. A ray there has every
/// corner on the same side of it in `f32` as in `f64`.
fn clear_of(xs: &[f64], x: f64, reach: f64) -> f64 {
    let (low, high) = (x - reach, x + reach);
    let within = &xs[xs.partition_point(|&x| x < low)..xs.partition_point(|&x| x < high)];
    let marks = [&[low], within, &[high]].concat();
    let widest = marks.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    // Off the middle, where the centre of a pixel or a plan's axis of symmetry is likely to be.
    widest.map_or(x, |gap| gap[0] + 0.4472136 * (gap[1] - gap[0]))
}

fn number_sheets(component: &mut Component) {
    let mut sheets = vec![Winding::default()];
    for node in component.node_ids() {
        let mut sheet = 0;
        for pair in component.node_corners(node).collect::<Vec<_>>().windows(2) {
            let edge = component.edge(pair[0]);
            if component.cuts.crossings(edge.a, edge.b).next().is_some() {
                let mut winding = sheets[sheet].clone();
                winding.add(component.cuts.crossings(edge.a, edge.b));
                sheet = sheets.len();
                sheets.push(winding);
            }
            component.corners[pair[1]].sheet = sheet as u32;
        }
    }
    component.cuts.sheets = sheets;
}

/// A point on the far side of an inner ring, after its distance from the ring.
fn behind(component: &Component, ring: usize) -> Option<(f64, Point)> {
    let mut edges: Vec<Segment> = component.ring(ring).map(|edge| component.edge(edge)).collect();
    edges.sort_by(|a, b| b.length().total_cmp(&a.length()));
    let thinnest = tolerance::SNAP * component.bounds.diagonal();
    let mut found = edges.iter().filter_map(|&edge| behind_edge(edge, &edges, thinnest));
    let first = found.next()?;
    Some(found.take(TRIES).fold(first, |best, other| if other.0 > best.0 { other } else { best }))
}

/// A point about half-way from an edge to the far side of its ring, unless that is too thin.
fn behind_edge(edge: Segment, ring: &[Segment], thinnest: f64) -> Option<(f64, Point)> {
    let (from, out) = (edge.at(0.43), edge.vector().unit().right());
    let ray = Segment::new(from, from + out);
    let facing = ring.iter().filter(|other| other.vector().cross(out) > 0.0);
    let hits =
        facing.filter(|other| (0.0..=1.0).contains(&other.meet(ray))).map(|other| ray.meet(*other));
    let depth = hits.filter(|&depth| depth > -thinnest).min_by(f64::total_cmp)?;
    let p = ray.at(depth * 0.47);
    let room = ring.iter().map(|other| other.distance(p)).min_by(f64::total_cmp)?;
    (room > thinnest).then_some((room, p))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::geometry::polyline::ring_segments;
    use crate::testing::{component, rect, room};

    #[test]
    fn a_turn_gains_the_outflow_of_the_zones_that_it_goes_round() {
        let zones = room(20.0, 10.0).with_source(Door::zone(rect(4.0, 4.0, 6.0, 6.0)));
        let component = component(&zones.with_sink(Door::zone(rect(14.0, 4.0, 16.0, 6.0))));
        let periods = Periods::new(&component, &[1.0, 3.0, 5.0, 3.0]);
        let turn = |x0, x1| -> f64 {
            ring_segments(&rect(x0, 2.0, x1, 8.0).corners()).map(|s| periods.along(s.a, s.b)).sum()
        };
        assert_eq!(
            [turn(2.0, 8.0), turn(12.0, 18.0), turn(2.0, 18.0), turn(8.0, 12.0)],
            [5.0, -3.0, 2.0, 0.0]
        );
    }
}
