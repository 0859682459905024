import json
from pathlib import Path

import numpy as np
import pytest
import shapely

import flowlanes
from flowlanes import InputError, Scene, Task

STATIONS = {"dock": (2, 4), "pick": shapely.Point(18, 4)}


def test_a_network_joins_named_stations_and_passes_its_own_audit(scene: Scene, tmp_path: Path) -> None:
    network = scene.network(0.5, stations=STATIONS, chargers={"plug": (3, 7)}, keep="left")
    assert [(node.name, node.charger) for node in network.nodes[:3]] == [
        ("dock", False),
        ("pick", False),
        ("plug", True),
    ]
    assert shapely.geometry.shape(network).distance(shapely.box(8, 2.75, 12, 5.5)) >= 0.4995
    assert scene.verify_graph(network, 0.5).floor_lanes == 4
    for name in ["n.nav2.geojson", "n.rmf.yaml", "n.lif.json"]:
        network.save(tmp_path / name)
        assert scene.verify_graph(tmp_path / name, 0.5).ok
    wide = scene.verify_graph(json.loads((tmp_path / "n.lif.json").read_text()), 1.5)
    assert "too-close-to-wall" in {fault.kind for fault in wide.faults} and "<svg" in wide.to_svg()
    with pytest.raises(InputError, match="dict from names"):
        scene.network(0.5, [(2, 4), (18, 4)])  # type: ignore[arg-type]


def test_egress_takes_doors_by_name_and_closes_one(tmp_path: Path) -> None:
    exits = {"west": (0, 4, 0, 5.3), "east": shapely.LineString([(20, 4), (20, 5.3)])}
    hall = Scene(shapely.box(0, 0, 20, 10), {"hall": (5, 2, 15, 8)}, exits)
    # Each exit has an effective width of 1 m, which passes 1.3 persons a second.
    both, one = hall.egress({"hall": 130}), hall.egress({"hall": 130}, close="west")
    assert [both.seconds, one.seconds] == pytest.approx([50, 100])
    assert [it.name for it in both.exits] == ["west", "east"] and "lower bound" in both.caveat
    both.save(tmp_path / "egress.html")
    assert hall.lanes(0.3, each=1).count == 4
    shut = Scene(shapely.box(0, 0, 20, 10), {"hall": (5, 2, 15, 8)}, exits, close="east")
    assert shut.cut().capacity == pytest.approx(1.3)


def test_a_bare_name_picks_a_door_of_the_plan(floor: shapely.Polygon) -> None:
    def door(name: str, role: str, x: float) -> dict[str, object]:
        return {
            "geometry": shapely.LineString([(x, 0), (x, 8)]).__geo_interface__,
            "properties": {"name": name, "role": role},
        }

    domain = {"geometry": floor.__geo_interface__, "properties": {"role": "domain"}}
    plan = {"features": [domain, door("a", "source", 0), door("b", "sink", 20)]}
    lane = Scene(plan, sources="b", sinks="a").lanes(0.5).lanes[0]
    assert (lane.source, lane.sink, lane.points[0][0]) == ("b", "a", 20)


def test_the_suite_calls_a_function_and_says_what_is_wrong(scene: Scene, tmp_path: Path) -> None:
    def program(task: Task) -> object:
        if task.kind == "flow":
            return np.flipud(task.scene.map(resolution=max(task.x.size, task.y.size)).distance)
        if task.kind == "path":
            raise ZeroDivisionError("no luck")
        if task.kind == "lanes":
            return task.scene.lanes(task.radius or 0)
        return 5.25 if task.kind == "cut" else None

    results = flowlanes.suite(program, scene, resolutions=32, radius=0.5)
    cases = {case.kind: case for case in results.cases}
    statuses = [cases[kind].status for kind in ["cut", "lanes", "clearance", "flow", "path"]]
    assert statuses == ["passed", "passed", "unsupported", "failed", "failed"] and not results
    assert cases["flow"].diagnosis[0].kind == "flipped-rows"
    assert "ZeroDivisionError: no luck" in cases["path"].diagnosis[0].text
    results.save(tmp_path / "results")
    again = flowlanes.suite(
        lambda task: 5.0, scene, kinds="cut", resolutions=32, baseline=tmp_path / "results/suite.json"
    )
    assert again.broke == [cases["cut"].name]


def test_traffic_is_saved_as_a_layout(floor: shapely.Polygon, tmp_path: Path) -> None:
    flowlanes.Scene(floor).traffic(0.5, {"east": ("left", "right")}).save(tmp_path / "hall.lif.json")
    assert "layouts" in json.loads((tmp_path / "hall.lif.json").read_text())
