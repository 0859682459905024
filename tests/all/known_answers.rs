//! Scenes whose answers come from an independent brute-force solver.

use flowlanes::{Plan, Point};

use crate::support::*;

#[derive(serde::Deserialize)]
struct Row {
    file: String,
    radius: f64,
    capacity: f64,
    lanes: usize,
    total_length: Option<f64>,
}

fn check_all(transform: impl Fn(Point) -> Point) {
    let rows: Vec<Row> =
        serde_json::from_slice(&std::fs::read(root("fixtures/answers.json")).unwrap()).unwrap();
    assert_eq!(rows.len(), files_in("fixtures/scenes").len());
    for row in rows {
        let plan = Plan::read(root("fixtures").join(&row.file)).unwrap().transformed(&transform);
        let lanes = assert_carries(&plan, row.capacity, row.radius, row.lanes);
        assert!(
            lanes.total_length <= 1.01 * row.total_length.unwrap_or(f64::INFINITY),
            "{}: {}",
            row.file,
            lanes.total_length
        );
    }
}

#[test]
fn every_scene_gives_its_answers() {
    check_all(|p| p);
}

#[test]
fn every_scene_gives_its_answers_when_turned() {
    let (sin, cos) = 0.77_f64.sin_cos();
    check_all(|p| Point::new(cos * p.x - sin * p.y, sin * p.x + cos * p.y));
}

#[test]
fn every_scene_gives_its_answers_when_mirrored() {
    check_all(|p| Point::new(p.y, p.x));
}
