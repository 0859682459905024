"""What all answers share: the JSON's keys as attributes, a picture, and files."""

import json
import os
import secrets
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from . import _native
from ._errors import FileError, InputError
from ._shapes import FilePath


class Record:
    """A JSON object whose keys are attributes."""

    _parts: ClassVar[Mapping[str, type["Record"]]] = {}
    """The type of the objects under each key."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields
        vars(self).update({key: self._parts.get(key, Record)._of(value) for key, value in fields.items()})

    @classmethod
    def _of(cls, value: Any) -> Any:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return [cls(item) for item in value]
        return cls(value) if isinstance(value, dict) else value

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with --json."""
        copy: dict[str, Any] = json.loads(json.dumps(self._fields))
        return copy

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._fields == other._fields

    def __repr__(self) -> str:
        shown = [
            f"{key}=[{len(value)} items]"
            if isinstance(value, list) and len(str(value)) > 60
            else f"{key}={value!r}"
            for key, value in self._fields.items()
        ]
        return f"{type(self).__name__}({', '.join(shown)})"


class Answer(Record):
    """A record that draws itself in a notebook, and can be saved."""

    _endings: ClassVar[tuple[str, ...]] = (".svg", ".png")

    _is_restored_from_json: ClassVar[bool] = False
    """Whether the JSON holds all that the picture and the files need."""

    def __init__(
        self, scene: _native.Scene, question: str, keywords: Mapping[str, object] | None = None
    ) -> None:
        self._scene, self._question, self._keywords = scene, question, keywords
        super().__init__(json.loads(self._answer.json()))

    @cached_property
    def _answer(self) -> _native.Answer:
        """The library's answer. A pickle lacks it, so after one it is made again when it is first needed."""
        fields = vars(self).get("_fields")
        if fields is not None and self._is_restored_from_json:
            return self._scene.restore(self._question, json.dumps(fields))
        ask = getattr(self._scene, self._question)
        answer: _native.Answer = ask() if self._keywords is None else ask(self._keywords)
        if fields is not None and json.loads(answer.json()) != fields:
            raise InputError("a file has changed since this answer was pickled; ask again")
        return answer

    @cached_property
    def _scene(self) -> _native.Scene:
        return _native.Scene({"stored": self._plan})

    @cached_property
    def _plan(self) -> str:
        return self._scene.stored()

    def __getstate__(self) -> dict[str, Any]:
        state = {key: value for key, value in vars(self).items() if key not in ("_scene", "_answer")}
        keywords = None if self._is_restored_from_json else self._keywords
        return state | {"_plan": self._plan, "_keywords": keywords}

    @cached_property
    def notes(self) -> list[str]:
        """Anything that a user should know about this answer. The JSON leaves out an empty list."""
        return []

    def to_svg(self) -> str:
        """The picture, as an SVG document."""
        return self._file(".svg").decode()

    def to_png(self) -> bytes:
        """The picture, as a PNG file."""
        return self._file(".png")

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def save(self, path: FilePath, *, frame: str | None = None, level: str | None = None) -> None:
        """Writes a file whole or not at all. Its name chooses the format, as with the command's -o.

        `frame` is a Nav2 graph's coordinate frame, and `level` an Open-RMF graph's level.
        """
        path = Path(path)
        name = path.name.lower().replace(".rmf.yml", ".rmf.yaml")
        ending = next((ending for ending in self._endings if name.endswith(ending)), None)
        if ending is None:
            raise InputError(
                f"{path}: the name chooses the format, and must end in one of {' '.join(self._endings)}"
            )
        write(path, self._file(ending, frame, level), self._scene.files)

    def _file(self, ending: str, frame: str | None = None, level: str | None = None) -> bytes:
        data, notes = self._answer.file(ending, frame, level or self._scene.level)
        for note in notes:
            warnings.warn(note, stacklevel=3)
        return data


def write(path: Path, data: bytes, inputs: Iterable[Path]) -> None:
    """Writes a file whole or not at all, unless it is one of the inputs."""
    if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
        raise InputError(f"{path}: this is an input, and is never written over; choose another name")
    staged = path.with_name(f".flowlanes{secrets.token_hex(6)}")
    try:
        try:
            staged.write_bytes(data)
            os.replace(staged, path)
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
