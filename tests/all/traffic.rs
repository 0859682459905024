//! Streams, their timetables, and the checker of timetables.

use flowlanes::traffic::{Stream, Timetable, Traffic, TrafficFault, TrafficOptions};
use flowlanes::{Door, FaultKind, Plan, Point, Scene, Side};
use serde_json::json;

use crate::support::{Desk, assert_near, line, rect, root};

fn plan(name: &str) -> Plan {
    Plan::read(root("fixtures/traffic").join(name)).unwrap()
}

fn floor(width: f64, height: f64) -> Plan {
    Plan::default().with_domain(rect(0.0, 0.0, width, height))
}

/// A stream between two doors, each given as `[x0, y0, x1, y1]`.
fn stream(name: &str, source: [f64; 4], sink: [f64; 4]) -> Stream {
    let [source, sink] = [source, sink].map(|[a, b, c, d]| Door::line([[a, b], [c, d]]));
    Stream::new(name, source, sink)
}

fn both_ways(stream: Stream) -> [Stream; 2] {
    [stream.clone(), stream.reversed()]
}

fn traffic(plan: &Plan, streams: &[Stream]) -> Traffic {
    Scene::new(plan).unwrap().traffic(streams, 0.5, &TrafficOptions::default()).unwrap()
}

/// The least flow of any stream over a disc a second on each lane that it could have, in the worst of
/// three placements: as drawn, turned, and turned far from the origin.
fn least_share_when_turned(plan: &Plan, streams: &[Stream]) -> f64 {
    let mut least = f64::MAX;
    for (angle, offset) in [(0.0_f64, 0.0), (0.7, 0.0), (4.0, 5e5)] {
        let mut tagged = plan.clone();
        for stream in streams {
            let [mut source, mut sink] = [stream.sources[0].clone(), stream.sinks[0].clone()];
            (source.streams, sink.streams) = (vec![stream.name.clone()], vec![stream.name.clone()]);
            tagged = tagged.with_source(source).with_sink(sink);
        }
        let (sin, cos) = angle.sin_cos();
        let mut turned = tagged.transformed(|p| {
            Point::new(p.x * cos - p.y * sin + offset, p.x * sin + p.y * cos - offset)
        });
        let streams = Stream::take_from(&mut turned);
        for flow in traffic(&turned, &streams).streams {
            least = least.min(flow.flow_per_second / flow.limit_per_second);
        }
    }
    least
}

#[test]
fn streams_that_need_not_meet_lose_nothing() {
    let streams = [
        stream("east", [0.0, 0.0, 0.0, 3.0], [20.0, 0.0, 20.0, 3.0]),
        stream("west", [20.0, 3.0, 20.0, 5.0], [0.0, 3.0, 0.0, 5.0]),
    ];
    assert_near(least_share_when_turned(&floor(20.0, 5.0), &streams), 1.0, 1e-9);
}

#[test]
fn a_stream_takes_another_way_where_the_shortest_is_taken() {
    // Alone, both would take the lower gap, which holds one lane.
    let plan = floor(40.0, 9.0)
        .with_obstacle(rect(15.0, 0.0, 25.0, 2.0))
        .with_obstacle(rect(15.0, 3.0, 25.0, 6.0))
        .with_obstacle(rect(15.0, 7.0, 25.0, 9.0));
    let streams = [
        stream("east", [0.0, 1.0, 0.0, 2.2], [40.0, 1.0, 40.0, 2.2]),
        stream("west", [40.0, 3.0, 40.0, 4.2], [0.0, 3.0, 0.0, 4.2]),
    ];
    let traffic = traffic(&plan, &streams);
    assert!(traffic.least_share > 0.98 && traffic.crossings.is_empty(), "{}", traffic.least_share);
}

#[test]
fn an_even_corridor_is_split_in_half() {
    for width in [2.0, 4.0, 6.4] {
        let streams = both_ways(stream("in", [0.0, 0.0, 0.0, width], [70.0, 0.0, 70.0, width]));
        assert_near(least_share_when_turned(&floor(70.0, width), &streams), 0.5, 1e-9);
    }
}

#[test]
fn the_middle_lane_of_an_odd_corridor_is_used_in_turns() {
    // Each turn on the middle lane waits 10 s for it to clear, which leaves 21 discs in 60 s.
    let traffic =
        traffic(&floor(10.0, 3.0), &both_ways(Stream::new("in", Side::Left, Side::Right)));
    assert_near(traffic.least_share, (1.0 + 21.0 / 60.0) / 3.0, 0.006);
    assert_eq!((traffic.share_bound, traffic.bottleneck.unwrap().lanes), (0.5, 3));
}

#[test]
fn corridors_that_cross_keep_the_share_of_their_platoons() {
    let platoons_of_29 = 29.0 / (2.0 * (28.0 + 2_f64.sqrt()));
    for width in [1.0, 4.0] {
        let (low, high) = (9.0, 9.0 + width);
        let plan = Plan::default()
            .with_domain(rect(0.0, low, 30.0, high))
            .with_domain(rect(low, 0.0, high, 20.0));
        let streams = [
            stream("east", [0.0, low, 0.0, high], [30.0, low, 30.0, high]),
            stream("north", [low, 0.0, high, 0.0], [low, 20.0, high, 20.0]),
        ];
        assert_near(least_share_when_turned(&plan, &streams), platoons_of_29, 1e-3);
        let crossings = traffic(&plan, &streams).crossings;
        assert_eq!(crossings.len() as f64, width * width);
        assert!(crossings.iter().all(|crossing| (crossing.degrees - 90.0).abs() < 1e-6));
    }
}

#[test]
fn a_passage_of_one_lane_is_used_in_turns() {
    for (source, sink) in
        [([0.0, 10.0], [0.0, 10.0]), ([4.0, 6.0], [4.0, 6.0]), ([7.0, 10.0], [0.0, 3.0])]
    {
        let there = stream("in", [0.0, source[0], 0.0, source[1]], [28.0, sink[0], 28.0, sink[1]]);
        let share = least_share_when_turned(&plan("passage.wkt"), &both_ways(there));
        assert!(share >= 0.35, "{share} from {source:?} to {sink:?}");
    }
}

#[test]
fn opposed_streams_with_their_own_doors_divide_a_gate() {
    let streams = [
        stream("east", [0.0, 2.0, 0.0, 8.0], [30.0, 2.0, 30.0, 8.0]),
        stream("west", [30.0, 12.0, 30.0, 18.0], [0.0, 12.0, 0.0, 18.0]),
    ];
    let traffic = traffic(&plan("two-rooms.wkt"), &streams);
    assert!(
        traffic.least_share > 0.49 && traffic.share_bound < 0.52 && traffic.crossings.is_empty()
    );
}

#[test]
fn weights_set_the_proportions() {
    let mut streams = both_ways(Stream::new("in", Side::Left, Side::Right));
    streams[0].weight = 3.0;
    let traffic = traffic(&plan("corridor.wkt"), &streams);
    assert_eq!([0, 1].map(|stream| traffic.streams[stream].share), [0.75, 0.25]);
    assert_near(traffic.share_bound, 0.75, 1e-9);
}

#[test]
fn a_foreign_zone_is_an_obstacle_and_a_foreign_door_a_wall() {
    let streams = [
        Stream::new("east", Side::Left, Side::Right),
        Stream::new(
            "up",
            Door::zone(rect(9.0, 0.0, 11.0, 2.0)),
            Door::line([[9.0, 5.0], [11.0, 5.0]]),
        ),
    ];
    let traffic = traffic(&floor(20.0, 5.0), &streams);
    assert_eq!([0, 1].map(|stream| traffic.streams[stream].limit_per_second), [3.0, 2.0]);
}

#[test]
fn a_stream_with_no_way_or_no_turn_is_noted() {
    let streams = [
        Stream::new("in", Side::Left, Side::Right),
        stream("thin", [1.0, 0.0, 1.5, 0.0], [1.0, 4.0, 5.0, 4.0]),
    ];
    let blocked = traffic(&plan("corridor.wkt"), &streams);
    assert!(blocked.least_share == 1.0 && blocked.notes[0].contains("no lane"));
    let long = traffic(&floor(90.0, 1.0), &both_ways(streams[0].clone()));
    assert!(long.least_share == 0.0 && long.notes[0].contains("longer period"));
}

#[test]
fn lengths_on_a_map_are_metres() {
    let mut plan =
        floor(30.0, 4.5).transformed(|p| Point::new(11.0 + p.x / 74_625.0, 48.0 + p.y / 111_190.0));
    plan.lonlat = true;
    let traffic = traffic(&plan, &both_ways(Stream::new("in", Side::Left, Side::Right)));
    assert_eq!((traffic.least_share, traffic.flow_per_second), (0.5, 4.0));

    // At 60 degrees north, a unit of Web Mercator is half a metre.
    let mut plan = floor(60.0, 9.0).transformed(|p| Point::new(p.x, p.y + 8_399_738.0));
    plan.crs = Some("EPSG:3857".into());
    let traffic = self::traffic(&plan, &[Stream::new("in", Side::Left, Side::Right)]);
    assert!(traffic.flow_per_second == 4.0 && traffic.to_geojson().contains("EPSG:3857"));
}

fn lane_faults(points: &[[f64; 2]], streams: &[Stream]) -> Vec<FaultKind> {
    let lanes = [json!({ "points": line(points), "departures": [0] })];
    let text = json!({ "speed": 1, "period": 60, "streams": [{ "name": "x", "lanes": lanes }] });
    let timetable = Timetable::from_json(&text.to_string()).unwrap();
    let verdict =
        Scene::new(&plan("passage.wkt")).unwrap().verify_traffic(&timetable, streams, 0.5).unwrap();
    assert_eq!(verdict.without_doors.is_empty(), !streams.is_empty());
    (verdict.faults.iter())
        .map(|fault| match fault {
            TrafficFault::Lane { fault, .. } => fault.kind,
            other => panic!("{other}"),
        })
        .collect()
}

#[test]
fn lanes_are_judged_with_their_doors_or_without() {
    let [named, other] = ["x", "y"].map(|name| [Stream::new(name, Side::Right, Side::Left)]);
    let through = [[0.0, 5.0], [28.0, 5.0]];
    assert_eq!(lane_faults(&through, &named), [FaultKind::Backwards]);
    for streams in [&other[..], &[]] {
        assert_eq!(lane_faults(&through, streams), []);
        assert_eq!(lane_faults(&[[0.0, 5.1], [28.0, 5.1]], streams), [FaultKind::TooCloseToWall]);
        assert!(
            lane_faults(&[[0.0, 2.0], [28.0, 2.0]], streams).contains(&FaultKind::LeavesFreeSpace)
        );
    }
    assert_eq!(lane_faults(&[[0.0, 5.0], [20.0, 5.0]], &other), [FaultKind::MissesSink]);
    assert_eq!(lane_faults(&[[0.0, -5.0], [20.0, -5.0]], &[]), [FaultKind::LeavesFreeSpace]);
}

fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["corridor.wkt", "crossroads.wkt", "racks.geojson"] {
        desk.write(name, std::fs::read(root("fixtures/traffic").join(name)).unwrap());
    }
    desk
}

#[test]
fn the_command_takes_streams_from_a_file_and_writes_every_format() {
    let desk = desk();
    let files = "-o t.json -o t.geojson -o t.csv -o t.svg -o t.png -o t.nav2.geojson -o t.rmf.yaml";
    let answer = desk.json(&format!("traffic racks.geojson -r 0.5 --period 30 {files}"), 0);
    assert_eq!(answer, serde_json::from_str::<serde_json::Value>(&desk.read("t.json")).unwrap());
    let mut alone = desk.json("traffic racks.geojson -r 0.5 --period 30", 0);
    assert!(answer["notes"].to_string().contains("not connected"));
    alone["notes"] = answer["notes"].clone();
    assert_eq!(answer, alone);

    let timetable = Timetable::read(desk.path("t.json")).unwrap();
    assert_eq!(
        Vec::from_iter(timetable.streams.iter().map(|it| &it.name)),
        ["in", "out", "across"]
    );
    let lanes = Vec::from_iter(timetable.streams.iter().flat_map(|stream| &stream.lanes));
    let departures = Vec::from_iter(lanes.iter().flat_map(|lane| &lane.departures));
    assert!(
        timetable.period <= 30.0
            && departures.iter().all(|it| (0.0..timetable.period).contains(it))
    );
    assert_eq!(desk.read("t.csv").lines().count(), 1 + departures.len());
    assert_eq!(desk.read("t.geojson").matches(r#""role":"lane""#).count(), lanes.len());
    assert_eq!(desk.read("t.rmf.yaml").matches("_start").count(), lanes.len());
    // Each chain has one node more than it has edges.
    let [nodes, edges] =
        ["frame", "startid"].map(|key| desk.read("t.nav2.geojson").matches(key).count());
    assert_eq!(nodes, edges + lanes.len());
    assert_eq!(desk.json("verify racks.geojson -r 0.5 --traffic t.json", 0)["ok"], true);
}

#[test]
fn a_gif_shows_one_period_and_names_stay_text() {
    let desk = desk();
    desk.run("traffic corridor.wkt -r 0.5 --stream '=<b>' left right --period 3 -o t.gif -o t.svg -o t.csv", 0);
    let mut decoder = gif::Decoder::new(std::fs::File::open(desk.path("t.gif")).unwrap()).unwrap();
    assert_eq!(std::iter::from_fn(|| decoder.read_next_frame().unwrap().map(drop)).count(), 10);
    assert!(desk.read("t.svg").contains("=&lt;b&gt;") && desk.read("t.csv").contains("\n'=<b>,"));
}

#[test]
fn two_way_alone_runs_the_scenes_own_doors() {
    let answer = desk()
        .json("traffic corridor.wkt -r 0.25 --source left --sink right --two-way --speed 2", 0);
    for (stream, name) in answer["streams"].as_array().unwrap().iter().zip(["main", "main-back"]) {
        assert_eq!(stream["name"], name);
        assert_eq!(
            (&stream["flow_per_second"], &stream["alone_per_second"]),
            (&json!(16.0), &json!(32.0))
        );
    }
}

#[test]
fn verify_names_the_two_discs_the_time_and_the_place() {
    let desk = desk();
    let timetable = json!({ "speed": 2, "period": 20, "streams": [
        { "name": "east", "lanes": [{ "points": [[0, 14], [28, 14]], "departures": [9, 3] }] },
        { "name": "north", "lanes": [{ "points": [[14, 0], [14, 28]], "departures": [43.5] }] },
    ] });
    desk.write("t.json", timetable.to_string());
    let verdict = desk.json("verify crossroads.wkt -r 0.5 --traffic t.json -o faults.svg", 1);
    let [fault] = &verdict["faults"].as_array().unwrap()[..] else { panic!("{verdict}") };
    assert_eq!(
        (&fault["kind"], &fault["at"], &fault["time"]),
        (&json!("collision"), &json!([14.25, 13.75]), &json!(10.25))
    );
    assert_eq!(
        fault["discs"],
        json!([
            { "stream": "east", "lane": 0, "departure": 3.0, "periods_later": 0 },
            { "stream": "north", "lane": 0, "departure": 43.5, "periods_later": -2 },
        ])
    );
    assert!(desk.read("faults.svg").contains("collision at 10.25 s"));
}

#[test]
fn a_crowd_is_run_at_its_best_setting() {
    let traffic = traffic(&floor(3.0, 1.2), &[Stream::new("in", Side::Left, Side::Right)]);
    let crowd = traffic.compare_with_crowd(&Scene::new(&floor(3.0, 1.2)).unwrap(), 2).unwrap();
    // One lane carries a disc a second, and the best setting lets in nearly that.
    assert_eq!(crowd.runs.len(), 2);
    assert!(crowd.runs.iter().all(|run| (0.75..1.1).contains(&run.flow_per_second)), "{crowd:?}");
}

#[test]
fn bad_streams_and_timetables_are_refused() {
    let desk = desk();
    for (flags, message) in [
        ("", "there is no stream"),
        ("--source left", "has no sink"),
        ("--stream a left middle", "the plan has no door \"middle\""),
        ("--stream a left left", "overlaps"),
        ("--stream a left 90,90,91,91", "the stream \"a\""),
        ("--stream a left right --stream a-back top bottom --two-way", "given twice"),
        ("--stream a left right --speed 0", "the speed must be"),
        ("--stream a left right --period nan", "the period must be"),
        ("--stream a left right --period 0.5", "a longer period"),
        ("--stream a left right --weight b=2", "there is no stream \"b\""),
        ("--stream a left right --weight a=-1", "a weight must be"),
        ("--stream a left right -o corridor.wkt", "never written over"),
    ] {
        desk.refuses(&format!("traffic corridor.wkt -r 0.5 {flags}"), message);
    }
    desk.refuses("traffic corridor.wkt -r 0.001 --stream a left right", "the limit of a timetable");
    for (period, points, departure, message) in [
        (json!("soon"), json!([[0, 1], [30, 1]]), 0.0, "a timetable has a speed"),
        (json!(-1), json!([[0, 1], [30, 1]]), 0.0, "the period must be"),
        (json!(9), json!([]), 0.0, "two different points"),
        (json!(9), json!([[0, 1], [1e300, 1]]), 0.0, "beyond the limit"),
        (json!(9), json!([[0, 1], [30, 1]]), 1e300, "too large"),
        (json!(4e-8), json!([[0, 1], [30, 1]]), 0.0, "was not checked"),
    ] {
        let lanes = [json!({ "points": points, "departures": [departure] })];
        desk.write(
            "t.json",
            json!({ "speed": 1, "period": period, "streams": [{ "lanes": lanes }] }).to_string(),
        );
        desk.refuses("verify corridor.wkt -r 0.5 --traffic t.json", message);
    }
}
