"""What all results share: their warnings, their report and their files."""

from __future__ import annotations

import html
import json
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Array: TypeAlias = NDArray[np.float64]
File: TypeAlias = str | PathLike[str]
#: A sensor, and then a source.
Pair: TypeAlias = tuple[str, str]


class ZthWarning(UserWarning):
    """A result may be other than you meant. `code` is one of those in the manual's list of warnings."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def warn(diagnostics: Iterable[Mapping[str, str]]) -> list[ZthWarning]:
    """Issues each warning at the line that called the package, and gives them all."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    codes = {each["message"]: each["code"] for each in diagnostics}
    # These two options have other names here.
    reworded = {
        re.sub("the option `from`", "the option `earliest`", text).replace(
            "`no_mutual`", "`mutual=False`"
        ): code
        for text, code in codes.items()
    }
    issued = [ZthWarning(message, code) for message, code in reworded.items()]
    for warning in issued:
        warnings.warn(warning, stacklevel=level)
    return issued


def in_frame(page: str) -> str:
    """A whole page as a part of a notebook, in which its scripts run and its styles stay to themselves."""
    return f'<iframe srcdoc="{html.escape(page)}" style="width:100%;height:720px;border:0" sandbox="allow-scripts"></iframe>'


def plot_lines(
    axes: Axes | None,
    lines: Mapping[str, tuple[Array, Array]],
    label: str,
    scales: tuple[str, str],
) -> Axes:
    """Draws named lines against time. It needs Matplotlib."""
    if axes is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError(
                "plot() needs Matplotlib; install it, or show the result's report"
            ) from error
        axes = pyplot.subplots()[1]
    drawn = [axes.plot(times, values)[0] for times, values in lines.values()]
    axes.set(xlabel="Time (s)", ylabel=label, xscale=scales[0], yscale=scales[1])
    axes.grid(alpha=0.3)
    # Matplotlib would take a name with dollar signs for a formula.
    axes.legend(drawn, [name.replace("$", r"\$") for name in lines])
    return axes


class Result:
    """The outcome of a call. As the last line of a notebook's cell, it shows its report."""

    #: What the command's `summary.json` holds.
    summary: dict[str, Any]
    #: The warnings that the call issued.
    warnings: list[ZthWarning]

    def __init__(self, outcome: _native.Outcome) -> None:
        self._outcome = outcome
        values = json.loads(outcome.json())
        self.summary = values["summary"]
        self.warnings = warn(self.summary["diagnostics"])
        self._take(values)

    def _take(self, values: dict[str, Any]) -> None:
        """Sets the attributes of one kind of result."""
        raise NotImplementedError

    def report(self) -> str:
        """The text of `report.html`."""
        return self._outcome.report()

    def write(self, folder: File) -> list[Path]:
        """Writes the command's files into a folder, in the place of earlier results of zth there."""
        return [Path(folder, name) for name in self._outcome.write(folder)]

    def _repr_html_(self) -> str:
        return in_frame(self.report())

    def __repr__(self) -> str:
        names = ", ".join(name for name in vars(self) if not name.startswith("_"))
        return f"<zth.{type(self).__name__} with {names}>"
