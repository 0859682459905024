//! Snapshots of the reference's results. They show change; `known_answers` and the certificates
//! that are checked here show truth.

use std::fmt::Write;

use flowlanes::{Method, Plan, Scene, Shorten};

use crate::support::*;

fn assert_snapshot(name: &str, text: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(root("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, text));
}

#[test]
fn min_cuts() {
    let mut table = String::new();
    for file in [files_in("fixtures/builtin"), files_in("fixtures/scenes")].concat() {
        let scene = Scene::new(&Plan::read(file).unwrap()).unwrap();
        let cut = scene.cut().unwrap();
        assert!(scene.verify_cut(&cut.cut, cut.capacity).ok);
        assert_near(scene.graph_cut().unwrap().capacity, cut.capacity, 1e-9 * scene.diagonal());
        writeln!(table, "{:<26}{:>9.4}", scene.name(), cut.capacity).unwrap();
    }
    assert_snapshot("min-cuts", &table);
}

#[test]
fn lane_counts_and_lengths() {
    for example in flowlanes::examples() {
        let (scene, mut table) = (&example.scene, String::new());
        for method in [Method::Insensitive, Method::Contracted, Method::Exact] {
            for shorten in [Shorten::None, Shorten::Shortcut, Shorten::Taut]
                .into_iter()
                .chain((method == Method::Exact).then_some(Shorten::Best))
            {
                let lanes = scene
                    .lanes_with(
                        example.radius,
                        &options(|o| (o.method, o.shorten) = (method, Some(shorten))),
                    )
                    .unwrap();
                assert!(
                    scene.verify_lanes(&points(&lanes), example.radius, 0.0).unwrap().ok
                        && scene.verify_bottleneck(&lanes).ok
                );
                let (way, flowlanes::Lanes { count, max_count, total_length, lower_bound, .. }) =
                    (format!("{method:?} {shorten:?}"), &lanes);
                writeln!(table, "{way:<22}{count:>3} of {max_count:>2} lanes, length {total_length:>6.1}, at least {lower_bound:>6.1}").unwrap();
            }
        }
        assert_snapshot(&format!("lanes-{}", scene.name()), &table);
    }
}
