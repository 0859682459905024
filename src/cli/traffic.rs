//! `flowlanes traffic`

use std::path::PathBuf;

use flowlanes::traffic::{CrowdComparison, Stream, StreamFlow, TrafficOptions};
use flowlanes::{Error, Picture, Plan, Result};

use super::args::ShapeArgs;
use super::console::{self, Answer, count, number};
use super::output::Outputs;
use super::scene_args::{Doors, GraphArgs, doors_of, scene_of};

const FORMATS: [&str; 10] = [
    ".nav2.geojson",
    ".rmf.yaml",
    ".rmf.yml",
    ".lif.json",
    ".geojson",
    ".json",
    ".csv",
    ".svg",
    ".png",
    ".gif",
];

/// Give several streams their lanes, and a timetable in which no two discs touch
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes traffic floor.wkt -r 0.5 --stream east left right --stream north bottom top -o traffic.gif
  flowlanes traffic map.yaml -r 0.35 --stream pick 2,4,6,11 23,8,28,10 --two-way -o timetable.json
  flowlanes traffic floor.geojson -r 0.5 --two-way --weight main=2 -o departures.csv")]
pub(super) struct Traffic {
    /// The floor plan
    scene: PathBuf,
    /// The discs' radius
    #[arg(short, long, allow_hyphen_values = true)]
    radius: f64,
    /// The discs' speed, in lengths per second
    #[arg(long, default_value_t = TrafficOptions::default().speed, allow_hyphen_values = true)]
    speed: f64,
    /// The longest period allowed, in seconds
    #[arg(long, default_value_t = TrafficOptions::default().period, allow_hyphen_values = true)]
    period: f64,
    /// Shares are sought in proportion to the streams' weights [default: 1]. Repeatable
    #[arg(long, value_name = "NAME=WEIGHT", value_parser = parse_weight)]
    weight: Vec<(String, f64)>,
    /// Use at most this many lanes between any stream's doors
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
    #[command(flatten)]
    shape: ShapeArgs,
    /// The seed of every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Also send the streams as an ORCA crowd, at its best setting, on this many seeds
    #[arg(long, value_name = "SEEDS", value_parser = clap::value_parser!(u8).range(1..=100))]
    crowd: Option<u8>,
    /// A file to write: .json, .geojson, .csv, .svg, .png, .gif, .nav2.geojson, .rmf.yaml or .lif.json. Repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    streams: StreamArgs,
    #[command(flatten)]
    doors: Doors,
    #[command(flatten)]
    graph: GraphArgs,
}

/// The flags that say which streams there are.
#[derive(clap::Args)]
#[command(next_help_heading = "Streams")]
pub(super) struct StreamArgs {
    /// A stream and its doors, each given as for --source. Repeatable; a name that is repeated gains
    /// doors [default: the streams that the file's doors name, or one, "main", between all its doors]
    #[arg(long, num_args = 3, value_names = ["NAME", "SOURCE", "SINK"], allow_hyphen_values = true)]
    stream: Vec<String>,
    /// Add the way back for each stream, named NAME-back
    #[arg(long)]
    two_way: bool,
}

impl StreamArgs {
    pub(super) fn is_empty(&self) -> bool {
        self.stream.is_empty() && !self.two_way
    }

    /// The streams of the flags, or else of the plan. The plan is left with no doors.
    pub(super) fn take_from(&self, plan: &mut Plan) -> Result<Vec<Stream>> {
        let (given, own) = (self.given(plan)?, Stream::take_from(plan));
        let streams = if given.is_empty() { own } else { given };
        if self.two_way {
            Ok(streams.iter().flat_map(|stream| [stream.clone(), stream.reversed()]).collect())
        } else {
            Ok(streams)
        }
    }

    fn given(&self, plan: &Plan) -> Result<Vec<Stream>> {
        let mut streams: Vec<Stream> = Vec::new();
        for [name, source, sink] in self.stream.as_chunks().0 {
            let [sources, sinks] =
                [source, sink].map(|text| doors_of(plan, &format!("--stream {name}"), text));
            let (sources, sinks) = (sources?, sinks?);
            let mut new = Stream::new(name, sources[0].clone(), sinks[0].clone());
            (new.sources, new.sinks) = (sources, sinks);
            match streams.iter_mut().find(|stream| stream.name == *name) {
                None => streams.push(new),
                Some(known) => {
                    for (doors, more) in
                        [(&mut known.sources, new.sources), (&mut known.sinks, new.sinks)]
                    {
                        doors.retain(|door| !more.contains(door));
                        doors.extend(more);
                    }
                }
            }
        }
        Ok(streams)
    }
}

fn parse_weight(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(name, it)| Some((name.into(), it.parse().ok()?)));
    parsed.ok_or("a weight is a stream's name and a number, such as in=2")
}

impl Traffic {
    pub(super) fn run(self) -> Result<Answer> {
        let mut plan = self.doors.plan(&self.scene)?;
        let mut streams = self.streams.take_from(&mut plan)?;
        let (scene, mut outputs) = (scene_of(&plan)?, Outputs::new(plan.files.clone()));
        let files = outputs.formats(&self.output, &FORMATS)?;
        if streams.is_empty() {
            return Err(Error::Input(format!(
                "{}: there is no stream; give one, such as --stream in left right",
                scene.name()
            )));
        }
        self.weigh(&mut streams)?;
        let mut options = TrafficOptions::default();
        (options.speed, options.period, options.seed) = (self.speed, self.period, self.seed);
        [options.margin, options.turn_radius, options.min_edge] = self.shape.lengths();
        options.count = self.count.map(|count| count as usize);
        let mut traffic = scene.traffic(&streams, self.radius, &options)?;
        traffic.notes.iter().for_each(|note| console::tell("note", note));

        let graph = self.graph.options(&plan);
        // A timetable is the whole answer, with the notes on the other files.
        let (timetables, others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|it| it.1 == ".json");
        for (path, format) in others {
            match format {
                ".nav2.geojson" => outputs.add_graph(path, traffic.to_nav2(&graph)?),
                ".rmf.yaml" | ".rmf.yml" => outputs.add_graph(path, traffic.to_rmf(&graph)?),
                ".lif.json" => outputs.add_graph(path, traffic.to_lif(&graph)?),
                ".geojson" => outputs.add(path, traffic.to_geojson()),
                ".csv" => outputs.add(path, traffic.to_csv()),
                ".gif" => outputs.add(path, traffic.to_gif(&scene)),
                _ => outputs
                    .add_picture((path, format), &Picture::new(&scene).with_traffic(&traffic)),
            }?;
        }
        outputs.hand_over_remarks(&mut Vec::new(), &mut traffic.notes);
        timetables.into_iter().try_for_each(|(path, _)| outputs.add(path, traffic.to_json()))?;
        let mut answer = Answer::new(&traffic).lines(summary(&traffic));
        if let Some(seeds) = self.crowd {
            let crowd = traffic.compare_with_crowd(&scene, seeds.into())?;
            answer = answer.lines(crowd_summary(&crowd)).with("crowd", crowd);
        }
        Ok(answer.wrote(outputs.commit()?))
    }

    fn weigh(&self, streams: &mut [Stream]) -> Result<()> {
        for (name, weight) in &self.weight {
            let Some(stream) = streams.iter_mut().find(|stream| stream.name == *name) else {
                let names: Vec<&str> = streams.iter().map(|stream| &*stream.name).collect();
                return Err(Error::Input(format!(
                    "--weight: there is no stream \"{name}\"; the streams are {}",
                    names.join(", ")
                )));
            };
            stream.weight = *weight;
        }
        Ok(())
    }
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn summary(traffic: &flowlanes::traffic::Traffic) -> Vec<String> {
    let names = traffic.streams.iter().map(|flow| flow.timetable.name.chars().count());
    let width = names.fold("stream".len(), usize::max);
    let mut lines = vec![format!(
        "{:<width$}{:>7}{:>12}{:>10}{:>8}",
        "stream", "lanes", "per second", "alone", "share"
    )];
    for StreamFlow { timetable, flow_per_second, alone_per_second, share, .. } in &traffic.streams {
        let (name, lanes, share) = (&timetable.name, timetable.lanes.len(), percent(*share));
        lines.push(format!(
            "{name:<width$}{lanes:>7}{flow_per_second:>12.3}{alone_per_second:>10.3}{share:>8}"
        ));
    }
    let is_weighted = traffic.streams.iter().any(|flow| flow.weight != traffic.streams[0].weight);
    let reason = traffic.bottleneck.as_ref().map_or_else(String::new, |bottleneck| {
        let (streams, lanes) =
            (count(bottleneck.streams.len(), "stream"), count(bottleneck.lanes, "lane"));
        format!(", since {streams} must pass a cut of {lanes}")
    });
    lines.push(format!(
        "least {}share {}; at most {}{reason}",
        if is_weighted { "weighted " } else { "" },
        percent(traffic.least_share),
        percent(traffic.share_bound)
    ));
    let skews = traffic.crossings.iter().map(|crossing| (crossing.degrees - 90.0).abs());
    let skew = skews.reduce(f64::max).map(|most| format!(", within {most:.0} degrees of square"));
    lines.push(format!(
        "period {} s at speed {}; {}{}",
        number(traffic.period),
        number(traffic.speed),
        count(traffic.crossings.len(), "crossing"),
        skew.unwrap_or_default()
    ));
    lines.push("checked in continuous time: no two discs come nearer than 1.998 r".into());
    lines
}

fn crowd_summary(crowd: &CrowdComparison) -> Vec<String> {
    let runs = crowd.runs.iter().map(|run| {
        format!(
            "  seed {}: least share {}, {:.3} per second, {}",
            run.seed,
            percent(run.least_share),
            run.flow_per_second,
            count(run.overlaps, "overlap")
        )
    });
    let head = format!("an ORCA crowd, at the best of {} settings:", crowd.settings_tried);
    [head].into_iter().chain(runs).collect()
}
