//! A conformance suite for anyone's maps, cuts and lanes.
//!
//! A [`Suite`] gives a [`Solver`] one [`Task`] after another, judges each [`Reply`] by the exact
//! reference, says why it is wrong, and shrinks the scene of each failure.
//!
//! ```
//! use flowlanes::DiagnosisKind;
//! use flowlanes::suite::{Kind, Reply, Suite, Task};
//!
//! let mut suite = Suite::default();
//! (suite.seeds, suite.kinds) = (0..2, vec![Kind::Cut]);
//! // A program that takes no notice of obstacles.
//! let results = suite.run(&mut |task: &Task| Reply::Capacity(task.y[task.y.len() - 1] - task.y[0]))?;
//! assert_eq!((results.ok, results.failed), (false, 2));
//! assert_eq!(results.cases[0].diagnosis[0].kind, DiagnosisKind::WrongCapacity);
//! # Ok::<(), flowlanes::Error>(())
//! ```

mod cases;
mod engines;
mod files;
mod judge;
mod junit;
mod page;
mod results;
mod task;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

pub use self::cases::GROUPS;
pub use self::results::{Baseline, Case, Results, Status};
pub use self::task::{Kind, Reply, Task};
use super::workers;
use crate::{Plan, Result, progress};

/// The program under test. A closure from a [`Task`] to a [`Reply`] is one.
pub trait Solver {
    /// Answers one task. A panic fails that case alone.
    ///
    /// # Errors
    ///
    /// An error ends the whole run. One that concerns only this task is [`Reply::Failed`].
    fn solve(&mut self, task: &Task) -> Result<Reply>;
}

impl<F: FnMut(&Task) -> Reply> Solver for F {
    fn solve(&mut self, task: &Task) -> Result<Reply> {
        Ok(self(task))
    }
}

/// The choice of cases: each kind on each scene, and each map at each resolution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suite {
    /// The seeds of the built-in scenes, which take the [`GROUPS`] in turn. By default, two of each.
    pub seeds: Range<u64>,
    /// Only the built-in scenes of these groups are used. With none, all are.
    pub groups: Vec<String>,
    /// More scenes, with their doors. They are the group `given`.
    pub plans: Vec<Plan>,
    /// What is asked for. By default, everything.
    pub kinds: Vec<Kind>,
    /// The pixels along the longer side of maps. Cuts and lanes are asked for once, with the highest.
    pub resolutions: Vec<usize>,
    /// The agent's radius. With none, each scene has one that suits it.
    pub radius: Option<f64>,
    /// How many pixels a distance or a capacity may be off. With none, a distance may be off by half a
    /// pixel, and a capacity by 1e-4 of the scene's diagonal.
    pub tolerance: Option<f64>,
}

impl Default for Suite {
    fn default() -> Self {
        Self {
            seeds: 0..2 * GROUPS.len() as u64,
            groups: Vec::new(),
            plans: Vec::new(),
            kinds: Kind::ALL.into(),
            resolutions: vec![64, 192],
            radius: None,
            tolerance: None,
        }
    }
}

impl Suite {
    /// Runs every case on the calling thread, where the solver may keep an OpenGL context.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if a given plan makes no scene or lacks a door, or if the choices leave no
    /// case; and any error of the solver's.
    pub fn run(&self, solver: &mut impl Solver) -> Result<Results> {
        let questions = self.questions()?;
        let cases = questions.iter().enumerate().map(|(done, question)| {
            progress::step("running cases", done, questions.len());
            question.ask(solver, self.allowance())
        });
        Ok(Results::new(cases.collect::<Result<_>>()?))
    }

    /// Runs the cases on so many threads, each with a solver that `make` gives it.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and any error of `make`.
    pub fn run_in_parallel<S: Solver>(
        &self,
        threads: usize,
        make: impl Fn() -> Result<S> + Sync,
    ) -> Result<Results> {
        in_parallel("running cases", &self.questions()?, threads, self.allowance(), make)
            .map(Results::new)
    }

    fn allowance(&self) -> judge::Allowance {
        self.tolerance.map_or(judge::Allowance::Default, judge::Allowance::Pixels)
    }
}

fn in_parallel<S: Solver>(
    stage: &str,
    questions: &[cases::Question],
    threads: usize,
    allowance: judge::Allowance,
    make: impl Fn() -> Result<S> + Sync,
) -> Result<Vec<Case>> {
    let has_ended = AtomicBool::new(false);
    let parts = workers::share(stage, questions.len() as u64, threads.max(1), |numbers| {
        let cases = make().and_then(|mut solver| {
            let numbers = numbers.take_while(|_| !has_ended.load(Ordering::Relaxed));
            numbers
                .map(|it| Ok((it, questions[it as usize].ask(&mut solver, allowance)?)))
                .collect()
        });
        has_ended.fetch_or(cases.is_err(), Ordering::Relaxed);
        cases
    });
    let mut cases = parts.into_iter().collect::<Result<Vec<Vec<_>>>>()?.concat();
    cases.sort_by_key(|(number, _)| *number);
    Ok(cases.into_iter().map(|(_, case)| case).collect())
}
