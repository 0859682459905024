//! `flowlanes verify --shaders`

use std::path::Path;

use flowlanes::{Engine, Error, GlCheck, Picture, Result, Scene, ShaderVerdict, shader_scenes};

use super::args::DriverArg;
use super::console::{Answer, MOST_FAULTS, tell};
use super::output::Draw;

#[derive(clap::Args)]
pub(super) struct ShaderArgs {
    /// The engine whose shaders are run [default: both GL engines]
    #[arg(long, value_enum, help_heading = "Shaders")]
    engine: Option<Engine>,
    /// Pixels along the longer side
    #[arg(long, value_name = "PIXELS", default_value_t = 256, help_heading = "Shaders")]
    resolution: usize,
    #[command(flatten)]
    driver: DriverArg,
}

impl ShaderArgs {
    pub(super) fn verify(
        &self,
        folder: &Path,
        scenes: Vec<Scene>,
        radius: Option<f64>,
        draw: Draw<'_>,
    ) -> Result<Answer> {
        if self.engine == Some(Engine::Cpu) {
            return Err(Error::Input("--shaders runs a GL engine".into()));
        }
        let mut options = self.driver.options();
        (options.pipeline, options.resolution) =
            (options.pipeline.with_shaders(folder)?, self.resolution);
        let built_in = if scenes.is_empty() { shader_scenes() } else { Vec::new() };
        let with_radius = |scene: Scene| {
            let radius = radius.map_or_else(|| chosen_radius(&scene), Ok)?;
            Ok((scene, radius))
        };
        let given: Vec<_> = scenes.into_iter().map(with_radius).collect::<Result<_>>()?;
        let (mut verdict, mut is_drawn) = (ShaderVerdict::default(), false);
        for (scene, radius) in given
            .into_iter()
            .chain(built_in.into_iter().map(|example| (example.scene, example.radius)))
        {
            for engine in
                self.engine.map_or(vec![Engine::GlPaper, Engine::Gl], |engine| vec![engine])
            {
                (options.engine, options.radius) = (engine, Some(radius));
                verdict.add(&scene, &options)?;
                for check in &mut verdict.checks {
                    if let Some((map, verdict)) = check.evidence.take().filter(|_| !is_drawn) {
                        draw(
                            Picture::new(&scene)
                                .with_title(describe(&check.scene, check.engine, check.check))
                                .with_verdict(&map, &verdict),
                        )?;
                        is_drawn = true;
                    }
                }
            }
        }
        Ok(judged(&verdict))
    }
}

fn chosen_radius(scene: &Scene) -> Result<f64> {
    let radius = scene.typical_radius()?;
    tell(
        "note",
        &format!("{}: lanes are checked at the radius {radius}; -r gives another", scene.name()),
    );
    Ok(radius)
}

fn describe(scene: &str, engine: Engine, check: &str) -> String {
    format!("{scene}, {}, {check}", if engine == Engine::Gl { "gl" } else { "gl-paper" })
}

/// The answer for some checks of the GL engines.
pub(super) fn judged(verdict: &ShaderVerdict) -> Answer {
    let ShaderVerdict { checks, skipped, shaders_not_run, edits_not_run, .. } = verdict;
    let failed: Vec<&GlCheck> = checks.iter().filter(|check| !check.ok).collect();
    let faults: Vec<_> = failed.iter().flat_map(|check| &check.faults).collect();
    let headline = match (failed.len(), skipped.len()) {
        (0, 0) => format!("all {} checks against the reference pass", checks.len()),
        (0, skipped) => format!(
            "{} of {} checks against the reference pass, and {skipped} did not run",
            checks.len(),
            checks.len() + skipped
        ),
        (count, _) => format!("{count} of {} checks against the reference FAIL", checks.len()),
    };
    let never_made = verdict.never_made();
    let json = serde_json::json!({
        "ok": verdict.is_ok(), "faults": faults, "checks": checks, "skipped": skipped, "shaders_not_run": shaders_not_run,
        "edits_not_run": edits_not_run,
    });
    let failures = failed.iter().map(|check| {
        format!("  {}: {}", describe(&check.scene, check.engine, check.check), check.detail)
    });
    let skips = skipped.iter().map(|check| {
        format!("  skipped {}: {}", describe(&check.scene, check.engine, check.check), check.reason)
    });
    Answer::new(json)
        .passed(verdict.is_ok())
        .line(headline)
        .some_lines(MOST_FAULTS, failures)
        .some_lines(MOST_FAULTS, skips)
        .lines(
            (!never_made.is_empty())
                .then(|| format!("NOT VERIFIED, on any scene: {}", never_made.join(", "))),
        )
        .lines((!edits_not_run.is_empty()).then(|| {
            format!(
                "NOT VERIFIED, since they were edited and never ran: {}",
                edits_not_run.join(", ")
            )
        }))
        .lines(
            (!shaders_not_run.is_empty())
                .then(|| format!("shaders that never ran: {}", shaders_not_run.join(", "))),
        )
}
