//! Groups: the streams between the same doors, in either direction, which divide one set of lanes.

use crate::geometry::tolerance::SHARE_TIE;
use crate::geometry::{Point, polyline};
use crate::planning::traffic::floor::SharedFloor;
use crate::planning::traffic::lags::IndexedLine;
use crate::planning::traffic::schedule::{Goal, ScheduleEffort, schedule};
use crate::planning::traffic::stream::Stream;
use crate::{Error, Lanes, Options, Result, Scene};

/// The most lanes of all streams together. The scheduler looks at every pair, so this is a round cap on its time.
const MOST_LANES: usize = 1500;

/// Lanes between the same doors, from right to left, in the local frame.
pub(super) type Bundle = Vec<Vec<Point>>;

pub(in crate::planning::traffic) struct StreamGroup {
    /// Its first stream, whose direction is the group's.
    pub(in crate::planning::traffic) stream: Stream,
    pub(in crate::planning::traffic) members: Vec<Member>,
    pub(in crate::planning::traffic) scene: Scene,
    /// The most lanes that fit with no other traffic.
    pub(in crate::planning::traffic) alone: Lanes,
}

/// A stream in a group.
#[derive(Clone, Copy)]
pub(in crate::planning::traffic) struct Member {
    pub(in crate::planning::traffic) stream: usize,
    pub(in crate::planning::traffic) is_reversed: bool,
    pub(super) weight: f64,
}

/// How a group's lanes are divided among its streams.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Division {
    /// Each stream gets neighbouring lanes, and a lane that falls between two streams goes to both.
    Blocks,
    /// The streams take whole lanes in the order A B B A, which evens out the slow inner lanes of a bend.
    Interleaved,
}

impl StreamGroup {
    /// Groups the streams, and finds each group's lanes.
    pub(in crate::planning::traffic) fn all(
        floor: &SharedFloor<'_>,
        streams: &[Stream],
        radius: f64,
        options: &Options,
    ) -> Result<Vec<Self>> {
        let (mut groups, mut lane_count): (Vec<Self>, _) = (Vec::new(), 0);
        for (index, stream) in streams.iter().enumerate() {
            let member = Member { stream: index, is_reversed: false, weight: stream.weight };
            let known = groups
                .iter_mut()
                .find_map(|group| Some((group.stream.is_opposed_on_same_doors(stream)?, group)));
            if let Some((is_reversed, group)) = known {
                group.members.push(Member { is_reversed, ..member });
                continue;
            }
            let scene = floor.scene_for(stream, &[])?;
            let room = (scene.cut()?.capacity / (2.0 * radius)) as usize;
            if lane_count + room > MOST_LANES {
                return Err(Error::input(format!(
                    "the streams have room for more than {MOST_LANES} lanes, which is the limit of a \
                     timetable; use a larger radius, or narrower doors"
                )));
            }
            let alone = at_most(&scene, radius, options)?;
            lane_count += alone.count;
            groups.push(Self { stream: stream.clone(), members: vec![member], scene, alone });
        }
        Ok(groups)
    }

    /// The flow that the group's own lanes carry when nothing else moves.
    pub(in crate::planning::traffic) fn flow_alone(
        &self,
        floor: &SharedFloor<'_>,
        goal: &Goal,
    ) -> f64 {
        let lanes = bundle(floor, &self.alone).into_iter().map(IndexedLine::new).collect();
        schedule(&[lanes], &Goal { demands: vec![1.0], ..goal.clone() }, ScheduleEffort::Full)
            .score
            .flow
    }

    /// The sum of its streams' weights, times the lanes that it has alone.
    pub(super) fn demand(&self) -> f64 {
        self.weight() * self.alone.count as f64
    }

    pub(super) fn member(&self, stream: usize) -> Option<&Member> {
        self.members.iter().find(|member| member.stream == stream)
    }

    /// The width of a lane.
    pub(super) fn width(&self) -> f64 {
        2.0 * self.alone.radius
    }

    fn weight(&self) -> f64 {
        self.members.iter().map(|member| member.weight).sum()
    }

    /// Those of the lanes, in the local frame, that are valid for this group.
    pub(super) fn valid(&self, floor: &SharedFloor<'_>, lanes: Bundle) -> Bundle {
        let in_file: Vec<_> =
            lanes.iter().map(|lane| floor.scene.frame.line_to_file(lane)).collect();
        let Ok(verdict) = self.scene.verify_lanes(&in_file, self.alone.radius, 0.0) else {
            return Vec::new();
        };
        let numbered = lanes.into_iter().enumerate();
        numbered
            .filter(|(number, _)| verdict.faults.iter().all(|fault| fault.lanes != [*number]))
            .map(|(_, lane)| lane)
            .collect()
    }

    /// The lanes of each member, in its own direction.
    pub(super) fn divide(&self, lanes: &Bundle, division: Division) -> Vec<(usize, IndexedLine)> {
        // Traffic keeps to the right.
        let mut members = self.members.clone();
        members.sort_by_key(|member| member.is_reversed);
        let quotas: Vec<f64> = members
            .iter()
            .map(|member| member.weight / self.weight() * lanes.len() as f64)
            .collect();
        let pairs = match division {
            Division::Blocks => blocks(&quotas),
            Division::Interleaved => interleaved(&quotas, lanes.len()),
        };
        let mut of_streams = Vec::new();
        for (member, lane) in pairs {
            let mut points = lanes[lane].clone();
            if members[member].is_reversed {
                points.reverse();
            }
            of_streams.push((members[member].stream, IndexedLine::new(points)));
        }
        of_streams
    }
}

/// As many lanes as the options ask for, or all that fit if those are fewer.
pub(super) fn at_most(scene: &Scene, radius: f64, options: &Options) -> Result<Lanes> {
    match scene.lanes_with(radius, options) {
        Err(Error::TooManyLanes { .. }) => {
            scene.lanes_with(radius, &Options { count: None, ..options.clone() })
        }
        lanes => lanes,
    }
}

/// Pairs of a member and a lane, where the members take the lanes in order, each up to its quota.
fn blocks(quotas: &[f64]) -> Vec<(usize, usize)> {
    let (mut pairs, mut start) = (Vec::new(), 0.0_f64);
    for (member, quota) in quotas.iter().enumerate() {
        let lanes = (start + SHARE_TIE) as usize..(start + quota - SHARE_TIE).ceil() as usize;
        pairs.extend(lanes.map(|lane| (member, lane)));
        start += quota;
    }
    pairs
}

/// Pairs of a member and a lane, where each lane goes to the member with the least `taken / quota`. A tie goes to
/// whoever was served last, so two equals are served in the order A B B A.
fn interleaved(quotas: &[f64], lanes: usize) -> Vec<(usize, usize)> {
    let (mut taken, mut pairs) = (vec![0.0; quotas.len()], Vec::new());
    let mut queue: Vec<usize> = (0..quotas.len()).collect();
    for lane in 0..lanes {
        queue.sort_by(|&a, &b| (taken[a] / quotas[a]).total_cmp(&(taken[b] / quotas[b])));
        taken[queue[0]] += 1.0;
        pairs.push((queue[0], lane));
    }
    pairs
}

/// The lanes in the local frame, from right to left.
pub(super) fn bundle(floor: &SharedFloor<'_>, lanes: &Lanes) -> Bundle {
    let local = lanes.lanes.iter().map(|lane| floor.scene.frame.line_to_local(&lane.points));
    from_right_to_left(local.collect())
}

/// Lanes that do not cross are ordered by the area that each encloses with the mean of their ends.
pub(super) fn from_right_to_left(lanes: Bundle) -> Bundle {
    let ends = lanes.iter().map(|lane| [lane[0], lane[lane.len() - 1]]);
    let sums =
        ends.fold([Point::default(); 2], |sums, ends| [sums[0] + ends[0], sums[1] + ends[1]]);
    let [start, end] = sums.map(|sum| sum / lanes.len() as f64);
    let mut keyed: Vec<_> = lanes
        .into_iter()
        .map(|lane| (polyline::signed_area(&[&[start], &lane[..], &[end]].concat()), lane))
        .collect();
    keyed.sort_by(|a, b| b.0.total_cmp(&a.0));
    keyed.into_iter().map(|(_, lane)| lane).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_odd_lane_is_shared_and_even_ones_are_not() {
        assert_eq!(blocks(&[1.5, 1.5]), [(0, 0), (0, 1), (1, 1), (1, 2)]);
        assert_eq!(blocks(&[3.0, 1.0]), [(0, 0), (0, 1), (0, 2), (1, 3)]);
    }

    #[test]
    fn equals_take_lanes_back_and_forth() {
        assert_eq!(interleaved(&[2.0, 2.0], 4), [(0, 0), (1, 1), (1, 2), (0, 3)]);
    }

    #[test]
    fn eastward_lanes_are_ordered_from_the_south() {
        let lanes = [2.0, 0.0, 1.0].map(|y| vec![Point::new(0.0, y), Point::new(9.0, y)]);
        let order: Vec<f64> =
            from_right_to_left(lanes.into()).iter().map(|lane| lane[0].y).collect();
        assert_eq!(order, [0.0, 1.0, 2.0]);
    }
}
