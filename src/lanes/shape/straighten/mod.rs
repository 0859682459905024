//! Redraws lanes with few corners and no short edges.
//!
//! One lane at a time, with the others held still, `links` finds straight stretches that are clear
//! and `chain` joins those that minimise `length + C · edges + S · short edges`, where `C` is [`CORNER`]
//! clearances and `S` is [`SHORT_EDGE`]. A lane that leaves a bend in straight lines makes room for the lane inside
//! it, so this goes on until no lane changes.
//!
//! Invariant: a new edge keeps its distance from every wall in a straight line, and from every lane along the floor,
//! round any door between them. So lanes that were valid stay valid.

mod chain;
mod links;

use self::chain::{EdgeCosts, cheapest};
use self::links::{Concession, Surroundings};
use super::Shape;
use super::boundary::WallsAndDoors;
use super::index::FloorIndex;
use crate::geometry::{Point, Polyline, polyline, tolerance};
use crate::progress;

/// A corner costs as much as a detour of this many clearances. Set by trial: more gives fewer corners and longer
/// lanes.
const CORNER: f64 = 6.0;

/// On a short lane it costs at most this share of the lane's length. Six clearances may be half of that, and the lane
/// would go round the far side of a pillar to save one corner.
const CORNER_SHARE: f64 = 0.05;

/// A short edge costs as much as a further detour of this many clearances. Set by trial: less leaves short edges that
/// a few corners would avoid, and more accepts long detours.
const SHORT_EDGE: f64 = 24.0;

/// A lane is replaced only if that saves this share of a corner. Set by trial: with less, neighbours are redrawn
/// again and again for slight gains in length.
const LEAST_GAIN: f64 = 0.2;

/// A generous cap. Passes alternate in direction, so one pass can free a whole bundle from its outside in.
const MOST_PASSES: usize = 16;

/// What lanes give up in turn round the short edges that are left: the share of their margin, and up to how many
/// clearances away. A lane at the inside of a bend needs all those outside it to yield. Set by trial, the smallest
/// loss first.
const CONCESSIONS: [(f64, f64); 3] = [(0.3, 4.0), (1.0, 4.0), (1.0, 12.0)];

/// The lanes have a clearance of `sure` everywhere, which they give up only for short edges.
pub(crate) fn straighten(
    boundary: &WallsAndDoors<'_>,
    lanes: &[Polyline],
    shape: Shape,
    sure: f64,
) -> Vec<Polyline> {
    // The length of the indexed pieces bears only on speed, and was set by trial.
    let piece = if shape.margin > 0.0 { 2.0 } else { 8.0 } * shape.clearance();
    let index = FloorIndex::new(boundary, lanes, piece.max(boundary.diagonal / 1024.0));
    let mut straightener = Straightener {
        // Doors are closed only for the radius. An end that slides must keep its margin from what lies under them too.
        index: index.with_covered_walls(),
        shape,
        sure,
        first: lanes,
        lanes: lanes.to_vec(),
    };
    straightener.improve_all(Concession::NONE);
    if shape.margin > 0.0 {
        CONCESSIONS.into_iter().for_each(|(share, reach)| straightener.concede(share, reach));
    }
    straightener.lanes
}

/// The middle of each edge that is shorter than `min_edge`.
pub(crate) fn short_edges(lane: &[Point], min_edge: f64) -> impl Iterator<Item = Point> {
    polyline::segments(lane).filter(move |edge| edge.length() < min_edge).map(|edge| edge.at(0.5))
}

struct Straightener<'a> {
    index: FloorIndex<'a>,
    shape: Shape,
    sure: f64,
    first: &'a [Polyline],
    lanes: Vec<Polyline>,
}

impl Straightener<'_> {
    /// Gives up some margin round the short edges, if that leaves fewer of them.
    fn concede(&mut self, share: f64, reach: f64) {
        let (before, places) = (self.lanes.clone(), self.short_edges());
        if places.is_empty() {
            return;
        }
        self.improve_all(Concession {
            places: &places,
            share,
            reach: reach * self.shape.clearance() + self.shape.min_edge,
        });
        if self.short_edges().len() >= places.len() {
            for (lane, (new, old)) in
                self.lanes.iter().zip(&before).enumerate().filter(|(_, (new, old))| new != old)
            {
                self.index.replace(lane, new, old);
            }
            self.lanes = before;
        }
    }

    fn short_edges(&self) -> Vec<Point> {
        self.lanes.iter().flat_map(|lane| short_edges(lane, self.shape.min_edge)).collect()
    }

    /// Goes back and forth through the lanes. A lane is tried again once a neighbour has changed.
    fn improve_all(&mut self, concession: Concession<'_>) {
        let count = self.lanes.len();
        let mut is_due: Vec<bool> = self
            .lanes
            .iter()
            .map(|lane| {
                concession.places.is_empty()
                    || polyline::segments(lane).any(|edge| concession.covers(edge))
            })
            .collect();
        for pass in 0..MOST_PASSES {
            progress::step("straightening lanes", pass, 0);
            for lane in (0..count).map(|step| if pass % 2 == 0 { step } else { count - 1 - step }) {
                if std::mem::take(&mut is_due[lane])
                    && let Some(new) = self.improved(lane, concession)
                {
                    let old = std::mem::replace(&mut self.lanes[lane], new);
                    self.index.replace(lane, &old, &self.lanes[lane]);
                    self.neighbours(lane, &old).for_each(|other| is_due[other] = true);
                    is_due[lane] = true;
                }
            }
        }
    }

    fn neighbours(&self, lane: usize, points: &[Point]) -> impl Iterator<Item = usize> {
        // Lanes touch at two clearances. Within one more, a change to one may make room for the other.
        let reach = 3.0 * self.shape.clearance();
        polyline::segments(points).flat_map(move |edge| {
            let near = self.index.lanes_near(lane, edge, reach);
            near.filter(move |it| it.segment.bridge(edge).length() < reach).filter_map(|it| it.lane)
        })
    }

    /// A cheaper course for a lane.
    fn improved(&self, lane: usize, concession: Concession<'_>) -> Option<Polyline> {
        let (shape, points) = (self.shape, &self.lanes[lane]);
        if points.len() == 2 {
            return None;
        }
        crate::cancel::check();
        let surroundings = Surroundings {
            index: &self.index,
            shape,
            sure: self.sure,
            lane,
            points,
            first: self.first,
            concession,
            distances: Default::default(),
        };
        let slack = tolerance::LINK_SLACK * shape.radius;
        let length = polyline::length(&self.first[lane]);
        let edge_costs = EdgeCosts {
            corner: (CORNER * shape.clearance()).min(CORNER_SHARE * length),
            short_edge: SHORT_EDGE * shape.clearance(),
            min_edge: shape.min_edge + slack,
        };
        let new = cheapest(&surroundings.links(), edge_costs, slack)?;
        (edge_costs.lane(&new) < edge_costs.lane(points) - LEAST_GAIN * edge_costs.corner)
            .then_some(new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, line};
    use crate::{Door, Plan};

    #[test]
    fn arcs_round_a_corner_become_one_corner_each() {
        let bend =
            line(&[[0.0, 0.0], [12.0, 0.0], [12.0, 12.0], [10.0, 12.0], [10.0, 2.0], [0.0, 2.0]]);
        let plan =
            Plan::default().with_domain(bend).with_source(Door::line([[0.0, 0.0], [0.0, 2.0]]));
        let scene =
            crate::Scene::new(&plan.with_sink(Door::line([[10.0, 12.0], [12.0, 12.0]]))).unwrap();
        let lanes = [0.5, 1.5].map(|radius| {
            let from = Point::new(10.0, 2.0 - radius);
            let mut lane = vec![Point::new(0.0, from.y), from];
            polyline::push_arc(
                &mut lane,
                Point::new(10.0, 2.0),
                from,
                std::f64::consts::FRAC_PI_2,
                1e-4,
            );
            lane.push(Point::new(10.0 + radius, 12.0));
            lane
        });
        let (components, shape) = (
            [&scene.components[0]],
            Shape { radius: 0.5, margin: 0.0, turn_radius: 0.0, min_edge: 1.0 },
        );
        let straight = straighten(&WallsAndDoors::new(&scene, &components), &lanes, shape, 0.5);
        for (lane, length) in straight.iter().zip([21.0, 23.0]) {
            assert_eq!(lane.len(), 3);
            assert_near(polyline::length(lane), length, 0.01);
        }
    }
}
