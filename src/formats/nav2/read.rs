//! Reads a route graph as Nav2 does: edges join nodes by their ids, and their own lines are not used.

use std::collections::BTreeMap;

use serde_json::Value;

use super::as_read;
use crate::formats::graph;
use crate::{Error, Point, Result};

/// The lanes of a route graph, or `None` if the text is not one.
pub(in crate::formats) fn read(text: &str) -> Option<Result<Vec<Vec<Point>>>> {
    if !text.contains("\"startid\"") {
        return None;
    }
    let graph: Value = serde_json::from_str(text).ok()?;
    let features = graph["features"].as_array()?;
    features.iter().any(is_edge).then(|| lanes(features))
}

fn is_edge(feature: &Value) -> bool {
    !feature["properties"]["startid"].is_null()
}

fn lanes(features: &[Value]) -> Result<Vec<Vec<Point>>> {
    let (mut nodes, mut edges) = (BTreeMap::new(), Vec::new());
    for (index, feature) in features.iter().enumerate() {
        add(feature, &mut nodes, &mut edges)
            .map_err(|error| error.within(format!("feature {index}")))?;
    }
    graph::chains(&nodes, &edges)
}

fn add(feature: &Value, nodes: &mut BTreeMap<u64, Point>, edges: &mut Vec<[u64; 2]>) -> Result<()> {
    let geometry = &feature["geometry"];
    if geometry["type"] == "Point" {
        let [Some(x), Some(y)] = [0, 1].map(|axis| geometry["coordinates"][axis].as_f64()) else {
            return Err(Error::input("a node needs both x and y"));
        };
        let id = id(feature, "id")?;
        if nodes.insert(id, as_read(Point::new(x, y))).is_some() {
            return Err(Error::input(format!("another node has the id {id}")));
        }
    } else {
        edges.push([id(feature, "startid")?, id(feature, "endid")?]);
    }
    Ok(())
}

fn id(feature: &Value, key: &str) -> Result<u64> {
    // GIS tools write the ids of a column of reals as 7.0.
    let id = feature["properties"][key].as_f64().filter(|id| *id >= 0.0 && id.fract() == 0.0);
    id.map(|id| id as u64).ok_or_else(|| Error::input(format!("\"{key}\" must be a whole number")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_runs_between_its_nodes_whatever_its_own_line() {
        let graph = r#"{"features": [
            {"properties": {"id": 7}, "geometry": {"type": "Point", "coordinates": [0.1, 0]}},
            {"properties": {"id": 3.0}, "geometry": {"type": "Point", "coordinates": [4, 0]}},
            {"properties": {"id": 9, "startid": 7, "endid": 3},
             "geometry": {"type": "LineString", "coordinates": [[0, 0], [2, 5], [4, 0]]}}]}"#;
        let lane = [Point::new(0.1_f32.into(), 0.0), Point::new(4.0, 0.0)];
        assert_eq!(read(graph).unwrap().unwrap(), [lane]);
        assert!(read(r#"{"features": [{"properties": {"name": "startid"}}]}"#).is_none());
    }
}
