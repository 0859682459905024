//! Tables as spreadsheets and GIS tools save them: plans and queries in, rows out.

use csv::StringRecord;

use super::features::{self, Feature};
use super::shape::Shape;
use super::wkt;
use crate::{Error, Plan, Point, Result, limits};

const DELIMITERS: [u8; 4] = *b",;\t|";

const QUERY_COLUMNS: [&str; 4] = ["from_x", "from_y", "to_x", "to_y"];

/// The names of a column of WKT. If a table has several, the earliest here counts.
const GEOMETRY_COLUMNS: [&str; 5] = ["wkt", "wkt_geom", "geometry", "geom", "the_geom"];

/// What databases and GIS tools write for a missing value.
const NULLS: [&str; 3] = ["", "NULL", "\\N"];

/// The rows below a header.
struct Table<'a> {
    header: StringRecord,
    rows: csv::StringRecordsIntoIter<&'a [u8]>,
    delimiter: u8,
    text: &'a str,
}

impl<'a> Table<'a> {
    /// Finds the delimiter and the row that make a header. Any rows above it are a title.
    fn find(text: &'a str, is_header: impl Fn(&StringRecord) -> bool) -> Option<Self> {
        let tables = DELIMITERS.into_iter().filter_map(|delimiter| {
            let mut rows = csv::ReaderBuilder::new()
                .delimiter(delimiter)
                .has_headers(false)
                .flexible(true)
                .trim(csv::Trim::All)
                .from_reader(text.as_bytes())
                .into_records();
            let header = rows.by_ref().map_while(Result::ok).find(&is_header)?;
            Some(Self { header, rows, delimiter, text })
        });
        // A header of one column is found with any delimiter.
        tables.min_by_key(|table| std::cmp::Reverse(table.header.len()))
    }

    /// The rows with their line numbers, but for blank ones and repeats of the header.
    fn rows(self) -> impl Iterator<Item = (usize, StringRecord)> {
        let (bytes, mut counted, mut line) = (self.text.as_bytes(), 0, 1);
        let ending = if self.text.contains('\n') { b'\n' } else { b'\r' };
        let rows = self.rows.map_while(Result::ok);
        let rows =
            rows.filter(move |row| *row != self.header && row.iter().any(|cell| !cell.is_empty()));
        rows.map(move |row| {
            // A row's position is where the last one ended, before any blank lines.
            let after_last = row.position().map_or(counted, |position| position.byte() as usize);
            let start =
                after_last + bytes[after_last..].iter().take_while(|b| b"\r\n".contains(b)).count();
            line += bytes[counted..start].iter().filter(|&&byte| byte == ending).count();
            counted = start;
            (line, row)
        })
    }
}

/// Where the column of that name is, in any case and with any separator between its words.
fn column(header: &StringRecord, name: &str) -> Option<usize> {
    header.iter().position(|cell| {
        cell.len() <= name.len() + 2
            && cell.trim_matches('"').replace([' ', '-'], "_").eq_ignore_ascii_case(name)
    })
}

fn geometry_column(header: &StringRecord) -> Option<usize> {
    GEOMETRY_COLUMNS.into_iter().find_map(|name| column(header, name))
}

/// Whether the first line of a text names a column of WKT.
pub(super) fn starts_with_header(text: &str) -> bool {
    let first = text.lines().next().unwrap_or_default();
    Table::find(first, |row| geometry_column(row).is_some()).is_some()
}

impl Plan {
    /// Reads a table with a column of WKT, named `WKT`, `wkt_geom`, `geometry` or `geom`. Its rows
    /// are read as [GeoJSON's features](Self::from_geojson), with the columns `role`, `name`,
    /// `stream` and `occupants` as their properties.
    ///
    /// ```
    /// let plan = flowlanes::Plan::from_csv(
    ///     "role;name;WKT\ndomain;;POLYGON ((0 0, 9 0, 9 4, 0 4))\nsink;gate;LINESTRING (9 0, 9 4)",
    /// )?;
    /// assert_eq!(plan.sinks[0].name.as_deref(), Some("gate"));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the line.
    pub fn from_csv(text: &str) -> Result<Self> {
        let table = Table::find(text, |row| geometry_column(row).is_some()).ok_or_else(|| {
            Error::input("no row names a column of WKT; call it WKT, geometry, geom or wkt_geom")
        })?;
        let columns = Columns::new(&table);
        let (mut features, mut srid, mut vertex_count) = (Vec::new(), None, 0);
        for (line, row) in table.rows() {
            let (feature, own_srid) = columns
                .feature(&row, line)
                .map_err(|error| error.within(format!("line {line}")))?;
            if srid.zip(own_srid).is_some_and(|(first, own)| first != own) {
                return Err(Error::input(format!(
                    "line {line}: the SRID differs from those above; give all rows in one"
                )));
            }
            srid = srid.or(own_srid);
            vertex_count += feature.shape.vertex_count();
            if vertex_count > limits::VERTICES {
                return Err(limits::too_many_vertices());
            }
            features.push(feature);
        }
        let mut plan = features::plan(features, "line")?;
        if let Some(srid) = srid {
            plan.declare_srid(srid);
        }
        Ok(plan)
    }
}

/// Where the parts of a feature are in a row.
struct Columns {
    geometry: Option<usize>,
    role: Option<usize>,
    name: Option<usize>,
    stream: Option<usize>,
    occupants: Option<usize>,
    delimiter: char,
}

impl Columns {
    fn new(table: &Table<'_>) -> Self {
        let [role, name, stream, occupants] =
            ["role", "name", "stream", "occupants"].map(|name| column(&table.header, name));
        Self {
            geometry: geometry_column(&table.header),
            role,
            name,
            stream,
            occupants,
            delimiter: table.delimiter.into(),
        }
    }

    /// The feature of a row, and its SRID.
    fn feature(&self, row: &StringRecord, line: usize) -> Result<(Feature, Option<u32>)> {
        let cells = self.rejoined(row);
        let [text, role, name, stream, occupants] =
            [self.geometry, self.role, self.name, self.stream, self.occupants].map(|column| {
                let cell = cells.get(column?)?.trim_matches('"').trim();
                (!NULLS.contains(&cell)).then_some(cell)
            });
        let text = text.unwrap_or_default();
        if text.len() > 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(Error::input("the geometry is WKB; export it as WKT, as ST_AsText does"));
        }
        let (geometries, srid) = wkt::parse(text).map_err(|error| error.within("in its WKT"))?;
        let mut shape = Shape::default();
        geometries.into_iter().for_each(|geometry| shape.extend(geometry.shape));
        let streams = stream.into_iter().map(str::to_owned).collect();
        let (role, name) = (role.map(str::to_lowercase), name.map(str::to_owned));
        let mut tags = super::geojson::Tags::default();
        tags.set("occupants", occupants.into());
        Ok((Feature { place: line, role, name, streams, shape, tags }, srid))
    }

    /// The cells, with the geometry made one again if it lacked quotes and was split at its commas.
    fn rejoined(&self, row: &StringRecord) -> Vec<String> {
        let (mut cells, mut is_open) = (Vec::<String>::new(), false);
        let mut depth = 0_isize;
        for cell in row {
            match cells.last_mut() {
                Some(geometry) if is_open => {
                    geometry.extend([self.delimiter].into_iter().chain(cell.chars()))
                }
                _ => cells.push(cell.to_owned()),
            }
            if self.geometry == Some(cells.len() - 1) {
                depth += cell.matches('(').count() as isize - cell.matches(')').count() as isize;
                is_open = depth > 0
                    || cell.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("srid="))
                        && !cell.contains(';');
            }
        }
        cells
    }
}

/// The pairs of points in the columns `from_x`, `from_y`, `to_x` and `to_y`.
pub(super) fn queries(text: &str) -> Result<Vec<(Point, Point)>> {
    let table =
        Table::find(text, |row| QUERY_COLUMNS.iter().all(|name| column(row, name).is_some()));
    let table = table.ok_or_else(|| {
        Error::input(format!("no row names the columns {}", QUERY_COLUMNS.join(", ")))
    })?;
    let columns = QUERY_COLUMNS.map(|name| (name, column(&table.header, name)));
    let has_decimal_commas = table.delimiter != b',';
    let queries = table.rows().map(|(line, row)| {
        let [from_x, from_y, to_x, to_y] = columns.map(|(name, place)| {
            let cell = place.and_then(|place| row.get(place)).unwrap_or_default();
            number(cell, has_decimal_commas)
                .map_err(|error| error.within(format!("line {line}, column {name}")))
        });
        Ok((Point::new(from_x?, from_y?), Point::new(to_x?, to_y?)))
    });
    queries.collect()
}

fn number(cell: &str, has_decimal_commas: bool) -> Result<f64> {
    let cell = cell.trim_matches('"');
    let plain =
        cell.replace('\u{2212}', "-").replace(',', if has_decimal_commas { "." } else { "," });
    let number = plain.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::input(format!("\"{cell}\" is not a finite number such as -12.5")))
}

/// Rows as CSV. A cell that is no number is text to any spreadsheet.
pub(crate) fn csv_table<const N: usize>(rows: &[[String; N]]) -> String {
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    let cell = |text: &String| {
        if text.parse::<f64>().is_ok_and(f64::is_finite) { text.clone() } else { inert(text) }
    };
    rows.iter()
        .try_for_each(|row| writer.write_record(row.iter().map(cell)))
        .expect("rows of one length can be written to memory");
    drop(writer);
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A name that no spreadsheet takes for a formula.
pub(crate) fn inert(name: &str) -> String {
    if name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']) {
        format!("'{name}")
    } else {
        name.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FLOOR: &str = "POLYGON ((0 0, 9 0, 9 4))";

    #[test]
    fn a_table_may_have_any_delimiter_a_title_and_no_quotes() -> Result<()> {
        for text in [
            format!("WKT,role\n\"{FLOOR}\",domain"),
            format!("id,geom,role,name\n1,{FLOOR},domain,a (b\n"),
            format!("sep=;\r\nPlan, level 1\r\n Role ;Geometry\r\n;\r\nDomain;{FLOOR}\r\n"),
            format!("wkt_geom\trole\tname\r{FLOOR}\tdomain\tNULL\rwkt_geom\trole\tname\r"),
        ] {
            assert_eq!(Plan::from_csv(&text)?, Plan::from_wkt(FLOOR)?, "{text}");
        }
        assert_eq!(Plan::from_csv(&format!("wkt\n{FLOOR}"))?.obstacles.len(), 1);
        let placed = Plan::from_csv(&format!("geom;role\nSRID=25832;{FLOOR};domain"))?;
        assert!(placed.domain.len() == 1 && placed.crs.is_some());
        Ok(())
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (row, message) in [
            ("POLYGON ((0 0, 9 x));domain", "line 4: in its WKT: line 1, column 18"),
            ("POINT (1 2);floor", "line 4: the role \"floor\""),
            ("0103000000010000000500;domain", "line 4: the geometry is WKB"),
        ] {
            let error =
                Plan::from_csv(&format!("wkt;role\r\n{FLOOR};domain\r\n\r\n{row}")).unwrap_err();
            assert!(error.to_string().starts_with(message), "{error}");
        }
    }
}
