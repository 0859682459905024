//! Which gate of the bottleneck is nearest to holding another lane, and whether widening it adds one.
//!
//! The gate's whole passage is given the width of one more lane, and the rounded labels are found
//! again. If they rise, the lane fits. If not, they give the cut that binds.

use crate::gates::Passages;
use crate::geometry::{Polyline, Segment, polyline, tolerance};
use crate::map::labels::{KnownGates, LabelRule};
use crate::reference::Reference;
use crate::scene::Component;
use crate::{Gate, Lanes, Point, Result, Role, Scene, Start, progress};

/// The least widening that lets a gate of the bottleneck hold another lane, and what it would gain.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Widening {
    /// The gate's place in [`Lanes::bottleneck`].
    pub gate: usize,
    /// Its course, where its passage is narrowest.
    pub points: Vec<Point>,
    /// Its length there.
    pub width: f64,
    /// How much wider it must be. So must the rest of its passage, up to `width + by`.
    pub by: f64,
    /// Whether one more lane would then fit. `None` if the upper bound rises, but the doors lie so
    /// that the bound need not be reached.
    pub adds_lane: Option<bool>,
    /// If no more would fit, the gates of the cut that would bind.
    pub next_bottleneck: Vec<Gate>,
}

impl Scene {
    /// The gate of the lanes' bottleneck that lacks the least for another lane, if there is a gate.
    ///
    /// Widening means cutting the walls back, so that no other gap narrows. Whatever engine found
    /// the lanes, this is answered exactly, on the CPU.
    ///
    /// ```
    /// use flowlanes::{Plan, Scene, Side};
    ///
    /// // Gaps of 2.75 and 2.5 on the two sides of a block.
    /// let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 8, 0 8), (8 2.75, 12 2.75, 12 5.5, 8 5.5))")?;
    /// let scene = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// let widening = scene.widening(&scene.lanes(0.5)?)?.unwrap();
    /// assert_eq!((widening.width, widening.by, widening.adds_lane), (2.75, 0.25, Some(true)));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`cut`](Self::cut).
    pub fn widening(&self, lanes: &Lanes) -> Result<Option<Widening>> {
        progress::step("finding what to widen", 0, 0);
        let ends = |gates: &[Gate]| {
            Vec::from_iter(gates.iter().flat_map(|gate| self.frame.line_to_local(&gate.points)))
        };
        let on_coarse = self.ask_coarse_floor(lanes.radius, ends(&lanes.bottleneck), |coarse| {
            let widening = coarse.widening_as_drawn(lanes)?;
            let own = widening.iter().flat_map(|it| self.frame.line_to_local(&it.points));
            let ends =
                own.chain(widening.iter().flat_map(|it| ends(&it.next_bottleneck))).collect();
            Ok((widening, ends))
        })?;
        on_coarse.map_or_else(|| self.widening_as_drawn(lanes), |it| Ok(it.1))
    }

    fn widening_as_drawn(&self, lanes: &Lanes) -> Result<Option<Widening>> {
        let (components, lane) = (self.flowing_components()?, 2.0 * lanes.radius);
        let passages: Vec<_> = components.iter().map(|part| Passages::new(part)).collect();
        let gates: Vec<Polyline> = (lanes.bottleneck.iter())
            .map(|gate| narrowest(&passages, self.frame.line_to_local(&gate.points), lane))
            .collect();
        let Some((gate, by)) = (gates.iter().map(|gate| shortfall(gate, lane)).enumerate())
            .min_by(|a, b| a.1.total_cmp(&b.1))
        else {
            return Ok(None);
        };

        let (part, mut room, mut cut) = (part_to_widen(&components, &gates[gate]), 0, Vec::new());
        for (component, passages) in components.iter().zip(passages) {
            let engine = &mut passages.widened(part, part.length() + by, Reference::new(component));
            let solution = progress::quietly(|| {
                KnownGates::default().min_cut(component, engine, Some(lane), Start::Bottom)
            })?;
            room += (solution.flow / lane).round() as usize;
            cut.extend(solution.gates.iter().map(|gate| self.gate(gate, lanes.radius)));
        }
        let before: usize = gates.iter().map(|gate| whole_lanes(gate, lane)).sum();
        let binds = cut.iter().map(|gate| gate.lanes).sum::<usize>() <= before;
        let is_reached = room > before && !components.iter().any(|part| part.has_many_runs());
        Ok(Some(Widening {
            gate,
            points: self.frame.line_to_file(&gates[gate]),
            width: polyline::length(&gates[gate]),
            by,
            adds_lane: (binds || is_reached).then_some(!binds),
            next_bottleneck: if binds { cut } else { Vec::new() },
        }))
    }
}

fn whole_lanes(gate: &[Point], lane: f64) -> usize {
    (LabelRule::new(Some(lane), 0.0).round(polyline::length(gate)) / lane).round() as usize
}

/// What the gate lacks for one more lane of that width.
fn shortfall(gate: &[Point], lane: f64) -> f64 {
    (whole_lanes(gate, lane) + 1) as f64 * lane - polyline::length(gate)
}

/// The gate with its ends where its passage is narrowest. Rounded labels take any with as many lanes.
fn narrowest(passages: &[Passages<'_>], gate: Polyline, lane: f64) -> Polyline {
    let (mut tight, by) = (gate.clone(), shortfall(&gate, lane));
    let mut outer_parts = vec![0, gate.len() - 2];
    outer_parts.dedup();
    for start in outer_parts {
        let part = Segment::new(gate[start], gate[start + 1]);
        if let Some(part) = passages.iter().find_map(|it| it.narrower(part, part.length() + by)) {
            (tight[start], tight[start + 1]) = (part.a, part.b);
        }
    }
    if whole_lanes(&tight, lane) == whole_lanes(&gate, lane) { tight } else { gate }
}

/// The straight part of a gate that is made longer. Of a gate that bends round a door, it is the
/// middle one along the door, which no other gate on the same course can pass by.
fn part_to_widen(components: &[&Component], gate: &[Point]) -> Segment {
    let parts: Vec<Segment> = polyline::segments(gate).collect();
    let along: Vec<Segment> = (parts.iter().copied())
        .filter(|&part| components.iter().any(|component| is_along_door(component, part)))
        .collect();
    along.get(along.len() / 2).copied().unwrap_or(parts[0])
}

fn is_along_door(component: &Component, part: Segment) -> bool {
    let mut edges = component.door_edges(Role::Source).chain(component.door_edges(Role::Sink));
    let snap = tolerance::DOOR_SNAP * component.bounds.diagonal();
    edges.any(|edge| component.edge(edge).distance(part.at(0.5)) <= snap)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gates::CriticalGraph;
    use crate::map::labels::Propagate;
    use crate::map::labels::solve;
    use crate::testing::{assert_near, rect, room};
    use crate::{Door, Options, Plan, Shorten, Side};

    fn widening(plan: &Plan) -> Option<Widening> {
        let scene = Scene::new(plan).unwrap();
        let options = Options { shorten: Some(Shorten::None), ..Options::default() };
        scene.widening(&scene.lanes_with(0.5, &options).unwrap()).unwrap()
    }

    #[test]
    fn a_corridor_is_widened_along_its_whole_length() {
        let widening = widening(&room(20.0, 2.75)).unwrap();
        assert_eq!((widening.by, widening.adds_lane), (0.25, Some(true)));
    }

    #[test]
    fn a_second_pinch_between_the_same_walls_binds() {
        let pinch = |x: f64, gap: f64| rect(x, gap, x + 1.0, 9.0);
        let first = room(20.0, 8.0).with_obstacle(pinch(5.0, 2.75));
        let bound = widening(&first.clone().with_obstacle(pinch(14.0, 2.5))).unwrap();
        assert_eq!(bound.adds_lane, Some(false));
        assert_eq!(bound.width + bound.next_bottleneck[0].width, 5.25);
        assert_eq!(widening(&first.with_obstacle(pinch(14.0, 3.0))).unwrap().adds_lane, Some(true));
    }

    /// The critical graph tries every gate, so no gate is hidden from it by the passage.
    #[test]
    fn the_wavefront_and_the_critical_graph_agree_on_a_widened_floor() {
        for example in crate::examples() {
            for component in example.scene.flowing_components().unwrap() {
                let lane = component.bounds.diagonal() / 37.0;
                let engine = &mut Reference::new(component);
                for gate in solve(component, engine, Some(lane), Start::Bottom).unwrap().gates {
                    let part = part_to_widen(&[component], &gate.points);
                    let width = part.length() + shortfall(&gate.points, lane);
                    let wave =
                        Passages::new(component).widened(part, width, Reference::new(component));
                    let graph = Passages::new(component).widened(
                        part,
                        width,
                        CriticalGraph::new(component),
                    );
                    let engines: [Box<dyn Propagate>; 2] = [Box::new(wave), Box::new(graph)];
                    let [wave, graph] = engines.map(|mut engine| {
                        solve(component, &mut *engine, Some(lane), Start::Bottom).unwrap().flow
                    });
                    assert_near(wave, graph, lane / 2.0);
                }
            }
        }
    }

    #[test]
    fn a_loop_round_a_disc_lacks_the_rest_of_a_lane() {
        let floor = Plan::default().with_domain(rect(0.0, 0.0, 20.0, 20.0)).with_sink(Side::Right);
        let widening = widening(&floor.with_source(Door::disc([10.0, 10.0], 1.0))).unwrap();
        assert_near(widening.by, 7.0 - std::f64::consts::TAU, 1e-3);
        assert_eq!(widening.adds_lane, Some(true));
    }

    #[test]
    fn a_gate_that_bends_round_a_door_is_measured_where_it_is_shortest() {
        let widening =
            widening(&Plan::read("fixtures/scenes/cut-round-door.geojson").unwrap()).unwrap();
        assert_near(widening.by, 5.0 - 2.0 * 67.0 / 937_f64.sqrt(), 1e-9);
        assert_eq!(widening.adds_lane, Some(true));
    }

    #[test]
    fn with_many_doors_a_higher_bound_is_no_promise() {
        let plan = room(20.0, 8.0).with_source(Door::zone(rect(9.0, 3.0, 10.0, 4.0)));
        let plan = plan.with_obstacle(rect(15.0, 2.75, 16.0, 9.0));
        let widening = widening(&plan).unwrap();
        assert_eq!((widening.by, widening.adds_lane), (0.25, None));
    }

    #[test]
    fn a_blocked_floor_has_no_gate() {
        assert_eq!(widening(&room(20.0, 8.0).with_obstacle(rect(9.0, -1.0, 10.0, 9.0))), None);
    }
}
