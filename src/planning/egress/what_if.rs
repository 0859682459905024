//! The least time on a changed floor: with an exit closed, or a gate widened. Each is solved afresh.

use rayon::prelude::*;

use super::doors::Doors;
use super::effective::EffectiveFloor;
use super::occupants::Occupants;
use super::queues::Clearing;
use super::walks::{LEAST_SEALED, Survey, surveys};
use super::{EgressOptions, GateWidening};
use crate::geometry::{Segment, tolerance};
use crate::map::labels::CutGate;
use crate::{Result, progress};

/// The metres by which a gate is widened.
const AMOUNTS: [f64; 3] = [0.3, 0.6, 0.9];

/// A gain of less than this share is none. The chords of the boundary layers can make one that small.
const LEAST_GAIN: f64 = 1e-3;

/// At most so many gates are tried, the narrowest first.
pub(super) const MOST_GATES: usize = 24;

pub(super) struct WhatIf<'a> {
    pub(super) doors: &'a Doors,
    pub(super) floor: &'a EffectiveFloor,
    pub(super) options: &'a EgressOptions,
    /// Each room's occupants who have a way out.
    pub(super) occupants: &'a [f64],
    pub(super) given: &'a [Occupants],
    pub(super) surveys: &'a [Survey],
}

impl WhatIf<'_> {
    /// For each exit, the time if it is closed, or else the occupied rooms that then have no way out.
    pub(super) fn closings(&self) -> Result<Vec<(Option<f64>, Vec<String>)>> {
        let closed = |exit: usize| {
            let (doors, layer) = (self.doors.with_closed([exit])?, self.options.boundary_layer);
            let floor = EffectiveFloor::new(&doors, layer)?;
            let surveys = self
                .options
                .density
                .map(|_| surveys(&doors, &vec![Vec::new(); doors.rooms], 2.0 * layer))
                .transpose()?;
            let is_sealed_in = |room: usize| {
                let grows = |it: &Vec<Survey>| {
                    it[room].sealed_area > self.surveys[room].sealed_area + LEAST_SEALED / 2.0
                };
                matches!(self.given[room], Occupants::Spread { .. })
                    && surveys.as_ref().is_some_and(grows)
            };
            let clearing =
                progress::quietly(|| Clearing::new(&mut floor.demands(None)?, self.occupants))?;
            let trapped = (0..self.doors.rooms).filter(|&room| {
                self.occupants[room] > 0.0 && (!clearing.has_way_out[room] || is_sealed_in(room))
            });
            let trapped = Vec::from_iter(trapped.map(|room| self.doors.names[room].clone()));
            Ok((
                clearing.seconds(self.options.specific_flow).filter(|_| trapped.is_empty()),
                trapped,
            ))
        };
        self.doors.exits().into_par_iter().map(closed).collect()
    }

    /// The widenings of the bottleneck's gates that gain on `clearing`, the shortest time first.
    pub(super) fn widenings(
        &self,
        gates: &[CutGate],
        clearing: &Clearing,
    ) -> Result<Vec<GateWidening>> {
        let mut order = Vec::from_iter(0..gates.len());
        order.sort_by(|&a, &b| gates[a].capacity.total_cmp(&gates[b].capacity));
        order.truncate(MOST_GATES);
        let each = order
            .into_par_iter()
            .map(|gate| progress::quietly(|| self.of_gate(gate, &gates[gate], clearing)));
        let mut widenings = each.collect::<Result<Vec<_>>>()?.concat();
        // Times that differ by rounding are equal, and the lesser widening then comes first.
        let key = |it: &GateWidening| (it.seconds.ln() / tolerance::FIT).round();
        widenings.sort_by(|a, b| {
            key(a).total_cmp(&key(b)).then(a.by.total_cmp(&b.by)).then(a.gate.cmp(&b.gate))
        });
        Ok(widenings)
    }

    /// Ever greater widenings of one gate, for as long as they gain. One that bends round a door is as long as
    /// that door makes it, and is left.
    fn of_gate(
        &self,
        number: usize,
        gate: &CutGate,
        clearing: &Clearing,
    ) -> Result<Vec<GateWidening>> {
        let (mut widenings, mut flow) = (Vec::new(), clearing.flow);
        let [from, to] = gate.points[..] else { return Ok(widenings) };
        let points = self.floor.scene.frame.line_to_file(&self.floor.between_walls(&gate.points).0);
        for by in AMOUNTS {
            let wider = self
                .floor
                .demands(Some((Segment::new(from, to), gate.capacity + by)))?
                .concurrent_flow(&clearing.shares)?;
            if wider <= (1.0 + LEAST_GAIN) * flow {
                break;
            }
            flow = wider;
            let seconds = clearing.persons / (self.options.specific_flow * flow);
            widenings.push(GateWidening { gate: number, points: points.clone(), by, seconds });
        }
        Ok(widenings)
    }
}
