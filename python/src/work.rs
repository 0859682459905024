//! Runs the library without the GIL, stops it at Ctrl-C, and turns its failures into exceptions.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use flowlanes::{Cancellation, Error};
use pyo3::prelude::*;

mod raised {
    pyo3::import_exception!(flowlanes._errors, Error);
    pyo3::import_exception!(flowlanes._errors, FileError);
    pyo3::import_exception!(flowlanes._errors, GlUnavailableError);
    pyo3::import_exception!(flowlanes._errors, InputError);
    pyo3::import_exception!(flowlanes._errors, VerificationError);
}

/// How often Python's signal handlers get a turn.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub(crate) fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> flowlanes::Result<T> + Send,
) -> PyResult<T> {
    run_serving(py, |_: &Sender<()>| work(), |()| Ok(()))
}

/// The same for work that sends requests, which `serve` handles on the calling thread. An exception there, or in a
/// signal handler, cancels the work.
///
/// The work gets new threads, so it also runs in a child of `fork`, which has none of its parent's.
pub(crate) fn run_serving<T: Send, R: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Sender<R>) -> flowlanes::Result<T> + Send,
    mut serve: impl FnMut(R) -> PyResult<()>,
) -> PyResult<T> {
    let (switch, (sender, mut requests)) = (&Cancellation::default(), mpsc::channel());
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || switch.run(|| work(&sender)));
        let served = loop {
            let waiting = &mut requests;
            let step = match py.detach(move || waiting.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(request) => serve(request),
                Err(RecvTimeoutError::Timeout) => py.check_signals(),
                Err(RecvTimeoutError::Disconnected) => break Ok(()),
            };
            if step.is_err() {
                switch.cancel();
                break step;
            }
        };
        // A request that will not be served must not be waited for.
        drop(requests);
        let outcome = py.detach(|| worker.join());
        served?;
        outcome.map_err(|panic| fault(&*panic))?.map_err(exception)
    })
}

fn fault(panic: &(dyn std::any::Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    raised::Error::new_err(format!("a fault in flowlanes ({text}); please report it"))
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
