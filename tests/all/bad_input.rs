//! Bad input gets exit code 2 and a message with the place; never a panic, and never a spoilt file.

use std::path::Path;

use flowlanes::{Map, Plan, ReadOptions, Scene, read_lanes, read_queries};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::*;

const HALL: &str = "fixtures/formats/hall.wkt";
const SIDES: &str = "--source left --sink right";

#[test]
fn a_broken_file_is_named_with_the_place() {
    let (desk, yaml) = (Desk::new(), |image: &str| {
        format!("image: {image}\nresolution: 1\norigin: [0, 0, 0]\nfree_thresh: 0.2")
    });
    desk.write("vast.pgm", "P5 50000 50000 255 x");
    desk.write("huge.pgm", "P5 10000 10000 255 x");
    for (name, text, message) in [
        ("a.wkt", String::new(), "a.wkt: the file is empty"),
        ("a.wkt", "POLYGON ((0 0, 9 0,\n9".into(), "line 2, column 2"),
        ("a.wkt", "POLYGON ((0 0, 9 NaN, 9 9))".into(), "not a finite number"),
        ("a.wkt", "POLYGON ((0 0, 1e300 0, 9 9))".into(), "beyond the limit"),
        ("a.wkt", "GEOMETRYCOLLECTION (".repeat(9999), "nested"),
        ("a.json", r#"{"type":"Polygon","coordinates":[[[0,0],[9"#.into(), "cut off"),
        ("a.json", r#"{"type":"Polygon","coordinates":[[[0,NaN]]]}"#.into(), "NaN and Infinity"),
        ("a.json", format!(r#"{{"coordinates":{}"#, "[".repeat(9999)), "recursion"),
        (
            "a.map",
            "type octile\nheight 99999999\nwidth 99999999\nmap\n.".into(),
            "beyond the limit",
        ),
        ("a.map", "type octile\nheight 2\nwidth 2\nmap\n..\n.".into(), "line 6"),
        ("a.dxf", "0\nSECTION\n2\nENTITIES\n0\nLINE\n8\nWall\n10\nnan".into(), "line 6: the LINE"),
        ("a.dxf", "0\nSECTION\n2\nENTITIES\n0\nTEXT\n8".into(), "cut off"),
        ("a.json", "{}".repeat(5_000_000), "JSON but not GeoJSON"),
        ("a.csv", "x,y\n1,2".into(), "no row names a column of WKT"),
        ("a.wkt", format!("CURVEPOLYGON ({}", "COMPOUNDCURVE (".repeat(9999)), "nested"),
        (
            "a.wkt",
            format!("CIRCULARSTRING (0 0{})", ", 1 0, 0 0".repeat(50_000)),
            "10000000 vertices",
        ),
        ("a.yaml", yaml("vast.pgm"), "beyond the limit of 2147483648 cells"),
        ("a.yaml", yaml("gone.pgm"), "gone.pgm is missing"),
        ("a.yaml", yaml("huge.pgm"), "far too short"),
    ] {
        desk.write(name, text);
        desk.refuses(&format!("cut {name} {SIDES}"), message);
    }
}

#[test]
fn a_senseless_door_or_radius_is_explained() {
    let desk = Desk::new();
    desk.refuses(&format!("cut {HALL}"), "there is no source");
    desk.refuses(
        &format!("cut {HALL} --source -9,0,-3,8 --sink right"),
        "spans (0, 0) to (20, 8), and the nearest boundary is at (0, ",
    );
    desk.refuses(&format!("cut {HALL} --source -1,-1,5,9 --sink 4,-1,21,9"), "overlaps");
    desk.refuses(&format!("cut {HALL} --source left --sink left"), "overlaps");
    desk.refuses(&format!("path {HALL} --from 10,4 --to 1,1"), "(10, 4) is not in free space");
    for (radius, message) in [
        ("0", "positive"),
        ("-1", "positive"),
        ("nan", "positive"),
        ("1e-9", "millionth"),
        ("0.000025", "the limit is 100000"),
    ] {
        desk.refuses(&format!("lanes {HALL} {SIDES} -r {radius}"), message);
    }
    assert_eq!(desk.json(&format!("lanes {HALL} {SIDES} -r 9"), 0)["count"], 0);
}

#[test]
fn no_input_is_written_over_and_no_file_is_half_written() {
    let (desk, scene) = (Desk::new(), "fixtures/scenes/far-from-origin.geojson");
    desk.refuses(&format!("lanes {scene} -r 0.6 -o ./{scene}"), "never written over");
    desk.write("old.csv", "old");
    desk.refuses(&format!("lanes {scene} -r 0.6 -o old.csv -o new.nav2.geojson"), "32-bit");
    assert_eq!(desk.read("old.csv"), "old");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 2);
}

/// Reads a file as the command would, and asks a plan for its cut.
fn read(path: &Path) -> flowlanes::Result<()> {
    let name = path.file_name().unwrap().to_string_lossy();
    match name.split_once('.').unwrap() {
        ("trips", _) | (_, "map.scen") => read_queries(path).map(drop),
        (_, "npz") => Map::read_npz(path, true).map(drop),
        (_, "nav2.geojson" | "rmf.yaml") => read_lanes(path).map(drop),
        (_, "pgm" | "png" | "jpg" | "tif") => read(&path.with_extension("yaml")),
        _ => {
            let mut options = ReadOptions::default();
            options.level = Some("upper".into());
            let plan = Plan::read_with(path, &options)?;
            Scene::new(&if plan.sources.is_empty() { across(plan) } else { plan })?.cut().map(drop)
        }
    }
}

/// Makes a few small changes to the file, many times over, and reads it each time.
fn assert_survives_mutation(path: &Path, cases: u32) {
    let original = std::fs::read(path).unwrap();
    // Most of a drawing is tables that are skipped.
    let start = original.windows(6).position(|word| word == b"BLOCKS").unwrap_or(0);
    let end = original.windows(7).rposition(|word| word == b"OBJECTS").unwrap_or(original.len());
    let byte = prop_oneof![any::<u8>(), proptest::sample::select(&b"0123456789-.e,()[]{} \n"[..])];
    let edit = (start..end, 0..4_usize, proptest::collection::vec(byte, 0..3));
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let result = runner.run(&proptest::collection::vec(edit, 1..4), |edits| {
        let mut bytes = original.clone();
        for (at, length, new) in edits {
            bytes.splice(at.min(bytes.len())..(at + length).min(bytes.len()), new);
        }
        std::fs::write(path, bytes).unwrap();
        let outcome = read(path);
        prop_assert!(!matches!(outcome, Err(flowlanes::Error::Unverified(_))), "{outcome:?}");
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{}: {failure}", path.display()));
    std::fs::write(path, original).unwrap();
}

/// `MUTATIONS=5000` makes this a longer search.
#[test]
fn mutated_files_never_make_a_reader_panic() {
    let desk = Desk::new();
    let cases = std::env::var("MUTATIONS").map_or(25, |cases| cases.parse().unwrap());
    desk.run(&format!("map {HALL} {SIDES} --resolution 4 -o fixtures/formats/map.npz"), 0);
    desk.run(&format!("lanes {HALL} {SIDES} -r 1 --count 1 -o fixtures/formats/a.nav2.geojson"), 0);
    let folder = desk.path("fixtures/formats");
    for file in files_in("fixtures/inputs") {
        std::fs::copy(&file, folder.join(file.file_name().unwrap())).unwrap();
    }
    for file in files_in(&folder.to_string_lossy()) {
        assert_survives_mutation(&file, cases);
    }
}
