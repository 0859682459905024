//! As many lanes as can keep a turning radius `T`.
//!
//! 1. With a margin, routes that have room for it are bent. If all can turn, that is the answer.
//! 2. Otherwise the lanes are bent with no margin, and a lane that cannot turn is left out until the rest can.
//! 3. `best` then seeks routes for one more lane at a time, at radii up to `r + TURNING_ROOM · T`.
//! 4. The margin is added last, so it costs no lane.

use super::{Shaped, Shaper, Unshaped, relaxed_where_valid, remark_on_margin};
use crate::geometry::{Point, Polyline};
use crate::lanes::LaneSpec;
use crate::lanes::shape::{Relaxation, Shape, short_edges};
use crate::{Result, Shorten};

/// Routes for lanes that turn are chosen as if the lanes' radius were larger by this share of the turning radius
/// `T`. An arc through a right angle that touches the inner corner ends `(1 - cos 45°) T = 0.29 T` from the inner
/// walls.
const TURNING_ROOM: f64 = 0.3;

impl Shaper<'_> {
    /// Lanes that keep the turning radius. Their number is settled before the margin is given.
    pub(super) fn curved(&self, lines: Vec<Polyline>) -> Result<Shaped> {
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
                    match fewer.or_else(|| self.given_margin(&shaped.lines)) {
                        Some(lines) => shaped.lines = lines,
                        None => {
                            let starts = shaped.lines.iter().map(|line| line[0]);
                            shaped.remarks.extend(remark_on_margin(&starts.collect::<Vec<_>>()));
                        }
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

    /// Lanes that turn already, with the margin too. If the bands cannot gain it while they keep
    /// the turning radius, they gain it first and are then bent again.
    fn given_margin(&self, lines: &[Polyline]) -> Option<Vec<Polyline>> {
        self.spread(&Unshaped { lines: lines.to_vec(), margin: 0.0 }).or_else(|| {
            let (shape, checker) =
                (Shape { turn_radius: 0.0, ..self.shape }, self.checker.with_turn_radius(0.0));
            let (lines, _) = relaxed_where_valid(self.boundary, checker, lines, shape, 0.0);
            self.spread(&Unshaped { lines, margin: 0.0 })
        })
    }

    /// Where some of the lanes cannot turn, other routes are tried for one more at a time.
    fn most_that_turn(&self, lines: Vec<Polyline>) -> Result<Shaped> {
        let (wanted, mut best) = (lines.len(), self.bent(lines));
        while best.lines.len() < wanted
            && self.finder.shorten == Shorten::Best
            && let Some(start) =
                self.roomy_start(best.lines.len() + 1, TURNING_ROOM * self.shape.turn_radius)?
            && let Some(lines) = self.spread(&Unshaped { margin: 0.0, ..start })
        {
            best.lines = lines;
        }
        // A few lanes take the shortest routes, which may be the most crooked.
        if best.lines.len() < wanted
            && self.finder.options.count.is_some()
            && let Some(all) = self.finder.lines(LaneSpec::new(self.shape.radius, None))?
            && all.len() > wanted
            && let Shaped { lines, .. } = self.bent(all)
            && lines.len() > best.lines.len()
        {
            let kept = self.finder.by_preference(lines.iter()).into_iter().take(wanted);
            best.lines = self.tightened(kept.map(|lane| lines[lane].clone()).collect());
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

    /// The lanes with their turning radius, and with the margin wherever that leaves room.
    fn spread(&self, start: &Unshaped) -> Option<Vec<Polyline>> {
        if start.margin == self.shape.margin && self.is_valid(&start.lines) {
            return Some(start.lines.clone());
        }
        self.relaxed(&mut Relaxation::new(self.boundary, &start.lines, self.shape, start.margin))
            .ok()
    }
}
