//! One level of a `.building.yaml` from Open-RMF's traffic editor, in the coordinates that
//! `rmf_building_map_tools` gives its navigation graph.

use std::collections::BTreeMap;

use serde_norway::Value;

use super::{
    add_waypoint, edges, level, levels, note_on_models, points, shaft, vertex_number, wall,
};
use crate::formats::yaml;
use crate::scene::Frame;
use crate::{Area, Error, Plan, Point, Result};

/// Every pair of fiducials is compared, so there must not be very many.
const MOST_FIDUCIALS: usize = 1000;

/// Takes a level's pixels, with y already up, to metres.
#[derive(Clone, Copy)]
struct Similarity {
    scale: f64,
    angle: f64,
    shift: Point,
}

impl Similarity {
    fn scaling(scale: f64) -> Self {
        Self { scale, angle: 0.0, shift: Point::default() }
    }

    fn apply(self, p: Point) -> Point {
        p.rotated(self.angle) * self.scale + self.shift
    }
}

pub(in crate::formats) fn read_building(building: &Value, wanted: Option<&str>) -> Result<Plan> {
    let (name, level) = level(building, wanted)?;
    let plan = level_plan(building, &name, level)
        .map_err(|error| error.within(format!("level \"{name}\"")))?;
    Ok(Plan { level: Some(name), ..plan })
}

fn level_plan(building: &Value, name: &str, level: &Value) -> Result<Plan> {
    if yaml::items(&level["floors"]).is_empty() {
        return Err(Error::input(
            "there are no \"floors\"; draw a floor polygon in the traffic editor, and give the building, not its navigation graph",
        ));
    }
    let (mut plan, mut vertices) = (Plan::default(), points(level, "vertices")?);
    match building["coordinate_system"].as_str().unwrap_or_default() {
        _ if is_drawn_on_image(building) => {
            let to_metres = placement(building, name, level, &mut plan.notes)?;
            vertices.iter_mut().for_each(|p| *p = to_metres.apply(y_up(*p)));
        }
        "cartesian_meters" => {}
        "wgs84" => (plan.lonlat, plan.fleet.graph_crs) = (true, graph_crs(&building["parameters"])),
        other => {
            return Err(Error::input(format!(
                "the coordinate_system \"{other}\" is not read; use reference_image, cartesian_meters or wgs84"
            )));
        }
    }
    plan.domain = polygons(level, "floors", &vertices)?;
    plan.obstacles = polygons(level, "holes", &vertices)?;
    let frame = plan.frame();
    for ends in edges(level, "walls", vertices.len())? {
        let [from, to] = ends.map(|end| frame.to_local(vertices[end]));
        if from != to {
            plan.obstacles.push(frame.line_to_file(&wall(from, to)).into());
        }
    }
    for (lift_name, lift) in building["lifts"].as_mapping().into_iter().flatten() {
        let found = lift_shaft(building, lift, level, frame);
        let name = || format!("the lift \"{}\"", yaml::name(lift_name).unwrap_or_default());
        plan.obstacles.extend(found.map_err(|error| error.within(name()))?);
    }
    // A parameter is a pair of its type and its value.
    for (vertex, &at) in yaml::items(&level["vertices"]).iter().zip(&vertices) {
        let name = yaml::name(&vertex[3]).unwrap_or_default();
        add_waypoint(&mut plan, &name, at, vertex[4]["is_charger"][1] == true);
    }
    for (door, ends) in
        yaml::items(&level["doors"]).iter().zip(edges(level, "doors", vertices.len())?)
    {
        let name = yaml::name(&door[2]["name"][1]).filter(|name| !name.is_empty());
        plan.fleet.doorways.extend(name.map(|name| (name, ends.map(|end| vertices[end]))));
    }
    plan.notes.extend(note_on_models(yaml::items(&level["models"]).len()));
    Ok(plan)
}

fn graph_crs(parameters: &Value) -> Option<(String, Point)> {
    let offset =
        |key: &str| yaml::number(&parameters[key][1]).filter(|it| it.is_finite()).unwrap_or(0.0);
    let offset = Point::new(offset("suggested_offset_x"), offset("suggested_offset_y"));
    Some((yaml::name(&parameters["generate_crs"][1])?, offset))
}

fn is_drawn_on_image(building: &Value) -> bool {
    building["coordinate_system"]
        .as_str()
        .is_none_or(|it| matches!(it, "reference_image" | "legacy"))
}

/// The shaft of a lift, if it passes that level. Its place is given on its own reference level.
fn lift_shaft(building: &Value, lift: &Value, own: &Value, frame: Frame) -> Result<Option<Area>> {
    let named = |key: &str| yaml::name(&lift[key]).filter(|name| !name.is_empty());
    let height = |level: &Value| yaml::number(&level["elevation"]).unwrap_or(0.0);
    let end = |key: &str| {
        named(key).and_then(|name| level(building, Some(&name)).ok()).map(|it| height(it.1))
    };
    if end("lowest_floor").is_some_and(|it| height(own) < it)
        || end("highest_floor").is_some_and(|it| height(own) > it)
    {
        return Ok(None);
    }
    let number = |key: &str| {
        yaml::number(&lift[key])
            .filter(|it| it.is_finite())
            .ok_or_else(|| Error::input(format!("\"{key}\" must be a finite number")))
    };
    let mut centre = Point::new(number("x")?, number("y")?);
    if is_drawn_on_image(building) {
        let first = || levels(building).into_iter().next().map(|(name, _)| name);
        let (name, reference) =
            level(building, named("reference_floor_name").or_else(first).as_deref())?;
        centre = placement(building, &name, reference, &mut Vec::new())?.apply(y_up(centre));
    }
    let sideways = Point::from_angle(if lift["yaw"].is_null() { 0.0 } else { number("yaw")? });
    let corners = shaft(frame.to_local(centre), sideways, [number("width")?, number("depth")?]);
    Ok(Some(frame.line_to_file(&corners).into()))
}

fn y_up(pixel: Point) -> Point {
    Point::new(pixel.x, -pixel.y)
}

fn polygons(level: &Value, key: &str, vertices: &[Point]) -> Result<Vec<Area>> {
    let polygons = yaml::items(&level[key]).iter().map(|polygon| {
        let corners = yaml::items(&polygon["vertices"]).iter();
        let ring = corners.map(|corner| Ok(vertices[vertex_number(corner, vertices.len(), key)?]));
        ring.collect::<Result<Vec<Point>>>().map(Area::from)
    });
    polygons.collect()
}

/// The reference level is scaled by its measurements, and the others are laid over it.
fn placement(
    building: &Value,
    name: &str,
    own: &Value,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    let named = yaml::name(&building["reference_level_name"]).filter(|name| !name.is_empty());
    let first = levels(building).into_iter().next().map(|(name, _)| name);
    let (reference_name, reference) = level(building, named.or(first).as_deref())?;
    if reference_name != name {
        let pairs = shared_fiducials(own, reference)?;
        if pairs.len() > 1 {
            let scale = measured_scale(reference).map_err(|error| {
                error.within(format!("its reference level \"{reference_name}\""))
            })?;
            return alignment(&pairs, scale);
        }
        notes.push(format!(
            "the level shares fewer than two fiducials with \"{reference_name}\", so it is not aligned with it, and has the scale of its own measurements"
        ));
    }
    measured_scale(own).map(Similarity::scaling)
}

/// The mean of distance over length in pixels.
fn measured_scale(level: &Value) -> Result<f64> {
    let (vertices, measurements) =
        (points(level, "vertices")?, yaml::items(&level["measurements"]));
    if measurements.is_empty() {
        return Err(Error::input(
            "there are no \"measurements\", so it has no scale; add one in the traffic editor",
        ));
    }
    let mut sum = 0.0;
    for (index, [from, to]) in edges(level, "measurements", vertices.len())?.into_iter().enumerate()
    {
        // A parameter is a pair of its type and its value.
        let distance = yaml::number(&measurements[index][2]["distance"][1]);
        let scale = distance.map(|distance| distance / vertices[from].distance(vertices[to]));
        sum += scale.filter(|&scale| scale > 0.0 && scale.is_finite()).ok_or_else(|| {
            Error::input(format!(
                "measurement {index} needs a positive distance between two different points"
            ))
        })?;
    }
    Ok(sum / measurements.len() as f64)
}

/// For each name that both levels have, the fiducial's place in each.
fn shared_fiducials(own: &Value, reference: &Value) -> Result<Vec<[Point; 2]>> {
    let (own, reference) = (fiducials(own)?, fiducials(reference)?);
    let pairs = own.iter().filter_map(|(name, &p)| Some([p, *reference.get(name)?]));
    Ok(pairs.take(MOST_FIDUCIALS).collect())
}

fn fiducials(level: &Value) -> Result<BTreeMap<Option<String>, Point>> {
    let names = yaml::items(&level["fiducials"]).iter().map(|fiducial| yaml::name(&fiducial[2]));
    Ok(names.zip(points(level, "fiducials")?.into_iter().map(y_up)).collect())
}

/// Open-RMF's fit, which is not least squares: the mean turn and the mean ratio of lengths over all
/// pairs of fiducials, and then the mean shift.
fn alignment(fiducials: &[[Point; 2]], reference_scale: f64) -> Result<Similarity> {
    let (mut turns, mut ratios, mut count) = (Point::default(), 0.0, 0.0);
    for (index, first) in fiducials.iter().enumerate() {
        for second in &fiducials[index + 1..] {
            let (own, reference) = (second[0] - first[0], second[1] - first[1]);
            turns = turns + Point::from_angle(own.angle_to(reference));
            ratios += own.length() / reference.length();
            count += 1.0;
        }
    }
    let scale = reference_scale * count / ratios;
    if !(scale > 0.0 && scale.is_finite()) {
        return Err(Error::input("two fiducials are at one place; move them apart"));
    }
    let unshifted = Similarity { angle: turns.angle(), ..Similarity::scaling(scale) };
    let shifts = fiducials
        .iter()
        .map(|&[own, reference]| reference * reference_scale - unshifted.apply(own));
    let shift = shifts.fold(Point::default(), |sum, shift| sum + shift) / fiducials.len() as f64;
    Ok(Similarity { shift, ..unshifted })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rect;

    /// The upper level's drawing is twice as large, and turned by a right angle.
    const BUILDING: &str = "
levels:
  ground:
    vertices: [[0, 0, 0, ''], [100, 0, 0, ''], [100, 40, 0, '']]
    floors: [{vertices: [0, 1, 2]}]
    walls: [[0, 1, {}]]
    measurements: [[0, 1, {distance: [3, 9]}], [1, 2, {distance: [3, 4.4]}]]
    fiducials: [[0, 0, a], [100, 0, b]]
  2:
    vertices: [[500, 10, 0, ''], [500, 210, 0, ''], [420, 210, 0, '']]
    floors: [{vertices: [0, 1, 2]}]
    fiducials: [[500, 210, b], [500, 10, a], [7, 7, c]]
";

    fn read(text: &str, level: Option<&str>) -> Result<Plan> {
        read_building(&yaml::parse(text)?, level)
    }

    #[test]
    fn every_level_is_in_the_metres_of_the_first() -> Result<()> {
        for level in ["ground", "2"] {
            let plan = read(BUILDING, Some(level))?;
            assert_eq!(plan.level.as_deref(), Some(level));
            for (p, corner) in
                plan.domain[0].shells[0].iter().zip([[0.0, 0.0], [10.0, 0.0], [10.0, -4.0]])
            {
                assert!(p.distance(corner.into()) < 1e-12, "{level}: {p}");
            }
        }
        Ok(())
    }

    #[test]
    fn a_shaft_is_at_one_place_on_each_level_that_it_passes() -> Result<()> {
        let lift = "lifts: {car: {x: 480, y: 110, yaw: 0, width: 2, depth: 1, reference_floor_name: 2, highest_floor: TOP}}";
        let building = BUILDING.replace("  2:\n", "  2:\n    elevation: 4\n") + lift;
        for level in ["ground", "2"] {
            let plan = read(&building.replace("TOP", "2"), Some(level))?;
            let shaft = Rect::around(plan.obstacles.last().unwrap().shells[0].clone());
            assert!(shaft.min.distance(Point::new(5.0 - 1.05, -1.0 - 0.55)) < 1e-12, "{level}");
        }
        assert!(read(&building.replace("TOP", "ground"), Some("2"))?.obstacles.is_empty());
        Ok(())
    }

    #[test]
    fn a_wall_is_a_tenth_of_a_metre_thick_in_metres_and_in_degrees() -> Result<()> {
        for (system, east, size) in [("cartesian_meters", 10.0, 10.1), ("wgs84", 0.001, 111.4195)] {
            let level = format!(
                "{{vertices: [[0, 0], [{east}, 0]], floors: [{{vertices: [0, 1]}}], walls: [[0, 1]]}}"
            );
            let plan = read(&format!("coordinate_system: {system}\nlevels: {{a: {level}}}"), None)?;
            let wall = Rect::around(plan.frame().line_to_local(&plan.obstacles[0].shells[0]));
            assert!(wall.size().distance(Point::new(size, 0.1)) < 1e-4, "{system}");
        }
        Ok(())
    }

    #[test]
    fn a_missing_level_scale_or_vertex_is_named() {
        for (text, level, message) in [
            (BUILDING.into(), None, "choose a level from \"ground\", \"2\""),
            (BUILDING.replace("measurements", "other"), Some("2"), "no scale"),
            (BUILDING.replace("[0, 1, {}]", "[0, 3, {}]"), Some("ground"), "the vertex 3"),
        ] {
            assert!(read(&text, level).unwrap_err().to_string().contains(message), "{message}");
        }
    }
}
