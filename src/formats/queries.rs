//! Pairs of points to find paths between.

use std::path::Path;

use super::{csv, movingai};
use crate::{Point, Result, limits, text};

/// Reads pairs of points from a CSV file or a Moving AI scenario (`.scen`).
///
/// A CSV file has the columns `from_x`, `from_y`, `to_x` and `to_y`, and may have others. Commas,
/// semicolons and tabs may part the cells. With the last two, a decimal comma is read too. The points
/// of a scenario are the centres of its cells.
///
/// ```
/// use flowlanes::{Point, read_queries};
///
/// let queries = read_queries("fixtures/formats/shelves.map.scen")?;
/// assert_eq!(queries[0].0, Point::new(0.5, 0.5));
/// # Ok::<(), flowlanes::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Io`](crate::Error::Io), or [`Error::Input`](crate::Error::Input) with the line.
pub fn read_queries(path: impl AsRef<Path>) -> Result<Vec<(Point, Point)>> {
    let path = path.as_ref();
    let text = text::read(path, limits::FILE_BYTES)?;
    let is_scenario = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("scen"))
        || text.lines().next().is_some_and(movingai::is_version_line);
    let queries = if is_scenario { movingai::scenario(&text) } else { csv::queries(&text) };
    queries.map_err(|error| error.within(path.display()))
}
