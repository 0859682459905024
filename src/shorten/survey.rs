//! Finds the discs round one lane, and where its string passes each.

use rustc_hash::FxHashMap;

use super::place::Place;
use super::routing::Routing;
use super::string::{Disc, Foot, TautString};
use crate::geometry::{Segment, polyline, tolerance};
use crate::scene::{CornerId, HalfEdge};

/// A side of a sleeve, and the numbers of its origin and its target among the known neighbours.
pub(super) type Flank = (HalfEdge, [usize; 2]);

/// A disc, and where the string passes it.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) disc: Disc,
    pub(super) foot: Foot,
    /// Whether the string cuts into the disc.
    pub(super) is_cut: bool,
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

    pub(super) fn slack(&self) -> f64 {
        self.distance() - self.disc.radius
    }
}

/// The component as one lane sees it.
#[derive(Clone, Copy)]
pub(super) struct Survey<'a> {
    pub(super) routing: &'a Routing<'a>,
    pub(super) place: Place,
    pub(super) width: f64,
    pub(super) margin: f64,
    /// The share of their size that the discs have.
    pub(super) growth: f64,
    /// Whether the discs grow in stages, so that the string cannot have jumped over one.
    pub(super) is_staged: bool,
}

impl Survey<'_> {
    pub(super) fn disc(&self, corner: CornerId, turns: i32, side: f64) -> Disc {
        let lanes = side * self.routing.offset(self.place, corner, turns);
        Disc {
            corner,
            turns,
            centre: self.routing.component.corners[corner].at,
            side,
            radius: self.radius(lanes),
            lanes,
        }
    }

    /// Discs are a hair small, so that an exact fit leaves a way through; but never so small that
    /// the side on which the string passes is in doubt.
    pub(super) fn radius(&self, lanes: f64) -> f64 {
        (self.growth * lanes - tolerance::LEVEL_SHIFT).max(tolerance::LEVEL_SHIFT) * self.width
    }

    /// The disc of a corner that shares a triangle with `known`.
    pub(super) fn disc_beside(&self, known: &Disc, corner: CornerId, side: f64) -> Disc {
        let component = self.routing.component;
        self.disc(
            corner,
            known.turns + component.turn(known.centre, component.corners[corner].at),
            side,
        )
    }

    /// Finds where the string passes a disc, starting from a link.
    ///
    /// A disc does not reach through a door, nor round the source the other way; the disc of a
    /// door's corner stands for it there. But a string that has met its discs at full size
    /// may have jumped over a corner of its own sleeve to anywhere, and must come back.
    pub(super) fn measure(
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
        // In one stage the string moves by less than its largest disc: what is further than that on
        // the wrong side is being seen round its end.
        let jump = if self.is_staged { string.largest_radius() } else { f64::INFINITY };
        let feet = string.feet(disc.centre, self.margin);
        let feet = feet.filter(|foot| disc.side * foot.left >= -jump && is_in_sight(foot));
        let nearest = feet.min_by(|a, b| a.left.abs().total_cmp(&b.left.abs()));
        Neighbour {
            disc,
            foot: nearest.unwrap_or(Foot { is_behind: true, ..foot }),
            is_cut: nearest.is_some_and(|foot| is_inside(&foot)),
        }
    }

    /// The discs of these corners that the string cuts, sought along all of it and on every sheet
    /// that it comes near.
    pub(super) fn cuts_among(&self, string: &TautString, corners: &[CornerId]) -> Vec<Neighbour> {
        let turns = || string.pegs.iter().map(|peg| peg.turns);
        let sheets = turns().min().unwrap_or(0) - 1..=turns().max().unwrap_or(0) + 1;
        let cut = |(corner, turns)| {
            let disc =
                self.disc(corner, turns, self.routing.offset(self.place, corner, turns).signum());
            let is_inside =
                |foot: &Foot| (0.0..disc.radius - self.margin).contains(&(disc.side * foot.left));
            let mut feet = string.feet(disc.centre, self.margin).filter(is_inside);
            let foot = feet.find(|foot| self.is_in_sight(string, &disc, foot))?;
            Some(Neighbour { disc, foot, is_cut: true })
        };
        let discs =
            corners.iter().flat_map(|&corner| sheets.clone().map(move |turns| (corner, turns)));
        discs.filter_map(cut).collect()
    }

    /// Like [`measure`](Self::measure), from the links beside two places. Inside a bend, the string
    /// passes a disc twice, and the nearer passage counts.
    fn measure_near(&self, string: &TautString, disc: Disc, places: [Foot; 2]) -> Neighbour {
        let first = places[0].link.min(places[1].link);
        let [last, other] = places.map(|foot| foot.link + usize::from(foot.arc.is_some()));
        let rank = |neighbour: &Neighbour| (!neighbour.is_cut, neighbour.distance().abs());
        let mut best = self.measure(string, disc, first, false);
        let mut reached = best.foot.link;
        for link in first + 1..=last.max(other) {
            // From a link that the last search slid past, the next would end at the same place.
            if link > reached {
                let next = self.measure(string, disc, link, false);
                reached = next.foot.link;
                if rank(&next) < rank(&best) {
                    best = next;
                }
            }
        }
        best
    }

    /// Whether the straight way from a disc to the string stays on the floor and on the disc's own
    /// sheet. If the disc seems to be on the wrong side, that way must not cross the string either.
    fn is_in_sight(&self, string: &TautString, disc: &Disc, foot: &Foot) -> bool {
        let (component, peg) = (self.routing.component, string.peg_at(foot));
        let way = [peg.centre, string.contact_at(foot), foot.at, disc.centre];
        peg.turns
            + polyline::segments(&way).map(|piece| component.turn(piece.a, piece.b)).sum::<i32>()
            == disc.turns
            && !self.routing.doors.hide(disc.corner, foot.at)
            && (disc.side * foot.left >= 0.0
                || !string
                    .is_crossed_by(Segment::new(foot.at.lerp(disc.centre, 0.01), disc.centre)))
    }

    /// The corners beyond the sleeve, as far out as a disc could reach the string from.
    pub(super) fn look_round(
        &self,
        string: &TautString,
        known: &[Neighbour],
        flanks: &[Flank],
    ) -> Vec<Neighbour> {
        let mesh = &self.routing.component.mesh;
        let reach = [true, false]
            .map(|is_left| self.routing.bundles.reach(self.place, is_left) * self.width);
        let (mut found, mut entered) = (Vec::with_capacity(4 * known.len()), FxHashMap::default());
        for [p, q] in flanks.iter().map(|(_, ends)| ends.map(|end| &known[end])) {
            if p.foot.link != q.foot.link || p.foot.arc.or(q.foot.arc).is_some() {
                found.extend(
                    [p, q].map(|end| self.measure_near(string, end.disc, [p.foot, q.foot])),
                );
            }
        }
        // The neighbours that are found are numbered on from those that are known.
        let mut stack = flanks.to_vec();
        let mut flanks = stack.len();
        while let Some((side, ends)) = stack.pop() {
            let [p, q] =
                ends.map(|end| known.get(end).unwrap_or_else(|| &found[end - known.len()]));
            let Some(twin) = mesh.twin(side) else { continue };
            // Distance and radius each change by no more than the way along the edge.
            let edge = Segment::new(p.disc.centre, q.disc.centre);
            let nearest = (p.distance() + q.distance() - edge.length()) / 2.0;
            let largest = ((p.disc.radius + q.disc.radius + edge.length()) / 2.0)
                .min(reach[usize::from(p.disc.side < 0.0)]);
            let is_lost = |end: &Neighbour| !self.is_in_sight(string, &end.disc, &end.foot);
            let is_flank = stack.len() < flanks;
            flanks = flanks.min(stack.len());
            if nearest >= largest || (!is_flank && is_lost(p) && is_lost(q)) {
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
            let number = known.len() + found.len();
            if !apex.is_cut {
                stack.extend([
                    (twin.next(), [ends[0], number]),
                    (twin.previous(), [number, ends[1]]),
                ]);
            }
            found.push(apex);
        }
        found
    }
}
