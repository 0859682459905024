//! The drivers on this machine.

use glow::HasContext;

use crate::Choice::CpuEngine;
use crate::gl::egl::{self, Session};
use crate::gl::lock::Turn;
use crate::{Api, Error, Result};

/// An OpenGL driver on this machine.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Driver {
    /// The number that chooses it.
    pub number: usize,
    /// What it calls itself, if it starts.
    pub renderer: Option<String>,
    /// Its OpenGL version, if it starts.
    pub version: Option<String>,
    /// Why it does not start, and the cure.
    pub problem: Option<String>,
}

/// Lists the OpenGL drivers, hardware first.
///
/// # Errors
///
/// [`Error::GlUnavailable`], with the cure, if there is none.
///
/// ```
/// let drivers = flowlanes::drivers()?;
/// assert!(drivers.iter().any(|driver| driver.renderer.is_some()));
/// # Ok::<(), flowlanes::Error>(())
/// ```
pub fn drivers() -> Result<Vec<Driver>> {
    drivers_for(Api::Auto)
}

/// Like [`drivers`], and tries each with that kind of OpenGL.
///
/// # Errors
///
/// As for [`drivers`].
pub fn drivers_for(api: Api) -> Result<Vec<Driver>> {
    let _turn = Turn::take();
    let driver = |number| match Session::open(number, api) {
        Ok((_session, gl)) => {
            let [renderer, version] = describe(&gl).map(Some);
            Driver { number, renderer, version, problem: None }
        }
        Err(problem) => Driver { number, renderer: None, version: None, problem: Some(problem) },
    };
    Ok((0..egl::device_count().map_err(unavailable)?).map(driver).collect())
}

/// The renderer and the version of a context that is current.
pub(super) fn describe(gl: &glow::Context) -> [String; 2] {
    // SAFETY: the calls only read the context.
    [glow::RENDERER, glow::VERSION].map(|name| unsafe { gl.get_parameter_string(name) })
}

pub(super) fn unavailable(reason: String) -> Error {
    Error::GlUnavailable(format!("OpenGL is not available: {reason}. Without it, use {CpuEngine}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::context;

    #[test]
    fn the_driver_that_is_used_is_among_those_listed() {
        let names = drivers()
            .unwrap()
            .into_iter()
            .filter_map(|it| Some([it.renderer?, it.version?].join(", ")));
        assert!(Vec::from_iter(names).contains(&context().name));
    }
}
