//! The exact reference: a continuous Dijkstra in `f64`, with no grid.
//!
//! Windows of the wavefront (`window`) propagate across the component's triangles in order of distance
//! (`wave`). `front` drives the wave for SPM0 and `path` for the ordinary SPM. What stays in each
//! triangle (`field`) answers point queries, fills a raster (`paint`) and gives level sets (`trace`).

mod curve;
mod field;
mod flow;
mod front;
mod paint;
pub(crate) mod path;
mod refine;
mod trace;
mod wave;
mod wedge;
mod window;

pub(crate) use field::{Field, Sample};
pub(crate) use flow::Reference;
