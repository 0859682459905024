//! Proves that some labels leave their lanes no room, and lists the ways to change them.
//!
//! Each point where gates meet has a whole level, and a gate that holds `n` lanes has
//! `Σ |s_{i+1} - s_i| <= n` over the levels `s_i` of its points. Those at its ends are the labels `k`
//! of sites. If no levels meet these demands, no lanes have these labels.
//!
//! Mostly two gates suffice. Let `AC` join high sites and `BD` low ones. At their common point,
//!
//! ```text
//! k_A + k_C - 2s <= n_AC    and    2s - k_B - k_D <= n_BD
//! ```
//!
//! If no whole `s` meets both, the same holds for all labels in which no `k_X - k_Y` is smaller,
//! where `X` is `A` or `C` and `Y` is `B` or `D`. So there are four ways out. With more gates, any
//! change to a difference of their labels, or to a period that they cross, is one.

use std::collections::BTreeSet;

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::routes::{Overfull, Triangulation};
use crate::geometry::{Point, Segment, polyline, tolerance};
use crate::map::labels::{Bound, Labels, optimum};
use crate::scene::{CornerId, NodeId, Winding};

/// Gates that the labels cannot all serve.
pub(super) struct Conflict {
    /// A point where two of them meet.
    pub(super) at: Point,
    /// Labels whose lanes have room meet all the bounds of at least one of these.
    pub(super) ways_out: Vec<Vec<Bound>>,
}

/// A gate, with a corner wherever another meets it.
struct ConflictGate {
    points: Vec<Point>,
    /// The sites at its ends, each with the winding to there from its first corner. A loop has none.
    ends: Option<[Arm; 2]>,
    holds: i64,
}

/// A way from the first corner of a site.
#[derive(Clone)]
struct Arm {
    site: NodeId,
    winding: Winding,
}

struct Prover<'p> {
    labels: &'p Labels<'p>,
    width: f64,
    /// Points this near each other are one.
    snap: f64,
}

impl Conflict {
    /// A conflict among gates that were overfull, if there is one.
    pub(super) fn among(
        triangulation: &Triangulation<'_>,
        met: &[Overfull],
        labels: &Labels<'_>,
        width: f64,
    ) -> Option<Self> {
        let prover =
            Prover { labels, width, snap: tolerance::SNAP * labels.component.bounds.diagonal() };
        let mut distinct: Vec<&Overfull> = Vec::new();
        for gate in met.iter().rev() {
            distinct.extend(distinct.iter().all(|it| it.points != gate.points).then_some(gate));
        }
        let gates: Vec<ConflictGate> =
            distinct.iter().map(|gate| prover.gate(triangulation, gate, &distinct)).collect();
        let mut pairs = gates.iter().flat_map(|high| gates.iter().map(move |low| (high, low)));
        pairs
            .find_map(|(high, low)| prover.of_pair(high, low))
            .or_else(|| prover.of_many(gates.iter().collect()))
    }
}

impl Prover<'_> {
    fn lanes(&self, length: f64) -> i64 {
        (length / self.width).round() as i64
    }

    /// The label of an arm's site, on the sheet of the arm's end.
    fn level(&self, arm: &Arm) -> i64 {
        self.lanes(self.labels.value(arm.site) - self.labels.periods.offset(arm.winding.iter()))
    }

    fn extended(&self, mut arm: Arm, points: impl Iterator<Item = Point>) -> Arm {
        let (cuts, points) = (&self.labels.component.cuts, Vec::from_iter(points));
        arm.winding.add(polyline::segments(&points).flat_map(|it| cuts.crossings(it.a, it.b)));
        arm
    }

    fn gate(
        &self,
        triangulation: &Triangulation<'_>,
        gate: &Overfull,
        all: &[&Overfull],
    ) -> ConflictGate {
        let (component, mut points) = (self.labels.component, vec![gate.points[0]]);
        for part in polyline::segments(&gate.points) {
            let others = all.iter().flat_map(|other| polyline::segments(&other.points));
            let bridges = others
                .flat_map(|it| [it, Segment::new(it.a, it.a), Segment::new(it.b, it.b)])
                .map(|it| part.bridge(it));
            let mut meetings: Vec<Point> =
                bridges.filter(|it| it.length() <= self.snap).map(|it| it.a).collect();
            meetings.sort_by(|&a, &b| part.project(a).total_cmp(&part.project(b)));
            points.extend(meetings);
        }
        points.dedup_by(|a, b| a.distance(*b) <= self.snap);
        let arm = |vertex: CornerId, at| {
            let (corner, mut winding) =
                (component.corners[triangulation.corners[vertex]], Winding::default());
            winding.add(component.cuts.sheet(corner.sheet));
            Some(self.extended(
                Arm { site: triangulation.site(vertex)?, winding },
                [corner.at, at].into_iter(),
            ))
        };
        let [from, to] = gate.way.ends(&triangulation.mesh);
        let ends =
            arm(from, points[0]).zip(arm(to, points[points.len() - 1])).map(<[Arm; 2]>::from);
        ConflictGate {
            points,
            ends,
            holds: self.lanes(self.labels.rule.round(polyline::length(&gate.points))),
        }
    }

    /// The bound that the level of `high` less that of `low` changes by at most `by`.
    fn bound(&self, low: &Arm, high: &Arm, by: i64) -> Bound {
        let mut winding = low.winding.clone();
        winding.add(high.winding.iter().map(|(cut, turns)| (cut, -turns)));
        Bound {
            nodes: [low.site, high.site],
            winding,
            most: (self.level(high) - self.level(low) + by) as f64 * self.width,
        }
    }

    fn of_pair(&self, high: &ConflictGate, low: &ConflictGate) -> Option<Conflict> {
        let arms = |gate: &ConflictGate, index: usize| {
            let [from, to] = gate.ends.clone()?;
            Some([
                self.extended(from, gate.points[..=index].iter().copied()),
                self.extended(to, gate.points[index..].iter().rev().copied()),
            ])
        };
        let sum = |arms: &[Arm; 2]| self.level(&arms[0]) + self.level(&arms[1]);
        let pairs = (0..high.points.len()).flat_map(|i| (0..low.points.len()).map(move |j| (i, j)));
        pairs.filter(|&(i, j)| high.points[i].distance(low.points[j]) <= self.snap).find_map(
            |(i, j)| {
                let (highs, lows) = (arms(high, i)?, arms(low, j)?);
                let (least, most) = (
                    -(high.holds - sum(&highs)).div_euclid(2),
                    (sum(&lows) + low.holds).div_euclid(2),
                );
                let ways_out = lows
                    .iter()
                    .flat_map(|low| highs.iter().map(move |high| vec![self.bound(low, high, -1)]));
                (least > most)
                    .then(|| Conflict { at: high.points[i], ways_out: ways_out.collect() })
            },
        )
    }

    fn of_many(&self, mut gates: Vec<&ConflictGate>) -> Option<Conflict> {
        self.has_no_levels(&gates).then_some(())?;
        for index in (0..gates.len()).rev() {
            let gate = gates.remove(index);
            if !self.has_no_levels(&gates) {
                gates.insert(index, gate);
            }
        }
        // The demands depend on nothing but these differences: between sites, and round cuts.
        let arms = || gates.iter().flat_map(|gate| gate.ends.iter().flatten());
        let bare = |site| Arm { site, winding: Winding::default() };
        let sites: BTreeSet<NodeId> = arms().map(|arm| arm.site).collect();
        let first = sites.first().copied().or(self.labels.component.node_ids().next())?;
        let parts = gates.iter().flat_map(|gate| polyline::segments(&gate.points));
        let crossed = parts.flat_map(|it| self.labels.component.cuts.crossings(it.a, it.b));
        let cuts: BTreeSet<usize> =
            crossed.chain(arms().flat_map(|arm| arm.winding.iter())).map(|it| it.0).collect();
        let round = |cut| {
            let mut arm = bare(first);
            arm.winding.add([(cut, 1)]);
            arm
        };
        let (mut ways_out, mut same) = (Vec::new(), Vec::new());
        for other in sites.into_iter().skip(1).map(bare).chain(cuts.into_iter().map(round)) {
            let both =
                |by| [self.bound(&bare(first), &other, by), self.bound(&other, &bare(first), by)];
            ways_out.extend(both(-1).map(|changed| [same.clone(), vec![changed]].concat()));
            same.extend(both(0));
        }
        let is_shared = |p: &&Point| {
            gates[1..].iter().flat_map(|it| &it.points).any(|q| p.distance(*q) <= self.snap)
        };
        Some(Conflict {
            at: *gates[0].points.iter().find(is_shared).unwrap_or(&gates[0].points[0]),
            ways_out,
        })
    }

    /// Whether it is proved that no levels at the gates' points meet their demands.
    fn has_no_levels(&self, gates: &[&ConflictGate]) -> bool {
        let (mut problem, mut levels) = (Problem::new(OptimizationDirection::Minimize), Vec::new());
        let limit = 2 * crate::limits::LANES as i32;
        for ConflictGate { points, ends, holds } in gates {
            let mut level_at =
                |p: &Point| match levels.iter().find(|(q, _)| p.distance(*q) <= self.snap) {
                    Some(&(_, level)) => level,
                    None => levels.push_mut((*p, problem.add_integer_var(0.0, (-limit, limit)))).1,
                };
            let own: Vec<_> = points.iter().map(&mut level_at).collect();
            for (arm, level) in ends.iter().flatten().zip([own[0], own[own.len() - 1]]) {
                problem.add_constraint([(level, 1.0)], ComparisonOp::Eq, self.level(arm) as f64);
            }
            let mut crossings = Vec::new();
            for (pair, part) in own.windows(2).zip(polyline::segments(points)) {
                let (lanes, offset) = (
                    problem.add_var(0.0, (0.0, f64::INFINITY)),
                    self.lanes(self.labels.periods.along(part.a, part.b)),
                );
                for sign in [1.0, -1.0] {
                    let terms = [(lanes, 1.0), (pair[1], -sign), (pair[0], sign)];
                    problem.add_constraint(terms, ComparisonOp::Ge, sign * offset as f64);
                }
                crossings.push((lanes, 1.0));
            }
            problem.add_constraint(crossings, ComparisonOp::Le, *holds as f64);
        }
        matches!(optimum(&problem), Ok(None))
    }
}
