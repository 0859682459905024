//! `flowlanes doctor`

use flowlanes::{Driver, Engine, Result, ShaderVerdict, drivers_for, shader_scenes};

use super::args::DriverArg;
use super::console::Answer;

/// The resolution of the self-test.
const RESOLUTION: usize = 128;

const SCENES: [&str; 2] = ["three-rocks", "hairpin"];

/// List the OpenGL drivers, and test one against the reference
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes doctor
  flowlanes doctor --driver 1

The exit code is 3 if no driver starts, and 1 if the self-test fails.")]
pub(super) struct Doctor {
    #[command(flatten)]
    driver: DriverArg,
}

impl Doctor {
    pub(super) fn run(self) -> Result<Answer> {
        let drivers = drivers_for(self.driver.api)?;
        let chosen = self
            .driver
            .driver
            .or_else(|| drivers.iter().position(|driver| driver.problem.is_none()));
        let (mut options, mut verdict) = (self.driver.options(), ShaderVerdict::default());
        for example in
            shader_scenes().into_iter().filter(|example| SCENES.contains(&example.scene.name()))
        {
            for engine in [Engine::GlPaper, Engine::Gl] {
                (options.engine, options.resolution, options.radius) =
                    (engine, RESOLUTION, Some(example.radius));
                verdict.add(&example.scene, &options)?;
            }
        }
        let describe = |driver: &Driver| {
            let working =
                driver.renderer.as_ref().zip(driver.version.as_ref()).map(|(renderer, version)| {
                    format!("{renderer}, OpenGL {}", version.trim_start_matches("OpenGL "))
                });
            let tested = if chosen == Some(driver.number) { " (tested)" } else { "" };
            format!(
                "driver {}{tested}: {}",
                driver.number,
                working.or_else(|| driver.problem.clone()).unwrap_or_default()
            )
        };
        Ok(super::shader_checks::judged(&verdict)
            .with("driver", chosen)
            .with("drivers", &drivers)
            .lines(drivers.iter().map(describe)))
    }
}
