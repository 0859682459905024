//! The least time on a changed floor: with an exit closed, or a gate widened. Each is solved afresh.

use rayon::prelude::*;

use super::doors::Doors;
use super::effective::EffectiveFloor;
use super::queues::Clearing;
use super::{EgressOptions, GateWidening};
use crate::geometry::{polyline, tolerance};
use crate::map::labels::CutGate;
use crate::{Result, progress};

/// The metres by which a gate is widened.
const AMOUNTS: [f64; 3] = [0.3, 0.6, 0.9];

/// At most so many gates are tried, the narrowest first.
pub(super) const MOST_GATES: usize = 24;

pub(super) struct WhatIf<'a> {
    pub(super) doors: &'a Doors,
    pub(super) floor: &'a EffectiveFloor,
    pub(super) options: &'a EgressOptions,
    /// Each room's occupants who have a way out.
    pub(super) occupants: &'a [f64],
}

impl WhatIf<'_> {
    /// For each exit, the time if it is closed, or else the occupied rooms that then have no way out.
    pub(super) fn closings(&self) -> Result<Vec<(Option<f64>, Vec<String>)>> {
        let closed = |exit: usize| {
            let floor =
                EffectiveFloor::new(&self.doors.with_closed([exit])?, self.options.boundary_layer)?;
            let clearing =
                progress::quietly(|| Clearing::new(&mut floor.demands(None)?, self.occupants))?;
            let trapped = (0..self.doors.rooms)
                .filter(|&room| self.occupants[room] > 0.0 && !clearing.has_way_out[room]);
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

    /// Ever greater widenings of one gate, for as long as they gain. A loop round a zone has no wall to move.
    fn of_gate(
        &self,
        number: usize,
        gate: &CutGate,
        clearing: &Clearing,
    ) -> Result<Vec<GateWidening>> {
        let (mut widenings, mut flow) = (Vec::new(), clearing.flow);
        let parts =
            polyline::segments(&gate.points).filter(|_| gate.points.first() != gate.points.last());
        let Some(part) = parts.max_by(|a, b| a.length().total_cmp(&b.length())) else {
            return Ok(widenings);
        };
        let own = gate.capacity - polyline::length(&gate.points) + part.length();
        let points = self.floor.scene.frame.line_to_file(&self.floor.between_walls(&gate.points).0);
        for by in AMOUNTS {
            let wider =
                self.floor.demands(Some((part, own + by)))?.concurrent_flow(&clearing.shares)?;
            if wider <= (1.0 + tolerance::FIT) * flow {
                break;
            }
            flow = wider;
            let seconds = clearing.persons / (self.options.specific_flow * flow);
            widenings.push(GateWidening { gate: number, points: points.clone(), by, seconds });
        }
        Ok(widenings)
    }
}
