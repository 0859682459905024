//! The local frame that all computing is done in.

use crate::geometry::{Point, Rect};

/// The equatorial radius of WGS 84, in metres.
const EQUATOR: f64 = 6_378_137.0;
/// The square of its eccentricity.
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// Takes a file's coordinates to true lengths near the origin, and back.
///
/// Longitude and latitude are scaled by the ellipsoid's radii at the middle of the plan. That keeps
/// straight lines straight and boxes boxes, as GeoJSON has them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    origin: Point,
    scale: Point,
    lonlat: bool,
}

impl Frame {
    /// A frame for planar coordinates. A plan that lies near the origin is not moved at all.
    pub(crate) fn planar(bounds: Rect) -> Self {
        // A multiple of a power of two is subtracted exactly from the coordinates near it.
        let unit = (4.0 * bounds.diagonal()).max(f64::MIN_POSITIVE).log2().ceil().exp2();
        let centre = bounds.centre() / unit;
        let origin = Point::new(centre.x.round(), centre.y.round()) * unit;
        Self { origin, scale: Point::new(1.0, 1.0), lonlat: false }
    }

    /// A frame in metres for the points, which may lie on both sides of the antimeridian.
    pub(crate) fn lonlat(points: impl Iterator<Item = Point> + Clone) -> Self {
        let plain = Rect::around(points.clone());
        let shifted = Rect::around(points.map(|p| Point::new(p.x.rem_euclid(360.0), p.y)));
        let origin = if shifted.size().x < plain.size().x - 1.0 { shifted } else { plain }.centre();
        Self { origin, scale: metres_per_degree(origin.y), lonlat: true }
    }

    pub(crate) fn is_identity(self) -> bool {
        !self.lonlat && self.origin == Point::default()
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
        let error = |p| (metres_per_degree(self.to_file(p).y).x / self.scale.x - 1.0).abs();
        if self.lonlat { error(bounds.min).max(error(bounds.max)) } else { 0.0 }
    }

    fn wrap(self, x: f64) -> f64 {
        if self.lonlat && x.abs() > 180.0 { (x + 180.0).rem_euclid(360.0) - 180.0 } else { x }
    }
}

fn metres_per_degree(latitude: f64) -> Point {
    let (sin, cos) = latitude.to_radians().sin_cos();
    let w = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across = EQUATOR / w.sqrt();
    Point::new(across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / w) * 1f64.to_radians()
}
