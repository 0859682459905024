//! The command line: one file for each command, and no geometry.

mod allocator;
mod args;
mod completions;
mod console;
mod cut;
mod doctor;
#[cfg(feature = "edit")]
mod edit;
mod egress;
mod help;
mod hints;
mod lanes;
mod map;
mod network;
mod output;
mod paper;
mod path;
mod radius;
mod report;
mod scene_args;
mod shader_checks;
mod shaders;
mod show;
mod simulate;
mod suite;
mod sweep;
mod traffic;
mod verify;
mod widening;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use console::Answer;
use flowlanes::ErrorKind;

/// How much can flow across a floor plan, where the bottleneck is, and the most collision-free
/// lanes that fit.
#[derive(Parser)]
#[command(
    name = "flowlanes",
    version,
    after_help = "\
Examples:
  flowlanes show floor.wkt -o floor.png
  flowlanes cut floor.wkt --source left --sink right
  flowlanes lanes map.yaml --source 0,0,2,10 --sink 28,0,30,10 -r 0.35 -o lanes.nav2.geojson
  flowlanes network map.yaml -r 0.35 --station dock 2,7 --charger c1 24,3 -o fleet.nav2.geojson
  flowlanes egress floor.geojson --occupants hall=300 -o egress.html
  flowlanes traffic floor.wkt -r 0.5 --stream in left right --two-way -o traffic.gif
  flowlanes report

Exit codes: 0 done, 1 a verification failed, 2 bad input or usage, 3 OpenGL is not available."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Show(show::Show),
    #[cfg(feature = "edit")]
    Edit(edit::Edit),
    Cut(cut::Cut),
    Lanes(lanes::Lanes),
    Radius(radius::Radius),
    Map(map::Map),
    Path(path::Path),
    Simulate(simulate::Simulate),
    Egress(egress::Egress),
    Network(network::Network),
    Traffic(traffic::Traffic),
    Verify(verify::Verify),
    Suite(suite::Suite),
    Report(report::Report),
    Paper(paper::Paper),
    Sweep(sweep::Sweep),
    Doctor(doctor::Doctor),
    Shaders(shaders::Shaders),
    Completions(completions::Completions),
}

impl Command {
    #[cfg_attr(not(feature = "edit"), allow(unused_variables))]
    fn run(self, as_json: bool) -> flowlanes::Result<Answer> {
        let answer = match self {
            // These have a `driver` of their own.
            Self::Report(command) => return command.run(),
            Self::Suite(command) => return command.run(),
            Self::Doctor(command) => return command.run(),
            #[cfg(feature = "edit")]
            Self::Edit(command) => command.run(as_json),
            Self::Show(command) => command.run(),
            Self::Cut(command) => command.run(),
            Self::Lanes(command) => command.run(),
            Self::Radius(command) => command.run(),
            Self::Map(command) => command.run(),
            Self::Path(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Egress(command) => command.run(),
            Self::Network(command) => command.run(),
            Self::Traffic(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Paper(command) => command.run(),
            Self::Sweep(command) => command.run(),
            Self::Shaders(command) => command.run(),
            Self::Completions(command) => Ok(command.run::<Cli>()),
        };
        answer.map(Answer::with_driver)
    }
}

pub(crate) fn main() -> ExitCode {
    allocator::configure();
    let matches = help::grouped(Cli::command()).try_get_matches();
    let cli = match matches.and_then(|it| Cli::from_arg_matches(&it)) {
        Ok(cli) => cli,
        Err(error) => {
            if error.use_stderr() && std::env::args_os().any(|word| word == "--json") {
                let text = error.to_string();
                let cause =
                    text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
                console::print_failure(&cause.split_whitespace().collect::<Vec<_>>().join(" "));
            }
            error.exit()
        }
    };
    flowlanes::Choice::spell_with(hints::flag_of);
    console::show_progress();
    match cli.command.run(cli.json).and_then(|answer| answer.print(cli.json)) {
        Ok(is_ok) => ExitCode::from(u8::from(!is_ok)),
        Err(error) => {
            console::tell("error", &error.to_string());
            if cli.json {
                console::print_failure(&error.to_string());
            }
            ExitCode::from(match error.kind() {
                ErrorKind::Unverified => 1,
                ErrorKind::Driver => 3,
                _ => 2,
            })
        }
    }
}
