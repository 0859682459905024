//! Drives `relax.frag`: rounds in which every generator looks for a gate that lowers its label.
//!
//! The rounds are those of Bellman-Ford. In each, every target `j` finds its best unblocked gate,
//!
//! ```text
//! value(j) = min over generators i of label(i) + length(i, j) - offset(i, j)
//! ```
//!
//! and takes it if `value(j) < min(label(j), horizon)`. Once no label falls, those below the horizon are
//! settled and it moves on, as in Δ-stepping. Without a horizon, a far label would be lowered again each
//! time a nearer one fell.

use std::ops::Range;

use super::device::Uniform;
use super::generator::Generator;
use super::tasks::{self, SearchTexels};
use super::tree::Tree;
use crate::{Error, Result, progress};

/// With fewer generators than this there is no horizon: a round costs less than a stage saves. Set by
/// trial; it affects only speed.
const FEWEST_STAGED: usize = 2000;

/// How far the horizon moves, in the shaders' units: 1/32 of the diagonal. A smaller step needs more
/// rounds, and a larger one lowers each label more often. Set by trial; it affects only speed.
const HORIZON_STEP: f64 = 1.0 / 16.0;

/// A gate that a shader found: from a fraction along one generator to a fraction along another.
#[derive(Clone, Copy)]
pub(super) struct FoundGate {
    pub(super) from: (usize, f32),
    pub(super) to: (usize, f32),
    pub(super) length: f64,
}

/// The labels that the rounds lower.
pub(super) trait GeneratorLabels {
    /// The label at the start of a generator.
    fn label(&self, generator: usize) -> f64;

    /// Lowers the labels by the gates of one round.
    fn relax(&mut self, gates: Vec<FoundGate>);

    /// Whether few labels will fall, so that stages would save nothing.
    fn is_nearly_settled(&self) -> bool {
        false
    }

    /// Whether the work is done once all below `horizon` is settled.
    fn is_done(&self, _horizon: f64) -> bool {
        false
    }
}

/// Lowers the labels until none falls, and leaves them in the tree.
pub(super) fn relax(tree: &Tree<'_>, store: &mut impl GeneratorLabels) -> Result<()> {
    let (count, unit) = (tree.generators.len(), tree.scaled.unit);
    let seeds =
        Vec::from_iter(labels_of(tree, store).into_iter().filter(|label| label.is_finite()));
    let is_staged = count >= FEWEST_STAGED && !store.is_nearly_settled();
    let mut step = if is_staged { HORIZON_STEP * unit } else { f64::INFINITY };
    let (mut settled, mut horizon) =
        (f64::NEG_INFINITY, seeds.into_iter().fold(f64::INFINITY, f64::min) + step);
    // Sound shaders settle a node or move the horizon in each round, so this is a generous cap. Edited
    // ones may do neither.
    let mut rounds = 0..8 * count + 1000;
    loop {
        let labels = settle_below(tree, store, settled..horizon, &mut rounds)?;
        tree.set_labels(|generator| labels[generator]);
        if labels.iter().all(|&label| label <= horizon)
            || store.is_done(horizon)
            || horizon > tree.range().end
        {
            return Ok(());
        }
        // The step doubles while a stage settles no label, so that a wide gap takes few stages.
        let is_idle = labels.iter().all(|&label| label < settled || label.is_infinite());
        step = if is_idle { 2.0 * step } else { HORIZON_STEP * unit };
        (settled, horizon) = (horizon, horizon + step);
    }
}

fn labels_of(tree: &Tree<'_>, store: &impl GeneratorLabels) -> Vec<f64> {
    (0..tree.generators.len()).map(|generator| store.label(generator)).collect()
}

/// Runs rounds until no label falls below the end of `band`. Those below its start are settled.
/// Returns the labels.
fn settle_below(
    tree: &Tree<'_>,
    store: &mut impl GeneratorLabels,
    band: Range<f64>,
    rounds: &mut Range<usize>,
) -> Result<Vec<f64>> {
    let (mut labels, mut settled) = (labels_of(tree, store), band.start);
    // In a path map a target takes any clear gate that lowers it. So if its label is still above
    // `band.start`, all its gates of a lower value are blocked, and need no second test. That does not
    // follow in a flow map: `Labels::relax` leaves a fixed label as it is, and takes no step that closes a loop.
    let mut tried = if tree.is_flow { f64::NEG_INFINITY } else { band.start };
    // In the first round, all generators are sources. Then only those that changed.
    tree.set_labels(|generator| labels[generator]);
    for round in rounds {
        progress::step("propagating labels", round, 0);
        let to_beat = |generator: usize| {
            (labels[generator] > settled)
                .then(|| labels[generator].min(band.end) - 0.5 * tree.scaled.precision())
        };
        store.relax(search(tree, to_beat, tried)?);
        let lowered = labels_of(tree, store);
        if lowered == labels {
            return Ok(labels);
        }
        tree.set_labels(|generator| {
            if lowered[generator] < labels[generator] { lowered[generator] } else { f64::INFINITY }
        });
        (labels, settled, tried) = (lowered, f64::NEG_INFINITY, f64::NEG_INFINITY);
    }
    Err(Error::Unverified("relax.frag: the labels never settle".into()))
}

/// For each generator that has a value to beat, the clear gate of least value with
/// `tried ≤ value < to_beat`, if there is one.
fn search(
    tree: &Tree<'_>,
    to_beat: impl Fn(usize) -> Option<f64>,
    tried: f64,
) -> Result<Vec<FoundGate>> {
    let scaled = tree.scaled;
    let order = tree.index.items.iter().map(|&generator| generator as usize);
    let (targets, tasks): (Vec<usize>, Vec<SearchTexels>) = order
        .filter_map(|target| {
            let Generator { shape, opening: [x, y, z], .. } = tree.generators[target];
            Some((
                target,
                [
                    scaled.segment(shape),
                    [x, y, z, 0.0],
                    tasks::new_search(scaled.length(to_beat(target)?)),
                ],
            ))
        })
        .unzip();
    // Lowered by four times the shaders' error, which grows with the value, so that a gate which rounding
    // put just above the last horizon is not skipped now.
    let tried = scaled.length(tried - scaled.precision() * (4.0 + 4.0 * tried.abs() / scaled.unit));
    let uniforms = vec![
        ("u_opens_hairlines", Uniform::Int(tree.is_flow.into())),
        ("u_tried", Uniform::Float(tried)),
    ];
    let mut gates = Vec::new();
    for (target, found) in
        targets.into_iter().zip(tasks::run(tree, "relax.frag", &uniforms, tasks)?)
    {
        let Some([code, t, length, _]) = found else { continue };
        let (other, is_inside_other) = (code as usize / 2, code as usize % 2 == 1);
        if !(code >= 0.0
            && other < tree.generators.len()
            && length >= 0.0
            && (0.0..=1.0).contains(&t))
        {
            return Err(Error::Unverified(format!(
                "relax.frag gave ({code}, {t}, {length}), which is no gate"
            )));
        }
        let (from, to) = if is_inside_other { (t, 0.0) } else { (0.0, t) };
        gates.push(FoundGate {
            from: (other, from),
            to: (target, to),
            length: scaled.length_back(length),
        });
    }
    Ok(gates)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use crate::gl::generator;
    use crate::gl::testing::{ERROR, on_stage};
    use crate::testing::assert_near;

    impl GeneratorLabels for Vec<f64> {
        fn label(&self, generator: usize) -> f64 {
            self[generator]
        }

        fn relax(&mut self, gates: Vec<FoundGate>) {
            for FoundGate { from, to, length } in gates {
                self[to.0] = self[to.0].min(self[from.0] + length);
            }
        }
    }

    #[test]
    fn a_corner_out_of_sight_is_reached_round_another() {
        on_stage(|scaled| {
            let (generators, mut labels) =
                generator::of_paths(scaled.component, &[Point::new(0.0, 1.5)]);
            let tree = Tree::new(scaled, generators, false).unwrap();
            relax(&tree, &mut labels).unwrap();
            assert_eq!(labels.len(), 5);
            for (generator, &label) in tree.generators.iter().zip(&labels[..4]) {
                assert_near(label, 3.0_f64.hypot(0.5) + generator.shape.a.x - 3.0, ERROR);
            }
        });
    }
}
