//! A program that was written for release 0.1.0.

use std::io::Cursor;

use flowlanes::*;

use crate::support::{assert_near, fixture};

#[test]
fn a_program_for_the_release_compiles_and_runs() -> Result<()> {
    type Line = Vec<Point>;
    type ByName<T> = std::collections::BTreeMap<String, T>;
    has_fields!(Plan { name: String, lonlat: bool, domain: Vec<Area>, obstacles: Vec<Area>,
        walls: Vec<Line>, sources: Vec<Door>, sinks: Vec<Door>, notes: Vec<String>,
        files: Vec<std::path::PathBuf> });
    has_fields!(Door { name: Option<String>, shape: DoorShape });
    has_fields!(Options { engine: Engine, resolution: usize, start: Start, pipeline: Pipeline,
        method: Method, shorten: Option<Shorten>, count: Option<usize>, seeding: Seeding,
        contraction: Contraction, seed: u64, radius: Option<f64>, targets: Line,
        lead_to_useful: bool });
    has_fields!(Cut { capacity: f64, cut: Vec<Line>, doors: Vec<DoorFlow>, blocked_at: Option<Point> });
    has_fields!(DoorFlow { name: String, role: Role, flow: f64 });
    has_fields!(Lanes { radius: f64, engine: Engine, method: Method, shorten: Shorten,
        capacity: f64, count: usize, max_count: usize, total_length: f64, lower_bound: f64,
        tolerance: f64, lanes: Vec<Lane>, bottleneck: Vec<Gate>, doors: Vec<DoorLanes>,
        blocked_at: Option<Point>, notes: Vec<String> });
    has_fields!(Lane { length: f64, source: String, sink: String, points: Line });
    has_fields!(Gate { lanes: usize, width: f64, points: Line });
    has_fields!(DoorLanes { name: String, role: Role, lanes: usize });
    has_fields!(Path { length: f64, points: Line });
    has_fields!(Map { x: Vec<f64>, y: Vec<f64>, distance: Vec<f64>, parent: Line, flow: Line });
    has_fields!(LanesVerdict { ok: bool, faults: Vec<Fault>, count: usize, total_length: f64 });
    has_fields!(LanesComparison { max_count: usize, more_would_fit: usize,
        our_length: Option<f64>, ours_shorter_by: Option<f64> });
    has_fields!(CutVerdict { ok: bool, faults: Vec<Fault> });
    has_fields!(MapVerdict { ok: bool, faults: Vec<Fault>, pixels: PixelCounts, max_error: f64,
        tolerance: f64, mask: Vec<Pixel> });
    has_fields!(PixelCounts { agree: usize, ambiguous: usize, wrong: usize });
    has_fields!(Fault { kind: FaultKind, at: Point, size: f64, lanes: Vec<usize>, pixels: Option<usize> });
    has_fields!(Driver { number: usize, renderer: Option<String>, version: Option<String>,
        problem: Option<String> });
    has_fields!(Example { scene: Scene, radius: f64 });
    has_fields!(GlCheck { scene: String, engine: Engine, check: &'static str, ok: bool,
        detail: String, faults: Vec<Fault>, evidence: Option<(Map, MapVerdict)> });
    has_fields!(Mutant { fault: &'static str, place: &'static str, engine: Engine,
        caught_by: Option<String> });
    has_fields!(Report { ok: bool, scenes: Vec<SceneReport> });
    has_fields!(SceneReport { name: String, radius: f64, capacity: ByName<f64>,
        pixels: PixelCounts, pixels_by_engine: ByName<PixelCounts>, max_count: usize,
        lanes: ByName<LaneSummary>, lengths: Vec<LaneSummary>, staircase: Vec<RadiusSample>,
        errors: Vec<ErrorSample>, problems: Vec<String>, notes: Vec<String> });
    has_fields!(LaneSummary {
        method: Method,
        shorten: Shorten,
        count: usize,
        total_length: f64,
        min_length: f64,
        mean_length: f64,
        max_length: f64
    });
    has_fields!(RadiusSample { radius: f64, counts: ByName<usize> });
    has_fields!(ErrorSample {
        engine: Engine,
        resolution: usize,
        pixel: f64,
        capacity: f64,
        map: f64
    });
    has_fields!(Simulation { radius: f64, speed: f64, seconds: f64, flow_limit: f64, runs: Vec<Run> });
    has_fields!(Run {
        routing: Routing,
        arrived: usize,
        overlaps: usize,
        deepest_overlap: f64,
        min_length: f64,
        max_length: f64,
        mean_length: f64,
        flow_per_second: f64
    });
    has_fields!(RandomScene { family: &'static str, plan: Plan, radius: f64 });
    has_fields!(Sweep { ok: bool, scenes: u64, refused: u64, crowded: u64, failed: u64,
        failures: Vec<SweepFailure> });
    has_fields!(SweepFailure { seed: u64, family: &'static str, radius: f64, check: String,
        detail: String, plan: Plan });

    // What takes long to run, or has its own tests, is only named with its signature.
    type Files = Vec<(String, Vec<u8>)>;
    type Radii = Option<std::ops::RangeInclusive<f64>>;
    let _: fn() -> Result<Vec<Driver>> = drivers;
    let _: [fn() -> Vec<Example>; 2] = [examples, shader_scenes];
    let _: fn(&Pipeline) -> Result<Vec<Mutant>> = run_mutants;
    let _: fn(&Pipeline) -> Result<Files> = paper_report;
    let _: fn(&Scene, &Options) -> Result<Vec<GlCheck>> = verify_shaders;
    let _: fn(std::ops::Range<u64>, &[Engine], &Options) -> Result<Sweep> = sweep;
    type Engines<'a> = Option<&'a [Engine]>;
    let _: fn(&Scene, Radii, Engines<'_>, &Options) -> Result<SceneReport> = SceneReport::new;
    let _: fn(&Scene, f64, Option<f64>, f64, &Options) -> Result<Simulation> = Scene::simulate;
    let _: [fn(&Simulation, &Scene) -> Vec<u8>; 2] = [Simulation::to_gif, Simulation::to_png];
    let _: [fn(&str) -> Result<Plan>; 3] =
        [Plan::from_geojson, Plan::from_wkt, Plan::from_movingai];
    let _: fn(Routing) -> &'static str = Routing::label;
    let _: fn(u64) -> RandomScene = RandomScene::new;
    let _ =
        || Pipeline::default().with_driver(0).with_shaders("glsl").map(|_| Pipeline::built_in());
    let _ = || (read_lanes("a"), read_queries("b"), Map::read_npz("c", true), Plan::read("d"));
    let _ = || progress::observe(|event| _ = matches!(event, progress::Event::Note(_)));
    let _ = (Engine::Cpu, Engine::Gl, Engine::GlPaper, Start::Bottom, Start::Top, Start::All);
    let _ =
        (Method::Exact, Method::Contracted, Method::Insensitive, Seeding::Source, Seeding::MinCut);
    let _ = (Contraction::OneEnd, Contraction::BothEnds, Contraction::Hull, MapKind::Clearance);
    let _ = (Shorten::Best, Shorten::Taut, Shorten::Shortcut, Shorten::None, MapKind::Path);

    let block = Rect { min: Point { x: 8.0, y: 2.5 }, max: [12.0, 5.0].into() };
    let floor = Rect::around([Point::new(0.0, 0.0), Point::new(10.0, 4.0)]);
    let plan = Plan::default()
        .with_domain(Area { shells: Area::from(floor).shells, holes: Vec::new() })
        .transformed(|p| p * 2.0)
        .with_obstacle(block)
        .with_source(Door::line([[0.0, 0.0], [0.0, 8.0]]).named("in"))
        .with_sink(Door::zone(Rect::around([[19.0, -1.0].into(), [21.0, 9.0].into()])));
    let scene = Scene::new(&Plan::from_geojson(&plan.to_geojson()?)?)?;
    assert_eq!((scene.corner_count(), scene.free_space().len(), scene.notes().len()), (8, 1, 0));
    assert_near(scene.bounds().diagonal(), scene.diagonal(), 0.0);
    assert!(matches!("left".parse::<Door>()?.shape, DoorShape::Side(Side::Left)));

    let options = Options::default();
    let cut = scene.cut()?;
    assert_eq!(
        [&cut, &scene.graph_cut()?, &scene.cut_with(&options)?].map(|cut| cut.capacity),
        [5.5; 3]
    );
    assert!(scene.verify_cut(&cut.cut, cut.capacity).ok);
    let lanes = scene.lanes(0.5)?;
    assert!(lanes == scene.lanes_with(0.5, &options)? && scene.verify_bottleneck(&lanes).ok);
    let lines: Vec<Line> = lanes.lanes.iter().map(|lane| lane.points.clone()).collect();
    let verdict = scene.verify_lanes(&lines, 0.5, 0.0)?;
    assert_eq!(scene.compare_lanes(&verdict, 0.5)?.max_count, 5);
    let texts: [String; 4] =
        [lanes.to_geojson(), lanes.to_csv(), lanes.to_nav2(&scene)?, lanes.to_rmf(&scene)];
    assert!(texts.iter().all(|text| !text.is_empty()));
    let path = scene.path("1,1".parse()?, Point::new(4.0, 5.0))?.unwrap();
    assert_eq!(path.length, path.points[0].distance(path.points[1]));

    let mut options = options;
    options.resolution = 16;
    let map = scene.map(MapKind::Flow, &options)?;
    map.write_npz(Cursor::new(Vec::new())).unwrap();
    let bare = Map::from_distances(map.x.clone(), map.y.clone(), map.distance.clone())?;
    let judged = scene.verify_map(&bare, MapKind::Flow, &options, None)?;
    assert!(judged.ok && bare.centre(0) == map.centre(0));
    let picture = Picture::new(&scene)
        .with_title(fixture("released/0.1.0/scene.geojson").name())
        .with_map(MapKind::Flow, &options)?
        .with_cut(&cut)
        .with_lanes(&lanes)
        .with_path(&path)
        .with_judged_lanes(&lines, 0.5, &verdict.faults)
        .with_verdict(&map, &judged);
    assert!(picture.to_svg().starts_with("<svg") && picture.to_png().starts_with(b"\x89PNG"));
    assert!(Report::new(Vec::new()).to_html().contains("<html"));

    options.count = Some(6);
    let refusal = scene.lanes_with(0.5, &options);
    assert!(matches!(refusal, Err(Error::TooManyLanes { asked: 6, fit: 5 })));
    Ok(())
}
