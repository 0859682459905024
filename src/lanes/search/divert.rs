//! Takes the end of a lane to another door.

use pathfinding::directed::dijkstra::dijkstra_reach;
use rustc_hash::{FxHashMap, FxHashSet};

use super::descent::Descent;
use crate::geometry::tolerance;
use crate::lanes::routes::{Sketch, Way};
use crate::lanes::taut::Tightener;
use crate::scene::HalfEdge;

/// The search for another door counts lengths in so many parts of the diagonal. `dijkstra_reach` needs costs with a
/// total order, so they are whole numbers.
const PARTS: f64 = 1e9;

/// So many of the doors nearest to each end of a lane are tried for its other end. Set by trial: each costs a repair
/// and a pull of all lanes.
const NEAREST: usize = 3;

/// So many of the most promising ejection chains are tried for each role. Set by trial: a saving leaves out the
/// obstacles, so the first few chains are often those of lanes with a long way round.
const CHAINS: usize = 32;

/// A lane's route to another door.
struct Diversion {
    lane: usize,
    route: Way,
    /// The most that it can save: the lane's length, less the distance between the new route's door edges.
    saving: f64,
}

impl Descent<'_, '_> {
    /// Takes one lane to a door that is nearer than its own, if that shortens the lanes. Tells whether it did.
    ///
    /// A full door takes a lane only if another leaves it, so such pairs (ejection chains) are tried next.
    pub(super) fn take_nearer_door(&mut self) -> bool {
        let limit = self.cost() - tolerance::SLIDE * self.tightener.width;
        let rim_of = &self.tightener.rim_of;
        let rim = |it: &Way| rim_of[&it.to];
        [false, true].into_iter().any(|is_backwards| {
            let routes = self.routes(is_backwards);
            let all = self.nearest_diversions(&routes);
            let nearer = || all.iter().filter(|it| it.saving > 0.0);
            let mut helps = |change: &[&Diversion]| {
                let mut routes = routes.clone();
                change.iter().for_each(|it| routes[it.lane].clone_from(&it.route));
                !self.is_spent() && self.adopt_routes(&routes, is_backwards, limit)
            };
            nearer().any(|it| helps(&[it])) || {
                let mut chains: Vec<_> = nearer()
                    .flat_map(|first| all.iter().map(move |second| [first, second]))
                    .filter(|it| saving(it) > 0.0 && rim(&it[0].route) == rim(&routes[it[1].lane]))
                    .collect();
                chains.sort_by(|a, b| saving(b).total_cmp(&saving(a)));
                chains.iter().take(CHAINS).any(|it| helps(it))
            }
        })
    }

    /// For each of the lanes' routes, those from its start to the nearest other doors.
    fn nearest_diversions(&mut self, routes: &[Way]) -> Vec<Diversion> {
        let (tightener, mesh) = (self.tightener, &self.tightener.triangulation.mesh);
        let rim = |it: &Way| tightener.rim_of[&it.to];
        let mut found = Vec::new();
        for (lane, own) in routes.iter().enumerate() {
            self.work += mesh.triangle_count();
            let nearest = self.nearest_doors.entry(own.from);
            let nearest =
                nearest.or_insert_with(|| to_rims(tightener, own, 0).take(NEAREST + 1).collect());
            for route in nearest.iter().filter(|it| rim(it) != rim(own)).take(NEAREST).cloned() {
                let gap = mesh.segment(route.from).bridge(mesh.segment(route.to)).length();
                found.push(Diversion { lane, route, saving: self.lanes[lane].length - gap });
            }
        }
        found
    }

    /// The lanes' routes, from their sources or from their sinks.
    pub(super) fn routes(&self, is_backwards: bool) -> Vec<Way> {
        self.lanes.iter().map(|lane| self.turned(&lane.route, is_backwards)).collect()
    }

    /// Like [`adopt`](Self::adopt), for routes that may cross.
    pub(super) fn adopt_routes(&mut self, routes: &[Way], is_backwards: bool, limit: f64) -> bool {
        let triangulation = self.tightener.triangulation;
        let routes = Vec::from_iter(routes.iter().map(|route| self.turned(route, is_backwards)));
        let routes = Sketch::uncrossed(triangulation, &routes);
        self.adopt(Sketch::of_routes(triangulation, &routes), None, limit)
    }

    fn turned(&self, route: &Way, is_backwards: bool) -> Way {
        if is_backwards {
            route.reversed(&self.tightener.triangulation.mesh)
        } else {
            route.clone()
        }
    }
}

fn saving(change: &[&Diversion]) -> f64 {
    change.iter().map(|it| it.saving).sum()
}

/// Routes that keep so many crossings of another, and go on to each other rim of the role
/// that it ends at, the nearest first. They cross no edge that is too short for one lane.
pub(super) fn diversions<'t>(
    tightener: &'t Tightener<'_>,
    route: &'t Way,
    kept: usize,
) -> impl Iterator<Item = Way> + 't {
    to_rims(tightener, route, kept)
        .filter(|it| tightener.rim_of[&it.to] != tightener.rim_of[&route.to])
}

/// The same, with one to its own rim.
fn to_rims<'t>(
    &Tightener { triangulation, ref rim_of, width, .. }: &'t Tightener<'_>,
    route: &'t Way,
    kept: usize,
) -> impl Iterator<Item = Way> + 't {
    let (mesh, diagonal) = (&triangulation.mesh, triangulation.component.bounds.diagonal());
    // Across an edge, a lane keeps half a width from each end that is on a site. On a door it may end beyond the edge.
    let has_room = move |&edge: &HalfEdge| {
        let sites = [mesh.origin(edge), mesh.target(edge)].map(|it| triangulation.site(it));
        let least = sites.iter().flatten().count() as f64 * width / 2.0;
        mesh.twin(edge).is_none() || mesh.segment(edge).length() >= least
    };
    // A node is a half-edge by which a triangle is entered, or one of the boundary.
    let start = route.crossings[..kept].last().copied().unwrap_or(route.from);
    let onwards = move |&entry: &HalfEdge| {
        let is_entry = entry == start || mesh.twin(entry).is_some();
        let sides = HalfEdge::of_triangle(entry.triangle()).into_iter().filter(move |_| is_entry);
        sides.filter(has_room).map(move |side| {
            let [from, to] = [entry, side].map(|it| mesh.segment(it).at(0.5));
            (mesh.twin(side).unwrap_or(side), (from.distance(to) / diagonal * PARTS) as u64)
        })
    };
    let mut parents = FxHashMap::default();
    let mut rims = FxHashSet::default();
    dijkstra_reach(&start, onwards).filter_map(move |reached| {
        let to = reached.node;
        parents.extend(reached.parent.map(|parent| (to, parent)));
        let is_alike = triangulation.role(to) == triangulation.role(route.to);
        (is_alike && rims.insert(rim_of[&to])).then(|| {
            let mut way = Way { from: route.from, crossings: route.crossings[..kept].to_vec(), to };
            let back = std::iter::successors(parents.get(&to), |it| parents.get(it));
            Vec::from_iter(back)
                .into_iter()
                .rev()
                .skip(1)
                .for_each(|&entry| way.cross(mesh, entry));
            way
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::lanes::routes::Triangulation;
    use crate::testing::{component, line, rect, room};

    #[test]
    fn a_diverted_route_joins_its_source_to_the_other_sink() {
        let component =
            component(&room(20.0, 8.0).with_sink(Door::zone(rect(8.0, 4.0, 10.0, 6.0))));
        let triangulation = Triangulation::new(&component, 1.0, 1);
        let route = Way::of_lane(&triangulation, &line(&[[0.0, 1.0], [20.0, 1.0]])).unwrap();
        for kept in 0..=route.crossings.len() {
            let others =
                Vec::from_iter(diversions(&Tightener::new(&triangulation, 1.0), &route, kept));
            assert!(others.len() == 1 && triangulation.mesh.segment(others[0].to).a.x <= 10.0);
            assert_eq!(Sketch::of_routes(&triangulation, &others).routes(), others);
        }
    }
}
