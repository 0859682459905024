//! What each release offered still works. Each wrote the files in its folder of `fixtures/released`.

/// Names each field with its type, so that the test stops compiling if one changes.
macro_rules! has_fields {
    ($type:ty { $($field:ident: $kind:ty),* $(,)? }) => {
        let _ = |value: &$type| { $(let _: &$kind = &value.$field;)* };
    };
}

mod v0_1;
mod v0_2;

use flowlanes::{Plan, read_lanes};
use serde_json::Value;

use crate::support::{Desk, assert_near, files_in, root};

/// A table of each release.
fn recorded(name: &str) -> impl Iterator<Item = serde_json::Map<String, Value>> {
    files_in("fixtures/released").into_iter().map(move |release| {
        let text = std::fs::read_to_string(release.join(name)).unwrap();
        let table: serde_json::Map<_, _> = serde_json::from_str(&text).unwrap();
        assert!(!table.is_empty());
        table
    })
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap())
}

#[test]
fn every_flag_and_value_is_still_offered() {
    let desk = Desk::new();
    for (command, flags) in recorded("flags.json").flatten() {
        let help = String::from_utf8(desk.run(&format!("{command} --help"), 0).stdout).unwrap();
        let words: Vec<&str> = help.split([' ', ',', ':', ']', '\n']).collect();
        for flag in texts(&flags) {
            assert!(words.contains(&flag), "{command} has lost {flag}");
        }
    }
}

#[test]
fn every_json_key_keeps_its_type() {
    // Some commands read what earlier ones of their release wrote.
    recorded("answers.json").for_each(|answers| assert_answers(&Desk::new(), answers));
}

fn assert_answers(desk: &Desk, answers: serde_json::Map<String, Value>) {
    for (command, expected) in answers {
        let code = expected["code"].as_i64().unwrap() as i32;
        let mut answer = desk.json(&command, code);
        // This list is empty without `--full`, as the changelog's upgrade steps say.
        let list = "/scenes/0/buffer_errors";
        if let Some(Value::Array(samples)) = answer.pointer_mut(list) {
            let full = desk.json(&format!("{command} --full"), code);
            samples.clone_from(full.pointer(list).unwrap().as_array().unwrap());
        }
        for (pointer, kind) in texts(&expected["keys"]).map(|key| key.rsplit_once(' ').unwrap()) {
            let found = match answer.pointer(pointer) {
                Some(Value::Null) => "null",
                Some(Value::Bool(_)) => "bool",
                Some(Value::Number(_)) => "number",
                Some(Value::String(_)) => "text",
                Some(Value::Array(_)) => "list",
                _ => "missing",
            };
            assert_eq!(found, kind, "{command}: {pointer}");
        }
    }
}

#[test]
fn stored_scenes_lanes_and_maps_open_whole_and_are_right() {
    let desk = Desk::new();
    for name in ["scene", "doors", "zone"] {
        let stem = format!("fixtures/released/0.1.0/{name}");
        let verify = |flags: String| desk.json(&format!("verify {stem}.geojson {flags}"), 0);
        assert_eq!(verify(format!("-r 0.5 --lanes {stem}.lanes.geojson"))["count"], 2);
        verify(format!("--map {stem}.npz --vectors --tolerance 1e-4"));
        verify(format!("--map {stem}.clearance.npz --kind clearance -r 0.5 --start top"));
    }
}

#[test]
fn stored_graphs_open_whole_and_are_right() {
    let (desk, stem) = (Desk::new(), "fixtures/released/0.2.0/hall");
    for ending in ["lanes.geojson", "nav2.geojson", "rmf.yaml"] {
        let doors = "--source left --sink right -r 0.5";
        let verdict = desk.json(&format!("verify {stem}.wkt {doors} --lanes {stem}.{ending}"), 0);
        assert_eq!(verdict["count"], 4, "{ending}");
        assert_near(verdict["total_length"].as_f64().unwrap(), 4.0 * 12.0, 1e-5);
    }
    assert_eq!(read_lanes(root("fixtures/released/0.2.0/traffic.rmf.yaml")).unwrap().len(), 14);
}

#[test]
fn a_stored_timetable_opens_with_its_doors_and_departures() {
    let folder = "fixtures/released/0.2.0";
    let verdict = Desk::new()
        .json(&format!("verify {folder}/hall.wkt -r 0.5 --traffic {folder}/timetable.json"), 0);
    // Three discs on each of 14 lanes, in a period of 41 / 6 seconds.
    assert_near(verdict["flow_per_second"].as_f64().unwrap(), 3.0 * 14.0 * 6.0 / 41.0, 1e-3);
    assert_eq!(verdict["without_doors"], serde_json::json!([]));
}

#[test]
fn a_scene_that_the_page_saved_opens_with_its_names_and_obstacles() {
    let stem = "fixtures/released/0.2.0/hall";
    let plan = Plan::read(root(&format!("{stem}.edited.geojson"))).unwrap();
    let names = [&plan.sources, &plan.sinks].map(|doors| doors[0].name.as_deref());
    assert_eq!((names, plan.obstacles.len()), ([Some("dock"), Some("lift")], 1));
    Desk::new().json(&format!("verify {stem}.edited.geojson --map {stem}.npz --tolerance 1e-4"), 0);
}
