//! The checkers must find each kind of fault, and no fault where there is none.

use flowlanes::{Door, FaultKind, Map, MapKind, Plan, Point, Scene, Side};

use crate::support::*;

fn block() -> Scene {
    Scene::new(&room(20.0, 10.0).with_obstacle(rect(8.0, 3.0, 12.0, 7.0))).unwrap()
}

fn kinds(scene: &Scene, lanes: &[&[[f64; 2]]]) -> Vec<FaultKind> {
    let lanes: Vec<_> = lanes.iter().map(|lane| line(lane)).collect();
    scene.verify_lanes(&lanes, 0.5, 0.0).unwrap().faults.iter().map(|fault| fault.kind).collect()
}

#[test]
fn each_fault_of_a_lane_is_found() {
    let (scene, level) = (block(), |y| [[0.0, y], [20.0, y]]);
    assert_eq!(kinds(&scene, &[&level(0.4996), &level(1.4988)]), []);
    assert_eq!(kinds(&scene, &[&level(0.499)]), [FaultKind::TooCloseToWall]);
    assert_eq!(kinds(&scene, &[&level(1.0), &level(1.998)]), [FaultKind::TooCloseToLane]);
    assert!(kinds(&scene, &[&level(5.0)]).contains(&FaultKind::LeavesFreeSpace));
    assert_eq!(
        kinds(&scene, &[&[[0.1, 1.0], [19.9, 1.0]]]),
        [FaultKind::MissesSource, FaultKind::MissesSink]
    );
    assert_eq!(kinds(&scene, &[&[[20.0, 1.0], [0.0, 1.0]]]), [FaultKind::Backwards]);
    assert_eq!(kinds(&scene, &[&[[0.0, 1.0]]]), [FaultKind::NotALine]);
    let round_the_outside =
        [[0.0, 5.0], [-3.0, 5.0], [-3.0, 14.0], [23.0, 14.0], [23.0, 5.0], [20.0, 5.0]];
    assert_eq!(kinds(&scene, &[&round_the_outside]), [FaultKind::LeavesFreeSpace]);
}

#[test]
fn a_fault_has_its_place_and_size() {
    let verdict =
        block().verify_lanes(&[line(&[[0.0, 1.0], [10.0, 2.75], [20.0, 1.0]])], 0.5, 0.0).unwrap();
    assert_near(verdict.faults[0].size, 0.25, 1e-12);
    assert_near(verdict.faults[0].at.distance(Point::new(10.0, 2.75)), 0.0, 1e-12);
}

#[test]
fn distances_go_round_the_corner_of_a_zone() {
    let plan = Plan::default()
        .with_domain(rect(0.0, 0.0, 10.0, 10.0))
        .with_source(Door::zone(rect(-1.0, -1.0, 5.0, 5.0)));
    let scene = Scene::new(&plan.with_sink(Side::Right).with_sink(Side::Top)).unwrap();
    let from_corner = |gap: f64| {
        kinds(
            &scene,
            &[&[[5.0, 5.0 - gap], [10.0, 5.0 - gap]], &[[5.0 - gap, 5.0], [5.0 - gap, 10.0]]],
        )
    };
    assert_eq!(from_corner(0.5), []);
    assert_eq!(from_corner(0.49), [FaultKind::TooCloseToLane]);
}

#[test]
fn a_cut_that_leaks_or_lies_is_found() {
    let (low, high) = (line(&[[10.0, 0.0], [10.0, 3.0]]), line(&[[10.0, 7.0], [10.0, 10.0]]));
    let kinds = |cut: &[Vec<Point>], capacity| {
        block().verify_cut(cut, capacity).faults.iter().map(|fault| fault.kind).collect::<Vec<_>>()
    };
    assert_eq!(kinds(&[low.clone(), high.clone()], 6.0), []);
    assert_eq!(kinds(&[low.clone(), high], 5.9), [FaultKind::WrongCapacity]);
    assert_eq!(kinds(&[low], 3.0), [FaultKind::CutLeaks]);
}

#[test]
fn half_a_pixel_is_half_of_its_shorter_side() {
    let map =
        Map::from_distances(vec![1.0, 19.0], vec![0.1, 0.2], vec![0.1, 0.1, 0.2, 0.3]).unwrap();
    let verdict = block().verify_map(&map, MapKind::Flow, &options(|_| ()), None).unwrap();
    assert_eq!((verdict.tolerance, verdict.pixels.wrong), (0.05, 1));
}

#[test]
fn one_wrong_pixel_fails_a_map() {
    let (scene, options) = (block(), options(|o| o.resolution = 50));
    let right = scene.map(MapKind::Flow, &options).unwrap();
    let judge = |change: &dyn Fn(&mut Map)| {
        let mut map = right.clone();
        change(&mut map);
        let verdict = scene.verify_map(&map, MapKind::Flow, &options, None).unwrap();
        verdict.faults.iter().map(|fault| (fault.kind, fault.pixels, fault.at)).collect::<Vec<_>>()
    };
    let one = |kind, index| [(kind, Some(1), right.centre(index))];
    assert_eq!(judge(&|map| map.distance[160] += 0.19), []);
    assert_eq!(judge(&|map| map.distance[160] += 0.21), one(FaultKind::WrongDistance, 160));
    assert_eq!(judge(&|map| map.distance[160] = f64::NAN), one(FaultKind::NotANumber, 160));
    assert_eq!(judge(&|map| map.distance[160] = -1.0), one(FaultKind::WrongCoverage, 160));
    assert_eq!(judge(&|map| map.distance[625] = 3.0), one(FaultKind::WrongCoverage, 625));
    assert_eq!(judge(&|map| map.flow[160] = -map.flow[160]), one(FaultKind::WrongFlow, 160));
    assert_eq!(judge(&|map| map.parent[160].y += 0.5), one(FaultKind::WrongParent, 160));
}
