//! The most valid lanes among all flow lines of one map, with no step and no pixel.
//!
//! Every flow line crosses the min cut once, and the map rises along a gate at unit rate. So the lines
//! of one gate are numbered by the distance `s` along it, and two are clear of each other exactly if
//! their numbers differ by `2r`. They are also nested, so those that come too near a given wall or
//! lane form one interval of `s`, whose end bisection finds. Taking the first valid line each time then
//! gives the most for the gate, as in interval scheduling.
//!
//! Lines of different gates can collide only where sources and sinks alternate. Those are packed in
//! the order in which they end along the outline, with a branch at each collision.

use std::ops::RangeInclusive;

use super::flow_map::FlowMap;
use crate::Choice::ExactMethod;
use crate::geometry::{Point, Polyline, polyline, tolerance};
use crate::map::labels::CutGate;
use crate::scene::{Component, Role};
use crate::verify::{LaneIndex, Obstruction};
use crate::{Error, Result};

/// The search among alternating doors ends with an error after so many branches. A generous cap on time.
const MOST_BRANCHES: usize = 2000;

/// The most flow lines that are valid together.
pub(super) fn most_flow_lines(
    map: &FlowMap<'_>,
    component: &Component,
    gates: &[CutGate],
) -> Result<Vec<Polyline>> {
    let gates: Vec<GateLines<'_>> =
        gates.iter().map(|it| GateLines::new(map, it.points.clone())).collect();
    let mut lanes = Vec::new();
    for gate in &gates {
        lanes.extend(gate.most()?.into_iter().map(|it| it.line));
    }
    let bound = lanes.len();
    let lanes = map.input.valid(lanes);
    if lanes.len() == bound || !component.has_many_runs() {
        return Ok(lanes);
    }
    let both_ways = gates.into_iter().flat_map(|gate| [gate.reversed(), gate]).collect::<Vec<_>>();
    let mut search = Alternating { component, gates: &both_ways, bound, best: lanes, branches: 0 };
    search.extend(Vec::new(), vec![0.0; both_ways.len()])?;
    Ok(search.best)
}

/// The flow lines through one gate of the min cut.
struct GateLines<'m> {
    map: &'m FlowMap<'m>,
    points: Polyline,
    length: f64,
}

/// A flow line, and how far along its gate it is.
struct FlowLine {
    s: f64,
    line: Polyline,
}

impl<'m> GateLines<'m> {
    fn new(map: &'m FlowMap<'m>, points: Polyline) -> Self {
        Self { map, length: polyline::length(&points), points }
    }

    fn reversed(&self) -> Self {
        Self::new(self.map, self.points.iter().rev().copied().collect())
    }

    fn width(&self) -> f64 {
        self.map.input.width()
    }

    /// By how much the last line may overfill a gate: what the checker allows, as it does in a scan.
    fn slack(&self) -> f64 {
        self.map.input.radius - self.map.input.checker.clearance()
    }

    /// The places from `s` on that are a radius from both ends.
    fn beyond(&self, s: f64) -> RangeInclusive<f64> {
        let radius = self.map.input.radius;
        s.max(radius)..=self.length - radius + self.slack()
    }

    /// The most lines of this gate that are valid together.
    fn most(&self) -> Result<Vec<FlowLine>> {
        let room = ((self.length + self.slack()) / self.width()) as usize;
        if self.points.first() == self.points.last() {
            self.most_round_loop(room)
        } else {
            self.chain(self.beyond(0.0), room)
        }
    }

    /// Round a zone a gate may be a loop of length `L`, on which the last line must be `2r` short of
    /// the first. If line `k` of a chain is at `s`, then `k` lines fit only from `s + 2r - L` on.
    fn most_round_loop(&self, room: usize) -> Result<Vec<FlowLine>> {
        let (mut best, mut start, mut last_start) = (Vec::new(), 0.0, self.length);
        while start <= last_start {
            let mut chain = self.chain(start..=start + 2.0 * self.length, room)?;
            let Some(first) = chain.first().map(|it| it.s) else { break };
            // Some best packing has a line between any two that follow each other in a chain.
            last_start = chain.get(1).map_or(last_start, |second| last_start.min(second.s));
            let end = first + self.length - self.width() + self.slack();
            let count = chain.partition_point(|it| it.s <= end);
            let one_more = chain.get(count.max(best.len()));
            start = one_more.map_or(f64::INFINITY, |it| it.s + self.width() - self.length);
            if count > best.len() {
                chain.truncate(count);
                best = chain;
            }
        }
        Ok(best)
    }

    /// Up to `count` lines in a range, each the first valid one that is `2r` beyond the one before.
    fn chain(&self, range: RangeInclusive<f64>, count: usize) -> Result<Vec<FlowLine>> {
        let ((mut start, end), mut chain) = (range.into_inner(), Vec::new());
        let (checker, none) = (self.map.input.checker, LaneIndex::default());
        while chain.len() < count
            && let Some(next) =
                self.first_free(start..=end, |it| checker.obstructions(it, &none))?
        {
            start = next.s + self.width();
            chain.push(next);
        }
        Ok(chain)
    }

    /// The first line in a range that has nothing in its way.
    fn first_free(
        &self,
        range: RangeInclusive<f64>,
        in_the_way: impl Fn(&[Point]) -> Vec<Obstruction>,
    ) -> Result<Option<FlowLine>> {
        let (mut s, end) = range.into_inner();
        while s <= end {
            // A level at a site's own label runs into that site, and gives no line.
            let obstructions = match self.line_at(s)?.map(|line| (in_the_way(&line), line)) {
                Some((obstructions, line)) if obstructions.is_empty() => {
                    return Ok(Some(FlowLine { s, line }));
                }
                Some((obstructions, _)) => obstructions,
                None => Vec::new(),
            };
            let is_blocked =
                |line: Polyline| in_the_way(&line).iter().any(|it| obstructions.contains(it));
            let (mut blocked, mut clear) = (s, end.min(s + self.width()));
            while clear - blocked > tolerance::PACKING * self.map.input.radius {
                let middle = blocked.midpoint(clear);
                *if self.line_at(middle)?.is_none_or(is_blocked) {
                    &mut blocked
                } else {
                    &mut clear
                } = middle;
            }
            s = if s < end { clear } else { f64::INFINITY };
        }
        Ok(None)
    }

    fn line_at(&self, s: f64) -> Result<Option<Polyline>> {
        Ok(self.map.through(&[polyline::point_at(&self.points, s % self.length)])?.pop().flatten())
    }
}

/// The search among doors that alternate along one outline.
///
/// A flow line spans an interval of the outline, and two such intervals are nested or apart. The free
/// line that ends first is in the way of the fewest that enclose it. But it may collide with one that
/// lies beside it and ends later, and then either may be the better to have.
struct Alternating<'s, 'm> {
    component: &'s Component,
    /// Each gate from both ends: its line that ends first is its first or its last.
    gates: &'s [GateLines<'m>],
    /// The sum of the most that each gate holds alone.
    bound: usize,
    best: Vec<Polyline>,
    branches: usize,
}

#[derive(Clone)]
struct PlacedLine {
    line: Polyline,
    /// The places of its ends along the outline, in rising order.
    span: [f64; 2],
    /// Whether this branch keeps it in any collision.
    is_kept: bool,
}

impl Alternating<'_, '_> {
    /// Adds lines to the `placed` while any is free. No line of a gate before its `start` is.
    fn extend(&mut self, mut placed: Vec<PlacedLine>, mut starts: Vec<f64>) -> Result<()> {
        self.branches += 1;
        if self.branches > MOST_BRANCHES {
            return Err(Error::Unsupported(format!(
                "so many doors alternate that the most flow lines were not found in {MOST_BRANCHES} branches; use {ExactMethod}"
            )));
        }
        while self.best.len() < self.bound
            && let Some((next, rivals)) = self.first_to_end(&placed, &mut starts)?
        {
            for &rival in &rivals {
                let mut placed = placed.clone();
                placed[rival].is_kept = true;
                self.extend(placed, starts.clone())?;
            }
            for &rival in rivals.iter().rev() {
                placed.remove(rival);
                starts.fill(0.0);
            }
            placed.push(next);
            if placed.len() > self.best.len() {
                self.best = placed.iter().map(|it| it.line.clone()).collect();
            }
        }
        Ok(())
    }

    /// The free line that ends first, and the placed lines that would have to give way to it, in order.
    fn first_to_end(
        &self,
        placed: &[PlacedLine],
        starts: &mut [f64],
    ) -> Result<Option<(PlacedLine, Vec<usize>)>> {
        let checker = self.gates[0].map.input.checker;
        let index = checker.index(placed.iter().map(|it| &it.line[..]).enumerate().collect());
        let in_the_way = |line: &[Point]| {
            let (mut obstructions, [from, _]) =
                (checker.obstructions(line, &index), self.span(line));
            let may_give_way = |it: &PlacedLine| !it.is_kept && it.span[1] < from;
            obstructions.retain(|it| !it.lane().is_some_and(|lane| may_give_way(&placed[lane])));
            obstructions
        };
        let mut free = Vec::new();
        for (gate, start) in self.gates.iter().zip(starts) {
            let found = gate.first_free(gate.beyond(*start), in_the_way)?;
            *start = found.as_ref().map_or(f64::INFINITY, |it| it.s);
            free.extend(found.map(|it| PlacedLine {
                span: self.span(&it.line),
                line: it.line,
                is_kept: false,
            }));
        }
        Ok(free.into_iter().min_by(|a, b| a.span[1].total_cmp(&b.span[1])).map(|first| {
            let obstructions = checker.obstructions(&first.line, &index);
            let mut rivals: Vec<usize> =
                obstructions.iter().filter_map(Obstruction::lane).collect();
            rivals.sort_unstable();
            (first, rivals)
        }))
    }

    /// A place on the outline is the number of its edge, and its share of the way along that.
    fn span(&self, line: &[Point]) -> [f64; 2] {
        let place = |p: Point, role| {
            let edges = self.component.door_edges(role).map(|it| (it, self.component.edge(it)));
            let nearest = edges.min_by(|a, b| a.1.distance(p).total_cmp(&b.1.distance(p)));
            nearest.map_or(0.0, |(corner, edge)| corner.index() as f64 + edge.project(p))
        };
        let (a, b) = (place(line[0], Role::Source), place(line[line.len() - 1], Role::Sink));
        [a.min(b), a.max(b)]
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{rect, room};
    use crate::{Door, Method, Options, Plan, Scene, Seeding, Shorten, Side};

    fn count(plan: &Plan, seeding: Seeding, resolution: usize) -> usize {
        let (method, shorten) = (Method::Insensitive, Some(Shorten::None));
        let options = Options { method, shorten, seeding, resolution, ..Options::default() };
        Scene::new(plan).unwrap().lanes_with(0.5, &options).unwrap().count
    }

    #[test]
    fn an_interval_that_is_narrower_than_a_pixel_holds_its_lane() {
        // The block's label is 0.3, so the valid levels are those from 0.8 to 0.81.
        let plan = room(100.0, 2.31).with_obstacle(rect(40.0, 0.3, 42.0, 1.3));
        assert_eq!(count(&plan, Seeding::Source, 64), 0);
        assert_eq!([8, 64, 4096].map(|pixels| count(&plan, Seeding::Exact, pixels)), [1; 3]);
    }

    #[test]
    fn lines_round_a_zone_fill_its_perimeter_and_the_last_keeps_clear_of_the_first() {
        let floor = Plan::default().with_domain(rect(0.0, 0.0, 40.0, 40.0)).with_sink(Side::Right);
        let zone = |side: f64| {
            floor.clone().with_source(Door::zone(rect(19.0, 19.0, 19.0 + side, 19.0 + side)))
        };
        for side in [1.0, 1.2, 1.3] {
            let packed = count(&zone(side), Seeding::Exact, 64);
            assert!(
                (count(&zone(side), Seeding::Source, 4096)..=(4.0 * side) as usize)
                    .contains(&packed)
            );
        }
    }

    #[test]
    fn opposed_lines_that_meet_at_a_saddle_give_way() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 7.0, 4.5));
        let plan = plan.with_source(Side::Left).with_source(Side::Right);
        let plan = plan.with_sink(Side::Top).with_sink(Side::Bottom);
        let packed = count(&plan, Seeding::Exact, 64);
        assert!((count(&plan, Seeding::Source, 4096)..=8).contains(&packed) && packed > 0);
    }

    #[test]
    fn lanes_that_fit_exactly_are_found() {
        let plan = room(20.0, 7.0).with_obstacle(rect(8.0, 2.0, 10.0, 4.0));
        assert_eq!(count(&plan, Seeding::Exact, 64), 5);
    }

    #[test]
    fn a_block_off_the_min_cut_costs_the_levels_beside_its_label() {
        // The gap of 3 holds the levels 0.5, 1.5 and 2.5. The label 1.2 takes those from 0.7 to 1.7.
        let plan = room(40.0, 9.0).with_obstacle(rect(30.0, 3.0, 32.0, 9.0));
        assert_eq!(count(&plan, Seeding::Exact, 64), 3);
        assert_eq!(count(&plan.with_obstacle(rect(8.0, 1.2, 9.0, 2.0)), Seeding::Exact, 64), 2);
    }
}
