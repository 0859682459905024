//! What must hold on any scene. The sweep holds the list: the three routes agree, bottom and top
//! agree, turning, shifting and scaling change nothing, and lanes and bottleneck prove each other.

use flowlanes::{Engine, MapKind, Options, Point, RandomScene, Scene, sweep};

use crate::support::*;

#[test]
fn random_scenes_pass_every_check_on_the_cpu() {
    let found = sweep(0..200, &[Engine::Cpu], &Options::default()).unwrap();
    assert!(found.ok && found.refused < 10, "{found:#?}");
}

#[test]
fn a_rounded_cut_may_pass_one_corner_of_a_door_twice() {
    let found = sweep(5166..5167, &[Engine::Cpu], &Options::default()).unwrap();
    assert!(found.ok && found.refused == 0, "{found:#?}");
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
