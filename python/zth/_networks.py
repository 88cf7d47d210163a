"""Networks and reduced models, their exports and their predictions."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._result import Array, File, Pair, Result, array, plot_lines, warn
from ._tables import Table, as_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Format: TypeAlias = Literal["spice", "plecs", "state-space", "c", "fmu", "mat"]


@dataclass(frozen=True, eq=False)
class Foster:
    """Z(t) = Σ r·(1 − exp(−t/τ)), with `r` in K/W and `tau` in s."""

    r: Array
    tau: Array

    @property
    def rth(self) -> float:
        """The steady resistance, K/W."""
        return float(self.r.sum())

    def __call__(self, times: ArrayLike) -> Array:
        """Zth at these times in s, K/W."""
        return array(-np.expm1(-np.divide.outer(array(times), self.tau)) @ self.r)


@dataclass(frozen=True, eq=False)
class Cauer:
    """A ladder from the junction on, with `r` in K/W and `c` in J/K."""

    r: Array
    c: Array


class _Thermal:
    #: The names of the heat sources.
    sources: list[str]
    #: The names of the places whose temperature it gives.
    sensors: list[str]

    def __init__(self, native: _native.Thermal) -> None:
        self._native = native
        self._file: dict[str, Any] = json.loads(native.json())
        self.sources, self.sensors = self._file["sources"], self._file["sensors"]
        warn(json.loads(native.warnings()))

    def save(self, path: File) -> None:
        """Writes it as the JSON file that the commands read."""
        Path(path).write_text(self._native.json(), encoding="utf-8")

    def export(
        self,
        format: Format,
        folder: File,
        *,
        source: str | None = None,
        step: float | None = None,
        device: Literal["IGBT", "MOSFET", "Diode"] | None = None,
    ) -> list[Path]:
        """Writes it for another program, and gives the files. They replace any of their names, and nothing else.

        `source` takes one self-impedance alone, `step` is that of a discrete model in s, and `device` is for PLECS.
        """
        names, diagnostics = self._native.export(format, folder, source, step, device)
        warn(json.loads(diagnostics))
        return [Path(folder, name) for name in names]

    def __repr__(self) -> str:
        return f"<zth.{type(self).__name__} from {self.sources} to {self.sensors}>"


class Network(_Thermal):
    """A matrix of thermal impedances."""

    #: The terms of each impedance, by its sensor and its source.
    foster: dict[Pair, Foster]
    #: The ladder of each source that has one.
    cauer: dict[str, Cauer]

    def __init__(self, native: _native.Thermal) -> None:
        """Use `load`, `from_foster` or `from_cauer`, or take a result's `network`."""
        super().__init__(native)
        self.foster, self.cauer = {}, {}
        for each in self._file["impedances"]:
            self.foster[each["sensor"], each["source"]] = Foster(
                array(each["foster"]["r"]), array(each["foster"]["tau"])
            )
            if "cauer" in each:
                self.cauer[each["source"]] = Cauer(
                    array(each["cauer"]["r"]), array(each["cauer"]["c"])
                )

    @classmethod
    def from_json(cls, text: str) -> Network:
        """Reads the text of a `network.json`."""
        return cls(_native.Thermal(text, False, []))

    @classmethod
    def load(
        cls,
        path: File,
        *,
        form: Literal["foster", "cauer"] | None = None,
        subckt: str | None = None,
        sheet: str | None = None,
    ) -> Network:
        """Reads a `network.json`, a table of terms, a device file or a SPICE library."""
        return cls(_native.Thermal.load_network(path, form, subckt, sheet))

    @classmethod
    def from_foster(
        cls, r: ArrayLike, tau: ArrayLike, name: str = "junction"
    ) -> Network:
        """One self-impedance, from resistances in K/W and time constants in s."""
        return cls._of_one(
            name, {"foster": {"r": array(r).tolist(), "tau": array(tau).tolist()}}
        )

    @classmethod
    def from_cauer(cls, r: ArrayLike, c: ArrayLike, name: str = "junction") -> Network:
        """One self-impedance, from a ladder's resistances in K/W and capacities in J/K."""
        return cls._of_one(
            name, {"cauer": {"r": array(r).tolist(), "c": array(c).tolist()}}
        )

    @classmethod
    def _of_one(cls, name: str, terms: dict[str, Any]) -> Network:
        impedances = [{"sensor": name, "source": name, **terms}]
        return cls.from_json(
            json.dumps(
                {
                    "format": 1,
                    "sources": [name],
                    "sensors": [name],
                    "impedances": impedances,
                }
            )
        )

    def chain(self, *parts: float | Cauer) -> Network:
        """The network with parts under its case: a number for a resistance in K/W, and a ladder for a heat sink."""
        lists: list[tuple[list[float], list[float]]] = [
            (array(part.r).tolist(), array(part.c).tolist())
            if isinstance(part, Cauer)
            else ([part], [])
            for part in parts
        ]
        return Network(self._native.chain(lists))

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets it go to another process."""
        return Network.from_json, (self._native.json(),)


class ReducedModel(_Thermal):
    """A small system that stands for a module at any h of some of its faces."""

    #: The number of its states.
    order: int
    #: The least and the greatest h of each boundary, W/(m²·K).
    ranges: dict[str, tuple[float, float]]

    def __init__(self, native: _native.Thermal) -> None:
        """Use `load`, or take the `model` of what `zth.reduce` gives."""
        super().__init__(native)
        self.order = self._file["order"]
        self.ranges = {
            each["name"]: tuple(each["range"]) for each in self._file["boundaries"]
        }

    @classmethod
    def from_json(cls, text: str) -> ReducedModel:
        """Reads the text of a `reduced.json`."""
        return cls(_native.Thermal(text, True, []))

    @classmethod
    def load(cls, path: File) -> ReducedModel:
        """Reads a `reduced.json`."""
        return cls.from_json(Path(path).read_text(encoding="utf-8"))

    def at(self, h: Mapping[str, float]) -> ReducedModel:
        """The same model, whose named boundaries have these h unless a table gives others."""
        return ReducedModel(_native.Thermal(self._native.json(), True, list(h.items())))

    def network(self, h: Mapping[str, float] | None = None) -> Network:
        """The network that it is at one h of each boundary."""
        return Network(self.at(h or {})._native.as_network())

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets it go to another process."""
        return ReducedModel.from_json, (self._native.json(),)


class Prediction(Result):
    """The temperatures of a network under a load."""

    #: s.
    times: Array
    #: Of each sensor, °C.
    temperatures: dict[str, Array]
    #: The highest temperature of each sensor, between the rows too, °C.
    peaks: dict[str, float]

    def _take(self, values: dict[str, Any]) -> None:
        self.times = array(values["times"])
        self.temperatures = {
            name: array(column) for name, column in values["temperatures"]
        }
        self.peaks = {each["name"]: each["peak"] for each in self.summary["sensors"]}

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draws the temperatures with Matplotlib."""
        lines = {
            name: (self.times, values) for name, values in self.temperatures.items()
        }
        return plot_lines(axes, lines, "Temperature (°C)", ("linear", "linear"))


def predict(
    model: Network | ReducedModel,
    power: Table | None = None,
    *,
    until: float,
    every: float | None = None,
    ambient: float | None = None,
    pulse: tuple[float, float] | None = None,
    watts: float | Mapping[str, float] | None = None,
) -> Prediction:
    """Runs a network or a reduced model from rest for `until` seconds, with a row `every` so many.

    `power` is a file or a dict with `time_s` and a column of W for each source that is on. Each row holds until the
    next. It may also have `ambient`, and for a reduced model `h_LAYER` and `fluid_LAYER`. In its place, `pulse` gives the
    seconds on and off of repeated pulses, and `watts` their power in all sources or in each. The `ambient` is 25 °C by default.
    """
    if (power is None) == (pulse is None) or (pulse is None) != (watts is None):
        raise _native.InputError("give either `power`, or `pulse` with `watts`")
    powers = list(watts.items()) if isinstance(watts, Mapping) else [("", watts or 0.0)]
    with as_file(power) as path:
        given = {
            "power": path,
            "pulse": pulse,
            "watts": powers,
            "until": until,
            "every": every,
            "ambient": ambient,
        }
        return Prediction(model._native.predict(given))
