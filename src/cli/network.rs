//! `flowlanes network`

use std::path::PathBuf;

use flowlanes::network::{Hand, NetworkOptions};
use flowlanes::{Error, Picture, Plan, Result, Station};

use super::args::ShapeArgs;
use super::console::{self, Answer, count, number};
use super::output::Outputs;
use super::scene_args::{GraphArgs, SceneArgs, scene_of};

const FORMATS: [&str; 7] =
    [".nav2.geojson", ".rmf.yaml", ".rmf.yml", ".lif.json", ".geojson", ".svg", ".png"];

/// How many shared stretches the text lists.
const MOST_STRETCHES: usize = 20;

/// Join stations and chargers by one directed graph that a fleet can run on
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes network map.yaml -r 0.35 --station dock 2,7 --station pick 24,3 --charger c1 12,13 -o fleet.nav2.geojson -o fleet.png
  flowlanes network map.yaml -r 0.35 --stations stations.geojson --margin 0.1 -o fleet.lif.json
  flowlanes network hotel.building.yaml --level L1 -r 0.3 -o 0.rmf.yaml

With none of the flags for stations, those of the file are used: GeoJSON points with the role station or charger, or a
building's named waypoints.")]
pub(super) struct Network {
    /// The robots' radius
    #[arg(short, long, allow_hyphen_values = true)]
    radius: f64,
    /// A station. Repeatable
    #[arg(long, num_args = 2, value_names = ["NAME", "X,Y"], allow_hyphen_values = true)]
    station: Vec<String>,
    /// A station where robots charge. Repeatable
    #[arg(long, num_args = 2, value_names = ["NAME", "X,Y"], allow_hyphen_values = true)]
    charger: Vec<String>,
    /// A GeoJSON or CSV file of named points with the role station or charger, or a building. Repeatable
    #[arg(long, value_name = "FILE")]
    stations: Vec<PathBuf>,
    /// The side that traffic keeps to
    #[arg(long, value_enum, default_value_t)]
    keep: Hand,
    /// Count the lanes between these two stations. Repeatable [default: the busiest pairs]
    #[arg(long, num_args = 2, value_names = ["NAME", "NAME"])]
    pair: Vec<String>,
    #[command(flatten)]
    shape: ShapeArgs,
    /// A file to write: .nav2.geojson, .rmf.yaml, .lif.json, .geojson, .svg or .png. Repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    scene: SceneArgs,
}

impl Network {
    pub(super) fn run(self) -> Result<Answer> {
        let plan = self.scene.plan()?.without_doors();
        let (scene, graph, stations) =
            (scene_of(&plan)?, self.graph.options(&plan), self.stations(&plan)?);
        let mut outputs = Outputs::new(plan.files.iter().chain(&self.stations).cloned());
        let files = outputs.formats(&self.output, &FORMATS)?;
        let mut options = NetworkOptions::default();
        [options.margin, options.turn_radius, options.min_edge] = self.shape.lengths();
        (options.keep, options.pairs) = (self.keep, self.pair.as_chunks().0.to_vec());
        let mut network = scene.network(&stations, self.radius, &options)?;
        network.remarks.iter().for_each(console::tell_remark);
        for (path, format) in files {
            match format {
                ".nav2.geojson" => outputs.add_graph(path, network.to_nav2(&scene, &graph)?),
                ".rmf.yaml" | ".rmf.yml" => {
                    outputs.add_graph(path, network.to_rmf(&scene, &graph)?)
                }
                ".lif.json" => outputs.add_graph(path, network.to_lif(&scene, &graph)?),
                ".geojson" => outputs.add(path, network.to_geojson(&scene)),
                _ => outputs
                    .add_picture((path, format), &Picture::new(&scene).with_network(&network)),
            }?;
        }
        outputs.hand_over_remarks(&mut network.remarks, &mut network.notes);
        Ok(summary(&network).wrote(outputs.commit()?))
    }

    /// The stations of the flags, or else of the plan.
    fn stations(&self, plan: &Plan) -> Result<Vec<Station>> {
        let mut stations = Vec::new();
        for (flag, words) in [("--station", &self.station), ("--charger", &self.charger)] {
            for [name, place] in words.as_chunks().0 {
                let at: flowlanes::Point = place
                    .parse()
                    .map_err(|error| Error::Input(format!("{flag} {name} {place}: {error}")))?;
                stations.push(if flag == "--charger" {
                    Station::charger(name, at)
                } else {
                    Station::new(name, at)
                });
            }
        }
        for path in &self.stations {
            let mut options = flowlanes::ReadOptions::default();
            options.level.clone_from(&plan.level);
            let own = Plan::read_with(path, &options)?.stations;
            if own.is_empty() {
                return Err(Error::Input(format!(
                    "{}: there is no point with the role station or charger",
                    path.display()
                )));
            }
            stations.extend(own);
        }
        Ok(if stations.is_empty() { plan.stations.clone() } else { stations })
    }
}

pub(super) fn summary(network: &flowlanes::network::Network) -> Answer {
    let (nodes, edges) = (&network.graph.nodes, &network.graph.edges);
    let stations = nodes.iter().filter(|node| node.name.is_some()).count();
    let mut lines = vec![format!(
        "{} joined by {} and {}",
        count(stations, "station"),
        count(nodes.len(), "node"),
        count(edges.len(), "directed edge")
    )];
    if !network.unreachable.is_empty() {
        let names = Vec::from_iter(network.unreachable.iter().map(|it| &*it.name));
        lines.push(format!("NOT REACHED: {}", names.join(", ")));
    }
    if !edges.is_empty() {
        lines.push(format!(
            "routes are {:.3} times the shortest paths on average, and at most {:.3} times",
            network.mean_stretch, network.max_stretch
        ));
        lines.push("checked: every node reaches every other, edges keep their clearance, and they cross only at nodes".into());
    }
    for pair in &network.pairs {
        let gates = pair.bottleneck.iter().filter(|gate| gate.lanes > 0);
        let widest = gates.clone().max_by_key(|gate| gate.lanes).map(|gate| {
            format!(
                "; the widest of its {}: {}",
                count(gates.count(), "gate"),
                console::course(&gate.points)
            )
        });
        lines.push(format!(
            "{} to {}: the network gives {} each way, and the floor could hold {} in all{}",
            pair.stations[0],
            pair.stations[1],
            count(pair.network_lanes, "lane"),
            pair.floor_lanes,
            widest.unwrap_or_default()
        ));
    }
    let shared = network.shared.iter().map(|it| {
        format!(
            "  {} long, from {} to {}",
            number(it.length),
            it.points[0],
            it.points[it.points.len() - 1]
        )
    });
    let head = format!("opposed traffic shares {} two-way stretch(es)", network.shared.len());
    Answer::new(network).lines(lines).line(head).some_lines(MOST_STRETCHES, shared)
}
