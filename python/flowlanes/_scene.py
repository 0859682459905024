"""The scene, and the questions that can be put to it."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import numpy.typing as npt

from . import _native, _shapes
from ._answers import (
    Cut,
    CutVerdict,
    Floats,
    Lanes,
    LanesVerdict,
    LargestRadius,
    Map,
    MapVerdict,
    Path,
    Traffic,
    TrafficVerdict,
    Verdict,
)
from ._base import Answer
from ._errors import InputError
from ._planning import Egress, GraphVerdict, Network
from ._shapes import Doors, FilePath, Geometry, Lines, Position, Shapes

Engine: TypeAlias = Literal["cpu", "gl", "gl-paper"]
Labels: TypeAlias = Literal["probe", "buffer"]
Start: TypeAlias = Literal["bottom", "top", "all"]
Api: TypeAlias = Literal["auto", "gl", "gles"]
Kind: TypeAlias = Literal["flow", "clearance", "path"]
Streams: TypeAlias = Mapping[str, tuple[Doors, Doors]] | Iterable[tuple[str, Doors, Doors]]


class Scene(Answer):
    """A checked floor plan with its doors. Its geometry is its free space.

    `walkable` is anything with `__geo_interface__`, a list of those, or WKT. Features with a `role`
    keep it, as in a GeoJSON file. A door or an obstacle is such a geometry, a box `(x0, y0, x1, y1)`,
    a disc `(x, y, radius)` or WKT; a door may also be `"left"`, `"right"`, `"top"` or `"bottom"`.
    Sources and sinks replace the plan's own. They may be a dict from names to doors, and a bare name picks
    one of the plan's. The doors that `close` names become walls. With `lonlat`, or a GeoDataFrame in degrees, points are
    longitude and latitude and lengths are metres.

    The questions take the command's flags as keyword arguments.
    """

    name: str
    bounds: list[float]

    def __init__(
        self,
        walkable: Geometry | Iterable[Geometry] | str,
        sources: Doors | None = None,
        sinks: Doors | None = None,
        obstacles: Shapes | None = None,
        *,
        lonlat: bool = False,
        close: str | Iterable[str] = (),
    ) -> None:
        shapes = _shapes.groups(walkable=walkable, sources=sources, sinks=sinks, obstacles=obstacles)
        crs = _shapes.one_crs(*shapes.values())
        text = _shapes.floor_text([shape for _, shape in shapes.pop("walkable", [])], crs)
        self._open(shapes, text=text, lonlat=lonlat, close=_names(close))

    @classmethod
    def read(
        cls,
        path: FilePath,
        sources: Doors | None = None,
        sinks: Doors | None = None,
        obstacles: Shapes | None = None,
        *,
        lonlat: bool = False,
        scale: float = 1.0,
        layers: Mapping[str, str] | None = None,
        level: str | None = None,
        keepouts: FilePath | Iterable[FilePath] = (),
        despeckle: float = 0.0,
        close_gaps: float = 0.0,
        close: str | Iterable[str] = (),
    ) -> "Scene":
        """Reads GeoJSON, WKT, CSV, DXF, a Moving AI map, a ROS map, an Open-RMF building or an indoor map."""
        shapes = _shapes.groups(sources=sources, sinks=sinks, obstacles=obstacles)
        _shapes.one_crs(*shapes.values())
        scene = cls.__new__(cls)
        masks = [keepouts] if isinstance(keepouts, str) else _shapes.listed(keepouts)
        scene._open(
            shapes,
            path=path,
            lonlat=lonlat,
            scale=scale,
            layers=_pairs(layers),
            level=level,
            keepouts=masks,
            despeckle=despeckle,
            close_gaps=close_gaps,
            close=_names(close),
        )
        return scene

    def _open(self, shapes: dict[str, _shapes.Named], **keywords: object) -> None:
        texts = {key: _shapes.texts(group, role=key.removesuffix("s")) for key, group in shapes.items()}
        obstacles = [text for _, text in texts.pop("obstacles", [])]
        scene = _native.Scene(keywords | texts | {"obstacles": obstacles})
        super().__init__(scene, "show")

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        pieces = json.loads(self._answer.free_space())
        return {
            "type": "MultiPolygon",
            "coordinates": [[[*ring, ring[0]] for ring in rings] for rings in pieces],
        }

    def cut(
        self,
        *,
        graph: bool = False,
        engine: Engine = "cpu",
        labels: Labels = "probe",
        resolution: int = 1024,
        start: Start = "bottom",
        api: Api = "auto",
        driver: int | None = None,
    ) -> Cut:
        """The capacity and the min cut. With `graph`, by Dijkstra on the critical graph."""
        if graph and engine != "cpu":
            raise InputError("the critical graph takes the place of an engine; choose one of them")
        return Cut(self._scene, "cut", _given(locals()))

    def lanes(
        self,
        radius: float,
        *,
        count: int | None = None,
        each: int | None = None,
        margin: float = 0.0,
        turn_radius: float = 0.0,
        min_edge: float = 0.0,
        method: Literal["exact", "contracted", "insensitive"] = "exact",
        shorten: Literal["best", "taut", "shortcut", "none"] | None = None,
        seeding: Literal["source", "min-cut", "exact"] = "source",
        contraction: Literal["one-end", "both-ends", "hull", "literal"] = "one-end",
        seed: int = 0,
        engine: Engine = "cpu",
        labels: Labels = "probe",
        resolution: int = 1024,
        start: Start = "bottom",
        api: Api = "auto",
        driver: int | None = None,
    ) -> Lanes:
        """The most collision-free lanes of that radius, or `count` of them, as short as possible."""
        return Lanes(self._scene, "lanes", _given(locals()))

    def radius(self, count: int) -> LargestRadius:
        """The largest radius at which `count` lanes fit."""
        return LargestRadius(self._scene, "radius", _given(locals()))

    def map(
        self,
        kind: Kind = "flow",
        *,
        radius: float | None = None,
        to: Position | Iterable[Position] = (),
        lead_to_useful: bool = False,
        engine: Engine = "cpu",
        labels: Labels = "probe",
        resolution: int = 1024,
        start: Start = "bottom",
        api: Api = "auto",
        driver: int | None = None,
    ) -> Map:
        """A distance map. A clearance map needs `radius`; a path map leads to the sinks, or `to` points."""
        return Map(self._scene, "map", _given(locals()) | {"to": _shapes.positions(to)})

    def path(self, start: Position, end: Position) -> Path:
        """The exact shortest path between two points."""
        ends = {"start": _shapes.position(start), "end": _shapes.position(end)}
        return Path(self._scene, "path", ends)

    def path_lengths(self, queries: npt.ArrayLike) -> Floats:
        """The shortest path's length for each row `x0, y0, x1, y1`, or NaN where there is no path."""
        lengths = self._scene.path_lengths({"queries": _shapes.floats(queries).tolist()})
        return np.array(lengths, dtype=np.float64)

    def traffic(
        self,
        radius: float,
        streams: Streams | None = None,
        *,
        two_way: bool = False,
        speed: float = 1.0,
        period: float = 60.0,
        weights: Mapping[str, float] | None = None,
        count: int | None = None,
        margin: float = 0.0,
        turn_radius: float = 0.0,
        min_edge: float = 0.0,
        seed: int = 0,
    ) -> Traffic:
        """Lanes and a timetable for streams, `{name: (sources, sinks)}`, or else for the scene's doors."""
        keywords = _given(locals()) | {"streams": _streams(streams), "weights": _pairs(weights)}
        return Traffic(self._scene, "traffic", keywords)

    def network(
        self,
        radius: float,
        stations: Mapping[str, Position] | None = None,
        chargers: Mapping[str, Position] | None = None,
        *,
        margin: float = 0.0,
        turn_radius: float = 0.0,
        min_edge: float = 0.0,
        keep: Literal["right", "left"] = "right",
        pairs: Iterable[tuple[str, str]] = (),
    ) -> Network:
        """One directed graph between stations and chargers, `{name: (x, y)}`, or else those of the plan."""
        places = {"stations": _places(stations, "stations"), "chargers": _places(chargers, "chargers")}
        keywords = {**_given(locals()), **places, "pairs": _shapes.listed(pairs)}
        return Network(self._scene, "network", keywords)

    def egress(
        self,
        occupants: Mapping[str, float] | None = None,
        *,
        density: float | None = None,
        close: str | Iterable[str] = (),
        specific_flow: float = 1.3,
        boundary_layer: float = 0.15,
    ) -> Egress:
        """The least time in which the sources' occupants, `{name: persons}`, can queue out by the sinks."""
        keywords = {**_given(locals()), "occupants": _pairs(occupants), "close": _names(close)}
        return Egress(self._scene, "egress", keywords)

    def verify_graph(
        self,
        graph: Network | Mapping[str, Any] | FilePath,
        radius: float,
        *,
        turn_radius: float = 0.0,
        tolerance: float = 0.0,
        level: str | None = None,
    ) -> GraphVerdict:
        """Audits anyone's Nav2, Open-RMF or LIF graph: a file, its JSON as a dict, or a `Network`."""
        keywords = {**_given(locals()), "graph": None, **(_file(graph) or {"text": _graph_text(graph)})}
        return GraphVerdict(self._scene, "verify_graph", keywords)

    def verify_lanes(
        self, lanes: Lines | FilePath, radius: float, *, tolerance: float = 0.0, compare: bool = True
    ) -> LanesVerdict:
        """Judges anyone's lanes: lines, arrays of points, or a file. `compare` also finds ours."""
        keywords = {**_given(locals()), **(_file(lanes) or {"text": _shapes.lines_text(lanes)})}
        return LanesVerdict(self._scene, "verify_lanes", keywords)

    def verify_cut(self, cut: Lines, capacity: float) -> Verdict:
        """Checks that the lines part every source from every sink, and are `capacity` long together."""
        keywords = {"text": _shapes.lines_text(cut), "capacity": capacity}
        return CutVerdict(self._scene, "verify_cut", keywords)

    def verify_bottleneck(self, lanes: Lanes) -> Verdict:
        """Checks the proof that no more than `lanes.max_count` fit."""
        if not isinstance(lanes, Lanes):
            raise InputError("this takes the answer of Scene.lanes")
        return CutVerdict(self._scene, "verify_bottleneck", {"answer": lanes._answer})

    def verify_map(
        self,
        map: Map | Mapping[str, npt.ArrayLike] | npt.ArrayLike | FilePath,
        x: npt.ArrayLike | None = None,
        y: npt.ArrayLike | None = None,
        *,
        kind: Kind | None = None,
        radius: float | None = None,
        to: Position | Iterable[Position] = (),
        start: Start = "bottom",
        tolerance: float | None = None,
        vectors: bool = False,
    ) -> MapVerdict:
        """Compares anyone's map with the exact reference, to `tolerance` or else half a pixel.

        `map` is a `Map`, an .npz file, a mapping of its arrays, or distances with their `x` and `y`.
        Masked pixels count as outside. `kind` is a `Map`'s own, or else "flow". With `vectors`, the
        parents and flows are judged too.
        """
        keywords = _given(locals()) | {
            "kind": kind or getattr(map, "kind", None),
            "to": _shapes.positions(to),
        }
        keywords |= _file(map) or _arrays(map, x, y, vectors)
        return MapVerdict(self._scene, "verify_map", keywords)

    def verify_traffic(
        self,
        timetable: Traffic | Mapping[str, Any] | FilePath,
        radius: float,
        streams: Streams | None = None,
        *,
        two_way: bool = False,
    ) -> TrafficVerdict:
        """Proves that no two discs of anyone's timetable ever touch, and checks its lanes."""
        keywords = _given(locals()) | {"streams": _streams(streams)}
        keywords |= _file(timetable) or {"text": _shapes.to_json(timetable)}
        return TrafficVerdict(self._scene, "verify_traffic", keywords)


def _given(arguments: dict[str, Any]) -> dict[str, object]:
    """A question's arguments, without those that it must first convert."""
    left_out = ("self", "lanes", "map", "x", "y", "timetable", "stations", "chargers", "places")
    return {key: value for key, value in arguments.items() if key not in left_out}


def _names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(_shapes.listed(names)))


def _places(places: object, key: str) -> list[tuple[str, object]]:
    if places is not None and not isinstance(places, Mapping):
        raise InputError(f"{key}: give a dict from names to points")
    return [(name, _shapes.position(at)) for name, at in (places or {}).items()]


def _graph_text(graph: object) -> str:
    return graph._file(".geojson").decode() if isinstance(graph, Network) else _shapes.to_json(graph)


def _file(subject: object) -> dict[str, object]:
    return {"path": subject} if isinstance(subject, str | os.PathLike) else {}


def _pairs(mapping: object) -> object:
    return list(mapping.items()) if isinstance(mapping, Mapping) else mapping


def _streams(streams: Any) -> object:
    if streams is None:
        return None
    try:
        rows = [(name, *ends) for name, ends in streams.items()] if isinstance(streams, Mapping) else streams
        named = [(name, sources, sinks) for name, sources, sinks in rows]
    except (TypeError, ValueError) as error:
        raise InputError("streams: give each a name, its sources and its sinks") from error
    return [
        (name, _shapes.texts(_shapes.named(sources), "source"), _shapes.texts(_shapes.named(sinks), "sink"))
        for name, sources, sinks in named
    ]


def _arrays(map: Any, x: object, y: object, vectors: bool) -> dict[str, object]:
    """A map's arrays as bytes, which no longer show their shapes."""
    names = ["x", "y", "distance", *(["parent", "flow"] if vectors else [])]
    if isinstance(map, Map):
        map = {name: getattr(map, name) for name in names}
    elif not isinstance(map, Mapping):
        map = {"x": x, "y": y, "distance": map}
    if missing := [name for name in names if map.get(name) is None]:
        raise InputError(f"the map has no {' and no '.join(missing)}")
    arrays = {name: _shapes.floats(map[name]) for name in names}
    height, width = arrays["y"].size, arrays["x"].size
    shapes = {"x": (width,), "y": (height,), "distance": (height, width)}
    for name, array in arrays.items():
        if array.shape != (shape := shapes.get(name, (height, width, 2))):
            raise InputError(f"the map's {name} has the shape {array.shape}, and its x and y need {shape}")
    return {name: array.tobytes() for name, array in arrays.items()}
