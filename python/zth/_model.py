"""Models of power modules."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._result import File, ZthWarning, in_frame, warn


def _json(value: Any) -> str:
    def plain(other: Any) -> Any:
        if isinstance(other, (np.ndarray, np.generic)):
            return other.tolist()
        if isinstance(other, Path):
            return str(other)
        raise TypeError(f"a model cannot hold a {type(other).__name__}")

    return json.dumps(value, default=plain)


def changes_of(values: Mapping[str, Any]) -> list[str]:
    """The changes as the command's `--set` takes them."""
    return [
        f"{key}={_native.toml_value(_json(value))}" for key, value in values.items()
    ]


class Model:
    """A power module: its solids, heat sources, probes and cooling. It never changes; `set` gives another.

    As the last line of a notebook's cell, it shows its geometry.
    """

    #: Its title.
    name: str
    #: The names of the groups, and then of the currents.
    sources: list[str]
    #: The names of the sources, and then of the probes.
    sensors: list[str]
    #: The text of its model file.
    text: str
    #: What looks like a slip in it.
    warnings: list[ZthWarning]

    def __init__(self, source: _native.Source) -> None:
        """Use `load`, `from_string` or `from_dict`."""
        self._source = source
        described = json.loads(source.describe())
        self._path: str = described["path"]
        self.name, self.text = described["name"], described["text"]
        self.sources, self.sensors = described["sources"], described["sensors"]
        self.warnings = warn(described["diagnostics"])

    @classmethod
    def load(cls, path: File) -> Model:
        """Reads a model file, with the drawings and parts that it names."""
        return cls(_native.Source(Path(path).absolute(), None, []))

    @classmethod
    def from_string(cls, text: str, folder: File = ".") -> Model:
        """Reads the text of a model file. The files that it names are looked for in `folder`."""
        return cls(_native.Source(Path(folder, "model").absolute(), text, []))

    @classmethod
    def from_dict(cls, model: Mapping[str, Any], folder: File = ".") -> Model:
        """Takes the keys of a model file as dicts and lists. `format` may be left out."""
        return cls.from_string(_native.toml_file(_json({"format": 1, **model})), folder)

    def set(self, values: Mapping[str, Any]) -> Model:
        """The model with other values at some keys, as in `{"layers.ceramic.thickness": 0.63}`.

        A value may be a number, a string with a unit or an expression, a list or a dict.
        """
        return self._with_text(self.text, changes_of(values))

    def _with_text(self, text: str, changes: list[str]) -> Model:
        return Model(_native.Source(self._path, text, changes))

    def save(self, path: File) -> None:
        """Writes its text. The names of other files in it stay as they are."""
        Path(path).write_text(self.text, encoding="utf-8")

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets it go to another process."""
        return _restored, (self._path, self.text)

    def _repr_html_(self) -> str:
        return in_frame(self._source.report())

    def __repr__(self) -> str:
        return f"<zth.Model {self.name!r} with the sources {self.sources}>"


def _restored(path: str, text: str) -> Model:
    return Model(_native.Source(path, text, []))
