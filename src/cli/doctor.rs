//! `flowlanes doctor`

use flowlanes::{Driver, Engine, Result, drivers, shader_scenes, verify_shaders};

use super::args::DriverArg;
use super::console::Answer;

/// The resolution of the self-test.
const RESOLUTION: usize = 128;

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
        let drivers = drivers()?;
        let chosen = self
            .driver
            .driver
            .or_else(|| drivers.iter().position(|driver| driver.problem.is_none()));
        let (mut options, mut checks) = (self.driver.options(), Vec::new());
        for example in shader_scenes().into_iter().take(2) {
            for engine in [Engine::GlPaper, Engine::Gl] {
                (options.engine, options.resolution, options.radius) =
                    (engine, RESOLUTION, Some(example.radius));
                checks.extend(verify_shaders(&example.scene, &options)?);
            }
        }
        let describe = |driver: &Driver| {
            let working = driver
                .renderer
                .as_ref()
                .zip(driver.version.as_ref())
                .map(|(renderer, version)| format!("{renderer}, OpenGL {version}"));
            let tested = if chosen == Some(driver.number) { " (tested)" } else { "" };
            format!(
                "driver {}{tested}: {}",
                driver.number,
                working.or_else(|| driver.problem.clone()).unwrap_or_default()
            )
        };
        Ok(super::shader_checks::judged(&checks)
            .with("driver", chosen)
            .with("drivers", &drivers)
            .lines(drivers.iter().map(describe)))
    }
}
