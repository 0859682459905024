"""The suite: any function's maps, cuts and lanes against the exact reference."""

import json
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native, _shapes
from ._answers import Diagnosis, Fault, Floats
from ._base import Record, write
from ._errors import FileError, InputError
from ._scene import Scene
from ._shapes import FilePath

TaskKind: TypeAlias = Literal["flow", "clearance", "path", "cut", "lanes"]


class Task:
    """One question to a program. It has the keys of the command's task file, and its shapes are GeoJSON."""

    def __init__(self, fields: dict[str, Any], plan: str) -> None:
        self.kind: TaskKind = fields["kind"]
        self.radius: float | None = fields["radius"]
        self.x: Floats = np.array(fields["x"], dtype=np.float64)
        self.y: Floats = np.array(fields["y"], dtype=np.float64)
        self.free: dict[str, Any] = fields["free"]
        self.sites: list[dict[str, Any]] = fields["sites"]
        self.start: list[int] = fields["start"]
        self.geojson: dict[str, Any] = json.loads(plan)

    @cached_property
    def scene(self) -> Scene:
        """The plan with its doors."""
        return Scene(json.dumps(self.geojson))


class Case(Record):
    """The verdict on one task. `status` is "passed", "failed" or "unsupported"."""

    _parts = {"diagnosis": Diagnosis, "faults": Fault}
    name: str
    status: str
    kind: str
    group: str
    resolution: int
    radius: float | None
    detail: str
    diagnosis: list[Diagnosis]
    faults: list[Fault]
    shrunk: str | None
    error_in_pixels: float | None


class SuiteResults(Record):
    """The verdicts on all cases. It is true if it is `ok`."""

    _parts = {"cases": Case}
    ok: bool
    passed: int
    failed: int
    unsupported: int
    cases: list[Case]
    mended: list[str] | None = None
    broke: list[str] | None = None
    not_run: list[str] | None = None

    def __init__(self, fields: dict[str, Any], files: list[tuple[str, str]], inputs: list[Path]) -> None:
        super().__init__(fields)
        self._files, self._inputs = files, inputs

    def __bool__(self) -> bool:
        return self.ok

    def save(self, folder: FilePath) -> None:
        """Writes index.html, suite.json, junit.xml and the shrunk scenes into a folder."""
        for name, text in self._files:
            path = Path(folder, name)
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise FileError(f"{path.parent}: {error.strerror}") from error
            write(path, text.encode(), self._inputs)


def suite(
    program: Callable[[Task], Any],
    scenes: Scene | Iterable[Scene] = (),
    *,
    kinds: Iterable[TaskKind] | TaskKind | None = None,
    resolutions: Iterable[int] | int | None = None,
    seeds: range | None = None,
    groups: Iterable[str] | str = (),
    radius: float | None = None,
    tolerance: float | None = None,
    baseline: FilePath | None = None,
) -> SuiteResults:
    """Tests a function on hard scenes, or on `scenes`, and says why its answers are wrong.

    It is called on this thread, with a `Task`. For a map it returns the distances, with a row for each
    `y` and -1 or a mask outside; for a cut the capacity; and for lanes, lines or arrays of points. `None`
    or `NotImplementedError` declines a task, and any other exception fails it.
    """
    given, groups = _shapes.listed(scenes), _several(groups)
    if not callable(program) or not all(isinstance(scene, Scene) for scene in given):
        raise InputError("suite takes a function, and then scenes")
    if seeds is not None and not (isinstance(seeds, range) and seeds.step == 1):
        raise InputError("seeds: give a range with no step")
    if seeds is None and given and not groups:
        seeds = range(0)
    keywords = {
        "kinds": None if kinds is None else _several(kinds),
        "resolutions": None if resolutions is None else _several(resolutions),
        "seeds": None if seeds is None else (seeds.start, seeds.stop),
        "groups": groups,
        "radius": radius,
        "tolerance": tolerance,
        "baseline": baseline,
    }
    natives = [scene._scene for scene in given]
    text, files = _native.suite(
        lambda task, plan: _reply(program, Task(json.loads(task), plan)), natives, keywords
    )
    return SuiteResults(json.loads(text), files, [file for scene in natives for file in scene.files])


def _several(values: Any) -> list[Any]:
    return [values] if isinstance(values, str) else _shapes.listed(values)


def _reply(program: Callable[[Task], Any], task: Task) -> dict[str, object]:
    try:
        kind, value = _read(program(task), task)
    except NotImplementedError as error:
        kind, value = "unsupported", str(error) or "it declined"
    except Exception as error:
        kind, value = "failed", f"it raised {type(error).__name__}: {error}"
    return {"kind": kind, "value": value}


def _read(answer: Any, task: Task) -> tuple[str, object]:
    if answer is None:
        return "unsupported", "it declined"
    if task.kind == "cut":
        return "capacity", float(getattr(answer, "capacity", answer))
    if task.kind == "lanes":
        return "lanes", _shapes.lines_text(answer)
    distances, shape = _shapes.floats(getattr(answer, "distance", answer)), (task.y.size, task.x.size)
    if distances.shape == shape:
        return "distances", distances.tobytes()
    if distances.shape == shape[::-1]:
        return "transposed", None
    return "failed", f"its map has the shape {distances.shape}, but y and x make it {shape}"
