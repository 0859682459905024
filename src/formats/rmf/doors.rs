//! Gives each passage through a door an edge of its own, since a door opens only for edges that name it.

use crate::geometry::{Point, Segment, tolerance};
use crate::{Graph, Scene};

/// A robot waits for a door at the start of the door's edge. That is this many metres before the door,
/// if the edge reaches twice as far.
const WAITING_DISTANCE: f64 = 1.0;

/// The doors of a scene, in its local frame.
pub(super) struct Doorways<'a>(Vec<(&'a str, Segment)>);

impl<'a> Doorways<'a> {
    pub(super) fn new(scene: &'a Scene) -> Self {
        let local = |(name, ends): &'a (String, [Point; 2])| {
            let [a, b] = ends.map(|end| scene.frame.to_local(end));
            (&**name, Segment::new(a, b))
        };
        Self(scene.fleet.doorways.iter().map(local).collect())
    }

    /// The doors that an edge meets, each with how far along the edge, in order.
    pub(super) fn along(&self, edge: Segment) -> Vec<(&'a str, f64)> {
        let bridges = self.0.iter().map(|&(name, door)| (name, edge.bridge(door)));
        let met =
            bridges.filter(|(_, bridge)| bridge.length() <= tolerance::FIT * WAITING_DISTANCE);
        let mut met = Vec::from_iter(met.map(|(name, bridge)| (name, bridge.a.distance(edge.a))));
        met.sort_by(|a, b| a.1.total_cmp(&b.1));
        met
    }

    /// Splits edges between any two doors, and where robots should wait.
    pub(super) fn split(&self, graph: &mut Graph) {
        for edge in graph.edges.clone() {
            let line = graph.segment(edge);
            let marks = Vec::from_iter(self.along(line).into_iter().map(|it| it.1));
            let (Some(&first), Some(&last)) = (marks.first(), marks.last()) else { continue };
            let mut cuts = Vec::from_iter(
                (first > 2.0 * WAITING_DISTANCE).then_some(first - WAITING_DISTANCE),
            );
            for &[a, b] in marks.array_windows() {
                if b - a > 3.0 * WAITING_DISTANCE {
                    cuts.extend([a + WAITING_DISTANCE, b - WAITING_DISTANCE]);
                } else {
                    cuts.push(a.midpoint(b));
                }
            }
            cuts.extend(
                (line.length() - last > 2.0 * WAITING_DISTANCE).then_some(last + WAITING_DISTANCE),
            );
            if graph.edges.contains(&edge) {
                graph.split(edge, cuts.into_iter().map(|mark| line.at(mark / line.length())));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::line;

    #[test]
    fn an_edge_through_two_doors_gets_a_part_for_each() {
        let door = |x: f64| Segment::new(Point::new(x, -1.0), Point::new(x, 1.0));
        let doorways = Doorways(vec![("b", door(6.0)), ("a", door(4.0))]);
        let mut graph = Graph::of_lanes(&[line(&[[0.0, 0.0], [7.0, 0.0]])]);
        doorways.split(&mut graph);
        let parts = graph.edges.iter().map(|&it| graph.segment(it));
        let parts =
            Vec::from_iter(parts.map(|it| (it.a.x, doorways.along(it).first().map(|it| it.0))));
        assert_eq!(parts, [(0.0, None), (3.0, Some("a")), (5.0, Some("b"))]);
    }
}
