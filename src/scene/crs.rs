//! Coordinate reference systems, as far as they bear on lengths.

use crate::Point;

/// The equatorial radius of WGS 84, in metres.
const EQUATOR: f64 = 6_378_137.0;
/// The square of its eccentricity.
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// What the coordinates of a reference system are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Crs {
    /// Lengths, near enough.
    Projected,
    /// Longitude and latitude.
    Geographic,
    /// Metres at the equator, stretched by the secant of the latitude.
    WebMercator,
}

impl Crs {
    /// The name of GeoJSON's own system.
    pub(crate) const WGS_84: &str = "urn:ogc:def:crs:OGC:1.3:CRS84";

    /// The most bytes of a name that a [`Frame`] holds.
    pub(crate) const LONGEST_NAME: usize = 64;

    /// The name of an EPSG code, as GDAL writes it.
    pub(crate) fn epsg(code: u32) -> String {
        format!("urn:ogc:def:crs:EPSG::{code}")
    }

    /// The code in a name such as `EPSG:4326`, or in its URN or URL. In a compound name the
    /// horizontal system comes first.
    pub(crate) fn code(name: &str) -> Option<u32> {
        let name = name.to_ascii_uppercase().replace(['_', '-'], " ");
        if name.contains("WEB MERCATOR") || name.contains("PSEUDO MERCATOR") {
            return Some(3857);
        }
        Self::codes(&name).next()
    }

    /// Every word of a text that could be a code.
    pub(crate) fn codes(text: &str) -> impl Iterator<Item = u32> {
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter_map(|word| {
            match &*word.to_ascii_uppercase() {
                "CRS84" | "CRS84H" => Some(4326),
                "CRS83" => Some(4269),
                "CRS27" => Some(4267),
                digits => digits.parse().ok().filter(|&code| code >= 2000),
            }
        })
    }

    pub(crate) fn of(name: &str) -> Self {
        match Self::code(name).unwrap_or(0) {
            3857 | 3785 | 900_913 | 102_100 | 102_113 => Self::WebMercator,
            // EPSG's blocks of geographic systems, and the later ones that countries use.
            4120..=4216 | 4218..=4326 | 4600..=4646 | 4657..=4765 => Self::Geographic,
            3824 | 4019 | 4023 | 4075 | 4081 | 4490 | 4937 | 4979 | 5340 | 6318 | 6365 | 6668
            | 6706 | 7843 | 7844 | 9057 => Self::Geographic,
            _ => Self::Projected,
        }
    }

    /// Whether a point is in the range of the system's coordinates.
    pub(crate) fn holds(self, p: Point) -> bool {
        match self {
            Self::Projected => true,
            Self::Geographic => p.x.abs() <= 360.0 && p.y.abs() <= 90.0,
            Self::WebMercator => p.x.abs().max(p.y.abs()) <= std::f64::consts::TAU * EQUATOR,
        }
    }

    /// How many metres one unit of x and of y is, at that y.
    pub(crate) fn scale_at(self, y: f64) -> Point {
        match self {
            Self::Projected => Point::new(1.0, 1.0),
            Self::Geographic => metres_per_degree(y),
            Self::WebMercator => {
                // It projects the ellipsoid's degrees as if they were a sphere's.
                let latitude = (y / EQUATOR).sinh().atan();
                let scale = metres_per_degree(latitude.to_degrees()) / EQUATOR.to_radians();
                Point::new(scale.x, scale.y * latitude.cos())
            }
        }
    }
}

fn metres_per_degree(latitude: f64) -> Point {
    let (sin, cos) = latitude.to_radians().sin_cos();
    let w = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across = EQUATOR / w.sqrt();
    Point::new(across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / w) * 1f64.to_radians()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_is_known_by_any_form_of_its_name() {
        for (name, crs) in [
            ("urn:ogc:def:crs:EPSG:6.6:4283", Crs::Geographic),
            ("http://www.opengis.net/def/crs/OGC/1.3/CRS84", Crs::Geographic),
            ("epsg:3857", Crs::WebMercator),
            ("WGS_1984_Web_Mercator_Auxiliary_Sphere", Crs::WebMercator),
            ("EPSG:4326+5773", Crs::Geographic),
            ("EPSG:4647", Crs::Projected),
            ("IGNF:LAMB93", Crs::Projected),
        ] {
            assert_eq!(Crs::of(name), crs, "{name}");
        }
    }
}
