//! The floor as one stream sees it: its own doors are open, and other streams' zones are obstacles.

use super::stream::{Stream, is_among};
use crate::geometry::{Point, Segment, polyline};
use crate::{Area, Door, DoorShape, Plan, Result, Role, Scene};

/// A scene's free space with no door, and every door of every stream.
pub(super) struct SharedFloor<'a> {
    pub(super) scene: &'a Scene,
    plan: Plan,
    doors: Vec<Door>,
}

impl<'a> SharedFloor<'a> {
    pub(super) fn new(scene: &'a Scene, streams: &[Stream]) -> Self {
        let mut doors: Vec<Door> = Vec::new();
        for door in streams.iter().flat_map(Stream::doors) {
            if !is_among(door, &doors) {
                doors.push(door.clone());
            }
        }
        Self { scene, plan: scene.redrawn(), doors }
    }

    /// The scene of one stream, with more obstacles in the local frame.
    pub(super) fn scene_for(&self, stream: &Stream, obstacles: &[Vec<Point>]) -> Result<Scene> {
        let foreign = self.doors.iter().filter(|door| !is_among(door, stream.doors()));
        let added = obstacles.iter().map(|ring| self.scene.frame.line_to_file(ring).into());
        let plan = Plan {
            obstacles: foreign.filter_map(|door| self.zone(door)).chain(added).collect(),
            sources: stream.sources.clone(),
            sinks: stream.sinks.clone(),
            ..self.plan.clone()
        };
        Scene::new(&plan).map_err(|error| error.within(format!("the stream \"{}\"", stream.name)))
    }

    fn zone(&self, door: &Door) -> Option<Area> {
        let frame = self.scene.frame;
        match door.shape {
            DoorShape::Zone(ref area) => Some(area.clone()),
            DoorShape::Disc { centre, radius } if radius > 0.0 && radius.is_finite() => {
                Some(frame.line_to_file(&polyline::circle(frame.to_local(centre), radius)).into())
            }
            _ => None,
        }
    }
}

/// The boundary edges of `scene` of one role, or with none its walls, in the local frame of `frame_of`.
pub(crate) fn edges(scene: &Scene, role: Option<Role>, frame_of: &Scene) -> Vec<Segment> {
    let mut edges = Vec::new();
    for component in &scene.components {
        for id in component.corner_ids().filter(|&id| component.role(id) == role) {
            let Segment { a, b } = component.edge(id);
            let [a, b] = [a, b].map(|p| reframed(p, scene, frame_of));
            edges.push(Segment::new(a, b));
        }
    }
    edges
}

/// A point in the local frame of one scene, in that of another.
pub(crate) fn reframed(p: Point, from: &Scene, to: &Scene) -> Point {
    if from.frame == to.frame { p } else { to.frame.to_local(from.frame.to_file(p)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Side;

    #[test]
    fn thin_walls_stay_and_a_foreign_zone_is_an_obstacle() {
        let mut plan = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 8, 0 8))").unwrap();
        plan.walls.push(vec![Point::new(10.0, 0.0), Point::new(10.0, 2.0)]);
        let streams = [
            Stream::new("across", Side::Left, Side::Right),
            Stream::new("up", Door::disc([10.0, 5.0], 1.0), Side::Top),
        ];
        let scene = Scene::new(&plan).unwrap();
        let seen = SharedFloor::new(&scene, &streams).scene_for(&streams[0], &[]).unwrap();
        assert!((seen.cut().unwrap().capacity - 4.0).abs() < 1e-9);
    }
}
