//! Well-known text, as people write it: in any case, with any number of ordinates, with an SRID.
//!
//! The `wkt` crate refuses untagged Z values and reports no place for an error, so the few rules of
//! the grammar are here.

use super::shape::{Nested, Shape};
use crate::{Error, Plan, Point, Result, limits};

/// One geometry of a text.
pub(super) struct Geometry {
    /// In a collection of collections, as JuPedSim writes them, only the first.
    pub(super) shape: Shape,
    is_collection: bool,
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    srid: Option<&'a str>,
}

impl Plan {
    /// Reads WKT. The first geometry is the walkable area, and any further ones are obstacles.
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the line and the column.
    pub fn from_wkt(text: &str) -> Result<Self> {
        let (geometries, srid) = parse(text)?;
        let mut shapes = geometries.into_iter().map(|geometry| geometry.shape);
        let floor = shapes.next().filter(|floor| !floor.areas.is_empty());
        let floor = floor.ok_or_else(|| {
            Error::input("the first geometry has no polygon; it must be the walkable area")
        })?;
        let (mut skipped, mut plan) = (
            floor.points.len() + floor.lines.len(),
            Self { domain: floor.areas, ..Self::default() },
        );
        for shape in shapes {
            skipped += shape.points.len();
            plan.obstacles.extend(shape.areas);
            plan.walls.extend(shape.lines);
        }
        plan.notes
            .extend((skipped > 0).then(|| format!("{skipped} point(s) and line(s) were left out")));
        plan.notes
            .extend((srid == Some("4326")).then(|| {
                "SRID 4326 means longitude and latitude; mark the plan as lon/lat".into()
            }));
        Ok(plan)
    }
}

/// The geometries of a text, and the last SRID that it names.
pub(super) fn parse(text: &str) -> Result<(Vec<Geometry>, Option<&str>)> {
    let mut parser = Parser { text, rest: text, depth: 0, srid: None };
    let mut geometries = Vec::new();
    loop {
        // What a spreadsheet or a list puts round and between geometries.
        while ['"', '\'', ',', ';'].into_iter().any(|mark| parser.eat(mark)) {}
        if parser.rest.is_empty() {
            return Ok((geometries, parser.srid));
        }
        geometries.push(parser.geometry()?);
    }
}

impl<'a> Parser<'a> {
    fn fail<T>(&self, problem: impl std::fmt::Display) -> Result<T> {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let (line, column) = (
            before.matches('\n').count() + 1,
            before.chars().rev().take_while(|&c| c != '\n').count() + 1,
        );
        let cure = if self.rest.is_empty() { "; the text is cut off" } else { "" };
        Err(Error::input(format!("line {line}, column {column}: {problem}{cure}")))
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        self.skip_space();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// The word or number that comes next, without taking it.
    fn peek(&mut self) -> &'a str {
        self.skip_space();
        let rest = self.rest;
        &rest[..rest
            .find(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c))
            .unwrap_or(rest.len())]
    }

    fn take(&mut self) -> &'a str {
        let word = self.peek();
        self.rest = &self.rest[word.len()..];
        word
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.peek().eq_ignore_ascii_case(word) && !self.take().is_empty()
    }

    /// `EMPTY`, or items between brackets and commas.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.eat_word("empty") {
            return Ok(Vec::new());
        }
        if !self.eat('(') {
            return self.fail("expected an opening bracket");
        }
        self.depth += 1;
        if self.depth > limits::NESTING {
            return self.fail(format!("brackets are nested more than {} deep", limits::NESTING));
        }
        let mut items = vec![item(self)?];
        while self.eat(',') {
            items.push(item(self)?);
        }
        self.depth -= 1;
        if self.eat(')') { Ok(items) } else { self.fail("expected a comma or a closing bracket") }
    }

    fn geometry(&mut self) -> Result<Geometry> {
        if self.eat_word("srid") && self.eat('=') {
            self.srid = Some(self.take());
            self.eat(';');
        }
        if !self.peek().starts_with(|c: char| c.is_ascii_alphabetic()) {
            return self.fail("expected a geometry, such as POLYGON ((0 0, 9 0, 9 9, 0 9))");
        }
        let word = self.take().to_ascii_uppercase();
        let kind = word.trim_end_matches('M').trim_end_matches('Z');
        ["zm", "z", "m"].into_iter().any(|tag| self.eat_word(tag));
        let mut shape = Shape::default();
        if kind != "GEOMETRYCOLLECTION" {
            let coordinates = Nested::List(self.list(Self::coordinates)?);
            return shape
                .add(kind, coordinates)
                .map(|()| Geometry { shape, is_collection: false })
                .or_else(|error| self.fail(error));
        }
        let mut parts = self.list(Self::geometry)?;
        if parts.first().is_some_and(|first| first.is_collection) {
            parts.truncate(1);
        }
        for part in parts {
            shape.points.extend(part.shape.points);
            shape.lines.extend(part.shape.lines);
            shape.areas.extend(part.shape.areas);
        }
        Ok(Geometry { shape, is_collection: true })
    }

    fn coordinates(&mut self) -> Result<Nested> {
        if self.peek().is_empty() || self.peek().eq_ignore_ascii_case("empty") {
            return self.list(Self::coordinates).map(Nested::List);
        }
        let position = Point::new(self.number()?, self.number()?);
        for _ in 0..2 {
            if self.peek().parse::<f64>().is_ok() {
                self.take();
            }
        }
        Ok(Nested::Position(position))
    }

    fn number(&mut self) -> Result<f64> {
        match self.peek().parse::<f64>() {
            Ok(number) if number.is_finite() => {
                self.take();
                Ok(number)
            }
            Ok(number) => self.fail(format!("{number} is not a finite number")),
            Err(_) => {
                self.fail("expected a number; a position is \"x y\", with a point for decimals")
            }
        }
    }
}
