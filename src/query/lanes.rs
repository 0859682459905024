//! The most lanes that fit, as short as they can be made.

use super::extraction::Extracted;
use super::lane_set::{DoorLanes, Gate, Lane, Lanes};
use super::shortening::Shortener;
use crate::engine::Backend;
use crate::geometry::{Polyline, polyline, tolerance};
use crate::lanes::Request;
use crate::scene::Component;
use crate::shorten::{ThinPaths, lower_bound};
use crate::verify::{Checker, Floor};
use crate::{Engine, Error, Method, Options, Result, Role, Scene, Shorten, Start};

impl Scene {
    /// The most lanes of that radius that fit, as short as the search can make them.
    ///
    /// ```
    /// use flowlanes::{Plan, Scene, Side};
    ///
    /// let corridor = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 3.5, 0 3.5))")?;
    /// let lanes = Scene::new(&corridor.with_source(Side::Left).with_sink(Side::Right))?.lanes(0.5)?;
    /// assert_eq!((lanes.count, lanes.total_length.round()), (3, 60.0));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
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
        let (components, shorten) = (self.flowing_components()?, shortening(options)?);
        let (backend, floor) = (options.backend(self)?, Floor::new(self));
        let off_by = backend.lane_tolerance(radius, self.diagonal())?;
        let checker = Checker::new(&floor, radius, off_by);
        let search = LaneSearch {
            scene: self,
            options,
            backend,
            shortener: Shortener { shorten, radius, off_by, seed: options.seed, checker },
            components,
            floor: &floor,
        };
        // A taut lane owes nothing to the map but its route, and exact level sets have many points.
        let may_draft = matches!(shorten, Shorten::Taut | Shorten::Best)
            && (options.engine, options.method) == (Engine::Cpu, Method::Exact)
            && options.start != Start::All
            && search.components.iter().any(|component| suits_draft(component));
        match search.run(may_draft)? {
            (_, false) if may_draft => Ok(search.run(false)?.0),
            (lanes, _) => Ok(lanes),
        }
    }
}

/// The ranks of door vertices are read from where lanes pass them, and opposed lanes are parted by
/// the checker. Both take exact lanes.
fn suits_draft(component: &Component) -> bool {
    !component.has_door_vertices() && !component.has_many_runs()
}

/// One question about lanes.
struct LaneSearch<'a> {
    scene: &'a Scene,
    options: &'a Options,
    components: Vec<&'a Component>,
    backend: Backend,
    floor: &'a Floor,
    shortener: Shortener<'a>,
}

impl<'a> LaneSearch<'a> {
    /// The lanes, and whether all of them were shortened. If not, and `may_draft`, some are unchecked.
    fn run(&self, may_draft: bool) -> Result<(Lanes, bool)> {
        // The engine stays on this thread, while the others find what the lower bound needs.
        let (mut paths, components) = (Vec::new(), &self.components);
        let extracted: Vec<Extracted<'_>> = rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                paths = components.iter().map(|component| ThinPaths::new(component)).collect()
            });
            components
                .iter()
                .map(|component| self.extract(component, may_draft))
                .collect::<Result<_>>()
        })?;
        let bottleneck = self.bottleneck(&extracted);
        let max_count = bottleneck.iter().map(|gate| gate.lanes).sum();
        if let Some(asked) = self.options.count.filter(|&asked| asked > max_count) {
            return Err(Error::TooManyLanes { asked, fit: max_count });
        }
        let (lines, unshortened) = self.shortener.run(&extracted, self.options.count);
        let Shortener { radius, shorten, off_by, .. } = self.shortener;
        let (lanes, doors) = self.named(&lines);
        let mut lanes = Lanes {
            radius,
            engine: self.options.engine,
            method: self.options.method,
            shorten,
            capacity: extracted.iter().fold(0.0, |sum, part| sum + part.capacity),
            count: lanes.len(),
            max_count,
            total_length: polyline::total_length(&lines),
            lower_bound: least_total(&extracted, &paths, radius, lines.len()),
            tolerance: off_by.max((1.0 - tolerance::CLEARANCE) * radius),
            lanes,
            bottleneck,
            doors,
            blocked_at: self.scene.blockage(),
            notes: Vec::from_iter((unshortened > 0).then(|| {
                format!("{unshortened} lane(s) are as the map gave them: shortened, they did not pass the checker")
            })),
            frame: self.scene.frame,
        };
        let room = extracted.iter().map(|part| part.room).sum();
        lanes.notes.extend(self.scene.lane_notes(&lanes, room, self.options));
        Ok((lanes, unshortened == 0))
    }

    fn extract(&self, component: &'a Component, may_draft: bool) -> Result<Extracted<'a>> {
        let (Shortener { radius, shorten, checker, .. }, &Options { start, count, .. }) =
            (self.shortener, self.options);
        let request = Request {
            radius,
            start,
            checker,
            is_draft: may_draft && suits_draft(component),
            count,
        };
        self.scene.extract(
            &self.backend,
            component,
            self.options,
            request,
            shorten == Shorten::Best,
        )
    }

    fn bottleneck(&self, extracted: &[Extracted<'_>]) -> Vec<Gate> {
        let gates = extracted.iter().flat_map(|part| &part.bottleneck).map(|gate| Gate {
            lanes: (gate.capacity / (2.0 * self.shortener.radius)).round() as usize,
            width: polyline::length(&gate.points),
            points: self.scene.frame.line_to_file(&gate.points),
        });
        gates.collect()
    }

    /// The lanes with the names of their doors, and the doors with their numbers of lanes.
    fn named(&self, lines: &[Polyline]) -> (Vec<Lane>, Vec<DoorLanes>) {
        let mut doors: Vec<_> = self
            .scene
            .doors
            .iter()
            .map(|(name, role)| DoorLanes { name: name.clone(), role: *role, lanes: 0 })
            .collect();
        let mut lanes = Vec::new();
        for line in lines {
            let [source, sink] =
                [(line[0], Role::Source), (line[line.len() - 1], Role::Sink)].map(|(end, role)| {
                    self.floor.nearest_door(end, role).map_or_else(String::new, |(door, _)| {
                        doors[door].lanes += 1;
                        doors[door].name.clone()
                    })
                });
            lanes.push(Lane {
                length: polyline::length(line),
                source,
                sink,
                points: self.scene.frame.line_to_file(line),
            });
        }
        (lanes, doors)
    }
}

/// No `count` lanes are shorter together than this.
fn least_total(
    extracted: &[Extracted<'_>],
    paths: &[ThinPaths<'_>],
    radius: f64,
    count: usize,
) -> f64 {
    let mut bounds: Vec<f64> = extracted
        .iter()
        .zip(paths)
        .flat_map(|(part, paths)| lower_bound(paths, &part.bottleneck, 2.0 * radius))
        .collect();
    bounds.sort_by(f64::total_cmp);
    // Where the bound is reached, it differs from the total length by their rounding.
    bounds.iter().take(count).fold(0.0, |sum, bound| sum + bound) * (1.0 - tolerance::TIE)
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
