//! The route graph of Nav2's route server.

use serde_json::json;

use super::geojson::{collection, feature, geometry};
use crate::{Error, Lanes, Point, Result, Scene};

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
        let single = |p: &Point| Point::new(f64::from(p.x as f32), f64::from(p.y as f32));
        let as_read: Vec<Vec<Point>> =
            self.lanes.iter().map(|lane| lane.points.iter().map(single).collect()).collect();
        if let Some(fault) =
            scene.verify_lanes(&as_read, self.radius, self.tolerance)?.faults.first()
        {
            return Err(Error::Unsupported(format!(
                "Nav2 reads coordinates as 32-bit floats, and these lanes would not survive that ({fault}); give the plan in \
                 metres, with its origin nearby"
            )));
        }
        let node_count: usize = as_read.iter().map(Vec::len).sum();
        if 2 * node_count - self.lanes.len() > MOST_IDS {
            return Err(Error::Unsupported(format!(
                "the lanes have {node_count} points, and Nav2 has only {MOST_IDS} ids for nodes and edges together; ask for fewer lanes"
            )));
        }
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        for (index, lane) in self.lanes.iter().enumerate() {
            for (number, &p) in lane.points.iter().enumerate() {
                let id = nodes.len();
                nodes.push(feature(
                    json!({ "id": id, "frame": "map", "metadata": { "lane": index } }),
                    geometry("Point", p),
                ));
                if number > 0 {
                    let properties = json!({ "id": node_count + edges.len(), "startid": id - 1, "endid": id, "metadata": { "lane": index } });
                    edges.push(feature(
                        properties,
                        geometry("LineString", &lane.points[number - 1..=number]),
                    ));
                }
            }
        }
        Ok(collection(json!({ "name": scene.name() }), [nodes, edges].concat()))
    }
}
