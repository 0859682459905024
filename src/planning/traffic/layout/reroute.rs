//! New lanes for two groups that meet, from the exact method.
//!
//! Taken together as one flow, the two have lanes that never cross, and a bottleneck that says how
//! many lanes they can have in all. That flow may join the wrong doors. So each group also keeps its
//! fair part of its own lanes in turn, and the other is laid round those.

use super::group::{Bundle, StreamGroup, bundle, from_right_to_left};
use crate::geometry::tolerance::MOVED_CLEARANCE;
use crate::geometry::{Point, polyline};
use crate::planning::traffic::floor::SharedFloor;
use crate::planning::traffic::stream::{Stream, is_among};
use crate::{Door, Lanes, Options, Scene, progress};

/// Two groups with the lanes that they have so far.
pub(super) struct RoutePair<'a> {
    pub(super) floor: &'a SharedFloor<'a>,
    pub(super) options: &'a Options,
    pub(super) groups: [&'a StreamGroup; 2],
    pub(super) bundles: [&'a Bundle; 2],
    /// Whether the two run against each other where they meet.
    pub(super) is_opposed: bool,
}

impl RoutePair<'_> {
    /// Other lanes for the two, and the lanes of the two as one flow if that has a meaning.
    pub(super) fn alternatives(&self) -> (Vec<[Bundle; 2]>, Option<Lanes>) {
        let joint = [self.is_opposed, !self.is_opposed]
            .into_iter()
            .find_map(|is_opposed| Some((self.joint_lanes(is_opposed)?, is_opposed)));
        let room = joint.as_ref().map_or(usize::MAX, |(lanes, _)| lanes.count);
        let mut alternatives = Vec::new();
        alternatives
            .extend(joint.as_ref().map(|(lanes, is_opposed)| self.split(lanes, *is_opposed)));
        let (first_keeps, second_keeps) =
            rayon::join(|| self.laid_round(0, room), || self.laid_round(1, room));
        alternatives.extend(first_keeps);
        alternatives.extend(second_keeps.map(|[second, first]| [first, second]));
        alternatives.retain(|bundles| bundles.iter().all(|lanes| !lanes.is_empty()));
        (alternatives, joint.map(|(lanes, _)| lanes))
    }

    /// There are none if a source would overlap a sink.
    fn joint_lanes(&self, is_opposed: bool) -> Option<Lanes> {
        let [first, second] = self.groups.map(|group| &group.stream);
        let second = if is_opposed { &second.reversed() } else { second };
        let joint = Stream {
            sources: union(&first.sources, &second.sources),
            sinks: union(&first.sinks, &second.sinks),
            ..first.clone()
        };
        let scene = self.floor.scene_for(&joint, &[]).ok()?;
        self.lanes_in(&scene)
    }

    /// A proposal that cannot be made is no failure: the groups still have their lanes.
    fn lanes_in(&self, scene: &Scene) -> Option<Lanes> {
        progress::quietly(|| {
            super::group::at_most(scene, self.groups[0].alone.radius, self.options)
        })
        .ok()
    }

    /// The lanes of the joint flow that each group can use.
    fn split(&self, joint: &Lanes, is_opposed: bool) -> [Bundle; 2] {
        let mut lanes = bundle(self.floor, joint);
        let first = self.groups[0].valid(self.floor, lanes.clone());
        lanes.retain(|lane| !first.contains(lane));
        if is_opposed {
            lanes.iter_mut().for_each(|lane| lane.reverse());
        }
        [first, self.groups[1].valid(self.floor, lanes)].map(from_right_to_left)
    }

    /// The keeper's fair part of `room` lanes, and the most that the other group has beside them.
    ///
    /// That part is `room · demand / (sum of both demands)`, rounded, or what the other group cannot use if that is
    /// more. It is taken from the side of the bundle whose ends are further from the other's.
    fn laid_round(&self, keeper: usize, room: usize) -> Option<[Bundle; 2]> {
        let (own, other) = (self.bundles[keeper], self.groups[1 - keeper]);
        let part =
            self.groups[keeper].demand() / (self.groups[0].demand() + self.groups[1].demand());
        let fair = (part * room as f64).round() as usize;
        let count = fair.max(room.saturating_sub(other.alone.count)).clamp(1, own.len());
        let sides = [&own[..count], &own[own.len() - count..]];
        let [right, left] = sides.map(|side| distance_between_ends(side, self.bundles[1 - keeper]));
        let kept = sides[usize::from(left > right)];

        let radius = other.alone.radius;
        let strips: Vec<_> = kept.iter().flat_map(|lane| strip(lane, radius)).collect();
        let scene = self.floor.scene_for(&other.stream, &strips).ok()?;
        let lanes = bundle(self.floor, &self.lanes_in(&scene)?);
        Some([kept.to_vec(), other.valid(self.floor, lanes)])
    }
}

fn union(first: &[Door], second: &[Door]) -> Vec<Door> {
    first.iter().chain(second.iter().filter(|door| !is_among(door, first))).cloned().collect()
}

/// From each end of each lane to the nearest end of the others, added up.
fn distance_between_ends(lanes: &[Vec<Point>], others: &[Vec<Point>]) -> f64 {
    ends(lanes).map(|p| ends(others).map(|q| p.distance(q)).fold(f64::MAX, f64::min)).sum()
}

fn ends(lanes: &[Vec<Point>]) -> impl Iterator<Item = Point> {
    lanes.iter().flat_map(|lane| [lane[0], lane[lane.len() - 1]])
}

/// Rings that cover what a disc sweeps along a lane: its outline with mitred joins, which may cross itself inside a
/// bend, and a square on each end. The mitre between the unit normals `m` and `n` is `radius · (m + n) / (1 + m·n)`.
/// Its divisor is kept at 0.5 or more, so beyond a turn of 120 degrees the outline is too narrow.
fn strip(lane: &[Point], radius: f64) -> [Vec<Point>; 3] {
    let radius = MOVED_CLEARANCE * radius;
    let normals: Vec<Point> = polyline::segments(lane).map(|s| s.vector().unit().left()).collect();
    let (mut right, mut left) = (Vec::new(), Vec::new());
    for (index, &p) in lane.iter().enumerate() {
        let (before, after) = (normals[index.max(1) - 1], normals[index.min(normals.len() - 1)]);
        let mitre = (before + after) * (radius / (1.0 + before.dot(after)).max(0.5));
        right.push(p - mitre);
        left.push(p + mitre);
    }
    right.extend(left.into_iter().rev());
    let ends = [(lane[0], normals[0]), (lane[lane.len() - 1], normals[normals.len() - 1])];
    let [start, end] = ends.map(|(centre, normal)| {
        let corner = (normal + normal.left()) * radius;
        [corner, corner.left(), -corner, corner.right()].map(|corner| centre + corner).to_vec()
    });
    [right, start, end]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mitred_strip_has_the_area_of_its_length_times_its_width() {
        let [outline, ..] = strip(&[[0.0, 0.0], [5.0, 0.0], [5.0, 3.0]].map(Point::from), 0.5);
        assert!((polyline::signed_area(&outline) - 8.0 * MOVED_CLEARANCE).abs() < 1e-12);
    }
}
