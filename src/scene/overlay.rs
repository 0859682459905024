//! Finds which parts of a noded input are free.
//!
//! The segments divide the triangulation into regions. A walk from the outside counts the outlines
//! that it crosses, which gives their winding numbers round each region, with no test of a point.

use std::collections::BTreeSet;

use super::arrangement::{ArrangementInput, Fill, InputSegment, Purpose};
use super::{CornerId, Delaunay, DoorId, HalfEdge, Mesh, Role};
use crate::Result;

/// What lies on a piece of the plane that no segment divides.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Coverage {
    /// In the domain and in no obstacle.
    pub(super) is_floor: bool,
    pub(super) source: Option<DoorId>,
    pub(super) sink: Option<DoorId>,
}

impl Coverage {
    pub(super) fn is_free(self) -> bool {
        self.is_floor && self.source.is_none() && self.sink.is_none()
    }

    pub(super) fn zone(self) -> Option<DoorId> {
        self.source.or(self.sink)
    }
}

/// The input triangulated, with what covers each triangle.
pub(super) struct Overlay {
    pub(super) mesh: Mesh,
    /// Whether a segment runs along each half-edge.
    pub(super) is_constraint: Vec<bool>,
    pub(super) outline_fills: Vec<Fill>,
    /// Sorted by their lower end.
    segments: Vec<InputSegment>,
    /// For each vertex, where its segments start in `segments`.
    first_segment: Vec<u32>,
    /// For each triangle, its region. Region 0 reaches to infinity.
    regions: Vec<u32>,
    covers: Vec<Coverage>,
}

fn key(segment: &InputSegment) -> [usize; 2] {
    let [a, b] = segment.ends.map(|end| end as usize);
    [a.min(b), a.max(b)]
}

impl Overlay {
    /// `delaunay` has the input's points, which are all in use.
    pub(super) fn new(mut input: ArrangementInput, delaunay: Delaunay) -> Result<Self> {
        input.points = Vec::new();
        let mut segments = std::mem::take(&mut input.segments);
        for end in segments.iter_mut().flat_map(|segment| &mut segment.ends) {
            *end = delaunay.vertex(*end as usize).index() as u32;
        }
        let edges = segments.iter().map(|segment| key(segment).map(CornerId::new));
        let (mesh, is_constraint) = delaunay.constrained(&edges.collect::<Vec<_>>())?;
        let (regions, (segments, first_segment)) = rayon::join(
            || regions(&mesh, &is_constraint),
            || by_lower_end(segments, mesh.points.len()),
        );
        let outline_fills =
            input.outlines.iter().map(|outline| input.fills[outline.area]).collect();
        let ((regions, count), covers) = (regions, Vec::new());
        let mut overlay =
            Self { mesh, is_constraint, outline_fills, segments, first_segment, regions, covers };
        overlay.covers = overlay.find_covers(&input, count);
        Ok(overlay)
    }

    /// The segments along a half-edge, in either direction.
    pub(super) fn segments(&self, edge: HalfEdge) -> impl Iterator<Item = &InputSegment> {
        let (a, b) = (self.mesh.origin(edge).index(), self.mesh.target(edge).index());
        let wanted = [a.min(b), a.max(b)];
        let [start, end] = [0, 1].map(|next| self.first_segment[wanted[0] + next] as usize);
        self.segments[start..end].iter().filter(move |s| key(s) == wanted)
    }

    /// What covers the triangle on the left of a half-edge, or the outside for `None`.
    pub(super) fn cover(&self, edge: Option<HalfEdge>) -> Coverage {
        self.covers[self.region(edge)]
    }

    /// Whether a thin wall or the outline of an obstacle runs along an edge.
    pub(super) fn is_solid_line(&self, edge: HalfEdge) -> bool {
        self.segments(edge).any(|segment| match segment.purpose {
            Purpose::Outline(ring) => self.outline_fills[ring as usize] == Fill::Obstacle,
            purpose => purpose == Purpose::Wall,
        })
    }

    /// Whether the floor on the left of a half-edge ends there at a solid, and not at a door line.
    pub(super) fn is_wall(&self, edge: HalfEdge) -> bool {
        (!self.cover(self.mesh.twin(edge)).is_floor || self.is_solid_line(edge))
            && !self.segments(edge).any(|segment| matches!(segment.purpose, Purpose::Door(..)))
    }

    fn region(&self, edge: Option<HalfEdge>) -> usize {
        edge.map_or(0, |edge| self.regions[edge.triangle()] as usize)
    }

    /// Walks the regions depth first from the outside, keeping count of the rings round each.
    fn find_covers(&self, input: &ArrangementInput, count: usize) -> Vec<Coverage> {
        // (from, to, a half-edge between them, 1 if `to` is on its left)
        let mut passages = Vec::new();
        let mut last_seen = vec![usize::MAX; count];
        for edge in self.mesh.half_edges().filter(|&edge| self.is_constraint[edge]) {
            let (left, right) = (self.region(Some(edge)), self.region(self.mesh.twin(edge)));
            if left > right && std::mem::replace(&mut last_seen[left], right) != right {
                passages.extend([(right, left, edge, 1), (left, right, edge, -1)]);
            }
        }
        passages.sort_unstable();
        let exits = |region| {
            passages[passages.partition_point(|p| p.0 < region)..]
                .iter()
                .take_while(move |p| p.0 == region)
        };

        let mut tally = Tally::new(input);
        let cross = |tally: &mut Tally, edge: HalfEdge, sign: i32| {
            for segment in self.segments(edge) {
                if let Purpose::Outline(ring) = segment.purpose {
                    let is_along = segment.ends[0] as usize == self.mesh.origin(edge).index();
                    tally.wind(ring as usize, if is_along { sign } else { -sign });
                }
            }
        };
        let mut covers = vec![None; count];
        covers[0] = Some(Coverage::default());
        let mut stack = vec![(exits(0), None)];
        while let Some((pending, way_back)) = stack.last_mut() {
            if let Some(&(_, to, edge, sign)) = pending.find(|passage| covers[passage.1].is_none())
            {
                cross(&mut tally, edge, sign);
                covers[to] = Some(tally.cover());
                stack.push((exits(to), Some((edge, -sign))));
            } else {
                if let Some((edge, sign)) = *way_back {
                    cross(&mut tally, edge, sign);
                }
                stack.pop();
            }
        }
        covers.into_iter().map(Option::unwrap_or_default).collect()
    }
}

/// For each triangle the number of its region, which no segment divides, and how many there are.
fn regions(mesh: &Mesh, is_constraint: &[bool]) -> (Vec<u32>, usize) {
    let mut regions = vec![u32::MAX; mesh.triangle_count()];
    let open_to_outside =
        mesh.half_edges().filter(|&e| mesh.twin(e).is_none() && !is_constraint[e]);
    let mut stack: Vec<usize> = open_to_outside.map(HalfEdge::triangle).collect();
    let (mut region, mut unseen) = (0, 0..regions.len());
    loop {
        while let Some(triangle) = stack.pop() {
            if regions[triangle] == u32::MAX {
                regions[triangle] = region;
                let open =
                    HalfEdge::of_triangle(triangle).into_iter().filter(|&e| !is_constraint[e]);
                stack.extend(open.filter_map(|e| mesh.twin(e)).map(HalfEdge::triangle));
            }
        }
        region += 1;
        let Some(seed) = unseen.find(|&triangle| regions[triangle] == u32::MAX) else { break };
        stack.push(seed);
    }
    (regions, region as usize)
}

/// The segments in the order of their lower ends, and for each vertex and one more, where its own start.
fn by_lower_end(segments: Vec<InputSegment>, vertices: usize) -> (Vec<InputSegment>, Vec<u32>) {
    let mut starts = vec![0; vertices + 1];
    for segment in &segments {
        starts[key(segment)[0]] += 1;
    }
    for vertex in 1..starts.len() {
        starts[vertex] += starts[vertex - 1];
    }
    let mut sorted = segments.clone();
    for segment in segments.into_iter().rev() {
        let start = &mut starts[key(&segment)[0]];
        *start -= 1;
        sorted[*start as usize] = segment;
    }
    (sorted, starts)
}

/// The rings and areas round one place.
struct Tally<'a> {
    input: &'a ArrangementInput,
    windings: Vec<i32>,
    /// For each area, its shells less its holes.
    depths: Vec<i32>,
    domains: i32,
    obstacles: i32,
    sources: BTreeSet<DoorId>,
    sinks: BTreeSet<DoorId>,
}

impl<'a> Tally<'a> {
    fn new(input: &'a ArrangementInput) -> Self {
        let (windings, depths) = (vec![0; input.outlines.len()], vec![0; input.fills.len()]);
        Self {
            input,
            windings,
            depths,
            domains: 0,
            obstacles: 0,
            sources: BTreeSet::new(),
            sinks: BTreeSet::new(),
        }
    }

    fn wind(&mut self, ring: usize, by: i32) {
        let was_inside = self.windings[ring] != 0;
        self.windings[ring] += by;
        let entered = i32::from(self.windings[ring] != 0) - i32::from(was_inside);
        let outline = self.input.outlines[ring];
        let depth = &mut self.depths[outline.area];
        let was_inside = *depth > 0;
        *depth += if outline.is_hole { -entered } else { entered };
        let entered = i32::from(*depth > 0) - i32::from(was_inside);
        match self.input.fills[outline.area] {
            Fill::Domain => self.domains += entered,
            Fill::Obstacle => self.obstacles += entered,
            Fill::Zone(door, role) => {
                let zones = if role == Role::Source { &mut self.sources } else { &mut self.sinks };
                if *depth > 0 {
                    zones.insert(door)
                } else {
                    zones.remove(&door)
                };
            }
        }
    }

    fn cover(&self) -> Coverage {
        Coverage {
            is_floor: self.domains > 0 && self.obstacles == 0,
            source: self.sources.first().copied(),
            sink: self.sinks.first().copied(),
        }
    }
}
