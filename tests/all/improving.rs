//! Another program's lanes are shortened and shaped on their own routes.

use flowlanes::{Door, Error, Options, RandomScene, RemarkKind, Scene, Shorten};

use crate::support::{assert_near, has_remark, line, points, rect, room, shortened};

fn blocked_room() -> Scene {
    Scene::new(&room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0))).unwrap()
}

#[test]
fn each_lane_keeps_its_side_of_a_block_and_becomes_straight() {
    let theirs = [
        line(&[[0.0, 3.0], [8.0, 1.0], [8.0, 1.0], [12.0, 1.0], [20.0, 3.0]]),
        line(&[[0.0, 4.5], [10.0, 7.0], [20.0, 4.5]]),
    ];
    let ours = blocked_room().improve_lanes(&theirs, 0.5, &Options::default()).unwrap();
    assert_eq!((ours.count, ours.bound, ours.proved, ours.remarks.len()), (2, 5, false, 0));
    assert_near(ours.total_length, 40.0, 1e-6);
    assert_eq!(ours.lanes.iter().filter(|lane| lane.points[0].y < 2.5).count(), 1);
}

#[test]
fn a_margin_never_takes_a_lane_to_the_roomier_side() {
    let scene = Scene::new(&room(20.0, 8.0).with_obstacle(rect(8.0, 1.2, 12.0, 3.0))).unwrap();
    let theirs = [line(&[[0.0, 0.6], [20.0, 0.6]])];
    let ours = scene.improve_lanes(&theirs, 0.5, &Options::default().with_margin(1.0)).unwrap();
    assert_near(ours.lanes[0].clearance.unwrap(), 0.6, 0.01);
}

#[test]
fn a_corner_is_rounded_to_the_turning_radius() {
    let (scene, theirs) = (blocked_room(), [line(&[[0.0, 1.0], [10.0, 7.4], [20.0, 1.0]])]);
    let options = Options::default().with_shorten(Shorten::None).with_turn_radius(3.0);
    assert!(!scene.verify_lanes_with(&theirs, 0.5, 0.0, &options).unwrap().ok);
    let ours = scene.improve_lanes(&theirs, 0.5, &options).unwrap();
    assert!(
        ours.count == 1 && scene.verify_lanes_with(&points(&ours), 0.5, 0.0, &options).unwrap().ok
    );
}

#[test]
fn a_lane_may_end_just_beside_the_stretch_that_a_speck_closes() {
    // The speck closes the rim from 1.4 to 1.6.
    let mut plan = room(10.0, 3.1).with_obstacle(rect(8.49, 1.499, 8.5, 1.501));
    plan.sinks = vec![Door::zone(rect(8.0, 0.0, 10.0, 3.1))];
    let theirs = [0.62, 1.62, 2.6].map(|y| line(&[[0.0, y], [8.0, y]]));
    let ours =
        Scene::new(&plan).unwrap().improve_lanes(&theirs[..2], 0.5, &Options::default()).unwrap();
    assert!(ours.count == 2 && has_remark(&ours, RemarkKind::ClosedDoor));
    assert_near(ours.total_length, 16.0, 1e-3);
}

#[test]
fn lanes_with_a_fault_and_a_choice_of_routes_are_refused() {
    let (scene, through) = (blocked_room(), [line(&[[0.0, 4.0], [20.0, 4.0]])]);
    let refusal = scene.improve_lanes(&through, 0.5, &Options::default()).unwrap_err();
    assert!(matches!(refusal, Error::Input(_)) && refusal.place().at.is_some_and(|it| it.y == 4.0));
    assert!(matches!(
        scene.improve_lanes(&[], 0.5, &shortened(Shorten::Best)),
        Err(Error::Unsupported(_))
    ));
    assert_eq!(scene.improve_lanes(&[], 0.5, &Options::default()).unwrap().count, 0);
}

#[test]
fn level_sets_of_random_scenes_get_no_longer() {
    for seed in 0..42 {
        let RandomScene { plan, radius, .. } = RandomScene::new(seed);
        let scene = Scene::new(&plan).unwrap();
        let theirs = scene.lanes_with(radius, &shortened(Shorten::None)).unwrap();
        let ours = scene.improve_lanes(&points(&theirs), radius, &Options::default()).unwrap();
        assert!(
            ours.count == theirs.count
                && ours.total_length
                    <= theirs.total_length + theirs.tolerance * theirs.count as f64,
            "{seed}"
        );
    }
}

#[test]
fn a_lane_that_grazes_a_zone_half_way_is_kept() {
    let mut plan = room(20.0, 8.0);
    plan.sinks.push(Door::zone(rect(9.0, 2.0, 11.0, 4.0)));
    let theirs = [line(&[[0.0, 6.0], [9.0, 4.0], [10.0, 3.9999], [11.0, 4.0], [20.0, 6.0]])];
    let ours = Scene::new(&plan).unwrap().improve_lanes(&theirs, 0.5, &Options::default()).unwrap();
    assert_eq!(ours.count, 1);
}

#[test]
fn a_lane_from_a_zone_that_is_too_small_for_one_is_bad_input() {
    let plan = room(20.0, 8.0).with_source(Door::zone(rect(4.0, 4.0, 4.2, 4.2)));
    let theirs = [line(&[[4.2, 4.1], [20.0, 4.1]])];
    let refusal = Scene::new(&plan).unwrap().improve_lanes(&theirs, 0.5, &Options::default());
    assert!(matches!(refusal, Err(Error::Input(_))), "{refusal:?}");
    assert!(refusal.unwrap_err().to_string().contains("shorter than a lane is wide"));
}

#[test]
fn a_lane_that_goes_on_through_a_door_line_is_bad_input() {
    let mut plan = room(20.0, 8.0).with_obstacle(rect(8.0, 2.5, 12.0, 5.0));
    plan.sinks.push(Door::line(line(&[[10.0, 0.0], [10.0, 2.5]])));
    let theirs = [line(&[[0.0, 1.0], [20.0, 1.0]])];
    let refusal = Scene::new(&plan).unwrap().improve_lanes(&theirs, 0.5, &Options::default());
    assert!(matches!(refusal, Err(Error::Input(_))), "{refusal:?}");
    assert!(refusal.unwrap_err().to_string().contains("goes on through a door"));
}
