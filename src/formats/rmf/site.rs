//! One level of a `.site.json` from Open-RMF's site editor, which is in metres.

use serde_json::Value;

use super::{add_waypoint, shaft, wall};
use crate::formats::levels;
use crate::{Area, Error, Plan, Point, Result};

/// The editor's defaults for a lift's cabin: its width and depth, the thickness of its walls, and the gap
/// between it and the shaft's door, in metres.
const CABIN: [(&str, f64); 4] =
    [("width", 1.5), ("depth", 1.65), ("wall_thickness", 0.1), ("gap", 0.01)];
/// Half the thickness of the shaft's door.
const HALF_DOOR: f64 = 0.025;

/// The metres above the floor from which a wall is in no one's way.
const HEADROOM: f64 = 1.8;

/// The elements of a kind, by their numbers.
fn entries(map: &Value) -> impl Iterator<Item = (&String, &Value)> {
    map.as_object().into_iter().flatten()
}

pub(in crate::formats) fn read_site(text: &str, wanted: Option<&str>) -> Result<Plan> {
    let site: Value = serde_json::from_str(text)
        .map_err(|error| Error::input(format!("{error}; save the site again")))?;
    let all = Vec::from_iter(entries(&site["levels"]));
    if all.is_empty() {
        return Err(Error::input("there are no \"levels\", which an Open-RMF site has"));
    }
    let names =
        all.iter().map(|(id, level)| level["properties"]["name"].as_str().unwrap_or(id).to_owned());
    let names = Vec::from_iter(names);
    let chosen = levels::choose(&names, wanted)?;
    let plan = level_plan(&site, all[chosen].0)
        .map_err(|error| error.within(format!("level \"{}\"", names[chosen])))?;
    Ok(Plan { level: Some(names[chosen].clone()), ..plan })
}

fn level_plan(site: &Value, id: &str) -> Result<Plan> {
    let level = &site["levels"][id];
    let points = |list: &Value| -> Result<Vec<Point>> {
        list.as_array().into_iter().flatten().map(|it| anchor(&[level, site], it)).collect()
    };
    let ends = |list: &Value| {
        <[Point; 2]>::try_from(points(list)?)
            .map_err(|_| Error::input(format!("an edge needs two anchors, not {list}")))
    };
    let mut plan = Plan::default();
    for (_, floor) in entries(&level["floors"]) {
        plan.domain.push(points(&floor["anchors"])?.into());
    }
    if plan.domain.is_empty() {
        return Err(Error::input("there are no \"floors\"; draw one in the site editor"));
    }
    for (_, edge) in entries(&level["walls"]).filter(|it| !is_lintel(it.1)) {
        let [from, to] = ends(&edge["anchors"])?;
        plan.obstacles.extend((from != to).then(|| Area::from(wall(from, to).to_vec())));
    }
    for (_, lift) in entries(&site["lifts"]).filter(|(_, lift)| passes(site, lift, id)) {
        let [left, right] = ends(&lift["properties"]["reference_anchors"])?;
        let cabin = &lift["properties"]["cabin"]["Rect"];
        let [width, depth, thickness, gap] =
            CABIN.map(|(key, usual)| cabin[key].as_f64().unwrap_or(usual));
        // The cabin stands behind the door between the two anchors.
        let sideways = (left - right).unit();
        let back = sideways.left() * (depth / 2.0 + thickness + gap + HALF_DOOR);
        let centre =
            left.lerp(right, 0.5) + back + sideways * cabin["shift"].as_f64().unwrap_or(0.0);
        plan.obstacles.extend(
            (left != right).then(|| shaft(centre, sideways, [width, depth]).to_vec().into()),
        );
    }
    for (_, door) in entries(&level["doors"]) {
        let named = door["name"].as_str().zip(ends(&door["anchors"]).ok());
        plan.fleet.doorways.extend(named.map(|(name, ends)| (name.to_owned(), ends)));
    }
    for (_, location) in entries(&site["navigation"]["guided"]["locations"]) {
        let is_charger =
            location["tags"].as_array().is_some_and(|it| it.contains(&"Charger".into()));
        let named = location["name"].as_str().zip(anchor(&[level], &location["anchor"]).ok());
        named.into_iter().for_each(|(name, at)| add_waypoint(&mut plan, name, at, is_charger));
    }
    let is_here = |(_, model): &(_, &Value)| id.parse().ok() == model["parent"].as_u64();
    plan.notes.extend(super::note_on_models(
        entries(&site["model_instances"]).filter(is_here).count()
            + entries(&level["models"]).count(),
    ));
    Ok(plan)
}

/// Whether a wall starts above the heads of robots and people, as that over a door does.
fn is_lintel(wall: &Value) -> bool {
    wall["bottom"]["fixed"].as_f64().is_some_and(|height| height >= HEADROOM)
}

/// The place of an anchor of the level or of the whole site.
fn anchor(owners: &[&Value], id: &Value) -> Result<Point> {
    let place = owners.iter().find_map(|owner| {
        let anchor = &owner["anchors"][id.to_string()];
        let forms = [
            &anchor["Translate2D"],
            &anchor["CategorizedTranslate2D"]["General"],
            &anchor["Pose3D"]["trans"],
        ];
        forms.into_iter().find_map(|it| Some(Point::new(it[0].as_f64()?, it[1].as_f64()?)))
    });
    place.ok_or_else(|| Error::input(format!("the anchor {id} is missing, or has no x and y")))
}

/// Whether a level lies between the lowest and the highest that a lift visits.
fn passes(site: &Value, lift: &Value, id: &str) -> bool {
    let height = |id: &str| site["levels"][id]["properties"]["elevation"].as_f64().unwrap_or(0.0);
    let visits = entries(&lift["cabin_doors"])
        .flat_map(|(_, door)| door["visits"].as_array().into_iter().flatten());
    let heights = Vec::from_iter(visits.map(|it| height(&it.to_string())));
    heights.is_empty()
        || heights.iter().any(|&it| it <= height(id)) && heights.iter().any(|&it| it >= height(id))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;
    use crate::{Scene, Side};

    const SITE: &str = r#"{"format_version": "0.1", "anchors": {"7": {"Translate2D": [4, 3]}, "8": {"Translate2D": [4, 2]}},
        "levels": {"1": {"properties": {"name": "L1"}, "floors": {"5": {"anchors": [2, 3, 4, 9]}}, "walls": {"6": {"anchors": [2, 3]}},
        "anchors": {"2": {"Translate2D": [0, 0]}, "3": {"Translate2D": [9, 0]}, "4": {"Translate2D": [9, 5]}, "9": {"Translate2D": [0, 5]}}}},
        "lifts": {"10": {"properties": {"reference_anchors": [7, 8], "cabin": {"Rect": {"width": 2, "depth": 1}}}}}}"#;

    #[test]
    fn a_wall_and_a_lift_narrow_the_floor() {
        let plan = read_site(SITE, None).unwrap().with_source(Side::Left).with_sink(Side::Right);
        assert!(plan.obstacles[1].shells[0].iter().all(|p| p.x < 4.0));
        assert_near(Scene::new(&plan).unwrap().cut().unwrap().capacity, 5.0 - 0.05 - 2.1, 1e-9);
        let error = read_site(&SITE.replace("[2, 3]", "[2, 33]"), None).unwrap_err();
        assert!(error.to_string().contains("anchor 33"));
    }
}
