//! Lets one thread at a time call into the driver.
//!
//! Mesa 22's llvmpipe looks through the pending work of every context when any of them writes to a
//! texture, and crashes if another thread is adding to it. The driver still draws on all cores.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

static DRIVER: Mutex<()> = Mutex::new(());

thread_local!(static IS_HELD: Cell<bool> = const { Cell::new(false) });

/// This thread's turn with the driver. Turns may be nested.
pub(super) struct Turn(Option<MutexGuard<'static, ()>>);

impl Turn {
    pub(super) fn take() -> Self {
        Self(
            (!IS_HELD.replace(true)).then(|| DRIVER.lock().unwrap_or_else(PoisonError::into_inner)),
        )
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        if self.0.is_some() {
            IS_HELD.set(false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_driver_is_held_until_the_outer_turn_ends() {
        let outer = Turn::take();
        drop(Turn::take());
        assert!(IS_HELD.get() && DRIVER.try_lock().is_err());
        drop(outer);
        assert!(!IS_HELD.get());
    }
}
