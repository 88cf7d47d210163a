"""The three ways to solve a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._model import Model
from ._networks import Network
from ._result import Array, Pair, Result, array, plot_lines
from ._tables import Table, as_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Backend: TypeAlias = Literal["auto", "cpu", "gpu"]

_DUTY_CYCLES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


def settings(
    tolerance: float, earliest: float, max_seconds: float | None, backend: Backend
) -> dict[str, Any]:
    return {
        "tolerance": tolerance,
        "earliest": earliest,
        "max_seconds": max_seconds,
        "backend": backend,
    }


class Solved(Result):
    """A result that comes from grids."""

    @property
    def estimated_error(self) -> float:
        """The largest relative error of its numbers: 0.01 is 1 %."""
        return float(self.summary["estimated_error"])


@dataclass(frozen=True)
class Rth:
    """The steady rise of a group for each watt, K/W."""

    #: For its mean temperature.
    value: float
    #: The results of the two schemes. In a linear model the exact value lies between them.
    lower: float
    upper: float
    #: For its hottest point.
    maximum: float


class Extraction(Solved):
    """The step responses of a module, and their network."""

    #: Ten to a decade, until all curves are steady, s.
    times: Array
    #: Each impedance by its sensor and its source, K/W.
    zth: dict[Pair, Array]
    #: The hottest point of each group while it alone is heated, K/W.
    zth_max: dict[str, Array]
    #: Of each group.
    rth: dict[str, Rth]
    #: By source and duty cycle, the periodic peak for pulses as long as `times`, K/W.
    pulses: dict[tuple[str, float], Array]
    #: With `layers=True`, the impedance of each layer, by its group and its name, K/W.
    layers: dict[tuple[str, str], Array]

    def _take(self, values: dict[str, Any]) -> None:
        sensors, sources, zth = (
            values["sensors"],
            values["sources"],
            array(values["zth"]),
        )
        self.times = array(values["times"])
        self.zth = {
            (sensor, source): zth[row, column]
            for row, sensor in enumerate(sensors)
            for column, source in enumerate(sources)
        }
        self.zth_max = dict(zip(sources, array(values["zth_max"])))
        self.rth = {
            each["group"]: Rth(
                each["value"], each["lower"], each["upper"], each["maximum"]
            )
            for each in self.summary["rth"]
        }
        self.pulses = {
            (source, duty): array(curve)
            for source, peaks in values["pulses"]
            for duty, curve in zip(_DUTY_CYCLES, peaks)
        }
        self.layers = {
            (group, name): array(curve) for group, name, curve in values["layers"]
        }
        self._network: str = values["network"]

    @cached_property
    def network(self) -> Network:
        """The Foster and Cauer networks that were fitted to the curves."""
        return Network.from_json(self._network)

    def plot(self, source: str | None = None, axes: Axes | None = None) -> Axes:
        """Draws the self-impedances with Matplotlib, or else every sensor's response to one source."""
        if source is None:
            lines = {name: (self.times, self.zth[name, name]) for name in self.rth}
        else:
            lines = {
                sensor: (self.times, self.zth[sensor, source]) for sensor, _ in self.zth
            }
        return plot_lines(
            axes, lines, "Zth (K/W)", ("log", "linear" if source else "log")
        )


def extract(
    model: Model,
    *,
    tolerance: float = 0.01,
    earliest: float = 1e-6,
    max_seconds: float | None = None,
    backend: Backend = "auto",
    method: Literal["auto", "reduced", "stepping"] = "auto",
    freeze: Literal["ambient", "operating-point"] | None = None,
    order: int | None = None,
    mutual_order: int | None = None,
    layers: bool = False,
    case: str | None = None,
    hot_spots: bool = False,
    field_times: Sequence[float] = (),
) -> Extraction:
    """Step-heats each group of a model, and fits a network to the responses.

    The grids are refined until the relative error is under `tolerance`, from `earliest` seconds on, or until about
    `max_seconds` have passed. With `field_times`, the report gets a time slider, and `write` gives files for ParaView.
    The other arguments are the options of `zth extract`.
    """
    given = {
        "method": method,
        "freeze": freeze,
        "order": order,
        "mutual_order": mutual_order,
        "layers": layers,
        "case": case,
        "hot_spots": hot_spots,
        "field_times": list(field_times),
    }
    return Extraction(
        _native.extract(
            model._source, settings(tolerance, earliest, max_seconds, backend), given
        )
    )


class Simulation(Solved):
    """The temperatures of a module under a load."""

    #: s. A steady state has the one time `inf`.
    times: Array
    #: The mean of each sensor, °C.
    temperatures: dict[str, Array]
    #: The hottest point of each group, °C.
    maxima: dict[str, Array]
    #: The highest mean of each sensor, between the rows too, °C.
    peaks: dict[str, float]

    def _take(self, values: dict[str, Any]) -> None:
        self.times = array(
            [np.inf if time is None else time for time in values["times"]]
        )
        self.temperatures = dict(
            zip(values["sensors"], map(array, values["temperatures"]))
        )
        self.maxima = dict(zip(values["sources"], map(array, values["maxima"])))
        self.peaks = dict(zip(values["sensors"], values["peaks"]))

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draws the temperatures with Matplotlib."""
        lines = {
            name: (self.times, values) for name, values in self.temperatures.items()
        }
        return plot_lines(axes, lines, "Temperature (°C)", ("linear", "linear"))


def simulate(
    model: Model,
    *,
    until: float | None = None,
    every: float | None = None,
    power: Table | None = None,
    pulse: tuple[float, float] | None = None,
    offsets: Mapping[str, float] | None = None,
    periodic: bool = False,
    field_times: Sequence[float] = (),
    tolerance: float = 0.01,
    earliest: float = 1e-6,
    max_seconds: float | None = None,
    backend: Backend = "auto",
) -> Simulation:
    """Solves a model for `until` seconds, with a row `every` so many, or else in the steady state.

    Each group has the power of the model file, unless `power` is a file or a dict with `time_s` and a column of W for each
    group that is on. `pulse` switches the groups on and off for so many seconds, and `offsets` delays some of them. With
    `periodic`, the run starts from the state that the pulses reach in the end. The rest is as for `extract`.
    """
    if (power is not None and pulse is not None) or (offsets and pulse is None):
        raise _native.InputError("give either `power`, or `pulse` with any `offsets`")
    with as_file(power) as path:
        given = {
            "until": until,
            "every": every,
            "power": path,
            "pulse": pulse,
            "offsets": list((offsets or {}).items()),
            "periodic": periodic,
            "field_times": list(field_times),
        }
        return Simulation(
            _native.simulate(
                model._source,
                settings(tolerance, earliest, max_seconds, backend),
                given,
            )
        )


class Linearity(Solved):
    """Whether one linear network describes a module."""

    #: Whether both errors are within the threshold.
    linear: bool
    #: How far Zth changes with the power, as a share of it.
    homogeneity_error: float
    #: How far the sum of the groups' responses misses their joint one.
    superposition_error: float
    #: The error that each law causes by itself.
    causes: dict[str, float]

    def _take(self, values: dict[str, Any]) -> None:
        self.linear, self.causes = values["linear"], dict(values["causes"])
        self.homogeneity_error, self.superposition_error = (
            values["homogeneity"],
            values["superposition"],
        )


def linearity(
    model: Model,
    *,
    levels: Sequence[float] | None = None,
    threshold: float | None = None,
    tolerance: float = 0.01,
    earliest: float = 1e-6,
    max_seconds: float | None = None,
    backend: Backend = "auto",
) -> Linearity:
    """Heats a model at several `levels` of its power, and checks that its responses scale and add within `threshold`."""
    return Linearity(
        _native.linearity(
            model._source,
            settings(tolerance, earliest, max_seconds, backend),
            levels,
            threshold,
        )
    )
