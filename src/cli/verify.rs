//! `flowlanes verify`

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use flowlanes::traffic::Timetable;
use flowlanes::{
    Error, Map, MapKind, Options, Picture, Point, Result, Scene, Start, read_lanes_on,
};

use super::console::MOST_FAULTS;
use super::console::{self, Answer, count, number};
use super::output::Draw;
use super::output::{Outputs, PICTURES};
use super::scene_args::{Doors, scene_of};
use super::shader_checks::ShaderArgs;
use super::traffic::StreamArgs;

/// Judge any program's lanes, graph, timetable or distance map, or an edited copy of the shaders
#[derive(clap::Args)]
#[command(group(ArgGroup::new("subject").required(true)), after_help = "Examples:
  flowlanes verify floor.geojson --lanes mine.geojson -r 0.5 -o faults.png
  flowlanes verify map.yaml --source 0,0,2,10 --sink 28,0,30,10 --lanes mine.nav2.geojson -r 0.35 --turn-radius 1
  flowlanes verify map.yaml --graph fleet.nav2.geojson -r 0.35 -o faults.png
  flowlanes verify floor.geojson --map mine.npz --kind path --tolerance 0.01 -o mask.png
  flowlanes verify floor.geojson --traffic timetable.json -r 0.5
  flowlanes verify --shaders my-glsl

The exit code is 1 if there is a fault.")]
pub(super) struct Verify {
    /// The floor plan. With --shaders, any number [default: built-in scenes]
    #[arg(value_name = "SCENE", required_unless_present = "shaders")]
    scenes: Vec<PathBuf>,
    /// Lanes: GeoJSON line strings, or separate chains in a Nav2, Open-RMF or LIF graph
    #[arg(long, value_name = "FILE", group = "subject", requires = "radius")]
    lanes: Option<PathBuf>,
    /// A Nav2 route graph, an Open-RMF navigation graph or a LIF layout. It needs no doors
    #[arg(long, value_name = "FILE", group = "subject", requires = "radius")]
    graph: Option<PathBuf>,
    /// A JSON timetable, as `flowlanes traffic` writes it
    #[arg(
        long,
        value_name = "FILE",
        group = "subject",
        requires = "radius",
        conflicts_with = "tolerance"
    )]
    traffic: Option<PathBuf>,
    /// An .npz file with x, y and distance
    #[arg(long, value_name = "FILE", group = "subject")]
    map: Option<PathBuf>,
    /// A folder of shaders; `flowlanes shaders DIR` writes one
    #[arg(long, value_name = "DIR", group = "subject")]
    shaders: Option<PathBuf>,
    /// The agent's radius
    #[arg(short, long, allow_hyphen_values = true)]
    radius: Option<f64>,
    /// Lanes must not bend more tightly than this
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true, conflicts_with_all = ["traffic", "map", "shaders"])]
    turn_radius: Option<f64>,
    /// The error allowed, as a length [default: half a pixel for a map, 0.001 r for lanes]
    #[arg(long, allow_hyphen_values = true, conflicts_with = "shaders")]
    tolerance: Option<f64>,
    /// A picture of the faults to write: .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// What the map measures
    #[arg(long, value_enum, default_value_t, help_heading = "Maps")]
    kind: MapKind,
    /// The wall that the map is measured from
    #[arg(long, value_enum, default_value_t, help_heading = "Maps")]
    start: Start,
    /// A point that the path map leads to, in place of the sinks. Repeatable
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, help_heading = "Maps")]
    to: Vec<Point>,
    /// Judge the map's parent and flow too
    #[arg(long, help_heading = "Maps")]
    vectors: bool,
    #[command(flatten)]
    streams: StreamArgs,
    #[command(flatten)]
    gl: ShaderArgs,
    #[command(flatten)]
    doors: Doors,
}

impl Verify {
    pub(super) fn run(self) -> Result<Answer> {
        if let Some(file) = &self.traffic {
            return self.traffic(file);
        }
        if !self.streams.is_empty() {
            return Err(Error::Input("--stream and --two-way go with --traffic".into()));
        }
        if let Some(file) = &self.graph {
            return self.graph(file);
        }
        let (scenes, inputs): (Vec<Scene>, Vec<_>) =
            self.scenes.iter().map(|path| self.doors.load(path)).collect::<Result<_>>()?;
        let mut outputs = Outputs::new(
            inputs.concat().into_iter().chain(self.lanes.clone()).chain(self.map.clone()),
        );
        let files = outputs.formats(&self.output, &PICTURES)?;
        let mut draw = |picture: Picture<'_>| {
            files.iter().try_for_each(|&file| outputs.add_picture(file, &picture))
        };
        let answer = match (&self.shaders, &self.lanes, &self.map, &scenes[..]) {
            (Some(_), _, _, []) if !self.doors.is_empty() => Err(Error::Input("the flags for doors and for reading need a scene; the built-in ones have their own doors".into())),
            (Some(folder), ..) => self.gl.verify(folder, scenes, self.radius, &mut draw),
            (_, Some(file), _, [scene]) => self.lanes(file, scene, &mut draw),
            (_, _, Some(file), [scene]) => self.map(file, scene, &mut draw),
            _ => Err(Error::Input("--lanes and --map take one scene".into())),
        };
        Ok(answer?.wrote(outputs.commit()?))
    }

    fn lanes(&self, file: &Path, scene: &Scene, draw: Draw<'_>) -> Result<Answer> {
        let lanes = read_lanes_on(file, self.doors.level.as_deref())?;
        let (radius, mut options) = (self.radius.unwrap_or_default(), Options::default());
        options.turn_radius = self.turn_radius.unwrap_or(0.0);
        let verdict =
            scene.verify_lanes_with(&lanes, radius, self.tolerance.unwrap_or(0.0), &options)?;
        draw(Picture::new(scene).with_judged_lanes(&lanes, radius, &verdict.faults))?;
        let answer = Answer::new(&verdict)
            .passed(verdict.ok)
            .line(headline(verdict.faults.len()))
            .some_lines(MOST_FAULTS, verdict.faults.iter().map(|fault| format!("  {fault}")));
        let answer = answer.line(format!(
            "{}, {} long in all",
            count(verdict.count, "lane"),
            number(verdict.total_length)
        ));

        // Validity has a meaning in any layout of doors, but the maximum has not.
        let ours = match scene.compare_lanes_with(&verdict, radius, &options) {
            Err(Error::Unsupported(reason)) => {
                console::tell(
                    "note",
                    &format!("there is no comparison with our own lanes: {reason}"),
                );
                return Ok(answer);
            }
            ours => ours?,
        };
        let answer = answer
            .with("max_count", ours.max_count)
            .with("more_would_fit", ours.more_would_fit)
            .line(format!("at most {} fit; we find {} more", ours.max_count, ours.more_would_fit));
        let Some((ours, saved)) = ours.our_length.zip(ours.ours_shorter_by) else {
            return Ok(answer);
        };
        let (share, word) = (
            100.0 * saved.abs() / verdict.total_length,
            if saved < 0.0 { "longer" } else { "shorter" },
        );
        Ok(answer
            .with("our_length", ours)
            .with("ours_shorter_by", saved)
            .line(format!("as many of ours are {} long: {share:.1}% {word}", number(ours))))
    }

    fn graph(&self, file: &Path) -> Result<Answer> {
        let [path] = &self.scenes[..] else {
            return Err(Error::Input("--graph takes one scene".into()));
        };
        let plan = self.doors.plan(path)?;
        let scene = scene_of(&plan.clone().without_doors())?;
        let mut outputs = Outputs::new(plan.files.iter().cloned().chain([file.to_owned()]));
        let files = outputs.formats(&self.output, &PICTURES)?;
        let graph = scene.read_graph(file, self.doors.level.as_deref())?;
        let (radius, mut options) = (self.radius.unwrap_or_default(), Options::default());
        options.turn_radius = self.turn_radius.unwrap_or(0.0);
        let verdict =
            scene.verify_graph_with(&graph, radius, self.tolerance.unwrap_or(0.0), &options)?;
        let flowlanes::Rect { min, max } = scene.bounds();
        let is_outside =
            |p: &Point| !((min.x..=max.x).contains(&p.x) && (min.y..=max.y).contains(&p.y));
        let outside = graph.nodes.iter().map(|node| node.at).filter(is_outside).count();
        if outside > 0 {
            let nodes = count(outside, "node");
            console::tell(
                "note",
                &format!(
                    "the graph has {nodes} off the plan, which spans {min} to {max}; is it the graph of this plan?"
                ),
            );
        }
        for file in files {
            outputs.add_picture(
                file,
                &Picture::new(&scene).with_judged_graph(&graph, &verdict.faults),
            )?;
        }
        let mut answer =
            Answer::new(&verdict).passed(verdict.ok).line(headline(verdict.faults.len()));
        for kind in verdict.faults.chunk_by(|a, b| a.kind == b.kind) {
            answer =
                answer.some_lines(MOST_FAULTS / 2, kind.iter().map(|fault| format!("  {fault}")));
        }
        answer = answer.line(format!(
            "{} and {}, in {}",
            count(graph.nodes.len(), "node"),
            count(graph.edges.len(), "directed edge"),
            count(verdict.components, "strongly connected component")
        ));
        if self.doors.has_doors() || !(plan.sources.is_empty() || plan.sinks.is_empty()) {
            let lanes = Scene::new(&plan)?.compare_graph(&graph, radius)?;
            let (given, fit) = (count(lanes.graph_lanes, "separate lane"), lanes.floor_lanes);
            answer = answer
                .line(format!("from the sources to the sinks the graph gives {given}, and the floor could hold {fit}"))
                .with("graph_lanes", lanes.graph_lanes)
                .with("floor_lanes", lanes.floor_lanes)
                .with("bottleneck", lanes.bottleneck);
        }
        Ok(answer.wrote(outputs.commit()?))
    }

    fn traffic(&self, file: &Path) -> Result<Answer> {
        let [path] = &self.scenes[..] else {
            return Err(Error::Input("--traffic takes one scene".into()));
        };
        let mut plan = self.doors.plan(path)?;
        let streams = self.streams.take_from(&mut plan)?;
        let scene = scene_of(&plan)?;
        let mut outputs = Outputs::new(plan.files.into_iter().chain([file.to_owned()]));
        let files = outputs.formats(&self.output, &PICTURES)?;
        let (timetable, radius) = (Timetable::read(file)?, self.radius.unwrap_or_default());
        let verdict = scene.verify_traffic(&timetable, &streams, radius)?;
        for file in files {
            let picture =
                Picture::new(&scene).with_judged_traffic(&timetable, radius, &verdict.faults);
            outputs.add_picture(file, &picture)?;
        }
        for name in &verdict.without_doors {
            let note = format!(
                "the doors of the stream \"{name}\" are not known, so its lanes may end anywhere; give them with --stream"
            );
            console::tell("note", &note);
        }
        let answer = Answer::new(&verdict).passed(verdict.ok).line(headline(verdict.faults.len()));
        Ok(answer
            .some_lines(MOST_FAULTS, verdict.faults.iter().map(|fault| format!("  {fault}")))
            .line(format!(
                "{}, {} discs per second in all",
                count(timetable.streams.len(), "stream"),
                number(verdict.flow_per_second)
            ))
            .wrote(outputs.commit()?))
    }

    fn map(&self, file: &Path, scene: &Scene, draw: Draw<'_>) -> Result<Answer> {
        let (map, mut options) = (Map::read_npz(file, self.vectors)?, Options::default());
        (options.start, options.radius, options.targets) =
            (self.start, self.radius, self.to.clone());
        let verdict = scene.verify_map(&map, self.kind, &options, self.tolerance)?;
        if !self.output.is_empty() {
            draw(Picture::new(scene).with_verdict(&map, &verdict))?;
        }
        let pixels = verdict.pixels;
        let answer = Answer::new(&verdict).passed(verdict.ok).line(match verdict.ok {
            true if verdict.diagnosis.is_empty() => "the map is right",
            true => "the map is within the tolerance, but off in a systematic way",
            false => "THE MAP IS WRONG",
        });
        let answer = answer.lines(verdict.faults.iter().map(|fault| format!("  {fault}")));
        let word = if verdict.ok { "remark" } else { "likely cause" };
        let answer = answer.lines(verdict.diagnosis.iter().map(|cause| format!("{word}: {cause}")));
        let answer = answer.line(format!(
            "pixels: {} agree, {} ambiguous, {} wrong",
            pixels.agree, pixels.ambiguous, pixels.wrong
        ));
        Ok(answer.line(format!(
            "largest error {:.3e}; {} is allowed",
            verdict.max_error,
            number(verdict.tolerance)
        )))
    }
}

fn headline(faults: usize) -> String {
    if faults == 0 { "valid".into() } else { format!("NOT VALID: {}", count(faults, "fault")) }
}
