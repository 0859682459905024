//! The largest radius for a count, and the advice on what to widen.

use flowlanes::{Plan, Scene, Shorten};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

fn lanes(scene: &Scene, radius: f64) -> flowlanes::Lanes {
    scene.lanes_with(radius, &shortened(Shorten::None)).unwrap()
}

#[test]
fn the_lanes_fit_at_the_largest_radius_and_not_just_above_it() {
    for name in
        ["scatter-0", "racks-1", "spiral-0", "cut-round-door", "two-halls", "doors-1", "islands-1"]
    {
        let scene = fixture(&format!("scenes/{name}.geojson"));
        for count in [1, 7] {
            let found = scene.largest_radius(count).unwrap();
            assert!(lanes(&scene, found.radius).count >= count, "{name}");
            assert!(lanes(&scene, found.max_radius * (1.0 + 2e-6)).count < count, "{name}");
            assert_eq!(found.notes.is_empty(), found.radius == found.max_radius, "{name}");
        }
    }
}

/// A room with barriers across it, each with gaps `[bottom, top]` in order.
fn barred(barriers: &[Vec<[f64; 2]>]) -> Scene {
    let mut plan: Plan = room(60.0, 18.0);
    for (gaps, x) in barriers.iter().zip([10.0, 30.0, 50.0]) {
        let ends: Vec<f64> = [&[-1.0], gaps.as_flattened(), &[19.0]].concat();
        plan.obstacles.extend(ends.chunks(2).map(|y| rect(x, y[0], x + 1.0, y[1]).into()));
    }
    Scene::new(&plan).unwrap()
}

#[test]
fn widening_the_gap_in_the_plan_does_what_the_advice_says() {
    let (mut random, mut verdicts) = (ChaCha8Rng::seed_from_u64(1), [0; 2]);
    for _ in 0..30 {
        let mut barriers = vec![Vec::new(); 3];
        for gaps in &mut barriers {
            gaps.extend([1.0, 7.0, 13.0].map(|y| [y, y + random.random_range(0.6..3.4)]));
        }
        let scene = barred(&barriers);
        let mut before = lanes(&scene, 0.5);
        let widening = scene.widening(&before).unwrap().unwrap();
        let middle = |axis: fn(&flowlanes::Point) -> f64| {
            widening.points.iter().map(axis).sum::<f64>() / 2.0
        };
        barriers[(middle(|p| p.x) / 20.0) as usize][(middle(|p| p.y) / 6.0) as usize][1] +=
            widening.by;
        let adds_lane = lanes(&barred(&barriers), 0.5).count > before.count;
        assert_eq!(widening.adds_lane, Some(adds_lane), "{barriers:?}");
        verdicts[usize::from(adds_lane)] += 1;
        if !adds_lane {
            before.bottleneck = widening.next_bottleneck;
            assert!(barred(&barriers).verify_bottleneck(&before).ok, "{barriers:?}");
        }
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn the_commands_give_both_answers() {
    let desk = Desk::new();
    desk.write("room.wkt", "POLYGON ((0 0, 20 0, 20 8, 0 8))");
    let scene = "room.wkt --source left --sink right --obstacle 8,2.75,12,5.5";
    assert_eq!(desk.json(&format!("radius {scene} --count 2"), 0)["radius"], 1.25);
    let widening = &desk.json(&format!("lanes {scene} -r 0.5"), 0)["widening"];
    assert!(widening["by"] == 0.25 && widening["adds_lane"] == true, "{widening}");
    let text = String::from_utf8(desk.run(&format!("lanes {scene} -r 0.5"), 0).stdout).unwrap();
    assert!(text.contains("must widen by 0.25, from 2.75 to 3\nthat would add a lane, making 5"));

    assert_eq!(desk.json("radius fixtures/scenes/blocked.geojson --count 1", 0)["radius"], 0.0);
    desk.refuses(&format!("radius {scene} --count 100001"), "from 1 to 100000");
    desk.refuses(&format!("radius {scene} --count 1 --obstacle top"), "cannot be an obstacle");
}
