//! Judges the lanes of a timetable against walls and doors.
//!
//! A timetable need not say where its doors are, so a stream's doors are taken from the first of:
//! the given stream of its name; the doors that it states itself; whichever given stream, in either
//! direction, suits each lane best. With none of those, lanes are judged against the walls alone.

use crate::geometry::{Bvh, Point, Segment, polyline, tolerance};
use crate::planning::traffic::floor::{SharedFloor, edges};
use crate::planning::traffic::{Stream, TimedStream};
use crate::{Door, Fault, FaultKind, Result, Role, Scene};

/// The faults of each stream's lanes, and whether its doors were known.
pub(super) fn faults(
    scene: &Scene,
    timed: &[TimedStream],
    given: &[Stream],
    radius: f64,
) -> Result<Vec<(Vec<Fault>, bool)>> {
    let own: Vec<Option<Stream>> = timed.iter().map(|stream| own_doors(stream, given)).collect();
    let known: Vec<Stream> = given.iter().chain(own.iter().flatten()).cloned().collect();
    let floor = SharedFloor::new(scene, &known);
    let mut results = Vec::new();
    for (stream, own) in timed.iter().zip(own) {
        let lanes: Vec<Vec<Point>> = stream.lanes.iter().map(|lane| lane.points.clone()).collect();
        let candidates = match own {
            Some(own) => vec![own],
            None => given.iter().flat_map(|stream| [stream.clone(), stream.reversed()]).collect(),
        };
        let faults = if candidates.is_empty() {
            faults_without_doors(scene, &lanes, radius)
        } else {
            fewest_faults(&floor, &candidates, &lanes, radius)?
        };
        results.push((faults, !candidates.is_empty()));
    }
    Ok(results)
}

fn own_doors(stream: &TimedStream, given: &[Stream]) -> Option<Stream> {
    if let Some(given) = given.iter().find(|given| given.name == stream.name) {
        return Some(given.clone());
    }
    let [sources, sinks] = [&stream.sources, &stream.sinks]
        .map(|texts| texts.iter().map(|text| text.parse()).collect::<Result<Vec<Door>>>());
    // Another program may use these keys for names of doors, which say nothing of where they are.
    let stated =
        sources.ok().zip(sinks.ok()).filter(|(from, to)| !from.is_empty() && !to.is_empty());
    stated.map(|(sources, sinks)| Stream { sources, sinks, ..Stream::empty(stream.name.clone()) })
}

/// The faults of each lane with the candidate that finds the fewest in it.
fn fewest_faults(
    floor: &SharedFloor<'_>,
    candidates: &[Stream],
    lanes: &[Vec<Point>],
    radius: f64,
) -> Result<Vec<Fault>> {
    let mut fewest: Vec<Option<Vec<Fault>>> = vec![None; lanes.len()];
    for stream in candidates {
        let mut by_lane = vec![Vec::new(); lanes.len()];
        for fault in floor.scene_for(stream, &[])?.verify_lanes(lanes, radius, 0.0)?.faults {
            // Lanes may be near each other, since the timetable keeps their discs apart.
            if fault.kind != FaultKind::TooCloseToLane {
                by_lane[fault.lanes[0]].push(fault);
            }
        }
        for (kept, found) in fewest.iter_mut().zip(by_lane) {
            if kept.as_ref().is_none_or(|kept| found.len() < kept.len()) {
                *kept = Some(found);
            }
        }
    }
    Ok(fewest.into_iter().flatten().flatten().collect())
}

/// The worst fault of each lane, where any boundary edge that a lane ends on is taken for its door.
/// A disc at a door is half outside, so the first and last radius of a lane need no clearance.
fn faults_without_doors(scene: &Scene, lanes: &[Vec<Point>], radius: f64) -> Vec<Fault> {
    let walls =
        [None, Some(Role::Source), Some(Role::Sink)].map(|role| edges(scene, role, scene)).concat();
    let index = Bvh::new(walls.iter().map(|wall| wall.bounds()), 4);
    let reach = (1.0 - tolerance::CLEARANCE) * radius;
    let mut faults = Vec::new();
    for (number, lane) in lanes.iter().enumerate() {
        let lane = scene.frame.line_to_local(lane);
        let (ends, inner) = ([lane[0], lane[lane.len() - 1]], trimmed(&lane, radius));
        let bridges = polyline::segments(&inner).flat_map(|leg| {
            let near = index.search(move |_, rect| leg.nears(rect, radius)).map(|wall| walls[wall]);
            near.filter(move |&wall| {
                leg.crosses(wall) || ends.iter().all(|&end| wall.distance(end) > reach)
            })
            .map(move |wall| leg.bridge(wall))
        });
        let nearest = bridges.min_by(|a, b| a.length().total_cmp(&b.length()));
        let outside = [inner[0], inner[inner.len() - 1]]
            .into_iter()
            .find(|&p| scene.placed(scene.frame.to_file(p)).is_err());
        let fault = match (outside, nearest.filter(|it| it.length() < radius - reach)) {
            (Some(p), _) => Fault::new(FaultKind::LeavesFreeSpace, p, 0.0),
            (_, Some(Segment { a, b })) if a == b => {
                Fault::new(FaultKind::LeavesFreeSpace, a, radius)
            }
            (_, Some(it)) => Fault::new(FaultKind::TooCloseToWall, it.a, radius - it.length()),
            (None, None) => continue,
        };
        faults.push(Fault { lanes: vec![number], at: scene.frame.to_file(fault.at), ..fault });
    }
    faults
}

/// The polyline less that length at each end, or its middle if it is too short.
fn trimmed(points: &[Point], length: f64) -> Vec<Point> {
    let (marks, total) = (polyline::marks(points), polyline::length(points));
    let (from, to) = (length.min(total / 2.0), (total - length).max(total / 2.0));
    let inner = points.iter().zip(marks).filter(|&(_, mark)| from < mark && mark < to);
    let [first, last] = [from, to].map(|mark| polyline::point_at(points, mark));
    [first].into_iter().chain(inner.map(|(&p, _)| p)).chain([last]).collect()
}
