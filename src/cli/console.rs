//! What goes to the terminal: answers on standard output, and all else on standard error.

use std::collections::HashMap;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock};
use std::time::{Duration, Instant};

use flowlanes::progress::{self, Event};
use flowlanes::{Error, Point, Result};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that is over sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(700);

/// In a log, progress is a line this often.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// A stage's rate is trusted after the first of these times, and one that will last the second is announced.
const SAMPLE: Duration = Duration::from_secs(1);
const LONG: Duration = Duration::from_secs(10);

static BAR: LazyLock<ProgressBar> =
    LazyLock::new(|| ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner()));

static IS_HIDDEN: AtomicBool = AtomicBool::new(false);

/// The OpenGL driver, once one has been started.
static DRIVER: OnceLock<String> = OnceLock::new();

type WriteJson = dyn FnOnce(&mut dyn Write) -> io::Result<()>;

/// What a command has to say, for people and for programs.
pub(super) struct Answer {
    lines: Vec<String>,
    /// Writes one object. A tree of values for thousands of lanes costs more than finding them.
    json: Box<WriteJson>,
    is_ok: bool,
}

impl Answer {
    pub(super) fn new(value: impl serde::Serialize) -> Self {
        let text = serde_json::to_vec(&value).expect("an answer has only text as keys");
        Self { lines: Vec::new(), json: Box::new(move |out| out.write_all(&text)), is_ok: true }
    }

    /// For an answer that may be very large: it becomes JSON only as that is printed.
    pub(super) fn streamed(value: impl serde::Serialize + 'static) -> Self {
        let json = Box::new(move |out: &mut dyn Write| {
            let mut out = io::BufWriter::with_capacity(1 << 16, out);
            serde_json::to_writer(&mut out, &value)?;
            out.flush()
        });
        Self { lines: Vec::new(), json, is_ok: true }
    }

    /// Adds a new key to the JSON object, which has some already.
    pub(super) fn with(self, key: &str, value: impl serde::Serialize) -> Self {
        let mut text = Vec::new();
        (self.json)(&mut text).expect("an answer has only text as keys");
        text.pop();
        text.extend(format!(",\"{key}\":{}}}", serde_json::json!(value)).bytes());
        Self { json: Box::new(move |out| out.write_all(&text)), ..self }
    }

    /// Names the driver in the JSON, if OpenGL had a part in the answer.
    pub(super) fn with_driver(self) -> Self {
        DRIVER.get().into_iter().fold(self, |answer, name| answer.with("driver", name))
    }

    pub(super) fn line(self, line: impl Into<String>) -> Self {
        self.lines([line.into()])
    }

    pub(super) fn lines(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.lines.extend(lines);
        self
    }

    /// Adds the first of many lines, and says how many more there are.
    pub(super) fn some_lines(
        self,
        most: usize,
        lines: impl ExactSizeIterator<Item = String>,
    ) -> Self {
        let more = lines.len().saturating_sub(most);
        self.lines(lines.take(most))
            .lines((more > 0).then(|| format!("  and {more} more; --json lists them all")))
    }

    /// Names the files in the text. The JSON is the same wherever they went.
    pub(super) fn wrote(self, files: Vec<PathBuf>) -> Self {
        self.lines(files.iter().map(|file| format!("wrote {}", file.display())))
    }

    /// Makes the exit code 1 unless the verification passed.
    pub(super) fn passed(self, is_ok: bool) -> Self {
        Self { is_ok, ..self }
    }

    /// What it says to people.
    #[cfg(feature = "edit")]
    pub(super) fn into_lines(self) -> Vec<String> {
        self.lines
    }

    /// Prints the answer, and returns whether it is a pass.
    pub(super) fn print(self, as_json: bool) -> Result<bool> {
        BAR.finish_and_clear();
        let mut out = io::stdout().lock();
        let written = if as_json {
            (self.json)(&mut out)
        } else {
            write!(out, "{}", harmless(&self.lines.join("\n")))
        };
        match written.and_then(|()| writeln!(out)) {
            Err(source) if source.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::Io { path: "standard output".into(), source })
            }
            _ => Ok(self.is_ok),
        }
    }
}

/// Text with no control characters that a terminal would obey.
fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

/// A length with no more digits than a person wants.
pub(super) fn number(value: f64) -> String {
    let decimals =
        if value == 0.0 { 0.0 } else { (5.0 - value.abs().log10().floor()).clamp(1.0, 12.0) };
    let text = format!("{value:.*}", decimals as usize);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// `3 lanes`, or `1 lane`.
pub(super) fn count(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// Where a gate runs.
pub(super) fn course(gate: &[Point]) -> String {
    let (first, last) = (gate[0], gate[gate.len() - 1]);
    match gate.len() - 2 {
        0 => format!("{first} to {last}"),
        bends if first == last => {
            format!("a loop from {first}, round {}", count(bends, "more corner"))
        }
        bends => format!("{first} to {last}, round {} of doors", count(bends, "corner")),
    }
}

/// Writes a note or an error to standard error. If that is closed, there is no one to tell.
pub(super) fn tell(kind: &str, message: &str) {
    if kind == "error" {
        BAR.finish_and_clear();
    }
    write_line(kind, message);
}

/// Writes a remark to standard error, with the flags that bear on it.
pub(super) fn tell_remark(remark: &flowlanes::Remark) {
    let flags = super::hints::flags_for(remark.kind).map(|flags| format!(" ({flags})"));
    write_line("note", &format!("{}{}", remark.text, flags.unwrap_or_default()));
}

fn write_line(kind: &str, message: &str) {
    let message = harmless(message);
    let _ = BAR.suspend(|| writeln!(io::stderr(), "{kind}: {message}"));
}

/// The JSON object for a command that failed.
pub(super) fn print_failure(message: &str) {
    let _ = writeln!(io::stdout(), "{}", serde_json::json!({ "ok": false, "error": message }));
}

/// Ends the showing of progress, for a command whose later work no one waits for at the terminal.
#[cfg(feature = "edit")]
pub(super) fn hide_progress() {
    IS_HIDDEN.store(true, Ordering::Relaxed);
}

/// The rate of each stage that counts its parts.
#[derive(Default)]
struct Pace {
    /// When each began, and with how many parts done. `None` once its estimate has been given.
    stages: HashMap<String, Option<(Duration, usize)>>,
}

impl Pace {
    /// The time that a stage has left, once: when it has run for long enough to tell, and if that is long.
    fn long_wait(
        &mut self,
        stage: &str,
        [done, total]: [usize; 2],
        now: Duration,
    ) -> Option<Duration> {
        let start =
            (done < total).then(|| self.stages.entry(stage.into()).or_insert(Some((now, done))))?;
        let (began, first) = start.as_mut()?;
        if done <= *first {
            (*began, *first) = (now, done);
        }
        let spent = Some(now - *began).filter(|&it| it >= SAMPLE)?;
        let left = spent.mul_f64((total - done) as f64 / (done - *first) as f64);
        start.take_if(|_| spent + left > LONG).map(|_| left)
    }
}

pub(super) fn show_progress() {
    let (start, is_terminal) = (Instant::now(), io::stderr().is_terminal());
    let due = Mutex::new(if is_terminal { PATIENCE } else { LOG_INTERVAL });
    let pace = Mutex::new(Pace::default());
    progress::observe(move |event| match event {
        Event::Driver(name) => _ = DRIVER.set(name.into()),
        _ if IS_HIDDEN.load(Ordering::Relaxed) => {}
        Event::Note(text) => tell("note", text),
        Event::Step { stage, done, total } => {
            if let Some(left) = pace
                .try_lock()
                .ok()
                .and_then(|mut it| it.long_wait(stage, [done, total], start.elapsed()))
            {
                tell(
                    "note",
                    &format!("{stage}: expect {} more", progress::in_words(left.as_secs_f64())),
                );
            }
            let Some(mut due) = due.try_lock().ok().filter(|due| start.elapsed() >= **due) else {
                return;
            };
            let message =
                if total > 0 { format!("{stage}, {done} of {total}") } else { stage.to_owned() };
            *due = start.elapsed()
                + if is_terminal { Duration::from_millis(100) } else { LOG_INTERVAL };
            if is_terminal {
                BAR.set_message(harmless(&message));
                BAR.enable_steady_tick(Duration::from_millis(120));
            } else {
                tell("working", &message);
            }
        }
        _ => {}
    });
}

/// How many faults the text lists.
pub(super) const MOST_FAULTS: usize = 20;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_stage_is_announced_once_and_a_short_one_never() {
        let mut pace = Pace::default();
        let mut left = |stage, done, total| {
            pace.long_wait(stage, [done, total], Duration::from_millis(500 * done as u64))
                .map(|it| it.as_secs())
        };
        assert_eq!([0, 1, 2, 3].map(|done| left("long", done, 42)), [None, None, Some(20), None]);
        assert_eq!([0, 1, 2, 3].map(|done| left("short", done, 12)), [None; 4]);
    }
}
