//! VDMA's Layout Interchange Format, version 1.0.

use serde_json::{Value, json};

use super::graph::require_metres;
use super::levels;
use crate::{Error, Graph, GraphFile, GraphOptions, Node, NodeName, Point, Result, Scene};

/// The one type of vehicle that may use the layout.
const VEHICLE: &str = "robot";

/// The format demands a time of export. A fixed one keeps the output the same for the same input.
const TIMESTAMP: &str = "1970-01-01T00:00:00.00Z";

pub(crate) fn lif_file(scene: &Scene, graph: &Graph, options: &GraphOptions) -> Result<GraphFile> {
    require_metres(scene, "LIF")?;
    let position = |p: Point| json!({ "x": p.x, "y": p.y });
    let nodes = graph.nodes.iter().enumerate().map(|(id, node)| {
        let mut vehicle = json!({ "vehicleTypeId": VEHICLE });
        if node.is_charger {
            vehicle["actions"] = json!([
                { "actionType": "startCharging", "requirementType": "CONDITIONAL", "blockingType": "HARD" }
            ]);
        }
        let mut object = json!({
            "nodeId": id.to_string(), "mapId": options.frame, "nodePosition": position(node.at),
            "vehicleTypeNodeProperties": [vehicle],
        });
        node.name.iter().for_each(|name| object["nodeName"] = json!(name));
        object
    });
    let edges = graph.edges.iter().map(|edge| {
        json!({
            "edgeId": format!("{}-{}", edge.from, edge.to),
            "startNodeId": edge.from.to_string(), "endNodeId": edge.to.to_string(),
            "vehicleTypeEdgeProperties": [{
                "vehicleTypeId": VEHICLE, "vehicleOrientation": 0.0, "orientationType": "TANGENTIAL",
                "rotationAllowed": false, "rotationAtStartNodeAllowed": "BOTH", "rotationAtEndNodeAllowed": "BOTH",
            }],
        })
    });
    let stations = graph.nodes.iter().enumerate().filter_map(|(id, node)| {
        let name = node.name.as_ref()?;
        Some(json!({
            "stationId": name, "stationName": name, "interactionNodeIds": [id.to_string()],
            "stationPosition": position(node.at),
        }))
    });
    let file = json!({
        "metaInformation": {
            "projectIdentification": scene.name(), "creator": "flowlanes", "exportTimestamp": TIMESTAMP,
            "lifVersion": "1.0.0",
        },
        "layouts": [{
            "layoutId": options.level, "layoutVersion": "1", "layoutLevelId": options.level,
            "nodes": Vec::from_iter(nodes), "edges": Vec::from_iter(edges), "stations": Vec::from_iter(stations),
        }],
    });
    Ok(GraphFile::new(format!("{file:#}\n"), graph.remark_on_chains()))
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The graph of the layout that `level` names. Edges that lead to another layout are left out.
pub(super) fn read(file: &Value, level: Option<&str>) -> Result<Graph> {
    let layouts = items(&file["layouts"]);
    if layouts.is_empty() {
        return Err(Error::input("\"layouts\" must be a list of at least one layout"));
    }
    let names = layouts.iter().map(|it| it["layoutId"].as_str().unwrap_or_default().to_owned());
    let layout = &layouts[levels::choose(&Vec::from_iter(names), level)?];
    let mut nodes = Vec::new();
    for (index, object) in items(&layout["nodes"]).iter().enumerate() {
        nodes.push(node(object, layout).map_err(|error| error.within(format!("node {index}")))?);
    }
    let others = layouts.iter().filter(|it| !std::ptr::eq(*it, layout));
    let foreign = Vec::from_iter(others.flat_map(|it| items(&it["nodes"])).map(|it| &it["nodeId"]));
    let is_own = |end: &Value| {
        !foreign.contains(&end) || items(&layout["nodes"]).iter().any(|it| it["nodeId"] == *end)
    };
    let mut edges = Vec::new();
    for (index, edge) in items(&layout["edges"]).iter().enumerate() {
        let within = |error: Error| error.within(format!("edge {index}"));
        if items(&edge["vehicleTypeEdgeProperties"]).iter().any(is_curved) {
            return Err(within(Error::input(
                "it has a curved trajectory, and only straight edges are judged",
            )));
        }
        if is_own(&edge["endNodeId"]) {
            edges.push([
                id(edge, "startNodeId").map_err(within)?,
                id(edge, "endNodeId").map_err(within)?,
            ]);
        }
    }
    Graph::linked(nodes, &edges)
}

fn is_curved(properties: &Value) -> bool {
    items(&properties["trajectory"]["controlPoints"]).len() > 2
}

fn node(object: &Value, layout: &Value) -> Result<Node> {
    let [Some(x), Some(y)] = ["x", "y"].map(|axis| object["nodePosition"][axis].as_f64()) else {
        return Err(Error::input("\"nodePosition\" needs the numbers x and y"));
    };
    let mut stations = items(&layout["stations"]).iter();
    let station = stations.find(|it| items(&it["interactionNodeIds"]).contains(&object["nodeId"]));
    let name = station.and_then(|it| it["stationId"].as_str()).map(str::to_owned);
    Ok(Node { name, ..Node::new(id(object, "nodeId")?, Point::new(x, y)) })
}

fn id(object: &Value, key: &str) -> Result<NodeName> {
    let named = |text: &str| match text.parse::<u64>() {
        Ok(number) if number.to_string() == text => NodeName::Number(number),
        _ => NodeName::Text(text.to_owned()),
    };
    let id = object[key].as_str().map(named).or(object[key].as_u64().map(NodeName::Number));
    id.ok_or_else(|| Error::input(format!("\"{key}\" must be a text")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, room};

    #[test]
    fn a_layout_comes_back_with_its_stations() -> Result<()> {
        let graph = Graph::of_lanes(&[line(&[[1.0, 1.0], [4.5, 2.0], [8.0, 1.0]])]);
        let file = lif_file(&Scene::new(&room(9.0, 4.0))?, &graph, &GraphOptions::default())?;
        let back = read(&serde_json::from_str(&file.text).unwrap(), None)?;
        assert_eq!(json!(back), json!(graph));
        Ok(())
    }

    #[test]
    fn an_edge_to_another_layout_is_left_out_and_one_to_nowhere_is_refused() {
        let node = |id: &str| json!({ "nodeId": id, "nodePosition": { "x": 0, "y": 0 } });
        let file = |end: &str| {
            let edges = [json!({ "startNodeId": "a", "endNodeId": end })];
            json!({ "layouts": [{ "layoutId": "L1", "nodes": [node("a")], "edges": edges }, { "nodes": [node("b")] }] })
        };
        assert!(read(&file("b"), None).unwrap().edges.is_empty());
        assert!(read(&file("c"), None).unwrap_err().to_string().contains("node \"c\""));
    }
}
