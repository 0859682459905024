//! `flowlanes verify --shaders`

use std::path::Path;

use flowlanes::{Engine, Error, GlCheck, Picture, Result, Scene, shader_scenes, verify_shaders};

use super::args::DriverArg;
use super::console::Answer;
use super::verify::{Draw, MOST_FAULTS};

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
        let given = scenes.into_iter().map(|scene| (scene, radius));
        let (mut checks, mut is_drawn) = (Vec::new(), false);
        for (scene, radius) in
            given.chain(built_in.into_iter().map(|example| (example.scene, Some(example.radius))))
        {
            for engine in
                self.engine.map_or(vec![Engine::GlPaper, Engine::Gl], |engine| vec![engine])
            {
                (options.engine, options.radius) = (engine, radius);
                for mut check in verify_shaders(&scene, &options)? {
                    if let Some((map, verdict)) = check.evidence.take().filter(|_| !is_drawn) {
                        draw(
                            Picture::new(&scene)
                                .with_title(describe(&check))
                                .with_verdict(&map, &verdict),
                        )?;
                        is_drawn = true;
                    }
                    checks.push(check);
                }
            }
        }
        Ok(judged(&checks))
    }
}

fn describe(check: &GlCheck) -> String {
    let engine = if check.engine == Engine::Gl { "gl" } else { "gl-paper" };
    format!("{}, {engine}, {}", check.scene, check.check)
}

/// The answer for some checks of the GL engines.
pub(super) fn judged(checks: &[GlCheck]) -> Answer {
    let failed: Vec<&GlCheck> = checks.iter().filter(|check| !check.ok).collect();
    let faults: Vec<_> = failed.iter().flat_map(|check| &check.faults).collect();
    let headline = match failed.len() {
        0 => format!("all {} checks against the reference pass", checks.len()),
        count => format!("{count} of {} checks against the reference FAIL", checks.len()),
    };
    let answer = Answer::new(
        serde_json::json!({ "ok": failed.is_empty(), "faults": faults, "checks": checks }),
    );
    answer.passed(failed.is_empty()).line(headline).some_lines(
        MOST_FAULTS,
        failed.iter().map(|check| format!("  {}: {}", describe(check), check.detail)),
    )
}
