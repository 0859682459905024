//! Egress against closed forms, and against every set of rooms on a grid.

use flowlanes::egress::{Egress, EgressOptions};
use flowlanes::{Door, Plan, RemarkKind};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::support::*;

fn egress(name: &str, occupants: &[(&str, f64)]) -> Egress {
    let mut options = EgressOptions::default();
    options.occupants = occupants.iter().map(|&(name, persons)| (name.into(), persons)).collect();
    Plan::read(root("fixtures/egress").join(name)).unwrap().egress(&options).unwrap()
}

/// The seconds that persons take through gates of these clear widths.
fn through(persons: f64, widths: &[f64]) -> f64 {
    persons / (1.3 * widths.iter().map(|width| (width - 0.3).max(0.0)).sum::<f64>())
}

#[test]
fn exits_side_by_side_add_up_and_share_by_effective_width() {
    let hall = egress("hall.geojson", &[]);
    assert_near(hall.persons_per_second, 1.3 * (1.3 + 0.8), 1e-6);
    assert_near(hall.seconds.unwrap(), through(200.0, &[1.6, 1.1]), 1e-4);
    assert_near(hall.exits[0].persons, 200.0 * 1.3 / 2.1, 1e-3);
    assert_near(hall.exits[0].seconds_if_closed.unwrap(), through(200.0, &[1.1]), 1e-4);
    assert_eq!(hall.widenings.len(), 6);
    for widening in &hall.widenings {
        assert_near(widening.seconds, through(200.0, &[1.6 + widening.by, 1.1]), 1e-4);
    }
}

#[test]
fn in_series_the_slower_of_the_inner_and_the_outer_door_decides() {
    let inner = egress("series.geojson", &[]);
    assert_near(inner.seconds.unwrap(), through(100.0, &[1.1]), 1e-4);
    assert_eq!((&inner.deciding_rooms[..], inner.bottleneck.len()), (&["back".to_owned()][..], 1));
    // Once the inner door is wider, the outer one binds, and more width gains nothing.
    assert_eq!(inner.widenings.len(), 1);
    assert_near(inner.widenings[0].seconds, through(160.0, &[1.8]), 1e-4);
    assert_near(inner.rooms[0].longest_walk.unwrap(), 10.0_f64.hypot(3.45) + 12.0, 1e-4);
    assert_eq!(inner.exits[0].no_way_out_if_closed, ["back", "front"]);

    let outer = egress("series.geojson", &[("front", 200.0)]);
    assert_near(outer.seconds.unwrap(), through(300.0, &[1.8]), 1e-4);
    assert_eq!(outer.deciding_rooms, ["back", "front"]);
}

#[test]
fn a_slit_is_no_way_out_and_its_room_is_named() {
    let plan = Plan::read(root("fixtures/egress/series.geojson")).unwrap();
    let answer =
        plan.with_obstacle(rect(10.0, 3.0, 10.2, 4.25)).egress(&EgressOptions::default()).unwrap();
    assert_eq!((answer.seconds, &answer.no_way_out[..]), (None, &["back".to_owned()][..]));
    assert_near(answer.seconds_for_others.unwrap(), through(60.0, &[1.8]), 1e-4);
    assert_eq!(
        (answer.rooms[0].longest_walk, answer.remarks[0].kind),
        (None, RemarkKind::NoWayOut)
    );
}

#[test]
fn a_density_traps_those_in_a_sealed_part_and_a_covered_doorway_is_named() {
    let (desk, floor) =
        (Desk::new(), "egress fixtures/egress/series.geojson --source all=0,0,22,8 --density 1");
    assert_eq!(desk.json(floor, 0)["remarks"][0]["kind"], "covered-doorway");
    let words = format!("{floor} --sink street --sink yard=0,1,0,2 --obstacle 10,3,10.2,5");
    assert_eq!(
        desk.json(&words, 0)["exits"][1]["no_way_out_if_closed"],
        serde_json::json!(["all"])
    );
    let closed = desk.json(&format!("{words} --close yard"), 0);
    assert_near(closed["persons"].as_f64().unwrap(), 21.8 * 8.0, 1e-6);
    assert!(closed["seconds"].is_null() && closed["no_way_out"][0] == "all");
}

/// Six rooms of 8 by 8, in two rows. The time is the greatest, over all sets of rooms, of their occupants over their doors.
#[test]
fn the_time_on_a_grid_of_rooms_is_that_of_the_slowest_set() {
    const WIDTHS: [f64; 7] = [0.0, 0.3, 0.8, 0.9, 0.9, 1.2, 1.8];
    for seed in 0..24 {
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let (mut plan, mut doors, mut occupants) =
            (Plan::default().with_domain(rect(0.0, 0.0, 24.0, 16.0)), Vec::new(), Vec::new());
        let inset = *[0.0, 0.1, 2.0].choose(random).unwrap();
        for room in 0..6 {
            let (x, y) = (8.0 * f64::from(room % 3), 8.0 * f64::from(room / 3));
            let [east, north] = [(); 2].map(|()| *WIDTHS.choose(random).unwrap());
            if room % 3 < 2 {
                plan = plan.with_obstacle(rect(x + 7.9, y, x + 8.1, y + 3.0)).with_obstacle(rect(
                    x + 7.9,
                    y + 3.0 + east,
                    x + 8.1,
                    y + 8.0,
                ));
                doors.push(([room, room + 1], east));
            }
            if room < 3 {
                plan = plan.with_obstacle(rect(x, 7.9, x + 3.0, 8.1)).with_obstacle(rect(
                    x + 3.0 + north,
                    7.9,
                    x + 8.0,
                    8.1,
                ));
                doors.push(([room, room + 3], north));
            }
            if room % 2 == 0 && room < 3 {
                let width = random.random_range(0.8..2.0);
                plan = plan.with_sink(Door::line([[x + 3.0, 0.0], [x + 3.0 + width, 0.0]]));
                doors.push(([room, 6], width));
            }
            let mut zone = Door::zone(rect(x + inset, y + inset, x + 8.0 - inset, y + 8.0 - inset));
            occupants.push(f64::from(random.random_range(0..4) * 25 + room));
            zone.occupants = occupants.last().copied();
            plan = plan.with_source(zone);
        }
        let time = |set: i32| {
            let holds = |room: i32| set >> room & 1 == 1;
            let widths = doors.iter().filter(|([a, b], _)| holds(*a) != holds(*b)).map(|it| it.1);
            through(
                (0..6).filter(|&it| holds(it)).map(|it| occupants[it as usize]).sum(),
                &Vec::from_iter(widths),
            )
        };
        let (least, angle) = ((1..64).map(time).fold(0.0, f64::max), seed as f64);
        let turned = plan.transformed(|p| {
            [p.x * angle.cos() - p.y * angle.sin(), p.x * angle.sin() + p.y * angle.cos()].into()
        });
        let seconds = turned.egress(&EgressOptions::default()).unwrap().seconds;
        assert!(
            seconds.map_or(least.is_infinite(), |it| (it / least - 1.0).abs() < 1e-6),
            "{seed}: {seconds:?} against {least}"
        );
    }
}

#[test]
fn the_command_writes_names_as_text_and_says_what_the_time_is_not() {
    let desk = Desk::new();
    let words = "egress fixtures/formats/hall.wkt --source '@<b>=1,1,5,6' --sink door=20,3,20,4.3 --density 2";
    let answer = desk.json(&format!("{words} -o a.html -o a.csv -o a.json -o a.svg"), 0);
    assert_near(answer["seconds"].as_f64().unwrap(), through(2.0 * 20.0, &[1.3]), 1e-4);
    assert!(desk.read("a.csv").contains("room,'@<b>,40.000"));
    for file in ["a.html", "a.svg"] {
        assert!(desk.read(file).contains("@&lt;b&gt;") && !desk.read(file).contains("<b>"));
    }
    for file in ["a.html", "a.csv", "a.json"] {
        assert!(
            desk.read(file).contains("lower bound")
                && !desk.read(file).to_lowercase().contains("passed")
        );
    }
    desk.refuses(&format!("{words} --occupants hall=3"), "no room \"hall\"");
    desk.refuses(&format!("{words} --occupants '@<b>=-3'"), "from 0");
    desk.refuses(&format!("{words} --specific-flow 0"), "positive");
    desk.refuses(&format!("{words} --source far=40,40,50,50"), "\"far\" is not on the floor");
}

#[test]
fn the_time_with_an_exit_closed_is_that_of_the_flag() {
    let (desk, words) = (Desk::new(), "egress fixtures/egress/office.geojson");
    let closed =
        desk.json(&format!("{words} --close 'east stair'"), 0)["seconds"].as_f64().unwrap();
    assert_near(closed, through(260.0, &[1.2]), 1e-4);
    assert_near(
        desk.json(words, 0)["exits"][1]["seconds_if_closed"].as_f64().unwrap(),
        closed,
        1e-6,
    );
}
