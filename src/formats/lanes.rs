//! Anyone's lanes or graph, in any of the formats that ours are written in.

use std::path::Path;

use super::{geojson, lif, nav2, rmf, yaml};
use crate::{Error, Graph, Point, Result, Scene, limits, text};

/// Reads lanes from GeoJSON, a Nav2 route graph, an Open-RMF navigation graph or a LIF layout.
///
/// In GeoJSON each line string is a lane, unless its role is that of a bottleneck, a door or a part
/// of a plan. In a graph each chain of edges is a lane, with Nav2's coordinates rounded to `f32`.
///
/// ```
/// use flowlanes::{Point, read_lanes};
///
/// let lanes = read_lanes("fixtures/formats/hall.rmf.yaml")?;
/// assert_eq!(lanes, [[Point::new(0.0, 1.0), Point::new(10.0, 1.0), Point::new(20.0, 2.0)]]);
/// # Ok::<(), flowlanes::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Io`], or [`Error::Input`] if the file is in none of the formats, has shapes but no line,
/// or is a graph that branches.
pub fn read_lanes(path: impl AsRef<Path>) -> Result<Vec<Vec<Point>>> {
    read_lanes_on(path, None)
}

/// As [`read_lanes`], for one level of an Open-RMF graph. The default is `L1`, or the only one.
///
/// # Errors
///
/// As for `read_lanes`; also [`Error::Input`] if the graph has no such level.
pub fn read_lanes_on(path: impl AsRef<Path>, level: Option<&str>) -> Result<Vec<Vec<Point>>> {
    let text = text::read(path.as_ref(), limits::FILE_BYTES)?;
    let lanes = match graph(&text, path.as_ref(), level, None) {
        Some(graph) => graph.and_then(|graph| graph.chains()),
        None => geojson::lanes(&text),
    };
    lanes.and_then(checked).map_err(|error| error.within(path.as_ref().display()))
}

impl Scene {
    /// Reads a Nav2 route graph, one level of an Open-RMF navigation graph, or one layout of a LIF file.
    /// For a building in degrees, the graph is taken from its `generate_crs` to degrees.
    ///
    /// ```
    /// let scene = flowlanes::Scene::new(&flowlanes::Plan::read("fixtures/formats/hall.wkt")?)?;
    /// let graph = scene.read_graph("fixtures/formats/hall.rmf.yaml", None)?;
    /// assert_eq!(graph.nodes.len(), 3);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or [`Error::Input`] if the file is in none of the formats or has no such level.
    pub fn read_graph(&self, path: impl AsRef<Path>, level: Option<&str>) -> Result<Graph> {
        let text = text::read(path.as_ref(), limits::FILE_BYTES)?;
        self.parse_graph(&text, path, level)
    }

    /// The same for the text of a file with that name.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if it is no graph.
    pub fn parse_graph(
        &self,
        text: &str,
        name: impl AsRef<Path>,
        level: Option<&str>,
    ) -> Result<Graph> {
        let graph = graph(text, name.as_ref(), level, Some(self)).unwrap_or_else(|| {
            let syntax = serde_json::from_str::<serde::de::IgnoredAny>(text).err();
            Err(Error::input(format!(
                "this is no Nav2 route graph with edges, Open-RMF navigation graph or LIF layout{}",
                syntax.map(|error| format!(", nor JSON: {error}")).unwrap_or_default()
            )))
        });
        graph.map_err(|error| error.within(name.as_ref().display()))
    }
}

fn graph(
    text: &str,
    path: &Path,
    level: Option<&str>,
    scene: Option<&Scene>,
) -> Option<Result<Graph>> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension == "yaml"
        || extension == "yml"
        || text.lines().any(|line| line.starts_with("levels:"))
    {
        return Some(yaml::parse(text).and_then(|graph| rmf::read_graph(&graph, level, scene)));
    }
    // Lanes may be very many, so no tree of them is built to find that they are no graph.
    let may_be_graph = text.contains("\"startid\"") || text.contains("\"layouts\"");
    let document: serde_json::Value = may_be_graph.then(|| serde_json::from_str(text).ok())??;
    nav2::read(&document).or_else(|| document.get("layouts").map(|_| lif::read(&document, level)))
}

/// The lanes in a GeoJSON text, as [`read_lanes`] takes them from a file.
///
/// ```
/// let lanes = flowlanes::lanes_from_geojson(r#"{"type": "LineString", "coordinates": [[0, 1], [9, 1]]}"#)?;
/// assert_eq!((lanes.len(), lanes[0][1].x), (1, 9.0));
/// # Ok::<(), flowlanes::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] if the text is not GeoJSON, or has shapes but no line.
pub fn lanes_from_geojson(text: &str) -> Result<Vec<Vec<Point>>> {
    geojson::lanes(text).and_then(checked)
}

fn checked(lanes: Vec<Vec<Point>>) -> Result<Vec<Vec<Point>>> {
    let limit = limits::COORDINATE;
    match lanes
        .iter()
        .position(|lane| !lane.iter().all(|p| p.x.abs() <= limit && p.y.abs() <= limit))
    {
        Some(lane) => {
            Err(Error::input(format!("lane {lane} has a coordinate beyond the limit of {limit:e}")))
        }
        None if lanes.len() > limits::LANES => {
            Err(Error::input(format!("there are more than {} lanes", limits::LANES)))
        }
        None => Ok(lanes),
    }
}
