//! The navigation graph of Open-RMF.

use serde_norway::Value;

use super::doors::Doorways;
use super::projection::Projection;
use super::{edges, level, points};
use crate::Choice::{Charger, LongerEdges, Margin};
use crate::formats::yaml;
use crate::{
    Edge, Error, Graph, GraphFile, GraphOptions, Point, Remark, RemarkKind, Result, Scene,
};

/// The planner takes the first waypoint within this many metres of a robot as the robot's own.
const SAME_WAYPOINT: f64 = 0.1;

/// A robot stops at every turn of more than this many degrees.
const STOPPING_TURN: f64 = 1.0;

/// The navigation graph on the default level, in whatever units the scene has.
pub(crate) fn rmf_text(scene: &Scene, graph: &Graph) -> String {
    graph_text(scene, &with_door_edges(scene, graph), &GraphOptions::default().level, |p| p)
}

/// The navigation graph of a graph in the scene's own coordinates.
pub(crate) fn rmf_file(scene: &Scene, graph: &Graph, options: &GraphOptions) -> Result<GraphFile> {
    let (projection, graph) = (Projection::of(scene)?, with_door_edges(scene, graph));
    if let Some(node) = graph.nodes.iter().find(|node| !projection.to_graph(node.at).is_finite()) {
        return Err(Error::Unsupported(format!(
            "the building's generate_crs does not reach {}",
            node.at
        )));
    }
    let text = graph_text(scene, &graph, &options.level, |p| projection.to_graph(p));
    let on_whole = graph.remark_on_chains().or_else(|| remark_on_chargers(&graph));
    Ok(GraphFile::new(text, remark_on_short_edges(scene, &graph).into_iter().chain(on_whole)))
}

/// One level of a navigation graph. With a scene, it is taken to that scene's coordinates.
pub(in crate::formats) fn read_graph(
    document: &Value,
    wanted: Option<&str>,
    scene: Option<&Scene>,
) -> Result<Graph> {
    let (_, level) = level(document, wanted)?;
    if level.get("floors").is_some() {
        return Err(Error::input(
            "this is a building; give the navigation graph that is made from it",
        ));
    }
    let projection =
        scene.filter(|it| it.fleet.graph_crs.is_some()).map(Projection::of).transpose()?;
    let mut graph = Graph::default();
    for (at, vertex) in points(level, "vertices")?.into_iter().zip(yaml::items(&level["vertices"]))
    {
        let node = graph.add_node(projection.as_ref().map_or(at, |it| it.to_scene(at)));
        graph.nodes[node].name = yaml::name(&vertex[2]["name"]).filter(|name| !name.is_empty());
        graph.nodes[node].is_charger = vertex[2]["is_charger"] == true;
    }
    let edges = edges(level, "lanes", graph.nodes.len())?;
    graph.edges = edges.into_iter().map(|[from, to]| Edge { from, to }).collect();
    Ok(graph)
}

fn with_door_edges(scene: &Scene, graph: &Graph) -> Graph {
    let mut local = graph.mapped(|p| scene.frame.to_local(p));
    Doorways::new(scene).split(&mut local);
    local.nodes.iter_mut().for_each(|node| node.at = scene.frame.to_file(node.at));
    local.nodes[..graph.nodes.len()].clone_from_slice(&graph.nodes);
    local
}

fn remark_on_chargers(graph: &Graph) -> Option<Remark> {
    let text = format!(
        "no robot can join an Open-RMF fleet unless it can reach a charger; give {Charger}"
    );
    let first = graph.nodes.first().filter(|_| graph.nodes.iter().all(|node| !node.is_charger))?;
    Some(Remark::new(RemarkKind::NoCharger, first.at, text))
}

fn remark_on_short_edges(scene: &Scene, graph: &Graph) -> Option<Remark> {
    let local = graph.mapped(|p| scene.frame.to_local(p));
    let is_short = |edge: &&Edge| local.segment(**edge).length() < SAME_WAYPOINT;
    let short = Vec::from_iter(graph.edges.iter().filter(is_short));
    let stops = graph.edges.array_windows().filter(|&&[before, after]| {
        let turn = local.segment(before).vector().angle_to(local.segment(after).vector());
        before.to == after.from && turn.abs() > STOPPING_TURN.to_radians()
    });
    let text = format!(
        "{} of the {} edges are shorter than {SAME_WAYPOINT} m, within which Open-RMF confuses waypoints, and \
         robots will stop at {} turn(s); ask for {LongerEdges} and {Margin}, and for no turning radius",
        short.len(),
        graph.edges.len(),
        stops.count()
    );
    Some(Remark::new(RemarkKind::ShortEdges, graph.nodes[short.first()?.from].at, text))
}

/// The YAML is put together here, since YAML 1.1 readers take some of what a 1.2 writer leaves bare,
/// such as `1e-7` or `no`, for another type. `place` takes a point to the graph's coordinates.
fn graph_text(scene: &Scene, graph: &Graph, level: &str, place: impl Fn(Point) -> Point) -> String {
    let pair = |p: Point| format!("{}, {}", decimal(p.x), decimal(p.y));
    let vertices = graph.nodes.iter().map(|node| {
        let name = quoted(node.name.as_deref().unwrap_or_default());
        let roles = match (node.is_charger, &node.name, node.lane) {
            (true, ..) => ", is_charger: true, is_parking_spot: true, is_holding_point: true",
            (_, Some(_), None) => ", is_holding_point: true",
            _ => "",
        };
        format!("[{}, {{name: {name}{roles}}}]", pair(place(node.at)))
    });
    let (doorways, local) = (Doorways::new(scene), graph.mapped(|p| scene.frame.to_local(p)));
    let edges = graph.edges.iter().map(|&edge| {
        let door = doorways
            .along(local.segment(edge))
            .first()
            .map(|it| format!("door_name: {}", quoted(it.0)));
        format!("[{}, {}, {{{}}}]", edge.from, edge.to, door.unwrap_or_default())
    });
    let doors = scene.fleet.doorways.iter().map(|(name, ends)| {
        let [a, b] = ends.map(|end| pair(place(end)));
        format!("\n  {}: {{endpoints: [[{a}], [{b}]], map: {}}}", quoted(name), key(level))
    });
    let doors = Some(String::from_iter(doors)).filter(|it| !it.is_empty()).unwrap_or(" {}".into());
    let crs = scene.fleet.graph_crs.iter();
    let crs = crs
        .map(|(name, offset)| format!("crs_name: {}\noffset: [{}]\n", quoted(name), pair(*offset)));
    format!(
        "building_name: {}\n{}levels:\n  {}:\n    vertices:{}\n    lanes:{}\ndoors:{doors}\nlifts: {{}}\n",
        quoted(scene.fleet.building.as_deref().unwrap_or(scene.name())),
        String::from_iter(crs),
        key(level),
        list(&Vec::from_iter(vertices)),
        list(&Vec::from_iter(edges))
    )
}

fn list(items: &[String]) -> String {
    if items.is_empty() { " []".into() } else { format!("\n    - {}", items.join("\n    - ")) }
}

fn decimal(value: f64) -> String {
    if value.fract() == 0.0 { format!("{value:.1}") } else { value.to_string() }
}

/// A name such as `L1` stays bare: no YAML reader takes a letter and digits for anything but text.
fn key(name: &str) -> String {
    match name.as_bytes() {
        [b'A'..=b'Z', digits @ ..]
            if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) =>
        {
            name.into()
        }
        _ => quoted(name),
    }
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::room;

    fn scene() -> Scene {
        Scene::new(&room(6.0, 4.0)).unwrap()
    }

    fn lanes() -> Vec<Vec<Point>> {
        let bent = [[0.0, 1e-7], [5.0, 0.0], [5.05, 0.05], [6.0, 1.0]];
        vec![bent.map(Point::from).into(), vec![Point::new(0.0, 3.0), Point::new(6.0, 3.0)]]
    }

    #[test]
    fn a_graph_comes_back_whatever_its_level_is_called() -> Result<()> {
        for level in ["L1", "no", "1", "a: \"b\"\n#"] {
            let graph =
                yaml::parse(&graph_text(&scene(), &Graph::of_lanes(&lanes()), level, |p| p))?;
            assert!(graph["levels"][level].is_mapping());
            assert_eq!(read_graph(&graph, Some(level), None)?.chains()?, lanes());
        }
        Ok(())
    }

    #[test]
    fn the_remark_counts_short_edges_and_stops() {
        let note = remark_on_short_edges(&scene(), &Graph::of_lanes(&lanes())).unwrap().text;
        assert!(note.starts_with("1 of the 4 edges") && note.contains("at 1 turn"), "{note}");
        assert_eq!(remark_on_short_edges(&scene(), &Graph::of_lanes(&lanes()[1..])), None);
    }
}
