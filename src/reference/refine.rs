//! A mesh without long slivers, for components whose own mesh makes the wave slow.
//!
//! In a round component with `n` corners, every ray crosses about `n` triangles of a mesh that has only
//! the corners as vertices. With vertices added inside, it crosses about `log n`.

use std::collections::HashMap;

use crate::Result;
use crate::scene::{Component, CornerId, Delaunay, HalfEdge, Mesh};

/// The component's mesh with vertices added inside. The corners keep their numbers.
pub(super) fn graded(component: &Component) -> Result<Mesh> {
    // Several corners at one point share a vertex here.
    let delaunay = Delaunay::new(&component.mesh.points)?;
    let edge = |corner: CornerId| {
        [corner, component.corners[corner].next].map(|end| delaunay.vertex(end.index()))
    };
    let ends: Vec<[CornerId; 2]> = component.corner_ids().map(edge).collect();
    let (whole, is_border) = delaunay.refined(&ends)?;

    let borders = whole.half_edges().filter(|&edge| is_border[edge]);
    let borders: HashMap<_, _> =
        borders.map(|edge| ([whole.origin(edge), whole.target(edge)], edge)).collect();
    let inner_twin = |edge: HalfEdge| whole.twin(edge).filter(|_| !is_border[edge]);
    let mut origins = vec![None; whole.half_edges().len()];
    for corner in component.corner_ids() {
        for spoke in std::iter::successors(borders.get(&ends[corner]).copied(), |edge| {
            inner_twin(edge.previous())
        }) {
            origins[spoke] = Some(corner);
        }
    }

    let mut places = vec![usize::MAX; whole.triangle_count()];
    let (mut sides, mut stack) = (Vec::new(), vec![borders[&ends[0]].triangle()]);
    while let Some(triangle) = stack.pop() {
        if places[triangle] == usize::MAX {
            places[triangle] = sides.len() / 3;
            sides.extend(HalfEdge::of_triangle(triangle));
            stack.extend(
                HalfEdge::of_triangle(triangle)
                    .into_iter()
                    .filter_map(inner_twin)
                    .map(HalfEdge::triangle),
            );
        }
    }
    let (mut points, mut added) = (component.mesh.points.clone(), vec![None; whole.points.len()]);
    let mut origin = |&edge: &HalfEdge| {
        origins[edge].unwrap_or_else(|| {
            *added[whole.origin(edge)].get_or_insert_with(|| {
                points.push(whole.segment(edge).a);
                CornerId::new(points.len() - 1)
            })
        })
    };
    let origins = sides.iter().map(&mut origin).collect();
    let renumber =
        |edge: HalfEdge| HalfEdge::of_triangle(places[edge.triangle()])[edge.index() % 3];
    Ok(Mesh::new(
        points,
        origins,
        sides.iter().map(|&edge| inner_twin(edge).map(renumber)).collect(),
    ))
}
