//! The properties that indoor maps and rooms are read by.

use std::collections::BTreeMap;

use serde_json::Value;

/// The keys of OpenStreetMap, those of IMDF, and the persons in a room.
const KEYS: [&str; 12] = [
    "indoor",
    "level",
    "repeat_on",
    "door",
    "entrance",
    "width",
    "feature_type",
    "category",
    "level_id",
    "ordinal",
    "short_name",
    "occupants",
];

/// Some properties of a feature, as text.
#[derive(Clone, Default)]
pub(in crate::formats) struct Tags(BTreeMap<&'static str, String>);

impl Tags {
    /// The key, if it is one that is kept.
    pub(super) fn key(text: &str) -> Option<&'static str> {
        KEYS.into_iter().find(|key| text.trim().eq_ignore_ascii_case(key))
    }

    /// Of a name in several languages, one is kept: the English, or else the first.
    pub(in crate::formats) fn set(&mut self, key: &'static str, value: Value) {
        let value = match value {
            Value::Object(names) => {
                names.get("en").or(names.values().next()).cloned().unwrap_or_default()
            }
            plain => plain,
        };
        self.0.extend(as_text(value).map(|text| (key, text)));
    }

    pub(in crate::formats) fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }
}

/// A value as trimmed text, unless it is null or blank.
pub(super) fn as_text(value: Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
        other => Some(other.to_string()),
    }
}
