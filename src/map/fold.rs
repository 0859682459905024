//! How a map with branch cuts is stored as one distance for each pixel, which is never negative.
//!
//! Offsets can make a value negative, and a negative distance means "not reached". So, with the periods `P_k`:
//!
//! ```text
//! stored = value mod |P_0|    between one source ring and one sink ring, where each |P_k| is the flow
//! stored = value - least      otherwise, with least = min(0, least label) - Σ |P_k|
//! ```

use std::ops::Range;

use crate::geometry::{Point, Segment};
use crate::map::labels::Labels;
use crate::scene::{Periods, Role};

/// A map's periods, and the rule that turns its values into stored distances.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fold {
    pub(crate) periods: Periods,
    /// With one, distances are stored less its multiples, and no branch cut shows.
    modulus: Option<f64>,
    /// Otherwise this is taken off, which no value is below.
    least: f64,
}

impl Fold {
    /// The fold for labels that are complete.
    pub(crate) fn new(labels: &Labels<'_>) -> Self {
        let (component, periods) = (labels.component, labels.periods.clone());
        if periods.is_empty() {
            return Self::default();
        }
        let least =
            component.corner_ids().map(|corner| labels.at_corner(corner)).fold(0.0, f64::min);
        Self { modulus: periods.modulus(component), least: least - periods.largest(), periods }
    }

    /// The distance that stands for a value.
    pub(crate) fn stored(&self, value: f64) -> f64 {
        // Unlike `max`, `clamp` keeps a NaN, which a checker must get to see.
        self.modulus.map_or((value - self.least).clamp(0.0, f64::INFINITY), |modulus| {
            value.rem_euclid(modulus)
        })
    }

    /// `a - b` for two stored distances or two values. With a modulus, it is the representative nearest to zero.
    pub(crate) fn excess(&self, a: f64, b: f64) -> f64 {
        a - b - self.modulus.map_or(0.0, |modulus| ((a - b) / modulus).round() * modulus)
    }

    /// A segment in the parts that the branch cuts' lines divide it into.
    pub(crate) fn parts(&self, segment: Segment) -> impl Iterator<Item = Segment> + use<> {
        let share = |anchor: Point| (anchor.x - segment.a.x) / segment.vector().x;
        let mut marks: Vec<f64> = self
            .periods
            .cuts()
            .map(|(anchor, _)| share(anchor))
            .filter(|t| 0.0 < *t && *t < 1.0)
            .collect();
        marks.extend([0.0, 1.0]);
        marks.sort_by(f64::total_cmp);
        (1..marks.len()).map(move |i| Segment::new(segment.at(marks[i - 1]), segment.at(marks[i])))
    }

    /// The levels at which flow lines can start on the doors of a role, by complete labels.
    pub(crate) fn levels(&self, labels: &Labels<'_>, role: Role) -> Range<f64> {
        let component = labels.component;
        if self.periods.is_empty() {
            return 0.0..component.walls().map(|wall| labels.value(wall)).fold(0.0, f64::max);
        }
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for edge in component.door_edges(role) {
            // The map changes by no more than the way along the door.
            let (door, label) = (component.edge(edge), labels.at_corner(edge));
            for part in self.parts(door) {
                let value = label - self.periods.along(door.a, part.at(0.5));
                (low, high) = (low.min(value - door.length()), high.max(value + door.length()));
            }
        }
        low..high
    }

    /// The levels in a range that stand for the same level sets as a value from anywhere: `value + k · modulus`
    /// for whole `k`. With no modulus it is the value alone, in the range or not.
    pub(crate) fn congruent(&self, value: f64, range: &Range<f64>) -> Vec<f64> {
        let Some(modulus) = self.modulus else { return vec![value] };
        let turns = ((range.start - value) / modulus).ceil() as i64
            ..=((range.end - value) / modulus).floor() as i64;
        turns.map(|turn| value + turn as f64 * modulus).collect()
    }
}
