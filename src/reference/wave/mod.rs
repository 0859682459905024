//! The wavefront: windows that cross the mesh in order of distance (continuous Dijkstra).
//!
//! The caller inserts generators and asks for events. The wave tells it of each ray that reaches the
//! boundary, and the caller decides what becomes a generator next.
//!
//! Invariant: every ray that is the shortest way to some point is in a window, until it ends.

mod queue;
mod trim;

use std::collections::BinaryHeap;

use queue::{Queued, Task};

use super::wedge::Wedge;
use super::window::{Generator, Piece, along, pseudo_angle};
use crate::geometry::{Point, Segment, tolerance};
use crate::scene::{Component, CornerId, HalfEdge, Mesh, Periods, Role};

/// A ray's arrival at the boundary.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub(super) generator: Generator,
    /// The corner that was reached, or the start of the wall edge that was.
    pub(super) corner: CornerId,
    pub(super) at: Point,
    /// The generator's label plus the ray's length, on the sheet of `corner`.
    pub(super) value: f64,
}

/// What the wave has to tell its caller.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Hit(Hit),
    /// The wave has come to the distance for which the caller scheduled this token.
    Due {
        token: usize,
        label: f64,
    },
}

/// A window that is about to enter the triangle on the left of `edge`.
#[derive(Clone, Copy)]
struct Window {
    edge: HalfEdge,
    generator: u32,
    /// The generator's label, on the sheet of the edge's origin.
    base: f64,
    span: (f64, f64),
}

pub(super) struct Wave<'a> {
    component: &'a Component,
    mesh: &'a Mesh,
    periods: Periods,
    margin: f64,
    /// A point that the wave is steered towards, as in A*.
    pub(super) goal: Option<Point>,
    /// Which boundary edges report hits, by their role. Corners always do.
    pub(super) listens: fn(Option<Role>) -> bool,
    pub(super) generators: Vec<Generator>,
    /// Whether each generator still has the label that it was inserted with.
    is_current: Vec<bool>,
    /// For each corner, its latest cone and its latest beam.
    latest: Vec<[u32; 2]>,
    /// For each vertex, a value that the map does not exceed there.
    bounds: Vec<f64>,
    queue: BinaryHeap<Queued>,
    hits: Vec<Hit>,
    /// For each half-edge, the windows that have crossed it. Empty until the wave is crowded.
    overlapping: Vec<Vec<Window>>,
    /// Every piece of a triangle that was swept, if the wave keeps them.
    pub(super) pieces: Option<Vec<Piece>>,
    /// How many triangles windows have crossed.
    pub(super) crossings: usize,
}

impl<'a> Wave<'a> {
    pub(super) fn new(
        component: &'a Component,
        mesh: &'a Mesh,
        periods: Periods,
        keeps_pieces: bool,
    ) -> Self {
        Self {
            component,
            mesh,
            periods,
            margin: tolerance::COVER * component.bounds.diagonal(),
            goal: None,
            listens: |role| role.is_none(),
            // A cone and a beam for each corner. What is never used costs no memory.
            generators: Vec::with_capacity(2 * component.corners.len()),
            is_current: Vec::new(),
            latest: vec![[u32::MAX; 2]; component.corners.len()],
            bounds: vec![f64::INFINITY; mesh.points.len()],
            queue: BinaryHeap::new(),
            hits: Vec::new(),
            overlapping: Vec::new(),
            pieces: keeps_pieces.then(Vec::new),
            crossings: 0,
        }
    }

    /// Tells the wave that the map is at most `value` at a corner.
    pub(super) fn bound(&mut self, corner: CornerId, value: f64) {
        self.bounds[corner] = self.bounds[corner].min(value);
    }

    /// Asks for [`Event::Due`] when the wave has come to `key`.
    pub(super) fn schedule(&mut self, key: f64, token: usize, label: f64) {
        self.queue.push(Queued(key, Task::Due { token: token as u32, label }));
    }

    /// Sends a beam from the boundary edge that starts at a corner.
    pub(super) fn insert_edge(&mut self, corner: CornerId, label: f64) {
        let edge = self.component.edge(corner);
        let generator = self.register(Generator {
            origin: edge.a,
            normal: Some(edge.vector().unit().left()),
            corner: Some(corner),
        });
        self.cross(Window {
            edge: self.mesh.leaving(corner),
            generator,
            base: label,
            span: (0.0, 1.0),
        });
    }

    /// Sends a cone from a corner, in the directions of the wedge.
    pub(super) fn insert_corner(&mut self, corner: CornerId, label: f64, wedge: Wedge) {
        let (mesh, start) = (self.mesh, self.component.edge(corner));
        let (origin, start) = (start.a, start.vector());
        let cone = Generator { origin, normal: None, corner: Some(corner) };
        let generator = self.register(cone);
        let first = wedge.first.map_or(0.0, |ray| pseudo_angle(start, ray));
        let last = wedge.last.map_or(f64::INFINITY, |ray| pseudo_angle(start, ray));
        let mut from = 0.0;
        for spoke in mesh.fan(corner) {
            let far = mesh.segment(spoke.next());
            let to = pseudo_angle(start, far.b - origin);
            let to = if to < from - 1.0 { to + 4.0 } else { to };
            if first <= to && from <= last {
                // Seen from the corner, the far edge runs from right to left.
                let front = Segment::new(far.b, far.a);
                let cut = |ray: Option<Point>, end| {
                    ray.map_or(end, |ray| cone.project(origin + ray, front, end))
                };
                let span = (
                    cut(wedge.last.filter(|_| last < to), 0.0),
                    cut(wedge.first.filter(|_| first > from), 1.0),
                );
                self.emit(spoke.next(), generator, label, span);
            }
            from = to;
        }
    }

    /// Sends a cone from a point with the label zero. It lies in each of the triangles, to within `reach`.
    pub(super) fn insert_point(&mut self, origin: Point, triangles: &[usize], reach: f64) {
        let generator = self.register(Generator { origin, normal: None, corner: None });
        for edge in triangles.iter().flat_map(|&triangle| HalfEdge::of_triangle(triangle)) {
            let side = self.mesh.segment(edge);
            if side.distance(origin) > reach && side.vector().cross(origin - side.a) > 0.0 {
                self.emit(edge, generator, 0.0, (0.0, 1.0));
            }
        }
    }

    /// The next event at a key below `horizon`.
    pub(super) fn next(&mut self, horizon: f64) -> Option<Event> {
        loop {
            if let Some(hit) = self.hits.pop() {
                return Some(Event::Hit(hit));
            }
            match self.queue.pop().filter(|queued| queued.0 < horizon)?.1 {
                Task::Due { token, label } => {
                    crate::cancel::check();
                    return Some(Event::Due { token: token as usize, label });
                }
                Task::Cross(window) if self.is_current[window.generator as usize] => {
                    let ends = [self.mesh.origin(window.edge), self.mesh.target(window.edge)];
                    if let Some(window) = self
                        .clipped_by_vertices(window, ends)
                        .and_then(|window| self.clipped_by_overlapping(window))
                    {
                        self.cross(window);
                    }
                }
                Task::Cross(_) => {}
            }
        }
    }

    fn register(&mut self, generator: Generator) -> u32 {
        let index = self.generators.len() as u32;
        if let Some(corner) = generator.corner {
            let earlier = std::mem::replace(
                &mut self.latest[corner][usize::from(generator.normal.is_some())],
                index,
            );
            if let Some(is_current) = self.is_current.get_mut(earlier as usize) {
                *is_current = false;
            }
        }
        self.generators.push(generator);
        self.is_current.push(true);
        index
    }

    /// A label that holds at `from`, as it holds at `to`.
    fn moved(&self, label: f64, from: Point, to: Point) -> f64 {
        label - self.periods.along(from, to)
    }

    /// Sends the rays of a cone that stands in a triangle out through one side of it.
    fn emit(&mut self, side: HalfEdge, generator: u32, label: f64, span: (f64, f64)) {
        let (origin, far) = (self.generators[generator as usize].origin, self.mesh.segment(side));
        let front = Segment::new(far.b, far.a);
        self.keep(
            side,
            generator,
            label,
            origin,
            Segment::new(along(front, span.0), along(front, span.1)),
        );
        for vertex in [self.mesh.origin(side), self.mesh.target(side)] {
            self.touch(vertex, generator, label, origin);
        }
        self.leave(side, generator, self.moved(label, origin, front.a), span);
    }

    /// Takes a window across the triangle that it enters.
    fn cross(&mut self, window: Window) {
        self.crossings += 1;
        let Window { edge, generator: index, base, span } = window;
        let generator = self.generators[index as usize];
        let (entry, apex) = (self.mesh.segment(edge), self.mesh.origin(edge.previous()));
        let (left, right, top) =
            (along(entry, span.0), along(entry, span.1), self.mesh.points[apex]);
        self.keep(edge, index, base, entry.a, Segment::new(left, right));

        let (left_ray, right_ray) = (generator.ray(left), generator.ray(right));
        let (beyond_left, beyond_right) =
            (left_ray.cross(top - left), (top - right).cross(right_ray));
        let is_within = |beyond: f64, ray: Point| {
            beyond <= 0.0 || beyond * beyond <= self.margin * self.margin * ray.dot(ray)
        };
        if is_within(beyond_left, left_ray) && is_within(beyond_right, right_ray) {
            self.touch(apex, index, base, entry.a);
        }
        if beyond_left < 0.0 {
            let exit = Segment::new(entry.a, top);
            let end = if beyond_right > 0.0 { generator.project(right, exit, 1.0) } else { 1.0 };
            self.leave(edge.previous(), index, base, (generator.project(left, exit, 0.0), end));
        }
        if beyond_right < 0.0 {
            let exit = Segment::new(top, entry.b);
            let start = if beyond_left > 0.0 { generator.project(left, exit, 0.0) } else { 0.0 };
            self.leave(
                edge.next(),
                index,
                self.moved(base, entry.a, top),
                (start, generator.project(right, exit, 1.0)),
            );
        }
    }

    /// Lets a window out of a triangle. `span` and `base` are taken from the end of `side`.
    fn leave(&mut self, side: HalfEdge, generator: u32, base: f64, span: (f64, f64)) {
        if span.0 >= span.1 {
            return;
        }
        let source = self.generators[generator as usize];
        if let Some(edge) = self.mesh.twin(side) {
            // The ends are read from this side, which is in the cache. Most windows end here.
            let ends = [self.mesh.target(side), self.mesh.origin(side)];
            if let Some(window) =
                self.clipped_by_vertices(Window { edge, generator, base, span }, ends)
            {
                let entry = Segment::new(self.mesh.points[ends[0]], self.mesh.points[ends[1]]);
                let span = Segment::new(along(entry, window.span.0), along(entry, window.span.1));
                let ahead = self.goal.map_or_else(
                    || source.distance(source.nearest(span)),
                    |goal| via(source.origin, span, goal),
                );
                self.queue.push(Queued(base + ahead, Task::Cross(window)));
            }
        } else if let corner = self.mesh.origin(side)
            && (self.listens)(self.component.role(corner))
        {
            let wall = self.mesh.segment(side);
            let front = Segment::new(wall.b, wall.a);
            let at = source.nearest(Segment::new(along(front, span.0), along(front, span.1)));
            let value = self.moved(base, wall.b, wall.a) + source.distance(at);
            // A wall has one label, so a ray that is later than its corner tells nothing new.
            if value < self.bounds[corner] || self.component.role(corner).is_some() {
                self.hits.push(Hit { generator: source, corner, at, value });
            }
        }
    }

    /// Notes that a generator sees a vertex. `base` holds at `anchor`, in the same triangle.
    fn touch(&mut self, vertex: CornerId, generator: u32, base: f64, anchor: Point) {
        let (generator, at) = (self.generators[generator as usize], self.mesh.points[vertex]);
        let value = self.moved(base, anchor, at) + generator.distance(at);
        if value < self.bounds[vertex] {
            if vertex.index() < self.component.corners.len() {
                self.hits.push(Hit { generator, corner: vertex, at, value });
            } else {
                self.bounds[vertex] = value;
            }
        }
    }

    fn keep(&mut self, edge: HalfEdge, generator: u32, base: f64, anchor: Point, span: Segment) {
        if self.pieces.is_some() {
            let base = self.moved(base, anchor, self.mesh.triangle(edge.triangle())[0]);
            let piece = Piece { triangle: edge.triangle() as u32, generator, base, span };
            self.pieces.iter_mut().for_each(|pieces| pieces.push(piece));
        }
    }
}

/// The length of the shortest way from `from` to `to` that touches the segment.
fn via(from: Point, segment: Segment, to: Point) -> f64 {
    let height = |p: Point| segment.vector().cross(p - segment.a).abs();
    let (near, far) = (height(from), height(to));
    let share = if near + far > 0.0 { near / (near + far) } else { 0.0 };
    let (s, t) = (segment.project(from), segment.project(to));
    let p = segment.at((s + (t - s) * share).clamp(0.0, 1.0));
    from.distance(p) + p.distance(to)
}
