//! How long some work will take, so that long work can be announced.
//!
//! Each rate is in seconds on two cores with no GPU, and was read off the benchmarks' scenes. On others it holds to
//! within a factor of about three.

use crate::options::Shape;
use crate::scene::Component;
use crate::{Engine, MapKind, Shorten};

/// Finding the labels of a component once.
pub(crate) fn labels(component: &Component, engine: Engine) -> f64 {
    let propagations = match component.bottom_and_top() {
        Some(_) => 1.0,
        None => 6.0 + component.runs.len() as f64 / 3.0,
    };
    let rate = if engine == Engine::Cpu { 1.3e-6 } else { 5e-5 };
    rate * propagations * component.corners.len() as f64
}

/// Drawing a map of so many pixels from its labels.
pub(crate) fn map(pixels: usize, kind: MapKind, engine: Engine) -> f64 {
    let rate = match (engine, kind) {
        (Engine::Cpu, _) => 7e-8,
        (_, MapKind::Path) => 2e-6,
        _ => 4e-7,
    };
    rate * pixels as f64
}

/// Finding, shortening and shaping `n` lanes from their labels. With `V` corners, each lane passes about `√V`.
pub(crate) fn lanes(
    component: &Component,
    count: usize,
    (engine, shorten): (Engine, Shorten),
    shape: Shape,
) -> f64 {
    let (n, corners) = (count as f64, component.corners.len() as f64);
    let each_corner = match (shorten, engine) {
        (Shorten::None, Engine::Cpu) => 1.3e-5,
        (Shorten::Best, _) | (_, Engine::Cpu) => 2.5e-5,
        _ => 5e-4,
    };
    // The min-cost flow takes a pass over the floor for each lane, and is not tried beyond its budget.
    let flow = Some(n * corners).filter(|&it| shorten == Shorten::Best && it < 1.2e7);
    let rates = [(shape.margin, 1.2e-4), (shape.turn_radius, 2.2e-4), (shape.min_edge, 4e-5)];
    let each_radius: f64 = rates.iter().filter(|it| it.0 > 0.0).map(|it| it.1).sum();
    let length = 0.7 * component.bounds.diagonal() / shape.radius;
    n * (each_corner * corners.sqrt() + each_radius * length) + 3e-6 * flow.unwrap_or(0.0)
}

/// A network on a floor that has so many corners once it is eroded.
pub(crate) fn network(corners: usize, stations: usize) -> f64 {
    let n = stations as f64;
    1.4e-5 * corners as f64 * n + 4e-3 * n * n
}

/// A timetable for so many streams, each pair of which may be rerouted.
pub(crate) fn traffic(corners: usize, streams: usize) -> f64 {
    1e-4 * corners as f64 * (streams * streams) as f64
}
