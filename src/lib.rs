//! How much can flow across a floor plan, where the bottleneck is, and the most collision-free lanes
//! that fit, as short as possible, with proof.
//!
//! ```
//! use flowlanes::{Plan, Scene, Side};
//!
//! let room = "POLYGON ((0 0, 20 0, 20 8, 0 8), (8 2.5, 12 2.5, 12 5, 8 5))";
//! let scene = Scene::new(&Plan::from_wkt(room)?.with_source(Side::Left).with_sink(Side::Right))?;
//! assert_eq!(scene.cut()?.capacity, 5.5);
//!
//! let lanes = scene.lanes(0.5)?;
//! assert_eq!((lanes.count, lanes.max_count), (5, 5));
//! assert!(scene.verify_bottleneck(&lanes).ok);
//! println!("{}", lanes.to_geojson());
//! # Ok::<(), flowlanes::Error>(())
//! ```
//!
//! The library reads like the command line. Read or draw a [`Plan`], make a [`Scene`] of it, and ask:
//!
//! | Question | Answer | Check on anyone's answer |
//! |---|---|---|
//! | [`Scene::cut`] | [`Cut`] | [`Scene::verify_cut`] |
//! | [`Scene::lanes`] | [`Lanes`] | [`Scene::verify_lanes`], [`Scene::compare_lanes`], [`Scene::verify_bottleneck`] |
//! | [`Scene::improve_lanes`], for another program's | [`Lanes`] | |
//! | [`Scene::widening`], [`Scene::largest_radius`] | [`Widening`], [`LargestRadius`] | |
//! | [`Scene::map`] | [`Map`] | [`Scene::verify_map`], [`verify_shaders`] |
//! | [`Scene::path`] | [`Path`] | |
//! | [`Scene::network`] | [`network::Network`] | [`Scene::verify_graph`], [`Scene::compare_graph`] |
//! | [`Plan::egress`] | [`egress::Egress`] | |
//! | [`Scene::simulate`] | [`Simulation`] | |
//!
//! [`Options`] chooses the [`Engine`]: an exact continuous Dijkstra, or the OpenGL pipeline of Farias
//! and Kallmann, "Planar Max Flow Maps and Determination of Lanes with Clearance" (Autonomous
//! Robots, 2020). Sections and figures that these pages cite are that paper's.

// Some internals serve only the harness, which the smaller sets of features leave out.
#![cfg_attr(not(feature = "report"), allow(dead_code, unused_imports))]

mod cancel;
mod choice;
mod engine;
mod error;
mod estimate;
mod formats;
mod gates;
mod geometry;
#[cfg(feature = "gl")]
mod gl;
pub mod harness;
mod lanes;
mod limits;
mod map;
mod options;
#[cfg(feature = "picture")]
mod picture;
mod pipeline;
mod planning;
pub mod progress;
mod query;
mod reference;
mod remark;
mod scene;
#[cfg(test)]
mod testing;
mod text;
mod verify;

pub use cancel::Cancellation;
pub use choice::Choice;
pub use engine::Engine;
pub use error::{Error, ErrorKind, Place, Result};
pub use formats::*;
pub use gates::Contraction;
pub use geometry::{Point, Rect};
#[cfg(feature = "gl")]
pub use gl::{Driver, drivers, drivers_for};
#[cfg(feature = "report")]
pub use harness::{
    EngineLanes, ErrorSample, LaneSummary, RadiusSample, RandomScene, Report, SceneReport, Sweep,
    SweepFailure, SweepTie, paper_report, suite, sweep,
};
pub use harness::{Example, examples, shader_scenes};
#[cfg(feature = "gl")]
pub use harness::{GlCheck, Mutant, ShaderVerdict, SkippedCheck, run_mutants, verify_shaders};
pub use map::labels::Start;
pub use map::{Map, MapKind};
pub use options::{Method, Options, Seeding, Shorten};
#[cfg(feature = "picture")]
pub use picture::Picture;
pub use pipeline::{Api, LabelReading, Pipeline};
#[cfg(feature = "simulate")]
pub use planning::simulate::{Routing, Run, Simulation};
pub use planning::{egress, network, traffic};
pub use query::{
    Cut, CutVerdict, DoorFlow, DoorLanes, Gate, GraphComparison, GraphVerdict, Lane, Lanes,
    LanesComparison, LanesVerdict, LargestRadius, Path, Widening,
};
pub use remark::{Remark, RemarkKind};
pub use scene::{
    Area, Door, DoorShape, Layer, LayerRole, Plan, Preset, Role, Scene, Side, Station,
};
pub use verify::{
    Diagnosis, DiagnosisKind, Fault, FaultKind, GraphFault, GraphFaultKind, MapVerdict, Pixel,
    PixelCounts,
};
