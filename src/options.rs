//! How a question is to be answered.

use crate::Choice::PaperEngine;
use crate::engine::Backend;
use crate::geometry::tolerance;
use crate::map::Grid;
use crate::{Contraction, Engine, Error, LabelReading, Pipeline, Point, Result, Scene, Start};

/// How lanes are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Level sets of the map with labels rounded to whole lanes. They are the most that fit.
    #[default]
    Exact,
    /// Section 5: contract the gates, then follow the flow from the min cut.
    Contracted,
    /// Section 4.3: follow the flow of a map that knows nothing of the agents' size.
    Insensitive,
}

/// Where the insensitive method tries to start its lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Seeding {
    /// Along the source, pixel by pixel (section 4.3).
    #[default]
    Source,
    /// Evenly along the gates of the min cut (section 5.1).
    MinCut,
    /// Wherever that gives the most valid lanes that are a radius from the ends of the min cut's gates. No resolution enters.
    Exact,
}

/// How lanes are made shorter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shorten {
    /// Choose each lane's route too, then pull each lane taut. For the exact method only.
    Best,
    /// Keep each lane's route, and make it as short as that route allows.
    Taut,
    /// Random shortcuts, as in section 6.
    Shortcut,
    /// Leave the lanes as the map gives them.
    None,
}

/// The choices that the command line offers as flags. Each question reads those that apply to it.
///
/// ```
/// let mut options = flowlanes::Options::default();
/// options.engine = flowlanes::Engine::Gl;
/// options.resolution = 512;
/// assert_eq!(options.method, flowlanes::Method::Exact);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What computes the distances.
    pub engine: Engine,
    /// The pixels along the longer side of a map. 1024 by default.
    pub resolution: usize,
    /// The wall that distances are measured from.
    pub start: Start,
    /// The driver and the shaders that the GL engines use.
    pub pipeline: Pipeline,
    /// Where `gl-paper` reads its labels.
    pub labels: LabelReading,
    /// How lanes are found.
    pub method: Method,
    /// How lanes are made shorter. With none, `Best` for the exact method and `Taut` for the others.
    pub shorten: Option<Shorten>,
    /// How many lanes are wanted. With none, all that fit.
    pub count: Option<usize>,
    /// How many lanes every door should have. That comes before the lanes' length, and needs the best shortening.
    pub each: Option<usize>,
    /// The extra clearance that lanes keep wherever there is room. It never costs a lane.
    pub margin: f64,
    /// No lane bends more tightly than this. Lanes that cannot keep to it are left out.
    pub turn_radius: f64,
    /// No segment of a lane is shorter than this, wherever there is room.
    pub min_edge: f64,
    /// Where the insensitive method starts its lanes.
    pub seeding: Seeding,
    /// How the contracted method narrows its gates.
    pub contraction: Contraction,
    /// The seed of every random choice.
    pub seed: u64,
    /// The agent's radius, for a clearance map.
    pub radius: Option<f64>,
    /// The points that a path map leads to. With none, it leads to the sinks.
    pub targets: Vec<Point>,
    /// Whether flow that joins no source to a sink is led to the nearest flow that does.
    pub lead_to_useful: bool,
    /// The share of the radius by which lanes may be off beyond the engine's own tolerance. The
    /// harness raises it to show a tie.
    pub(crate) leniency: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            resolution: 1024,
            start: Start::default(),
            pipeline: Pipeline::default(),
            labels: LabelReading::default(),
            method: Method::default(),
            shorten: None,
            count: None,
            each: None,
            margin: 0.0,
            turn_radius: 0.0,
            min_edge: 0.0,
            seeding: Seeding::default(),
            contraction: Contraction::default(),
            seed: 0,
            radius: None,
            targets: Vec::new(),
            lead_to_useful: false,
            leniency: 0.0,
        }
    }
}

/// For each field, a method that sets it.
macro_rules! setters {
    ($($method:ident($field:ident: $kind:ty),)*) => {
        /// Each of these sets the field of its name, so that options can be written as one expression.
        ///
        /// ```
        /// let options = flowlanes::Options::default().with_margin(0.1).with_count(3);
        /// assert_eq!((options.margin, options.count), (0.1, Some(3)));
        /// ```
        impl Options {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $method(self, $field: $kind) -> Self {
                Self { $field: $field.into(), ..self }
            }
        )*}
    };
}

setters! {
    with_engine(engine: Engine),
    with_resolution(resolution: usize),
    with_start(start: Start),
    with_pipeline(pipeline: Pipeline),
    with_labels(labels: LabelReading),
    with_method(method: Method),
    with_shorten(shorten: Shorten),
    with_count(count: usize),
    with_each(each: usize),
    with_margin(margin: f64),
    with_turn_radius(turn_radius: f64),
    with_min_edge(min_edge: f64),
    with_seeding(seeding: Seeding),
    with_contraction(contraction: Contraction),
    with_seed(seed: u64),
    with_radius(radius: f64),
    with_targets(targets: Vec<Point>),
    with_lead_to_useful(lead_to_useful: bool),
}

/// What lanes are to be like. Each length but the radius may be zero, which asks for nothing.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) radius: f64,
    pub(crate) margin: f64,
    pub(crate) turn_radius: f64,
    pub(crate) min_edge: f64,
}

impl Shape {
    /// Whether anything is asked beyond the radius.
    pub(crate) fn is_asked(self) -> bool {
        self.margin > 0.0 || self.turn_radius > 0.0 || self.min_edge > 0.0
    }

    /// The radius with the full margin.
    pub(crate) fn clearance(self) -> f64 {
        self.radius + self.margin
    }
}

impl Options {
    /// The shape that lanes of this radius are to have.
    pub(crate) fn shape(&self, radius: f64) -> Result<Shape> {
        let &Self { margin, turn_radius, min_edge, .. } = self;
        for (name, length) in
            [("margin", margin), ("turning radius", turn_radius), ("least edge", min_edge)]
        {
            if !(0.0..=crate::limits::COORDINATE).contains(&length) {
                return Err(Error::input(format!(
                    "the {name} must be a length from 0 to {:e}, not {length}",
                    crate::limits::COORDINATE
                )));
            }
        }
        Ok(Shape { radius, margin, turn_radius, min_edge })
    }

    pub(crate) fn backend(&self, scene: &Scene) -> Result<Backend> {
        if self.labels == LabelReading::Buffer && self.engine != Engine::GlPaper {
            return Err(Error::input(format!(
                "labels can be read from the buffer only by {PaperEngine}"
            )));
        }
        Backend::open(
            self.engine,
            self.labels,
            &self.pipeline,
            Grid::new(scene.extent, self.resolution)?,
        )
    }
}

impl Scene {
    /// Fails unless lanes of this radius make sense in the scene.
    pub(crate) fn check_radius(&self, radius: f64) -> Result<()> {
        if !(radius > 0.0 && radius <= crate::limits::COORDINATE) {
            return Err(Error::input(format!(
                "the radius must be a positive number, not {radius}; it is half a lane's width"
            )));
        }
        if radius < tolerance::LEAST_RADIUS * self.diagonal() {
            return Err(Error::input(format!(
                "{}: a radius of {radius} is less than a millionth of the scene, which is {:.6} across; give it in the \
                 scene's own units",
                self.name(),
                self.diagonal()
            )));
        }
        Ok(())
    }
}
