"""The answers. Their attributes are the keys of the command's JSON, and points are [x, y]."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np
import numpy.typing as npt

from ._base import Answer, Record

Point: TypeAlias = list[float]
Floats: TypeAlias = npt.NDArray[np.float64]


def geometry(kind: str, coordinates: object) -> dict[str, Any]:
    return {"type": kind, "coordinates": coordinates}


class Line(Record):
    """A polyline with properties. To shapely and GeoPandas it is a feature."""

    points: list[Point]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        properties = {key: value for key, value in self._fields.items() if key != "points"}
        return {"type": "Feature", "properties": properties, "geometry": geometry("LineString", self.points)}


class Lane(Line):
    """One lane's centre line, and the names of its doors."""

    length: float
    source: str
    sink: str
    clearance: float | None = None
    margin_share: float | None = None


class Gate(Line):
    """One gate of a bottleneck, which holds `lanes` whole lanes."""

    lanes: int
    width: float


class Widening(Line):
    """The gate that must widen least, `by`, for another lane. `adds_lane` is None if that is not proved."""

    _parts = {"next_bottleneck": Gate}
    gate: int
    width: float
    by: float
    adds_lane: bool | None
    next_bottleneck: list[Gate]


class Remark(Record):
    """One thing to know about an answer. Programs should go by its `kind`."""

    kind: str
    text: str
    at: Point


class DoorFlow(Record):
    """The flow through one door."""

    name: str
    role: str
    flow: float


class DoorLanes(Record):
    """The number of lanes through one door."""

    name: str
    role: str
    lanes: int


class Cut(Answer):
    """The capacity, and the min cut's gates. Its geometry is those gates."""

    _parts = {"doors": DoorFlow, "remarks": Remark}
    _is_restored_from_json = True
    capacity: float
    cut: list[list[Point]]
    doors: list[DoorFlow]
    remarks: Sequence[Remark] = ()
    blocked_at: Point | None = None

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return geometry("MultiLineString", self.cut)


class Lanes(Answer):
    """Collision-free lanes with their proof. Its geometry is their centre lines; iterating gives each lane."""

    _parts = {"lanes": Lane, "bottleneck": Gate, "doors": DoorLanes, "remarks": Remark}
    _endings = (".nav2.geojson", ".rmf.yaml", ".lif.json", ".geojson", ".csv", ".svg", ".png")
    _is_restored_from_json = True
    radius: float
    engine: str
    method: str
    shorten: str
    capacity: float
    count: int
    max_count: int
    bound: int
    proved: bool
    total_length: float
    lower_bound: float
    tolerance: float
    lanes: list[Lane]
    bottleneck: list[Gate]
    doors: list[DoorLanes]
    remarks: list[Remark]
    blocked_at: Point | None = None

    @cached_property
    def widening(self) -> Widening | None:
        """What to widen for one more lane. It is found when it is first asked for."""
        fields = json.loads(self._scene.widening(self._answer))
        return None if fields is None else Widening(fields)

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "widening": None if self.widening is None else self.widening.to_dict()}

    def __iter__(self) -> Iterator[Lane]:
        return iter(self.lanes)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return geometry("MultiLineString", [lane.points for lane in self.lanes])


class LargestRadius(Answer):
    """`count` lanes were found at `radius`, and fit at none above `max_radius`."""

    _is_restored_from_json = True
    radius: float
    max_radius: float
    count: int


class Path(Answer):
    """A shortest path. Between separate pieces of free space it has no length and no points."""

    length: float | None
    points: list[Point]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return geometry("LineString", self.points)


class Map(Answer):
    """A distance map. Pixel `[row, column]` is at `(x[column], y[row])`."""

    _endings = (".npz", ".svg", ".png")
    kind: str
    engine: str
    resolution: int
    width: int
    height: int
    max_distance: float

    @cached_property
    def x(self) -> Floats:
        """The x of each column's centres."""
        return self._array("x", self.width)

    @cached_property
    def y(self) -> Floats:
        """The y of each row's centres."""
        return self._array("y", self.height)

    @cached_property
    def distance(self) -> Floats:
        """The distance at each pixel, or -1 outside free space or out of reach."""
        return self._array("distance", self.height, self.width)

    @cached_property
    def parent(self) -> Floats:
        """Where the last straight stretch of each pixel's shortest way starts."""
        return self._array("parent", self.height, self.width, 2)

    @cached_property
    def flow(self) -> Floats:
        """The unit direction of the flow at each pixel, or zero. In a path map, the way to go."""
        return self._array("flow", self.height, self.width, 2)

    def __getstate__(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name) for name in ("x", "y", "distance", "parent", "flow")}
        return super().__getstate__() | arrays

    def _array(self, name: str, *shape: int) -> Floats:
        return np.frombuffer(self._answer.array(name), dtype=np.float64).reshape(shape)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Map) and super().__eq__(other) and np.array_equal(self.distance, other.distance)
        )


class TimedLane(Line):
    """A lane, and the seconds at which discs set out on it in one period."""

    departures: list[float]


class StreamFlow(Record):
    """What one stream gets."""

    _parts = {"lanes": TimedLane}
    name: str
    sources: list[str]
    sinks: list[str]
    lanes: list[TimedLane]
    weight: float
    flow_per_second: float
    alone_per_second: float
    limit_per_second: float
    share: float


class Crossing(Record):
    """A place where lanes of two streams cross."""

    streams: list[int]
    lanes: list[int]
    at: Point
    degrees: float


class SharedCut(Record):
    """Gates that several streams must all pass."""

    streams: list[int]
    lanes: int
    gates: list[list[Point]]


class Traffic(Answer):
    """Lanes and periodic departures for several streams. Its geometry is all their lanes."""

    _parts = {"streams": StreamFlow, "crossings": Crossing, "bottleneck": SharedCut}
    _endings = (
        ".nav2.geojson",
        ".rmf.yaml",
        ".lif.json",
        ".geojson",
        ".json",
        ".csv",
        ".svg",
        ".png",
        ".gif",
    )
    radius: float
    speed: float
    period: float
    flow_per_second: float
    least_share: float
    share_bound: float
    streams: list[StreamFlow]
    crossings: list[Crossing]
    bottleneck: SharedCut | None = None

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return geometry("MultiLineString", [lane.points for stream in self.streams for lane in stream.lanes])


class Fault(Record):
    """One thing that is wrong, with its worst place and its size as a length."""

    kind: str
    at: Point
    size: float
    pixels: int | None = None
    stream: str | None = None
    time: float | None = None

    @cached_property
    def lanes(self) -> list[int]:
        """The lanes concerned, counted from zero."""
        return []


class Verdict(Answer):
    """A checker's verdict. It is true if there is no fault, and its geometry is the faults' places."""

    _parts: ClassVar[Mapping[str, type[Record]]] = {"faults": Fault}
    ok: bool
    faults: list[Fault]

    def __bool__(self) -> bool:
        return self.ok

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return geometry("MultiPoint", [fault.at for fault in self.faults])


class CutVerdict(Verdict):
    """The verdict on a cut or a bottleneck."""

    _is_restored_from_json = True


class LanesVerdict(Verdict):
    """The verdict on lanes, and how they compare with ours if that was asked for."""

    count: int
    total_length: float
    max_count: int | None = None
    more_would_fit: int | None = None
    our_length: float | None = None
    ours_shorter_by: float | None = None


class PixelCounts(Record):
    """How many pixels of free space got each verdict."""

    agree: int
    ambiguous: int
    wrong: int


class Diagnosis(Record):
    """A likely cause of a wrong answer. Programs should go by its `kind`."""

    kind: str
    text: str
    at: Point | None = None
    site: int | None = None


class MapVerdict(Verdict):
    """The verdict on a map."""

    _parts = {"faults": Fault, "pixels": PixelCounts, "diagnosis": Diagnosis}
    diagnosis: Sequence[Diagnosis] = ()
    pixels: PixelCounts
    max_error: float
    tolerance: float

    @cached_property
    def wrong(self) -> npt.NDArray[np.bool_]:
        """Whether each pixel has a fault."""
        width = np.frombuffer(self._answer.array("x"), dtype=np.float64).size
        return np.frombuffer(self._answer.array("wrong"), dtype=np.bool_).reshape(-1, width)


class TrafficVerdict(Verdict):
    """The verdict on a timetable."""

    flow_per_second: float
    without_doors: list[str]
