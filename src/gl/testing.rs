//! The floor that the tests beside the passes share, with its maps in closed form.
//!
//! It is a room of 8 by 4, with a block from (3, 1) to (5, 2), and the flow runs from left to right. The labels are 0 on
//! the bottom wall, 1 on the block and 3 on the top wall. Its pixels are half a unit wide.

use std::rc::Rc;

use super::device::Context;
use super::generator;
use super::scaled::ScaledComponent;
use super::tree::Tree;
use super::tuned::Tuned;
use crate::geometry::{Point, Rect};
use crate::map::labels::{Labels, solve};
use crate::map::{Grid, Raster};
use crate::scene::{Component, CornerId};
use crate::testing::{assert_near, component, rect, room};
use crate::{Pipeline, Start};

/// What `f32` may be off by on this floor.
pub(super) const ERROR: f64 = 1e-4;

pub(super) fn block() -> Rect {
    rect(3.0, 1.0, 5.0, 2.0)
}

pub(super) fn floor() -> Component {
    component(&room(8.0, 4.0).with_obstacle(block()))
}

/// Without a driver it fails, with the message that says how to get one.
pub(super) fn context() -> Rc<Context> {
    Context::open(&Pipeline::default()).unwrap_or_else(|error| panic!("{error}"))
}

pub(super) fn on_stage(test: impl FnOnce(ScaledComponent<'_>)) {
    let floor = floor();
    test(ScaledComponent::new(&context(), &floor, Grid::new(floor.bounds, 16).unwrap()));
}

pub(super) fn corner_at(component: &Component, x: f64, y: f64) -> CornerId {
    component.corner_ids().find(|&it| component.corners[it].at == Point::new(x, y)).unwrap()
}

/// The tree of the flow map, and the labels that it has been given.
pub(super) fn labelled(scaled: ScaledComponent<'_>) -> (Tree<'_>, Vec<f64>) {
    let tree = Tree::new(scaled, generator::of_sites(scaled.component), true).unwrap();
    let labels = Vec::from_iter(scaled.component.corners.iter().map(|it| flow_map(it.at)));
    tree.set_labels(|it| labels[it]);
    (tree, labels)
}

/// The labels of the flow map, as the tuned engine finds them.
pub(super) fn flow_labels(scaled: ScaledComponent<'_>) -> Labels<'_> {
    let mut engine = Tuned::new(scaled.context, scaled.component, scaled.grid).unwrap();
    solve(scaled.component, &mut engine, None, Start::Bottom).unwrap().labels
}

pub(super) fn flow_map(p: Point) -> f64 {
    p.y.min(1.0 + block().distance(Rect::around([p]))).min(7.0 - p.y)
}

/// Asserts that each pixel of the floor has its distance, and that those of the block have none.
#[track_caller]
pub(super) fn assert_map(raster: &Raster, distance: impl Fn(Point) -> f64) {
    for (index, p) in raster.grid.pixels_in(raster.grid.bounds()) {
        assert_near(
            raster.distance[index],
            if block().contains(p) { -1.0 } else { distance(p) },
            ERROR,
        );
    }
}
