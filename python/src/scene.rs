//! The questions.

use std::path::PathBuf;
use std::sync::Arc;

use flowlanes::traffic::Timetable;
use flowlanes::{Error, Map, Plan, Point, Result, lanes_from_geojson, read_lanes_on};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rayon::prelude::*;
use serde_json::json;

use crate::answer::{Answer, Found};
use crate::options::Keywords;
use crate::shapes::{Shapes, Streams, is_geojson};
use crate::work::{exception, run};

#[pyclass(frozen, module = "flowlanes._native")]
pub(crate) struct Scene {
    /// Traffic makes scenes of its own from the plan.
    plan: Plan,
    scene: Arc<flowlanes::Scene>,
}

#[pymethods]
impl Scene {
    /// From the file `path`, or else from `text` in GeoJSON or WKT.
    #[new]
    fn new(py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Self> {
        let (options, shapes) = (keywords.read_options()?, Shapes::new(&keywords)?);
        let (path, text) = (keywords.get::<PathBuf>("path")?, keywords.get::<String>("text")?);
        run(py, || {
            let mut plan = match (path, text.unwrap_or_default()) {
                (Some(path), _) => Plan::read_with(path, &options)?,
                (None, text) if is_geojson(&text) => Plan::from_geojson(&text)?,
                (None, text) => Plan::from_wkt(&text)?,
            };
            plan.lonlat |= options.lonlat;
            plan.level = plan.level.or(options.level);
            let plan = shapes.added_to(plan)?;
            Ok(Self { scene: Arc::new(flowlanes::Scene::new(&plan)?), plan })
        })
    }

    #[getter]
    fn files(&self) -> Vec<PathBuf> {
        self.plan.files.clone()
    }

    #[getter]
    fn level(&self) -> Option<String> {
        self.plan.level.clone()
    }

    fn show(&self) -> Answer {
        Answer::new(&self.scene, Found::Floor)
    }

    fn cut(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (options, by_graph) = (keywords.options()?, keywords.required("graph")?);
        self.answer(py, |scene| {
            if by_graph { scene.graph_cut() } else { scene.cut_with(&options) }.map(Found::Cut)
        })
    }

    fn lanes(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (options, radius) = (keywords.options()?, keywords.required("radius")?);
        self.answer(py, |scene| scene.lanes_with(radius, &options).map(Found::Lanes))
    }

    fn widening(&self, py: Python<'_>, lanes: &Answer) -> PyResult<String> {
        run(py, || Ok(json!(self.scene.widening(lanes.lanes()?)?).to_string()))
    }

    fn radius(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let count = keywords.required("count")?;
        self.answer(py, |scene| Ok(Found::Plain(json!(scene.largest_radius(count)?))))
    }

    fn map(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (kind, options) = (keywords.kind()?, keywords.options()?);
        self.answer(py, |scene| Ok(Found::Map(scene.map(kind, &options)?, kind, options)))
    }

    fn path(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let [start, end]: [[f64; 2]; 2] = [keywords.required("start")?, keywords.required("end")?];
        self.answer(py, |scene| scene.path(start.into(), end.into()).map(Found::Path))
    }

    fn path_lengths(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Vec<Option<f64>>> {
        let queries: Vec<[f64; 4]> = keywords.required("queries")?;
        let paths = queries.par_iter().map(|&[x0, y0, x1, y1]| {
            self.scene.path(Point::new(x0, y0), Point::new(x1, y1)).ok().flatten()
        });
        run(py, || Ok(paths.map(|path| path.map(|path| path.length)).collect()))
    }

    fn traffic(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (streams, options) = (Streams::new(&keywords)?, keywords.traffic_options()?);
        let radius = keywords.required("radius")?;
        run(py, || {
            let (streams, floor) = streams.on(self.plan.clone())?;
            let traffic = floor.traffic(&streams, radius, &options)?;
            Ok(Answer::new(&Arc::new(floor), Found::Traffic(traffic)))
        })
    }

    fn verify_lanes(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (input, radius) = (Input::new(&keywords)?, keywords.required("radius")?);
        let (tolerance, compares) =
            (keywords.required("tolerance")?, keywords.required("compare")?);
        self.answer(py, |scene| {
            let lines = self.lines(input)?;
            let verdict = scene.verify_lanes(&lines, radius, tolerance)?;
            let ours = match bool::then(compares, || scene.compare_lanes(&verdict, radius)) {
                // Validity has a meaning in any layout of doors, but the maximum has not.
                Some(Err(Error::Unsupported(_))) => None,
                ours => ours.transpose()?,
            };
            Ok(Found::JudgedLanes { lines, radius, verdict, ours })
        })
    }

    fn verify_cut(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (input, capacity) = (Input::new(&keywords)?, keywords.required("capacity")?);
        self.answer(py, |scene| {
            Ok(Found::Plain(json!(scene.verify_cut(&self.lines(input)?, capacity))))
        })
    }

    fn verify_bottleneck(&self, py: Python<'_>, lanes: &Answer) -> PyResult<Answer> {
        self.answer(py, |scene| Ok(Found::Plain(json!(scene.verify_bottleneck(lanes.lanes()?)))))
    }

    fn verify_map(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (kind, options, tolerance) =
            (keywords.kind()?, keywords.options()?, keywords.get("tolerance")?);
        let map = match keywords.get::<PathBuf>("path")? {
            Some(path) => {
                let with_vectors = keywords.required("vectors")?;
                run(py, || Map::read_npz(path, with_vectors))?
            }
            None => map_of_arrays(&keywords)?,
        };
        self.answer(py, |scene| {
            Ok(Found::JudgedMap(scene.verify_map(&map, kind, &options, tolerance)?, map))
        })
    }

    fn verify_traffic(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (input, streams) = (Input::new(&keywords)?, Streams::new(&keywords)?);
        let radius = keywords.required("radius")?;
        run(py, || {
            let timetable = match input {
                Input::File(path) => Timetable::read(path),
                Input::Text(text) => Timetable::from_json(&text),
            }?;
            let (streams, floor) = streams.on(self.plan.clone())?;
            let verdict = floor.verify_traffic(&timetable, &streams, radius)?;
            Ok(Answer::new(&Arc::new(floor), Found::JudgedTraffic { timetable, radius, verdict }))
        })
    }
}

impl Scene {
    fn answer(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&flowlanes::Scene) -> Result<Found> + Send,
    ) -> PyResult<Answer> {
        Ok(Answer::new(&self.scene, run(py, || question(&self.scene))?))
    }

    fn lines(&self, input: Input) -> Result<Vec<Vec<Point>>> {
        match input {
            Input::File(path) => read_lanes_on(path, self.plan.level.as_deref()),
            Input::Text(text) => lanes_from_geojson(&text),
        }
    }
}

/// What a checker is given.
enum Input {
    File(PathBuf),
    Text(String),
}

impl Input {
    fn new(keywords: &Keywords<'_>) -> PyResult<Self> {
        match keywords.get("path")? {
            Some(path) => Ok(Self::File(path)),
            None => keywords.required("text").map(Self::Text),
        }
    }
}

/// The map in the bytes of arrays, whose shapes Python has checked.
fn map_of_arrays(keywords: &Keywords<'_>) -> PyResult<Map> {
    let [x, y, distance] = ["x", "y", "distance"].map(|key| floats(keywords, key));
    let mut map = Map::from_distances(x?, y?, distance?).map_err(exception)?;
    for (key, vectors) in [("parent", &mut map.parent), ("flow", &mut map.flow)] {
        vectors.extend(floats(keywords, key)?.as_chunks().0.iter().copied().map(Point::from));
    }
    Ok(map)
}

fn floats(keywords: &Keywords<'_>, key: &str) -> PyResult<Vec<f64>> {
    let bytes = keywords.get::<PyBackedBytes>(key)?;
    Ok(bytes
        .iter()
        .flat_map(|bytes| bytes.as_chunks().0)
        .copied()
        .map(f64::from_ne_bytes)
        .collect())
}
