//! Counts the lanes of one scene at many radii, without drawing them.

use std::borrow::Cow;

use super::closing::{self, RoundedCut};
use super::lanes_in;
use super::most::Router;
use super::routes::Triangulation;
use crate::map::labels::{CutGate, KnownGates};
use crate::reference::Reference;
use crate::scene::{Component, Solids};
use crate::{Result, Scene, Start};

/// The exact reference on one scene. Each radius starts with the gates that the earlier ones found.
pub(crate) struct Counter<'a> {
    scene: &'a Scene,
    solids: Solids<'a>,
    known: KnownGates,
}

impl<'a> Counter<'a> {
    pub(crate) fn new(scene: &'a Scene) -> Self {
        Self { scene, solids: Solids::new(scene), known: KnownGates::default() }
    }

    /// With all doors open: the flow, in whole lanes if there is a width, and the gates that limit it.
    pub(crate) fn bottleneck(&self, width: Option<f64>) -> Result<(f64, Vec<CutGate>)> {
        let (mut flow, mut gates) = (0.0, Vec::new());
        for component in self.scene.flowing_components()? {
            let engine = &mut Reference::new(component);
            let solution = self.known.min_cut(component, engine, width, Start::Bottom)?;
            flow += solution.flow;
            gates.extend(solution.gates);
        }
        Ok((flow, gates))
    }

    /// How many lanes the rounded labels have room for, between the stretches of doors that are open to them.
    pub(super) fn room(&self, radius: f64) -> Result<usize> {
        let mut total = 0;
        for component in self.scene.flowing_components()? {
            total += match self.usable(component, radius)? {
                (_, Some(lanes)) => lanes,
                (usable, None) if usable.flows() => self.room_in(&usable, radius)?.lanes,
                _ => 0,
            };
        }
        Ok(total)
    }

    /// A component as lanes may use it, and its room if that had to be found.
    fn usable<'c>(
        &self,
        component: &'c Component,
        radius: f64,
    ) -> Result<(Cow<'c, Component>, Option<usize>)> {
        let closure = self.solids.close(component, radius);
        let mut best =
            closing::best_placings(&closure, 2.0 * radius, 1, |it| self.room_in(it, radius))?;
        Ok((best.usable.swap_remove(0), best.lanes))
    }

    fn room_in(&self, component: &Component, radius: f64) -> Result<RoundedCut> {
        RoundedCut::new(&self.known, component, &mut Reference::new(component), 2.0 * radius)
    }

    /// How many lanes were shown to fit, and how many at most can.
    pub(crate) fn most(&self, radius: f64) -> Result<(usize, usize)> {
        let (width, mut total) = (2.0 * radius, (0, 0));
        for component in self.scene.flowing_components()? {
            let (usable, _) = self.usable(component, radius)?;
            if !usable.flows() {
                continue;
            }
            let engine = &mut Reference::new(&usable);
            let mut rounded = self.known.solve(&usable, engine, Some(width), Start::Bottom)?;
            let room = lanes_in(rounded.flow, width);
            // Between two runs of doors no two lanes are opposed, and the labels tell all.
            let (count, bound) = if usable.has_many_runs() {
                let triangulation = &Triangulation::new(&usable, width, room);
                let most = Router::new(triangulation, engine, width).most(&mut rounded, room)?;
                (most.routes.len().min(most.bound), most.bound)
            } else {
                (room, room)
            };
            total = (total.0 + count, total.1 + bound);
        }
        Ok(total)
    }
}

impl Scene {
    /// How many lanes of that radius were shown to fit, and how many at most can.
    pub(crate) fn most_lanes(&self, radius: f64) -> Result<(usize, usize)> {
        Counter::new(self).most(radius)
    }
}
