//! A hall's boundary, indexed for finding gates.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::geometry::{Bvh, Point, Segment, orientation, tolerance};
use crate::labels::{Spot, Step};
use crate::scene::{CornerId, Hall};

/// The boundary edges of a hall in a hierarchy. Item `i` is the edge that starts at corner `i`.
pub(super) struct Outline<'a> {
    pub(super) hall: &'a Hall,
    pub(super) index: Bvh,
    pub(super) margin: f64,
}

impl<'a> Outline<'a> {
    pub(super) fn new(hall: &'a Hall) -> Self {
        Self { hall, index: hall.edge_index(), margin: tolerance::COVER * hall.bounds.diagonal() }
    }

    /// The shortest step between two corners' parts, whatever lies between them.
    pub(super) fn bridge(&self, from: CornerId, to: CornerId) -> Step {
        let bridge = self.hall.part(from).bridge(self.hall.part(to));
        let spot = |corner: CornerId, at: Point| {
            let part = self.hall.part(corner);
            if at.distance(part.a) <= self.margin {
                Spot { corner, at: part.a }
            } else if at.distance(part.b) <= self.margin {
                Spot { corner: self.hall.corners[corner].next, at: part.b }
            } else {
                Spot { corner, at }
            }
        };
        let (from, to) = (spot(from, bridge.a), spot(to, bridge.b));
        Step { from, to, length: from.at.distance(to.at) }
    }

    /// Whether the step stays in free space and touches no corner on its way.
    ///
    /// One that does touch a corner is no loss: two gates that meet there are as short.
    pub(super) fn is_gate(&self, step: &Step) -> bool {
        let (hall, line) = (self.hall, Segment::new(step.from.at, step.to.at));
        let follows = |a: Spot, b: Spot| {
            hall.corners[a.corner].next == b.corner
                && hall.edge(a.corner) == Segment::new(a.at, b.at)
        };
        if follows(step.from, step.to) || follows(step.to, step.from) {
            return true;
        }
        let blocks = |edge: Segment| {
            let is_at_an_end = edge.distance(line.a).min(edge.distance(line.b)) <= self.margin;
            let is_touched = line.distance(edge.a) <= self.margin
                && edge.a.distance(line.a).min(edge.a.distance(line.b)) > self.margin;
            is_touched || (!is_at_an_end && edge.crosses(line))
        };
        self.faces(step.from, line.b)
            && self.faces(step.to, line.a)
            && !self
                .index
                .search(|_, rect| line.nears(rect, self.margin))
                .any(|edge| blocks(hall.edge(CornerId::new(edge))))
    }

    /// Whether going from a spot towards `p` enters free space.
    fn faces(&self, spot: Spot, p: Point) -> bool {
        let is_before = |edge: Segment| orientation(edge.a, edge.b, p) > 0.0;
        let corner = &self.hall.corners[spot.corner];
        let (this, previous) =
            (is_before(self.hall.edge(spot.corner)), is_before(self.hall.edge(corner.previous)));
        match (spot.at == corner.at, self.hall.is_reflex(spot.corner)) {
            (false, _) => this,
            // Straight ahead of the tip of a thin wall is in front of neither face.
            (true, true) => {
                this || previous
                    || [corner.previous, corner.next].iter().all(|&other| {
                        (self.hall.corners[other].at - spot.at).dot(p - spot.at) < 0.0
                    })
            }
            (true, false) => this && previous,
        }
    }

    /// Whether no point of the same site beside the spot is nearer to `p`.
    pub(super) fn is_nearest(&self, spot: Spot, p: Point) -> bool {
        let previous = self.hall.corners[spot.corner].previous;
        let parts =
            [Some(spot.corner), (spot.at == self.hall.corners[spot.corner].at).then_some(previous)];
        let walls = parts.into_iter().flatten().filter(|&edge| self.hall.role(edge).is_none());
        walls
            .map(|edge| self.hall.part(edge).distance(p))
            .all(|distance| distance >= spot.at.distance(p) - self.margin)
    }

    /// Whether the disc that has the step as its diameter meets the boundary only at the step's ends.
    ///
    /// A third touch counts, or else one diagonal of each square crossing would be a corridor.
    pub(super) fn is_corridor(&self, step: &Step) -> bool {
        let (centre, radius) = (step.from.at.lerp(step.to.at, 0.5), step.length / 2.0);
        let here = Segment::new(centre, centre).bounds();
        let near = self.index.search(|_, rect| rect.distance(here) <= radius + self.margin);
        near.map(|corner| self.hall.part(CornerId::new(corner)).nearest(centre)).all(|p| {
            p.distance(centre) > radius + self.margin
                || p.distance(step.from.at).min(p.distance(step.to.at)) <= self.margin
        })
    }
}

/// Keeps, of the steps between the same two nodes with the same turns, the shortest.
pub(super) fn shortest_of_each_pair(
    hall: &Hall,
    steps: impl IntoIterator<Item = Step>,
) -> Vec<Step> {
    let mut shortest = BTreeMap::new();
    for step in steps {
        let (from, to, turns) = (
            hall.corners[step.from.corner].node,
            hall.corners[step.to.corner].node,
            step.turns(hall),
        );
        if from != to || turns != 0 {
            let kept: &mut Step =
                shortest.entry((from, to, turns).min((to, from, -turns))).or_insert(step);
            if step.length < kept.length {
                *kept = step;
            }
        }
    }
    shortest.into_values().collect()
}

/// The full critical graph's gates. The work is quadratic in the number of corners.
pub(crate) fn all_gates(hall: &Hall) -> Vec<Step> {
    let outline = Outline::new(hall);
    let has_seam = matches!(hall.layout, crate::scene::Layout::Annulus { .. });
    let gates_from = |from: usize| {
        let others =
            (0..from).filter(|&to| has_seam || hall.corners[to].node != hall.corners[from].node);
        let steps = others.map(|to| outline.bridge(CornerId::new(from), CornerId::new(to)));
        let is_taut = |step: &Step| {
            outline.is_nearest(step.from, step.to.at) && outline.is_nearest(step.to, step.from.at)
        };
        shortest_of_each_pair(hall, steps.filter(|step| is_taut(step) && outline.is_gate(step)))
    };
    shortest_of_each_pair(
        hall,
        (0..hall.corners.len()).into_par_iter().flat_map_iter(gates_from).collect::<Vec<_>>(),
    )
}
