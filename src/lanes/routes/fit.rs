//! Whether the routes of a sketch have room, and where that puts the door vertices.
//!
//! Lanes of width `w` fit if and only if `w t(U, V) <= |UV|` for every two vertices that see each
//! other, and for every vertex and wall, where `t` counts the lane widths between (Leiserson and
//! Maley's rule for wires). Between two sites, `t` is given by the routes. A door vertex can move
//! among the lanes (`places`), and pushes others as it does. Such a push can go on from a site to a
//! site, or in a loop: that is an overfull gate which bends round doors. If there is none the pushes
//! come to an end, since balls in a tree that meet in pairs have a common point.

use std::borrow::Cow;

use super::cover::{Cover, CoverEdge, Rays, Seen, is_screened};
use super::places::TreePlace;
use super::{Curves, End, Places, Sketch, Vertex, Way, Work};
use crate::geometry::{Point, Polyline, polyline, tolerance};
use crate::scene::CornerId;

/// Door vertices that have been pushed this often each, on average, will not come to rest. A generous cap.
const MOST_PUSHES: usize = 64;

/// A gate that more lanes cross than it holds.
#[derive(Clone, Debug)]
pub(crate) struct Overfull {
    /// It is trimmed. That of a loop goes round twice.
    pub(crate) way: Way,
    pub(crate) points: Polyline,
    /// How many widths the lanes need.
    pub(crate) lanes: f64,
}

impl Overfull {
    /// How many lanes of a width it has room for.
    pub(crate) fn holds(&self, width: f64) -> i32 {
        (polyline::length(&self.points) / width).floor() as i32
    }
}

/// Lanes that overfill no gate.
pub(crate) struct Fit<'a> {
    pub(crate) sketch: Sketch<'a>,
    pub(crate) places: Places,
    /// The lanes' curves, if some gate holds its lanes only because one of them passes it twice.
    pub(crate) curves: Option<Curves<'a>>,
}

/// A straight gate.
#[derive(Clone)]
struct StraightGate {
    way: Way,
    from: Point,
    to: Point,
}

/// A width at which every gate holds the lanes that it does by rounded labels, whose lengths may be
/// off by `precision`. Rounding allows for that, and so must a gate of several steps.
pub(crate) fn fitted_width(width: f64, precision: f64) -> f64 {
    width * (1.0 - 2.0 * tolerance::FIT) - 3.0 * precision
}

/// Places the door vertices of a sketch that has only lanes, with those ending as near to `ends` as
/// there is room for. Fails with the overfull gates that were found, or with none if the pushes did
/// not end. Adds the triangles that it looks at to `work`.
pub(crate) fn fit<'a>(
    sketch: Sketch<'a>,
    ends: &[End],
    width: f64,
    work: &mut Work,
) -> Result<Fit<'a>, Vec<Overfull>> {
    crate::cancel::check();
    let (triangulation, places) = (sketch.triangulation, places_at(&sketch, ends, width));
    let reflex =
        triangulation.vertex_ids().filter(|&it| triangulation.vertices[it] == Vertex::Reflex);
    let mut reflex: Vec<CornerId> = reflex.collect();
    reflex.sort_by_key(|&vertex| places.get(vertex).is_none());
    let mut fitter = Fitter {
        cover: Cover::new(&sketch, Cow::Owned(places)),
        width,
        curves: None,
        has_returns: false,
        pushes: Vec::new(),
        watchers: vec![
            Vec::new();
            if reflex.is_empty() { 0 } else { triangulation.vertices.len() }
        ],
        is_settled: vec![false; triangulation.vertices.len()],
        work,
    };
    fitter.check_straight_gates()?;
    while let Some(first) = reflex.iter().position(|&vertex| !fitter.is_settled[vertex]) {
        reflex[first..]
            .iter()
            .try_for_each(|&root| fitter.push_from(root, MOST_PUSHES * reflex.len()))?;
    }
    let (places, has_returns) = (fitter.cover.places.into_owned(), fitter.has_returns);
    Ok(Fit { curves: has_returns.then(|| Curves::new(sketch.clone())), sketch, places })
}

/// A door vertex that is less than half a width from an end lies that much nearer to its lane.
fn places_at(sketch: &Sketch<'_>, ends: &[End], width: f64) -> Places {
    let (triangulation, mut places) = (sketch.triangulation, Places::default());
    for &End { door, at } in ends.iter().filter(|end| sketch.count(end.door) > 0.0) {
        for from in [door, door.next()] {
            let vertex = triangulation.mesh.origin(from);
            let depth = 0.5
                - (at.distance(triangulation.mesh.points[vertex]) / width)
                    .max(tolerance::OFF_CORNER);
            if depth > places.depth(vertex) && triangulation.vertices[vertex] == Vertex::Reflex {
                let offset = if from == door { depth } else { sketch.count(door) - depth };
                places.set(
                    vertex,
                    TreePlace { way: Way { from, crossings: Vec::new(), to: door }, offset, depth },
                );
            }
        }
    }
    places
}

struct Fitter<'s, 'w> {
    cover: Cover<'s>,
    width: f64,
    curves: Option<Curves<'s>>,
    has_returns: bool,
    /// Each push, with the number of the one that moved its start.
    pushes: Vec<(StraightGate, Option<usize>)>,
    /// For each door vertex, those that it has screened from something further off.
    watchers: Vec<Vec<CornerId>>,
    /// For each vertex, whether it is known to be too near no other that is settled.
    is_settled: Vec<bool>,
    work: &'w mut Work,
}

impl Fitter<'_, '_> {
    fn check_straight_gates(&mut self) -> Result<(), Vec<Overfull>> {
        let (triangulation, mut gates) = (self.cover.sketch.triangulation, Vec::new());
        self.work.turn_to(self.cover.sketch);
        for &vertex in &triangulation.gate_ends {
            if let Some(triangles) = self.work.still_passes(vertex) {
                *self.work += triangles + 2;
                continue;
            }
            let lift = self.cover.root_at_vertex(vertex);
            let near = self.in_reach(lift, |kind| matches!(kind, Vertex::Site(_)));
            if near.is_empty() {
                self.work.pass(vertex, self.cover.triangles());
            }
            for (side, to) in near {
                gates.extend(self.overfull(&[self.step(lift, side, to)]));
            }
        }
        if gates.is_empty() { Ok(()) } else { Err(gates) }
    }

    /// Pushes whatever is too near a door vertex, and whatever is then too near those.
    ///
    /// A chain of pushes shows an overfull gate only if it never turns straight back. So the vertex
    /// that moved last goes first, and it gives way to sites before it pushes others.
    fn push_from(&mut self, root: CornerId, most: usize) -> Result<(), Vec<Overfull>> {
        let mut pending = Vec::from_iter((!self.is_settled[root]).then_some((root, None)));
        while let Some((vertex, cause)) = pending.pop() {
            self.is_settled[vertex] = true;
            let lift = self.cover.root_at_vertex(vertex);
            let mut near = self.in_reach(lift, |kind| kind != Vertex::Convex);
            near.sort_by_key(|&(side, _)| self.cover.ends(side)[0].kind == Vertex::Reflex);
            for (side, to) in near {
                let Some(moved) = self.push(lift, side, to, cause)? else { continue };
                pending.retain(|&(other, _)| other != moved);
                pending.push((moved, Some(self.pushes.len() - 1)));
                std::mem::take(&mut self.watchers[moved])
                    .into_iter()
                    .for_each(|it| self.is_settled[it] = false);
                if moved == vertex {
                    break;
                }
            }
            if self.pushes.len() > most {
                return Err(Vec::new());
            }
        }
        Ok(())
    }

    /// Moves one end of a straight gate from the root's lift, if it is too short for the lanes across
    /// it, and returns the vertex that was moved. `cause` is the push that last moved the root.
    fn push(
        &mut self,
        lift: usize,
        side: CoverEdge,
        to: Point,
        cause: Option<usize>,
    ) -> Result<Option<CornerId>, Vec<Overfull>> {
        let other = self.cover.origin(side);
        let (lanes, mut holds) =
            (self.cover.widths_left(other), to.distance(self.cover.lifts[lift].at) / self.width);
        if lanes <= holds + tolerance::PUSH {
            return Ok(None);
        }
        let step = self.step(lift, side, to);
        let is_site = self.cover.lifts[other].kind != Vertex::Reflex;
        if is_site { self.check_chain(&step, cause) } else { self.check_loops(&step, cause) }?;
        holds += if self.has_returns { self.returns(&step.way) } else { 0.0 };
        if lanes <= holds + tolerance::PUSH {
            return Ok(None);
        }
        // A site does not move, so it pushes back.
        let (moved, distance, push) = if is_site {
            let way = step.way.reversed(&self.cover.sketch.triangulation.mesh);
            (lift, lanes - holds, (StraightGate { way, from: step.to, to: step.from }, None))
        } else {
            (other, holds, (step, cause))
        };
        let (vertex, goal) = (self.cover.lifts[moved].vertex, self.cover.place(other));
        let place = self.cover.place_towards(moved, goal, distance);
        self.cover.places.to_mut().set(vertex, place);
        self.pushes.push(push);
        Ok(Some(vertex))
    }

    fn step(&self, lift: usize, side: CoverEdge, to: Point) -> StraightGate {
        let (from, mesh) = (&self.cover.lifts[lift], &self.cover.sketch.triangulation.mesh);
        StraightGate { way: self.cover.way(from.side, side).trimmed(mesh), from: from.at, to }
    }

    /// The pushes that led to one, the latest first.
    fn chain(&self, last: Option<usize>) -> impl Iterator<Item = &StraightGate> {
        std::iter::successors(last, |&push| self.pushes[push].1).map(|push| &self.pushes[push].0)
    }

    /// Steps that are given from the last to the first, as one gate.
    fn joined<'t>(&self, steps: impl Iterator<Item = &'t StraightGate>) -> (Way, Polyline) {
        let (mesh, mut steps) = (&self.cover.sketch.triangulation.mesh, Vec::from_iter(steps));
        steps.reverse();
        let way = steps[1..].iter().fold(steps[0].way.clone(), |way, it| way.then(mesh, &it.way));
        (
            way.trimmed(mesh),
            [steps[0].from].into_iter().chain(steps.iter().map(|it| it.to)).collect(),
        )
    }

    /// Fails if a step to a site ends a chain of pushes from another, and that gate is overfull.
    fn check_chain(
        &mut self,
        step: &StraightGate,
        cause: Option<usize>,
    ) -> Result<(), Vec<Overfull>> {
        let triangulation = self.cover.sketch.triangulation;
        let first = self.chain(cause).last().map(|first| triangulation.mesh.origin(first.way.from));
        if first.and_then(|vertex| triangulation.site(vertex)).is_none() {
            return Ok(());
        }
        let steps: Vec<StraightGate> =
            [step].into_iter().chain(self.chain(cause)).cloned().collect();
        self.overfull(&steps).map_or(Ok(()), |gate| Err(vec![gate]))
    }

    /// Fails if a step comes back to a vertex of its own chain of pushes, by an overfull loop.
    fn check_loops(&self, step: &StraightGate, cause: Option<usize>) -> Result<(), Vec<Overfull>> {
        let (sketch, mesh) = (self.cover.sketch, &self.cover.sketch.triangulation.mesh);
        let starts_there = |it: &StraightGate| mesh.origin(it.way.from) == mesh.origin(step.way.to);
        for (first, _) in self.chain(cause).enumerate().filter(|(_, it)| starts_there(it)) {
            let (once, points) =
                self.joined([step].into_iter().chain(self.chain(cause).take(first + 1)));
            let way = once.clone().then(mesh, &once).trimmed(mesh);
            // Lanes that part the vertex from the loop are counted as often in both.
            let lanes = f64::from(sketch.count_along(&way) - sketch.count_along(&once));
            if lanes > polyline::length(&points) / self.width + tolerance::PUSH {
                return Err(vec![Overfull { way, points, lanes }]);
            }
        }
        Ok(())
    }

    /// The gate between two sites that has these steps, the last first, if it is overfull.
    fn overfull(&mut self, steps: &[StraightGate]) -> Option<Overfull> {
        let (way, points) = self.joined(steps.iter());
        let (sketch, holds) =
            (self.cover.sketch, polyline::length(&points) / self.width + tolerance::PUSH);
        let mut lanes = f64::from(sketch.count_along(&way));
        if lanes > holds && lanes > sketch.rise_along(&way).abs().into() {
            // Pushes know only of the returns within one step. A lane with others is cut short.
            let within_steps: f64 = steps.iter().map(|step| self.returns(&step.way)).sum();
            lanes -= self.returns(&way).min(within_steps);
            self.has_returns |= lanes <= holds;
        }
        (lanes > holds).then_some(Overfull { way, points, lanes })
    }

    fn returns(&mut self, way: &Way) -> f64 {
        self.curves.get_or_insert_with(|| Curves::new(self.cover.sketch.clone())).returns(way)
            as f64
    }

    /// The straight gates from the root's lift that may be too short for the lanes across them: each
    /// with a side whose origin is as many lanes away, and its end. They end on walls, and on
    /// vertices of the kinds that count.
    fn in_reach(
        &mut self,
        lift: usize,
        counts: impl Fn(Vertex) -> bool,
    ) -> Vec<(CoverEdge, Point)> {
        let (triangulation, width) = (self.cover.sketch.triangulation, self.width);
        let (root, watchers, mut found) = (self.cover.lifts[lift], &mut self.watchers, Vec::new());
        let mut check = |cover: &Cover<'_>, side, to: Point| {
            let [end, _] = cover.ends(side);
            let room = (end.lanes + end.depth - tolerance::PUSH) * width;
            if room > 0.0 && room * room > (to - root.at).dot(to - root.at) {
                found.push((side, to));
            }
        };
        let mut look = |cover: &Cover<'_>, seen| match seen {
            Seen::Vertex(side) => {
                let [lift, _] = cover.ends(side);
                if counts(lift.kind) {
                    check(cover, side, lift.at);
                }
                true
            }
            Seen::Side(side, window) if triangulation.mesh.twin(cover.edge(side)).is_none() => {
                let wall = cover.segment(side);
                let foot = wall.nearest(root.at);
                let is_inner =
                    foot != wall.a && foot != wall.b && Rays::From(root.at).reach(window, foot);
                if is_inner && triangulation.role(cover.edge(side)).is_none() {
                    check(cover, side, foot);
                }
                false
            }
            Seen::Side(side, _) => {
                let (ends, edge) = (cover.ends(side), cover.segment(side));
                let ray = (edge.nearest(root.at) - root.at).unit();
                let ends_here = ends.iter().all(|end| counts(end.kind))
                    && is_screened(ends, width, |p| ray.dot(p - root.at));
                for end in ends.iter().filter(|end| ends_here && end.kind == Vertex::Reflex) {
                    watchers[end.vertex].push(root.vertex);
                }
                !ends_here
            }
        };
        let mut spoke = Some(self.cover.first_spoke(lift));
        spoke.into_iter().for_each(|first| _ = look(&self.cover, Seen::Vertex(first.next())));
        while let Some(side) = spoke {
            look(&self.cover, Seen::Vertex(side.previous()));
            let edge = self.cover.segment(side.next());
            self.cover.sweep(Rays::From(root.at), (side.next(), [edge.b, edge.a]), &mut look);
            spoke = self.cover.across(side.previous());
        }
        *self.work += self.cover.lifts.len();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::super::Triangulation;
    use super::*;
    use crate::testing::{assert_near, component, line, rect, room};
    use crate::{Door, Plan, Side};

    /// The length of the shortest overfull gate, if so many lanes take the route of a line.
    fn overfull(plan: &Plan, lane: &[[f64; 2]], count: usize) -> Option<f64> {
        let component = component(plan);
        let triangulation = Triangulation::new(&component, 1.0, 0);
        let route = Way::of_lane(&triangulation, &line(lane)).unwrap();
        let gates = fit(
            Sketch::of_routes(&triangulation, vec![&route; count]),
            &[],
            1.0,
            &mut Work::default(),
        )
        .err()?;
        gates.iter().map(|gate| polyline::length(&gate.points)).reduce(f64::min)
    }

    #[test]
    fn a_gate_from_a_corner_to_a_wall_holds_its_whole_widths() {
        let plan = room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0));
        let lane = [[0.0, 1.0], [20.0, 1.0]];
        assert_eq!([2, 3].map(|count| overfull(&plan, &lane, count)), [None, Some(2.5)]);
    }

    #[test]
    fn lanes_from_one_side_of_a_zone_spread_round_it_until_its_rim_is_full() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 30.0, 30.0)).with_sink(Side::Right);
        let plan = plan.with_source(Door::zone(rect(14.0, 14.0, 15.6, 15.6)));
        let lane = [[15.6, 15.0], [30.0, 15.0]];
        assert_eq!(overfull(&plan, &lane, 6), None);
        assert_near(overfull(&plan, &lane, 7).unwrap(), 6.4, 1e-12);
    }
}
