//! Runs the library without the GIL, and turns its failures into exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use flowlanes::Error;
use pyo3::prelude::*;

mod raised {
    pyo3::import_exception!(flowlanes._errors, Error);
    pyo3::import_exception!(flowlanes._errors, FileError);
    pyo3::import_exception!(flowlanes._errors, GlUnavailableError);
    pyo3::import_exception!(flowlanes._errors, InputError);
    pyo3::import_exception!(flowlanes._errors, VerificationError);
}

pub(crate) fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> flowlanes::Result<T> + Send,
) -> PyResult<T> {
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| on_live_threads(work)))) {
        Ok(result) => result.map_err(exception),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(raised::Error::new_err(format!("a fault in flowlanes ({text}); please report it")))
        }
    }
}

/// A child of `fork`, as `multiprocessing` makes, has its parent's pool but none of its threads.
fn on_live_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static OWNER_OF_POOL: LazyLock<u32> = LazyLock::new(std::process::id);
    if *OWNER_OF_POOL == std::process::id() {
        return work();
    }
    rayon::ThreadPoolBuilder::new().build().expect("threads can be started").install(work)
}

pub(crate) fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io { .. } => raised::FileError::new_err(message),
        Error::GlUnavailable(_) => raised::GlUnavailableError::new_err(message),
        Error::Unverified(_) => raised::VerificationError::new_err(message),
        _ => raised::InputError::new_err(message),
    }
}
