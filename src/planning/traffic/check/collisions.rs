//! Finds discs that touch, in continuous time. It shares no code with the scheduler.
//!
//! A lane is a chain of legs, on each of which a disc moves uniformly. While two discs are each on
//! one leg, their offset is linear in time, so its least length has a closed form. That is taken for
//! every pair of legs that come near, and every pair of discs, of any periods, that are on them at
//! once. The timetable is periodic, so one of the two can be a disc of period zero.

use std::collections::BTreeMap;

use geo::{Distance, Euclidean, Line};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::{Error, Point, Result};

/// The most pairs of discs, and of legs, that are compared. It is some tens of seconds of work.
const MOST_COMPARISONS: f64 = 2e9;

/// A pair of legs costs as much as this many pairs of discs: a rough estimate, which bears only on when the check
/// is refused.
const LEG_COST: f64 = 20.0;

/// A lane in the local frame, with its departures in order and within `0..=period`.
pub(super) struct Service {
    pub(super) points: Vec<Point>,
    pub(super) departures: Vec<f64>,
}

/// One disc: its lane, its departure's place in the lane's order, and the period that it sets out in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ScheduledDisc {
    pub(super) lane: usize,
    pub(super) departure: usize,
    pub(super) period: i64,
}

/// Two discs where they are nearest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approach {
    pub(super) discs: [ScheduledDisc; 2],
    pub(super) second: f64,
    /// Halfway between the two.
    pub(super) at: Point,
    pub(super) distance: f64,
}

/// A straight part of a lane. Its times are seconds after a disc's departure.
#[derive(Clone, Copy)]
struct Leg {
    lane: usize,
    from: Point,
    velocity: Point,
    enter: f64,
    leave: f64,
}

impl Leg {
    fn position(&self, second: f64) -> Point {
        self.from + self.velocity * (second - self.enter)
    }

    fn ends(&self) -> [Point; 2] {
        [self.from, self.position(self.leave)]
    }

    fn line(&self) -> Line {
        let [a, b] = self.ends();
        Line::new((a.x, a.y), (b.x, b.y))
    }

    /// The part of this leg that is within `reach` of the other's line.
    fn beside(self, other: &Self, reach: f64) -> Self {
        let normal = other.velocity.unit().left();
        let (side, drift) = (normal.dot(self.from - other.from), normal.dot(self.velocity));
        let [a, b] = [-reach, reach].map(|limit| self.enter + (limit - side) / drift);
        if !(a.is_finite() && b.is_finite()) {
            return self;
        }
        let [enter, leave] = [a.min(b), a.max(b)].map(|time| time.clamp(self.enter, self.leave));
        Self { from: self.position(enter), enter, leave, ..self }
    }
}

/// A timetable's motion, and the distance that discs must keep.
pub(super) struct Motion<'a> {
    pub(super) lanes: &'a [Service],
    pub(super) speed: f64,
    pub(super) period: f64,
    pub(super) limit: f64,
}

impl Motion<'_> {
    /// For each pair of lanes on which discs come nearer than the limit, the nearest two. A lane
    /// makes a pair with itself too.
    pub(super) fn collisions(&self) -> Result<Vec<Approach>> {
        let legs = self.legs();
        let boxes = legs.iter().enumerate().map(|(number, leg)| {
            let [a, b] = leg.ends();
            GeomWithData::new(Rectangle::from_corners(a.into(), b.into()), number)
        });
        let tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>> =
            RTree::bulk_load(boxes.collect());
        let (mut worst, mut work) = (BTreeMap::new(), 0.0);
        for (number, leg) in legs.iter().enumerate() {
            let near = tree.locate_in_envelope_intersecting(self.surroundings(leg));
            for other in near.filter(|item| item.data >= number).map(|item| &legs[item.data]) {
                spend(&mut work, LEG_COST)?;
                if Euclidean.distance(&leg.line(), &other.line()) >= self.limit {
                    continue;
                }
                // Twice the limit, so that rounding in the clipping cannot hide a collision.
                let parts =
                    [leg.beside(other, 2.0 * self.limit), other.beside(leg, 2.0 * self.limit)];
                spend(&mut work, self.comparisons(&parts))?;
                if let Some(found) = self.nearest(&parts).filter(|it| it.distance < self.limit) {
                    let kept = worst.entry((leg.lane, other.lane)).or_insert(found);
                    if found.distance < kept.distance {
                        *kept = found;
                    }
                }
            }
        }
        Ok(worst.into_values().collect())
    }

    fn legs(&self) -> Vec<Leg> {
        let mut legs = Vec::new();
        for (lane, service) in self.lanes.iter().enumerate() {
            let mut enter = 0.0;
            for ends in service.points.windows(2).filter(|ends| ends[0] != ends[1]) {
                let leave = enter + ends[0].distance(ends[1]) / self.speed;
                let velocity = (ends[1] - ends[0]).unit() * self.speed;
                legs.push(Leg { lane, from: ends[0], velocity, enter, leave });
                enter = leave;
            }
        }
        legs.retain(|leg| !self.lanes[leg.lane].departures.is_empty());
        legs
    }

    fn surroundings(&self, leg: &Leg) -> AABB<[f64; 2]> {
        let [a, b] = leg.ends();
        AABB::from_corners(
            [a.x.min(b.x) - self.limit, a.y.min(b.y) - self.limit],
            [a.x.max(b.x) + self.limit, a.y.max(b.y) + self.limit],
        )
    }

    /// About how many pairs of discs are on the two legs at once.
    fn comparisons(&self, legs: &[Leg; 2]) -> f64 {
        let [first, second] = legs.map(|leg| self.lanes[leg.lane].departures.len() as f64);
        let periods = legs.iter().map(|leg| leg.leave - leg.enter).sum::<f64>() / self.period;
        first * (2.0 + periods + second * periods)
    }

    /// The nearest that any two discs come while they are on the two legs.
    fn nearest(&self, [first, second]: &[Leg; 2]) -> Option<Approach> {
        let mut nearest: Option<Approach> = None;
        for (departure, &start) in self.lanes[first.lane].departures.iter().enumerate() {
            let own = ScheduledDisc { lane: first.lane, departure, period: 0 };
            let (earliest, latest) =
                (start + first.enter - second.leave, start + first.leave - second.enter);
            for (other, other_start) in self.setting_out(second.lane, earliest, latest) {
                let (time, p, q) = closest_approach((first, start), (second, other_start));
                let distance = p.distance(q);
                if other != own && nearest.is_none_or(|it| distance < it.distance) {
                    let at = p.lerp(q, 0.5);
                    nearest = Some(Approach { discs: [own, other], second: time, at, distance });
                }
            }
        }
        nearest
    }

    /// The discs that set out on a lane from one time to another, both included, and when.
    fn setting_out(
        &self,
        lane: usize,
        from: f64,
        to: f64,
    ) -> impl Iterator<Item = (ScheduledDisc, f64)> {
        let (departures, length) = (&self.lanes[lane].departures, self.period);
        ((from / length).ceil() as i64 - 1..=(to / length).floor() as i64).flat_map(move |period| {
            let zero = period as f64 * length;
            let first = departures.partition_point(|&time| zero + time < from);
            (first..departures.len())
                .map(move |departure| {
                    (ScheduledDisc { lane, departure, period }, zero + departures[departure])
                })
                .take_while(move |&(_, time)| time <= to)
        })
    }
}

/// When two discs are nearest while both are on their legs, and where each is then. Each leg comes with the time at
/// which its disc set out. With their offset `o` at the first such time `t_0`, and their relative velocity `v`, it
/// is `t_0 - o·v / v·v`, clamped to the time that they share.
fn closest_approach((a, a_start): (&Leg, f64), (b, b_start): (&Leg, f64)) -> (f64, Point, Point) {
    let from = (a_start + a.enter).max(b_start + b.enter);
    let to = (a_start + a.leave).min(b_start + b.leave).max(from);
    let offset = a.position(from - a_start) - b.position(from - b_start);
    let relative = a.velocity - b.velocity;
    let square = relative.dot(relative);
    let time =
        if square > 0.0 { (from - offset.dot(relative) / square).clamp(from, to) } else { from };
    (time, a.position(time - a_start), b.position(time - b_start))
}

fn spend(work: &mut f64, more: f64) -> Result<()> {
    *work += more;
    if *work <= MOST_COMPARISONS {
        return Ok(());
    }
    Err(Error::input(format!(
        "the timetable was not checked, since that would compare more than {MOST_COMPARISONS:e} pairs \
         of discs; see that its speed and period are in the scene's units and in seconds"
    )))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use super::*;

    fn service(points: &[[f64; 2]], departures: &[f64]) -> Service {
        Service {
            points: points.iter().map(|&p| p.into()).collect(),
            departures: departures.into(),
        }
    }

    fn collisions(lanes: &[Service], period: f64) -> Vec<Approach> {
        Motion { lanes, speed: 1.0, period, limit: 1.0 }.collisions().unwrap()
    }

    fn crossing(lag: f64) -> [Service; 2] {
        [service(&[[-5.0, 0.0], [5.0, 0.0]], &[0.0]), service(&[[0.0, -5.0], [0.0, 5.0]], &[lag])]
    }

    #[test]
    fn a_graze_that_lasts_a_millisecond_is_found() {
        assert!(collisions(&crossing(SQRT_2 + 1e-7), 60.0).is_empty());
        let found = collisions(&crossing(SQRT_2 - 1e-7), 60.0)[0];
        assert!((found.second - (5.0 + SQRT_2 / 2.0)).abs() < 1e-6);
        assert!(found.at.distance(Point::new(SQRT_2 / 4.0, -SQRT_2 / 4.0)) < 1e-6);
    }

    #[test]
    fn discs_of_different_periods_meet() {
        let lanes = [
            service(&[[-35.0, 0.0], [5.0, 0.0]], &[0.0]),
            service(&[[0.0, -5.0], [0.0, 5.0]], &[0.0]),
        ];
        let found = collisions(&lanes, 10.0)[0];
        assert_eq!((found.discs[1].period, found.second, found.distance), (3, 35.0, 0.0));
    }

    #[test]
    fn discs_that_follow_each_other_touch_in_a_corner() {
        let lane = [service(&[[0.0, 0.0], [5.0, 0.0], [5.0, 5.0]], &[0.0])];
        assert!((collisions(&lane, 1.2)[0].distance - 1.2 / SQRT_2).abs() < 1e-12);
        assert!(collisions(&lane, 1.42).is_empty());
    }

    #[test]
    fn a_departure_that_is_listed_twice_is_two_discs() {
        assert_eq!(collisions(&[service(&[[0.0, 0.0], [5.0, 0.0]], &[2.0, 2.0])], 9.0).len(), 1);
    }
}
