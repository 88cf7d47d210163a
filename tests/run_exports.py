"""Runs an exported FMU or MAT-file with another program's reader, and prints what comes out as JSON.

Usage: run_exports.py ModelExchange|CoSimulation|mat FILE

The first source has 100 W until 0.45 s, and the second 60 W from then on, at an ambient of 40 °C. The temperatures are
those at 0.1 s, 0.2 s and so on up to 1 s. In the FMU of a reduced model the cooling changes at that moment too: h falls
from 30000 to 200, the ambient rises by 15 K, and the fluid gets 10 K warmer than that.
"""

import json
import sys

import fmpy
import numpy as np
import scipy.io
import scipy.signal
from fmpy.validation import validate_fmu

AMBIENT = 40.0
SWITCH = 0.45


def run_fmu(path: str, mode: str) -> dict[str, object]:
    problems = validate_fmu(path)
    if problems:
        sys.exit("\n".join(problems))
    variables = fmpy.read_model_description(path).modelVariables
    inputs = [each.name for each in variables if each.causality == "input"]
    outputs = [each.name for each in variables if each.causality == "output"]
    before, after = np.zeros((2, len(inputs)))
    before[0], after[1] = 100, 60
    ambient = inputs.index("ambient")
    before[ambient] = after[ambient] = AMBIENT
    if ambient + 1 < len(inputs):
        before[ambient:], after[ambient:] = (AMBIENT, 30000, 0), (AMBIENT + 15, 200, 10)
    signals = np.array(
        [(0, *before), (SWITCH, *before), (SWITCH, *after), (1, *after)],
        dtype=[(name, float) for name in ["time", *inputs]],
    )
    result = fmpy.simulate_fmu(
        path,
        fmi_type=mode,
        stop_time=1,
        output_interval=0.05,
        relative_tolerance=1e-8,
        input=signals,
    )
    nearest = [np.abs(result["time"] - tenth / 10).argmin() for tenth in range(1, 11)]
    temperatures = [float(result[name][row]) for row in nearest for name in outputs]
    return {"inputs": inputs, "outputs": outputs, "temperatures": temperatures}


def run_mat(path: str) -> dict[str, object]:
    """Gives the temperatures of the continuous matrices, and then those of the discrete ones."""
    file = scipy.io.loadmat(path)
    step = float(file["step"][0, 0])
    times = np.arange(round(1 / step) + 1) * step
    powers = np.zeros((len(times), file["B"].shape[1]))
    powers[: round(SWITCH / step), 0] = 100
    powers[round(SWITCH / step) :, 1] = 60
    outputs = (file["C"], file["D"])
    continuous = scipy.signal.lsim(
        (file["A"], file["B"], *outputs), powers, times, interp=False
    )[1]
    discrete = scipy.signal.dlsim((file["Ad"], file["Bd"], *outputs, step), powers)[1]
    tenths = [round(tenth / 10 / step) for tenth in range(1, 11)]
    rises = np.concatenate([continuous[tenths], discrete[tenths]])
    return {
        "inputs": [str(cell[0]) for cell in file["inputs"][:, 0]],
        "outputs": [str(cell[0]) for cell in file["outputs"][:, 0]],
        "temperatures": (AMBIENT + rises).ravel().tolist(),
    }


if __name__ == "__main__":
    kind, exported = sys.argv[1:]
    print(json.dumps(run_mat(exported) if kind == "mat" else run_fmu(exported, kind)))
