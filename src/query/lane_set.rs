//! A set of lanes with its proof.

use crate::{Engine, Method, Point, Remark, Role, Shorten};

/// Collision-free lanes, with the gates that prove how many fit.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Lanes {
    /// The agent's radius. A lane is twice as wide.
    pub radius: f64,
    /// What computed the distances.
    pub engine: Engine,
    /// How the lanes were found.
    pub method: Method,
    /// How they were made shorter.
    pub shorten: Shorten,
    /// The length of the min cut.
    pub capacity: f64,
    /// How many lanes there are here.
    pub count: usize,
    /// How many lanes the bottleneck holds. No more can fit.
    pub max_count: usize,
    /// The least upper bound on the number of lanes that is known. Where it is below `max_count`, a
    /// remark gives the reason.
    pub bound: usize,
    /// Whether `count` reaches `bound`, so that no more lanes fit.
    pub proved: bool,
    /// The lanes' lengths added up.
    pub total_length: f64,
    /// No `count` lanes can be shorter together than this: the shortest thin paths through as many
    /// different places of the bottleneck. It is seldom reached.
    pub lower_bound: f64,
    /// How much nearer than the radius a lane may come to a wall.
    pub tolerance: f64,
    /// The lanes. Each has passed the checker.
    pub lanes: Vec<Lane>,
    /// Gates that every lane must pass one of. Their lanes add up to `max_count`.
    pub bottleneck: Vec<Gate>,
    /// How many of the lanes use each door.
    pub doors: Vec<DoorLanes>,
    /// If nothing can flow, the thinnest place of what is in the way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blocked_at: Option<Point>,
    /// Anything that a user should know about this answer.
    pub remarks: Vec<Remark>,
    /// The texts of the remarks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What the coordinates mean, for the formats that say so.
    #[serde(skip, default = "crate::scene::Frame::identity")]
    pub(crate) frame: crate::scene::Frame,
}

impl Lanes {
    /// The centre lines.
    pub(crate) fn lines(&self) -> Vec<Vec<Point>> {
        self.lanes.iter().map(|lane| lane.points.clone()).collect()
    }
}

/// One lane.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Lane {
    /// Its length.
    pub length: f64,
    /// The name of the door that it starts at.
    pub source: String,
    /// The name of the door that it ends at.
    pub sink: String,
    /// If a shape was asked for: its least distance from a wall, or half that from another lane if
    /// that is less. It is the radius of the largest agent that the lane could carry.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clearance: Option<f64>,
    /// If a margin was asked for: the share of its length that has all of it, from 0 to 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub margin_share: Option<f64>,
    /// Its centre line.
    pub points: Vec<Point>,
}

/// One gate of the bottleneck.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Gate {
    /// How many whole lanes it holds.
    pub lanes: usize,
    /// Its length.
    pub width: f64,
    /// Its course from a wall or an obstacle to another, or round a door in a closed loop.
    pub points: Vec<Point>,
}

/// The lanes through one door.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct DoorLanes {
    /// The door's name.
    pub name: String,
    /// Whether it is a source or a sink.
    pub role: Role,
    /// How many lanes start or end there.
    pub lanes: usize,
}
