//! The question: from a plan with occupants to the time, its causes and its cures.

use super::doors::Doors;
use super::effective::EffectiveFloor;
use super::queues::{Clearing, capacity};
use super::walks::{Survey, surveys};
use super::what_if::{MOST_GATES, WhatIf};
use super::{Egress, EgressGate, EgressOptions, Exit, Room};
use crate::geometry::{Point, Rect, Segment, polyline};
use crate::map::labels::BindingCut;
use crate::text::some_of;
use crate::{Choice, Error, Plan, Remark, RemarkKind, Result, limits, progress};

/// The floor of a building is not larger across than this many metres, so one that is must be in other units.
const LARGEST_FLOOR: f64 = 3000.0;

/// A part of a room with no way out is remarked on from this many square metres. Less is the inside of a wall or a cupboard.
const LEAST_SEALED: f64 = 2.0;

impl Plan {
    /// The least time in which the occupants of the sources can leave by the sinks. The [module](crate::egress) has
    /// the model and an example.
    ///
    /// It is asked of a plan and not of a scene, since rooms may fill the floor and leave a scene no free space.
    ///
    /// # Errors
    ///
    /// As for [`Scene::new`](crate::Scene::new) and [`Scene::cut`](crate::Scene::cut); [`Error::Input`] for a room
    /// that the plan does not have or that is off its floor, or for a number that makes no sense.
    pub fn egress(&self, options: &EgressOptions) -> Result<Egress> {
        let doors = Doors::new(self);
        options.check(&doors).map_err(|error| error.within(&self.name))?;
        progress::step("taking the boundary layers off the floor", 0, 0);
        let floor = EffectiveFloor::new(&doors, options.boundary_layer)?;
        floor.scene.check_for_egress(&doors)?;
        let (frame, flow, mut demands) =
            (floor.scene.frame, options.specific_flow, floor.demands(None)?);

        let every_room = vec![true; doors.rooms];
        let capacities = doors.exits().map(|exit| capacity(&mut demands, &every_room, Some(exit)));
        let capacities = capacities.collect::<Result<Vec<f64>>>()?;
        let to_file = |edge: &Segment| Segment::new(frame.to_file(edge.a), frame.to_file(edge.b));
        let edges = Vec::from_iter(
            doors.edges(&floor.scene).iter().map(|it| Vec::from_iter(it.iter().map(to_file))),
        );
        let usable = doors
            .with_closed(doors.exits().filter(|exit| capacities[exit - doors.rooms] == 0.0))?;
        let surveys = surveys(&usable, &edges, 2.0 * options.boundary_layer)?;
        let lines = outlines(&doors, &floor, &edges);
        let (occupants, mut remarks) = options
            .occupants_of(&doors, &surveys, &lines)
            .map_err(|error| error.within(&self.name))?;

        progress::step("finding the least time", 0, 0);
        let clearing = Clearing::new(&mut demands, &occupants)?;
        let mut cut = if clearing.persons > 0.0 {
            demands.binding_cut(&clearing.shares, clearing.flow)?
        } else {
            BindingCut::default()
        };
        cut.rooms.sort_unstable();
        cut.gates.retain(|gate| gate.capacity > 0.0);
        let (persons, shares) =
            (occupants.iter().sum::<f64>(), clearing.exit_shares(&mut demands, &capacities)?);
        let senders = Vec::from_iter(occupants.iter().map(|&it| it > 0.0 || persons == 0.0));

        progress::step("closing exits and widening gates", 0, 0);
        let leaving = Vec::from_iter(clearing.shares.iter().map(|share| share * clearing.persons));
        let what_if = WhatIf { doors: &doors, floor: &floor, options, occupants: &leaving };
        let (closings, widenings) =
            rayon::join(|| what_if.closings(), || what_if.widenings(&cut.gates, &clearing));

        let rooms = surveys.iter().enumerate().map(|(room, survey)| {
            let farthest = survey.farthest.filter(|_| clearing.has_way_out[room]);
            Room {
                name: doors.names[room].clone(),
                occupants: occupants[room],
                area: survey.area,
                longest_walk: farthest.map(|it| it.0),
                farthest: farthest.map(|it| it.1),
                lines: lines[room].clone(),
            }
        });
        let exits =
            doors.exits().zip(shares).zip(closings?).map(|((exit, share), (seconds, trapped))| {
                Exit {
                    name: doors.names[exit].clone(),
                    persons: share * clearing.persons,
                    share,
                    persons_per_second: flow * capacities[exit - doors.rooms],
                    seconds_if_closed: seconds,
                    no_way_out_if_closed: trapped,
                    lines: lines[exit].clone(),
                }
            });
        let gates = cut.gates.iter().map(|gate| {
            let points = floor.between_walls(&gate.points).0;
            let (width, points) = (polyline::length(&points), frame.line_to_file(&points));
            EgressGate {
                points,
                width,
                effective_width: gate.capacity,
                persons_per_second: flow * gate.capacity,
            }
        });
        let trapped = Vec::from_iter((0..doors.rooms).filter(|&room| !clearing.has_way_out[room]));
        let is_whole = trapped.iter().all(|&room| occupants[room] == 0.0);
        let mut egress = Egress {
            specific_flow: flow,
            boundary_layer: options.boundary_layer,
            persons,
            persons_per_second: flow * capacity(&mut demands, &senders, None)?,
            seconds: clearing.seconds(flow).filter(|_| is_whole),
            seconds_for_others: clearing.seconds(flow).filter(|_| !is_whole),
            deciding_rooms: cut.rooms.iter().map(|&room| doors.names[room].clone()).collect(),
            bottleneck: gates.collect(),
            no_way_out: trapped.iter().map(|&room| doors.names[room].clone()).collect(),
            rooms: rooms.collect(),
            exits: exits.collect(),
            widenings: widenings?,
            remarks: Vec::new(),
            notes: Vec::new(),
        };
        remarks.extend(egress.remarks(&surveys, floor.scene.bounds(), floor.scene.diagonal()));
        let doubt = floor.scene.doubts(egress.bottleneck.iter().map(|gate| &gate.points));
        remarks.extend(doubt.map(|it| Remark { at: frame.to_file(it.at), ..it }));
        (egress.notes, egress.remarks) =
            (remarks.iter().map(|it| it.text.clone()).collect(), remarks);
        Ok(egress)
    }
}

/// For each door, its lines in the file's coordinates.
fn outlines(doors: &Doors, floor: &EffectiveFloor, edges: &[Vec<Segment>]) -> Vec<Vec<Vec<Point>>> {
    let mut lines = Vec::from_iter(
        edges.iter().map(|edges| Vec::from_iter(edges.iter().map(|it| vec![it.a, it.b]))),
    );
    for (room, zone) in doors.zones(floor.scene.frame) {
        let rings =
            zone.rings().filter(|ring| !ring.is_empty()).map(|ring| [ring, &ring[..1]].concat());
        lines[room].extend(rings.map(|ring| floor.scene.frame.line_to_file(&ring)));
    }
    lines
}

/// The middle of the box round some lines, if there are any.
pub(crate) fn middle(lines: &[Vec<Point>]) -> Option<Point> {
    Some(Rect::around(lines.iter().flatten().copied()).centre()).filter(|it| it.is_finite())
}

impl EgressOptions {
    fn check(&self, doors: &Doors) -> Result<()> {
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

    /// Each room's occupants, and a remark on the rooms that were given none.
    fn occupants_of(
        &self,
        doors: &Doors,
        surveys: &[Survey],
        lines: &[Vec<Vec<Point>>],
    ) -> Result<(Vec<f64>, Vec<Remark>)> {
        let (mut occupants, mut empty) = (Vec::new(), Vec::new());
        for (room, (name, survey)) in doors.names.iter().zip(surveys).enumerate() {
            let own = || doors.plan.sources.iter().filter(|door| door.name.as_ref() == Some(name));
            let area = if survey.area > 0.0 { survey.area } else { survey.sealed_area };
            if area == 0.0
                && lines[room].iter().all(|line| line.len() > 2)
                && !own().all(|door| door.may_be_stray)
            {
                return Err(Error::input(format!(
                    "the room \"{name}\" is not on the floor; see {}",
                    Choice::PlanPicture
                )));
            }
            let given = self.occupants.iter().find(|it| it.0 == *name).map(|it| it.1);
            let given = given.or(own().filter_map(|door| door.occupants).reduce(|a, b| a + b));
            let given = given.or(self.density.filter(|_| area > 0.0).map(|density| density * area));
            empty.extend(given.is_none().then_some(room));
            occupants.push(given.unwrap_or(0.0));
        }
        let names = some_of(empty.iter().map(|&room| format!("\"{}\"", doors.names[room])));
        let text = format!(
            "no occupants are given for {names}, taken as empty; give {}",
            Choice::Occupants
        );
        let at = empty.iter().find_map(|&room| middle(&lines[room]));
        Ok((occupants, Vec::from_iter(at.map(|at| Remark::new(RemarkKind::NoOccupants, at, text)))))
    }
}

impl Egress {
    fn remarks(&self, surveys: &[Survey], bounds: Rect, diagonal: f64) -> Vec<Remark> {
        let (mut remarks, least_gap) = (Vec::new(), 2.0 * self.boundary_layer);
        let mut remark = |kind, lines: &[Vec<Point>], text: String| {
            remarks.push(Remark::new(kind, middle(lines).unwrap_or(bounds.centre()), text))
        };
        if diagonal > LARGEST_FLOOR {
            let text = format!(
                "the floor is {diagonal:.0} across, which is taken as metres; if it is in other units, give {}",
                Choice::ScaleFactor
            );
            remark(RemarkKind::DoubtfulUnits, &[], text);
        }
        for (Room { name, occupants, lines, .. }, survey) in self.rooms.iter().zip(surveys) {
            if self.no_way_out.contains(name) {
                let text = format!(
                    "\"{name}\", with {occupants:.0} occupant(s), has no way out that is wider than {least_gap} m"
                );
                remark(RemarkKind::NoWayOut, lines, text);
            } else if survey.sealed_area >= LEAST_SEALED {
                let text = format!(
                    "{:.1} m² of \"{name}\" have no way out; its occupants are taken to be in the rest",
                    survey.sealed_area
                );
                remark(RemarkKind::SealedPart, lines, text);
            }
        }
        for Exit { name, lines, .. } in
            self.exits.iter().filter(|exit| exit.persons_per_second == 0.0)
        {
            remark(
                RemarkKind::UnusedDoor,
                lines,
                format!(
                    "no room has a way to the exit \"{name}\" that is wider than {least_gap} m"
                ),
            );
        }
        let gates = Vec::from_iter(self.bottleneck.iter().map(|gate| gate.points.clone()));
        if gates.iter().any(|gate| gate.first() == gate.last()) {
            let text = "the rim of a zone is part of the bottleneck; if that is not meant, draw the zone larger".into();
            remark(RemarkKind::ZoneBinds, &gates[..1], text);
        } else if self.widenings.is_empty() && !gates.is_empty() {
            let text = "no one gate shortens the time if it is widened: another cut is as tight, and must be widened too".into();
            remark(RemarkKind::NoWidening, &gates[..1], text);
        }
        if gates.len() > MOST_GATES {
            remark(
                RemarkKind::NoWidening,
                &gates[..1],
                format!(
                    "only the {MOST_GATES} narrowest of the {} gates were widened",
                    gates.len()
                ),
            );
        }
        remarks
    }
}
