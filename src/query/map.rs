//! A distance map on a grid.

use crate::Choice::Radius;
use crate::map::labels::{Solution, solve};
use crate::map::{Contours, LevelSets, Raster, lead_to_useful, useful_pixels};
use crate::reference::path;
use crate::scene::Component;
use crate::{Engine, Error, Map, MapKind, Options, Point, Result, Role, Scene, estimate, progress};

/// A map in the local frame, with what else its run found.
pub(crate) struct Drawing {
    pub(crate) raster: Raster,
    /// For each pixel, whether its flow joins a source to a sink. Empty unless that was wanted.
    pub(crate) is_useful: Vec<bool>,
    /// Zero for a path map.
    pub(crate) capacity: f64,
}

impl Scene {
    /// A map of that kind, by the engine and at the resolution that the options choose.
    ///
    /// ```
    /// use flowlanes::{MapKind, Options, Plan, Scene, Side};
    ///
    /// let room = Plan::from_wkt("POLYGON ((0 0, 8 0, 8 4, 0 4))")?;
    /// let scene = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// let map = scene.map(MapKind::Flow, &Options::default())?;
    /// // With no obstacle, the map is the height above the bottom wall.
    /// assert_eq!(map.distance[5000], map.centre(5000).y);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`cut_with`](Self::cut_with), and [`Error::Input`] for a clearance map without
    /// [`Options::radius`], or a path map with neither a sink nor [`Options::targets`].
    pub fn map(&self, kind: MapKind, options: &Options) -> Result<Map> {
        Ok(Map::from_raster(self.draw(kind, options, false)?.raster, self.frame))
    }

    /// Runs the engine once.
    pub(crate) fn draw(
        &self,
        kind: MapKind,
        options: &Options,
        wants_useful: bool,
    ) -> Result<Drawing> {
        let (components, width) =
            (self.mapped_components(kind, options)?, self.map_width(kind, options)?);
        let backend = options.backend(self)?;
        let (mut raster, mut capacity) = (Raster::new(backend.grid), 0.0);
        let labels: f64 = components.iter().map(|it| estimate::labels(it.0, options.engine)).sum();
        let pixels = raster.distance.len();
        progress::announce(
            || format!("a map of {pixels} pixels"),
            labels + estimate::map(pixels, kind, options.engine),
        );
        let wants_useful = (wants_useful || options.lead_to_useful) && kind != MapKind::Path;
        let mut is_useful = vec![false; if wants_useful { raster.distance.len() } else { 0 }];
        for (index, (component, targets)) in components.iter().enumerate() {
            progress::step("drawing the map", index, components.len());
            let mut mapper = backend.on(component, backend.grid)?;
            if kind == MapKind::Path {
                mapper.paint_paths(targets, &mut raster)?;
                continue;
            }
            let Solution { flow, mut labels, .. } =
                solve(component, &mut *mapper, width, options.start)?;
            capacity += flow;
            mapper.paint_flow(&mut labels, &mut raster)?;
            if wants_useful {
                // OpenGL's pixels are at hand, and far quicker to trace thousands of level sets in.
                let sets: Box<dyn LevelSets> =
                    match options.engine != Engine::Cpu && component.cuts.is_empty() {
                        true => Box::new(Contours::new(component, &raster)),
                        false => mapper.level_sets(&mut labels)?,
                    };
                useful_pixels(&*sets, &labels, backend.grid, &mut is_useful)?;
            }
            if options.lead_to_useful {
                lead_to_useful(&mut *mapper, &mut raster, &is_useful)?;
            }
        }
        Ok(Drawing { raster, is_useful, capacity })
    }

    /// The components that a map covers, each with the targets of a path map that lie in it.
    pub(crate) fn mapped_components(
        &self,
        kind: MapKind,
        options: &Options,
    ) -> Result<Vec<(&Component, Vec<Point>)>> {
        if kind != MapKind::Path {
            return Ok(self
                .flowing_components()?
                .into_iter()
                .map(|component| (component, Vec::new()))
                .collect());
        }
        if options.targets.is_empty() {
            self.require(Role::Sink)?;
            return Ok(self
                .components
                .iter()
                .filter(|component| component.door_edges(Role::Sink).next().is_some())
                .map(|component| (component, Vec::new()))
                .collect());
        }
        let targets: Vec<Point> =
            options.targets.iter().map(|&p| self.placed(p)).collect::<Result<_>>()?;
        let within = |component| {
            (
                component,
                targets
                    .iter()
                    .copied()
                    .filter(|&p| !path::locate(component, p).is_empty())
                    .collect::<Vec<_>>(),
            )
        };
        Ok(self.components.iter().map(within).filter(|(_, targets)| !targets.is_empty()).collect())
    }

    /// The lane width that a map's labels are rounded to.
    pub(crate) fn map_width(&self, kind: MapKind, options: &Options) -> Result<Option<f64>> {
        match (kind, options.radius) {
            (MapKind::Clearance, None) => {
                Err(Error::input(format!("a clearance map needs {Radius}")))
            }
            (MapKind::Clearance, Some(radius)) => {
                self.check_radius(radius).map(|()| Some(2.0 * radius))
            }
            _ => Ok(None),
        }
    }
}
