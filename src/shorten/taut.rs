//! Pulls one lane taut among the discs that its routing gives it.
//!
//! The string starts round the corners that a thin lane would bend at. Then, in turn, it lets go of
//! the discs that it bends away from and hooks round those that it cuts into, until there are none.

use rustc_hash::FxHashMap;

use super::routing::{Route, Routing};
use super::string::{Disc, Foot, TautString};
use crate::geometry::{Segment, tolerance};
use crate::scene::{CornerId, HalfEdge, NodeId};

/// Passes in which each link may take a hook. Afterwards only the worst does, which cannot cycle
/// as easily.
const EAGER_PASSES: usize = 48;

/// Passes after which the routing is taken to be impossible.
const MOST_PASSES: usize = 400;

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

    /// A disc behind a door lies within that of the door's end, as far as the lane is concerned.
    fn is_cut(&self, margin: f64) -> bool {
        !self.foot.is_behind && self.slack() < -margin
    }
}

struct Puller<'a> {
    routing: &'a Routing<'a>,
    route: &'a Route,
    width: f64,
    margin: f64,
    /// The discs that the string is held against, each with the link that it was last beside.
    watched: Vec<(Disc, usize)>,
    /// The sides of the sleeve, and the numbers in `watched` of their origins and targets.
    flanks: Vec<(HalfEdge, [usize; 2])>,
    work: usize,
}

/// Pulls a lane taut. Returns `None` if its discs leave no room. Adds the discs measured to `work`.
pub(super) fn pull(
    routing: &Routing<'_>,
    route: Route,
    width: f64,
    work: &mut usize,
) -> Option<TautLane> {
    let margin = tolerance::LEVEL_SHIFT * width / 2.0;
    let mut puller = Puller {
        routing,
        route: &route,
        width,
        margin,
        watched: Vec::new(),
        flanks: Vec::new(),
        work: 0,
    };
    let pulled = puller.pull();
    *work += puller.work;
    let (string, neighbours) = pulled?;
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
        // Discs are a hair small, so that an exact fit leaves a way through.
        let radius = ((lanes - tolerance::LEVEL_SHIFT) * self.width).max(0.0);
        Disc { corner, turns, centre: self.routing.hall.corners[corner].at, side, radius, lanes }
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
        let (mut bends, mut pegs) = (sleeve.funnel(mesh).into_iter().peekable(), Vec::new());
        let mut gate = [0, 1];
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
        TautString::new([mesh.segment(entry), Segment::new(exit.b, exit.a)], pegs)
    }

    fn pull(&mut self) -> Option<(TautString, Vec<Neighbour>)> {
        let mut string = self.thread();
        let ends = [self.watched[0].0, self.watched[1].0];
        for pass in 0..MOST_PASSES {
            let numbers = string.release(ends);
            let mut neighbours = Vec::with_capacity(self.watched.len());
            for (disc, link) in &mut self.watched {
                let foot = string.foot(disc.centre, numbers[*link], self.margin);
                *link = foot.link;
                neighbours.push(Neighbour { disc: *disc, foot });
            }
            self.work += neighbours.len();
            if !neighbours.iter().any(|neighbour| neighbour.is_cut(self.margin)) {
                let further = self.look_round(&string, &neighbours);
                self.work += 2 * further.len();
                let cut = further.iter().filter(|neighbour| neighbour.is_cut(self.margin));
                self.watched.extend(cut.map(|neighbour| (neighbour.disc, neighbour.foot.link)));
                let is_done = self.watched.len() == neighbours.len();
                neighbours.extend(further);
                if is_done {
                    return string.is_sound(self.margin).then_some((string, neighbours));
                }
            }

            neighbours.retain(|neighbour| neighbour.is_cut(self.margin));
            let stretch = |n: &Neighbour| {
                (pass < EAGER_PASSES).then_some((n.foot.link, n.foot.arc.is_some()))
            };
            neighbours
                .sort_by(|a, b| stretch(a).cmp(&stretch(b)).then(a.slack().total_cmp(&b.slack())));
            neighbours.dedup_by_key(|neighbour| stretch(neighbour));
            let overlaps_peg = |n: &Neighbour| {
                let mut pegs = string.pegs[n.foot.link.saturating_sub(1)..].iter().take(2);
                pegs.any(|peg| {
                    peg.side != n.disc.side
                        && peg.centre.distance(n.disc.centre)
                            < peg.radius + n.disc.radius - self.margin
                })
            };
            if neighbours.iter().any(overlaps_peg) {
                return None;
            }
            let numbers =
                string.hook(&neighbours.iter().map(|n| (n.disc, n.foot)).collect::<Vec<_>>());
            self.watched.iter_mut().for_each(|(_, link)| *link = numbers[*link]);
        }
        None
    }

    /// The corners beyond the sleeve, as far out as a disc could reach the string from.
    fn look_round(&self, string: &TautString, known: &[Neighbour]) -> Vec<Neighbour> {
        let mesh = &self.routing.hall.mesh;
        let reach = [true, false]
            .map(|is_left| self.routing.bundles.reach(self.route.place, is_left) * self.width);
        let mut stack: Vec<(HalfEdge, [Neighbour; 2])> =
            self.flanks.iter().map(|&(side, ends)| (side, ends.map(|end| known[end]))).collect();
        let (mut found, mut entered) = (Vec::new(), FxHashMap::default());
        while let Some((side, [p, q])) = stack.pop() {
            let Some(twin) = mesh.twin(side) else { continue };
            // Distance and radius each change by no more than the way along the edge.
            let edge = Segment::new(p.disc.centre, q.disc.centre);
            let nearest = (p.distance() + q.distance() - edge.length()) / 2.0;
            let largest = ((p.disc.radius + q.disc.radius + edge.length()) / 2.0)
                .min(reach[usize::from(p.disc.side < 0.0)]);
            let faces = |n: &Neighbour| {
                n.distance() <= 0.0 || edge.vector().cross(n.foot.at - edge.a) >= 0.0
            };
            if nearest >= largest || !(faces(&p) || faces(&q)) {
                continue;
            }
            let links = entered.entry(twin).or_insert([usize::MAX; 2]);
            if links.iter().any(|link| link.abs_diff(p.foot.link) <= 1) || links[1] != usize::MAX {
                continue;
            }
            *links = [p.foot.link, links[0]];
            let disc = self.disc_beside(&p.disc, mesh.origin(twin.previous()), p.disc.side);
            // On the other side of this corner runs another stretch of the same lane.
            if disc.lanes < 0.0 {
                continue;
            }
            let guide = if p.disc.centre.distance(disc.centre) < q.disc.centre.distance(disc.centre)
            {
                p
            } else {
                q
            };
            let apex =
                Neighbour { disc, foot: string.foot(disc.centre, guide.foot.link, self.margin) };
            found.push(apex);
            stack.extend([(twin.next(), [p, apex]), (twin.previous(), [apex, q])]);
        }
        found
    }
}
