//! Plans as GeoJSON, and the parts that answers are written with.

use serde_json::{Value, json};

use super::antimeridian;
use crate::geometry::polyline;
use crate::scene::Crs;
use crate::scene::Frame;
use crate::{Area, Door, DoorShape, Error, Plan, Point, Result, Role};

impl Plan {
    /// The plan as GeoJSON that [`from_geojson`](Self::from_geojson) reads back.
    ///
    /// ```
    /// use flowlanes::Plan;
    ///
    /// let plan = Plan::from_wkt("POLYGON ((0 0, 9 0, 9 4, 0 0))")?;
    /// assert_eq!(Plan::from_geojson(&plan.to_geojson()?)?, plan);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if a door is a side, which has no geometry.
    pub fn to_geojson(&self) -> Result<String> {
        if self.close_gaps > 0.0 {
            return self.with_gaps_closed()?.to_geojson();
        }
        let mut features = Vec::new();
        for (role, areas) in [("domain", &self.domain), ("obstacle", &self.obstacles)] {
            features
                .extend(areas.iter().map(|area| feature(json!({ "role": role }), polygons(area))));
        }
        for wall in &self.walls {
            let shape = match wall[..] {
                [p] => geometry("Point", p),
                _ => geometry("LineString", wall),
            };
            features.push(feature(json!({ "role": "obstacle" }), shape));
        }
        let frame = self.frame();
        for (role, door) in self.doors() {
            features.push(feature(door_properties(role, door), self.door_geometry(door, frame)?));
        }
        for station in &self.stations {
            let role = if station.is_charger { "charger" } else { "station" };
            features.push(feature(
                json!({ "role": role, "name": station.name }),
                geometry("Point", station.at),
            ));
        }
        let crs = self.crs_name().or(self.lonlat.then_some(Crs::WGS_84));
        let mut members = crs.map_or(json!({}), named_crs);
        self.own_member().into_iter().for_each(|own| members["flowlanes"] = own);
        Ok(collection(members, features))
    }

    fn door_geometry(&self, door: &Door, frame: Frame) -> Result<Value> {
        match &door.shape {
            DoorShape::Side(side) => Err(Error::Unsupported(format!(
                "the door \"{side}\" has no geometry that could be written"
            ))),
            DoorShape::Lines(lines) => Ok(geometry("MultiLineString", lines)),
            DoorShape::Zone(area) => Ok(polygons(area)),
            &DoorShape::Disc { centre, radius } => {
                // A plan of doors alone has no middle to take its scale from.
                let is_bare = self.floor_points().next().is_none();
                let frame =
                    if is_bare { self.clone().with_domain(vec![centre]).frame() } else { frame };
                let rim = polyline::circle(frame.to_local(centre), radius);
                Ok(polygons(&frame.line_to_file(&rim).into()))
            }
        }
    }
}

fn door_properties(role: Role, door: &Door) -> Value {
    let mut properties = json!({ "role": role, "name": door.name });
    door.occupants.into_iter().for_each(|occupants| properties["occupants"] = json!(occupants));
    match &door.streams[..] {
        [] => {}
        [stream] => properties["stream"] = json!(stream),
        streams => properties["stream"] = json!(streams),
    }
    properties
}

/// An object with the `crs` member of the frame's coordinates. WGS 84 needs none.
pub(crate) fn crs_member(frame: Frame) -> Value {
    frame
        .crs_name()
        .filter(|name| Crs::code(name) != Crs::code(Crs::WGS_84))
        .map_or(json!({}), named_crs)
}

fn named_crs(name: &str) -> Value {
    json!({ "crs": { "type": "name", "properties": { "name": name } } })
}

/// A line in the file's coordinates, in several parts if it crosses the antimeridian.
pub(crate) fn line_geometry(frame: Frame, points: &[Point]) -> Value {
    if !frame.is_lonlat() {
        return geometry("LineString", points);
    }
    match &antimeridian::cut(points)[..] {
        [whole] => geometry("LineString", whole),
        parts => geometry("MultiLineString", parts),
    }
}

pub(crate) fn geometry(kind: &str, coordinates: impl serde::Serialize) -> Value {
    json!({ "type": kind, "coordinates": coordinates })
}

pub(crate) fn feature(properties: Value, geometry: Value) -> Value {
    json!({ "type": "Feature", "properties": properties, "geometry": geometry })
}

/// A feature collection with more `members`, and one feature on each line.
pub(crate) fn collection(members: Value, features: Vec<Value>) -> String {
    let members = members
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| format!("{}:{value},", json!(key)));
    let features: Vec<String> = features.iter().map(Value::to_string).collect();
    format!(
        "{{\"type\":\"FeatureCollection\",{}\"features\":[\n{}\n]}}\n",
        members.collect::<Vec<_>>().concat(),
        features.join(",\n")
    )
}

fn polygons(area: &Area) -> Value {
    let polygons: Vec<Vec<Vec<Point>>> = geo::MultiPolygon::from(area)
        .iter()
        .map(|polygon| {
            let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
            rings.map(|ring| ring.points().map(Point::from).collect()).collect()
        })
        .collect();
    if let [polygon] = &polygons[..] {
        geometry("Polygon", polygon)
    } else {
        geometry("MultiPolygon", polygons)
    }
}
