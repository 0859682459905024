//! The raster that every engine fills, and what an engine must be able to do.

mod contour;
mod fold;
pub(crate) mod labels;
mod npz;
mod raster;
mod useful;

pub(crate) use contour::Contours;
pub(crate) use fold::Fold;
pub(crate) use raster::{Grid, Raster};
pub(crate) use useful::{lead_to_useful, useful_pixels};

use crate::Result;
use crate::geometry::{Point, Polyline};
use crate::map::labels::{Labels, Propagate};
use crate::scene::{Component, Frame, Role};

/// An engine, set up for one component.
pub(crate) trait Mapper: Propagate {
    /// Completes the labels, and fills the component's pixels with their map.
    fn paint_flow(&mut self, labels: &mut Labels<'_>, raster: &mut Raster) -> Result<()>;

    /// Fills the component's pixels with the shortest paths to the targets, or to the sinks if there
    /// are none.
    fn paint_paths(&mut self, targets: &[Point], raster: &mut Raster) -> Result<()>;

    /// Completes the labels, and returns their map in a form that lanes can be read from.
    fn level_sets(&mut self, labels: &mut Labels<'_>) -> Result<Box<dyn LevelSets + '_>>;
}

/// A map that level sets can be read from.
///
/// Values and levels are those of the sheet between the branch cuts. Many are asked for at once,
/// so that an engine can work on them side by side.
pub(crate) trait LevelSets {
    /// The map's values at points of the component.
    fn values_at(&self, points: &[Point]) -> Result<Vec<Option<f64>>>;

    /// For each level, the level sets that start with it on a door of the role `entry` and end on
    /// one of the other role, with lower values on their right. They are accurate enough for an
    /// agent of that radius. Fails if one cannot be followed to the boundary.
    fn flow_lines(&self, levels: &[f64], entry: Role, radius: f64) -> Result<Vec<Vec<Polyline>>>;
}

/// Fails for a level set that a tracer could not follow beyond a point of the local frame, unless it
/// has come within half the radius of a wall. One at a site's own label ends there, and is no lane.
pub(crate) fn check_lost(component: &Component, at: Point, radius: f64) -> Result<()> {
    let mut walls = component.corner_ids().filter(|&it| component.is_on_site(it));
    if walls.any(|wall| component.part(wall).distance(at) < radius / 2.0) {
        return Ok(());
    }
    Err(crate::Error::Unverified(format!(
        "a level set of the map was lost near {at}; that is a fault of the engine"
    )))
}

/// What a map measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MapKind {
    /// SPM0: the distance from a wall when obstacles cost nothing to cross.
    #[default]
    Flow,
    /// SPM0 with each site's label rounded down to whole lanes. It needs a radius.
    Clearance,
    /// The ordinary shortest path map, to the sinks or to given points.
    Path,
}

/// A distance map on a grid, in the scene's own coordinates.
///
/// Pixel `(column, row)` is at `(x[column], y[row])` and has the index `row * x.len() + column`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// The x of each column's centres.
    pub x: Vec<f64>,
    /// The y of each row's centres.
    pub y: Vec<f64>,
    /// The distance at each pixel, or -1 outside free space or out of reach. Between a source and
    /// a sink on two rings, whole multiples of the flow are taken off. With doors on more rings,
    /// the distance jumps by a ring's outflow across a ray that runs straight up from it.
    pub distance: Vec<f64>,
    /// Where the last straight stretch of each pixel's shortest way starts. Empty in a map that
    /// was made from distances alone.
    pub parent: Vec<Point>,
    /// The unit direction of the flow at each pixel, or zero. In a path map, the way to go. Empty
    /// in a map that was made from distances alone.
    pub flow: Vec<Point>,
}

impl Map {
    /// A map of distances alone, such as another program's. `distance` goes row by row.
    ///
    /// ```
    /// # use flowlanes::*;
    /// let map = Map::from_distances(vec![0.5, 1.5], vec![4.0, 5.0], vec![0.0, 1.0, 2.0, 3.0])?;
    /// assert_eq!((map.centre(2), map.distance[2]), (Point::new(0.5, 5.0), 2.0));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless there is one distance for each pixel and every
    /// coordinate is finite.
    pub fn from_distances(x: Vec<f64>, y: Vec<f64>, distance: Vec<f64>) -> Result<Self> {
        if distance.is_empty() || x.len().checked_mul(y.len()) != Some(distance.len()) {
            let (width, height, count) = (x.len(), y.len(), distance.len());
            return Err(crate::Error::input(format!(
                "the map has {width} columns and {height} rows, but {count} distances"
            )));
        }
        if !x.iter().chain(&y).all(|value| value.is_finite()) {
            return Err(crate::Error::input("the map's x and y must all be finite"));
        }
        Ok(Self { x, y, distance, parent: Vec::new(), flow: Vec::new() })
    }

    /// The centre of the pixel with that index.
    pub fn centre(&self, index: usize) -> Point {
        Point::new(self.x[index % self.x.len()], self.y[index / self.x.len()])
    }

    pub(crate) fn from_raster(raster: Raster, frame: Frame) -> Self {
        let Raster { grid, distance, mut parent, flow } = raster;
        if !frame.is_identity() {
            let reached =
                parent.iter_mut().zip(&distance).filter(|(_, distance)| **distance >= 0.0);
            reached.for_each(|(parent, _)| *parent = frame.to_file(*parent));
        }
        let x = (0..grid.width).map(|column| frame.to_file(grid.centre(column, 0)).x).collect();
        let y = (0..grid.height).map(|row| frame.to_file(grid.centre(0, row)).y).collect();
        Self { x, y, distance, parent, flow }
    }
}
