//! Conversions to and from the types of the [`geo`] crate.

use geo::Intersects;

use crate::geometry::polyline;
use crate::{Area, Door, DoorShape, Plan, Point, Scene};

impl From<geo::Coord> for Point {
    fn from(geo::Coord { x, y }: geo::Coord) -> Self {
        Self { x, y }
    }
}

impl From<geo::Point> for Point {
    fn from(point: geo::Point) -> Self {
        point.0.into()
    }
}

impl From<Point> for geo::Coord {
    fn from(Point { x, y }: Point) -> Self {
        Self { x, y }
    }
}

impl From<Point> for geo::Point {
    fn from(point: Point) -> Self {
        Self(point.into())
    }
}

fn points(line: &geo::LineString) -> Vec<Point> {
    line.coords().map(|&coord| coord.into()).collect()
}

fn line_string(points: &[Point]) -> geo::LineString {
    points.iter().copied().collect()
}

impl From<geo::Polygon> for Area {
    fn from(polygon: geo::Polygon) -> Self {
        geo::MultiPolygon(vec![polygon]).into()
    }
}

impl From<geo::MultiPolygon> for Area {
    fn from(polygons: geo::MultiPolygon) -> Self {
        Self {
            shells: polygons.iter().map(|polygon| points(polygon.exterior())).collect(),
            holes: polygons.iter().flat_map(geo::Polygon::interiors).map(points).collect(),
        }
    }
}

/// One polygon for each shell, with the holes whose innermost shell it is.
impl From<&Area> for geo::MultiPolygon {
    fn from(area: &Area) -> Self {
        let outlines: Vec<geo::Polygon> = area
            .shells
            .iter()
            .map(|shell| geo::Polygon::new(line_string(shell), Vec::new()))
            .collect();
        let sizes: Vec<f64> =
            area.shells.iter().map(|shell| polyline::signed_area(shell).abs()).collect();
        let mut polygons = outlines.clone();
        for hole in &area.holes {
            let holders = (0..outlines.len()).filter(|&shell| {
                outlines.len() == 1
                    || hole.iter().all(|&p| outlines[shell].intersects(&geo::Point::from(p)))
            });
            if let Some(shell) = holders.min_by(|&a, &b| sizes[a].total_cmp(&sizes[b])) {
                polygons[shell].interiors_push(line_string(hole));
            }
        }
        Self(polygons)
    }
}

/// The plan whose floor is the polygon.
///
/// ```
/// use flowlanes::{Plan, Scene, Side};
/// use geo::{Area, MultiLineString, MultiPolygon, Rect};
///
/// let plan = Plan::from(Rect::new((0.0, 0.0), (9.0, 4.0)).to_polygon())
///     .with_obstacle(Rect::new((4.0, 1.0), (5.0, 2.0)).to_polygon());
/// let scene = Scene::new(&plan.with_source(Side::Left).with_sink(Side::Right))?;
/// assert_eq!(MultiPolygon::from(&scene).unsigned_area(), 35.0);
/// assert_eq!(MultiLineString::from(&scene.lanes(0.5)?).0.len(), 3);
/// # Ok::<(), flowlanes::Error>(())
/// ```
impl From<geo::Polygon> for Plan {
    fn from(floor: geo::Polygon) -> Self {
        Self::default().with_domain(floor)
    }
}

/// The plan whose floor is the union of the polygons.
impl From<geo::MultiPolygon> for Plan {
    fn from(floor: geo::MultiPolygon) -> Self {
        floor.into_iter().fold(Self::default(), Self::with_domain)
    }
}

/// A door along the line.
impl From<geo::LineString> for Door {
    fn from(line: geo::LineString) -> Self {
        DoorShape::Lines(vec![points(&line)]).into()
    }
}

/// A door that is the rim of the zone.
impl From<geo::Polygon> for Door {
    fn from(zone: geo::Polygon) -> Self {
        Self::zone(zone)
    }
}

/// The scene's [free space](Scene::free_space).
impl From<&Scene> for geo::MultiPolygon {
    fn from(scene: &Scene) -> Self {
        scene.free_space().iter().flat_map(Self::from).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_goes_back_to_its_innermost_shell() {
        let square = |half: f64| {
            geo::Rect::new((-half, -half), (half, half)).to_polygon().exterior().clone()
        };
        let rings =
            [2.0, 4.0].map(|half| geo::Polygon::new(square(half), vec![square(half - 1.0)]));
        let polygons = geo::MultiPolygon(rings.into());
        assert_eq!(geo::MultiPolygon::from(&Area::from(polygons.clone())), polygons);
    }
}
