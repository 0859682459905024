"""Each question, on a floor whose answers are known."""

import json
import math
import multiprocessing
import sys
import threading
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import geopandas
import numpy as np
import pytest
import shapely

from flowlanes import InputError, Scene


def test_the_cut_by_each_route(scene: Scene) -> None:
    cut = scene.cut()
    assert cut.capacity == scene.cut(graph=True).capacity == shapely.geometry.shape(cut).length == 5.25
    assert scene.cut(engine="gl", resolution=64).capacity == pytest.approx(5.25, abs=1e-3)
    assert scene.verify_cut(cut, 5.25) and not scene.verify_cut(cut.cut[:1], 5.25)


def test_lanes_with_their_proof_and_advice(scene: Scene) -> None:
    lanes = scene.lanes(0.5)
    assert (lanes.count, lanes.max_count, [gate.lanes for gate in lanes.bottleneck]) == (4, 4, [2, 2])
    assert shapely.geometry.shape(lanes).length == pytest.approx(lanes.total_length)
    assert list(geopandas.GeoDataFrame.from_features(lanes)["sink"]) == ["sink right"] * 4
    assert scene.verify_bottleneck(lanes).ok
    assert lanes.widening and (lanes.widening.by, lanes.widening.adds_lane) == (0.25, True)
    assert scene.radius(5).radius == pytest.approx(2.75 / 6)


def test_flags_are_keyword_arguments(scene: Scene) -> None:
    lanes = scene.lanes(
        0.5, count=2, method="contracted", contraction="both-ends", shorten="none", start="top"
    )
    assert (lanes.count, lanes.method, lanes.shorten) == (2, "contracted", "none")


def test_the_options_for_shape_reach_the_library(scene: Scene, floor: shapely.Polygon) -> None:
    block = floor.interiors[0]
    assert shapely.geometry.shape(scene.lanes(0.5, margin=0.1)).distance(block) > 0.599
    with pytest.raises(InputError):
        scene.lanes(0.5, turn_radius=-1)
    with pytest.raises(InputError):
        scene.lanes(0.5, min_edge=-1)


def test_every_key_of_an_answer_has_a_type(scene: Scene) -> None:
    lanes, traffic = scene.lanes(0.5, margin=0.1), scene.traffic(1.0, period=8)
    answers = [scene, scene.cut(), lanes, lanes.widening, scene.radius(2), scene.map(resolution=16), traffic]
    for answer in [
        *answers,
        *lanes.lanes,
        *lanes.bottleneck,
        *traffic.streams,
        scene.verify_lanes(lanes, 0.5),
    ]:
        assert answer is not None
        typed = {
            key
            for kind in type(answer).__mro__
            for key in [*vars(kind), *getattr(kind, "__annotations__", [])]
        }
        assert set(answer.to_dict()) <= typed


@pytest.mark.parametrize("engine", ["cpu", "gl"])
def test_maps_are_arrays(engine: Any) -> None:
    scene = Scene(shapely.box(0, 0, 8, 4), "left", "right")
    found = scene.map(engine=engine, resolution=32)
    inside = found.distance >= 0
    assert found.flow.shape == found.parent.shape == (found.y.size, found.x.size, 2) and inside.mean() > 0.7
    assert found.distance[inside] == pytest.approx(np.meshgrid(found.x, found.y)[1][inside], abs=1e-4)
    assert scene.verify_map(found, vectors=True).ok
    found.distance[5, 7] += 1
    assert np.argwhere(scene.verify_map(found).wrong).tolist() == [[5, 7]]


def test_paths(scene: Scene) -> None:
    length = 4 + 2 * math.hypot(2, 1.25)
    path = scene.path(shapely.Point(6, 4), np.array([14, 4]))
    assert path.length == pytest.approx(length) == shapely.geometry.shape(path).length
    assert scene.path_lengths([[6, 4, 14, 4], [10, 4, 1, 1]]) == pytest.approx([length, np.nan], nan_ok=True)
    to_corner = scene.map("path", to=(0, 0), resolution=16)
    assert to_corner.distance[1, 1] == pytest.approx(math.hypot(to_corner.x[1], to_corner.y[1]))


def test_anyones_lanes_are_judged(scene: Scene) -> None:
    good, bad = [(0, 1), (20, 1)], [(0, 4), (20, 4)]
    forms: list[Any] = [[good], np.array([good]), shapely.LineString(good), [shapely.LineString(good)]]
    for lanes in forms:
        verdict = scene.verify_lanes(lanes, 0.5)
        assert (verdict.ok, verdict.count, verdict.more_would_fit) == (True, 1, 3)
    verdict = scene.verify_lanes(shapely.MultiLineString([good, bad]), 0.5, compare=False)
    assert not verdict and ("leaves-free-space", [1]) in [
        (fault.kind, fault.lanes) for fault in verdict.faults
    ]


def test_traffic_passes_its_checker_and_a_spoilt_timetable_does_not() -> None:
    scene = Scene(shapely.box(0, 0, 20, 4))
    traffic = scene.traffic(0.5, {"east": ("left", ["right"])}, two_way=True, period=10)
    assert [(stream.name, stream.share) for stream in traffic.streams] == [("east", 0.5), ("east-back", 0.5)]
    assert scene.verify_traffic(traffic, 0.5).ok
    spoilt = traffic.to_dict()
    spoilt["streams"][0]["lanes"][0]["departures"] = [0, 0.1]
    assert scene.verify_traffic(spoilt, 0.5).faults[0].kind == "collision"


def test_answers_draw_themselves(scene: Scene) -> None:
    lanes, found = scene.lanes(0.5), scene.map(resolution=32)
    answers = [scene, scene.cut(), lanes, found, scene.path((1, 1), (19, 7)), scene.traffic(1.0, period=8)]
    pictures = [it._repr_svg_() for it in [*answers, scene.verify_lanes(lanes, 0.6), scene.verify_map(found)]]
    assert {ElementTree.fromstring(svg).tag for svg in pictures} == {"{http://www.w3.org/2000/svg}svg"}
    assert len(set(pictures)) == len(pictures) and lanes.to_png().startswith(b"\x89PNG")
    assert repr(lanes).startswith("Lanes(radius=0.5") and len(repr(lanes)) < 1000


def test_saved_files_are_read_back_and_no_input_is_lost(floor: shapely.Polygon, tmp_path: Path) -> None:
    plan = tmp_path / "plan.geojson"
    plan.write_text(json.dumps({"properties": {"role": "domain"}, "geometry": floor.__geo_interface__}))
    scene = Scene.read(plan, "left", "right")
    lanes = scene.lanes(0.5, count=2)
    for name in ["a.geojson", "a.nav2.geojson", "a.rmf.yaml"]:
        lanes.save(tmp_path / name)
        assert scene.verify_lanes(tmp_path / name, 0.5, tolerance=0.01).count == 2
    scene.map(resolution=16).save(tmp_path / "a.npz")
    assert scene.verify_map(tmp_path / "a.npz").ok and scene.verify_map(np.load(tmp_path / "a.npz")).ok
    for path in [plan, tmp_path / "a.txt", tmp_path / "absent/a.svg"]:
        with pytest.raises(InputError):
            lanes.save(path)
    assert len(list(tmp_path.iterdir())) == 5 and "domain" in plan.read_text()


def test_other_threads_run_during_the_work(scene: Scene) -> None:
    # With no switching of threads, this one can go on only if the worker gives up the GIL itself.
    done: list[object] = []
    worker, interval = threading.Thread(target=lambda: done.append(scene.map())), sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker.start()
        assert done == []
    finally:
        sys.setswitchinterval(interval)
        worker.join()
    assert len(done) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_forked_child_can_work(scene: Scene) -> None:
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(scene.lanes(0.5).count), daemon=True
    )
    child.start()
    child.join(120)
    assert child.exitcode == 4
