//! The native part of the Python package. It converts and calls; the library checks and computes.
//!
//! Shapes come in as text that the library parses, answers go out as the command's JSON, and arrays
//! pass as bytes. The Python files beside this folder give all that its types.

mod answer;
mod options;
mod scene;
mod shapes;
mod suite;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{answer::Answer, scene::Scene, suite::suite};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
