//! Applies a shortening to the lanes of one component, and has the checker judge what it gives.

use super::routes::{
    End, Sites, Sketch, Triangulation, Unrepaired, Way, Work, fit, fitted_width, repair,
};
use super::search::RouteSearch;
use super::shortcut::shortcut;
use super::taut::{Failure, Tightener};
use super::{LaneSpec, exact};
use crate::geometry::{Point, Polyline, polyline, tolerance};
use crate::verify::Checker;
use crate::{Error, Options, Result, Scene, Shorten, progress};

/// One shortening, in one component.
pub(super) struct Shortener<'a> {
    tightener: Tightener<'a>,
    scene: &'a Scene,
    shorten: Shorten,
    seed: u64,
    spec: LaneSpec,
    checker: Checker<'a>,
}

impl<'a> Shortener<'a> {
    /// `precision` is how far the lengths may be off that the engine has found room by.
    pub(super) fn new(
        (scene, options, shorten): (&'a Scene, &Options, Shorten),
        triangulation: &'a Triangulation<'a>,
        spec: LaneSpec,
        checker: Checker<'a>,
        precision: f64,
    ) -> Self {
        let width = fitted_width(2.0 * spec.radius, precision);
        let tightener = tightener(triangulation, width, spec, options.each.unwrap_or(0));
        Self { tightener, scene, shorten, seed: options.seed, spec, checker }
    }

    /// Taut lanes on some routes that have room, or for the best shortening on better ones. There are
    /// at most `count`.
    pub(super) fn on_routes(&self, routes: &[Way], count: usize) -> Result<Vec<Polyline>> {
        self.taut(&self.tightener, (routes, &[]), count)
    }

    /// The shortest `count` of some valid lanes, shortened.
    pub(super) fn shortened(&self, lines: Vec<Polyline>, count: usize) -> Result<Vec<Polyline>> {
        let triangulation = self.tightener.triangulation;
        match self.shorten {
            Shorten::None => Ok(exact::shortest(lines, count)),
            Shorten::Shortcut => {
                let (component, radius) = (triangulation.component, self.spec.radius);
                let shorter = |lines| shortcut(self.scene, component, lines, radius, self.seed);
                let lines = shorter(lines);
                self.checked(if count < lines.len() {
                    shorter(exact::shortest(lines, count))
                } else {
                    lines
                })
            }
            Shorten::Taut | Shorten::Best => {
                let route = |line: &Polyline| {
                    Way::of_lane(triangulation, line)
                        .ok_or_else(|| self.failure(&Failure::Stalled(line[0])))
                };
                let routes = lines.iter().map(route).collect::<Result<Vec<Way>>>()?;
                let ends = routes.iter().zip(&lines).flat_map(|(route, line)| route.ends_at(line));
                let (ends, (tightener, routes)) = (Vec::from_iter(ends), self.narrowed(&routes)?);
                self.taut(&tightener, (&routes, &ends), count)
            }
        }
    }

    fn taut(
        &self,
        tightener: &Tightener<'a>,
        (routes, ends): (&[Way], &[End]),
        count: usize,
    ) -> Result<Vec<Polyline>> {
        progress::step("shortening and checking lanes", 0, 0);
        let (LaneSpec { radius, preferred_radius, is_draft, .. }, count) =
            (self.spec, count.min(routes.len()));
        let own =
            || tightener.tightest(routes, ends, count).map_err(|failure| self.failure(&failure));
        let search = RouteSearch { tightener, count, seed: self.seed };
        let lanes = if self.shorten != Shorten::Best || is_draft || count == 0 {
            own()?
        } else if preferred_radius > radius {
            search.descended().map_or_else(own, Ok)?
        } else {
            let (own, starts) = rayon::join(own, || search.starts());
            search.shortest(starts, own.as_ref().ok().cloned()).map_or(own, Ok)?
        };
        // The chords use up most of what the checker allows.
        let spare =
            (tightener.width / 2.0 - self.checker.clearance()) / (1.0 - tolerance::CLEARANCE);
        let sagitta = tolerance::SAGITTA * spare.clamp(tolerance::SAGITTA * radius, radius);
        self.checked(lanes.iter().map(|lane| lane.points(sagitta)).collect())
    }

    /// The routes of valid lanes, cut short where one overfills a gate by coming back to it, and a
    /// tightener for the greatest width at which they have room. Lanes that have passed the checker by
    /// its tolerance may have none at the full width.
    fn narrowed(&self, routes: &[Way]) -> Result<(Tightener<'a>, Vec<Way>)> {
        let (triangulation, mut width) = (self.tightener.triangulation, self.tightener.width);
        let least = width.min(2.0 * self.checker.clearance());
        let sketch = repair(
            Sketch::of_routes(triangulation, routes),
            Sites::Stay,
            &[],
            least,
            &mut Work::default(),
        )
        .map_err(|Unrepaired(gates)| self.failure(&Failure::Overfull(gates)))?
        .sketch;
        while width > least
            && let Err(gates) = fit(sketch.clone(), &[], width, &mut Work::default())
        {
            let widths = gates.iter().map(|gate| polyline::length(&gate.points) / gate.lanes);
            width = fitted_width(widths.reduce(f64::min).unwrap_or(0.0), 0.0).max(least);
        }
        Ok((tightener(triangulation, width, self.spec, self.tightener.each), sketch.routes()))
    }

    fn checked(&self, lines: Vec<Polyline>) -> Result<Vec<Polyline>> {
        let Some(mut fault) = self.checker.faults(&lines).into_iter().next() else {
            return Ok(lines);
        };
        fault.at = self.scene.frame.to_file(fault.at);
        Err(self.error(&format!("the checker finds {fault}")))
    }

    fn failure(&self, failure: &Failure) -> Error {
        let place = |&at: &Point| self.scene.frame.to_file(at);
        self.error(&match failure {
            Failure::Stalled(at) => format!("a lane does not come to rest near {}", place(at)),
            Failure::Overfull(gates) => match gates.first() {
                Some(gate) => format!(
                    "{} lanes overfill the gate from {}",
                    gate.lanes,
                    place(&gate.points[0])
                ),
                None => "the lanes' ends do not come to rest".into(),
            },
        })
    }

    fn error(&self, cause: &str) -> Error {
        Error::Unverified(format!(
            "{}: the lanes could not be shortened: {cause}. That is a fault of flowlanes",
            self.scene.name()
        ))
    }
}

/// A tightener for about the width of `spec`, with the tolls of its preferred radius and `each` lanes for every door.
fn tightener<'a>(
    triangulation: &'a Triangulation<'a>,
    width: f64,
    spec: LaneSpec,
    each: usize,
) -> Tightener<'a> {
    let preferred = spec.preferred_radius / spec.radius * width;
    Tightener::new(triangulation, width).with_preferred_width(preferred).with_each(each)
}
