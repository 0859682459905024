//! Finds the min cut of a component, whatever the layout of its doors.

use super::annulus::round_a_zone;
use super::solution::{Solution, crossings};
use super::{Labels, Propagate, Rule, matching};
use crate::scene::{Component, Layout, NodeId};
use crate::{Error, Result};

/// The wall that a map's distances are measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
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

/// Solves a component that flows. With a lane `width`, the labels of sites are rounded to whole lanes.
pub(crate) fn solve<'a>(
    component: &'a Component,
    engine: &mut (impl Propagate + ?Sized),
    width: Option<f64>,
    start: Start,
) -> Result<Solution<'a>> {
    let rule = Rule {
        orientation: if start == Start::Top { -1 } else { 1 },
        ..Rule::new(width, engine.precision())
    };
    match (&component.layout, start) {
        (Layout::Rim { walls, .. }, _) => {
            let mut solution = match walls[..] {
                [bottom, top] => between_two(component, engine, rule, bottom, top)?,
                _ => between_many(component, engine, rule, walls)?,
            };
            if start == Start::All {
                solution.labels = Labels::new(component, rule, walls.iter().map(|&wall| (wall, 0.0)));
            }
            Ok(solution)
        }
        (Layout::Annulus { .. }, Start::All) => Err(Error::Unsupported(
            "starting every wall at zero has no meaning round a door inside the floor, where there are no walls to start from".into(),
        )),
        (&Layout::Annulus { source_ring, sink_ring, .. }, _) => round_a_zone(component, engine, rule, [source_ring, sink_ring]),
        (Layout::Still | Layout::Unsupported(_), _) => Err(Error::Unsupported("nothing flows in this component".into())),
    }
}

fn reached(labels: &Labels<'_>, wall: NodeId) -> Result<f64> {
    Some(labels.value(wall)).filter(|value| value.is_finite()).ok_or_else(|| {
        Error::Unverified("the engine's wave did not get from one wall to the other; a higher resolution may help".into())
    })
}

fn between_two<'a>(
    component: &'a Component,
    engine: &mut (impl Propagate + ?Sized),
    rule: Rule,
    bottom: NodeId,
    top: NodeId,
) -> Result<Solution<'a>> {
    let (first, last) = if rule.orientation > 0 { (bottom, top) } else { (top, bottom) };
    let mut labels = Labels::new(component, rule, [(first, 0.0)]);
    engine.propagate(&mut labels, Some(last))?;
    let (flow, gates) = (reached(&labels, last)?, crossings(&labels, &labels.chain(last)));
    Ok(Solution { flow, gates, labels, gaps: Vec::new() })
}

fn between_many<'a>(
    component: &'a Component,
    engine: &mut (impl Propagate + ?Sized),
    rule: Rule,
    walls: &[NodeId],
) -> Result<Solution<'a>> {
    let (mut gaps, mut cuts) = (Vec::new(), Vec::new());
    for (index, &wall) in walls.iter().enumerate() {
        crate::progress::step("measuring between walls", index, walls.len());
        let mut labels = Labels::new(component, Rule { orientation: 1, ..rule }, [(wall, 0.0)]);
        engine.propagate(&mut labels, None)?;
        gaps.push(
            walls.iter().map(|&other| reached(&labels, other)).collect::<Result<Vec<f64>>>()?,
        );
        cuts.push(
            walls.iter().map(|&other| crossings(&labels, &labels.chain(other))).collect::<Vec<_>>(),
        );
    }
    let matching = matching::cheapest(&gaps);
    let seeds = matching::duals(&gaps, &matching, rule.orientation)
        .into_iter()
        .map(|label| rule.round(label));
    Ok(Solution {
        flow: matching.iter().map(|&(low, high)| gaps[low][high]).sum(),
        gates: matching
            .iter()
            .flat_map(|&(low, high)| std::mem::take(&mut cuts[low][high]))
            .collect(),
        labels: Labels::new(component, rule, walls.iter().copied().zip(seeds)),
        gaps,
    })
}
