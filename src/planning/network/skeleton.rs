//! Hubs and the roads between them: a plane graph whose edges are polylines.

use petgraph::graph::DiGraph;

use crate::formats::Routes;
use crate::geometry::{Point, Polyline, Segment, polyline};

/// The weight of a road that no route uses. It makes a road worth its length only if it shortens the mean route
/// by this share of that.
const UPKEEP: f64 = 0.015;

#[derive(Clone)]
pub(super) struct Road {
    pub(super) hubs: [usize; 2],
    /// From the first hub to the second.
    pub(super) points: Polyline,
    /// What a unit of its length costs.
    pub(super) weight: f64,
    /// Whether it has changed since a descent last looked at it.
    pub(super) is_new: bool,
}

impl Road {
    pub(super) fn new(hubs: [usize; 2], points: Polyline) -> Self {
        Self { hubs, points, weight: UPKEEP, is_new: true }
    }

    /// Its points, from one of its hubs.
    pub(super) fn from(&self, hub: usize) -> Polyline {
        if self.hubs[0] == hub {
            self.points.clone()
        } else {
            self.points.iter().rev().copied().collect()
        }
    }

    /// The first point after one of its hubs.
    pub(super) fn after(&self, hub: usize) -> Point {
        self.points[if self.hubs[0] == hub { 1 } else { self.points.len() - 2 }]
    }

    pub(super) fn other(&self, hub: usize) -> usize {
        self.hubs[usize::from(self.hubs[0] == hub)]
    }
}

/// A point of the skeleton.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Hub(usize),
    /// A road, the number of one of its edges, and a point of that edge.
    On(usize, usize, Point),
}

#[derive(Clone)]
pub(super) struct Skeleton {
    /// The stations, and then the junctions. A junction that has lost its roads stays in the list.
    pub(super) hubs: Vec<Point>,
    pub(super) stations: usize,
    pub(super) roads: Vec<Road>,
}

impl Skeleton {
    pub(super) fn new(stations: &[Point]) -> Self {
        Self { hubs: stations.to_vec(), stations: stations.len(), roads: Vec::new() }
    }

    /// The numbers of the roads at a hub.
    pub(super) fn roads_at(&self, hub: usize) -> Vec<usize> {
        (0..self.roads.len()).filter(|&road| self.roads[road].hubs.contains(&hub)).collect()
    }

    pub(super) fn move_hub(&mut self, hub: usize, to: Point) {
        self.hubs[hub] = to;
        for road in &mut self.roads {
            for (end, index) in road.hubs.into_iter().zip([0, road.points.len() - 1]) {
                if end == hub {
                    road.points[index] = to;
                }
            }
        }
    }

    pub(super) fn at(&self, place: Place) -> Point {
        match place {
            Place::Hub(hub) => self.hubs[hub],
            Place::On(.., at) => at,
        }
    }

    /// The hubs that a place lies between, each with the length of the way there.
    pub(super) fn exits(&self, place: Place) -> [(usize, f64); 2] {
        match place {
            Place::Hub(hub) => [(hub, 0.0); 2],
            Place::On(road, edge, at) => {
                let Road { hubs, points, .. } = &self.roads[road];
                let before = polyline::length(&points[..=edge]) + points[edge].distance(at);
                [(hubs[0], before), (hubs[1], polyline::length(points) - before)]
            }
        }
    }

    /// The stations, and the nearest point of each edge, that are within `reach` of a point. The nearest is first.
    pub(super) fn places_near(&self, p: Point, reach: f64) -> Vec<Place> {
        let feet = self.roads.iter().enumerate().flat_map(|(number, road)| {
            polyline::segments(&road.points)
                .enumerate()
                .map(move |(edge, line)| Place::On(number, edge, line.nearest(p)))
        });
        let places = (0..self.stations).map(Place::Hub).chain(feet);
        let mut near = Vec::from_iter(places.filter(|&it| self.at(it).distance(p) <= reach));
        near.sort_by(|&a, &b| self.at(a).distance(p).total_cmp(&self.at(b).distance(p)));
        near
    }

    /// The hub at a point of the skeleton. If there is none, the road there is split at a new junction.
    pub(super) fn hub_at(&mut self, at: Point) -> usize {
        let is_used = |hub: usize| hub < self.stations || !self.roads_at(hub).is_empty();
        if let Some(hub) = (0..self.hubs.len()).find(|&it| self.hubs[it] == at && is_used(it)) {
            return hub;
        }
        let hub = self.hubs.len();
        let on_road =
            self.places_near(at, f64::INFINITY).into_iter().find(|it| matches!(it, Place::On(..)));
        if let Some(Place::On(road, edge, _)) = on_road {
            let Road { hubs, points, .. } = self.roads.swap_remove(road);
            let halves =
                [[&points[..=edge], &[at]].concat(), [&[at], &points[edge + 1..]].concat()];
            for (hubs, mut points) in [[hubs[0], hub], [hub, hubs[1]]].into_iter().zip(halves) {
                points.dedup();
                self.roads.push(Road::new(hubs, points));
            }
        }
        self.hubs.push(at);
        hub
    }

    /// Removes a road, and moves the other roads of the junction `gone` at one of its ends to the other.
    pub(super) fn contract(&mut self, road: usize, gone: usize) {
        let kept = self.roads.swap_remove(road).other(gone);
        self.move_hub(gone, self.hubs[kept]);
        for road in self
            .roads
            .iter_mut()
            .filter(|road| road.hubs.contains(&gone) || road.hubs.contains(&kept))
        {
            (road.hubs, road.is_new) =
                (road.hubs.map(|hub| if hub == gone { kept } else { hub }), true);
        }
        self.roads.retain(|road| road.hubs[0] != road.hubs[1]);
    }

    /// The shortest routes from each of the first `count` hubs. Node `hubs.len() + i` is the middle of road `i`.
    pub(super) fn routes(&self, count: usize) -> Vec<Routes> {
        let mut graph = DiGraph::new();
        (0..self.hubs.len()).for_each(|_| _ = graph.add_node(()));
        for road in &self.roads {
            let (middle, half) = (graph.add_node(()), polyline::length(&road.points) / 2.0);
            for hub in road.hubs.map(petgraph::graph::NodeIndex::new) {
                graph.extend_with_edges([(hub, middle, half), (middle, hub, half)]);
            }
        }
        (0..count).map(|hub| Routes::new(&graph, hub)).collect()
    }

    /// Removes the roads that no route uses, and weighs the others so that the sum of weight times length is
    /// `d̄ · mean(route / d)`, and the upkeep. `d` are the stations' `distances`, and `d̄` is their mean.
    pub(super) fn reweigh(&mut self, distances: &[Vec<f64>]) {
        let pairs = (self.stations * (self.stations - 1)) as f64;
        let mean = distances.iter().flatten().sum::<f64>() / pairs;
        let mut loads = vec![0.0; self.roads.len()];
        for (start, routes) in self.routes(self.stations).iter().enumerate() {
            for (end, distance) in distances[start][..start].iter().enumerate() {
                for road in
                    routes.to(end).into_iter().filter_map(|node| node.checked_sub(self.hubs.len()))
                {
                    loads[road] += 2.0 * mean / distance / pairs;
                }
            }
        }
        self.roads.iter_mut().zip(loads).for_each(|(road, load)| road.weight = UPKEEP + load);
        self.roads.retain(|road| road.weight > UPKEEP);
        (self.stations..self.hubs.len()).for_each(|junction| self.dissolve(junction));
    }

    /// Joins the roads of a junction into one, if it has only two.
    fn dissolve(&mut self, junction: usize) {
        let [first, second] = self.roads_at(junction)[..] else { return };
        let (after, before) = (self.roads.swap_remove(second), self.roads.swap_remove(first));
        let hubs = [before.other(junction), after.other(junction)];
        let points = [&before.from(hubs[0])[..], &after.from(junction)[1..]].concat();
        self.roads.push(Road { weight: before.weight, ..Road::new(hubs, points) });
    }
}

/// The edges of a line, less so much of its length at each end.
pub(super) fn trimmed(line: &[Point], by: f64) -> impl Iterator<Item = Segment> + '_ {
    let (last, mut mark) = (polyline::length(line) - by, 0.0);
    polyline::segments(line).filter_map(move |edge| {
        let (start, length) = (mark, edge.length());
        mark += length;
        let [from, to] = [by, last].map(|it| ((it - start) / length).clamp(0.0, 1.0));
        (from < to).then(|| Segment::new(edge.at(from), edge.at(to)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, line};

    #[test]
    fn a_junction_that_no_route_turns_at_is_dissolved() {
        let stations = line(&[[0.0, 0.0], [10.0, 0.0]]);
        let mut skeleton = Skeleton::new(&stations);
        skeleton.roads.push(Road::new([0, 1], stations));
        let junction = skeleton.hub_at(Point::new(4.0, 0.0));
        skeleton.roads.push(Road::new([junction, 1], line(&[[4.0, 0.0], [7.0, 3.0], [10.0, 0.0]])));
        skeleton.reweigh(&[vec![0.0, 10.0], vec![10.0, 0.0]]);
        assert_eq!((skeleton.roads.len(), skeleton.roads[0].points.len()), (1, 3));
        assert_near(skeleton.roads[0].weight, 1.0 + UPKEEP, 1e-12);
    }
}
