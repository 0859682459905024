//! The floor less its boundary layers, on which the length of a gate is its effective width.
//!
//! The layers' rounded corners are chords, which leave a gate slightly too long. So each gate that is found is
//! measured again between the true walls.

use geo::algorithm::buffer::{Buffer, BufferStyle, LineCap, LineJoin};
use geo::{Area as _, BooleanOps, BoundingRect, Intersects, MultiPolygon};

use super::doors::Doors;
use crate::gates::Passages;
use crate::geometry::{Point, Rect, Segment, polyline, tolerance};
use crate::map::labels::{CutGate, DemandPart, Demands, Propagate, Step};
use crate::reference::Reference;
use crate::scene::{Component, CornerId, Frame, Walls};
use crate::{Area, Door, DoorShape, Error, Plan, Result, Scene};

/// A piece of the floor that has at least two doors, all of which are sources.
struct Piece {
    component: Component,
    /// Takes its points to the local frame of the whole floor.
    frame: Frame,
    /// For each run, the number of its door.
    doors: Vec<usize>,
}

pub(super) struct EffectiveFloor {
    /// The whole floor, whose local frame gates are in.
    pub(super) scene: Scene,
    pieces: Vec<Piece>,
    walls: Walls,
    layer: f64,
    rooms: usize,
    doors: usize,
}

impl EffectiveFloor {
    pub(super) fn new(doors: &Doors, layer: f64) -> Result<Self> {
        let (scene, mut pieces) = (doors.scene()?, Vec::new());
        let zones = parted_zones(doors, &scene);
        for component in
            scene.components.iter().filter(|it| it.corners.iter().any(|it| it.door.is_some()))
        {
            let plan = Plan {
                sources: doors_of(doors, &scene, component, &zones),
                sinks: Vec::new(),
                ..layered(component, layer)
            };
            // It makes no scene if the layers cover all of the floor or all of the doors.
            let Ok(effective) = Scene::new(&plan) else { continue };
            for piece in &effective.components {
                let component = piece.with_a_run_for_each_door();
                if let Some(at) = component.thin_door {
                    return Err(scene.thin_door(effective.frame.to_file(at)));
                }
                let door = |edges: &[CornerId]| {
                    edges.iter().find_map(|&edge| {
                        effective.doors[piece.corners[edge].door?.0].0.parse::<usize>().ok()
                    })
                };
                let doors =
                    Vec::from_iter(component.runs.iter().filter_map(|run| door(&run.edges)));
                pieces.extend((doors.len() > 1).then_some(Piece {
                    component,
                    frame: effective.frame,
                    doors,
                }));
            }
        }
        let walls = scene
            .components
            .iter()
            .flat_map(|it| it.corner_ids().filter(|&id| it.is_on_site(id)).map(|id| it.part(id)));
        Ok(Self {
            walls: Walls::of_edges(walls.collect()),
            scene,
            pieces,
            layer,
            rooms: doors.rooms,
            doors: doors.names.len(),
        })
    }

    /// The program of the floor; or of the floor on which a gate and its passage have a greater effective width.
    pub(super) fn demands(&self, widened: Option<(Segment, f64)>) -> Result<Demands<'_>> {
        let parts = self.pieces.iter().map(|Piece { component, frame, doors }| {
            let engine: Box<dyn Propagate> = match widened {
                None => Box::new(Reference::new(component)),
                Some((gate, width)) => {
                    let gate = Segment::new(frame.to_local(gate.a), frame.to_local(gate.b));
                    Box::new(Passages::new(component).widened(
                        gate,
                        width,
                        Reference::new(component),
                    ))
                }
            };
            DemandPart::new(
                component,
                doors,
                engine,
                Box::new(|steps| self.measured(steps, *frame)),
            )
        });
        let edges = self
            .pieces
            .iter()
            .flat_map(|it| it.component.corner_ids().map(|id| it.component.edge(id).length()));
        let most = edges.sum::<f64>() + widened.map_or(0.0, |it| it.1);
        Ok(Demands {
            parts: parts.collect::<Result<_>>()?,
            rooms: self.rooms,
            doors: self.doors,
            most,
        })
    }

    /// A gate of the effective floor, with its true effective width.
    fn measured(&self, steps: &[Step], frame: Frame) -> CutGate {
        let points = Vec::from_iter(
            [steps[0].from.at]
                .into_iter()
                .chain(steps.iter().map(|it| it.to.at))
                .map(|p| frame.to_file(p)),
        );
        let counted: f64 = steps.iter().map(|step| step.length).sum();
        let is_widened =
            counted > polyline::length(&points) + tolerance::SNAP * self.scene.diagonal();
        CutGate {
            capacity: if is_widened { counted } else { self.between_walls(&points).1.min(counted) },
            points,
        }
    }

    /// A gate of the effective floor drawn on to the walls whose layers it ends on, and its effective width.
    pub(super) fn between_walls(&self, gate: &[Point]) -> (Vec<Point>, f64) {
        let (last, slack) = (gate.len() - 1, tolerance::AGREEMENT * self.scene.diagonal());
        let walls = [gate[0], gate[last]].map(|end| {
            let near = self
                .walls
                .near(Segment::new(end, end), self.layer + slack)
                .filter(|_| gate[0] != gate[last]);
            Vec::from_iter(near.map(|it| it.0))
        });
        let nearest = |walls: &[Segment], p: Point| {
            walls
                .iter()
                .map(|it| it.nearest(p))
                .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
        };
        let mut line = gate.to_vec();
        for (walls, end) in walls.iter().zip([0, last]) {
            line[end] = nearest(walls, gate[end]).unwrap_or(gate[end]);
        }
        // The end on a chord is beside the true end, to which each end now moves in turn.
        let mut tight = line.clone();
        for (walls, [end, next]) in walls.iter().zip([[0, 1], [last, last - 1]]).cycle().take(4) {
            tight[end] = nearest(walls, tight[next]).unwrap_or(tight[end]);
        }
        let layers = self.layer * walls.iter().filter(|it| !it.is_empty()).count() as f64;
        let (raw, width) = (polyline::length(gate), polyline::length(&tight) - layers);
        let error = layers * (1.0 - (tolerance::LAYER_CHORD / 2.0).cos()) + slack;
        // A gate that meets a layer at a slant, as along a door, is as long as it seems.
        if (raw - 2.0 * error..=raw + slack).contains(&width) {
            (tight, width.max(0.0))
        } else {
            (line, raw)
        }
    }
}

/// A component as a plan in the local frame, with its boundary layers as obstacles.
fn layered(component: &Component, layer: f64) -> Plan {
    if layer > 0.0 {
        component.eroded_plan(layer, tolerance::LAYER_CHORD)
    } else {
        component.redrawn(|_| None)
    }
}

/// The doors on a component's boundary and the zones that may be on it, each named by its number.
fn doors_of(
    doors: &Doors,
    scene: &Scene,
    component: &Component,
    zones: &[(usize, Area)],
) -> Vec<Door> {
    let lines = scene.doors.iter().enumerate().filter_map(|(id, named)| {
        let edges = component
            .corner_ids()
            .filter(|&edge| component.corners[edge].door.is_some_and(|it| it.0.index() == id));
        let lines =
            Vec::from_iter(edges.map(|edge| component.edge(edge)).map(|edge| vec![edge.a, edge.b]));
        (!lines.is_empty()).then(|| (doors.number(named), DoorShape::Lines(lines)))
    });
    let is_near = |zone: &&(usize, Area)| {
        Rect::around(zone.1.rings().flatten().copied()).touches(component.bounds)
    };
    let zones =
        zones.iter().filter(is_near).map(|(number, zone)| (*number, DoorShape::Zone(zone.clone())));
    lines
        .chain(zones)
        .map(|(number, shape)| Door {
            may_be_stray: true,
            ..Door::from(shape).named(number.to_string())
        })
        .collect()
}

/// The rooms' zones, drawn back from each other and from all other doors, so that a strip of floor lies between any two.
/// Flow can then pass from one to the next. Where zones overlap, the smaller keeps its shape.
fn parted_zones(doors: &Doors, scene: &Scene) -> Vec<(usize, Area)> {
    let strip = tolerance::ZONE_STRIP * scene.diagonal();
    let style = |by: f64| BufferStyle::new(by).line_join(LineJoin::Bevel).line_cap(LineCap::Square);
    let edges = doors
        .edges(scene)
        .concat()
        .into_iter()
        .map(|it| geo::LineString::from(vec![geo::Coord::from(it.a), it.b.into()]));
    let mut taken = vec![geo::MultiLineString::from_iter(edges).buffer_with_style(style(strip))];
    let mut zones = Vec::from_iter(
        doors
            .zones(scene.frame)
            .into_iter()
            .map(|(number, area)| (number, MultiPolygon::from(&area))),
    );
    zones.sort_by(|a, b| a.1.unsigned_area().total_cmp(&b.1.unsigned_area()));
    let parted = zones.into_iter().map(|(number, zone)| {
        let near = taken.iter().filter(|it| {
            it.bounding_rect().zip(zone.bounding_rect()).is_some_and(|(a, b)| a.intersects(&b))
        });
        let own = near
            .fold(zone.clone(), |own, other| own.difference(other))
            .buffer_with_style(style(-strip));
        taken.push(zone);
        (number, Area::from(own))
    });
    parted.collect()
}

impl Scene {
    /// Fails unless a plan has what egress needs.
    pub(super) fn check_for_egress(&self, doors: &Doors) -> Result<()> {
        if doors.rooms == 0 {
            self.require(crate::Role::Source)?;
        }
        self.require(crate::Role::Sink)?;
        match self.frame.map_units().filter(|_| self.frame.is_planar()) {
            Some(units) => Err(Error::Unsupported(format!(
                "{}: egress needs metres, and the plan is in {units}",
                self.name()
            ))),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, rect, room};

    #[test]
    fn a_gate_between_two_corners_is_measured_without_the_error_of_the_chords() {
        let plan = room(20.0, 8.0)
            .with_obstacle(rect(8.0, 0.0, 9.0, 3.0))
            .with_obstacle(rect(9.7, 3.9, 11.0, 8.0));
        let floor = EffectiveFloor::new(&Doors::new(&plan), 0.15).unwrap();
        assert_near(
            floor.demands(None).unwrap().concurrent_flow(&[1.0]).unwrap(),
            0.7_f64.hypot(0.9) - 0.3,
            1e-9,
        );
    }
}
