//! A program that was written for what release 0.2.0 added.

use std::collections::BTreeMap;
use std::path::PathBuf;

use flowlanes::traffic::*;
use flowlanes::*;

use crate::support::root;

#[test]
fn a_program_for_the_release_compiles_and_runs() -> Result<()> {
    type Lines<'a> = &'a [Vec<Point>];
    has_fields!(CrowdComparison { setting: CrowdSetting, settings_tried: usize, seconds: f64, runs:
        Vec<CrowdRun> });
    has_fields!(CrowdRun {
        seed: u64,
        flow_per_second: f64,
        least_share: f64,
        overlaps: usize,
        deepest_overlap: f64
    });
    has_fields!(CrowdSetting { horizon: f32, keep_right: f64, inflow: Option<f64> });
    has_fields!(TrafficOptions { speed: f64, period: f64, seed: u64 });
    has_fields!(Bottleneck { streams: Vec<usize>, lanes: usize, gates: Vec<Vec<Point>> });
    has_fields!(Departure { stream: String, lane: usize, departure: f64, periods_later: i64 });
    has_fields!(TrafficVerdict { ok: bool, faults: Vec<TrafficFault>, flow_per_second: f64, without_doors:
        Vec<String> });
    has_fields!(Stream { name: String, sources: Vec<Door>, sinks: Vec<Door>, weight: f64 });
    has_fields!(Crossing { streams: [usize; 2], lanes: [usize; 2], at: Point, degrees: f64 });
    has_fields!(StreamFlow {
        timetable: TimedStream,
        weight: f64,
        flow_per_second: f64,
        alone_per_second: f64,
        limit_per_second: f64,
        share: f64
    });
    has_fields!(TimedLane { points: Vec<Point>, departures: Vec<f64> });
    has_fields!(TimedStream { name: String, sources: Vec<String>, sinks: Vec<String>, lanes: Vec<TimedLane>
    });
    has_fields!(Timetable { speed: f64, period: f64, streams: Vec<TimedStream> });
    has_fields!(Traffic { radius: f64, speed: f64, period: f64, flow_per_second: f64, least_share: f64,
        share_bound: f64, bottleneck: Option<Bottleneck>, streams: Vec<StreamFlow>, crossings: Vec<Crossing>,
        notes: Vec<String> });
    has_fields!(GlCheck { error: f64 });
    has_fields!(ShaderVerdict { checks: Vec<GlCheck>, skipped: Vec<SkippedCheck>, shaders_not_run:
        Vec<&'static str> });
    has_fields!(SkippedCheck { scene: String, engine: Engine, check: &'static str, reason: String, is_refused:
        bool });
    has_fields!(Lane { clearance: Option<f64>, margin_share: Option<f64> });
    has_fields!(LargestRadius { radius: f64, max_radius: f64, count: usize, notes: Vec<String> });
    has_fields!(Options { labels: LabelReading, margin: f64, turn_radius: f64, min_edge: f64 });
    has_fields!(Widening { gate: usize, points: Vec<Point>, width: f64, by: f64, adds_lane: Option<bool>,
        next_bottleneck: Vec<Gate> });
    has_fields!(EngineLanes {
        engine: Engine,
        method: Method,
        resolution: usize,
        count: usize,
        total_length: f64,
        tolerance: f64,
        invalid: usize
    });
    has_fields!(SceneReport { lanes_by_engine: BTreeMap<String, BTreeMap<String, EngineLanes>>,
        lanes_by_resolution: Vec<EngineLanes>, buffer_errors: Vec<ErrorSample>, skipped: Vec<String> });
    has_fields!(Door { streams: Vec<String> });
    has_fields!(Plan { crs: Option<String>, layers: Vec<Layer>, level: Option<String> });
    has_fields!(Sweep { fell_back: u64, skipped: u64 });
    has_fields!(Layer { name: String, role: Option<LayerRole>, entities: BTreeMap<String, usize> });
    has_fields!(GraphFile { text: String, notes: Vec<String> });
    has_fields!(GraphOptions { frame: String, level: String });
    has_fields!(ReadOptions { lonlat: bool, scale: f64, layers: Vec<(String, LayerRole)>, level:
        Option<String>, keepouts: Vec<PathBuf> });

    let _: fn(Api) -> Result<Vec<Driver>> = drivers_for;
    let _: fn(&str) -> Result<Vec<Vec<Point>>> = lanes_from_geojson;
    let _: fn(&Stream) -> Stream = Stream::reversed;
    let _: fn(&mut Plan) -> Vec<Stream> = Stream::take_from;
    let _: fn(&str) -> Result<Timetable> = Timetable::from_json;
    let _: fn(&Traffic, &Scene) -> Vec<u8> = Traffic::to_gif;
    let _: fn(&Traffic, &Scene, usize) -> Result<CrowdComparison> = Traffic::compare_with_crowd;
    let _: fn(&Traffic) -> String = Traffic::to_json;
    let _: fn(&Traffic) -> String = Traffic::to_geojson;
    let _: fn(&Traffic) -> String = Traffic::to_csv;
    let _: fn(&Traffic, &GraphOptions) -> Result<GraphFile> = Traffic::to_nav2;
    let _: fn(&Traffic, &GraphOptions) -> Result<GraphFile> = Traffic::to_rmf;
    let _: fn(&Traffic) -> Timetable = Traffic::timetable;
    let _: fn(&mut ShaderVerdict, &Scene, &Options) -> Result<()> = ShaderVerdict::add;
    let _: fn(&ShaderVerdict) -> Vec<&'static str> = ShaderVerdict::never_made;
    let _: fn(&ShaderVerdict) -> bool = ShaderVerdict::is_ok;
    let _: fn(Pipeline, Api) -> Pipeline = Pipeline::with_api;
    let _: fn(&Lanes, &Scene, &GraphOptions) -> Result<GraphFile> = Lanes::to_nav2_with;
    let _: fn(&Lanes, &Scene, &GraphOptions) -> Result<GraphFile> = Lanes::to_rmf_with;
    let _: fn(&str) -> Result<Plan> = Plan::from_csv;
    let _: fn(Plan, DoorShape) -> Result<Plan> = Plan::with_solid;
    let _: fn(&Scene, Lines<'_>, f64, f64, &Options) -> Result<LanesVerdict> =
        Scene::verify_lanes_with;
    let _: fn(&Scene, &LanesVerdict, f64, &Options) -> Result<LanesComparison> =
        Scene::compare_lanes_with;
    let _: fn(&Scene, usize) -> Result<LargestRadius> = Scene::largest_radius;
    let _: fn(&Scene, &Lanes) -> Result<Option<Widening>> = Scene::widening;
    let _: fn(&Scene, &[Stream], f64, &TrafficOptions) -> Result<Traffic> = Scene::traffic;
    let _: fn(&Scene, &Timetable, &[Stream], f64) -> Result<TrafficVerdict> = Scene::verify_traffic;
    let _ = (
        LabelReading::Probe,
        LabelReading::Buffer,
        Contraction::Literal,
        Api::Auto,
        Api::Gl,
        Api::Gles,
        FaultKind::WrongLanes,
        FaultKind::TurnsTooTightly,
        LayerRole::Domain,
        LayerRole::Obstacle,
        LayerRole::Source,
        LayerRole::Sink,
        LayerRole::Ignore,
    );

    let folder = root("fixtures/released/0.2.0");
    let mut plan = Plan::read_with(folder.join("hall.wkt"), &ReadOptions::default())?;
    assert!(Stream::take_from(&mut plan).is_empty());
    let (scene, streams) = (Scene::new(&plan)?, [Stream::new("east", Side::Left, Side::Right)]);
    let traffic = scene.traffic(&streams, 0.5, &TrafficOptions::default())?;
    assert_eq!((traffic.streams[0].timetable.lanes.len(), traffic.least_share), (4, 1.0));

    let stored = Timetable::read(folder.join("timetable.json"))?;
    let faults = scene.verify_traffic(&stored, &[], 0.6)?.faults;
    assert!(
        faults.iter().any(|it| matches!(
            it,
            TrafficFault::Collision { at: _, size: _, time: _, discs: _, .. }
        ))
    );
    assert!(faults.iter().any(|it| matches!(it, TrafficFault::Lane { stream: _, fault: _, .. })));
    let picture =
        Picture::new(&scene).with_traffic(&traffic).with_judged_traffic(&stored, 0.6, &faults);
    assert!(picture.to_svg().starts_with("<svg"));
    assert_eq!(read_lanes_on(folder.join("hall.rmf.yaml"), Some("L1"))?.len(), 4);
    assert!(matches!(
        Door::disc([1.0, 2.0], 3.0).shape,
        DoorShape::Disc { centre: _, radius: 3.0 }
    ));
    Ok(())
}
