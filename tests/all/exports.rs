//! What we write loads by the rules of the programs that it is for, and users' text stays text.

use std::collections::{BTreeMap, BTreeSet};

use flowlanes::{
    Door, Engine, Lanes, Map, MapKind, Picture, Plan, Point, Report, Scene, SceneReport, read_lanes,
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

/// The share of the lanes' length from which Nav2, which starts at the nearest node, would send a
/// robot onto another lane. The robot may be `offset` to either side of its own.
fn share_sent_across(lanes: &[Vec<Point>], offset: f64) -> f64 {
    let nodes: Vec<(usize, Point)> = lanes
        .iter()
        .enumerate()
        .flat_map(|(lane, nodes)| nodes.iter().map(move |&p| (lane, p)))
        .collect();
    let (mut astray, mut total) = (0.0, 0.0);
    for (lane, points) in lanes.iter().enumerate() {
        for (&a, &b) in points.iter().zip(&points[1..]) {
            let (length, along) = (a.distance(b), b - a);
            for (step, side) in (0..=16).flat_map(|step| [(step, -offset), (step, offset)]) {
                let robot = a
                    + along * (f64::from(step) / 16.0)
                    + Point::new(-along.y, along.x) * (side / length);
                let nearest =
                    nodes.iter().min_by(|p, q| p.1.distance(robot).total_cmp(&q.1.distance(robot)));
                astray += if nearest.unwrap().0 == lane { 0.0 } else { length };
                total += length;
            }
        }
    }
    astray / total
}

#[test]
fn nav2_snaps_every_robot_to_its_own_lane() {
    let desk = Desk::new();
    for name in ["racks", "boulders", "spiral"] {
        let scene = fixture(&format!("builtin/{name}.geojson"));
        let lanes = scene.lanes(0.5).unwrap();
        let graph =
            read_lanes(desk.write("a.nav2.geojson", lanes.to_nav2(&scene).unwrap())).unwrap();
        assert_eq!((graph.len(), share_sent_across(&graph, 0.1)), (lanes.count, 0.0), "{name}");
        assert!(name != "racks" || share_sent_across(&points(&lanes), 0.0) > 0.2);
    }
}

/// How many edges Open-RMF's planner cannot tell the ends of, and how often robots stop to turn.
fn short_edges_and_stops(lanes: &[Vec<Point>]) -> (usize, usize) {
    let (mut short, mut stops) = (0, 0);
    for lane in lanes {
        let steps: Vec<Point> = lane.windows(2).map(|ends| ends[1] - ends[0]).collect();
        short += steps.iter().filter(|step| step.x.hypot(step.y) < 0.1).count();
        let headings: Vec<f64> = steps.iter().map(|step| step.y.atan2(step.x)).collect();
        stops +=
            headings.windows(2).filter(|h| (h[1] - h[0]).cos() < 1_f64.to_radians().cos()).count();
    }
    (short, stops)
}

#[test]
fn the_note_on_an_rmf_graph_counts_what_its_planner_would_trip_on() {
    let desk = Desk::new();
    let said = desk.run("lanes fixtures/builtin/racks.geojson -r 0.5 -o a.rmf.yaml", 0).stderr;
    let (short, stops) = short_edges_and_stops(&read_lanes(desk.path("a.rmf.yaml")).unwrap());
    let said = String::from_utf8(said).unwrap();
    for words in
        [&format!(" {short} of the "), &format!("at {stops} turn"), "--min-edge", "--margin"]
    {
        assert!(said.contains(words), "{words}: {said}");
    }
    desk.write("hall.wkt", "POLYGON ((0 0, 9 0, 9 2, 0 2))");
    let answer = desk.json("lanes hall.wkt --source left --sink right -r 0.5 -o a.rmf.yaml", 0);
    let remarks = answer["remarks"].as_array().unwrap();
    assert_eq!(Vec::from_iter(remarks.iter().map(|it| &it["kind"])), ["not-connected"]);
}

#[test]
fn a_graph_is_written_for_its_frame_and_level_and_verified_as_it_stands() {
    let desk = Desk::new();
    let scene = "fixtures/formats/hall.building.yaml --level upper --source left --sink right";
    let lanes =
        desk.json(&format!("lanes {scene} -r 0.3 --frame site -o a.nav2.geojson -o a.rmf.yaml"), 0);
    assert!(desk.read("a.nav2.geojson").contains(r#""frame":"site""#));
    let graph: Value = serde_norway::from_str(&desk.read("a.rmf.yaml")).unwrap();
    assert!(graph["levels"]["upper"]["lanes"].is_array());
    for file in ["a.nav2.geojson", "a.rmf.yaml"] {
        assert_eq!(
            desk.json(&format!("verify {scene} -r 0.3 --lanes {file}"), 0)["count"],
            lanes["count"]
        );
        assert_eq!(desk.json(&format!("verify {scene} -r 0.4 --lanes {file}"), 1)["ok"], false);
    }
}

#[test]
fn a_graph_in_degrees_or_without_nodes_is_not_written() {
    let desk = Desk::new();
    let streets =
        "lanes fixtures/formats/blocks.geojson --lonlat --source left --sink right -r 2 -o a.csv";
    desk.refuses(&format!("{streets} -o a.nav2.geojson"), "Nav2 reads a graph in metres");
    desk.refuses(&format!("{streets} -o a.rmf.yaml"), "Open-RMF reads a graph in metres");
    desk.refuses(
        "lanes fixtures/builtin/racks.geojson -r 50 -o a.csv -o a.nav2.geojson",
        "no lane",
    );
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 1);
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
