//! The flags that choose an engine and a kind of lanes.

use clap::Args;
use flowlanes::{
    Api, Contraction, Engine, LabelReading, Method, Options, Pipeline, Seeding, Shorten, Start,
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

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub(super) struct EngineArgs {
    /// What computes the distances
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Where gl-paper reads its labels
    #[arg(long, value_enum, default_value_t)]
    labels: LabelReading,
    /// Pixels along the longer side
    #[arg(long, value_name = "PIXELS", default_value_t = Options::default().resolution)]
    resolution: usize,
    /// The wall that distances are measured from
    #[arg(long, value_enum, default_value_t)]
    start: Start,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    driver: DriverArg,
}

impl EngineArgs {
    pub(super) fn options(&self) -> Options {
        let mut options = self.driver.options();
        (options.engine, options.resolution, options.start, options.seed) =
            (self.engine, self.resolution, self.start, self.seed);
        options.labels = self.labels;
        options
    }
}

#[derive(Args)]
pub(super) struct LaneArgs {
    /// The agent's radius; a lane is twice as wide
    #[arg(short, long, allow_hyphen_values = true)]
    pub(super) radius: f64,
    /// How lanes are found
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// How lanes are made shorter [default: best, or taut for the paper's methods]
    #[arg(long, value_enum)]
    shorten: Option<Shorten>,
    /// Find only this many lanes, as short as possible
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// Extra clearance that lanes keep wherever there is room; it never costs a lane
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true)]
    margin: f64,
    /// No lane bends more tightly than this; lanes that cannot keep to it are left out
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true)]
    turn_radius: f64,
    /// Lanes have few corners, and no shorter segment wherever there is room
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true)]
    min_edge: f64,
    /// Where --method insensitive starts its lanes
    #[arg(long, value_enum, default_value_t)]
    seeding: Seeding,
    /// How --method contracted narrows its gates
    #[arg(long, value_enum, default_value_t)]
    contraction: Contraction,
}

impl LaneArgs {
    pub(super) fn options(&self, engine: &EngineArgs) -> Options {
        let mut options = engine.options();
        (options.method, options.shorten, options.count) =
            (self.method, self.shorten, self.count.map(|count| count as usize));
        (options.seeding, options.contraction) = (self.seeding, self.contraction);
        (options.margin, options.turn_radius, options.min_edge) =
            (self.margin, self.turn_radius, self.min_edge);
        options
    }
}
