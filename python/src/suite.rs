//! The suite, with a Python function as the program.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};

use flowlanes::suite::{Baseline, Reply, Solver, Suite, Task};
use flowlanes::{Error, lanes_from_geojson};
use pyo3::prelude::*;

use crate::options::Keywords;
use crate::scene::Scene;
use crate::work::run_serving;

/// A task's JSON and its plan's, and where its reply goes.
type Request = (String, String, Sender<Reply>);

/// Hands each task to the calling thread, where the function may keep an OpenGL context.
struct Relay<'a>(&'a Sender<Request>);

impl Solver for Relay<'_> {
    fn solve(&mut self, task: &Task) -> flowlanes::Result<Reply> {
        let ((sender, reply), nowhere) = (mpsc::channel(), Path::new(""));
        let request = (task.to_json(nowhere, nowhere), task.geojson.clone(), sender);
        self.0.send(request).ok().and_then(|()| reply.recv().ok()).ok_or(Error::Cancelled)
    }
}

/// The results as JSON, and their files. `program` takes a task's JSON and its plan's, and gives a reply as a dict.
#[pyfunction]
pub(crate) fn suite(
    py: Python<'_>,
    program: &Bound<'_, PyAny>,
    scenes: Vec<PyRef<'_, Scene>>,
    keywords: Keywords<'_>,
) -> PyResult<(String, Vec<(String, String)>)> {
    let mut suite = Suite::default();
    suite.plans = scenes.iter().map(|scene| scene.plan.clone()).collect();
    suite.seeds =
        keywords.get::<(u64, u64)>("seeds")?.map_or(suite.seeds, |(first, end)| first..end);
    suite.kinds = keywords.choices("kinds")?.unwrap_or(suite.kinds);
    suite.resolutions = keywords.get("resolutions")?.unwrap_or(suite.resolutions);
    suite.groups = keywords.required("groups")?;
    (suite.radius, suite.tolerance) = (keywords.get("radius")?, keywords.get("tolerance")?);
    let baseline = keywords.get::<PathBuf>("baseline")?;
    let work = |requests: &Sender<Request>| {
        let baseline = baseline.map(Baseline::read).transpose()?;
        let mut results = suite.run(&mut Relay(requests))?;
        if let Some(baseline) = &baseline {
            results = results.beside(baseline)?;
        }
        Ok((serde_json::json!(results).to_string(), results.files()))
    };
    run_serving(py, work, |(task, plan, sender)| {
        let answer = reply(&program.call1((task, plan))?.extract()?)?;
        _ = sender.send(answer);
        Ok(())
    })
}

fn reply(fields: &Keywords<'_>) -> PyResult<Reply> {
    Ok(match &*fields.required::<String>("kind")? {
        "distances" => Reply::Distances(fields.floats("value")?),
        "capacity" => Reply::Capacity(fields.required("value")?),
        "lanes" => lanes_from_geojson(&fields.required::<String>("value")?)
            .map_or_else(|error| Reply::Failed(error.to_string()), Reply::Lanes),
        "transposed" => Reply::Transposed,
        "unsupported" => Reply::Unsupported(fields.required("value")?),
        _ => Reply::Failed(fields.required("value")?),
    })
}
