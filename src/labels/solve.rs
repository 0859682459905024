//! Finds the min cut of a hall, whatever the layout of its doors.

use super::{Labels, Rule, Spread, Step, matching};
use crate::geometry::Point;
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

/// One gate of a cut: from a site to a site, bending only round the corners of doors.
#[derive(Clone, Debug)]
pub(crate) struct Crossing {
    pub(crate) points: Vec<Point>,
    /// Its length, or the width of its whole lanes if labels are rounded.
    pub(crate) carries: f64,
}

/// A hall's min cut, and labels that a map with that flow can be grown from.
#[derive(Clone, Debug)]
pub(crate) struct Solution<'a> {
    /// The capacity, or the width of the most lanes if labels are rounded.
    pub(crate) flow: f64,
    /// The gates in order, each from the right of the flow to its left.
    pub(crate) gates: Vec<Crossing>,
    /// Right for the walls. The other nodes may be too high until they are spread again.
    pub(crate) labels: Labels<'a>,
    /// With more than two walls, the distance between each pair of them.
    pub(crate) gaps: Vec<Vec<f64>>,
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

fn crossings(labels: &Labels<'_>, steps: &[Step]) -> Vec<Crossing> {
    let crossing = |gate: &[Step]| Crossing {
        points: [gate[0].from.at].into_iter().chain(gate.iter().map(|step| step.to.at)).collect(),
        carries: labels.rule.round(gate.iter().map(|step| step.length).sum()),
    };
    let mut gates: Vec<Crossing> = labels.gates(steps).map(crossing).collect();
    if labels.rule.sense < 0 {
        gates.reverse();
        gates.iter_mut().for_each(|gate| gate.points.reverse());
    }
    gates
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

/// Newton's method for the shortest loop: assume a flow, and while some loop round the source is
/// too short to carry it, assume what that loop carries.
fn round_a_zone<'a>(
    hall: &'a Hall,
    engine: &mut (impl Spread + ?Sized),
    rule: Rule,
    rings: [usize; 2],
) -> Result<Solution<'a>> {
    let doors = |ring| {
        hall.ring(ring)
            .filter(|&edge| hall.role(edge).is_some())
            .map(|edge| hall.edge(edge).length())
            .sum::<f64>()
    };
    // More than the doors can pass, so that the first loop is the engine's own finding too.
    let too_much =
        rule.round(1.01 * doors(rings[0]).min(doors(rings[1]))) + rule.width.unwrap_or(0.0);
    let inner_ring = if rings[0] == 0 { rings[1] } else { rings[0] };
    let seed = hall.corners[hall.rings[inner_ring].start].node;
    let (mut flow, mut gates) = (too_much, Vec::new());
    loop {
        let mut labels = Labels::new(hall, Rule { period: flow, ..rule }, [(seed, 0.0)]);
        engine.spread(&mut labels, None)?;
        let Some(steps) = labels.tighter_loop() else {
            if gates.is_empty() {
                return Err(Error::Unverified("the engine found no loop round the source".into()));
            }
            let labels =
                if rule.width.is_some() { centred(&labels, seed, engine)? } else { labels };
            return Ok(Solution { flow, gates, labels, gaps: Vec::new() });
        };
        (flow, gates) = (labels.carried_by_loop(steps).0, crossings(&labels, steps));
    }
}

/// Labels that grow from one seed make lanes that wind round the source as tightly as they can,
/// and those of the other sense wind the other way. Half-way between, routes are more direct.
fn centred<'a>(
    labels: &Labels<'a>,
    seed: NodeId,
    engine: &mut (impl Spread + ?Sized),
) -> Result<Labels<'a>> {
    let (hall, rule) = (labels.hall, labels.rule);
    let mut other = Labels::new(hall, Rule { sense: -rule.sense, ..rule }, [(seed, 0.0)]);
    engine.spread(&mut other, None)?;
    let middle = |node: NodeId| {
        let label = (labels.value(node) - other.value(node)) / 2.0;
        (node, if hall.nodes[node].is_site { rule.round(label) } else { label })
    };
    // The corners of a zone take their labels from the wave, which then bends round them. As seeds,
    // their cones would only touch their neighbours', and level sets could miss the change.
    let is_seed = |&node: &NodeId| {
        node == seed || hall.nodes[node].is_site || !hall.is_reflex(hall.nodes[node].first)
    };
    Ok(Labels::new(
        hall,
        rule,
        hall.node_ids().filter(is_seed).map(middle).filter(|seed| seed.1.is_finite()),
    ))
}
