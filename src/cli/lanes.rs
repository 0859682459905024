//! `flowlanes lanes`

use std::collections::BTreeMap;
use std::path::PathBuf;

use flowlanes::{Picture, Result};

use super::args::{EngineArgs, LaneArgs};
use super::console::{self, Answer, count, number};
use super::output::Outputs;
use super::scene_args::{GraphArgs, SceneArgs, scene_of};

const FORMATS: [&str; 8] =
    [".nav2.geojson", ".rmf.yaml", ".rmf.yml", ".lif.json", ".geojson", ".csv", ".svg", ".png"];

/// Find the most collision-free lanes that fit, as short as possible
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes lanes floor.geojson -r 0.5 -o lanes.geojson -o lanes.png
  flowlanes lanes map.yaml --source 0,0,2,10 --sink 28,0,30,10 -r 0.35 --count 4 --margin 0.1 --min-edge 0.3 -o lanes.nav2.geojson
  flowlanes lanes floor.geojson -r 0.5 --method contracted --engine gl-paper --shorten shortcut")]
pub(super) struct Lanes {
    #[command(flatten)]
    lanes: LaneArgs,
    /// A file to write: .geojson, .csv, .svg, .png, .nav2.geojson, .rmf.yaml or .lif.json. Repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// The JSON answer.
#[derive(serde::Serialize)]
struct Advised {
    #[serde(flatten)]
    lanes: flowlanes::Lanes,
    widening: Option<flowlanes::Widening>,
}

impl Lanes {
    pub(super) fn run(self) -> Result<Answer> {
        let plan = self.scene.plan()?;
        let (scene, graph) = (scene_of(&plan)?, self.graph.options(&plan));
        let mut outputs = Outputs::new(plan.files.clone());
        drop(plan);
        let files = outputs.formats(&self.output, &FORMATS)?;
        let mut lanes = scene.lanes_with(self.lanes.radius, &self.lanes.options(&self.engine)?)?;
        super::cut::tell_blockage(lanes.blocked_at);
        lanes.remarks.iter().for_each(console::tell_remark);
        for (path, format) in files {
            match format {
                ".nav2.geojson" => outputs.add_graph(path, lanes.to_nav2_with(&scene, &graph)?),
                ".rmf.yaml" | ".rmf.yml" => {
                    outputs.add_graph(path, lanes.to_rmf_with(&scene, &graph)?)
                }
                ".lif.json" => outputs.add_graph(path, lanes.to_lif(&scene, &graph)?),
                ".geojson" => outputs.add(path, lanes.to_geojson()),
                ".csv" => outputs.add(path, lanes.to_csv()),
                _ => outputs.add_picture((path, format), &Picture::new(&scene).with_lanes(&lanes)),
            }?;
        }
        outputs.hand_over_remarks(&mut lanes.remarks, &mut lanes.notes);
        let (mut lines, widening) = (summary(&lanes), super::widening::advice(&scene, &lanes));
        lines.extend(widening.iter().flat_map(|it| super::widening::lines(it, &lanes)));
        Ok(Answer::streamed(Advised { lanes, widening }).lines(lines).wrote(outputs.commit()?))
    }
}

fn summary(lanes: &flowlanes::Lanes) -> Vec<String> {
    let proof = if lanes.proved { ", and no more fit" } else { "" };
    let mut lines = vec![
        format!("{} of radius {}{proof}", count(lanes.count, "lane"), lanes.radius),
        format!(
            "at most {} fit the {} of the bottleneck; capacity {}",
            lanes.max_count,
            count(lanes.bottleneck.len(), "gate"),
            number(lanes.capacity)
        ),
    ];
    let lengths = || lanes.lanes.iter().map(|lane| lane.length);
    if let (Some(least), Some(most)) = (lengths().reduce(f64::min), lengths().reduce(f64::max)) {
        lines.push(format!(
            "total length {}, each from {} to {}",
            number(lanes.total_length),
            number(least),
            number(most)
        ));
        lines.push(format!(
            "lower bound {}, from the shortest thin paths through the bottleneck",
            number(lanes.lower_bound)
        ));
        lines.push(format!(
            "checked: every lane keeps its clearance to within {}",
            number(lanes.tolerance)
        ));
    }
    lines.extend(room(lanes));
    let mut joins = BTreeMap::new();
    for lane in lanes.lanes.iter().filter(|_| lanes.doors.len() > 2) {
        *joins.entry((&lane.source, &lane.sink)).or_insert(0) += 1;
    }
    lines.extend(joins.into_iter().map(|((source, sink), lanes)| {
        format!("  {} from {source} to {sink}", count(lanes, "lane"))
    }));
    lines
}

/// The room that shaped lanes have.
pub(super) fn room(lanes: &flowlanes::Lanes) -> Option<String> {
    let least = lanes.lanes.iter().filter_map(|lane| lane.clearance).reduce(f64::min)?;
    let with_margin: Option<f64> =
        lanes.lanes.iter().map(|lane| Some(lane.length * lane.margin_share?)).sum();
    let share = with_margin.map(|length| {
        format!("; {:.1}% of the length has the full margin", 100.0 * length / lanes.total_length)
    });
    let points = count(lanes.lanes.iter().map(|lane| lane.points.len()).sum(), "point");
    Some(format!("{points}; least clearance {}{}", number(least), share.unwrap_or_default()))
}
