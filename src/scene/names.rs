//! The names of doors, by which they are picked and closed.

use super::{Door, DoorShape, Plan, Role, Scene};
use crate::text::some_of;
use crate::{Error, Result};

impl Plan {
    /// What each source and then each sink is called in results.
    pub(crate) fn door_names(&self) -> Vec<(String, Role)> {
        let name = |role: Role, doors: &[Door], index: usize| match (
            &doors[index].name,
            &doors[index].shape,
        ) {
            (Some(name), _) => name.clone(),
            (None, DoorShape::Side(side)) => format!("{role} {side}"),
            (None, _) if doors.len() == 1 => role.to_string(),
            (None, _) => format!("{role} {}", index + 1),
        };
        [(Role::Source, &self.sources), (Role::Sink, &self.sinks)]
            .into_iter()
            .flat_map(|(role, doors)| {
                (0..doors.len()).map(move |index| (name(role, doors, index), role))
            })
            .collect()
    }

    /// The plan in which each door has the name that results give it, so that it keeps that if others go.
    #[must_use]
    pub fn with_names(mut self) -> Self {
        let names = self.door_names();
        self.sources
            .iter_mut()
            .chain(&mut self.sinks)
            .zip(names)
            .for_each(|(door, (name, _))| door.name = Some(name));
        self
    }

    /// The doors of either role that results call by this name, or else that door of an Open-RMF building.
    ///
    /// ```
    /// use flowlanes::{Plan, Side};
    ///
    /// let plan = Plan::default().with_source(Side::Left).with_sink(Side::Right);
    /// assert_eq!(plan.doors_named("sink right")?[0].shape, plan.sinks[0].shape);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the names that there are, if there is none.
    pub fn doors_named(&self, name: &str) -> Result<Vec<Door>> {
        let named = self.doors().zip(self.door_names()).filter(|(_, own)| own.0 == name);
        let doorways =
            self.fleet.doorways.iter().filter(|it| it.0 == name).map(|it| Door::line(it.1));
        let mut doors = Vec::from_iter(named.map(|((_, door), _)| door.clone().named(name)));
        doors.extend(
            doorways.filter(|_| doors.is_empty()).map(|door| door.named(name)).collect::<Vec<_>>(),
        );
        if doors.is_empty() { Err(self.no_such_door(name)) } else { Ok(doors) }
    }

    fn no_such_door(&self, name: &str) -> Error {
        let doorways = self.fleet.doorways.iter().map(|it| it.0.clone());
        let mut names =
            Vec::from_iter(self.door_names().into_iter().map(|it| it.0).chain(doorways));
        names.dedup();
        let known = if names.is_empty() {
            "it has no doors".into()
        } else {
            format!("its doors are {}", some_of(names.iter().map(|it| format!("\"{it}\""))))
        };
        Error::input(format!("the plan has no door \"{name}\"; {known}"))
    }

    /// The plan in which the doors of that name are walls. A zone becomes solid. The name may also be that of a door
    /// in an Open-RMF building.
    ///
    /// ```
    /// use flowlanes::{Plan, Scene, Side};
    ///
    /// let plan = Plan::from_wkt("POLYGON ((0 0, 9 0, 9 4, 0 4))")?.with_source(Side::Left).with_sink(Side::Right);
    /// let plan = plan.with_sink("side=4,4,6,4".parse::<flowlanes::Door>()?).with_closed("sink right")?;
    /// assert_eq!(Scene::new(&plan)?.cut()?.capacity, 2.0);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if no door has that name, and as for [`Scene::new`].
    pub fn with_closed(mut self, name: &str) -> Result<Self> {
        let doorways = self.fleet.doorways.iter().filter(|it| it.0 == name).map(|it| it.1.to_vec());
        match Vec::from_iter(doorways) {
            lines if lines.is_empty() => _ = self.doors_named(name)?,
            lines => self = self.with_solid(DoorShape::Lines(lines))?,
        }
        self.with_closed_where(|_, own| own == name)
    }

    /// The plan in which the doors of some roles and names are walls.
    pub(crate) fn with_closed_where(self, is_closed: impl Fn(Role, &str) -> bool) -> Result<Self> {
        let mut plan = self.with_names();
        let is_closed =
            |role: Role, door: &Door| is_closed(role, door.name.as_deref().unwrap_or_default());
        let mut closed =
            Vec::from_iter(plan.sources.extract_if(.., |door| is_closed(Role::Source, door)));
        closed.extend(plan.sinks.extract_if(.., |door| is_closed(Role::Sink, door)));
        for door in closed {
            plan = match door.shape {
                DoorShape::Side(_) => plan,
                DoorShape::Lines(_) => {
                    plan.clone().with_solid(DoorShape::Lines(plan.across_floor(door)?))?
                }
                zone => plan.with_solid(zone)?,
            };
        }
        Ok(plan)
    }

    /// The edges of a door line, if it crosses the floor. The line itself may overshoot.
    fn across_floor(&self, door: Door) -> Result<Vec<Vec<crate::Point>>> {
        let is_stray = door.may_be_stray;
        let scene = match Scene::new(&self.clone().without_doors().with_sink(door)) {
            Err(_) if is_stray => return Ok(Vec::new()),
            scene => scene?,
        };
        let components = scene.components.iter().filter(|_| scene.is_inner[0]);
        let edges = components.flat_map(|it| it.door_edges(Role::Sink).map(|edge| it.edge(edge)));
        Ok(edges.map(|edge| scene.frame.line_to_file(&[edge.a, edge.b])).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{rect, room};

    #[test]
    fn a_line_across_the_floor_becomes_a_wall_only_as_far_as_it_was_a_door() {
        // The line crosses the lower passage, and overshoots into the upper one.
        let plan = room(20.0, 8.0).with_obstacle(rect(8.0, 2.0, 12.0, 5.0));
        let plan = plan
            .with_sink(Door::line([[10.0, -1.0], [10.0, 6.0]]).named("gate"))
            .with_closed("gate")
            .unwrap();
        assert_eq!(plan.sinks[0].name.as_deref(), Some("sink right"));
        assert_eq!(Scene::new(&plan).unwrap().cut().unwrap().capacity, 3.0);
    }
}
