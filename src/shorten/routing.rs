//! Which way each lane goes, and where that leaves each site.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::doors::Doors;
use super::place::{Bundles, Place};
use super::sleeve::Sleeve;
use crate::geometry::{Point, polyline};
use crate::scene::{Component, CornerId, Layout, NodeId, Role};

/// One lane's route.
#[derive(Clone, Debug)]
pub(super) struct Route {
    /// Half-way between two whole places, as seen from the left end of its source edge.
    pub(super) place: Place,
    pub(super) sleeve: Sleeve,
}

/// The places of a component's nodes.
///
/// A door vertex's place need not be whole. It then shares out the space between two lanes, which keeps
/// them apart where they end on either side of a door's corner.
#[derive(Clone, Debug)]
pub(super) struct Routing<'a> {
    pub(super) component: &'a Component,
    pub(super) doors: Arc<Doors<'a>>,
    pub(super) bundles: Bundles,
    pub(super) places: Vec<Place>,
}

impl<'a> Routing<'a> {
    /// Finds the places from routes that do not cross. They are all whole.
    pub(super) fn new(component: &'a Component, sleeves: Vec<Sleeve>) -> (Self, Vec<Route>) {
        let (bundles, memberships, right_walls) = bundled(component, &sleeves);
        let mut routing = Self {
            component,
            doors: Doors::new(component).into(),
            bundles,
            places: vec![Place::default(); component.nodes.len()],
        };
        let members = |bundle: usize| {
            sleeves
                .iter()
                .zip(&memberships)
                .filter(move |(_, of)| **of == bundle)
                .map(|(sleeve, _)| sleeve)
        };
        let depths: Vec<Vec<f64>> = right_walls
            .iter()
            .enumerate()
            .map(|(bundle, &wall)| routing.depths(members(bundle), wall))
            .collect();
        for node in component.node_ids() {
            // Its bundle is one that agrees with it on which side of every other bundle it lies.
            let all = || 0..depths.len();
            let place = |bundle: usize| Place { bundle, depth: depths[bundle][node] };
            let fits = |&home: &Place| {
                all().all(|bundle| routing.bundles.nearest(home, bundle) == depths[bundle][node])
            };
            routing.places[node] = all().map(place).find(fits).unwrap_or_default();
        }

        // Within a bundle, the lanes on one source edge take its places from the right.
        let mut order: Vec<usize> = (0..sleeves.len()).collect();
        let turns = |lane: usize| {
            sleeves[lane]
                .portals
                .windows(2)
                .map(|pair| component.mesh.twin(pair[1]) == Some(pair[0].previous()))
        };
        let leaves_left = |lane: usize| {
            sleeves[lane].portals.last().is_some_and(|last| last.previous() == sleeves[lane].exit)
        };
        order.sort_by(|&a, &b| {
            turns(a).chain([leaves_left(a)]).cmp(turns(b).chain([leaves_left(b)]))
        });
        let (mut taken, mut places) = (FxHashMap::default(), vec![Place::default(); sleeves.len()]);
        for lane in order {
            let (entry, bundle) = (sleeves[lane].portals[0], memberships[lane]);
            let edge = component.mesh.segment(entry);
            let right = routing.seen(component.mesh.target(entry), component.turn(edge.a, edge.b));
            let count: &mut f64 = taken.entry((entry, bundle)).or_default();
            places[lane] =
                Place { bundle, depth: routing.bundles.nearest(right, bundle) + *count + 0.5 };
            *count += 1.0;
        }
        (
            routing,
            places
                .into_iter()
                .zip(sleeves)
                .map(|(place, sleeve)| Route { place, sleeve })
                .collect(),
        )
    }

    /// For each node, how many of the lanes lie between it and `origin`, counted to the left.
    fn depths<'s>(&self, lanes: impl Iterator<Item = &'s Sleeve>, origin: NodeId) -> Vec<f64> {
        let (component, mesh) = (self.component, &self.component.mesh);
        // How many lanes pass from the left of each half-edge to its right.
        let mut rises = vec![0_i32; mesh.half_edges().len()];
        for sleeve in lanes {
            rises[sleeve.exit] += 1;
            for &portal in &sleeve.portals {
                rises[portal] -= 1;
                mesh.twin(portal).into_iter().for_each(|twin| rises[twin] += 1);
            }
        }
        let first = component.nodes[origin].first;
        let (mut depths, mut stack) = (vec![f64::NAN; component.corners.len()], vec![first]);
        depths[first] = 0.0;
        while let Some(corner) = stack.pop() {
            for edge in mesh.fan(corner) {
                let (next, line) = (mesh.target(edge), mesh.segment(edge));
                if depths[next].is_nan() {
                    depths[next] = depths[corner] + f64::from(rises[edge])
                        - self.bundles.period * f64::from(component.turn(line.a, line.b));
                    stack.push(next);
                }
            }
        }
        component.nodes.iter().map(|node| depths[node.first]).collect()
    }

    /// A corner's place, as seen from where the way to it has made that many turns.
    pub(super) fn seen(&self, corner: CornerId, turns: i32) -> Place {
        let corner = &self.component.corners[corner];
        self.bundles.turned(self.places[corner.node], turns - corner.sheet)
    }

    /// How many lane widths a corner must lie to the left of a lane. Negative on its right.
    pub(super) fn offset(&self, lane: Place, corner: CornerId, turns: i32) -> f64 {
        self.bundles.depth(self.seen(corner, turns), lane.bundle) - lane.depth
    }

    /// The route that the places give a lane: through each edge that has an end on either side.
    pub(super) fn route(&self, lane: Place) -> Option<Route> {
        let (component, period) = (self.component, self.bundles.period);
        component.door_edges(Role::Source).find_map(|entry| {
            let whole_turns = if period > 0.0 {
                (self.offset(lane, entry, 0) / period).ceil() - 1.0
            } else {
                0.0
            };
            let (place, door) =
                (self.bundles.turned(lane, whole_turns as i32), component.edge(entry));
            if self.offset(place, entry, 0) <= 0.0
                || self.offset(place, component.corners[entry].next, component.turn(door.a, door.b))
                    > 0.0
            {
                return None;
            }
            let mut turns = 0;
            let sleeve = Sleeve::follow(component, entry, |portal| {
                let side = component.mesh.segment(portal.previous());
                let at_apex = turns + component.turn(side.b, side.a);
                let goes_left =
                    self.offset(place, component.mesh.origin(portal.previous()), at_apex) <= 0.0;
                turns = if goes_left { turns } else { at_apex };
                goes_left
            })?;
            Some(Route { place, sleeve })
        })
    }

    /// The corners of a route's sleeve, with the turns on the way to each. They come in pairs, the
    /// left end of a crossed edge and then its right.
    pub(super) fn beside(&self, route: &Route) -> Vec<(CornerId, i32)> {
        let component = self.component;
        let (mut known, mut turns) = (component.mesh.segment(route.sleeve.portals[0]).a, 0);
        let reach = |corner: CornerId| {
            turns += component.turn(
                std::mem::replace(&mut known, component.corners[corner].at),
                component.corners[corner].at,
            );
            (corner, turns)
        };
        route.sleeve.gates(&component.mesh).flatten().map(reach).collect()
    }

    /// Whether every corner of the sleeve is on the side of the lane that its place says.
    pub(super) fn admits(&self, route: &Route) -> bool {
        let mut sides = self
            .beside(route)
            .into_iter()
            .map(|(corner, turns)| self.offset(route.place, corner, turns) > 0.0)
            .enumerate();
        sides.all(|(index, is_left)| is_left == index.is_multiple_of(2))
    }

    /// How many crossings of lanes the places ask for on the mesh edges at these nodes, which must
    /// be in order.
    pub(super) fn crossings(&self, nodes: impl Iterator<Item = NodeId>) -> usize {
        let (component, mesh, nodes) =
            (self.component, &self.component.mesh, nodes.collect::<Vec<_>>());
        let whole = |place: Place| Place { depth: (place.depth - 0.5).ceil(), ..place };
        let mut halves = 0.0;
        for corner in nodes.iter().flat_map(|&node| component.node_corners(node)) {
            for other in mesh
                .fan(corner)
                .map(|edge| mesh.target(edge))
                .chain([component.corners[corner].previous])
            {
                let turns =
                    component.turn(component.corners[corner].at, component.corners[other].at);
                let lanes = self
                    .bundles
                    .distance(whole(self.seen(corner, 0)), whole(self.seen(other, turns)));
                halves += if nodes.binary_search(&component.corners[other].node).is_ok() {
                    lanes
                } else {
                    2.0 * lanes
                };
            }
        }
        (halves / 2.0).round() as usize
    }

    /// Gives each door vertex that a lane passes closely the place that its distance from that lane says.
    pub(super) fn fit_door_vertices(&mut self, routes: &[Route], lanes: &[Vec<Point>], width: f64) {
        let component = self.component;
        let door_vertices: Vec<NodeId> =
            component.node_ids().filter(|&node| !component.nodes[node].is_site).collect();
        if door_vertices.is_empty() {
            return;
        }
        let pieces: Vec<_> = lanes
            .iter()
            .zip(routes)
            .flat_map(|(lane, route)| polyline::segments(lane).map(|s| (s, route.place)))
            .collect();
        let index = crate::geometry::Bvh::new(pieces.iter().map(|(piece, _)| piece.bounds()), 8);
        for node in door_vertices {
            let (at, whole) =
                (component.corners[component.nodes[node].first].at, self.places[node]);
            let near =
                index.search(|_, rect| rect.grown(width / 2.0).contains(at)).map(|i| pieces[i]);
            let Some((piece, lane)) =
                near.min_by(|a, b| a.0.distance(at).total_cmp(&b.0.distance(at)))
            else {
                continue;
            };
            let side = piece.vector().cross(at - piece.a).signum();
            let turns = if self.bundles.period > 0.0 {
                ((whole.depth - lane.depth - side / 2.0) / self.bundles.period).round()
            } else {
                0.0
            };
            let (lane, share) =
                (self.bundles.turned(lane, turns as i32), piece.distance(at) / width);
            if share < 0.5 && self.bundles.distance(whole, lane) == 0.5 {
                self.places[node] = self.bundles.advance(lane, whole, share.max(1e-9));
            }
        }
    }
}

/// Sorts the lanes into bundles. Returns the tree, each lane's bundle, and for each bundle a node
/// on its right.
fn bundled(component: &Component, sleeves: &[Sleeve]) -> (Bundles, Vec<usize>, Vec<NodeId>) {
    let Layout::Rim { ring, walls } = &component.layout else {
        let count = sleeves.len() as f64;
        return (
            Bundles::new(vec![count], count, |_, _| false),
            vec![0; sleeves.len()],
            vec![NodeId::new(0)],
        );
    };
    // A run of doors has the number of the wall that follows it.
    let length = component.rings[*ring].len();
    let ahead = |edge: CornerId, wall: usize| {
        (component.nodes[walls[wall]].first.index() + length - edge.index() - 1) % length
    };
    let run = |edge| {
        (0..walls.len()).min_by_key(|&wall| ahead(component.mesh.origin(edge), wall)).unwrap_or(0)
    };
    let ends: Vec<(usize, usize)> =
        sleeves.iter().map(|sleeve| (run(sleeve.portals[0]), run(sleeve.exit))).collect();
    let mut chords = ends.clone();
    chords.sort_unstable();
    chords.dedup();
    let sizes =
        chords.iter().map(|chord| ends.iter().filter(|end| *end == chord).count() as f64).collect();
    let is_left = |a: usize, b: usize| {
        let from_source = |run: usize| (run + walls.len() - chords[b].0) % walls.len();
        from_source(chords[a].0).max(from_source(chords[a].1)) > from_source(chords[b].1)
    };
    let memberships = ends.iter().map(|end| chords.partition_point(|chord| chord < end)).collect();
    (
        Bundles::new(sizes, 0.0, is_left),
        memberships,
        chords.iter().map(|chord| walls[chord.0]).collect(),
    )
}
