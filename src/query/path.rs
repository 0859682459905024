//! The shortest path between two points.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::Choice::PlanPicture;
use crate::geometry::polyline;
use crate::reference::path;
use crate::{Error, Point, Rect, Result, Scene, progress};

/// A shortest path for a point, which may touch walls.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Path {
    /// Its length.
    pub length: f64,
    /// Its two ends, and the corners that it bends at.
    pub points: Vec<Point>,
}

impl Scene {
    /// The exact shortest path between two points of free space or its boundary, if there is one.
    ///
    /// No path passes between two obstacles that touch.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
    /// # let room = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// // The room is 20 long and 4 wide.
    /// let path = room.path(Point::new(1.0, 0.5), Point::new(5.0, 3.5))?;
    /// assert_eq!(path.map(|path| path.length), Some(5.0));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a point is not in free space.
    pub fn path(&self, from: Point, to: Point) -> Result<Option<Path>> {
        let (start, end) = (self.placed(from)?, self.placed(to)?);
        let paths =
            self.components.iter().filter_map(|component| path::between(component, start, end));
        let path = |line: Vec<Point>| {
            let bends = line
                .iter()
                .skip(1)
                .take(line.len().saturating_sub(2))
                .map(|&p| self.frame.to_file(p));
            Path {
                length: polyline::length(&line),
                points: [from].into_iter().chain(bends).chain([to]).collect(),
            }
        };
        Ok(paths.map(path).min_by(|a, b| a.length.total_cmp(&b.length)))
    }

    /// The length of the [`path`](Self::path) between each pair of points, or its error. It uses every core.
    pub fn path_lengths(&self, pairs: &[(Point, Point)]) -> Vec<Result<Option<f64>>> {
        let done = AtomicUsize::new(0);
        let length = |&(from, to): &(Point, Point)| {
            progress::step("finding paths", done.fetch_add(1, Ordering::Relaxed), pairs.len());
            Ok(self.path(from, to)?.map(|path| path.length))
        };
        pairs.par_iter().map(length).collect()
    }

    /// A point in the local frame. Fails unless it is in free space.
    pub(crate) fn placed(&self, p: Point) -> Result<Point> {
        let local = self.frame.to_local(p);
        if local.is_finite()
            && self.components.iter().any(|component| !path::locate(component, local).is_empty())
        {
            return Ok(local);
        }
        let Rect { min, max } = self.bounds();
        Err(Error::input(format!(
            "{}: {p} is not in free space, which spans {min} to {max}; see {PlanPicture}",
            self.name()
        )))
    }
}
