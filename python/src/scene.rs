//! The questions.

use std::path::PathBuf;
use std::sync::Arc;

use flowlanes::traffic::Timetable;
use flowlanes::{Error, Map, Plan, Point, Result, lanes_from_geojson, read_lanes_on};
use pyo3::prelude::*;
use serde_json::json;

use crate::answer::{Answer, Found};
use crate::options::Keywords;
use crate::shapes::{Shapes, Streams, is_geojson, with_closed};
use crate::work::{exception, run};

#[pyclass(frozen, module = "flowlanes._native")]
pub(crate) struct Scene {
    /// Some questions make scenes of their own from the plan.
    pub(crate) plan: Plan,
    scene: Arc<flowlanes::Scene>,
}

#[pymethods]
impl Scene {
    /// From what [`stored`](Self::stored) gave, from the file `path`, or else from `text` in GeoJSON or WKT.
    #[new]
    fn new(py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Self> {
        if let Some(text) = keywords.get::<String>("stored")? {
            return run(py, || Self::of_plan(restored(&text)?));
        }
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
            Self::of_plan(shapes.added_to(plan)?)
        })
    }

    /// The whole plan as text, for a pickle.
    fn stored(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || {
            serde_json::to_string(&self.plan).map_err(|error| Error::Input(error.to_string()))
        })
    }

    /// The answer to a question, from its JSON.
    fn restore(&self, py: Python<'_>, question: &str, text: &str) -> PyResult<Answer> {
        run(py, || {
            Ok(match question {
                "cut" => Answer::new(&self.scene, Found::Cut(restored(text)?)),
                "lanes" => {
                    Answer::new(&self.scene, Found::Lanes(self.scene.lanes_from_json(text)?))
                }
                "network" => Answer::new(&self.floor()?, Found::Network(restored(text)?)),
                _ => Answer::new(&self.scene, Found::Plain(restored(text)?)),
            })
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
        let pair = |&[x0, y0, x1, y1]: &[f64; 4]| (Point::new(x0, y0), Point::new(x1, y1));
        let pairs = Vec::from_iter(queries.iter().map(pair));
        run(py, || {
            Ok(self.scene.path_lengths(&pairs).into_iter().map(|it| it.ok().flatten()).collect())
        })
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

    fn network(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (given, options) = (keywords.stations()?, keywords.network_options()?);
        let (stations, radius) = (
            if given.is_empty() { &self.plan.stations } else { &given },
            keywords.required("radius")?,
        );
        run(py, || {
            let floor = self.floor()?;
            Ok(Answer::new(&floor, Found::Network(floor.network(stations, radius, &options)?)))
        })
    }

    fn egress(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (options, closed) =
            (keywords.egress_options()?, keywords.required::<Vec<String>>("close")?);
        run(py, || {
            let plan = with_closed(self.plan.clone(), &closed)?;
            let (egress, floor) =
                (plan.egress(&options)?, flowlanes::Scene::new(&plan.without_doors())?);
            Ok(Answer::new(&Arc::new(floor), Found::Egress(egress)))
        })
    }

    fn verify_graph(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let (input, options) = (Input::new(&keywords)?, keywords.options()?);
        let (radius, tolerance) = (keywords.required("radius")?, keywords.required("tolerance")?);
        let level = keywords.get::<String>("level")?;
        run(py, || {
            let floor = self.floor()?;
            let graph = match input {
                Input::File(path) => floor.read_graph(path, level.as_deref()),
                Input::Text(text) => floor.parse_graph(&text, "the graph", level.as_deref()),
            }?;
            let verdict = floor.verify_graph_with(&graph, radius, tolerance, &options)?;
            let has_doors = !(self.plan.sources.is_empty() || self.plan.sinks.is_empty());
            let lanes = has_doors.then(|| self.scene.compare_graph(&graph, radius)).transpose()?;
            Ok(Answer::new(&floor, Found::JudgedGraph { graph, verdict, lanes }))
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

    fn verify_bottleneck(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<Answer> {
        let answer: Py<Answer> = keywords.required("answer")?;
        let lanes = answer.get();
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
    fn of_plan(plan: Plan) -> Result<Self> {
        Ok(Self { scene: Arc::new(flowlanes::Scene::new(&plan)?), plan })
    }

    /// The scene without its doors.
    fn floor(&self) -> Result<Arc<flowlanes::Scene>> {
        flowlanes::Scene::new(&self.plan.clone().without_doors()).map(Arc::new)
    }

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

fn restored<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text)
        .map_err(|error| Error::Input(format!("the pickle is not of this version ({error})")))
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
    let [x, y, distance] = ["x", "y", "distance"].map(|key| keywords.floats(key));
    let mut map = Map::from_distances(x?, y?, distance?).map_err(exception)?;
    for (key, vectors) in [("parent", &mut map.parent), ("flow", &mut map.flow)] {
        vectors.extend(keywords.floats(key)?.as_chunks().0.iter().copied().map(Point::from));
    }
    Ok(map)
}
