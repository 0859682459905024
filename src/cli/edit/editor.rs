//! The plan that the page begins with, and the plan of a drawing.
//!
//! Invariant: a drawing reaches the plan as the flags of the command line that the page shows, so the two give the
//! same answer.

use std::hash::BuildHasher;

use flowlanes::{Door, DoorShape, Error, GraphOptions, Plan, Point, Result, Scene, Station};
use serde::Deserialize;
use serde_json::{Value, json};

use super::Edit;
use crate::cli::scene_args::{Drawn, scene_of};

/// What the user has drawn and chosen.
#[derive(Deserialize)]
pub(super) struct Draft {
    pub(super) job: Job,
    #[serde(flatten)]
    drawn: Drawn,
    pub(super) radius: f64,
    pub(super) margin: f64,
    pub(super) turn_radius: f64,
    pub(super) min_edge: f64,
    /// Each is a name, a place, and whether it is a charger. With none, the file's own.
    stations: Vec<(String, Point, bool)>,
    pub(super) occupants: Vec<(String, f64)>,
    pub(super) density: Option<f64>,
    /// The name and the text of a graph's file.
    pub(super) graph: Option<(String, String)>,
    /// Whether lanes are only pulled taut, with no shape and no search for routes. Their bottleneck is the same.
    #[serde(default)]
    pub(super) quick: bool,
    /// Whether the user has agreed to wait for very many lanes.
    #[serde(default)]
    pub(super) may_be_many: bool,
    /// The lanes that a radius is sought for.
    #[serde(default)]
    pub(super) count: usize,
    /// The ending of the file that is wanted.
    #[serde(default)]
    pub(super) ending: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Job {
    Lanes,
    Network,
    Egress,
    Audit,
}

pub(super) struct Editor {
    /// The file as it was read, with its own doors.
    plan: Plan,
    pub(super) graph: GraphOptions,
    /// The level that the flags name.
    pub(super) level: Option<String>,
    /// It is the same for the same floor, so the browser keeps a drawing under it.
    pub(super) fingerprint: u64,
    start: Value,
}

impl Editor {
    pub(super) fn new(Edit { radius, shape, graph, scene: args, .. }: Edit) -> Result<Self> {
        let plan = args.read()?;
        let bare = plan.clone().without_doors();
        let floor = scene_of(&bare)?;
        let [margin, turn_radius, min_edge] = shape.lengths().map(|it| (it != 0.0).then_some(it));
        let given = json!({ "radius": radius, "margin": margin, "turn_radius": turn_radius, "min_edge": min_edge });
        let preset = &plan.preset;
        let radius =
            radius.or(preset.radius).unwrap_or_else(|| one_digit(floor.diagonal() / 100.0));
        let lengths = [
            margin.unwrap_or(preset.margin),
            turn_radius.unwrap_or(preset.turn_radius),
            min_edge.unwrap_or(preset.min_edge),
        ];
        if radius == 0.0
            || lengths.iter().chain([&radius]).any(|it| !(0.0..f64::INFINITY).contains(it))
        {
            return Err(Error::Input(format!(
                "the radius must be a positive number, and the margin, the turning radius and the least edge zero or more; not {radius} and {lengths:?}"
            )));
        }
        let ([sources, sinks, obstacles], closed) = &args.shapes(&plan)?;
        let (geojson, disc) = saved_floor(&bare, &floor)?;
        let rings = Vec::from_iter(
            floor.free_space().into_iter().flat_map(|area| [area.shells, area.holes].concat()),
        );
        let fingerprint = rustc_hash::FxBuildHasher
            .hash_one(json!([floor.name(), plan.level, rings]).to_string());
        let graph = graph.options(&plan);
        let stations = plan.stations.iter().filter(|it| floor.path(it.at, it.at).is_ok()).map(|it| {
            json!({ "role": if it.is_charger { "charger" } else { "station" }, "name": it.name, "shape": { "at": it.at } })
        });
        let start = json!({
            "name": floor.name(),
            "fingerprint": format!("{fingerprint:016x}"),
            "notes": floor.notes(),
            "lonlat": plan.lonlat,
            "bounds": [floor.bounds().min, floor.bounds().max],
            "diagonal": floor.diagonal(),
            "rings": rings,
            "geojson": geojson,
            "disc": disc,
            "words": args.reading_words(),
            "frame": (graph.frame != GraphOptions::default().frame).then_some(&graph.frame),
            "numbers": {
                "radius": radius, "margin": lengths[0], "turn_radius": lengths[1], "min_edge": lengths[2],
                "density": preset.density.unwrap_or(0.0),
            },
            "given": given,
            "closed": closed,
            "source": first_doors(sources, &plan.sources, &bare),
            "sink": first_doors(sinks, &plan.sinks, &bare),
            "obstacle": first_doors(obstacles, &[], &bare),
            "stations": Vec::from_iter(stations),
        });
        Ok(Self { plan, graph, level: args.level(), fingerprint, start })
    }

    /// The floor, and the drawing to begin with.
    pub(super) fn start(&self) -> &Value {
        &self.start
    }

    pub(super) fn plan(&self, draft: &Draft) -> Result<Plan> {
        let mut plan = draft.drawn.added_to(self.plan.clone())?;
        if !draft.stations.is_empty() {
            let station = |(name, at, is_charger): &(String, Point, bool)| match is_charger {
                true => Station::charger(name, *at),
                false => Station::new(name, *at),
            };
            plan.stations = draft.stations.iter().map(station).collect();
        }
        Ok(plan)
    }
}

/// What the page needs to save a scene by itself: the floor as GeoJSON, and the rim of a disc of radius 1 about zero.
fn saved_floor(bare: &Plan, floor: &Scene) -> Result<(String, Vec<Point>)> {
    let mut plan = bare.clone().with_building_named();
    plan.stations.clear();
    let centre = floor.bounds().min;
    let mut plan = plan.with_solid(DoorShape::Disc { centre, radius: 1.0 })?;
    let rim = plan.obstacles.pop().into_iter().flat_map(|area| area.shells.concat());
    Ok((plan.to_geojson()?, rim.map(|p| p - centre).collect()))
}

/// The shapes of one role that the page begins with: those of the flags, or else the file's own.
fn first_doors(given: &[Door], own: &[Door], floor: &Plan) -> Value {
    // A drawing's doors that open nothing are left out of its scene, and so of the page.
    let is_kept = |door: &&Door| {
        floor.layers.is_empty() || Scene::new(&floor.clone().with_source((*door).clone())).is_ok()
    };
    let doors: Vec<&Door> = if given.is_empty() {
        own.iter().filter(is_kept).collect()
    } else {
        given.iter().collect()
    };
    let items = doors.iter().map(|door| {
        json!({ "name": door.name, "streams": door.streams, "occupants": door.occupants, "shape": shape(&door.shape) })
    });
    json!({ "isOwn": given.is_empty(), "items": items.collect::<Vec<_>>() })
}

fn shape(shape: &DoorShape) -> Value {
    match shape {
        DoorShape::Side(side) => json!({ "side": side.to_string() }),
        DoorShape::Lines(lines) => json!({ "lines": lines }),
        DoorShape::Zone(area) => json!({ "shells": area.shells, "holes": area.holes }),
        DoorShape::Disc { centre, radius } => json!({ "centre": centre, "radius": radius }),
        _ => json!({ "lines": [] }),
    }
}

/// The number with one significant digit.
fn one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}
