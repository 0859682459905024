//! Reads a route graph as Nav2 does: edges join nodes by their ids, and their own lines are not used.

use serde_json::Value;

use super::as_read;
use crate::{Error, Graph, Node, NodeName, Point, Result};

/// The route graph, or `None` if the document is not one.
pub(in crate::formats) fn read(document: &Value) -> Option<Result<Graph>> {
    let features = document["features"].as_array()?;
    features.iter().any(is_edge).then(|| graph(features))
}

fn is_edge(feature: &Value) -> bool {
    !feature["properties"]["startid"].is_null()
}

fn graph(features: &[Value]) -> Result<Graph> {
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for (index, feature) in features.iter().enumerate() {
        add(feature, &mut nodes, &mut edges)
            .map_err(|error| error.within(format!("feature {index}")))?;
    }
    nodes.sort_by(|a, b| a.id.cmp(&b.id));
    Graph::linked(nodes, &edges)
}

fn add(feature: &Value, nodes: &mut Vec<Node>, edges: &mut Vec<[NodeName; 2]>) -> Result<()> {
    let (geometry, properties) = (&feature["geometry"], &feature["properties"]);
    if geometry["type"] == "Point" {
        let [Some(x), Some(y)] = [0, 1].map(|axis| geometry["coordinates"][axis].as_f64()) else {
            return Err(Error::input("a node needs both x and y"));
        };
        let name = properties["metadata"]["name"].as_str().or(properties["name"].as_str());
        // A network's GeoJSON has the members of a route graph, but is not read in `f32`.
        let at =
            if properties["role"].is_null() { as_read(Point::new(x, y)) } else { Point::new(x, y) };
        nodes.push(Node { name: name.map(str::to_owned), ..Node::new(id(feature, "id")?, at) });
    } else if is_edge(feature) || properties["role"].is_null() {
        edges.push([id(feature, "startid")?, id(feature, "endid")?]);
    }
    Ok(())
}

fn id(feature: &Value, key: &str) -> Result<NodeName> {
    // GIS tools write the ids of a column of reals as 7.0.
    let id = feature["properties"][key].as_f64().filter(|id| *id >= 0.0 && id.fract() == 0.0);
    id.map(|id| NodeName::Number(id as u64))
        .ok_or_else(|| Error::input(format!("\"{key}\" must be a whole number")))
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
        let read = |text| read(&serde_json::from_str(text).unwrap());
        assert_eq!(read(graph).unwrap().unwrap().chains().unwrap(), [lane]);
        assert!(read(r#"{"features": [{"properties": {"name": "startid"}}]}"#).is_none());
    }
}
