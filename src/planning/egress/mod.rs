//! How long a floor takes to empty, at the least, by the hydraulic model.
//!
//! The sources are rooms and the sinks are exits. A gate of clear width `w` passes `q · max(0, w − 2b)` persons a
//! second, where `q` is the specific flow and `b` the boundary layer. The answer is the least time `T` at which each room
//! with `N` occupants can send `N / T`. It is a lower bound: it leaves out walking and reaction, and has everyone take
//! the best exit. Lengths are metres.
//!
//! ```
//! use flowlanes::egress::EgressOptions;
//! use flowlanes::{Door, Plan};
//!
//! let hall = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 10, 0 10))")?
//!     .with_source("hall=1,1,19,9".parse::<Door>()?)
//!     .with_sink(Door::line([[20.0, 4.0], [20.0, 5.3]]));
//! let mut options = EgressOptions::default();
//! options.occupants = vec![("hall".into(), 130.0)];
//!
//! // One metre of effective width passes 1.3 persons a second.
//! let egress = hall.egress(&options)?;
//! assert!((egress.seconds.unwrap() - 100.0).abs() < 1e-6);
//! # Ok::<(), flowlanes::Error>(())
//! ```

// `answer` runs the steps in order. `doors` names the rooms and the exits, `effective` takes the boundary layers off
// the floor, and `queues` solves the flows on it. `what_if` closes exits and widens gates, and `walks` measures each room.
mod answer;
mod doors;
mod effective;
mod export;
mod occupants;
mod queues;
mod remarks;
mod walks;
mod what_if;

use serde::Serialize;

use crate::{Point, Rect, Remark};

/// What every statement of the time must be read with.
pub const CAVEAT: &str = "The time is a lower bound. It counts queuing alone, leaves out walking and reaction, and has \
    everyone take the best exit. It does not show that a building meets any code.";

/// Who is where, and how fast they pass a gate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EgressOptions {
    /// The persons in some rooms, by name. They replace a door's own [`occupants`](crate::Door::occupants).
    pub occupants: Vec<(String, f64)>,
    /// The persons on each square metre of floor in a room that is given no number.
    pub density: Option<f64>,
    /// The persons that pass each metre of effective width in a second. 1.3 by default, as in the SFPE handbook.
    pub specific_flow: f64,
    /// The metres beside each wall that no one uses. 0.15 by default.
    pub boundary_layer: f64,
}

impl Default for EgressOptions {
    fn default() -> Self {
        Self { occupants: Vec::new(), density: None, specific_flow: 1.3, boundary_layer: 0.15 }
    }
}

/// The least time in which the queues can clear, and what decides it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Egress {
    /// The specific flow that was assumed.
    pub specific_flow: f64,
    /// The boundary layer that was assumed.
    pub boundary_layer: f64,
    /// The occupants of all rooms.
    pub persons: f64,
    /// The most persons a second that can leave the occupied rooms by all exits. With no occupants, every room counts.
    pub persons_per_second: f64,
    /// The least time. There is none if there are no occupants, or if some have no way out.
    pub seconds: Option<f64>,
    /// If some have no way out, the least time for the others. The rest of the answer is then for those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds_for_others: Option<f64>,
    /// The rooms whose occupants fill the bottleneck for the whole time.
    pub deciding_rooms: Vec<String>,
    /// The gates that they must pass.
    pub bottleneck: Vec<EgressGate>,
    /// The rooms that have no way out, or in which a density puts occupants where there is none.
    pub no_way_out: Vec<String>,
    /// The rooms.
    pub rooms: Vec<Room>,
    /// The exits.
    pub exits: Vec<Exit>,
    /// The widenings of one gate of the bottleneck that shorten the time, the shortest time first.
    pub widenings: Vec<GateWidening>,
    /// Anything that a user should know about this answer.
    pub remarks: Vec<Remark>,
    /// The texts of the remarks.
    pub notes: Vec<String>,
}

/// A gate of the bottleneck.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EgressGate {
    /// Its course.
    pub points: Vec<Point>,
    /// Its clear width.
    pub width: f64,
    /// That, less the boundary layers.
    pub effective_width: f64,
    /// What it passes.
    pub persons_per_second: f64,
}

/// A source, or all sources of one name.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Room {
    /// Its name.
    pub name: String,
    /// The persons in it.
    pub occupants: f64,
    /// The square metres of it from which an exit can be reached.
    pub area: f64,
    /// The longest of the shortest walks from its points to an exit, if it has a way out. No walk passes a gap that the
    /// boundary layers close.
    pub longest_walk: Option<f64>,
    /// Where that walk starts.
    pub farthest: Option<Point>,
    /// Its outline.
    #[serde(skip)]
    pub(crate) lines: Vec<Vec<Point>>,
}

/// A sink, or all sinks of one name.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exit {
    /// Its name.
    pub name: String,
    /// The persons who leave by it. Where the least time leaves a choice, the exits are loaded as evenly as can be.
    pub persons: f64,
    /// Their share of all who leave, from 0 to 1.
    pub share: f64,
    /// The most persons a second that can reach and pass it, if no other exit is used.
    pub persons_per_second: f64,
    /// The least time if it is a wall. There is none if that leaves occupants with no way out.
    pub seconds_if_closed: Option<f64>,
    /// The occupied rooms that would then have no way out.
    pub no_way_out_if_closed: Vec<String>,
    #[serde(skip)]
    pub(crate) lines: Vec<Vec<Point>>,
}

/// One gate made wider, along with the rest of its passage, and the time that was computed for that floor.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GateWidening {
    /// The gate's place in [`Egress::bottleneck`].
    pub gate: usize,
    /// Its course.
    pub points: Vec<Point>,
    /// How much wider it is made.
    pub by: f64,
    /// The least time then.
    pub seconds: f64,
}

/// The middle of the box round some lines, if there are any.
pub(crate) fn middle(lines: &[Vec<Point>]) -> Option<Point> {
    Some(Rect::around(lines.iter().flatten().copied()).centre()).filter(|it| it.is_finite())
}
