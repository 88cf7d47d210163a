"""Measured curves and their fits."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from . import _native
from ._networks import Network
from ._result import Array, File, Pair, Result, array, plot_lines
from ._tables import Table, as_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A file that `zth fit` reads, or times in s with their values.
Data: TypeAlias = File | tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True, eq=False)
class Curve:
    """A measured curve, with how to read it. The fields are the options of `zth fit`, and none is needed for a clear file."""

    data: Data
    #: The step in power, W. With it, arrays are temperatures in °C, and without it impedances in K/W.
    power: float | None = None
    column: str | None = None
    quantity: Literal["zth", "temperature", "voltage"] | None = None
    time_unit: str | None = None
    start: float | None = None
    calibration: File | None = None
    #: mV/K.
    sensitivity: float | None = None
    window: tuple[float, float] | None = None
    sheet: str | None = None
    #: For a calibration: the group that was heated, and the values that differ from the model's for this curve.
    group: str | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)

    def _table(self) -> Table:
        if isinstance(self.data, (str, os.PathLike)):
            return self.data
        quantity = self.quantity or ("zth" if self.power is None else "temperature")
        return {"time": self.data[0], quantity: self.data[1]}

    def _label(self) -> str:
        return (
            os.fspath(self.data)
            if isinstance(self.data, (str, os.PathLike))
            else "the curve"
        )


@dataclass(frozen=True, eq=False)
class Structure:
    """The structure functions of a self-impedance."""

    #: From the junction, K/W.
    resistance: Array
    #: The cumulative function, J/K.
    capacity: Array
    #: The differential function, J·W/K².
    slope: Array


class Fit(Result):
    """The networks and structure functions of measured curves."""

    network: Network
    #: The times in s and the impedance in K/W of each curve as it was read, by its sensor and its source.
    curves: dict[Pair, tuple[Array, Array]]
    #: Of each source.
    structures: dict[str, Structure]
    #: From junction to case by JESD51-14, if a dry curve was given, K/W.
    rth_jc: float | None

    def _take(self, values: dict[str, Any]) -> None:
        curves = values["curves"]
        self.network, self.rth_jc = (
            Network.from_json(values["network"]),
            self.summary["rth_jc"],
        )
        self.curves = {
            tuple(each["pair"]): (array(each["times"]), array(each["zth"]))
            for each in curves
        }
        self.structures = {
            each["pair"][1]: Structure(*array(each["structure"]))
            for each in curves
            if each["structure"]
        }

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draws the curves and their fits with Matplotlib."""
        lines = {}
        for pair, (times, zth) in self.curves.items():
            lines["/".join(pair)] = times, zth
            lines["/".join(pair) + ", fitted"] = times, self.network.foster[pair](times)
        return plot_lines(axes, lines, "Zth (K/W)", ("log", "linear"))


def fit(
    curve: Curve | Data,
    *,
    order: int | None = None,
    mutual_order: int | None = None,
    dry: File | None = None,
) -> Fit:
    """Fits Foster terms, ladders and structure functions to a curve. By default it takes the lowest order that fits.

    `dry` is the file of the same device without grease, which gives `rth_jc`.
    """
    curve = curve if isinstance(curve, Curve) else Curve(curve)
    with as_file(curve._table()) as path:
        return Fit(
            _native.fit(
                path or "", curve._label(), vars(curve), [order, mutual_order], dry
            )
        )
