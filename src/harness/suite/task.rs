//! What a program is asked, and what it answers, in memory and as files.

use std::path::Path;

use serde_json::{Value, json};

use crate::formats::geojson::geometry;
use crate::geometry::polyline;
use crate::map::Grid;
use crate::map::labels::{Labels, Propagate, Start, solve};
use crate::reference::Reference;
use crate::scene::{Component, NodeId};
use crate::{Area, Error, Map, MapKind, Options, Plan, Point, Result, Role, Scene, limits, text};

/// What a task asks for.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// The flow map, SPM0.
    Flow,
    /// The flow map with labels rounded down to whole lanes.
    Clearance,
    /// The shortest path map to the sinks.
    Path,
    /// The length of the min cut.
    Cut,
    /// The most lanes that fit.
    Lanes,
}

impl Kind {
    pub(super) const ALL: [Self; 5] =
        [Self::Flow, Self::Clearance, Self::Path, Self::Cut, Self::Lanes];

    /// The kind of map, if it is one.
    pub fn map(self) -> Option<MapKind> {
        match self {
            Self::Flow => Some(MapKind::Flow),
            Self::Clearance => Some(MapKind::Clearance),
            Self::Path => Some(MapKind::Path),
            Self::Cut | Self::Lanes => None,
        }
    }

    pub(super) fn needs_radius(self) -> bool {
        matches!(self, Self::Clearance | Self::Lanes)
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

/// One question to a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// What is asked for.
    pub kind: Kind,
    /// The plan with its doors, as GeoJSON.
    pub geojson: String,
    /// The scene that it makes.
    pub scene: Scene,
    /// The agent's radius, for a clearance map and for lanes.
    pub radius: Option<f64>,
    /// The x of each column's centres, from the least.
    pub x: Vec<f64>,
    /// The y of each row's centres, from the least.
    pub y: Vec<f64>,
    /// The pieces of free space that a map covers. A thin wall is a spike of a ring, or a hole with no area.
    pub free: Vec<Area>,
    /// The walls and obstacles as polylines, each with free space on its left. For a path map, the sinks.
    pub sites: Vec<Vec<Point>>,
    /// The sites whose label is zero. Empty if no choice of them alone gives the greatest flow, as round a
    /// zone; a map must then choose its own labels.
    pub start: Vec<usize>,
}

/// A program's answer to a task.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reply {
    /// A map, row by row, with -1 outside free space or out of reach.
    Distances(Vec<f64>),
    /// The length of the min cut.
    Capacity(f64),
    /// Polylines, each from a source to a sink.
    Lanes(Vec<Vec<Point>>),
    /// The program does not do such tasks, for this reason. The case neither passes nor fails.
    Unsupported(String),
    /// It gave no answer, for this reason.
    Failed(String),
    /// It was stopped after so many seconds.
    TimedOut(f64),
    /// Its map has a row for each x, and not for each y.
    Transposed,
}

impl Task {
    /// The task for a plan in true lengths, with no door that names a side.
    pub(super) fn new(
        plan: &Plan,
        kind: Kind,
        resolution: usize,
        radius: Option<f64>,
    ) -> Result<Self> {
        // The scene is made of the text, so that it is just what the program reads.
        let geojson = plan.to_geojson()?;
        let scene = Scene::new(&Plan { name: plan.name.clone(), ..Plan::from_geojson(&geojson)? })?;
        radius.into_iter().try_for_each(|radius| scene.check_radius(radius))?;
        let (grid, frame) = (Grid::new(scene.extent, resolution)?, scene.frame);
        let x = (0..grid.width).map(|column| frame.to_file(grid.centre(column, 0)).x).collect();
        let y = (0..grid.height).map(|row| frame.to_file(grid.centre(0, row)).y).collect();

        let (mut free, mut sites, mut start) = (Vec::new(), Vec::new(), Some(Vec::new()));
        for (component, _) in
            scene.mapped_components(kind.map().unwrap_or_default(), &Options::default())?
        {
            free.push(scene.area_of(component));
            let (lines, at_zero) = if kind == Kind::Path {
                let edges = component.door_edges(Role::Sink).map(|edge| component.edge(edge));
                let lines = Vec::from_iter(edges.map(|edge| vec![edge.a, edge.b]));
                let all = Vec::from_iter(0..lines.len());
                (lines, Some(all))
            } else {
                let lines = component.sites().map(|site| outline(component, site)).collect();
                (lines, walls_at_zero(component, radius.map(|it| 2.0 * it))?)
            };
            start = start.zip(at_zero).map(|(before, own): (Vec<usize>, _)| {
                before.into_iter().chain(own.into_iter().map(|it| it + sites.len())).collect()
            });
            sites.extend(lines.iter().map(|line| frame.line_to_file(line)));
        }
        Ok(Self {
            kind,
            geojson,
            scene,
            radius,
            x,
            y,
            free,
            sites,
            start: start.unwrap_or_default(),
        })
    }

    /// The task file. `scene` is where [`geojson`](Self::geojson) is written, and `output` is where the
    /// program is to put its answer.
    pub fn to_json(&self, scene: &Path, output: &Path) -> String {
        let closed = |ring: &Vec<Point>| [&ring[..], &ring[..1]].concat();
        let free =
            Vec::from_iter(self.free.iter().map(|area| Vec::from_iter(area.rings().map(closed))));
        let free = match &free[..] {
            [only] => geometry("Polygon", only),
            all => geometry("MultiPolygon", all),
        };
        let task = json!({
            "version": 1, "kind": self.kind, "scene": scene.to_string_lossy(), "radius": self.radius, "x": self.x, "y": self.y,
            "free": free, "sites": Vec::from_iter(self.sites.iter().map(|it| site_geometry(it))), "start": self.start,
            "output": output.to_string_lossy(),
        });
        format!("{task}\n")
    }

    /// A name for the file of the answer, whose ending shows its format.
    pub fn output_name(&self) -> &'static str {
        match self.kind {
            Kind::Cut => "output.json",
            Kind::Lanes => "output.geojson",
            _ => "output.npz",
        }
    }

    /// The answer that a program has written to a file. One that cannot be read has failed.
    pub fn read_reply(&self, output: &Path) -> Reply {
        if !output.is_file() {
            return Reply::Failed("it wrote no output".into());
        }
        let reply = match self.kind {
            Kind::Cut => read_capacity(output).map(Reply::Capacity),
            Kind::Lanes => crate::read_lanes(output).map(Reply::Lanes),
            _ => {
                Map::read_distances(output).map(|(shape, distances)| self.shaped(&shape, distances))
            }
        };
        // The folder is a temporary one, which would make each run's text another.
        let without_folder = |error: Error| {
            error.to_string().replace(&*output.to_string_lossy(), self.output_name())
        };
        reply.unwrap_or_else(|error| Reply::Failed(without_folder(error)))
    }

    fn shaped(&self, shape: &[usize], distances: Vec<f64>) -> Reply {
        match [self.y.len(), self.x.len()] {
            wanted if shape == wanted => Reply::Distances(distances),
            [height, width] if shape == [width, height] => Reply::Transposed,
            wanted => Reply::Failed(format!(
                "\"distance\" has the shape {shape:?}, but y and x make it {wanted:?}"
            )),
        }
    }
}

fn read_capacity(path: &Path) -> Result<f64> {
    let answer = serde_json::from_str::<Value>(&text::read(path, limits::FILE_BYTES)?);
    let answer =
        answer.map_err(|error| Error::input(format!("its output is not JSON ({error})")))?;
    answer["capacity"]
        .as_f64()
        .ok_or_else(|| Error::input("its output has no number named \"capacity\""))
}

/// A site as a polyline. That of a whole ring ends where it starts.
fn outline(component: &Component, site: NodeId) -> Vec<Point> {
    let first = component.nodes[site].first;
    let corners = std::iter::successors(Some(first), |&it| Some(component.corners[it].next));
    corners.take(component.nodes[site].edges + 1).map(|it| component.corners[it].at).collect()
}

/// An obstacle runs clockwise. All else that is closed has no area, or is the outer wall.
fn site_geometry(line: &[Point]) -> Value {
    match line {
        [only] => geometry("Point", only),
        [first, .., last] if first == last && is_obstacle(line) => geometry("Polygon", [line]),
        _ => geometry("LineString", line),
    }
}

fn is_obstacle(ring: &[Point]) -> bool {
    let local = Vec::from_iter(ring.iter().map(|&p| p - ring[0]));
    polyline::signed_area(&local)
        < -crate::geometry::tolerance::SNAP * polyline::length(ring).powi(2)
}

/// The numbers of the walls whose label is zero, if the others' labels follow from those alone.
fn walls_at_zero(component: &Component, width: Option<f64>) -> Result<Option<Vec<usize>>> {
    if !component.cuts.is_empty() {
        return Ok(None);
    }
    let reference = &mut Reference::new(component);
    let best = solve(component, reference, width, Start::Bottom)?.labels;
    let slack = crate::geometry::tolerance::AGREEMENT * component.bounds.diagonal();
    let at_zero =
        Vec::from_iter(component.walls().enumerate().filter(|it| best.value(it.1) <= slack));
    let mut plain = Labels::new(component, best.rule, at_zero.iter().map(|it| (it.1, 0.0)));
    reference.propagate(&mut plain, None)?;
    let follows =
        component.walls().all(|wall| (plain.value(wall) - best.value(wall)).abs() <= slack);
    Ok(follows.then(|| at_zero.into_iter().map(|it| it.0).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::testing::{line, rect};

    #[test]
    fn a_task_starts_from_the_bottom_wall_and_round_a_zone_from_nothing() {
        let side = |x| Door::line([[x, 0.0], [x, 4.0]]);
        let mut plan = Plan::default()
            .with_domain(rect(0.0, 0.0, 8.0, 4.0))
            .with_obstacle(rect(3.0, 1.0, 4.0, 2.0));
        (plan.sources, plan.sinks, plan.walls) =
            (vec![side(0.0)], vec![side(8.0)], vec![line(&[[6.0, 1.0], [6.0, 3.0]])]);
        let file = |plan: &Plan, kind| -> Value {
            serde_json::from_str(
                &Task::new(plan, kind, 8, None).unwrap().to_json("/s".as_ref(), "/o".as_ref()),
            )
            .unwrap()
        };
        let flow = file(&plan, Kind::Flow);
        assert_eq!((&flow["start"], &flow["y"]), (&json!([0]), &json!([0.5, 1.5, 2.5, 3.5])));
        assert_eq!(flow["sites"][0], geometry("LineString", [[0.0, 0.0], [8.0, 0.0]]));
        let sites = flow["sites"].as_array().unwrap();
        assert_eq!(
            (sites.len(), sites.iter().filter(|it| it["type"] == "Polygon").count()),
            (4, 1)
        );
        assert_eq!(
            file(&plan, Kind::Path)["sites"],
            json!([geometry("LineString", [[8.0, 0.0], [8.0, 4.0]])])
        );
        assert_eq!(
            file(&plan.with_source(Door::zone(rect(1.0, 1.0, 2.0, 2.0))), Kind::Flow)["start"],
            json!([])
        );
    }
}
