//! The grid maps and scenarios of the Moving AI benchmarks.

use super::cells::{Cells, Grid};
use crate::{Error, Plan, Point, Result};

impl Plan {
    /// Reads a Moving AI map. `.`, `G` and `S` are free; each cell is a unit square, with y up.
    ///
    /// ```
    /// use flowlanes::{Plan, Point, Scene};
    ///
    /// let plan = Plan::from_movingai("type octile\nheight 2\nwidth 3\nmap\n...\n@@@\n")?;
    /// assert_eq!(Scene::new(&plan)?.bounds().min, Point::new(0.0, 1.0));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the line.
    pub fn from_movingai(text: &str) -> Result<Self> {
        grid(text)?.into_plan(Cells::Free)
    }
}

/// The lines that are not blank, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(text.split(ending).map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// Takes the lines up to `map`, and returns the width and the height.
fn header<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Result<(usize, usize)> {
    let (mut width, mut height) = (None, None);
    for (number, line) in lines {
        let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let size = || {
            value.trim().parse::<usize>().map_err(|_| {
                Error::input(format!("line {number}: the {key} must be a whole number"))
            })
        };
        match &*key.to_ascii_lowercase() {
            "width" => width = Some(size()?),
            "height" => height = Some(size()?),
            "type" => {}
            "map" => break,
            _ => {
                return Err(Error::input(format!(
                    "line {number}: expected \"type\", \"height\", \"width\" or \"map\""
                )));
            }
        }
    }
    width.zip(height).ok_or_else(|| Error::input("the header needs both a height and a width"))
}

pub(super) fn grid(text: &str) -> Result<Grid> {
    let mut lines = lines(text);
    let (width, height) = header(&mut lines)?;
    let mut grid = Grid::new(width, height)?;
    for (number, line) in lines {
        if let Some((column, cell)) =
            (1..).zip(line.chars()).find(|(_, cell)| !cell.is_ascii_graphic())
        {
            return Err(Error::input(format!(
                "line {number}, column {column}: {cell:?} is not a cell; use . for free and @ for solid"
            )));
        }
        if line.len() != width {
            return Err(Error::input(format!(
                "line {number}: the row has {} cells, but the header says {width}",
                line.len()
            )));
        }
        grid.push_row(line.as_bytes(), |cell| b".GS".contains(cell));
    }
    if grid.height() != height {
        return Err(Error::input(format!(
            "there are {} rows, but the header says {height}; mend the header, or copy the file again",
            grid.height()
        )));
    }
    Ok(grid)
}

/// Whether a line is like `version 1`, with which a scenario starts.
pub(super) fn is_version_line(line: &str) -> bool {
    line.trim()
        .to_ascii_lowercase()
        .strip_prefix("version")
        .is_some_and(|rest| rest.trim().parse::<f64>().is_ok())
}

/// The centres of the start and the goal of each row of a scenario.
pub(super) fn scenario(text: &str) -> Result<Vec<(Point, Point)>> {
    let rows = lines(text).filter(|(_, line)| !is_version_line(line));
    let queries = rows.map(|(number, line)| {
        scenario_row(line).ok_or_else(|| {
            Error::input(format!(
                "line {number}: a row is a bucket, a map, its width and height, the column and row of \
                 a start and of a goal in it, and a length"
            ))
        })
    });
    queries.collect()
}

fn scenario_row(line: &str) -> Option<(Point, Point)> {
    // Counted from the end, since the map's name may hold spaces.
    let words: Vec<&str> = line.split_whitespace().collect();
    let numbers = words.get(2..)?.last_chunk::<7>()?.first_chunk::<6>()?;
    let [width, height, from_x, from_y, to_x, to_y] = numbers.map(|word| word.parse::<u32>().ok());
    let [from, to] = [(from_x, from_y), (to_x, to_y)].map(|(column, row)| {
        let is_inside = column? < width? && row? < height?;
        is_inside.then_some(Point::new(
            f64::from(column?) + 0.5,
            f64::from(height?) - f64::from(row?) - 0.5,
        ))
    });
    from.zip(to)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scenario_counts_rows_from_the_top() {
        let queries =
            scenario("version 1\r\n0\tmy maps/a 2.map\t8\t5\t1\t0\t7\t4\t7.65\r\n\r\n").unwrap();
        assert_eq!(queries, [(Point::new(1.5, 4.5), Point::new(7.5, 0.5))]);
    }

    #[test]
    fn a_row_that_is_short_or_leaves_the_map_is_refused() {
        for row in ["0 a.map 8 5 1 0 7 4", "0 a.map 8 5 1 0 7 5 7.65"] {
            assert!(
                scenario(&format!("version 1\n{row}"))
                    .unwrap_err()
                    .to_string()
                    .starts_with("line 2")
            );
        }
    }
}
