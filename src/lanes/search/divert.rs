//! Takes the end of a lane to another door.

use pathfinding::directed::dijkstra::dijkstra_reach;
use rustc_hash::{FxHashMap, FxHashSet};

use super::descent::Descent;
use crate::lanes::routes::{Sketch, Way};
use crate::lanes::taut::Tightener;
use crate::scene::HalfEdge;

/// The search for another door counts lengths in so many parts of the diagonal. `dijkstra_reach` needs costs with a
/// total order, so they are whole numbers.
const PARTS: f64 = 1e9;

impl Descent<'_, '_> {
    /// The lanes' routes, from their sources or from their sinks.
    pub(super) fn routes(&self, is_backwards: bool) -> Vec<Way> {
        self.lanes.iter().map(|lane| self.turned(&lane.route, is_backwards)).collect()
    }

    /// Like [`adopt`](Self::adopt), for routes that may cross.
    pub(super) fn adopt_routes(&mut self, routes: &[Way], is_backwards: bool, limit: f64) -> bool {
        let routes = Vec::from_iter(routes.iter().map(|route| self.turned(route, is_backwards)));
        self.adopt(Sketch::uncrossed(self.tightener.triangulation, &routes), None, limit)
    }

    fn turned(&self, route: &Way, is_backwards: bool) -> Way {
        if is_backwards {
            route.reversed(&self.tightener.triangulation.mesh)
        } else {
            route.clone()
        }
    }
}

/// Routes that keep so many crossings of another, and go on to each other rim of the role
/// that it ends at, the nearest first. They cross no edge that is too short for one lane.
pub(super) fn diversions<'t>(
    &Tightener { triangulation, ref rim_of, width, .. }: &'t Tightener<'_>,
    route: &'t Way,
    kept: usize,
) -> impl Iterator<Item = Way> + 't {
    let (mesh, diagonal) = (&triangulation.mesh, triangulation.component.bounds.diagonal());
    // A door edge needs no room, since a lane may end beyond it.
    let has_room = move |&edge: &HalfEdge| {
        let [a, b] = [mesh.origin(edge), mesh.target(edge)].map(|it| triangulation.clearance(it));
        mesh.twin(edge).is_none() || mesh.segment(edge).length() >= (a + b) * width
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
    let mut rims = FxHashSet::from_iter([rim_of[&route.to]]);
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
