//! Grids of free and solid cells, at one bit a cell, and their outlines.

use crate::geometry::polyline;
use crate::{Area, Error, Plan, Point, Result, limits};

/// East, north, west and south.
const HEADINGS: [(isize, isize); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

const WORD: usize = u64::BITS as usize;

/// A cell, or its lower left corner, with y up.
type Corner = (isize, isize);

/// Which cells of a grid are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cells {
    /// The free ones, as the floor.
    Free,
    /// The solid ones, as an obstacle.
    Solid,
}

/// One bit for each cell, set if it is free. The rows run from the top, and each starts a new word.
pub(super) struct Grid {
    width: usize,
    words: Vec<u64>,
}

impl Grid {
    /// A grid with no rows yet. It grows as they come, so a header that lies costs no memory.
    pub(super) fn new(width: usize, height: usize) -> Result<Self> {
        let sides = 1..=limits::GRID_SIDE;
        let fits = width.checked_mul(height).is_some_and(|cells| cells <= limits::GRID_CELLS);
        if fits && sides.contains(&width) && sides.contains(&height) {
            return Ok(Self { width, words: Vec::new() });
        }
        Err(Error::input(format!(
            "a size of {width} x {height} is empty, or beyond the limit of {} cells and {} on a side",
            limits::GRID_CELLS,
            limits::GRID_SIDE
        )))
    }

    /// Adds a row below the others. It has an item for each cell.
    pub(super) fn push_row<T>(&mut self, row: &[T], mut is_free: impl FnMut(&T) -> bool) {
        debug_assert_eq!(row.len(), self.width);
        self.words.extend(row.chunks(WORD).map(|cells| {
            cells.iter().rev().fold(0, |word, cell| word << 1 | u64::from(is_free(cell)))
        }));
    }

    pub(super) fn height(&self) -> usize {
        self.words.len() / self.stride()
    }

    /// The plan in which each cell is a unit square, with y up.
    pub(super) fn into_plan(mut self, cells: Cells) -> Result<Plan> {
        if cells == Cells::Solid {
            self.invert();
        }
        let area = self.outline()?;
        match (cells, area.shells.is_empty()) {
            (Cells::Free, true) => Err(Error::input("no cell is free")),
            (Cells::Free, false) => Ok(Plan::default().with_domain(area)),
            (Cells::Solid, true) => Ok(Plan::default()),
            (Cells::Solid, false) => Ok(Plan::default().with_obstacle(area)),
        }
    }

    fn stride(&self) -> usize {
        self.width.div_ceil(WORD)
    }

    fn invert(&mut self) {
        let (stride, padding) = (self.stride(), self.stride() * WORD - self.width);
        for row in self.words.chunks_mut(stride) {
            row.iter_mut().for_each(|word| *word = !*word);
            row[stride - 1] &= u64::MAX >> padding;
        }
    }

    /// The word that holds a cell of the grid, and the cell's bit in it.
    fn locate(&self, (x, y): Corner) -> (usize, u64) {
        let (x, y) = (x as usize, y as usize);
        (self.words.len() - (y + 1) * self.stride() + x / WORD, 1 << (x % WORD))
    }

    fn is_set(&self, (x, y): Corner) -> bool {
        if x < 0
            || y < 0
            || x as usize >= self.width
            || y as usize * self.stride() >= self.words.len()
        {
            return false;
        }
        let (word, bit) = self.locate((x, y));
        self.words[word] & bit != 0
    }

    /// Whether the unit step from a corner has a set cell on its left and none on its right.
    fn is_border(&self, (x, y): Corner, heading: usize) -> bool {
        let on_left = [(x, y), (x - 1, y), (x - 1, y - 1), (x, y - 1)];
        self.is_set(on_left[heading]) && !self.is_set(on_left[(heading + 3) % 4])
    }

    /// The rings round the set cells. Each has a step east along the bottom of a set cell, and those
    /// steps are found a word at a time.
    fn outline(&self) -> Result<Area> {
        let (mut area, mut traced, mut room) =
            (Area::default(), vec![0; self.words.len()], limits::VERTICES);
        for y in 0..self.height() as isize {
            for x in (0..self.width as isize).step_by(WORD) {
                let (word, _) = self.locate((x, y));
                let bottoms =
                    self.words[word] & !self.words.get(word + self.stride()).unwrap_or(&0);
                while bottoms & !traced[word] != 0 {
                    let start = (x + (bottoms & !traced[word]).trailing_zeros() as isize, y);
                    let ring = self.trace(start, &mut traced, room)?;
                    room -= ring.len();
                    let is_shell = polyline::signed_area(&ring) > 0.0;
                    if is_shell { &mut area.shells } else { &mut area.holes }.push(ring);
                }
            }
        }
        Ok(area)
    }

    /// The corners of the ring that leaves `start` eastwards. Its steps east are marked in `traced`.
    fn trace(&self, start: Corner, traced: &mut [u64], most_corners: usize) -> Result<Vec<Point>> {
        let (mut ring, mut corner, mut heading) = (Vec::new(), start, 0);
        loop {
            if heading == 0 {
                let (word, bit) = self.locate(corner);
                traced[word] |= bit;
            }
            corner = (corner.0 + HEADINGS[heading].0, corner.1 + HEADINGS[heading].1);
            // Turning left first keeps cells apart that touch only at a corner.
            let mut choices = [1, 0, 3].into_iter().map(|turn| (heading + turn) % 4);
            let onward = choices.find(|&onward| self.is_border(corner, onward)).unwrap_or(heading);
            if onward != heading {
                ring.push(Point::new(corner.0 as f64, corner.1 as f64));
                heading = onward;
            }
            if ring.len() > most_corners {
                return Err(Error::input(format!(
                    "the free cells have more than {} corners; clean the map of noise",
                    limits::VERTICES
                )));
            }
            if (corner, heading) == (start, 0) {
                return Ok(ring);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn areas(rows: &[&str], cells: Cells) -> Vec<f64> {
        let mut grid = Grid::new(rows[0].len(), rows.len()).unwrap();
        rows.iter().for_each(|row| grid.push_row(row.as_bytes(), |&cell| cell == b'.'));
        let plan = grid.into_plan(cells).unwrap();
        let rings = plan.domain.iter().chain(&plan.obstacles).flat_map(Area::rings);
        rings.map(|ring| polyline::signed_area(ring)).collect()
    }

    #[test]
    fn cells_that_touch_at_a_corner_are_apart() {
        assert_eq!(areas(&[".@", "@."], Cells::Free), [1.0, 1.0]);
    }

    #[test]
    fn a_hole_may_span_two_words() {
        let (free, broken) = (".".repeat(70), format!("{}@@@@{}", ".".repeat(62), ".".repeat(4)));
        assert_eq!(areas(&[&free, &broken, &free], Cells::Free), [210.0, -4.0]);
        assert_eq!(areas(&[&free, &broken, &free], Cells::Solid), [4.0]);
        assert_eq!(areas(&[&free], Cells::Solid), [0.0; 0]);
    }
}
