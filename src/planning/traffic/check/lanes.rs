//! Judges the lanes of a timetable against walls and doors.
//!
//! A timetable need not say where its doors are, so a stream's doors are taken from the first of:
//! the given stream of its name; the doors that it states itself; whichever given stream, in either
//! direction, suits each lane best. With none of those, lanes are judged against the walls alone.

use crate::geometry::Point;
use crate::planning::traffic::floor::SharedFloor;
use crate::planning::traffic::{Stream, TimedStream};
use crate::verify::{Checker, Floor};
use crate::{Door, Fault, FaultKind, Result, Scene};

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
            faults_without_doors(scene, &lanes, radius)?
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
fn faults_without_doors(scene: &Scene, lanes: &[Vec<Point>], radius: f64) -> Result<Vec<Fault>> {
    let walled = Scene::new(&scene.redrawn())?;
    let floor = Floor::new(&walled);
    let checker = Checker::new(&floor, radius, 0.0);
    let faults = lanes.iter().enumerate().filter_map(|(number, lane)| {
        let fault = checker.fault_between_any_doors(number, &walled.frame.line_to_local(lane))?;
        Some(Fault { at: walled.frame.to_file(fault.at), ..fault })
    });
    Ok(faults.collect())
}
