//! `flowlanes simulate`

use std::path::PathBuf;

use flowlanes::{Result, Run};

use super::args::{EngineArgs, LaneArgs};
use super::console::{Answer, number};
use super::output::Outputs;
use super::scene_args::SceneArgs;

const CAVEAT: &str = "these discs are not people: they keep their speed, and pass a door several times as fast as a crowd does; for people, use `flowlanes egress`";

/// Send discs across along shortest paths, along lanes and along short lanes, and count them
#[derive(clap::Args)]
#[command(after_help = "Example:
  flowlanes simulate floor.geojson -r 0.25 --speed 1.3 -o film.gif

The discs are not people. For how long a floor takes to empty, use `flowlanes egress`.")]
pub(super) struct Simulate {
    #[command(flatten)]
    lanes: LaneArgs,
    /// The discs' speed, in lengths per second [default: five radii]
    #[arg(long, allow_hyphen_values = true)]
    speed: Option<f64>,
    /// The time to simulate
    #[arg(long, default_value_t = 60.0, allow_hyphen_values = true)]
    seconds: f64,
    /// A film to write, .gif; or its last frame, .png
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

impl Simulate {
    pub(super) fn run(self) -> Result<Answer> {
        let (scene, inputs) = self.scene.load()?;
        let mut outputs = Outputs::new(inputs);
        let files = outputs.formats(&self.output, &[".gif", ".png"])?;
        let simulation = scene.simulate(
            self.lanes.radius,
            self.speed,
            self.seconds,
            &self.lanes.options(&self.engine)?,
        )?;
        for (path, format) in files {
            outputs.add(
                path,
                if format == ".gif" {
                    simulation.to_gif(&scene)
                } else {
                    simulation.to_png(&scene)
                },
            )?;
        }
        let row = |run: &Run| {
            let Run {
                min_length, max_length, mean_length, arrived, flow_per_second, overlaps, ..
            } = run;
            format!(
                "{:<15}{min_length:>9.2}{max_length:>9.2}{mean_length:>9.2}{arrived:>9}{flow_per_second:>11.2}{overlaps:>10}",
                run.routing.label()
            )
        };
        let head = format!(
            "{:<15}{:>9}{:>9}{:>9}{:>9}{:>11}{:>10}",
            "routing", "min", "max", "mean", "arrived", "per second", "overlaps"
        );
        let (seconds, speed, limit) =
            (number(simulation.seconds), number(simulation.speed), number(simulation.flow_limit));
        let answer = Answer::new(&simulation).line(head).lines(simulation.runs.iter().map(row));
        Ok(answer
            .line(format!(
                "{seconds} s at speed {speed}; lanes can deliver at most {limit} per second"
            ))
            .with("caveat", CAVEAT)
            .line(CAVEAT)
            .wrote(outputs.commit()?))
    }
}
