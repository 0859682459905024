//! Parts each road into two one-way lanes wherever those fit.
//!
//! A *pair* is two lanes between two *tips*, where they are one. From a tip they taper out to their full offset
//! from the road. A pair is proposed for each span of the road that has the clearance of two lanes. If it comes too
//! near a wall or another road's edges, the span is split there, and each part is proposed again.
//!
//! What is still shared may have room on one side only, as along a wall or beside another road. There a pair is
//! proposed in which one lane stays on the road, and the other leaves it by a whole width.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Hand;
use super::marked::Marked;
use super::skeleton::Skeleton;
use super::widths::Widths;
use crate::geometry::tolerance::{EDGE_RESERVE, LINK, ROAD};
use crate::geometry::{Point, Polyline, Segment, polyline};
use crate::scene::{Walls, stretches_within};
use crate::{Edge, Graph};

/// The least, the usual and the greatest length of a taper, in radii. Its end must be in the zone of its tip.
const TAPER: [f64; 3] = [1.5, 2.75, 3.5];

/// A span loses so many radii on each side of a fault.
const FAULT_REACH: f64 = 1.0;

/// A centre and a radius.
pub(super) type Disc = (Point, f64);

/// Two lanes, the right and the left, both in the road's direction.
struct Pair {
    span: Range<f64>,
    lanes: [Polyline; 2],
}

pub(super) struct Pairing<'a> {
    walls: &'a Walls,
    widths: Widths,
    skeleton: &'a Skeleton,
    roads: Vec<Marked<'a>>,
    /// For each road, its pairs in order.
    pairs: Vec<Vec<Pair>>,
}

impl<'a> Pairing<'a> {
    /// The pairs of all roads, those of the busiest first. None is on a stretch of road in a `closed` disc.
    pub(super) fn new(
        walls: &'a Walls,
        widths: Widths,
        skeleton: &'a Skeleton,
        closed: &[Disc],
        may_be_one_sided: bool,
    ) -> Self {
        let roads = skeleton
            .roads
            .iter()
            .map(|it| Marked { points: &it.points, marks: polyline::marks(&it.points) });
        let pairs = skeleton.roads.iter().map(|_| Vec::new()).collect();
        let mut pairing = Self { walls, widths, skeleton, roads: roads.collect(), pairs };
        let mut order = Vec::from_iter(0..skeleton.roads.len());
        order.sort_by(|&a, &b| skeleton.roads[b].weight.total_cmp(&skeleton.roads[a].weight));
        for &road in &order {
            let others = pairing.edges_beside(road);
            for span in pairing.wide_spans(road, ROAD * widths.two_need, closed) {
                pairing.open(road, span, None, &others);
            }
        }
        for (road, side) in order
            .iter()
            .filter(|_| may_be_one_sided)
            .flat_map(|&it| [(it, Hand::Right), (it, Hand::Left)])
        {
            for span in pairing.shared_spans(road, closed) {
                pairing.open(road, span, Some(side), &pairing.edges_beside(road));
            }
            pairing.pairs[road].sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        }
        pairing
    }

    /// The edges of all other roads.
    fn edges_beside(&self, road: usize) -> Vec<Segment> {
        let lines = (0..self.roads.len()).filter(|&it| it != road).flat_map(|it| self.lines(it));
        lines.flat_map(|it| Vec::from_iter(polyline::segments(&it.0))).collect()
    }

    /// The spans between a road's pairs that are long enough for a pair to one side.
    fn shared_spans(&self, road: usize, closed: &[Disc]) -> Vec<Range<f64>> {
        let tips = self.pairs[road].iter().flat_map(|pair| [pair.span.start, pair.span.end]);
        let tips = Vec::from_iter([0.0].into_iter().chain(tips).chain([self.roads[road].length()]));
        let open = self.wide_spans(road, 0.0, closed);
        let spans = tips
            .chunks(2)
            .flat_map(|it| open.iter().map(|span| span.start.max(it[0])..span.end.min(it[1])));
        spans.filter(|it| it.end - it.start >= self.least_span(true)).collect()
    }

    fn least_span(&self, is_one_sided: bool) -> f64 {
        let taper = TAPER[1] * self.widths.shape.radius + self.widths.shape.turn_radius;
        2.0 * self.widths.least_edge().max(if is_one_sided { taper } else { 0.0 })
    }

    /// The marks between which a road has less than some clearance.
    fn narrow_spans(&self, road: &Marked<'_>, clearance: f64, closed: &[Disc]) -> Vec<Range<f64>> {
        let mut spans = Vec::new();
        for (edge, mark) in polyline::segments(road.points).zip(&road.marks) {
            let walls = Vec::from_iter(self.walls.near(edge, clearance));
            let in_disc = |&(at, radius): &Disc| {
                stretches_within(edge, &[(Segment::new(at, at), edge.distance(at))], radius)
            };
            let stretches = stretches_within(edge, &walls, clearance)
                .into_iter()
                .chain(closed.iter().flat_map(in_disc));
            spans.extend(
                stretches
                    .map(|(it, _)| mark + it.start * edge.length()..mark + it.end * edge.length()),
            );
        }
        spans.sort_by(|a, b| a.start.total_cmp(&b.start));
        spans
    }

    /// The spans that have some clearance. One that ends just short of a hub or a bend goes on to it,
    /// since a taper needs less, and no short edge is left.
    fn wide_spans(&self, road: usize, clearance: f64, closed: &[Disc]) -> Vec<Range<f64>> {
        let (road, least_edge) = (&self.roads[road], self.widths.least_edge());
        let (mut spans, mut start) = (Vec::<Range<f64>>::new(), 0.0_f64);
        for narrow in
            self.narrow_spans(road, clearance, closed).into_iter().chain([road.length()..0.0])
        {
            spans.extend((start < narrow.start).then_some(start..narrow.start));
            start = start.max(narrow.end);
        }
        let mut taken = 0.0_f64;
        for span in &mut spans {
            let before = road
                .marks
                .iter()
                .find(|&&it| (taken.max(span.start - least_edge)..=span.start).contains(&it));
            let apart = if taken > 0.0 { taken + least_edge } else { 0.0 };
            span.start = before.map_or(span.start.max(apart), |it| *it);
            span.end = road
                .marks
                .iter()
                .copied()
                .find(|it| (span.end..=span.end + least_edge).contains(it))
                .unwrap_or(span.end);
            taken = span.end;
        }
        spans
    }

    /// Adds pairs on as much of a span as has room for them: to one `side` of the road, or else to both.
    fn open(&mut self, road: usize, mut span: Range<f64>, side: Option<Hand>, others: &[Segment]) {
        let (marked, radius) = (&self.roads[road], self.widths.shape.radius);
        // A bend that leaves no room for a taper becomes the tip.
        let least_taper = (TAPER[0] * radius).max(self.widths.asked_edge().min(TAPER[2] * radius));
        while let Some(bend) = {
            marked
                .marks_within(&span)
                .find(|it| it - span.start < least_taper || span.end - it < least_taper)
        } {
            *if bend - span.start < span.end - bend { &mut span.start } else { &mut span.end } =
                bend;
        }
        if span.end - span.start < self.least_span(side.is_some()) {
            return;
        }
        let pair = self.pair(marked, span.clone(), side);
        match self
            .fault(&pair, others)
            .map(|at| marked.nearest_mark(at).clamp(span.start, span.end))
        {
            None => self.pairs[road].push(pair),
            Some(mark) => {
                let reach = (FAULT_REACH * radius).max(self.widths.asked_edge());
                // A tip that moves on takes its zone with it, which may then hold the fault.
                let near = self.widths.zone() + self.widths.least_edge();
                let parts = match [mark - span.start, span.end - mark] {
                    [before, after] if before < near.min(after) => {
                        [span.start + reach..span.end, 0.0..0.0]
                    }
                    [_, after] if after < near => [span.start..span.end - reach, 0.0..0.0],
                    _ => [span.start..mark - reach, mark + reach..span.end],
                };
                parts.into_iter().for_each(|part| self.open(road, part, side, others));
            }
        }
    }

    /// The marks at which the lanes of a span have corners, without its tips.
    fn corners(&self, road: &Marked<'_>, span: &Range<f64>) -> Vec<f64> {
        let (shape, mut marks) = (self.widths.shape, Vec::from_iter(road.marks_within(span)));
        let [_, usual, longest] = TAPER.map(|it| it * shape.radius + shape.turn_radius);
        let (usual, least_edge) =
            (usual.max(self.widths.asked_edge().min(longest)), self.widths.least_edge());
        // What a bend takes of each edge of the inner lane.
        let mitre = |bend: f64| {
            let [arriving, leaving] = road.headings(bend);
            shape.clearance() * (arriving.angle_to(leaving).abs() / 2.0).tan()
        };
        let taper = |tip: f64, bend: f64| {
            let room = (bend - tip).abs();
            let length = (room - EDGE_RESERVE * least_edge - mitre(bend))
                .max(shape.radius.max(self.widths.asked_edge()).min(room / 2.0));
            (room > longest).then(|| tip + usual.min(length).copysign(bend - tip))
        };
        match marks[..] {
            [] if span.end - span.start < 2.0 * usual + least_edge => {
                marks.push(span.start.midpoint(span.end))
            }
            [] => marks.extend([span.start + usual, span.end - usual]),
            [first, ..] => {
                let last = marks[marks.len() - 1];
                marks.extend(
                    [taper(span.start, first), taper(span.end, last)].into_iter().flatten(),
                );
            }
        }
        // With a margin, the lanes draw together where it has no room.
        let tight = self
            .narrow_spans(road, ROAD * self.widths.two_want, &[])
            .into_iter()
            .filter(|_| shape.margin > 0.0);
        let (first, last) = (span.start + usual, span.end - usual);
        for mark in tight.flat_map(|it| [it.start, it.end, it.start - usual, it.end + usual]) {
            let is_apart =
                |&it: &f64| (it - mark).abs() - mitre(it) > least_edge + shape.turn_radius;
            if first < mark && mark < last && marks.iter().all(is_apart) {
                marks.push(mark);
            }
        }
        marks.sort_by(f64::total_cmp);
        marks
    }

    fn pair(&self, road: &Marked<'_>, span: Range<f64>, side: Option<Hand>) -> Pair {
        let (widths, marks) = (&self.widths, self.corners(road, &span));
        let mut lanes = [(); 2].map(|()| vec![road.at(span.start)]);
        for (index, &mark) in marks.iter().enumerate() {
            let (at, [arriving, leaving]) = (road.at(mark), road.headings(mark));
            let beside = marks[index.saturating_sub(1)..].iter().take(2 + usize::from(index > 0));
            let clearance = beside.fold(widths.two_want, |least, &it| {
                self.walls.clearance(Segment::new(at, road.at(it)), least)
            });
            // The two lanes and the two walls share what is spare.
            let spare = clearance - widths.two_need;
            let offset =
                (widths.shape.radius + (spare / 2.0).min(widths.shape.margin)).max(widths.least());
            let offsets = match side {
                None => [offset, -offset],
                Some(Hand::Right) => [2.0 * offset, 0.0],
                Some(Hand::Left) => [0.0, -2.0 * offset],
            };
            let is_moved = |it: &(_, f64)| it.1 != 0.0 || road.marks.contains(&mark);
            for (lane, side) in lanes.iter_mut().zip(offsets).filter(is_moved) {
                let mitre =
                    at + (arriving + leaving).right() * (side / (1.0 + arriving.dot(leaving)));
                let is_outer = arriving.cross(leaving) * side > 0.0;
                if is_outer && self.walls.nearest(mitre, ROAD * widths.one_needs).is_some() {
                    lane.extend([arriving, leaving].map(|it| at + it.right() * side));
                } else {
                    lane.push(mitre);
                }
            }
        }
        lanes.iter_mut().for_each(|lane| lane.push(road.at(span.end)));
        Pair { span, lanes }
    }

    /// A place where a pair comes too near a wall, itself or other edges.
    fn fault(&self, pair: &Pair, others: &[Segment]) -> Option<Point> {
        let tips = self
            .pairs
            .iter()
            .flatten()
            .chain([pair])
            .flat_map(|it| [it.lanes[0][0], it.lanes[0][it.lanes[0].len() - 1]]);
        let hubs = self
            .skeleton
            .roads
            .iter()
            .flat_map(|road| road.hubs)
            .map(|hub| self.skeleton.hubs[hub]);
        let junctions = Vec::from_iter(tips.chain(hubs));
        let [right, left] = &pair.lanes;
        let clash = |edge: Segment, other: Segment| self.clash(edge, other, &junctions);
        let mut own =
            polyline::segments(right).flat_map(|a| polyline::segments(left).map(move |b| (a, b)));
        own.find_map(|(a, b)| clash(a, b)).or_else(|| {
            pair.lanes.iter().flat_map(|lane| polyline::segments(lane)).find_map(|edge| {
                self.near_wall(edge, &junctions)
                    .or_else(|| others.iter().find_map(|&other| clash(edge, other)))
            })
        })
    }

    /// An edge at a hub that is itself too near a wall need only come no nearer.
    fn near_wall(&self, edge: Segment, junctions: &[Point]) -> Option<Point> {
        let ends = [edge.a, edge.b].into_iter().filter(|end| junctions.contains(end));
        let needed = ends.fold(self.widths.one_needs, |least, end| {
            self.walls.clearance(Segment::new(end, end), least)
        });
        let least = LINK * needed.max(self.widths.shape.radius);
        let (wall, _) = self.walls.near(edge, least).min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(edge.bridge(wall).a)
    }

    /// A point of an edge at which it crosses another, or at which either is outside the zones and too near the other.
    fn clash(&self, edge: Segment, other: Segment, junctions: &[Point]) -> Option<Point> {
        let spacing = 2.0 * LINK * self.widths.shape.radius;
        let bridge = edge
            .nears(other.bounds(), spacing)
            .then(|| edge.bridge(other))
            .filter(|it| it.length() < spacing)?;
        let are_joined = [edge.a, edge.b].iter().any(|end| [other.a, other.b].contains(end));
        if !are_joined && bridge.length() < spacing / 20.0 {
            return Some(bridge.a);
        }
        self.widths.crowding(edge, other, junctions)
    }

    /// The lines of a road, in its direction. Each is shared, or is the lane on one side.
    fn lines(&self, road: usize) -> Vec<(Polyline, Option<Hand>)> {
        let (marked, mut lines, mut start) = (&self.roads[road], Vec::new(), 0.0);
        for Pair { span, lanes } in &self.pairs[road] {
            lines.extend((start < span.start).then(|| (marked.between(start..span.start), None)));
            lines.extend(lanes.iter().cloned().zip([Some(Hand::Right), Some(Hand::Left)]));
            start = span.end;
        }
        lines.extend(
            (start < marked.length()).then(|| (marked.between(start..marked.length()), None)),
        );
        lines
    }

    /// The directed graph. Its first nodes are the stations.
    pub(super) fn graph(&self, keep: Hand) -> Graph {
        let (mut graph, mut nodes) = (Graph::default(), FxHashMap::default());
        let mut node = |graph: &mut Graph, p: Point| {
            *nodes.entry([p.x, p.y].map(f64::to_bits)).or_insert_with(|| graph.add_node(p))
        };
        self.skeleton.hubs[..self.skeleton.stations]
            .iter()
            .for_each(|&station| _ = node(&mut graph, station));
        for (line, side) in (0..self.roads.len()).flat_map(|road| self.lines(road)) {
            for segment in polyline::segments(&line).filter(|it| it.a != it.b) {
                let edge =
                    Edge { from: node(&mut graph, segment.a), to: node(&mut graph, segment.b) };
                graph.edges.extend(side.is_none_or(|it| it == keep).then_some(edge));
                graph.edges.extend(side.is_none_or(|it| it != keep).then_some(edge.reversed()));
            }
        }
        graph
    }
}

#[cfg(test)]
mod tests {
    use super::super::skeleton::Road;
    use super::*;
    use crate::lanes::shape::Shape;
    use crate::testing::{assert_near, line, rect};
    use crate::{Plan, Scene};

    #[test]
    fn beside_a_wall_one_lane_stays_on_the_road_and_the_other_leaves_it_by_a_width() {
        let scene = Scene::new(&Plan::default().with_domain(rect(0.0, 0.0, 30.0, 8.0))).unwrap();
        let widths = Widths::new(
            &scene,
            Shape { radius: 0.5, margin: 0.0, turn_radius: 0.0, min_edge: 0.0 },
        );
        let mut skeleton = Skeleton::new(&line(&[[2.0, 0.7], [9.0, 0.7]]));
        skeleton.roads.push(Road::new([0, 1], skeleton.hubs.clone()));
        let graph =
            Pairing::new(&Walls::new(&scene), widths, &skeleton, &[], true).graph(Hand::Right);
        assert!(graph.edges.len() == 4 && graph.edges.contains(&Edge { from: 0, to: 1 }));
        graph.nodes[2..].iter().for_each(|node| assert_near(node.at.y, 1.7, 1e-3));
    }

    #[test]
    fn lanes_keep_right_and_share_a_doorway_for_as_far_as_its_posts_are_within_a_lanes_width() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 30.0, 8.0));
        let plan = plan
            .with_obstacle(rect(14.0, 0.0, 16.0, 3.4))
            .with_obstacle(rect(14.0, 4.6, 16.0, 8.0));
        let scene = Scene::new(&plan).unwrap();
        let widths = Widths::new(
            &scene,
            Shape { radius: 0.5, margin: 0.0, turn_radius: 0.0, min_edge: 0.0 },
        );
        let (walls, mut skeleton) =
            (Walls::new(&scene), Skeleton::new(&line(&[[2.0, 4.0], [28.0, 4.0]])));
        skeleton.roads.push(Road::new([0, 1], skeleton.hubs.clone()));
        let graph = Pairing::new(&walls, widths, &skeleton, &[], true).graph(Hand::Right);
        for &edge in &graph.edges {
            let line = graph.segment(edge);
            if graph.edges.contains(&edge.reversed()) {
                assert_near(line.length(), 2.0 + 2.0 * 0.8, 0.01);
            } else {
                assert_eq!(line.a.x < line.b.x, line.at(0.5).y < 4.0);
            }
        }
        assert_eq!(graph.edges.len(), 14);
    }
}
