//! The most lanes that fit, as short as they can be made.

use super::extraction::ComponentLanes;
use super::lane_set::{DoorLanes, Gate, Lane, Lanes};
use super::shortening::{Found, Shortener};

use crate::geometry::{polyline, tolerance};
use crate::labels::Crossing;
use crate::lanes::Request;
use crate::scene::Component;
use crate::shorten::{ThinPaths, lower_bound};
use crate::verify::{Checker, Floor};
use crate::{Engine, Error, Method, Options, Point, Result, Role, Scene, Shorten, Start};

impl Scene {
    /// The most lanes of that radius that fit, as short as the search can make them.
    ///
    /// # Errors
    ///
    /// As for [`cut`](Self::cut), and [`Error::Input`] if the radius is not positive or means more
    /// than 100,000 lanes.
    pub fn lanes(&self, radius: f64) -> Result<Lanes> {
        self.lanes_with(radius, &Options::default())
    }

    /// Lanes of that radius, by the engine, the method and the shortening that the options choose.
    ///
    /// # Errors
    ///
    /// As for [`lanes`](Self::lanes); [`Error::TooManyLanes`] if more are asked for than fit;
    /// [`Error::Unsupported`] for options that do not go together; and [`Error::GlUnavailable`].
    pub fn lanes_with(&self, radius: f64, options: &Options) -> Result<Lanes> {
        self.check_radius(radius)?;
        let shorten = shortening(options)?;
        // A taut lane owes nothing to the map but its route, and exact level sets have many points.
        let is_pulled = matches!(shorten, Shorten::Taut | Shorten::Best);
        let may_draft = is_pulled
            && (options.engine, options.method) == (Engine::Cpu, Method::Exact)
            && options.start != Start::All
            && !self.components.iter().all(Component::has_door_vertices);
        let (lanes, is_shortened) = self.find_lanes(radius, options, shorten, may_draft)?;
        if may_draft && !is_shortened {
            Ok(self.find_lanes(radius, options, shorten, false)?.0)
        } else {
            Ok(lanes)
        }
    }

    /// The lanes, and whether all of them were shortened. If not, and `may_draft`, some are unchecked.
    fn find_lanes<'s>(
        &'s self,
        radius: f64,
        options: &Options,
        shorten: Shorten,
        may_draft: bool,
    ) -> Result<(Lanes, bool)> {
        let components = self.flowing_components()?;
        let (backend, floor) = (options.backend(self)?, Floor::new(self));
        let off_by = backend.lane_tolerance();
        if off_by >= radius {
            return Err(Error::Unsupported(format!(
                "a pixel is {off_by:.4} wide, which is too coarse for a radius of {radius}; use a higher resolution, at least \
                 {}, or the cpu engine",
                (2.0 * options.resolution as f64 * off_by / radius).ceil()
            )));
        }
        let checker = Checker::new(&floor, radius, off_by);
        let extract = |component: &'s Component| {
            // The places of door vertices are read from where the lanes pass them, which takes exact lanes.
            let is_draft = may_draft && !component.has_door_vertices();
            let request =
                Request { radius, start: options.start, checker, is_draft, count: options.count };
            self.extract(&backend, component, options, request, shorten == Shorten::Best)
        };
        // The engine stays on this thread, while the others find what the lower bound needs.
        let mut paths: Vec<ThinPaths<'_>> = Vec::new();
        let components: Vec<ComponentLanes<'_>> = rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                paths = components.iter().map(|component| ThinPaths::new(component)).collect()
            });
            components.iter().copied().map(extract).collect::<Result<_>>()
        })?;

        let gates = || components.iter().flat_map(|component| &component.bottleneck);
        let lanes_in = |gate: &Crossing| (gate.carries / (2.0 * radius)).round() as usize;
        let max_count = gates().map(lanes_in).sum();
        if let Some(asked) = options.count.filter(|&asked| asked > max_count) {
            return Err(Error::TooManyLanes { asked, fit: max_count });
        }
        let shortener = Shortener { shorten, radius, off_by, seed: options.seed, checker };
        let found: Vec<&Found<'_>> = components.iter().map(|component| &component.found).collect();
        let (lines, left) = shortener.run(&found, options.count);
        let bounds = components
            .iter()
            .zip(&paths)
            .flat_map(|(component, paths)| lower_bound(paths, &component.bottleneck, 2.0 * radius));
        let mut bounds: Vec<f64> = bounds.collect();
        bounds.sort_by(f64::total_cmp);
        let unshortened = (left > 0).then(|| {
            format!(
                "{left} lane(s) are as the map gave them: shortened, they did not pass the checker"
            )
        });
        let levels = components.iter().map(|component| component.levels).sum();
        let notes = unshortened
            .into_iter()
            .chain(self.shortfall(lines.len(), levels, max_count, options))
            .collect();

        let mut doors: Vec<_> = self
            .doors
            .iter()
            .map(|(name, role)| DoorLanes { name: name.clone(), role: *role, lanes: 0 })
            .collect();
        let mut door_at = |p: Point, role| {
            floor.nearest_door(p, role).map_or_else(String::new, |(door, _)| {
                doors[door].lanes += 1;
                doors[door].name.clone()
            })
        };
        let lane = |line: &Vec<Point>| Lane {
            length: polyline::length(line),
            source: door_at(line[0], Role::Source),
            sink: door_at(line[line.len() - 1], Role::Sink),
            points: self.frame.line_to_file(line),
        };
        let lanes: Vec<Lane> = lines.iter().map(lane).collect();
        let gate = |gate: &Crossing| Gate {
            lanes: lanes_in(gate),
            width: polyline::length(&gate.points),
            points: self.frame.line_to_file(&gate.points),
        };
        let total_length = lanes.iter().fold(0.0, |sum, lane| sum + lane.length);
        let lower_bound = bounds.iter().take(lanes.len()).fold(0.0, |sum, bound| sum + bound);
        let lanes = Lanes {
            radius,
            engine: options.engine,
            method: options.method,
            shorten,
            capacity: components.iter().fold(0.0, |sum, component| sum + component.capacity),
            count: lanes.len(),
            max_count,
            total_length,
            // Where the bound is reached, the two sums differ by their rounding.
            lower_bound: lower_bound * (1.0 - tolerance::TIE),
            tolerance: off_by.max((1.0 - tolerance::CLEARANCE) * radius),
            lanes,
            bottleneck: gates().map(gate).collect(),
            doors,
            blocked_at: self.blockage(),
            notes,
            frame: self.frame,
        };
        Ok((lanes, left == 0))
    }

    /// Why there are fewer lanes than a user may expect, if there are.
    fn shortfall(
        &self,
        count: usize,
        levels: usize,
        max_count: usize,
        options: &Options,
    ) -> Option<String> {
        let wanted = options.count.unwrap_or(max_count);
        let reason = match (options.method, options.engine) {
            _ if count >= wanted => return None,
            _ if options.start == Start::All => {
                "with every wall at zero the map is not a maximum flow"
            }
            _ if count == levels => {
                "no more fit through a loop of gaps that goes round the door more than once"
            }
            (Method::Contracted | Method::Insensitive, _) => {
                "the paper's methods can miss lanes that the exact method finds"
            }
            (_, Engine::Gl | Engine::GlPaper) => {
                "a higher resolution, or the cpu engine, may find more"
            }
            _ if self.components.iter().any(Component::has_many_walls) => {
                "streams between different doors need the same gaps"
            }
            _ => {
                "the others failed the checker, which is a fault in flowlanes; please report the scene"
            }
        };
        Some(format!("{count} of {wanted} lanes were found: {reason}"))
    }
}

fn shortening(options: &Options) -> Result<Shorten> {
    match (options.shorten, options.method) {
        (None, Method::Exact) => Ok(Shorten::Best),
        (None, _) => Ok(Shorten::Taut),
        (Some(Shorten::Best), Method::Contracted | Method::Insensitive) => Err(Error::Unsupported(
            "the best shortening chooses new routes, so the lanes would no longer be those of the paper's method; use \
             the taut shortening, or the exact method"
                .into(),
        )),
        (Some(shorten), _) => Ok(shorten),
    }
}
