//! Measures everything that a report says about one scene.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::figure::Figure;
use super::findings::{ErrorSample, LaneSummary, RadiusSample, SceneReport};
use super::{METHODS, SMALL, name};

use crate::geometry::tolerance;

use crate::{
    Cut, Engine, Error, Lanes, MapKind, Method, Options, PixelCounts, Result, Scene, Shorten,
    Start, progress,
};

/// With more corners than this, `gl-paper` can take minutes without a GPU, and runs only if asked for.
const PAPER_CORNERS: usize = 300;

/// Without a radius, one is chosen that gives about this many lanes.
const TYPICAL_LANES: f64 = 10.0;

/// The lanes of each method with each shortening that it has, unshortened first and default last.
/// The exact method comes last.
pub(super) fn every_way(scene: &Scene, radius: f64, options: &Options) -> Result<Vec<Lanes>> {
    let shortenings = [Shorten::None, Shorten::Shortcut, Shorten::Taut, Shorten::Best];
    let ways = METHODS.into_iter().flat_map(|method| shortenings.map(|shorten| (method, shorten)));
    let is_tried = |&(method, shorten): &(Method, Shorten)| match shorten {
        Shorten::Best => method == Method::Exact,
        Shorten::Shortcut => scene.corner_count() <= 10 * SMALL,
        _ => true,
    };
    let lanes = |(method, shorten)| {
        scene.lanes_with(radius, &Options { method, shorten: Some(shorten), ..options.clone() })
    };
    ways.filter(is_tried).collect::<Vec<_>>().into_par_iter().map(lanes).collect()
}

impl SceneReport {
    /// Runs every comparison on a scene.
    ///
    /// The lanes have the first radius of `radii`, and the staircase spans them; a single radius
    /// stands for half to twice itself. With none, one is chosen that gives about ten lanes. With no
    /// `engines`, small scenes get both GL engines and large ones the tuned. Of the options, the
    /// resolution, the pipeline and the seed are used.
    ///
    /// # Errors
    ///
    /// As for [`Scene::lanes_with`].
    pub fn new(
        scene: &Scene,
        radii: Option<RangeInclusive<f64>>,
        engines: Option<&[Engine]>,
        options: &Options,
    ) -> Result<Self> {
        let options = &Options {
            resolution: options.resolution,
            pipeline: options.pipeline.clone(),
            seed: options.seed,
            ..Options::default()
        };
        let (cut, is_small) = (scene.cut()?, scene.corner_count() <= SMALL);
        let radius =
            radii.as_ref().map_or_else(|| typical_radius(scene, &cut), |radii| *radii.start());
        let radii = radii
            .filter(|radii| radii.start() < radii.end())
            .unwrap_or(radius / 2.0..=2.0 * radius);
        scene.check_radius(radius).and(scene.check_radius(*radii.end()))?;
        let mut report = Self {
            name: scene.name().into(),
            radius,
            capacity: [
                (name(Engine::Cpu), cut.capacity),
                ("graph".into(), scene.graph_cut()?.capacity),
            ]
            .into(),
            pixels: PixelCounts::default(),
            pixels_by_engine: BTreeMap::new(),
            max_count: 0,
            lanes: BTreeMap::new(),
            lengths: Vec::new(),
            staircase: Vec::new(),
            errors: Vec::new(),
            problems: Vec::new(),
            notes: scene.notes().to_vec(),
            figures: Vec::new(),
        };
        if (report.capacity["graph"] - cut.capacity).abs() > tolerance::SNAP * scene.diagonal() {
            report
                .problems
                .push("the critical graph and the reference give different capacities".into());
        }
        let suits_paper = scene.corner_count() <= PAPER_CORNERS;
        if engines.is_none() && !suits_paper {
            report.notes.push(format!(
                "gl-paper is left out above {PAPER_CORNERS} corners; ask for the gl-paper engine to have it"
            ));
        }
        let usual: &[Engine] =
            if suits_paper { &[Engine::GlPaper, Engine::Gl] } else { &[Engine::Gl] };
        for &engine in engines.unwrap_or(usual).iter().filter(|&&engine| engine != Engine::Cpu) {
            match report.compare_engine(scene, &Options { engine, ..options.clone() }) {
                Err(Error::Unsupported(reason)) => report.notes.push(reason),
                done => done?,
            }
        }
        report.compare_lanes(scene, &cut, options)?;
        report.staircase = staircase(scene, radii, if is_small { 25 } else { 7 }, options);
        Ok(report)
    }

    fn compare_engine(&mut self, scene: &Scene, options: &Options) -> Result<()> {
        let (engine, diagonal) = (name(options.engine), scene.diagonal());
        let _shared_context = crate::gl::Context::open(&options.pipeline)?;
        let lower = [16, 8, 4]
            .map(|divisor| options.resolution / divisor)
            .into_iter()
            .filter(|&resolution| resolution >= 32);
        for resolution in lower.chain([options.resolution]) {
            progress::step(&format!("{}: {engine} at {resolution}", self.name), 0, 0);
            let options = Options { resolution, ..options.clone() };
            let (capacity, map) = scene.capacity_and_map(&options)?;
            let verdict =
                scene.verify_map(&map, MapKind::Flow, &options, Some(tolerance::GL * diagonal))?;
            let (error, pixel) = (
                (capacity - self.capacity["cpu"]).abs() / diagonal,
                scene.extent.size().x.max(scene.extent.size().y) / resolution as f64,
            );
            self.errors.push(ErrorSample {
                engine: options.engine,
                resolution,
                pixel: pixel / diagonal,
                capacity: error,
                map: verdict.max_error / diagonal,
            });
            self.problems.extend(
                (error > tolerance::GL).then(|| {
                    format!("{engine} at {resolution} pixels gives the capacity {capacity}")
                }),
            );
            self.problems.extend(
                verdict
                    .faults
                    .iter()
                    .map(|fault| format!("{engine} at {resolution} pixels: {fault}")),
            );
            if !verdict.ok {
                let title = format!("{engine} at {resolution} pixels");
                self.figures.push(Figure::of_verdict(scene, title, &map, &verdict));
            }
            self.capacity.insert(engine.clone(), capacity);
            self.pixels_by_engine.insert(engine.clone(), verdict.pixels);
        }
        self.pixels = self
            .pixels_by_engine
            .values()
            .copied()
            .max_by_key(|pixels| pixels.wrong)
            .unwrap_or_default();
        Ok(())
    }

    fn compare_lanes(&mut self, scene: &Scene, cut: &Cut, options: &Options) -> Result<()> {
        let ways = every_way(scene, self.radius, options)?;
        self.lengths = ways.iter().map(LaneSummary::from).collect();
        self.lanes = self.lengths.iter().map(|summary| (name(summary.method), *summary)).collect();
        let best = &ways[ways.len() - 1];
        self.max_count = best.max_count;
        self.notes.extend(best.notes.clone());
        if best.count != scene.room_for_lanes(self.radius)? {
            self.problems
                .push(format!("the exact method found {} of {} lanes", best.count, best.max_count));
        }
        let proofs = [scene.verify_cut(&cut.cut, cut.capacity), scene.verify_bottleneck(best)];
        self.problems.extend(
            proofs
                .iter()
                .flat_map(|proof| &proof.faults)
                .map(|fault| format!("a cut fails its check: {fault}")),
        );
        if scene.components.iter().any(|component| component.has_many_runs())
            && let Ok(lanes) = scene.lanes_with(
                self.radius,
                &Options { start: Start::All, shorten: Some(Shorten::Taut), ..options.clone() },
            )
        {
            self.lanes.insert("start-all".into(), LaneSummary::from(&lanes));
        }
        self.figures.splice(..0, Figure::of_lanes(scene, cut, &ways, options)?);
        Ok(())
    }
}

/// A radius with one significant digit.
fn typical_radius(scene: &Scene, cut: &Cut) -> f64 {
    let radius = (cut.capacity / (2.0 * TYPICAL_LANES)).max(scene.diagonal() / 2000.0);
    format!("{radius:.0e}").parse().unwrap_or(radius)
}

/// A radius at which a method is refused, as for too many lanes, has no count for it.
fn staircase(
    scene: &Scene,
    radii: RangeInclusive<f64>,
    samples: u32,
    options: &Options,
) -> Vec<RadiusSample> {
    let sample = |index: u32| {
        progress::step("lanes against radius", index as usize, samples as usize);
        let radius = radii.start()
            + (radii.end() - radii.start()) * f64::from(index) / f64::from(samples - 1);
        let count = |method| {
            let lanes = scene.lanes_with(
                radius,
                &Options { method, shorten: Some(Shorten::None), ..options.clone() },
            );
            Some((name(method), lanes.ok()?.count))
        };
        RadiusSample { radius, counts: METHODS.into_iter().filter_map(count).collect() }
    };
    (0..samples).into_par_iter().map(sample).collect()
}
