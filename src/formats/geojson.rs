//! GeoJSON: plans and lanes, in and out.

use std::fmt;
use std::path::Path;

use serde::Deserialize;
use serde::de::{Deserializer, Error as _, IgnoredAny, SeqAccess, Visitor};
use serde_json::{Value, json};

use super::shape::{Nested, Shape};
use crate::geometry::polyline;
use crate::{Area, Door, DoorShape, Error, Lanes, Plan, Point, Result, Role, limits, text};

const ROLES: [&str; 4] = ["domain", "obstacle", "source", "sink"];

/// A collection, a feature or a geometry.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON object")]
struct Object {
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(alias = "geometries")]
    features: Option<Vec<Option<Object>>>,
    geometry: Option<Box<Object>>,
    coordinates: Option<Nested>,
    properties: Option<Box<Value>>,
    crs: Option<Box<Value>>,
}

impl<'de> Deserialize<'de> for Nested {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Item::deserialize(deserializer)? {
            Item::Nested(nested) => Ok(nested),
            Item::Number(_) => Err(D::Error::custom("a position must be a list such as [x, y]")),
        }
    }
}

/// What a list of coordinates holds. Its first item tells whether the list is a position.
enum Item {
    Number(f64),
    Nested(Nested),
}

impl<'de> Deserialize<'de> for Item {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ItemVisitor)
    }
}

struct ItemVisitor;

impl<'de> Visitor<'de> for ItemVisitor {
    type Value = Item;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number or a list of coordinates")
    }

    fn visit_f64<E>(self, value: f64) -> Result<Item, E> {
        Ok(Item::Number(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Item, E> {
        Ok(Item::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Item, E> {
        Ok(Item::Number(value as f64))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Item, A::Error> {
        Ok(Item::Nested(match list.next_element()? {
            None => Nested::List(Vec::new()),
            Some(Item::Number(x)) => {
                let y = list
                    .next_element()?
                    .ok_or_else(|| A::Error::custom("a position needs both x and y"))?;
                while list.next_element::<IgnoredAny>()?.is_some() {}
                Nested::Position(Point::new(x, y))
            }
            Some(Item::Nested(first)) => {
                let mut items = vec![first];
                while let Some(item) = list.next_element()? {
                    items.push(item);
                }
                Nested::List(items)
            }
        }))
    }
}

struct Feature {
    role: Option<String>,
    name: Option<String>,
    shape: Shape,
}

impl Object {
    fn parse(text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(|error| {
            let rest = text
                .lines()
                .nth(error.line().saturating_sub(1))
                .and_then(|line| line.get(error.column().saturating_sub(1)..));
            let cure = match rest.unwrap_or("").to_ascii_lowercase() {
                _ if error.is_eof() => "the file is cut off; save or copy it again",
                rest if rest.starts_with("nan") || rest.starts_with("inf") => {
                    "NaN and Infinity are not numbers in JSON; remove them"
                }
                _ => "it is not GeoJSON there; mend that place, or export it again",
            };
            Error::input(format!("{error}: {cure}"))
        })
    }

    /// A property's text, whatever the case of its key.
    fn property(&self, key: &str) -> Option<String> {
        let properties = self.properties.as_ref()?.as_object()?;
        let value = properties.get(key).or_else(|| {
            properties
                .iter()
                .find(|(name, _)| name.trim().eq_ignore_ascii_case(key))
                .map(|entry| entry.1)
        })?;
        let text = value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned());
        Some(text).filter(|text| !value.is_null() && !text.is_empty())
    }

    fn add_to(self, shape: &mut Shape) -> Result<()> {
        match (self.coordinates, self.kind) {
            (Some(coordinates), Some(kind)) => shape.add(&kind, coordinates)?,
            (Some(_), None) => return Err(Error::input("a geometry has no \"type\"")),
            (None, _) => {}
        }
        let parts = self
            .features
            .into_iter()
            .flatten()
            .flatten()
            .chain(self.geometry.map(|geometry| *geometry));
        parts.into_iter().try_for_each(|part| part.add_to(shape))
    }

    fn into_features(mut self) -> Result<Vec<Feature>> {
        if self.features.is_none() && self.geometry.is_none() && self.coordinates.is_none() {
            return Err(Error::input(
                "there are no \"features\" and no geometry, so this is JSON but not GeoJSON",
            ));
        }
        let objects = self.features.take().unwrap_or_else(|| vec![Some(self)]);
        let feature = |(index, object): (usize, Option<Self>)| {
            let property = |key| object.as_ref().and_then(|object| object.property(key));
            let (role, name, mut shape) = (
                property("role").map(|role| role.to_lowercase()),
                property("name"),
                Shape::default(),
            );
            object
                .into_iter()
                .try_for_each(|object| object.add_to(&mut shape))
                .map_err(|error| error.within(format!("feature {index}")))?;
            Ok(Feature { role, name, shape })
        };
        objects.into_iter().enumerate().map(feature).collect()
    }
}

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
        for (index, Feature { role, name, shape }) in features.into_iter().enumerate() {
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
                Some("source") => plan.sources.extend(
                    super::door::shapes(shape).map(|shape| Door { name: name.clone(), shape }),
                ),
                Some("sink") => plan.sinks.extend(
                    super::door::shapes(shape).map(|shape| Door { name: name.clone(), shape }),
                ),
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
            };
            Ok(feature(json!({ "role": role, "name": door.name }), shape))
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

pub(super) fn geometry(kind: &str, coordinates: impl serde::Serialize) -> Value {
    json!({ "type": kind, "coordinates": coordinates })
}

pub(super) fn feature(properties: Value, geometry: Value) -> Value {
    json!({ "type": "Feature", "properties": properties, "geometry": geometry })
}

/// A feature collection with more `members`, and one feature on each line.
pub(super) fn collection(members: Value, features: Vec<Value>) -> String {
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
