//! The small scenes that the tests beside the code share.

use crate::scene::Component;
use crate::{Plan, Point, Rect, Scene, Side};

pub(crate) fn rect(x0: f64, y0: f64, x1: f64, y1: f64) -> Rect {
    Rect::around([Point::new(x0, y0), Point::new(x1, y1)])
}

pub(crate) fn line(points: &[[f64; 2]]) -> Vec<Point> {
    points.iter().map(|&p| p.into()).collect()
}

/// A room with flow from left to right. Its local frame is the plan's own.
pub(crate) fn room(width: f64, height: f64) -> Plan {
    let floor = Plan::default().with_domain(rect(0.0, 0.0, width, height));
    floor.with_source(Side::Left).with_sink(Side::Right)
}

/// The only component of a plan.
pub(crate) fn component(plan: &Plan) -> Component {
    let [component] = Scene::new(plan).unwrap().components.try_into().unwrap();
    component
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}
