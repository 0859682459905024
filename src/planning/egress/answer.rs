//! The question: from a plan with occupants to the time, its causes and its cures.

use super::doors::Doors;
use super::effective::EffectiveFloor;
use super::queues::{Clearing, capacity};
use super::walks::surveys;
use super::what_if::WhatIf;
use super::{Egress, EgressGate, EgressOptions, Exit, Room};
use crate::geometry::{Point, Segment, polyline};
use crate::map::labels::BindingCut;
use crate::{Plan, Result, progress};

impl Plan {
    /// The least time in which the occupants of the sources can leave by the sinks. The [module](crate::egress) has
    /// the model and an example.
    ///
    /// It is asked of a plan and not of a scene, since rooms may fill the floor and leave a scene no free space.
    ///
    /// # Errors
    ///
    /// As for [`Scene::new`](crate::Scene::new) and [`Scene::cut`](crate::Scene::cut);
    /// [`Error::Input`](crate::Error::Input) for a room that the plan does not have or that is off its floor, or for a
    /// number that makes no sense.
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
        let given = surveys
            .iter()
            .enumerate()
            .map(|(room, survey)| options.occupants_of(&doors, room, survey));
        let given = given.collect::<Result<Vec<_>>>().map_err(|error| error.within(&self.name))?;
        let occupants = Vec::from_iter(given.iter().map(|it| it.queuing() + it.sealed()));

        progress::step("finding the least time", 0, 0);
        let clearing =
            Clearing::new(&mut demands, &Vec::from_iter(given.iter().map(|it| it.queuing())))?;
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
        let what_if = WhatIf {
            doors: &doors,
            floor: &floor,
            options,
            occupants: &leaving,
            given: &given,
            surveys: &surveys,
        };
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
        let trapped = Vec::from_iter(
            (0..doors.rooms)
                .filter(|&room| !clearing.has_way_out[room] || given[room].sealed() > 0.0),
        );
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
        egress.remarks = egress.remarks(&floor.scene, &surveys, &given);
        egress.notes = egress.remarks.iter().map(|remark| remark.text.clone()).collect();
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
