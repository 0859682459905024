//! Holds the GL engines against the reference, and proves that this catches faults.
//!
//! All that is here is at the crate's root too.

mod builtin;
#[cfg(feature = "gl")]
mod checks;
#[cfg(feature = "gl")]
mod mutants;
#[cfg(feature = "report")]
pub(crate) mod report;
#[cfg(feature = "report")]
mod shrink;
#[cfg(feature = "report")]
pub mod suite;
#[cfg(feature = "report")]
mod sweep;
#[cfg(feature = "report")]
mod tie;
#[cfg(feature = "report")]
mod workers;

pub use builtin::{Example, examples, shader_scenes};
pub(crate) use builtin::{all_examples, example};
#[cfg(feature = "gl")]
pub use checks::{GlCheck, ShaderVerdict, SkippedCheck, verify_shaders};
#[cfg(feature = "gl")]
pub(crate) use checks::{Outcome, do_agree, gl_checks};
#[cfg(feature = "gl")]
pub use mutants::{Mutant, run_mutants};
#[cfg(feature = "report")]
pub use report::{
    EngineLanes, ErrorSample, LaneSummary, RadiusSample, Report, SceneReport, paper_report,
};
#[cfg(feature = "report")]
pub use sweep::{RandomScene, Sweep, SweepFailure, SweepTie, sweep};
