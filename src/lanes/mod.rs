//! Finds the most lanes, makes them short, and shapes them.
//!
//! | Module | Job |
//! |---|---|
//! | `finder` | Leads the steps below for each component, and has the checker judge the result |
//! | `closing` | Where to close the doors that have a solid behind them |
//! | `given` | Lanes that the caller has brought, to be shortened |
//! | `small_zones` | Zones that are too small for a lane |
//! | `counter` | The number of lanes alone, at many radii |
//! | `routes` | Routes as data, and the test for whether they have room |
//! | `most`, `conflict` | Routes for as many lanes as fit, from an engine's labels |
//! | `exact`, `paper`, `packing`, `flow_map` | Unshortened lanes: level sets of an engine's map, by each of the three methods |
//! | `taut`, `search` | The shortest lanes on given routes, and the search for better routes |
//! | `demand` | What it means to serve every door, and how well that can be done |
//! | `shortcut` | The paper's way to shorten lanes |
//! | `lower_bound` | How far from the shortest they can be |
//! | `shape`, `shaping` | Margins, turning radii and long edges |

mod closing;
mod conflict;
mod counter;
mod demand;
mod exact;
mod finder;
mod flow_map;
mod given;
mod lower_bound;
mod most;
mod packing;
mod paper;
mod routes;
mod search;
pub(crate) mod shape;
mod shaping;
mod shortcut;
mod shortening;
mod small_zones;
mod taut;

pub(crate) use counter::Counter;
pub(crate) use demand::most_served;
pub(crate) use finder::{Finder, Part, Proof};
pub(crate) use lower_bound::least_total;
pub(crate) use paper::suits_paper;
pub(crate) use shaping::{Shaped, Shaper};

use crate::Result;
use crate::geometry::{Polyline, tolerance};
use crate::map::LevelSets;
use crate::map::labels::Start;
use crate::scene::Role;
use crate::verify::{Checker, Fault};

/// Which lanes are wanted.
#[derive(Clone, Copy)]
pub(crate) struct LaneSpec {
    pub(crate) radius: f64,
    /// How many, if not all that fit.
    pub(crate) count: Option<usize>,
    /// The best routes avoid gaps that are too narrow for lanes of this radius.
    pub(crate) preferred_radius: f64,
    /// Whether any routes will do, because others will be chosen.
    pub(crate) is_draft: bool,
    /// Whether [`Part::proof`] is wanted.
    pub(crate) has_proof: bool,
}

impl LaneSpec {
    pub(crate) fn new(radius: f64, count: Option<usize>) -> Self {
        Self { radius, count, preferred_radius: radius, is_draft: false, has_proof: false }
    }
}

/// How many lanes of that width a rounded flow or capacity stands for.
pub(crate) fn lanes_in(flow: f64, width: f64) -> usize {
    (flow / width).round() as usize
}

/// What every method is asked for.
#[derive(Clone, Copy)]
pub(crate) struct MethodInput<'a> {
    pub(crate) radius: f64,
    pub(crate) start: Start,
    pub(crate) checker: Checker<'a>,
    /// How many lanes are wanted, if not all.
    pub(crate) count: Option<usize>,
}

impl MethodInput<'_> {
    fn width(&self) -> f64 {
        2.0 * self.radius
    }

    /// The doors that level sets leave with lower values on their right.
    fn entry(&self) -> Role {
        if self.start == Start::Top { Role::Sink } else { Role::Source }
    }

    /// For each level, the flow lines that join a source to a sink, each from its source. The
    /// engine's lengths may be off by `precision`.
    fn flow_lines(
        &self,
        sets: &dyn LevelSets,
        levels: &[f64],
        precision: f64,
    ) -> Result<Vec<Vec<Polyline>>> {
        let shift = tolerance::level_shift(self.width(), precision);
        let levels: Vec<f64> = levels.iter().map(|level| level + shift).collect();
        let radius = self.radius;
        let mut lines = match self.start {
            Start::Top => vec![Vec::new(); levels.len()],
            _ => sets.flow_lines(&levels, Role::Source, radius)?,
        };
        if self.start != Start::Bottom {
            for (lines, backwards) in
                lines.iter_mut().zip(sets.flow_lines(&levels, Role::Sink, radius)?)
            {
                lines.extend(
                    backwards.into_iter().map(|line| line.into_iter().rev().collect::<Polyline>()),
                );
            }
        }
        Ok(lines)
    }

    /// The lanes, less any that has a fault on its own or with one before it.
    fn valid(&self, lanes: Vec<Polyline>) -> Vec<Polyline> {
        let faults = self.checker.faults(&lanes);
        without_faults(lanes, &faults)
    }
}

fn without_faults(lanes: Vec<Polyline>, faults: &[Fault]) -> Vec<Polyline> {
    let mut is_kept = vec![true; lanes.len()];
    let mut faults: Vec<&[usize]> = faults.iter().map(|fault| &fault.lanes[..]).collect();
    faults.sort_by_key(|lanes| lanes.last());
    for lanes in faults {
        match *lanes {
            [earlier, later] => is_kept[later] &= !is_kept[earlier],
            _ => lanes.iter().for_each(|&lane| is_kept[lane] = false),
        }
    }
    lanes.into_iter().zip(is_kept).filter_map(|(lane, is_kept)| is_kept.then_some(lane)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{FaultKind, Point};

    #[test]
    fn a_lane_that_is_dropped_costs_its_neighbour_nothing() {
        let lanes: Vec<Polyline> = (0..4).map(|y| vec![Point::new(0.0, f64::from(y))]).collect();
        let fault = |lanes: &[usize]| Fault {
            lanes: lanes.to_vec(),
            ..Fault::new(FaultKind::TooCloseToLane, Point::default(), 0.0)
        };
        let kept = without_faults(lanes.to_vec(), &[fault(&[1, 2]), fault(&[0, 1]), fault(&[3])]);
        assert_eq!(kept, [lanes[0].clone(), lanes[2].clone()]);
    }
}
