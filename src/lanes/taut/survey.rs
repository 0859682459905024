//! Finds the disc that a link or an arc of a path cuts deepest.
//!
//! A *link* is a tangent, and link `i` ends on disc `i`. A *lift* is a vertex of the floor's universal cover. Its
//! `widths_left` is its signed distance from this lane in widths, and its *hand* is the sign of that: 1 on the left.
//! Its disc has the radius `R = growth · |widths_left| · width`, where `pull` raises `growth` from 0 to 1.
//! `Puller::radius` makes that slightly less, so that an exact fit stays open, and at a convex door vertex `R = 0`. A
//! disc at `p` is cut by `R - room`:
//!
//! ```text
//! room = hand · u × (p - a)    for a link from a with the heading u
//! room = ρ - |p - c|           for an arc of radius ρ round c, if p is on the same hand as c
//! ```
//!
//! Rays leave a link at right angles, and fill the sector of an arc from its centre. They travel in
//! the lane's cover, so a disc counts only where its centre sees the path, with the lanes that
//! really lie between.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::path::{CutDiscs, Disc, TautPath};
use super::puller::Puller;
use crate::geometry::{Point, Segment, tolerance};
use crate::lanes::routes::{Cover, CoverEdge, Lift, RayRange, Rays, Seen, is_screened};

pub(super) enum SurveyResult {
    Clear,
    Cut(CutDiscs),
    /// The arc leaves the floor through this door.
    Door(CoverEdge),
    /// The link does not join its discs within the floor, but cuts no disc that it sees.
    Lost,
}

impl Puller<'_> {
    /// How far a point may be outside a triangle that it counts as in: well below a tie, and above rounding.
    fn slack(&self) -> f64 {
        tolerance::TIE * self.cover.sketch.triangulation.component.bounds.diagonal() / 8.0
    }

    /// Of some lifts, the disc that reaches furthest over the path. `room` gives the distance from
    /// the path to a point on one hand of it, negative if it lies on the other.
    ///
    /// A disc reaches over one that the path `touches` by no more than their centres are apart. At the far end of a very
    /// short wall that is within the tolerance, and yet the path must not turn past it. So there, half of it counts.
    fn deepest(
        &mut self,
        lifts: &[usize],
        touches: &[Disc],
        room: impl Fn(Point, f64) -> f64,
    ) -> Option<Disc> {
        let (mut greatest, mut found) = (self.slack(), None);
        for &lift in lifts {
            let Lift { at, lanes, depth, hand, .. } = self.cover.lifts[lift];
            // A door vertex may lie `depth` widths from the node that is `lanes` away. If that is less, it keeps its hand,
            // and `|widths_left| <= lanes + depth`. So most can be passed over without finding their place.
            if depth < lanes && self.radius(lanes + depth) - room(at, hand) <= greatest {
                continue;
            }
            let disc = self.disc(lift);
            let cut = disc.radius - room(at, disc.hand);
            let is_beside = |it: &Disc| it.centre != at && it.centre.distance(at) < 2.0 * cut;
            if cut > greatest
                && (cut > tolerance::CUT * self.width || touches.iter().any(is_beside))
            {
                (greatest, found) = (cut, Some(disc));
            }
        }
        found
    }

    /// Tries in turn the involutes at the link's ends, which may add several discs; the ends of its door; walls that
    /// hide it; and all discs that it sees at right angles.
    pub(super) fn survey_link(&mut self, path: &TautPath, link: usize) -> SurveyResult {
        let (line, heading) = (path.segment(link), path.links[link].heading);
        let along = |p: Point| heading.dot(p - line.a);
        let room = |p: Point, hand: f64| hand * heading.cross(p - line.a);
        let angle = path.links[link].angle;
        let found =
            |disc| SurveyResult::Cut(CutDiscs { discs: vec![disc], angles: vec![angle; 2] });
        let (from, to) =
            (link.checked_sub(1).map(|it| path.discs[it]), path.discs.get(link).copied());
        let touches = &path.discs[link.saturating_sub(1)..path.discs.len().min(link + 1)];
        let ends = [(link.wrapping_sub(1), 1.0), (link, -1.0)].into_iter();
        if let Some(cut) = ends
            .filter(|end| end.0 < path.discs.len())
            .find_map(|(disc, onwards)| self.involute(path, disc, onwards))
        {
            return SurveyResult::Cut(cut);
        }
        // Between two discs of one involute a link has all but no length, and nothing else is within their reach.
        let is_in_involute = |(from, to): (Disc, Disc)| {
            from.hand == to.hand
                && line.length() < tolerance::SLIDE * self.width
                && self.is_alone(&from)
                && self.is_alone(&to)
        };
        if from.zip(to).is_some_and(is_in_involute) {
            return SurveyResult::Clear;
        }

        // The ends of a door hold a lane's end, wherever that has slid to.
        if let Some((door, disc)) = from.xor(to).map(|disc| (usize::from(link > 0), disc)) {
            let ends = self.door_ends(door);
            let own = ends[usize::from(disc.hand < 0.0)];
            let is_behind = along(line.b) < -tolerance::CUT * self.width && own != disc.lift;
            if let Some(end) =
                self.deepest(&ends, touches, room).or_else(|| is_behind.then(|| self.disc(own)))
            {
                return found(end);
            }
            if along(line.b) <= tolerance::CUT * self.width {
                return SurveyResult::Clear;
            }
        }

        let (mut seen, mut entries) = (Vec::new(), Vec::new());
        let start = from.map_or(Ok(self.doors[0]), |disc| self.locate(&disc, line));
        let goal =
            to.map_or(Ok(self.doors[1]), |disc| self.locate(&disc, Segment::new(line.b, line.a)));
        for (disc, wall, onwards) in [(from, start.err(), 1.0), (to, goal.err(), -1.0)] {
            if let Some(corner) =
                disc.zip(wall).and_then(|(disc, wall)| self.silhouette(&disc, wall, onwards))
            {
                return found(corner);
            }
        }
        let end = start.and_then(|start| {
            entries.push(start);
            self.cover.walk(start, line, self.slack(), &mut entries)
        });
        seen.extend(end.err().into_iter().flat_map(|wall| self.lifts_of(wall)));
        seen.retain(|&lift| (0.0..=along(line.b)).contains(&along(self.cover.lifts[lift].at)));
        if !entries.is_empty() {
            for hand in [1.0, -1.0] {
                self.look_aside(line, heading, hand, &entries, end.err(), &mut seen);
            }
        }
        let corners = |side: CoverEdge| {
            CoverEdge::of_triangle(side.triangle()).map(|it| self.cover.origin(it))
        };
        let meet = |(end, goal)| corners(end).iter().any(|it| corners(goal).contains(it));
        if end.ok().zip(goal.ok()).is_some_and(meet) {
            // The link is on the floor, so it has every vertex on the proper side. One that seems not to
            // be lies beyond the rest of a curve which has met a door sooner than it did in the sketch.
            let least = -tolerance::CUT * self.width;
            let room =
                |p, hand| Some(room(p, hand)).filter(|&it| it > least).unwrap_or(f64::INFINITY);
            return self.deepest(&seen, touches, room).map_or(SurveyResult::Clear, found);
        }
        // Beyond a vertex of the route that it passes on the wrong side, the link sees another sheet
        // of the cover, whose discs do not hold the lane. That vertex ends an edge that the link crosses, but may be
        // hidden from it.
        let is_missed = |&lift: &usize| {
            let Lift { at, hand, .. } = self.cover.lifts[lift];
            room(at, hand) < 0.0
                && (0.0..=along(line.b)).contains(&along(at))
                && self.crossed.as_flattened().contains(&lift)
        };
        let passed = entries.iter().flat_map(|&entry| self.lifts_of(entry));
        let missed: Vec<usize> = seen.iter().copied().chain(passed).filter(is_missed).collect();
        self.deepest(&missed, touches, room)
            .or_else(|| self.deepest(&seen, touches, room))
            .map_or(SurveyResult::Lost, found)
    }

    /// The sides that start at a lift, counter-clockwise.
    fn fan(&mut self, lift: usize) -> Vec<CoverEdge> {
        std::iter::successors(Some(self.cover.first_spoke(lift)), |it| {
            self.cover.across(it.previous())
        })
        .collect()
    }

    fn lifts_of(&self, side: CoverEdge) -> [usize; 2] {
        [side, side.next()].map(|side| self.cover.origin(side))
    }

    /// The side of the boundary between a lift and its neighbour, and that neighbour. It is the one
    /// that a lane passes next if `turn`, the product of the hand and the direction, is positive.
    fn neighbour(&mut self, lift: usize, turn: f64) -> (CoverEdge, usize) {
        let side =
            if turn > 0.0 { self.cover.last_spoke(lift) } else { self.cover.first_spoke(lift) };
        (side, self.lifts_of(side)[usize::from(turn < 0.0)])
    }

    /// Whether a disc holds nothing but its own convex rim, so that its arc can cut no other.
    fn is_alone(&self, disc: &Disc) -> bool {
        let vertex = self.cover.lifts[disc.lift].vertex;
        self.open_space
            .get(vertex.index())
            .is_some_and(|&space| disc.radius + tolerance::SLIDE * self.width < space)
    }

    /// Along a door that bends, each corner's disc takes over from the last, and their arcs make an
    /// involute. This finds those that the link which leaves a disc (`onwards` is 1) or comes to it
    /// (-1) has passed over.
    ///
    /// The spoke from a centre `V` to the path turns as the path does. The next corner `U`, whose disc
    /// is smaller, has taken over once the spoke has passed the edge `VU`: beyond that, the path
    /// would touch the disc of `V` where the door hides it.
    fn involute(&mut self, path: &TautPath, index: usize, onwards: f64) -> Option<CutDiscs> {
        let (mut disc, links) = (path.discs[index], &path.links[index..=index + 1]);
        let (own, other) = (links[usize::from(onwards > 0.0)], links[usize::from(onwards < 0.0)]);
        let turn = disc.hand * onwards;
        let [mut edge, back] = [turn, -turn].map(|turn| {
            let next = self.neighbour(disc.lift, turn).1;
            self.cover.lifts[next].at - disc.centre
        });
        // The arc's spoke turns this far from its other end until it lies along the edge. It may have
        // passed the edge already, by some of the angle behind the corner. Angles are known only modulo a turn, so the
        // middle of that angle, where no spoke can point, parts "passed" from "far ahead".
        let behind = (turn * edge.angle_to(back)).rem_euclid(TAU) / 2.0;
        let free = (turn * (other.heading.right() * disc.hand).angle_to(edge) + behind)
            .rem_euclid(TAU)
            - behind;
        let (mut excess, mut cut) =
            (path.wrap(index) - free, CutDiscs { discs: Vec::new(), angles: Vec::new() });
        loop {
            let next = self.neighbour(disc.lift, turn).1;
            let (last, triangulation) = (disc, self.cover.sketch.triangulation);
            let [from, to] = [last.lift, next].map(|lift| self.cover.lifts[lift].vertex);
            disc = self.disc(next);
            let is_on_door = triangulation.site(from).and(triangulation.site(to)).is_none();
            let takes_over = is_on_door
                && triangulation.is_reflex(to)
                && disc.hand == last.hand
                && disc.radius < last.radius;
            if !takes_over || excess <= tolerance::STRAIGHT_PATH {
                break;
            }
            cut.discs.push(disc);
            cut.angles.push(own.angle - turn * excess);
            let after = self.neighbour(next, turn).1;
            let before = std::mem::replace(&mut edge, self.cover.lifts[after].at - disc.centre);
            excess -= before.angle_to(edge).abs();
        }
        cut.angles.push(own.angle);
        if onwards < 0.0 {
            cut.discs.reverse();
            cut.angles.reverse();
        }
        Some(cut).filter(|cut| !cut.discs.is_empty())
    }

    /// Like [`involute`](Self::involute), for a wall that stands further off, between a disc's centre and the link: the
    /// disc of the corner past which the centre sees.
    fn silhouette(&mut self, disc: &Disc, wall: CoverEdge, onwards: f64) -> Option<Disc> {
        let turn = disc.hand * onwards;
        let mut lift = self.lifts_of(wall)[usize::from(turn < 0.0)];
        while self.cover.sketch.triangulation.is_reflex(self.cover.lifts[lift].vertex) {
            let next = self.neighbour(lift, turn).1;
            let [a, b] = [lift, next].map(|it| self.cover.lifts[it].at - disc.centre);
            if turn * a.cross(b) >= 0.0 {
                let is_other = !self.lifts_of(wall).contains(&disc.lift);
                return Some(self.disc(lift))
                    .filter(|it| is_other && it.hand == disc.hand && it.radius < disc.radius);
            }
            lift = next;
        }
        None
    }

    /// Whether a disc that lies in another may be dropped. Radii are measured inside the floor, so one
    /// that the larger's centre does not see may stick out of it, and the path would jump that vertex.
    /// Those of the larger's own ring are no loss, since its involute takes them in again.
    pub(super) fn holds_within_floor(&mut self, outer: &Disc, inner: &Disc) -> bool {
        let triangulation = self.cover.sketch.triangulation;
        let rings = [outer, inner].map(|it| triangulation.ring(self.cover.lifts[it.lift].vertex));
        rings[0] == rings[1] || self.locate(outer, Segment::new(inner.centre, inner.centre)).is_ok()
    }

    /// The triangle in which a line starts on a disc. Fails with the side of the boundary that hides
    /// that point from the centre.
    fn locate(&mut self, disc: &Disc, line: Segment) -> Result<CoverEdge, CoverEdge> {
        let (fan, slack) = (self.fan(disc.lift), self.slack());
        // With no radius `line.a` is the centre, which is in every triangle of the fan.
        let target = if disc.radius > 0.0 { line.a } else { line.b };
        let height = |side: CoverEdge| {
            let edge = self.cover.segment(side);
            edge.vector().unit().cross(target - edge.a)
        };
        let holds = |&spoke: &CoverEdge| height(spoke).min(height(spoke.previous())) >= -slack;
        let walls = [fan[0], fan[fan.len() - 1].previous()];
        let distance = |wall| self.cover.segment(wall).distance(target);
        let start = fan
            .into_iter()
            .find(holds)
            .ok_or(walls[usize::from(distance(walls[1]) < distance(walls[0]))])?;
        if disc.radius == 0.0 {
            return Ok(start);
        }
        self.cover.walk(start, Segment::new(disc.centre, target), slack, &mut Vec::new())
    }

    /// Adds the lifts that a link sees on one hand. It has entered triangles by `entries`, of which
    /// the first holds its start, and has perhaps been stopped by a wall.
    fn look_aside(
        &mut self,
        line: Segment,
        heading: Point,
        hand: f64,
        entries: &[CoverEdge],
        wall: Option<CoverEdge>,
        seen: &mut Vec<usize>,
    ) {
        let (outwards, width) = (heading.left() * hand, self.growth * self.width);
        let along = |p: Point| heading.dot(p - line.a);
        // For an edge that the link crosses: how far along it does, and how far along that edge's
        // end on this hand is. Rays from between the two pass the edge.
        let crossing = |edge: Segment| {
            let at = edge.at(edge.meet(Segment::new(line.a, line.a + heading)).clamp(0.0, 1.0));
            (along(at).clamp(0.0, along(line.b)), along(if hand > 0.0 { edge.a } else { edge.b }))
        };
        let last = wall.map_or(along(line.b), |wall| crossing(self.cover.segment(wall)).0);
        let crossings: Vec<_> =
            entries[1..].iter().map(|&it| crossing(self.cover.segment(it))).collect();
        // For each triangle, the stretch of the link whose rays are followed from there.
        let mut spans = vec![[0.0, last]; entries.len()];
        for (index, &(at, end)) in crossings.iter().enumerate() {
            spans[index + 1][0] = at.min(end.max(spans[index][0]));
        }
        for (index, &(at, end)) in crossings.iter().enumerate().rev() {
            spans[index][1] = at.max(end.min(spans[index + 1][1]));
        }

        let mut look = |cover: &Cover<'_>, what| match what {
            Seen::Vertex(side) => {
                seen.push(cover.origin(side));
                true
            }
            Seen::Side(side, _) => {
                let ends = cover.ends(side);
                !(ends.iter().all(|end| end.hand == hand && end.depth < end.lanes)
                    && is_screened(ends, width, |p| outwards.dot(p - line.a)))
            }
        };
        for (index, (&entry, [low, high])) in entries.iter().zip(spans).enumerate() {
            for side in CoverEdge::of_triangle(entry.triangle()) {
                let edge = self.cover.segment(side);
                if outwards.dot(edge.a - line.a) >= 0.0 && (low..=high).contains(&along(edge.a)) {
                    look(&self.cover, Seen::Vertex(side));
                }
                let is_crossed = (index > 0 && side == entry)
                    || entries.get(index + 1).is_some_and(|&it| self.cover.is_twin(side, it));
                let (a, b) = (along(edge.a), along(edge.b));
                let (first, last) = (low.max(a.min(b)), high.min(a.max(b)));
                if !is_crossed && first < last && edge.vector().cross(outwards) < 0.0 {
                    let [first, last] = [first, last].map(|it| line.a + heading * it);
                    let window = if hand > 0.0 { [first, last] } else { [last, first] };
                    self.cover.sweep(Rays::Along(outwards), (side, window), &mut look);
                }
            }
        }
    }

    /// What is wrong with the arc round a disc, if anything. A cut goes on the link after it.
    pub(super) fn survey_arc(&mut self, path: &TautPath, index: usize) -> Option<SurveyResult> {
        let (disc, wrap) = (path.discs[index], path.wrap(index).max(0.0));
        if self.is_alone(&disc) {
            return None;
        }
        let (centre, triangulation) = (disc.centre, self.cover.sketch.triangulation);
        let (mut seen, mut doors) = (Vec::new(), Vec::new());
        let reach = disc.radius - tolerance::CUT * self.width;
        let mut look = |cover: &Cover<'_>, what| match what {
            Seen::Vertex(side) => {
                let [lift, _] = cover.ends(side);
                if lift.at.distance(centre) < reach {
                    seen.push(cover.origin(side));
                }
                true
            }
            Seen::Side(side, window) => {
                let is_near = nearest_in(cover.segment(side), centre, window) < reach;
                if is_near && triangulation.role(cover.edge(side)).is_some() {
                    doors.push(side);
                }
                is_near
            }
        };
        let first = disc.contact(path.links[index].heading) - centre;
        let parts = (wrap / FRAC_PI_2).ceil().max(1.0);
        let ray = |part: usize| centre + first.rotated(disc.hand * wrap * part as f64 / parts);
        let rays = Rays::From(centre);
        for spoke in self.fan(disc.lift) {
            let far = self.cover.segment(spoke.next());
            for [from, to] in (0..parts as usize).map(|part| [ray(part), ray(part + 1)]) {
                let sector = if disc.hand > 0.0 { [to, from] } else { [from, to] };
                let ahead = |p: Point| (p - centre).dot(from + to - centre * 2.0) > 0.0;
                let limit = |end: usize, corner: Point| {
                    let is_inside = rays.reach(sector, corner) && ahead(corner);
                    let own = rays.reach([far.b, far.a], sector[end]).then_some(sector[end]);
                    (if is_inside { Some(corner) } else { own }, is_inside)
                };
                let (left, right) = (limit(0, far.b), limit(1, far.a));
                for (is_inside, side) in [(left.1, spoke.previous()), (right.1, spoke.next())] {
                    _ = is_inside && look(&self.cover, Seen::Vertex(side));
                }
                if let (Some(left), Some(right)) = (left.0, right.0) {
                    self.cover.sweep(rays, (spoke.next(), [left, right]), &mut look);
                }
            }
        }
        let room = |p: Point, hand| {
            if hand == disc.hand { disc.radius - p.distance(centre) } else { f64::INFINITY }
        };
        if let Some(disc_cut) = self.deepest(&seen, &[disc], room) {
            // The arc is split: its own disc, the new one, and its own again.
            let middle = first.rotated(disc.hand * wrap / 2.0);
            let turn = disc.hand * wrap / 2.0 + middle.angle_to(disc_cut.centre - centre);
            let (there, after) = (path.links[index].angle + turn, path.links[index + 1].angle);
            return Some(SurveyResult::Cut(CutDiscs {
                discs: vec![disc_cut, disc],
                angles: vec![there, there, after],
            }));
        }
        // The arc has left by a door if both ends of that belong on its other hand.
        let is_beyond = |&door: &CoverEdge| {
            self.lifts_of(door).into_iter().all(|it| self.widths_left(it) * disc.hand < 0.0)
        };
        doors.into_iter().find(is_beyond).map(SurveyResult::Door)
    }
}

/// The distance from a point to the part of an edge that a window of its rays meets.
fn nearest_in(edge: Segment, from: Point, window: RayRange) -> f64 {
    let [left, right] = window.map(|through| edge.meet(Segment::new(from, through)));
    let share = edge.project(from).min(left).max(right).clamp(0.0, 1.0);
    edge.at(share).distance(from)
}
