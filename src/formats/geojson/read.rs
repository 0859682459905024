//! Plans and lanes from GeoJSON.

use std::path::Path;

use super::object::{Feature, Object};
use crate::formats::door;
use crate::{Area, Door, Error, Plan, Point, Result, limits, text};

const ROLES: [&str; 4] = ["domain", "obstacle", "source", "sink"];

impl Plan {
    /// Reads GeoJSON. Each feature's `role` is `domain`, `obstacle`, `source` or `sink`; a polygon
    /// with none is an obstacle.
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the line or the feature.
    pub fn from_geojson(text: &str) -> Result<Self> {
        let root = Object::parse(text)?;
        let crs =
            root.crs.as_ref().map_or_else(String::new, |crs| crs.to_string().to_ascii_uppercase());
        let features = root.into_features()?;
        let has_roles = features
            .iter()
            .any(|feature| feature.role.as_deref().is_some_and(|role| ROLES.contains(&role)));
        let (mut plan, mut skipped, mut empty, mut strange_role) = (Self::default(), 0, 0, None);
        for (index, Feature { role, name, streams, shape }) in features.into_iter().enumerate() {
            let refuse = |problem: &str| Err(Error::input(format!("feature {index}: {problem}")));
            match role.as_deref() {
                Some(role @ ("domain" | "source" | "sink"))
                    if shape.areas.is_empty() && shape.lines.is_empty() =>
                {
                    return refuse(&format!(
                        "a {role} must be a polygon or a line; draw it with some length"
                    ));
                }
                _ if shape.is_empty() => empty += 1,
                Some("domain") if shape.lines.iter().any(|line| line.first() != line.last()) => {
                    return refuse("a domain must be a polygon, and this line is not closed");
                }
                Some("domain") => plan
                    .domain
                    .extend(shape.areas.into_iter().chain(shape.lines.into_iter().map(Area::from))),
                Some("obstacle") => {
                    plan.obstacles.extend(shape.areas);
                    plan.walls.extend(
                        shape.lines.into_iter().chain(shape.points.into_iter().map(|p| vec![p])),
                    );
                }
                Some("source") => plan.sources.extend(door::shapes(shape).map(|shape| Door {
                    name: name.clone(),
                    streams: streams.clone(),
                    shape,
                })),
                Some("sink") => plan.sinks.extend(door::shapes(shape).map(|shape| Door {
                    name: name.clone(),
                    streams: streams.clone(),
                    shape,
                })),
                Some(role) if has_roles => {
                    return refuse(&format!(
                        "the role \"{role}\" is not known; use {}",
                        ROLES.join(", ")
                    ));
                }
                _ => {
                    skipped += shape.points.len() + shape.lines.len();
                    strange_role = strange_role.or(role);
                    plan.obstacles.extend(shape.areas);
                }
            }
        }

        let is_in_degrees = |p: &Point| p.x.abs() <= 360.0 && p.y.abs() <= 90.0;
        let says_degrees = ["CRS84", "4326", "4258", "4269", "4979"]
            .iter()
            .any(|code| crs.split(|c: char| !c.is_alphanumeric()).any(|word| word == *code));
        plan.lonlat = says_degrees
            && plan
                .domain
                .iter()
                .chain(&plan.obstacles)
                .flat_map(Area::rings)
                .flatten()
                .all(is_in_degrees);
        let notes = [
            (skipped > 0).then(|| format!("{skipped} point(s) and line(s) have no role and were left out; the role \"obstacle\" makes a wall of one")),
            (empty > 0).then(|| format!("{empty} feature(s) have no geometry and were left out")),
            strange_role.map(|role| format!("the role \"{role}\" is not one of {}, and was ignored", ROLES.join(", "))),
            (says_degrees && !plan.lonlat).then(|| "the crs says longitude and latitude, but the numbers are too large; they are taken as planar".into()),
            crs.contains("3857").then(|| "the crs is Web Mercator, whose lengths are too long away from the equator; they are taken as they are".into()),
        ];
        plan.notes.extend(notes.into_iter().flatten());
        Ok(plan)
    }
}

/// Reads the line strings of a GeoJSON file as lanes. Those with a role other than `lane`, such as
/// a bottleneck or a door, are left out.
///
/// # Errors
///
/// [`Error::Io`], or [`Error::Input`] if the file is not GeoJSON or has shapes but no line.
pub fn read_lanes(path: impl AsRef<Path>) -> Result<Vec<Vec<Point>>> {
    let text = text::read(path.as_ref(), limits::FILE_BYTES)?;
    let read = || {
        let mut features = Object::parse(&text)?.into_features()?;
        if !features.is_empty() && features.iter().all(|feature| feature.shape.lines.is_empty()) {
            return Err(Error::input("there is no LineString; each lane must be one"));
        }
        features.retain(|feature| {
            feature
                .role
                .as_deref()
                .is_none_or(|role| role != "bottleneck" && !ROLES.contains(&role))
        });
        let lanes: Vec<Vec<Point>> =
            features.into_iter().flat_map(|feature| feature.shape.lines).collect();
        match lanes
            .iter()
            .position(|lane| lane.iter().any(|p| p.x.abs().max(p.y.abs()) > limits::COORDINATE))
        {
            Some(lane) => Err(Error::input(format!(
                "lane {lane} has a coordinate beyond the limit of {:e}",
                limits::COORDINATE
            ))),
            None if lanes.len() > limits::LANES => {
                Err(Error::input(format!("there are more than {} lanes", limits::LANES)))
            }
            None => Ok(lanes),
        }
    };
    read().map_err(|error| error.within(path.as_ref().display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_door_keeps_its_streams() -> Result<()> {
        let line = r#""geometry": {"type": "LineString", "coordinates": [[0, 0], [0, 1]]}"#;
        let plan = Plan::from_geojson(&format!(
            r#"{{"features": [{{"properties": {{"role": "source", "Stream": "in"}}, {line}}},
                {{"properties": {{"role": "sink", "stream": ["in", "out"]}}, {line}}}]}}"#
        ))?;
        assert_eq!(plan.sources[0].streams, ["in"]);
        assert_eq!(plan.sinks[0].streams, ["in", "out"]);
        assert_eq!(Plan::from_geojson(&plan.to_geojson()?)?, plan);
        Ok(())
    }
}
