//! Splits free space into halls, and each hall's boundary into rings and sites.

use super::boundary::{Border, Boundary};
use super::{Corner, CornerId, Frame, HalfEdge, Hall, Layout, Mesh, Node, NodeId, layout};
use crate::geometry::{Point, Rect, polyline};

pub(super) fn split(boundary: &Boundary, frame: Frame) -> Vec<Hall> {
    let mesh = &boundary.mesh;
    let mut numbering = Numbering {
        triangles: vec![u32::MAX; mesh.triangle_count()],
        corners: vec![None; mesh.half_edges().len()],
    };
    let mut halls = Vec::new();
    for edge in boundary.edges() {
        if numbering.triangles[edge.triangle()] == u32::MAX {
            let mut hall = numbering.hall(boundary, edge.triangle());
            find_nodes(&mut hall);
            hall.layout = layout::of(&hall, frame);
            find_sheets(&mut hall);
            halls.push(hall);
        }
    }
    // The order must not depend on how the triangulation happens to be stored.
    halls.sort_by(|a, b| {
        reading_order(a.corners[0].at, b.corners[0].at)
            .then(reading_order(a.corners[1].at, b.corners[1].at))
    });
    halls
}

fn reading_order(a: Point, b: Point) -> std::cmp::Ordering {
    (a.x + 0.0).total_cmp(&(b.x + 0.0)).then((a.y + 0.0).total_cmp(&(b.y + 0.0)))
}

/// The numbers that the parts of the whole triangulation get in their halls.
struct Numbering {
    triangles: Vec<u32>,
    /// For each half-edge, the corner that it starts at.
    corners: Vec<Option<CornerId>>,
}

impl Numbering {
    fn hall(&mut self, boundary: &Boundary, seed: usize) -> Hall {
        let mesh = &boundary.mesh;
        let inner_twin =
            |edge: HalfEdge| mesh.twin(edge).filter(|_| boundary.borders[edge].is_none());
        let (mut triangles, mut stack) = (Vec::new(), vec![seed]);
        while let Some(triangle) = stack.pop() {
            if self.triangles[triangle] == u32::MAX {
                self.triangles[triangle] = triangles.len() as u32;
                triangles.push(triangle);
                stack.extend(
                    HalfEdge::of_triangle(triangle)
                        .into_iter()
                        .filter_map(inner_twin)
                        .map(HalfEdge::triangle),
                );
            }
        }
        let sides = || triangles.iter().flat_map(|&triangle| HalfEdge::of_triangle(triangle));

        let (mut corners, mut rings) = (Vec::new(), Vec::new());
        for ring in self.rings(boundary, sides()) {
            let range = corners.len()..corners.len() + ring.len();
            let id = |index: usize| CornerId::new(range.start + index % ring.len());
            for (index, &edge) in ring.iter().enumerate() {
                for spoke in boundary.wedge(edge) {
                    self.corners[spoke] = Some(id(index + 1));
                }
                let door = match boundary.borders[edge] {
                    Some(Border::Door(door, role)) => Some((door, role)),
                    _ => None,
                };
                let (previous, next) = (id(index + ring.len() - 1), id(index + 1));
                corners.push(Corner {
                    at: mesh.segment(edge).a,
                    previous,
                    next,
                    door,
                    node: NodeId::new(0),
                    sheet: 0,
                });
            }
            rings.push(range);
        }

        let points: Vec<Point> = corners.iter().map(|corner| corner.at).collect();
        let origins = sides()
            .map(|edge| self.corners[edge].expect("every vertex is on the boundary"))
            .collect();
        let renumber = |edge: HalfEdge| {
            HalfEdge::of_triangle(self.triangles[edge.triangle()] as usize)[edge.index() % 3]
        };
        let bounds = Rect::around(points.iter().copied());
        let mesh = Mesh::new(points, origins, sides().map(|edge| inner_twin(edge).map(renumber)));
        Hall { corners, rings, nodes: Vec::new(), layout: Layout::Still, mesh, bounds }
    }

    /// The rings among `sides`, from left to right. The outer one is therefore the first.
    fn rings(
        &mut self,
        boundary: &Boundary,
        sides: impl Iterator<Item = HalfEdge>,
    ) -> Vec<Vec<HalfEdge>> {
        let start = |edge: &HalfEdge| boundary.mesh.segment(*edge).a;
        let end = |edge: &HalfEdge| boundary.mesh.segment(*edge).b;
        let mut rings = Vec::new();
        for first in sides.filter(|&edge| boundary.borders[edge].is_some()) {
            if self.corners[first].is_some() {
                continue;
            }
            let next = |&edge: &HalfEdge| Some(boundary.after(edge)).filter(|&next| next != first);
            let mut ring: Vec<HalfEdge> = std::iter::successors(Some(first), next).collect();
            for &edge in &ring {
                self.corners[edge] = Some(CornerId::new(0));
            }
            let order = |&a: &usize, &b: &usize| {
                reading_order(start(&ring[a]), start(&ring[b]))
                    .then(reading_order(end(&ring[a]), end(&ring[b])))
            };
            let leftmost = (0..ring.len()).min_by(order).unwrap_or(0);
            ring.rotate_left(leftmost);
            rings.push((start(&ring[0]), ring));
        }
        rings.sort_by(|a, b| reading_order(a.0, b.0));
        debug_assert!(
            polyline::signed_area(&rings[0].1.iter().map(start).collect::<Vec<_>>()) >= 0.0
        );
        rings.into_iter().map(|(_, ring)| ring).collect()
    }
}

/// Makes a site of each run of walls and of each point where a source meets a sink, and a relay
/// of each other corner.
fn find_nodes(hall: &mut Hall) {
    for ring in 0..hall.rings.len() {
        if hall.ring(ring).all(|edge| hall.role(edge).is_none()) {
            let range = &hall.rings[ring];
            hall.nodes.push(Node {
                first: CornerId::new(range.start),
                edges: range.len(),
                is_site: true,
            });
            continue;
        }
        for first in hall.ring(ring) {
            let Some(role) = hall.role(hall.corners[first].previous) else { continue };
            let run = std::iter::successors(Some(first), |&edge| Some(hall.corners[edge].next));
            let edges = run.take_while(|&edge| hall.role(edge).is_none()).count();
            hall.nodes.push(Node { first, edges, is_site: hall.role(first) != Some(role) });
        }
    }
    for index in 0..hall.nodes.len() {
        let Node { first: mut corner, edges, .. } = hall.nodes[index];
        for _ in 0..=edges {
            hall.corners[corner].node = NodeId::new(index);
            corner = hall.corners[corner].next;
        }
    }
}

fn find_sheets(hall: &mut Hall) {
    if !matches!(hall.layout, Layout::Annulus { .. }) {
        return;
    }
    for node in hall.node_ids() {
        for pair in hall.node_corners(node).collect::<Vec<_>>().windows(2) {
            hall.corners[pair[1]].sheet = hall.sheet(pair[0], hall.corners[pair[1]].at);
        }
    }
}
