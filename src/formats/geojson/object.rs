//! The parts of a GeoJSON text that matter here, read without building a tree of all of it.

use std::fmt;

use rayon::prelude::*;
use serde::Deserialize;
use serde::de::{Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::formats::shape::{Nested, Shape};
use crate::{Error, Point, Result};

/// A text of fewer bytes than this is read on one core.
const LONG_TEXT: usize = 1 << 18;

/// A collection, a feature or a geometry.
#[derive(Default, Deserialize)]
#[serde(expecting = "a GeoJSON object")]
pub(super) struct Object {
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(alias = "geometries")]
    features: Option<Vec<Option<Object>>>,
    geometry: Option<Box<Object>>,
    coordinates: Option<Nested>,
    properties: Option<Properties>,
    pub(super) crs: Option<Box<Value>>,
}

/// The properties that are read, whatever the case of their keys.
#[derive(Default)]
struct Properties {
    role: Option<String>,
    name: Option<String>,
    streams: Vec<String>,
}

/// A value as trimmed text, unless it is null or blank.
fn as_text(value: Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
        other => Some(other.to_string()),
    }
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

pub(super) struct Feature {
    pub(super) role: Option<String>,
    pub(super) name: Option<String>,
    pub(super) streams: Vec<String>,
    pub(super) shape: Shape,
}

impl Object {
    /// A long collection, read in two halves at once. `None` for anything else, and on any error,
    /// since the place of one in the whole text is not known here.
    ///
    /// The cut is a guess. It is right if the first half, closed with a mark, is JSON whose last
    /// feature is that mark.
    fn parse_halves(text: &str) -> Option<Self> {
        const MARK: &str = "end of the first half";
        let middle = text.ceil_char_boundary(text.len() / 2);
        let is_between_objects = |&comma: &usize| {
            text[..comma].trim_end().ends_with('}')
                && text[comma + 1..].trim_start().starts_with('{')
        };
        let cut = text[middle..]
            .match_indices(',')
            .map(|(at, _)| middle + at)
            .find(is_between_objects)?;
        let parse = |parts: &[&str]| serde_json::from_str::<Self>(&parts.concat()).ok();
        let (first, second) = rayon::join(
            || parse(&[&text[..cut], r#",{"type":""#, MARK, r#""}]}"#]),
            || parse(&[r#"{"features":["#, &text[cut + 1..]]),
        );
        let (first, second) = (first?, second?);
        let mut features = first.features?;
        features.pop()?.filter(|last| last.kind.as_deref() == Some(MARK))?;
        features.extend(second.features?);
        Some(Self { features: Some(features), crs: first.crs.or(second.crs), ..Self::default() })
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        if text.len() >= LONG_TEXT
            && let Some(collection) = Self::parse_halves(text)
        {
            return Ok(collection);
        }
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

    pub(super) fn into_features(mut self) -> Result<Vec<Feature>> {
        if self.features.is_none() && self.geometry.is_none() && self.coordinates.is_none() {
            return Err(Error::input(
                "there are no \"features\" and no geometry, so this is JSON but not GeoJSON",
            ));
        }
        let objects = self.features.take().unwrap_or_else(|| vec![Some(self)]);
        let feature = |(index, mut object): (usize, Option<Self>)| {
            let Properties { role, name, streams } =
                object.as_mut().and_then(|object| object.properties.take()).unwrap_or_default();
            let (role, mut shape) = (role.map(|role| role.to_lowercase()), Shape::default());
            object
                .into_iter()
                .try_for_each(|object| object.add_to(&mut shape))
                .map_err(|error| error.within(format!("feature {index}")))?;
            Ok(Feature { role, name, streams, shape })
        };
        let features: Vec<_> =
            objects.into_par_iter().with_min_len(1000).enumerate().map(feature).collect();
        features.into_iter().collect()
    }
}
