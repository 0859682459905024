"""Python's geometries as the text that the library reads. The library judges what is in them."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
import numpy.typing as npt

from ._errors import InputError


class HasGeoInterface(Protocol):
    """A shapely geometry, a GeoDataFrame, or the like."""

    @property
    def __geo_interface__(self) -> Any: ...


Geometry: TypeAlias = HasGeoInterface | Mapping[str, Any]
Position: TypeAlias = Geometry | Sequence[float] | npt.NDArray[Any]
Shape: TypeAlias = Position | str
Shapes: TypeAlias = Shape | Iterable[Shape]
Doors: TypeAlias = Shapes | Mapping[str, Shapes]
Named: TypeAlias = list[tuple[str | None, Any]]
Lines: TypeAlias = Geometry | Iterable[Geometry | npt.ArrayLike]
FilePath: TypeAlias = str | os.PathLike[str]


def to_json(value: object) -> str:
    try:
        return json.dumps(value, default=_plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(str(error)) from error


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, numbers.Number):
        return float(value)  # type: ignore[arg-type]
    raise TypeError(f"{type(value).__name__} is neither a number nor a list")


def _is_geometry(value: object) -> bool:
    # Looking on the type first spares a GeoDataFrame from building its features twice.
    return isinstance(value, Mapping) or any(hasattr(it, "__geo_interface__") for it in (type(value), value))


def _is_numbers(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.size > 0 and value.dtype.kind in "iuf"
    return isinstance(value, tuple | list) and bool(value) and all(isinstance(n, numbers.Real) for n in value)


def _each(shapes: Any) -> list[Any]:
    """One shape or many, as a list."""
    is_one = isinstance(shapes, str) or _is_geometry(shapes) or _is_numbers(shapes)
    return [shapes] if is_one else listed(shapes)


def listed(values: Any) -> list[Any]:
    try:
        return list(values)
    except TypeError:
        return [values]


def _features(geometry: Any) -> list[dict[str, Any]]:
    """The features of a collection, a feature or a geometry, with the properties that are read."""
    if not _is_geometry(geometry):
        raise InputError(f"{type(geometry).__name__} is no geometry: it has no __geo_interface__")
    found = getattr(geometry, "__geo_interface__", geometry)
    try:
        return [
            {
                "geometry": part.get("geometry") if "geometry" in part else dict(part),
                "properties": {
                    key.lower(): value
                    for key, value in (part.get("properties") or {}).items()
                    if str(key).lower() in ("role", "name", "stream")
                },
            }
            for part in found.get("features", [found])
        ]
    except (AttributeError, TypeError) as error:
        raise InputError(f"the geometry is not laid out as GeoJSON: {error}") from error


def _crs(geometry: Any) -> object:
    """A GeoDataFrame's coordinate system, which its __geo_interface__ leaves out."""
    if isinstance(geometry, Mapping):
        return geometry.get("crs")
    crs = getattr(geometry, "crs", None)
    if crs is None:
        return None
    code = crs.to_epsg() if hasattr(crs, "to_epsg") else None
    is_degrees = getattr(crs, "is_geographic", False)
    return f"EPSG:{code}" if code else "EPSG:4326" if is_degrees else str(crs)


def one_crs(*groups: Named) -> object:
    """The coordinate system that the shapes name, if any does. They must agree."""
    named = {to_json(crs): crs for group in groups for _, shape in group if (crs := _crs(shape)) is not None}
    if len(named) > 1:
        raise InputError(f"the shapes are in {' and '.join(named)}; give all in one coordinate system")
    return next(iter(named.values()), None)


def named(shapes: Any) -> Named:
    """Each shape with its name, if they are a dict of names and not GeoJSON."""
    if isinstance(shapes, Mapping) and not _is_geojson(shapes):
        return [(name, shape) for name, value in shapes.items() for shape in _each(value)]
    return [(None, shape) for shape in _each(shapes)]


def _is_geojson(value: Mapping[str, Any]) -> bool:
    return "type" in value or "coordinates" in value or "features" in value or "geometry" in value


def groups(**shapes: Doors | None) -> dict[str, Named]:
    """Each argument that is given, as a list of shapes."""
    return {key: named(value) for key, value in shapes.items() if value is not None}


def floor_text(walkable: list[Any], crs: object) -> str:
    """The plan of a walkable area. Features that have roles of their own keep them."""
    if len(walkable) == 1 and isinstance(walkable[0], str):
        return walkable[0]
    features = [feature for part in walkable for feature in _features(part)]
    if not any(feature["properties"].get("role") for feature in features):
        features = _with_role(features, "domain")
    return to_json({"features": features, "crs": crs})


def texts(shapes: Named, role: str) -> list[tuple[str | None, str]]:
    """Doors or obstacles, each as GeoJSON or as it would be typed on the command line."""
    return [(name, _text(shape, role)) for name, shape in shapes]


def _text(shape: Any, role: str) -> str:
    if isinstance(shape, str):
        return shape
    if _is_numbers(shape):
        return ",".join(map(str, floats(shape).tolist()))
    return to_json({"features": _with_role(_features(shape), role)})


def _with_role(features: list[dict[str, Any]], role: str) -> list[dict[str, Any]]:
    return [{**feature, "properties": {**feature["properties"], "role": role}} for feature in features]


def lines_text(lines: Any) -> str:
    """Line strings, or arrays of points, as GeoJSON."""
    features = []
    for line in [lines] if _is_geometry(lines) else listed(lines):
        features += _features(line if _is_geometry(line) else {"type": "LineString", "coordinates": line})
    return to_json({"features": features})


def position(point: Any) -> object:
    """A point's x and y."""
    if _is_geometry(point):
        point = getattr(point, "__geo_interface__", point).get("coordinates", ())[:2]
    return floats(point).tolist()


def positions(points: Any) -> list[object]:
    return [position(point) for point in _each(points)]


def floats(values: Any) -> npt.NDArray[np.float64]:
    """An array of floats. Masked values become -1, which in a map means outside or out of reach."""
    try:
        return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=np.float64), -1.0))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"numbers are needed: {error}") from error
