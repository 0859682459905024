//! Follows one level set from a door to a door.
//!
//! The trail is the curve `height(own) = 0` of the tracer's own feature, where
//!
//! ```text
//! height(g)(p) = value of g at p - level + offset(v, p)
//! ```
//!
//! and `level` is the level on the sheet of a nearby vertex `v`. The own feature changes in three ways:
//!
//! - The next corner or edge of the same site takes over. That place is known beforehand.
//! - Another feature's height falls through zero. Bisection along the trail finds where.
//! - A door vertex begins to hide a feature, or ceases to. No height changes sign there, so the place
//!   is found by reading ever closer points.
//!
//! Invariant: no reading at a vertex of the trail has shown a feature that is lower than the level
//! there, or on the stretches beside it.

use super::feature::{MapFeature, last_before};
use super::{Query, SPACING, Sampler};
use crate::geometry::{Point, Polyline, Segment, polyline, tolerance};
use crate::scene::CornerId;

/// How many points are proposed after a change of feature, and at most. The number doubles in each round
/// with no change. Fewer need more draws, and of more, all beyond the next change are wasted. Set by trial.
const FEWEST_PROPOSED: usize = 4;
const MOST_PROPOSED: usize = 128;

/// On a small circle, points are at most this many radians apart. It must be well below π, beyond which
/// [`MapFeature::run_to`] takes a point ahead for one behind.
const LARGEST_TURN: f64 = 0.5;

/// A stretch is read again in this many parts, down to this share of the usual spacing. That takes six
/// rounds, and ends below `2.5e-6` radii: a fortieth of [`tolerance::SIMPLIFY`].
const PARTS: usize = 8;
const FINEST: f64 = 1e-5;

/// A tracer is lost after this many rounds in which its trail has not grown. A generous cap: ten times
/// the rounds that narrow down one change.
const MOST_STALLS: usize = 64;

pub(super) enum Progress {
    Going,
    /// It has come to this door edge.
    Left(CornerId),
    Lost,
}

/// A point of the level set, and the stretch that follows it.
#[derive(Clone, Copy)]
struct TrailVertex {
    at: Point,
    /// The level, on the sheet of this point.
    level: f64,
    feature: MapFeature,
    length: f64,
    /// The door edge that it lies on.
    door: Option<CornerId>,
}

/// What a reading shows to be wrong with the trail.
enum Correction {
    /// On the stretch of the vertex with that number, the level set goes over to this vertex.
    Junction(usize, TrailVertex),
    /// Something happens on that stretch, and closer readings must tell what.
    Unclear(usize),
    Lost,
}

pub(super) struct Tracer {
    trail: Vec<TrailVertex>,
    /// The vertices from here on have not been read.
    unread: usize,
    spacing: f64,
    /// The spacing for the next proposal, which is less while a change is being narrowed down.
    step: f64,
    proposed: usize,
    /// The most vertices that the trail has had after a round, and the rounds since.
    longest: (usize, usize),
}

impl Tracer {
    pub(super) fn new(
        sampler: &Sampler<'_>,
        edge: CornerId,
        at: Point,
        level: f64,
        feature: MapFeature,
        spacing: f64,
    ) -> Self {
        let start = TrailVertex {
            at,
            level,
            feature: sampler.serving(feature, at),
            length: 0.0,
            door: Some(edge),
        };
        Self {
            trail: vec![start],
            unread: 0,
            spacing,
            step: spacing,
            proposed: FEWEST_PROPOSED,
            longest: (0, 0),
        }
    }

    /// Extends the trail as if no other feature were near, and asks three things about each new
    /// vertex: the lowest feature, the lowest other one, and the lowest across the level set. The
    /// last is for exact fits, where a level set only just meets itself.
    pub(super) fn propose(&mut self, sampler: &Sampler<'_>) -> Vec<Query> {
        let jump = self.jump(sampler);
        for _ in 0..self.proposed {
            let last = self.trail.len() - 1;
            if self.exit().is_none() {
                let next = sampler.after(&mut self.trail[last], self.step, jump);
                self.trail.push(next);
            }
        }
        let queries = self.trail[self.unread..].iter().flat_map(|vertex| {
            let at = vertex.door.map_or_else(
                || sampler.off_doors(vertex.at),
                |edge| sampler.inside(edge, vertex.at),
            );
            let below = Some(vertex.level - sampler.periods.along(vertex.at, at) + self.spacing);
            let any = Query { at, below, ..Query::default() };
            [
                any,
                Query { except: Some(vertex.feature), ..any },
                Query { towards: vertex.feature.uphill(at), ..any },
            ]
        });
        queries.collect()
    }

    /// The tracer may step over to a feature that is this near the level, and so this far past a door. It is
    /// half of what [`tolerance::SIMPLIFY`] lets a lane move, plus four times the error of a label.
    fn jump(&self, sampler: &Sampler<'_>) -> f64 {
        tolerance::SIMPLIFY / SPACING * self.spacing / 2.0 + 4.0 * sampler.precision
    }

    fn exit(&self) -> Option<CornerId> {
        self.trail[1..].last()?.door
    }

    /// Takes the answers to [`propose`](Self::propose), and keeps the trail as far as they allow.
    pub(super) fn review(
        &mut self,
        sampler: &Sampler<'_>,
        answers: &mut impl Iterator<Item = Option<MapFeature>>,
    ) -> Progress {
        let readings: Vec<[Option<MapFeature>; 3]> = (self.unread..self.trail.len())
            .map(|_| [(); 3].map(|()| answers.next().flatten()))
            .collect();
        let first = self.unread;
        let change = (first..)
            .zip(&readings)
            .find_map(|(index, reading)| self.change_at(sampler, index, reading));
        (self.step, self.proposed) = (self.spacing, MOST_PROPOSED.min(2 * self.proposed));
        match (change, self.exit()) {
            (Some(Correction::Junction(index, vertex)), _) => {
                self.change_to(sampler, index, vertex)
            }
            (Some(Correction::Unclear(index)), _) => {
                (self.step, self.proposed) = (self.trail[index].length / PARTS as f64, PARTS + 1);
                self.trail.truncate(index + 1);
                self.trail[index].length = 0.0;
            }
            (Some(Correction::Lost), _) => return Progress::Lost,
            (None, Some(edge)) => return Progress::Left(edge),
            (None, None) => {}
        }
        self.unread = self.trail.len() - 1;
        self.longest = if self.trail.len() > self.longest.0 {
            (self.trail.len(), 0)
        } else {
            (self.longest.0, self.longest.1 + 1)
        };
        // A generous cap: a level set passes each of `n` corners a few times at most, and a short tour of `n`
        // points is of the order of `√n` diagonals long.
        let (corners, across) =
            (sampler.labels.len() as f64, sampler.component.bounds.diagonal() / self.spacing);
        let is_endless = self.trail.len() as f64 > 32.0 * corners + 16.0 * across * corners.sqrt();
        let is_lost = is_endless || self.longest.1 > MOST_STALLS || self.has_closed(first);
        if is_lost { Progress::Lost } else { Progress::Going }
    }

    /// Whether a stretch from `first` on passes over a much earlier vertex, as in Brent's cycle
    /// detection. Where a level set all but touches itself, a tracer can enter a closed one.
    fn has_closed(&self, first: usize) -> bool {
        let mark = &self.trail[first.next_power_of_two() / 4];
        first >= MOST_PROPOSED
            && self.trail.iter().skip(first - 1).any(|vertex| {
                let run = vertex.feature.run_to(vertex.at, mark.at);
                vertex.feature == mark.feature
                    && (0.0..vertex.length).contains(&run)
                    && vertex.feature.advance(vertex.at, run).distance(mark.at) < self.spacing
            })
    }

    /// What the readings at a vertex say against the trail up to the next one.
    ///
    /// The vertex is on the level set if the lowest feature in sight has `-2 precision ≤ height < jump / 2`, or
    /// from `-jump` if the trail is leaving that feature. Below that, the trail has passed a junction. Above it,
    /// the own feature is out of sight.
    fn change_at(
        &self,
        sampler: &Sampler<'_>,
        index: usize,
        reading: &[Option<MapFeature>; 3],
    ) -> Option<Correction> {
        let vertex = &self.trail[index];
        if let Some(change) = self.hidden_turn(sampler, index, reading[2]) {
            return Some(change);
        }
        let others = reading.iter().flatten().filter(|other| **other != vertex.feature);
        let meetings = others.filter_map(|&other| self.meeting(sampler, index, other));
        let first = meetings.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let junction = first.map(|(index, _, vertex)| Correction::Junction(index, vertex));
        let height = reading[0].map(|lowest| sampler.height(lowest, vertex, vertex.at));
        let jump = self.jump(sampler);
        let is_sound = reading[0].zip(height).map_or(vertex.door.is_some(), |(lowest, height)| {
            // At a cusp, a step over to one feature ends as far below the other, which the trail then leaves.
            let heading = vertex.feature.uphill(vertex.at).right();
            let is_leaving = lowest.uphill(vertex.at).dot(heading) > 0.0;
            let least = if is_leaving { -jump } else { -2.0 * sampler.precision };
            (least..jump / 2.0).contains(&height)
        });
        if is_sound || first.is_some_and(|first| first.0 < index) {
            return junction;
        }
        let may_narrow = index > 0 && self.trail[index - 1].length > FINEST * self.spacing;
        Some(match reading[0].zip(height) {
            Some((lowest, height)) if height.abs() <= jump => {
                Correction::Junction(index, sampler.onto(lowest, vertex, vertex.at))
            }
            _ if may_narrow => Correction::Unclear(index - 1),
            // A stretch may have no length, where one part of a site hands on to the next.
            _ if index > 1 && self.trail[index - 1].length < sampler.precision => {
                Correction::Unclear(index - 2)
            }
            _ => Correction::Lost,
        })
    }

    /// Where the trail turns back from one feature to another, the first must be what is lowest
    /// `across` the level set. If not, it had gone out of sight, and the trail goes on along its successor.
    /// A turn back is one between gradients that are more than 120° apart.
    fn hidden_turn(
        &self,
        sampler: &Sampler<'_>,
        index: usize,
        across: Option<MapFeature>,
    ) -> Option<Correction> {
        let (before, vertex, across) = (self.trail[..index].last()?, &self.trail[index], across?);
        let faces = |other: MapFeature| {
            other.uphill(vertex.at).dot(vertex.feature.uphill(vertex.at)) < -0.5
        };
        let gap = sampler.height(across, vertex, vertex.at);
        if !faces(before.feature) || !faces(across) || gap <= 2.0 * sampler.precision {
            None
        } else if gap <= self.jump(sampler) {
            Some(Correction::Junction(index, sampler.onto(across, vertex, vertex.at)))
        } else {
            (before.length > FINEST * self.spacing).then(|| Correction::Unclear(index - 1))
        }
    }

    /// Where the trail goes below another feature on the stretches beside a vertex: the stretch,
    /// how far along it, and the vertex there.
    fn meeting(
        &self,
        sampler: &Sampler<'_>,
        index: usize,
        other: MapFeature,
    ) -> Option<(usize, f64, TrailVertex)> {
        let vertex = &self.trail[index];
        // Features on the same side touch where one takes over, so rounding must not count there.
        let is_across = other.uphill(vertex.at).dot(vertex.feature.uphill(vertex.at)) < 0.0;
        let noise = if is_across {
            tolerance::TIE * sampler.component.bounds.diagonal()
        } else {
            2.0 * sampler.precision
        };
        (index.saturating_sub(1)..=index).find_map(|index| {
            let from = &self.trail[index];
            let height = |p: Point| sampler.height(other, from, p);
            let end = from
                .feature
                .dip(from.at, from.length, other.shape, |p| height(p) + noise)
                .filter(|_| height(from.at) >= -noise)?;
            let length = last_before(0.0, end, |length| {
                height(from.feature.advance(from.at, length)) >= 0.0
            });
            let at = from.feature.advance(from.at, length);
            (!sampler.is_door_between(other.shape.nearest(at), at))
                .then(|| (index, length, sampler.onto(other, from, at)))
        })
    }

    fn change_to(&mut self, sampler: &Sampler<'_>, index: usize, vertex: TrailVertex) {
        self.trail.truncate(index + 1);
        let from = &mut self.trail[index];
        from.length = from.feature.run_to(from.at, vertex.at).max(0.0);
        if from.length <= sampler.precision {
            *from = TrailVertex { door: from.door.filter(|_| index == 0), ..vertex };
        } else {
            from.door = from.door.filter(|_| index == 0);
            self.trail.push(vertex);
        }
        self.proposed = FEWEST_PROPOSED;
    }

    /// The trail as a polyline that is accurate enough for an agent of that radius.
    pub(super) fn polyline(&self, radius: f64) -> Polyline {
        let mut points = vec![self.trail[0].at];
        for stretch in self.trail.chunk_by(|a, b| a.feature == b.feature) {
            let TrailVertex { at, feature, .. } = stretch[0];
            let length: f64 = stretch.iter().map(|vertex| vertex.length).sum();
            points.push(at);
            if feature.is_edge() {
                points.push(feature.advance(at, length));
            } else if length > 0.0 {
                polyline::push_arc(
                    &mut points,
                    feature.shape.a,
                    at,
                    -length / at.distance(feature.shape.a),
                    tolerance::SAGITTA * radius,
                );
            }
        }
        polyline::simplified(&points, tolerance::SIMPLIFY * radius)
    }
}

impl Sampler<'_> {
    /// The `height` of the module's header, with `near` as the vertex.
    fn height(&self, feature: MapFeature, near: &TrailVertex, p: Point) -> f64 {
        feature.value(p, &self.periods) - near.level + self.periods.along(near.at, p)
    }

    fn is_door_between(&self, from: Point, to: Point) -> bool {
        let line = Segment::new(from, to);
        let near = self.door_index.search(|_, rect| line.nears(rect, self.precision));
        near.map(|door| self.component.edge(self.doors[door]))
            .any(|door| door.crosses(line) && door.distance(to) > self.precision)
    }

    /// The feature itself, or the end of its edge if that is nearest to the point.
    fn serving(&self, feature: MapFeature, p: Point) -> MapFeature {
        match feature.shape.project(p) {
            t if feature.is_edge() && t < 0.0 => self.feature(feature.corner, false),
            t if feature.is_edge() && t >= 1.0 => {
                self.feature(self.component.corners[feature.corner].next, false)
            }
            _ => feature,
        }
    }

    /// The vertex on a feature's curve that is nearest to a point near another vertex: `p - height · gradient`,
    /// but not past the feature itself.
    fn onto(&self, feature: MapFeature, near: &TrailVertex, p: Point) -> TrailVertex {
        let feature = self.serving(feature, p);
        let at =
            p - feature.uphill(p) * self.height(feature, near, p).min(feature.shape.distance(p));
        TrailVertex {
            at,
            level: near.level - self.periods.along(near.at, at),
            feature,
            length: 0.0,
            door: None,
        }
    }

    /// Gives a vertex its stretch, and returns the vertex at the end of that: a step on, or where
    /// the next part of the same site takes over, or on a door that it is at most `reach` past.
    fn after(&self, vertex: &mut TrailVertex, spacing: f64, reach: f64) -> TrailVertex {
        let TrailVertex { at: from, feature: own, .. } = *vertex;
        let (mut length, mut feature) = (spacing, own);
        let (end, successor) = if own.is_edge() {
            (
                own.run_to(from, own.shape.b).max(0.0),
                self.feature(self.component.corners[own.corner].next, false),
            )
        } else {
            length = length.min(LARGEST_TURN * from.distance(own.shape.a));
            let edge = self.feature(own.corner, true);
            let run = own.run_to(from, own.shape.a + edge.uphill(from));
            // At a corner that is all but straight, the edge's start may lie a hair behind.
            (if edge.is_edge() && run > -length { run.max(0.0) } else { f64::INFINITY }, edge)
        };
        if end <= length {
            (length, feature) = (end, successor);
        }
        let exits = self
            .doors_near(from, length + reach)
            .filter_map(|edge| Some((self.exit_by(edge, vertex, length, reach)?, edge)));
        let exit = exits.min_by(|a, b| a.0.total_cmp(&b.0));
        vertex.length = exit.map_or(length, |(length, _)| length);
        let at = if vertex.length > 0.0 { own.advance(from, vertex.length) } else { from };
        let level = vertex.level - self.periods.along(from, at);
        TrailVertex {
            at,
            level,
            feature: if exit.is_some() { own } else { feature },
            length: 0.0,
            door: exit.map(|(_, edge)| edge),
        }
    }

    /// How far along a vertex's stretch it leaves the floor by a door edge, if it does.
    fn exit_by(
        &self,
        edge: CornerId,
        vertex: &TrailVertex,
        length: f64,
        reach: f64,
    ) -> Option<f64> {
        let (door, TrailVertex { at: from, feature, .. }) = (self.component.edge(edge), *vertex);
        let margin = tolerance::COVER * self.component.bounds.diagonal();
        let depth = |p: Point| door.vector().unit().cross(p - door.a) + margin;
        // A circle goes furthest past the door's line straight out from its centre.
        let furthest = feature.shape.a + door.vector().right();
        let end = feature
            .dip(from, length, Segment::new(furthest, furthest), depth)
            .filter(|_| depth(from) >= -reach)?;
        let length = last_before(0.0, end, |length| depth(feature.advance(from, length)) >= 0.0);
        let at = feature.advance(from, length);
        // Near a corner of the door, there can be floor behind its line.
        (door.distance(at) <= reach && !self.is_in_floor(at)).then_some(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a tracer that goes on round the unit circle in steps of that length sees it close.
    fn closes_within(steps: usize, step: f64) -> bool {
        let shape = Segment::new(Point::default(), Point::default());
        let feature = MapFeature { corner: CornerId::new(0), shape, label: 0.0 };
        let vertex = |index: usize| {
            let at = Point::from_angle(-step * index as f64);
            TrailVertex { at, level: 1.0, feature, length: step, door: None }
        };
        (1..steps).any(|first| {
            let trail = (0..=first).map(vertex).collect();
            Tracer { trail, unread: first, spacing: step, step, proposed: 0, longest: (0, 0) }
                .has_closed(first)
        })
    }

    #[test]
    fn a_trail_has_closed_only_once_it_has_gone_all_the_way_round() {
        assert!(!closes_within(620, 0.01));
        assert!(closes_within(1024, 0.01));
    }
}
