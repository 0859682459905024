//! The local frame that all computing is done in.

use arrayvec::ArrayString;

use super::Crs;
use super::Plan;
use crate::geometry::{Point, Rect};

/// A plan in Web Mercator within this many metres of its origin is in a local frame that was given
/// that name, as Nav2's tutorials do in QGIS. The nearest land is 570 km away.
const OPEN_SEA: f64 = 1e4;

impl Plan {
    pub(super) fn crs_kind(&self) -> Crs {
        match self.crs.as_deref().map(Crs::of) {
            _ if self.lonlat => Crs::Geographic,
            Some(crs @ (Crs::WebMercator | Crs::WorldMercator)) => crs,
            _ => Crs::Projected,
        }
    }

    /// The name of the plan's system, unless `lonlat` says otherwise.
    pub(crate) fn crs_name(&self) -> Option<&str> {
        self.crs.as_deref().filter(|&name| Crs::of(name) == self.crs_kind())
    }

    pub(crate) fn is_mercator(&self) -> bool {
        match self.crs_kind() {
            Crs::WebMercator => self.floor_points().any(|p| p.length() > OPEN_SEA),
            crs => crs == Crs::WorldMercator,
        }
    }

    /// The frame for the plan's floor.
    pub(crate) fn frame(&self) -> Frame {
        let frame = if self.lonlat {
            Frame::lonlat(self.floor_points())
        } else if self.is_mercator() {
            Frame::new(self.crs_kind(), Rect::around(self.floor_points()).centre())
        } else {
            Frame::planar(Rect::around(self.floor_points()))
        };
        Frame { crs_name: self.crs_name().and_then(|name| name.try_into().ok()), ..frame }
    }
}

/// Takes a file's coordinates to true lengths near the origin, and back.
///
/// Degrees and Mercator's maps are scaled by the ellipsoid's radii at the middle of the plan. That keeps
/// straight lines straight and boxes boxes, as GeoJSON has them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    origin: Point,
    scale: Point,
    crs: Crs,
    crs_name: Option<ArrayString<{ Crs::LONGEST_NAME }>>,
}

impl Frame {
    /// The frame in which the file's coordinates are the local ones.
    pub(crate) fn identity() -> Self {
        Self::planar(Rect::around([Point::default()]))
    }

    fn new(crs: Crs, origin: Point) -> Self {
        Self { origin, scale: crs.scale_at(origin.y), crs, crs_name: None }
    }

    /// A frame for planar coordinates. A plan that lies near the origin is not moved at all.
    pub(crate) fn planar(bounds: Rect) -> Self {
        // A multiple of a power of two is subtracted exactly from the coordinates near it.
        let unit = (4.0 * bounds.diagonal()).max(f64::MIN_POSITIVE).log2().ceil().exp2();
        let centre = bounds.centre() / unit;
        let origin = Point::new(centre.x.round(), centre.y.round()) * unit;
        Self::new(Crs::Projected, origin)
    }

    /// A frame in metres for the points, which may lie on both sides of the antimeridian.
    pub(crate) fn lonlat(points: impl Iterator<Item = Point> + Clone) -> Self {
        let plain = Rect::around(points.clone());
        let shifted = Rect::around(points.map(|p| Point::new(p.x.rem_euclid(360.0), p.y)));
        let origin = if shifted.size().x < plain.size().x - 1.0 { shifted } else { plain }.centre();
        Self::new(Crs::Geographic, origin)
    }

    /// The name that the file gave its coordinate system.
    pub(crate) fn crs_name(&self) -> Option<&str> {
        self.crs_name.as_deref()
    }

    pub(crate) fn is_planar(self) -> bool {
        self.crs == Crs::Projected
    }

    pub(crate) fn is_lonlat(self) -> bool {
        self.crs == Crs::Geographic
    }

    /// What the file's coordinates are, if they are not metres.
    pub(crate) fn map_units(self) -> Option<&'static str> {
        match self.crs {
            Crs::Projected => self.crs_name().and_then(Crs::odd_units),
            Crs::Geographic => Some("degrees of longitude and latitude"),
            Crs::WebMercator => Some("Web Mercator, whose units are not true metres"),
            Crs::WorldMercator => Some("World Mercator, whose units are not true metres"),
        }
    }

    pub(crate) fn is_identity(self) -> bool {
        self.crs == Crs::Projected && self.origin == Point::default()
    }

    pub(crate) fn to_local(self, p: Point) -> Point {
        let offset = p - self.origin;
        Point::new(self.wrap(offset.x) * self.scale.x, offset.y * self.scale.y)
    }

    pub(crate) fn to_file(self, p: Point) -> Point {
        let x = self.wrap(p.x / self.scale.x + self.origin.x);
        Point::new(x, p.y / self.scale.y + self.origin.y)
    }

    pub(crate) fn line_to_local(self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&p| self.to_local(p)).collect()
    }

    pub(crate) fn line_to_file(self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&p| self.to_file(p)).collect()
    }

    /// How far apart neighbouring `f64` values are in the file, as a local length.
    pub(crate) fn grain(self) -> f64 {
        (self.origin.x * self.scale.x).abs().max((self.origin.y * self.scale.y).abs())
            * f64::EPSILON
    }

    /// The largest relative error of a length inside the local box.
    pub(crate) fn distortion(self, bounds: Rect) -> f64 {
        let scales = [bounds.min, bounds.max].map(|p| self.crs.scale_at(self.to_file(p).y).x);
        scales.into_iter().map(|scale| (scale / self.scale.x - 1.0).abs()).fold(0.0, f64::max)
    }

    fn wrap(self, x: f64) -> f64 {
        if self.is_lonlat() && x.abs() > 180.0 { (x + 180.0).rem_euclid(360.0) - 180.0 } else { x }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn web_mercator_and_degrees_agree_on_lengths() {
        let corners = [Point::new(24.9, 60.0), Point::new(24.901, 60.001)];
        let projected = corners
            .map(|p| Point::new(p.x.to_radians(), p.y.to_radians().tan().asinh()) * 6_378_137.0);
        let [degrees, mercator] = [(Crs::Geographic, corners), (Crs::WebMercator, projected)]
            .map(|(crs, [a, b])| Frame::new(crs, a.lerp(b, 0.5)).to_local(b));
        assert!(degrees.distance(mercator) < 1e-5 * degrees.length());
    }
}
