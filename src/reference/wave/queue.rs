//! What the wave has yet to do.

use std::cmp::Ordering;

use super::Window;

pub(super) enum Task {
    Cross(Window),
    Due { token: u32, label: f64 },
}

/// A task, ordered so that the least key is the top of a heap.
pub(super) struct Queued(pub(super) f64, pub(super) Task);

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0)
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Queued {}
