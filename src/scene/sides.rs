//! Doors that name a side.
//!
//! A side is that of the plan as it was read. An obstacle that is added later closes what it covers of
//! the door, and does not move the door to its own face.

use super::boundary::Boundary;
use super::{DoorId, DoorShape, Frame, Plan};
use crate::Result;
use crate::geometry::{Bvh, Rect, Segment, polyline};

/// Opens the sides, whose edges lie within `reach` of the box. Returns the doors that are wholly closed.
/// `extent_of` gives the box round the free space of another plan.
pub(super) fn open(
    plan: &Plan,
    boundary: &mut Boundary,
    frame: Frame,
    reach: f64,
    extent_of: impl Fn(&Plan) -> Result<Rect>,
) -> Result<Vec<usize>> {
    let side_of = |(index, (role, door)): (usize, (_, &super::Door))| match door.shape {
        DoorShape::Side(side) => Some((index, role, side)),
        _ => None,
    };
    let sides = Vec::from_iter(plan.doors().enumerate().filter_map(side_of));
    let [obstacles, walls] = plan.own_solids.unwrap_or([usize::MAX; 2]);
    let rings = plan.obstacles.iter().skip(obstacles).flat_map(|it| it.rings());
    let lines = rings
        .flat_map(|it| polyline::ring_segments(it))
        .chain(plan.walls.iter().skip(walls).flat_map(|it| polyline::segments(it)));
    let added =
        Vec::from_iter(lines.map(|it| Segment::new(frame.to_local(it.a), frame.to_local(it.b))));

    let (mut bounds, mut was_open) = (boundary.bounds(), false);
    let inner = bounds.grown(-reach);
    if !sides.is_empty() && added.iter().any(|it| inner.union(it.bounds()) != inner) {
        let mut own = Plan { own_solids: None, ..plan.clone() };
        own.obstacles.truncate(obstacles);
        own.walls.truncate(walls);
        (bounds, was_open) = (extent_of(&own)?, true);
    }
    let index = Bvh::new(added.iter().map(|it| it.bounds().grown(reach)), 4);
    let mut closed = Vec::new();
    for (door, role, side) in sides {
        for edge in boundary.on_side(side, bounds, reach) {
            let edge_line = boundary.mesh.segment(edge);
            let covers = |it: usize| {
                added[it].distance(edge_line.a).max(added[it].distance(edge_line.b)) <= reach
            };
            if !index.search(|_, rect| rect.contains(edge_line.a)).any(covers) {
                boundary.open(edge, edge_line.at(0.5), DoorId::new(door), role);
            }
        }
        if was_open && !std::mem::replace(&mut boundary.is_placed[door], true) {
            closed.push(door);
        }
    }
    Ok(closed)
}

#[cfg(test)]
mod tests {
    use crate::testing::room;
    use crate::{Door, Scene};

    #[test]
    fn an_obstacle_closes_what_it_covers_of_a_side() {
        for (obstacle, capacity) in [
            ("-1,-1,1,5", 0.0),
            ("0,0,1,4", 0.0),
            ("-1,0,0,3", 1.0),
            ("0,1,1,4", 1.0),
            ("LINESTRING (0 0, 0 2.5)", 1.5),
            ("4,-1,5,1", 3.0),
        ] {
            let plan = room(9.0, 4.0).with_solid(obstacle.parse::<Door>().unwrap().shape).unwrap();
            let scene = Scene::new(&plan).unwrap();
            assert_eq!(scene.cut().unwrap().capacity, capacity, "{obstacle}");
            assert_eq!(scene.lanes(0.25).unwrap().count, (2.0 * capacity) as usize, "{obstacle}");
            assert_eq!(scene.notes().len(), usize::from(capacity == 0.0));
        }
    }
}
