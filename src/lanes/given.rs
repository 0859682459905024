//! Shortens lanes that the caller has brought.

use std::borrow::Cow;

use super::routes::{Triangulation, Way, door_gap};
use super::small_zones::ends_on_small_zones;
use super::{Finder, LaneSpec};
use crate::geometry::{Point, Polyline};
use crate::scene::{Closure, Component};
use crate::{Error, Result, Role, Shorten};

impl<'a> Finder<'a> {
    /// Those of some lanes that lie in a component, shortened; and the component, closed so that they fit.
    pub(super) fn shortened(
        &self,
        closure: &Closure<'a>,
        lines: &[Polyline],
        spec: LaneSpec,
    ) -> Result<(Cow<'a, Component>, Vec<Polyline>)> {
        let components = self.scene.flowing_components()?;
        let is_own = |line: &&Polyline| {
            let gap = |it: &Component| gap_to_source(it, line);
            let nearest = components.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
            nearest.is_some_and(|&it| std::ptr::eq(it, closure.component))
        };
        let own = Vec::from_iter(lines.iter().filter(is_own).cloned());
        let ends = Vec::from_iter(own.iter().flat_map(|line| [line[0], line[line.len() - 1]]));
        let (usable, count) = (closure.clear_of(&ends, spec.radius).applied(), own.len());
        if own.is_empty() {
            return Ok((usable, own));
        }
        let lines = {
            let triangulation = &Triangulation::new(&usable, 2.0 * spec.radius, count);
            self.check_routes(triangulation, &own, spec)?;
            let shortener = self.shortener(triangulation, spec, 0.0)?;
            shortener.shortened(own, count)?
        };
        Ok((usable, lines))
    }

    /// Refuses lanes that pass the checker, and yet have no route.
    fn check_routes(
        &self,
        triangulation: &Triangulation<'_>,
        lanes: &[Polyline],
        spec: LaneSpec,
    ) -> Result<()> {
        let refused = |lane: &Polyline, reason: &str| {
            let (name, start) = (self.scene.name(), self.scene.frame.to_file(lane[0]));
            Err(Error::input(format!("{name}: the lane from {start} {reason}")))
        };
        if let Some(lane) = lanes.iter().find(|it| Way::of_lane(triangulation, it).is_none()) {
            return refused(lane, "goes on through a door; end it at the first door that it meets");
        }
        match ends_on_small_zones(triangulation.component, 2.0 * spec.radius, lanes)[..] {
            [(lane, _), ..] if matches!(self.shorten, Shorten::Taut | Shorten::Best) => refused(
                &lanes[lane],
                "uses a zone whose outline is shorter than a lane is wide; make that zone larger",
            ),
            _ => Ok(()),
        }
    }
}

/// How far a lane's start is from a component's sources.
fn gap_to_source(component: &Component, line: &[Point]) -> f64 {
    let gap = |door| door_gap(component, component.edge(door), line[0], line[1]);
    component.door_edges(Role::Source).map(gap).fold(f64::INFINITY, f64::min)
}
