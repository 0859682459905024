//! The map along the doors, where level sets start.
//!
//! Along a door edge the map is the lower envelope of the features' values. It is read at even steps. A
//! stretch whose ends have different lowest features is split where their values are equal, and read
//! again there, since a third may be lower. On each piece one feature's value is convex, so the part
//! on which it falls passes each level once, at a point that bisection finds.

use super::feature::{MapFeature, last_before};
use super::{Query, Sampler};
use crate::Result;
use crate::geometry::{Point, Segment};
use crate::scene::{CornerId, Periods, Role};

/// How often a stretch between two features is split. Where one goes out of sight the two need not be
/// equal anywhere, and halving narrows the place to `2⁻¹⁶` of a step. What is left goes to the first feature.
const MOST_DIVISIONS: usize = 16;

/// A stretch of a door edge on which one feature is lowest, and the map falls.
struct Slope {
    edge: CornerId,
    span: Segment,
    feature: MapFeature,
}

/// The stretches of the doors of one role that level sets come in by, with lower values on their right.
pub(super) struct DoorProfile(Vec<Slope>);

/// A stretch of a door edge, and the features that are lowest at its ends.
type DoorStretch = (CornerId, Segment, [MapFeature; 2]);

impl DoorProfile {
    pub(super) fn new(sampler: &Sampler<'_>, role: Role, spacing: f64) -> Result<Self> {
        let mut places = Vec::new();
        for edge in sampler.component.door_edges(role) {
            let door = sampler.component.edge(edge);
            let count = (door.length() / spacing).ceil();
            places.extend(
                (0..count as usize)
                    .map(|index| (edge, door.at(index as f64 / count)))
                    .chain([(edge, door.b)]),
            );
        }
        let read: Vec<_> = places
            .iter()
            .zip(read(sampler, &places)?)
            .filter_map(|(&place, feature)| Some((place, feature?)))
            .collect();
        let pairs = read.windows(2).filter(|pair| pair[0].0.0 == pair[1].0.0);
        let mut open: Vec<DoorStretch> = pairs
            .map(|pair| {
                (pair[0].0.0, Segment::new(pair[0].0.1, pair[1].0.1), [pair[0].1, pair[1].1])
            })
            .collect();
        let mut profile = Self(Vec::new());
        for _ in 0..MOST_DIVISIONS {
            open.retain(|&stretch| !profile.add_if_simple(sampler, stretch));
            open = split_stretches(sampler, &open)?;
        }
        open.into_iter().for_each(|(edge, span, [feature, _])| profile.add(edge, span, feature));
        profile.0.sort_by(|a, b| {
            let along = |slope: &Slope| sampler.component.edge(slope.edge).project(slope.span.a);
            a.edge.cmp(&b.edge).then(along(a).total_cmp(&along(b)))
        });
        Ok(profile)
    }

    /// Adds a stretch if one feature gives the values at both its ends, to within the shaders' precision.
    /// Tells whether it did.
    fn add_if_simple(
        &mut self,
        sampler: &Sampler<'_>,
        (edge, span, [first, last]): DoorStretch,
    ) -> bool {
        let agree_at = |p: Point| {
            (first.value(p, &sampler.periods) - last.value(p, &sampler.periods)).abs()
                <= sampler.precision
        };
        let feature = [(span.b, first), (span.a, last)].into_iter().find(|&(end, _)| agree_at(end));
        feature.inspect(|&(_, feature)| self.add(edge, span, feature)).is_some()
    }

    /// Keeps the part on which the feature's value falls: up to where the stretch comes nearest to it.
    fn add(&mut self, edge: CornerId, span: Segment, feature: MapFeature) {
        let is_falling = feature.shape.distance(span.b) < feature.shape.distance(span.a);
        let end = match feature.is_edge() {
            true if is_falling => span.b,
            true => span.a,
            false => span.nearest(feature.shape.a),
        };
        self.0.extend((end != span.a).then_some(Slope {
            edge,
            span: Segment::new(span.a, end),
            feature,
        }));
    }

    /// The places where the map falls through a level, each with its edge and its feature.
    pub(super) fn starts<'a>(
        &'a self,
        level: f64,
        periods: &'a Periods,
    ) -> impl Iterator<Item = (CornerId, Point, MapFeature)> + 'a {
        self.0.iter().filter_map(move |&Slope { edge, span, feature }| {
            // A branch cut across the stretch puts its two ends on different sheets.
            let at = [0.0, periods.along(span.a, span.b)].into_iter().find_map(|offset| {
                let is_above = |t: f64| {
                    feature.value(span.at(t), periods) + periods.along(span.a, span.at(t))
                        > level + offset
                };
                let at = (is_above(0.0) && !is_above(1.0))
                    .then(|| span.at(last_before(0.0, 1.0, is_above)))?;
                (periods.along(span.a, at) == offset).then_some(at)
            })?;
            Some((edge, at, feature))
        })
    }
}

fn read(sampler: &Sampler<'_>, places: &[(CornerId, Point)]) -> Result<Vec<Option<MapFeature>>> {
    let queries =
        places.iter().map(|&(edge, p)| Query { at: sampler.inside(edge, p), ..Query::default() });
    sampler.lowest(&queries.collect::<Vec<_>>())
}

/// Each stretch in two: where its features are equally low, or if one is hidden in the middle.
fn split_stretches(sampler: &Sampler<'_>, stretches: &[DoorStretch]) -> Result<Vec<DoorStretch>> {
    let places = stretches.iter().map(|&(edge, span, [first, last])| {
        let is_first_lower = |t: f64| {
            first.value(span.at(t), &sampler.periods) < last.value(span.at(t), &sampler.periods)
        };
        let do_cross = is_first_lower(0.0) && !is_first_lower(1.0);
        (edge, span.at(if do_cross { last_before(0.0, 1.0, is_first_lower) } else { 0.5 }))
    });
    let places: Vec<_> = places.collect();
    let mut halves = Vec::new();
    for ((&(edge, span, [first, last]), (_, middle)), feature) in
        stretches.iter().zip(&places).zip(read(sampler, &places)?)
    {
        let feature = feature.unwrap_or(first);
        halves.extend([
            (edge, Segment::new(span.a, *middle), [first, feature]),
            (edge, Segment::new(*middle, span.b), [feature, last]),
        ]);
    }
    Ok(halves)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::{ERROR, flow_labels, labelled, on_stage};
    use crate::testing::assert_near;

    #[test]
    fn a_level_starts_once_on_a_door_that_rises_through_it() {
        on_stage(|scaled| {
            let (tree, _) = labelled(scaled);
            let sampler = Sampler::new(&tree, &flow_labels(scaled));
            let profile = DoorProfile::new(&sampler, Role::Source, 0.3).unwrap();
            let starts =
                |level| Vec::from_iter(profile.starts(level, &sampler.periods).map(|it| it.1));
            // The top wall's cone falls to the corner, so above y = 3.5 the map falls along the door.
            let [start] = starts(1.5)[..] else { panic!("not one start") };
            assert_near(start.distance(Point::new(0.0, 1.5)), 0.0, ERROR);
            assert_eq!((starts(3.25).len(), starts(3.75).len()), (1, 0));
        });
    }
}
