//! The scenes that are built into the crate.

use crate::{Plan, Scene};

/// A built-in scene.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The scene, with its doors.
    pub scene: Scene,
    /// A radius that suits it.
    pub radius: f64,
}

macro_rules! embed {
    ($(($name:literal, $radius:literal)),* $(,)?) => {
        &[$(($name, $radius, include_str!(concat!("../../fixtures/builtin/", $name, ".geojson")))),*]
    };
}

type Embedded = &'static [(&'static str, f64, &'static str)];

const REPORTED: Embedded = embed![
    ("boulders", 0.5),
    ("racks", 0.5),
    ("spiral", 0.4),
    ("direct-route", 0.5),
    ("crossing", 0.4),
    ("emptied-room", 0.5)
];

/// Small scenes that between them take every branch of the shaders.
const FOR_SHADERS: Embedded = embed![
    ("three-rocks", 0.5),
    ("hairpin", 0.4),
    ("notched-door", 0.5),
    ("screens", 0.5),
    ("four-doors", 0.5),
    ("pen", 0.5)
];

const FOR_FIGURES: Embedded =
    embed![("scenario-1", 0.25), ("scenario-2", 0.25), ("scenario-3", 0.25), ("one-block", 0.5)];

fn load(&(name, radius, text): &(&str, f64, &str)) -> Example {
    let scene = Plan::from_geojson(text)
        .and_then(|plan| Scene::new(&Plan { name: name.to_owned(), ..plan }));
    Example { scene: scene.expect("the tests load every built-in scene"), radius }
}

/// The scenes of the default report.
///
/// ```
/// assert_eq!(flowlanes::examples()[1].scene.name(), "racks");
/// ```
pub fn examples() -> Vec<Example> {
    REPORTED.iter().map(load).collect()
}

/// The small scenes that shaders are checked on by default.
pub fn shader_scenes() -> Vec<Example> {
    FOR_SHADERS.iter().map(load).collect()
}

pub(crate) fn all_examples() -> Vec<Example> {
    FOR_FIGURES.iter().chain(REPORTED).chain(FOR_SHADERS).map(load).collect()
}

/// Any built-in scene, by a name that the caller knows to exist.
pub(crate) fn example(name: &str) -> Example {
    let mut all = REPORTED.iter().chain(FOR_SHADERS).chain(FOR_FIGURES);
    load(all.find(|entry| entry.0 == name).expect("the tests draw every figure"))
}
