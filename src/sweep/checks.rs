//! Everything that must hold on any scene.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::geometry::tolerance;
use crate::harness::gl_checks;
use crate::{
    Contraction, Engine, Error, Lanes, Method, Options, Plan, Point, Scene, Seeding, Shorten, Start,
};

/// A check that failed, and how.
pub(super) type Failed = (String, String);

/// How closely the exact routes agree, as a share of the diagonal: a few times the snapping.
const AGREEMENT: f64 = 16.0 * tolerance::SNAP;

/// The resolution of the GL checks.
const RESOLUTION: usize = 128;

/// The resolution that gives the step of the scan along the source.
const SCAN_RESOLUTION: usize = 32;

/// What a scene is put through.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub(super) radius: f64,
    pub(super) seed: u64,
    pub(super) engines: &'a [Engine],
    pub(super) options: &'a Options,
}

/// What became of a scene that has no fault.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Passed,
    /// The scene was refused with a reason, as when an obstacle hides a door.
    Refused,
    /// Passed, and fewer lanes fit than the bottleneck holds.
    Crowded,
}

fn ensure(holds: bool, check: &str, detail: impl FnOnce() -> String) -> Result<(), Failed> {
    if holds { Ok(()) } else { Err((check.to_owned(), detail())) }
}

fn answer<T>(check: &str, result: crate::Result<T>) -> Result<T, Failed> {
    result.map_err(|error| (check.to_owned(), error.to_string()))
}

impl Trial<'_> {
    pub(super) fn run(self, plan: &Plan) -> Result<Outcome, Failed> {
        catch_unwind(AssertUnwindSafe(|| self.run_all(plan))).unwrap_or_else(|panic| {
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or_else(|| panic.downcast_ref::<&str>().copied());
            Err(("no panic".into(), message.unwrap_or_default().into()))
        })
    }

    fn run_all(self, plan: &Plan) -> Result<Outcome, Failed> {
        let scene = match Scene::new(plan)
            .and_then(|scene| scene.flowing_components().map(drop).map(|()| scene))
        {
            Err(Error::Input(_) | Error::Unsupported(_)) => return Ok(Outcome::Refused),
            scene => answer("scene", scene)?,
        };
        let mut outcome = Outcome::Passed;
        for &engine in self.engines {
            if engine == Engine::Cpu {
                self.check_cuts(plan, &scene)?;
                outcome = self.check_lanes(&scene)?;
            } else {
                self.check_gl(&scene, engine)?;
            }
        }
        Ok(outcome)
    }

    fn options(self) -> Options {
        Options { resolution: RESOLUTION, seed: self.seed, ..self.options.clone() }
    }

    fn check_cuts(self, plan: &Plan, scene: &Scene) -> Result<(), Failed> {
        let cut = answer("cut", scene.cut())?;
        let agrees = |check: &str, other: f64| {
            ensure((other - cut.capacity).abs() <= AGREEMENT * scene.diagonal(), check, || {
                format!("{other} is not {}", cut.capacity)
            })
        };
        agrees("graph agrees", answer("graph", scene.graph_cut())?.capacity)?;
        agrees(
            "top agrees",
            answer("top", scene.cut_with(&Options { start: Start::Top, ..self.options() }))?
                .capacity,
        )?;
        agrees("doors add up", cut.doors.iter().map(|door| door.flow).sum::<f64>() / 2.0)?;
        let moved =
            plan.clone().transformed(|p| p.rotated(self.seed as f64) * 3.0 + Point::new(1e3, -2e3));
        agrees(
            "turning changes nothing",
            answer("turned", Scene::new(&moved).and_then(|scene| scene.cut()))?.capacity / 3.0,
        )?;
        let verdict = scene.verify_cut(&cut.cut, cut.capacity);
        ensure(verdict.ok, "cut separates", || verdict.faults[0].to_string())
    }

    /// Lanes that pass the checker, are shortened as was asked, and keep the lower bound.
    fn valid_lanes(self, scene: &Scene, options: &Options) -> Result<Lanes, Failed> {
        let name = format!(
            "{:?} {:?} {:?} lanes",
            options.engine,
            options.method,
            options.shorten.unwrap_or(Shorten::Best)
        )
        .to_lowercase();
        let lanes = answer(&name, scene.lanes_with(self.radius, options))?;
        let lines: Vec<Vec<Point>> = lanes.lanes.iter().map(|lane| lane.points.clone()).collect();
        let verdict = answer(&name, scene.verify_lanes(&lines, self.radius, lanes.tolerance))?;
        ensure(verdict.ok, &format!("{name} are valid"), || verdict.faults[0].to_string())?;
        ensure(lanes.count <= lanes.max_count, &format!("{name} fit the bottleneck"), || {
            format!("{} > {}", lanes.count, lanes.max_count)
        })?;
        let is_bounded =
            lanes.lower_bound <= lanes.total_length + 4.0 * lanes.tolerance * lanes.count as f64;
        ensure(is_bounded, &format!("{name} keep the bound"), || {
            format!("{} > {}", lanes.lower_bound, lanes.total_length)
        })?;
        let is_shortened = options.method != Method::Exact
            || options.engine != Engine::Cpu
            || !lanes.notes.iter().any(|note| note.contains("shortened"));
        ensure(is_shortened, &format!("{name} are shortened"), || lanes.notes.join("; "))?;
        Ok(lanes)
    }

    fn check_lanes(self, scene: &Scene) -> Result<Outcome, Failed> {
        // Each seed tries one of each set of choices, so that a range of seeds tries them all.
        let pick = |count: u64| (self.seed / 8 % count) as usize;
        let options = Options {
            start: [Start::Bottom, Start::Top][pick(2)],
            contraction: [Contraction::OneEnd, Contraction::BothEnds, Contraction::Hull][pick(3)],
            seeding: [Seeding::Source, Seeding::MinCut][pick(4) / 2],
            resolution: SCAN_RESOLUTION,
            ..self.options()
        };
        let by = |method, shorten| {
            self.valid_lanes(scene, &Options { method, shorten: Some(shorten), ..options.clone() })
        };
        let plain = by(Method::Exact, Shorten::None)?;
        let verdict = scene.verify_bottleneck(&plain);
        ensure(verdict.ok, "bottleneck separates", || verdict.faults[0].to_string())?;
        let most = answer("most lanes", scene.most_lanes(self.radius))?;
        ensure(plain.count == most, "exact finds the most", || {
            format!("{} of {most}", plain.count)
        })?;
        let is_no_longer = |check: &str, lanes: &Lanes, than: &Lanes| {
            let holds = lanes.count == than.count
                && lanes.total_length <= than.total_length + than.tolerance * than.count as f64;
            ensure(holds, check, || {
                format!(
                    "{} lanes of {} against {} of {}",
                    lanes.count, lanes.total_length, than.count, than.total_length
                )
            })
        };
        let taut = || by(Method::Exact, Shorten::Taut);
        match pick(17) {
            0 => is_no_longer("best is no longer", &by(Method::Exact, Shorten::Best)?, &taut()?)?,
            3..=6 => is_no_longer("taut is no longer", &taut()?, &plain)?,
            1 => is_no_longer(
                "shortcut is no longer",
                &by(Method::Exact, Shorten::Shortcut)?,
                &plain,
            )?,
            2 if most > 0 => {
                let count = 1 + pick(most.min(3) as u64);
                let some =
                    self.valid_lanes(scene, &Options { count: Some(count), ..options.clone() })?;
                ensure(some.count == count, "count is kept", || {
                    format!("{} of {count}", some.count)
                })?;
            }
            _ => {}
        }
        for method in [Method::Contracted, Method::Insensitive] {
            by(method, if pick(17) == 7 { Shorten::Taut } else { Shorten::None })?;
        }
        Ok(if most < plain.max_count { Outcome::Crowded } else { Outcome::Passed })
    }

    fn check_gl(self, scene: &Scene, engine: Engine) -> Result<(), Failed> {
        let options = Options { engine, radius: Some(self.radius), ..self.options() };
        let mut checks = gl_checks(scene, &options).peekable();
        let has_flow = checks.peek().is_some_and(|first| {
            !first.as_ref().is_ok_and(|check| check.check.starts_with("path"))
        });
        for check in checks {
            let check = answer("gl", check)?;
            ensure(check.ok, &format!("{engine:?} {}", check.check).to_lowercase(), || {
                check.detail.clone()
            })?;
        }
        if has_flow {
            let method = [Method::Exact, Method::Exact, Method::Contracted, Method::Insensitive]
                [(self.seed / 8 % 4) as usize];
            let lanes = self.valid_lanes(
                scene,
                &Options {
                    method,
                    shorten: Some(Shorten::None),
                    resolution: 2 * RESOLUTION,
                    ..options
                },
            )?;
            let most = answer("most lanes", scene.most_lanes(self.radius))?;
            ensure(
                method != Method::Exact || lanes.count == most,
                &format!("{engine:?} finds the most").to_lowercase(),
                || format!("{} of {most}", lanes.count),
            )?;
        }
        Ok(())
    }
}
