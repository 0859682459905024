//! CSV: queries in, lanes out.

use std::path::Path;

use crate::{Error, Lanes, Point, Result, limits, text};

const COLUMNS: [&str; 4] = ["from_x", "from_y", "to_x", "to_y"];

/// Reads pairs of points from the columns `from_x`, `from_y`, `to_x` and `to_y`, and ignores others.
///
/// Commas, semicolons and tabs may part the cells. With the last two, a decimal comma is read too.
///
/// # Errors
///
/// [`Error::Io`], or [`Error::Input`] with the line and the column.
pub fn read_queries(path: impl AsRef<Path>) -> Result<Vec<(Point, Point)>> {
    let text = text::read(path.as_ref(), limits::FILE_BYTES)?;
    let parsed = b",;\t|".iter().find_map(|&delimiter| parse(&text, delimiter).transpose());
    let no_header =
        || Err(Error::input(format!("no row names the columns {}", COLUMNS.join(", "))));
    parsed.unwrap_or_else(no_header).map_err(|error| error.within(path.as_ref().display()))
}

/// The queries, or `None` if the columns are not found with this delimiter.
fn parse(text: &str, delimiter: u8) -> Result<Option<Vec<(Point, Point)>>> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut rows = reader.into_records().map_while(Result::ok);
    let header = |row: csv::StringRecord| -> Option<Vec<usize>> {
        let place = |name: &str| {
            row.iter().position(|cell| {
                cell.trim_matches('"').replace([' ', '-'], "_").eq_ignore_ascii_case(name)
            })
        };
        COLUMNS.into_iter().map(place).collect()
    };
    let Some(places) = rows.by_ref().find_map(header) else { return Ok(None) };
    let query = |row: csv::StringRecord| {
        let number = |column: usize| {
            let cell = row.get(places[column]).unwrap_or("").trim_matches('"');
            let plain = if delimiter == b',' { cell.to_owned() } else { cell.replace(',', ".") }
                .replace('\u{2212}', "-");
            let line = row.position().map_or(0, csv::Position::line);
            let wrong = || {
                Error::input(format!(
                    "line {line}, column {}: \"{cell}\" is not a finite number such as -12.5",
                    COLUMNS[column]
                ))
            };
            plain.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(wrong)
        };
        Ok((Point::new(number(0)?, number(1)?), Point::new(number(2)?, number(3)?)))
    };
    rows.filter(|row| row.iter().any(|cell| !cell.is_empty()))
        .map(query)
        .collect::<Result<_>>()
        .map(Some)
}

impl Lanes {
    /// One row for each point of each lane: `lane,point,x,y,source,sink`.
    ///
    /// A name that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn to_csv(&self) -> String {
        let inert = |name: &str| {
            if name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r'])
            {
                format!("'{name}")
            } else {
                name.to_owned()
            }
        };
        let mut rows = vec![["lane", "point", "x", "y", "source", "sink"].map(String::from)];
        for (index, lane) in self.lanes.iter().enumerate() {
            let row = |(number, p): (usize, &Point)| {
                [
                    index.to_string(),
                    number.to_string(),
                    p.x.to_string(),
                    p.y.to_string(),
                    inert(&lane.source),
                    inert(&lane.sink),
                ]
            };
            rows.extend(lane.points.iter().enumerate().map(row));
        }
        let mut bytes = Vec::new();
        let mut writer = csv::Writer::from_writer(&mut bytes);
        rows.iter()
            .try_for_each(|row| writer.write_record(row))
            .expect("rows of one length can be written to memory");
        drop(writer);
        String::from_utf8_lossy(&bytes).into_owned()
    }
}
