//! Reads lanes out of a component's map, by each of the three methods.
//!
//! Every lane that leaves this module has passed the checker, unless it was asked for as a draft.

mod chords;
mod exact;
mod paper;

pub(crate) use exact::{exact, most_lanes};
pub(crate) use paper::{contracted, insensitive};

use crate::geometry::Point;
use crate::labels::Start;
use crate::map::LevelSets;
use crate::scene::Role;
use crate::verify::{Checker, LaneIndex};

/// How lanes are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Level sets of the map with labels rounded to whole lanes. Always the most that fit.
    #[default]
    Exact,
    /// Section 5: contract the gates, then follow the flow from the min cut.
    Contracted,
    /// Section 4.3: follow the flow of a map that knows nothing of the agents' size.
    Insensitive,
}

/// Where the insensitive method tries to start its lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Seeding {
    /// Along the source, pixel by pixel (section 4.3).
    #[default]
    Source,
    /// Evenly along the gates of the min cut (section 5.1).
    MinCut,
}

/// What every method is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) radius: f64,
    pub(crate) start: Start,
    pub(crate) checker: Checker<'a>,
    /// Whether only the lanes' routes are wanted. They are then coarse, and not checked.
    pub(crate) is_draft: bool,
    /// How many lanes are wanted, if not all.
    pub(crate) count: Option<usize>,
}

/// How many times as coarse a draft is. Its chords still keep most of the radius from every wall.
const DRAFT: f64 = 200.0;

impl Request<'_> {
    fn width(&self) -> f64 {
        2.0 * self.radius
    }

    /// The flow lines at a level that join a source to a sink, each from its source.
    fn flow_lines(&self, sets: &dyn LevelSets, level: f64) -> Vec<Vec<Point>> {
        let level = level + crate::geometry::tolerance::LEVEL_SHIFT * self.width();
        let radius = if self.is_draft { DRAFT * self.radius } else { self.radius };
        let mut lines = if self.start == Start::Top {
            Vec::new()
        } else {
            sets.crossings(level, Role::Source, radius)
        };
        if self.start != Start::Bottom {
            lines.extend(
                sets.crossings(level, Role::Sink, radius)
                    .into_iter()
                    .map(|line| line.into_iter().rev().collect()),
            );
        }
        lines
    }

    /// The lanes, less any that has a fault on its own or with one before it.
    fn valid(&self, mut lanes: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
        if !self.is_draft && !self.checker.faults(&lanes).is_empty() {
            let mut placed = LaneIndex::default();
            lanes.retain(|lane| self.checker.admit(lane, &mut placed));
        }
        lanes
    }
}
