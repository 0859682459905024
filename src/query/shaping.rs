//! Chooses the routes that lanes are shaped on, shapes them, and checks what comes of it.

use super::lanes::LaneSearch;
use crate::geometry::{Point, Polyline, polyline, tolerance};
use crate::shape::{Boundary, Relaxation, Room, Shape, measure, short_edges, straighten};
use crate::verify::Checker;
use crate::{Result, Shorten};

/// The widest radius that holds some lanes is sought in so many halvings.
const HALVINGS: usize = 6;

/// Routes for lanes that turn are chosen as if the lanes were wider by this share of the turning
/// radius. An arc through a right angle leaves the inner walls by about that much.
const TURNING_ROOM: f64 = 0.3;

/// A note names at most this many places.
const MOST_PLACES: usize = 20;

const NOT_SPREAD: &str = "the lanes have less of the margin than there is room for: spread further, they did not pass the checker";

/// Shaped lanes, in the local frame.
#[derive(Default)]
pub(super) struct Shaped {
    pub(super) lines: Vec<Polyline>,
    /// For each lane that could not turn, where.
    pub(super) lost: Vec<Point>,
    /// The room that each lane has.
    pub(super) rooms: Vec<Room>,
    pub(super) notes: Vec<String>,
}

/// Lanes that are not shaped yet.
struct Start {
    lines: Vec<Polyline>,
    /// The margin that they keep everywhere.
    margin: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Shaper<'a> {
    pub(super) search: &'a LaneSearch<'a>,
    pub(super) boundary: &'a Boundary<'a>,
    pub(super) shape: Shape,
    /// It knows the turning radius.
    pub(super) checker: Checker<'a>,
}

impl Shaper<'_> {
    /// Shapes as many lanes as there are `lines`, on their routes or on better ones. So many of them
    /// are `unshortened`, because the shortening failed.
    pub(super) fn run(&self, lines: Vec<Polyline>, unshortened: usize) -> Result<Shaped> {
        let (lines, note) = self.made_up_for(lines, unshortened);
        if lines.is_empty() || !self.shape.is_asked() {
            return Ok(Shaped { lines, notes: Vec::from_iter(note), ..Shaped::default() });
        }
        let mut shaped =
            if self.shape.turn_radius > 0.0 { self.curved(lines)? } else { self.straight(lines)? };
        shaped.notes.extend(note);
        shaped.notes.extend(self.note_on_lost(&shaped.lost));
        shaped.notes.extend(self.note_on_short_edges(&shaped.lines));
        shaped.rooms = measure(self.boundary, &shaped.lines, self.shape);
        Ok(shaped)
    }

    /// Among many zones, tangents and arcs can fail the checker. Bands keep clear at every step.
    fn made_up_for(
        &self,
        lines: Vec<Polyline>,
        unshortened: usize,
    ) -> (Vec<Polyline>, Option<String>) {
        if unshortened == 0 {
            return (lines, None);
        }
        let shape = Shape { margin: 0.0, turn_radius: 0.0, ..self.shape };
        let plain = Self { shape, checker: self.checker.with_turn_radius(0.0), ..*self };
        let (lines, note) = match (self.search.shorten != Shorten::Shortcut)
            .then(|| plain.tightened(&lines))
            .flatten()
        {
            Some(shorter) => (
                shorter,
                "keep the map's routes, and were pulled taut as elastic bands: tangents and arcs",
            ),
            None => (lines, "are as the map gave them: shortened, they"),
        };
        (lines, Some(format!("{unshortened} lane(s) {note} did not pass the checker")))
    }

    /// The lanes as short as bands on their routes become. `None` if that gains nothing.
    fn tightened(&self, lines: &[Polyline]) -> Option<Vec<Polyline>> {
        let shorter =
            self.relaxed(&mut Relaxation::new(self.boundary, lines, self.shape, 0.0)).ok()?;
        (polyline::total_length(&shorter) <= polyline::total_length(lines)).then_some(shorter)
    }

    /// So many lanes with as much of a margin as all can keep, on routes that have room for the
    /// rest. `None` if there is no margin.
    fn roomy_start(&self, count: usize, margin: f64) -> Result<Option<Start>> {
        let (radius, scene) = (self.shape.radius, self.search.scene);
        let fits =
            |margin: f64| Ok::<_, crate::Error>(scene.room_for_lanes(radius + margin)? >= count);
        if margin == 0.0 {
            return Ok(None);
        }
        if fits(margin)?
            && let Some(lines) = self.search.lines_at(radius + margin, Some(count), None)?
        {
            return Ok(Some(Start { lines, margin }));
        }
        // The range is halved by ratio, so that a margin far beyond what fits costs no accuracy.
        let (mut low, mut high) = (radius, radius + margin);
        for _ in 0..HALVINGS {
            let middle = (low * high).sqrt();
            *if fits(middle - radius)? { &mut low } else { &mut high } = middle;
        }
        let lines = self.search.lines_at(low, Some(count), Some(radius + margin))?;
        Ok(lines.map(|lines| Start { lines, margin: low - radius }))
    }

    fn is_valid(&self, lines: &[Polyline]) -> bool {
        self.checker.faults(lines).is_empty()
    }

    /// The bands' lanes once they are at rest, or else a lane that has a fault, and where.
    fn relaxed(&self, relaxation: &mut Relaxation<'_>) -> Result<Vec<Polyline>, (usize, Point)> {
        // The checker lets a heading be a little off, but that is for chords and not for tighter arcs.
        if let Some(stuck) = relaxation.run().filter(|_| self.shape.turn_radius > 0.0) {
            return Err(stuck);
        }
        let lines = relaxation.lines();
        match self.checker.faults(&lines).first() {
            Some(fault) => Err((fault.lanes[0], fault.at)),
            None => Ok(lines),
        }
    }

    /// The lanes with the margin wherever there is room, and nowhere with less than they have.
    fn spread(&self, start: &Start) -> Option<Vec<Polyline>> {
        if start.margin == self.shape.margin && self.is_valid(&start.lines) {
            return Some(start.lines.clone());
        }
        // An arc may need the room that the margin has.
        let sure =
            if self.shape.turn_radius > 0.0 { 0.0 } else { tolerance::KEPT_MARGIN * start.margin };
        let shape = Shape {
            radius: self.shape.radius + sure,
            margin: self.shape.margin - sure,
            ..self.shape
        };
        self.relaxed(&mut Relaxation::new(self.boundary, &start.lines, shape, start.margin - sure))
            .ok()
    }

    /// Lanes with no turning radius. None is ever lost.
    fn straight(&self, lines: Vec<Polyline>) -> Result<Shaped> {
        let (mut shape, mut notes) = (self.shape, Vec::new());
        let start =
            self.roomy_start(lines.len(), shape.margin)?.unwrap_or(Start { lines, margin: 0.0 });
        if start.margin == shape.margin {
            shape = Shape { radius: shape.clearance(), margin: 0.0, ..shape };
        }
        let sure = shape.radius.max(self.shape.radius + tolerance::KEPT_MARGIN * start.margin);
        let mut lines = self.spread(&start).unwrap_or_else(|| {
            notes.push(NOT_SPREAD.into());
            start.lines
        });
        if shape.min_edge > 0.0 {
            match Some(straighten(self.boundary, &lines, shape, sure))
                .filter(|it| self.is_valid(it))
            {
                Some(straight) => lines = straight,
                None => notes.push(
                    "the lanes keep their corners: with fewer, they did not pass the checker"
                        .into(),
                ),
            }
        }
        Ok(Shaped { lines, notes, ..Shaped::default() })
    }

    /// Lanes that keep the turning radius. Their number is settled before the margin is given.
    fn curved(&self, lines: Vec<Polyline>) -> Result<Shaped> {
        let mut shaped = match self.curved_with_margin(lines.len())? {
            Some(lines) => Shaped { lines, ..Shaped::default() },
            None => {
                let shape = Shape { margin: 0.0, ..self.shape };
                let mut shaped = Self { shape, ..*self }.most_that_turn(lines)?;
                if self.shape.margin > 0.0 && !shaped.lines.is_empty() {
                    let fewer = if shaped.lost.is_empty() {
                        None
                    } else {
                        self.curved_with_margin(shaped.lines.len())?
                    };
                    match fewer.or_else(|| {
                        self.spread(&Start { lines: shaped.lines.clone(), margin: 0.0 })
                    }) {
                        Some(lines) => shaped.lines = lines,
                        None => shaped.notes.push(NOT_SPREAD.into()),
                    }
                }
                shaped
            }
        };
        shaped.lines = self.with_long_edges(&shaped.lines).unwrap_or(shaped.lines);
        Ok(shaped)
    }

    /// So many lanes on routes with room for the margin, if there is one and all can turn there.
    fn curved_with_margin(&self, count: usize) -> Result<Option<Vec<Polyline>>> {
        Ok(self.roomy_start(count, self.shape.margin)?.and_then(|start| self.spread(&start)))
    }

    /// Where some of the lanes cannot turn, other routes are tried for one more at a time.
    fn most_that_turn(&self, lines: Vec<Polyline>) -> Result<Shaped> {
        let (wanted, mut best) = (lines.len(), self.bent(lines));
        while best.lines.len() < wanted
            && self.search.shorten == Shorten::Best
            && let Some(start) =
                self.roomy_start(best.lines.len() + 1, TURNING_ROOM * self.shape.turn_radius)?
            && let Some(lines) = self.spread(&Start { margin: 0.0, ..start })
        {
            best.lines = lines;
        }
        // A few lanes take the shortest routes, which may be the most crooked.
        if best.lines.len() < wanted
            && self.search.options.count.is_some()
            && let Some(all) = self.search.lines_at(self.shape.radius, None, None)?
            && all.len() > wanted
            && let Shaped { mut lines, .. } = self.bent(all)
            && lines.len() > best.lines.len()
        {
            lines.sort_by(|a, b| polyline::length(a).total_cmp(&polyline::length(b)));
            lines.truncate(wanted);
            best.lines = self.tightened(&lines).unwrap_or(lines);
        }
        best.lost.truncate(wanted - best.lines.len());
        Ok(best)
    }

    /// Bends the lanes, and leaves out one after another until the rest can turn.
    fn bent(&self, lines: Vec<Polyline>) -> Shaped {
        if self.is_valid(&lines) {
            return Shaped { lines, ..Shaped::default() };
        }
        let (mut relaxation, mut lost) =
            (Relaxation::new(self.boundary, &lines, self.shape, 0.0), Vec::new());
        while lost.len() < lines.len() {
            match self.relaxed(&mut relaxation) {
                Ok(lines) => return Shaped { lines, lost, ..Shaped::default() },
                Err((lane, at)) => {
                    relaxation.remove(lane);
                    lost.push(at);
                }
            }
        }
        Shaped { lost, ..Shaped::default() }
    }

    /// Arcs must be drawn in small turns, so long edges need wider arcs.
    fn with_long_edges(&self, lines: &[Polyline]) -> Option<Vec<Polyline>> {
        let Shape { margin, min_edge, .. } = self.shape;
        let count =
            |lines: &[Polyline]| lines.iter().flat_map(|line| short_edges(line, min_edge)).count();
        if count(lines) == 0 {
            return None;
        }
        let mut relaxation =
            Relaxation::new(self.boundary, lines, self.shape, margin.min(self.shape.radius));
        relaxation.lengthen_edges(min_edge);
        self.relaxed(&mut relaxation).ok().filter(|longer| count(longer) < count(lines))
    }

    fn note_on_lost(&self, lost: &[Point]) -> Option<String> {
        (!lost.is_empty()).then(|| {
            format!(
                "{} lane(s) were lost, for want of room to turn with a radius of {} at {}. The search is a \
                 heuristic, so more may fit",
                lost.len(),
                self.shape.turn_radius,
                self.places(lost)
            )
        })
    }

    fn note_on_short_edges(&self, lines: &[Polyline]) -> Option<String> {
        let short: Vec<Point> =
            lines.iter().flat_map(|line| short_edges(line, self.shape.min_edge)).collect();
        (!short.is_empty()).then(|| {
            format!(
                "{} edge(s) are shorter than {}, where no room was found for longer ones: at {}",
                short.len(),
                self.shape.min_edge,
                self.places(&short)
            )
        })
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
            .map(|&p| self.search.scene.frame.to_file(p).to_string());
        let more = (places.len() > MOST_PLACES)
            .then(|| format!("and {} more places", places.len() - MOST_PLACES));
        named.chain(more).collect::<Vec<_>>().join(", ")
    }
}
