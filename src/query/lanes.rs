//! The most lanes that fit, as short as they can be made.

use super::lane_set::{DoorLanes, Gate, Lane, Lanes};
use crate::Choice::{BestShortening, EachDoor, ExactMethod, TautShortening};
use crate::Point;
use crate::engine::Backend;
use crate::geometry::{Polyline, polyline, tolerance};
use crate::lanes::shape::{WallsAndDoors, measure};
use crate::lanes::{Finder, LaneSpec, Part, Proof, Shaped, Shaper, least_total};
use crate::map::labels::CutGate;
use crate::verify::Floor;
use crate::{Engine, Error, Method, Options, Result, Role, Scene, Shorten};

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

    /// Lanes of that radius, by the engine, the method and the shortening that the options choose,
    /// and with their margin, turning radius and least edge.
    ///
    /// ```
    /// use flowlanes::{Options, Plan, Scene, Side};
    ///
    /// let corridor = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 3.6, 0 3.6))")?;
    /// let scene = Scene::new(&corridor.with_source(Side::Left).with_sink(Side::Right))?;
    /// let mut options = Options::default();
    /// options.margin = 0.25;
    /// let lanes = scene.lanes_with(0.5, &options)?;
    /// // The three lanes share out what room there is.
    /// assert!(lanes.lanes.iter().all(|lane| lane.clearance > Some(0.599)));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`lanes`](Self::lanes); [`Error::TooManyLanes`] if more are asked for than fit;
    /// [`Error::Unsupported`] for options that do not go together; and [`Error::GlUnavailable`].
    pub fn lanes_with(&self, radius: f64, options: &Options) -> Result<Lanes> {
        self.answer_with_lanes(radius, options, None)
    }

    /// Shortens and shapes another program's lanes, each on its own route. They may come back in another
    /// order, and come with the bounds that hold for the scene.
    ///
    /// The options give the margin, the turning radius, the least edge, and a shortening: `Taut` unless another is
    /// chosen. A lane is lost only if it cannot keep the turning radius.
    ///
    /// ```
    /// use flowlanes::{Options, Plan, Point, Scene, Side};
    ///
    /// let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 8, 0 8), (8 1, 12 1, 12 3, 8 3))")?;
    /// let scene = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// let theirs = [vec![Point::new(0.0, 1.0), Point::new(10.0, 7.0), Point::new(20.0, 1.0)]];
    /// let ours = scene.improve_lanes(&theirs, 0.5, &Options::default().with_margin(0.25))?;
    /// assert_eq!((ours.count, ours.total_length.round()), (1, 20.0));
    /// assert!(ours.lanes[0].clearance > Some(0.749));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the lanes fail [`verify_lanes`](Self::verify_lanes), or go on through a door;
    /// [`Error::Unsupported`] for options that choose lanes or routes; and as for [`lanes_with`](Self::lanes_with).
    pub fn improve_lanes(
        &self,
        lanes: &[Vec<Point>],
        radius: f64,
        options: &Options,
    ) -> Result<Lanes> {
        let shorten = options.shorten.unwrap_or(Shorten::Taut);
        if shorten == Shorten::Best || options.count.or(options.each).is_some() {
            return Err(Error::Unsupported(format!(
                "lanes that are given keep their number and their routes; ask for no count, and use {TautShortening}"
            )));
        }
        if let Some(fault) = self.verify_lanes(lanes, radius, 0.0)?.faults.first() {
            return Err(Error::input(format!(
                "{}: only valid lanes can be improved, and the checker finds {fault}",
                self.name()
            )));
        }
        let mut lines = Vec::from_iter(lanes.iter().map(|lane| self.frame.line_to_local(lane)));
        lines.iter_mut().for_each(Vec::dedup);
        let options = options.clone().with_method(Method::Exact).with_shorten(shorten);
        self.answer_with_lanes(radius, &options, Some(&lines))
    }

    /// The answer with lanes that are found, or with those that are `given` in the local frame.
    fn answer_with_lanes(
        &self,
        radius: f64,
        options: &Options,
        given: Option<&[Polyline]>,
    ) -> Result<Lanes> {
        self.check_radius(radius)?;
        let (shape, shorten) = (options.shape(radius)?, shortening(options)?);
        let (backend, floor) = (options.backend(self)?, Floor::new(self));
        let coarse = self.coarse_floor(radius, options, (&backend, &floor), shorten)?;
        let (scene, proofs) = coarse.map_or((None, Vec::new()), |it| (Some(it.0), it.1));
        let mut finder =
            Finder::new(scene.as_ref().unwrap_or(self), options, &backend, &floor, shorten);
        finder.given = given;
        let components = self.flowing_components()?;
        finder.scene.announce_labels("the bottleneck", 3.0, options.engine)?;
        // With a margin, the routes are chosen afresh.
        let is_draft = shape.margin > 0.0 && shape.turn_radius == 0.0 && options.each.is_none();
        let mut parts = finder.find(LaneSpec {
            is_draft,
            has_proof: true,
            ..LaneSpec::new(radius, options.count)
        })?;
        for ((part, proof), component) in parts.iter_mut().zip(proofs).zip(&components) {
            (part.proof, part.component) = (proof, component);
        }
        let bottleneck = self.bottleneck(&parts, radius);
        let max_count = bottleneck.iter().map(|gate| gate.lanes).sum();
        if let Some(asked) = options.count.filter(|&asked| asked > max_count) {
            return Err(Error::TooManyLanes { asked, fit: max_count });
        }

        let lines: Vec<Polyline> =
            parts.iter_mut().flat_map(|it| std::mem::take(&mut it.lines)).collect();
        let Shaped { lines, lost, remarks } = if shape.is_asked() && !lines.is_empty() {
            Shaper::run(&finder, &parts, shape, lines)?
        } else {
            Shaped { lines, ..Shaped::default() }
        };
        let rooms = shape
            .is_asked()
            .then(|| measure(&WallsAndDoors::new(self, &components), &lines, shape));
        let (mut lanes, doors) = self.named(&floor, lines);
        for (lane, room) in lanes.iter_mut().zip(rooms.into_iter().flatten()) {
            lane.clearance = Some(room.clearance);
            lane.margin_share = (shape.margin > 0.0).then_some(room.margin_share);
        }
        let bound = parts.iter().map(|part| part.bound).sum();
        let cuts = parts.iter().map(|part| (part.component, &part.proof.bottleneck[..]));
        let mut lanes = Lanes {
            radius,
            engine: options.engine,
            method: options.method,
            shorten: if parts.iter().any(|it| it.collision.is_some()) {
                Shorten::Taut
            } else {
                shorten
            },
            capacity: parts.iter().fold(0.0, |sum, part| sum + part.proof.capacity),
            count: lanes.len(),
            max_count,
            bound,
            proved: lanes.len() == bound,
            total_length: lanes.iter().fold(0.0, |sum, lane| sum + lane.length),
            lower_bound: least_total(cuts, 2.0 * radius, lanes.len()),
            tolerance: finder.off_by(radius)?.max((1.0 - tolerance::CLEARANCE) * radius),
            lanes,
            bottleneck,
            doors,
            blocked_at: self.blockage(),
            remarks,
            notes: Vec::new(),
            frame: self.frame,
        };
        // Lanes that are given stand for as many that were asked for.
        let asked = &Options { count: given.map(<[_]>::len).or(options.count), ..options.clone() };
        lanes.remarks.extend(self.lane_remarks(&lanes, &parts, lost.len(), asked));
        if given.is_none() {
            lanes.remarks.extend(self.remark_on_doors(&lanes, &parts, options)?);
        }
        lanes.remarks.iter_mut().for_each(|remark| remark.at = self.frame.to_file(remark.at));
        lanes.notes = lanes.remarks.iter().map(|remark| remark.text.clone()).collect();
        Ok(lanes)
    }

    /// The lanes of this scene from their JSON, as the command prints it. Nothing is checked.
    ///
    /// ```
    /// # use flowlanes::*;
    /// let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
    /// let scene = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// let lanes = scene.lanes(0.5)?;
    /// assert_eq!(scene.lanes_from_json(&serde_json::to_string(&lanes).unwrap())?, lanes);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the text is no such answer.
    pub fn lanes_from_json(&self, text: &str) -> Result<Lanes> {
        let lanes = serde_json::from_str(text);
        let lanes =
            lanes.map_err(|error| Error::input(format!("this is no answer of lanes ({error})")))?;
        Ok(Lanes { frame: self.frame, ..lanes })
    }

    /// A floor with fewer corners that holds as many lanes, and the bounds of its components, which are the true ones.
    /// The other engines, methods and shortenings are there to be compared, so they take the floor as it is drawn.
    fn coarse_floor(
        &self,
        radius: f64,
        options: &Options,
        (backend, floor): (&Backend, &Floor),
        shorten: Shorten,
    ) -> Result<Option<(Self, Vec<Proof>)>> {
        if (options.engine, shorten, options.each) != (Engine::Cpu, Shorten::Best, None) {
            return Ok(None);
        }
        let found = self.ask_coarse_floor(radius, Vec::new(), |coarse| {
            let finder = Finder::new(coarse, options, backend, floor, shorten);
            let proofs = coarse.components.iter().map(|it| finder.proof(it, radius));
            let proofs: Vec<Proof> = proofs.collect::<Result<_>>()?;
            let gates = proofs.iter().flat_map(|it| it.cut.iter().chain(&it.bottleneck));
            let ends = gates.flat_map(|gate| gate.points.clone()).collect();
            Ok((proofs, ends))
        })?;
        let Some((coarse, proofs)) = found else { return Ok(None) };
        // Only the bottleneck is a bound on the true floor too.
        let gates = proofs.iter().flat_map(|proof| &proof.bottleneck);
        let bound: usize = gates.map(|gate| self.gate(gate, radius).lanes).sum();
        Ok((coarse.most_lanes(radius)?.0 == bound).then_some((coarse, proofs)))
    }

    fn bottleneck(&self, parts: &[Part<'_>], radius: f64) -> Vec<Gate> {
        parts
            .iter()
            .flat_map(|part| &part.proof.bottleneck)
            .map(|gate| self.gate(gate, radius))
            .collect()
    }

    /// A gate of a rounded cut, in the file's coordinates.
    pub(super) fn gate(&self, gate: &CutGate, radius: f64) -> Gate {
        Gate {
            lanes: (gate.capacity / (2.0 * radius)).round() as usize,
            width: polyline::length(&gate.points),
            points: self.frame.line_to_file(&gate.points),
        }
    }

    /// The lanes with the names of their doors, and the doors with their numbers of lanes.
    fn named(&self, floor: &Floor, lines: Vec<Polyline>) -> (Vec<Lane>, Vec<DoorLanes>) {
        let door =
            |(name, role): &(String, Role)| DoorLanes { name: name.clone(), role: *role, lanes: 0 };
        let (mut doors, mut lanes) = (Vec::from_iter(self.doors.iter().map(door)), Vec::new());
        for line in lines {
            let [source, sink] =
                [(line[0], Role::Source), (line[line.len() - 1], Role::Sink)].map(|(end, role)| {
                    floor.nearest_door(end, role).map_or_else(String::new, |(door, _)| {
                        doors[door].lanes += 1;
                        doors[door].name.clone()
                    })
                });
            lanes.push(Lane {
                length: polyline::length(&line),
                source,
                sink,
                clearance: None,
                margin_share: None,
                points: line.into_iter().map(|p| self.frame.to_file(p)).collect(),
            });
        }
        (lanes, doors)
    }
}

fn shortening(options: &Options) -> Result<Shorten> {
    let chooses_routes =
        options.method == Method::Exact && options.shorten.is_none_or(|it| it == Shorten::Best);
    if options.each.is_some() && !chooses_routes {
        return Err(Error::Unsupported(format!(
            "to give {EachDoor} means choosing their routes, which needs {ExactMethod} and {BestShortening}"
        )));
    }
    match (options.shorten, options.method) {
        (None, Method::Exact) => Ok(Shorten::Best),
        (None, _) => Ok(Shorten::Taut),
        (Some(Shorten::Best), Method::Contracted | Method::Insensitive) => {
            Err(Error::Unsupported(format!(
                "{BestShortening} chooses new routes, so the lanes would no longer be those of the paper's method; use \
             {TautShortening}, or {ExactMethod}"
            )))
        }
        (Some(shorten), _) => Ok(shorten),
    }
}
