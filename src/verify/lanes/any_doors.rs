//! Judges a lane whose doors are not known, on a floor that has only walls.

use super::Checker;
use crate::geometry::{Point, polyline};
use crate::verify::floor::foot;
use crate::verify::{Fault, FaultKind};

impl Checker<'_> {
    /// The worst fault of a lane, where any edge that it ends on is taken for its door. A disc at a door is half
    /// outside, so the first and the last radius of the lane need no clearance.
    pub(crate) fn fault_between_any_doors(&self, number: usize, lane: &[Point]) -> Option<Fault> {
        let (ends, inner) = ([lane[0], lane[lane.len() - 1]], trimmed(lane, self.radius));
        let is_outside =
            |&p: &Point| !self.floor.contains(p) && !self.floor.is_near_boundary(p, self.slack);
        if let Some(at) = [inner[0], inner[inner.len() - 1]].into_iter().find(is_outside) {
            return Some(Fault {
                lanes: vec![number],
                ..Fault::new(FaultKind::LeavesFreeSpace, at, 0.0)
            });
        }
        let is_door = |[a, b]: [Point; 2]| {
            ends.iter().any(|&end| foot(a, b, end).distance(end) <= self.slack)
        };
        let runs = self.runs(number, &inner);
        let faults = runs.iter().flat_map(|run| self.wall_faults(run));
        let faults = faults
            .filter(|(wall, fault)| fault.kind == FaultKind::LeavesFreeSpace || !is_door(*wall));
        faults.map(|it| it.1).max_by(|a, b| a.size.total_cmp(&b.size))
    }
}

/// The polyline less that length at each end, or its middle if it is too short.
fn trimmed(points: &[Point], length: f64) -> Vec<Point> {
    let (marks, total) = (polyline::marks(points), polyline::length(points));
    let (from, to) = (length.min(total / 2.0), (total - length).max(total / 2.0));
    let inner = points.iter().zip(marks).filter(|&(_, mark)| from < mark && mark < to);
    let [first, last] = [from, to].map(|mark| polyline::point_at(points, mark));
    [first].into_iter().chain(inner.map(|(&p, _)| p)).chain([last]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, rect};
    use crate::verify::Floor;
    use crate::{Plan, Scene};

    #[test]
    fn only_the_edges_that_a_lane_ends_on_are_doors() {
        let plan = Plan::default().with_domain(rect(0.0, 0.0, 10.0, 6.0));
        let scene = Scene::new(&plan.with_obstacle(rect(4.0, 2.0, 6.0, 4.0))).unwrap();
        let floor = Floor::new(&scene);
        let fault = |lane: &[[f64; 2]]| {
            let fault = Checker::new(&floor, 0.5, 0.0).fault_between_any_doors(0, &line(lane));
            fault.map(|it| (it.kind, it.size))
        };
        assert_eq!(fault(&[[0.0, 1.0], [10.0, 1.0]]), None);
        assert_eq!(fault(&[[0.0, 1.0], [1.0, 5.0], [1.0, 6.0]]), None);
        assert_eq!(fault(&[[0.0, 1.75], [10.0, 1.75]]), Some((FaultKind::TooCloseToWall, 0.25)));
        assert_eq!(fault(&[[0.0, 3.0], [6.0, 3.0]]), Some((FaultKind::LeavesFreeSpace, 0.0)));
        assert_eq!(fault(&[[0.0, 3.0], [10.0, 3.0]]), Some((FaultKind::LeavesFreeSpace, 0.5)));
    }
}
