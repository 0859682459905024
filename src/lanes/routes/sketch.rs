//! The routes of all lanes at once, as the number of curves that cross each edge.
//!
//! Curves that do not cross are fixed by those numbers, their *normal coordinates*. In a triangle
//! whose sides `a`, `b` and `c` are crossed `n_a`, `n_b` and `n_c` times, `(n_a + n_b - n_c) / 2`
//! curves turn round the corner between `a` and `b`. One crossing of one edge is a *strand*.
//!
//! The curves are level sets, with the higher level on their left. Those from a source to a sink
//! are lanes. The others, such as a closed loop, are kept so that levels stay what they are.

use std::iter::zip;

use super::{Triangulation, Way};
use crate::geometry::tolerance;
use crate::map::labels::Labels;
use crate::scene::{CornerId, HalfEdge, Role};

/// Normal coordinates, with the direction of the curves.
#[derive(Clone)]
pub(crate) struct Sketch<'a> {
    pub(crate) triangulation: &'a Triangulation<'a>,
    /// For each half-edge, how many curves cross it.
    pub(super) counts: Vec<u32>,
    /// For each half-edge, the level at its target less that at its origin.
    pub(super) rises: Vec<i32>,
}

/// A strand: a half-edge, and how many others cross it nearer to its origin.
pub(crate) type Strand = (HalfEdge, u32);

impl<'a> Sketch<'a> {
    /// The fewest curves that give these rises.
    pub(crate) fn of_rises(triangulation: &'a Triangulation<'a>, rises: Vec<i32>) -> Self {
        Self { triangulation, counts: rises.iter().map(|it| it.unsigned_abs()).collect(), rises }
    }

    /// The level sets half-way between whole lanes, by complete labels that rise from the bottom
    /// wall or from the top. No level counts as more than `highest`.
    pub(crate) fn of_labels(
        triangulation: &'a Triangulation<'a>,
        labels: &Labels<'_>,
        width: f64,
        highest: i32,
    ) -> Self {
        let (mesh, periods) = (&triangulation.mesh, &labels.periods);
        // On whole-numbered plans a door vertex often lies on a level set. It counts as below it, as it
        // does for the tracers, and so no engine's rounding decides its side.
        let shift = tolerance::level_shift(width, labels.rule.precision);
        let lanes = |value: f64| ((value - shift) / width).round() as i32;
        let level = |vertex: CornerId| {
            let corner = triangulation.corners[vertex];
            lanes(labels.at_corner(corner)).min(highest)
                - lanes(periods.along(mesh.points[corner], mesh.points[vertex]))
        };
        let levels: Vec<i32> = triangulation.vertex_ids().map(level).collect();
        let rise = |edge| {
            let line = mesh.segment(edge);
            let offset = lanes(periods.along(line.a, line.b));
            labels.rule.orientation
                * (levels[mesh.target(edge)] + offset - levels[mesh.origin(edge)])
        };
        Self::of_rises(triangulation, mesh.half_edges().map(rise).collect())
    }

    /// The sketch of routes that do not cross.
    pub(crate) fn of_routes<'r>(
        triangulation: &'a Triangulation<'a>,
        routes: impl IntoIterator<Item = &'r Way>,
    ) -> Self {
        let mesh = &triangulation.mesh;
        let mut sketch = Self::of_rises(triangulation, vec![0; mesh.half_edges().len()]);
        for [entry, exit] in routes.into_iter().flat_map(|route| route.passages(mesh)) {
            for (edge, rise) in [(entry, -1), (exit, 1)] {
                sketch.counts[edge] += 1;
                sketch.rises[edge] += rise;
            }
        }
        sketch
    }

    /// The sketch of curves that may cross each other. Where two do, each goes on as the other would have.
    ///
    /// Counts know no direction, so where opposed curves cross they may join two sources. The lanes then fail
    /// to give the rises, and only then do those stand in: they also undo opposed curves that merely pass each other.
    pub(crate) fn of_crossings(
        triangulation: &'a Triangulation<'a>,
        counts: Vec<u32>,
        rises: Vec<i32>,
    ) -> Self {
        let has_opposed = zip(&counts, &rises).any(|(&count, rise)| count > rise.unsigned_abs());
        let sketch = Self { triangulation, counts, rises };
        if has_opposed && sketch.lanes_alone().rises != sketch.rises {
            return Self::of_rises(triangulation, sketch.rises);
        }
        sketch
    }

    /// The sketch of as many routes that do not cross.
    pub(crate) fn uncrossed(triangulation: &'a Triangulation<'a>, routes: &[Way]) -> Self {
        let Self { counts, rises, .. } = Self::of_routes(triangulation, routes);
        Self::of_crossings(triangulation, counts, rises).lanes_alone()
    }

    /// The sketch without the curves that do not join a source to a sink.
    pub(crate) fn lanes_alone(&self) -> Self {
        Self::of_routes(self.triangulation, &self.routes())
    }

    /// Makes a change that goes by rises, in which the `kept` lanes take no part.
    ///
    /// Such a change reconnects all opposed curves that cross one edge, however far apart they are. Between two runs of
    /// doors there are none, and `kept` is not called.
    pub(crate) fn changed_apart_from(
        self,
        kept: impl FnOnce(&Self) -> Vec<Way>,
        change: impl FnOnce(Self) -> Option<Self>,
    ) -> Option<Self> {
        let triangulation = self.triangulation;
        if !triangulation.component.has_many_runs() {
            return change(self);
        }
        let kept = Self::of_routes(triangulation, &kept(&self));
        let rest = zip(&self.rises, &kept.rises).map(|(all, kept)| all - kept);
        let rest = change(Self::of_rises(triangulation, rest.collect()))?;
        Some(Self::of_crossings(
            triangulation,
            zip(rest.counts, kept.counts).map(|(rest, kept)| rest + kept).collect(),
            zip(rest.rises, kept.rises).map(|(rest, kept)| rest + kept).collect(),
        ))
    }

    pub(crate) fn counts(&self) -> &[u32] {
        &self.counts
    }

    pub(crate) fn count(&self, edge: HalfEdge) -> f64 {
        self.counts[edge].into()
    }

    /// How many curves turn round the origin of a half-edge, in its triangle.
    pub(super) fn turning(&self, edge: HalfEdge) -> u32 {
        (self.counts[edge] + self.counts[edge.previous()] - self.counts[edge.next()]) / 2
    }

    /// The strand by which a curve leaves the triangle that it enters by this one.
    pub(super) fn exit(&self, (edge, place): Strand) -> Strand {
        if place < self.turning(edge) {
            (edge.previous(), self.counts[edge.previous()] - 1 - place)
        } else {
            (edge.next(), self.counts[edge] - 1 - place)
        }
    }

    /// The same strand from the other triangle, unless it is on the boundary.
    pub(super) fn twin(&self, (edge, place): Strand) -> Option<Strand> {
        Some((self.triangulation.mesh.twin(edge)?, self.counts[edge] - 1 - place))
    }

    /// The strands of the sources, from left to right on each edge.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Strand> + '_ {
        let doors = self.triangulation.doors(Role::Source);
        doors.flat_map(|door| (0..self.counts[door]).map(move |place| (door, place)))
    }

    /// The routes of the curves that join a source to a sink.
    pub(crate) fn routes(&self) -> Vec<Way> {
        self.entries().filter_map(|strand| self.route_from(strand)).collect()
    }

    /// The route of the curve that has this strand on a source, if it is a lane.
    pub(super) fn route_from(&self, mut strand: Strand) -> Option<Way> {
        let route = Way::traced(&self.triangulation.mesh, strand.0, |entry| {
            let exit = self.exit(strand);
            strand = self.twin(exit).unwrap_or(exit);
            exit.0 == entry.previous()
        });
        (self.triangulation.role(route.to) == Some(Role::Sink)).then_some(route)
    }

    /// The sketch in which these vertices are `by` levels higher. Door vertices beside them follow as
    /// far as they must, since a curve that left a sink or entered a source would move no lane.
    pub(crate) fn raised(mut self, vertices: &[CornerId], by: i32) -> Self {
        let (triangulation, mesh) = (self.triangulation, &self.triangulation.mesh);
        vertices.iter().for_each(|&vertex| self.raise(vertex, by));
        for (&first, is_forwards) in vertices.iter().flat_map(|it| [(it, true), (it, false)]) {
            let mut vertex = first;
            loop {
                let edge = if is_forwards { mesh.leaving(vertex) } else { mesh.arriving(vertex) };
                vertex = if is_forwards { mesh.target(edge) } else { mesh.origin(edge) };
                let (rise, is_sink) =
                    (self.rises[edge], triangulation.role(edge) == Some(Role::Sink));
                let is_backflow = if is_sink { rise < 0 } else { rise > 0 };
                if !is_backflow || vertex == first || triangulation.site(vertex).is_some() {
                    break;
                }
                self.raise(vertex, if is_forwards { -rise } else { rise });
            }
        }
        Self::of_rises(triangulation, self.rises)
    }

    fn raise(&mut self, vertex: CornerId, by: i32) {
        for spoke in self.triangulation.mesh.fan(vertex) {
            self.rises[spoke] -= by;
            self.rises[spoke.previous()] += by;
        }
    }

    /// How many curves part the apex of a half-edge's triangle from anything on the other side of it,
    /// given how many part that from its origin `P` and its target `Q`. For the apex `X` it is
    /// `max(t_P + n_QX, t_Q + n_PX) - n_PQ`, by the four-point condition of a tree.
    pub(super) fn at_apex(&self, edge: HalfEdge, [origin, target]: [f64; 2]) -> f64 {
        (origin + self.count(edge.next())).max(target + self.count(edge.previous()))
            - self.count(edge)
    }

    /// How many curves part the start of a gate's way from the origin and the target of `to`.
    pub(super) fn counts_along(&self, way: &Way) -> [f64; 2] {
        let mut ends = [0.0, self.count(way.from)];
        for [entry, exit] in way.passages(&self.triangulation.mesh) {
            let ([origin, target], apex) = (ends, self.at_apex(entry, ends));
            ends = match exit {
                _ if exit == entry => [target, origin],
                _ if exit == entry.next() => [apex, target],
                _ => [origin, apex],
            };
        }
        [ends[1], ends[0]]
    }

    /// How many curves a gate's way must cross.
    pub(crate) fn count_along(&self, way: &Way) -> i32 {
        self.counts_along(way)[0] as i32
    }

    /// The level at the end of a gate's way, less that at its start.
    pub(crate) fn rise_along(&self, way: &Way) -> i32 {
        // From the origin of one half-edge to that of another in the same triangle.
        let across = |from: HalfEdge, to: HalfEdge| match to {
            _ if to == from => 0,
            _ if to == from.next() => self.rises[from],
            _ => -self.rises[to],
        };
        let mesh = &self.triangulation.mesh;
        let within = way.passages(mesh).map(|[entry, exit]| across(entry, exit));
        within.sum::<i32>() - way.crossings.iter().map(|&entry| self.rises[entry]).sum::<i32>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::testing::{component, line, rect, room};

    #[test]
    fn a_lane_changes_sides_when_a_block_is_lowered_past_it() {
        let component = component(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0)));
        let triangulation = Triangulation::new(&component, 1.0, 1);
        let [below, above] = [1.0, 7.0]
            .map(|y| Way::of_lane(&triangulation, &line(&[[0.0, y], [20.0, y]])).unwrap());
        let sketch = Sketch::of_routes(&triangulation, [&below, &below]);
        assert_eq!(sketch.routes(), [below.clone(), below.clone()]);
        let block: Vec<CornerId> = component.ring(1).collect();
        assert_eq!(sketch.raised(&block, -1).routes(), [above, below]);
    }

    #[test]
    fn an_opposed_lane_that_is_kept_stays_as_it_is_while_a_block_passes_another() {
        let door = |x: f64, y: f64| Door::line([[x, y], [x, y + 2.0]]);
        let mut plan = room(20.0, 8.0).with_obstacle(rect(9.0, 2.0, 11.0, 3.0));
        plan.sources = vec![door(0.0, 1.0), door(20.0, 5.0)];
        plan.sinks = vec![door(20.0, 1.0), door(0.0, 5.0)];
        let component = component(&plan);
        let triangulation = Triangulation::new(&component, 1.0, 2);
        let route = |points: &[[f64; 2]]| Way::of_lane(&triangulation, &line(points)).unwrap();
        let [below, above] = [1.0, 4.0].map(|y| route(&[[0.0, 2.0], [10.1, y], [20.0, 2.0]]));
        let opposed = route(&[[20.0, 6.0], [0.0, 6.1]]);
        let block: Vec<CornerId> = component.ring(1).collect();
        let lowered = |kept: Vec<Way>| {
            let sketch = Sketch::of_routes(&triangulation, [&below, &opposed]);
            sketch.changed_apart_from(|_| kept, |it| Some(it.raised(&block, -1))).unwrap().routes()
        };
        let routes = lowered(vec![opposed.clone()]);
        assert!(routes.len() == 2 && routes.contains(&above) && routes.contains(&opposed));
        assert!(!lowered(Vec::new()).contains(&opposed));
    }
}
