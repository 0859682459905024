//! Reports: the GL engines beside the reference, and the paper's methods beside the exact one.

mod compare;
mod engines;
mod estimate;
mod figure;
mod findings;
mod overview;
mod page;
mod paper;
mod plot;
mod tables;

pub use findings::{EngineLanes, ErrorSample, LaneSummary, RadiusSample, SceneReport};
pub use paper::paper_report;

use self::plot::{Mark, Series};
use crate::picture::Pen;
use crate::{Engine, Method, Options, Seeding};

/// The methods in the order of a report's columns.
const METHODS: [Method; 3] = [Method::Insensitive, Method::Contracted, Method::Exact];

/// A way to find lanes whose count a report compares.
#[derive(Clone, Copy)]
struct Counted {
    /// Its name in JSON, and on the page.
    key: &'static str,
    label: &'static str,
    method: Method,
    seeding: Seeding,
    mark: Mark,
}

/// The insensitive method with exact seeding.
const PACKED: Counted = Counted {
    key: "insensitive-exact",
    label: "insensitive, exact seeding",
    method: Method::Insensitive,
    seeding: Seeding::Exact,
    mark: Mark::Cross,
};

const COUNTED: [Counted; 4] = [
    Counted::plain(Method::Insensitive, "insensitive", "insensitive, scan", Mark::Square),
    PACKED,
    Counted::plain(Method::Contracted, "contracted", "clearance, contracted", Mark::Triangle),
    Counted::plain(Method::Exact, "exact", "clearance, exact", Mark::Dot),
];

impl Counted {
    const fn plain(method: Method, key: &'static str, label: &'static str, mark: Mark) -> Self {
        Self { key, label, method, seeding: Seeding::Source, mark }
    }

    fn options(self, options: &Options) -> Options {
        Options { method: self.method, seeding: self.seeding, ..options.clone() }
    }

    fn series(self, points: Vec<(f64, f64)>) -> Series {
        Series {
            label: self.label.into(),
            pen: Pen::of_method(self.method),
            mark: self.mark,
            points,
        }
    }
}

/// How much a report measures.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// Each engine at one resolution.
    Brief,
    /// Also lower resolutions, and `gl-paper` with labels from the buffer.
    Full,
}

/// The engines in the order of a report's columns.
const ENGINES: [Engine; 3] = [Engine::Cpu, Engine::Gl, Engine::GlPaper];

/// A scene with more corners than this is large: it gets no picture of the full critical graph, and
/// fewer samples.
const SMALL: usize = 1000;

/// Comparisons on some scenes. It serialises as `report.json`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether every comparison holds on every scene.
    pub ok: bool,
    /// The OpenGL driver, if one was used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub driver: Option<String>,
    /// How many scenes are still to come.
    pub pending: usize,
    /// The scenes.
    pub scenes: Vec<SceneReport>,
}

impl Report {
    /// Puts the scenes' reports together.
    ///
    /// ```
    /// use flowlanes::{Engine, Options, Report, SceneReport};
    ///
    /// let (scene, mut options) = (&flowlanes::shader_scenes()[0].scene, Options::default());
    /// options.resolution = 64;
    /// let report = Report::new(vec![SceneReport::new(scene, Some(0.5..=0.5), Some(&[Engine::Gl]), &options)?]);
    /// let lanes = &report.scenes[0].lanes_by_engine;
    /// assert!(report.ok && lanes["gl"]["exact"].count == lanes["cpu"]["exact"].count);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    pub fn new(scenes: Vec<SceneReport>) -> Self {
        Self::so_far(scenes, 0)
    }

    /// A report to which so many more scenes are to come. Until they have, it has not passed.
    pub fn so_far(scenes: Vec<SceneReport>, pending: usize) -> Self {
        let ok = pending == 0 && scenes.iter().all(|scene| scene.problems.is_empty());
        Self { ok, driver: scenes.iter().find_map(|scene| scene.driver.clone()), pending, scenes }
    }

    /// One HTML page with all its figures in it.
    pub fn to_html(&self) -> String {
        page::page(self).into_string()
    }
}

/// The name that an engine, a method or a shortening has in JSON.
pub(super) fn name(value: impl serde::Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}
