//! What the tests share.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use flowlanes::{Api, Lanes, Options, Plan, Point, Rect, Remark, RemarkKind, Scene, Shorten, Side};

pub(crate) fn root(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub(crate) fn fixture(path: &str) -> Scene {
    Scene::new(&Plan::read(root("fixtures").join(path)).unwrap()).unwrap()
}

/// The files of a folder of fixtures, in order. There must be some.
pub(crate) fn files_in(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        std::fs::read_dir(root(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty(), "{folder} is empty");
    files.sort();
    files
}

pub(crate) fn rect(x0: f64, y0: f64, x1: f64, y1: f64) -> Rect {
    Rect::around([Point::new(x0, y0), Point::new(x1, y1)])
}

pub(crate) fn line(points: &[[f64; 2]]) -> Vec<Point> {
    points.iter().map(|&p| p.into()).collect()
}

/// A room with flow from left to right.
pub(crate) fn room(width: f64, height: f64) -> Plan {
    across(Plan::default().with_domain(rect(0.0, 0.0, width, height)))
}

pub(crate) fn across(plan: Plan) -> Plan {
    plan.with_source(Side::Left).with_sink(Side::Right)
}

/// Options that honour `FLOWLANES_API`, as the command's do.
pub(crate) fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.pipeline = options.pipeline.with_api(match std::env::var("FLOWLANES_API").as_deref() {
        Ok("gl") => Api::Gl,
        Ok("gles") => Api::Gles,
        _ => Api::Auto,
    });
    change(&mut options);
    options
}

pub(crate) fn shortened(shorten: Shorten) -> Options {
    options(|options| options.shorten = Some(shorten))
}

pub(crate) fn points(lanes: &Lanes) -> Vec<Vec<Point>> {
    lanes.lanes.iter().map(|lane| lane.points.clone()).collect()
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

/// The remarks, less those on lanes that are a lane apart only round the corner of a door, and those
/// on doors that are partly closed or not used.
pub(crate) fn complaints(lanes: &Lanes) -> Vec<&String> {
    let is_complaint = |it: &&Remark| {
        !matches!(it.kind, RemarkKind::CloseEnds | RemarkKind::ClosedDoor | RemarkKind::UnusedDoor)
    };
    lanes.remarks.iter().filter(is_complaint).map(|remark| &remark.text).collect()
}

pub(crate) fn has_remark(lanes: &Lanes, kind: RemarkKind) -> bool {
    lanes.remarks.iter().any(|remark| remark.kind == kind)
}

/// Asserts the capacity by both exact routes, and that many lanes with their proof.
#[track_caller]
pub(crate) fn assert_carries(plan: &Plan, capacity: f64, radius: f64, count: usize) -> Lanes {
    let scene = Scene::new(plan).unwrap();
    let cut = scene.cut().unwrap();
    assert_near(cut.capacity, capacity, 1e-6 * scene.diagonal());
    assert_near(scene.graph_cut().unwrap().capacity, capacity, 1e-6 * scene.diagonal());
    assert_eq!(scene.verify_cut(&cut.cut, cut.capacity).faults, [], "{}", plan.name);
    let lanes = scene.lanes(radius).unwrap();
    assert_eq!(
        (lanes.count, lanes.max_count, complaints(&lanes)),
        (count, count, Vec::new()),
        "{}",
        plan.name
    );
    assert_eq!(
        scene.verify_lanes(&points(&lanes), radius, 0.0).unwrap().faults,
        [],
        "{}",
        plan.name
    );
    assert_eq!(scene.verify_bottleneck(&lanes).faults, [], "{}", plan.name);
    lanes
}

/// A folder to run the command in.
pub(crate) struct Desk(tempfile::TempDir);

impl Desk {
    /// A folder with a copy of `fixtures`.
    pub(crate) fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for name in
            ["builtin", "deploy", "egress", "formats", "released/0.1.0", "released/0.2.0", "scenes"]
        {
            let folder = &format!("fixtures/{name}");
            std::fs::create_dir_all(desk.path(folder)).unwrap();
            for file in files_in(folder) {
                std::fs::copy(&file, desk.path(folder).join(file.file_name().unwrap())).unwrap();
            }
        }
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_flowlanes"));
        command.args(shlex::split(words).unwrap()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub(crate) fn run(&self, words: &str, code: i32) -> Output {
        let output = self.command(words).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(code),
            "{words}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }

    #[track_caller]
    pub(crate) fn json(&self, words: &str, code: i32) -> serde_json::Value {
        serde_json::from_slice(&self.run(&format!("{words} --json"), code).stdout).unwrap()
    }

    /// Asserts exit code 2, and a message with these words.
    #[track_caller]
    pub(crate) fn refuses(&self, words: &str, message: &str) {
        let said = String::from_utf8(self.run(words, 2).stderr).unwrap();
        assert!(said.contains(message), "{words}: \"{message}\" is not in: {said}");
    }
}
