//! The flags that choose an engine and a kind of lanes.

use std::ops::Range;
use std::path::PathBuf;

use clap::Args;
use flowlanes::{
    Api, Contraction, Engine, Error, LabelReading, Method, Options, Pipeline, Result, Seeding,
    Shorten, Start,
};

#[derive(Args)]
pub(super) struct DriverArg {
    /// The OpenGL driver, by its number in `flowlanes doctor` [default: the first that works]
    #[arg(long, value_name = "N", env = "FLOWLANES_DRIVER")]
    pub(super) driver: Option<usize>,
    /// Which OpenGL to speak
    #[arg(long, value_enum, default_value_t, env = "FLOWLANES_API")]
    pub(super) api: Api,
}

impl DriverArg {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        options.pipeline = self
            .driver
            .into_iter()
            .fold(Pipeline::default().with_api(self.api), Pipeline::with_driver);
        options
    }
}

/// The driver, and the shaders that it runs.
#[derive(Args)]
pub(super) struct PipelineArgs {
    /// A folder of shaders to run in place of the built-in ones; `flowlanes shaders DIR` writes one
    #[arg(long, value_name = "DIR")]
    shaders: Option<PathBuf>,
    #[command(flatten)]
    driver: DriverArg,
}

impl PipelineArgs {
    /// The options for a command that runs these engines.
    pub(super) fn options(&self, engines: &[Engine]) -> Result<Options> {
        let mut options = self.driver.options();
        if let Some(folder) = &self.shaders {
            if engines.iter().all(|&engine| engine == Engine::Cpu) {
                return Err(Error::Input(
                    "--shaders needs --engine gl or --engine gl-paper; the cpu engine runs none"
                        .into(),
                ));
            }
            options.pipeline = options.pipeline.with_shaders(folder)?;
        }
        Ok(options)
    }
}

/// Parses `--seeds`.
pub(super) fn seeds(text: &str) -> Result<Range<u64>, &'static str> {
    let range = text
        .split_once("..")
        .and_then(|(first, end)| Some(first.trim().parse().ok()?..end.trim().parse().ok()?));
    range
        .filter(|range| !range.is_empty())
        .ok_or("give a rising range of whole numbers, such as 0..1000")
}

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub(super) struct EngineArgs {
    /// What computes the distances
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Where gl-paper reads its labels
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    labels: LabelReading,
    /// Pixels along the longer side
    #[arg(long, value_name = "PIXELS", default_value_t = Options::default().resolution)]
    resolution: usize,
    /// The wall that distances are measured from
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    start: Start,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    pipeline: PipelineArgs,
}

impl EngineArgs {
    pub(super) fn options(&self) -> Result<Options> {
        let mut options = self.pipeline.options(&[self.engine])?;
        (options.engine, options.resolution, options.start, options.seed) =
            (self.engine, self.resolution, self.start, self.seed);
        options.labels = self.labels;
        Ok(options)
    }
}

/// The flags that make lanes fit to drive.
#[derive(Args)]
pub(super) struct ShapeArgs {
    /// Extra clearance that lanes keep wherever there is room; it never costs a lane
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true)]
    margin: f64,
    /// No lane bends more tightly than this; a note says where there is no room for that
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true)]
    turn_radius: f64,
    /// Lanes have few corners, and no shorter segment wherever there is room
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true)]
    min_edge: f64,
}

impl ShapeArgs {
    /// The margin, the turning radius and the least edge.
    pub(super) fn lengths(&self) -> [f64; 3] {
        [self.margin, self.turn_radius, self.min_edge]
    }
}

#[derive(Args)]
pub(super) struct LaneArgs {
    /// The agent's radius; a lane is twice as wide
    #[arg(short, long, allow_hyphen_values = true)]
    pub(super) radius: f64,
    /// How lanes are found
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    method: Method,
    /// How lanes are made shorter [default: best, or taut for the paper's methods]
    #[arg(long, value_enum)]
    shorten: Option<Shorten>,
    /// Find only this many lanes, as short as possible; more than the bottleneck holds is an error
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// First give every door as near to this many lanes as can be, and then find the most
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    each: Option<u32>,
    #[command(flatten)]
    shape: ShapeArgs,
    /// Where --method insensitive starts its lanes
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    seeding: Seeding,
    /// How --method contracted narrows its gates
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    contraction: Contraction,
}

impl LaneArgs {
    pub(super) fn options(&self, engine: &EngineArgs) -> Result<Options> {
        let mut options = engine.options()?;
        (options.method, options.shorten, options.count) =
            (self.method, self.shorten, self.count.map(|count| count as usize));
        options.each = self.each.map(|each| each as usize);
        (options.seeding, options.contraction) = (self.seeding, self.contraction);
        [options.margin, options.turn_radius, options.min_edge] = self.shape.lengths();
        Ok(options)
    }
}
