//! The answers that the page asks for.
//!
//! Invariant: a shape reaches the plan as the same text that the command line is shown with, so the
//! two give the same answer.

use base64::Engine as _;
use flowlanes::{
    Door, DoorShape, Error, GraphFile, GraphOptions, Lanes, Options, Picture, Plan, Point, Rect,
    Result, Scene, Shorten, Side,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::Edit;
use crate::cli::radius::rounded_down;
use crate::cli::scene_args::scene_of;
use crate::cli::widening;

/// What the user has drawn and chosen.
#[derive(Deserialize)]
pub(super) struct Draft {
    /// With none, the file's own.
    sources: Option<Vec<DraftDoor>>,
    sinks: Option<Vec<DraftDoor>>,
    obstacles: Vec<String>,
    radius: f64,
    margin: f64,
    /// Whether lanes are only pulled taut, with no margin and no search for routes. Their count and
    /// their bottleneck are the same.
    #[serde(default)]
    quick: bool,
    /// The lanes that a radius is sought for.
    #[serde(default)]
    count: usize,
    /// The ending of the file that is wanted.
    #[serde(default)]
    ending: String,
}

#[derive(Deserialize)]
struct DraftDoor {
    text: String,
    name: Option<String>,
    #[serde(default)]
    streams: Vec<String>,
}

pub(super) struct Editor {
    /// The file as it was read, with its own doors.
    plan: Plan,
    /// The bounding box of its free space.
    bounds: Rect,
    /// The words of a command that read it so.
    words: Vec<String>,
    graph: GraphOptions,
    start: Value,
}

impl Editor {
    pub(super) fn new(Edit { radius, margin, graph, scene: args, .. }: Edit) -> Result<Self> {
        let plan = args.read()?;
        let bare = plan.clone().without_doors();
        let floor = scene_of(&bare)?;
        let radius = radius.unwrap_or_else(|| one_digit(floor.diagonal() / 100.0));
        if !(radius > 0.0 && radius.is_finite() && margin >= 0.0 && margin.is_finite()) {
            return Err(Error::Input(format!(
                "the radius must be a positive number and the margin zero or more, not {radius} and {margin}"
            )));
        }
        let [sources, sinks, obstacles] = &args.shapes(&plan)?;
        let areas = floor.free_space().into_iter();
        let start = json!({
            "name": floor.name(),
            "notes": floor.notes(),
            "lonlat": plan.lonlat,
            "bounds": [floor.bounds().min, floor.bounds().max],
            "diagonal": floor.diagonal(),
            "rings": areas.flat_map(|area| [area.shells, area.holes].concat()).collect::<Vec<_>>(),
            "radius": radius,
            "margin": margin,
            "source": first_doors(sources, &plan.sources, &bare),
            "sink": first_doors(sinks, &plan.sinks, &bare),
            "obstacle": first_doors(obstacles, &[], &bare),
        });
        let (graph, mut words) = (graph.options(&plan), args.reading_words());
        if graph.frame != GraphOptions::default().frame {
            words.push(format!("--frame={}", graph.frame));
        }
        Ok(Self { plan, bounds: floor.bounds(), words, graph, start })
    }

    /// The floor, and the drawing to begin with.
    pub(super) fn start(&self) -> &Value {
        &self.start
    }

    /// The lanes with the advice on them, and the command that finds them.
    pub(super) fn lanes(&self, draft: &Draft) -> Result<Value> {
        let (scene, lanes) = self.solved(draft)?;
        let (widening, advice) = match scene.widening(&lanes) {
            Ok(found) => {
                let lines = found.iter().flat_map(|it| widening::lines(it, &lanes)).collect();
                (found, lines)
            }
            Err(error) => (None, vec![widening::failure(&error)]),
        };
        Ok(json!({
            "lanes": lanes,
            "widening": widening,
            "advice": advice,
            "notes": scene.notes().iter().chain(&lanes.notes).collect::<Vec<_>>(),
            "command": self.command(draft),
        }))
    }

    pub(super) fn radius(&self, draft: &Draft) -> Result<Value> {
        let found = Scene::new(&self.drawn(draft)?)?.largest_radius(draft.count)?;
        Ok(json!({ "radius": rounded_down(found.radius), "notes": found.notes }))
    }

    /// A file for the browser to save, in Base64.
    pub(super) fn file(&self, draft: &Draft) -> Result<Value> {
        let (bytes, notes) = match &*draft.ending {
            "edited.geojson" => (self.scene_file(draft)?.into(), Vec::new()),
            _ => self.lanes_file(draft)?,
        };
        Ok(json!({ "data": base64::prelude::BASE64_STANDARD.encode(bytes), "notes": notes }))
    }

    /// The drawing as GeoJSON, even if it makes no scene. A side becomes a line along that side.
    fn scene_file(&self, draft: &Draft) -> Result<String> {
        let mut plan = self.drawn(draft)?;
        let bounds = Scene::new(&plan).map_or(self.bounds, |scene| scene.bounds());
        for door in plan.sources.iter_mut().chain(&mut plan.sinks) {
            if let DoorShape::Side(side) = door.shape {
                door.shape = DoorShape::Lines(vec![line_along(bounds, side)]);
            }
        }
        plan.to_geojson()
    }

    fn lanes_file(&self, draft: &Draft) -> Result<(Vec<u8>, Vec<String>)> {
        let (scene, lanes) = self.solved(draft)?;
        let bytes = match &*draft.ending {
            "nav2.geojson" => return lanes.to_nav2_with(&scene, &self.graph).map(graph_file),
            "rmf.yaml" => return lanes.to_rmf_with(&scene, &self.graph).map(graph_file),
            "geojson" => lanes.to_geojson().into(),
            "csv" => lanes.to_csv().into(),
            "svg" => Picture::new(&scene).with_lanes(&lanes).to_svg().into(),
            "png" => Picture::new(&scene).with_lanes(&lanes).to_png(),
            other => return Err(Error::Input(format!("there is no format \"{other}\""))),
        };
        Ok((bytes, Vec::new()))
    }

    fn solved(&self, draft: &Draft) -> Result<(Scene, Lanes)> {
        let (scene, mut options) = (Scene::new(&self.drawn(draft)?)?, Options::default());
        if draft.quick {
            options.shorten = Some(Shorten::Taut);
        } else {
            options.margin = draft.margin;
        }
        let lanes = scene.lanes_with(draft.radius, &options)?;
        Ok((scene, lanes))
    }

    fn drawn(&self, draft: &Draft) -> Result<Plan> {
        let mut plan = self.plan.clone();
        for (own, drawn) in [(&mut plan.sources, &draft.sources), (&mut plan.sinks, &draft.sinks)] {
            if let Some(drawn) = drawn {
                *own = drawn.iter().map(DraftDoor::parsed).collect::<Result<_>>()?;
            }
        }
        (draft.obstacles.iter())
            .try_fold(plan, |plan, text| plan.with_solid(text.parse::<Door>()?.shape))
    }

    fn command(&self, draft: &Draft) -> String {
        let mut words = [&["flowlanes".into(), "lanes".into()], &self.words[..]].concat();
        for (flag, doors) in [("source", &draft.sources), ("sink", &draft.sinks)] {
            words.extend(doors.iter().flatten().map(|door| format!("--{flag}={}", door.text)));
        }
        words.extend(draft.obstacles.iter().map(|text| format!("--obstacle={text}")));
        words.extend(["-r".into(), draft.radius.to_string()]);
        words.extend((draft.margin != 0.0).then(|| format!("--margin={}", draft.margin)));
        words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
    }
}

impl DraftDoor {
    fn parsed(&self) -> Result<Door> {
        let mut door: Door = self.text.parse()?;
        (door.name, door.streams) = (self.name.clone(), self.streams.clone());
        Ok(door)
    }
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
    let items = doors.iter().map(
        |door| json!({ "name": door.name, "streams": door.streams, "shape": shape(&door.shape) }),
    );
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

fn line_along(Rect { min, max }: Rect, side: Side) -> Vec<Point> {
    let (top_left, bottom_right) = (Point::new(min.x, max.y), Point::new(max.x, min.y));
    match side {
        Side::Left => vec![min, top_left],
        Side::Right => vec![bottom_right, max],
        Side::Bottom => vec![min, bottom_right],
        Side::Top => vec![top_left, max],
    }
}

fn graph_file(graph: GraphFile) -> (Vec<u8>, Vec<String>) {
    (graph.text.into(), graph.notes)
}

/// The number with one significant digit.
fn one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}

/// One word of a POSIX shell.
fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=,./:+".contains(c)) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_a_quoted_word_back() {
        let words = ["--source=-1,0,2.5,4", "it's $(here) `and` \"there\".wkt", "POLYGON ((0 0))"];
        assert_eq!(shlex::split(&words.map(quoted).join(" ")).unwrap(), words);
    }
}
