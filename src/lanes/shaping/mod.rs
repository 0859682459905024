//! Chooses the routes that lanes are shaped on, shapes them, and checks what comes of it.
//!
//! Shaping cannot change a route, so routes are chosen first. For `n` lanes of radius `r` with the margin `M`,
//! bisection finds the largest `ρ` in `r..=r + M` at which `n` lanes fit, and the routes are those of that radius. If
//! `ρ < r + M`, `Relaxation` adds the rest of the margin wherever there is room.

mod curved;

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Counter, Finder, LaneSpec, Part};
use crate::geometry::{Point, Polyline, polyline, tolerance};
use crate::lanes::shape::{Relaxation, Shape, WallsAndDoors, short_edges, straighten};
use crate::verify::{Checker, Fault};
use crate::{Remark, RemarkKind, Result};

/// The widest radius that holds some lanes is sought in so many halvings. It is then known to a factor of
/// `((r + M) / r)^(1/64)` for the margin `M`: 1.1% if `M = r`. Each halving counts the lanes once.
const HALVINGS: usize = 6;

/// A remark names at most this many places.
const MOST_PLACES: usize = 20;

/// Shaped lanes, in the local frame.
#[derive(Default)]
pub(crate) struct Shaped {
    pub(crate) lines: Vec<Polyline>,
    /// For each lane that could not turn, where.
    pub(crate) lost: Vec<Point>,
    pub(crate) remarks: Vec<Remark>,
}

/// Lanes that are not shaped yet.
struct Unshaped {
    lines: Vec<Polyline>,
    /// The margin that they keep everywhere.
    margin: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Shaper<'a> {
    finder: &'a Finder<'a>,
    counter: &'a Counter<'a>,
    boundary: &'a WallsAndDoors<'a>,
    shape: Shape,
    /// How well the lanes that were given serve the doors, and their number. Other routes for as many must do as well.
    served: (usize, usize),
    /// It knows the turning radius.
    checker: Checker<'a>,
}

impl Shaper<'_> {
    /// Shapes as many lanes as there are `lines`, on their routes or on better ones.
    pub(crate) fn run(
        finder: &Finder<'_>,
        parts: &[Part<'_>],
        shape: Shape,
        lines: Vec<Polyline>,
    ) -> Result<Shaped> {
        let usable = Vec::from_iter(parts.iter().map(|it| &*it.usable));
        let boundary = &mut WallsAndDoors::new(finder.scene, &usable);
        boundary.keeps_doors = finder.options.each.is_some();
        let checker = finder.checker(shape.radius)?.with_turn_radius(shape.turn_radius);
        let shaper = Shaper {
            finder,
            counter: &Counter::new(finder.scene),
            boundary,
            shape,
            served: (finder.served(&lines), lines.len()),
            checker,
        };
        let mut shaped =
            if shape.turn_radius > 0.0 { shaper.curved(lines)? } else { shaper.straight(lines)? };
        shaped.remarks.extend(shaper.remark_on_lost(&shaped.lost));
        shaped.remarks.extend(shaper.remark_on_short_edges(&shaped.lines));
        Ok(shaped)
    }

    /// The lanes as short as bands on their routes become, if that gains anything.
    fn tightened(&self, lines: Vec<Polyline>) -> Vec<Polyline> {
        let (shorter, _) =
            relaxed_where_valid(self.boundary, self.checker, &lines, self.shape, 0.0);
        if polyline::total_length(&shorter) < polyline::total_length(&lines) {
            shorter
        } else {
            lines
        }
    }

    /// So many lanes with as much of a margin as all can keep, on routes that have room for the
    /// rest. `None` if there is no margin, or if the routes are given.
    fn roomy_start(&self, count: usize, margin: f64) -> Result<Option<Unshaped>> {
        let (radius, finder) = (self.shape.radius, self.finder);
        if margin == 0.0 || finder.given.is_some() {
            return Ok(None);
        }
        let serves = |lines: &Vec<Polyline>| {
            finder.served(lines) + 2 * self.served.1.saturating_sub(count) >= self.served.0
        };
        let (full, has_room) = (radius + margin, |it| Ok(self.counter.room(it)? >= count));
        if has_room(full)?
            && let Some(lines) = finder.lines(LaneSpec::new(full, Some(count)))?.filter(serves)
        {
            return Ok(Some(Unshaped { lines, margin }));
        }
        let at = |sure| {
            finder.lines(LaneSpec { preferred_radius: full, ..LaneSpec::new(sure, Some(count)) })
        };
        let mut sure = widest(radius..full, has_room)?;
        let mut lines = at(sure)?;
        // Labels have room wherever lanes do, and seldom anywhere else.
        if lines.is_none() {
            sure = widest(radius..sure, |it| Ok(self.counter.most(it)?.0 >= count))?;
            lines = at(sure)?;
        }
        Ok(lines.filter(serves).map(|lines| Unshaped { lines, margin: sure - radius }))
    }

    fn is_valid(&self, lines: &[Polyline]) -> bool {
        self.checker.faults(lines).is_empty()
    }

    /// Lanes with no turning radius. None is ever lost.
    fn straight(&self, lines: Vec<Polyline>) -> Result<Shaped> {
        let (mut shape, mut remarks) = (self.shape, Vec::new());
        let Unshaped { mut lines, margin } =
            self.roomy_start(lines.len(), shape.margin)?.unwrap_or(Unshaped { lines, margin: 0.0 });
        // The margin that is kept everywhere counts as radius.
        let sure = if margin == shape.margin { margin } else { tolerance::KEPT_MARGIN * margin };
        let wider = Shape { radius: shape.radius + sure, margin: shape.margin - sure, ..shape };
        if margin == shape.margin {
            shape = wider;
        } else {
            let held;
            (lines, held) =
                relaxed_where_valid(self.boundary, self.checker, &lines, wider, margin - sure);
            remarks.extend(remark_on_margin(&held));
        }
        if shape.min_edge > 0.0 {
            let straight = straighten(self.boundary, &lines, shape, wider.radius);
            match self.checker.faults(&straight).first() {
                None => lines = straight,
                Some(fault) => {
                    let text =
                        "the lanes keep their corners: with fewer, they did not pass the checker";
                    remarks.push(Remark::new(RemarkKind::NotStraightened, fault.at, text));
                }
            }
        }
        Ok(Shaped { lines, remarks, ..Shaped::default() })
    }

    fn remark_on_lost(&self, lost: &[Point]) -> Option<Remark> {
        let text = format!(
            "{} lane(s) were lost, for want of room to turn with a radius of {} at {}. The search is a \
             heuristic, so more may fit",
            lost.len(),
            self.shape.turn_radius,
            self.places(lost)
        );
        Some(Remark::new(RemarkKind::NoRoomToTurn, *lost.first()?, text))
    }

    fn remark_on_short_edges(&self, lines: &[Polyline]) -> Option<Remark> {
        let short: Vec<Point> =
            lines.iter().flat_map(|line| short_edges(line, self.shape.min_edge)).collect();
        let text = format!(
            "{} edge(s) are shorter than {}, where no room was found for longer ones: at {}",
            short.len(),
            self.shape.min_edge,
            self.places(&short)
        );
        Some(Remark::new(RemarkKind::ShortEdges, *short.first()?, text))
    }

    /// The places in the file's coordinates, less those that are next to an earlier one.
    fn places(&self, points: &[Point]) -> String {
        let (mut places, apart) = (Vec::<Point>::new(), 4.0 * self.shape.radius);
        for &point in points {
            if places.iter().all(|place| place.distance(point) > apart) {
                places.push(point);
            }
        }
        let named = places
            .iter()
            .take(MOST_PLACES)
            .map(|&p| self.finder.scene.frame.to_file(p).to_string());
        let more = (places.len() > MOST_PLACES)
            .then(|| format!("and {} more places", places.len() - MOST_PLACES));
        named.chain(more).collect::<Vec<_>>().join(", ")
    }
}

/// About the greatest radius of a range that fits, given that the least does. The range is halved by ratio, so that a
/// margin far beyond what fits costs no accuracy.
fn widest(mut radii: Range<f64>, fits: impl Fn(f64) -> Result<bool>) -> Result<f64> {
    for _ in 0..HALVINGS {
        let middle = (radii.start * radii.end).sqrt();
        *if fits(middle)? { &mut radii.start } else { &mut radii.end } = middle;
    }
    Ok(radii.start)
}

/// Relaxes valid lanes that have a margin of `kept`. Those that would then have a fault are held
/// back as they were, and for each the place of
/// that fault is returned.
fn relaxed_where_valid(
    boundary: &WallsAndDoors<'_>,
    checker: Checker<'_>,
    lines: &[Polyline],
    shape: Shape,
    kept: f64,
) -> (Vec<Polyline>, Vec<Point>) {
    let mut relaxation = Relaxation::new(boundary, lines, shape, kept);
    relaxation.run();
    let (mut relaxed, mut held) = (relaxation.lines(), BTreeMap::new());
    loop {
        let moved = |fault: &Fault| {
            Some((*fault.lanes.iter().find(|it| !held.contains_key(*it))?, fault.at))
        };
        let moved: Vec<(usize, Point)> =
            checker.faults(&relaxed).iter().filter_map(moved).collect();
        if moved.is_empty() {
            return (relaxed, held.into_values().collect());
        }
        moved.iter().for_each(|&(lane, _)| relaxed[lane].clone_from(&lines[lane]));
        held.extend(moved);
    }
}

/// `held` has a place for each lane that was held back.
fn remark_on_margin(held: &[Point]) -> Option<Remark> {
    let text = format!(
        "{} lane(s) have less of the margin than there is room for: spread further, they did not pass the checker",
        held.len()
    );
    Some(Remark::new(RemarkKind::MarginNotReached, *held.first()?, text))
}
