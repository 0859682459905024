//! Zones that are too small for a lane.
//!
//! A loop round a zone is a gate. If it is shorter than a lane is wide, it holds none: the strip of a lane that started
//! there would overlap itself behind the zone. The checker keeps a lane from others only, and passes it.

use geo::{ConvexHull, Euclidean, Length};

use crate::geometry::{Point, Polyline, tolerance};
use crate::scene::{Component, CornerId};

/// The lanes that start or end on such a zone, each by its number and with that end.
pub(super) fn ends_on_small_zones(
    component: &Component,
    width: f64,
    lanes: &[Polyline],
) -> Vec<(usize, Point)> {
    let is_small = |&ring: &usize| {
        let outline =
            || geo::LineString::from_iter(component.ring_points(ring).iter().map(|p| (p.x, p.y)));
        component.ring(ring).all(|corner| !component.is_on_site(corner))
            && Euclidean.length(outline().convex_hull().exterior()) < (1.0 - tolerance::FIT) * width
    };
    let small = Vec::from_iter((1..component.rings.len()).filter(is_small));
    let is_on_one = |&end: &Point| {
        let gap = |&edge: &CornerId| component.edge(edge).distance(end);
        let doors = component.corner_ids().filter(|&edge| component.role(edge).is_some());
        let nearest = doors.min_by(|a, b| gap(a).total_cmp(&gap(b)));
        small.iter().any(|&ring| component.ring(ring).any(|edge| Some(edge) == nearest))
    };
    let end = |lane: &Polyline| [lane[0], lane[lane.len() - 1]].into_iter().find(is_on_one);
    let lanes = lanes.iter().enumerate().filter(|_| !small.is_empty());
    lanes.filter_map(|(number, lane)| Some((number, end(lane)?))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::testing::{component, line, rect, room};

    #[test]
    fn a_zone_is_too_small_if_the_loop_round_it_is_shorter_than_a_lane_is_wide() {
        let zone = Door::zone(rect(4.0, 4.0, 4.25, 4.25));
        let component = component(&room(20.0, 8.0).with_source(zone));
        let lanes = [line(&[[0.0, 1.0], [20.0, 1.0]]), line(&[[4.25, 4.1], [20.0, 4.1]])];
        assert_eq!(ends_on_small_zones(&component, 1.01, &lanes), [(1, lanes[1][0])]);
        assert_eq!(ends_on_small_zones(&component, 1.0, &lanes), []);
    }
}
