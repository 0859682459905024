//! Routes for the most lanes, from labels that are rounded to whole lanes.
//!
//! Labels count lanes with their direction. So two lanes of one level can pass each other in a gate
//! that has room for one, and the repair then turns both back. Seldom, that overfills a gate which
//! crosses the first: a `conflict`. The program is then solved again for each way out of it. If no
//! such branch has as many lanes, the bound is one less.

use super::conflict::Conflict;
use super::routes::{Sites, Sketch, Triangulation, Unrepaired, Way, Work, fitted_width, repair};
use crate::geometry::Point;
use crate::map::labels::{Labels, Program, Propagate, Solution};
use crate::{Error, Result};

/// The search for one number of lanes ends, without proof, after so many labellings. A generous cap on time.
const MOST_BRANCHES: usize = 1000;

/// Lanes that have room.
pub(super) struct Most<'a> {
    /// Complete labels, of which the lanes are level sets.
    pub(super) labels: Labels<'a>,
    pub(super) routes: Vec<Way>,
    /// No more lanes fit.
    pub(super) bound: usize,
    /// If the bound is below that of the program: where two gates cross that cannot both be served.
    pub(super) crossing: Option<Point>,
}

/// One search for labels whose lanes have room.
pub(super) struct Router<'r, E: ?Sized> {
    triangulation: &'r Triangulation<'r>,
    engine: &'r mut E,
    /// The width that labels are rounded to.
    width: f64,
}

/// What the branches for one number of lanes have shown.
#[derive(Default)]
struct Branches {
    tried: usize,
    first_crossing: Option<Point>,
    /// Whether one was left without proof that it has no lanes.
    is_open: bool,
}

impl<'r, E: Propagate + ?Sized> Router<'r, E> {
    pub(super) fn new(triangulation: &'r Triangulation<'r>, engine: &'r mut E, width: f64) -> Self {
        Self { triangulation, engine, width }
    }

    /// The routes of as many lanes as fit, or of `wanted` if those are fewer.
    pub(super) fn most<'a>(
        &mut self,
        solution: &mut Solution<'a>,
        wanted: usize,
    ) -> Result<Most<'a>> {
        let room = super::lanes_in(solution.flow, self.width);
        let (mut bound, mut crossing) = (room, None);
        for count in (0..=room.min(wanted)).rev() {
            let labels = match &mut solution.program {
                Some(program) if count < room => self.labels_for(program, count)?,
                _ => Some(solution.labels.clone()),
            };
            let mut branches = Branches::default();
            if let Some(labels) = labels
                && let Some((labels, routes)) =
                    self.branch(solution.program.as_ref(), labels, count, &mut branches)?
            {
                return Ok(Most { labels, routes, bound, crossing });
            }
            if !branches.is_open {
                (bound, crossing) = (count.saturating_sub(1), branches.first_crossing);
            }
        }
        Err(Error::Unverified("the labels that the engine found overfill a gate".into()))
    }

    fn labels_for<'a>(
        &mut self,
        program: &mut Program<'a>,
        count: usize,
    ) -> Result<Option<Labels<'a>>> {
        Ok(program.with_lanes(self.engine, count)?.map(|optimum| optimum.labels))
    }

    fn branch<'a>(
        &mut self,
        program: Option<&Program<'a>>,
        mut labels: Labels<'a>,
        count: usize,
        branches: &mut Branches,
    ) -> Result<Option<(Labels<'a>, Vec<Way>)>> {
        self.engine.propagate(&mut labels, None)?;
        // Between two walls, the lanes are the lowest level sets.
        let highest = if program.is_some() { i32::MAX } else { count as i32 };
        let sketch = Sketch::of_labels(self.triangulation, &labels, self.width, highest);
        let gates = match repair(
            sketch,
            Sites::Stay,
            &[],
            fitted_width(self.width, self.engine.precision()),
            &mut Work::default(),
        ) {
            Ok(fit) => return Ok(Some((labels, fit.sketch.routes()))),
            Err(Unrepaired(gates)) => gates,
        };
        let conflict = Conflict::among(self.triangulation, &gates, &labels, self.width);
        let Some((program, Conflict { at, ways_out })) = program.zip(conflict) else {
            branches.is_open = true;
            return Ok(None);
        };
        branches.first_crossing.get_or_insert(at);
        for bounds in ways_out {
            branches.tried += 1;
            branches.is_open |= branches.tried > MOST_BRANCHES;
            let mut program = program.with_bounds(&bounds);
            if branches.tried <= MOST_BRANCHES
                && let Some(labels) = self.labels_for(&mut program, count)?
                && let Some(found) = self.branch(Some(&program), labels, count, branches)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
