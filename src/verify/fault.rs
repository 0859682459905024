//! What a checker found wrong.

use std::fmt;

use crate::geometry::Point;

/// One thing that is wrong, with its place and size.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub kind: FaultKind,
    /// The worst place, in the scene's own coordinates.
    pub at: Point,
    /// By how much, as a length: the clearance that is missing, or the error of a distance.
    pub size: f64,
    /// The lanes concerned, counted from zero.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lanes: Vec<usize>,
    /// How many pixels of a map have this fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixels: Option<usize>,
    /// The right value at that place, if the fault is a wrong value. For an overfull gate, what it holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<f64>,
    /// The value that was given there, if it is a number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actual: Option<f64>,
}

/// The kinds of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FaultKind {
    /// A lane or a gate has fewer than two points, or one that is not finite.
    NotALine,
    /// A lane runs from a sink to a source.
    Backwards,
    /// A lane does not start on a source.
    MissesSource,
    /// A lane does not end on a sink.
    MissesSink,
    /// A lane goes through a wall or an obstacle, or out through a door.
    LeavesFreeSpace,
    /// A lane comes nearer than the radius to a wall or an obstacle.
    TooCloseToWall,
    /// Two lanes come nearer than twice the radius.
    TooCloseToLane,
    /// A cut leaves a way from a source to a sink.
    CutLeaks,
    /// A gate of a cut does not end on a wall or an obstacle.
    GateEndsInFreeSpace,
    /// A capacity, or a number of lanes, is not what its cut or the reference says.
    WrongCapacity,
    /// A pixel's distance is not a finite number.
    NotANumber,
    /// A pixel's distance differs from the reference.
    WrongDistance,
    /// A pixel has a distance outside free space, or none inside.
    WrongCoverage,
    /// A pixel's parent does not account for its distance.
    WrongParent,
    /// A pixel's flow does not run along the level set, or runs the wrong way.
    WrongFlow,
    /// An engine came to no result, or a check could not be made.
    NoAnswer,
    /// An engine's lanes differ from the reference's in number or in length.
    WrongLanes,
    /// A lane bends more tightly than the turning radius. The size is the length that the bend lacks.
    TurnsTooTightly,
    /// The labels that a map gives two sites differ by more than the gate between them holds.
    OverfullGate,
}

impl Fault {
    pub(crate) fn new(kind: FaultKind, at: Point, size: f64) -> Self {
        Self { kind, at, size, lanes: Vec::new(), pixels: None, expected: None, actual: None }
    }

    /// The fault of one value in place of another.
    pub(crate) fn of_values(kind: FaultKind, at: Point, expected: f64, actual: f64) -> Self {
        let size = (actual - expected).abs();
        Self { expected: Some(expected), actual: Some(actual), ..Self::new(kind, at, size) }
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.lanes[..], self.pixels) {
            ([lane], _) => write!(f, "lane {lane}: ")?,
            ([first, second], _) => write!(f, "lanes {first} and {second}: ")?,
            (_, Some(pixels)) => write!(f, "{pixels} pixel(s): ")?,
            _ => {}
        }
        write!(f, "{} at {}", self.kind, self.at)?;
        if self.size > 0.0 {
            write!(f, ", by {:.6}", self.size)?;
        }
        match self.actual.zip(self.expected) {
            Some((actual, expected)) => write!(f, ": {actual:.6} where {expected:.6} is expected"),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_value_is_told_beside_the_right_one() {
        let fault = Fault::of_values(FaultKind::WrongCapacity, Point::new(1.0, 2.0), 5.5, 4.0);
        assert_eq!(
            fault.to_string(),
            "wrong-capacity at (1, 2), by 1.500000: 4.000000 where 5.500000 is expected"
        );
    }
}
