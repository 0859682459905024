//! The whole verdict on a map: against the reference's labels or its own, and with a diagnosis.

use super::causes::{Examination, unexplained};
use super::own_labels::OwnLabels;
use super::{MapJudge, MapVerdict, Pixels};
use crate::map::labels::Solution;
use crate::verify::{Diagnosis, DiagnosisKind, Fault, FaultKind};
use crate::{Map, Result};

impl MapJudge<'_> {
    /// Judges a map. `solutions` has one for each field that is not the only right map of its component.
    pub(crate) fn judge(
        &self,
        map: &Map,
        solutions: &[Option<Solution<'_>>],
        allowed: Option<f64>,
    ) -> Result<MapVerdict> {
        let mut verdict = self.diagnosed(map, allowed)?;
        if !verdict.ok && solutions.iter().any(Option::is_some) {
            let own = self.by_own_labels(map, solutions, verdict.tolerance, |it, map, error| {
                it.diagnosed(map, error)
            })?;
            // The reference's map with its rows flipped, say, is best described as that.
            let is_explained = verdict.diagnosis.first().is_some_and(|it| {
                !matches!(it.kind, DiagnosisKind::WrongLabel | DiagnosisKind::Unexplained)
            });
            if own.ok || !is_explained {
                verdict = own;
            }
        }
        if !verdict.ok && verdict.diagnosis.is_empty() {
            verdict.diagnosis.push(unexplained(&verdict));
        }
        Ok(verdict)
    }

    /// Whether [`judge`](Self::judge) would pass the map.
    pub(crate) fn passes(
        &self,
        map: &Map,
        solutions: &[Option<Solution<'_>>],
        allowed: Option<f64>,
    ) -> Result<bool> {
        let verdict = self.compare(map, allowed)?;
        if verdict.ok || solutions.iter().all(Option::is_none) {
            return Ok(verdict.ok);
        }
        Ok(self
            .by_own_labels(map, solutions, verdict.tolerance, |it, map, error| {
                it.compare(map, error)
            })?
            .ok)
    }

    fn diagnosed(&self, map: &Map, allowed: Option<f64>) -> Result<MapVerdict> {
        let verdict = self.compare(map, allowed)?;
        let diagnosis =
            Examination::new(self, &Pixels::new(self.scene, &self.floor, map), &verdict).causes();
        Ok(MapVerdict { diagnosis, ..verdict })
    }

    fn by_own_labels(
        &self,
        map: &Map,
        solutions: &[Option<Solution<'_>>],
        error: f64,
        verdict_on: impl Fn(&MapJudge<'_>, &Map, Option<f64>) -> Result<MapVerdict>,
    ) -> Result<MapVerdict> {
        let pixels = Pixels::new(self.scene, &self.floor, map);
        let (mut on_our_sheet, mut fields, mut faults) = (map.clone(), Vec::new(), Vec::new());
        for (field, solution) in self.fields.iter().zip(solutions) {
            let Some(solution) = solution else {
                fields.push(field.clone());
                continue;
            };
            let is_inside = |&pixel: &usize| {
                let distance = map.distance[pixel];
                distance.is_finite()
                    && distance != -1.0
                    && distance >= -error
                    && field.sample(pixels.centre(pixel)).is_some()
            };
            let inside = Vec::from_iter(pixels.within(field.bounds()).filter(is_inside));
            let own = OwnLabels::new(solution, &pixels, &inside, error)?;
            own.distances.into_iter().for_each(|(pixel, it)| on_our_sheet.distance[pixel] = it);
            fields.push(own.field);
            faults.extend(
                own.faults
                    .into_iter()
                    .map(|it| Fault { at: self.scene.frame.to_file(it.at), ..it }),
            );
        }
        let judge = MapJudge::new(self.scene, &fields, self.kind, self.start);
        let mut verdict = verdict_on(&judge, &on_our_sheet, Some(error))?;
        for fault in &mut verdict.faults {
            restore_values(fault, &on_our_sheet, map);
        }
        verdict.diagnosis.extend(faults.iter().map(cause_of));
        verdict.faults.extend(faults);
        Ok(MapVerdict { ok: verdict.faults.is_empty(), ..verdict })
    }
}

/// Gives a pixel's fault the values of the sheet that the map came on.
fn restore_values(fault: &mut Fault, judged: &Map, given: &Map) {
    let column = given.x.iter().position(|&x| x == fault.at.x);
    let row = given.y.iter().position(|&y| y == fault.at.y);
    if let Some(pixel) = row.zip(column).map(|(row, column)| row * given.x.len() + column) {
        let by = given.distance[pixel] - judged.distance[pixel];
        fault
            .expected
            .iter_mut()
            .chain(&mut fault.actual)
            .filter(|_| by.is_finite())
            .for_each(|it| *it += by);
    }
}

/// What a fault of a map's own labels means.
fn cause_of(fault: &Fault) -> Diagnosis {
    let (expected, actual) = (fault.expected.unwrap_or_default(), fault.actual.unwrap_or_default());
    let diagnosis = if fault.kind == FaultKind::OverfullGate {
        let text = format!(
            "the map rises by {actual:.4} along the gate at {}, which holds {expected:.4}",
            fault.at
        );
        Diagnosis::new(DiagnosisKind::WrongLabel, text)
    } else {
        let text = format!(
            "the map's labels give a flow of {actual:.4}, and the greatest is {expected:.4}"
        );
        Diagnosis::new(DiagnosisKind::WrongCapacity, text)
    };
    diagnosis.at(fault.at)
}
