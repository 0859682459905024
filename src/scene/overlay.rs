//! Finds which parts of a noded sketch are free.

use std::collections::BTreeSet;

use super::sketch::{Fill, Purpose, Sketch, Stroke};
use super::{CornerId, Delaunay, DoorId, HalfEdge, Mesh, Role};
use crate::Result;

/// What lies on a piece of the plane that no stroke divides.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cover {
    /// In the domain and in no obstacle.
    pub(super) is_floor: bool,
    pub(super) source: Option<DoorId>,
    pub(super) sink: Option<DoorId>,
}

impl Cover {
    pub(super) fn is_free(self) -> bool {
        self.is_floor && self.source.is_none() && self.sink.is_none()
    }
}

/// The sketch triangulated, with what covers each triangle.
pub(super) struct Overlay {
    pub(super) mesh: Mesh,
    /// Whether a stroke runs along each half-edge.
    pub(super) is_stroked: Vec<bool>,
    pub(super) outline_fills: Vec<Fill>,
    /// Sorted by their lower end, and then by their higher.
    strokes: Vec<Stroke>,
    /// For each vertex, where its strokes start in `strokes`.
    first_stroke: Vec<u32>,
    /// For each triangle, its region. Region 0 reaches to infinity.
    regions: Vec<u32>,
    covers: Vec<Cover>,
}

fn key(stroke: &Stroke) -> [usize; 2] {
    let [a, b] = stroke.ends.map(|end| end as usize);
    [a.min(b), a.max(b)]
}

impl Overlay {
    /// `delaunay` has the sketch's points, which are all in use.
    pub(super) fn new(mut sketch: Sketch, delaunay: Delaunay) -> Result<Self> {
        let mut strokes = std::mem::take(&mut sketch.strokes);
        for end in strokes.iter_mut().flat_map(|stroke| &mut stroke.ends) {
            *end = delaunay.vertex(*end as usize).index() as u32;
        }
        let edges: Vec<_> = strokes.iter().map(|stroke| key(stroke).map(CornerId::new)).collect();
        let mut first_stroke = vec![0; delaunay.vertex_count()];
        let sort = || {
            strokes.sort_by_key(key);
            for (index, stroke) in strokes.iter().enumerate().rev() {
                first_stroke[key(stroke)[0]] = index as u32;
            }
        };
        let (mesh, is_stroked) = rayon::join(|| delaunay.constrained(&edges), sort).0?;
        let outline_fills =
            sketch.outlines.iter().map(|outline| sketch.fills[outline.area]).collect();
        let (regions, covers) = (Vec::new(), Vec::new());
        let mut overlay =
            Self { mesh, is_stroked, outline_fills, strokes, first_stroke, regions, covers };
        let count = overlay.find_regions();
        overlay.covers = overlay.find_covers(&sketch, count);
        Ok(overlay)
    }

    /// The strokes along a half-edge, in either direction.
    pub(super) fn strokes(&self, edge: HalfEdge) -> impl Iterator<Item = &Stroke> {
        let (a, b) = (self.mesh.origin(edge).index(), self.mesh.target(edge).index());
        let wanted = [a.min(b), a.max(b)];
        let from = self.strokes[self.first_stroke[wanted[0]] as usize..].iter();
        from.take_while(move |s| key(s)[0] == wanted[0]).filter(move |s| key(s) == wanted)
    }

    /// What covers the triangle on the left of a half-edge, or the outside for `None`.
    pub(super) fn cover(&self, edge: Option<HalfEdge>) -> Cover {
        self.covers[self.region(edge)]
    }

    fn region(&self, edge: Option<HalfEdge>) -> usize {
        edge.map_or(0, |edge| self.regions[edge.triangle()] as usize)
    }

    fn find_regions(&mut self) -> usize {
        let mesh = &self.mesh;
        let mut regions = vec![u32::MAX; mesh.triangle_count()];
        let open_to_outside =
            mesh.half_edges().filter(|&e| mesh.twin(e).is_none() && !self.is_stroked[e]);
        let mut stack: Vec<usize> = open_to_outside.map(HalfEdge::triangle).collect();
        let (mut region, mut unseen) = (0, 0..regions.len());
        loop {
            while let Some(triangle) = stack.pop() {
                if regions[triangle] == u32::MAX {
                    regions[triangle] = region;
                    let open = HalfEdge::of_triangle(triangle)
                        .into_iter()
                        .filter(|&e| !self.is_stroked[e]);
                    stack.extend(open.filter_map(|e| mesh.twin(e)).map(HalfEdge::triangle));
                }
            }
            region += 1;
            let Some(seed) = unseen.find(|&triangle| regions[triangle] == u32::MAX) else { break };
            stack.push(seed);
        }
        self.regions = regions;
        region as usize
    }

    /// Walks the regions depth first from the outside, keeping count of the rings round each.
    fn find_covers(&self, sketch: &Sketch, count: usize) -> Vec<Cover> {
        // (from, to, a half-edge between them, 1 if `to` is on its left)
        let mut passages = Vec::new();
        let mut last_seen = vec![usize::MAX; count];
        for edge in self.mesh.half_edges().filter(|&edge| self.is_stroked[edge]) {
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

        let mut tally = Tally::new(sketch);
        let cross = |tally: &mut Tally, edge: HalfEdge, sign: i32| {
            for stroke in self.strokes(edge) {
                if let Purpose::Outline(ring) = stroke.purpose {
                    let is_along = stroke.ends[0] as usize == self.mesh.origin(edge).index();
                    tally.wind(ring as usize, if is_along { sign } else { -sign });
                }
            }
        };
        let mut covers = vec![None; count];
        covers[0] = Some(Cover::default());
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

/// The rings and areas round one place.
struct Tally<'a> {
    sketch: &'a Sketch,
    windings: Vec<i32>,
    /// For each area, its shells less its holes.
    depths: Vec<i32>,
    domains: i32,
    obstacles: i32,
    sources: BTreeSet<DoorId>,
    sinks: BTreeSet<DoorId>,
}

impl<'a> Tally<'a> {
    fn new(sketch: &'a Sketch) -> Self {
        let (windings, depths) = (vec![0; sketch.outlines.len()], vec![0; sketch.fills.len()]);
        Self {
            sketch,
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
        let outline = self.sketch.outlines[ring];
        let depth = &mut self.depths[outline.area];
        let was_inside = *depth > 0;
        *depth += if outline.is_hole { -entered } else { entered };
        let entered = i32::from(*depth > 0) - i32::from(was_inside);
        match self.sketch.fills[outline.area] {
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

    fn cover(&self) -> Cover {
        Cover {
            is_floor: self.domains > 0 && self.obstacles == 0,
            source: self.sources.first().copied(),
            sink: self.sinks.first().copied(),
        }
    }
}
