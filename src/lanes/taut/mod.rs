//! The shortest lanes on given routes (Polishchuk and Mitchell, "Thick non-crossing paths and
//! minimum-cost flows in polygonal domains").
//!
//! A lane must keep from a vertex as many widths as lie between them: half of its own, and one for
//! each other lane. So each vertex has a disc, and the shortest lane runs in tangents and arcs round
//! some of them (`path`). `pull` finds which, starting from the thin path (`funnel`), by asking
//! `survey` for the discs that it cuts. `ends` chooses where the lanes meet doors that bend.
//!
//! Invariant: if no gate is overfull, the discs that hold one lane back hold its neighbour a width
//! further back. So lanes that are pulled one by one keep apart.

mod ends;
mod funnel;
mod path;
mod pull;
mod puller;
mod survey;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(super) use self::ends::Rim;
use self::ends::{Push, Slid};
use self::path::{Disc, TautPath};
use self::puller::{Puller, Stop};
use super::demand;
use super::routes::{
    End, Fit, Overfull, Sites, Sketch, Strand, Tolls, Triangulation, Way, Work, fit, repair,
};
use crate::geometry::{Point, Polyline, polyline, tolerance};
use crate::scene::{CornerId, DoorId, HalfEdge};

/// Lanes go to another core only in batches whose size times the number of triangles is this large.
/// With fewer, handing the work over takes longer than doing it. Set by trial.
const PARALLEL: usize = 10_000;

/// The ends slide at most this often. Headings change little as they do, so two or three suffice.
const MOST_SLIDES: usize = 10;

/// While routes are compared, the ends slide a second time only for this share of the total length. Set by trial: a
/// search that slides less tries more routes, but one that misjudges them by 5% misses the best.
const ROUGH_SHARE: f64 = 0.02;

/// A lane that is as short as its route allows.
#[derive(Clone)]
pub(super) struct TautLane {
    pub(super) route: Way,
    /// The vertices that it bends round, each with the angle by which it turns left there.
    pub(super) turns: Vec<(CornerId, f64)>,
    pub(super) length: f64,
    path: TautPath,
}

impl TautLane {
    /// Where it meets its source and its sink.
    pub(super) fn ends(&self) -> [End; 2] {
        let last = self.path.segment(self.path.discs.len()).b;
        [
            End { door: self.route.from, at: self.path.segment(0).a },
            End { door: self.route.to, at: last },
        ]
    }

    /// The lane as a polyline that strays no further than `sagitta` from its arcs.
    pub(super) fn points(&self, sagitta: f64) -> Polyline {
        let accuracy = sagitta * tolerance::SIMPLIFY / tolerance::SAGITTA;
        polyline::simplified(&self.path.points(sagitta), accuracy)
    }
}

pub(super) fn total_length(lanes: &[TautLane]) -> f64 {
    lanes.iter().map(|lane| lane.length).sum()
}

/// Why routes gave no taut lanes.
#[derive(Debug)]
pub(super) enum Failure {
    /// These gates have no room.
    Overfull(Vec<Overfull>),
    /// A lane could not be pulled near this point.
    Stalled(Point),
}

/// Pulls lanes of one width in one triangulation.
pub(super) struct Tightener<'a> {
    pub(super) triangulation: &'a Triangulation<'a>,
    pub(super) rims: Vec<Rim>,
    /// For each door edge, the number of its rim.
    pub(super) rim_of: FxHashMap<HalfEdge, usize>,
    open_space: Vec<f64>,
    pub(super) width: f64,
    /// The width that lanes would like to have.
    preferred_width: f64,
    /// How many lanes every door should have.
    pub(super) each: usize,
    door_count: usize,
}

impl<'a> Tightener<'a> {
    pub(super) fn new(triangulation: &'a Triangulation<'a>, width: f64) -> Self {
        let rims = Rim::all(triangulation);
        let numbered = rims.iter().enumerate();
        let rim_of = numbered
            .flat_map(|(number, rim)| rim.edges.iter().map(move |&it| (it, number)))
            .collect();
        let doors =
            triangulation.component.corners.iter().filter_map(|corner| Some(corner.door?.0));
        Self {
            triangulation,
            open_space: ends::open_space(triangulation, &rims),
            rims,
            rim_of,
            width,
            preferred_width: width,
            each: 0,
            door_count: demand::counts(doors).len(),
        }
    }

    pub(super) fn with_each(self, each: usize) -> Self {
        Self { each: each.min(crate::limits::LANES), ..self }
    }

    pub(super) fn with_preferred_width(self, preferred_width: f64) -> Self {
        Self { preferred_width, ..self }
    }

    pub(super) fn tolls(&self) -> Tolls {
        Tolls { width: self.width, preferred_width: self.preferred_width }
    }

    /// The doors that a route starts and ends at.
    pub(super) fn doors_of(&self, route: &Way) -> [DoorId; 2] {
        let corners = &self.triangulation.component.corners;
        route
            .ends(&self.triangulation.mesh)
            .map(|it| corners[it].door.expect("a route ends at doors").0)
    }

    /// The length that a lane is worth to a door that lacks one.
    pub(super) fn penalty(&self) -> f64 {
        demand::PENALTY * self.triangulation.component.bounds.diagonal()
    }

    /// The most that so many lanes could serve, whatever their roles.
    fn most_served(&self, count: usize) -> usize {
        (self.each * self.door_count).min(2 * count)
    }

    /// What the search minimises: `Σ length + penalty · (most_served - served)`, where `served` is that of `demand`.
    pub(super) fn cost(&self, lanes: &[TautLane]) -> f64 {
        let ends =
            lanes.iter().filter(|_| self.each > 0).flat_map(|lane| self.doors_of(&lane.route));
        let lacking = self.most_served(lanes.len()) - demand::served(ends, self.each);
        total_length(lanes) + self.penalty() * lacking as f64
    }

    /// The set of lanes with the least [`cost`](Self::cost).
    pub(super) fn cheapest(
        &self,
        sets: impl IntoIterator<Item = Vec<TautLane>>,
    ) -> Option<Vec<TautLane>> {
        sets.into_iter().min_by(|a, b| self.cost(a).total_cmp(&self.cost(b)))
    }

    /// Whether a lane can end on more than one rim, at its source or its sink.
    pub(super) fn has_choice_of_doors(&self) -> bool {
        self.rims.len() > 2
    }

    /// The shortest `count` of the taut lanes on some routes, with their best ends.
    pub(super) fn tightest(
        &self,
        routes: &[Way],
        ends: &[End],
        count: usize,
    ) -> Result<Vec<TautLane>, Failure> {
        let mut lanes = self.with_best_ends(
            self.on_routes(routes, ends, &mut Work::default())?,
            &mut Work::default(),
        );
        if lanes.len() <= count {
            return Ok(lanes);
        }
        lanes.sort_by(|a, b| a.length.total_cmp(&b.length));
        let (routes, ends): (Vec<Way>, Vec<[End; 2]>) =
            lanes[..count].iter().map(|it| (it.route.clone(), it.ends())).unzip();
        self.tightest(&routes, ends.as_flattened(), count)
    }

    /// The taut lanes on some routes, with their ends near `ends`. Adds the triangles that it looks
    /// at to `work`.
    pub(super) fn on_routes(
        &self,
        routes: &[Way],
        ends: &[End],
        work: &mut Work,
    ) -> Result<Vec<TautLane>, Failure> {
        self.fitted(self.fit(Sketch::of_routes(self.triangulation, routes), ends, work)?, work)
    }

    /// The taut lanes of a sketch, after a repair in which `sites` may move. `None` unless there are `count`.
    pub(super) fn repaired(
        &self,
        sketch: Sketch<'a>,
        sites: Sites,
        ends: &[End],
        count: usize,
        work: &mut Work,
    ) -> Option<Vec<TautLane>> {
        let fit = repair(sketch, sites, ends, self.width, work).ok()?;
        self.fitted(fit, work).ok().filter(|lanes| lanes.len() == count)
    }

    fn fit(&self, sketch: Sketch<'a>, ends: &[End], work: &mut Work) -> Result<Fit<'a>, Failure> {
        fit(sketch, ends, self.width, work).map_err(Failure::Overfull)
    }

    /// The taut lanes of routes that have room. A lane that comes to another door edge ends there.
    pub(super) fn fitted(
        &self,
        mut fit: Fit<'a>,
        work: &mut Work,
    ) -> Result<Vec<TautLane>, Failure> {
        let mesh = &self.triangulation.mesh;
        // An end that slides along a concave door passes one edge in each round.
        for _ in 0..=self.rims.len() + MOST_SLIDES {
            let strands: Vec<Strand> = fit.sketch.entries().collect();
            let least_batch = PARALLEL.div_ceil(mesh.triangle_count());
            let pulled =
                strands.par_iter().with_min_len(least_batch).map(|&it| self.pulled(&fit, it));
            let (mut lanes, mut routes, mut ends) = (Vec::new(), Vec::new(), Vec::new());
            for (pulled, looked_at) in pulled.collect::<Vec<_>>() {
                *work += looked_at;
                match pulled {
                    Ok(lane) => {
                        routes.push(lane.route.clone());
                        ends.extend(lane.ends());
                        lanes.push(lane);
                    }
                    Err(Stop::Door(route)) => routes.push(route),
                    Err(Stop::Stalled(at)) => return Err(Failure::Stalled(at)),
                }
            }
            if lanes.len() == routes.len() {
                return Ok(lanes);
            }
            fit = self.fit(Sketch::uncrossed(self.triangulation, &routes), &ends, work)?;
        }
        Err(Failure::Stalled(mesh.segment(self.rims[0].edges[0]).a))
    }

    /// One lane pulled taut, with the work that it took.
    fn pulled(&self, fit: &Fit<'a>, strand: Strand) -> (Result<TautLane, Stop>, usize) {
        crate::cancel::check();
        let mut puller = Puller::new(fit, strand, self.width, &self.open_space);
        let lane = puller.pull().map(|path| {
            let turn = |(index, disc): (usize, &Disc)| {
                (puller.cover.lifts[disc.lift].vertex, disc.hand * path.wrap(index))
            };
            let turns = path.discs.iter().enumerate().map(turn).collect();
            TautLane { route: puller.route(), turns, length: path.length(), path }
        });
        // A lift is counted as four triangles looked at: a rough weight, set by trial.
        (lane, 4 * puller.cover.lifts.len())
    }

    /// The same lanes, once their ends have slid round the rims for as long as that shortens them.
    pub(super) fn with_best_ends(
        &self,
        mut lanes: Vec<TautLane>,
        work: &mut Work,
    ) -> Vec<TautLane> {
        let least_gain = tolerance::SLIDE * self.width;
        let mut slid = |lanes, rims: (&[Rim], Push)| {
            self.slid(lanes, rims, [least_gain; 2], f64::INFINITY, work)
        };
        for _ in 0..MOST_SLIDES {
            // A rim whose ends an obstacle holds back would hold back all, so each then slides alone.
            let alone = self.rims.chunks(1).filter(|_| self.rims.len() > 1);
            let groups = [&self.rims[..]].into_iter().chain(alone);
            lanes = groups.map(|it| (it, Push::Neighbours)).fold(lanes, &mut slid);
            // So would such an end hold back its block. Once it has slid alone, the block may be free to go on.
            let before = self.cost(&lanes);
            lanes = slid(lanes, (&self.rims, Push::Nothing));
            if before - self.cost(&lanes) <= least_gain * lanes.len() as f64 {
                break;
            }
        }
        lanes
    }

    /// The same, only well enough to compare routes, and only while the lanes may get below `limit`.
    pub(super) fn with_rough_ends(
        &self,
        lanes: Vec<TautLane>,
        limit: f64,
        work: &mut Work,
    ) -> Vec<TautLane> {
        let later = ROUGH_SHARE * total_length(&lanes);
        let least_gains = [later.min(tolerance::ROUGH_SLIDE * self.width), later];
        self.slid(lanes, (&self.rims, Push::Neighbours), least_gains, limit, work)
    }

    /// Slides the ends while that promises the least gain for a first slide or a later one.
    ///
    /// The rates take the lanes' headings as fixed and know nothing of obstacles, so a whole step may go too far: twice
    /// as far, if both ends of a short lane correct the same heading. Let a whole step promise `P`, and let the share
    /// `t` of it gain `q t²` less than it promised. The gain is then about `P (2t - t²) - q t²`, which is greatest at
    /// `t = P / (P + q)`. That is the next share.
    fn slid(
        &self,
        mut lanes: Vec<TautLane>,
        (rims, push): (&[Rim], Push),
        least_gains: [f64; 2],
        limit: f64,
        work: &mut Work,
    ) -> Vec<TautLane> {
        let mut share = 1.0;
        for slide in 0..MOST_SLIDES {
            let Slid { routes, mut ends, promised, most_gain } =
                ends::slid(self.triangulation, (rims, push), &lanes, self.width, share);
            if promised < least_gains[slide.min(1)] || self.cost(&lanes) - most_gain > limit {
                break;
            }
            let stays = |end: &End| rims.iter().all(|rim| !rim.edges.contains(&end.door));
            ends.extend(lanes.iter().flat_map(TautLane::ends).filter(stays));
            let slid =
                self.on_routes(&routes, &ends, work).ok().filter(|it| it.len() == lanes.len());
            let gain = slid.as_deref().map_or(f64::MIN, |it| self.cost(&lanes) - self.cost(it));
            // Ends that something holds back are put where they were.
            if gain.abs() < tolerance::SLIDE * promised {
                break;
            }
            let shortfall = (promised - gain).max(0.0) / (share * share);
            share = (most_gain / (most_gain + shortfall)).max(share / 4.0);
            lanes = slid.filter(|_| gain > 0.0).unwrap_or(lanes);
        }
        lanes
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;
    use crate::testing::{assert_near, component, line, rect};
    use crate::{Door, Plan, Side};

    /// The lengths of so many lanes of width 1 on the route of a line, the shortest first.
    fn lengths(plan: &Plan, lane: &[[f64; 2]], count: usize) -> Vec<f64> {
        let component = component(plan);
        let triangulation = Triangulation::new(&component, 1.0, count);
        let tightener = Tightener::new(&triangulation, 1.0);
        let routes = vec![Way::of_lane(&triangulation, &line(lane)).unwrap(); count];
        let lanes = tightener.with_best_ends(
            tightener.on_routes(&routes, &[], &mut Work::default()).unwrap(),
            &mut Work::default(),
        );
        let mut lengths: Vec<f64> = lanes.iter().map(|lane| lane.length).collect();
        lengths.sort_by(f64::total_cmp);
        lengths
    }

    #[test]
    fn lanes_round_a_corner_are_quarter_circles_a_width_apart() {
        let bend = [[0.0, 0.0], [13.0, 0.0], [13.0, 13.0], [10.0, 13.0], [10.0, 3.0], [0.0, 3.0]];
        let plan = Plan::default().with_domain(line(&bend));
        let plan = plan.with_source(Door::line([[0.0, 0.0], [0.0, 3.0]]));
        let plan = plan.with_sink(Door::line([[10.0, 13.0], [13.0, 13.0]]));
        let lengths = lengths(&plan, &[[0.0, 1.0], [12.0, 1.0], [12.0, 13.0]], 3);
        for (length, radius) in lengths.into_iter().zip([0.5, 1.5, 2.5]) {
            assert_near(length, 20.0 + radius * FRAC_PI_2, 1e-4);
        }
    }

    #[test]
    fn short_lanes_between_two_discs_come_to_rest_symmetrically() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 30.0, 30.0));
        let plan = plan.with_source(Door::disc([15.0, 18.0], 1.7));
        let plan = plan.with_sink(Door::disc([15.0, 13.3], 0.57));
        let lengths = lengths(&plan, &[[16.2, 16.8], [14.0, 14.5], [14.6, 13.7]], 3);
        assert_near(lengths[0], 4.7 - 1.7 - 0.57, 1e-3);
        assert_near(lengths[1], lengths[2], 0.05);
    }

    #[test]
    fn ends_that_start_behind_a_zone_come_round_to_its_front() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 30.0, 30.0)).with_sink(Side::Right);
        let plan = plan.with_source(Door::zone(rect(8.0, 14.0, 10.0, 15.0)));
        let lengths = lengths(&plan, &[[8.0, 14.5], [5.0, 14.5], [5.0, 20.0], [30.0, 20.0]], 4);
        // Two leave the front at its corners, and two a width behind those, on quarter circles.
        assert_near(lengths.iter().sum(), 80.0 + 2.0 * FRAC_PI_2, 1e-2);
    }
}
