//! How many persons each room has.

use super::EgressOptions;
use super::doors::Doors;
use super::walks::Survey;
use crate::text::some_of;
use crate::{Choice, Error, Result, limits};

/// The persons in one room.
#[derive(Clone, Copy)]
pub(super) enum Occupants {
    NotGiven,
    /// They are wherever in the room there is a way out.
    Counted(f64),
    /// They are spread over it: so many where there is a way out, and so many in parts that have none.
    Spread {
        open: f64,
        sealed: f64,
    },
}

impl Occupants {
    /// Those who queue, if the room has a way out.
    pub(super) fn queuing(self) -> f64 {
        match self {
            Self::NotGiven => 0.0,
            Self::Counted(persons) | Self::Spread { open: persons, .. } => persons,
        }
    }

    pub(super) fn sealed(self) -> f64 {
        if let Self::Spread { sealed, .. } = self { sealed } else { 0.0 }
    }
}

impl EgressOptions {
    pub(super) fn check(&self, doors: &Doors) -> Result<()> {
        let rooms = &doors.names[..doors.rooms];
        let own = doors
            .plan
            .sources
            .iter()
            .filter_map(|door| Some((door.name.as_ref()?, door.occupants?)));
        let occupants = self
            .occupants
            .iter()
            .map(|it| (&it.0, it.1))
            .chain(own)
            .map(|(name, it)| (format!("occupants of \"{name}\""), it));
        let numbers =
            [("boundary layer", self.boundary_layer), ("density", self.density.unwrap_or(0.0))];
        for (what, value) in
            numbers.map(|(what, value)| (what.to_owned(), value)).into_iter().chain(occupants)
        {
            if !(0.0..=limits::COORDINATE).contains(&value) {
                return Err(Error::input(format!(
                    "the {what} must be a number from 0 to {:e}, not {value}",
                    limits::COORDINATE
                )));
            }
        }
        if !(1.0 / limits::COORDINATE..=limits::COORDINATE).contains(&self.specific_flow) {
            return Err(Error::input(format!(
                "the specific flow must be a positive number, not {}",
                self.specific_flow
            )));
        }
        for (index, (name, _)) in self.occupants.iter().enumerate().filter(|_| !rooms.is_empty()) {
            if !rooms.contains(name) {
                let names = some_of(rooms.iter().map(|it| format!("\"{it}\"")));
                return Err(Error::input(format!(
                    "there is no room \"{name}\"; the rooms are the sources, {names}"
                )));
            } else if self.occupants[..index].iter().any(|it| it.0 == *name) {
                return Err(Error::input(format!("the occupants of \"{name}\" are given twice")));
            }
        }
        Ok(())
    }

    pub(super) fn occupants_of(
        &self,
        doors: &Doors,
        room: usize,
        survey: &Survey,
    ) -> Result<Occupants> {
        let name = &doors.names[room];
        let own = || doors.plan.sources.iter().filter(|door| door.name.as_ref() == Some(name));
        if !survey.is_on_floor && !own().all(|door| door.may_be_stray) {
            return Err(Error::input(format!(
                "the room \"{name}\" is not on the floor; see {}",
                Choice::PlanPicture
            )));
        }
        let given = self.occupants.iter().find(|it| it.0 == *name).map(|it| it.1);
        let given = given.or(own().filter_map(|door| door.occupants).reduce(|a, b| a + b));
        let density = self.density.filter(|_| survey.area + survey.sealed_area > 0.0);
        let spread = density.map(|it| Occupants::Spread {
            open: it * survey.area,
            sealed: it * survey.sealed_area,
        });
        Ok(given.map(Occupants::Counted).or(spread).unwrap_or(Occupants::NotGiven))
    }
}
