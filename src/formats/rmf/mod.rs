//! Open-RMF: buildings and sites in, and navigation graphs in and out.

mod building;
mod doors;
mod graph;
mod projection;
mod site;

pub(super) use building::read_building;
pub(super) use graph::read_graph;
pub(crate) use graph::{rmf_file, rmf_text};
use serde_norway::Value;
pub(super) use site::read_site;

use super::yaml;
use crate::{Error, Plan, Point, Result, Station};

/// Half the thickness of a wall, in metres. A wall reaches as far past its ends.
const HALF_WALL: f64 = 0.05;

/// The room between a lift's cabin and its shaft, in metres.
const SHAFT_GAP: f64 = 0.05;

/// The levels of a building or a graph, with their names, in the file's order.
fn levels(document: &Value) -> Vec<(String, &Value)> {
    let levels = document["levels"].as_mapping().into_iter().flatten();
    levels.filter_map(|(name, level)| Some((yaml::name(name)?, level))).collect()
}

/// The level of that name; with none, the only one or `L1`.
fn level<'a>(document: &'a Value, wanted: Option<&str>) -> Result<(String, &'a Value)> {
    let (mut names, levels): (Vec<_>, Vec<_>) = levels(document).into_iter().unzip();
    if levels.is_empty() {
        return Err(Error::input("there are no \"levels\", which an Open-RMF file has"));
    }
    let chosen = super::levels::choose(&names, wanted)?;
    Ok((names.swap_remove(chosen), levels[chosen]))
}

fn wall(from: Point, to: Point) -> [Point; 4] {
    let along = (to - from).unit() * HALF_WALL;
    let (from, to) = (from - along, to + along);
    [from + along.right(), to + along.right(), to + along.left(), from + along.left()]
}

/// The hole in the floor for a cabin whose width runs along the unit vector `sideways`.
fn shaft(centre: Point, sideways: Point, [width, depth]: [f64; 2]) -> [Point; 4] {
    let (x, y) =
        (sideways * (width / 2.0 + SHAFT_GAP), sideways.left() * (depth / 2.0 + SHAFT_GAP));
    [centre - x - y, centre + x - y, centre + x + y, centre - x + y]
}

/// Adds a waypoint as a station, if it has a name and a place of its own. A graph's names must differ, so one that is
/// taken gets a number.
fn add_waypoint(plan: &mut Plan, name: &str, at: Point, is_charger: bool) {
    let is_free = |name: &String| plan.stations.iter().all(|it| it.name != *name);
    let own = [name.to_owned()]
        .into_iter()
        .chain((2..).map(|number| format!("{name}_{number}")))
        .find(is_free);
    if let Some(own) =
        own.filter(|_| !name.trim().is_empty() && plan.stations.iter().all(|it| it.at != at))
    {
        plan.stations.push(Station { is_charger, may_be_stray: true, ..Station::new(own, at) });
    }
}

fn note_on_models(count: usize) -> Option<String> {
    (count > 0)
        .then(|| format!("{count} model(s), such as furniture, have no outline and were left out"))
}

/// The points of a list whose items start with x and y.
fn points(level: &Value, key: &str) -> Result<Vec<Point>> {
    let points = yaml::items(&level[key]).iter().enumerate().map(|(index, item)| {
        let p = yaml::number(&item[0]).zip(yaml::number(&item[1])).map(|(x, y)| Point::new(x, y));
        p.filter(|p| p.is_finite()).ok_or_else(|| {
            Error::input(format!(
                "item {index} of \"{key}\" must start with two finite numbers, x and y"
            ))
        })
    });
    points.collect()
}

/// A reference to one of `count` vertices, from the list `key`.
fn vertex_number(value: &Value, count: usize, key: &str) -> Result<usize> {
    let number =
        yaml::number(value).filter(|n| n.fract() == 0.0 && (0.0..count as f64).contains(n));
    number.map(|number| number as usize).ok_or_else(|| {
        Error::input(format!(
            "\"{key}\" refers to the vertex {}, but there are {count}, numbered from 0",
            yaml::name(value).as_deref().unwrap_or("(none)")
        ))
    })
}

/// The numbers of the two vertices of each edge in the list `key`.
fn edges(level: &Value, key: &str, vertex_count: usize) -> Result<Vec<[usize; 2]>> {
    let edges = yaml::items(&level[key]).iter().map(|edge| {
        Ok([
            vertex_number(&edge[0], vertex_count, key)?,
            vertex_number(&edge[1], vertex_count, key)?,
        ])
    });
    edges.collect()
}
