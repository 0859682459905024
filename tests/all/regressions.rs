//! Kinds of input that are known to break tools like this one, each with its right value.

use flowlanes::{Door, Method, Plan, Point, Scene, Shorten, Side, Start};

use crate::support::*;

#[test]
fn barriers_flush_with_the_outer_wall_are_part_of_it() {
    assert_carries(
        &room(20.0, 10.0)
            .with_obstacle(rect(5.0, 0.0, 6.0, 7.0))
            .with_obstacle(rect(12.0, 4.0, 13.0, 10.0)),
        3.0,
        0.5,
        3,
    );
}

#[test]
fn obstacles_that_share_edges_or_cover_the_boundary_are_one() {
    let frame = [
        rect(0.0, 0.0, 10.0, 1.0),
        rect(10.0, 0.0, 20.0, 1.0),
        rect(-1.0, 8.0, 21.0, 11.0),
        rect(-1.0, 0.0, 1.0, 10.0),
        rect(19.0, 1.0, 20.0, 8.0),
    ];
    assert_carries(&frame.into_iter().fold(room(20.0, 10.0), Plan::with_obstacle), 7.0, 0.5, 7);
}

#[test]
fn an_obstacle_from_wall_to_wall_is_shown() {
    let lanes =
        assert_carries(&room(20.0, 10.0).with_obstacle(rect(9.0, -1.0, 10.0, 11.0)), 0.0, 0.5, 0);
    assert_eq!(lanes.blocked_at.unwrap().x, 9.5);
}

#[test]
fn collinear_repeated_and_almost_repeated_vertices_change_nothing() {
    let block = line(&[
        [8.0, 2.0],
        [9.0, 2.0],
        [9.0, 2.0],
        [12.0, 2.0],
        [12.0 + 1e-13, 2.0],
        [12.0, 6.0],
        [12.0 - 1e-7, 6.0],
        [8.0, 6.0],
    ]);
    assert_carries(&room(20.0, 10.0).with_obstacle(block), 6.0, 0.5, 6);
}

#[test]
fn walls_of_millimetres_and_of_no_thickness_count() {
    assert_carries(&room(200.0, 10.0).with_obstacle(rect(90.0, 0.0, 90.002, 6.0)), 4.0, 0.5, 4);
    let mut plan = room(15.0, 10.0);
    plan.walls = vec![line(&[[4.0, 4.0], [4.0, 5.0]]), line(&[[7.0, 7.0]])];
    assert_carries(&plan, 9.0, 0.5, 9);
}

#[test]
fn a_door_that_overlaps_a_wall_is_open_only_where_the_floor_is() {
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 20.0, 10.0))
        .with_obstacle(rect(-1.0, 0.0, 2.0, 4.0));
    assert_carries(
        &plan.with_source(Door::line([[0.0, -5.0], [0.0, 15.0]])).with_sink(Side::Right),
        6.0,
        0.5,
        6,
    );
}

#[test]
fn a_corner_a_hair_inside_a_door_does_not_move_it() {
    let plan = Plan::default().with_domain(rect(0.0, 0.0, 20.0, 10.0)).with_obstacle(line(&[
        [8e-6, 2.0],
        [0.1, 3.0],
        [-1.0, 3.0],
    ]));
    assert_carries(
        &plan.with_source(Door::line([[0.0, 0.0], [0.0, 10.0]])).with_sink(Side::Right),
        9.0,
        0.5,
        9,
    );
}

#[test]
fn a_door_line_from_wall_to_wall_cuts_the_floor() {
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 20.0, 4.0))
        .with_source(Door::line([[8.0, -1.0], [8.0, 5.0]]));
    assert_near(
        assert_carries(&plan.with_sink(Side::Left).with_sink(Side::Right), 8.0, 0.5, 8)
            .total_length,
        80.0,
        1e-9,
    );
}

#[test]
fn a_query_may_lie_exactly_on_the_boundary() {
    let scene = Scene::new(&room(20.0, 10.0).with_obstacle(rect(8.0, 3.0, 12.0, 7.0))).unwrap();
    for (from, to, length) in [
        ([0.0, 0.0], [20.0, 0.0], 20.0),
        ([8.0, 5.0], [12.0, 7.0], 6.0),
        ([8.0, 3.0], [8.0, 3.0], 0.0),
    ] {
        assert_eq!(scene.path(from.into(), to.into()).unwrap().unwrap().length, length);
    }
}

#[test]
fn coordinates_in_the_millions_keep_exact_fits() {
    let plan = room(20.0, 10.0)
        .with_obstacle(rect(8.0, 3.0, 12.0, 7.0))
        .transformed(|p| p + Point::new(395_000.1, 5_268_000.7));
    assert_carries(&plan, 6.0, 0.5, 6);
}

#[test]
fn a_footprint_that_crosses_itself_is_solid_and_noted() {
    let plan =
        room(20.0, 10.0).with_obstacle(line(&[[8.0, 3.0], [12.0, 7.0], [12.0, 3.0], [8.0, 7.0]]));
    assert_carries(&plan, 6.0, 0.5, 6);
    assert!(Scene::new(&plan).unwrap().notes()[0].contains("(10, 5)"));
}

#[test]
fn specks_and_round_halls_agree_with_the_critical_graph() {
    let speck = |index: u32| {
        Point::new(
            1.0 + (f64::from(index) * 61.803).rem_euclid(98.0),
            1.0 + (f64::from(index) * 41.421).rem_euclid(98.0),
        )
    };
    let dust = (0..600).map(speck).fold(room(100.0, 100.0), |plan, p| {
        plan.with_obstacle(rect(p.x, p.y, p.x + 0.002, p.y + 0.003))
    });
    let ring: Vec<Point> = (0..1200)
        .map(|step| (f64::from(step) * std::f64::consts::TAU / 1200.0).sin_cos())
        .map(|(y, x)| Point::new(x, y))
        .collect();
    let round = Plan::default()
        .with_source(Door::line(ring[500..700].to_vec()))
        .with_sink(Door::line(ring[..300].to_vec()))
        .with_domain(ring);
    for scene in [dust, round].map(|plan| Scene::new(&plan).unwrap()) {
        assert_near(
            scene.cut().unwrap().capacity,
            scene.graph_cut().unwrap().capacity,
            1e-9 * scene.diagonal(),
        );
    }
}

/// A field of `side` by `side` blocks of different sizes, one in each 4 x 4 cell.
fn blocks(side: u32) -> Plan {
    let block = |index: u32| {
        let (x, y) = (f64::from(index % side) * 4.0, f64::from(index / side) * 4.0);
        let jitter = |step: f64| 0.2 + (f64::from(index) * step).rem_euclid(1.5);
        rect(x + jitter(0.618), y + jitter(0.414), x + 4.0 - jitter(0.732), y + 4.0 - jitter(0.236))
    };
    let width = 4.0 * f64::from(side);
    (0..side * side).map(block).fold(room(width, width), Plan::with_obstacle)
}

#[test]
fn waves_from_both_walls_meet_on_the_min_cut() {
    for side in [23, 30, 41] {
        let scene = Scene::new(&blocks(side)).unwrap();
        let cut = scene.cut().unwrap();
        assert_near(cut.capacity, scene.graph_cut().unwrap().capacity, 1e-9 * scene.diagonal());
        assert_eq!(scene.verify_cut(&cut.cut, cut.capacity).faults, []);
    }
}

#[test]
fn a_long_geojson_file_keeps_its_order_and_the_place_of_an_error() {
    let mut plan = blocks(50);
    (plan.sources, plan.sinks) = (Vec::new(), Vec::new());
    let text = plan.to_geojson().unwrap();
    assert!(text.len() > 1 << 18, "the text is too short to be read on all cores");
    let first_corners = |plan: &Plan| Vec::from_iter(plan.obstacles.iter().map(|o| o.shells[0][0]));
    assert_eq!(first_corners(&Plan::from_geojson(&text).unwrap()), first_corners(&plan));

    // The middle of the text lies in a list that is not the features, or in a string.
    let (open, filler) = (text.trim_end().trim_end_matches('}'), "{},".repeat(text.len() / 2));
    for extra in [format!("[{filler}{{}}]"), format!("\"{filler}\"")] {
        let read = Plan::from_geojson(&format!("{open},\"extra\":{extra}}}")).unwrap();
        assert_eq!((first_corners(&read), read.notes), (first_corners(&plan), Vec::new()));
    }

    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    lines[2000] = lines[2000].replacen("[[[", "[[[\"x\",", 1);
    let error = Plan::from_geojson(&lines.join("\n")).unwrap_err().to_string();
    assert!(error.contains("line 2001"), "{error}");
}

#[test]
fn contraction_leaves_the_crossings_of_aisles_open() {
    let shelf = |index: u32| {
        let (x, y) = (2.0 + f64::from(index % 3) * 5.0, 1.0 + f64::from(index / 3) * 3.0);
        rect(x, y, x + 4.0, y + 2.0)
    };
    let scene =
        Scene::new(&(0..12).map(shelf).fold(room(18.0, 13.0), Plan::with_obstacle)).unwrap();
    let lanes = scene.lanes_with(0.5, &options(|o| o.method = Method::Contracted)).unwrap();
    assert_eq!(lanes.count, 5);
}

#[test]
fn lanes_are_pulled_between_doors_that_are_all_but_parallel() {
    for skew in [1e-7, 1e-5, 4e-4, -4e-4, 1e-2] {
        let hall = line(&[[0.0, 0.0], [6.0, 0.0], [6.0 + skew, 9.0], [0.0, 9.0]]);
        let plan = Plan::default().with_domain(hall).with_source(Side::Left);
        let scene =
            Scene::new(&plan.with_sink(Door::line([[6.0, 0.0], [6.0 + skew, 9.0]]))).unwrap();
        let lanes = scene.lanes_with(0.5, &shortened(Shorten::Taut)).unwrap();
        assert_eq!((lanes.count, &lanes.notes), (9, &Vec::new()), "{skew}");
        assert_near(lanes.total_length, 9.0 * (6.0 + skew / 2.0), 1e-4);
    }
}

#[test]
fn a_level_set_turns_the_right_way_where_three_pieces_meet() {
    let mut plan = room(16.0, 6.0);
    plan.walls = vec![line(&[[7.0, 4.0]]), line(&[[10.0, 4.0], [8.0, 3.0]])];
    let from_top = options(|o| (o.start, o.shorten) = (Start::Top, Some(Shorten::None)));
    assert_eq!(Scene::new(&plan).unwrap().lanes_with(1.0, &from_top).unwrap().count, 2);
}

#[test]
fn a_post_on_the_corner_of_a_zone_leaves_it_the_lanes_of_its_perimeter() {
    let zone = |corners: &[[f64; 2]]| Door::zone(line(corners));
    let mut plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 24.0, 15.0))
        .with_source(zone(&[[2.331, 1.606], [2.127, 2.823], [1.367, 2.451], [1.41, 1.591]]))
        .with_sink(Door::zone(rect(12.0, 10.0, 14.0, 12.0)));
    plan.walls.push(vec![Point::new(1.41, 1.591)]);
    let lanes = Scene::new(&plan).unwrap().lanes_with(0.5, &shortened(Shorten::None)).unwrap();
    assert_near(lanes.capacity, 3.862_334, 1e-6);
    assert_eq!((lanes.count, lanes.max_count), (3, 3));
}
