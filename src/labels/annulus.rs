//! Finds the min cut round a door inside the floor, which is a loop.

use super::solution::{Crossing, Solution, crossings};
use super::{Labels, Propagate, Rule, Step};
use crate::scene::{Component, NodeId};
use crate::{Error, Result};

/// Newton's method for the shortest loop: assume a flow, and while some loop round the source is
/// too short to carry it, assume what that loop carries.
pub(super) fn round_a_zone<'a>(
    component: &'a Component,
    engine: &mut (impl Propagate + ?Sized),
    rule: Rule,
    rings: [usize; 2],
) -> Result<Solution<'a>> {
    let doors = |ring| {
        component
            .ring(ring)
            .filter(|&edge| component.role(edge).is_some())
            .map(|edge| component.edge(edge).length())
            .sum::<f64>()
    };
    // More than the doors can pass, so that the first loop is the engine's own finding too.
    let too_much =
        rule.round(1.01 * doors(rings[0]).min(doors(rings[1]))) + rule.width.unwrap_or(0.0);
    let inner_ring = if rings[0] == 0 { rings[1] } else { rings[0] };
    let seed = component.corners[component.rings[inner_ring].start].node;
    let (mut flow, mut tightest) = (too_much, None);
    let labels = loop {
        let mut labels = Labels::new(component, Rule { period: flow, ..rule }, [(seed, 0.0)]);
        engine.propagate(&mut labels, None)?;
        let Some(steps) = labels.tighter_loop() else { break labels };
        (flow, tightest) = (labels.carried_by_loop(steps).0, Some(steps.to_vec()));
    };
    let steps = tightest
        .ok_or_else(|| Error::Unverified("the engine found no loop round the source".into()))?;
    let Some(width) = rule.width else {
        return Ok(Solution { flow, gates: crossings(&labels, &steps), labels, gaps: Vec::new() });
    };
    let gates = match labels.carried_by_loop(&steps) {
        (_, 1) => crossings(&labels, &steps),
        _ => single_loop(&labels, &steps, width, engine, rings)?,
    };
    Ok(Solution { flow, gates, labels: centred(&labels, seed, engine)?, gaps: Vec::new() })
}

/// With whole lanes, the tightest loop may go round more than once, which is no cut. This is the
/// tightest loop of one turn that is found from the nodes of that loop, or else the min cut. There
/// need not be one that holds as few lanes.
fn single_loop(
    labels: &Labels<'_>,
    steps: &[Step],
    width: f64,
    engine: &mut (impl Propagate + ?Sized),
    rings: [usize; 2],
) -> Result<Vec<Crossing>> {
    let (component, rule) = (labels.component, labels.rule);
    let mut cut = round_a_zone(component, engine, Rule { width: None, ..rule }, rings)?.gates;
    cut.iter_mut().for_each(|gate| gate.carries = rule.round(gate.carries));
    let spare = (cut.iter().map(|gate| gate.carries).sum::<f64>() - rule.period) / width;
    for more in 1..=spare.round() as u32 {
        let rule = Rule { period: rule.period + f64::from(more) * width, ..rule };
        for step in steps {
            let mut labels =
                Labels::new(component, rule, [(component.corners[step.to.corner].node, 0.0)]);
            engine.propagate(&mut labels, None)?;
            if let Some(steps) = labels.tighter_loop()
                && labels.carried_by_loop(steps).1 == 1
            {
                return Ok(crossings(&labels, steps));
            }
        }
    }
    Ok(cut)
}

/// Labels that grow from one seed make lanes that wind round the source as tightly as they can,
/// and those of the other orientation wind the other way. Half-way between, routes are more direct.
fn centred<'a>(
    labels: &Labels<'a>,
    seed: NodeId,
    engine: &mut (impl Propagate + ?Sized),
) -> Result<Labels<'a>> {
    let (component, rule) = (labels.component, labels.rule);
    let mut other =
        Labels::new(component, Rule { orientation: -rule.orientation, ..rule }, [(seed, 0.0)]);
    engine.propagate(&mut other, None)?;
    let middle = |node: NodeId| {
        let label = (labels.value(node) - other.value(node)) / 2.0;
        (node, if component.nodes[node].is_site { rule.round(label) } else { label })
    };
    // The corners of a zone take their labels from the wave, which then bends round them. As seeds,
    // their cones would only touch their neighbours', and level sets could miss the change.
    let is_seed = |&node: &NodeId| {
        node == seed
            || component.nodes[node].is_site
            || !component.is_reflex(component.nodes[node].first)
    };
    Ok(Labels::new(
        component,
        rule,
        component.node_ids().filter(is_seed).map(middle).filter(|seed| seed.1.is_finite()),
    ))
}
