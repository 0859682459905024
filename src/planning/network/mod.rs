//! A directed graph on which a fleet can drive from every station to every other.
//!
//! ```
//! use flowlanes::{Plan, Scene, Station};
//! use flowlanes::network::NetworkOptions;
//!
//! let scene = Scene::new(&Plan::from_wkt("POLYGON ((0 0, 20 0, 20 6, 0 6))")?)?;
//! let stations = [Station::new("dock", [2.0, 3.0]), Station::charger("charger", [18.0, 3.0])];
//! let network = scene.network(&stations, 0.5, &NetworkOptions::default())?;
//!
//! // One lane each way, which part and join at the stations.
//! assert_eq!((network.graph.edges.len(), network.shared.len()), (6, 0));
//! assert!(scene.verify_graph(&network.graph, 0.5)?.ok);
//! # Ok::<(), flowlanes::Error>(())
//! ```

// `answer` and `design` run the steps in order. A *road* is the centre line of the traffic between two *hubs*, which are
// stations or junctions. `erosion` finds the shortest paths of a disc, and `isolation` says why there is none.
// `growth` adds roads along those paths to a `skeleton`, and `descent` moves them to lower their `cost`.
// `pairs` parts each road into two lanes where those fit, and either `bends` lengthens short edges and `slips`
// cuts corners at hubs, or `rounding` gives all corners a turning radius.
mod answer;
mod bends;
mod cost;
mod descent;
mod design;
mod erosion;
mod export;
mod growth;
mod isolation;
mod load;
mod marked;
mod pairs;
mod rounding;
mod skeleton;
mod slips;
mod widths;

use serde::Serialize;

use crate::{Gate, Graph, Point, Remark};

/// How a network is to be made.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NetworkOptions {
    /// The extra clearance that edges keep wherever there is room. It never costs a lane.
    pub margin: f64,
    /// Routes bend no more tightly than this. A remark names any place that has no room for it.
    pub turn_radius: f64,
    /// No edge is shorter than this, wherever there is room.
    pub min_edge: f64,
    /// The side that traffic keeps to.
    pub keep: Hand,
    /// The pairs of stations whose lanes are counted, by name. With none, the busiest are.
    pub pairs: Vec<[String; 2]>,
}

/// A side of the road.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Hand {
    /// The right.
    #[default]
    Right,
    /// The left.
    Left,
}

/// A strongly connected graph that has passed [`Scene::verify_graph`](crate::Scene::verify_graph).
#[derive(Clone, Debug, PartialEq, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Network {
    /// The robots' radius.
    pub radius: f64,
    /// The nodes, of which the stations are the first, and the edges.
    #[serde(flatten)]
    pub graph: Graph,
    /// The stretches that opposed traffic shares.
    pub shared: Vec<SharedStretch>,
    /// The stations that are left out.
    pub unreachable: Vec<Unreachable>,
    /// A route's length over that of the shortest path for the disc, on average over all pairs of stations.
    pub mean_stretch: f64,
    /// The greatest such ratio.
    pub max_stretch: f64,
    /// The lanes between the busiest pairs of stations.
    pub pairs: Vec<PairLanes>,
    /// Anything that a user should know about this answer.
    pub remarks: Vec<Remark>,
    /// The texts of the remarks.
    pub notes: Vec<String>,
}

/// A chain of two-way edges, on which robots must take turns.
#[derive(Clone, Debug, PartialEq, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct SharedStretch {
    /// Its length.
    pub length: f64,
    /// Its nodes, in order.
    pub nodes: Vec<usize>,
    /// Their places.
    pub points: Vec<Point>,
}

/// A station that no robot can reach from the others.
#[derive(Clone, Debug, PartialEq, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Unreachable {
    /// Its name.
    pub name: String,
    /// Its place.
    pub at: Point,
    /// Why.
    pub reason: Obstruction,
    /// The narrowest gate on the widest way to it, or the way from it to a wall that is too near.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gate: Option<Gate>,
}

/// Why a station cannot be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Obstruction {
    /// Every way to it passes a gate that is narrower than the robot.
    NarrowGate,
    /// It is nearer to a wall than the radius.
    NearWall,
    /// Walls part it from the others.
    Enclosed,
    /// It is a building's waypoint that is not on the floor, as one in a lift is not.
    OffFloor,
}

/// The lanes from within four radii of one station to within four radii of another.
#[derive(Clone, Debug, PartialEq, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct PairLanes {
    /// The stations' names.
    pub stations: [String; 2],
    /// How many routes that share no node the network gives in one direction.
    pub network_lanes: usize,
    /// How many collision-free lanes the floor could hold, for both directions together.
    pub floor_lanes: usize,
    /// The gates that bound those.
    pub bottleneck: Vec<Gate>,
}
