//! The boundary of free space in a triangulation: which half-edges are walls, and which are doors.
//!
//! A half-edge has a *border* if free space is on its left and nothing may pass through it. Both
//! halves of a thin wall have one.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::arrangement::{Fill, Purpose};
use super::overlay::Overlay;
use super::{BATCH, CornerId, Delaunay, DoorId, HalfEdge, Mesh, Role, Side};
use crate::Result;
use crate::geometry::{Point, Rect, Segment, tolerance};

/// The door that an edge belongs to, unless it is a wall.
type Opening = Option<(DoorId, Role)>;

/// The corners of a ring, each with the door that starts there.
pub(super) type Corners = Vec<(Point, Opening)>;

/// A source and a sink that claim the same place.
pub(super) struct Clash {
    pub(super) source: DoorId,
    pub(super) sink: DoorId,
    pub(super) at: Point,
}

/// A triangulation in which each half-edge with a border has free space on its left.
#[derive(Default)]
pub(super) struct Boundary {
    pub(super) mesh: Mesh,
    /// For each half-edge, whether it bounds free space.
    has_border: Vec<bool>,
    /// The borders that are doors. All others are walls.
    doors: FxHashMap<HalfEdge, (DoorId, Role)>,
    /// For each door, whether it reaches free space.
    pub(super) is_placed: Vec<bool>,
    /// For each door, whether there is floor behind it.
    pub(super) is_inner: Vec<bool>,
    /// The walls that would bound the floor if there were no zones, and do not.
    pub(super) covered_walls: Vec<Segment>,
    pub(super) clash: Option<Clash>,
    /// Whether some vertex lies inside free space.
    has_loose_vertex: bool,
}

impl Boundary {
    /// Marks walls, the rims of zones, and door lines.
    pub(super) fn new(overlay: Overlay, door_count: usize) -> Self {
        let mesh = &overlay.mesh;
        let mut boundary = Self {
            mesh: Mesh::default(),
            has_border: vec![false; mesh.half_edges().len()],
            doors: FxHashMap::default(),
            is_placed: vec![false; door_count],
            is_inner: vec![false; door_count],
            covered_walls: Vec::new(),
            clash: None,
            has_loose_vertex: false,
        };

        let (mut cuts, mut door_lines, mut idle) = (Vec::new(), Vec::new(), Vec::new());
        let mut covered = Vec::new();
        for edge in mesh.half_edges().filter(|&edge| overlay.is_constraint[edge]) {
            let (here, beyond) = (overlay.cover(Some(edge)), overlay.cover(mesh.twin(edge)));
            let at = || mesh.segment(edge).at(0.5);
            if let (true, Some(source), Some(sink)) = (here.is_floor, here.source, here.sink) {
                boundary.clash = Some(Clash { source, sink, at: at() });
            }
            // A zone covers a wall from its floor's side, or has it on its rim.
            let zone = if here.is_free() { beyond.zone() } else { here.zone() };
            if let Some(zone) = zone.filter(|_| here.is_floor && overlay.is_wall(edge)) {
                covered.push((zone, mesh.segment(edge)));
            }
            if !here.is_free() {
                here.zone().into_iter().for_each(|zone| boundary.is_inner[zone] |= here.is_floor);
                continue;
            }
            let (mut is_wall, mut is_door) = (!beyond.is_free(), false);
            for segment in overlay.segments(edge) {
                match segment.purpose {
                    Purpose::Wall => is_wall = true,
                    Purpose::Outline(ring) => match overlay.outline_fills[ring as usize] {
                        Fill::Obstacle => is_wall = true,
                        // A zone that an earlier one hides along its rim is not astray.
                        Fill::Zone(door, _) => boundary.is_placed[door] |= !beyond.is_free(),
                        Fill::Domain => {}
                    },
                    Purpose::Door(door, role) => {
                        is_door = true;
                        boundary.is_inner[door] |= beyond.is_floor && !overlay.is_solid_line(edge);
                        door_lines.push((edge, door, role));
                    }
                }
            }
            if is_wall || is_door {
                boundary.has_border[edge] = true;
            } else {
                idle.push(edge);
            }
            if is_door && !is_wall {
                cuts.push(edge);
            }
            for (zone, role) in [(beyond.source, Role::Source), (beyond.sink, Role::Sink)] {
                if let Some(door) = zone {
                    boundary.open(edge, at(), door, role);
                }
            }
        }
        // A zone that covers no floor only marks the walls that it lies against as a door.
        covered.retain(|&(zone, _)| boundary.is_inner[zone]);
        boundary.covered_walls = covered.into_iter().map(|(_, wall)| wall).collect();
        drop_loose_ends(mesh, &mut boundary.has_border, &cuts);
        boundary.doors.retain(|&edge, _| boundary.has_border[edge]);
        for (edge, door, role) in door_lines {
            if boundary.has_border[edge] {
                boundary.open(edge, mesh.segment(edge).at(0.5), door, role);
            }
        }
        // Every vertex ends a segment, so a loose one ends a segment that bounds nothing.
        boundary.has_loose_vertex =
            !idle.is_empty() || cuts.iter().any(|&edge| !boundary.has_border[edge]);
        boundary.mesh = overlay.mesh;
        boundary
    }

    /// The half-edges that have a border.
    pub(super) fn edges(&self) -> impl Iterator<Item = HalfEdge> + '_ {
        self.mesh.half_edges().filter(|&edge| self.has_border[edge])
    }

    /// The door that a border belongs to, unless it is a wall.
    pub(super) fn door(&self, edge: HalfEdge) -> Option<(DoorId, Role)> {
        self.doors.get(&edge).copied()
    }

    /// The same edge from the next triangle, unless a border is in the way.
    pub(super) fn inner_twin(&self, edge: HalfEdge) -> Option<HalfEdge> {
        self.mesh.twin(edge).filter(|_| !self.has_border[edge])
    }

    /// The bounding box of free space.
    pub(super) fn bounds(&self) -> Rect {
        Rect::around(self.edges().map(|edge| self.mesh.segment(edge).a))
    }

    /// The borders that lie within `reach` of one side of `bounds`.
    pub(super) fn on_side(&self, side: Side, bounds: Rect, reach: f64) -> Vec<HalfEdge> {
        let (inward, on_side) = match side {
            Side::Left => (Point::new(1.0, 0.0), bounds.min),
            Side::Bottom => (Point::new(0.0, 1.0), bounds.min),
            Side::Right => (Point::new(-1.0, 0.0), bounds.max),
            Side::Top => (Point::new(0.0, -1.0), bounds.max),
        };
        let lies_there = |&edge: &HalfEdge| {
            let s = self.mesh.segment(edge);
            (s.a - on_side).dot(inward).max((s.b - on_side).dot(inward)) <= reach
                && s.vector().unit().left().dot(inward) > 0.5
        };
        self.edges().filter(lies_there).collect()
    }

    pub(super) fn open(&mut self, edge: HalfEdge, at: Point, door: DoorId, role: Role) {
        self.is_placed[door] = true;
        match (self.door(edge), role) {
            (Some((source, Role::Source)), Role::Sink) => {
                self.clash = Some(Clash { source, sink: door, at })
            }
            (Some((sink, Role::Sink)), Role::Source) => {
                self.clash = Some(Clash { source: door, sink, at })
            }
            (Some(_), _) => {}
            (None, _) => {
                self.has_border[edge] = true;
                self.doors.insert(edge, (door, role));
            }
        }
    }

    /// The half-edges that start where `edge` ends, clockwise through free space. The last one
    /// goes on along the boundary.
    pub(super) fn wedge(&self, edge: HalfEdge) -> impl Iterator<Item = HalfEdge> + '_ {
        std::iter::successors(Some(edge.next()), |&edge| self.inner_twin(edge).map(HalfEdge::next))
    }

    /// The border that follows another.
    fn after(&self, edge: HalfEdge) -> HalfEdge {
        self.wedge(edge).last().unwrap_or(edge)
    }

    /// The same boundary, triangulated again if need be, so that every vertex in free space is a
    /// true corner.
    pub(super) fn tidied(self, snap: f64) -> Result<Self> {
        let mesh = &self.mesh;
        let ends_at_corner = |edge: HalfEdge| {
            let next = self.after(edge);
            let (s, t) = (mesh.segment(edge), mesh.segment(next));
            s.vector().cross(t.vector()).abs()
                > tolerance::STRAIGHT_WALL * s.vector().dot(t.vector())
                || Segment::new(s.a, t.b).distance(s.b) > snap
                || self.door(edge) != self.door(next)
        };
        let edges: Vec<HalfEdge> = self.edges().collect();
        let bent: Vec<bool> =
            edges.par_iter().with_min_len(BATCH).map(|&edge| ends_at_corner(edge)).collect();
        let mut is_corner = vec![false; mesh.points.len()];
        for (&edge, is_bent) in edges.iter().zip(bent) {
            is_corner[mesh.target(edge)] |= is_bent;
        }
        if !self.has_loose_vertex && edges.iter().all(|&edge| is_corner[mesh.origin(edge)]) {
            return Ok(self);
        }
        let (mut numbers, mut points) = (vec![0; mesh.points.len()], Vec::new());
        for vertex in (0..numbers.len()).filter(|&vertex| is_corner[vertex]) {
            numbers[vertex] = points.len();
            points.push(mesh.points[vertex]);
        }
        let delaunay = Delaunay::new(&points)?;
        let mut runs: Vec<([CornerId; 2], _)> = Vec::new();
        for edge in edges.into_iter().filter(|&edge| is_corner[mesh.origin(edge)]) {
            let mut last = edge;
            while !is_corner[mesh.target(last)] {
                last = self.after(last);
            }
            let ends = [mesh.origin(edge), mesh.target(last)];
            runs.push((ends.map(|end| delaunay.vertex(numbers[end])), self.door(edge)));
        }
        let Self { is_placed, is_inner, covered_walls, .. } = self;
        Ok(Self { is_placed, is_inner, covered_walls, ..Self::of_borders(delaunay, runs)? })
    }

    /// The boundary that is these rings, which must not cross.
    pub(super) fn of_rings(rings: &[Corners]) -> Result<Self> {
        let delaunay = Delaunay::new(&Vec::from_iter(rings.iter().flatten().map(|it| it.0)))?;
        let mut borders = Vec::new();
        for ring in rings {
            let first = borders.len();
            let ends =
                |it: usize| [it, (it + 1) % ring.len()].map(|end| delaunay.vertex(first + end));
            borders.extend(ring.iter().enumerate().map(|(it, corner)| (ends(it), corner.1)));
        }
        Self::of_borders(delaunay, borders)
    }

    /// Each border is given by its two vertices and its door.
    fn of_borders(delaunay: Delaunay, borders: Vec<([CornerId; 2], Opening)>) -> Result<Self> {
        let (mesh, is_given) =
            delaunay.constrained(&Vec::from_iter(borders.iter().map(|it| it.0)))?;
        let borders: FxHashMap<_, _> = borders.into_iter().collect();
        let (mut has_border, mut doors) = (vec![false; is_given.len()], FxHashMap::default());
        for edge in mesh.half_edges().filter(|&edge| is_given[edge]) {
            if let Some(door) = borders.get(&[mesh.origin(edge), mesh.target(edge)]) {
                has_border[edge] = true;
                doors.extend(door.map(|door| (edge, door)));
            }
        }
        Ok(Self { mesh, has_border, doors, ..Self::default() })
    }
}

/// Takes the border off the parts of door lines that end in the middle of free space.
fn drop_loose_ends(mesh: &Mesh, has_border: &mut [bool], cuts: &[HalfEdge]) {
    if cuts.is_empty() {
        return;
    }
    let mut degrees = vec![0_u32; mesh.points.len()];
    for edge in mesh.half_edges().filter(|&edge| has_border[edge]) {
        degrees[mesh.origin(edge)] += 1;
    }
    let mut is_cut = vec![false; has_border.len()];
    for &edge in cuts {
        is_cut[edge] = true;
    }
    let mut pending = cuts.to_vec();
    while let Some(edge) = pending.pop() {
        if is_cut[edge] && degrees[mesh.origin(edge)] == 1 {
            for side in [Some(edge), mesh.twin(edge)].into_iter().flatten() {
                (is_cut[side], has_border[side]) = (false, false);
                degrees[mesh.origin(side)] -= 1;
            }
            pending.extend(mesh.fan(mesh.target(edge)));
        }
    }
}
