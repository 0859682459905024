//! Reports: the GL engines beside the reference, and the paper's methods beside the exact one.

mod compare;
mod figure;
mod findings;
mod page;
mod paper;
mod plot;

pub use findings::{ErrorSample, LaneSummary, RadiusSample, SceneReport};
pub use paper::paper_report;

use crate::Method;

/// The methods in the order of a report's columns.
const METHODS: [Method; 3] = [Method::Insensitive, Method::Contracted, Method::Exact];

/// A scene with more corners than this is large: it gets no picture of the full critical graph, and
/// fewer samples.
const SMALL: usize = 1000;

/// Comparisons on some scenes. It serialises as `report.json`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether every comparison holds on every scene.
    pub ok: bool,
    /// The scenes.
    pub scenes: Vec<SceneReport>,
}

impl Report {
    /// Puts the scenes' reports together.
    pub fn new(scenes: Vec<SceneReport>) -> Self {
        Self { ok: scenes.iter().all(|scene| scene.problems.is_empty()), scenes }
    }

    /// One HTML page with all its figures in it.
    pub fn to_html(&self) -> String {
        page::page(self).into_string()
    }
}

/// The name that an engine, a method or a shortening has in JSON.
fn name(value: impl serde::Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}
