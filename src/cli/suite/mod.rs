//! `flowlanes suite`

mod process;

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use flowlanes::suite::{Baseline, GROUPS, Kind, Status};
use flowlanes::{Engine, Error, Result};

use self::process::Program;
use super::args::{PipelineArgs, seeds};
use super::console::Answer;
use super::console::MOST_FAULTS;
use super::output::{Outputs, check_folder};
use super::scene_args::{Doors, scene_of};

/// Test any program's maps, cuts and lanes on hard scenes, and say why they are wrong
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes suite --kind path -o results -- python3 my_map.py
  flowlanes suite --baseline results/suite.json -o results-2 -- python3 my_map.py
  flowlanes suite --engine gl --shaders my-glsl

For each case, PROGRAM is run with the path of a task file as its last argument, and exit code 77
declines the case. With no program, our own engines are run. The exit code is 1 if a case fails or
none passes; with --baseline, only if one that passed there no longer does.")]
pub(super) struct Suite {
    /// Floor plans [default: built-in scenes]
    #[arg(value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// The program and its arguments. No shell is involved
    #[arg(last = true, value_name = "PROGRAM", conflicts_with_all = ["engine", "shaders"])]
    program: Vec<OsString>,
    /// The folder for index.html, suite.json, junit.xml and the shrunk scenes
    #[arg(short, long, value_name = "DIR", default_value = "suite-results")]
    output: PathBuf,
    /// What to ask for. Repeatable [default: everything]
    #[arg(long, value_enum)]
    kind: Vec<Kind>,
    /// Pixels along the longer side. Repeatable [default: 64 and 192]
    #[arg(long, value_name = "PIXELS")]
    resolution: Vec<usize>,
    /// The built-in scenes from A up to but not including B [default: 0..16, or none beside a SCENE]
    #[arg(long, value_name = "A..B", value_parser = seeds)]
    seeds: Option<Range<u64>>,
    /// Only the built-in scenes of this group. Repeatable
    #[arg(long, value_parser = GROUPS.map(|(name, about)| clap::builder::PossibleValue::new(name).help(about)))]
    group: Vec<String>,
    /// The agent's radius [default: one that suits each scene]
    #[arg(short, long, allow_hyphen_values = true)]
    radius: Option<f64>,
    /// How far a distance or a capacity may be off [default: half a pixel for a program's map, and
    /// otherwise 1e-4 of the diagonal]
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// How long the program may take for one task
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, allow_hyphen_values = true)]
    timeout: Duration,
    /// The suite.json of an earlier run, to list what was mended and what broke
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// How many cases run at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// With no program, an engine to run. Repeatable [default: all three]
    #[arg(long, value_enum)]
    engine: Vec<Engine>,
    #[command(flatten)]
    pipeline: PipelineArgs,
    #[command(flatten)]
    doors: Doors,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().parse().ok().filter(|it| 0.0 < *it && *it <= 1e9);
    seconds.map(Duration::from_secs_f64).ok_or("give a positive number of seconds")
}

impl Suite {
    pub(super) fn run(self) -> Result<Answer> {
        check_folder(&self.output)?;
        let (suite, baseline) =
            (self.cases()?, self.baseline.as_ref().map(Baseline::read).transpose()?);
        let mut outputs = Outputs::new(
            suite.plans.iter().flat_map(|plan| plan.files.clone()).chain(self.baseline.clone()),
        );
        outputs.check(&self.output.join("suite.json"))?;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.jobs.map_or(cores, usize::from);
        let mut results = if self.program.is_empty() {
            let all = [Engine::Cpu, Engine::Gl, Engine::GlPaper];
            let engines = if self.engine.is_empty() { &all[..] } else { &self.engine };
            suite.run_engines(threads, engines, &self.pipeline.options(engines)?.pipeline)?
        } else {
            suite.run_in_parallel(threads, || Program::new(&self.program, self.timeout))?
        };
        if let Some(baseline) = &baseline {
            results = results.beside(baseline)?;
        }
        for (name, text) in results.files() {
            outputs.add_within(&self.output, &name, text)?;
        }
        let files = outputs.commit()?;

        let listed = |word: &'static str, names: &Option<Vec<String>>| {
            Vec::from_iter(names.iter().flatten().map(|name| format!("  {word} {name}")))
                .into_iter()
        };
        let told = |status, word: &'static str| {
            let cases =
                results.cases.iter().filter(|it| it.status == status && !it.diagnosis.is_empty());
            Vec::from_iter(cases.map(|case| format!("  {word} {case}"))).into_iter()
        };
        let not_run = results.not_run.as_ref().map_or(0, Vec::len);
        Ok(Answer::new(&results)
            .passed(results.ok)
            .line(results.headline())
            .some_lines(MOST_FAULTS, listed("BROKE", &results.broke))
            .some_lines(MOST_FAULTS, listed("mended", &results.mended))
            .lines(
                (not_run > 0)
                    .then(|| format!("  {not_run} that passed in the baseline were not run")),
            )
            .some_lines(MOST_FAULTS, told(Status::Failed, "FAIL"))
            .some_lines(MOST_FAULTS, told(Status::Passed, "passed, but"))
            .lines(results.driver.iter().map(|name| format!("driver: {name}")))
            .wrote(files.into_iter().take(3).collect()))
    }

    fn cases(&self) -> Result<flowlanes::suite::Suite> {
        if self.scenes.is_empty() && !self.doors.is_empty() {
            return Err(Error::Input(
                "the flags for doors and for reading need a scene; the built-in ones have their own doors".into(),
            ));
        }
        let mut suite = flowlanes::suite::Suite::default();
        for path in &self.scenes {
            let plan = self.doors.plan(path)?;
            scene_of(&plan)?;
            suite.plans.push(plan);
        }
        let has_built_in = self.scenes.is_empty() || !self.group.is_empty();
        suite.seeds = self.seeds.clone().unwrap_or(if has_built_in { suite.seeds } else { 0..0 });
        if !self.kind.is_empty() {
            suite.kinds.clone_from(&self.kind);
        }
        if !self.resolution.is_empty() {
            suite.resolutions.clone_from(&self.resolution);
        }
        (suite.groups, suite.radius, suite.tolerance) =
            (self.group.clone(), self.radius, self.tolerance);
        Ok(suite)
    }
}
