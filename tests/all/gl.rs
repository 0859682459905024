//! The GL engines against the reference. With no driver these fail, and say how to get one.

use flowlanes::{
    Engine, Options, Pipeline, Plan, Scene, Shorten, run_mutants, shader_scenes, sweep,
    verify_shaders,
};

use crate::support::*;

fn or_say<T>(result: flowlanes::Result<T>) -> T {
    result.unwrap_or_else(|error| panic!("{error}"))
}

fn assert_agrees(scene: &Scene, options: &Options) {
    let checks = or_say(verify_shaders(scene, options));
    assert!(!checks.is_empty());
    for check in checks {
        if let Some((map, verdict)) = &check.evidence {
            let picture = flowlanes::Picture::new(scene).with_verdict(map, verdict).to_png();
            std::fs::write(
                format!("{}/{}.png", env!("CARGO_TARGET_TMPDIR"), scene.name()),
                picture,
            )
            .unwrap();
        }
        assert!(
            check.ok,
            "{} {:?} {}: {}; target/tmp has the picture",
            check.scene, check.engine, check.check, check.detail
        );
    }
}

#[test]
fn both_engines_agree_with_the_reference_on_every_fixture() {
    for file in [files_in("fixtures/scenes"), files_in("fixtures/builtin")].concat() {
        let scene = Scene::new(&Plan::read(file).unwrap()).unwrap();
        for engine in [Engine::Gl, Engine::GlPaper] {
            assert_agrees(
                &scene,
                &options(|o| (o.engine, o.resolution, o.radius) = (engine, 128, Some(0.5))),
            );
        }
    }
}

#[test]
fn random_scenes_pass_every_check_on_gl() {
    // The later seeds have pixels on a grazed wall, lanes that use up their tolerance, and a pixel
    // square to the tip of a thin wall.
    for seeds in [0..8, 22..25, 95..96] {
        let found = or_say(sweep(seeds, &[Engine::Gl, Engine::GlPaper], &Options::default()));
        assert!(found.ok, "{found:#?}");
    }
}

#[test]
fn no_ray_or_shadow_leaks_past_a_thin_wall() {
    let tuned = [271, 319, 367, 375, 607, 671, 685, 847].map(|seed| (Engine::Gl, seed));
    for (engine, seed) in
        tuned.into_iter().chain([154, 191, 359].map(|seed| (Engine::GlPaper, seed)))
    {
        let found = or_say(sweep(seed..seed + 1, &[engine], &Options::default()));
        assert!(found.ok && found.refused == 0, "{:#?}", found.failures);
    }
}

#[test]
fn a_parent_at_the_far_end_of_a_grazed_thin_wall_is_as_good() {
    let found = or_say(sweep(1439..1440, &[Engine::Gl], &Options::default()));
    assert!(found.ok && found.refused == 0, "{:#?}", found.failures);
}

#[test]
fn gl_lanes_are_as_many_as_fit_and_can_be_shortened() {
    let scene = fixture("builtin/racks.geojson");
    for (engine, shorten) in [
        (Engine::Gl, Shorten::Best),
        (Engine::GlPaper, Shorten::Taut),
        (Engine::Gl, Shorten::Shortcut),
    ] {
        let lanes = or_say(scene.lanes_with(
            0.5,
            &options(|o| (o.engine, o.resolution, o.shorten) = (engine, 300, Some(shorten))),
        ));
        assert_eq!((lanes.count, &lanes.notes), (scene.lanes(0.5).unwrap().count, &Vec::new()));
        assert_near(lanes.tolerance, 0.1, 1e-12);
    }
}

#[test]
fn a_search_that_is_cut_short_is_taken_up_again() {
    let desk = Desk::new();
    let (name, text) = Pipeline::built_in().find(|file| file.0 == "tree.glsl").unwrap();
    assert!(text.contains("BUDGET = 30000"));
    desk.write(name, text.replace("BUDGET = 30000", "BUDGET = 16"));
    let pipeline = Pipeline::default().with_shaders(desk.path("")).unwrap();
    assert_agrees(
        &shader_scenes()[1].scene,
        &options(|o| (o.engine, o.resolution, o.pipeline) = (Engine::Gl, 64, pipeline)),
    );
}

#[test]
fn a_map_larger_than_a_tile_has_no_seams() {
    let scene = Scene::new(&room(44.0, 3.0).with_obstacle(rect(40.0, 1.0, 42.0, 2.0))).unwrap();
    assert_agrees(&scene, &options(|o| (o.engine, o.resolution) = (Engine::Gl, 1100)));
}

#[test]
fn every_fault_that_is_put_in_is_caught() {
    let mutants = or_say(run_mutants(&Pipeline::default()));
    let survivors: Vec<_> = mutants.iter().filter(|mutant| mutant.caught_by.is_none()).collect();
    assert!(mutants.len() >= 15 && survivors.is_empty(), "{survivors:#?}");
}
