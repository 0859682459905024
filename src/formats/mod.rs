//! Reading and writing, one file or folder for each format.
//!
//! `read` chooses the reader of a plan. What several formats share is in `shape`, `features`,
//! `curve`, `cells`, `graph`, `levels` and `yaml`.

mod cells;
mod csv;
mod curve;
mod door;
mod dxf;
mod features;
mod geo_types;
pub(crate) mod geojson;
mod graph;
mod indoor;
mod keepout;
mod lanes;
mod levels;
mod lif;
mod movingai;
mod nav2;
mod queries;
mod read;
mod rmf;
mod ros;
mod shape;
mod wkt;
mod yaml;

pub(crate) use csv::{csv_table, inert};
pub(crate) use graph::Routes;
pub use graph::{Edge, Graph, GraphFile, GraphOptions, Node, NodeName};
pub use lanes::{lanes_from_geojson, read_lanes, read_lanes_on};
pub(crate) use lif::lif_file;
pub(crate) use nav2::{nav2_lanes, nav2_network, scorer_margin};
pub use queries::read_queries;
pub use read::ReadOptions;
pub(crate) use rmf::{rmf_file, rmf_text};
