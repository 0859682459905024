//! Writes lanes or a network as a route graph.

use serde_json::{Value, json};

use super::as_read;
use super::rules::RouteServer;
use super::spacing::{Spaced, spaced};
use crate::Choice::FewerLanes;
use crate::formats::geojson::{collection, feature, geometry};
use crate::formats::graph::require_metres;
use crate::geometry::{Segment, tolerance};
use crate::scene::Walls;
use crate::{
    Error, Graph, GraphFile, GraphOptions, Node, Point, Remark, RemarkKind, Result, Scene,
};

/// Nav2 keeps the ids of nodes and edges in 16 bits.
const MOST_IDS: usize = 1 << 16;

/// The route graph of lanes in the scene's own coordinates, which may cross each other. `first_fault` is
/// the checker, which judges them as Nav2 will read them.
pub(crate) fn nav2_lanes(
    scene: &Scene,
    lanes: &[Vec<Point>],
    radius: f64,
    first_fault: impl Fn(&[Vec<Point>]) -> Result<Option<String>>,
    options: &GraphOptions,
) -> Result<GraphFile> {
    require_metres(scene, "Nav2")?;
    if lanes.is_empty() {
        return Err(Error::Unsupported(
            "there is no lane, and a graph with no nodes stops Nav2's route server from starting; use a smaller radius".into(),
        ));
    }
    let node_count: usize = lanes.iter().map(Vec::len).sum();
    // Each node but the last of a lane has an edge.
    let Some(spare) = MOST_IDS.midpoint(lanes.len()).checked_sub(node_count) else {
        return Err(Error::Unsupported(format!(
            "the lanes have {node_count} points, and Nav2 has only {MOST_IDS} ids for nodes and edges together; ask for {FewerLanes}"
        )));
    };
    let spaced = spaced(lanes, radius, spare);
    check_rounding(&spaced.lanes, radius, first_fault)?;
    let (graph, server) = (Graph::of_lanes(&spaced.lanes), RouteServer::new(scene, radius));
    let local = graph.mapped(|p| scene.frame.to_local(as_read(p)));
    let remarks = remark_on_snapping(&spaced).into_iter().chain(graph.remark_on_chains());
    Ok(GraphFile::new(text(scene, &graph, options), remarks.chain(server.remarks(&local))))
}

/// The route graph of a network, with the nodes that keep Nav2 from cutting its corners.
pub(crate) fn nav2_network(
    scene: &Scene,
    graph: &Graph,
    radius: f64,
    options: &GraphOptions,
) -> Result<GraphFile> {
    require_metres(scene, "Nav2")?;
    let (server, frame, walls) = (RouteServer::new(scene, radius), scene.frame, Walls::new(scene));
    let mut local = graph.mapped(|p| frame.to_local(p));
    server.keep_corners(&mut local);
    if local.nodes.len() + local.edges.len() > MOST_IDS {
        return Err(Error::Unsupported(format!(
            "Nav2 has only {MOST_IDS} ids for nodes and edges together; give fewer stations"
        )));
    }
    let rounded = local.mapped(|p| frame.to_local(as_read(frame.to_file(p))));
    let least = tolerance::CLEARANCE * radius;
    let is_spoilt = |edge: &Segment| walls.clearance(*edge, radius) < least;
    let has_moved =
        local.nodes.iter().zip(&rounded.nodes).any(|(a, b)| a.at.distance(b.at) > radius / 100.0);
    if has_moved || rounded.edges.iter().any(|&it| is_spoilt(&rounded.segment(it))) {
        return Err(spoilt_by_rounding("this network", "its nodes would move"));
    }
    Ok(GraphFile::new(
        text(scene, &local.mapped(|p| frame.to_file(p)), options),
        server.remarks(&rounded),
    ))
}

fn spoilt_by_rounding(what: &str, fault: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!(
        "Nav2 reads coordinates as 32-bit floats, and {what} would not survive that ({fault}); give the plan in \
         metres, with its origin nearby"
    ))
}

/// Fails if rounding to `f32` spoils the lanes. Those that cross by design cannot be put to the
/// checker, so they must move by less than the share of the radius that any lane may be off.
fn check_rounding(
    lanes: &[Vec<Point>],
    radius: f64,
    first_fault: impl Fn(&[Vec<Point>]) -> Result<Option<String>>,
) -> Result<()> {
    let rounded: Vec<Vec<Point>> =
        lanes.iter().map(|lane| lane.iter().copied().map(as_read).collect()).collect();
    let Some(fault) = first_fault(&rounded)? else { return Ok(()) };
    let allowed = (1.0 - tolerance::CLEARANCE) * radius;
    let barely_move = lanes.iter().flatten().all(|&p| as_read(p).distance(p) < allowed);
    if barely_move && first_fault(lanes)?.is_some() {
        return Ok(());
    }
    Err(spoilt_by_rounding("these lanes", fault))
}

/// The nodes and then the edges, numbered in that order.
fn text(scene: &Scene, graph: &Graph, options: &GraphOptions) -> String {
    // Nav2 refuses metadata that is null.
    let with_metadata = |mut properties: Value, node: &Node, is_edge: bool| {
        match (node.lane, &node.name) {
            (Some(lane), _) => properties["metadata"] = json!({ "lane": lane }),
            (None, Some(name)) if !is_edge => {
                let class = if node.is_charger { "charger" } else { "station" };
                properties["metadata"] = json!({ "name": name, "class": class });
            }
            _ => {}
        }
        properties
    };
    let nodes = graph.nodes.iter().enumerate().map(|(id, node)| {
        let properties = json!({ "id": id, "frame": options.frame });
        feature(with_metadata(properties, node, false), geometry("Point", node.at))
    });
    let edges = (graph.nodes.len()..).zip(&graph.edges).map(|(id, &edge)| {
        let properties = json!({ "id": id, "startid": edge.from, "endid": edge.to });
        let line = geometry("LineString", edge.ends().map(|end| graph.nodes[end].at));
        feature(with_metadata(properties, &graph.nodes[edge.from], true), line)
    });
    collection(json!({ "name": scene.name() }), nodes.chain(edges).collect())
}

fn remark_on_snapping(spaced: &Spaced) -> Option<Remark> {
    let (count, place) = (spaced.encroached.len(), spaced.encroached.first()?.at(0.5));
    let cause = if spaced.ran_out {
        format!("Nav2's {MOST_IDS} ids leave no room for more nodes; ask for {FewerLanes}")
    } else {
        "the lanes meet there".into()
    };
    Some(Remark::new(
        RemarkKind::Nav2SnapsToOtherLane,
        place,
        format!(
            "on {count} edge(s), such as at {place}, a robot is nearest to another lane's node, where Nav2 would start its route: {cause}"
        ),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Plan, Side};

    #[test]
    fn the_ids_are_never_exceeded_and_a_note_says_what_that_costs() -> Result<()> {
        let plan = Plan::from_wkt("POLYGON ((0 0, 4096 0, 4096 2, 0 2))")?;
        let scene = Scene::new(&plan.with_source(Side::Left).with_sink(Side::Right))?;
        let dense =
            (0..=32_766).map(|i| Point::new(4096.0 * f64::from(i) / 32_766.0, 0.5)).collect();
        let lanes = [dense, vec![Point::new(0.0, 1.5), Point::new(4096.0, 1.5)]];
        let graph = scene.nav2_graph(&lanes, 0.5, 0.0, &GraphOptions::default())?;
        assert_eq!(graph.text.matches("\"id\"").count(), MOST_IDS);
        assert!(graph.notes[0].contains("65536 ids"));
        Ok(())
    }
}
