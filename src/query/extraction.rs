//! The lanes of each component as the chosen method gives them, before they are shortened.

use super::shortening::Found;
use crate::engine::Backend;
use crate::labels::{Crossing, solve};
use crate::lanes::{self, Request};
use crate::reference::Reference;
use crate::scene::Component;
use crate::{Error, Method, Options, Result, Scene, Start, limits, progress};

/// What one component adds to the answer.
pub(super) struct ComponentLanes<'a> {
    pub(super) capacity: f64,
    /// How many lanes the rounded map has room for.
    pub(super) levels: usize,
    pub(super) bottleneck: Vec<Crossing>,
    pub(super) found: Found<'a>,
}

impl Scene {
    /// How many lanes fit, without finding them.
    pub(crate) fn most_lanes(&self, radius: f64) -> Result<usize> {
        let width = 2.0 * radius;
        let most = |component| {
            lanes::most_lanes(
                &solve(component, &mut Reference::new(component), Some(width), Start::Bottom)?,
                width,
            )
        };
        self.flowing_components()?.into_iter().map(most).sum()
    }

    /// With `wants_both_sides`, also the lanes from the other wall, as a second start for the search.
    pub(super) fn extract<'a>(
        &self,
        backend: &Backend,
        component: &'a Component,
        options: &Options,
        request: Request<'_>,
        wants_both_sides: bool,
    ) -> Result<ComponentLanes<'a>> {
        let (mut mapper, width) = (backend.on(component, backend.grid)?, 2.0 * request.radius);
        progress::step("finding the bottleneck", 0, 0);
        let flow = solve(component, &mut *mapper, None, request.start)?;
        if flow.flow / width > limits::LANES as f64 {
            return Err(Error::input(format!(
                "{}: a radius of {} means about {:.0} lanes, and the limit is {}; give it in the scene's own units",
                self.name(),
                request.radius,
                flow.flow / width,
                limits::LANES
            )));
        }
        let rounded = solve(component, &mut *mapper, Some(width), request.start)?;
        progress::step("tracing lanes", 0, 0);
        let mut sets = vec![match options.method {
            Method::Exact => lanes::exact(&mut *mapper, &rounded, request)?,
            Method::Contracted => {
                lanes::contracted(backend, component, options.contraction, request)?
            }
            Method::Insensitive => lanes::insensitive(
                &mut *mapper,
                &flow,
                options.seeding,
                backend.grid.step,
                request,
            )?,
        }];
        if wants_both_sides && request.start != Start::All {
            let start = if request.start == Start::Top { Start::Bottom } else { Start::Top };
            let rounded = solve(component, &mut *mapper, Some(width), start)?;
            sets.push(lanes::exact(&mut *mapper, &rounded, Request { start, ..request })?);
        }
        // Lanes that each use up their tolerance can outnumber those that truly fit.
        let levels = (rounded.flow / width).round() as usize;
        sets[0].truncate(levels);
        Ok(ComponentLanes {
            levels,
            capacity: flow.flow,
            bottleneck: rounded.gates,
            found: Found { component, sets },
        })
    }
}
