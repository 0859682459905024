//! The coordinates of a navigation graph, which for a building in degrees are those of its `generate_crs`.

use proj4rs::Proj;
use proj4rs::adaptors::transform_vertex_2d;

use crate::formats::graph::require_metres;
use crate::scene::Crs;
use crate::{Error, Point, Result, Scene};

const WGS_84: u16 = 4326;

/// Takes a scene's coordinates to those of its graph, and back. With no systems, they are the same.
pub(super) struct Projection(Option<[Proj; 2]>);

impl Projection {
    pub(super) fn of(scene: &Scene) -> Result<Self> {
        let Some((name, _)) = scene.fleet.graph_crs.as_ref().filter(|_| scene.frame.is_lonlat())
        else {
            return require_metres(scene, "Open-RMF").map(|()| Self(None));
        };
        let system = |code: Option<u16>| Proj::from_epsg_code(code?).ok();
        let own = system(Crs::code(name).and_then(|code| code.try_into().ok()));
        match system(Some(WGS_84)).zip(own.filter(|it| !it.is_latlong() && it.to_meter() == 1.0)) {
            Some((degrees, metres)) => Ok(Self(Some([degrees, metres]))),
            None => Err(Error::Unsupported(format!(
                "the building's generate_crs, \"{name}\", is not the EPSG code of a projection in metres that is known here"
            ))),
        }
    }

    /// A point that the projection does not reach is not finite.
    pub(super) fn to_graph(&self, p: Point) -> Point {
        self.0
            .as_ref()
            .map_or(p, |[degrees, metres]| transformed(degrees, metres, p * 1.0_f64.to_radians()))
    }

    pub(super) fn to_scene(&self, p: Point) -> Point {
        self.0
            .as_ref()
            .map_or(p, |[degrees, metres]| transformed(metres, degrees, p) * 1.0_f64.to_degrees())
    }
}

fn transformed(from: &Proj, to: &Proj, p: Point) -> Point {
    let (x, y) = transform_vertex_2d(from, to, (p.x, p.y)).unwrap_or((f64::NAN, f64::NAN));
    Point::new(x, y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;
    use crate::testing::rect;

    #[test]
    fn the_origin_of_singapores_grid_is_at_its_false_easting_and_northing() {
        let mut plan = Plan::default().with_domain(rect(103.833, 1.366, 103.834, 1.367));
        (plan.lonlat, plan.fleet.graph_crs) = (true, Some(("EPSG:3414".into(), Point::default())));
        let projection = Projection::of(&Scene::new(&plan).unwrap()).unwrap();
        let (origin, grid) = (
            Point::new(103.0 + 50.0 / 60.0, 1.0 + 22.0 / 60.0),
            Point::new(28_001.642, 38_744.572),
        );
        assert!(projection.to_graph(origin).distance(grid) < 1e-3);
        assert!(projection.to_scene(grid).distance(origin) < 1e-8);
    }
}
