//! A mesh without long slivers, for halls whose own mesh makes the wave slow.
//!
//! In a round hall with `n` corners, every ray crosses about `n` triangles of a mesh that has only
//! the corners as vertices. With vertices added inside, it crosses about `log n`.

use std::collections::HashMap;

use crate::Result;
use crate::scene::{CornerId, Delaunay, HalfEdge, Hall, Mesh};

/// The hall's mesh with vertices added inside. The corners keep their numbers.
pub(super) fn graded(hall: &Hall) -> Result<Mesh> {
    // The triangulation wants each point once, where the hall may have several corners at one.
    let (mut numbers, mut points) = (HashMap::new(), Vec::new());
    let mut number = |corner: &crate::scene::Corner| {
        *numbers
            .entry([(corner.at.x + 0.0).to_bits(), (corner.at.y + 0.0).to_bits()])
            .or_insert_with(|| {
                points.push(corner.at);
                points.len() - 1
            })
    };
    let vertices: Vec<usize> = hall.corners.iter().map(&mut number).collect();
    let ends = |corner: CornerId| [vertices[corner], vertices[hall.corners[corner].next]];
    let (whole, is_border) =
        Delaunay::new(&points, hall.corner_ids().map(ends))?.refined().into_mesh();

    let borders = whole.half_edges().filter(|&edge| is_border[edge]);
    let borders: HashMap<_, _> = borders
        .map(|edge| ([whole.origin(edge).index(), whole.target(edge).index()], edge))
        .collect();
    let inner_twin = |edge: HalfEdge| whole.twin(edge).filter(|_| !is_border[edge]);
    let mut origins = vec![None; whole.half_edges().len()];
    for corner in hall.corner_ids() {
        for spoke in std::iter::successors(borders.get(&ends(corner)).copied(), |edge| {
            inner_twin(edge.previous())
        }) {
            origins[spoke] = Some(corner);
        }
    }

    let mut places = vec![usize::MAX; whole.triangle_count()];
    let (mut sides, mut stack) = (Vec::new(), vec![borders[&ends(CornerId::new(0))].triangle()]);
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
    let (mut points, mut added) = (hall.mesh.points.clone(), vec![None; whole.points.len()]);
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
