//! Drives `relax.frag`: rounds in which every generator looks for a gate that lowers its label.
//!
//! Labels propagate outwards in stages, like Dijkstra's, so that few are lowered many times: a round
//! looks only below a horizon, which moves on once nothing changes below it.

use super::device::{Draw, Mode, TABLE_WIDTH, Texel, Uniform};
use super::stage::PRECISION;
use super::tree::Tree;
use crate::{Error, Result, progress};

/// With fewer generators than this there is no horizon: a round costs less than a stage saves.
const FEW: usize = 2000;

/// How far the horizon moves, in the shaders' units.
const STAGE: f64 = 1.0 / 16.0;

/// A gate that a shader found: from a fraction along one generator to a fraction along another.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) from: (usize, f32),
    pub(super) to: (usize, f32),
    pub(super) length: f64,
}

/// The labels that the rounds lower.
pub(super) trait GeneratorLabels {
    /// The label at the start of a generator.
    fn label(&self, generator: usize) -> f64;

    fn relax(&mut self, gate: Found);

    /// What a turn round the source takes off a label.
    fn drop_per_turn(&self) -> f64 {
        0.0
    }

    /// Whether the work is done once all below `horizon` is settled.
    fn is_done(&self, _horizon: f64) -> bool {
        false
    }
}

pub(super) fn relax(tree: &Tree<'_>, store: &mut impl GeneratorLabels) -> Result<()> {
    let (count, unit) = (tree.generators.len(), tree.stage.unit);
    let snapshot = |store: &dyn GeneratorLabels| {
        (0..count).map(|generator| store.label(generator)).collect::<Vec<f64>>()
    };
    let mut labels = snapshot(store);
    let mut stage = if count < FEW { f64::INFINITY } else { STAGE * unit };
    let (mut settled, mut horizon) =
        (f64::NEG_INFINITY, labels.iter().copied().fold(f64::INFINITY, f64::min) + stage);
    // Sound shaders settle a node or move the horizon in each round. Edited ones may not.
    let mut rounds = 0..8 * count + 1000;
    loop {
        // At a new horizon, all generators look at what is not settled. Then only those that changed.
        tree.set_labels(|generator| labels[generator]);
        let mut floor = settled;
        loop {
            let round = rounds
                .next()
                .ok_or_else(|| Error::Unverified("relax.frag: the labels never settle".into()))?;
            progress::step("propagating labels", round, 0);
            let to_beat = |generator: usize| {
                (labels[generator] > floor)
                    .then(|| labels[generator].min(horizon) - 0.5 * PRECISION * unit)
            };
            let gates = search(tree, store.drop_per_turn(), to_beat)?;
            gates.into_iter().for_each(|gate| store.relax(gate));
            let lowered = snapshot(store);
            if store.is_done(f64::NEG_INFINITY) {
                return Ok(());
            }
            if lowered == labels {
                break;
            }
            tree.set_labels(|generator| {
                if lowered[generator] < labels[generator] {
                    lowered[generator]
                } else {
                    f64::INFINITY
                }
            });
            (labels, floor) = (lowered, f64::NEG_INFINITY);
        }
        let highest = labels.iter().copied().filter(|label| label.is_finite()).fold(0.0, f64::max);
        if labels.iter().all(|&label| label <= horizon)
            || store.is_done(horizon)
            || horizon > highest + 2.0 * unit + store.drop_per_turn().abs()
        {
            return Ok(());
        }
        stage = if highest < settled { 2.0 * stage } else { STAGE * unit };
        (settled, horizon) = (horizon, horizon + stage);
    }
}

/// For each generator that has a value to beat, the best gate that beats it, if any does.
fn search(
    tree: &Tree<'_>,
    drop: f64,
    to_beat: impl Fn(usize) -> Option<f64>,
) -> Result<Vec<Found>> {
    let (stage, node_count) = (tree.stage, tree.index.nodes.len() as f32);
    // In the hierarchy's order, so that fragments that run side by side search alike.
    let order = tree.index.items.iter().map(|&generator| generator as usize);
    let mut tasks: Vec<(usize, f32, f32)> = order
        .filter_map(|generator| Some((generator, stage.length(to_beat(generator)?), 0.0)))
        .collect();
    let mut gates = Vec::new();
    while !tasks.is_empty() {
        let entries = |&(generator, value, node): &(usize, f32, f32)| -> [Texel; 2] {
            [stage.segment(tree.generators[generator].shape), [value, node, generator as f32, 0.0]]
        };
        let table = stage.context.table(&tasks.iter().flat_map(entries).collect::<Vec<_>>())?;
        let rows = tasks.len().div_ceil(TABLE_WIDTH);
        let target = stage.context.target(TABLE_WIDTH.min(tasks.len()), rows)?;
        let (definitions, mut uniforms) = tree.bindings(drop);
        uniforms.extend([
            ("u_targets", Uniform::Texture(&table)),
            ("u_target_count", Uniform::Int(tasks.len())),
            ("u_opens_hairlines", Uniform::Int(tree.is_flow.into())),
        ]);
        target.draw(&Draw::screen("relax.frag", definitions, uniforms, Mode::Plain))?;

        let mut unfinished = Vec::new();
        for (&(generator, value, start), [code, t, length, node]) in
            tasks.iter().zip(target.read(rows))
        {
            let (other, is_inside_other) = (code as usize / 2, code as usize % 2 == 1);
            if code >= 0.0
                && other < tree.generators.len()
                && length >= 0.0
                && (0.0..=1.0).contains(&t)
            {
                let (from, to) = if is_inside_other { (t, 0.0) } else { (0.0, t) };
                gates.push(Found {
                    from: (other, from),
                    to: (generator, to),
                    length: stage.length_back(length),
                });
            }
            if node < node_count {
                unfinished.push((generator, value, node.max(start)));
            }
        }
        if unfinished == tasks {
            return Err(Error::Unverified(
                "relax.frag: a search makes no progress within the driver's limit on loops".into(),
            ));
        }
        tasks = unfinished;
    }
    Ok(gates)
}
