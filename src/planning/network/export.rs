//! A network as files.

use serde_json::json;

use super::Network;
use crate::formats::geojson::{collection, crs_member, feature, geometry, line_geometry};
use crate::formats::{lif_file, nav2_network, rmf_file};
use crate::{Error, Graph, GraphFile, GraphOptions, Result, Scene};

impl Network {
    /// The nodes, the edges and the bottlenecks of the busiest pairs as GeoJSON features, told apart by their `role`.
    /// [`Scene::read_graph`] reads it back.
    pub fn to_geojson(&self, scene: &Scene) -> String {
        let nodes = self.graph.nodes.iter().map(|node| {
            let role = if node.is_charger {
                "charger"
            } else if node.name.is_some() {
                "station"
            } else {
                "node"
            };
            feature(
                json!({ "role": role, "id": node.id, "name": node.name }),
                geometry("Point", node.at),
            )
        });
        let edges = self.graph.edges.iter().map(|&edge| {
            let is_shared = self.graph.is_two_way(edge);
            let properties = json!({ "role": "edge", "startid": edge.from, "endid": edge.to, "two_way": is_shared });
            feature(properties, line_geometry(scene.frame, &edge.ends().map(|end| self.graph.nodes[end].at)))
        });
        let gates = self.pairs.iter().flat_map(|pair| {
            pair.bottleneck.iter().map(|gate| {
                let properties = json!({ "role": "bottleneck", "stations": pair.stations, "lanes": gate.lanes, "width": gate.width });
                feature(properties, line_geometry(scene.frame, &gate.points))
            })
        });
        let mut members = crs_member(scene.frame);
        members["flowlanes"] =
            json!({ "version": 1, "radius": self.radius, "mean_stretch": self.mean_stretch });
        collection(members, nodes.chain(edges).chain(gates).collect())
    }

    /// A Nav2 route graph. It has one more node before each corner that Nav2's smoothing would cut too near a wall.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if there is no edge, if the plan is not in metres, if the network needs more ids than
    /// Nav2 has, or if it loses its clearance once it is rounded to `f32`, as Nav2 reads it.
    pub fn to_nav2(&self, scene: &Scene, options: &GraphOptions) -> Result<GraphFile> {
        nav2_network(scene, self.drivable()?, self.radius, options)
    }

    /// An Open-RMF navigation graph, with the stations' names, the chargers and the building's doors. Each passage
    /// through a door is an edge of its own. For a building in degrees it is in the building's `generate_crs`.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if there is no edge, or if the plan is not in metres and names no system for its graph.
    pub fn to_rmf(&self, scene: &Scene, options: &GraphOptions) -> Result<GraphFile> {
        rmf_file(scene, self.drivable()?, options)
    }

    /// A layout in VDMA's Layout Interchange Format 1.0.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if there is no edge, or if the plan is not in metres.
    pub fn to_lif(&self, scene: &Scene, options: &GraphOptions) -> Result<GraphFile> {
        lif_file(scene, self.drivable()?, options)
    }

    fn drivable(&self) -> Result<&Graph> {
        let empty = || {
            Error::Unsupported(
                "no station reaches another, so there is no graph to write; use a smaller radius"
                    .into(),
            )
        };
        Some(&self.graph).filter(|graph| !graph.edges.is_empty()).ok_or_else(empty)
    }
}
