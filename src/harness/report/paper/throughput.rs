//! How many discs lanes deliver beside a crowd on shortest paths, on every built-in scene.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Document;
use crate::{Example, Options, Result, Simulation, progress};

const SEEDS: u64 = 3;

/// The paper's time, and the time over which steady flow is counted.
const SECONDS: f64 = 60.0;

/// What the unshortened and the shortened lanes deliver, over what the crowd does.
#[derive(Clone, Copy)]
pub(super) struct Gains {
    /// In the first minute, as the paper counts.
    pub(super) first_minute: [f64; 2],
    /// In a minute that starts once a disc could have come down the longest lane.
    pub(super) steady: [f64; 2],
}

/// For each scene, its name and the gains with each seed.
pub(super) struct Throughput(Vec<(String, Vec<Gains>)>);

impl Throughput {
    pub(super) fn measure(examples: &[Example], options: &Options) -> Result<Self> {
        let done = AtomicUsize::new(0);
        let scenes = examples.par_iter().map(|example| {
            let seeds = (0..SEEDS).map(|seed| gains(example, &Options { seed, ..options.clone() }));
            let seeds = progress::quietly(|| seeds.collect::<Result<_>>())?;
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            progress::step("simulating the scenes", done, examples.len());
            Ok((example.scene.name().to_owned(), seeds))
        });
        scenes.collect::<Result<_>>().map(Self)
    }

    pub(super) fn spread(&self, value: impl Fn(&Gains) -> f64) -> Spread {
        Spread::of(self.0.iter().flat_map(|(_, seeds)| seeds).map(value))
    }

    pub(super) fn describe(&self, document: &mut Document) {
        document.paragraph("## Throughput on every built-in scene");
        document.paragraph(format!(
            "Arrivals by lanes over arrivals of the crowd, from the least to the most of {SEEDS} seeds. Steady flow is counted \
             over a minute that starts once a disc could have come down the longest lane."
        ));
        let rows = self.0.iter().map(|(scene, seeds)| {
            let columns: [fn(&Gains) -> f64; 4] =
                [|g| g.first_minute[1], |g| g.steady[1], |g| g.first_minute[0], |g| g.steady[0]];
            [scene.clone()]
                .into_iter()
                .chain(columns.map(|value| Spread::of(seeds.iter().map(value)).range()))
                .collect()
        });
        document.table(
            &[
                "Scene",
                "Shortened, first minute",
                "Shortened, steady",
                "Unshortened, first minute",
                "Unshortened, steady",
            ],
            rows,
        );
    }
}

fn gains(Example { scene, radius }: &Example, options: &Options) -> Result<Gains> {
    let first = scene.simulate(*radius, None, SECONDS, options)?;
    let start =
        first.runs.iter().map(|run| run.max_length / first.speed).fold(SECONDS, f64::max).ceil();
    let before = if start > SECONDS {
        scene.simulate(*radius, None, start, options)?
    } else {
        first.clone()
    };
    let after = scene.simulate(*radius, None, start + SECONDS, options)?;
    let arrived = |simulation: &Simulation, run: usize| simulation.runs[run].arrived as f64;
    let late = |run: usize| arrived(&after, run) - arrived(&before, run);
    Ok(Gains {
        first_minute: [1, 2].map(|run| arrived(&first, run) / arrived(&first, 0)),
        steady: [1, 2].map(|run| late(run) / late(0)),
    })
}

/// Some measurements, in order.
pub(super) struct Spread(Vec<f64>);

impl Spread {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }

    fn range(&self) -> String {
        let ends = [self.0[0], self.0[self.0.len() - 1]]
            .map(|end| if end.is_finite() { format!("{end:.2}") } else { "no limit".into() });
        if ends[0] == ends[1] { ends[0].clone() } else { ends.join(" to ") }
    }

    pub(super) fn summary(&self) -> String {
        format!("{}, median {:.2}", self.range(), self.0[self.0.len() / 2])
    }

    /// The verdict on a claim that each measurement is at least `least`.
    pub(super) fn verdict(&self, least: f64) -> String {
        match (self.0.iter().filter(|&&value| value >= least).count(), self.0.len()) {
            (0, _) => "**Does not hold**".into(),
            (count, all) if count == all => "**Holds**".into(),
            (count, all) => format!("**Holds in {count} of {all} runs**"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_counts_every_run() {
        let spread = Spread::of([2.5, 1.9, 1.4].into_iter());
        assert_eq!(
            [1.0, 2.0, 3.0].map(|least| spread.verdict(least)),
            ["**Holds**", "**Holds in 1 of 3 runs**", "**Does not hold**"]
        );
        assert_eq!(spread.summary(), "1.40 to 2.50, median 1.90");
    }
}
