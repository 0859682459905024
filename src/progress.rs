//! News from long computations.
//!
//! The library never prints. Like a logger, an observer is set once for the process.

use std::cell::Cell;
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
    /// An OpenGL driver has been started: its renderer and version.
    Driver(&'a str),
}

type Observer = Box<dyn Fn(Event<'_>) + Send + Sync>;

static OBSERVER: OnceLock<Observer> = OnceLock::new();

thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });

/// Sends every later event to `observer`. Returns `false` if one was set before, which then stays.
pub fn observe(observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> bool {
    OBSERVER.set(Box::new(observer)).is_ok()
}

/// A time to wait, to the one digit that an estimate has.
///
/// ```
/// assert_eq!(flowlanes::progress::in_words(27.0), "about 30 s");
/// assert_eq!(flowlanes::progress::in_words(250.0), "about 4 min");
/// ```
pub fn in_words(seconds: f64) -> String {
    let (value, unit) = if seconds < 95.0 { (seconds, "s") } else { (seconds / 60.0, "min") };
    let digit = 10.0_f64.powf(value.max(1.0).log10().floor());
    format!("about {} {unit}", (value / digit).round() * digit)
}

pub(crate) fn step(stage: &str, done: usize, total: usize) {
    crate::cancel::check();
    send(Event::Step { stage, done, total });
}

pub(crate) fn note(text: &str) {
    send(Event::Note(text));
}

#[cfg(feature = "gl")]
pub(crate) fn driver(name: &str) {
    OBSERVER.get().into_iter().for_each(|observer| observer(Event::Driver(name)));
}

/// Does one part of a longer work, whose own stages on this thread are no news.
pub(crate) fn quietly<T>(work: impl FnOnce() -> T) -> T {
    let was_quiet = IS_QUIET.replace(true);
    let result = work();
    IS_QUIET.set(was_quiet);
    result
}

fn send(event: Event<'_>) {
    if let Some(observer) = OBSERVER.get().filter(|_| !IS_QUIET.get()) {
        observer(event);
    }
}

/// Work is announced from this estimate on, so that work of ten seconds seldom is not.
const LONG: f64 = 6.0;

/// Announces some work, if it is long.
pub(crate) fn announce(work: impl FnOnce() -> String, seconds: f64) {
    if seconds >= LONG {
        note(&format!("{}: expect {}", work(), in_words(seconds)));
    }
}
