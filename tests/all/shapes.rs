//! Lanes with a margin, a turning radius and a least edge.

use flowlanes::{Door, Lanes, Options, Plan, Point, RemarkKind, Scene, Side, Start};

use crate::support::{
    Desk, assert_near, fixture, has_remark, line, options, points, rect, room, root,
};

/// Lanes of radius 0.5 that have passed the checker.
fn shaped(scene: &Scene, [margin, turn_radius, min_edge]: [f64; 3]) -> Lanes {
    let options: Options =
        options(|it| (it.margin, it.turn_radius, it.min_edge) = (margin, turn_radius, min_edge));
    let lanes = scene.lanes_with(0.5, &options).unwrap();
    assert_eq!(scene.verify_lanes_with(&points(&lanes), 0.5, 0.0, &options).unwrap().faults, []);
    let held_back = [RemarkKind::MarginNotReached, RemarkKind::NotStraightened];
    assert!(!held_back.into_iter().any(|kind| has_remark(&lanes, kind)), "{:?}", lanes.notes);
    lanes
}

/// A right-angled corridor whose inner walls are 20 long.
fn bend(width: f64) -> Scene {
    let far = 20.0 + width;
    let walls =
        line(&[[0.0, 0.0], [far, 0.0], [far, far], [20.0, far], [20.0, width], [0.0, width]]);
    let plan =
        Plan::default().with_domain(walls).with_source(Door::line([[0.0, 0.0], [0.0, width]]));
    Scene::new(&plan.with_sink(Door::line([[20.0, far], [far, far]]))).unwrap()
}

/// Two rooms, and between them a gate 4.4 wide from x = 19 to 21.
fn gate() -> Scene {
    let plan = room(40.0, 14.0).with_obstacle(rect(19.0, 0.0, 21.0, 5.0));
    Scene::new(&plan.with_obstacle(rect(19.0, 9.4, 21.0, 14.0))).unwrap()
}

fn least_clearance(lanes: &Lanes) -> f64 {
    lanes.lanes.iter().map(|lane| lane.clearance.unwrap()).fold(f64::INFINITY, f64::min)
}

fn shortest_edge(lanes: &Lanes) -> f64 {
    let edges = lanes.lanes.iter().flat_map(|lane| lane.points.windows(2));
    edges.map(|edge| edge[0].distance(edge[1])).fold(f64::INFINITY, f64::min)
}

fn height_at(points: &[Point], x: f64) -> f64 {
    let edge = points.windows(2).find(|edge| edge[1].x >= x).unwrap();
    edge[0].y + (edge[1].y - edge[0].y) * (x - edge[0].x) / (edge[1].x - edge[0].x)
}

#[test]
fn a_margin_that_fits_is_kept_everywhere() {
    let lanes = shaped(&bend(3.6), [0.1, 0.0, 0.0]);
    assert_near(least_clearance(&lanes), 0.6, 6e-4);
    assert!(lanes.lanes.iter().all(|lane| lane.margin_share == Some(1.0)));
    assert_near(lanes.total_length, 120.0 + (0.6 + 1.8 + 3.0) * std::f64::consts::FRAC_PI_2, 0.01);
}

#[test]
fn a_tight_gate_is_shared_out_and_costs_no_margin_elsewhere() {
    for min_edge in [0.0, 0.5] {
        let lanes = shaped(&gate(), [0.25, 0.0, min_edge]);
        assert_eq!(lanes.count, 4);
        // To be rid of a short edge, a lane may give up part of its share.
        assert_near(least_clearance(&lanes), 4.4 / 8.0, if min_edge > 0.0 { 0.02 } else { 0.005 });
        for x in [1.0, 14.0, 26.0, 39.0] {
            let mut heights: Vec<f64> =
                lanes.lanes.iter().map(|lane| height_at(&lane.points, x)).collect();
            heights.sort_by(f64::total_cmp);
            assert!(heights.windows(2).all(|pair| pair[1] - pair[0] > 1.498), "{x}: {heights:?}");
        }
        assert!(lanes.total_length < 162.0 && shortest_edge(&lanes) >= min_edge);
    }
}

#[test]
fn a_lane_takes_a_short_detour_to_a_gap_with_room() {
    // The lanes from the narrow doors would rather pass under the block, where only one has room.
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 30.0, 8.0))
        .with_obstacle(rect(13.0, 2.1, 17.0, 4.0));
    let [source, sink] = [0.0, 30.0].map(|x| Door::line([[x, 0.0], [x, 2.2]]));
    let lanes =
        shaped(&Scene::new(&plan.with_source(source).with_sink(sink)).unwrap(), [0.25, 0.0, 0.0]);
    assert_eq!(lanes.lanes.iter().filter(|lane| height_at(&lane.points, 15.0) > 4.749).count(), 1);
}

#[test]
fn a_margin_avoids_a_tight_gap_from_whichever_wall_the_labels_start() {
    // The gap under the block is 1.2 wide, and a lane with its margin is 1.5.
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 30.0, 8.0))
        .with_obstacle(rect(13.0, 1.2, 17.0, 2.0));
    let [source, sink] = [0.0, 30.0].map(|x| Door::line([[x, 0.0], [x, 1.6]]));
    let scene = Scene::new(&plan.with_source(source).with_sink(sink)).unwrap();
    for start in [Start::Bottom, Start::Top, Start::All] {
        let options = Options::default().with_margin(0.25).with_start(start);
        let lanes = scene.lanes_with(0.5, &options).unwrap();
        assert!(height_at(&lanes.lanes[0].points, 15.0) > 2.749, "{start:?}");
    }
}

#[test]
fn a_margin_costs_no_lane_in_an_exact_fit() {
    assert_eq!(shaped(&bend(6.0), [0.3, 0.0, 0.0]).count, 6);
    assert!(shortest_edge(&shaped(&bend(6.0), [0.25, 0.0, 0.5])) >= 0.5);
    assert_eq!(shaped(&bend(6.0), [0.3, 3.0, 0.0]).count, 5);
}

#[test]
fn a_bend_holds_the_lanes_that_fit_beside_the_innermost_arc() {
    // That arc runs 3 - 2.5 / √2 = 1.232 from the inner walls, so five lanes need 5.732.
    for (width, count) in [(6.0, 5), (5.76, 5), (5.6, 4)] {
        let lanes = shaped(&bend(width), [0.0, 3.0, 0.0]);
        assert_eq!((lanes.count, lanes.max_count), (count, width as usize));
        assert_eq!(has_remark(&lanes, RemarkKind::NoRoomToTurn), count < lanes.max_count);
    }
}

#[test]
fn lanes_round_a_corner_have_one_corner_each() {
    let lanes = shaped(&bend(6.0), [0.0, 0.0, 1.0]);
    assert!(lanes.count == 6 && lanes.lanes.iter().all(|lane| lane.points.len() == 3));
}

#[test]
fn arcs_widen_to_have_long_edges_or_a_note_says_where_they_cannot() {
    let wide = shaped(&bend(2.9), [0.0, 1.0, 0.15]);
    assert!(wide.count == 2 && shortest_edge(&wide) >= 0.15 && wide.notes.is_empty());
    let narrow = shaped(&bend(2.9), [0.0, 1.0, 2.0]);
    assert!(narrow.count == 2 && has_remark(&narrow, RemarkKind::ShortEdges));
}

#[test]
fn lanes_from_the_two_faces_of_a_door_line_do_not_crowd_each_other() {
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 20.0, 4.4))
        .with_source(Door::line([[10.0, -1.0], [10.0, 6.0]]));
    let scene = Scene::new(&plan.with_sink(Side::Left).with_sink(Side::Right)).unwrap();
    let lanes = shaped(&scene, [0.25, 0.0, 0.0]);
    assert_eq!(lanes.count, 8);
    assert_near(least_clearance(&lanes), 4.4 / 8.0, 0.005);
}

#[test]
fn lanes_from_zones_are_shaped_too() {
    for scene in ["scenes/island-1", "scenes/cut-round-door", "scenes/bent-door"] {
        let scene = fixture(&format!("{scene}.geojson"));
        let lanes = shaped(&scene, [0.2, 0.0, 0.4]);
        assert_eq!(lanes.count, lanes.max_count);
    }
}

#[test]
fn a_lane_that_ends_beside_a_corner_is_not_pushed_into_it_by_any_margin() {
    let scene = fixture("scenes/bent-door.geojson");
    for margin in [0.1, 0.15, 0.21, 0.3] {
        assert_eq!(shaped(&scene, [margin, 0.0, 0.0]).count, 10);
    }
}

#[test]
fn a_lane_that_curls_round_a_corner_of_a_zone_in_an_aisle_keeps_clear_of_the_next() {
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 24.0, 10.0))
        .with_obstacle(rect(8.0, 2.0, 18.0, 4.0))
        .with_obstacle(rect(8.0, 6.0, 18.0, 8.0))
        .with_source(Side::Right)
        .with_sink(Door::zone(rect(9.45, 3.41, 11.95, 5.46)));
    assert_eq!(shaped(&Scene::new(&plan).unwrap(), [0.25, 0.0, 0.0]).count, 4);
}

#[test]
fn the_command_checks_a_turning_radius_and_refuses_what_is_no_length() {
    let desk = Desk::new();
    desk.write("bend.wkt", "POLYGON ((0 0, 12 0, 12 12, 10 12, 10 2, 0 2))");
    let scene = "bend.wkt --source left --sink top -r 0.5";
    desk.run(&format!("lanes {scene} --turn-radius 2 --margin 0.1 --level B2 -o lanes.geojson -o lanes.rmf.yaml"), 0);
    assert!(desk.read("lanes.geojson").contains("\"margin_share\""));
    desk.run(&format!("verify {scene} --lanes lanes.rmf.yaml --level B2 --turn-radius 2"), 0);
    let verdict = desk.json(&format!("verify {scene} --lanes lanes.geojson --turn-radius 3"), 1);
    assert_eq!(verdict["faults"][0]["kind"], "turns-too-tightly");
    for flag in ["--margin -1", "--turn-radius nan", "--min-edge inf"] {
        desk.refuses(&format!("lanes {scene} {flag}"), "must be a length");
    }
}

#[test]
fn lanes_that_leave_finely_sided_doors_side_by_side_can_turn() {
    let door = |x: f64, y: f64| {
        let corners =
            (0..128).map(|step| (f64::from(step) * std::f64::consts::TAU / 128.0).sin_cos());
        let rim = corners.map(|(sin, cos)| format!("{} {}", x + 0.8 * cos, y + 0.8 * sin));
        format!("POLYGON (({}))", Vec::from_iter(rim).join(", ")).parse::<Door>().unwrap()
    };
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 30.0, 16.0))
        .with_obstacle(rect(21.68, 12.52, 22.9, 13.9))
        .with_source(door(5.8, 12.0))
        .with_source(door(6.57, 2.07))
        .with_sink(Door::zone(rect(25.0, 10.0, 28.0, 14.0)));
    let scene = Scene::new(&plan).unwrap();
    for count in [3, 6] {
        let wish = options(|it| (it.count, it.turn_radius) = (Some(count), 1.0));
        assert_eq!(scene.lanes_with(0.5, &wish).unwrap().count, count);
    }
}

#[test]
fn a_margin_that_a_doorway_cannot_give_takes_no_lane_round_a_shelf() {
    let zone = |x0, x1| Door::zone(rect(x0, 0.0, x1, 14.0));
    let plan = Plan::read(root("fixtures/deploy/stores.yaml")).unwrap();
    let scene = Scene::new(&plan.with_source(zone(0.0, 2.5)).with_sink(zone(23.5, 26.0))).unwrap();
    let [plain, roomy] =
        [0.0, 0.15].map(|it| scene.lanes_with(0.35, &Options::default().with_margin(it)).unwrap());
    assert!(
        roomy.count == 4 && roomy.total_length < 1.02 * plain.total_length,
        "{}",
        roomy.total_length
    );
}

#[test]
fn lanes_that_wrap_a_disc_get_one_corner_each() {
    // Their ends are a width apart round the rim, but only 0.84 through the disc.
    let mut plan = room(20.0, 8.0);
    plan.sources = vec![Door::disc([10.0, 4.0], 0.5)];
    let lanes = shaped(&Scene::new(&plan).unwrap(), [0.0, 0.0, 0.3]);
    let mut corners = Vec::from_iter(lanes.lanes.iter().map(|lane| lane.points.len() - 2));
    corners.sort_unstable();
    assert_eq!(corners, [0, 1, 1]);
    // Taut lanes run straight for 9.5. The outer two start with an involute, of length `R θ² / 2 = 1` for `θ = 2`.
    assert!((30.5..1.02 * 30.5).contains(&lanes.total_length), "{}", lanes.total_length);
}

#[test]
fn a_short_lane_takes_no_long_detour_to_save_a_corner() {
    let plan = Plan::default().with_domain(rect(0.0, 0.0, 16.0, 14.0));
    let plan = plan.with_source(Door::disc([11.0, 7.0], 0.6));
    let scene = Scene::new(&plan.with_sink(Door::zone(rect(2.0, 4.0, 4.0, 5.5)))).unwrap();
    let [taut, straight] = [0.0, 0.3].map(|it| shaped(&scene, [0.0, 0.0, it]));
    assert_eq!((taut.count, straight.count), (3, 3));
    assert!(straight.total_length < 1.03 * taut.total_length, "{}", straight.total_length);
}
