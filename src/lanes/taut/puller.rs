//! One lane in the cover that is rooted on it: its route, and the disc that it must keep out of at each vertex.

use std::borrow::Cow;
use std::ops::Range;

use super::path::Disc;
use crate::geometry::{Point, tolerance};
use crate::lanes::routes::{Cover, CoverEdge, Curves, Fit, Strand, Vertex, Way};
use crate::scene::Role;

/// A route that has crossed each half-edge this often, on average, has no end. A generous cap.
const MOST_WINDINGS: usize = 8;

/// Why a lane has no taut path on its route.
pub(super) enum Stop {
    /// It comes to another door edge, and has this route if it ends there.
    Door(Way),
    /// The continuation made no progress near this point.
    Stalled(Point),
}

/// One lane, in the cover that is rooted on it.
pub(super) struct Puller<'f> {
    pub(super) cover: Cover<'f>,
    /// The lanes' curves and this one's place on its source edge, if some lane may come near itself.
    curves: Option<(&'f Curves<'f>, u32)>,
    /// The sides by which the lane enters the floor and leaves it.
    pub(super) doors: [CoverEdge; 2],
    /// See [`open_space`](super::ends::open_space).
    pub(super) open_space: &'f [f64],
    /// A lane's width, and the share of it that the discs have grown to.
    pub(super) width: f64,
    pub(super) growth: f64,
    /// The lifts at the left and the right end of each edge that the lane crosses.
    pub(super) crossed: Vec<[usize; 2]>,
    /// For each lift, how many widths it is on the lane's left, if that has been asked.
    known_widths: Vec<Option<f64>>,
}

impl<'f> Puller<'f> {
    /// For the lane that has this strand on a source.
    pub(super) fn new(fit: &'f Fit<'f>, strand: Strand, width: f64, open_space: &'f [f64]) -> Self {
        let mut cover = Cover::new(&fit.sketch, Cow::Borrowed(&fit.places));
        let (door, curves) =
            (cover.root_at_lane(strand), fit.curves.as_ref().map(|it| (it, strand.1)));
        let (crossed, known_widths) = (Vec::new(), Vec::new());
        Self {
            cover,
            curves,
            doors: [door; 2],
            open_space,
            width,
            growth: 0.0,
            crossed,
            known_widths,
        }
    }

    /// Finds the lane's route, now that the door vertices have moved. It runs between the vertices on
    /// its left and those on its right.
    pub(super) fn find_route(&mut self) -> Result<(), Stop> {
        let (triangulation, mut door) = (self.cover.sketch.triangulation, self.doors[0]);
        let mut is_forwards = self.widths_left(0) > 0.0;
        // Where a lane all but closes on itself, the sides may send it round a ring for ever.
        let mut steps = 0..MOST_WINDINGS * triangulation.mesh.half_edges().len();
        let stalled = Stop::Stalled(self.cover.lifts[0].at);
        // A source that the lane comes back to is where it starts afresh, beyond the vertices that
        // have crossed it. The vertex after the exit is one of those if its node is on the right.
        while let Some(entry) = self.entry_from(door, is_forwards, &mut steps)
            && let Some(exit) = self.trace_from(entry, &mut steps)
        {
            if triangulation.role(self.cover.edge(exit)) != Some(Role::Source) {
                self.doors = [entry, exit];
                return Ok(());
            }
            is_forwards =
                if exit == door { !is_forwards } else { self.cover.ends(exit)[1].hand < 0.0 };
            door = exit;
        }
        Err(stalled)
    }

    /// The first side by which the lane enters, from one on along the boundary or back.
    fn entry_from(
        &mut self,
        mut door: CoverEdge,
        is_forwards: bool,
        steps: &mut Range<usize>,
    ) -> Option<CoverEdge> {
        steps.find_map(|_| {
            let [origin, target] = [door, door.next()].map(|side| self.cover.origin(side));
            if self.widths_left(origin) > 0.0 && self.widths_left(target) <= 0.0 {
                return Some(door);
            }
            door = if is_forwards {
                self.cover.first_spoke(target)
            } else {
                self.cover.last_spoke(origin)
            };
            None
        })
    }

    /// Lists the edges that the lane crosses from a side on, and returns the side by which it leaves.
    fn trace_from(&mut self, mut entry: CoverEdge, steps: &mut Range<usize>) -> Option<CoverEdge> {
        self.crossed = vec![[entry, entry.next()].map(|side| self.cover.origin(side))];
        steps.find_map(|_| {
            let is_apex_left = self.widths_left(self.cover.origin(entry.previous())) > 0.0;
            let exit = if is_apex_left { entry.next() } else { entry.previous() };
            self.crossed.push([exit.next(), exit].map(|side| self.cover.origin(side)));
            let Some(next) = self.cover.across(exit) else { return Some(exit) };
            entry = next;
            None
        })
    }

    pub(super) fn route(&self) -> Way {
        self.cover.way(self.doors[0], self.doors[1])
    }

    /// How many widths a lift is on the lane's left.
    pub(super) fn widths_left(&mut self, lift: usize) -> f64 {
        let own = self.cover.lifts[lift];
        if own.depth == 0.0 && self.curves.is_none() {
            return own.hand * own.lanes;
        }
        self.known_widths.resize(self.cover.lifts.len(), None);
        let widths_left = self.known_widths[lift].unwrap_or_else(|| {
            let returns = self.curves.map_or(0, |(curves, place)| {
                curves.returns_from_lane(
                    place,
                    &self.cover.way(CoverEdge::new(0), own.side),
                    own.hand > 0.0,
                )
            });
            let (widths, returns) = (own.hand * self.cover.widths_left(lift), returns as f64);
            // A door vertex that has moved in between two passes of the lane is on the same hand of both, and keeps
            // its distance from the nearer.
            let between = widths.min((widths - widths.round()).abs());
            own.hand * if widths < returns { between } else { widths - returns }
        });
        self.known_widths[lift] = Some(widths_left);
        widths_left
    }

    /// The radius of a disc that is so many widths from the lane.
    ///
    /// Discs are a hair small, so that an exact fit leaves a way through; but never so small that
    /// the side on which the path passes is in doubt.
    pub(super) fn radius(&self, lanes: f64) -> f64 {
        let hair = tolerance::LEVEL_SHIFT;
        (self.growth * lanes * (1.0 - hair) - hair).max(hair / 2.0) * self.width
    }

    pub(super) fn disc(&mut self, lift: usize) -> Disc {
        let (widths_left, own) = (self.widths_left(lift), self.cover.lifts[lift]);
        let radius = if own.kind == Vertex::Convex { 0.0 } else { self.radius(widths_left.abs()) };
        Disc { lift, centre: own.at, hand: if widths_left > 0.0 { 1.0 } else { -1.0 }, radius }
    }

    /// The lifts at the left and the right end of the source's edge (0) or the sink's (1).
    pub(super) fn door_ends(&self, door: usize) -> [usize; 2] {
        self.crossed[door * (self.crossed.len() - 1)]
    }
}
