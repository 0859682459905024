//! The route graph of Nav2's route server.

use serde_json::json;

use super::geojson::{collection, feature, geometry};
use crate::{Error, GraphFile, GraphOptions, Lanes, Point, Result, Scene};

/// Nav2 keeps the ids of nodes and edges in 16 bits.
const MOST_IDS: usize = 1 << 16;

impl Lanes {
    /// A Nav2 route graph: each lane is a one-way chain, with a node at every bend.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if there are more nodes and edges than Nav2 has ids, or if the lanes
    /// fail the checker once they are rounded to `f32`, as Nav2 reads them.
    pub fn to_nav2(&self, scene: &Scene) -> Result<String> {
        let lanes: Vec<_> = self.lanes.iter().map(|lane| lane.points.clone()).collect();
        Ok(nav2_graph(scene, &lanes, self.radius, self.tolerance, &GraphOptions::default())?.text)
    }
}

/// Fails if rounding to `f32` spoils the lanes. Those that cross by design cannot be put to the
/// checker, so they must move by less than a thousandth of the radius.
fn check_rounding(scene: &Scene, lanes: &[Vec<Point>], radius: f64, tolerance: f64) -> Result<()> {
    let single = |p: &Point| Point::new(f64::from(p.x as f32), f64::from(p.y as f32));
    let as_read: Vec<Vec<Point>> =
        lanes.iter().map(|lane| lane.iter().map(single).collect()).collect();
    let verdict = scene.verify_lanes(&as_read, radius, tolerance)?;
    let Some(fault) = verdict.faults.first() else { return Ok(()) };
    let barely_move = lanes.iter().flatten().all(|p| single(p).distance(*p) < 1e-3 * radius);
    if barely_move && !scene.verify_lanes(lanes, radius, tolerance)?.ok {
        return Ok(());
    }
    Err(Error::Unsupported(format!(
        "Nav2 reads coordinates as 32-bit floats, and these lanes would not survive that ({fault}); give the plan in \
         metres, with its origin nearby"
    )))
}

/// The route graph of lanes in the scene's own coordinates, which may cross each other. `tolerance`
/// is as in [`Scene::verify_lanes`].
pub(crate) fn nav2_graph(
    scene: &Scene,
    lanes: &[Vec<Point>],
    radius: f64,
    tolerance: f64,
    options: &GraphOptions,
) -> Result<GraphFile> {
    check_rounding(scene, lanes, radius, tolerance)?;
    let node_count: usize = lanes.iter().map(Vec::len).sum();
    if 2 * node_count - lanes.len() > MOST_IDS {
        return Err(Error::Unsupported(format!(
            "the lanes have {node_count} points, and Nav2 has only {MOST_IDS} ids for nodes and edges together; ask for fewer lanes"
        )));
    }
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for (index, lane) in lanes.iter().enumerate() {
        for (number, &p) in lane.iter().enumerate() {
            let id = nodes.len();
            nodes.push(feature(
                json!({ "id": id, "frame": options.frame, "metadata": { "lane": index } }),
                geometry("Point", p),
            ));
            if number > 0 {
                let properties = json!({ "id": node_count + edges.len(), "startid": id - 1, "endid": id, "metadata": { "lane": index } });
                edges.push(feature(properties, geometry("LineString", &lane[number - 1..=number])));
            }
        }
    }
    let text = collection(json!({ "name": scene.name() }), [nodes, edges].concat());
    Ok(GraphFile { text, notes: Vec::new() })
}
