//! `flowlanes egress`

use std::path::PathBuf;

use flowlanes::egress::{self, CAVEAT, EgressOptions};
use flowlanes::{Picture, Result};

use super::console::{self, Answer};
use super::output::Outputs;
use super::scene_args::{SceneArgs, scene_of};

/// How many gates and widenings the text lists.
const MOST_LINES: usize = 10;

/// Find the least time in which a floor's queues can clear, what decides it, and what would shorten it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes egress floor.wkt --source hall=1,1,19,9 --sink west=0,4,0,6 --occupants hall=300 -o egress.html
  flowlanes egress office.dxf --density 0.1 --close 'exit 2' -o egress.png -o egress.csv

The sources are the rooms, and the sinks are the exits. Lengths are metres. The time is a lower bound: it leaves out
walking and reaction.")]
pub(super) struct Egress {
    /// The persons in a room. Repeatable [default: the source's `occupants` property]
    #[arg(long, value_name = "NAME=N", value_parser = parse_occupants, allow_hyphen_values = true)]
    occupants: Vec<(String, f64)>,
    /// The persons on each square metre of a room that is given no number
    #[arg(long, value_name = "PERSONS", allow_hyphen_values = true)]
    density: Option<f64>,
    /// The persons that pass each metre of effective width in a second
    #[arg(long, value_name = "PERSONS", default_value_t = EgressOptions::default().specific_flow, allow_hyphen_values = true)]
    specific_flow: f64,
    /// The metres beside each wall that no one uses
    #[arg(long, value_name = "LENGTH", default_value_t = EgressOptions::default().boundary_layer, allow_hyphen_values = true)]
    boundary_layer: f64,
    /// A file to write: .html, .json, .csv, .svg or .png. Repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    scene: SceneArgs,
}

fn parse_occupants(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(name, it)| Some((name.trim().into(), it.trim().parse().ok()?)));
    parsed.ok_or("give a room's name and a number, such as hall=120")
}

impl Egress {
    pub(super) fn run(self) -> Result<Answer> {
        let plan = self.scene.plan()?;
        let (floor, mut outputs) =
            (scene_of(&plan.clone().without_doors())?, Outputs::new(plan.files.clone()));
        let files = outputs.formats(&self.output, &[".html", ".json", ".csv", ".svg", ".png"])?;
        let mut options = EgressOptions::default();
        (options.occupants, options.density) = (self.occupants, self.density);
        (options.specific_flow, options.boundary_layer) = (self.specific_flow, self.boundary_layer);
        let egress = plan.egress(&options)?;
        egress.remarks.iter().for_each(console::tell_remark);
        for (path, format) in files {
            match format {
                ".html" => outputs.add(path, egress.to_html(&floor)),
                ".json" => outputs.add(path, egress.to_json()),
                ".csv" => outputs.add(path, egress.to_csv()),
                _ => {
                    outputs.add_picture((path, format), &Picture::new(&floor).with_egress(&egress))
                }
            }?;
        }
        Ok(summary(&egress).with("caveat", CAVEAT).line(CAVEAT).wrote(outputs.commit()?))
    }
}

pub(super) fn summary(egress: &egress::Egress) -> Answer {
    let mut lines = Vec::from_iter(
        (!egress.no_way_out.is_empty())
            .then(|| format!("NO WAY OUT: {}", egress.no_way_out.join(", "))),
    );
    lines.extend(egress.seconds.map(|it| {
        format!("the queues of {:.0} persons take at least {it:.1} s to clear", egress.persons)
    }));
    lines.extend(
        egress
            .seconds_for_others
            .map(|it| format!("the queues of the other rooms take at least {it:.1} s to clear")),
    );
    lines.push(format!("at most {:.3} persons a second can leave", egress.persons_per_second));
    lines.extend(
        (!egress.bottleneck.is_empty())
            .then(|| format!("the time is decided by {}, at:", egress.deciding_rooms.join(", "))),
    );
    let gates = egress.bottleneck.iter().enumerate().map(|(number, gate)| {
        let (name, course) = (egress::Egress::gate_name(number), console::course(&gate.points));
        format!(
            "  {name}, {:.3} m wide and {:.3} m effective: {course}",
            gate.width, gate.effective_width
        )
    });
    let rooms = egress.rooms.iter().map(|room| {
        let walk = room
            .longest_walk
            .map_or("no way out".into(), |walk| format!("longest walk {walk:.1} m"));
        format!("  {}: {:.0} persons; {walk}", room.name, room.occupants)
    });
    let exits = egress.exits.iter().map(|exit| {
        let closed = match (exit.seconds_if_closed, &exit.no_way_out_if_closed[..]) {
            (Some(seconds), _) => format!("; if closed, at least {seconds:.1} s"),
            (None, []) => String::new(),
            (None, rooms) => format!("; if closed, no way out of {}", rooms.join(", ")),
        };
        format!("  {}: {:.0} persons ({:.0}%){closed}", exit.name, exit.persons, 100.0 * exit.share)
    });
    let widenings = egress.widenings.iter().map(|it| {
        format!("  {} by {} m: {:.1} s", egress::Egress::gate_name(it.gate), it.by, it.seconds)
    });
    let answer = Answer::new(egress)
        .lines(lines)
        .some_lines(MOST_LINES, gates)
        .line("rooms:")
        .lines(rooms)
        .line("exits:")
        .lines(exits);
    answer
        .lines((!egress.widenings.is_empty()).then(|| "widenings, each alone:".into()))
        .some_lines(MOST_LINES, widenings)
}
