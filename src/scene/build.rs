//! Checks a plan and makes a scene of it.

use std::mem::take;

use super::Crs;
use super::arrangement::ArrangementInput;
use super::boundary::{Boundary, Clash};
use super::overlay::Overlay;
use super::{Delaunay, Door, DoorShape, Frame, Plan, Scene, components, noding, sides};
use crate::Choice::{MarkLonLat, PlanPicture, RoleOfLayer};
use crate::geometry::{Point, Rect, Segment, polyline, tolerance};
use crate::progress;
use crate::{Error, Result, limits, text};

/// What a scene and one wavefront across it take on two cores, as read off the benchmarks.
const SECONDS_PER_VERTEX: f64 = 3.5e-6;

impl Scene {
    /// Checks the plan and finds its free space, doors and sites.
    ///
    /// A plan needs no doors to become a scene, but most questions need them.
    ///
    /// ```
    /// # use flowlanes::*;
    /// let floor = Rect::around([Point::new(0.0, 0.0), Point::new(12.0, 5.0)]);
    /// let plan = Plan::default().with_domain(floor).with_sink(Side::Right);
    /// let scene = Scene::new(&plan.with_source(Door::line([[0.0, 1.0], [0.0, 3.0]])))?;
    /// assert_eq!((scene.diagonal(), scene.cut()?.capacity), (13.0, 2.0));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a number is not finite, if there is no free space, if a door touches no
    /// free space, or if a source overlaps a sink.
    pub fn new(plan: &Plan) -> Result<Self> {
        let name = if plan.name.is_empty() { "scene" } else { &plan.name };
        build(plan, name).map_err(|error| error.within(name))
    }
}

pub(super) fn build(plan: &Plan, name: &str) -> Result<Scene> {
    check_numbers(plan)?;
    if plan.close_gaps > 0.0 {
        let closed = plan.with_gaps_closed()?;
        return build(&closed, name)
            .map_err(|error| error.within(format!("with gaps below {} closed", plan.close_gaps)));
    }
    let floor = plan.floor_points();
    if floor.clone().next().is_none() {
        return Err(no_floor(plan));
    }
    let frame = plan.frame();
    let bounds = Rect::around(floor.map(|p| frame.to_local(p)));
    if bounds.diagonal() < 1.0 / limits::COORDINATE {
        return Err(Error::input("the floor has no area"));
    }
    let snap = tolerance::SNAP * bounds.diagonal() + 4.0 * frame.grain();
    let door_snap = snap.max(tolerance::DOOR_SNAP * bounds.diagonal());

    let mut input = ArrangementInput::new(plan, frame, bounds, snap, door_snap);
    let vertices = input.points.len();
    progress::announce(
        || format!("the plan has {vertices} vertices"),
        SECONDS_PER_VERTEX * vertices as f64,
    );
    let (knots, delaunay) = node_and_triangulate(&mut input, snap)?;
    let doors = plan.door_names();
    let mut boundary = Boundary::new(Overlay::new(input, delaunay)?, doors.len());
    let overlap = |Clash { source, sink, at }| {
        let (source, sink, at) = (&doors[source].0, &doors[sink].0, frame.to_file(at));
        Error::input(format!(
            "\"{source}\" overlaps \"{sink}\" at {at}; a source and a sink may meet but not overlap"
        ))
    };
    if boundary.edges().next().is_none() {
        let hint = match plan.layers.is_empty() {
            true => "In GeoJSON a polygon is an obstacle unless its role is \"domain\"",
            false => "Check the roles of the drawing's layers",
        };
        let cause = format!(
            "there is no free space: the floor has no area, or obstacles and door zones cover it. {hint}"
        );
        return Err(boundary.clash.map_or(Error::input(cause), overlap));
    }
    let extent = boundary.bounds();
    let closed =
        sides::open(plan, &mut boundary, frame, door_snap, |own| Ok(build(own, "")?.extent))?;
    if let Some(clash) = boundary.clash.take() {
        return Err(overlap(clash));
    }
    if let Some((index, (_, door))) =
        plan.doors().enumerate().find(|&(index, _)| !boundary.is_placed[index])
    {
        return match without_stray_doors(plan, &boundary.is_placed) {
            Some(tidy) => build(&tidy, name),
            None => Err(astray(door, &doors[index].0, &boundary, frame)),
        };
    }

    let mut notes = plan.notes.clone();
    notes.extend(
        closed
            .iter()
            .map(|&it| format!("obstacles cover all of \"{}\", so it is closed", doors[it].0)),
    );
    if let Some(&knot) = knots.first() {
        notes.push(format!(
            "{} outline(s) cross themselves, such as at {}; all that they enclose is taken as inside",
            knots.len(),
            frame.to_file(knot)
        ));
    }
    if plan.crs_kind() == Crs::WebMercator && !plan.is_mercator() {
        notes.push(
            "the crs is Web Mercator, but the plan lies at its origin, in the open sea; the coordinates are taken as a local frame in metres"
                .into(),
        );
    }
    if !plan.lonlat && plan.layers.is_empty() && may_be_degrees(plan) {
        notes.push(format!(
            "the coordinates look like degrees; if they are longitude and latitude, {MarkLonLat}"
        ));
    }
    if let Some(units) = frame.map_units().filter(|_| plan.crs_kind() == Crs::Projected) {
        notes.push(format!("the plan is in {units}, and so are all lengths and the radius"));
    }
    if frame.distortion(extent) > tolerance::PROJECTION {
        notes.push(format!(
            "the plan is so large that lengths are off by up to {:.1}% at its northern and \
             southern edges; for better, project it yourself",
            100.0 * frame.distortion(extent)
        ));
    }
    let (is_inner, covered_walls) = (boundary.is_inner.clone(), take(&mut boundary.covered_walls));
    let components = components::split(&boundary.tidied(snap)?);
    Ok(Scene {
        name: name.to_owned(),
        notes,
        frame,
        doors,
        is_inner,
        components,
        covered_walls,
        extent,
        medium: plan.medium,
        fleet: plan.fleet.clone(),
    })
}

/// Nodes the input, and meanwhile triangulates its points: noding adds some, but seldom takes any
/// away. Returns a place for each ring that crossed itself, and the triangulation.
fn node_and_triangulate(input: &mut ArrangementInput, snap: f64) -> Result<(Vec<Point>, Delaunay)> {
    let drawn = input.points.clone();
    let (delaunay, knots) = rayon::join(|| Delaunay::new(&drawn), || noding::node(input, snap));
    let (knots, delaunay) = (knots?, delaunay?.extended(&input.points[drawn.len()..])?);
    let mut is_used = vec![false; delaunay.vertex_count()];
    for end in input.segments.iter().flat_map(|segment| segment.ends) {
        is_used[delaunay.vertex(end as usize)] = true;
    }
    if !is_used.contains(&false) {
        return Ok((knots, delaunay));
    }
    input.drop_unused_points();
    Ok((knots, Delaunay::new(&input.points)?))
}

fn no_floor(plan: &Plan) -> Error {
    if plan.layers.is_empty() {
        return Error::input("there is no polygon, so there is no floor");
    }
    Error::input(format!(
        "no layer outlines a floor; set {RoleOfLayer} to domain. The layers are {}",
        text::some_of(&plan.layers)
    ))
}

/// The plan without the stray doors of a drawing, if they are all that `is_placed` lacks and each
/// role keeps a door.
fn without_stray_doors(plan: &Plan, is_placed: &[bool]) -> Option<Plan> {
    let (mut tidy, mut is_placed, mut strays) = (plan.clone(), is_placed.iter(), Vec::new());
    for doors in [&mut tidy.sources, &mut tidy.sinks] {
        let count = doors.len();
        strays.extend(doors.extract_if(.., |_| is_placed.next() == Some(&false)));
        if count > 0 && doors.is_empty() {
            return None;
        }
    }
    let names =
        strays.iter().filter_map(|door| door.name.as_ref()).map(|name| format!("\"{name}\""));
    tidy.notes.push(format!(
        "these doors open no free space, and were left out: {}",
        text::some_of(names)
    ));
    strays.iter().all(|door| door.may_be_stray).then_some(tidy)
}

/// Whether the plan lies within the range of degrees, away from zero, and is tiny or a raw export.
fn may_be_degrees(plan: &Plan) -> bool {
    let (bounds, globe) = (
        Rect::around(plan.floor_points()),
        Rect { min: Point::new(-180.0, -90.0), max: Point::new(180.0, 90.0) },
    );
    let is_typical = bounds.diagonal() < 1.0 || plan.domain.is_empty();
    is_typical && globe.union(bounds) == globe && bounds.centre().length() > bounds.diagonal()
}

/// The lines that show where a door is. A disc is given by its centre.
fn door_lines(door: &Door) -> Vec<&[Point]> {
    match &door.shape {
        DoorShape::Side(_) => Vec::new(),
        DoorShape::Lines(lines) => lines.iter().map(Vec::as_slice).collect(),
        DoorShape::Zone(area) => area.rings().map(Vec::as_slice).collect(),
        DoorShape::Disc { centre, .. } => vec![std::slice::from_ref(centre)],
    }
}

fn check_numbers(plan: &Plan) -> Result<()> {
    if !(0.0..=limits::COORDINATE).contains(&plan.close_gaps) {
        return Err(Error::input(format!(
            "the gaps to close must be a length, not {}",
            plan.close_gaps
        )));
    }
    if let Some(name) = plan.crs.as_deref().filter(|&it| Crs::is_in_grads(it)) {
        return Err(Error::input(format!(
            "{name} is in grads, which are not read; convert the plan with GDAL: ogr2ogr -t_srs EPSG:4326"
        )));
    }
    for (_, door) in plan.doors() {
        if let DoorShape::Disc { radius, .. } = door.shape
            && !(radius > 0.0 && radius <= limits::COORDINATE)
        {
            return Err(Error::input(format!(
                "the radius of a disc must be a positive length, not {radius}"
            )));
        }
    }
    let rings = plan.domain.iter().chain(&plan.obstacles).flat_map(|area| area.rings());
    let lines = rings
        .chain(&plan.walls)
        .map(Vec::as_slice)
        .chain(plan.doors().flat_map(|(_, door)| door_lines(door)));
    for (count, &p) in lines.flatten().enumerate() {
        let fault = if !p.is_finite() {
            format!("the point {p} is not finite; every coordinate must be a number")
        } else if p.x.abs().max(p.y.abs()) > limits::COORDINATE {
            format!(
                "the point ({:e}, {:e}) is beyond the limit of {:e}; rescale the plan",
                p.x,
                p.y,
                limits::COORDINATE
            )
        } else if plan.lonlat && (p.x.abs() > 360.0 || p.y.abs() > 90.0) {
            format!(
                "the point {p} is not a longitude and a latitude; do not {MarkLonLat}, or swap x and y"
            )
        } else if count >= limits::VERTICES {
            return Err(limits::too_many_vertices());
        } else {
            continue;
        };
        return Err(Error::Input(fault));
    }
    Ok(())
}

/// The error for a door that reaches no free space.
fn astray(door: &Door, name: &str, boundary: &Boundary, frame: Frame) -> Error {
    let bounds = boundary.bounds();
    let [lower_left, lower_right, upper_right, upper_left] = bounds.corners();
    let (pieces, problem): (Vec<Segment>, _) = match &door.shape {
        DoorShape::Side(side) => {
            let (a, b) = match side {
                super::Side::Left => (lower_left, upper_left),
                super::Side::Right => (lower_right, upper_right),
                super::Side::Bottom => (lower_left, lower_right),
                super::Side::Top => (upper_left, upper_right),
            };
            (
                vec![Segment::new(a, b)],
                "has no length, for free space reaches that side only at a corner; give a box or a line",
            )
        }
        shape => {
            let lines: Vec<_> =
                door_lines(door).into_iter().map(|line| frame.line_to_local(line)).collect();
            let problem = match shape {
                DoorShape::Zone(_) | DoorShape::Disc { .. } => {
                    "touches no free space; make the zone overlap the floor"
                }
                _ => {
                    "neither lies on the boundary of free space nor crosses it from wall to wall; move it, or give a box"
                }
            };
            (
                lines.iter().flat_map(|line| polyline::ring_segments(line)).take(64).collect(),
                problem,
            )
        }
    };
    let bridges = boundary
        .edges()
        .flat_map(|edge| pieces.iter().map(move |piece| piece.bridge(boundary.mesh.segment(edge))));
    let nearest = bridges.min_by(|a, b| a.length().total_cmp(&b.length())).map_or_else(
        String::new,
        |bridge| {
            format!(
                ", and the nearest boundary is at {}, {:.4} away",
                frame.to_file(bridge.b),
                bridge.length()
            )
        },
    );
    let (min, max) = (frame.to_file(bounds.min), frame.to_file(bounds.max));
    Error::input(format!(
        "the door \"{name}\" {problem}. Free space spans {min} to {max}{nearest}; see {PlanPicture}"
    ))
}
