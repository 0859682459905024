//! Gates that count as wider than they are, for asking what a wider floor would carry.

use rustc_hash::FxHashSet;

use crate::scene::CornerId;

/// Every step between one of these pairs of corners is at least `width` long.
#[derive(Debug, Default)]
pub(crate) struct Widened {
    pub(crate) pairs: FxHashSet<[CornerId; 2]>,
    pub(crate) width: f64,
}

impl Widened {
    /// The length that a step between two corners counts as.
    pub(crate) fn length(&self, [from, to]: [CornerId; 2], length: f64) -> f64 {
        let is_widened = length < self.width
            && (self.pairs.contains(&[from, to]) || self.pairs.contains(&[to, from]));
        if is_widened { self.width } else { length }
    }
}
