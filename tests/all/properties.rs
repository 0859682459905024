//! What must hold on any scene. The sweep holds the list: the three routes agree, bottom and top
//! agree, turning, shifting and scaling change nothing, and lanes and bottleneck prove each other.

use flowlanes::{
    Engine, MapKind, Options, Point, RandomScene, RemarkKind, Scene, Shorten, Start, sweep,
};

use crate::support::*;

#[test]
fn random_scenes_pass_every_check_on_the_cpu() {
    let found = sweep(0..140, &[Engine::Cpu], &Options::default()).unwrap();
    assert!(found.ok && found.refused < 10, "{found:#?}");
}

#[test]
fn a_rounded_cut_may_pass_one_corner_of_a_door_twice() {
    let found = sweep(9036..9037, &[Engine::Cpu], &Options::default()).unwrap();
    assert!(found.ok && found.refused == 0, "{found:#?}");
}

/// Asserts that each seed's scene gets all the lanes that its bottleneck holds, from either wall,
/// but for those that closed stretches of doors take away.
#[track_caller]
fn assert_fills_the_bottleneck(seeds: &[u64], shorten: Shorten) {
    for (&seed, start) in seeds.iter().flat_map(|seed| [(seed, Start::Bottom), (seed, Start::Top)])
    {
        let RandomScene { plan, radius, .. } = RandomScene::new(seed);
        let options = options(|o| (o.shorten, o.start, o.seed) = (Some(shorten), start, seed));
        let scene = Scene::new(&plan).unwrap();
        let lanes = scene.lanes_with(radius, &options).unwrap();
        assert!(lanes.proved && lanes.count == lanes.bound, "seed {seed}: {:?}", lanes.notes);
        if !has_remark(&lanes, RemarkKind::ClosedDoor) {
            assert_eq!(
                (lanes.count, complaints(&lanes)),
                (lanes.max_count, Vec::new()),
                "seed {seed}"
            );
        }
        assert_eq!(scene.verify_bottleneck(&lanes).faults, [], "seed {seed}");
    }
}

#[test]
fn a_level_set_changes_cone_where_a_ray_grazes_a_door() {
    assert_fills_the_bottleneck(&[6151, 309_853], Shorten::None);
}

#[test]
fn a_bottleneck_goes_round_a_zone_once_although_the_tightest_loop_goes_twice() {
    assert_fills_the_bottleneck(&[548_455, 573_669], Shorten::None);
}

#[test]
fn lanes_that_wind_round_a_door_are_pulled_taut() {
    let seeds = [
        2623, 4835, 6207, 19_983, 28_565, 37_847, 41_011, 47_507, 50_055, 50_307, 50_741, 52_687,
        57_447, 60_037, 94_491, 98_495, 139_389, 153_040, 175_985, 213_953, 231_216, 338_889,
        394_217, 429_231,
    ];
    assert_fills_the_bottleneck(&seeds, Shorten::Taut);
}

#[test]
fn a_lane_is_pulled_past_two_points_that_are_level_and_on_either_hand() {
    assert_fills_the_bottleneck(&[511], Shorten::Taut);
}

#[test]
fn an_overfull_gate_may_bend_round_several_door_vertices() {
    assert_fills_the_bottleneck(&[291], Shorten::Taut);
    assert_fills_the_bottleneck(&[65, 121, 247, 541, 569, 597], Shorten::Best);
}

#[test]
fn pulling_ends_where_cuts_would_undo_each_other() {
    assert_fills_the_bottleneck(&[373, 961, 4379], Shorten::Best);
}

#[test]
fn a_door_stays_open_only_where_a_wall_in_sight_keeps_lanes_from_the_hidden_solid() {
    assert_fills_the_bottleneck(&[4072, 4393, 4534, 4700], Shorten::None);
}

#[test]
fn opposed_level_sets_beside_slanting_edges_are_pulled_apart() {
    for seed in [6969, 7221, 7333, 7823, 11_084] {
        let RandomScene { plan, radius, .. } = RandomScene::new(seed);
        let options = options(|o| o.shorten = Some(Shorten::None));
        let lanes = Scene::new(&plan).unwrap().lanes_with(radius, &options).unwrap();
        assert!(lanes.proved && lanes.count == lanes.max_count, "seed {seed}");
    }
}

#[test]
fn a_way_through_two_vertices_of_a_disc_brings_no_lanes_together() {
    assert_fills_the_bottleneck(&[9055], Shorten::None);
}

#[test]
fn a_path_is_as_long_as_the_path_map_says() {
    for seed in 0..24 {
        let scene = Scene::new(&RandomScene::new(seed).plan).unwrap();
        let target: Point = scene.free_space()[0].shells[0][0];
        let map = scene
            .map(MapKind::Path, &options(|o| (o.resolution, o.targets) = (12, vec![target])))
            .unwrap();
        let reached: Vec<usize> =
            (0..map.distance.len()).filter(|&index| map.distance[index] >= 0.0).collect();
        for &index in &reached {
            assert_near(
                scene.path(map.centre(index), target).unwrap().unwrap().length,
                map.distance[index],
                1e-9,
            );
        }
        assert!(seed > 0 || !reached.is_empty());
    }
}

#[test]
fn idle_flow_can_be_led_to_useful_flow() {
    let plan = flowlanes::Plan::default().with_domain(rect(0.0, 0.0, 20.0, 10.0));
    let door = |x| flowlanes::Door::line([[x, 0.0], [x, 2.0]]);
    let scene = Scene::new(&plan.with_source(door(0.0)).with_sink(door(20.0))).unwrap();
    let map = scene
        .map(MapKind::Flow, &options(|o| (o.resolution, o.lead_to_useful) = (40, true)))
        .unwrap();
    assert_eq!(
        (map.flow[40 + 20], map.flow[12 * 40 + 20]),
        (Point::new(1.0, 0.0), Point::new(0.0, -1.0))
    );
}

#[test]
fn rare_scenes_pass_every_check() {
    // Taut lanes that wind among zones; a start that beats the search; two level obstacles, to be
    // contracted alike in a mirror; a zone that all but holds one more lane; a margin that must be
    // gained before the turns; and a program whose relaxation holds half a lane more.
    for seed in [2236, 4769, 16_241, 18_504, 20_587, 24_956] {
        let found = sweep(seed..seed + 1, &[Engine::Cpu], &Options::default()).unwrap();
        assert!(found.ok, "{:#?}", found.failures);
    }
}

fn assert_sweep_passes(seeds: &[u64]) {
    for &seed in seeds {
        let found =
            flowlanes::sweep(seed..seed + 1, &[flowlanes::Engine::Cpu], &Options::default())
                .unwrap();
        assert!(found.ok, "{:?}", found.failures);
    }
}

#[test]
fn scenes_with_deep_local_minima_get_lanes_as_long_in_every_form() {
    // They need long chains of changes, an end that passes a closing point, the better of two placings of such a point,
    // and ends that slide far.
    assert_sweep_passes(&[540, 10032, 11799, 12402, 1747, 10889, 11365]);
    // An end that passes an obstacle in front of its rim, a search that goes on until it has settled, and ends that
    // overshoot as they slide.
    assert_sweep_passes(&[40163, 15997, 44601]);
    // Opposed lanes that cross one edge, and must stay as they are while another lane changes its door.
    assert_sweep_passes(&[3246]);
    // The same while an obstacle is moved across one of them, and routes that have room only between coarse doors.
    assert_sweep_passes(&[19828, 53379]);
    // The nearest way to another door is through a gap that is too narrow.
    assert_sweep_passes(&[106019]);
}

#[test]
fn a_straightened_lane_keeps_its_margin_from_an_obstacle_under_its_zone() {
    assert_sweep_passes(&[13448]);
}

#[test]
fn a_lane_round_a_point_obstacle_is_pulled_taut() {
    // The thin path touches the point, so the first step of any length jumps over it.
    assert_sweep_passes(&[50687]);
    // A point is a very short wall along the x axis. At this angle, the lane turns past its far end.
    let RandomScene { plan, radius, .. } = RandomScene::new(50687);
    let along = Point::new(4.82463579371138, 15.255257764391887) / 16.0;
    let turned = plan.clone().transformed(|p| along * p.x + Point::new(-along.y, along.x) * p.y);
    let taut = options(|o| o.shorten = Some(Shorten::Taut));
    let [own, turned] =
        [plan, turned].map(|it| Scene::new(&it).unwrap().lanes_with(radius, &taut).unwrap());
    assert_eq!(turned.count, own.count);
    assert!((turned.total_length - own.total_length).abs() < 1e-3);
}

#[test]
fn ends_slide_on_together_once_an_obstacle_has_let_go_of_their_lanes() {
    assert_sweep_passes(&[101959]);
}

#[test]
fn a_cut_is_checked_where_three_edges_all_but_meet() {
    assert_sweep_passes(&[105808]);
}

#[test]
fn a_gate_that_only_ties_with_corridors_is_not_contracted() {
    assert_sweep_passes(&[100241]);
}

#[test]
fn no_lane_ends_on_a_zone_that_is_too_small_for_one() {
    let RandomScene { plan, radius, .. } = RandomScene::new(118184);
    let scene = Scene::new(&plan).unwrap();
    for shorten in [Shorten::None, Shorten::Taut] {
        let lanes = scene.lanes_with(radius, &options(|o| o.shorten = Some(shorten))).unwrap();
        assert!(lanes.count == 2 && lanes.proved);
        let small = Point::new(10.1, 13.3);
        assert!(lanes.lanes.iter().all(|lane| lane.points[0].distance(small) > radius));
    }
}

#[test]
fn a_solid_beside_a_zone_costs_no_lane_and_no_detour() {
    assert_sweep_passes(&[15226, 42361, 43033]);
}

#[test]
fn no_scan_beats_exact_seeding_where_doors_are_closed() {
    assert_sweep_passes(&[15482, 15804, 43685]);
}

#[test]
fn a_gate_that_comes_back_to_one_arc_of_a_lane_is_repaired() {
    assert_sweep_passes(&[1311]);
}

#[test]
fn a_lane_that_comes_back_past_its_own_start_is_pulled_taut() {
    assert_sweep_passes(&[6014]);
}

#[test]
fn lanes_with_a_small_turning_radius_get_their_margin_beside_an_exact_fit() {
    assert_sweep_passes(&[7735]);
}
