//! What we write loads by the rules of the programs that it is for, and users' text stays text.

use std::collections::{BTreeMap, BTreeSet};

use flowlanes::{
    Door, Engine, Lanes, Map, MapKind, Picture, Plan, Point, Report, Scene, SceneReport,
};
use serde_json::Value;

use crate::support::*;

fn boulders() -> (Scene, Lanes) {
    let scene = fixture("builtin/boulders.geojson");
    let lanes = scene.lanes(0.5).unwrap();
    (scene, lanes)
}

/// Follows one-way edges from each node that none leads to, and checks the chains as lanes.
fn assert_chains(
    scene: &Scene,
    lanes: &Lanes,
    nodes: &BTreeMap<u64, Point>,
    edges: &BTreeMap<u64, u64>,
) {
    let starts = nodes.keys().filter(|id| !edges.values().any(|end| end == *id));
    let chains: Vec<Vec<Point>> = starts
        .map(|&start| {
            std::iter::successors(Some(start), |id| edges.get(id).copied())
                .map(|id| nodes[&id])
                .collect()
        })
        .collect();
    let verdict = scene.verify_lanes(&chains, lanes.radius, 0.0).unwrap();
    assert_eq!((verdict.count, verdict.faults), (lanes.count, Vec::new()));
}

#[test]
fn a_nav2_graph_loads_as_valid_lanes() {
    let (scene, lanes) = boulders();
    let graph: Value = serde_json::from_str(&lanes.to_nav2(&scene).unwrap()).unwrap();
    let (mut ids, mut nodes, mut edges) = (BTreeSet::new(), BTreeMap::new(), BTreeMap::new());
    for feature in graph["features"].as_array().unwrap() {
        let id =
            |key: &str| feature["properties"][key].as_u64().filter(|&id| id <= 65_535).unwrap();
        assert!(ids.insert(id("id")) && feature["properties"]["metadata"].is_object());
        let single = |axis: usize| {
            f64::from(feature["geometry"]["coordinates"][axis].as_f64().unwrap() as f32)
        };
        match feature["geometry"]["type"].as_str().unwrap() {
            "Point" => assert!(nodes.insert(id("id"), Point::new(single(0), single(1))).is_none()),
            _ => assert!(edges.insert(id("startid"), id("endid")).is_none()),
        }
    }
    assert_chains(&scene, &lanes, &nodes, &edges);
}

#[test]
fn lanes_that_nav2_would_round_into_walls_are_refused() {
    let scene = fixture("scenes/far-from-origin.geojson");
    assert!(scene.lanes(0.6).unwrap().to_nav2(&scene).unwrap_err().to_string().contains("32-bit"));
}

#[test]
fn an_rmf_graph_loads_as_valid_lanes() {
    let (scene, lanes) = boulders();
    let graph: Value = serde_norway::from_str(&lanes.to_rmf(&scene)).unwrap();
    let list = |key: &str| graph["levels"]["L1"][key].as_array().unwrap();
    let names: Vec<&str> = list("vertices")
        .iter()
        .map(|vertex| vertex[2]["name"].as_str().unwrap())
        .filter(|name| !name.is_empty())
        .collect();
    assert_eq!(names.iter().collect::<BTreeSet<_>>().len(), names.len());
    let nodes = (0..)
        .zip(
            list("vertices")
                .iter()
                .map(|vertex| Point::new(vertex[0].as_f64().unwrap(), vertex[1].as_f64().unwrap())),
        )
        .collect();
    let edges = list("lanes")
        .iter()
        .map(|lane| (lane[0].as_u64().unwrap(), lane[1].as_u64().unwrap()))
        .collect();
    assert_chains(&scene, &lanes, &nodes, &edges);
}

#[test]
fn a_map_comes_back_from_its_archive() {
    let (desk, map) =
        (Desk::new(), boulders().0.map(MapKind::Flow, &options(|o| o.resolution = 30)).unwrap());
    map.write_npz(std::fs::File::create(desk.path("map.npz")).unwrap()).unwrap();
    assert_eq!(Map::read_npz(desk.path("map.npz"), true).unwrap(), map);
}

#[test]
fn names_stay_text_everywhere() {
    let door = |name: &str, x, y| Door::line([[x, y], [x, y + 2.0]]).named(name);
    let mut plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 9.0, 6.0))
        .with_source(door("=cmd()", 0.0, 0.0))
        .with_source(door("<script>\u{1}", 0.0, 3.0));
    plan.name = "<script>: \"no\"\n#".into();
    let scene = Scene::new(&plan.clone().with_sink(door("&,\"", 9.0, 1.0))).unwrap();
    let lanes = scene.lanes_with(0.25, &shortened(flowlanes::Shorten::None)).unwrap();
    let page = Report::new(vec![
        SceneReport::new(
            &scene,
            Some(0.5..=0.5),
            Some(&[Engine::Cpu]),
            &options(|o| o.resolution = 64),
        )
        .unwrap(),
    ])
    .to_html();
    for markup in [Picture::new(&scene).with_lanes(&lanes).to_svg(), page] {
        assert!(
            markup.contains("&lt;script&gt;")
                && !markup.contains("<script")
                && !markup.contains('\u{1}')
        );
    }
    assert!(Picture::new(&scene).to_png().starts_with(b"\x89PNG"));
    assert!(lanes.to_csv().contains(",'=cmd(),\"&,\"\"\"\n"), "{}", lanes.to_csv());
    assert_eq!(
        serde_norway::from_str::<Value>(&lanes.to_rmf(&scene)).unwrap()["building_name"],
        plan.name
    );
}
