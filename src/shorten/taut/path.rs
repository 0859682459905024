//! A taut path: from one door to another round some discs, in tangents and arcs.
//!
//! It meets each door at a right angle. That loses nothing: where a door's end stops a lane from
//! sliding further, the disc of that end is the last one that the lane wraps.
//!
//! Invariant: after [`TautPath::drop_slack`], the path turns towards each of its discs, so it is the
//! shortest that passes them in that order and on those sides.

use std::f64::consts::{PI, TAU};

use crate::geometry::tolerance::STRAIGHT_PATH;
use crate::geometry::{Point, Segment, polyline};
use crate::scene::CornerId;

/// On an arc of less than this, the directions at its ends tell safely where its middle is.
const NEARLY_HALF_A_TURN: f64 = 3.0;

/// A point this many radians beyond the end of an arc still faces it.
const FACING: f64 = 0.5;

/// The space round a corner that a lane must stay out of.
#[derive(Clone, Copy, Debug)]
pub(in crate::shorten) struct Disc {
    pub(in crate::shorten) corner: CornerId,
    /// What branch cuts take off a rank on the way from the lane's start to the corner.
    pub(in crate::shorten) offset: f64,
    pub(in crate::shorten) centre: Point,
    /// 1 on the lane's left, -1 on its right.
    pub(in crate::shorten) side: f64,
    pub(in crate::shorten) radius: f64,
    /// The radius in lane widths, before any allowance.
    pub(in crate::shorten) lanes: f64,
}

impl Disc {
    /// Whether no path can go straight from one disc to the other: they are on opposite sides
    /// and overlap, or one holds the other. With feasible ranks, a door then lies between them.
    pub(in crate::shorten) fn clashes(&self, other: &Self, margin: f64) -> bool {
        (self.side * self.radius - other.side * other.radius).abs()
            > self.centre.distance(other.centre) + margin
    }

    /// Where a path that heads along `direction` touches the disc.
    fn contact(&self, direction: Point) -> Point {
        self.centre + direction.right() * (self.side * self.radius)
    }
}

/// The point of the path that is nearest to some other point.
#[derive(Clone, Copy, Debug)]
pub(in crate::shorten) struct Foot {
    pub(in crate::shorten) at: Point,
    /// The straight link that it is on, or the one before the arc that it is on.
    pub(in crate::shorten) link: usize,
    /// On an arc, the direction of the path there.
    pub(in crate::shorten) arc: Option<Point>,
    /// How far the other point is to the left.
    pub(in crate::shorten) left: f64,
    /// Whether the other point is behind a door, so that `left` says nothing.
    pub(in crate::shorten) is_behind: bool,
}

/// The path. Link `i` leads to disc `i`, and the last link to the sink.
#[derive(Clone, Debug)]
pub(in crate::shorten) struct TautPath {
    doors: [Segment; 2],
    pub(in crate::shorten) discs: Vec<Disc>,
    /// Each link's direction as an angle that never jumps by a whole turn.
    headings: Vec<f64>,
    links: Vec<(Segment, Point)>,
}

/// The angle that is the same direction as `angle` and nearest to `near`.
fn unwrapped(angle: f64, near: f64) -> f64 {
    angle + TAU * ((near - angle) / TAU).round()
}

/// The heading of the link from one disc to the next.
fn tangent(from: &Disc, to: &Disc, near: f64) -> f64 {
    let (chord, rise) = (to.centre - from.centre, to.side * to.radius - from.side * from.radius);
    if chord == Point::default() {
        near
    } else {
        unwrapped(chord.angle(), near) - (rise / chord.length()).clamp(-1.0, 1.0).asin()
    }
}

impl TautPath {
    /// The path round the bends of a shortest line between two points behind the doors. Both doors
    /// run from the lane's left to its right.
    pub(in crate::shorten) fn new(
        doors: [Segment; 2],
        [start, end]: [Point; 2],
        discs: Vec<Disc>,
    ) -> Self {
        let normals = doors.map(|door| door.vector().left().angle());
        let points: Vec<Point> =
            [start].into_iter().chain(discs.iter().map(|disc| disc.centre)).chain([end]).collect();
        let (mut headings, mut course) = (vec![normals[0]], normals[0]);
        for (index, piece) in polyline::segments(&points).enumerate() {
            // A line bends towards its disc, by up to half a turn.
            let bend = index.checked_sub(1).map_or(0.0, |disc| discs[disc].side * PI / 2.0);
            course = unwrapped(piece.vector().angle(), course + bend);
            if (1..discs.len()).contains(&index) {
                headings.push(tangent(&discs[index - 1], &discs[index], course));
            }
        }
        headings.push(unwrapped(normals[1], course));
        Self { doors, discs, headings, links: Vec::new() }
    }

    /// How far the path turns round a disc, in radians.
    pub(in crate::shorten) fn wrap(&self, disc: usize) -> f64 {
        self.discs[disc].side * (self.headings[disc + 1] - self.headings[disc])
    }

    /// Drops every disc that the path bends away from. Returns each old link's new number.
    ///
    /// A path that is free to slide comes to rest against the left or the right one of `ends`.
    /// A straight one always slides right, so that neighbouring lanes slide alike.
    pub(in crate::shorten) fn drop_slack(&mut self, ends: [Disc; 2], margin: f64) -> Vec<usize> {
        let (first, last) = (self.headings[0], self.headings[self.headings.len() - 1]);
        let (mut discs, mut headings, mut numbers) =
            (Vec::<Disc>::new(), Vec::<f64>::new(), Vec::new());
        for (next, &heading) in self.discs.iter().map(Some).chain([None]).zip(&self.headings) {
            let mut heading = if next.is_some() { heading } else { last };
            while let (Some(disc), Some(&before)) = (discs.last(), headings.last()) {
                let is_repeat =
                    next.is_some_and(|next| next.centre == disc.centre && next.side == disc.side);
                let is_needed = || {
                    discs.len() > 1
                        && next.is_some_and(|next| discs[discs.len() - 2].clashes(next, margin))
                };
                if !is_repeat && (disc.side * (heading - before) >= -STRAIGHT_PATH || is_needed()) {
                    break;
                }
                discs.pop();
                headings.pop();
                heading = match (discs.last(), next) {
                    (_, None) => last,
                    _ if is_repeat => before,
                    (None, _) => first,
                    (Some(previous), Some(next)) => {
                        tangent(previous, next, (before + heading) / 2.0)
                    }
                };
            }
            numbers.push(discs.len());
            discs.extend(next);
            headings.push(heading);
        }
        let is_adrift = headings.iter().all(|heading| (heading - first).abs() <= STRAIGHT_PATH)
            && discs.iter().all(|disc| disc.side > 0.0);
        if discs.is_empty() || is_adrift {
            (discs, headings) =
                (vec![ends[usize::from(last - first <= STRAIGHT_PATH)]], vec![first, last]);
            numbers.fill(1);
        }
        for index in (1..numbers.len()).rev() {
            numbers[index - 1] = numbers[index - 1].min(numbers[index]);
        }
        (self.discs, self.headings) = (discs, headings);
        self.links = (0..self.headings.len()).map(|index| self.link(index)).collect();
        numbers
    }

    fn link(&self, index: usize) -> (Segment, Point) {
        let direction = Point::from_angle(self.headings[index]);
        let contact = |disc: usize| self.discs[disc].contact(direction);
        let on_door = |door: Segment, disc: usize| door.at(door.project(contact(disc)));
        let a = if index == 0 { on_door(self.doors[0], 0) } else { contact(index - 1) };
        let b = if index == self.discs.len() {
            on_door(self.doors[1], index - 1)
        } else {
            contact(index)
        };
        (Segment::new(a, b), direction)
    }

    /// Takes more discs into the path, given in order and at most one for each link and arc.
    /// Returns each old link's new number. [`drop_slack`](Self::drop_slack) must follow.
    pub(in crate::shorten) fn insert(&mut self, additions: &[(Disc, Foot)]) -> Vec<usize> {
        let (mut discs, mut guesses, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        let mut additions = additions.iter().peekable();
        for (link, &heading) in self.headings.iter().enumerate() {
            numbers.push(guesses.len());
            guesses.push(heading);
            if let Some((added, _)) =
                additions.next_if(|(_, foot)| foot.link == link && foot.arc.is_none())
            {
                discs.push(*added);
                guesses.push(heading);
            }
            let Some(&disc) = self.discs.get(link) else { break };
            discs.push(disc);
            if let Some((added, Foot { arc: Some(direction), .. })) =
                additions.next_if(|(_, foot)| foot.link == link)
            {
                discs.extend([*added, disc]);
                guesses.extend(
                    [unwrapped(direction.angle(), (heading + self.headings[link + 1]) / 2.0); 2],
                );
            }
        }
        for link in 1..discs.len() {
            guesses[link] = tangent(&discs[link - 1], &discs[link], guesses[link]);
        }
        (self.discs, self.headings) = (discs, guesses);
        numbers
    }

    /// Gives each disc a new radius. [`drop_slack`](Self::drop_slack) must follow.
    pub(in crate::shorten) fn resize(&mut self, radius: impl Fn(&Disc) -> f64) {
        self.discs.iter_mut().for_each(|disc| disc.radius = radius(disc));
        // Until it has a disc, a path keeps the headings of both doors, which may differ by a hair.
        if !self.discs.is_empty() {
            self.insert(&[]);
        }
    }

    /// Slides along the path from a link for as long as it comes nearer to `p`.
    pub(in crate::shorten) fn foot(&self, p: Point, mut link: usize, margin: f64) -> Foot {
        let past_end = |link: usize| (p - self.links[link].0.b).dot(self.links[link].1);
        let past_start = |link: usize| (p - self.links[link].0.a).dot(self.links[link].1);
        // Straight across a disc's centre the path is furthest from `p`, not nearest, and slides on.
        let is_across = |disc: usize, link: usize| {
            self.discs[disc].side * self.links[link].1.cross(p - self.discs[disc].centre) > margin
        };
        let goes_on = |link: usize| {
            link < self.discs.len()
                && past_end(link) > if is_across(link, link) { -margin } else { 0.0 }
        };
        let goes_back = |link: usize| {
            link > 0 && past_start(link) < if is_across(link - 1, link) { margin } else { 0.0 }
        };
        if goes_on(link) {
            while goes_on(link) {
                if let Some(foot) = self.foot_on_arc(p, link, past_start(link + 1) <= 0.0) {
                    return foot;
                }
                link += 1;
            }
        } else {
            while goes_back(link) {
                link -= 1;
                if let Some(foot) = self.foot_on_arc(p, link, past_end(link) >= 0.0) {
                    return foot;
                }
            }
        }
        let (segment, direction) = self.links[link];
        let is_behind = (link == 0 && past_start(0) < -margin)
            || (link == self.discs.len() && past_end(link) > margin);
        Foot {
            at: segment.nearest(p),
            link,
            arc: None,
            left: direction.cross(p - segment.a),
            is_behind,
        }
    }

    /// Every point at which the path stops coming nearer to `p`, but for its ends.
    pub(in crate::shorten) fn feet(
        &self,
        p: Point,
        margin: f64,
    ) -> impl Iterator<Item = Foot> + '_ {
        let approaches =
            move |&link: &usize| (p - self.links[link].0.a).dot(self.links[link].1) >= 0.0;
        let on_arcs = (0..self.discs.len())
            .filter_map(move |disc| self.foot_on_arc(p, disc, self.is_between(p, disc)));
        let is_beside =
            move |&link: &usize| (p - self.links[link].0.b).dot(self.links[link].1) <= 0.0;
        let on_links = (0..self.links.len())
            .filter(approaches)
            .filter(is_beside)
            .map(move |link| self.foot(p, link, margin));
        on_links.chain(on_arcs).filter(|foot| !foot.is_behind)
    }

    /// Whether a point lies straight out from the arc round a disc.
    pub(in crate::shorten) fn faces(&self, disc: usize, p: Point) -> bool {
        let direction = ((p - self.discs[disc].centre).unit() * self.discs[disc].side).left();
        let turn = self.discs[disc].side * self.links[disc].1.angle_to(direction);
        (turn + FACING).rem_euclid(TAU) <= self.wrap(disc) + 2.0 * FACING
    }

    fn is_between(&self, p: Point, disc: usize) -> bool {
        let spoke = p - self.discs[disc].centre;
        spoke.dot(self.links[disc].1) >= 0.0 && spoke.dot(self.links[disc + 1].1) <= 0.0
    }

    /// The disc that a place on the path follows or leads to.
    pub(in crate::shorten) fn disc_at(&self, foot: &Foot) -> &Disc {
        &self.discs[foot.link.min(self.discs.len() - 1)]
    }

    /// Where the path touches that disc, nearest to the place.
    pub(in crate::shorten) fn contact_at(&self, foot: &Foot) -> Point {
        self.disc_at(foot).contact(foot.arc.unwrap_or(self.links[foot.link].1))
    }

    /// `is_between` tells whether `p` lies between the normals at the arc's ends, which settles the
    /// matter for an arc of less than half a turn, unless `p` is across its centre.
    fn foot_on_arc(&self, p: Point, index: usize, is_between: bool) -> Option<Foot> {
        let (disc, wrap) = (&self.discs[index], self.wrap(index));
        if !is_between && wrap < NEARLY_HALF_A_TURN {
            return None;
        }
        let spoke = p - disc.centre;
        let direction =
            if p == disc.centre { self.links[index].1 } else { (spoke.unit() * disc.side).left() };
        let (before, after) = (self.links[index].1, self.links[index + 1].1);
        let is_on_arc = if wrap < NEARLY_HALF_A_TURN {
            direction.dot(before + after) > 0.0
        } else {
            (disc.side * before.angle_to(direction) + STRAIGHT_PATH).rem_euclid(TAU)
                <= wrap + 2.0 * STRAIGHT_PATH
        };
        let left = disc.side * (disc.radius - spoke.length());
        is_on_arc.then(|| Foot {
            at: disc.contact(direction),
            link: index,
            arc: Some(direction),
            left,
            is_behind: false,
        })
    }

    /// Each place where a link meets a disc: the link, the disc and the point.
    pub(in crate::shorten) fn contacts(&self) -> impl Iterator<Item = (usize, &Disc, Point)> {
        self.discs.iter().enumerate().flat_map(|(index, disc)| {
            [(index, disc, self.links[index].0.b), (index + 1, disc, self.links[index + 1].0.a)]
        })
    }

    /// The place in the middle of a link.
    pub(in crate::shorten) fn middle(&self, link: usize) -> Foot {
        Foot { at: self.links[link].0.at(0.5), link, arc: None, left: 0.0, is_behind: false }
    }

    /// Whether the ends are on the doors, every link is a true tangent that runs forwards, and every
    /// arc bends round its disc.
    pub(in crate::shorten) fn is_sound(&self, margin: f64) -> bool {
        let ends = [self.links[0].0.a, self.links[self.discs.len()].0.b];
        self.doors.iter().zip(ends).all(|(door, end)| door.distance(end) <= 4.0 * margin)
            && (0..self.discs.len())
                .all(|disc| self.wrap(disc) * self.discs[disc].radius >= -margin)
            && self.links.iter().all(|&(link, direction)| {
                direction.dot(link.vector()) >= -margin
                    && direction.cross(link.vector()).abs() <= margin
            })
    }

    pub(in crate::shorten) fn largest_radius(&self) -> f64 {
        self.discs.iter().map(|disc| disc.radius).fold(0.0, f64::max)
    }

    pub(in crate::shorten) fn is_crossed_by(&self, line: Segment) -> bool {
        polyline::segments(&self.points(self.largest_radius() / 256.0))
            .any(|piece| piece.crosses(line))
    }

    /// Whether the path crosses itself by more than about `accuracy`, for which it must turn by
    /// half a turn at least.
    pub(in crate::shorten) fn has_loop(&self, accuracy: f64) -> bool {
        let spread =
            |(low, high): (f64, f64), &heading: &f64| (low.min(heading), high.max(heading));
        let (low, high) = self.headings.iter().fold((f64::INFINITY, f64::NEG_INFINITY), spread);
        high - low > PI && {
            let mut points = self.points(accuracy);
            points.dedup_by(|a, b| a.distance(*b) < accuracy);
            polyline::without_loops(&points).is_some()
        }
    }

    pub(in crate::shorten) fn length(&self) -> f64 {
        let arcs = (0..self.discs.len()).map(|disc| self.wrap(disc) * self.discs[disc].radius);
        self.links.iter().map(|(link, _)| link.length()).chain(arcs).sum()
    }

    /// The path as a polyline whose chords stray from the arcs by at most `sagitta`.
    pub(in crate::shorten) fn points(&self, sagitta: f64) -> Vec<Point> {
        let mut points = Vec::new();
        for (index, (link, _)) in self.links.iter().enumerate() {
            points.extend([link.a, link.b]);
            if let Some(disc) = self.discs.get(index).filter(|disc| disc.radius > 0.0) {
                polyline::push_arc(
                    &mut points,
                    disc.centre,
                    link.b,
                    disc.side * self.wrap(index),
                    sagitta,
                );
            }
        }
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    fn disc(x: f64, y: f64, side: f64, radius: f64) -> Disc {
        Disc {
            corner: CornerId::new(0),
            offset: 0.0,
            centre: Point::new(x, y),
            side,
            radius,
            lanes: radius,
        }
    }

    /// The path from a door at x = 0 to one at x = 20.
    fn across(discs: Vec<Disc>) -> TautPath {
        let doors = [0.0, 20.0].map(|x| Segment::new(Point::new(x, 9.0), Point::new(x, -9.0)));
        let mut path = TautPath::new(doors, [Point::new(-1e6, 0.0), Point::new(1e6, 0.0)], discs);
        path.drop_slack([disc(0.0, 9.0, 1.0, 1.0), disc(0.0, -9.0, -1.0, 1.0)], 1e-9);
        path
    }

    #[test]
    fn an_inner_tangent_is_a_leg_of_a_right_triangle() {
        // Centres 5 apart and radii that add up to 3 leave a tangent of 4, at asin(3/5) to the axis.
        let path = across(vec![disc(8.0, 0.0, 1.0, 1.0), disc(13.0, 0.0, -1.0, 2.0)]);
        assert!(path.is_sound(1e-9));
        assert_near(path.length(), 8.0 + 4.0 + 7.0 + 3.0 * 0.6_f64.asin(), 1e-9);
    }

    #[test]
    fn a_disc_that_the_path_bends_away_from_is_dropped() {
        let path = across(vec![
            disc(4.0, 0.0, -1.0, 1.0),
            disc(10.0, -3.0, -1.0, 1.0),
            disc(16.0, 0.0, -1.0, 1.0),
        ]);
        assert!(path.discs.iter().all(|disc| disc.centre.y == 0.0));
        assert_near(path.length(), 20.0, 1e-9);
        assert_near(path.foot(Point::new(10.0, 3.0), 0, 1e-9).left, 2.0, 1e-9);
    }

    #[test]
    fn discs_on_opposite_sides_clash_once_they_overlap() {
        let first = disc(0.0, 0.0, 1.0, 1.0);
        assert!(
            !first.clashes(&disc(3.0, 0.0, -1.0, 2.0), 1e-9)
                && first.clashes(&disc(2.9, 0.0, -1.0, 2.0), 1e-9)
        );
    }
}
