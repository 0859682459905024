//! Lanes among zones: the most, short, and clear of every wall.

use flowlanes::{
    Door, Engine, FaultKind, Lanes, Options, Plan, Point, RemarkKind, Scene, Shorten, Side,
};

use crate::gl::or_say;
use crate::support::*;

fn plan(name: &str) -> Plan {
    Plan::read(root("fixtures/zones").join(name)).unwrap()
}

/// Lanes that pass the checker and are proved the most.
#[track_caller]
fn proved(plan: &Plan, radius: f64, options: &Options) -> Lanes {
    let scene = Scene::new(plan).unwrap();
    let lanes = or_say(scene.lanes_with(radius, options));
    assert_eq!(scene.verify_lanes(&points(&lanes), radius, lanes.tolerance).unwrap().faults, []);
    assert_eq!(scene.verify_bottleneck(&lanes).faults, []);
    assert!(lanes.proved && lanes.bound == lanes.count, "{:?}", lanes.notes);
    lanes
}

#[test]
fn crowded_zones_fill_their_bottleneck_on_both_engines_with_every_shortening() {
    for (name, count) in [("crowded-41.geojson", 19), ("crowded-118.geojson", 16)] {
        for (engine, shorten) in [
            (Engine::Cpu, Shorten::Best),
            (Engine::Cpu, Shorten::Taut),
            (Engine::Cpu, Shorten::None),
            (Engine::Gl, Shorten::Best),
        ] {
            let lanes = proved(
                &plan(name),
                0.5,
                &options(|o| (o.engine, o.shorten) = (engine, Some(shorten))),
            );
            assert_eq!((lanes.count, lanes.max_count), (count, count), "{name}");
            // The answer names the shortening that the lanes really have.
            assert_eq!(lanes.shorten != shorten, has_remark(&lanes, RemarkKind::OpposedLanes));
        }
    }
}

#[test]
fn gates_that_cross_can_hold_one_lane_less_than_the_bottleneck() {
    for (name, radius, count) in
        [("saddle-0.geojson", 1.0, 5), ("saddle-1.geojson", 1.0, 7), ("saddle-2.geojson", 0.75, 5)]
    {
        for plan in [plan(name), plan(name).transformed(|p| Point::new(p.y, p.x))] {
            let lanes = proved(&plan, radius, &Options::default());
            assert_eq!((lanes.count, lanes.max_count), (count, count + 1), "{name}");
            assert!(has_remark(&lanes, RemarkKind::BelowBottleneck), "{name}");
        }
    }
}

#[test]
fn lanes_between_two_discs_go_round_both_sides() {
    let room = Plan::default().with_domain(rect(0.0, 0.0, 20.0, 20.0));
    let plan =
        room.with_source(Door::disc([8.0, 10.0], 0.5)).with_sink(Door::disc([10.0, 10.0], 0.6));
    let lanes = proved(&plan, 0.25, &Options::default());
    let above = lanes.lanes.iter().filter(|lane| lane.points.iter().all(|p| p.y > 10.0)).count();
    assert!((lanes.count, above) == (6, 3) && lanes.total_length < 20.6, "{}", lanes.total_length);
}

#[test]
fn a_zone_hides_no_pillar() {
    let plan = plan("pillar-in-zone.wkt")
        .with_source(Side::Left)
        .with_sink(Door::zone(rect(8.0, 0.0, 10.0, 4.0)));
    let pillar = flowlanes::Rect::around(plan.domain[0].holes[0].iter().copied());
    let gap = |p: &Point| {
        p.distance(Point::new(
            p.x.clamp(pillar.min.x, pillar.max.x),
            p.y.clamp(pillar.min.y, pillar.max.y),
        ))
    };
    let lanes = proved(&plan, 0.5, &options(|o| o.margin = 0.2));
    assert!(lanes.count == 2 && has_remark(&lanes, RemarkKind::ClosedDoor), "{:?}", lanes.notes);
    for lane in &lanes.lanes {
        let least = lane.points.iter().map(gap).fold(f64::INFINITY, f64::min);
        assert!((0.4995..=least + 1e-9).contains(&lane.clearance.unwrap()), "{least}");
    }

    let at_the_pillar = [line(&[[0.0, pillar.min.y], [8.0, pillar.min.y]])];
    let faults = Scene::new(&plan).unwrap().verify_lanes(&at_the_pillar, 0.5, 0.0).unwrap().faults;
    assert_eq!(faults[0].kind, FaultKind::TooCloseToWall);
    assert_near(faults[0].size, 0.5 - (pillar.min.x - 8.0), 1e-9);
}

/// The only way through goes round a post, and in and out by a gap that holds one lane.
#[test]
fn a_lane_may_pass_itself() {
    let mut plan = room(20.0, 10.0);
    plan.walls = vec![
        line(&[[9.15, 5.0], [7.0, 5.0], [7.0, 0.0]]),
        line(&[[10.85, 5.0], [13.0, 5.0], [13.0, 0.0]]),
        line(&[[10.0, 10.0], [10.0, 5.55]]),
        line(&[[10.0, 4.45], [10.0, 4.8]]),
    ];
    for shorten in [Shorten::None, Shorten::Taut, Shorten::Best] {
        assert_eq!(proved(&plan, 0.43, &shortened(shorten)).count, 1);
    }
}

#[test]
fn scenes_that_are_hard_among_zones_pass_the_sweep() {
    // A trial route that winds for ever; a closed point next to a closed stretch; clearance round a disc;
    // a closed point that must leave the middle of its stretch; an obstacle inside the disc of a corner that does not see it;
    // flow lines that are too close only round a corner of a zone; a rim whose ends cannot slide beside one whose can,
    // in a scene that also needs an ejection chain.
    for seed in [610, 796, 10595, 1958, 30049, 3649, 4659, 3704, 3987, 4966] {
        let found = flowlanes::sweep(seed..seed + 1, &[Engine::Cpu], &Options::default()).unwrap();
        assert!(found.ok, "{:#?}", found.failures);
    }
}

#[test]
fn lanes_are_shared_among_doors_that_follow_each_other_in_any_form_of_the_plan() {
    // In 6194, routes that end early at a concave door cross in opposite directions.
    // In 62463 and 64422, gates of the first flow hand a lane back and forth.
    for seed in [888, 4912, 5066, 6194, 62463, 64422] {
        let flowlanes::RandomScene { plan, radius, .. } = flowlanes::RandomScene::new(seed);
        let mirrored = plan.clone().transformed(|p| Point::new(p.x, -p.y));
        let [own, other] =
            [plan, mirrored].map(|it| Scene::new(&it).unwrap().lanes(radius).unwrap());
        assert!(own.proved && other.proved);
        assert_near(own.total_length, other.total_length, 0.01 * own.total_length);
    }
}
