//! Distances that are measured round the corners of doors.

use std::collections::BTreeMap;

use rstar::RTree;

use super::{Checker, LaneIndex, Run};
use crate::geometry::{Point, tolerance};
use crate::verify::floor::{DoorCorner, foot, indexed, near};
use crate::verify::{Fault, FaultKind};

/// The distance from a corner to each lane nearby, and under `None` to the nearest wall.
type Distances = BTreeMap<Option<usize>, f64>;

impl Checker<'_> {
    /// The faults whose shortest way bends round one or more corners of doors, among the lanes of both indices.
    pub(super) fn faults_round_doors(
        &self,
        placed: &LaneIndex<'_>,
        more: &LaneIndex<'_>,
    ) -> Vec<Fault> {
        let corners = &self.floor.door_corners;
        let mut distances: Vec<Distances> =
            corners.iter().map(|corner| self.in_sight_of(corner, placed, more)).collect();
        self.propagate(&mut distances);
        corners
            .iter()
            .zip(&distances)
            .flat_map(|(corner, seen)| self.faults_at(corner, seen))
            .collect()
    }

    fn ray_origin(&self, corner: &DoorCorner) -> Point {
        corner.at + corner.inward * self.slack
    }

    /// The straight distances from a corner.
    fn in_sight_of(
        &self,
        corner: &DoorCorner,
        placed: &LaneIndex<'_>,
        more: &LaneIndex<'_>,
    ) -> Distances {
        let (at, mut distances) = (corner.at, Distances::new());
        let pieces = near(&placed.0, at, at, self.spacing).flat_map(Run::pieces);
        let lanes =
            pieces.chain(near(&more.0, at, at, self.spacing).flat_map(Run::pieces)).map(|piece| {
                let p = foot(piece.ends[0], piece.ends[1], at);
                (Some(piece.lane), p, self.off_doors(piece, p))
            });
        let walls = near(&self.floor.walls, at, at, self.spacing).map(|wall| {
            let p = foot(wall.a, wall.b, at);
            (None, p, self.off_wall(wall, p, at))
        });
        // Sight is the dear test, so each owner's nearest points are tried first.
        let candidates =
            lanes.chain(walls).map(|(owner, p, inside)| (p.distance(at), owner, inside));
        let mut candidates = Vec::from_iter(candidates.filter(|it| it.0 < self.spacing));
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (distance, owner, inside) in candidates {
            if !distances.contains_key(&owner) && self.sees(self.ray_origin(corner), inside) {
                distances.insert(owner, distance);
            }
        }
        distances
    }

    /// Passes distances on from corner to corner, until none gets shorter.
    fn propagate(&self, distances: &mut [Distances]) {
        let corners = &self.floor.door_corners;
        let index = corners.iter().enumerate().map(|(i, corner)| indexed(corner.at, corner.at, i));
        let index = RTree::bulk_load(index.collect());
        let mut due: Vec<usize> =
            (0..corners.len()).filter(|&i| !distances[i].is_empty()).collect();
        while let Some(i) = due.pop() {
            let from = &corners[i];
            for &j in near(&index, from.at, from.at, self.spacing) {
                let step = from.at.distance(corners[j].at);
                let further =
                    distances[i].iter().map(|(&owner, distance)| (owner, distance + step));
                let shorter = Vec::from_iter(further.filter(|(owner, distance)| {
                    distance < distances[j].get(owner).unwrap_or(&self.spacing)
                }));
                if !shorter.is_empty() && self.is_bitangent(from, &corners[j]) {
                    distances[j].extend(shorter);
                    due.push(j);
                }
            }
        }
    }

    /// Whether a shortest way can go straight from one corner to another.
    fn is_bitangent(&self, from: &DoorCorner, to: &DoorCorner) -> bool {
        grazes(from, to.at)
            && grazes(to, from.at)
            && self.sees(self.ray_origin(from), self.ray_origin(to))
    }

    /// The pairs of things that are too close by way of a corner.
    fn faults_at(&self, corner: &DoorCorner, distances: &Distances) -> Vec<Fault> {
        let mut faults = Vec::new();
        for (&first, &near) in distances {
            let (kind, least, ideal) = match first {
                None => (FaultKind::TooCloseToWall, self.clearance, self.radius),
                Some(_) => (FaultKind::TooCloseToLane, self.spacing, 2.0 * self.radius),
            };
            for (&second, &far) in distances {
                if second > first && near + far < least {
                    let lanes = first.into_iter().chain(second).collect();
                    faults.push(Fault { lanes, ..Fault::new(kind, corner.at, ideal - near - far) });
                }
            }
        }
        faults
    }
}

/// Whether the line from a corner to a point has both of the corner's edges on one side.
fn grazes(corner: &DoorCorner, p: Point) -> bool {
    let [u, v] = corner.neighbours.map(|q| (p - corner.at).unit().cross((q - corner.at).unit()));
    u * v >= -tolerance::SNAP
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, rect, room};
    use crate::verify::Floor;
    use crate::{Door, Scene};

    #[test]
    fn lanes_on_two_sides_of_a_zone_are_as_far_apart_as_the_way_round_its_corner() {
        let plan = room(10.0, 8.0).with_source(Door::zone(rect(4.0, 2.0, 6.0, 4.0)));
        let floor = Floor::new(&Scene::new(&plan).unwrap());
        let checker = Checker::new(&floor, 0.5, 0.0);
        let faults = |gap: f64| {
            let up = line(&[[6.0 - gap, 4.0], [6.0 - gap, 6.0]]);
            let right = line(&[[6.0, 4.0 - gap], [10.0, 4.0 - gap]]);
            let placed = checker.index(vec![(0, &up), (1, &right)]);
            checker.faults_round_doors(&placed, &LaneIndex::default())
        };
        assert_eq!(faults(0.5), []);
        let lacking = Fault::new(FaultKind::TooCloseToLane, Point::new(6.0, 4.0), 0.25);
        assert_eq!(faults(0.375), [Fault { lanes: vec![0, 1], ..lacking }]);
    }
}
