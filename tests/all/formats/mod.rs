//! Files as people save them give the same result as clean ones.

mod tools;

use flowlanes::{Plan, Point, Scene, read_queries};
use image::{DynamicImage, GrayImage};

use crate::support::*;

fn capacity(plan: Plan) -> f64 {
    Scene::new(&if plan.sources.is_empty() { across(plan) } else { plan })
        .unwrap()
        .cut()
        .unwrap()
        .capacity
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn text_may_have_a_mark_another_encoding_crlf_and_a_name_in_capitals() {
    let desk = Desk::new();
    for (file, expected) in [
        ("hall.wkt", 5.5),
        ("shelves.map", 4.0),
        ("lab.yaml", 1.5),
        ("../builtin/pen.geojson", 3.7),
    ] {
        let text = desk.read(&format!("fixtures/formats/{file}"));
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for bytes in [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
        ] {
            let name = format!(
                "fixtures/formats/COPY.{}",
                file.rsplit('.').next().unwrap().to_uppercase()
            );
            assert_near(capacity(Plan::read(desk.write(&name, bytes)).unwrap()), expected, 1e-9);
        }
    }
}

#[test]
fn wkt_comes_in_many_forms() {
    let (outer, hole) = ("(0 0, 9 0, 9 6, 0 6, 0 0)", "(4 1, 5 1, 5 3, 4 3)");
    for text in [
        format!("polygon({outer},{hole})"),
        format!("SRID=25832;MULTIPOLYGON (({outer}, {hole}))"),
        format!("GEOMETRYCOLLECTION (POLYGON ({outer}, {hole}), POINT EMPTY)"),
        format!(
            "GEOMETRYCOLLECTION (GEOMETRYCOLLECTION (POLYGON ({outer}, {hole})), GEOMETRYCOLLECTION (POLYGON ({hole})))"
        ),
        format!("POLYGON ({outer})\nPOLYGON ({hole})\n"),
        "POLYGON Z ((0 0 1, 9 0 1, 9 4 1, 0 4 1))".into(),
        "\"POLYGON ((0 0 1, 9e0 0 1, 9 4 1, 0 4 1))\"".into(),
    ] {
        assert_eq!(capacity(Plan::from_wkt(&text).unwrap()), 4.0, "{text}");
    }
}

#[test]
fn a_moving_ai_map_has_y_up() {
    let scene = Scene::new(
        &Plan::from_movingai("type octile\nheight 3\nwidth 2\nmap\nGS\n@T\n@@\n").unwrap(),
    )
    .unwrap();
    assert_eq!(scene.bounds(), rect(0.0, 2.0, 2.0, 3.0));
}

/// The plan of a map whose image is a column of these bytes.
fn ros(settings: &str, image: &[u8]) -> Plan {
    let desk = Desk::new();
    desk.write("map.img", image);
    Plan::read(desk.write(
        "map.yaml",
        format!("image: map.img\nresolution: 0.5\noccupied_thresh: 0.65\n{settings}"),
    ))
    .unwrap()
}

const USUAL: &str = "origin: [0, 0, 0]\nfree_thresh: 0.196\n";

#[test]
fn a_ros_image_may_have_any_depth_and_colour() {
    let greys = DynamicImage::from(GrayImage::from_vec(1, 5, vec![0, 205, 206, 254, 255]).unwrap());
    let png = |image: DynamicImage| {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
        bytes.into_inner()
    };
    for image in [
        b"P5\n# CREATOR: map_saver\n1 5\n255\n\x00\xcd\xce\xfe\xff".to_vec(),
        b"P2\n1 5 # rows\n255\n0 205\n206 254 255\n".to_vec(),
        b"P2\n1 5\n100\n0 80 81 99 100\n".to_vec(),
        b"P5 1 5 65535\n\x00\x00\xcd\xcd\xce\xce\xfe\xfe\xff\xff".to_vec(),
        png(greys.clone()),
        png(greys.to_rgb8().into()),
        png(greys.to_rgba16().into()),
    ] {
        assert_eq!(capacity(ros(USUAL, &image)), 1.5);
    }
    let mut faded = greys.to_rgba8();
    faded[(0, 4)].0[3] = 254;
    assert_eq!(capacity(ros(&format!("{USUAL}mode: scale"), &png(faded.into()))), 1.0);
}

#[test]
fn ros_modes_negation_and_thresholds_are_obeyed() {
    let image = b"P2 1 5 255 0 19 20 205 255 ";
    for (settings, expected) in
        [("negate: 1", 1.5), ("negate: true", 1.5), ("mode: raw", 1.0), ("mode: trinary", 0.5)]
    {
        assert_eq!(capacity(ros(&format!("{USUAL}{settings}"), image)), expected, "{settings}");
    }
    let lenient = ros("origin: [0, 0, 0]\nfree_thresh: 0.25", image);
    assert!(lenient.notes[0].contains("205"));
    assert_eq!(capacity(lenient), 1.0);
}

#[test]
fn a_ros_map_turns_about_its_lower_left_corner() {
    let bounds = |yaw| {
        Scene::new(&ros(
            &format!("origin: [3, 4, {yaw}]\nfree_thresh: 0.196"),
            b"P2 1 2 255 255 0 ",
        ))
        .unwrap()
        .bounds()
    };
    assert_eq!(bounds("-nan"), rect(3.0, 4.5, 3.5, 5.0));
    assert_near(bounds("1.5707963267948966").min.distance(Point::new(2.0, 4.0)), 0.0, 1e-12);
}

#[test]
fn degrees_become_metres_and_come_back_as_degrees() {
    // At 45 degrees north, a degree of latitude is 111,131.78 m and one of longitude 78,846.84 m.
    for west in [7.0, 179.9995] {
        let mut plan = room(0.001, 0.0001)
            .transformed(|p| Point::new((p.x + west + 180.0) % 360.0 - 180.0, p.y + 44.99995));
        plan.lonlat = true;
        let lanes = assert_carries(&plan, 11.113_178, 0.5, 11);
        assert_near(lanes.lanes[0].length, 78.846_84, 1e-3);
        assert_near(lanes.lanes[0].points[0].x, west, 1e-9);
    }
}

#[test]
fn a_raw_export_is_read_with_notes() {
    let plan = Plan::read(root("fixtures/formats/blocks.geojson")).unwrap();
    let notes = Scene::new(&plan).unwrap().notes().join("\n");
    assert!(
        ["no role", "no geometry", "mark the plan as lon/lat"]
            .iter()
            .all(|words| notes.contains(words)),
        "{notes}"
    );
    let text = std::fs::read_to_string(&plan.files[0]).unwrap();
    let with_crs = text.replacen(
        '{',
        r#"{"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::4326"}},"#,
        1,
    );
    assert!(!plan.lonlat && Plan::from_geojson(&with_crs).unwrap().lonlat);
}

#[test]
fn a_plan_can_be_written_and_read_back() {
    for seed in 0..16 {
        let plan = flowlanes::RandomScene::new(seed).plan;
        assert_eq!(
            capacity(Plan::from_geojson(&plan.to_geojson().unwrap()).unwrap()),
            capacity(plan)
        );
    }
}

#[test]
fn queries_may_come_from_a_spreadsheet() {
    let desk = Desk::new();
    for text in [
        "id,to_x,to_y,from_x,from_y\n#7,3,4,1.5,2\n",
        "Trips\r\nFrom_X;from_y;to_x;to_y\r\n1,5;2;3;4\r\n;;;\r\n",
    ] {
        assert_eq!(
            read_queries(desk.write("q.csv", text)).unwrap(),
            [(Point::new(1.5, 2.0), Point::new(3.0, 4.0))]
        );
    }
}
