//! Well-known text, as people write it: in any case, with any number of ordinates, with an SRID,
//! and with the curves of SQL/MM, which become chords.
//!
//! The `wkt` crate refuses untagged Z values and curves, and reports no place for an error, so the
//! few rules of the grammar are here.

use super::curve;
use super::shape::{Nested, Shape};
use crate::{Area, Error, Plan, Point, Result, limits};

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
    srid: Option<u32>,
    /// How many points the arcs so far have become.
    arc_points: usize,
}

impl Plan {
    /// Reads WKT. The first geometry is the walkable area, and any further ones are obstacles.
    ///
    /// ```
    /// use flowlanes::{Plan, Point, Scene};
    ///
    /// let round_room = Plan::from_wkt("CURVEPOLYGON (CIRCULARSTRING (0 0, 8 0, 0 0))")?;
    /// assert!(Scene::new(&round_room)?.bounds().max.distance(Point::new(8.0, 4.0)) < 1e-9);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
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
        if let Some(srid) = srid {
            plan.declare_srid(srid);
        }
        Ok(plan)
    }
}

/// The geometries of a text, and the last SRID that it names.
pub(super) fn parse(text: &str) -> Result<(Vec<Geometry>, Option<u32>)> {
    let mut parser = Parser { text, rest: text, depth: 0, srid: None, arc_points: 0 };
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
        let cure =
            if self.rest.is_empty() && self.depth > 0 { "; the text is cut off" } else { "" };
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
            self.srid = self.take().parse().ok().filter(|&srid| srid > 0);
            self.eat(';');
        }
        if !self.peek().starts_with(|c: char| c.is_ascii_alphabetic()) {
            return self.fail("expected a geometry, such as POLYGON ((0 0, 9 0, 9 9, 0 9))");
        }
        let (kind, mut shape) = (self.kind(), Shape::default());
        match &*kind {
            "GEOMETRYCOLLECTION" => return self.collection(),
            "CIRCULARSTRING" | "COMPOUNDCURVE" => shape.lines.push(self.curve_of(&kind)?),
            "MULTICURVE" => shape.lines = self.list(Self::curve)?,
            "CURVEPOLYGON" | "TRIANGLE" => shape.add_areas([self.surface_of(&kind)?]),
            "MULTISURFACE" | "POLYHEDRALSURFACE" | "TIN" => {
                shape.add_areas(self.list(Self::surface)?)
            }
            _ => {
                let coordinates = Nested::List(self.list(Self::coordinates)?);
                shape.add(&kind, coordinates).or_else(|error| self.fail(error))?;
            }
        }
        shape.lines.retain(|line| !line.is_empty());
        Ok(Geometry { shape, is_collection: false })
    }

    /// Takes a type's name, if one comes next, with any tag for Z and M values.
    fn kind(&mut self) -> String {
        if self.peek().eq_ignore_ascii_case("empty") {
            return String::new();
        }
        let word = self.take().to_ascii_uppercase();
        ["zm", "z", "m"].into_iter().any(|tag| self.eat_word(tag));
        word.trim_end_matches('M').trim_end_matches('Z').to_owned()
    }

    fn collection(&mut self) -> Result<Geometry> {
        let mut parts = self.list(Self::geometry)?;
        if parts.first().is_some_and(|first| first.is_collection) {
            parts.truncate(1);
        }
        let mut shape = Shape::default();
        parts.into_iter().for_each(|part| shape.extend(part.shape));
        Ok(Geometry { shape, is_collection: true })
    }

    fn surface(&mut self) -> Result<Area> {
        let kind = self.kind();
        self.surface_of(&kind)
    }

    fn surface_of(&mut self, kind: &str) -> Result<Area> {
        if !matches!(kind, "" | "POLYGON" | "CURVEPOLYGON" | "TRIANGLE") {
            return self.fail(format!("expected a polygon, not \"{kind}\""));
        }
        let mut shells = self.list(Self::curve)?;
        let holes = shells.split_off(shells.len().min(1));
        Ok(Area { shells, holes })
    }

    fn curve(&mut self) -> Result<Vec<Point>> {
        let kind = self.kind();
        self.curve_of(&kind)
    }

    fn curve_of(&mut self, kind: &str) -> Result<Vec<Point>> {
        match kind {
            "" | "LINESTRING" => self.list(Self::position),
            "CIRCULARSTRING" => self.arcs(),
            "COMPOUNDCURVE" => {
                let mut line = self.list(Self::curve)?.concat();
                line.dedup();
                Ok(line)
            }
            _ => self.fail(format!("expected a line or a curve, not \"{kind}\"")),
        }
    }

    /// Arcs through three points each. The end of one is the start of the next.
    fn arcs(&mut self) -> Result<Vec<Point>> {
        let points = self.list(Self::position)?;
        if !points.is_empty() && (points.len() < 3 || points.len() % 2 == 0) {
            return self.fail(format!(
                "a CIRCULARSTRING has an odd number of points, at least three, not {}",
                points.len()
            ));
        }
        let mut line = Vec::from_iter(points.first().copied());
        for arc in points.windows(3).step_by(2) {
            curve::push_arc_through(&mut line, arc[0], arc[1], arc[2]);
            if self.arc_points + line.len() > limits::VERTICES {
                return Err(limits::too_many_vertices());
            }
        }
        self.arc_points += line.len();
        Ok(line)
    }

    fn coordinates(&mut self) -> Result<Nested> {
        if self.peek().is_empty() || self.peek().eq_ignore_ascii_case("empty") {
            return self.list(Self::coordinates).map(Nested::List);
        }
        self.position().map(Nested::Position)
    }

    /// The x and y of a position, which may have two more ordinates.
    fn position(&mut self) -> Result<Point> {
        let position = Point::new(self.number()?, self.number()?);
        for _ in 0..2 {
            if self.peek().parse::<f64>().is_ok() {
                self.take();
            }
        }
        Ok(position)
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

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::geometry::polyline;

    #[test]
    fn curves_nest_in_every_kind_of_surface() -> Result<()> {
        let half = "COMPOUNDCURVE (CIRCULARSTRING (1 0, 0 1, -1 0), (-1 0, 1 0))";
        for (text, area) in [
            (format!("CURVEPOLYGON ({half})"), PI / 2.0),
            (
                format!("MultiSurface (EMPTY, CurvePolygon ({half}), ((5 0, 7 0, 7 1)))"),
                PI / 2.0 + 1.0,
            ),
            ("CurvePolygonZ (CircularString Z (1 0 7, 0 1 7, -1 0 7, 0 -1 7, 1 0 7))".into(), PI),
            ("GEOMETRYCOLLECTION (CURVEPOLYGON (CIRCULARSTRING (1 0, -1 0, 1 0)))".into(), PI),
        ] {
            let plan = Plan::from_wkt(&text)?;
            let found: f64 =
                plan.domain.iter().map(|floor| polyline::signed_area(&floor.shells[0])).sum();
            assert!((found / area - 1.0).abs() < 2e-4, "{text}");
        }
        Ok(())
    }

    #[test]
    fn a_fault_is_named_with_its_place() {
        for (text, message) in [
            (
                "CIRCULARSTRING (0 0, 1 1,\n2 0, 3 3)",
                "line 2, column 10: a CIRCULARSTRING has an odd",
            ),
            ("CURVEPOLYGON (POINT (1 1))", "not \"POINT\""),
            ("POLYGON ((0 0, 1", "column 17: expected a number"),
        ] {
            let error = Plan::from_wkt(text).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn an_srid_of_degrees_counts_if_the_plan_is_small_enough() -> Result<()> {
        assert!(Plan::from_wkt("SRID=4326;POLYGON ((7 50, 7.001 50, 7 50.001))")?.lonlat);
        let room = Plan::from_wkt("SRID=4326;POLYGON ((0 0, 9 0, 9 4))")?;
        assert!(!room.lonlat && room.notes[0].contains("4326"));
        Ok(())
    }
}
