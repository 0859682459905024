//! Pulls one lane taut among the discs that its routing gives it.
//!
//! The string starts round the corners that a thin lane would bend at. Then, in turn, it lets go of
//! the discs that it bends away from and hooks round those that it cuts into, until there are none.
//! Large discs can throw it off its route on the way. It then starts again, with the discs growing
//! to their size in stages.

use rustc_hash::FxHashMap;

use super::routing::{Route, Routing};
use super::sleeve::Sleeve;
use super::string::{Disc, Foot, TautString};
use crate::geometry::{Segment, polyline, tolerance};
use crate::scene::{CornerId, HalfEdge, NodeId};

/// Passes in which each link may take a hook. Afterwards only the worst does, which cannot cycle
/// as easily.
const EAGER_PASSES: usize = 32;

/// Passes after which the routing is taken to be impossible.
const MOST_PASSES: usize = 96;

/// The numbers of stages that are tried for a lane that is needed, and for one that is only a trial.
pub(super) const PATIENT: &[u32] = &[1, 5, 40];
pub(super) const HASTY: &[u32] = &[1, 4];

/// A lane that is as short as its routing allows.
#[derive(Clone, Debug)]
pub(super) struct TautLane {
    pub(super) route: Route,
    pub(super) string: TautString,
    pub(super) length: f64,
    /// For the nodes nearby and the side that they are on (left is `true`): how far their discs
    /// could grow, and how far shrink, in lane widths, before the lane would have to change.
    pub(super) leeway: FxHashMap<(NodeId, bool), (f32, f32)>,
}

/// A disc, and where the string passes it.
#[derive(Clone, Copy)]
struct Neighbour {
    disc: Disc,
    foot: Foot,
    /// Whether the string cuts into the disc.
    is_cut: bool,
}

impl Neighbour {
    /// The distance from the string to the centre. Negative if it is on the wrong side.
    fn distance(&self) -> f64 {
        if self.foot.is_behind {
            self.foot.at.distance(self.disc.centre)
        } else {
            self.disc.side * self.foot.left
        }
    }

    fn slack(&self) -> f64 {
        self.distance() - self.disc.radius
    }
}

struct Puller<'a> {
    routing: &'a Routing<'a>,
    route: &'a Route,
    suspects: &'a [CornerId],
    width: f64,
    margin: f64,
    /// The share of their size that the discs have.
    growth: f64,
    is_staged: bool,
    /// The discs that the string is held against, each with the link that it was last beside: those
    /// of the sleeve, then the four ends of the doors again, then any others that it has cut.
    watched: Vec<(Disc, usize)>,
    sleeve_size: usize,
    /// The sides of the sleeve, and the numbers in `watched` of their origins and targets.
    flanks: Vec<(HalfEdge, [usize; 2])>,
    work: usize,
}

/// Pulls a lane taut. `suspects` are corners that it is held against wherever they are. Returns `None` if its discs leave no room. Adds the discs measured to `work`.
pub(super) fn pull(
    routing: &Routing<'_>,
    route: Route,
    width: f64,
    stages: &[u32],
    suspects: &[CornerId],
    work: &mut usize,
) -> Option<TautLane> {
    let margin = tolerance::LEVEL_SHIFT * width / 2.0;
    let attempt = |stages| {
        let (watched, flanks) = (Vec::new(), Vec::new());
        let mut puller = Puller {
            routing,
            route: &route,
            suspects,
            width,
            margin,
            growth: 0.0,
            is_staged: stages > 1,
            watched,
            sleeve_size: 0,
            flanks,
            work: 0,
        };
        let pulled = puller.pull(stages);
        *work += puller.work;
        pulled
    };
    let (string, neighbours) = stages.iter().copied().find_map(attempt)?;
    let mut leeway = FxHashMap::default();
    for neighbour in neighbours {
        let (disc, room) = (neighbour.disc, (neighbour.slack() / width) as f32);
        let shrink = if neighbour.slack() <= 4.0 * margin { 0.0 } else { disc.lanes as f32 };
        let least = leeway
            .entry((routing.hall.corners[disc.corner].node, disc.side > 0.0))
            .or_insert((room, shrink));
        *least = (room.min(least.0), shrink.min(least.1));
    }
    Some(TautLane { length: string.length(), route, string, leeway })
}

impl Puller<'_> {
    fn disc(&self, corner: CornerId, turns: i32, side: f64) -> Disc {
        let lanes = side * self.routing.offset(self.route.place, corner, turns);
        Disc {
            corner,
            turns,
            centre: self.routing.hall.corners[corner].at,
            side,
            radius: self.radius(lanes),
            lanes,
        }
    }

    /// Discs are a hair small, so that an exact fit leaves a way through; but never so small that
    /// the side on which the string passes is in doubt.
    fn radius(&self, lanes: f64) -> f64 {
        (self.growth * lanes - tolerance::LEVEL_SHIFT).max(tolerance::LEVEL_SHIFT) * self.width
    }

    /// The disc of a corner that shares a triangle with `known`.
    fn disc_beside(&self, known: &Disc, corner: CornerId, side: f64) -> Disc {
        let hall = self.routing.hall;
        self.disc(corner, known.turns + hall.turn(known.centre, hall.corners[corner].at), side)
    }

    /// Watches the corners of the sleeve, and returns the string round the funnel's bends.
    fn thread(&mut self) -> TautString {
        let (mesh, sleeve) = (&self.routing.hall.mesh, &self.route.sleeve);
        let (entry, exit) = (sleeve.portals[0], mesh.segment(sleeve.exit));
        let left = self.disc(mesh.origin(entry), 0, 1.0);
        self.watched = vec![(left, 0), (self.disc_beside(&left, mesh.target(entry), -1.0), 0)];
        let (mut bends, mut pegs) =
            (sleeve.funnel(self.routing.hall).into_iter().peekable(), Vec::new());
        let mut gate = [0, 1];
        pegs.extend(
            bends
                .next_if(|bend| bend.0 == 0)
                .map(|(_, is_left)| self.watched[usize::from(!is_left)].0),
        );
        let exits =
            sleeve.portals[1..].iter().filter_map(|&portal| mesh.twin(portal)).chain([sleeve.exit]);
        for (index, (&portal, exit)) in sleeve.portals.iter().zip(exits).enumerate() {
            let (apex, new) = (mesh.origin(portal.previous()), self.watched.len());
            let (side, flank) = if exit == portal.previous() {
                (1, (portal.next(), [gate[1], new]))
            } else {
                (0, (portal.previous(), [new, gate[0]]))
            };
            self.watched.push((
                self.disc_beside(&self.watched[gate[0]].0, apex, [1.0, -1.0][side]),
                pegs.len(),
            ));
            self.flanks.push(flank);
            gate[side] = new;
            while let Some((_, is_left)) = bends.next_if(|bend| bend.0 <= index + 1) {
                pegs.push(self.watched[gate[usize::from(!is_left)]].0);
            }
        }
        self.sleeve_size = self.watched.len();
        self.watched.extend([0, 1, gate[0], gate[1]].map(|index| self.watched[index]));
        TautString::new(
            [mesh.segment(entry), Segment::new(exit.b, exit.a)],
            sleeve.horizons(self.routing.hall),
            pegs,
        )
    }

    fn pull(&mut self, stages: u32) -> Option<(TautString, Vec<Neighbour>)> {
        let (mut string, mut neighbours) = (self.thread(), Vec::new());
        for stage in u32::from(stages == 1)..=stages {
            self.growth = f64::from(stage) / f64::from(stages);
            for index in 0..self.watched.len() {
                self.watched[index].0.radius = self.radius(self.watched[index].0.lanes);
            }
            string.resize(|peg| self.radius(peg.lanes));
            neighbours = self.settle(&mut string)?;
        }
        let (hall, sleeve) = (self.routing.hall, &self.route.sleeve);
        let [entry, exit] = [sleeve.portals[0], sleeve.exit].map(|edge| hall.mesh.origin(edge));
        let is_on_route = || {
            Sleeve::between(hall, entry, exit, &string.points(self.width / 8.0)).as_ref()
                == Some(sleeve)
        };
        (string.is_sound(self.margin) && is_on_route()).then_some((string, neighbours))
    }

    /// Releases and hooks until the string cuts no disc. Returns the discs near it.
    fn settle(&mut self, string: &mut TautString) -> Option<Vec<Neighbour>> {
        let ends = [self.watched[0].0, self.watched[1].0];
        for pass in 0..MOST_PASSES {
            let numbers = string.release(ends, self.margin);
            if string.pegs.len() > self.watched.len() {
                return None;
            }
            if let Some(link) = (1..string.pegs.len())
                .find(|&link| string.pegs[link - 1].clashes(&string.pegs[link], self.margin))
            {
                let relay = self.relay_between(&string.pegs[link - 1], &string.pegs[link])?;
                let renumbered = string.hook(&[(relay, string.middle(link))]);
                self.watched.iter_mut().for_each(|(_, link)| *link = renumbered[numbers[*link]]);
                continue;
            }
            let mut neighbours = Vec::with_capacity(self.watched.len());
            for index in 0..self.watched.len() {
                let (disc, link) = self.watched[index];
                // The ends of the doors hold the ends of the string, wherever those have slid to.
                let link = match index.checked_sub(self.sleeve_size) {
                    Some(0 | 1) => 0,
                    Some(2 | 3) => string.pegs.len(),
                    _ => numbers[link],
                };
                neighbours.push(self.measure(string, disc, link, index < self.sleeve_size + 4));
                self.watched[index].1 = neighbours[index].foot.link;
            }
            self.work += neighbours.len();
            if !neighbours.iter().any(|neighbour| neighbour.is_cut) {
                let mut further = self.look_round(string, &neighbours);
                further.extend(self.cut_suspects(string));
                self.work += 2 * further.len();
                let cut = further.iter().filter(|neighbour| neighbour.is_cut);
                self.watched.extend(cut.map(|neighbour| (neighbour.disc, neighbour.foot.link)));
                let is_done = self.watched.len() == neighbours.len();
                neighbours.extend(further);
                if is_done {
                    return Some(neighbours);
                }
            }

            neighbours.retain(|neighbour| neighbour.is_cut);
            let stretch = |n: &Neighbour| {
                (pass < EAGER_PASSES).then_some((n.foot.link, n.foot.arc.is_some()))
            };
            neighbours
                .sort_by(|a, b| stretch(a).cmp(&stretch(b)).then(a.slack().total_cmp(&b.slack())));
            neighbours.dedup_by_key(|neighbour| stretch(neighbour));

            let numbers =
                string.hook(&neighbours.iter().map(|n| (n.disc, n.foot)).collect::<Vec<_>>());
            self.watched.iter_mut().for_each(|(_, link)| *link = numbers[*link]);
        }
        None
    }

    /// Finds where the string passes a disc, starting from a link.
    ///
    /// A disc does not reach through a door, nor round the source the other way; the disc of a
    /// door's corner stands for it there. But a string that has met its discs at full size
    /// may have jumped over a corner of its own sleeve to anywhere, and must come back.
    fn measure(
        &self,
        string: &TautString,
        disc: Disc,
        link: usize,
        is_in_sleeve: bool,
    ) -> Neighbour {
        let foot = string.foot(disc.centre, link, self.margin);
        let is_in_sight = |foot: &Foot| self.is_in_sight(string, &disc, foot);
        let is_inside = |foot: &Foot| disc.side * foot.left < disc.radius - self.margin;
        if !foot.is_behind && disc.side * foot.left >= 0.0 {
            return Neighbour { disc, foot, is_cut: is_inside(&foot) && is_in_sight(&foot) };
        }
        if !foot.is_behind && !self.is_staged {
            return Neighbour { disc, foot, is_cut: is_in_sleeve || is_in_sight(&foot) };
        }
        // From behind one door, or from beyond a bend, a disc may still reach the string elsewhere.
        let feet = string.feet(disc.centre, self.margin).filter(is_in_sight);
        let nearest = feet.min_by(|a, b| a.left.abs().total_cmp(&b.left.abs()));
        Neighbour {
            disc,
            foot: nearest.unwrap_or(Foot { is_behind: true, ..foot }),
            is_cut: nearest.is_some_and(|foot| is_inside(&foot)),
        }
    }

    /// Like [`measure`](Self::measure), from the links beside two places. Inside a bend, the string
    /// passes a disc twice, and the nearer passage counts.
    fn measure_near(&self, string: &TautString, disc: Disc, places: [Foot; 2]) -> Neighbour {
        let first = places[0].link.min(places[1].link);
        let [last, other] = places.map(|foot| foot.link + usize::from(foot.arc.is_some()));
        let rank = |neighbour: &Neighbour| (!neighbour.is_cut, neighbour.distance().abs());
        let others =
            (first + 1..=last.max(other)).map(|link| self.measure(string, disc, link, false));
        others.fold(self.measure(string, disc, first, false), |best, other| {
            if rank(&other) < rank(&best) { other } else { best }
        })
    }

    /// Whether the straight way from a disc to the string stays on the floor and on the disc's own
    /// sheet. If the disc seems to be on the wrong side, that way must not cross the string either.
    fn is_in_sight(&self, string: &TautString, disc: &Disc, foot: &Foot) -> bool {
        let (hall, peg) = (self.routing.hall, string.peg_at(foot));
        let way = [peg.centre, string.contact_at(foot), foot.at, disc.centre];
        peg.turns + polyline::segments(&way).map(|piece| hall.turn(piece.a, piece.b)).sum::<i32>()
            == disc.turns
            && !self.routing.doors.hide(disc.corner, foot.at)
            && (disc.side * foot.left >= 0.0
                || !string
                    .is_crossed_by(Segment::new(foot.at.lerp(disc.centre, 0.01), disc.centre)))
    }

    /// The corner of a door that the string must pass on its way between two discs that clash.
    fn relay_between(&self, from: &Disc, to: &Disc) -> Option<Disc> {
        let (doors, gap) = (&self.routing.doors, from.centre.distance(to.centre));
        let is_on_the_way = |disc: &&Disc| {
            doors.has_corner(disc.corner)
                && disc.centre != from.centre
                && (f64::MIN_POSITIVE..gap).contains(&disc.centre.distance(to.centre))
                && !disc.clashes(from, self.margin)
                && !doors.hide(from.corner, disc.centre)
        };
        let detour = |disc: &Disc| {
            (
                disc.clashes(to, self.margin),
                disc.centre.distance(from.centre) + disc.centre.distance(to.centre),
            )
        };
        let candidates = self
            .watched
            .iter()
            .map(|(disc, _)| disc)
            .filter(is_on_the_way)
            .map(|disc| (detour(disc), disc));
        let found = candidates
            .min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|(_, disc)| *disc);
        found.filter(|_| doors.hide(from.corner, to.centre))
    }

    /// The suspects that the string cuts, on any sheet that it comes near.
    fn cut_suspects(&self, string: &TautString) -> Vec<Neighbour> {
        let turns = || string.pegs.iter().map(|peg| peg.turns);
        let sheets = turns().min().unwrap_or(0) - 1..=turns().max().unwrap_or(0) + 1;
        let cut = |(corner, turns)| {
            let disc = self.disc(
                corner,
                turns,
                self.routing.offset(self.route.place, corner, turns).signum(),
            );
            let is_inside =
                |foot: &Foot| (0.0..disc.radius - self.margin).contains(&(disc.side * foot.left));
            let foot = string
                .feet(disc.centre, self.margin)
                .filter(is_inside)
                .find(|foot| self.is_in_sight(string, &disc, foot))?;
            Some(Neighbour { disc, foot, is_cut: true })
        };
        self.suspects
            .iter()
            .flat_map(|&corner| sheets.clone().map(move |turns| (corner, turns)))
            .filter_map(cut)
            .collect()
    }

    /// The corners beyond the sleeve, as far out as a disc could reach the string from.
    fn look_round(&self, string: &TautString, known: &[Neighbour]) -> Vec<Neighbour> {
        let mesh = &self.routing.hall.mesh;
        let reach = [true, false]
            .map(|is_left| self.routing.bundles.reach(self.route.place, is_left) * self.width);
        let mut stack: Vec<(HalfEdge, [Neighbour; 2])> =
            self.flanks.iter().map(|&(side, ends)| (side, ends.map(|end| known[end]))).collect();
        let (mut found, mut entered) = (Vec::new(), FxHashMap::default());
        for (_, ends) in stack
            .iter()
            .filter(|(_, [p, q])| p.foot.link != q.foot.link || p.foot.arc.or(q.foot.arc).is_some())
        {
            found.extend(
                ends.map(|end| self.measure_near(string, end.disc, [ends[0].foot, ends[1].foot])),
            );
        }
        let mut flanks = stack.len();
        while let Some((side, [p, q])) = stack.pop() {
            let Some(twin) = mesh.twin(side) else { continue };
            // Distance and radius each change by no more than the way along the edge.
            let edge = Segment::new(p.disc.centre, q.disc.centre);
            let nearest = (p.distance() + q.distance() - edge.length()) / 2.0;
            let largest = ((p.disc.radius + q.disc.radius + edge.length()) / 2.0)
                .min(reach[usize::from(p.disc.side < 0.0)]);
            let is_lost = |end: &Neighbour| !self.is_in_sight(string, &end.disc, &end.foot);
            let is_flank = stack.len() < flanks;
            flanks = flanks.min(stack.len());
            if nearest >= largest || (!is_flank && is_lost(&p) && is_lost(&q)) {
                continue;
            }
            let links = entered.entry((twin, p.disc.turns)).or_insert([usize::MAX; 2]);
            if links.iter().any(|link| link.abs_diff(p.foot.link) <= 1) || links[1] != usize::MAX {
                continue;
            }
            *links = [p.foot.link, links[0]];
            let disc = self.disc_beside(&p.disc, mesh.origin(twin.previous()), p.disc.side);
            // On the other side of this corner runs another stretch of the same lane.
            if disc.lanes < 0.0 {
                continue;
            }
            let apex = self.measure_near(string, disc, [p.foot, q.foot]);
            found.push(apex);
            if !apex.is_cut {
                stack.extend([(twin.next(), [p, apex]), (twin.previous(), [apex, q])]);
            }
        }
        found
    }
}
