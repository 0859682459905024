//! Groups a component's door edges into runs.

use super::{Component, CornerId, DoorId, DoorRun, Role};

/// The runs, ring by ring. On a ring with both roles the first is a source. There are none unless
/// the component has both a source and a sink.
pub(super) fn of(component: &Component) -> Vec<DoorRun> {
    let runs = grouped(component, |(_, role)| role);
    if runs.iter().all(|run| run.role == runs[0].role) { Vec::new() } else { runs }
}

impl Component {
    /// The same floor with its runs split wherever the door changes. A door vertex there becomes a
    /// site, which changes no distance. It has runs even if all of its doors have one role.
    pub(crate) fn with_a_run_for_each_door(&self) -> Self {
        let mut split = Self { runs: grouped(self, |door| door), ..self.clone() };
        for end in split.runs.iter().flat_map(|run| run.ends).flatten() {
            split.nodes[end].is_site = true;
        }
        if !self.flows() {
            split.thin_door = super::branch_cuts::find(&mut split).err();
        }
        split
    }

    /// The first door of a run.
    pub(crate) fn door_of(&self, run: usize) -> DoorId {
        let door = self.runs[run].edges.iter().find_map(|&edge| self.corners[edge].door);
        door.expect("a run has a door").0
    }
}

/// The longest stretches of each ring in which all doors have the same key.
fn grouped<K: PartialEq>(component: &Component, key: fn((DoorId, Role)) -> K) -> Vec<DoorRun> {
    (0..component.rings.len()).flat_map(|ring| on_ring(component, ring, key)).collect()
}

fn on_ring<K: PartialEq>(
    component: &Component,
    ring: usize,
    key: fn((DoorId, Role)) -> K,
) -> Vec<DoorRun> {
    let doors: Vec<(CornerId, Role)> =
        component.ring(ring).filter_map(|edge| Some((edge, component.role(edge)?))).collect();
    let key_of = |edge: CornerId| component.corners[edge].door.map(key);
    let after = |index: usize| doors[(index + 1) % doors.len()];
    let mut lasts: Vec<usize> =
        (0..doors.len()).filter(|&i| key_of(doors[i].0) != key_of(after(i).0)).collect();
    if lasts.is_empty() {
        let whole = |&(_, role): &(CornerId, Role)| DoorRun {
            role,
            ring,
            edges: component.ring(ring).collect(),
            ends: None,
        };
        return doors.first().map(whole).into_iter().collect();
    }
    if doors[lasts[0]].1 == Role::Sink {
        lasts.rotate_left(1);
    }
    let befores = lasts.iter().cycle().skip(lasts.len() - 1);
    let runs = befores.zip(&lasts).map(|(&before, &last)| {
        let (first, (last, role)) = (after(before).0, doors[last]);
        let ends = [first, component.corners[last].next].map(|end| component.corners[end].node);
        DoorRun {
            role,
            ring,
            edges: component.edges_between(first, last).collect(),
            ends: Some(ends),
        }
    });
    runs.collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{component, rect, room};
    use crate::{Door, Point, Role};

    #[test]
    fn the_bottom_wall_follows_the_source() {
        let component = component(&room(10.0, 4.0));
        let first = |node: crate::scene::NodeId| component.corners[component.nodes[node].first].at;
        assert_eq!(
            component.bottom_and_top().unwrap().map(first),
            [Point::new(0.0, 0.0), Point::new(10.0, 4.0)]
        );
    }

    #[test]
    fn a_zone_is_one_run_with_no_ends() {
        let component = component(&room(10.0, 4.0).with_sink(Door::zone(rect(4.0, 1.0, 5.0, 2.0))));
        let runs: Vec<_> = component
            .runs
            .iter()
            .map(|run| (run.role, run.edges.len(), run.ends.is_some()))
            .collect();
        assert_eq!(runs, [(Role::Source, 1, true), (Role::Sink, 1, true), (Role::Sink, 4, false)]);
    }
}
