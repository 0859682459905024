//! Holds the GL engines against the reference, and proves that this catches faults.

mod builtin;
mod checks;
mod mutants;

pub(crate) use builtin::example;
pub use builtin::{Example, examples, shader_scenes};
pub(crate) use checks::gl_checks;
pub use checks::{GlCheck, verify_shaders};
pub use mutants::{Mutant, run_mutants};
