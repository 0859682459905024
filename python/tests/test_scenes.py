"""The ways to make a scene, and to get one wrong."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pytest
import shapely

from flowlanes import FileError, InputError, Scene


@pytest.mark.parametrize(
    "door",
    [
        shapely.LineString([(20, 1), (20, 3)]),
        [shapely.LineString([(20, 1), (20, 2)]), "LINESTRING (20 5, 20 6)"],
        {"type": "LineString", "coordinates": np.array([[20, 1], [20, 3]])},
        geopandas.GeoSeries([shapely.LineString([(20, 1), (20, 3)])]),
        (20, 1, 20, 3),
        np.array([[20, 1, 20, 3]]),
        shapely.box(19.5, 1, 21, 2),
    ],
)
def test_a_door_takes_many_forms(floor: shapely.Polygon, door: Any) -> None:
    assert Scene(floor, "left", door).cut().capacity == pytest.approx(2)


def test_obstacles_are_polygons_boxes_discs_lines_and_posts() -> None:
    def capacity(obstacle: Any) -> float:
        return Scene(shapely.box(0, 0, 9, 4), "left", "right", obstacles=[obstacle]).cut().capacity

    shapes = [shapely.box(4, 1, 5, 2), (4, 1, 5, 2), (4, 2, 0.5), shapely.LineString([(4, 1), (4, 2)])]
    assert [capacity(shape) for shape in shapes] == pytest.approx([3] * 4, abs=1e-3)
    assert Scene(shapely.box(0, 0, 9, 4), "left", "right", shapely.Point(4, 1.5)).lanes(0.5).count == 3


def test_a_data_frame_keeps_its_roles_and_names() -> None:
    shapes = [shapely.box(0, 0, 9, 4), shapely.box(4, 1, 5, 2), shapely.box(0, 0, 1, 4)]
    columns = {"role": ["domain", None, "source"], "name": [None, None, "dock"], "other": [object()] * 3}
    cut = Scene(geopandas.GeoDataFrame(columns, geometry=shapes), sinks="right").cut()
    assert (cut.capacity, cut.doors[0].name) == (3, "dock")


def test_a_data_frame_in_degrees_is_measured_in_metres() -> None:
    frame = geopandas.GeoDataFrame(geometry=[shapely.box(7, 0, 7.01, 0.001)], crs=4326)
    assert Scene(frame, "left", "right").cut().capacity == pytest.approx(110.574, abs=1e-3)
    with pytest.raises(InputError, match="one coordinate system"):
        Scene(frame, "left", frame.to_crs(3857))


def test_files_are_read_with_their_flags(root: Path) -> None:
    office = Scene.read(root / "fixtures/formats/office.dxf", scale=0.001, layers={"A-FLOR": "domain"})
    assert office.bounds[2:] == [12, 6]
    pen = root / "fixtures/builtin/pen.geojson"
    assert (
        Scene.read(str(pen), sinks=[(-1e3, -1e3, 1e3, Scene.read(pen).bounds[1] + 0.1)]).cut().doors[1].name
        == "sink"
    )
    with pytest.raises(FileError, match="absent.wkt"):
        Scene.read("absent.wkt")


def test_free_space_is_the_scenes_geometry(scene: Scene, floor: shapely.Polygon) -> None:
    assert shapely.geometry.shape(scene).equals(floor)


MISTAKES: dict[str, Callable[[Any], object]] = {
    "must be a polygon": lambda _: Scene(shapely.Polygon()),
    "NaN": lambda _: Scene({"type": "Polygon", "coordinates": [[[0, 0], [1, np.nan], [1, 1]]]}),
    "no geometry": lambda _: Scene([object()]),  # type: ignore[list-item]
    "laid out": lambda _: Scene({"features": 3}),
    "a door is left": lambda scene: Scene(scene, "middle", "right"),
    "a point has no width": lambda scene: Scene(scene, shapely.Point(1, 1), "right"),
    "there is no sink": lambda scene: Scene(scene, "left").cut(),
    "cannot be an obstacle": lambda scene: Scene(scene, obstacles="left"),
    "positive number": lambda scene: scene.lanes(float("nan")),
    "radius: ": lambda scene: scene.lanes("wide"),
    "count: ": lambda scene: scene.lanes(0.5, count=-1),
    "only 4 fit": lambda scene: scene.lanes(0.5, count=9),
    "expected one of `exact`": lambda scene: scene.lanes(0.5, method="fast"),
    "resolution": lambda scene: scene.map(resolution=10**9),
    "not in free space": lambda scene: scene.path((10, 4), (1, 1)),
    "number of lanes": lambda scene: scene.radius(0),
    "no stream": lambda scene: scene.traffic(0.5, weights={"other": 2}),
    "streams: ": lambda scene: scene.traffic(0.5, ["left"]),
    "has the shape": lambda scene: scene.verify_map(np.zeros((3, 2)), [1, 2, 3], [1, 2]),
    "has no x": lambda scene: scene.verify_map(np.zeros((3, 2))),
    "depth of brackets": lambda scene: scene.verify_lanes([[0, 1], [20, 1]], 0.5),
    "a timetable has": lambda scene: scene.verify_traffic({}, 0.5),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_a_value_error_that_says_what_is_wrong(scene: Scene, message: str) -> None:
    with pytest.raises(ValueError, match=message) as raised:
        MISTAKES[message](scene)
    assert isinstance(raised.value, InputError)
