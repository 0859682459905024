//! How many lanes fit between neighbouring nodes, and the pushing that keeps places within that.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashSet;

use super::place::Place;
use super::routing::Routing;
use crate::gates::neighbouring_gates;
use crate::geometry::tolerance::FIT;
use crate::labels::{Labels, Propagate, Rule, Step};
use crate::reference::Reference;
use crate::scene::{Component, NodeId};

/// A move that pushes more nodes than this is given up.
const MOST_PUSHES: usize = 400;

/// How often places are held against the exact map before they are given up.
const MOST_LESSONS: usize = 12;

#[derive(Clone, Copy)]
struct Gap {
    to: NodeId,
    /// The most that the two places may differ.
    lanes: f64,
    turns: i32,
}

/// The gaps that are known: at first those between neighbours, and then any that was overfilled.
#[derive(Clone)]
pub(super) struct Gaps<'a> {
    component: &'a Component,
    rule: Rule,
    width: f64,
    gaps: Vec<Vec<Gap>>,
}

impl<'a> Gaps<'a> {
    pub(super) fn new(component: &'a Component, width: f64) -> Self {
        let mut gaps = Self::none(component, width);
        neighbouring_gates(component).iter().for_each(|step| gaps.add(step));
        gaps
    }

    /// No gaps at all, which is enough where no node may move.
    pub(super) fn none(component: &'a Component, width: f64) -> Self {
        Self {
            component,
            rule: Rule::new(Some(width), 0.0),
            width,
            gaps: vec![Vec::new(); component.nodes.len()],
        }
    }

    fn add(&mut self, step: &Step) {
        let component = self.component;
        let is_whole =
            component.is_on_site(step.from.corner) && component.is_on_site(step.to.corner);
        let lanes = if is_whole {
            (self.rule.round(step.length) / self.width).round()
        } else {
            step.length / self.width
        };
        let (from, to, turns) = (
            component.corners[step.from.corner].node,
            component.corners[step.to.corner].node,
            step.turns(component),
        );
        self.gaps[from].push(Gap { to, lanes, turns });
        self.gaps[to].push(Gap { to: from, lanes, turns: -turns });
    }

    /// Where the far end of a gap must go to be within its reach of `anchor`, if it is not.
    fn pulled(&self, routing: &Routing<'_>, anchor: Place, gap: Gap) -> Option<Place> {
        let (anchor, place) = (routing.bundles.turned(anchor, -gap.turns), routing.places[gap.to]);
        let excess = routing.bundles.distance(place, anchor) - gap.lanes;
        let by = if self.component.nodes[gap.to].is_site { (excess - FIT).ceil() } else { excess };
        (excess > FIT).then(|| routing.bundles.advance(place, anchor, by))
    }

    /// Moves a node, and pushes those that it crowds. Adds every old place to `undo`. Fails if a
    /// fixed node would have to move.
    pub(super) fn push(
        &self,
        routing: &mut Routing<'_>,
        node: NodeId,
        to: Place,
        is_fixed: &[bool],
        undo: &mut Vec<(NodeId, Place)>,
    ) -> bool {
        undo.push((node, std::mem::replace(&mut routing.places[node], to)));
        let mut due = VecDeque::from([node]);
        while let Some(from) = due.pop_front() {
            for &gap in &self.gaps[from] {
                let Some(place) = self.pulled(routing, routing.places[from], gap) else { continue };
                if is_fixed[gap.to] || gap.to == node || undo.len() > MOST_PUSHES {
                    return false;
                }
                undo.push((gap.to, std::mem::replace(&mut routing.places[gap.to], place)));
                due.push_back(gap.to);
            }
        }
        true
    }

    /// Moves the nodes that are not fixed until no gap at all is overfilled. Tells whether it could.
    pub(super) fn repair(&mut self, routing: &mut Routing<'_>, is_fixed: &[bool]) -> bool {
        for _ in 0..MOST_LESSONS {
            if !self.settle(routing, is_fixed) {
                return false;
            }
            if !self.learn(routing) {
                return true;
            }
        }
        false
    }

    /// Holds the places against the exact map. Adds the gaps that they overfill, and tells whether
    /// there were any.
    pub(super) fn learn(&mut self, routing: &Routing<'_>) -> bool {
        let has_learnt = self.learn_by(self.rule, routing);
        // Round a tight loop, rounding lowers each label in turn, which hides the gap that began it.
        if has_learnt && routing.bundles.period > 0.0 {
            self.learn_by(Rule::new(None, 0.0), routing);
        }
        has_learnt
    }

    fn learn_by(&mut self, rule: Rule, routing: &Routing<'_>) -> bool {
        let (component, bundles, width) = (self.component, &routing.bundles, self.width);
        let mut has_learnt = false;
        for bundle in 0..bundles.sizes.len() {
            let label = |node: NodeId| bundles.depth(routing.places[node], bundle) * width;
            let rule = Rule { period: bundles.period * width, ..rule };
            let mut labels =
                Labels::new(component, rule, component.node_ids().map(|node| (node, label(node))));
            has_learnt |= Reference::new(component).propagate(&mut labels, None).is_err();
            for node in component
                .node_ids()
                .filter(|&node| labels.value(node) < label(node) - 4.0 * FIT * width)
            {
                labels.step(node).into_iter().for_each(|step| self.add(step));
                has_learnt = true;
            }
        }
        has_learnt
    }

    /// Like [`repair`](Self::repair), for the known gaps only.
    ///
    /// First every node comes within reach of each fixed one. After that, the higher end of an
    /// overfilled gap can always come down to the lower without leaving that reach.
    pub(super) fn settle(&self, routing: &mut Routing<'_>, is_fixed: &[bool]) -> bool {
        let component = self.component;
        for node in component.node_ids().filter(|&node| is_fixed[node]) {
            self.gather(routing, node, is_fixed);
        }
        let mut due: VecDeque<NodeId> = component.node_ids().collect();
        for _ in 0..64 * component.nodes.len() {
            let Some(from) = due.pop_front() else { return true };
            for &gap in self.gaps[from].iter().filter(|gap| !is_fixed[gap.to]) {
                let height = |place: Place| routing.bundles.depth(place, 0).abs();
                let (here, there) = (
                    routing.places[from],
                    routing.bundles.turned(routing.places[gap.to], gap.turns),
                );
                let is_higher = if routing.bundles.period > 0.0 {
                    there.depth > here.depth
                } else {
                    height(there) >= height(here)
                };
                if let Some(place) = self.pulled(routing, here, gap).filter(|_| is_higher) {
                    routing.places[gap.to] = place;
                    due.push_back(gap.to);
                }
            }
        }
        false
    }

    /// Brings every free node within its distance, through free nodes, of a fixed one.
    fn gather(&self, routing: &mut Routing<'_>, fixed: NodeId, is_fixed: &[bool]) {
        let horizon = 2.0 * routing.bundles.sizes.iter().sum::<f64>();
        // The bits of a number that is not negative sort as the number does.
        let mut queue = BinaryHeap::from([Reverse((0_u64, fixed, 0))]);
        let mut seen = FxHashSet::default();
        while let Some(Reverse((bits, node, turns))) = queue.pop() {
            let lanes = f64::from_bits(bits);
            if !seen.insert((node, turns)) {
                continue;
            }
            if let Some(place) =
                self.pulled(routing, routing.places[fixed], Gap { to: node, lanes, turns })
            {
                routing.places[node] = place;
            }
            for gap in self.gaps[node]
                .iter()
                .filter(|gap| !is_fixed[gap.to] && (turns + gap.turns).abs() <= 2)
            {
                let further = if self.component.nodes[gap.to].is_site {
                    (lanes + gap.lanes + FIT).floor()
                } else {
                    lanes + gap.lanes
                };
                if further < horizon {
                    queue.push(Reverse((further.to_bits(), gap.to, turns + gap.turns)));
                }
            }
        }
    }
}
