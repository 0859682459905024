//! The grid maps of the Moving AI benchmarks.

use super::cells;
use crate::{Error, Plan, Result};

impl Plan {
    /// Reads a Moving AI map. `.`, `G` and `S` are free; each cell is a unit square, with y up.
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with the line.
    pub fn from_movingai(text: &str) -> Result<Self> {
        let ending = if text.contains('\n') { '\n' } else { '\r' };
        let mut lines =
            (1..).zip(text.split(ending).map(str::trim)).filter(|(_, line)| !line.is_empty());
        let (mut width, mut height) = (None, None);
        for (number, line) in lines.by_ref() {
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
        let (width, height) = width
            .zip(height)
            .ok_or_else(|| Error::input("the header needs both a height and a width"))?;
        cells::check_size(width, height)?;

        let mut is_free = Vec::new();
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
            is_free.extend(line.bytes().map(|cell| b".GS".contains(&cell)));
        }
        if is_free.len() != width * height {
            return Err(Error::input(format!(
                "there are {} rows, but the header says {height}; mend the header, or copy the file again",
                is_free.len() / width
            )));
        }
        Ok(Self::default().with_domain(cells::outline(&is_free, width)?))
    }
}
