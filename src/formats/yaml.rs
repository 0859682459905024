//! YAML, read within limits.

use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};
use serde_norway::Value;

use crate::{Error, Result, limits};

/// The one document of a text.
pub(super) fn parse(text: &str) -> Result<Value> {
    if text.len() as u64 > limits::YAML_BYTES {
        let limit = limits::YAML_BYTES >> 20;
        return Err(Error::input(format!("the file is larger than the limit of {limit} MB")));
    }
    check_brackets(text)?;
    // OpenCV starts its files with a directive that is not YAML.
    let text = text.trim_start_matches("%YAML:1.0");
    // Text that is copied from a web page may have no-break spaces.
    let text = text.replace(":\u{a0}", ": ");
    document(&text).map_err(|error| {
        let line =
            error.location().and_then(|place| text.lines().nth(place.line().saturating_sub(1)));
        let has_tab = line.is_some_and(|line| line.trim_start_matches(' ').starts_with('\t'));
        let cure = if has_tab { "; indent with spaces, not tabs" } else { "" };
        Error::input(format!("this is not YAML: {error}{cure}"))
    })
}

fn document(text: &str) -> serde_norway::Result<Value> {
    if text.contains('*') {
        let mut budget = limits::YAML_BYTES as usize;
        Budget(&mut budget).deserialize(serde_norway::Deserializer::from_str(text))?;
    }
    let mut document: Value = serde_norway::from_str(text)?;
    document.apply_merge()?;
    Ok(document)
}

/// A number, also where YAML takes it for text, as it does `-nan`.
pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().trim_end_matches("(ind)").parse().ok())
}

/// A name, also where YAML takes it for a number or a boolean.
pub(super) fn name(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(flag) => Some(flag.to_string()),
        _ => None,
    }
}

/// The items of a list. One that is missing or left blank has none.
pub(super) fn items(value: &Value) -> &[Value] {
    value.as_sequence().map_or(&[], Vec::as_slice)
}

/// The parser takes time quadratic in the depth of brackets before it applies its own limit.
fn check_brackets(text: &str) -> Result<()> {
    let mut depth = 0_usize;
    for byte in text.bytes() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            let limit = limits::NESTING;
            return Err(Error::input(format!("brackets are nested more than {limit} deep")));
        }
    }
    Ok(())
}

/// Visits a document without keeping it, and fails once aliases have made it larger than any file
/// may be.
struct Budget<'a>(&'a mut usize);

impl Budget<'_> {
    fn spend<E: de::Error>(&mut self, bytes: usize) -> Result<(), E> {
        *self.0 =
            self.0.checked_sub(bytes).ok_or_else(|| E::custom("its aliases make it too large"))?;
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Budget<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(mut self, deserializer: D) -> Result<(), D::Error> {
        self.spend(2)?;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Budget<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML value")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_bool<E>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_i64<E>(self, _: i64) -> Result<(), E> {
        Ok(())
    }

    fn visit_u64<E>(self, _: u64) -> Result<(), E> {
        Ok(())
    }

    fn visit_f64<E>(self, _: f64) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<(), E> {
        self.spend(text.len())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Budget(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while map.next_key_seed(Budget(self.0))?.is_some() {
            map.next_value_seed(Budget(self.0))?;
        }
        Ok(())
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<(), A::Error> {
        tagged.variant_seed(Budget(self.0))?.1.newtype_variant_seed(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aliases_work_until_they_multiply() {
        assert_eq!(number(&parse("a: &x -2\nb: [*x, ~, true]").unwrap()["b"][0]), Some(-2.0));
        let text = format!("a: &x {}\nb: [{}]", "y".repeat(100_000), "*x, ".repeat(100_000));
        assert!(parse(&text).unwrap_err().to_string().contains("too large"));
    }

    #[test]
    fn a_no_break_space_is_a_space_and_a_tab_is_named() {
        assert_eq!(number(&parse("a:\u{a0}1\nb: 2").unwrap()["a"]), Some(1.0));
        assert!(parse("a:\n\tb: 1").unwrap_err().to_string().ends_with("not tabs"));
    }

    #[test]
    fn deep_brackets_are_refused_at_once() {
        assert!(parse(&"[".repeat(1 << 20)).unwrap_err().to_string().contains("nested"));
    }
}
