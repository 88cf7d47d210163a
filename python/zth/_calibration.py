"""Adjusts a model to measured curves."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._curves import Curve, Data
from ._model import Model, changes_of
from ._result import Array, array, plot_lines
from ._solves import Backend, Solved, settings
from ._tables import as_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Keys, or keys with their least and greatest value.
Free: TypeAlias = str | Sequence[str] | Mapping[str, tuple[float, float] | None]


@dataclass(frozen=True)
class CalibratedValue:
    """A value with its 95 % interval, in the unit that a bare number has at its key."""

    value: float
    lower: float
    upper: float
    #: Whether the curves fix it. They do not if it is tied to other values, or hardly moves them.
    is_determined: bool
    is_at_bound: bool


@dataclass(frozen=True, eq=False)
class CalibratedCurve:
    """A measured curve beside the model's, in K/W against `times` in s."""

    label: str
    times: Array
    measured: Array
    before: Array
    after: Array


class Calibration(Solved):
    """A model that has been adjusted to measurements."""

    #: By their keys. One of `free_each` goes by `KEY (curve 1)` and so on.
    parameters: dict[str, CalibratedValue]
    #: Each set of values that the curves cannot tell apart.
    inseparable: list[list[str]]
    #: Whether the noise and the tolerance explain what is left of every curve.
    fits: bool
    curves: list[CalibratedCurve]
    #: The calibrated model for each measurement.
    models: list[Model]

    def __init__(self, outcome: _native.Outcome, model: Model) -> None:
        self._given = model
        super().__init__(outcome)

    def _take(self, values: dict[str, Any]) -> None:
        self.parameters = {}
        for each in self.summary["parameters"]:
            label = (
                f"{each['key']} (curve {each['curve']})"
                if "curve" in each
                else each["key"]
            )
            self.parameters[label] = CalibratedValue(
                each["value"],
                each["lower"],
                each["upper"],
                each["is_determined"],
                each["is_at_bound"],
            )
        self.inseparable, self.fits = self.summary["inseparable"], self.summary["fits"]
        self.curves = [
            CalibratedCurve(label, *array(columns))
            for label, *columns in values["curves"]
        ]
        self.models = [self._given._with_text(text, []) for text in values["models"]]

    @property
    def model(self) -> Model:
        """The calibrated model for the first measurement."""
        return self.models[0]

    def plot(self, curve: int = 0, axes: Axes | None = None) -> Axes:
        """Draws one measured curve with Matplotlib, beside the model before and after."""
        shown = self.curves[curve]
        lines = {
            name: (shown.times, getattr(shown, name))
            for name in ("measured", "before", "after")
        }
        return plot_lines(axes, lines, "Zth (K/W)", ("log", "linear"))


def _as_flags(free: Free) -> list[str]:
    if isinstance(free, Mapping):
        return [
            key if bounds is None else f"{key}={bounds[0]}:{bounds[1]}"
            for key, bounds in free.items()
        ]
    return [free] if isinstance(free, str) else list(free)


def calibrate(
    model: Model,
    curves: Curve | Data | list[Curve | Data],
    free: Free = (),
    *,
    free_each: Free = (),
    group: str | None = None,
    tolerance: float = 0.01,
    earliest: float = 1e-6,
    max_seconds: float | None = None,
    backend: Backend = "auto",
) -> Calibration:
    """Adjusts the `free` values of a model until it gives a measured curve, or each in a list of them.

    A value of `free_each` may differ from curve to curve. `group` is the one that was heated, unless a `Curve` names its
    own. Samples before `earliest` do not count.
    """
    flags = [
        (text, each)
        for keys, each in [(free, False), (free_each, True)]
        for text in _as_flags(keys)
    ]
    with ExitStack() as files:
        measured: list[dict[str, Any]] = []
        for given in curves if isinstance(curves, list) else [curves]:
            curve = given if isinstance(given, Curve) else Curve(given)
            entry: dict[str, Any] = {
                "reading": vars(curve),
                "group": curve.group or group,
                "changes": changes_of(curve.changes),
            }
            if (
                isinstance(curve.data, tuple)
                and curve.power is None
                and curve.time_unit is None
                and curve.start is None
            ):
                entry.update(
                    label=f"curve {len(measured) + 1}",
                    arrays=[array(column).tolist() for column in curve.data],
                )
            else:
                entry.update(
                    label=os.fspath(files.enter_context(as_file(curve._table())) or ""),
                    arrays=None,
                )
            measured.append(entry)
        return Calibration(
            _native.calibrate(
                model._source,
                settings(tolerance, earliest, max_seconds, backend),
                measured,
                flags,
            ),
            model,
        )
