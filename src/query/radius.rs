//! The largest radius at which a given number of lanes fit.
//!
//! Any cut bounds it: gates of lengths `L` hold `n` lanes up to the `n`-th largest of the quotients
//! `L / 1, L / 2, ...`. Where the rounded labels fall short of `n`, their bottleneck gives a lower
//! such bound, and the search goes on from there, as in Newton's method for parametric flows. Every
//! other step is a bisection, so that many cuts cannot make it slow.
//!
//! Invariant: the lanes fit at the low end of the interval, and at no width above its high end.

use std::cell::Cell;

use crate::geometry::{polyline, tolerance};
use crate::lanes::Counter;
use crate::lanes::lanes_in;
use crate::map::labels::CutGate;
use crate::{Engine, Error, Result, Scene, limits, progress};

/// The largest radius at which a number of lanes fit.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct LargestRadius {
    /// At this radius the lanes were found, and passed the checker. Zero if nothing can flow.
    pub radius: f64,
    /// They fit at no radius above this. It exceeds `radius` only where there are so many doors that
    /// [`Lanes::count`](crate::Lanes::count) falls short of its bound.
    pub max_radius: f64,
    /// How many lanes were asked for.
    pub count: usize,
    /// Anything that a user should know about this answer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// What was learnt at one lane width.
enum Trial {
    Fits,
    /// The lanes do not fit, nor at any width above this one, which is no larger.
    AtMost(f64),
}

/// The search costs about as much as finding the labels afresh so many times.
const RADII: f64 = 20.0;

/// A typical radius gives about this many lanes, and is at least this share of the diagonal.
const TYPICAL_LANES: f64 = 10.0;
const LEAST_TYPICAL: f64 = 5e-4;

impl Scene {
    /// A radius of one significant digit that gives about ten lanes, for checks that were given none.
    ///
    /// ```
    /// # use flowlanes::*;
    /// let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
    /// assert_eq!(Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?.typical_radius()?, 0.2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`cut`](Self::cut).
    pub fn typical_radius(&self) -> Result<f64> {
        let radius = self.cut()?.capacity / (2.0 * TYPICAL_LANES);
        let radius = radius.max(LEAST_TYPICAL * self.diagonal());
        Ok(format!("{radius:.0e}").parse().unwrap_or(radius))
    }

    /// The largest radius at which `count` lanes fit, from the exact reference.
    ///
    /// ```
    /// use flowlanes::{Plan, Scene, Side};
    ///
    /// // Gaps of 2.5 and 3 on the two sides of a block hold one and two lanes of width 1.5.
    /// let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 8, 0 8), (8 2.5, 12 2.5, 12 5, 8 5))")?;
    /// let scene = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// assert_eq!(scene.largest_radius(3)?.radius, 0.75);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`cut`](Self::cut), and [`Error::Input`] if `count` is zero or above 100,000, or needs
    /// a radius of less than a millionth of the scene.
    pub fn largest_radius(&self, count: usize) -> Result<LargestRadius> {
        if !(1..=limits::LANES).contains(&count) {
            return Err(Error::input(format!(
                "the number of lanes must be from 1 to {}, not {count}",
                limits::LANES
            )));
        }
        if let Some(at) = self.flowing_components().map(|_| self.blockage())? {
            let note = format!(
                "no free space joins a source to a sink; what blocks the way is thinnest at {at}"
            );
            return Ok(LargestRadius { radius: 0.0, max_radius: 0.0, count, notes: vec![note] });
        }
        self.announce_labels("the search for the radius", RADII, Engine::Cpu)?;
        let counter = &Counter::new(self);
        let min_cut = lengths(&counter.bottleneck(None)?.1);
        let bound =
            widest(width_for(&min_cut, count), |width| self.try_labels(counter, width, count))?;
        // The lanes may fall short of the labels. Unless that is proved, the bound stays above.
        let is_proved = Cell::new(true);
        let found = widest(bound, |width| {
            let (found, most) = counter.most(width / 2.0)?;
            is_proved.set(is_proved.get() && (found >= count || most < count));
            Ok(if found >= count { Trial::Fits } else { Trial::AtMost(width) })
        })?;
        let (radius, max_radius) = (found / 2.0, if is_proved.get() { found } else { bound } / 2.0);
        let notes = Vec::from_iter((radius < max_radius).then(|| {
            format!(
                "the radius is a lower bound, and is not proved to be the largest: up to \
                 {max_radius:.7} the labels have room for {count} lanes, but fewer were found"
            )
        }));
        Ok(LargestRadius { radius, max_radius, count, notes })
    }

    fn try_labels(&self, counter: &Counter<'_>, width: f64, count: usize) -> Result<Trial> {
        if self.check_radius(width / 2.0).is_err() {
            return Err(Error::input(format!(
                "{}: {count} lane(s) fit only at a radius of less than a millionth of the scene",
                self.name()
            )));
        }
        let (flow, gates) = counter.bottleneck(Some(width))?;
        Ok(if lanes_in(flow, width) >= count {
            Trial::Fits
        } else {
            Trial::AtMost(width_for(&lengths(&gates), count).min(width))
        })
    }
}

fn lengths(gates: &[CutGate]) -> Vec<f64> {
    gates.iter().map(|gate| polyline::length(&gate.points)).collect()
}

/// The largest width up to `high` that fits.
fn widest(mut high: f64, trial: impl Fn(f64) -> Result<Trial>) -> Result<f64> {
    // Only a bound that a cut has newly given is worth trying itself.
    let (mut low, mut is_new) = (0.0, true);
    while is_new || high - low > tolerance::RADIUS * high {
        progress::step("searching for the radius", 0, 0);
        if is_new {
            match progress::quietly(|| trial(high))? {
                Trial::Fits => return Ok(high),
                Trial::AtMost(bound) => (high, is_new) = (bound, bound < high),
            }
        }
        let middle = f64::midpoint(low, high);
        match progress::quietly(|| trial(middle))? {
            Trial::Fits => low = middle,
            Trial::AtMost(bound) => (high, is_new) = (bound, bound < middle),
        }
    }
    Ok(low.min(high))
}

/// The largest lane width at which gates of these lengths hold `count` whole lanes together.
fn width_for(lengths: &[f64], count: usize) -> f64 {
    // Each gate loses less than one lane to rounding, which brackets the width.
    let total: f64 = lengths.iter().sum();
    let (least, most) = (total / (count + lengths.len()) as f64, total / count as f64);
    let (mut wider, mut quotients) = (0, Vec::new());
    for &length in lengths {
        let sure = ((length / most) as usize).saturating_sub(1);
        wider += sure;
        quotients.extend((sure + 1..=(length / least) as usize + 1).map(|n| length / n as f64));
    }
    quotients.sort_by(|a, b| b.total_cmp(a));
    quotients.get(count - wider - 1).copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rect, room};

    #[test]
    fn gates_share_out_lanes_by_their_quotients() {
        let widths = [1, 2, 3, 4, 5, 6].map(|count| width_for(&[6.0, 2.5, 0.5], count));
        assert_eq!(widths, [6.0, 3.0, 2.5, 2.0, 1.5, 1.25]);
    }

    #[test]
    fn a_cut_that_is_not_the_min_cut_can_set_the_radius() {
        // One gap of 4, and then three of 1.5.
        let plan = room(30.0, 8.0).with_obstacle(rect(5.0, 4.0, 6.0, 9.0));
        let plan = plan.with_obstacle(rect(20.0, 1.5, 21.0, 3.0));
        let scene = Scene::new(&plan.with_obstacle(rect(20.0, 4.5, 21.0, 6.5))).unwrap();
        for (count, radius) in [(1, 0.75), (3, 4.0 / 6.0), (4, 0.375), (6, 4.0 / 12.0)] {
            let found = scene.largest_radius(count).unwrap();
            assert_near(found.radius, radius, 1e-12);
            assert_eq!(found.radius, found.max_radius);
        }
    }

    #[test]
    fn without_a_cut_to_go_by_the_search_is_a_bisection() {
        let trial = |width| Ok(if width <= 0.3 { Trial::Fits } else { Trial::AtMost(width) });
        let width = widest(7.0, trial).unwrap();
        assert!((0.3 * (1.0 - tolerance::RADIUS)..=0.3).contains(&width));
    }
}
