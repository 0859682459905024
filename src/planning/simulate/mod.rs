//! The experiment of section 7.1: discs enter whenever there is room, and leave at the sink.
//!
//! They follow lanes at a fixed headway (`lane_traffic`), or shortest paths as a crowd (`crowd`).
//! Overlaps are counted from positions alone (`overlaps`), so every routing is judged alike.

mod comparison;
mod crowd;
mod headway;
mod lane_traffic;
mod overlaps;

pub use comparison::{CrowdComparison, CrowdRun};
pub use crowd::CrowdSetting;
use crowd::{Crowd, Group};
use lane_traffic::LaneTraffic;
use overlaps::Overlaps;

use crate::Choice::ShorterRun;
use crate::verify::Floor;
use crate::{Error, Options, Point, Result, Role, Scene, Shorten, progress};

/// With no speed given, a disc covers this many radii in a second, as a walker does.
const WALKING_SPEED: f64 = 5.0;

/// A disc moves at most this share of its radius in one step.
const STEP_LENGTH: f64 = 0.25;

/// How many frames are kept for the animation.
const FRAMES: usize = 150;

/// The most steps, and the most steps of single discs, that a simulation may take.
const MOST_STEPS: f64 = 1e6;
const MOST_WORK: f64 = 2e8;

/// How discs find their way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Routing {
    /// Each along its shortest path, avoiding the others by ORCA.
    Shortest,
    /// Along the lanes as the map gives them.
    Lanes,
    /// Along the shortened lanes.
    ShortLanes,
}

/// What one way of routing achieved: a row of the paper's Table 1.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Run {
    /// How the discs found their way.
    pub routing: Routing,
    /// How many reached the sink in time.
    pub arrived: usize,
    /// How many pairs were ever nearer than `1.998 r`, counted from their positions alone.
    pub overlaps: usize,
    /// The deepest overlap, as a length.
    pub deepest_overlap: f64,
    /// The shortest of the lanes, or of the paths that the discs set out on.
    pub min_length: f64,
    /// The longest of them.
    pub max_length: f64,
    /// Their mean.
    pub mean_length: f64,
    /// Arrivals in a second, from the first arrival on.
    pub flow_per_second: f64,
}

/// The three runs of a simulation.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// The discs' radius.
    pub radius: f64,
    /// Their speed.
    pub speed: f64,
    /// The time simulated.
    pub seconds: f64,
    /// The most that lanes can deliver in a second: a disc every `2r` on as many as fit.
    pub flow_limit: f64,
    /// Shortest paths, lanes and short lanes, in that order.
    pub runs: Vec<Run>,
    /// For each run, the state in each frame of the animation.
    #[serde(skip)]
    pub(crate) frames: Vec<Vec<FilmFrame>>,
}

#[derive(Clone, Copy)]
struct Clock {
    seconds: f64,
    steps: usize,
    /// The time in which a disc moves by its own width.
    passing: f64,
}

/// A disc that is under way. Its number is never used again.
type Disc = (usize, Point);

/// A way of moving discs.
trait Mover {
    /// Lets that much time pass, and returns the discs that are then under way.
    fn advance(&mut self, seconds: f64) -> Vec<Disc>;

    fn arrived(&self) -> usize;

    /// The lengths of the lanes, or of the paths that discs have set out on.
    fn lengths(&self) -> Vec<f64>;
}

#[derive(Clone, Debug)]
pub(crate) struct FilmFrame {
    pub(crate) second: f64,
    pub(crate) arrived: usize,
    /// In the local frame.
    pub(crate) discs: Vec<Point>,
}

impl Scene {
    /// Simulates discs along shortest paths, along lanes, and along shortened lanes. With no speed,
    /// a disc covers five radii in a second. The options choose the lanes.
    ///
    /// ```
    /// use flowlanes::{Options, Plan, Scene, Side};
    ///
    /// let corridor = Plan::from_wkt("POLYGON ((0 0, 10 0, 10 2, 0 2))")?;
    /// let scene = Scene::new(&corridor.with_source(Side::Left).with_sink(Side::Right))?;
    /// let simulation = scene.simulate(0.5, Some(1.0), 14.5, &Options::default())?;
    /// // On each of two lanes, discs arrive after 10, 11, 12, 13 and 14 seconds.
    /// assert_eq!((simulation.runs[2].arrived, simulation.runs[2].overlaps), (10, 0));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`lanes_with`](Self::lanes_with), and [`Error::Input`] if the speed or the time is not
    /// positive, or if they make too much work.
    pub fn simulate(
        &self,
        radius: f64,
        speed: Option<f64>,
        seconds: f64,
        options: &Options,
    ) -> Result<Simulation> {
        self.check_radius(radius)?;
        let speed = speed.unwrap_or(WALKING_SPEED * radius);
        if !(speed > 0.0 && speed.is_finite() && seconds > 0.0 && seconds.is_finite()) {
            return Err(Error::input("the speed and the seconds must be positive numbers"));
        }
        let steps = (speed * seconds / (STEP_LENGTH * radius)).ceil().max(FRAMES as f64);
        let plain =
            self.lanes_with(radius, &Options { shorten: Some(Shorten::None), ..options.clone() })?;
        let most_discs =
            plain.total_length.min(plain.count as f64 * speed * seconds) / (2.0 * radius);
        if steps > MOST_STEPS || steps * most_discs > MOST_WORK {
            return Err(Error::input(format!(
                "that would take {steps:.0} steps of about {most_discs:.0} discs; give {ShorterRun}, or raise the radius"
            )));
        }
        let short = self.lanes_with(radius, options)?;

        let floor = Floor::new(self);
        let clock = Clock { seconds, steps: steps as usize, passing: 2.0 * radius / speed };
        let groups = [Group::new(self, [Role::Source, Role::Sink], radius)];
        let mut crowd = Crowd::new(&groups, radius, speed, CrowdSetting::DENSE, options.seed);
        let movers: [(_, &mut dyn Mover); 3] = [
            (Routing::Shortest, &mut crowd),
            (Routing::Lanes, &mut LaneTraffic::new(self, &plain, speed)),
            (Routing::ShortLanes, &mut LaneTraffic::new(self, &short, speed)),
        ];
        let (runs, frames) = movers
            .into_iter()
            .map(|(routing, mover)| observe(routing, mover, Overlaps::new(&floor, radius), clock))
            .unzip();
        Ok(Simulation {
            radius,
            speed,
            seconds,
            flow_limit: plain.max_count as f64 * speed / (2.0 * radius),
            runs,
            frames,
        })
    }
}

/// Runs the clock, and measures what the mover does.
fn observe(
    routing: Routing,
    mover: &mut dyn Mover,
    mut overlaps: Overlaps<'_>,
    Clock { seconds, steps, passing }: Clock,
) -> (Run, Vec<FilmFrame>) {
    let (mut frames, mut first_arrival) = (Vec::new(), None);
    for step in 1..=steps {
        progress::step("simulating", step, steps);
        let (discs, second) =
            (mover.advance(seconds / steps as f64), seconds * step as f64 / steps as f64);
        overlaps.record(&discs);
        first_arrival = first_arrival.or((mover.arrived() > 0).then_some(second));
        if step * FRAMES / steps > frames.len() {
            frames.push(FilmFrame {
                second,
                arrived: mover.arrived(),
                discs: discs.into_iter().map(|(_, at)| at).collect(),
            });
        }
    }
    let (lengths, arrived) = (mover.lengths(), mover.arrived());
    let run = Run {
        routing,
        arrived,
        overlaps: overlaps.count(),
        deepest_overlap: overlaps.deepest,
        min_length: lengths.iter().copied().reduce(f64::min).unwrap_or(0.0),
        max_length: lengths.iter().copied().fold(0.0, f64::max),
        mean_length: lengths.iter().fold(0.0, |sum, length| sum + length)
            / lengths.len().max(1) as f64,
        // The first discs to arrive stand for the time that one takes to pass, too.
        flow_per_second: first_arrival.map_or(0.0, |first| {
            arrived as f64 / (seconds - first + passing + seconds / steps as f64)
        }),
    };
    (run, frames)
}
