//! Leads the steps from a scene to its shortened lanes, in the local frame.

use std::borrow::Cow;
use std::slice;

use super::closing::{self, RoundedCut};
use super::most::Router;
use super::routes::Triangulation;
use super::shortening::Shortener;
use super::small_zones::ends_on_small_zones;
use super::{LaneSpec, MethodInput, demand, exact, lanes_in, paper, without_faults};
use crate::engine::Backend;
use crate::geometry::{Point, Polyline, polyline};
use crate::map::Mapper;
use crate::map::labels::{CutGate, KnownGates, Solution, solve};
use crate::scene::{Closed, Component, DoorId, Solids};
use crate::verify::{Checker, Fault, Floor};
use crate::{
    Engine, Error, FaultKind, LabelReading, Method, Options, Result, Role, Scene, Shorten, Start,
    estimate, limits, progress,
};

/// Routes are sought on at most so many placings of the points that close doors: two points, each moved either way.
const MOST_TIES: usize = 4;

/// One question about lanes. Shaping asks it again at other radii.
pub(crate) struct Finder<'a> {
    pub(crate) scene: &'a Scene,
    pub(super) options: &'a Options,
    pub(super) shorten: Shorten,
    backend: &'a Backend,
    floor: &'a Floor,
    solids: Solids<'a>,
    known: KnownGates,
    /// Valid lanes that are to be shortened, in place of any that would be found.
    pub(crate) given: Option<&'a [Polyline]>,
}

/// What one component adds to the answer.
pub(crate) struct Part<'a> {
    pub(crate) component: &'a Component,
    pub(crate) proof: Proof,
    /// The component without the stretches of doors that are `closed`.
    pub(crate) usable: Cow<'a, Component>,
    pub(crate) closed: Vec<Closed>,
    /// How many lanes the rounded labels have room for there.
    pub(crate) room: usize,
    /// No more lanes fit. If that is less than `room`, two gates that cross at `crossing` are why.
    pub(crate) bound: usize,
    pub(crate) crossing: Option<Point>,
    /// The lanes, which have passed the checker.
    pub(crate) lines: Vec<Polyline>,
    /// If opposed level sets collide, so that the lanes were pulled taut on their routes: where.
    pub(crate) collision: Option<Point>,
}

/// The bounds that hold for a component with all of its doors open.
#[derive(Default)]
pub(crate) struct Proof {
    pub(crate) capacity: f64,
    /// The gates that give the capacity.
    pub(crate) cut: Vec<CutGate>,
    pub(crate) bottleneck: Vec<CutGate>,
    /// How many lanes the rounded labels have room for. It is at most what the bottleneck holds.
    pub(crate) room: usize,
}

impl Proof {
    fn new(unrounded: Solution<'_>, rounded: &Solution<'_>, width: f64) -> Self {
        Self {
            capacity: unrounded.flow,
            cut: unrounded.gates,
            bottleneck: rounded.gates.clone(),
            room: lanes_in(rounded.flow, width),
        }
    }

    /// The middle of the bottleneck's first gate.
    pub(crate) fn middle(&self) -> Option<Point> {
        let points = &self.bottleneck.first()?.points;
        Some(polyline::point_at(points, polyline::length(points) / 2.0))
    }
}

impl<'a> Finder<'a> {
    pub(crate) fn new(
        scene: &'a Scene,
        options: &'a Options,
        backend: &'a Backend,
        floor: &'a Floor,
        shorten: Shorten,
    ) -> Self {
        Self {
            scene,
            options,
            shorten,
            backend,
            floor,
            solids: Solids::new(scene),
            known: KnownGates::default(),
            given: None,
        }
    }

    /// How far the engine's lanes of that radius may be off.
    pub(crate) fn off_by(&self, radius: f64) -> Result<f64> {
        Ok(self.backend.lane_tolerance(radius, self.scene.diagonal())?
            + self.options.leniency * radius)
    }

    pub(super) fn checker(&self, radius: f64) -> Result<Checker<'a>> {
        Ok(Checker::new(self.floor, radius, self.off_by(radius)?))
    }

    /// The lanes, unless fewer fit than are wanted.
    pub(super) fn lines(&self, spec: LaneSpec) -> Result<Option<Vec<Polyline>>> {
        let lines: Vec<Polyline> = self.find(spec)?.into_iter().flat_map(|it| it.lines).collect();
        Ok(spec.count.is_none_or(|count| count == lines.len()).then_some(lines))
    }

    /// A part for each component that has a source and a sink.
    pub(crate) fn find(&self, spec: LaneSpec) -> Result<Vec<Part<'a>>> {
        let parts = self.scene.flowing_components()?.into_iter().map(|it| self.part(it, spec));
        let mut parts: Vec<Part<'a>> = parts.collect::<Result<_>>()?;
        // Each component has offered as many as are wanted in all. It keeps its share of the best.
        let owners = parts
            .iter()
            .enumerate()
            .flat_map(|(index, part)| part.lines.iter().map(move |_| index));
        let (owners, order) =
            (Vec::from_iter(owners), self.by_preference(parts.iter().flat_map(|it| &it.lines)));
        let kept = &order[..order.len().min(spec.count.unwrap_or(usize::MAX))];
        for (index, part) in parts.iter_mut().enumerate() {
            let share = kept.iter().filter(|&&lane| owners[lane] == index).count();
            if share < part.lines.len() {
                let fewer = LaneSpec { count: Some(share), has_proof: false, ..spec };
                Part { lines: part.lines, collision: part.collision, .. } =
                    self.part(part.component, fewer)?;
            }
        }
        Ok(parts)
    }

    /// The doors that a lane joins, if every door is to have lanes.
    fn doors_of(&self, line: &Polyline) -> impl Iterator<Item = DoorId> {
        let ends = [(line[0], Role::Source), (line[line.len() - 1], Role::Sink)].into_iter();
        ends.filter(|_| self.options.each.is_some())
            .filter_map(|(end, role)| Some(self.floor.nearest_door(end, role)?.0))
    }

    /// How well some lanes serve the doors. It is zero unless every door is to have lanes.
    pub(super) fn served(&self, lines: &[Polyline]) -> usize {
        demand::served(
            lines.iter().flat_map(|line| self.doors_of(line)),
            self.options.each.unwrap_or(0),
        )
    }

    /// The numbers of some lanes, in the order in which they are kept if only some can be.
    pub(super) fn by_preference<'l>(
        &self,
        lines: impl Iterator<Item = &'l Polyline>,
    ) -> Vec<usize> {
        let lanes = Vec::from_iter(
            lines.map(|line| (self.doors_of(line).collect(), polyline::length(line))),
        );
        demand::by_preference(&lanes, self.options.each.unwrap_or(0))
    }

    fn part(&self, component: &'a Component, spec: LaneSpec) -> Result<Part<'a>> {
        let (closure, width) = (self.solids.close(component, spec.radius), 2.0 * spec.radius);
        let room = |it: &Component| RoundedCut::new(&self.known, it, &mut *self.mapper(it)?, width);
        // The placings have room for equally many lanes, but the paper's methods may find more on one than on another.
        let compares = self.shorten == Shorten::Best || self.options.method != Method::Exact;
        let wanted = if compares && !spec.is_draft { MOST_TIES } else { 1 };
        let on_placing = |(number, usable): (usize, Cow<'a, Component>)| {
            let mut part = Part {
                component,
                proof: Proof::default(),
                usable: Cow::Borrowed(component),
                closed: closure.closed.clone(),
                room: 0,
                bound: 0,
                crossing: None,
                lines: Vec::new(),
                collision: None,
            };
            if usable.flows() {
                // Only the first placing announces its work. The others have closed doors, and so need no proof.
                let has_proof = spec.has_proof && number == 0;
                self.fill(&mut part, &usable, LaneSpec { has_proof, ..spec })?;
            }
            Ok(Part { usable, ..part })
        };
        let needs_proof = spec.has_proof && !closure.closed.is_empty();
        let proof = needs_proof.then(|| self.proof(component, spec.radius)).transpose()?;
        let placings = closing::best_placings(&closure, width, wanted, room)?.usable;
        let parts: Vec<Part<'a>> =
            placings.into_iter().enumerate().map(on_placing).collect::<Result<_>>()?;
        let merit = |part: &Part<'_>| (part.lines.len(), self.served(&part.lines));
        let length = |part: &Part<'_>| polyline::total_length(&part.lines);
        // A bound must hold for every placing.
        let (bound, crossing) = parts
            .iter()
            .map(|it| (it.bound, it.crossing))
            .max_by_key(|it| it.0)
            .unwrap_or_default();
        let best = parts
            .into_iter()
            .min_by(|a, b| merit(b).cmp(&merit(a)).then(length(a).total_cmp(&length(b))));
        let mut best = best.expect("there is a placing");
        if let Some(given) = self.given {
            (best.usable, best.lines) = self.shortened(&closure, given, spec)?;
        }
        Ok(Part { proof: proof.unwrap_or(best.proof), bound, crossing, ..best })
    }

    /// `precision` is how far the lengths may be off that the engine has found room by.
    pub(super) fn shortener<'t>(
        &'t self,
        triangulation: &'t Triangulation<'t>,
        spec: LaneSpec,
        precision: f64,
    ) -> Result<Shortener<'t>> {
        let question = (self.scene, self.options, self.shorten);
        Ok(Shortener::new(question, triangulation, spec, self.checker(spec.radius)?, precision))
    }

    pub(super) fn mapper<'c>(&self, component: &'c Component) -> Result<Box<dyn Mapper + 'c>>
    where
        'a: 'c,
    {
        self.backend.on(component, self.backend.grid)
    }

    /// The bounds of a component for lanes of that radius.
    pub(crate) fn proof(&self, component: &Component, radius: f64) -> Result<Proof> {
        let (mapper, width) = (&mut *self.mapper(component)?, 2.0 * radius);
        let cut = self.min_cut(component, mapper, radius)?;
        Ok(Proof::new(
            cut,
            &self.known.min_cut(component, mapper, Some(width), self.options.start)?,
            width,
        ))
    }

    /// The unrounded min cut, unless it holds too many lanes of that radius.
    fn min_cut<'c>(
        &self,
        component: &'c Component,
        mapper: &mut dyn Mapper,
        radius: f64,
    ) -> Result<Solution<'c>> {
        progress::step("finding the bottleneck", 0, 0);
        let cut = self.known.min_cut(component, mapper, None, self.options.start)?;
        let (capacity, width) = (cut.flow, 2.0 * radius);
        if capacity / width > limits::LANES as f64 {
            return Err(Error::input(format!(
                "{}: a radius of {} means about {:.0} lanes, and the limit is {}; give it in the scene's own units",
                self.scene.name(),
                radius,
                capacity / width,
                limits::LANES
            )));
        }
        Ok(cut)
    }

    /// Finds the lanes of a part, and its bound.
    fn fill(&self, part: &mut Part<'a>, usable: &Component, spec: LaneSpec) -> Result<()> {
        let (options, width, mapper) =
            (self.options, 2.0 * spec.radius, &mut *self.mapper(usable)?);
        let is_proof = spec.has_proof && part.closed.is_empty();
        let cut = is_proof.then(|| self.min_cut(usable, mapper, spec.radius)).transpose()?;
        let mut rounded = self.known.solve(usable, mapper, Some(width), options.start)?;
        if let Some(cut) = cut {
            part.proof = Proof::new(cut, &rounded, width);
        }
        let checker = self.checker(spec.radius)?;
        part.room = lanes_in(rounded.flow, width);
        part.bound = part.room;
        let count = spec.count.map_or(part.room, |count| count.min(part.room));
        if spec.has_proof {
            let seconds = estimate::lanes(
                usable,
                count,
                (options.engine, self.shorten),
                options.shape(spec.radius)?,
            );
            progress::announce(
                || format!("{count} lanes among {} corners", usable.corners.len()),
                seconds,
            );
        }
        let triangulation = &Triangulation::new(usable, width, count);
        let shortener = self.shortener(triangulation, spec, mapper.precision())?;

        // Labels that are read from pixels, or that all start at zero, promise no room.
        let is_exact = options.method == Method::Exact
            && (options.engine, options.labels) != (Engine::GlPaper, LabelReading::Buffer)
            && options.start != Start::All;
        let (is_best, mut routes) = (self.shorten == Shorten::Best, Vec::new());
        if is_exact && (is_best || usable.has_many_runs()) {
            let wanted = if is_best { count } else { part.room };
            let most = Router::new(triangulation, mapper, width).most(&mut rounded, wanted)?;
            (part.bound, part.crossing) = (most.bound, most.crossing);
            (rounded.labels, routes) = (most.labels, most.routes);
            routes.truncate(wanted.min(part.bound));
        }
        if self.given.is_some() {
            return Ok(());
        }
        if is_exact && is_best {
            part.lines = shortener.on_routes(&routes, count)?;
            return Ok(());
        }

        progress::step("tracing lanes", 0, 0);
        let input =
            MethodInput { radius: spec.radius, start: options.start, checker, count: spec.count };
        let (lines, fault) = if options.method == Method::Exact || part.closed.is_empty() {
            self.level_sets(usable, mapper, &rounded, input)?
        } else {
            // The paper's methods keep whatever passes their checker, so it must know what closes the doors.
            let floor = Floor::inside(self.scene, slice::from_ref(usable));
            let closed = MethodInput { checker: checker.on(&floor), ..input };
            (input.valid(self.level_sets(usable, mapper, &rounded, closed)?.0), None)
        };
        let lines = exact::shortest(lines, if is_exact { part.bound } else { usize::MAX });
        let count = spec.count.unwrap_or(usize::MAX);
        part.collision = fault.filter(|_| lines.len() < routes.len().min(count));
        part.lines = match part.collision {
            Some(_) => shortener.on_routes(&routes, count)?,
            None => shortener.shortened(lines, count)?,
        };
        Ok(())
    }

    /// The level sets that pass the checker, by the chosen method; and for the exact method, a place
    /// where two of the others collide.
    fn level_sets(
        &self,
        component: &Component,
        mapper: &mut dyn Mapper,
        rounded: &Solution<'_>,
        input: MethodInput<'_>,
    ) -> Result<(Vec<Polyline>, Option<Point>)> {
        let options = self.options;
        Ok(match options.method {
            Method::Exact => {
                let lines = exact::level_lines(
                    mapper,
                    &rounded.labels,
                    lanes_in(rounded.flow, input.width()),
                    input,
                )?;
                let mut faults = input.checker.faults(&lines);
                // A level set that leaves a small zone has entered it, and so the two are opposed in the loop round it.
                let small = ends_on_small_zones(component, input.width(), &lines);
                faults.extend(small.into_iter().map(|(lane, at)| Fault {
                    lanes: vec![lane],
                    ..Fault::new(FaultKind::TooCloseToLane, at, 0.0)
                }));
                let collision = faults.iter().find(|fault| fault.kind == FaultKind::TooCloseToLane);
                (without_faults(lines, &faults), collision.map(|fault| fault.at))
            }
            Method::Contracted => {
                (paper::contracted(self.backend, component, options.contraction, input)?, None)
            }
            Method::Insensitive => {
                let flow = solve(component, mapper, None, options.start)?;
                (
                    paper::insensitive(
                        mapper,
                        &flow,
                        options.seeding,
                        self.backend.grid.step,
                        input,
                    )?,
                    None,
                )
            }
        })
    }
}
