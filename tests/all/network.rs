//! Networks on floors with known answers and on random ones, and the audit of graphs.

use flowlanes::network::{Hand, Network, NetworkOptions, Obstruction};
use flowlanes::{Edge, Options, Plan, Point, RemarkKind, Scene, Station};
use rand::{Rng, SeedableRng};

use crate::support::*;

fn floor(width: f64, height: f64) -> Plan {
    Plan::default().with_domain(rect(0.0, 0.0, width, height))
}

/// The network of radius 0.5 between some points, which must pass the audit.
#[track_caller]
fn network(plan: &Plan, places: &[[f64; 2]], change: impl FnOnce(&mut NetworkOptions)) -> Network {
    let (scene, mut options) = (Scene::new(plan).unwrap(), NetworkOptions::default());
    change(&mut options);
    let stations = Vec::from_iter(
        places.iter().enumerate().map(|(number, &at)| Station::new(format!("s{number}"), at)),
    );
    let (network, mut audit) =
        (scene.network(&stations, 0.5, &options).unwrap(), Options::default());
    audit.turn_radius = options.turn_radius;
    let verdict = scene.verify_graph_with(&network.graph, 0.5, 0.0, &audit).unwrap();
    assert_eq!((verdict.faults, verdict.components), (Vec::new(), 1));
    network
}

/// The heights at which eastward and westward edges pass some `x`.
fn crossings(network: &Network, x: f64) -> [Vec<f64>; 2] {
    let ends = |edge: &Edge| [edge.from, edge.to].map(|end| network.graph.nodes[end].at);
    [1.0, -1.0].map(|sign| {
        let passing = network
            .graph
            .edges
            .iter()
            .map(ends)
            .filter(|[a, b]| sign * (x - a.x) > 0.0 && sign * (b.x - x) >= 0.0);
        passing.map(|[a, b]| a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x)).collect()
    })
}

/// Two halls and a corridor between them, from 10 to 20.
fn corridor(width: f64) -> Plan {
    floor(30.0, 10.0).with_obstacle(rect(10.0, 0.0, 20.0, 4.0)).with_obstacle(rect(
        10.0,
        4.0 + width,
        20.0,
        10.0,
    ))
}

const ENDS: [[f64; 2]; 2] = [[2.0, 2.0], [28.0, 8.0]];

#[test]
fn a_corridor_that_just_holds_two_lanes_gets_them_on_the_side_that_is_asked_for() {
    for (keep, heights) in [(Hand::Right, [4.5, 5.5]), (Hand::Left, [5.5, 4.5])] {
        let network = network(&corridor(2.0), &ENDS, |it| it.keep = keep);
        for (found, height) in crossings(&network, 15.0).into_iter().zip(heights) {
            assert_near(found[0], height, 1e-3);
        }
        assert_eq!(
            (network.shared.len(), network.pairs[0].network_lanes, network.pairs[0].floor_lanes),
            (0, 1, 2)
        );
    }
}

#[test]
fn one_that_holds_only_one_is_shared_and_listed() {
    for width in [1.0, 1.99] {
        let network = network(&corridor(width), &ENDS, |_| {});
        let [east, west] = crossings(&network, 15.0);
        assert_near(east[0], west[0], 1e-12);
        assert!(
            network.shared.len() == 1 && (10.0..14.0).contains(&network.shared[0].length),
            "{:?}",
            network.shared
        );
        assert_eq!(network.pairs[0].floor_lanes, 1);
    }
}

#[test]
fn a_station_behind_a_narrow_gate_or_against_a_wall_is_named() {
    let network =
        network(&corridor(0.9), &[[2.0, 2.0], [6.0, 8.0], [28.0, 8.0], [0.2, 5.0]], |_| {});
    let reasons = network
        .unreachable
        .iter()
        .map(|it| (&*it.name, it.reason, (it.gate.as_ref().unwrap().width * 10.0).round()));
    assert_eq!(
        Vec::from_iter(reasons),
        [("s2", Obstruction::NarrowGate, 9.0), ("s3", Obstruction::NearWall, 2.0)]
    );
    assert!(network.remarks.iter().all(|it| it.kind == RemarkKind::Unreachable));
}

#[test]
fn a_margin_is_kept_where_it_fits_and_shared_where_it_does_not() {
    for (width, gap) in [(4.0, 1.5), (2.6, 1.3)] {
        let [east, west] =
            crossings(&network(&corridor(width), &ENDS, |it| it.margin = 0.25), 15.0);
        assert_near(west[0] - east[0], gap, 0.03);
        assert!(
            east[0] - 4.0 > gap / 2.0 - 0.03 && 4.0 + width - west[0] > gap / 2.0 - 0.03,
            "{east:?} {west:?}"
        );
    }
}

#[test]
fn routes_among_pillars_are_short_sparse_and_shaped_as_asked() {
    for seed in 0..6 {
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let (mut plan, mut places) = (floor(48.0, 32.0), Vec::new());
        for cell in 0..24 {
            let (x, y) = (
                8.0 * f64::from(cell % 6) + random.random_range(2.0..5.0),
                8.0 * f64::from(cell / 6) + random.random_range(2.0..5.0),
            );
            if cell % 4 == seed as i32 % 4 {
                places.push([x, y]);
            } else {
                plan = plan.with_obstacle(rect(
                    x,
                    y,
                    x + random.random_range(0.3..3.0),
                    y + random.random_range(0.3..3.0),
                ));
            }
        }
        let (turn_radius, min_edge) = [(0.0, 0.0), (0.0, 0.8), (1.0, 0.0)][seed as usize % 3];
        let network =
            network(&plan, &places, |it| (it.turn_radius, it.min_edge) = (turn_radius, min_edge));
        let length = |edge: &Edge| {
            network.graph.nodes[edge.from].at.distance(network.graph.nodes[edge.to].at)
        };
        assert!(network.graph.edges.iter().all(|edge| length(edge) >= min_edge), "{seed}");
        assert!(
            network.remarks.is_empty() && network.mean_stretch <= 1.15,
            "{seed}: {:?}",
            network.notes
        );
        assert!(turn_radius > 0.0 || network.graph.nodes.len() <= 25 * places.len());
    }
}

#[test]
fn the_stretch_is_measured_against_the_shortest_path_of_the_disc() {
    // Round the end of a thin wall: two tangents and an arc.
    let mut plan = floor(20.0, 20.0);
    plan.walls.push(vec![Point::new(10.0, 0.0), Point::new(10.0, 10.0)]);
    let network = network(&plan, &[[5.0, 10.0], [15.0, 10.0]], |_| {});
    let shortest = 2.0 * (24.75_f64.sqrt() + 0.5 * 0.1_f64.asin());
    let length: f64 = network
        .graph
        .edges
        .iter()
        .map(|it| network.graph.nodes[it.from].at.distance(network.graph.nodes[it.to].at))
        .sum();
    assert_near(network.mean_stretch, length / 2.0 / shortest, 1e-4);
}

#[test]
fn every_file_of_a_network_passes_the_audit_and_none_of_lanes_does() {
    let (desk, stores) = (Desk::new(), "fixtures/deploy/stores.yaml -r 0.35");
    let files = ["a.nav2.geojson", "a.rmf.yaml", "a.lif.json", "a.geojson"];
    let outputs = String::from_iter(files.map(|file| format!(" -o {file}")));
    let made = desk
        .json(&format!("network {stores} --stations fixtures/deploy/stations.geojson{outputs}"), 0);
    assert_eq!(made["remarks"], serde_json::json!([]));
    for file in files {
        assert_eq!(
            desk.json(&format!("verify {stores} --graph {file}"), 0)["components"],
            1,
            "{file}"
        );
    }
    let doors = "--source 0,0,4,14 --sink 22.5,0,26,14";
    let compared = desk.json(&format!("verify {stores} --graph a.lif.json {doors}"), 0);
    assert_eq!([&compared["graph_lanes"], &compared["floor_lanes"]], [2, 4]);
    desk.refuses(&format!("verify {stores} {doors} --lanes a.rmf.yaml"), "--graph");

    let lanes = desk.json(&format!("lanes {stores} {doors} -o lanes.lif.json"), 0);
    assert!(lanes["notes"].to_string().contains("flowlanes network"));
    desk.run(&format!("verify {stores} {doors} --lanes lanes.lif.json"), 0);
    assert_eq!(desk.json(&format!("verify {stores} --graph lanes.lif.json"), 1)["ok"], false);
    desk.run("network fixtures/deploy/ward.building.yaml -r 0.3 -o ward.rmf.yaml", 0);
    desk.run("verify fixtures/deploy/ward.building.yaml -r 0.3 --graph ward.rmf.yaml", 0);
}

#[test]
fn each_kind_of_fault_is_found_and_drawn() {
    let desk = Desk::new();
    desk.write("hall.wkt", "POLYGON ((0 0, 20 0, 20 20, 0 20))");
    let vertices =
        "[[2, 0.3], [18, 0.3], [18, 10], [2, 10], [10, 5], [10, 15], [5, 10.6], [8, 10.6]]";
    let lanes = "[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [6, 7], [7, 6]]";
    desk.write("graph.yaml", format!("levels: {{L1: {{vertices: {vertices}, lanes: {lanes}}}}}"));
    let verdict = desk.json("verify hall.wkt -r 0.5 --graph graph.yaml -o faults.svg", 1);
    let faults = Vec::from_iter(
        verdict["faults"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| format!("{} {}", it["kind"].as_str().unwrap(), it["edge"])),
    );
    let expected = [
        "too-close-to-wall [0,1]",
        "too-close-to-wall [1,2]",
        "too-close-to-wall [3,0]",
        "disconnected null",
        "disconnected null",
        "crossing-without-node [2,3]",
        "too-close-to-edge [2,3]",
    ];
    assert_eq!((faults, &verdict["components"]), (expected.map(String::from).into(), &4.into()));
    assert!(desk.read("faults.svg").contains("crossing-without-node (1)"));
}

#[test]
fn stations_that_make_no_sense_are_refused() {
    let (desk, words) = (Desk::new(), "network fixtures/formats/hall.wkt -r 0.3 --station a 1,1");
    desk.refuses(words, "from 2 to 500");
    desk.refuses(&format!("{words} --charger a 3,3"), "two stations are called \"a\"");
    desk.refuses(&format!("{words} --station b 1,1"), "at one place");
    desk.refuses(&format!("{words} --station b -5,1"), "the station \"b\"");
    desk.refuses(&format!("{words} --station b 3,3 --pair a c"), "no station \"c\"");
}

#[test]
fn traffic_takes_the_flags_that_its_graphs_advise() {
    let words = "traffic fixtures/builtin/three-rocks.geojson -r 0.5 --two-way --count 2 --margin 0.1 --min-edge 0.5";
    let traffic = Desk::new().json(&format!("{words} -o a.rmf.yaml"), 0);
    for stream in traffic["streams"].as_array().unwrap() {
        let points: Vec<[f64; 2]> =
            serde_json::from_value(stream["lanes"][0]["points"].clone()).unwrap();
        assert!(
            stream["lanes"][1].is_null()
                && line(&points).windows(2).all(|it| it[0].distance(it[1]) >= 0.5)
        );
    }
    assert!(traffic["notes"].to_string().contains("not connected"));
}
