//! Adds nodes until every point of a lane is nearest to a node of that lane.
//!
//! Nav2 starts a route at the node that is nearest to the robot. Some point of an edge is nearer to
//! another node than to both its ends exactly if that node lies in the circle that has the edge as
//! its diameter. So, as in Ruppert's Delaunay refinement, an edge is halved while a node of another
//! lane encroaches on that circle. Lanes are `2r` apart, so edges shorter than `4r` are safe; and
//! parallel lanes whose nodes are abreast need no more.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::Point;
use crate::geometry::{Segment, polyline, tolerance};

/// The margins, in radii, by which other lanes' nodes should miss each circle. A robot that is half
/// the margin off its lane still finds it. The second, which only covers `f32`, takes fewer nodes.
const MARGINS: [f64; 2] = [0.5, 0.01];

/// Edges shorter than this many radii are not halved. Only lanes that cross, or that pass on the
/// two sides of a zone's corner, would ask for it.
const SHORTEST_EDGE: f64 = 0.25;

/// Lanes with more nodes.
pub(super) struct Spaced {
    pub(super) lanes: Vec<Vec<Point>>,
    /// The edges whose middles are still nearest to another lane's node.
    pub(super) encroached: Vec<Segment>,
    /// Whether more nodes were wanted than there was room for.
    pub(super) ran_out: bool,
}

/// The lanes with at most `spare` more nodes.
pub(super) fn spaced(lanes: &[Vec<Point>], radius: f64, spare: usize) -> Spaced {
    let roomy = refined(lanes.to_vec(), radius, MARGINS[0] * radius, spare);
    if roomy.ran_out { refined(lanes.to_vec(), radius, MARGINS[1] * radius, spare) } else { roomy }
}

fn refined(mut lanes: Vec<Vec<Point>>, radius: f64, margin: f64, mut spare: usize) -> Spaced {
    // On an edge this short, lanes that keep their distance keep the margin too.
    let safe_length = 2.0 * (2.0 * tolerance::CLEARANCE * radius - margin);
    loop {
        let (nodes, spare_before, mut ran_out) = (Nodes::new(&lanes), spare, false);
        for (index, lane) in lanes.iter_mut().enumerate() {
            let mut points = Vec::from_iter(lane.first().copied());
            for edge in polyline::segments(lane) {
                let margin = if edge.length() > safe_length { margin } else { 0.0 };
                if edge.length() > SHORTEST_EDGE * radius && nodes.encroach(edge, index, margin) {
                    ran_out |= spare == 0;
                    points.extend((spare > 0).then(|| edge.at(0.5)));
                    spare = spare.saturating_sub(1);
                }
                points.push(edge.b);
            }
            *lane = points;
        }
        if spare == spare_before {
            return Spaced { encroached: nodes.encroached(&lanes), lanes, ran_out };
        }
    }
}

/// The nodes by place, each with the number of its lane.
struct Nodes(RTree<GeomWithData<[f64; 2], usize>>);

impl Nodes {
    fn new(lanes: &[Vec<Point>]) -> Self {
        let nodes = lanes.iter().enumerate().flat_map(|(index, lane)| {
            lane.iter().map(move |&p| GeomWithData::new(p.into(), index))
        });
        Self(RTree::bulk_load(nodes.collect()))
    }

    /// Whether a node of another lane is within `margin` of the edge's circle. One that is on the
    /// circle, as where two lanes share a line, is no nearer than the edge's own.
    fn encroach(&self, edge: Segment, lane: usize, margin: f64) -> bool {
        let reach = (1.0 - tolerance::FIT) * edge.length() / 2.0 + margin;
        self.0
            .locate_within_distance(edge.at(0.5).into(), reach * reach)
            .any(|node| node.data != lane)
    }

    fn encroached(&self, lanes: &[Vec<Point>]) -> Vec<Segment> {
        let edges = lanes.iter().enumerate().flat_map(|(index, lane)| {
            polyline::segments(lane).filter(move |&edge| self.encroach(edge, index, 0.0))
        });
        edges.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lane(y: f64, xs: &[f64]) -> Vec<Point> {
        xs.iter().map(|&x| Point::new(x, y)).collect()
    }

    #[test]
    fn nodes_that_are_abreast_need_no_more() {
        let lanes = [lane(0.0, &[0.0, 3.0]), lane(1.0, &[0.0, 3.0])];
        assert_eq!(spaced(&lanes, 0.5, 99).lanes, lanes);
    }

    #[test]
    fn a_node_beside_a_long_edge_has_it_halved_if_there_is_room() {
        let lanes = [lane(0.0, &[0.0, 6.0]), lane(1.0, &[0.0, 3.0, 6.0])];
        let enough = spaced(&lanes, 0.5, 1);
        assert_eq!(enough.lanes[0], lane(0.0, &[0.0, 3.0, 6.0]));
        assert!(enough.encroached.is_empty() && !enough.ran_out);
        let short = spaced(&lanes, 0.5, 0);
        assert!(short.encroached.len() == 1 && short.ran_out);
    }
}
