//! Puts seeded random scenes through every engine, method and checker.

mod assertions;
mod checks;
mod families;
mod invariance;
mod shapes;

use std::ops::Range;

use checks::{Outcome, Trial, without_panic};
pub use families::RandomScene;

use super::shrink::shrunk;
use super::workers;
use crate::gl::Context;
use crate::{Engine, Options, Plan, Result, progress, traffic};

/// Only this many failures are shrunk and kept. More tell nothing new.
const MOST_KEPT: usize = 20;

/// A failure is shrunk for at most this many trials.
const MOST_TRIALS: usize = 100;

/// One seed in so many draws a scene with streams. Timetables take long to find.
const TRAFFIC_EVERY: u64 = 101;

/// What a sweep found.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// Whether some scene was checked, and none failed.
    pub ok: bool,
    /// How many scenes were drawn.
    pub scenes: u64,
    /// How many of them were refused with a reason, as when an obstacle hides a door.
    pub refused: u64,
    /// In how many, between several doors or round a zone, fewer lanes fit than the bottleneck holds.
    pub crowded: u64,
    /// Always zero: a scene whose lanes cannot be shortened counts as failed.
    pub fell_back: u64,
    /// How many checks did not run, because the engine gives the scene no meaning.
    pub skipped: u64,
    /// The scenes on which a GL engine's lanes differ from the reference's by a tie.
    pub ties: Vec<SweepTie>,
    /// How many failed a check.
    pub failed: u64,
    /// The first twenty failures.
    pub failures: Vec<SweepFailure>,
}

/// Lanes of a GL engine that differ from the reference's, by a change of the radius or of the checker's
/// threshold that is within the engine's tolerance.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct SweepTie {
    /// The seed that gives the scene.
    pub seed: u64,
    /// Both sets of lanes, and that change.
    pub detail: String,
}

/// A scene that failed a check.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct SweepFailure {
    /// The seed that gives the scene.
    pub seed: u64,
    /// The scene's family.
    pub family: &'static str,
    /// The agent's radius.
    pub radius: f64,
    /// The check that failed.
    pub check: String,
    /// What it found on the shrunken scene.
    pub detail: String,
    /// The scene, shrunk for as long as the same check failed.
    #[serde(skip)]
    pub plan: Plan,
}

/// Checks the scene of each seed with each of the engines, on all cores. Of the options, only the
/// pipeline is used.
///
/// ```
/// # use flowlanes::*;
/// let found = sweep(0..2, &[Engine::Cpu], &Options::default())?;
/// assert!(found.ok && found.scenes == 2);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// [`Error::GlUnavailable`](crate::Error::GlUnavailable) if a GL engine is asked for and there is none.
pub fn sweep(seeds: Range<u64>, engines: &[Engine], options: &Options) -> Result<Sweep> {
    let open = || {
        engines
            .iter()
            .any(|&engine| engine != Engine::Cpu)
            .then(|| Context::open(&options.pipeline))
            .transpose()
    };
    open()?;
    let options = &Options { pipeline: options.pipeline.clone(), ..Options::default() };
    let count = seeds.end.saturating_sub(seeds.start);
    let parts = workers::share("sweeping", count, rayon::current_num_threads(), |numbers| {
        let (mut found, _shared_context) = (Sweep::default(), open());
        numbers.for_each(|number| found.add(seeds.start + number, engines, options));
        found
    });

    let total = |part: fn(&Sweep) -> u64| parts.iter().map(part).sum();
    let (refused, crowded, failed) =
        (total(|part| part.refused), total(|part| part.crowded), total(|part| part.failed));
    let skipped = total(|part| part.skipped);
    let mut ties: Vec<SweepTie> = parts.iter().flat_map(|part| part.ties.clone()).collect();
    ties.sort_by_key(|tie| tie.seed);
    let mut failures: Vec<SweepFailure> =
        parts.into_iter().flat_map(|part| part.failures).collect();
    failures.sort_by_key(|failure| failure.seed);
    failures.truncate(MOST_KEPT);
    Ok(Sweep {
        ok: failed == 0 && refused < count,
        scenes: count,
        refused,
        crowded,
        fell_back: 0,
        skipped,
        ties,
        failed,
        failures,
    })
}

impl Sweep {
    fn add_traffic(&mut self, seed: u64) {
        let case = traffic::RandomTraffic::new(seed);
        let check = || case.check().map_err(|detail| ("traffic is sound".into(), detail));
        if let Err((check, detail)) = progress::quietly(|| without_panic(check)) {
            self.failed += 1;
            let (plan, radius) = (case.plan_with_doors(), case.radius);
            self.failures.push(SweepFailure {
                seed,
                family: "streams",
                radius,
                check,
                detail,
                plan,
            });
        }
    }

    fn add(&mut self, seed: u64, engines: &[Engine], options: &Options) {
        if seed % TRAFFIC_EVERY == TRAFFIC_EVERY - 1 && engines.contains(&Engine::Cpu) {
            return self.add_traffic(seed);
        }
        let RandomScene { family, plan, radius } = RandomScene::new(seed);
        let trial = Trial { radius, seed, engines, options };
        let run = |plan: &Plan| progress::quietly(|| trial.run(plan));
        match run(&plan) {
            Ok(Outcome { is_refused, is_crowded, skipped, ties }) => {
                self.refused += u64::from(is_refused);
                self.crowded += u64::from(is_crowded);
                self.skipped += skipped;
                self.ties.extend(ties.into_iter().map(|detail| SweepTie { seed, detail }));
            }
            Err((check, detail)) => {
                self.failed += 1;
                if self.failures.len() < MOST_KEPT {
                    // Shrinking can take long, and the rest of the sweep longer.
                    progress::note(&format!("seed {seed} fails \"{check}\": {detail}"));
                    let plan = shrunk(plan, MOST_TRIALS, |plan| {
                        run(plan).is_err_and(|failed| failed.0 == check)
                    });
                    let detail = run(&plan).map_or_else(|failed| failed.1, |_| detail);
                    self.failures.push(SweepFailure { seed, family, radius, check, detail, plan });
                }
            }
        }
    }
}
