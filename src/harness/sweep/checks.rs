//! Everything that must hold on any scene.

use super::assertions::{Failed, answer, compared, ensure, proved_lanes, valid_lanes};
use super::families::round_of;
use super::invariance::{check_discs, check_monotony, check_other_form, turned};
use super::shapes::check_shapes;
use crate::geometry::tolerance;
use crate::harness::checks::map_checks;
use crate::harness::tie::tie;
use crate::harness::{self, do_agree, workers};
use crate::{
    Contraction, Engine, Error, Lanes, Method, Options, Plan, Point, Scene, Seeding, Shorten, Start,
};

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
#[derive(Default)]
pub(super) struct Outcome {
    /// Whether it was refused with a reason, as when an obstacle hides a door.
    pub(super) is_refused: bool,
    /// Whether fewer lanes fit than the bottleneck holds.
    pub(super) is_crowded: bool,
    /// How many checks an engine refused.
    pub(super) skipped: u64,
    /// The differences that were shown to be ties.
    pub(super) ties: Vec<String>,
}

/// A panic is a failure like any other.
pub(super) fn without_panic<T>(check: impl FnOnce() -> Result<T, Failed>) -> Result<T, Failed> {
    workers::catching(check).unwrap_or_else(|message| Err(("no panic".into(), message)))
}

impl Trial<'_> {
    pub(super) fn run(self, plan: &Plan) -> Result<Outcome, Failed> {
        without_panic(|| self.run_all(plan))
    }

    fn run_all(self, plan: &Plan) -> Result<Outcome, Failed> {
        let scene = match Scene::new(plan)
            .and_then(|scene| scene.flowing_components().map(drop).map(|()| scene))
        {
            Err(Error::Input(_) | Error::Unsupported(_)) => {
                return Ok(Outcome { is_refused: true, ..Outcome::default() });
            }
            scene => answer("scene", scene)?,
        };
        let mut outcome = Outcome::default();
        for &engine in self.engines {
            if engine == Engine::Cpu {
                self.check_cuts(plan, &scene)?;
                outcome.is_crowded = self.check_lanes(plan, &scene)?;
            } else {
                self.check_gl(&scene, engine, &mut outcome)?;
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
            ensure(
                (other - cut.capacity).abs() <= tolerance::AGREEMENT * scene.diagonal(),
                check,
                || format!("{other} is not {}", cut.capacity),
            )
        };
        agrees("graph agrees", answer("graph", scene.graph_cut())?.capacity)?;
        agrees(
            "top agrees",
            answer("top", scene.cut_with(&Options { start: Start::Top, ..self.options() }))?
                .capacity,
        )?;
        agrees("doors add up", cut.doors.iter().map(|door| door.flow).sum::<f64>() / 2.0)?;
        let moved = plan
            .clone()
            .transformed(|p| turned(plan, p, self.seed as f64) * 3.0 + Point::new(1e3, -2e3));
        agrees(
            "turning changes nothing",
            answer("turned", Scene::new(&moved).and_then(|scene| scene.cut()))?.capacity / 3.0,
        )?;
        let verdict = scene.verify_cut(&cut.cut, cut.capacity);
        ensure(verdict.ok, "cut separates", || verdict.faults[0].to_string())
    }

    /// Each seed tries one of each set of choices, so that a range of seeds tries them all.
    fn pick(self, count: u64) -> usize {
        (round_of(self.seed) % count) as usize
    }

    /// Tells whether fewer lanes fit than the bottleneck holds.
    fn check_lanes(self, plan: &Plan, scene: &Scene) -> Result<bool, Failed> {
        let options = Options {
            start: [Start::Bottom, Start::Top][self.pick(2)],
            contraction: [Contraction::OneEnd, Contraction::BothEnds, Contraction::Hull]
                [self.pick(3)],
            seeding: [Seeding::Source, Seeding::MinCut][self.pick(4) / 2],
            resolution: SCAN_RESOLUTION,
            shorten: Some(Shorten::None),
            ..self.options()
        };
        let plain = proved_lanes(scene, self.radius, &options)?;
        let verdict = scene.verify_bottleneck(&plain);
        ensure(verdict.ok, "bottleneck separates", || verdict.faults[0].to_string())?;
        let best =
            proved_lanes(scene, self.radius, &Options { start: options.start, ..self.options() })?;
        ensure(best.count == plain.count, "best keeps the count", || compared(&best, &plain))?;
        check_other_form(plan, &best, self.seed)?;
        check_monotony(plan, scene, &best, self.seed)?;
        check_discs(plan, scene, &best)?;
        self.check_shortening(scene, &plain, &best, &options)?;

        let mut found = vec![(plain.count, options.clone())];
        for method in paper_methods(scene) {
            let shorten = Some(if self.pick(17) == 7 { Shorten::Taut } else { Shorten::None });
            let options = Options { method, shorten, ..options.clone() };
            found.push((valid_lanes(scene, self.radius, &options)?.count, options));
        }
        if let Some((scanned, options)) = found.iter().find(|it| it.1.method == Method::Insensitive)
        {
            let shorten = Some(Shorten::None);
            let options = Options { seeding: Seeding::Exact, shorten, ..options.clone() };
            let packed = valid_lanes(scene, self.radius, &options)?.count;
            // A scan that exceeds the bound has used up the checker's tolerance between its lanes.
            ensure(packed >= plain.bound.min(*scanned), "no seeding beats the exact", || {
                format!("{scanned} against {packed}")
            })?;
        }
        if self.pick(5) == 0
            && scene
                .components
                .iter()
                .all(|component| !component.flows() || component.bottom_and_top().is_some())
        {
            self.check_mirror_image(plan, found)?;
        }
        Ok(plain.bound < plain.max_count)
    }

    fn check_shortening(
        self,
        scene: &Scene,
        plain: &Lanes,
        best: &Lanes,
        options: &Options,
    ) -> Result<(), Failed> {
        let by = |shorten| {
            proved_lanes(scene, self.radius, &Options { shorten: Some(shorten), ..options.clone() })
        };
        match self.pick(17) {
            1 => is_no_longer("shortcut is no longer", &by(Shorten::Shortcut)?, plain),
            2 | 9 if plain.count > 0 => {
                let count = 1 + self.pick(plain.count as u64);
                let options = Options { count: Some(count), shorten: None, ..options.clone() };
                let some = valid_lanes(scene, self.radius, &options)?;
                ensure(some.count == count, "count is kept", || {
                    format!("{} of {count}", some.count)
                })
            }
            3..=6 => {
                let taut = by(Shorten::Taut)?;
                is_no_longer("taut is no longer", &taut, plain)?;
                is_no_longer("best is no longer", best, &taut)
            }
            8 if self.pick(3) == 0 => check_shapes(scene, plain, self.seed),
            _ => Ok(()),
        }
    }

    /// In a mirror the bottom wall is the top, so each method must find as many lanes from there.
    fn check_mirror_image(self, plan: &Plan, found: Vec<(usize, Options)>) -> Result<(), Failed> {
        let mirrored =
            answer("mirrored", Scene::new(&plan.clone().transformed(|p| Point::new(p.x, -p.y))))?;
        for (count, options) in found {
            let start = if options.start == Start::Top { Start::Bottom } else { Start::Top };
            let other = valid_lanes(
                &mirrored,
                self.radius,
                &Options { start, shorten: Some(Shorten::None), ..options },
            )?;
            let check = format!("{:?} does as well in a mirror", other.method).to_lowercase();
            ensure(other.count == count, &check, || format!("{} against {count}", other.count))?;
        }
        Ok(())
    }

    fn check_gl(self, scene: &Scene, engine: Engine, outcome: &mut Outcome) -> Result<(), Failed> {
        let (options, mut skipped) =
            (Options { engine, radius: Some(self.radius), ..self.options() }, 0);
        for check in map_checks(scene, &options) {
            match answer("gl", check)? {
                harness::Outcome::Made(check) => {
                    ensure(check.ok, &format!("{engine:?} {}", check.check).to_lowercase(), || {
                        check.detail
                    })?
                }
                harness::Outcome::Skipped(_) => skipped += 1,
            }
        }
        if skipped > 0 {
            outcome.skipped += skipped + 1;
            return Ok(());
        }
        let others = paper_methods(scene).nth(self.pick(4));
        let is_exact_too = engine == Engine::Gl || others.is_none();
        for method in is_exact_too.then_some(Method::Exact).into_iter().chain(others) {
            outcome.ties.extend(self.compare_lanes(scene, &Options { method, ..options.clone() })?);
        }
        Ok(())
    }

    /// An engine's unshortened lanes against the reference's. Gives the tie, if they differ by one.
    fn compare_lanes(self, scene: &Scene, options: &Options) -> Result<Option<String>, Failed> {
        let Options { engine, method, .. } = *options;
        let options =
            Options { shorten: Some(Shorten::None), resolution: 2 * RESOLUTION, ..options.clone() };
        let is_exact = (engine, method) == (Engine::Gl, Method::Exact);
        let drawn =
            if is_exact { proved_lanes } else { valid_lanes }(scene, self.radius, &options)?;
        let exact = answer(
            "lanes",
            scene.lanes_with(self.radius, &Options { engine: Engine::Cpu, ..options.clone() }),
        )?;
        let agree = |drawn: &Lanes, exact: &Lanes| match engine {
            Engine::Gl => do_agree(drawn, exact),
            _ => method != Method::Exact || drawn.count >= exact.count,
        };
        if agree(&drawn, &exact) {
            return Ok(None);
        }
        let name = format!("{engine:?} {method:?} lanes").to_lowercase();
        match answer("lanes", tie(scene, &options, [&drawn, &exact], agree))? {
            Some(tie) => Ok(Some(format!(
                "{name} at {:.6}: {}. {tie}",
                self.radius,
                compared(&drawn, &exact)
            ))),
            None => Err((format!("{name} agree"), compared(&drawn, &exact))),
        }
    }
}

/// The paper's methods, if they have a meaning in the scene.
fn paper_methods(scene: &Scene) -> impl Iterator<Item = Method> {
    let has_meaning = scene.components.iter().all(crate::lanes::suits_paper);
    [Method::Contracted, Method::Insensitive].into_iter().filter(move |_| has_meaning)
}

fn is_no_longer(check: &str, lanes: &Lanes, than: &Lanes) -> Result<(), Failed> {
    let holds = lanes.count >= than.count
        && (lanes.count > than.count
            || lanes.total_length <= than.total_length + than.tolerance * than.count as f64);
    ensure(holds, check, || compared(lanes, than))
}
