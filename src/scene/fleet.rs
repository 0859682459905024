//! What a plan says to a fleet of robots, beyond its floor.

use crate::geometry::Point;

/// A named place that robots must be able to reach.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Station {
    /// What it is called.
    pub name: String,
    /// Where a robot's centre is when it stands there.
    pub at: Point,
    /// Whether robots charge there.
    pub is_charger: bool,
    /// Whether it is a building's waypoint, which may be off the floor, as in a lift.
    pub(crate) may_be_stray: bool,
}

impl Station {
    /// A station that is no charger.
    pub fn new(name: impl Into<String>, at: impl Into<Point>) -> Self {
        Self { name: name.into(), at: at.into(), is_charger: false, may_be_stray: false }
    }

    /// A station where robots charge.
    pub fn charger(name: impl Into<String>, at: impl Into<Point>) -> Self {
        Self { is_charger: true, ..Self::new(name, at) }
    }
}

/// What a file tells a robot's software. Points are in the file's coordinates.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(crate) struct FleetData {
    /// The name of the building, if it is not that of the plan.
    pub(crate) building: Option<String>,
    /// The doors that Open-RMF opens, each with its name and its ends. They are open floor.
    pub(crate) doorways: Vec<(String, [Point; 2])>,
    /// The system that an Open-RMF graph of a plan in degrees is in, and the offset that the graph states.
    pub(crate) graph_crs: Option<(String, Point)>,
    pub(crate) costmap: Option<Costmap>,
}

/// The grid of a ROS map.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Costmap {
    /// The lower left corner, and the angle by which the grid is turned about it.
    pub(crate) origin: Point,
    pub(crate) yaw: f64,
    /// The side of a cell.
    pub(crate) side: f64,
}
