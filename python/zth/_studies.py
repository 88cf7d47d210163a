"""Derivatives by a model's values, and reduced models."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _native
from ._model import Model
from ._networks import ReducedModel
from ._result import Array, Pair, array, plot_lines
from ._solves import Backend, Solved, settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Sensitivity(Solved):
    """How each impedance depends on the values of a model."""

    #: s.
    times: Array
    #: Those of the values.
    keys: list[str]
    #: Each impedance by its sensor and its source, K/W.
    zth: dict[Pair, Array]
    #: ∂Zth/∂ln(value) by the sensor, the source and the key, K/W.
    derivatives: dict[tuple[str, str, str], Array]
    #: With `spread`, the lower and the upper edge of each impedance's band, K/W.
    bands: dict[Pair, tuple[Array, Array]]

    def _take(self, values: dict[str, Any]) -> None:
        self.times, self.keys = array(values["times"]), values["keys"]
        self.zth, self.derivatives, self.bands = {}, {}, {}
        for each in values["impedances"]:
            sensor, source = each["pair"]
            self.zth[sensor, source] = array(each["zth"])
            for key, slopes in zip(self.keys, each["by_key"]):
                self.derivatives[sensor, source, key] = array(slopes)
            if each["band"]:
                self.bands[sensor, source] = (
                    array(each["band"][0]),
                    array(each["band"][1]),
                )

    def plot(self, source: str, axes: Axes | None = None) -> Axes:
        """Draws with Matplotlib what the ten most important values do to a self-impedance."""
        shares = {
            key: self.derivatives[source, source, key] / self.zth[source, source]
            for key in self.keys
        }
        largest = sorted(shares, key=lambda key: -abs(shares[key]).max())[:10]
        return plot_lines(
            axes,
            {key: (self.times, shares[key]) for key in largest},
            "% of Zth for 1 % more",
            ("log", "linear"),
        )


def sensitivity(
    model: Model,
    of: str | Sequence[str] = (),
    *,
    spread: Mapping[str, float] | None = None,
    mutual: bool = True,
    differences: bool = False,
    tolerance: float = 0.01,
    earliest: float = 1e-6,
    max_seconds: float | None = None,
    backend: Backend = "auto",
) -> Sensitivity:
    """Finds the derivative of each impedance by the values at the keys `of`, or by all properties.

    `spread` gives the share by which some values may be off, as in `{"layers.solder.thickness": 0.2}`. The rest is as
    for `extract` and for the command `zth sensitivity`.
    """
    keys, spreads = (
        [of] if isinstance(of, str) else list(of),
        list((spread or {}).items()),
    )
    return Sensitivity(
        _native.sensitivity(
            model._source,
            settings(tolerance, earliest, max_seconds, backend),
            keys,
            spreads,
            mutual,
            differences,
        )
    )


class Reduction(Solved):
    """A reduced model, with the checks of it in its `summary`."""

    model: ReducedModel

    def _take(self, values: dict[str, Any]) -> None:
        self.model = ReducedModel.from_json(values["model"])


def reduce(
    model: Model,
    h: Mapping[str, tuple[float, float]],
    *,
    tolerance: float = 0.01,
    earliest: float = 1e-6,
    max_seconds: float | None = None,
    backend: Backend = "auto",
) -> Reduction:
    """Builds a model that holds for any h in a range on each named layer, as in `{"baseplate": (10, 1e5)}`."""
    return Reduction(
        _native.reduce(
            model._source,
            settings(tolerance, earliest, max_seconds, backend),
            list(h.items()),
        )
    )
