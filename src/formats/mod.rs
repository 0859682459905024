//! Reading and writing, one file for each format.

mod cells;
mod csv;
mod door;
mod geojson;
mod graph;
mod movingai;
mod nav2;
mod npz;
mod rmf;
mod ros;
mod shape;
mod wkt;

use std::path::Path;

pub use csv::read_queries;
pub use geojson::read_lanes;
pub use graph::{GraphFile, GraphOptions};
pub(crate) use nav2::nav2_graph;
pub(crate) use rmf::rmf_graph;

use crate::{Error, Plan, Result, limits, text};

/// The formats that a plan can be read from.
#[derive(Clone, Copy)]
enum Format {
    GeoJson,
    Wkt,
    MovingAi,
    Ros,
}

impl Format {
    /// By the name's extension, or failing that by how the text begins.
    fn of(extension: &str, text: &str) -> Option<Self> {
        let start = text.trim_start().chars().take(20).collect::<String>().to_ascii_lowercase();
        match extension {
            "geojson" | "json" => Some(Self::GeoJson),
            "wkt" => Some(Self::Wkt),
            "map" => Some(Self::MovingAi),
            "yaml" | "yml" => Some(Self::Ros),
            _ if start.starts_with('{') => Some(Self::GeoJson),
            _ if start.starts_with("type ") => Some(Self::MovingAi),
            _ if start.starts_with("image:") => Some(Self::Ros),
            _ => ["polygon", "multipolygon", "geometrycollection", "srid"]
                .iter()
                .any(|word| start.starts_with(word))
                .then_some(Self::Wkt),
        }
    }
}

impl Plan {
    /// Reads GeoJSON, WKT, a Moving AI `.map`, or the YAML file of a ROS map.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if a file cannot be read, and [`Error::Input`], with the place, if it makes no
    /// sense or is beyond a limit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let is_yaml = matches!(&*extension, "yaml" | "yml");
        let text = text::read(path, if is_yaml { limits::YAML_BYTES } else { limits::FILE_BYTES })?;
        let plan = match Format::of(&extension, &text) {
            _ if text.trim().is_empty() => Err(Error::input("the file is empty")),
            Some(Format::GeoJson) => Self::from_geojson(&text),
            Some(Format::Wkt) => Self::from_wkt(&text),
            Some(Format::MovingAi) => Self::from_movingai(&text),
            Some(Format::Ros) => ros::read(&text, path.parent().unwrap_or(Path::new(""))),
            None if ["pgm", "png", "bmp"].contains(&&*extension) => Err(Error::input(
                "an image alone has no scale; give the ROS map's .yaml file, which names it",
            )),
            None => Err(Error::input(
                "the format is not known; use GeoJSON (.geojson), WKT (.wkt), Moving AI (.map) or ROS (.yaml)",
            )),
        };
        let mut plan = plan.map_err(|error| error.within(path.display()))?;
        plan.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        plan.files.insert(0, path.to_owned());
        Ok(plan)
    }
}
