//! Shares out lanes between the pairs of doors round one ring.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::{Error, Result};

/// The way from one run of sources to one run of sinks. A run has the number of the wall after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Chord {
    source: usize,
    sink: usize,
}

impl Chord {
    pub(super) fn has_on_right(self, wall: usize) -> bool {
        if self.source < self.sink {
            (self.source..self.sink).contains(&wall)
        } else {
            !(self.sink..self.source).contains(&wall)
        }
    }

    pub(super) fn separates(self, a: usize, b: usize) -> bool {
        self.has_on_right(a) != self.has_on_right(b)
    }

    fn crosses(self, other: Self) -> bool {
        self.source != other.source
            && self.sink != other.sink
            && self.separates(other.source, other.sink)
    }
}

/// The most lanes, as chords that do not cross, each with its number of lanes. `gaps` holds how
/// many lanes fit between each pair of walls; no pair may have more run between them.
pub(super) fn most_lanes(gaps: &[Vec<usize>]) -> Result<Vec<(Chord, usize)>> {
    let runs = |first: usize| (first..gaps.len()).step_by(2);
    let chords: Vec<Chord> =
        runs(0).flat_map(|source| runs(1).map(move |sink| Chord { source, sink })).collect();
    let pairs = || (0..gaps.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let most = |chord: Chord| {
        pairs().filter(|&(a, b)| chord.separates(a, b)).map(|(a, b)| gaps[a][b]).min().unwrap_or(0)
    };
    let sizes: Vec<_> = chords
        .iter()
        .map(|&chord| (chord, problem.add_integer_var(1.0, (0, most(chord) as i32))))
        .collect();
    let between = |a: usize, b: usize| {
        sizes.iter().filter(move |(chord, _)| chord.separates(a, b)).map(|&(_, size)| size)
    };

    // Few gaps are ever full, so each is added only once it has been overfilled.
    loop {
        let solution = problem.solve().ok().and_then(|outcome| outcome.into_solution().ok());
        let solution = solution.ok_or_else(|| {
            Error::Unverified("the lanes could not be shared out between the doors".into())
        })?;
        let size = |size| solution.var_value(size).round() as usize;
        let mut overfilled: Vec<_> =
            pairs().filter(|&(a, b)| between(a, b).map(size).sum::<usize>() > gaps[a][b]).collect();
        if overfilled.is_empty() {
            return Ok(uncrossed(
                sizes.iter().map(|&(chord, lanes)| (chord, size(lanes))).collect(),
            ));
        }
        overfilled.sort_by_key(|&(a, b)| gaps[a][b]);
        for (a, b) in overfilled.into_iter().take(gaps.len()) {
            problem.add_constraint(
                between(a, b).map(|size| (size, 1.0)).collect::<Vec<_>>(),
                ComparisonOp::Le,
                gaps[a][b] as f64,
            );
        }
    }
}

/// Swaps the sinks of lanes that cross, which puts no more lanes between any two walls.
fn uncrossed(mut bundles: Vec<(Chord, usize)>) -> Vec<(Chord, usize)> {
    loop {
        bundles.retain(|&(_, size)| size > 0);
        let mut pairs = (0..bundles.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let Some((i, j)) = pairs.find(|&(i, j)| bundles[i].0.crosses(bundles[j].0)) else {
            return bundles;
        };
        let ((a, b), lanes) = ((bundles[i].0, bundles[j].0), bundles[i].1.min(bundles[j].1));
        bundles[i].1 -= lanes;
        bundles[j].1 -= lanes;
        for chord in [Chord { sink: b.sink, ..a }, Chord { sink: a.sink, ..b }] {
            match bundles.iter_mut().find(|bundle| bundle.0 == chord) {
                Some(bundle) => bundle.1 += lanes,
                None => bundles.push((chord, lanes)),
            }
        }
    }
}
