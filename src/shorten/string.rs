//! A string that runs from one door to another round some discs, in tangents and arcs.
//!
//! It meets each door at a right angle. That loses nothing: where a door's end stops a lane from
//! sliding further, the disc of that end is the last one that the lane wraps.

use std::f64::consts::{PI, TAU};

use crate::geometry::{Point, Segment, polyline};
use crate::scene::CornerId;

/// A string that turns this little, in radians, is straight.
const STRAIGHT: f64 = 1e-9;

/// On an arc of less than this, the directions at its ends tell safely where its middle is.
const NEARLY_HALF_A_TURN: f64 = 3.0;

/// The space round a corner that a lane must stay out of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub(super) corner: CornerId,
    /// The turns round the source on the way from the lane's start to the corner.
    pub(super) turns: i32,
    pub(super) centre: Point,
    /// 1 on the lane's left, -1 on its right.
    pub(super) side: f64,
    pub(super) radius: f64,
    /// The radius in lane widths, before any allowance.
    pub(super) lanes: f64,
}

impl Disc {
    /// Whether no string can go straight from one disc to the other: they are on opposite sides
    /// and overlap, or one holds the other. With sound places, a door then lies between them.
    pub(super) fn clashes(&self, other: &Self, margin: f64) -> bool {
        (self.side * self.radius - other.side * other.radius).abs()
            > self.centre.distance(other.centre) + margin
    }

    /// Where a string that heads along `direction` touches the disc.
    fn contact(&self, direction: Point) -> Point {
        self.centre + direction.right() * (self.side * self.radius)
    }
}

/// The point of the string that is nearest to some other point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foot {
    pub(super) at: Point,
    /// The straight link that it is on, or the one before the arc that it is on.
    pub(super) link: usize,
    /// On an arc, the direction of the string there.
    pub(super) arc: Option<Point>,
    /// How far the other point is to the left.
    pub(super) left: f64,
    /// Whether the other point is behind a door, so that `left` says nothing.
    pub(super) is_behind: bool,
}

/// The string. Link `i` leads to peg `i`, and the last link to the sink.
#[derive(Clone, Debug)]
pub(super) struct TautString {
    doors: [Segment; 2],
    pub(super) pegs: Vec<Disc>,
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

impl TautString {
    /// The string round the bends of a shortest line between two points behind the doors. Both doors
    /// run from the lane's left to its right.
    pub(super) fn new(doors: [Segment; 2], [start, end]: [Point; 2], pegs: Vec<Disc>) -> Self {
        let normals = doors.map(|door| door.vector().left().angle());
        let points: Vec<Point> =
            [start].into_iter().chain(pegs.iter().map(|peg| peg.centre)).chain([end]).collect();
        let (mut headings, mut course) = (vec![normals[0]], normals[0]);
        for (index, piece) in polyline::segments(&points).enumerate() {
            // A line bends towards its peg, by up to half a turn.
            let bend = index.checked_sub(1).map_or(0.0, |peg| pegs[peg].side * PI / 2.0);
            course = unwrapped(piece.vector().angle(), course + bend);
            if (1..pegs.len()).contains(&index) {
                headings.push(tangent(&pegs[index - 1], &pegs[index], course));
            }
        }
        headings.push(unwrapped(normals[1], course));
        Self { doors, pegs, headings, links: Vec::new() }
    }

    /// How far the string turns round a peg, in radians.
    pub(super) fn wrap(&self, peg: usize) -> f64 {
        self.pegs[peg].side * (self.headings[peg + 1] - self.headings[peg])
    }

    /// Lets go of every peg that the string bends away from. Returns each old link's new number.
    ///
    /// A string that is free to slide comes to rest against the left or the right one of `ends`.
    /// A straight one always slides right, so that neighbouring lanes slide alike.
    pub(super) fn release(&mut self, ends: [Disc; 2], margin: f64) -> Vec<usize> {
        let (first, last) = (self.headings[0], self.headings[self.headings.len() - 1]);
        let (mut pegs, mut headings, mut numbers) =
            (Vec::<Disc>::new(), Vec::<f64>::new(), Vec::new());
        for (next, &heading) in self.pegs.iter().map(Some).chain([None]).zip(&self.headings) {
            let mut heading = if next.is_some() { heading } else { last };
            while let (Some(peg), Some(&before)) = (pegs.last(), headings.last()) {
                let is_repeat =
                    next.is_some_and(|next| next.centre == peg.centre && next.side == peg.side);
                let is_needed = || {
                    pegs.len() > 1
                        && next.is_some_and(|next| pegs[pegs.len() - 2].clashes(next, margin))
                };
                if !is_repeat && (peg.side * (heading - before) >= -STRAIGHT || is_needed()) {
                    break;
                }
                pegs.pop();
                headings.pop();
                heading = match (pegs.last(), next) {
                    (_, None) => last,
                    _ if is_repeat => before,
                    (None, _) => first,
                    (Some(previous), Some(next)) => {
                        tangent(previous, next, (before + heading) / 2.0)
                    }
                };
            }
            numbers.push(pegs.len());
            pegs.extend(next);
            headings.push(heading);
        }
        let is_adrift = headings.iter().all(|heading| (heading - first).abs() <= STRAIGHT)
            && pegs.iter().all(|peg| peg.side > 0.0);
        if pegs.is_empty() || is_adrift {
            (pegs, headings) =
                (vec![ends[usize::from(last - first <= STRAIGHT)]], vec![first, last]);
            numbers.fill(1);
        }
        for index in (1..numbers.len()).rev() {
            numbers[index - 1] = numbers[index - 1].min(numbers[index]);
        }
        (self.pegs, self.headings) = (pegs, headings);
        self.links = (0..self.headings.len()).map(|index| self.link(index)).collect();
        numbers
    }

    fn link(&self, index: usize) -> (Segment, Point) {
        let direction = Point::from_angle(self.headings[index]);
        let contact = |peg: usize| self.pegs[peg].contact(direction);
        let on_door = |door: Segment, peg: usize| door.at(door.project(contact(peg)));
        let a = if index == 0 { on_door(self.doors[0], 0) } else { contact(index - 1) };
        let b = if index == self.pegs.len() {
            on_door(self.doors[1], index - 1)
        } else {
            contact(index)
        };
        (Segment::new(a, b), direction)
    }

    /// Hooks the string round more discs, given in order and at most one for each link and arc.
    /// Returns each old link's new number. [`release`](Self::release) must follow.
    pub(super) fn hook(&mut self, hooks: &[(Disc, Foot)]) -> Vec<usize> {
        let (mut pegs, mut guesses, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        let mut hooks = hooks.iter().peekable();
        for (link, &heading) in self.headings.iter().enumerate() {
            numbers.push(guesses.len());
            guesses.push(heading);
            if let Some((disc, _)) =
                hooks.next_if(|(_, foot)| foot.link == link && foot.arc.is_none())
            {
                pegs.push(*disc);
                guesses.push(heading);
            }
            let Some(&peg) = self.pegs.get(link) else { break };
            pegs.push(peg);
            if let Some((disc, Foot { arc: Some(direction), .. })) =
                hooks.next_if(|(_, foot)| foot.link == link)
            {
                pegs.extend([*disc, peg]);
                guesses.extend(
                    [unwrapped(direction.angle(), (heading + self.headings[link + 1]) / 2.0); 2],
                );
            }
        }
        for link in 1..pegs.len() {
            guesses[link] = tangent(&pegs[link - 1], &pegs[link], guesses[link]);
        }
        (self.pegs, self.headings) = (pegs, guesses);
        numbers
    }

    /// Gives each peg a new radius. [`release`](Self::release) must follow.
    pub(super) fn resize(&mut self, radius: impl Fn(&Disc) -> f64) {
        self.pegs.iter_mut().for_each(|peg| peg.radius = radius(peg));
        // Until it has a peg, a string keeps the headings of both doors, which may differ by a hair.
        if !self.pegs.is_empty() {
            self.hook(&[]);
        }
    }

    /// Slides along the string from a link for as long as it comes nearer to `p`.
    pub(super) fn foot(&self, p: Point, mut link: usize, margin: f64) -> Foot {
        let past_end = |link: usize| (p - self.links[link].0.b).dot(self.links[link].1);
        let past_start = |link: usize| (p - self.links[link].0.a).dot(self.links[link].1);
        // Straight across a peg's centre the string is furthest from `p`, not nearest, and slides on.
        let is_across = |peg: usize, link: usize| {
            self.pegs[peg].side * self.links[link].1.cross(p - self.pegs[peg].centre) > margin
        };
        let goes_on = |link: usize| {
            link < self.pegs.len()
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
            || (link == self.pegs.len() && past_end(link) > margin);
        Foot {
            at: segment.nearest(p),
            link,
            arc: None,
            left: direction.cross(p - segment.a),
            is_behind,
        }
    }

    /// Every point at which the string stops coming nearer to `p`, but for its ends.
    pub(super) fn feet(&self, p: Point, margin: f64) -> impl Iterator<Item = Foot> + '_ {
        let approaches =
            move |&link: &usize| (p - self.links[link].0.a).dot(self.links[link].1) >= 0.0;
        let on_arcs = (0..self.pegs.len())
            .filter_map(move |peg| self.foot_on_arc(p, peg, self.is_between(p, peg)));
        let is_beside =
            move |&link: &usize| (p - self.links[link].0.b).dot(self.links[link].1) <= 0.0;
        let on_links = (0..self.links.len())
            .filter(approaches)
            .filter(is_beside)
            .map(move |link| self.foot(p, link, margin));
        on_links.chain(on_arcs).filter(|foot| !foot.is_behind)
    }

    fn is_between(&self, p: Point, peg: usize) -> bool {
        let spoke = p - self.pegs[peg].centre;
        spoke.dot(self.links[peg].1) >= 0.0 && spoke.dot(self.links[peg + 1].1) <= 0.0
    }

    /// The peg that a place on the string is tied to.
    pub(super) fn peg_at(&self, foot: &Foot) -> &Disc {
        &self.pegs[foot.link.min(self.pegs.len() - 1)]
    }

    /// Where the string touches that peg, nearest to the place.
    pub(super) fn contact_at(&self, foot: &Foot) -> Point {
        self.peg_at(foot).contact(foot.arc.unwrap_or(self.links[foot.link].1))
    }

    /// `is_between` tells whether `p` lies between the normals at the arc's ends, which settles the
    /// matter for an arc of less than half a turn, unless `p` is across its centre.
    fn foot_on_arc(&self, p: Point, index: usize, is_between: bool) -> Option<Foot> {
        let (peg, wrap) = (&self.pegs[index], self.wrap(index));
        if !is_between && wrap < NEARLY_HALF_A_TURN {
            return None;
        }
        let spoke = p - peg.centre;
        let direction =
            if p == peg.centre { self.links[index].1 } else { (spoke.unit() * peg.side).left() };
        let (before, after) = (self.links[index].1, self.links[index + 1].1);
        let is_on_arc = if wrap < NEARLY_HALF_A_TURN {
            direction.dot(before + after) > 0.0
        } else {
            (peg.side * before.angle_to(direction) + STRAIGHT).rem_euclid(TAU)
                <= wrap + 2.0 * STRAIGHT
        };
        let left = peg.side * (peg.radius - spoke.length());
        is_on_arc.then(|| Foot {
            at: peg.contact(direction),
            link: index,
            arc: Some(direction),
            left,
            is_behind: false,
        })
    }

    /// Each place where a link meets a peg: the link, the peg and the point.
    pub(super) fn contacts(&self) -> impl Iterator<Item = (usize, &Disc, Point)> {
        self.pegs.iter().enumerate().flat_map(|(index, peg)| {
            [(index, peg, self.links[index].0.b), (index + 1, peg, self.links[index + 1].0.a)]
        })
    }

    /// The place in the middle of a link.
    pub(super) fn middle(&self, link: usize) -> Foot {
        Foot { at: self.links[link].0.at(0.5), link, arc: None, left: 0.0, is_behind: false }
    }

    /// Whether the ends are on the doors, every link is a true tangent that runs forwards, and every
    /// arc bends round its peg.
    pub(super) fn is_sound(&self, margin: f64) -> bool {
        let ends = [self.links[0].0.a, self.links[self.pegs.len()].0.b];
        self.doors.iter().zip(ends).all(|(door, end)| door.distance(end) <= 4.0 * margin)
            && (0..self.pegs.len()).all(|peg| self.wrap(peg) * self.pegs[peg].radius >= -margin)
            && self.links.iter().all(|&(link, direction)| {
                direction.dot(link.vector()) >= -margin
                    && direction.cross(link.vector()).abs() <= margin
            })
    }

    pub(super) fn largest_radius(&self) -> f64 {
        self.pegs.iter().map(|peg| peg.radius).fold(0.0, f64::max)
    }

    pub(super) fn is_crossed_by(&self, line: Segment) -> bool {
        polyline::segments(&self.points(self.largest_radius() / 256.0))
            .any(|piece| piece.crosses(line))
    }

    /// Whether the string crosses itself by more than about `accuracy`, for which it must turn by
    /// half a turn at least.
    pub(super) fn has_loop(&self, accuracy: f64) -> bool {
        let spread =
            |(low, high): (f64, f64), &heading: &f64| (low.min(heading), high.max(heading));
        let (low, high) = self.headings.iter().fold((f64::INFINITY, f64::NEG_INFINITY), spread);
        high - low > PI && {
            let mut points = self.points(accuracy);
            points.dedup_by(|a, b| a.distance(*b) < accuracy);
            polyline::without_loops(&points).is_some()
        }
    }

    pub(super) fn length(&self) -> f64 {
        let arcs = (0..self.pegs.len()).map(|peg| self.wrap(peg) * self.pegs[peg].radius);
        self.links.iter().map(|(link, _)| link.length()).chain(arcs).sum()
    }

    /// The string as a polyline whose chords stray from the arcs by at most `sagitta`.
    pub(super) fn points(&self, sagitta: f64) -> Vec<Point> {
        let mut points = Vec::new();
        for (index, (link, _)) in self.links.iter().enumerate() {
            points.extend([link.a, link.b]);
            if let Some(peg) = self.pegs.get(index).filter(|peg| peg.radius > 0.0) {
                polyline::push_arc(
                    &mut points,
                    peg.centre,
                    link.b,
                    peg.side * self.wrap(index),
                    sagitta,
                );
            }
        }
        points
    }
}
