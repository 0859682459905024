//! Runs a search of `tree.glsl` with one fragment for each task, until all have finished.

use super::device::{Draw, Mode, Texel, Uniform, Uniforms};
use super::tree::{BUDGET, Tree};
use crate::{Error, Result};

/// What a finished search writes to `w` if it found something.
pub(super) const FOUND: f32 = 1.0;

/// Two entries that describe the task, and its search.
pub(super) type SearchTexels = [Texel; 3];

/// A search that has found nothing yet, and must beat `bound`.
pub(super) fn new_search(bound: f32) -> Texel {
    [-1.0, bound, 0.0, -1.0]
}

/// What each task found, if anything. Tasks that lie near each other should follow each other, so
/// that fragments that run side by side search alike.
pub(super) fn run(
    tree: &Tree<'_>,
    pass: &'static str,
    uniforms: &Uniforms<'_>,
    mut tasks: Vec<SearchTexels>,
) -> Result<Vec<Option<Texel>>> {
    let (context, mut results) = (tree.scaled.context, vec![None; tasks.len()]);
    let mut numbers: Vec<usize> = (0..tasks.len()).collect();
    for _ in 0..tree.most_draws() {
        if tasks.is_empty() {
            return Ok(results);
        }
        let (table, target) =
            (context.table(tasks.as_flattened())?, context.list_target(tasks.len())?);
        let (definitions, mut all) = tree.bindings();
        all.extend(uniforms.iter().copied());
        all.extend([
            ("u_tasks", Uniform::Texture(&table)),
            ("u_task_count", Uniform::Int(tasks.len())),
        ]);
        target.draw(&Draw { work: BUDGET, ..Draw::screen(pass, definitions, all, Mode::Plain) })?;

        let (mut unfinished, mut is_stuck) = ((Vec::new(), Vec::new()), false);
        for ((number, task), texel) in numbers.into_iter().zip(tasks).zip(target.read()?) {
            match texel[3] {
                0.0 => return Err(context.wrote_nothing(pass)),
                ..0.0 => {
                    is_stuck |= texel == task[2];
                    unfinished.extend([(number, [task[0], task[1], texel])]);
                }
                status => results[number] = (status == FOUND).then_some(texel),
            }
        }
        if is_stuck {
            break;
        }
        (numbers, tasks) = unfinished;
    }
    Err(never_finishes(pass))
}

pub(super) fn never_finishes(pass: &str) -> Error {
    Error::Unverified(format!("{pass}: a search does not finish"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;
    use crate::gl::testing::{corner_at, labelled, on_stage};

    #[test]
    fn each_of_more_tasks_than_a_row_holds_gets_its_own_answer() {
        on_stage(|scaled| {
            let (tree, _) = labelled(scaled);
            // Points beside the bottom wall and above the block, in a pattern whose period is no power of two.
            let is_low = |task: usize| task.is_multiple_of(3);
            let task = |number| {
                let [x, y] = scaled.point(Point::new(4.0, if is_low(number) { 0.5 } else { 2.5 }));
                [[x, y, 0.0, 0.0], [-1.0, 1.0, 9.0, 0.0], new_search(0.0)]
            };
            let found =
                run(&tree, "sample.frag", &Vec::new(), (0..5000).map(task).collect()).unwrap();
            let [bottom, top] =
                [(0.0, 0.0), (3.0, 2.0)].map(|(x, y)| corner_at(scaled.component, x, y).index());
            let edges = found.iter().map(|it| it.unwrap()[0] as usize / 2);
            assert!(edges.eq((0..5000).map(|it| if is_low(it) { bottom } else { top })));
        });
    }
}
