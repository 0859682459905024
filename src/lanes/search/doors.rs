//! Chooses how many lanes pass each run of doors.
//!
//! Let `f` be those numbers, and `C(f)` the cost of the min-cost flow that has them. That flow may ask more of some
//! doors than the floor can carry. The program knows which `f` it can carry, but not `C`. Each flow `t` that has
//! been solved gives a linear bound, a Benders cut, whose `rates` are node potentials (see `flow`):
//!
//! ```text
//! C(f) >= C(f_t) + rates_t · (f - f_t)
//! ```
//!
//! So the program is asked for the `f` that minimises the greatest of those bounds, until it repeats itself
//! (Benders' decomposition). Since `C` is only near the length of the taut lanes, one lane at a time is then moved
//! to another door, for as long as that lowers their cost.
//!
//! The constants were set by trial. Larger caps take longer, and smaller ones may miss better doors.

use rustc_hash::FxHashSet;

use super::flow::{Flow, SlotGraph};
use super::{RouteSearch, for_size};
use crate::Result;
use crate::lanes::routes::{Preference, Sites, Sketch, Triangulation, Work};
use crate::lanes::taut::{TautLane, Tightener, total_length};
use crate::map::labels::{Cost, Program, Propagate};

/// The most rounds of the decomposition.
const MOST_ROUNDS: usize = 12;

/// No lane is moved to another door once the first amount of work has gained nothing, or the second is done. Both
/// are for a small floor.
const WORK: [usize; 2] = [1_500_000, 8_000_000];

/// Only a gain of more than this share of the cost renews the budget.
const LEAST_GAIN: f64 = 0.01;

/// The neighbours of so many of the best flows are tried.
const CENTRES: usize = 3;

/// At most so many ways to change both doors of a lane are weighed.
const MOST_DOUBLES: usize = 1000;

/// The flows that have been tried.
pub(super) struct DoorChoice<'t, 'a, 'p, E: ?Sized> {
    tightener: &'t Tightener<'a>,
    fine: &'t Triangulation<'t>,
    graph: SlotGraph<'a>,
    count: usize,
    /// The program, if the doors leave a choice.
    program: Option<&'t mut Program<'p>>,
    engine: &'t mut E,
    trials: Vec<DoorTrial>,
    /// The lanes for each run that have been tried or ruled out.
    known: FxHashSet<Vec<i32>>,
    work: Work,
}

struct DoorTrial {
    /// How many lanes pass each run.
    lanes: Vec<i32>,
    /// The flow's Benders cut, in widths. At its own lanes it is the flow's cost.
    flow_cost: Cost,
    /// The taut lanes, if the flow's routes could be given room.
    start: Option<Vec<TautLane>>,
    /// Their [`Tightener::cost`]. It is infinite if there are none.
    taut_cost: f64,
}

impl<'t, 'a, 'p, E: Propagate + ?Sized> DoorChoice<'t, 'a, 'p, E> {
    pub(super) fn new(
        &RouteSearch { tightener, fine, count, .. }: &RouteSearch<'t, 'a>,
        graph: SlotGraph<'a>,
        program: Option<&'t mut Program<'p>>,
        engine: &'t mut E,
    ) -> Self {
        let program = program.filter(|_| tightener.triangulation.component.has_many_runs());
        let (trials, known) = Default::default();
        Self {
            tightener,
            fine,
            graph,
            count,
            program,
            engine,
            trials,
            known,
            work: Work::default(),
        }
    }

    /// The taut lanes that are found, those of the cheapest flow first.
    pub(super) fn starts(mut self) -> Result<Vec<Vec<TautLane>>> {
        self.try_flow(&self.graph.limits())?;
        if self.trials.iter().all(|trial| trial.start.is_none()) {
            self.find_feasible()?;
        }
        self.descend()?;
        self.trials.sort_by(|a, b| a.flow_cost.of(&a.lanes).total_cmp(&b.flow_cost.of(&b.lanes)));
        Ok(self.trials.into_iter().filter_map(|trial| trial.start).collect())
    }

    /// Tries flows until the cheapest that the program allows is among them.
    fn find_feasible(&mut self) -> Result<()> {
        for _ in 0..MOST_ROUNDS {
            let Some(program) = &mut self.program else { break };
            let costs: Vec<Cost> =
                self.trials.iter().map(|trial| trial.flow_cost.clone()).collect();
            let Some(optimum) = program.with_lanes(self.engine, self.count, &costs)? else { break };
            let lanes: Vec<i32> =
                optimum.flows.iter().map(|flow| (flow / program.unit()).round() as i32).collect();
            let width = program.unit();
            if !self.known.insert(lanes.clone()) {
                break;
            }
            if self.try_flow(&lanes)? {
                continue;
            }
            // Level sets may pass through a door, and so lanes need not have the program's flows.
            let (triangulation, mut limits) = (self.fine, vec![0; optimum.flows.len()]);
            for route in Sketch::of_labels(triangulation, &optimum.labels, width, i32::MAX).routes()
            {
                let ends = route.ends(&triangulation.mesh);
                ends.into_iter().for_each(|end| limits[triangulation.component.run_of(end)] += 1);
            }
            self.try_flow(&limits)?;
        }
        Ok(())
    }

    /// Tries the flows that differ by one lane from a good one, for as long as they may be better.
    fn descend(&mut self) -> Result<()> {
        let least = |trials: &[DoorTrial]| {
            trials.iter().map(|it| it.taut_cost).fold(f64::INFINITY, f64::min)
        };
        let [renewal, most] = WORK.map(|work| for_size(work, self.tightener.triangulation));
        let (mut best_cost, mut budget) = (least(&self.trials), renewal);
        while self.work.done < budget
            && let Some(lanes) = (0..CENTRES).find_map(|rank| self.most_promising(rank))
        {
            self.try_flow(&lanes)?;
            let starts = self.trials.iter().filter_map(|trial| trial.start.as_deref());
            let length = starts.map(total_length).reduce(f64::min).unwrap_or(0.0);
            if least(&self.trials) < best_cost - LEAST_GAIN * length {
                (best_cost, budget) = (least(&self.trials), most.min(self.work.done + renewal));
            }
        }
        Ok(())
    }

    /// Of the untried neighbours of the flow of that rank which the known gates allow, the one with the least bound
    /// on its cost. A neighbour is passed over if that exceeds both costs of the best trial by a width.
    fn most_promising(&mut self, rank: usize) -> Option<Vec<i32>> {
        self.trials.sort_by(|a, b| a.taut_cost.total_cmp(&b.taut_cost));
        let (program, best, centre) =
            (self.program.as_deref()?, self.trials.first()?, self.trials.get(rank)?);
        let bound = |lanes: &[i32]| {
            self.trials.iter().map(|trial| trial.flow_cost.of(lanes)).fold(0.0, f64::max)
        };
        let limit = best.flow_cost.of(&best.lanes).max(best.taut_cost / self.tightener.width) + 1.0;
        let untried =
            self.neighbours(&centre.lanes).into_iter().filter(|it| !self.known.contains(it));
        let mut promising: Vec<_> =
            untried.map(|lanes| (bound(&lanes), lanes)).filter(|it| it.0 < limit).collect();
        promising.sort_by(|a, b| a.0.total_cmp(&b.0));
        promising.into_iter().map(|it| it.1).find(|lanes| {
            self.work += self.tightener.triangulation.vertices.len();
            self.known.insert(lanes.clone()) && program.may_carry(lanes)
        })
    }

    /// The lanes for each run, once one has another source, another sink, or both.
    fn neighbours(&self, lanes: &[i32]) -> Vec<Vec<i32>> {
        let runs = &self.tightener.triangulation.component.runs;
        let pairs = (0..runs.len()).flat_map(|from| (0..runs.len()).map(move |to| (from, to)));
        let moves = pairs.filter(|&(from, to)| {
            from != to && runs[from].role == runs[to].role && lanes[from] > 0
        });
        let moved = |lanes: &[i32], (from, to): (usize, usize)| {
            let mut lanes = lanes.to_vec();
            (lanes[from], lanes[to]) = (lanes[from] - 1, lanes[to] + 1);
            lanes
        };
        let (sources, sinks): (Vec<_>, Vec<_>) =
            moves.partition(|&(from, _)| runs[from].sign() > 0);
        let singles = sources.iter().chain(&sinks).map(|&it| moved(lanes, it));
        let doubles = sources.iter().flat_map(|&first| {
            sinks.iter().map(move |&second| moved(&moved(lanes, first), second))
        });
        singles.chain(doubles.take(MOST_DOUBLES)).collect()
    }

    /// Adds the cheapest flow within some limits to the trials. Tells whether there is one.
    fn try_flow(&mut self, limits: &[i32]) -> Result<bool> {
        let Some(Flow { sketch, lanes, cost }) =
            self.graph.flow(self.count, limits, &mut self.work)
        else {
            return Ok(false);
        };
        let mut start = self.start(&sketch, Preference::Smaller);
        if start.is_none()
            && self.program.as_mut().map_or(Ok(true), |it| it.carries(self.engine, &lanes))?
        {
            let starts = [Preference::Higher, Preference::Lower].map(|it| self.start(&sketch, it));
            start = self.tightener.cheapest(starts.into_iter().flatten());
        }
        self.known.insert(lanes.clone());
        let taut_cost = start.as_deref().map_or(f64::INFINITY, |it| self.tightener.cost(it));
        self.trials.push(DoorTrial { lanes, flow_cost: cost, start, taut_cost });
        Ok(true)
    }

    /// Taut lanes on about the routes of a sketch, if those can be given room.
    fn start(&mut self, sketch: &Sketch<'a>, preference: Preference) -> Option<Vec<TautLane>> {
        let (tightener, work) = (self.tightener, &mut self.work);
        let sites = Sites::Move(preference, None);
        let lanes = tightener.repaired(sketch.clone(), sites, &[], self.count, work)?;
        Some(tightener.with_rough_ends(lanes, f64::INFINITY, work))
    }
}
