//! Chooses the reader of a plan, and applies the options to what it gives.

use std::path::{Path, PathBuf};

use super::cells::Cells;
use super::{csv, dxf, indoor, movingai, rmf, ros, yaml};
use crate::Choice::{RoleOfLayer, ScaleFactor};
use crate::LayerRole;
use crate::text::{self, some_of};
use crate::{Error, Plan, Result, limits};

/// How [`Plan::read_with`] reads a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether the file is in longitude and latitude, though it does not say so.
    pub lonlat: bool,
    /// Multiplies the coordinates of a DXF, WKT, CSV or GeoJSON plan, and of keepouts in DXF or WKT.
    pub scale: f64,
    /// The roles of DXF layers, by name in any case, or by a pattern with `*` and `?`. A name goes
    /// before a pattern, a later pattern before an earlier one, and both before what a name suggests.
    pub layers: Vec<(String, LayerRole)>,
    /// The level of an Open-RMF building or an indoor map. The default is `L1`, or the only one.
    pub level: Option<String>,
    /// More plans, such as Nav2's keepout masks, whose solid parts become obstacles.
    pub keepouts: Vec<PathBuf>,
    /// Obstacles of at most this area that stand free are dropped. Those of keepouts stay.
    pub despeckle: f64,
    /// The plan's [`close_gaps`](Plan::close_gaps).
    pub close_gaps: f64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            lonlat: false,
            scale: 1.0,
            layers: Vec::new(),
            level: None,
            keepouts: Vec::new(),
            despeckle: 0.0,
            close_gaps: 0.0,
        }
    }
}

/// The formats that a plan can be read from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    GeoJson,
    Wkt,
    Table,
    Dxf,
    MovingAi,
    /// A ROS map or an Open-RMF building.
    Yaml,
    /// An Open-RMF site.
    Site,
}

impl Format {
    fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "geojson" | "json" | "geojsonl" | "geojsons" | "ndjson" | "jsonl" => {
                Some(Self::GeoJson)
            }
            "wkt" => Some(Self::Wkt),
            "csv" | "tsv" => Some(Self::Table),
            "dxf" => Some(Self::Dxf),
            "map" => Some(Self::MovingAi),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }

    /// The format that a file's first bytes show.
    fn of_start(bytes: &[u8]) -> Option<Self> {
        const WKT_STARTS: [&str; 6] = [
            "polygon",
            "multipolygon",
            "curvepolygon",
            "multisurface",
            "geometrycollection",
            "srid",
        ];
        let start = text::decode(bytes[..bytes.len().min(4096)].to_vec()).to_ascii_lowercase();
        let start = start.trim_start();
        let has_key = |key: &str| start.lines().any(|line| line.starts_with(key));
        let words: Vec<&str> = start.split_whitespace().take(2).collect();
        if bytes.starts_with(dxf::BINARY_MARK) || matches!(words[..], ["0", "section"] | ["999", _])
        {
            Some(Self::Dxf)
        } else if start.starts_with('{')
            && start.contains("\"format_version\"")
            && !start.contains("\"features\"")
        {
            Some(Self::Site)
        } else if start.starts_with(['{', '[', '\u{1e}']) {
            Some(Self::GeoJson)
        } else if start.starts_with("type ") {
            Some(Self::MovingAi)
        } else if ["image:", "levels:"].into_iter().any(has_key) {
            Some(Self::Yaml)
        } else if csv::starts_with_header(start) {
            Some(Self::Table)
        } else {
            WKT_STARTS.iter().any(|word| start.starts_with(word)).then_some(Self::Wkt)
        }
    }

    fn of(extension: &str, bytes: &[u8]) -> Result<Self> {
        match (Self::of_extension(extension), Self::of_start(bytes)) {
            // Rows that are pasted from QGIS are often saved as WKT.
            (Some(Self::Wkt), Some(Self::Table)) => Ok(Self::Table),
            (_, Some(Self::Site)) => Ok(Self::Site),
            (Some(format), _) | (None, Some(format)) => Ok(format),
            (None, None) => Err(Error::input(
                "the format is not known; use GeoJSON (.geojson), WKT (.wkt), a table of WKT (.csv), DXF (.dxf), \
                 Moving AI (.map), a ROS map (.yaml) or an Open-RMF building (.building.yaml, .site.json)",
            )),
        }
    }
}

impl Plan {
    /// Reads GeoJSON, WKT, a table of WKT, DXF, a Moving AI `.map`, the YAML file of a ROS map, an
    /// Open-RMF building or site, or an indoor map in OpenStreetMap's tags or in IMDF.
    ///
    /// ```
    /// let plan = flowlanes::Plan::read("fixtures/builtin/pen.geojson")?;
    /// assert_eq!((plan.name.as_str(), plan.sources.len()), ("pen.geojson", 1));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if a file cannot be read, and [`Error::Input`], with the place, if it makes no
    /// sense or is beyond a limit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// As [`read`](Self::read), with options.
    ///
    /// ```
    /// use flowlanes::{LayerRole, Plan, Point, ReadOptions, Scene};
    ///
    /// let mut options = ReadOptions::default();
    /// options.scale = 0.001;
    /// options.layers = vec![("A-FLOR".into(), LayerRole::Domain)];
    /// let plan = Plan::read_with("fixtures/formats/office.dxf", &options)?;
    /// assert_eq!(Scene::new(&plan)?.bounds().max, Point::new(12.0, 6.0));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `read`; also [`Error::Input`] for a layer or a level that the file does not have.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        if !(options.scale > 0.0 && options.scale.is_finite()) {
            let scale = options.scale;
            return Err(Error::input(format!(
                "{ScaleFactor} must be a positive number, not {scale}"
            )));
        }
        if !(options.despeckle >= 0.0 && options.despeckle.is_finite()) {
            return Err(Error::input(format!(
                "the specks to drop must be an area, not {}",
                options.despeckle
            )));
        }
        let (plan, format) = read_file(path, options, Cells::Free)?;
        let mut plan = scaled(plan, format, options.scale).map_err(|e| e.within(path.display()))?;
        plan.lonlat |= options.lonlat;
        if let (Some(level), None) = (&options.level, &plan.level) {
            plan.notes.push(format!(
                "the file has no levels, so \"{level}\" only names that of an Open-RMF graph"
            ));
        }
        if options.despeckle > 0.0 {
            let count = plan.despeckle(options.despeckle).map_err(|e| e.within(path.display()))?;
            plan.notes.push(format!(
                "{count} free-standing obstacle(s) of an area up to {} were dropped",
                options.despeckle
            ));
        }
        plan.close_gaps = options.close_gaps;
        let mut layers = plan.layers.clone();
        for path in &options.keepouts {
            let (mask, format) = read_file(path, options, Cells::Solid)?;
            let scale =
                if matches!(format, Format::Dxf | Format::Wkt) { options.scale } else { 1.0 };
            layers.extend_from_slice(&mask.layers);
            plan = scaled(mask, format, scale)
                .and_then(|mask| plan.with_keepout(mask))
                .map_err(|error| error.within(path.display()))?;
        }
        check_layer_names(options, &layers).map_err(|error| error.within(path.display()))?;
        Ok(plan)
    }
}

/// The plan of one file. Of a grid, it has only the `cells` that are asked for.
fn read_file(path: &Path, options: &ReadOptions, cells: Cells) -> Result<(Plan, Format)> {
    let parts = indoor::imdf::files(path);
    let (bytes, format) = match &parts {
        Some(parts) => {
            let texts = parts.iter().map(|part| text::read(part, limits::FILE_BYTES));
            (texts.collect::<Result<String>>()?.into_bytes(), Format::GeoJson)
        }
        None => content(path)?,
    };
    let mut plan =
        parse(bytes, format, path, options, cells).map_err(|error| error.within(path.display()))?;
    plan.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    plan.files.insert(0, path.to_owned());
    plan.files.extend(parts.into_iter().flatten());
    Ok((plan, format))
}

/// The bytes of a plan, and their format.
fn content(path: &Path) -> Result<(Vec<u8>, Format)> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let within = |error: Error| error.within(path.display());
    if let Some(cure) = conversion(path, &extension).filter(|_| extension != "zip") {
        return Err(within(Error::input(cure)));
    }
    let is_yaml = Format::of_extension(&extension) == Some(Format::Yaml);
    let bytes =
        text::read_bytes(path, if is_yaml { limits::YAML_BYTES } else { limits::FILE_BYTES })?;
    let true_format = disguised_format(&bytes).unwrap_or(&extension);
    if true_format == "zip"
        && let Some(map) = indoor::imdf::unzipped(&bytes).map_err(within)?
    {
        return Ok((map.into_bytes(), Format::GeoJson));
    }
    if let Some(cure) = conversion(path, true_format) {
        return Err(within(Error::input(cure)));
    }
    let is_site = path.to_string_lossy().to_ascii_lowercase().ends_with(".site.json");
    let format =
        if is_site { Format::Site } else { Format::of(&extension, &bytes).map_err(within)? };
    Ok((bytes, format))
}

fn parse(
    bytes: Vec<u8>,
    format: Format,
    path: &Path,
    options: &ReadOptions,
    cells: Cells,
) -> Result<Plan> {
    match format {
        Format::Dxf => dxf::read(bytes, &options.layers, cells),
        Format::Site => rmf::read_site(&decoded(bytes)?, options.level.as_deref()),
        Format::GeoJson => Plan::from_geojson_level(&decoded(bytes)?, options.level.as_deref()),
        Format::Wkt => Plan::from_wkt(&decoded(bytes)?),
        Format::Table => Plan::from_csv(&decoded(bytes)?),
        Format::MovingAi => movingai::grid(&decoded(bytes)?)?.into_plan(cells),
        Format::Yaml => match yaml::parse(&decoded(bytes)?)? {
            building if building.get("levels").is_some() => {
                rmf::read_building(&building, options.level.as_deref())
            }
            map => ros::read(&map, path.parent().unwrap_or(Path::new("")), cells),
        },
    }
}

fn decoded(bytes: Vec<u8>) -> Result<String> {
    let text = text::decode(bytes);
    if text.trim().is_empty() { Err(Error::input("the file is empty")) } else { Ok(text) }
}

/// The usual extension of a format that is not read, if the file starts as that does.
fn disguised_format(bytes: &[u8]) -> Option<&'static str> {
    let marks: [(&[u8], _); 4] = [
        (b"SQLite format 3\0", "gpkg"),
        (b"\0\0\x27\x0a", "shp"),
        (b"AC10", "dwg"),
        (b"PK\x03\x04", "zip"),
    ];
    marks.into_iter().find(|(mark, _)| bytes.starts_with(mark)).map(|(_, extension)| extension)
}

/// What to do with a file in a format that is not read.
fn conversion(path: &Path, extension: &str) -> Option<String> {
    let (kind, path) = match extension {
        "shp" => ("a Shapefile", path.to_owned()),
        "shx" | "dbf" | "prj" => ("a Shapefile", path.with_extension("shp")),
        "gpkg" => ("a GeoPackage", path.to_owned()),
        "fgb" | "gdb" | "gml" | "kml" | "kmz" | "parquet" => ("this GIS format", path.to_owned()),
        "dwg" => {
            return Some(format!(
                "DWG is not read; save the drawing as DXF, or convert it with: dwg2dxf {}",
                shell_word(path)
            ));
        }
        "zip" => {
            return Some(
                "this is a ZIP archive with no IMDF map; unpack it, or export the plan as GeoJSON or CSV".into(),
            );
        }
        "pgm" | "png" | "bmp" | "jpg" | "jpeg" | "tif" | "tiff" => {
            return Some(
                "an image alone has no scale; give the ROS map's .yaml file, which names it".into(),
            );
        }
        _ => return None,
    };
    Some(format!(
        "{kind} is not read; convert it with GDAL: ogr2ogr -f GeoJSON plan.geojson {}",
        shell_word(&path)
    ))
}

/// A path as it can be pasted into a shell.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        text.into_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

fn scaled(mut plan: Plan, format: Format, scale: f64) -> Result<Plan> {
    if scale == 1.0 {
        return Ok(plan);
    }
    if matches!(format, Format::Yaml | Format::Site | Format::MovingAi)
        || plan.lonlat
        || plan.is_mercator()
    {
        return Err(Error::input(format!(
            "the file has a scale of its own, so {ScaleFactor} does not apply"
        )));
    }
    if let Some(crs) = plan.crs.take() {
        plan.notes.push(format!("the scaled coordinates are no longer those of {crs}"));
    }
    Ok(plan.transformed(|p| p * scale))
}

/// A misspelt name would leave its layer out, and the answer wrong.
fn check_layer_names(options: &ReadOptions, layers: &[crate::Layer]) -> Result<()> {
    let mut names = options.layers.iter().map(|(name, _)| name);
    let stranger =
        names.find(|name| !layers.iter().any(|layer| dxf::names_layer(name, &layer.name)));
    match stranger {
        None => Ok(()),
        Some(_) if layers.is_empty() => Err(Error::input(format!(
            "only a DXF drawing has layers, so {RoleOfLayer} does not apply"
        ))),
        Some(name) => Err(Error::input(format!(
            "nothing is drawn on a layer \"{name}\"; the layers are {}",
            some_of(layers)
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_with_no_known_extension_is_told_by_its_start() {
        for (start, format) in [
            ("\u{1e}{\"type\"", Format::GeoJson),
            ("  0\r\nSECTION", Format::Dxf),
            ("wkt_geom\trole\nPolygon", Format::Table),
            ("\u{feff}CurvePolygon (", Format::Wkt),
            ("type octile", Format::MovingAi),
            ("name: depot\nlevels:\n", Format::Yaml),
        ] {
            assert_eq!(Format::of("txt", start.as_bytes()).unwrap(), format);
        }
    }

    #[test]
    fn the_command_that_converts_a_shapefile_can_be_pasted() {
        let cure = conversion(Path::new("Bob's $plan.dbf"), "dbf").unwrap();
        assert!(cure.ends_with(r"ogr2ogr -f GeoJSON plan.geojson 'Bob'\''s $plan.shp'"), "{cure}");
    }
}
