//! The flags that say which scene is meant, and how it is read.

use std::path::{Path, PathBuf};

use clap::Args;
use flowlanes::{Door, Plan, Result, Scene};

use super::console;

/// The phrases of the readers' and writers' messages that have a flag, as in [`super::hints`].
pub(super) const HINTS: &[(&str, &str)] = &[
    ("mark the plan as lon/lat", "--lonlat"),
    ("ask for fewer lanes", "--count"),
    ("to judge its vectors", "--vectors"),
];

/// The flags that change how a scene is read.
#[derive(Args)]
#[command(next_help_heading = "Scene")]
pub(super) struct Doors {
    /// Where the flow enters: left, right, top, bottom, a box x0,y0,x1,y1, or a WKT line or polygon.
    /// Repeatable; replaces the file's sources
    #[arg(long, value_name = "DOOR", allow_hyphen_values = true)]
    source: Vec<Door>,
    /// Where the flow leaves, given in the same ways
    #[arg(long, value_name = "DOOR", allow_hyphen_values = true)]
    sink: Vec<Door>,
    /// The file and the doors are in longitude and latitude; lengths are then metres
    #[arg(long)]
    lonlat: bool,
}

impl Doors {
    pub(super) fn is_empty(&self) -> bool {
        self.source.is_empty() && self.sink.is_empty() && !self.lonlat
    }

    /// Reads a scene and prints its notes. Returns it with the files that it came from.
    pub(super) fn load(&self, path: &Path) -> Result<(Scene, Vec<PathBuf>)> {
        let mut plan = Plan::read(path)?;
        plan.lonlat |= self.lonlat;
        for (own, given) in [(&mut plan.sources, &self.source), (&mut plan.sinks, &self.sink)] {
            if !given.is_empty() {
                own.clone_from(given);
            }
        }
        let scene = Scene::new(&plan);
        for note in scene.as_ref().map_or(&plan.notes[..], Scene::notes) {
            console::tell("note", &format!("{}: {note}", plan.name));
        }
        Ok((scene?, plan.files))
    }
}

/// One scene.
#[derive(Args)]
pub(super) struct SceneArgs {
    /// The floor plan: .geojson, .wkt, a Moving AI .map, or a ROS map's .yaml
    scene: PathBuf,
    #[command(flatten)]
    doors: Doors,
}

impl SceneArgs {
    pub(super) fn load(&self) -> Result<(Scene, Vec<PathBuf>)> {
        self.doors.load(&self.scene)
    }
}
