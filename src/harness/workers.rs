//! Shares many small jobs among threads.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::{cancel, progress};

/// Calls `work` on so many threads, and gives what each call returns. Each takes the next of `count` job
/// numbers from its iterator for as long as there is one.
pub(super) fn share<T: Send>(
    stage: &str,
    count: u64,
    threads: usize,
    work: impl Fn(&mut dyn Iterator<Item = u64>) -> T + Sync,
) -> Vec<T> {
    let next = AtomicU64::new(0);
    let work = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let tell = |&done: &u64| progress::step(stage, done as usize, count as usize);
        work(&mut numbers.take_while(|&it| it < count).inspect(tell))
    };
    // Each thread is a pool of one, so that a job's own parallel work stays where it is. A pool's own
    // thread could still be ending when the process does, and then EGL frees that thread's state twice.
    let switch = cancel::current();
    let alone = || {
        cancel::adopt(switch.clone());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
        pool.map_or_else(|_| work(), |pool| pool.install(work))
    };
    std::thread::scope(|scope| {
        let workers = Vec::from_iter((0..threads.min(count as usize)).map(|_| scope.spawn(alone)));
        let results = workers.into_iter().map(|worker| worker.join());
        results.map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    })
}

/// What `work` returns, or the message of its panic.
pub(super) fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|panic| {
        if panic.is::<cancel::Cancelled>() {
            std::panic::resume_unwind(panic);
        }
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or_default().to_owned()
    })
}
