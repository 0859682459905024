//! Works out how the doors of a component lie.

use super::{Component, Frame, Layout, Role};
use crate::geometry::{Point, Segment};

/// How many of a ring's longest edges are tried in the search for a point behind it.
const TRIES: usize = 16;

pub(super) fn of(component: &Component, frame: Frame) -> Layout {
    let rings_with = |role| -> Vec<usize> {
        (0..component.rings.len())
            .filter(|&ring| component.ring(ring).any(|edge| component.role(edge) == Some(role)))
            .collect()
    };
    let (sources, sinks) = (rings_with(Role::Source), rings_with(Role::Sink));
    let place = |ring: usize| {
        let door = component.ring(ring).find(|&edge| component.role(edge).is_some());
        frame.to_file(door.map_or(Point::default(), |edge| component.edge(edge).at(0.5)))
    };
    match (&sources[..], &sinks[..]) {
        ([], _) | (_, []) => Layout::Still,
        (&[source], &[sink]) if source == sink => rim(component, source),
        (&[source_ring], &[sink_ring]) => {
            match (behind(component, source_ring), behind(component, sink_ring)) {
                (Some(a), Some(b)) => {
                    Layout::Annulus { source_ring, sink_ring, seam: Segment::new(a, b) }
                }
                (a, _) => Layout::Unsupported(format!(
                    "the door at {} stands free in the floor and has no thickness; draw it as a zone, or from wall to wall",
                    place(if a.is_none() { source_ring } else { sink_ring })
                )),
            }
        }
        _ => {
            let (role, rings) =
                if sources.len() > 1 { (Role::Source, &sources) } else { (Role::Sink, &sinks) };
            Layout::Unsupported(format!(
                "there are {role}s on {} separate rings of the boundary, such as at {} and at {}. All the sources \
                 must lie on one ring and all the sinks on one ring. Draw one zone round the {role}s, join them \
                 with a wall, or ask about one at a time",
                rings.len(),
                place(rings[0]),
                place(rings[1]),
            ))
        }
    }
}

fn rim(component: &Component, ring: usize) -> Layout {
    let doors: Vec<_> =
        component.ring(ring).filter_map(|edge| Some((edge, component.role(edge)?))).collect();
    let changes = doors
        .iter()
        .zip(doors.iter().cycle().skip(1))
        .filter(|(before, after)| before.1 != after.1);
    let mut walls: Vec<_> = changes
        .map(|(&(edge, role), _)| (component.corners[component.corners[edge].next].node, role))
        .collect();
    if walls[0].1 == Role::Sink {
        walls.rotate_left(1);
    }
    Layout::Rim { ring, walls: walls.into_iter().map(|(node, _)| node).collect() }
}

/// A point well away from free space, on the far side of a ring.
fn behind(component: &Component, ring: usize) -> Option<Point> {
    if ring == 0 {
        // Any direction would do. This one is parallel to nothing that people draw.
        return Some(
            component.bounds.centre() + Point::from_angle(0.7) * component.bounds.diagonal(),
        );
    }
    let mut edges: Vec<Segment> = component.ring(ring).map(|edge| component.edge(edge)).collect();
    edges.sort_by(|a, b| b.length().total_cmp(&a.length()));
    let thinnest = crate::geometry::tolerance::SNAP * component.bounds.diagonal();
    let probe = |edge: &Segment| {
        let (from, out) = (edge.at(0.43), edge.vector().unit().right());
        let ray = Segment::new(from, from + out);
        let facing = edges.iter().filter(|other| other.vector().cross(out) > 0.0);
        let hits = facing
            .filter(|other| (0.0..=1.0).contains(&other.meet(ray)))
            .map(|other| ray.meet(*other));
        let depth = hits.filter(|&depth| depth > -thinnest).min_by(f64::total_cmp)?;
        let p = ray.at(depth * 0.47);
        let room = edges.iter().map(|other| other.distance(p)).min_by(f64::total_cmp)?;
        (room > thinnest).then_some((room, p))
    };
    let longest = edges.iter().take(TRIES).filter_map(probe).max_by(|a, b| a.0.total_cmp(&b.0));
    longest.or_else(|| edges.iter().skip(TRIES).find_map(probe)).map(|(_, p)| p)
}
