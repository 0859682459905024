//! The flow line of an unrounded map through any point.

use std::ops::Range;

use super::MethodInput;
use crate::Result;
use crate::geometry::{Point, Polyline, polyline};
use crate::map::labels::Labels;
use crate::map::{Fold, LevelSets, Mapper};

/// A map whose flow is followed.
pub(super) struct FlowMap<'a> {
    sets: Box<dyn LevelSets + 'a>,
    fold: Fold,
    /// The levels at which flow lines can start.
    range: Range<f64>,
    pub(super) precision: f64,
    pub(super) input: MethodInput<'a>,
}

impl<'a> FlowMap<'a> {
    pub(super) fn new(
        mapper: &'a mut dyn Mapper,
        mut labels: Labels<'_>,
        input: MethodInput<'a>,
    ) -> Result<Self> {
        let precision = mapper.precision();
        let sets = mapper.level_sets(&mut labels)?;
        let fold = Fold::new(&labels);
        Ok(Self { sets, range: fold.levels(&labels, input.entry()), fold, precision, input })
    }

    /// For each point, the flow line through it, if that joins a source to a sink.
    pub(super) fn through(&self, points: &[Point]) -> Result<Vec<Option<Polyline>>> {
        let values = self.sets.values_at(points)?;
        let levels: Vec<Vec<f64>> = values
            .iter()
            .map(|value| value.map_or(Vec::new(), |value| self.fold.congruent(value, &self.range)))
            .collect();
        let mut lines =
            self.input.flow_lines(&*self.sets, &levels.concat(), self.precision)?.into_iter();
        let nearest = points.iter().zip(&levels).map(|(&p, levels)| {
            let candidates = lines
                .by_ref()
                .take(levels.len())
                .flatten()
                .map(|line| (polyline::distance(&line, p), line));
            let near = candidates.filter(|(gap, _)| *gap < self.input.radius);
            near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, line)| line)
        });
        Ok(nearest.collect())
    }
}
