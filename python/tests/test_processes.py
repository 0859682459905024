import multiprocessing
import os
import pickle
import signal
import sys
import threading
from pathlib import Path

import pytest
import shapely

import flowlanes
from flowlanes import GlUnavailableError, Lanes, Scene

forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")


def test_scenes_and_answers_pickle_whole_even_once_their_file_is_gone(
    floor: shapely.Polygon, tmp_path: Path
) -> None:
    (tmp_path / "room.wkt").write_text(floor.wkt)
    scene = Scene.read(tmp_path / "room.wkt", {"in": "left"}, [(17, 4, 1)], obstacles=[(3, 3, 4, 4)])
    lanes = scene.lanes(0.5)
    answers = [
        scene,
        lanes,
        scene.cut(),
        scene.radius(2),
        scene.map(resolution=32),
        scene.path((1, 1), (15, 7)),
        scene.network(0.5, {"a": (2, 6), "b": (14, 1)}),
        scene.egress({"in": 10}),
        scene.traffic(1.0, count=1),
        scene.verify_lanes((lane.points for lane in lanes), 0.5),
        scene.verify_bottleneck(lanes),
    ]
    data = pickle.dumps(answers)
    (tmp_path / "room.wkt").unlink()
    copies = pickle.loads(data)
    for answer, copy in zip(answers, copies, strict=True):
        assert (copy.to_dict(), copy.to_svg()) == (answer.to_dict(), answer.to_svg())
    assert copies[0].lanes(0.5) == lanes


def lanes_at(scene: Scene, radius: float) -> Lanes:
    return scene.lanes(radius)


def test_a_pool_takes_a_scene_and_returns_answers(scene: Scene) -> None:
    with multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn").Pool(2) as pool:
        found = pool.starmap(lanes_at, [(scene, 0.5), (scene, 1.0)])
    assert [lanes.count for lanes in found] == [4, 2]


@forks
def test_opengl_is_refused_in_a_forked_child_whose_parent_has_used_it(scene: Scene) -> None:
    def child() -> None:
        with pytest.raises(GlUnavailableError, match="spawn"):
            scene.cut(engine="gl")
        sys.exit(scene.lanes(0.5).count)

    assert scene.cut(engine="gl").capacity == pytest.approx(5.25, abs=1e-4)
    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(120)
    assert process.exitcode == 4


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot send itself Ctrl-C")
def test_ctrl_c_stops_a_call_that_would_run_for_hours(scene: Scene) -> None:
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        scene.lanes(0.0002, margin=0.0001, turn_radius=0.001)
    assert scene.lanes(0.5).count == 4


def test_ctrl_c_in_the_suites_function_ends_the_suite(scene: Scene) -> None:
    def program(task: flowlanes.Task) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        flowlanes.suite(program, scene)
