//! The rooms and the exits of a plan, numbered in that order. Doors of one name and role are one.

use crate::geometry::{Point, Segment, polyline};
use crate::scene::Frame;
use crate::{Area, DoorShape, Plan, Result, Role, Scene};

pub(super) struct Doors {
    /// The plan, with a name for every door.
    pub(super) plan: Plan,
    pub(super) names: Vec<String>,
    /// How many of the names are those of rooms.
    pub(super) rooms: usize,
}

impl Doors {
    pub(super) fn new(plan: &Plan) -> Self {
        let (plan, mut known) = (plan.clone().with_names(), Vec::new());
        for (role, door) in plan.doors() {
            let named = (door.name.clone().unwrap_or_default(), role);
            if !known.contains(&named) {
                known.push(named);
            }
        }
        let rooms = known.iter().filter(|it| it.1 == Role::Source).count();
        Self { names: known.into_iter().map(|it| it.0).collect(), rooms, plan }
    }

    pub(super) fn exits(&self) -> std::ops::Range<usize> {
        self.rooms..self.names.len()
    }

    /// The same doors on the floor on which some exits are walls.
    pub(super) fn with_closed(&self, exits: impl IntoIterator<Item = usize>) -> Result<Self> {
        let close = |plan: Plan, exit: usize| {
            plan.with_closed_where(|role, name| role == Role::Sink && name == self.names[exit])
        };
        Ok(Self {
            plan: exits.into_iter().try_fold(self.plan.clone(), close)?,
            names: self.names.clone(),
            rooms: self.rooms,
        })
    }

    /// The scene in which the zones of rooms are floor, so that they hide no wall.
    pub(super) fn scene(&self) -> Result<Scene> {
        let mut plan = self.plan.clone();
        plan.sources.retain(|door| matches!(door.shape, DoorShape::Side(_) | DoorShape::Lines(_)));
        Scene::new(&plan)
    }

    pub(super) fn number(&self, (name, role): &(String, Role)) -> usize {
        let first = if *role == Role::Source { 0 } else { self.rooms };
        first
            + self.names[first..]
                .iter()
                .position(|it| it == name)
                .expect("every door of the plan has its name")
    }

    /// The zones of rooms in a local frame, each with its number.
    pub(super) fn zones(&self, frame: Frame) -> Vec<(usize, Area)> {
        let local =
            |rings: &[Vec<Point>]| rings.iter().map(|ring| frame.line_to_local(ring)).collect();
        let zones = self.plan.sources.iter().filter_map(|door| {
            let area = match door.shape {
                DoorShape::Zone(ref area) => {
                    Area { shells: local(&area.shells), holes: local(&area.holes) }
                }
                DoorShape::Disc { centre, radius } => {
                    polyline::circle(frame.to_local(centre), radius).into()
                }
                _ => return None,
            };
            Some((self.number(&(door.name.clone()?, Role::Source)), area))
        });
        zones.collect()
    }

    /// For each door, its edges in a [`scene`](Self::scene).
    pub(super) fn edges(&self, scene: &Scene) -> Vec<Vec<Segment>> {
        let (mut edges, numbers) = (
            vec![Vec::new(); self.names.len()],
            Vec::from_iter(scene.doors.iter().map(|it| self.number(it))),
        );
        for component in &scene.components {
            for id in component.corner_ids() {
                component.corners[id]
                    .door
                    .into_iter()
                    .for_each(|(door, _)| edges[numbers[door]].push(component.edge(id)));
            }
        }
        edges
    }
}
