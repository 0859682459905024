//! The remark on doors that have too few lanes.

use crate::geometry::Point;
use crate::lanes::{Part, most_served};
use crate::text::some_of;
use crate::{Choice, Lanes, Options, Remark, RemarkKind, Result, Scene, progress};

impl Scene {
    /// A remark on the doors that have no lane, or fewer than each should have. Its place is in the local frame.
    pub(super) fn remark_on_doors(
        &self,
        lanes: &Lanes,
        parts: &[Part<'_>],
        options: &Options,
    ) -> Result<Option<Remark>> {
        let short = Vec::from_iter(
            (0..lanes.doors.len()).filter(|&it| lanes.doors[it].lanes < options.each.unwrap_or(1)),
        );
        let Some(&first) = short.first().filter(|_| lanes.count > 0) else { return Ok(None) };
        let (doors, at) = (short.iter().map(|&it| &lanes.doors[it]), self.point_of_door(first));
        let Some(each) = options.each else {
            let names = some_of(doors.map(|door| format!("\"{}\"", door.name)));
            let text = format!(
                "no lane uses {names}: the most lanes in all may not need every door; to serve each first, ask for {}",
                Choice::EachDoor
            );
            return Ok(Some(Remark::new(RemarkKind::UnusedDoor, at, text)));
        };
        let (width, count) = (2.0 * lanes.radius, options.count.unwrap_or(lanes.bound));
        let bounds = parts
            .iter()
            .filter(|part| part.usable.flows())
            .map(|part| most_served(&part.usable, width, count, each));
        let bound = progress::quietly(|| bounds.sum::<Result<Option<usize>>>())?;
        let served: usize = lanes.doors.iter().map(|door| door.lanes.min(each)).sum();
        let proof = match bound.is_some_and(|bound| served >= bound) {
            true if options.count.is_some() => "no set of that many lanes serves the doors better",
            true => "no set of lanes serves the doors better",
            false => "no better set was found, but that there is none is not proved",
        };
        let doors = some_of(doors.map(|door| format!("\"{}\" has {}", door.name, door.lanes)));
        Ok(Some(Remark::new(
            RemarkKind::UnservedDoor,
            at,
            format!("of {each} lane(s) for each door, {doors}; {proof}"),
        )))
    }

    fn point_of_door(&self, door: usize) -> Point {
        let mut edges =
            self.components.iter().flat_map(|it| it.corner_ids().map(move |id| (it, id)));
        let own =
            edges.find(|(it, id)| it.corners[*id].door.is_some_and(|it| it.0.index() == door));
        own.map_or(self.extent.centre(), |(component, edge)| component.edge(edge).at(0.5))
    }
}
