//! The flags that say which scene is meant, and how it is read.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use flowlanes::{Door, Error, GraphOptions, LayerRole, Plan, ReadOptions, Result, Scene};

use super::console;

/// The flags that add shapes to a plan. The page sends the same.
#[derive(Args, serde::Deserialize)]
pub(super) struct Drawn {
    /// Where the flow enters: left, right, top, bottom, a box x0,y0,x1,y1, a disc x,y,radius, or a WKT
    /// line or polygon. NAME= before it names the door, and a bare name picks one of the file's.
    /// Repeatable; replaces the file's sources
    #[arg(long, value_name = "DOOR", allow_hyphen_values = true)]
    source: Vec<String>,
    /// Where the flow leaves, given in the same ways
    #[arg(long, value_name = "DOOR", allow_hyphen_values = true)]
    sink: Vec<String>,
    /// Make the door of that name a wall. Repeatable
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    close: Vec<String>,
    /// One more obstacle: a box, a disc, or a WKT line or polygon. Repeatable
    #[arg(long, value_name = "SHAPE", allow_hyphen_values = true)]
    #[serde(deserialize_with = "parsed_shapes")]
    obstacle: Vec<Door>,
}

/// The flags that change how a scene is read.
#[derive(Args)]
#[command(next_help_heading = "Scene")]
pub(super) struct Doors {
    #[command(flatten)]
    drawn: Drawn,
    /// The file and the doors are in longitude and latitude; lengths are then metres
    #[arg(long)]
    lonlat: bool,
    /// A second plan, such as a Nav2 keepout mask, whose solid parts become obstacles. Repeatable
    #[arg(long, value_name = "FILE")]
    keepout: Vec<PathBuf>,
    /// The role of a DXF layer: domain, obstacle, source, sink or ignore. The name may have * and ?.
    /// Repeatable
    #[arg(long, value_name = "NAME=ROLE", value_parser = layer_role)]
    layer: Vec<(String, LayerRole)>,
    /// Multiplies a DXF, WKT, CSV or GeoJSON file's coordinates; doors, lengths and output are in the scaled units
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, allow_hyphen_values = true)]
    scale: f64,
    /// Drop obstacles of at most this area that stand free, such as the noise in a robot's map
    #[arg(long, value_name = "AREA", default_value_t = 0.0, allow_hyphen_values = true)]
    despeckle: f64,
    /// Make free space solid where it is narrower than this, such as inside hollow walls
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true)]
    close_gaps: f64,
    /// The level of a building or an indoor map, and of an Open-RMF graph [default: L1, or the file's only one]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new(), allow_negative_numbers = true)]
    pub(super) level: Option<String>,
}

fn layer_role(text: &str) -> Result<(String, LayerRole)> {
    let (name, role) = text
        .rsplit_once('=')
        .ok_or_else(|| Error::Input("give a name and a role, such as A-WALL=obstacle".into()))?;
    Ok((name.to_owned(), role.parse()?))
}

impl Doors {
    pub(super) fn is_empty(&self) -> bool {
        !self.has_doors()
            && self.drawn.close.is_empty()
            && self.drawn.obstacle.is_empty()
            && self.read_options() == ReadOptions::default()
    }

    pub(super) fn has_doors(&self) -> bool {
        !(self.drawn.source.is_empty() && self.drawn.sink.is_empty())
    }

    fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.lonlat, options.scale) = (self.lonlat, self.scale);
        (options.despeckle, options.close_gaps) = (self.despeckle, self.close_gaps);
        options.layers.clone_from(&self.layer);
        options.level.clone_from(&self.level);
        options.keepouts.clone_from(&self.keepout);
        options
    }

    fn read(&self, path: &Path) -> Result<Plan> {
        let mut plan = Plan::read_with(path, &self.read_options())?;
        plan.level = plan.level.or_else(|| self.level.clone());
        Ok(plan)
    }

    /// Reads a plan, and gives it the doors and obstacles of the flags.
    pub(super) fn plan(&self, path: &Path) -> Result<Plan> {
        self.drawn.added_to(self.read(path)?)
    }

    /// Reads a scene and prints its notes. Returns it with the files that it came from.
    pub(super) fn load(&self, path: &Path) -> Result<(Scene, Vec<PathBuf>)> {
        let plan = self.plan(path)?;
        Ok((scene_of(&plan)?, plan.files))
    }
}

impl Drawn {
    /// The plan with these shapes. The doors that are closed are walls.
    pub(super) fn added_to(&self, plan: Plan) -> Result<Plan> {
        let plan = self.with_closed(self.with_doors(plan)?)?;
        self.obstacle.iter().try_fold(plan, |plan, solid| plan.with_solid(solid.shape.clone()))
    }

    fn with_doors(&self, mut plan: Plan) -> Result<Plan> {
        let [sources, sinks] =
            [("--source", &self.source), ("--sink", &self.sink)].map(|(flag, texts)| {
                texts
                    .iter()
                    .map(|text| doors_of(&plan, flag, text))
                    .collect::<Result<Vec<_>>>()
                    .map(|it| it.concat())
            });
        let given = [sources?, sinks?];
        // A file's door that is given the other role loses its own.
        let picked = Vec::from_iter(
            self.source.iter().chain(&self.sink).filter(|text| text.parse::<Door>().is_err()),
        );
        if !picked.is_empty() {
            plan = plan.with_names();
        }
        for (own, given) in [&mut plan.sources, &mut plan.sinks].into_iter().zip(given) {
            own.retain(|door| {
                given.is_empty() && door.name.as_ref().is_none_or(|name| !picked.contains(&name))
            });
            own.extend(given);
        }
        Ok(plan)
    }

    fn with_closed(&self, plan: Plan) -> Result<Plan> {
        let mut names = self
            .close
            .iter()
            .enumerate()
            .filter(|(index, name)| !self.close[..*index].contains(name));
        let had = [&plan.sources, &plan.sinks].map(|doors| !doors.is_empty());
        let plan = names.try_fold(plan, |plan, (_, name)| {
            plan.with_closed(name).map_err(|error| within("--close", &error))
        })?;
        let role = match (had[0] && plan.sources.is_empty(), had[1] && plan.sinks.is_empty()) {
            (true, _) => "source",
            (_, true) => "sink",
            _ => return Ok(plan),
        };
        Err(within("--close", &format!("every {role} is closed, so nothing can flow")))
    }
}

fn parsed_shapes<'de, D: serde::Deserializer<'de>>(texts: D) -> Result<Vec<Door>, D::Error> {
    let texts: Vec<String> = serde::Deserialize::deserialize(texts)?;
    texts.iter().map(|text| text.parse().map_err(serde::de::Error::custom)).collect()
}

/// The door that a flag gives, or else the plan's doors of that name.
pub(super) fn doors_of(plan: &Plan, flag: &str, text: &str) -> Result<Vec<Door>> {
    let is_name = !text.contains(['=', ',', '(']);
    text.parse().map(|door| vec![door]).or_else(|error: Error| {
        plan.doors_named(text).map_err(|unknown| match is_name {
            true => within(flag, &format!("{unknown}. Otherwise {error}")),
            false => within(flag, &format!("\"{text}\" is not a door: {error}")),
        })
    })
}

fn within(flag: &str, error: &dyn std::fmt::Display) -> Error {
    Error::Input(format!("{flag}: {error}"))
}

/// Makes the scene of a plan, and prints its notes.
pub(super) fn scene_of(plan: &Plan) -> Result<Scene> {
    let scene = Scene::new(plan);
    for note in scene.as_ref().map_or(&plan.notes[..], Scene::notes) {
        console::tell("note", &format!("{}: {note}", plan.name));
    }
    scene
}

/// One scene.
#[derive(Args)]
pub(super) struct SceneArgs {
    /// The floor plan: .geojson, .wkt, .csv, .dxf, a Moving AI .map, a ROS map's .yaml, an Open-RMF
    /// .building.yaml or .site.json, or an IMDF folder or .zip
    scene: PathBuf,
    #[command(flatten)]
    doors: Doors,
}

impl SceneArgs {
    pub(super) fn plan(&self) -> Result<Plan> {
        self.doors.plan(&self.scene)
    }

    pub(super) fn load(&self) -> Result<(Scene, Vec<PathBuf>)> {
        self.doors.load(&self.scene)
    }
}

#[cfg(feature = "edit")]
impl SceneArgs {
    /// The plan without the shapes of the flags.
    pub(super) fn read(&self) -> Result<Plan> {
        self.doors.read(&self.scene)
    }

    pub(super) fn level(&self) -> Option<String> {
        self.doors.level.clone()
    }

    /// The sources, the sinks and the obstacles of the flags, for the plan of [`read`](Self::read); and the names
    /// that they close.
    pub(super) fn shapes(&self, plan: &Plan) -> Result<([Vec<Door>; 3], Vec<String>)> {
        let drawn = &self.doors.drawn;
        let open = drawn.with_doors(plan.clone())?;
        drawn.with_closed(open.clone())?;
        let changed =
            |doors: Vec<Door>, own: &[Door]| if doors == own { Vec::new() } else { doors };
        let shapes = [
            changed(open.sources, &plan.sources),
            changed(open.sinks, &plan.sinks),
            drawn.obstacle.clone(),
        ];
        Ok((shapes, drawn.close.clone()))
    }

    /// The words of a command that gives the plan of [`read`](Self::read).
    pub(super) fn reading_words(&self) -> Vec<String> {
        let Doors { lonlat, keepout, layer, scale, level, despeckle, close_gaps, .. } = &self.doors;
        let path = self.scene.display().to_string();
        let mut words = vec![if path.starts_with('-') { format!("./{path}") } else { path }];
        words.extend(lonlat.then(|| "--lonlat".into()));
        words.extend(keepout.iter().map(|file| format!("--keepout={}", file.display())));
        words.extend(layer.iter().map(|(name, role)| format!("--layer={name}={role}")));
        words.extend((*scale != 1.0).then(|| format!("--scale={scale}")));
        words.extend((*despeckle != 0.0).then(|| format!("--despeckle={despeckle}")));
        words.extend((*close_gaps != 0.0).then(|| format!("--close-gaps={close_gaps}")));
        words.extend(level.iter().map(|level| format!("--level={level}")));
        words
    }
}

/// The flag for graphs that are written. Their level is one of the scene's flags.
#[derive(Args)]
pub(super) struct GraphArgs {
    /// The coordinate frame of a Nav2 graph
    #[arg(long, value_name = "NAME", default_value_t = GraphOptions::default().frame, value_parser = NonEmptyStringValueParser::new())]
    frame: String,
}

impl GraphArgs {
    /// The options for a plan from [`SceneArgs::plan`].
    pub(super) fn options(&self, plan: &Plan) -> GraphOptions {
        let mut options = GraphOptions::default();
        options.frame.clone_from(&self.frame);
        options.level = plan.level.clone().unwrap_or(options.level);
        options
    }
}
