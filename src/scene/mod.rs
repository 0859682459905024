//! Free space, doors and sites: checked once, then trusted.
//!
//! A [`Plan`] is drawn as segments (`arrangement`), which are split where they meet (`noding`) and
//! triangulated (`delaunay`, `overlay`). The edges of the free triangles become walls and doors
//! (`boundary`), and each connected piece becomes a [`Component`] (`components`, `runs`, `branch_cuts`).

mod arrangement;
mod boundary;
mod branch_cuts;
mod build;
mod cleaning;
mod clearance;
mod closure;
mod coarse;
mod component;
mod components;
mod crs;
mod delaunay;
mod door_chain;
mod door_walls;
mod faces;
mod fleet;
mod frame;
mod ids;
mod layer;
mod mesh;
mod names;
mod noding;
mod overlay;
mod plan;
mod redraw;
mod runs;
mod sides;
mod walls;
mod winding;

pub(crate) use branch_cuts::Periods;
pub(crate) use clearance::Clearance;
pub(crate) use closure::{Closed, Closure, Solids};
pub(crate) use component::{Component, Corner, DoorRun, Node};
pub(crate) use crs::Crs;
pub(crate) use delaunay::Delaunay;
pub(crate) use faces::Faces;
pub use fleet::Station;
pub(crate) use fleet::{Costmap, FleetData};
pub(crate) use frame::Frame;
pub(crate) use ids::{CornerId, DoorId, HalfEdge, NodeId};
pub use layer::{Layer, LayerRole};
pub(crate) use mesh::Mesh;
pub(crate) use plan::Medium;
pub use plan::{Area, Door, DoorShape, Plan, Preset, Role, Side};
pub(crate) use redraw::scene_if_open;
pub(crate) use walls::{Walls, stretches_within};
pub(crate) use winding::{BranchCuts, Winding};

use crate::Choice::{PlanPicture, Sink, Source};
use crate::geometry::{Bvh, Point, Rect, Segment};
use crate::{Error, Result};

/// Fewer edges than this are not worth handing to another core.
const BATCH: usize = 2000;

/// A checked floor plan with its doors. All questions are put to a scene.
///
/// Points that go in and come out are in the plan's own coordinates.
#[derive(Clone, Debug)]
pub struct Scene {
    name: String,
    notes: Vec<String>,
    pub(crate) frame: Frame,
    pub(crate) doors: Vec<(String, Role)>,
    /// For each door, whether there is floor behind it, as there is in a zone.
    pub(crate) is_inner: Vec<bool>,
    pub(crate) components: Vec<Component>,
    /// The walls that zones cover, in the local frame.
    pub(crate) covered_walls: Vec<Segment>,
    /// The bounding box of free space, in the local frame.
    pub(crate) extent: Rect,
    pub(crate) medium: Medium,
    pub(crate) fleet: FleetData,
}

impl Scene {
    /// The plan's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was repaired, left out or found doubtful on the way from the file to the scene.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The bounding box of free space.
    pub fn bounds(&self) -> Rect {
        Rect { min: self.frame.to_file(self.extent.min), max: self.frame.to_file(self.extent.max) }
    }

    /// The length of the diagonal of [`bounds`](Self::bounds). Tolerances are shares of it.
    pub fn diagonal(&self) -> f64 {
        self.extent.diagonal()
    }

    /// The number of corners of free space.
    pub fn corner_count(&self) -> usize {
        self.components.iter().map(|component| component.corners.len()).sum()
    }

    /// Free space: one area for each connected piece, with one shell each.
    pub fn free_space(&self) -> Vec<Area> {
        self.components.iter().map(|component| self.area_of(component)).collect()
    }

    pub(crate) fn area_of(&self, component: &Component) -> Area {
        let ring = |ring| self.frame.line_to_file(&component.ring_points(ring));
        Area { shells: vec![ring(0)], holes: (1..component.rings.len()).map(ring).collect() }
    }

    /// The plan that the scene was made of, with lines in place of the doors that name a side.
    pub(crate) fn with_sides_drawn(&self, plan: &Plan) -> Plan {
        let (mut drawn, names) = (plan.clone(), plan.door_names());
        for (door, named) in drawn.sources.iter_mut().chain(&mut drawn.sinks).zip(names) {
            if !matches!(door.shape, DoorShape::Side(_)) {
                continue;
            }
            let edges = self.components.iter().flat_map(|component| {
                let is_own = |&edge: &CornerId| {
                    component.corners[edge].door.is_some_and(|(id, _)| self.doors[id] == named)
                };
                component.corner_ids().filter(is_own).map(|edge| component.edge(edge))
            });
            let lines =
                Vec::from_iter(edges.map(|edge| self.frame.line_to_file(&[edge.a, edge.b])));
            // A side that obstacles have closed has no line.
            door.may_be_stray = lines.is_empty();
            (door.shape, door.name) = (DoorShape::Lines(lines), Some(named.0));
        }
        drawn
    }

    /// Fails unless the scene has a door of that role.
    pub(crate) fn require(&self, role: Role) -> Result<()> {
        if self.doors.iter().any(|door| door.1 == role) {
            return Ok(());
        }
        let Rect { min, max } = self.bounds();
        let door = if role == Role::Source { Source } else { Sink };
        Err(Error::input(format!(
            "{}: there is no {role}. Give {door}: a side (left, right, top, bottom), a box x0,y0,x1,y1, a disc x,y,radius \
             or a WKT line. Free space spans {min} to {max}; see {PlanPicture}",
            self.name
        )))
    }

    /// The components that have both a source and a sink. Fails if flow has no meaning in the scene.
    pub(crate) fn flowing_components(&self) -> Result<Vec<&Component>> {
        self.require(Role::Source)?;
        self.require(Role::Sink)?;
        if let Some(at) = self.components.iter().find_map(|component| component.thin_door) {
            return Err(self.thin_door(at));
        }
        Ok(self.components.iter().filter(|component| component.flows()).collect())
    }

    /// The error for a door that no branch cut fits behind, at a point of the local frame.
    pub(crate) fn thin_door(&self, at: Point) -> Error {
        Error::Unsupported(format!(
            "{}: the door at {} stands free in the floor and has no thickness; draw it as a zone, or from wall to wall",
            self.name,
            self.frame.to_file(at)
        ))
    }

    /// If nothing can flow, the middle of the thinnest barrier between the sources' free space and
    /// the sinks'.
    pub(crate) fn blockage(&self) -> Option<Point> {
        if self.components.iter().any(Component::flows) {
            return None;
        }
        let edges = |role| -> Vec<Segment> {
            let components = self
                .components
                .iter()
                .filter(|component| component.door_edges(role).next().is_some());
            components
                .flat_map(|component| component.corner_ids().map(|edge| component.edge(edge)))
                .collect()
        };
        let (near, far) = (edges(Role::Source), edges(Role::Sink));
        let index = Bvh::new(far.iter().map(|edge| edge.bounds()), 4);
        let best = std::cell::Cell::new(near.first()?.bridge(*far.first()?));
        for edge in near {
            for other in index.search(|_, rect| rect.distance(edge.bounds()) < best.get().length())
            {
                let bridge = edge.bridge(far[other]);
                if bridge.length() < best.get().length() {
                    best.set(bridge);
                }
            }
        }
        Some(self.frame.to_file(best.get().at(0.5)))
    }
}
