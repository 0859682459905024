//! Pulls one lane taut among the discs that its routing gives it.
//!
//! The string starts round the corners that a thin lane would bend at. Then, in turn, it lets go of
//! the discs that it bends away from and hooks round those that it cuts into, until there are none.
//! Large discs can throw it off its route on the way. It then starts again, with the discs growing
//! to their size in stages.

use rustc_hash::FxHashMap;

use super::door_vertices::DoorVertices;
use super::routing::{Route, Routing};
use super::sleeve::Sleeve;
use super::string::{Disc, TautString};
use super::survey::{Flank, Neighbour, Survey};
use crate::geometry::{Segment, tolerance};
use crate::scene::{CornerId, NodeId};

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

struct Puller<'a> {
    survey: Survey<'a>,
    route: &'a Route,
    suspects: &'a [CornerId],
    /// The discs that the string is held against, each with the link that it was last beside: those
    /// of the sleeve, then the four ends of the doors again, then any others that it has cut.
    watched: Vec<(Disc, usize)>,
    sleeve_size: usize,
    flanks: Vec<Flank>,
    work: usize,
}

/// Pulls a lane taut, and holds it against the `suspects` wherever they are. Returns `None` if its
/// discs leave no room. Adds the discs measured to `work`.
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
        let survey = Survey {
            routing,
            place: route.place,
            width,
            margin,
            growth: 0.0,
            is_staged: stages > 1,
        };
        let mut puller =
            Puller { survey, route: &route, suspects, watched, sleeve_size: 0, flanks, work: 0 };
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
            .entry((routing.component.corners[disc.corner].node, disc.side > 0.0))
            .or_insert((room, shrink));
        *least = (room.min(least.0), shrink.min(least.1));
    }
    Some(TautLane { length: string.length(), route, string, leeway })
}

impl Puller<'_> {
    fn door_vertices(&self) -> DoorVertices<'_> {
        DoorVertices { survey: self.survey, watched: &self.watched }
    }

    /// Watches the corners of the sleeve, and returns the string round the funnel's bends.
    fn thread(&mut self) -> TautString {
        let (mesh, sleeve) = (&self.survey.routing.component.mesh, &self.route.sleeve);
        let (entry, exit) = (sleeve.portals[0], mesh.segment(sleeve.exit));
        let left = self.survey.disc(mesh.origin(entry), 0, 1.0);
        self.watched =
            vec![(left, 0), (self.survey.disc_beside(&left, mesh.target(entry), -1.0), 0)];
        let (mut bends, mut pegs) =
            (sleeve.funnel(self.survey.routing.component).into_iter().peekable(), Vec::new());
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
                self.survey.disc_beside(&self.watched[gate[0]].0, apex, [1.0, -1.0][side]),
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
            sleeve.horizons(self.survey.routing.component),
            pegs,
        )
    }

    fn pull(&mut self, stages: u32) -> Option<(TautString, Vec<Neighbour>)> {
        let (mut string, mut neighbours) = (self.thread(), Vec::new());
        for stage in u32::from(stages == 1)..=stages {
            self.survey.growth = f64::from(stage) / f64::from(stages);
            for index in 0..self.watched.len() {
                self.watched[index].0.radius = self.survey.radius(self.watched[index].0.lanes);
            }
            string.resize(|peg| self.survey.radius(peg.lanes));
            neighbours = self.settle(&mut string)?;
        }
        let (component, sleeve) = (self.survey.routing.component, &self.route.sleeve);
        let [entry, exit] =
            [sleeve.portals[0], sleeve.exit].map(|edge| component.mesh.origin(edge));
        let is_on_route = || {
            Sleeve::between(
                component,
                entry,
                exit,
                &string.points(self.survey.width / 8.0),
                self.survey.width / 8.0,
            )
            .as_ref()
                == Some(sleeve)
        };
        (string.is_sound(self.survey.margin) && is_on_route()).then_some((string, neighbours))
    }

    /// Releases and hooks until the string cuts no disc. Returns the discs near it.
    fn settle(&mut self, string: &mut TautString) -> Option<Vec<Neighbour>> {
        let ends = [self.watched[0].0, self.watched[1].0];
        for pass in 0..MOST_PASSES {
            let numbers = string.release(ends, self.survey.margin);
            if string.pegs.len() > self.watched.len() {
                return None;
            }
            if let Some(link) = (1..string.pegs.len())
                .find(|&link| string.pegs[link - 1].clashes(&string.pegs[link], self.survey.margin))
            {
                let door_vertex =
                    self.door_vertices().between(&string.pegs[link - 1], &string.pegs[link])?;
                let renumbered = string.hook(&[(door_vertex, string.middle(link))]);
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
                neighbours.push(self.survey.measure(
                    string,
                    disc,
                    link,
                    index < self.sleeve_size + 4,
                ));
                self.watched[index].1 = neighbours[index].foot.link;
            }
            self.work += neighbours.len();
            if !neighbours.iter().any(|neighbour| neighbour.is_cut) {
                let mut further = self.survey.look_round(string, &neighbours, &self.flanks);
                further.extend(self.survey.cuts_among(string, self.suspects));
                self.work += 2 * further.len();
                let cut = further.iter().filter(|neighbour| neighbour.is_cut);
                self.watched.extend(cut.map(|neighbour| (neighbour.disc, neighbour.foot.link)));
                let is_done = self.watched.len() == neighbours.len();
                neighbours.extend(further);
                if is_done {
                    let Some((door_vertex, link)) =
                        self.door_vertices().in_the_way(string).filter(|_| pass < EAGER_PASSES)
                    else {
                        return Some(neighbours);
                    };
                    let numbers = string.hook(&[(door_vertex, string.middle(link))]);
                    self.watched.iter_mut().for_each(|(_, link)| *link = numbers[*link]);
                    continue;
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
}
