//! The command, run as a user would.

use crate::support::*;

const ROCKS: &str = "fixtures/builtin/three-rocks.geojson";

#[test]
fn the_commands_in_the_manual_work() {
    for page in [
        "README.md",
        "docs/usage.md",
        "docs/formats.md",
        "docs/verification.md",
        "docs/deploy.md",
        "docs/shaping.md",
        "docs/egress.md",
    ] {
        let (desk, text) =
            (Desk::new(), std::fs::read_to_string(root(page)).unwrap().replace("\\\n", " "));
        let code = text.split("```").skip(1).step_by(2).flat_map(str::lines);
        let commands: Vec<&str> = code.filter_map(|line| line.strip_prefix("flowlanes ")).collect();
        assert!(!commands.is_empty(), "{page}");
        for command in commands {
            desk.run(command, 0);
        }
    }
}

#[test]
fn our_own_lanes_and_maps_pass_and_spoilt_ones_do_not() {
    let desk = Desk::new();
    let lanes =
        desk.json(&format!("lanes {ROCKS} -r 0.5 --count 2 --shorten none -o lanes.geojson"), 0);
    let verdict = desk.json(&format!("verify {ROCKS} -r 0.5 --lanes lanes.geojson"), 0);
    assert_eq!(verdict["more_would_fit"], lanes["max_count"].as_u64().unwrap() - 2);
    assert!(verdict["ours_shorter_by"].as_f64().unwrap() > 0.0);
    assert_eq!(
        desk.json(&format!("verify {ROCKS} -r 0.6 --lanes lanes.geojson -o faults.svg"), 1)["faults"]
            [0]["kind"],
        "too-close-to-wall"
    );
    assert!(desk.read("faults.svg").contains("too-close-to-wall"));

    desk.run(&format!("map {ROCKS} --resolution 64 -o map.npz"), 0);
    assert_eq!(
        desk.json(&format!("verify {ROCKS} --map map.npz --vectors"), 0)["pixels"]["wrong"],
        0
    );
    assert_eq!(
        desk.json(&format!("verify {ROCKS} --map map.npz --kind path -o mask.png"), 1)["ok"],
        false
    );
}

#[test]
fn a_shader_error_has_its_file_and_line() {
    let desk = Desk::new();
    desk.run("shaders glsl", 0);
    let text = desk.read("glsl/generator.glsl");
    let line =
        text.lines().position(|line| line.contains("return distance(p, parent);")).unwrap() + 1;
    desk.write(
        "glsl/generator.glsl",
        text.replace("return distance(p, parent);", "return nonsense;"),
    );
    desk.refuses("verify --shaders glsl", &format!("generator.glsl:{line}:"));
    desk.write(
        "glsl/generator.glsl",
        text.replace("return distance(p, parent);", "return 1.01 * distance(p, parent);"),
    );
    assert_eq!(
        desk.json(&format!("verify {ROCKS} --shaders glsl --resolution 64"), 1)["faults"][0]["kind"],
        "wrong-capacity"
    );
}

#[test]
fn an_edited_shader_is_run_without_a_radius_or_fails_for_not_having_run() {
    let desk = Desk::new();
    desk.run("shaders glsl", 0);
    let verify = format!("verify {ROCKS} --shaders glsl --resolution 64 --engine gl");
    let (sample, cone) = (desk.read("glsl/sample.frag"), desk.read("glsl/cone.frag"));
    desk.write("glsl/cone.frag", cone.replace('\n', " \r\n"));
    assert!(desk.json(&verify, 0)["skipped"].as_array().unwrap().is_empty());
    desk.write("glsl/cone.frag", cone.replace("4096.0", "2048.0"));
    assert_eq!(desk.json(&verify, 1)["edits_not_run"], serde_json::json!(["cone.frag"]));
    desk.write("glsl/cone.frag", cone);
    desk.write("glsl/sample.frag", sample.replace("void main() {", "void main() { discard;"));
    assert_eq!(desk.json(&verify, 1)["faults"][0]["kind"], "no-answer");
}

#[test]
fn an_answer_names_the_driver_if_gl_had_a_part_in_it() {
    let desk = Desk::new();
    let doctor = desk.json("doctor", 0);
    let renderer =
        doctor["drivers"][doctor["driver"].as_u64().unwrap() as usize]["renderer"].clone();
    for words in
        [format!("cut {ROCKS}"), format!("lanes {ROCKS} -r 0.5"), "sweep --seeds 0..1".into()]
    {
        let driver = desk.json(&format!("{words} --engine gl"), 0)["driver"].clone();
        assert!(driver.as_str().unwrap().starts_with(renderer.as_str().unwrap()));
        assert!(desk.json(&format!("{words} --engine cpu"), 0).get("driver").is_none());
    }
}

#[test]
fn a_display_opens_without_a_list_of_devices() {
    let desk = Desk::new();
    for api in ["gl", "gles"] {
        let mut command = desk.command(&format!("doctor --api {api}"));
        let output = command.env("FLOWLANES_EGL", "libEGL.so.1").output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn without_a_driver_gl_says_what_to_install_and_the_cpu_works() {
    let desk = Desk::new();
    let run = |words: &str| {
        desk.command(words)
            .env("__EGL_VENDOR_LIBRARY_FILENAMES", desk.path("none.json"))
            .output()
            .unwrap()
    };
    for words in ["doctor".to_owned(), format!("cut {ROCKS} --engine gl-paper")] {
        let output = run(&words);
        assert_eq!(output.status.code(), Some(3));
        assert!(String::from_utf8_lossy(&output.stderr).contains("libegl-mesa0"));
    }
    assert!(run(&format!("lanes {ROCKS} -r 0.5")).status.success());
}

#[test]
fn a_report_has_its_figures_and_its_json() {
    let desk = Desk::new();
    let report = desk.json(
        &format!(
            "report {ROCKS} fixtures/builtin/pen.geojson -r 0.5..0.9 --resolution 128 -o out --full"
        ),
        0,
    );
    assert_eq!(
        report,
        serde_json::from_str::<serde_json::Value>(&desk.read("out/report.json")).unwrap()
    );
    let [rocks, pen] = [0, 1].map(|index| &report["scenes"][index]);
    assert_near(
        rocks["capacity"]["gl-paper"].as_f64().unwrap(),
        rocks["capacity"]["graph"].as_f64().unwrap(),
        1e-4,
    );
    assert!(
        pen["capacity"]["gl-paper"].is_null()
            && pen["lanes"]["exact"]["count"] == 3
            && pen["pixels"]["wrong"] == 0
    );
    assert_eq!(desk.read("out/index.html").matches("<figure").count(), 42);
    assert!(rocks["skipped"] == serde_json::json!([]) && pen["skipped"] == rocks["skipped"]);
    let by_engine = &rocks["lanes_by_engine"];
    for method in ["insensitive", "contracted", "exact"] {
        assert_eq!(by_engine["gl"][method]["count"], by_engine["cpu"][method]["count"]);
    }
    assert!(by_engine["gl-paper"]["exact"]["total_length"].is_f64());
}

#[test]
fn a_report_says_first_where_gl_paper_falls_short_and_which_driver_ran() {
    let desk = Desk::new();
    let report =
        desk.json("report fixtures/builtin/racks.geojson -r 0.5 --resolution 256 -o out", 0);
    let (page, racks) = (desk.read("out/index.html"), &report["scenes"][0]);
    let first_screen = page.split("<table").next().unwrap();
    let driver = report["driver"].as_str().unwrap();
    for words in
        ["Min cuts", "Lane counts", "Lane lengths", "Clearance-based against insensitive", driver]
    {
        assert!(first_screen.contains(words), "{words}");
    }
    // The scan steps over exact fits, which gl-paper accepts to within a pixel.
    let [cpu, paper] =
        ["cpu", "gl-paper"].map(|it| &racks["lanes_by_engine"][it]["insensitive"]["count"]);
    assert!(cpu != paper && racks["lanes"]["insensitive-exact"]["count"] == 11);
    assert!(
        first_screen.contains("other lane counts than the reference on 1 of 1")
            && page.contains("≠ ")
    );
    assert_eq!(racks["errors"].as_array().unwrap().len(), 2);
}

#[test]
fn a_scene_that_is_refused_leaves_the_last_report_whole() {
    let desk = Desk::new();
    desk.write("index.html", "the last");
    desk.write("closed.wkt", "POLYGON ((0 0, 4 0, 4 4, 0 4))");
    desk.run(&format!("report {ROCKS} closed.wkt --engine cpu -o ."), 2);
    assert_eq!(desk.read("index.html"), "the last");
}
