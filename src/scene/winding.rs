//! Branch cuts as data, and how often a path crosses each. `branch_cuts` says what they are for, and finds them.

use std::collections::BTreeMap;

use crate::geometry::{Point, orientation};

/// How often a path crosses each branch cut from right to left, less how often it crosses back.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Winding(BTreeMap<usize, i32>);

impl Winding {
    pub(crate) fn add(&mut self, crossings: impl IntoIterator<Item = (usize, i32)>) {
        for (cut, count) in crossings {
            let total = self.0.remove(&cut).unwrap_or(0) + count;
            self.0.extend((total != 0).then_some((cut, total)));
        }
    }

    /// The cuts that are crossed, each with its winding number.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, i32)> + '_ {
        self.0.iter().map(|(&cut, &count)| (cut, count))
    }
}

/// The branch cuts of a component, from left to right. It has none if all doors are on one ring.
#[derive(Clone, Debug, Default)]
pub(crate) struct BranchCuts {
    /// Where each ray starts.
    pub(super) anchors: Vec<Point>,
    /// The ring that each starts behind.
    pub(crate) rings: Vec<usize>,
    /// The windings from a site's first corner to its others, by [`Corner::sheet`](super::Corner).
    pub(super) sheets: Vec<Winding>,
}

impl BranchCuts {
    pub(crate) fn is_empty(&self) -> bool {
        self.anchors.is_empty()
    }

    /// The cuts that a straight step crosses: 1 from right to left, and -1 back.
    pub(crate) fn crossings(
        &self,
        from: Point,
        to: Point,
    ) -> impl Iterator<Item = (usize, i32)> + '_ {
        crossings(&self.anchors, from, to)
    }

    /// The winding along a corner's site, from its first corner.
    pub(crate) fn sheet(&self, sheet: u32) -> impl Iterator<Item = (usize, i32)> + '_ {
        self.sheets.get(sheet as usize).into_iter().flat_map(Winding::iter)
    }
}

pub(super) fn crossings(
    anchors: &[Point],
    from: Point,
    to: Point,
) -> impl Iterator<Item = (usize, i32)> + '_ {
    let (left, right, sign) = if from.x < to.x { (from, to, -1) } else { (to, from, 1) };
    let first = anchors.partition_point(|anchor| anchor.x < left.x);
    (first..anchors.len())
        .take_while(move |&cut| anchors[cut].x < right.x)
        .filter(move |&cut| orientation(left, right, anchors[cut]) < 0.0)
        .map(move |cut| (cut, sign))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_ends_on_a_cut_and_one_that_starts_there_cross_it_once() {
        let anchors = [Point::new(1.0, 0.0)];
        let [right, on, left] = [2.0, 1.0, 0.0].map(|x| Point::new(x, 1.0));
        assert!(crossings(&anchors, right, on).chain(crossings(&anchors, on, left)).eq([(0, 1)]));
        assert_eq!(crossings(&anchors, Point::new(2.0, -1.0), Point::new(0.0, -1.0)).count(), 0);
    }
}
