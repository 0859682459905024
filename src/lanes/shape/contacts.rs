//! The places where a band comes near a wall, a door or another band.
//!
//! Two polylines are nearest at a vertex of one of them. So each node is held against the edges
//! near it, and each corner of the boundary against the bands. Only a local minimum of the distance
//! along a polyline counts.
//!
//! Invariant: the search reaches as far as both sides can move in one round.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::bands::Bands;
use super::boundary::{BoundaryEdge, Geodesic, WallsAndDoors};
use crate::geometry::{Bvh, Point, Rect, Segment};

/// So many nodes or corners are handed to a thread at a time. A round number that only affects speed: small programs
/// stay on one thread.
const BATCH: usize = 1024;

/// A point on the edge that leaves a node, and a direction in which it gets away from something.
#[derive(Clone, Copy)]
pub(super) struct BandPoint {
    pub(super) node: usize,
    pub(super) share: f64,
    pub(super) away: Point,
}

/// What a band is near.
#[derive(Clone, Copy)]
pub(super) enum Other {
    Wall(Point),
    Door,
    /// A node of another band.
    Lane(BandPoint),
}

#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub(super) place: BandPoint,
    pub(super) other: Other,
    /// Negative if the band has strayed through a door.
    pub(super) gap: f64,
}

pub(super) fn contacts(bands: &Bands, boundary: &WallsAndDoors<'_>) -> Vec<Contact> {
    let nodes = 0..bands.nodes.len();
    let reaches: Vec<f64> =
        nodes.clone().map(|node| bands.clearance(node) + bands.stride(node)).collect();
    let reaches: Vec<f64> =
        nodes.clone().map(|node| reaches[node].max(reaches[bands.after(node)])).collect();
    let index =
        Bvh::new(nodes.clone().map(|node| bands.edge(node).bounds().grown(reaches[node])), 4);
    let search = ContactFinder { bands, boundary, reaches, index };
    let of_nodes = nodes.into_par_iter().with_min_len(BATCH).fold(Vec::new, |mut found, node| {
        search.node_to_boundary(node, &mut found);
        search.node_to_lanes(node, &mut found);
        found
    });
    let of_corners =
        boundary.edges.par_iter().with_min_len(BATCH).fold(Vec::new, |mut found, edge| {
            search.corner_to_lanes(edge, &mut found);
            found
        });
    of_nodes.chain(of_corners).collect::<Vec<_>>().concat()
}

struct ContactFinder<'a> {
    bands: &'a Bands,
    boundary: &'a WallsAndDoors<'a>,
    /// For the edge that leaves each node, its clearance and its stride together.
    reaches: Vec<f64>,
    /// Those edges, each grown by its reach.
    index: Bvh,
}

impl ContactFinder<'_> {
    fn node_to_boundary(&self, node: usize, found: &mut Vec<Contact>) {
        let (at, reach) = (self.bands.nodes[node].at, self.reaches[node]);
        for edge in self.boundary.near(Segment::new(at, at), reach) {
            let share = edge.segment.project(at);
            if !(0.0..=1.0).contains(&share) {
                continue;
            }
            let (gap, foot) = (edge.height(at), edge.segment.at(share));
            let place = BandPoint { node, share: 0.0, away: edge.segment.vector().unit().left() };
            if edge.role.is_none() {
                if (0.0..reach).contains(&gap) && self.boundary.first_door(at, foot).is_none() {
                    found.push(Contact { place, other: Other::Wall(foot), gap });
                }
            } else if self.bands.nodes[node].door.is_none()
                && gap.abs() < self.bands.stride(node)
                && (gap >= 0.0 || self.has_strayed(at, -gap))
            {
                found.push(Contact { place, other: Other::Door, gap });
            }
        }
    }

    fn node_to_lanes(&self, node: usize, found: &mut Vec<Contact>) {
        let (at, lane) = (self.bands.nodes[node].at, self.bands.nodes[node].lane);
        let around = Rect::around([at]).grown(self.reaches[node]);
        for other in self.index.search(|_, rect| rect.touches(around)) {
            if self.bands.nodes[other].lane == lane {
                continue;
            }
            let reach = self.reaches[node] + self.reaches[other];
            if let Some((place, way)) = self.way_to_band(node, other, reach) {
                found.push(Contact {
                    place,
                    other: Other::Lane(BandPoint { node, share: 0.0, away: way.outward[1] }),
                    gap: way.length,
                });
            }
        }
    }

    /// The shortest way to a node from another band, if that is within reach and the node's foot is on this edge of it.
    /// A way that bends round a door starts at the foot of its first corner, which may be some edges further on.
    fn way_to_band(&self, node: usize, edge: usize, reach: f64) -> Option<(BandPoint, Geodesic)> {
        let at = self.bands.nodes[node].at;
        let (share, foot) = self.foot(edge, at, reach)?;
        let target = self.off_door(node, at);
        let way_from = |edge, p, reach| self.boundary.way(self.off_door(edge, p), target, reach);
        // From the wrong foot, a way that is within reach may seem longer.
        let (mut place, mut way) = ((edge, share), way_from(edge, foot, 2.0 * reach)?);
        if way.towards[0] != target {
            place = self.nearest_from(edge, way.towards[0]);
            way = way_from(place.0, self.bands.edge(place.0).at(place.1), reach)?;
        }
        let place = BandPoint { node: place.0, share: place.1, away: way.outward[0] };
        (way.length <= reach).then_some((place, way))
    }

    /// Goes along a band from one of its edges for as long as that comes nearer to a point. Gives the edge that it
    /// stops on, and the share of it before the nearest place.
    fn nearest_from(&self, mut node: usize, p: Point) -> (usize, f64) {
        let gap = |node: usize| self.bands.edge(node).distance(p);
        let nearer = |node| {
            [self.bands.before(node), self.bands.after(node)]
                .into_iter()
                .find(|&it| gap(it) < gap(node))
        };
        while let Some(next) = nearer(node) {
            node = next;
        }
        match self.bands.edge(node).project(p).clamp(0.0, 1.0) {
            1.0 => (self.bands.after(node), 0.0),
            share => (node, share),
        }
    }

    /// The corner is the one that the edge starts at.
    fn corner_to_lanes(&self, edge: &BoundaryEdge, found: &mut Vec<Contact>) {
        let (corner, previous) = (edge.segment.a, &self.boundary.edges[edge.previous]);
        let ends_a_wall = edge.is_on_site && edge.role.or(previous.role).is_some();
        if !edge.is_reflex && !ends_a_wall {
            return;
        }
        if !edge.is_on_site {
            self.lanes_round_corner(corner, found);
        }
        for node in self.index.search(|_, rect| rect.contains(corner)) {
            let Some((share, foot)) = self.foot(node, corner, self.reaches[node]) else { continue };
            let (gap, away) = (foot.distance(corner), (foot - corner).unit());
            let is_behind = edge.height(foot) < 0.0 && previous.height(foot) < 0.0;
            if !edge.is_on_site {
                let sign = if is_behind && self.has_strayed(foot, gap) { -1.0 } else { 1.0 };
                // An edge from a door is free to leave that door at any angle. An end within `r / 8` of the
                // corner counts as on it; that was set by trial.
                let starts_here = [node, self.bands.after(node)].into_iter().any(|end| {
                    let end = &self.bands.nodes[end];
                    end.door.is_some()
                        && (end.at == foot || end.at.distance(corner) < self.bands.radius / 8.0)
                });
                if !starts_here && gap < self.bands.stride(node) {
                    let place = BandPoint { node, share, away: away * sign };
                    found.push(Contact { place, other: Other::Door, gap: gap * sign });
                }
            } else if (ends_a_wall || !is_behind)
                && let Some(way) = self.boundary.way(foot, corner, self.reaches[node])
            {
                let place = BandPoint { node, share, away: way.outward[0] };
                let contact = Contact { place, other: Other::Wall(corner), gap: way.length };
                found.push(contact);
                found.extend(self.next_to_end(contact));
            }
        }
    }

    /// For a contact at a band's end, the same for the node next to it. No limit on turning holds that node, so
    /// it could swing towards what the end touches. Its gap is measured along the same direction, which keeps the
    /// whole edge in one half-plane.
    fn next_to_end(&self, contact: Contact) -> Option<Contact> {
        let BandPoint { node: end, share, away } = contact.place;
        let node = self.bands.next_to_end(end);
        let (end, next) = (&self.bands.nodes[end], &self.bands.nodes[node]);
        (share == 0.0 && end.door.is_some()).then(|| Contact {
            place: BandPoint { node, share, away },
            gap: contact.gap + away.dot(next.at - end.at),
            ..contact
        })
    }

    /// Two lanes on either side of a door's corner are nearest where each is nearest to that corner.
    fn lanes_round_corner(&self, corner: Point, found: &mut Vec<Contact>) {
        let near = self.index.search(|_, rect| rect.grown(self.bands.radius).contains(corner));
        let mut feet: Vec<(usize, (f64, Point))> = near
            .filter_map(|node| Some((node, self.foot(node, corner, 2.0 * self.reaches[node])?)))
            .collect();
        // The second foot of a pair is taken to move as its nearest node does, so it is the one that is nearer to a node.
        feet.sort_by(|a, b| (b.1.0 - 0.5).abs().total_cmp(&(a.1.0 - 0.5).abs()));
        for (index, &(node, (share, p))) in feet.iter().enumerate() {
            for &(other, (other_share, q)) in &feet[..index] {
                if self.bands.nodes[node].lane != self.bands.nodes[other].lane
                    && self.boundary.first_door(p, q).is_some()
                    && let Some(way) =
                        self.boundary.way(p, q, self.reaches[node] + self.reaches[other])
                {
                    let other = other + usize::from(other_share > 0.5);
                    found.push(Contact {
                        place: BandPoint { node, share, away: way.outward[0] },
                        other: Other::Lane(BandPoint {
                            node: other,
                            share: 0.0,
                            away: way.outward[1],
                        }),
                        gap: way.length,
                    });
                }
            }
        }
    }

    /// A point of the edge that leaves a node. If it is the lane's end, it is moved just off its door:
    /// the ends on the two faces of a door line are at one place, and yet not near each other.
    fn off_door(&self, node: usize, p: Point) -> Point {
        let end = &self.bands.nodes[node];
        match end.door.filter(|_| end.at == p) {
            Some(door) => {
                p + self.boundary.edges[door].segment.vector().unit().left()
                    * self.boundary.step_in()
            }
            None => p,
        }
    }

    /// Whether a point that is so far behind a door has passed through it, and is not on the floor
    /// beyond a thin zone.
    fn has_strayed(&self, p: Point, depth: f64) -> bool {
        depth < self.bands.radius / 2.0 && !self.boundary.is_on_floor(p)
    }

    /// The share along an edge and the point at which the distance from `p` has a local minimum along the band, if
    /// that is on this edge and within reach. It is either the projection of `p`, or the edge's first node `a` if
    /// `e_0·(p - a) >= 0 >= e_1·(p - a)` for the edges `e_0` and `e_1` that meet there.
    fn foot(&self, node: usize, p: Point, reach: f64) -> Option<(f64, Point)> {
        let edge = self.bands.edge(node);
        let share = edge.project(p);
        let foot = edge.at(share.clamp(0.0, 1.0));
        // Both edges at a node go by the same product, so a point that is level with the node has one of them.
        let is_past_end = edge.a != edge.b && edge.vector().dot(p - edge.b) >= 0.0;
        let is_least = !is_past_end
            && (foot - p).dot(foot - p) < reach * reach
            && (share > 0.0 || self.bands.legs(node)[0].dot(p - edge.a) >= 0.0);
        is_least.then_some((share.clamp(0.0, 1.0), foot))
    }
}

/// The nodes that are within `reach` of a seed along their own band, or along one that it is in
/// contact with, and so on.
pub(super) fn linked(
    bands: &Bands,
    contacts: &[Contact],
    seeds: impl Iterator<Item = usize>,
    reach: f64,
) -> Vec<usize> {
    let mut across = vec![Vec::new(); bands.nodes.len()];
    for contact in contacts {
        if let Other::Lane(other) = contact.other {
            across[contact.place.node].push(other.node);
            across[other.node].push(contact.place.node);
        }
    }
    // Lengths that are not negative are in the order of their bits.
    let mut pending: BinaryHeap<(u64, usize)> = seeds.map(|seed| (reach.to_bits(), seed)).collect();
    let mut is_reached = vec![false; bands.nodes.len()];
    while let Some((left, node)) = pending.pop() {
        if std::mem::replace(&mut is_reached[node], true) {
            continue;
        }
        let left = f64::from_bits(left);
        let along = [bands.before(node), bands.after(node)]
            .into_iter()
            .zip(bands.legs(node).map(Point::length));
        let steps = along.chain(across[node].iter().map(|&other| (other, bands.radius / 2.0)));
        pending.extend(
            steps
                .filter(|&(other, step)| step < left && !is_reached[other])
                .map(|(other, step)| ((left - step).to_bits(), other)),
        );
    }
    (0..is_reached.len()).filter(|&node| is_reached[node]).collect()
}

#[cfg(test)]
mod tests {
    use super::super::bands::BandNode;
    use super::*;
    use crate::testing::{assert_near, line, rect, room};
    use crate::{Door, Scene};

    #[test]
    fn a_node_beyond_a_door_corner_is_held_against_the_place_that_is_nearest_to_that_corner() {
        let plan = room(20.0, 8.0).with_sink(Door::zone(rect(8.0, 2.0, 12.0, 5.0)));
        let scene = Scene::new(&plan).unwrap();
        let components = [&scene.components[0]];
        let boundary = WallsAndDoors::new(&scene, &components);
        // The first lane passes the corner (8, 5) at 0.25. Node 5 is 0.65 from there, and node 6 is nearer.
        let over = line(&[[0.0, 7.0], [7.0, 6.0625], [8.25, 5.125], [8.5 - 1.0 / 12.0, 5.0]]);
        let beside = line(&[[0.0, 4.0], [7.75, 4.4], [8.0, 4.4]]);
        let bands = Bands::new(&[over, beside], &boundary, 0.5, BandNode::new(0.0, 0.1, 0.1));
        let is_of_node = |it: &&Contact| matches!(it.other, Other::Lane(own) if own.node == 5);
        let gaps = contacts(&bands, &boundary);
        let gap = gaps.iter().filter(is_of_node).map(|it| it.gap).reduce(f64::min).unwrap();
        assert_near(gap, 0.9, 1e-9);
    }
}
