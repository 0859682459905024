//! The parts of a GeoJSON text that matter here, read without building a tree of all of it.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::Tags;
use super::tags::as_text;
use crate::formats::features::Feature;
use crate::formats::shape::{Nested, Shape};
use crate::{Error, Point, Result};

/// What starts each record of a GeoJSON text sequence (RFC 8142).
const RECORD_SEPARATOR: char = '\u{1e}';

/// A collection, a feature or a geometry.
#[derive(Default, Deserialize)]
#[serde(expecting = "a GeoJSON object")]
pub(super) struct Object {
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(alias = "geometries")]
    features: Option<Vec<Member>>,
    geometry: Option<Box<Object>>,
    coordinates: Option<Nested>,
    properties: Option<Properties>,
    pub(super) crs: Option<Box<Value>>,
    pub(super) flowlanes: Option<Box<Value>>,
    /// IMDF has these two beside the properties.
    feature_type: Option<Value>,
    id: Option<Value>,
}

/// An object of a collection. It becomes a feature as soon as it is read, which takes far less memory.
#[derive(Deserialize)]
#[serde(from = "Option<Object>")]
struct Member {
    has_content: bool,
    /// Its place is not set yet.
    feature: Result<Feature, Box<Error>>,
}

impl From<Option<Object>> for Member {
    fn from(object: Option<Object>) -> Self {
        let object = object.unwrap_or_default();
        Self { has_content: object.has_content(), feature: object.into_feature().map_err(Box::new) }
    }
}

/// The properties that are read, whatever the case of their keys.
#[derive(Default)]
struct Properties {
    role: Option<String>,
    name: Option<String>,
    streams: Vec<String>,
    tags: Tags,
}

impl<'de> Deserialize<'de> for Properties {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Properties {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of properties")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            if key.trim().eq_ignore_ascii_case("stream") {
                match map.next_value()? {
                    Value::Array(names) => {
                        self.streams.extend(names.into_iter().filter_map(as_text))
                    }
                    name => self.streams.extend(as_text(name)),
                }
                continue;
            }
            if let Some(key) = Tags::key(&key) {
                self.tags.set(key, map.next_value()?);
                continue;
            }
            // osmtogeojson may keep OpenStreetMap's tags in an object of their own.
            if key == "tags" {
                if let Value::Object(tags) = map.next_value()? {
                    let known =
                        tags.into_iter().filter_map(|(key, value)| Some((Tags::key(&key)?, value)));
                    known.for_each(|(key, value)| self.tags.set(key, value));
                }
                continue;
            }
            let mut wanted = [("role", &mut self.role), ("name", &mut self.name)].into_iter();
            // A key in lower case goes before any other spelling.
            let found = wanted.find(|(name, text)| {
                key == *name || (text.is_none() && key.trim().eq_ignore_ascii_case(name))
            });
            let Some((_, text)) = found else {
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            *text = as_text(map.next_value()?).or(text.take());
        }
        Ok(self)
    }

    /// Some programs write an empty object as an empty list.
    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        IgnoredAny.visit_seq(list).map(|_| self)
    }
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

impl Object {
    /// The one object of a text; or as a collection, those of a sequence or of a bare array.
    pub(super) fn parse(text: &str) -> Result<Self> {
        let text = if text.contains(RECORD_SEPARATOR) {
            Cow::Owned(text.replace(RECORD_SEPARATOR, " "))
        } else {
            Cow::Borrowed(text)
        };
        let objects: serde_json::Result<Vec<Option<Self>>> = if text.trim_start().starts_with('[') {
            serde_json::from_str(&text)
        } else {
            Self::sequence(&text)
        };
        match <[_; 1]>::try_from(objects.map_err(|error| explained(&error, &text))?) {
            Ok([only]) => Ok(only.unwrap_or_default()),
            Err(objects) => Self::collected(objects),
        }
    }

    /// The objects that follow each other in a text. One that is not GeoJSON at all ends the search.
    fn sequence(text: &str) -> serde_json::Result<Vec<Option<Self>>> {
        let mut objects = Vec::new();
        for object in serde_json::Deserializer::from_str(text).into_iter::<Self>() {
            let object = object?;
            if !object.has_content() && object.kind.is_none() && object.properties.is_none() {
                return Ok(vec![None]);
            }
            objects.push(Some(object));
        }
        Ok(objects)
    }

    /// One collection of the objects, and of the features of those that are collections.
    fn collected(objects: Vec<Option<Self>>) -> Result<Self> {
        let (mut features, mut crs) = (Vec::<Member>::new(), None);
        for mut object in objects.into_iter().map(Option::unwrap_or_default) {
            match (&crs, object.crs.take()) {
                (Some(first), Some(own)) if *first != own => {
                    return Err(Error::input(format!(
                        "feature {} has another crs than those before it; give all in one",
                        features.len()
                    )));
                }
                (None, own) => crs = own,
                _ => {}
            }
            match object.features.take_if(|_| object.properties.is_none()) {
                Some(inner) => features.extend(inner),
                None => features.push(Some(object).into()),
            }
        }
        let is_geojson = features.is_empty() || features.iter().any(|member| member.has_content);
        Ok(Self { features: is_geojson.then_some(features), crs, ..Self::default() })
    }

    fn has_content(&self) -> bool {
        self.features.is_some() || self.geometry.is_some() || self.coordinates.is_some()
    }

    fn add_to(self, shape: &mut Shape) -> Result<()> {
        match (self.coordinates, self.kind) {
            (Some(coordinates), Some(kind)) => shape.add(&kind, coordinates)?,
            (Some(_), None) => return Err(Error::input("a geometry has no \"type\"")),
            (None, _) => {}
        }
        for part in self.features.into_iter().flatten() {
            shape.extend(part.feature.map_err(|error| *error)?.shape);
        }
        self.geometry.map_or(Ok(()), |geometry| geometry.add_to(shape))
    }

    fn into_feature(mut self) -> Result<Feature> {
        let Properties { role, name, streams, mut tags } =
            self.properties.take().unwrap_or_default();
        if let Some(kind) = self.feature_type.take() {
            tags.set("feature_type", kind);
            tags.set("id", self.id.take().unwrap_or_default());
        }
        let mut shape = Shape::default();
        self.add_to(&mut shape)?;
        Ok(Feature {
            place: 0,
            role: role.map(|role| role.to_lowercase()),
            name,
            streams,
            shape,
            tags,
        })
    }

    pub(super) fn into_features(mut self) -> Result<Vec<Feature>> {
        if !self.has_content() {
            return Err(Error::input(
                "there are no \"features\" and no geometry, so this is JSON but not GeoJSON",
            ));
        }
        let members = self.features.take().unwrap_or_else(|| vec![Some(self).into()]);
        let placed = members.into_iter().enumerate().map(|(place, member)| match member.feature {
            Ok(feature) => Ok(Feature { place, ..feature }),
            Err(error) => Err(error.within(format!("feature {place}"))),
        });
        placed.collect()
    }
}

fn explained(error: &serde_json::Error, text: &str) -> Error {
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
}
