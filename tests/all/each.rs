//! Doors by name, and lanes for each of them.

use flowlanes::{Door, Lanes, Plan, RemarkKind, Scene, Side};

use crate::support::*;

/// Three stations in a row, each further from a doorway that holds `lanes` of radius 0.5.
fn stations(lanes: f64, door: fn(f64) -> Door) -> Scene {
    let plan = Plan::default().with_domain(rect(0.0, 0.0, 30.0, 12.0)).with_sink(Side::Right);
    let plan = plan.with_obstacle(rect(22.0, 0.0, 23.0, 4.0)).with_obstacle(rect(
        22.0,
        4.2 + lanes,
        23.0,
        12.0,
    ));
    Scene::new(&[17.0, 10.0, 3.0].map(door).into_iter().fold(plan, Plan::with_source)).unwrap()
}

const DOORS: [fn(f64) -> Door; 3] = [
    |x| Door::zone(rect(x - 1.0, 4.0, x + 1.0, 7.0)),
    |x| Door::disc([x, 6.0], 1.5),
    |x| Door::line([[x - 2.5, 0.0], [x + 2.0, 0.0]]),
];

fn shares(lanes: &Lanes) -> Vec<usize> {
    lanes.doors[..3].iter().map(|door| door.lanes).collect()
}

#[test]
fn three_lanes_go_to_three_stations_only_if_each_is_to_have_one() {
    for door in DOORS {
        let scene = stations(6.0, door);
        let shortest = scene.lanes_with(0.5, &options(|it| it.count = Some(3))).unwrap();
        assert!(shares(&shortest)[2] == 0 && has_remark(&shortest, RemarkKind::UnusedDoor));
        for shape in [(0.0, 0.0, 0.0), (0.2, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 0.5)] {
            let wish = options(|it| {
                (it.count, it.each) = (Some(3), Some(1));
                (it.margin, it.turn_radius, it.min_edge) = shape;
            });
            let lanes = scene.lanes_with(0.5, &wish).unwrap();
            assert_eq!(shares(&lanes), [1, 1, 1]);
            assert!(
                scene.verify_lanes(&points(&lanes), 0.5, 0.0).unwrap().ok
                    && !has_remark(&lanes, RemarkKind::UnservedDoor)
            );
        }
    }
}

#[test]
fn serving_every_door_costs_no_lane_and_a_shortfall_is_proved() {
    for door in DOORS {
        let each_two = options(|it| it.each = Some(2));
        assert_eq!(shares(&stations(6.0, door).lanes_with(0.5, &each_two).unwrap()), [2, 2, 2]);
        let short = stations(5.0, door).lanes_with(0.5, &each_two).unwrap();
        assert_eq!((shares(&short), short.proved), (vec![2, 2, 1], true));
        assert!(
            short.notes.iter().any(|it| it.contains("\"source 3\" has 1; no set of lanes")),
            "{:?}",
            short.notes
        );
    }
}

#[test]
fn doors_are_named_picked_and_closed_on_the_command_line() {
    let (desk, office) = (Desk::new(), "fixtures/egress/office.geojson");
    let doors = |words: &str| {
        let doors = desk.json(&format!("cut {words}"), 0)["doors"].as_array().unwrap().clone();
        Vec::from_iter(doors.iter().map(|it| {
            format!("{} {} {:.1}", it["role"], it["name"], it["flow"].as_f64().unwrap())
                .replace('"', "")
        }))
    };
    assert_eq!(
        doors(&format!("{office} --source lab --close 'west stair'")),
        ["source lab 1.1", "sink east stair 1.1"]
    );
    assert_eq!(
        doors(&format!("{office} --source 'west stair'")),
        ["source west stair 1.2", "sink east stair 1.2"]
    );
    assert_eq!(
        doors("fixtures/formats/hall.wkt --source dock=0,1,0,3 --sink right"),
        ["source dock 2.0", "sink sink right 2.0"]
    );
    desk.refuses(&format!("cut {office} --source kitchen"), "\"canteen\"");
    desk.refuses(&format!("cut {office} --close kitchen"), "no door \"kitchen\"");
    desk.refuses(&format!("lanes {office} -r 0.25 --each 1 --shorten none"), "--each");
}
