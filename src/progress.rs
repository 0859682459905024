//! News from long computations.
//!
//! The library never prints. Like a logger, an observer is set once for the process.

use std::sync::OnceLock;

/// Something that a person who is waiting would like to know.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A stage of the work has advanced.
    Step {
        /// What is being done.
        stage: &'a str,
        /// How many parts are finished.
        done: usize,
        /// How many parts there are, or 0 if that is not known.
        total: usize,
    },
    /// A remark, such as a warning that the work will take long.
    Note(&'a str),
}

type Observer = Box<dyn Fn(Event<'_>) + Send + Sync>;

static OBSERVER: OnceLock<Observer> = OnceLock::new();

/// Sends every later event to `observer`. Returns `false` if one was set before, which then stays.
pub fn observe(observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> bool {
    OBSERVER.set(Box::new(observer)).is_ok()
}

pub(crate) fn step(stage: &str, done: usize, total: usize) {
    send(Event::Step { stage, done, total });
}

pub(crate) fn note(text: &str) {
    send(Event::Note(text));
}

fn send(event: Event<'_>) {
    if let Some(observer) = OBSERVER.get() {
        observer(event);
    }
}
