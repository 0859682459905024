//! Plans as CAD, GIS and robotics tools save them, through the command.

use std::io::Write;

use flowlanes::{Map, Plan, Point, Scene};
use serde_json::Value;

use super::{capacity, utf16};
use crate::support::*;

/// A desk with the files of `fixtures/inputs` on it.
fn desk() -> Desk {
    let desk = Desk::new();
    for file in files_in("fixtures/inputs") {
        std::fs::copy(&file, desk.path("").join(file.file_name().unwrap())).unwrap();
    }
    desk
}

/// Each file of the table with its flags, its capacity and the error that is allowed.
fn table(desk: &Desk) -> Vec<(String, String, f64, f64)> {
    let rows: Vec<Value> = serde_json::from_str(&desk.read("inputs.json")).unwrap();
    assert!(!rows.is_empty());
    let rows = rows.iter().map(|row| {
        let args: Vec<String> = serde_json::from_value(row["args"].clone()).unwrap();
        let [capacity, share] = ["capacity", "tolerance"].map(|key| row[key].as_f64().unwrap());
        (row["file"].as_str().unwrap().to_owned(), args.join(" "), capacity, share * capacity)
    });
    rows.collect()
}

fn cut(desk: &Desk, scene: &str) -> f64 {
    desk.json(&format!("cut {scene}"), 0)["capacity"].as_f64().unwrap()
}

#[test]
fn every_form_of_the_hall_has_its_capacity_however_it_is_saved() {
    let desk = desk();
    for (file, args, capacity, error) in table(&desk) {
        assert_near(cut(&desk, &format!("{file} {args}")), capacity, error);
        let Ok(text) = std::fs::read_to_string(desk.path(&file)) else { continue };
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for (name, bytes) in [
            (file.to_uppercase(), marked.clone().into_bytes()),
            ("copy.txt".into(), utf16(&marked, u16::to_le_bytes)),
        ] {
            desk.write(&name, bytes);
            assert_near(cut(&desk, &format!("{name} {args}")), capacity, error);
        }
    }
}

#[test]
fn show_lists_the_layers_of_a_drawing_that_has_no_floor_yet() {
    let desk = desk();
    let layers = &desk.json("show millimetres.dxf", 0)["layers"];
    assert_eq!(
        layers[1].to_string(),
        r#"{"name":"S-COLS","role":null,"entities":{"LWPOLYLINE":1}}"#
    );
    desk.refuses("cut millimetres.dxf", "(--layer NAME=ROLE) to domain. The layers are \"A-FLOR\"");
    desk.refuses(
        "cut millimetres.dxf --layer A-FLOOR=domain",
        "nothing is drawn on a layer \"A-FLOOR\"",
    );
    let shown = desk.json("show millimetres.dxf --layer a-flor=Domain", 0);
    assert_eq!(shown["bounds"]["max"][0], 9600.0);
    assert!(shown["notes"].to_string().contains("millimetres"));
    assert_eq!(cut(&desk, "hatch.dxf --layer Obstacles=ignore"), 4.0);
}

#[test]
fn a_flag_or_a_file_that_does_not_apply_is_explained() {
    let desk = desk();
    desk.write("plan.gpkg", b"SQLite format 3\0");
    desk.write("plan.dat", b"\0\0\x27\x0a\0\0");
    for (words, message) in [
        ("plan.gpkg", "ogr2ogr -f GeoJSON plan.geojson plan.gpkg"),
        ("plan.dat", "a Shapefile is not read"),
        ("hall.building.yaml", "choose a level (--level) from \"ground\", \"upper\""),
        ("bare.yaml --scale 2", "a scale of its own"),
        ("pillar.wkt --scale -1", "positive"),
        ("pillar.wkt --layer a=sink", "only a DXF drawing"),
        ("bare.yaml --keepout gda94.geojson", "one coordinate system"),
        ("pillar.wkt --source 'POINT (1 2)'", "a point has no width"),
    ] {
        desk.refuses(&format!("show {words}"), message);
    }
}

#[test]
fn any_plan_is_a_keepout_and_is_never_written_over() {
    let desk = desk();
    desk.write("all.pgm", "P2 1 1 255 0");
    desk.write("all.yaml", "image: all.pgm\nresolution: 1\norigin: [2, 3, 0]\nfree_thresh: 0.2");
    let floor = "bare.yaml --source left --sink right";
    for (keepouts, expected) in [
        ("all.yaml", 3.0),
        ("bare.yaml", 4.0),
        ("table.csv", 2.4),
        ("hatch.dxf --keepout all.yaml", 0.8 + 1_f64.hypot(0.6)),
    ] {
        assert_near(cut(&desk, &format!("{floor} --keepout {keepouts}")), expected, 1e-6);
    }
    desk.refuses(
        &format!("lanes {floor} --keepout table.csv -r 0.5 -o table.csv"),
        "never written over",
    );
}

#[test]
fn lanes_come_back_in_the_plans_own_coordinate_system() {
    let desk = desk();
    let utm = desk.read("mercator.geojson").replace("3857", "25832");
    desk.write("utm.geojson", utm);
    for (file, code, count) in [("mercator", "3857", 3), ("gda94", "4283", 3), ("utm", "25832", 6)]
    {
        let scene = format!("{file}.geojson -r 0.35");
        desk.run(&format!("lanes {scene} -o lanes.geojson"), 0);
        let lanes: Value = serde_json::from_str(&desk.read("lanes.geojson")).unwrap();
        assert_eq!(lanes["crs"]["properties"]["name"], format!("urn:ogc:def:crs:EPSG::{code}"));
        assert_eq!(desk.json(&format!("verify {scene} --lanes lanes.geojson"), 0)["count"], count);
    }
}

#[test]
fn web_mercator_at_its_origin_is_a_local_frame() {
    let mut plan = room(9.0, 4.0);
    plan.crs = Some("EPSG:3857".into());
    assert!(Scene::new(&plan).unwrap().notes()[0].contains("local frame"));
    assert_eq!(capacity(plan), 4.0);
}

#[test]
fn lanes_are_cut_at_the_antimeridian_and_still_verify() {
    let desk = Desk::new();
    desk.write(
        "quay.wkt",
        "POLYGON ((179.9999 0, -179.9999 0, -179.9999 0.00002, 179.9999 0.00002))",
    );
    let scene = "quay.wkt --lonlat --source left --sink right -r 0.5";
    desk.run(&format!("lanes {scene} -o lanes.geojson"), 0);
    let lanes: Value = serde_json::from_str(&desk.read("lanes.geojson")).unwrap();
    let parts = &lanes["features"][0]["geometry"]["coordinates"];
    assert_eq!([&parts[0][1][0], &parts[1][0][0]], [180.0, -180.0]);
    assert_eq!(desk.json(&format!("verify {scene} --lanes lanes.geojson"), 0)["count"], 2);
}

#[test]
fn a_scenario_gives_paths_between_the_centres_of_cells() {
    let words = "path fixtures/formats/shelves.map --queries fixtures/formats/shelves.map.scen";
    let lengths = &Desk::new().json(words, 0)["lengths"];
    assert_eq!(lengths[0], 13.0);
    assert_near(lengths[1].as_f64().unwrap(), 3.0 + 2_f64.sqrt(), 1e-12);
}

#[test]
fn infinity_in_a_map_means_not_reached() {
    let (desk, map) =
        (Desk::new(), Map::from_distances(vec![0.5, 1.5], vec![0.5], vec![f64::INFINITY, 2.0]));
    map.unwrap().write_npz(std::fs::File::create(desk.path("map.npz")).unwrap()).unwrap();
    assert_eq!(Map::read_npz(desk.path("map.npz"), false).unwrap().distance, [-1.0, 2.0]);
}

#[test]
fn a_map_may_have_more_cells_than_an_image_that_is_held_whole() {
    let (desk, side) = (Desk::new(), 12_000);
    let mut encoder =
        png::Encoder::new(std::fs::File::create(desk.path("site.png")).unwrap(), side, side);
    encoder.set_depth(png::BitDepth::One);
    let mut writer = encoder.write_header().unwrap();
    let mut rows = writer.stream_writer().unwrap();
    for row in 0..side {
        rows.write_all(&vec![if row < 2000 { 0 } else { 0xff }; side as usize / 8]).unwrap();
    }
    rows.finish().unwrap();
    writer.finish().unwrap();
    let yaml = desk.write(
        "site.yaml",
        "image: site.png\nresolution: 0.5\norigin: [0, 0, 0]\nfree_thresh: 0.2",
    );
    assert_eq!(
        Scene::new(&Plan::read(yaml).unwrap()).unwrap().bounds().max,
        Point::new(6000.0, 5000.0)
    );
}
