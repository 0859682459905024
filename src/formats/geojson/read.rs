//! Plans and lanes from GeoJSON.

use serde_json::Value;

use super::antimeridian;
use super::object::Object;
use crate::formats::features::{self, ROLES};
use crate::formats::indoor;
use crate::scene::Crs;
use crate::{Error, Plan, Point, Result};

impl Plan {
    /// Reads GeoJSON: a collection, a sequence or an array of features. Each feature's `role` is
    /// `domain`, `obstacle`, `source` or `sink`; a polygon with none is an obstacle. An indoor map
    /// is read by its own tags, if it has one level.
    ///
    /// ```
    /// let plan = flowlanes::Plan::from_geojson(
    ///     r#"{"type": "Feature", "properties": {"role": "domain"},
    ///         "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 4], [0, 0]]]}}"#,
    /// )?;
    /// assert_eq!((plan.domain.len(), plan.obstacles.len()), (1, 0));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the line or the feature.
    pub fn from_geojson(text: &str) -> Result<Self> {
        Self::from_geojson_level(text, None)
    }

    /// As [`from_geojson`](Self::from_geojson), with the level to read if it is an indoor map.
    pub(in crate::formats) fn from_geojson_level(text: &str, level: Option<&str>) -> Result<Self> {
        let mut root = Object::parse(text)?;
        let own = root.flowlanes.take().unwrap_or_default();
        let crs = root.crs.as_deref().map(crs_name);
        let features = root.into_features()?;
        if indoor::is_map(&features) {
            return indoor::plan(features, level, crs.flatten());
        }
        let mut plan = features::plan(features, "feature")?;
        if crs.as_ref().is_some_and(|name| name.as_deref().and_then(Crs::code).is_none()) {
            plan.notes
                .push("the crs has no EPSG code; its coordinates are taken as lengths".into());
        }
        if let Some(name) = crs.flatten() {
            plan.declare_crs(name);
        }
        plan.with_own_member(&own, level)
    }
}

/// The name in a `crs` member. A link, a bare code or a whole definition gives its EPSG code,
/// which a definition has last.
fn crs_name(crs: &Value) -> Option<String> {
    match crs["properties"]["name"].as_str().or(crs.as_str()) {
        Some(name) if name.len() <= Crs::LONGEST_NAME => Some(name.to_owned()),
        _ => Crs::codes(&crs.to_string()).last().map(Crs::epsg),
    }
}

/// The line strings, but for those with the role of a bottleneck or of a part of a plan.
pub(in crate::formats) fn lanes(text: &str) -> Result<Vec<Vec<Point>>> {
    let mut features = Object::parse(text)?.into_features()?;
    if !features.is_empty() && features.iter().all(|feature| feature.shape.lines.is_empty()) {
        return Err(Error::input("there is no LineString; each lane must be one"));
    }
    features.retain(|feature| {
        feature.role.as_deref().is_none_or(|role| role != "bottleneck" && !ROLES.contains(&role))
    });
    Ok(features
        .into_iter()
        .flat_map(|feature| antimeridian::rejoined(feature.shape.lines))
        .collect())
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

    const POST: &str = r#"{"type": "Polygon", "coordinates": [[[7, 50], [7.1, 50], [7, 50.1]]]}"#;

    #[test]
    fn a_sequence_and_an_array_are_collections() -> Result<()> {
        let collection = format!(r#"{{"features": [{POST}, {POST}]}}"#);
        for text in [
            format!("{POST}\r\n\r\n{POST}"),
            format!("\u{1e}{POST}\n\u{1e}{POST}\n"),
            format!(" [{POST}, {POST}]"),
            format!("[{collection}]"),
            format!(r#"{{"features": [{POST}]}} {POST}"#),
        ] {
            assert_eq!(Plan::from_geojson(&text)?, Plan::from_geojson(&collection)?, "{text}");
        }
        let error =
            Plan::from_geojson(&format!("{POST}\n{}", &POST[..30])).unwrap_err().to_string();
        assert!(error.contains("line 2") && error.contains("cut off"), "{error}");
        Ok(())
    }

    #[test]
    fn a_crs_is_known_in_its_old_forms_too() -> Result<()> {
        for (crs, lonlat) in [
            (r#"{"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}"#, true),
            (r#"{"type": "EPSG", "properties": {"code": 4283}}"#, true),
            (
                r#"{"type": "link", "properties": {"href": "http://example.org/epsg/4269/proj4/"}}"#,
                true,
            ),
            (r#""epsg:25832""#, false),
        ] {
            let plan = Plan::from_geojson(&format!(r#"{{"crs": {crs}, "features": [{POST}]}}"#))?;
            assert!(plan.lonlat == lonlat && plan.crs.is_some(), "{crs}");
        }
        let unknown =
            Plan::from_geojson(&format!(r#"{{"crs": "site grid", "features": [{POST}]}}"#))?;
        assert!(unknown.notes[0].contains("no EPSG code"));
        Ok(())
    }

    #[test]
    fn a_point_is_no_door() {
        let door = r#"{"properties": {"role": "sink"}, "geometry": {"type": "Point", "coordinates": [3, 4]}}"#;
        assert!(Plan::from_geojson(door).unwrap_err().to_string().ends_with("such as 3,4,1"));
    }
}
