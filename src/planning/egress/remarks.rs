//! What a user should know about an egress answer.

use super::occupants::Occupants;
use super::walks::Survey;
use super::what_if::MOST_GATES;
use super::{Egress, Exit, Room, middle};
use crate::text::some_of;
use crate::{Choice, Point, Remark, RemarkKind, Scene};

/// The floor of a building is not larger across than this many metres, so one that is must be in other units.
const LARGEST_FLOOR: f64 = 3000.0;

/// A remark at the middle of some lines, or of the floor.
fn remark(floor: &Scene, kind: RemarkKind, lines: &[Vec<Point>], text: String) -> Remark {
    Remark::new(kind, middle(lines).unwrap_or(floor.bounds().centre()), text)
}

impl Egress {
    pub(super) fn remarks(
        &self,
        floor: &Scene,
        surveys: &[Survey],
        occupants: &[Occupants],
    ) -> Vec<Remark> {
        let units = (floor.diagonal() > LARGEST_FLOOR).then(|| {
            let (across, cure) = (floor.diagonal(), Choice::ScaleFactor);
            let text = format!("the floor is {across:.0} across, which is taken as metres; if it is in other units, give {cure}");
            remark(floor, RemarkKind::DoubtfulUnits, &[], text)
        });
        let rooms = self.rooms.iter().zip(surveys).zip(occupants);
        let rooms = rooms
            .flat_map(|((room, survey), &occupants)| self.on_room(floor, room, survey, occupants));
        let exits = self.exits.iter().filter(|exit| exit.persons_per_second == 0.0).map(
            |Exit { name, lines, .. }| {
                let text = format!(
                    "no room has a way to the exit \"{name}\" that is wider than {} m",
                    2.0 * self.boundary_layer
                );
                remark(floor, RemarkKind::UnusedDoor, lines, text)
            },
        );
        let doubt = floor.doubts(self.bottleneck.iter().map(|gate| &gate.points));
        (units.into_iter().chain(self.on_empty_rooms(floor, occupants)).chain(rooms).chain(exits))
            .chain(self.on_gates(floor))
            .chain(doubt.map(|it| Remark { at: floor.frame.to_file(it.at), ..it }))
            .collect()
    }

    fn on_empty_rooms(&self, floor: &Scene, occupants: &[Occupants]) -> Option<Remark> {
        let empty =
            self.rooms.iter().zip(occupants).filter(|it| matches!(it.1, Occupants::NotGiven));
        let text = format!(
            "no occupants are given for {}, taken as empty; give {}, which needs a zone with an area",
            some_of(empty.clone().map(|it| format!("\"{}\"", it.0.name))),
            Choice::Occupants
        );
        Some(remark(floor, RemarkKind::NoOccupants, &{ empty }.next()?.0.lines, text))
    }

    fn on_room(
        &self,
        floor: &Scene,
        room: &Room,
        survey: &Survey,
        occupants: Occupants,
    ) -> Vec<Remark> {
        let (name, area, gap) = (&room.name, survey.sealed_area, 2.0 * self.boundary_layer);
        let sealed = match occupants {
            _ if survey.area == 0.0 && self.no_way_out.contains(name) => Some((
                RemarkKind::NoWayOut,
                format!(
                    "\"{name}\", with {:.0} occupant(s), has no way out that is wider than {gap} m",
                    room.occupants
                ),
            )),
            _ if self.no_way_out.contains(name) => {
                let persons =
                    if occupants.sealed() > 0.0 { occupants.sealed() } else { room.occupants };
                Some((
                    RemarkKind::NoWayOut,
                    format!(
                        "{persons:.0} occupant(s) of \"{name}\" have no way out that is wider than {gap} m"
                    ),
                ))
            }
            Occupants::Counted(_) if area > 0.0 => Some((
                RemarkKind::SealedPart,
                format!(
                    "{area:.1} m² of \"{name}\" have no way out; its occupants are taken to be in the rest"
                ),
            )),
            _ => None,
        };
        let at = survey.sealed_at.or(middle(&room.lines)).unwrap_or(floor.bounds().centre());
        let sealed =
            sealed.map(|(kind, text)| Remark::new(kind, at, format!("{text}, as at {at}")));
        let doorway = survey.doorway.map(|(width, at)| {
            let text = format!(
                "the zone of \"{name}\" covers a doorway of {width:.2} m at {at}, which is not counted; if people queue there, \
                 draw a zone on each side of it"
            );
            Remark::new(RemarkKind::CoveredDoorway, at, text)
        });
        sealed.into_iter().chain(doorway).collect()
    }

    fn on_gates(&self, floor: &Scene) -> Option<Remark> {
        let bent = self.bottleneck.iter().position(|gate| gate.points.len() > 2);
        let (kind, text) = match bent {
            Some(gate) => (
                RemarkKind::ZoneBinds,
                format!(
                    "{} runs round a zone or a bent door, all of whose rim counts as its width, and is not widened; draw a door in \
                     a wall as a line, and a room as large as it is",
                    Self::gate_name(gate)
                ),
            ),
            None if self.bottleneck.len() > MOST_GATES => {
                (RemarkKind::NoWidening, format!("only the {MOST_GATES} narrowest of the {} gates were widened", self.bottleneck.len()))
            }
            None if self.widenings.is_empty() => {
                (RemarkKind::NoWidening, "no gate shortens the time if it alone is widened: another is as tight, before it or beside it".into())
            }
            None => return None,
        };
        Some(remark(
            floor,
            kind,
            std::slice::from_ref(&self.bottleneck.get(bent.unwrap_or(0))?.points),
            text,
        ))
    }
}
