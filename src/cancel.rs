//! Stops a computation from another thread.
//!
//! Long loops call [`check`]. Once the work is cancelled that unwinds, as in the `salsa` crate, so that no function
//! between needs an error for it. The work has threads of its own, which all know its flag.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// That of a main thread on Linux.
const STACK_BYTES: usize = 8 << 20;

thread_local!(static CURRENT: RefCell<Option<Cancellation>> = const { RefCell::new(None) });

/// What a cancelled thread unwinds with.
pub(crate) struct Cancelled;

/// A switch that stops the work which is [`run`](Self::run) under it. Its clones are the same switch.
///
/// ```
/// # use flowlanes::*;
/// let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
/// let scene = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
/// let switch = Cancellation::default();
/// assert_eq!(switch.run(|| scene.lanes(0.5))?.count, 4);
///
/// // Usually another thread does this, with a clone.
/// switch.cancel();
/// assert!(matches!(switch.run(|| scene.lanes(0.5)), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Stops the work at its next step, and all later work at its first.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Does some work on a new pool of threads, and waits for it. It stops by unwinding, so a program that is built
    /// with `panic = "abort"` must not cancel it.
    ///
    /// # Errors
    ///
    /// The work's own, [`Error::Cancelled`], and [`Error::Io`] if no thread can be started.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let mut threads = Vec::new();
        let spawn = |thread: rayon::ThreadBuilder| {
            let switch = self.clone();
            let run = move || {
                adopt(Some(switch));
                thread.run();
            };
            threads.push(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run)?);
            Ok(())
        };
        let pool = rayon::ThreadPoolBuilder::new().spawn_handler(spawn).build();
        let pool =
            pool.map_err(|it| Error::io("a new thread".as_ref(), std::io::Error::other(it)))?;
        let outcome = catch_unwind(AssertUnwindSafe(move || pool.install(work)));
        // If a thread is still ending when the process does, EGL frees that thread's state twice.
        threads.into_iter().for_each(|thread| _ = thread.join());
        outcome.unwrap_or_else(|payload| match payload.is::<Cancelled>() {
            true => Err(Error::Cancelled),
            false => resume_unwind(payload),
        })
    }
}

/// The switch of this thread's work, for the threads that it starts to [`adopt`].
#[cfg(feature = "report")]
pub(crate) fn current() -> Option<Cancellation> {
    CURRENT.with_borrow(Clone::clone)
}

pub(crate) fn adopt(switch: Option<Cancellation>) {
    CURRENT.set(switch);
}

/// Unwinds if this thread's work has been cancelled.
pub(crate) fn check() {
    if CURRENT.with_borrow(|switch| switch.as_ref().is_some_and(Cancellation::is_cancelled)) {
        resume_unwind(Box::new(Cancelled));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_never_ends_on_two_threads_is_stopped_from_a_third() {
        let (switch, (started, wait)) = (Cancellation::default(), std::sync::mpsc::channel());
        let endless = || loop {
            _ = started.send(());
            check();
        };
        std::thread::scope(|scope| {
            let other = &switch;
            scope.spawn(move || wait.recv().map(|()| other.cancel()));
            let outcome = switch.run(|| Ok(rayon::join::<_, _, (), ()>(endless, endless)));
            assert!(matches!(outcome, Err(Error::Cancelled)));
        });
        // No other thread is touched.
        check();
    }
}
