//! Distances that are measured round the corners of doors.

use std::collections::BTreeMap;

use rstar::RTree;

use super::{Checker, LaneIndex, Run};
use crate::geometry::{Point, tolerance};
use crate::verify::floor::{DoorCorner, foot, indexed, near};
use crate::verify::{Fault, FaultKind};

impl Checker<'_> {
    /// The faults whose shortest way bends round one or more corners of doors.
    pub(super) fn faults_round_doors(&self, placed: &LaneIndex) -> Vec<Fault> {
        let (floor, reach) = (self.floor, self.spacing);
        let ray_origin = |corner: &DoorCorner| corner.at + corner.inward * self.slack;
        // For each corner, the distance to each lane nearby, and under `None` to the nearest wall.
        let seen_from = |corner: &DoorCorner| {
            let lanes =
                near(&placed.0, corner.at, corner.at, reach).flat_map(Run::pieces).map(|piece| {
                    let p = foot(piece.ends[0], piece.ends[1], corner.at);
                    (Some(piece.lane), p, self.off_doors(piece, p))
                });
            let walls = near(&floor.walls, corner.at, corner.at, reach).map(|wall| {
                let p = foot(wall.a, wall.b, corner.at);
                (None, p, self.off_wall(wall, p, corner.at))
            });
            let mut seen = BTreeMap::new();
            for (owner, p, _) in
                lanes.chain(walls).filter(|&(_, _, inside)| self.sees(ray_origin(corner), inside))
            {
                shorten(&mut seen, owner, p.distance(corner.at));
            }
            seen
        };
        let corners = &floor.door_corners;
        let mut seen: Vec<BTreeMap<Option<usize>, f64>> = corners.iter().map(seen_from).collect();

        let index = RTree::bulk_load(
            corners
                .iter()
                .enumerate()
                .map(|(i, corner)| indexed(corner.at, corner.at, i))
                .collect(),
        );
        let grazes = |corner: &DoorCorner, p: Point| {
            let [u, v] =
                corner.neighbours.map(|q| (p - corner.at).unit().cross((q - corner.at).unit()));
            u * v >= -tolerance::SNAP
        };
        let mut due: Vec<usize> = (0..corners.len()).filter(|&i| !seen[i].is_empty()).collect();
        while let Some(i) = due.pop() {
            for &j in near(&index, corners[i].at, corners[i].at, reach) {
                let (from, to) = (&corners[i], &corners[j]);
                if i != j
                    && grazes(from, to.at)
                    && grazes(to, from.at)
                    && self.sees(ray_origin(from), ray_origin(to))
                {
                    let further = seen[i]
                        .clone()
                        .into_iter()
                        .map(|(owner, distance)| (owner, distance + from.at.distance(to.at)));
                    if further
                        .filter(|&(owner, distance)| {
                            distance < reach && shorten(&mut seen[j], owner, distance)
                        })
                        .count()
                        > 0
                    {
                        due.push(j);
                    }
                }
            }
        }

        let mut faults = Vec::new();
        for (corner, seen) in corners.iter().zip(&seen) {
            for (&first, &near) in seen {
                for (&second, &far) in seen.iter().filter(|(second, _)| **second > first) {
                    let (kind, least, ideal) = match first {
                        None => (FaultKind::TooCloseToWall, self.clearance, self.radius),
                        Some(_) => (FaultKind::TooCloseToLane, self.spacing, 2.0 * self.radius),
                    };
                    if near + far < least {
                        let lanes = first.into_iter().chain(second).collect();
                        faults.push(Fault {
                            lanes,
                            ..Fault::new(kind, corner.at, ideal - near - far)
                        });
                    }
                }
            }
        }
        faults
    }
}

/// Records a distance if it is the shortest so far, and tells whether it was.
fn shorten(seen: &mut BTreeMap<Option<usize>, f64>, owner: Option<usize>, distance: f64) -> bool {
    let least = seen.entry(owner).or_insert(f64::INFINITY);
    let is_shorter = distance < *least;
    *least = least.min(distance);
    is_shorter
}
