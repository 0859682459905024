//! Finds the corners of doors that a string must go round although it cuts no disc of theirs.
//!
//! Beyond such a corner, another disc reaches only as far as the corner's own.

use super::routing::Routing;
use super::string::{Disc, TautString};
use super::survey::Survey;
use crate::geometry::Point;

pub(super) struct DoorVertices<'a> {
    pub(super) survey: Survey<'a>,
    pub(super) watched: &'a [(Disc, usize)],
}

impl DoorVertices<'_> {
    /// The discs that are watched, and those next to a peg along its ring.
    fn candidates(&self, peg: Disc) -> impl Iterator<Item = Disc> + '_ {
        let corner = &self.survey.routing.component.corners[peg.corner];
        let beside = [corner.previous, corner.next]
            .map(|other| self.survey.disc_beside(&peg, other, peg.side));
        self.watched
            .iter()
            .map(|&(disc, _)| disc)
            .chain(beside.into_iter().filter(|disc| disc.lanes >= 0.0))
    }

    /// If the string touches a peg where a door hides it: the corner, and the link that must go
    /// round that instead.
    pub(super) fn in_the_way(&self, string: &TautString) -> Option<(Disc, usize)> {
        let Routing { component, doors, .. } = self.survey.routing;
        let door_vertex = |(link, peg, contact): (usize, &Disc, Point)| {
            let is_on_link = |disc: &Disc| {
                string.pegs[link.saturating_sub(1)..]
                    .iter()
                    .take(2)
                    .any(|end| end.centre == disc.centre)
            };
            let is_in_the_way = |disc: &Disc| {
                !component.is_on_site(disc.corner)
                    && disc.side == peg.side
                    && disc.lanes < peg.lanes
                    && disc.turns == peg.turns + component.turn(peg.centre, disc.centre)
                    && !doors.hide(peg.corner, disc.centre)
                    && !doors.hide(disc.corner, contact)
            };
            let detour =
                |disc: &Disc| disc.centre.distance(peg.centre) + disc.centre.distance(contact);
            let door_vertices = self.candidates(*peg).filter(is_in_the_way);
            door_vertices
                .min_by(|a, b| detour(a).total_cmp(&detour(b)))
                .filter(|disc| !is_on_link(disc))
                .map(|disc| (disc, link))
        };
        string
            .contacts()
            .filter(|&(_, peg, contact)| doors.hide(peg.corner, contact))
            .find_map(door_vertex)
    }

    /// The corner of a door that the string must pass on its way between two discs that clash.
    pub(super) fn between(&self, from: &Disc, to: &Disc) -> Option<Disc> {
        let (doors, gap) = (&self.survey.routing.doors, from.centre.distance(to.centre));
        let is_on_the_way = |disc: &Disc| {
            doors.has_corner(disc.corner)
                && disc.centre != from.centre
                && (f64::MIN_POSITIVE..gap).contains(&disc.centre.distance(to.centre))
                && !disc.clashes(from, self.survey.margin)
                && !doors.hide(from.corner, disc.centre)
        };
        let detour = |disc: &Disc| {
            (
                disc.clashes(to, self.survey.margin),
                disc.centre.distance(from.centre) + disc.centre.distance(to.centre),
            )
        };
        let candidates =
            self.candidates(*from).filter(is_on_the_way).map(|disc| (detour(&disc), disc));
        let found = candidates
            .min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|(_, disc)| disc);
        found.filter(|_| doors.hide(from.corner, to.centre))
    }
}
