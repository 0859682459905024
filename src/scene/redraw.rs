//! Turns a component back into a plan, so that it can be changed and checked again.

use geo::algorithm::buffer::{Buffer, BufferStyle, LineCap, LineJoin};
use rustc_hash::FxHashSet;

use super::{Area, Component, CornerId, DoorShape, Plan, Role, Scene};
use crate::Result;
use crate::geometry::{Point, Segment};

/// The angle, in radians, of one chord of a rounded corner. It cuts the corner by 0.2% of the radius.
const ROUNDING: f64 = 0.125;

impl Component {
    /// The component as a plan in the local frame, with one source and one sink.
    ///
    /// `door` gives the part of each door edge that is kept.
    pub(crate) fn redrawn(&self, door: impl Fn(CornerId) -> Option<Segment>) -> Plan {
        let ring = |ring| self.ring_points(ring);
        let floor =
            Area { shells: vec![ring(0)], holes: (1..self.rings.len()).map(ring).collect() };
        let walls = thin_walls(std::slice::from_ref(self));
        let doors = |role| {
            let lines: Vec<_> =
                self.door_edges(role).filter_map(&door).map(|edge| vec![edge.a, edge.b]).collect();
            Vec::from_iter((!lines.is_empty()).then(|| DoorShape::Lines(lines).into()))
        };
        Plan {
            domain: vec![floor],
            walls,
            sources: doors(Role::Source),
            sinks: doors(Role::Sink),
            ..Plan::default()
        }
    }

    /// The places where the centre of a disc of that radius can be, if any floor and door are left.
    pub(crate) fn eroded(&self, radius: f64) -> Option<Scene> {
        scene_if_open(&self.eroded_plan(radius, ROUNDING)).ok()?
    }

    /// Those places as a plan in the local frame. Each chord of a rounded corner spans `rounding` radians.
    pub(crate) fn eroded_plan(&self, radius: f64, rounding: f64) -> Plan {
        let outline = |node| {
            let corners: Vec<CornerId> = self.node_corners(node).collect();
            let last = corners[corners.len() - 1];
            let closing = self.role(last).is_none().then(|| self.edge(last).b);
            let mut points: Vec<Point> =
                corners.iter().map(|&id| self.corners[id].at).chain(closing).collect();
            if let [only] = points[..] {
                points.push(only + Point::new(1e-3 * radius, 0.0));
            }
            points.into_iter().map(|p| (p.x, p.y)).collect::<geo::LineString>()
        };
        let sites: geo::MultiLineString =
            self.node_ids().filter(|&node| self.nodes[node].is_site).map(outline).collect();
        let style = BufferStyle::new(radius)
            .line_join(LineJoin::Round(rounding))
            .line_cap(LineCap::Round(rounding));
        let ring = |ring: &geo::LineString| ring.coords().map(|c| Point::new(c.x, c.y)).collect();
        let area = |polygon: &geo::Polygon| Area {
            shells: vec![ring(polygon.exterior())],
            holes: polygon.interiors().iter().map(ring).collect(),
        };
        let obstacles = sites.buffer_with_style(style).iter().map(area).collect();
        Plan { obstacles, ..self.redrawn(|edge| Some(self.edge(edge))) }
    }
}

impl Scene {
    /// Free space as a plan with no doors, in the file's coordinates.
    pub(crate) fn redrawn(&self) -> Plan {
        Plan {
            name: self.name().into(),
            lonlat: self.frame.is_lonlat(),
            crs: self.frame.crs_name().map(Into::into),
            domain: self.free_space(),
            walls: thin_walls(&self.components)
                .iter()
                .map(|it| self.frame.line_to_file(it))
                .collect(),
            fleet: self.fleet.clone(),
            ..Plan::default()
        }
    }
}

/// The edges that have free space on both sides, which a union of areas would lose.
fn thin_walls(components: &[Component]) -> Vec<Vec<Point>> {
    let key = |a: Point, b: Point| [a.x, a.y, b.x, b.y].map(f64::to_bits);
    let edges = || components.iter().flat_map(|it| it.corner_ids().map(|id| it.edge(id)));
    let all: FxHashSet<_> = edges().map(|edge| key(edge.a, edge.b)).collect();
    edges()
        .filter(|edge| all.contains(&key(edge.b, edge.a)))
        .map(|edge| vec![edge.a, edge.b])
        .collect()
}

/// The scene of a redrawn component, unless the changes have covered its sources or its sinks, or
/// parted them. Fails if the changed floor itself makes no scene.
pub(crate) fn scene_if_open(plan: &Plan) -> Result<Option<Scene>> {
    match Scene::new(plan) {
        Ok(scene) => Ok(Some(scene).filter(|scene| scene.components.iter().any(Component::flows))),
        Err(_) => Scene::new(&plan.clone().without_doors()).map(|_| None),
    }
}
