//! ROS occupancy maps: a YAML file and the image that it names.

mod image;
mod pgm;
mod rule;

use std::path::{Path, PathBuf};

use serde_norway::Value;

use self::rule::Rule;
use super::cells::Cells;
use super::yaml::number;
use crate::scene::{Costmap, Medium};
use crate::{Error, Plan, Point, Result};

/// The `occupied_thresh` that map savers write.
const USUAL_OCCUPIED: f64 = 0.65;

/// Reads a map whose YAML file is in that folder.
pub(super) fn read(document: &Value, folder: &Path, cells: Cells) -> Result<Plan> {
    let mut notes = Vec::new();
    let name = field(document, "image")?.as_str().filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| wrong("image", "a file name"))?;
    let resolution = number(field(document, "resolution")?)
        .filter(|&size| size > 0.0 && size.is_finite())
        .ok_or_else(|| wrong("resolution", "a positive number, the side of a cell"))?;
    let (origin, yaw) = pose(field(document, "origin")?, &mut notes)?;
    let rule = rule(document, cells)?;

    let path = find_image(folder, name, &mut notes)?;
    let map = image::read(&path, rule).map_err(|error| error.within(path.display()))?;
    if map.free_unknowns > 0 {
        notes.push(format!(
            "{} cells have the grey (205) that usually means unknown, but free_thresh {} makes them free; 0.196 would make them solid",
            map.free_unknowns, rule.free_thresh
        ));
    }
    let plan = map.grid.into_plan(cells).map_err(|error| error.within(path.display()))?;
    let plan = Plan { notes, files: vec![path], medium: Medium::Cells(resolution), ..plan };
    let mut plan = plan.transformed(|cell| origin + (cell * resolution).rotated(yaw));
    plan.fleet.costmap = Some(Costmap { origin, yaw, side: resolution });
    Ok(plan)
}

fn field<'a>(document: &'a Value, key: &str) -> Result<&'a Value> {
    document.get(key).ok_or_else(|| {
        Error::input(format!(
            "\"{key}\" is missing; a ROS map has image, resolution, origin and free_thresh"
        ))
    })
}

fn wrong(key: &str, wanted: &str) -> Error {
    Error::input(format!("\"{key}\" must be {wanted}"))
}

fn pose(origin: &Value, notes: &mut Vec<String>) -> Result<(Point, f64)> {
    let numbers: Option<Vec<f64>> =
        origin.as_sequence().and_then(|pose| pose.iter().map(number).collect());
    match numbers.as_deref() {
        Some(&[x, y, yaw]) if x.is_finite() && y.is_finite() && !yaw.is_infinite() => {
            if yaw.is_nan() {
                notes.push(
                    "the yaw is not a number, as some map savers write it; it is taken as 0".into(),
                );
            }
            Ok((Point::new(x, y), if yaw.is_nan() { 0.0 } else { yaw }))
        }
        _ => Err(wrong("origin", "three finite numbers, [x, y, yaw]")),
    }
}

fn rule(document: &Value, cells: Cells) -> Result<Rule> {
    let free_thresh =
        number(field(document, "free_thresh")?).filter(|share| (0.0..=1.0).contains(share));
    let negate = document.get("negate").map_or(Some(false), |value| {
        value.as_bool().or_else(|| number(value).map(|flag| flag != 0.0))
    });
    let mode =
        document.get("mode").map_or(Some("trinary"), Value::as_str).map(str::to_ascii_lowercase);
    let mode = mode.filter(|mode| ["trinary", "scale", "raw"].contains(&&**mode));
    let occupied_thresh = || {
        let given = document.get("occupied_thresh").map_or(Some(USUAL_OCCUPIED), number);
        given
            .filter(|share| (0.0..=1.0).contains(share))
            .ok_or_else(|| wrong("occupied_thresh", "a number from 0 to 1"))
    };
    Ok(Rule {
        occupied_thresh: (cells == Cells::Solid).then(occupied_thresh).transpose()?,
        is_raw: mode.ok_or_else(|| wrong("mode", "trinary, scale or raw"))? == "raw",
        negate: negate.ok_or_else(|| wrong("negate", "0, 1, true or false"))?,
        free_thresh: free_thresh.ok_or_else(|| wrong("free_thresh", "a number from 0 to 1"))?,
    })
}

/// Savers often write the path that the image had on the robot, and Windows takes no notice of a
/// name's case, so a file of that name in any case beside the YAML file will do.
fn find_image(folder: &Path, name: &str, notes: &mut Vec<String>) -> Result<PathBuf> {
    let named = folder.join(name);
    if named.is_file() {
        return Ok(named);
    }
    let file_name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let neighbours = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
    let mut alike: Vec<PathBuf> = neighbours
        .filter(|entry| entry.file_name().eq_ignore_ascii_case(file_name))
        .map(|entry| folder.join(entry.file_name()))
        .collect();
    alike.sort();
    let mut candidates =
        [folder.join(name.replace('\\', "/")), folder.join(file_name)].into_iter().chain(alike);
    let Some(found) = candidates.find(|path| path.is_file()) else {
        return Err(Error::input(format!(
            "the image {} is missing; put it there, or correct \"image\"",
            named.display()
        )));
    };
    notes.push(format!("there is no {}, so {} is used", named.display(), found.display()));
    Ok(found)
}
