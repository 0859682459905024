//! A limit on the margin that rises along a lane from the place that sets it.

/// The greatest slope at which the outermost of some diverging lanes leaves their middle line: `tan 27°`. Set by
/// trial: more makes sharper bends, and less a longer stretch without the margin.
pub(super) const FAN: f64 = 0.5;

/// A margin at one place, and how fast it may rise from there along the lane.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) margin: f64,
    pub(super) slope: f64,
}

impl Limit {
    pub(super) const NONE: Self = Self { margin: f64::INFINITY, slope: FAN };

    pub(super) fn lower(&mut self, other: Self) {
        if other.margin < self.margin {
            *self = other;
        }
    }

    /// The margin so far along the lane. It starts to rise only past the corner that set it.
    pub(super) fn at(self, distance: f64, radius: f64) -> f64 {
        self.margin + self.slope * (distance - radius / 2.0).max(0.0)
    }
}
