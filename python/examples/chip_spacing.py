"""Finds the spacing of two chips that keeps them coolest, and writes that module's network for SPICE.

Chips that lie close heat each other, and chips near the edge have little copper to spread into.

Usage: python chip_spacing.py [FOLDER]
"""

import sys

import zth
from scipy.optimize import minimize_scalar

MODULE = """
format = 1
name = "Two SiC chips"
ambient = 65
variables = { pitch = 6 }
layers = [
  { name = "baseplate", material = "cu", thickness = 2, size = [26, 14] },
  { name = "ceramic", material = "si3n4", thickness = 0.32 },
  { name = "copper", material = "cu", thickness = 0.5 },
  { name = "left", material = "sic", thickness = 0.18, size = [5, 5], at = [["= -pitch / 2", 0]] },
  { name = "right", material = "sic", thickness = 0.18, size = [5, 5], at = [["= pitch / 2", 0]], on = "copper" },
]
groups = [{ name = "left", layers = ["left"], power = 80 }, { name = "right", layers = ["right"], power = 80 }]
boundaries = [{ layer = "baseplate", face = "bottom", h = 15000 }]
"""


def main(folder: str) -> None:
    model = zth.Model.from_string(MODULE)

    def junction(pitch: float) -> float:
        """The hotter chip's steady temperature at a pitch in mm, °C."""
        return max(zth.simulate(model.set({"variables.pitch": pitch})).peaks.values())

    best = minimize_scalar(
        junction, bounds=(5.5, 20), method="bounded", options={"xatol": 0.2}
    )
    print(
        f"At a pitch of {best.x:.1f} mm the chips reach {best.fun:.1f} °C, and at 6 mm {junction(6):.1f} °C."
    )

    result = zth.extract(model.set({"variables.pitch": best.x}))
    print(
        f"Each has an Rth of {result.rth['left'].value:.3f} K/W, within {result.estimated_error:.1%}."
    )
    print("Wrote", *result.network.export("spice", folder))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "out")
