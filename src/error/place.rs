//! Where a failure is.
//!
//! The released variants of `Error` hold only their message, and programs match on them. So a place is kept in the
//! message, in a fixed form:
//!
//! ```text
//! file: feature 3: line 2, column 4: the cause, with a point as (x, y)
//! ```
//!
//! Each part may be missing. The parsers of JSON and YAML end their causes with `at line 2 column 4` instead. Users'
//! text is in quotes, and is passed over.

use std::path::{Path, PathBuf};

use crate::Point;

/// Where a failure is. What its message does not say is `None`.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The file, if its name has an extension. Of a file that another refers to, it is the one with the fault.
    /// Once a plan has been read, errors give its name with no folder.
    pub file: Option<PathBuf>,
    /// The line of that file, counted from one.
    pub line: Option<usize>,
    /// The column of that line, counted from one.
    pub column: Option<usize>,
    /// The number of a feature of a GeoJSON file, as in the message.
    pub feature: Option<usize>,
    /// The first point that the message names, in the plan's coordinates and to seven decimals.
    pub at: Option<Point>,
}

impl Place {
    pub(super) fn of(message: &str) -> Self {
        let unquoted: String = message.split('"').step_by(2).collect();
        let (prefixes, _) = unquoted.rsplit_once(": ").unwrap_or_default();
        let mut place = Self { at: first_point(&unquoted), ..Self::default() };
        for part in prefixes.split(": ") {
            place.add_prefix(part);
        }
        if let Some((_, position)) = unquoted.split_once(" at line ") {
            place.add_position(position, " column ");
        }
        place
    }

    fn add_prefix(&mut self, part: &str) {
        let is_word =
            |it: &str| it.starts_with(char::is_alphabetic) && it.chars().all(char::is_alphanumeric);
        if Path::new(part).extension().and_then(|it| it.to_str()).is_some_and(is_word) {
            *self = Self { file: Some(part.into()), at: self.at, ..Self::default() };
        } else if let Some(position) = part.strip_prefix("line ") {
            self.add_position(position, ", column ");
        } else if let Some(number) = part.strip_prefix("feature ") {
            self.feature = number.parse().ok();
        }
    }

    /// A second position is one within a cell of a table, and not of the file.
    fn add_position(&mut self, text: &str, separator: &str) {
        if self.line.is_none() {
            self.line = leading_number(text);
            self.column = text.split_once(separator).and_then(|it| leading_number(it.1));
        }
    }
}

fn leading_number(text: &str) -> Option<usize> {
    text.split(|it: char| !it.is_ascii_digit()).next()?.parse().ok()
}

fn first_point(text: &str) -> Option<Point> {
    text.split('(').skip(1).find_map(|rest| {
        let (x, y) = rest.split_once(')')?.0.split_once(", ")?;
        Some(Point::new(x.parse().ok()?, y.parse().ok()?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::room;
    use crate::{Door, Plan, Scene};

    /// The place of the fault in a file, less the file's name, which must be there.
    fn place_in(name: &str, text: &str) -> Place {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        let place = Plan::read(&path).unwrap_err().place();
        assert_eq!(place.file, Some(path));
        place
    }

    #[test]
    fn each_reader_gives_the_line_and_the_column_that_it_knows() {
        for (name, text, expected) in [
            ("a plan (2).wkt", "POLYGON ((0 0,\n 1 x", (Some(2), Some(4))),
            ("a.geojson", "{\"type\":\n ]", (Some(2), Some(2))),
            ("a.yaml", "a: [\nb: }", (Some(2), Some(4))),
            ("a.csv", "wkt,role\n\"POLYGON ((0 0,x))\",domain", (Some(2), None)),
            ("a.map", "type octile\nheight 2\nwidth 2\nmap\n..\n.\n", (Some(6), None)),
        ] {
            let place = place_in(name, text);
            assert_eq!((place.line, place.column), expected, "{name}");
        }
    }

    #[test]
    fn a_feature_is_given_by_its_number() {
        let feature = |kind| {
            format!(r#"{{"type":"Feature","geometry":{{"type":"{kind}","coordinates":[1,2]}}}}"#)
        };
        let features = [feature("Point"), feature("Blob")].join(",");
        let text = format!(r#"{{"type":"FeatureCollection","features":[{features}]}}"#);
        assert_eq!(place_in("a.geojson", &text).feature, Some(1));
    }

    #[test]
    fn a_point_is_the_faults_and_not_one_in_a_name() {
        let door = Door::line([[0.0, 1.0], [0.0, 3.0]]).named("b.wkt: line 7: (9, 9)");
        let place = Scene::new(&room(10.0, 4.0).with_sink(door)).unwrap_err().place();
        assert_eq!(place, Place { at: Some(Point::new(0.0, 2.0)), ..Place::default() });
    }
}
