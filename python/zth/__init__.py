"""Thermal impedance matrices and RC networks of power modules, with an error bar.

    model = zth.Model.load("half_bridge.toml").set({"boundaries.baseplate.h": 8000})
    result = zth.extract(model, tolerance=0.01)
    result.zth["igbt_high", "igbt_low"]    # an array against result.times; sensor, then source
    result.network.export("spice", "out")

Units are those of a model file: mm, °C, W, s, K/W and W/(m²·K). Bad input raises `InputError`, which is a
`ValueError`, and a doubt is a `ZthWarning`. A long solve lets other threads run, and stops on Ctrl-C.
"""

from ._calibration import CalibratedCurve, CalibratedValue, Calibration, calibrate
from ._curves import Curve, Fit, Structure, fit
from ._model import Model
from ._native import VERSION as __version__
from ._native import InputError, SolveError
from ._networks import Cauer, Foster, Network, Prediction, ReducedModel, predict
from ._result import Result, ZthWarning
from ._solves import (
    Extraction,
    Linearity,
    Rth,
    Simulation,
    extract,
    linearity,
    simulate,
)
from ._studies import Reduction, Sensitivity, reduce, sensitivity

__all__ = [
    "CalibratedCurve",
    "CalibratedValue",
    "Calibration",
    "Cauer",
    "Curve",
    "Extraction",
    "Fit",
    "Foster",
    "InputError",
    "Linearity",
    "Model",
    "Network",
    "Prediction",
    "ReducedModel",
    "Reduction",
    "Result",
    "Rth",
    "Sensitivity",
    "Simulation",
    "SolveError",
    "Structure",
    "ZthWarning",
    "__version__",
    "calibrate",
    "extract",
    "fit",
    "linearity",
    "predict",
    "reduce",
    "sensitivity",
    "simulate",
]
