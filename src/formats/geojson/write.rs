//! Plans and lanes as GeoJSON.

use serde_json::{Value, json};

use crate::geometry::{Rect, polyline};
use crate::scene::Frame;
use crate::{Area, Door, DoorShape, Error, Lanes, Plan, Point, Result, Role};

impl Plan {
    /// The plan as GeoJSON that [`from_geojson`](Self::from_geojson) reads back.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if a door is a side, which has no geometry.
    pub fn to_geojson(&self) -> Result<String> {
        let areas = |role, areas: &[Area]| {
            areas
                .iter()
                .map(|area| feature(json!({ "role": role }), polygons(area)))
                .collect::<Vec<_>>()
        };
        let wall = |wall: &Vec<Point>| {
            feature(
                json!({ "role": "obstacle" }),
                if let [p] = wall[..] {
                    geometry("Point", p)
                } else {
                    geometry("LineString", wall)
                },
            )
        };
        let door = |(role, door): (Role, &Door)| {
            let shape = match &door.shape {
                DoorShape::Side(side) => {
                    return Err(Error::Unsupported(format!(
                        "the door \"{side}\" has no geometry that could be written"
                    )));
                }
                DoorShape::Lines(lines) => geometry("MultiLineString", lines),
                DoorShape::Zone(area) => polygons(area),
                &DoorShape::Disc { centre, radius } => {
                    let frame = if self.lonlat {
                        Frame::lonlat([centre].into_iter())
                    } else {
                        Frame::planar(Rect::around([centre]).grown(radius))
                    };
                    polygons(
                        &frame
                            .line_to_file(&polyline::circle(frame.to_local(centre), radius))
                            .into(),
                    )
                }
            };
            let mut properties = json!({ "role": role, "name": door.name });
            match &door.streams[..] {
                [] => {}
                [stream] => properties["stream"] = json!(stream),
                streams => properties["stream"] = json!(streams),
            }
            Ok(feature(properties, shape))
        };
        let doors: Vec<Value> = self.doors().map(door).collect::<Result<_>>()?;
        let features = [
            areas("domain", &self.domain),
            areas("obstacle", &self.obstacles),
            self.walls.iter().map(wall).collect(),
            doors,
        ];
        let crs = json!({ "crs": { "type": "name", "properties": { "name": "urn:ogc:def:crs:OGC:1.3:CRS84" } } });
        Ok(collection(if self.lonlat { crs } else { json!({}) }, features.concat()))
    }
}

impl Lanes {
    /// The lanes and the gates of the bottleneck as GeoJSON line strings, told apart by their `role`.
    pub fn to_geojson(&self) -> String {
        let lanes = self.lanes.iter().enumerate().map(|(index, lane)| {
            let properties = json!({
                "role": "lane", "lane": index, "length": lane.length, "radius": self.radius, "source": lane.source, "sink": lane.sink,
            });
            feature(properties, geometry("LineString", &lane.points))
        });
        let gates = self.bottleneck.iter().map(|gate| {
            feature(
                json!({ "role": "bottleneck", "lanes": gate.lanes, "width": gate.width }),
                geometry("LineString", &gate.points),
            )
        });
        let summary = json!({ "flowlanes": {
            "version": 1, "radius": self.radius, "tolerance": self.tolerance, "capacity": self.capacity, "count": self.count,
            "max_count": self.max_count, "total_length": self.total_length, "lower_bound": self.lower_bound,
        } });
        collection(summary, lanes.chain(gates).collect())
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

/// One polygon for each shell, with the holes whose innermost shell it is.
fn polygons(area: &Area) -> Value {
    use geo::Intersects;
    let closed = |ring: &Vec<Point>| {
        ring.iter()
            .chain(ring.first().filter(|_| ring.first() != ring.last()))
            .copied()
            .collect::<Vec<Point>>()
    };
    let outline = |ring: &Vec<Point>| {
        geo::Polygon::new(ring.iter().map(|p| (p.x, p.y)).collect(), Vec::new())
    };
    let mut polygons: Vec<Vec<Vec<Point>>> =
        area.shells.iter().map(|shell| vec![closed(shell)]).collect();
    for hole in &area.holes {
        let holds = |&shell: &usize| {
            let shell = outline(&area.shells[shell]);
            area.shells.len() == 1
                || hole.iter().all(|p| shell.intersects(&geo::Point::new(p.x, p.y)))
        };
        let size = |&shell: &usize| polyline::signed_area(&area.shells[shell]).abs();
        if let Some(shell) =
            (0..area.shells.len()).filter(holds).min_by(|a, b| size(a).total_cmp(&size(b)))
        {
            polygons[shell].push(closed(hole));
        }
    }
    if let [polygon] = &polygons[..] {
        geometry("Polygon", polygon)
    } else {
        geometry("MultiPolygon", polygons)
    }
}
