//! Sorts stations into those that a disc can drive between, and those that it cannot, with the reason.

use petgraph::unionfind::UnionFind;

use super::erosion::Erosions;
use super::widths::Widths;
use super::{Obstruction, Unreachable};
use crate::geometry::{Bvh, Point, Segment, orientation};
use crate::reference::path;
use crate::scene::{Clearance, Component, HalfEdge, Walls};
use crate::{Gate, Scene, Station};

/// The largest set of stations that reach each other.
pub(super) struct Reach<'a> {
    /// The floor that they are on, and their piece of it. There is none if the disc fits at no station.
    pub(super) floor: Option<(Erosions, usize)>,
    pub(super) stations: Vec<&'a Station>,
    pub(super) unreachable: Vec<Unreachable>,
}

/// The value that stands most often, and of several the first.
fn commonest(values: &[Option<usize>]) -> Option<usize> {
    let count = |value: &usize| values.iter().filter(|it| **it == Some(*value)).count();
    values.iter().rev().flatten().copied().max_by_key(count)
}

impl<'a> Reach<'a> {
    pub(super) fn new(
        scene: &Scene,
        walls: &Walls,
        widths: &Widths,
        stations: &'a [Station],
    ) -> Self {
        let places = Vec::from_iter(stations.iter().map(|it| scene.frame.to_local(it.at)));
        let component_of =
            |&p: &Point| scene.components.iter().position(|it| !path::locate(it, p).is_empty());
        let components = Vec::from_iter(places.iter().map(component_of));
        let main = commonest(&components);
        let erosions = main.and_then(|main| Erosions::new(&scene.components[main], widths));
        let pieces = Vec::from_iter(places.iter().map(|&p| erosions.as_ref()?.thin.piece(p)));
        let piece = commonest(&pieces);
        let is_reached = |&index: &usize| piece.is_some() && pieces[index] == piece;
        let (reached, others): (Vec<usize>, Vec<usize>) = (0..stations.len()).partition(is_reached);

        let unreachable = others.into_iter().map(|index| {
            let (at, width) = (places[index], 2.0 * widths.shape.radius);
            let (reason, gate) = match walls.nearest(at, widths.shape.radius) {
                _ if components[index].is_none() => (Obstruction::OffFloor, None),
                Some(wall) if pieces[index].is_none() => {
                    (Obstruction::NearWall, Some(Segment::new(at, wall)))
                }
                _ => {
                    let same_floor =
                        main.filter(|_| components[index] == main).zip(reached.first());
                    let gate = same_floor.and_then(|(it, &to)| {
                        narrowest_gate(&scene.components[it], [at, places[to]], width)
                    });
                    (
                        if gate.is_some() {
                            Obstruction::NarrowGate
                        } else {
                            Obstruction::Enclosed
                        },
                        gate,
                    )
                }
            };
            let gate = gate.map(|it| Gate {
                lanes: 0,
                width: it.length(),
                points: scene.frame.line_to_file(&[it.a, it.b]),
            });
            Unreachable { name: stations[index].name.clone(), at: stations[index].at, reason, gate }
        });
        let unreachable = unreachable.collect();
        Self {
            floor: erosions.zip(piece),
            stations: reached.iter().map(|&it| &stations[it]).collect(),
            unreachable,
        }
    }
}

/// The narrowest gate on the widest way between two points, if it is narrower than `width`.
///
/// Ways run from centroid to centroid of the triangles, through the middles of their edges. Each step is as wide
/// as the narrowest neck that it meets. Steps are joined, the widest first, until the points are (Kruskal).
fn narrowest_gate(floor: &Component, ends: [Point; 2], width: f64) -> Option<Segment> {
    let (mesh, necks) = (&floor.mesh, Clearance::new(floor).necks(width));
    let index = Bvh::new(necks.iter().map(|neck| neck.bounds()), 4);
    let centroid = |triangle: usize| {
        mesh.triangle(triangle).into_iter().fold(Point::default(), |sum, p| sum + p / 3.0)
    };
    let crossed = |line: Segment| {
        let near = index.search(move |_, rect| line.nears(rect, 0.0)).map(|it| necks[it]);
        // A point on a neck counts as on its right, so a way that passes there crosses it once.
        let parts = |by: Segment, it: Segment| {
            (orientation(by.a, by.b, it.a) > 0.0) != (orientation(by.a, by.b, it.b) > 0.0)
        };
        near.filter(move |&neck| parts(neck, line) && parts(line, neck))
    };
    let narrowest = |gates: &mut dyn Iterator<Item = Segment>| {
        gates.min_by(|a, b| a.length().total_cmp(&b.length()))
    };
    let step = |edge: HalfEdge| {
        let (triangles, side) = (
            [edge, mesh.twin(edge).filter(|&it| edge < it)?].map(HalfEdge::triangle),
            mesh.segment(edge),
        );
        let gates =
            triangles.into_iter().flat_map(|it| crossed(Segment::new(centroid(it), side.at(0.5))));
        Some((triangles, narrowest(&mut gates.chain([side]))?))
    };
    let mut steps = Vec::from_iter(mesh.half_edges().filter_map(step));
    // Each point is one more node, a step from its triangle.
    for (node, end) in (mesh.triangle_count()..).zip(ends) {
        let (triangle, open) =
            (*path::locate(floor, end).first()?, Segment::new(floor.bounds.min, floor.bounds.max));
        steps.push((
            [node, triangle],
            narrowest(&mut crossed(Segment::new(end, centroid(triangle)))).unwrap_or(open),
        ));
    }
    steps.sort_by(|a, b| b.1.length().total_cmp(&a.1.length()));
    let (mut joined, first) = (UnionFind::new(mesh.triangle_count() + 2), mesh.triangle_count());
    let last = steps
        .into_iter()
        .find(|&([a, b], _)| joined.union(a, b) && joined.equiv(first, first + 1))?;
    Some(last.1).filter(|gate| gate.length() < width)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;
    use crate::testing::{assert_near, component, rect};

    #[test]
    fn of_two_slits_the_wider_is_the_gate() {
        let plan = Plan::default()
            .with_domain(rect(0.0, 0.0, 12.0, 8.0))
            .with_obstacle(rect(6.0, 0.3, 6.5, 7.2));
        let ends = [Point::new(2.0, 1.0), Point::new(10.0, 1.0)];
        let gate = narrowest_gate(&component(&plan), ends, 1.0).unwrap();
        assert_near(gate.length(), 0.8, 1e-12);
        assert_eq!(narrowest_gate(&component(&plan), ends, 0.7), None);
    }
}
