//! Finds the min cut of a hall, whatever the layout of its doors.

use super::annulus::round_a_zone;
use super::solution::{Solution, crossings};
use super::{Labels, Rule, Spread, matching};
use crate::scene::{Hall, Layout, NodeId};
use crate::{Error, Result};

/// The wall that a map's distances are measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Start {
    /// The wall on the right of the flow.
    #[default]
    Bottom,
    /// The wall on the left of the flow.
    Top,
    /// Every wall at zero, as in Figure 16. It gives a picture, not the maximum.
    All,
}

/// Solves a hall that flows. With a lane `width`, the labels of sites are rounded to whole lanes.
pub(crate) fn solve<'a>(
    hall: &'a Hall,
    engine: &mut (impl Spread + ?Sized),
    width: Option<f64>,
    start: Start,
) -> Result<Solution<'a>> {
    let rule = Rule {
        sense: if start == Start::Top { -1 } else { 1 },
        ..Rule::new(width, engine.precision())
    };
    match (&hall.layout, start) {
        (Layout::Rim { walls, .. }, _) => {
            let mut solution = match walls[..] {
                [bottom, top] => between_two(hall, engine, rule, bottom, top)?,
                _ => between_many(hall, engine, rule, walls)?,
            };
            if start == Start::All {
                solution.labels = Labels::new(hall, rule, walls.iter().map(|&wall| (wall, 0.0)));
            }
            Ok(solution)
        }
        (Layout::Annulus { .. }, Start::All) => Err(Error::Unsupported(
            "--start all has no meaning round a door inside the floor, where there are no walls to start from".into(),
        )),
        (&Layout::Annulus { source_ring, sink_ring, .. }, _) => round_a_zone(hall, engine, rule, [source_ring, sink_ring]),
        (Layout::Still | Layout::Unsupported(_), _) => Err(Error::Unsupported("nothing flows in this hall".into())),
    }
}

fn reached(labels: &Labels<'_>, wall: NodeId) -> Result<f64> {
    Some(labels.value(wall)).filter(|value| value.is_finite()).ok_or_else(|| {
        Error::Unverified("the engine's wave did not get from one wall to the other; a higher --resolution may help".into())
    })
}

fn between_two<'a>(
    hall: &'a Hall,
    engine: &mut (impl Spread + ?Sized),
    rule: Rule,
    bottom: NodeId,
    top: NodeId,
) -> Result<Solution<'a>> {
    let (first, last) = if rule.sense > 0 { (bottom, top) } else { (top, bottom) };
    let mut labels = Labels::new(hall, rule, [(first, 0.0)]);
    engine.spread(&mut labels, Some(last))?;
    let (flow, gates) = (reached(&labels, last)?, crossings(&labels, &labels.chain(last)));
    Ok(Solution { flow, gates, labels, gaps: Vec::new() })
}

fn between_many<'a>(
    hall: &'a Hall,
    engine: &mut (impl Spread + ?Sized),
    rule: Rule,
    walls: &[NodeId],
) -> Result<Solution<'a>> {
    let (mut gaps, mut cuts) = (Vec::new(), Vec::new());
    for (index, &wall) in walls.iter().enumerate() {
        crate::progress::step("measuring between walls", index, walls.len());
        let mut labels = Labels::new(hall, Rule { sense: 1, ..rule }, [(wall, 0.0)]);
        engine.spread(&mut labels, None)?;
        gaps.push(
            walls.iter().map(|&other| reached(&labels, other)).collect::<Result<Vec<f64>>>()?,
        );
        cuts.push(
            walls.iter().map(|&other| crossings(&labels, &labels.chain(other))).collect::<Vec<_>>(),
        );
    }
    let matching = matching::cheapest(&gaps);
    let seeds =
        matching::duals(&gaps, &matching, rule.sense).into_iter().map(|label| rule.round(label));
    Ok(Solution {
        flow: matching.iter().map(|&(low, high)| gaps[low][high]).sum(),
        gates: matching
            .iter()
            .flat_map(|&(low, high)| std::mem::take(&mut cuts[low][high]))
            .collect(),
        labels: Labels::new(hall, rule, walls.iter().copied().zip(seeds)),
        gaps,
    })
}
