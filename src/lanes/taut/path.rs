//! A path of tangents and arcs from one straight door to another, which it meets at right angles.
//!
//! Each disc has a centre `c` and a signed radius `ρ`, positive on the left of the path. A path with
//! the unit heading `u` touches it at `c - ρ u⊥`, where `u⊥` is `u` turned left. So the tangent from
//! disc `a` to disc `b` has `u⊥ · (c_b - c_a) = ρ_b - ρ_a`. Headings are angles that are not reduced
//! to one turn, so their difference is the angle by which the path wraps a disc.

use std::f64::consts::{PI, TAU};

use crate::geometry::{Point, Polyline, Segment, polyline, tolerance};

/// The space round a vertex that a lane must stay out of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    /// The vertex's number in the lane's cover.
    pub(super) lift: usize,
    pub(super) centre: Point,
    /// 1 on the lane's left, and -1 on its right.
    pub(super) hand: f64,
    pub(super) radius: f64,
}

impl Disc {
    /// Where a path with that heading touches the disc.
    pub(super) fn contact(&self, heading: Point) -> Point {
        self.centre + heading.right() * (self.hand * self.radius)
    }
}

/// A straight part of the path.
#[derive(Clone, Copy)]
pub(super) struct TangentLink {
    pub(super) angle: f64,
    pub(super) heading: Point,
    /// Whether it is known to cut no disc.
    pub(super) is_clear: bool,
}

impl TangentLink {
    fn new(angle: f64) -> Self {
        Self { angle, heading: Point::from_angle(angle), is_clear: false }
    }
}

/// Discs that the path must go round, in order, with about the angles of the links before, between
/// and after them.
pub(super) struct CutDiscs {
    pub(super) discs: Vec<Disc>,
    pub(super) angles: Vec<f64>,
}

/// Two discs on opposite sides overlap, so no path passes between them. This is the smaller.
pub(super) struct DiscOverlap(pub(super) Disc);

#[derive(Clone)]
pub(super) struct TautPath {
    /// The source's edge and the sink's, each from left to right.
    pub(super) doors: [Segment; 2],
    pub(super) discs: Vec<Disc>,
    /// Link `i` ends on disc `i`. The last ends on the sink.
    pub(super) links: Vec<TangentLink>,
}

impl TautPath {
    /// The path round discs that have no radius yet.
    pub(super) fn thin(doors: [Segment; 2], discs: Vec<Disc>) -> Self {
        let normals = doors.map(|door| door.vector().left());
        let chords = discs.windows(2).map(|pair| pair[1].centre - pair[0].centre);
        let mut links = vec![TangentLink::new(normals[0].angle())];
        for (index, direction) in chords.chain([normals[1]]).enumerate() {
            // A turn round the tip of a thin wall is half a turn, so its side decides which.
            let guess = links[index].angle + discs.get(index).map_or(0.0, |it| it.hand * 0.75 * PI);
            links.push(TangentLink::new(nearest_turn(direction.angle(), guess)));
        }
        Self { doors, discs, links }
    }

    /// The angle by which the path turns round a disc. Negative if it bends away.
    pub(super) fn wrap(&self, index: usize) -> f64 {
        self.discs[index].hand * (self.links[index + 1].angle - self.links[index].angle)
    }

    /// The angle by which the path turns left in all.
    pub(super) fn turn(&self) -> f64 {
        self.links[self.links.len() - 1].angle - self.links[0].angle
    }

    /// Where a link starts and ends. If its disc lies behind a door, it runs against its heading.
    pub(super) fn segment(&self, link: usize) -> Segment {
        let heading = self.links[link].heading;
        let contact = |disc: usize| self.discs[disc].contact(heading);
        let foot = |door: Segment, p: Point| door.at(door.project(p));
        match link {
            0 => Segment::new(foot(self.doors[0], contact(0)), contact(0)),
            _ if link == self.discs.len() => {
                Segment::new(contact(link - 1), foot(self.doors[1], contact(link - 1)))
            }
            _ => Segment::new(contact(link - 1), contact(link)),
        }
    }

    /// `Σ |link| + Σ radius · max(0, wrap)`.
    pub(super) fn length(&self) -> f64 {
        let arcs = (0..self.discs.len()).map(|it| self.discs[it].radius * self.wrap(it).max(0.0));
        arcs.chain((0..self.links.len()).map(|link| self.segment(link).length())).sum()
    }

    /// The path in chords that stray no further than `sagitta` from its arcs.
    pub(super) fn points(&self, sagitta: f64) -> Polyline {
        let mut points = vec![self.segment(0).a];
        for (index, disc) in self.discs.iter().enumerate() {
            let from = disc.contact(self.links[index].heading);
            points.push(from);
            let sweep = disc.hand * self.wrap(index).max(0.0);
            polyline::push_arc(&mut points, disc.centre, from, sweep, sagitta);
        }
        points.push(self.segment(self.discs.len()).b);
        points
    }

    /// Puts discs on a link. [`tighten`](Self::tighten) then makes the new links tangents.
    pub(super) fn insert(&mut self, link: usize, cut: CutDiscs) {
        self.discs.splice(link..link, cut.discs);
        self.links.splice(link..=link, cut.angles.into_iter().map(TangentLink::new));
    }

    /// Makes every link that is not clear a tangent, and drops the discs that the path bends away
    /// from, but for the last. Returns each disc that was dropped for lying in another, after that one.
    pub(super) fn tighten(&mut self) -> Result<Vec<[Disc; 2]>, DiscOverlap> {
        let (mut link, mut nested) = (1, Vec::new());
        while link <= self.discs.len() && self.discs.len() > 1 {
            let hidden = if link < self.discs.len() { self.aim(link)? } else { None };
            nested.extend(hidden.map(|it| [self.discs[2 * link - 1 - it], self.discs[it]]));
            let is_slack = || self.wrap(link - 1) < -tolerance::STRAIGHT_PATH;
            match hidden.or_else(|| is_slack().then_some(link - 1)) {
                Some(disc) => {
                    self.remove(disc);
                    link = (link - 1).max(1);
                }
                None => link += 1,
            }
        }
        Ok(nested)
    }

    /// Makes a link between two discs their tangent. If one holds the other, returns the smaller. Its angle is
    /// `angle(c_b - c_a) - asin((ρ_b - ρ_a) / |c_b - c_a|)`.
    fn aim(&mut self, link: usize) -> Result<Option<usize>, DiscOverlap> {
        let (from, to) = (self.discs[link - 1], self.discs[link]);
        let (chord, growth) =
            (to.centre - from.centre, to.hand * to.radius - from.hand * from.radius);
        if growth.abs() >= chord.length() {
            let smaller = if from.radius < to.radius { link - 1 } else { link };
            return if from.hand == to.hand {
                Ok(Some(smaller))
            } else {
                Err(DiscOverlap(self.discs[smaller]))
            };
        }
        if !self.links[link].is_clear {
            let angle = chord.angle() - (growth / chord.length()).asin();
            self.links[link] = TangentLink::new(nearest_turn(angle, self.links[link].angle));
        }
        Ok(None)
    }

    fn remove(&mut self, disc: usize) {
        let (before, after) = (self.links[disc].angle, self.links[disc + 1].angle);
        self.discs.remove(disc);
        self.links.remove(disc);
        // The links at the doors keep their headings.
        self.links[disc] = TangentLink::new(match disc {
            0 => before,
            _ if disc == self.discs.len() => after,
            _ => f64::midpoint(before, after),
        });
    }
}

/// The angle, give or take whole turns, that is nearest to `guess`.
fn nearest_turn(angle: f64, guess: f64) -> f64 {
    angle + TAU * ((guess - angle) / TAU).round()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    /// A path from the line `x = 0` to the line `x = 10`, round discs `(x, y, hand, radius)`.
    fn tightened(discs: &[[f64; 4]]) -> Result<TautPath, DiscOverlap> {
        let door = |x| Segment::new(Point::new(x, 9.0), Point::new(x, -9.0));
        let disc = |&[x, y, hand, radius]: &[f64; 4]| Disc {
            lift: 0,
            centre: Point::new(x, y),
            hand,
            radius,
        };
        let mut path = TautPath::thin([door(0.0), door(10.0)], discs.iter().map(disc).collect());
        path.tighten().map(|_| path)
    }

    #[test]
    fn a_path_crosses_between_two_discs_on_their_inner_tangent() {
        // The centres are 4 apart, so the tangent leaves their line at asin(2 / 4).
        let path = tightened(&[[3.0, 0.0, -1.0, 1.0], [7.0, 0.0, 1.0, 1.0]]).ok().unwrap();
        assert_near(path.length(), 6.0 + 12.0_f64.sqrt() + PI / 3.0, 1e-12);
        assert!(tightened(&[[3.0, 0.0, -1.0, 2.5], [7.0, 0.0, 1.0, 2.0]]).is_err());
    }

    #[test]
    fn a_disc_that_the_path_bends_away_from_is_dropped() {
        let path = tightened(&[[3.0, 0.0, -1.0, 1.0], [7.0, 0.0, -1.0, 2.0]]).ok().unwrap();
        assert_eq!((path.discs.len(), path.segment(0).a), (1, Point::new(0.0, 2.0)));
    }
}
