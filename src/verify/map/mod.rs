//! Judges a map against the reference, pixel by pixel. A pixel is right, wrong or ambiguous.
//!
//! `own_labels` and `sheet` judge those that need not equal the reference's, and `causes` tells why
//! one is wrong.

mod causes;
mod explain;
mod own_labels;
mod pixels;
mod sheet;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::pixels::{Pixels, median};
use super::{Diagnosis, Fault, FaultKind, Floor};
use crate::geometry::{Bvh, Point, Segment, tolerance};
use crate::map::labels::Start;
use crate::map::{Map, MapKind};
use crate::reference::{Field, Sample};
use crate::scene::{CornerId, NodeId, Scene};
use crate::{Error, Result};

/// The verdict on one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pixel {
    /// It is outside free space or out of reach, and says so.
    Outside,
    /// It agrees with the reference.
    Agrees,
    /// More than one answer is right: its centre is on the boundary, or two parents are as good.
    Ambiguous,
    /// It has a fault.
    Wrong,
}

/// How many pixels got each verdict. Those rightly outside are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct PixelCounts {
    /// See [`Pixel::Agrees`].
    pub agree: usize,
    /// See [`Pixel::Ambiguous`].
    pub ambiguous: usize,
    /// See [`Pixel::Wrong`].
    pub wrong: usize,
}

/// The verdict on a map.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct MapVerdict {
    /// Whether no pixel is wrong.
    pub ok: bool,
    /// For each kind of fault, its worst pixel and how many have it.
    pub faults: Vec<Fault>,
    /// The count of each verdict.
    pub pixels: PixelCounts,
    /// The largest error of a distance, among the pixels that have one in both maps.
    pub max_error: f64,
    /// The error that was allowed.
    pub tolerance: f64,
    /// The likely causes of the errors, the likeliest first. A map that passes has one only if it is off
    /// in a systematic way.
    pub diagnosis: Vec<Diagnosis>,
    /// The verdict on each pixel, in the map's order.
    #[serde(skip)]
    pub mask: Vec<Pixel>,
    /// Each pixel's distance less the right one. NaN unless it has both.
    #[serde(skip)]
    pub errors: Vec<f32>,
}

pub(crate) struct MapJudge<'a> {
    scene: &'a Scene,
    floor: Floor,
    fields: &'a [Field<'a>],
    index: Bvh,
    kind: MapKind,
    start: Start,
    /// For each field of a flow map, the number that each of its sites has in a task of the suite.
    sites: Vec<BTreeMap<NodeId, usize>>,
    /// Turns the unit vector away from the parent into the flow.
    direction: fn(Point) -> Point,
}

/// What the map says at one pixel, in the local frame.
struct Claim {
    at: Point,
    distance: f64,
    /// The parent and the flow.
    vectors: Option<(Point, Point)>,
}

/// The lengths that a verdict depends on.
#[derive(Clone, Copy)]
struct Limits {
    error: f64,
    /// A pixel's centre this close to the boundary may be taken to lie on either side.
    edge: f64,
}

type Finding = std::result::Result<Pixel, (FaultKind, f64)>;

impl<'a> MapJudge<'a> {
    pub(crate) fn new(
        scene: &'a Scene,
        fields: &'a [Field<'a>],
        kind: MapKind,
        start: Start,
    ) -> Self {
        let direction: fn(Point) -> Point = match (kind, start) {
            (MapKind::Path, _) => |away| -away,
            (_, Start::Top) => Point::left,
            _ => Point::right,
        };
        let index = Bvh::new(
            fields
                .iter()
                .map(|field| field.bounds().grown(tolerance::DOOR_SNAP * scene.diagonal())),
            1,
        );
        let mut numbers = 0..;
        let numbered = fields.iter().filter(|_| kind != MapKind::Path);
        let sites =
            numbered.map(|it| it.component.sites().zip(numbers.by_ref()).collect()).collect();
        Self { scene, floor: Floor::new(scene), fields, index, kind, start, sites, direction }
    }

    fn site_number(&self, field: &Field<'_>, corner: CornerId) -> Option<usize> {
        let (_, sites) =
            self.fields.iter().zip(&self.sites).find(|it| std::ptr::eq(it.0, field))?;
        sites.get(&field.component.corners[corner].node).copied()
    }

    /// Compares each pixel with the fields. The verdict has no diagnosis.
    pub(crate) fn compare(&self, map: &Map, allowed: Option<f64>) -> Result<MapVerdict> {
        let (frame, count) = (self.scene.frame, map.x.len() * map.y.len());
        let has_vectors = !(map.parent.is_empty() && map.flow.is_empty());
        if count == 0
            || map.distance.len() != count
            || (has_vectors && (map.parent.len(), map.flow.len()) != (count, count))
        {
            return Err(Error::input(
                "the map does not have one value of each kind for each pixel",
            ));
        }
        let pixel = Pixels::new(self.scene, &self.floor, map).side;
        let least = tolerance::COVER * self.scene.diagonal();
        let limits = Limits {
            error: allowed.unwrap_or(pixel / 2.0).max(least),
            edge: (tolerance::PIXEL_EDGE * pixel).max(least),
        };

        let examine = |index: usize| {
            let vectors = has_vectors.then(|| (frame.to_local(map.parent[index]), map.flow[index]));
            self.examine(
                &Claim {
                    at: frame.to_local(map.centre(index)),
                    distance: map.distance[index],
                    vectors,
                },
                limits,
            )
        };
        let findings: Vec<(Finding, f64)> = (0..count).into_par_iter().map(examine).collect();
        let mut faults: BTreeMap<FaultKind, Fault> = BTreeMap::new();
        for (index, &(finding, error)) in findings.iter().enumerate() {
            let Err((kind, size)) = finding else { continue };
            let (at, actual) =
                (map.centre(index), Some(map.distance[index]).filter(|it| it.is_finite()));
            let exact =
                || self.sample(frame.to_local(at)).map(|(field, it)| field.fold.stored(it.value));
            let (expected, actual) = match kind {
                FaultKind::WrongDistance => (actual.map(|it| it - error), actual),
                FaultKind::WrongCoverage | FaultKind::NotANumber => {
                    (exact().or(Some(-1.0)), actual)
                }
                _ => (None, None),
            };
            let fault = Fault { expected, actual, ..Fault::new(kind, at, size) };
            let worst = faults.entry(kind).or_insert_with(|| fault.clone());
            let pixels = Some(worst.pixels.unwrap_or(0) + 1);
            *worst = Fault { pixels, ..if size > worst.size { fault } else { worst.clone() } };
        }
        let mask: Vec<Pixel> =
            findings.iter().map(|(finding, _)| finding.unwrap_or(Pixel::Wrong)).collect();
        let tally = |verdict| mask.iter().filter(|&&pixel| pixel == verdict).count();
        let pixels = PixelCounts {
            agree: tally(Pixel::Agrees),
            ambiguous: tally(Pixel::Ambiguous),
            wrong: tally(Pixel::Wrong),
        };
        if pixels.agree + pixels.wrong == 0 && !self.fields.is_empty() {
            let crate::Rect { min, max } = self.scene.bounds();
            return Err(Error::input(format!(
                "no pixel of the map lies in free space, which spans {min} to {max}; check its x and y"
            )));
        }
        let max_error = findings.iter().map(|(_, error)| error.abs()).fold(0.0, f64::max);
        Ok(MapVerdict {
            ok: pixels.wrong == 0,
            faults: faults.into_values().collect(),
            pixels,
            max_error,
            tolerance: limits.error,
            diagnosis: Vec::new(),
            mask,
            errors: findings.iter().map(|&(_, error)| error as f32).collect(),
        })
    }

    fn sample(&self, p: Point) -> Option<(&'a Field<'a>, Sample)> {
        let mut fields =
            self.index.search(|_, rect| rect.contains(p)).map(|index| &self.fields[index]);
        fields.find_map(|field| Some((field, field.sample(p)?)))
    }

    /// The finding on one pixel, and the error of its distance, which is NaN unless there are two to compare.
    fn examine(&self, claim: &Claim, limits: Limits) -> (Finding, f64) {
        if !claim.distance.is_finite() {
            return (Err((FaultKind::NotANumber, 0.0)), f64::NAN);
        }
        // Rounding may put a distance of zero a little below it.
        let is_reached = claim.distance != -1.0 && claim.distance >= -limits.error;
        let (finding, error) = match (self.sample(claim.at), is_reached) {
            (None, false) => (Ok(Pixel::Outside), f64::NAN),
            (Some((field, exact)), true) => match self.error(claim, field, exact, limits) {
                error if error.abs() > limits.error => {
                    (Err((FaultKind::WrongDistance, error.abs())), error)
                }
                error => (self.examine_vectors(claim, field, exact, limits), error),
            },
            _ => (Err((FaultKind::WrongCoverage, 0.0)), f64::NAN),
        };
        if finding.is_err() && self.is_right_nearby(claim, is_reached, limits) {
            (Ok(Pixel::Ambiguous), f64::NAN)
        } else {
            (finding, error)
        }
    }

    /// The error of the pixel's distance. A centre on a branch cut may be taken to lie on either side,
    /// or between two that are close together.
    fn error(&self, claim: &Claim, field: &Field<'_>, exact: Sample, limits: Limits) -> f64 {
        let aside = Point::new(limits.edge, 0.0);
        let sheets = field.fold.parts(Segment::new(claim.at - aside, claim.at + aside));
        let errors = sheets.map(|part| {
            let offset = field.fold.periods.along(claim.at, part.at(0.5));
            field.fold.excess(claim.distance, field.fold.stored(exact.value - offset))
        });
        errors.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::INFINITY)
    }

    /// Whether the pixel's centre is on the boundary, and its distance is right for either side.
    fn is_right_nearby(&self, claim: &Claim, is_reached: bool, limits: Limits) -> bool {
        if !self.floor.is_near_boundary(claim.at, limits.edge) {
            return false;
        }
        let fits = |p: Point| {
            self.sample(p).is_some_and(|(field, exact)| {
                self.error(claim, field, exact, limits).abs() <= limits.error + 3.0 * limits.edge
            })
        };
        !is_reached || self.floor.beside_boundary(claim.at, limits.edge).any(fits)
    }

    fn examine_vectors(
        &self,
        claim: &Claim,
        field: &Field<'_>,
        exact: Sample,
        limits: Limits,
    ) -> Finding {
        let Some((parent, flow)) = claim.vectors else { return Ok(Pixel::Agrees) };
        if !parent.is_finite() || !flow.is_finite() {
            return Err((FaultKind::NotANumber, 0.0));
        }
        let (away, shift) = (claim.at - parent, parent.distance(exact.parent));
        // The flow may be off by the angle that the allowed error makes as seen from the parent.
        let turn = flow.distance((self.direction)(away.unit()));
        if turn * away.length() > 2.0 * limits.error && turn > tolerance::FLOW_ANGLE {
            return Err((FaultKind::WrongFlow, turn * away.length()));
        }
        if shift <= limits.error {
            return Ok(Pixel::Agrees);
        }
        // Another parent is as good if the map falls towards it at the full rate all the way, and
        // it is where such a way can start: on the boundary, or at a target.
        let start = parent + away.unit() * limits.error.min(away.length());
        let is_downhill = |share: f64| {
            let p = start.lerp(claim.at, share);
            let fits = |p: Point| {
                let on_the_way = field.sample(p)?.value + p.distance(claim.at)
                    - field.fold.periods.along(p, claim.at);
                Some(field.fold.excess(on_the_way, exact.value).abs() <= 2.0 * limits.error)
            };
            // A way along a thin wall may be on either of its faces.
            fits(p).unwrap_or_else(|| self.floor.is_near_boundary(p, limits.error))
                || self.floor.beside_boundary(p, limits.error).any(|p| fits(p) == Some(true))
        };
        let is_a_start = self.floor.is_near_boundary(parent, limits.error)
            || field.sample(parent).is_some_and(|sample| sample.value <= limits.error);
        if is_a_start && [0.0, 0.25, 0.5, 0.75].into_iter().all(is_downhill) {
            Ok(Pixel::Ambiguous)
        } else {
            Err((FaultKind::WrongParent, shift))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::testing::{rect, room};

    /// The faults of an empty room's map with pixels of side 1, after a change to the pixel at (2.5, 1.5).
    fn faults(change: impl FnOnce(&mut Map, usize)) -> Vec<(FaultKind, Point)> {
        let scene = Scene::new(&room(8.0, 4.0)).unwrap();
        let options = Options { resolution: 8, ..Options::default() };
        let mut map = scene.map(MapKind::Flow, &options).unwrap();
        assert_eq!((map.distance[10], map.parent[10]), (1.5, Point::new(2.5, 0.0)));
        change(&mut map, 10);
        let verdict = scene.verify_map(&map, MapKind::Flow, &options, None).unwrap();
        assert_eq!(
            (verdict.ok, verdict.pixels.wrong),
            (verdict.faults.is_empty(), verdict.faults.len())
        );
        verdict.faults.iter().map(|fault| (fault.kind, fault.at)).collect()
    }

    const AT: Point = Point::new(2.5, 1.5);

    #[test]
    fn a_distance_may_be_off_by_half_a_pixel() {
        for sign in [-1.0, 1.0] {
            assert_eq!(faults(|map, i| map.distance[i] += sign * 0.49), []);
            assert_eq!(
                faults(|map, i| map.distance[i] += sign * 0.51),
                [(FaultKind::WrongDistance, AT)]
            );
        }
    }

    #[test]
    fn each_kind_of_wrong_pixel_is_named() {
        assert_eq!(faults(|map, i| map.distance[i] = -1.0), [(FaultKind::WrongCoverage, AT)]);
        assert_eq!(faults(|map, i| map.distance[i] = f64::NAN), [(FaultKind::NotANumber, AT)]);
        assert_eq!(faults(|map, i| map.flow[i].x = f64::NAN), [(FaultKind::NotANumber, AT)]);
        assert_eq!(faults(|map, i| map.flow[i] = -map.flow[i]), [(FaultKind::WrongFlow, AT)]);
    }

    #[test]
    fn a_parent_on_the_way_to_the_true_one_is_wrong_and_so_is_one_on_another_wall() {
        assert_eq!(faults(|map, i| map.parent[i].y = 1.25), [(FaultKind::WrongParent, AT)]);
        let above = |map: &mut Map, i: usize| (map.parent[i].y, map.flow[i]) = (4.0, -map.flow[i]);
        assert_eq!(faults(above), [(FaultKind::WrongParent, AT)]);
    }

    #[test]
    fn a_centre_on_a_wall_may_be_outside_or_off_by_three_sixteenths_more() {
        // The block's label is 1, and the centre at `AT` is on its left wall.
        let scene = Scene::new(&room(8.0, 4.0).with_obstacle(rect(2.5, 1.0, 4.0, 2.0))).unwrap();
        let options = Options { resolution: 8, ..Options::default() };
        let mut map = scene.map(MapKind::Flow, &options).unwrap();
        let wrong = [-1.0, 1.68, 1.7].map(|distance| {
            map.distance[10] = distance;
            scene.verify_map(&map, MapKind::Flow, &options, None).unwrap().pixels.wrong
        });
        assert_eq!(wrong, [0, 0, 1]);
    }

    #[test]
    fn a_wrong_distance_is_told_beside_the_right_one() {
        let scene = Scene::new(&room(8.0, 4.0)).unwrap();
        let options = Options { resolution: 8, ..Options::default() };
        let mut map = scene.map(MapKind::Flow, &options).unwrap();
        map.distance[10] = 3.5;
        let fault = &scene.verify_map(&map, MapKind::Flow, &options, None).unwrap().faults[0];
        assert_eq!((fault.expected, fault.actual, fault.pixels), (Some(1.5), Some(3.5), Some(1)));
    }
}
