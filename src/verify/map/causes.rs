//! Finds the likeliest causes of a map's errors.
//!
//! A *correction* undoes some causes: it reorders the pixels, masks them, or models the map's distance at
//! `p` as `scale * exact(p + shift) + offset`. Its *loss* is the mean over pixels of the error that is
//! left, capped so that a few wild pixels decide nothing. The correction that removes most of the loss is
//! taken, and then the best for what remains. A wrong label is known by its pixels instead: many of
//! those that have the site as their parent are off by the same amount.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{MapJudge, MapVerdict, Pixel, Pixels, median};
use crate::MapKind;
use crate::geometry::Point;
use crate::reference::{Field, Sample};
use crate::verify::{Diagnosis, DiagnosisKind};

/// At most so many pixels are looked at.
const MOST_PIXELS: usize = 1 << 15;

/// The cap on one pixel's loss, in pixels. It is also the loss of one that is wrongly masked or not.
const CAP: f64 = 8.0;

/// A map that passes is remarked on only if its loss is above this many pixels. `f32` stays far below it.
const NOTICEABLE: f64 = 0.05;

/// A correction that removes the first share of the loss is the cause. One that removes the second is
/// taken if no label is wrong.
const CERTAIN: f64 = 0.9;
const LIKELY: f64 = 0.5;

/// Each further cause must remove this share of the loss.
const PENALTY: f64 = 0.02;

/// The steps of Gauss-Newton for a shift. A shift of a few pixels needs three or four.
const STEPS: usize = 6;

/// A label is wrong if this share of its site's pixels have the same error.
const PLATEAU: f64 = 0.25;

/// How the map's array is ordered, beside how it should be.
#[derive(Clone, Copy, Default, PartialEq)]
struct Order {
    flips_rows: bool,
    flips_columns: bool,
    /// The distances go column by column.
    is_transposed: bool,
    /// The array is transposed together with `x` and `y`.
    swaps_axes: bool,
}

#[derive(Clone, Copy, Default)]
struct Correction {
    order: Order,
    shift: Option<Point>,
    scale: Option<f64>,
    offset: Option<f64>,
    masks: bool,
}

/// The exact map at one point.
type Exact<'a> = Option<(&'a Field<'a>, Sample)>;

/// The pixels that are looked at, and the verdict that is to be explained.
pub(super) struct Examination<'a> {
    judge: &'a MapJudge<'a>,
    pixels: &'a Pixels<'a>,
    verdict: &'a MapVerdict,
    chosen: Vec<usize>,
}

impl<'a> Examination<'a> {
    pub(super) fn new(
        judge: &'a MapJudge<'a>,
        pixels: &'a Pixels<'a>,
        verdict: &'a MapVerdict,
    ) -> Self {
        let (count, width) = (verdict.mask.len(), pixels.map.x.len());
        let stride = (count as f64 / MOST_PIXELS as f64).sqrt().ceil() as usize;
        let is_chosen = |&it: &usize| {
            (it % width).is_multiple_of(stride)
                && (it / width).is_multiple_of(stride)
                && verdict.mask[it] != Pixel::Ambiguous
        };
        Self { judge, pixels, verdict, chosen: (0..count).filter(is_chosen).collect() }
    }

    /// The causes that are found, the likeliest first.
    pub(super) fn causes(&self) -> Vec<Diagnosis> {
        let (mut taken, mut found) = (Correction::default(), Vec::new());
        // The map may pass with a loss that is small, and what is left of a cause is never looked into.
        let mut least = if self.verdict.ok { NOTICEABLE * self.pixels.side } else { 0.0 };
        loop {
            let exact = self.exact(&taken);
            let loss = self.loss(&taken, &exact);
            if loss <= least {
                return self.checked(found, &taken);
            }
            let score = |(it, left): &(Correction, f64)| {
                1.0 - left / loss - PENALTY * self.described(it, &taken).len() as f64
            };
            let candidates = self.candidates(taken, &exact).into_iter();
            let best =
                candidates.reduce(|a, b| if score(&b) > score(&a) + PENALTY / 2.0 { b } else { a });
            let share = best.map_or(0.0, |(_, left)| 1.0 - left / loss);
            let label = (share < CERTAIN).then(|| self.wrong_label(&taken, &exact)).flatten();
            let is_enough =
                share >= if self.verdict.ok || label.is_some() { CERTAIN } else { LIKELY };
            let Some((best, _)) = best.filter(|_| is_enough) else {
                let Some(label) = label else { return self.checked(found, &taken) };
                found.push(label);
                return found;
            };
            found.extend(self.described(&best, &taken));
            (taken, least) = (best, NOTICEABLE * self.pixels.side);
        }
    }

    /// A small bias everywhere may be most of the loss, and yet not be why some pixels are wrong.
    fn checked(&self, mut found: Vec<Diagnosis>, taken: &Correction) -> Vec<Diagnosis> {
        let wrong = self.chosen.iter().copied().filter(|&it| self.verdict.mask[it] == Pixel::Wrong);
        let wrong = Self { chosen: wrong.collect(), ..*self };
        let loss = |correction: &Correction| wrong.loss(correction, &wrong.exact(correction));
        if !found.is_empty()
            && !wrong.chosen.is_empty()
            && loss(taken) > LIKELY * loss(&Correction::default())
        {
            found.insert(0, unexplained(self.verdict));
        }
        found
    }

    /// Where a pixel's distance is taken from.
    fn place(&self, correction: &Correction, pixel: usize) -> Point {
        let (centre, frame) = (self.pixels.map.centre(pixel), self.judge.scene.frame);
        let centre =
            if correction.order.swaps_axes { Point::new(centre.y, centre.x) } else { centre };
        frame.to_local(centre) + correction.shift.unwrap_or_default()
    }

    fn exact(&self, correction: &Correction) -> Vec<Exact<'a>> {
        self.chosen.par_iter().map(|&it| self.judge.sample(self.place(correction, it))).collect()
    }

    /// A pixel's distance once it is corrected, or `None` if it is not reached.
    fn claimed(&self, correction: &Correction, pixel: usize) -> Option<f64> {
        let (map, order) = (self.pixels.map, correction.order);
        let (width, height) = (map.x.len(), map.y.len());
        let flipped =
            |flips, index: usize, count: usize| if flips { count - 1 - index } else { index };
        let column = flipped(order.flips_columns, pixel % width, width);
        let row = flipped(order.flips_rows, pixel / width, height);
        let value = map.distance
            [if order.is_transposed { column * height + row } else { row * width + column }];
        let corrected =
            (value - correction.offset.unwrap_or(0.0)) / correction.scale.unwrap_or(1.0);
        (value != -1.0 && value.is_finite()).then_some(corrected)
    }

    /// For each pixel that has both a distance and an exact one: its centre, the exact map, and its error.
    fn errors<'e>(
        &'e self,
        correction: &'e Correction,
        exact: &'e [Exact<'a>],
    ) -> impl Iterator<Item = (Point, &'a Field<'a>, Sample, f64)> + 'e {
        self.chosen.iter().zip(exact).filter_map(|(&pixel, &exact)| {
            let (field, sample) = exact?;
            let error = field
                .fold
                .excess(self.claimed(correction, pixel)?, field.fold.stored(sample.value));
            Some((self.place(correction, pixel), field, sample, error))
        })
    }

    fn loss(&self, correction: &Correction, exact: &[Exact<'a>]) -> f64 {
        let cap = CAP * self.pixels.side;
        // A program may mask by the true centres, and still measure from shifted ones.
        let is_miscovered = |&(&pixel, exact): &(&usize, &Exact<'_>)| {
            let is_reached = self.claimed(correction, pixel).is_some();
            let unshifted = || self.judge.sample(self.pixels.centre(pixel)).is_some();
            is_reached != exact.is_some()
                && !(is_reached && correction.masks)
                && (correction.shift.is_none() || is_reached != unshifted())
        };
        let miscovered = self.chosen.iter().zip(exact).filter(is_miscovered).count();
        let errors: f64 = self.errors(correction, exact).map(|it| it.3.abs().min(cap)).sum();
        (errors + cap * miscovered as f64) / self.chosen.len().max(1) as f64
    }

    /// The corrections that add causes to one, the simplest first, each with its loss.
    fn candidates(&self, taken: Correction, exact: &[Exact<'a>]) -> Vec<(Correction, f64)> {
        let is_ordered = taken.order != Order::default();
        let orders = (0..if is_ordered { 1 } else { 8 }).map(|bits| Order {
            flips_rows: taken.order.flips_rows || bits & 1 != 0,
            flips_columns: taken.order.flips_columns || bits & 2 != 0,
            is_transposed: taken.order.is_transposed || bits & 4 != 0,
            ..taken.order
        });
        let mut same_places: Vec<Correction> = orders
            .flat_map(|order| self.with_values(Correction { order, ..taken }, exact))
            .collect();
        if !taken.masks {
            same_places
                .extend(same_places.clone().into_iter().map(|it| Correction { masks: true, ..it }));
        }
        same_places.retain(|it| !self.described(it, &taken).is_empty());
        let mut all: Vec<_> =
            same_places.into_par_iter().map(|it| (it, self.loss(&it, exact))).collect();
        let swapped = Correction { order: Order { swaps_axes: true, ..taken.order }, ..taken };
        let moved = [
            taken
                .shift
                .is_none()
                .then(|| self.with_shift(taken))
                .filter(|it| it.shift.is_some_and(|by| by.length() <= CAP * self.pixels.side)),
            (!is_ordered).then_some(swapped),
        ];
        all.extend(moved.into_iter().flatten().map(|it| (it, self.loss(&it, &self.exact(&it)))));
        all
    }

    /// The correction as it is, and with the offset, the scale, or both, that fit best.
    fn with_values(&self, plain: Correction, exact: &[Exact<'a>]) -> Vec<Correction> {
        if plain.scale.or(plain.offset).is_some() {
            return vec![plain];
        }
        // Each is an exact distance and the claimed one.
        let pairs = self.errors(&plain, exact).map(|(_, field, sample, error)| {
            let exact = field.fold.stored(sample.value);
            (exact, exact + error)
        });
        let pairs = Vec::from_iter(pairs);
        let offset =
            |scale: f64| median(pairs.iter().map(|(exact, claimed)| claimed - scale * exact));
        let ratios = pairs.iter().map(|(exact, claimed)| claimed / exact);
        // The median slope between pixels that are half of the list apart (Theil and Sen).
        let slopes =
            pairs.iter().zip(&pairs[pairs.len() / 2..]).map(|(a, b)| (b.1 - a.1) / (b.0 - a.0));
        let positive = |it: &f64| it.is_finite() && *it > 0.0;
        let (scale, slope) = (median(ratios).filter(positive), median(slopes).filter(positive));
        let fits =
            [(None, None), (None, offset(1.0)), (scale, None), (slope, slope.and_then(offset))];
        fits.into_iter().map(|(scale, offset)| Correction { scale, offset, ..plain }).collect()
    }

    /// The correction with the shift that fits best. A step `s` changes the exact map by `g · s`, where the
    /// unit vector `g` points away from the parent. Weights of `1 / |error|` make the fit a median.
    fn with_shift(&self, mut correction: Correction) -> Correction {
        for _ in 0..STEPS {
            let (mut xx, mut xy, mut yy, mut right) = (0.0, 0.0, 0.0, Point::default());
            for (p, _, sample, error) in self.errors(&correction, &self.exact(&correction)) {
                let (g, weight) = (
                    (p - sample.parent).unit(),
                    1.0 / error.abs().max(NOTICEABLE * self.pixels.side),
                );
                if g.is_finite() {
                    (xx, xy, yy) =
                        (xx + weight * g.x * g.x, xy + weight * g.x * g.y, yy + weight * g.y * g.y);
                    right = right + g * (weight * error);
                }
            }
            // Where all rays are parallel, this keeps the shift along them.
            let damping = 1e-6 * (xx + yy);
            let (xx, yy) = (xx + damping, yy + damping);
            let step = Point::new(yy * right.x - xy * right.y, xx * right.y - xy * right.x)
                / (xx * yy - xy * xy);
            let step = Some(step).filter(|it| it.is_finite()).unwrap_or_default();
            correction.shift = Some(correction.shift.unwrap_or_default() + step);
        }
        correction
    }

    /// The causes that a correction undoes, and an earlier one did not.
    fn described(&self, new: &Correction, old: &Correction) -> Vec<Diagnosis> {
        let (before, after, side) = (old.order, new.order, self.pixels.side);
        let fixed = |is_new: bool, text: &str| is_new.then(|| text.to_owned());
        let transposed = "the distances go column by column; `distance` must have a row for each y";
        let rows = "the rows are in reverse order; the first row belongs to the first y, which is the lowest in our maps";
        let shifted = |by: Point| {
            let [x, y] = [by.x, by.y].map(|it| (it / side * 100.0).round() / 100.0 + 0.0);
            format!(
                "pixels have the distances of points ({x}, {y}) pixels from their centres; x and y are the centres"
            )
        };
        let scaled = |by: f64| {
            let unit =
                if (by * side - 1.0).abs() < 0.02 { ", as they would be in pixels" } else { "" };
            format!("the distances are {by:.4} times the true ones{unit}")
        };
        let offset = |by: f64| {
            format!("the distances are off by the constant {by:+.4}, or {:+.2} pixels", by / side)
        };
        [
            (
                DiagnosisKind::Transposed,
                fixed(after.is_transposed && !before.is_transposed, transposed),
            ),
            (
                DiagnosisKind::Transposed,
                fixed(after.swaps_axes && !before.swaps_axes, "x and y have changed places"),
            ),
            (DiagnosisKind::FlippedRows, fixed(after.flips_rows && !before.flips_rows, rows)),
            (
                DiagnosisKind::FlippedColumns,
                fixed(
                    after.flips_columns && !before.flips_columns,
                    "the columns are in reverse order",
                ),
            ),
            (DiagnosisKind::Shifted, new.shift.filter(|_| old.shift.is_none()).map(shifted)),
            (DiagnosisKind::Scaled, new.scale.filter(|_| old.scale.is_none()).map(scaled)),
            (DiagnosisKind::Offset, new.offset.filter(|_| old.offset.is_none()).map(offset)),
            (
                DiagnosisKind::Unmasked,
                fixed(
                    new.masks && !old.masks,
                    "pixels in obstacles or outside the floor have distances; they must be -1",
                ),
            ),
        ]
        .into_iter()
        .filter_map(|(kind, text)| Some(Diagnosis::new(kind, text?)))
        .collect()
    }

    /// The first site along the wave whose label is wrong, if that of some other is right. In a path map,
    /// each corner has its own label.
    fn wrong_label(&self, correction: &Correction, exact: &[Exact<'a>]) -> Option<Diagnosis> {
        let mut owners = BTreeMap::<_, (f64, Point, Vec<f64>)>::new();
        for (p, field, Sample { value, parent, corner }, error) in self.errors(correction, exact) {
            let site = corner.and_then(|it| self.judge.site_number(field, it));
            let key = site.ok_or((std::ptr::from_ref(field), corner));
            owners
                .entry(key)
                .or_insert((value - p.distance(parent), parent, Vec::new()))
                .2
                .push(error);
        }
        let allowed = self.verdict.tolerance;
        owners.values().find(|it| median(it.2.iter().map(|it| it.abs())) < Some(allowed / 2.0))?;
        let wrong = owners.into_iter().filter_map(|(site, (label, at, mut errors))| {
            errors.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
            // Where other cones take over, a label that is too high shows less.
            let error = errors[errors.len() * 9 / 10];
            let alike =
                errors.iter().filter(|it| (*it - error).abs() <= error.abs() / 20.0).count();
            let is_wrong =
                error.abs() > allowed && alike as f64 >= (PLATEAU * errors.len() as f64).max(3.0);
            is_wrong.then_some((label, site.ok(), at, error))
        });
        let (label, site, at, error) = wrong.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let at = self.judge.scene.frame.to_file(at);
        let name = match (site, self.judge.kind) {
            (Some(site), _) => format!("site {site}"),
            (None, MapKind::Path) => "the corner".into(),
            (None, _) => "the door vertex".into(),
        };
        let text = format!(
            "{name} at {at} is the first along the wave with a wrong label: {:.4}, not {label:.4}",
            label + error
        );
        Some(Diagnosis { site, ..Diagnosis::new(DiagnosisKind::WrongLabel, text).at(at) })
    }
}

/// What can be said of a wrong map whose cause is not found.
pub(super) fn unexplained(verdict: &MapVerdict) -> Diagnosis {
    let wrong = verdict.errors.iter().zip(&verdict.mask).filter(|it| *it.1 == Pixel::Wrong);
    let errors =
        Vec::from_iter(wrong.map(|it| f64::from(*it.0)).filter(|it| it.abs() > verdict.tolerance));
    let (high, others) =
        (errors.iter().filter(|&&it| it > 0.0).count(), verdict.pixels.wrong - errors.len());
    let size =
        median(errors.iter().map(|it| it.abs())).map(|it| format!(", by {it:.4} at the median"));
    let text = format!(
        "no flip, shift, scale, offset or label accounts for it: {high} pixel(s) are too high and {} too low{}, and {others} have other faults",
        errors.len() - high,
        size.unwrap_or_default()
    );
    Diagnosis {
        at: verdict.faults.first().map(|it| it.at),
        ..Diagnosis::new(DiagnosisKind::Unexplained, text)
    }
}

#[cfg(test)]
mod tests {
    use super::DiagnosisKind::*;
    use super::*;
    use crate::testing::{line, rect, room};
    use crate::{Map, Options, Scene};

    const SIDE: f64 = 0.25;

    fn scene() -> Scene {
        let plan = room(16.0, 12.0).with_obstacle(rect(3.0, 2.0, 6.0, 4.0));
        Scene::new(&plan.with_obstacle(line(&[[7.0, 6.0], [12.0, 7.0], [9.0, 10.0]]))).unwrap()
    }

    /// The verdict on the scene's map, once each pixel has the distance that `spoil` gives for it.
    fn verdict(kind: MapKind, spoil: impl Fn(&Map, usize) -> f64) -> MapVerdict {
        let options = Options { resolution: 64, ..Options::default() };
        let map = scene().map(kind, &options).unwrap();
        let distance = (0..map.distance.len()).map(|pixel| spoil(&map, pixel)).collect();
        let spoilt = Map::from_distances(map.x, map.y, distance).unwrap();
        scene().verify_map(&spoilt, kind, &options, None).unwrap()
    }

    fn causes(spoil: impl Fn(&Map, usize) -> f64) -> Vec<DiagnosisKind> {
        let [flow, path] = [MapKind::Flow, MapKind::Path]
            .map(|kind| Vec::from_iter(verdict(kind, &spoil).diagnosis.iter().map(|it| it.kind)));
        assert_eq!(flow, path);
        flow
    }

    fn reached(distance: f64, change: impl Fn(f64) -> f64) -> f64 {
        if distance < 0.0 { distance } else { change(distance) }
    }

    #[test]
    fn each_cause_is_named_and_a_right_map_has_none() {
        let flipped = |map: &Map, it: usize| map.distance[(47 - it / 64) * 64 + it % 64];
        assert_eq!(causes(|map, it| f64::from(map.distance[it] as f32)), []);
        assert_eq!(causes(flipped), [FlippedRows]);
        assert_eq!(causes(|map, it| map.distance[it / 64 * 64 + 63 - it % 64]), [FlippedColumns]);
        assert_eq!(causes(|map, it| map.distance[it % 48 * 64 + it / 48]), [Transposed]);
        assert_eq!(causes(|map, it| reached(map.distance[it], |it| 1.03 * it)), [Scaled]);
        assert_eq!(causes(|map, it| reached(map.distance[it], |it| it + 0.4)), [Offset]);
        assert_eq!(causes(|map, it| map.distance[it].max(0.0)), [Unmasked]);
        assert_eq!(
            causes(|map, it| reached(flipped(map, it), |it| it / SIDE)),
            [FlippedRows, Scaled]
        );
        assert_eq!(causes(|map, it| map.distance[it] + f64::from(it == 2000)), [Unexplained]);
    }

    #[test]
    fn a_shift_within_the_tolerance_passes_and_is_measured() {
        let shifted = |map: &Map, it: usize| {
            let (p, parent) = (map.centre(it), map.parent[it]);
            reached(map.distance[it], |it| {
                it + (p - parent).unit().dot(Point::new(0.3, -0.35)) * SIDE
            })
        };
        let MapVerdict { ok, diagnosis, .. } = verdict(MapKind::Flow, shifted);
        assert!(
            ok && diagnosis[0].kind == Shifted && diagnosis[0].text.contains("(0.3, -0.35)"),
            "{diagnosis:?}"
        );
    }

    #[test]
    fn a_bias_within_the_tolerance_is_not_blamed_for_a_few_wild_pixels() {
        let biased = |map: &Map, it: usize| {
            let error = if it % 499 == 250 { 3.0 } else { 0.2 };
            reached(map.distance[it], |it| it + error * SIDE)
        };
        let diagnosis = verdict(MapKind::Flow, biased).diagnosis;
        let kinds = Vec::from_iter(diagnosis.iter().map(|it| it.kind));
        assert_eq!(kinds, [DiagnosisKind::Unexplained, DiagnosisKind::Offset]);
    }

    #[test]
    fn of_two_wrong_labels_the_first_along_the_wave_is_named() {
        let raised = |map: &Map, it: usize| map.distance[it] + f64::from(map.parent[it].y > 0.0);
        let first = &verdict(MapKind::Flow, raised).diagnosis[0];
        assert!(
            first.kind == WrongLabel && first.text.ends_with("3.0000, not 2.0000"),
            "{first:?}"
        );
        assert!(rect(3.0, 2.0, 6.0, 4.0).contains(first.at.unwrap()) && first.site.is_some());
    }

    #[test]
    fn a_small_shift_is_found_under_a_flip() {
        let spoilt = |map: &Map, it: usize| {
            let it = (47 - it / 64) * 64 + it % 64;
            let away = (map.centre(it) - map.parent[it]).unit();
            reached(map.distance[it], |it| it + away.dot(Point::new(0.3, -0.35)) * SIDE)
        };
        let diagnosis = verdict(MapKind::Flow, spoilt).diagnosis;
        assert_eq!(Vec::from_iter(diagnosis.iter().map(|it| it.kind)), [FlippedRows, Shifted]);
        assert!(diagnosis[1].text.contains("(0.3, -0.35)"), "{diagnosis:?}");
    }

    #[test]
    fn wild_pixels_are_counted_as_too_high_or_too_low() {
        let errors = [(10, 1.0), (30, 1.0), (50, -0.5)].map(|(column, by)| (3 * 64 + column, by));
        let errors = BTreeMap::from(errors);
        let wild = |map: &Map, it: usize| map.distance[it] + errors.get(&it).unwrap_or(&0.0);
        let Diagnosis { text, at, .. } = &verdict(MapKind::Flow, wild).diagnosis[0];
        assert_eq!(at.map(|it| it.y), Some(3.5 * SIDE));
        assert!(text.contains("2 pixel(s) are too high and 1 too low, by 1.0000"), "{text}");
    }

    #[test]
    fn no_label_is_blamed_where_none_is_right() {
        let raised = |map: &Map, it: usize| {
            let sign = if map.parent[it].y > 0.0 { -1.0 } else { 1.0 };
            reached(map.distance[it], |it| it + sign)
        };
        let diagnosis = verdict(MapKind::Flow, raised).diagnosis;
        assert_ne!(diagnosis[0].kind, WrongLabel, "{diagnosis:?}");
    }

    #[test]
    fn a_map_whose_axes_have_changed_places_is_transposed() {
        let options = Options { resolution: 64, ..Options::default() };
        let map = scene().map(MapKind::Flow, &options).unwrap();
        let distance = (0..64 * 48).map(|it| map.distance[it % 48 * 64 + it / 48]).collect();
        let swapped = Map::from_distances(map.y, map.x, distance).unwrap();
        let verdict = scene().verify_map(&swapped, MapKind::Flow, &options, None).unwrap();
        assert_eq!(verdict.diagnosis[0].text, "x and y have changed places");
    }
}
