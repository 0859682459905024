//! An answer with its scene: as JSON, as arrays, and as files.

use std::io::Cursor;
use std::sync::Arc;

use flowlanes::egress::{CAVEAT, Egress};
use flowlanes::network::Network;
use flowlanes::traffic::{Timetable, Traffic, TrafficVerdict};
use flowlanes::{
    Cut, Error, Graph, GraphComparison, GraphFile, GraphOptions, GraphVerdict, Lanes,
    LanesComparison, LanesVerdict, Map, MapKind, MapVerdict, Options, Path, Picture, Pixel, Point,
    Result, Scene,
};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::{Value, json};

use crate::work::run;

#[pyclass(frozen, module = "flowlanes._native")]
pub(crate) struct Answer {
    scene: Arc<Scene>,
    found: Found,
}

pub(crate) enum Found {
    /// The scene itself.
    Floor,
    /// An answer that adds nothing to the scene's picture.
    Plain(Value),
    Cut(Cut),
    Lanes(Lanes),
    Map(Map, MapKind, Options),
    Path(Option<Path>),
    Traffic(Traffic),
    Network(Network),
    Egress(Egress),
    JudgedGraph {
        graph: Graph,
        verdict: GraphVerdict,
        lanes: Option<GraphComparison>,
    },
    JudgedLanes {
        lines: Vec<Vec<Point>>,
        radius: f64,
        verdict: LanesVerdict,
        ours: Option<LanesComparison>,
    },
    JudgedMap(MapVerdict, Map),
    JudgedTraffic {
        timetable: Timetable,
        radius: f64,
        verdict: TrafficVerdict,
    },
}

#[pymethods]
impl Answer {
    fn json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(self.value().to_string()))
    }

    /// The rings of each piece of free space, the outline first, as JSON.
    fn free_space(&self) -> String {
        let pieces = self.scene.free_space().into_iter();
        json!(pieces.map(|area| [area.shells, area.holes].concat()).collect::<Vec<_>>()).to_string()
    }

    /// One of a map's arrays as native floats, or a verdict's `wrong` pixels as bytes.
    fn array<'py>(&self, py: Python<'py>, name: &str) -> Bound<'py, PyByteArray> {
        let bytes = match (&self.found, name) {
            (Found::Map(map, ..), "x") => bytes_of(map.x.iter().copied()),
            (Found::Map(map, ..), "y") => bytes_of(map.y.iter().copied()),
            (Found::Map(map, ..), "distance") => bytes_of(map.distance.iter().copied()),
            (Found::Map(map, ..), "parent") => bytes_of(map.parent.iter().flat_map(|p| [p.x, p.y])),
            (Found::Map(map, ..), "flow") => bytes_of(map.flow.iter().flat_map(|p| [p.x, p.y])),
            (Found::JudgedMap(_, map), "x") => bytes_of(map.x.iter().copied()),
            (Found::JudgedMap(verdict, _), "wrong") => {
                verdict.mask.iter().map(|&pixel| u8::from(pixel == Pixel::Wrong)).collect()
            }
            _ => Vec::new(),
        };
        PyByteArray::new(py, &bytes)
    }

    /// The file whose name has that ending, and the notes on it.
    fn file(
        &self,
        py: Python<'_>,
        ending: &str,
        frame: Option<String>,
        level: Option<String>,
    ) -> PyResult<(Vec<u8>, Vec<String>)> {
        let mut graph = GraphOptions::default();
        (graph.frame, graph.level) = (frame.unwrap_or(graph.frame), level.unwrap_or(graph.level));
        run(py, || self.encoded(ending, &graph))
    }
}

impl Answer {
    pub(crate) fn new(scene: &Arc<Scene>, found: Found) -> Self {
        Self { scene: Arc::clone(scene), found }
    }

    pub(crate) fn lanes(&self) -> Result<&Lanes> {
        match &self.found {
            Found::Lanes(lanes) => Ok(lanes),
            _ => Err(Error::Input("this takes the answer of Scene.lanes".into())),
        }
    }

    fn value(&self) -> Value {
        let scene = &*self.scene;
        match &self.found {
            Found::Floor => {
                let (min, max) = (scene.bounds().min, scene.bounds().max);
                json!({ "name": scene.name(), "bounds": [min.x, min.y, max.x, max.y], "notes": scene.notes() })
            }
            Found::Plain(value) => value.clone(),
            Found::Cut(cut) => json!(cut),
            Found::Lanes(lanes) => json!(lanes),
            Found::Map(map, kind, options) => json!({
                "kind": kind, "engine": options.engine, "resolution": options.resolution,
                "width": map.x.len(), "height": map.y.len(),
                "max_distance": map.distance.iter().copied().fold(0.0, f64::max),
            }),
            Found::Path(Some(path)) => json!(path),
            Found::Path(None) => json!({ "length": null, "points": [] }),
            Found::Traffic(traffic) => json!(traffic),
            Found::JudgedLanes { verdict, ours, .. } => merged(json!(verdict), json!(ours)),
            Found::Network(network) => json!(network),
            Found::Egress(egress) => merged(json!(egress), json!({ "caveat": CAVEAT })),
            Found::JudgedGraph { verdict, lanes, .. } => merged(json!(verdict), json!(lanes)),
            Found::JudgedMap(verdict, _) => json!(verdict),
            Found::JudgedTraffic { verdict, .. } => json!(verdict),
        }
    }

    fn picture(&self) -> Result<Picture<'_>> {
        let floor = Picture::new(&self.scene);
        Ok(match &self.found {
            Found::Floor | Found::Plain(_) | Found::Path(None) => floor,
            Found::Cut(cut) => floor.with_cut(cut),
            Found::Lanes(lanes) => floor.with_lanes(lanes),
            Found::Map(_, kind, options) => floor.with_map(*kind, options)?,
            Found::Path(Some(path)) => floor.with_path(path),
            Found::Traffic(traffic) => floor.with_traffic(traffic),
            Found::JudgedLanes { lines, radius, verdict, .. } => {
                floor.with_judged_lanes(lines, *radius, &verdict.faults)
            }
            Found::Network(network) => floor.with_network(network),
            Found::Egress(egress) => floor.with_egress(egress),
            Found::JudgedGraph { graph, verdict, .. } => {
                floor.with_judged_graph(graph, &verdict.faults)
            }
            Found::JudgedMap(verdict, map) => floor.with_verdict(map, verdict),
            Found::JudgedTraffic { timetable, radius, verdict } => {
                floor.with_judged_traffic(timetable, *radius, &verdict.faults)
            }
        })
    }

    fn encoded(&self, ending: &str, graph: &GraphOptions) -> Result<(Vec<u8>, Vec<String>)> {
        let scene = &*self.scene;
        let bytes = match (&self.found, ending) {
            (_, ".svg") => self.picture()?.to_svg().into(),
            (_, ".png") => self.picture()?.to_png(),
            (Found::Lanes(it), ".nav2.geojson") => return it.to_nav2_with(scene, graph).map(noted),
            (Found::Lanes(it), ".rmf.yaml") => return it.to_rmf_with(scene, graph).map(noted),
            (Found::Lanes(it), ".lif.json") => return it.to_lif(scene, graph).map(noted),
            (Found::Network(it), ".nav2.geojson") => return it.to_nav2(scene, graph).map(noted),
            (Found::Network(it), ".rmf.yaml") => return it.to_rmf(scene, graph).map(noted),
            (Found::Network(it), ".lif.json") => return it.to_lif(scene, graph).map(noted),
            (Found::Network(it), ".geojson") => it.to_geojson(scene).into(),
            (Found::Egress(it), ".html") => it.to_html(scene).into(),
            (Found::Egress(it), ".json") => it.to_json().into(),
            (Found::Egress(it), ".csv") => it.to_csv().into(),
            (Found::Lanes(it), ".geojson") => it.to_geojson().into(),
            (Found::Lanes(it), ".csv") => it.to_csv().into(),
            (Found::Traffic(it), ".nav2.geojson") => return it.to_nav2(graph).map(noted),
            (Found::Traffic(it), ".rmf.yaml") => return it.to_rmf(graph).map(noted),
            (Found::Traffic(it), ".lif.json") => return it.to_lif(graph).map(noted),
            (Found::Traffic(it), ".geojson") => it.to_geojson().into(),
            (Found::Traffic(it), ".json") => it.to_json().into(),
            (Found::Traffic(it), ".csv") => it.to_csv().into(),
            (Found::Traffic(it), ".gif") => it.to_gif(scene),
            (Found::Map(map, ..), ".npz") => {
                let mut file = Cursor::new(Vec::new());
                map.write_npz(&mut file)
                    .map_err(|source| Error::Io { path: ending.into(), source })?;
                file.into_inner()
            }
            _ => return Err(Error::Input(format!("this answer cannot be written as {ending}"))),
        };
        Ok((bytes, Vec::new()))
    }
}

/// An object with the keys of another, if that is one.
fn merged(mut value: Value, more: Value) -> Value {
    for (key, more) in more.as_object().into_iter().flatten() {
        value[key] = more.clone();
    }
    value
}

fn noted(graph: GraphFile) -> (Vec<u8>, Vec<String>) {
    (graph.text.into(), graph.notes)
}

fn bytes_of(values: impl Iterator<Item = f64>) -> Vec<u8> {
    values.flat_map(f64::to_ne_bytes).collect()
}
