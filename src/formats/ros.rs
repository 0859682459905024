//! ROS occupancy maps: a YAML file and the image that it names.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::{DynamicImage, GenericImageView, ImageFormat, ImageReader};
use serde_norway::Value;

use super::cells;
use crate::{Error, Plan, Point, Result, limits, text};

/// The grey that map savers write for "unknown".
const UNKNOWN_GREY: u16 = 205 * 257;

/// No image that we read holds more pixels than this in a byte: a one-bit PNG at deflate's limit.
const MOST_PIXELS_PER_BYTE: usize = 8 * 1032;

/// How a pixel becomes free or solid.
#[derive(Clone, Copy)]
struct Rule {
    is_raw: bool,
    negate: bool,
    free_below: f64,
}

impl Rule {
    /// Trinary and scale mode differ only in cells that are not free.
    fn is_free(self, [red, green, blue, alpha]: [u16; 4]) -> bool {
        let (sum, full) =
            (f64::from(red) + f64::from(green) + f64::from(blue), 3.0 * f64::from(u16::MAX));
        let occupancy = match (self.is_raw, self.negate) {
            (true, _) => (255.0 * sum / full).round() / 100.0,
            (false, true) => sum / full,
            (false, false) => (full - sum) / full,
        };
        alpha == u16::MAX && occupancy < self.free_below
    }
}

pub(super) fn read(yaml: &str, folder: &Path) -> Result<Plan> {
    // OpenCV starts its files with a directive that is not YAML.
    let document: Value = serde_norway::from_str(yaml.trim_start_matches("%YAML:1.0"))
        .map_err(|error| Error::input(format!("this is not YAML: {error}")))?;
    let field = |key: &str| {
        document.get(key).ok_or_else(|| {
            Error::input(format!(
                "\"{key}\" is missing; a ROS map has image, resolution, origin and free_thresh"
            ))
        })
    };
    let wrong = |key: &str, wanted: &str| Error::input(format!("\"{key}\" must be {wanted}"));
    let mut notes = Vec::new();

    let name = field("image")?
        .as_str()
        .filter(|name| !name.is_empty())
        .ok_or_else(|| wrong("image", "a file name"))?;
    let resolution = number(field("resolution")?).filter(|&size| size > 0.0 && size.is_finite());
    let resolution =
        resolution.ok_or_else(|| wrong("resolution", "a positive number, the side of a cell"))?;
    let origin: Option<Vec<f64>> =
        field("origin")?.as_sequence().and_then(|pose| pose.iter().map(number).collect());
    let (origin, yaw) = match origin.as_deref() {
        Some(&[x, y, yaw]) if x.is_finite() && y.is_finite() && !yaw.is_infinite() => {
            (Point::new(x, y), yaw)
        }
        _ => return Err(wrong("origin", "three finite numbers, [x, y, yaw]")),
    };
    notes.extend(yaw.is_nan().then(|| {
        "the yaw is not a number, as some map savers write it; it is taken as 0".to_owned()
    }));
    let free_below = number(field("free_thresh")?).filter(|share| (0.0..=1.0).contains(share));
    let negate = document.get("negate").map_or(Some(false), |value| {
        value.as_bool().or_else(|| number(value).map(|flag| flag != 0.0))
    });
    let mode =
        document.get("mode").map_or(Some("trinary"), Value::as_str).map(str::to_ascii_lowercase);
    let mode = mode.filter(|mode| ["trinary", "scale", "raw"].contains(&&**mode));
    let rule = Rule {
        is_raw: mode.ok_or_else(|| wrong("mode", "trinary, scale or raw"))? == "raw",
        negate: negate.ok_or_else(|| wrong("negate", "0, 1, true or false"))?,
        free_below: free_below.ok_or_else(|| wrong("free_thresh", "a number from 0 to 1"))?,
    };

    let path = find_image(folder, name, &mut notes)?;
    let image = decode(&text::read_bytes(&path, limits::FILE_BYTES)?)
        .map_err(|error| error.within(path.display()))?;
    let (mut is_free, mut unknown) = (Vec::new(), 0_usize);
    let mut add = |pixel: [u16; 4]| {
        is_free.push(rule.is_free(pixel));
        unknown += usize::from(pixel[..3] == [UNKNOWN_GREY; 3] && rule.is_free(pixel));
    };
    match &image {
        DynamicImage::ImageLuma8(greys) => greys
            .iter()
            .map(|&grey| u16::from(grey) * 257)
            .for_each(|grey| add([grey, grey, grey, u16::MAX])),
        DynamicImage::ImageLuma16(_)
        | DynamicImage::ImageLumaA16(_)
        | DynamicImage::ImageRgb16(_)
        | DynamicImage::ImageRgba16(_) => {
            image.to_rgba16().pixels().for_each(|pixel| add(pixel.0));
        }
        _ => image
            .pixels()
            .for_each(|(_, _, pixel)| add(pixel.0.map(|channel| u16::from(channel) * 257))),
    }
    if unknown > 0 {
        notes.push(format!(
            "{unknown} cells have the grey (205) that usually means unknown, but free_thresh {} makes them free; 0.196 would make them solid",
            rule.free_below
        ));
    }
    let floor = cells::outline(&is_free, image.width() as usize)
        .map_err(|error| error.within(path.display()))?;
    let plan = Plan { notes, files: vec![path], ..Plan::default() }.with_domain(floor);
    Ok(plan.transformed(|cell| {
        origin + (cell * resolution).rotated(if yaw.is_nan() { 0.0 } else { yaw })
    }))
}

/// A number, also where YAML takes it for text, as it does `-nan`.
fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().trim_end_matches("(ind)").parse().ok())
}

/// Savers often write the path that the image had on the robot, so one beside the YAML file will do.
fn find_image(folder: &Path, name: &str, notes: &mut Vec<String>) -> Result<PathBuf> {
    let (named, beside) =
        (folder.join(name), folder.join(name.rsplit(['/', '\\']).next().unwrap_or(name)));
    if named.is_file() {
        return Ok(named);
    }
    if !beside.is_file() {
        return Err(Error::input(format!(
            "the image {} is missing; put it there, or correct \"image\"",
            named.display()
        )));
    }
    notes.push(format!("there is no {}, so {} is used", named.display(), beside.display()));
    Ok(beside)
}

fn decode(bytes: &[u8]) -> Result<DynamicImage> {
    let broken = |error: image::ImageError| {
        Error::input(format!("the image cannot be read ({error}); save it again as PGM or PNG"))
    };
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let format = image::guess_format(bytes).map_err(broken)?;
    let reader = || ImageReader::with_format(Cursor::new(bytes), format);
    let (width, height) = reader().into_dimensions().map_err(broken)?;
    cells::check_size(width as usize, height as usize)?;
    if width as usize * height as usize
        > bytes.len() * if format == ImageFormat::Pnm { 8 } else { MOST_PIXELS_PER_BYTE }
    {
        return Err(Error::input(format!(
            "the header says {width} x {height} pixels, but the file is far too short; it is cut off"
        )));
    }
    reader().decode().map_err(broken)
}
