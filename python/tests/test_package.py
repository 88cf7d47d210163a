"""Tests of the installed package, against the command and closed forms."""

import json
import os
import pickle
import runpy
import shutil
import signal
import subprocess
import sysconfig
import threading
from pathlib import Path

import numpy as np
import pytest
import zth

PROJECT = Path(__file__).parents[2]
#: Its Rth is 0.05 K/W in the copper and 1 K/W in the film, and it holds 0.678 J/K.
SLUG = {
    "ambient": 25,
    "materials": {
        "copper": {"conductivity": 400, "density": 8920, "specific_heat": 380}
    },
    "layers": [
        {
            "name": "slug",
            "material": "copper",
            "thickness": 2,
            "size": np.array([10, 10]),
        }
    ],
    "groups": [{"name": "heater", "layers": ["slug"], "power": 50}],
    "boundaries": [{"layer": "slug", "face": "bottom", "h": 10000}],
}


@pytest.fixture
def slug():
    return zth.Model.from_dict(SLUG)


def command(*words, status=0):
    program = shutil.which("zth", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [program, *map(str, words)], capture_output=True, text=True, check=False
    )
    assert done.returncode == status, done.stderr
    return done


def test_the_package_is_installed_and_gives_the_numbers_of_its_command(tmp_path):
    assert PROJECT / "python" not in Path(zth.__file__).parents
    file = PROJECT / "geometries/half_bridge.toml"
    command(
        "extract",
        file,
        "--set",
        "boundaries.baseplate.h=8000",
        "--tolerance",
        0.05,
        "-o",
        tmp_path / "command",
    )
    result = zth.extract(
        zth.Model.load(file).set({"boundaries.baseplate.h": 8000}), tolerance=0.05
    )
    table = np.genfromtxt(
        tmp_path / "command/zth.csv", delimiter=",", names=True, deletechars=""
    )
    assert np.allclose(result.times, table["time_s"], rtol=1e-9)
    for (sensor, source), curve in result.zth.items():
        assert np.allclose(curve, table[f"{sensor}/{source}"], rtol=1e-6, atol=1e-12)
    assert (
        result.rth["igbt_high"].value
        == json.loads((tmp_path / "command/summary.json").read_text())["rth"][0][
            "value"
        ]
    )
    result.write(tmp_path / "package")
    spice = result.network.export("spice", tmp_path / "package")
    assert ".subckt zth" in spice[0].read_text()
    for name in ["zth.csv", "pulses.csv", "network.json"]:
        assert (tmp_path / "package" / name).read_text() == (
            tmp_path / "command" / name
        ).read_text()
    assert "error:" in command("extract", tmp_path / "none.toml", status=2).stderr


def test_a_model_takes_units_and_goes_to_other_processes(slug):
    thicker = pickle.loads(
        pickle.dumps(
            slug.set(
                {
                    "layers.slug.thickness": "0.4 cm",
                    "layers.slug.size": (np.float32(10), 20),
                }
            )
        )
    )
    assert zth.extract(thicker).rth["heater"].value == pytest.approx(0.55, rel=1e-3)
    assert zth.simulate(slug).temperatures["heater"] == pytest.approx(
        [25 + 50 * 1.05], rel=1e-4
    )


def test_errors_and_warnings_are_of_pythons_kinds(slug):
    with pytest.raises(ValueError, match="did you mean `slug`"):
        slug.set({"layers.slog.thickness": 1})
    with pytest.raises(FileNotFoundError):
        zth.Model.load("none.toml")
    with pytest.raises(zth.InputError, match="no None"):
        slug.set({"layers.slug.thickness": None})
    with pytest.raises(zth.InputError, match="give one of auto"):
        zth.extract(slug, backend="cuda")
    with pytest.raises(zth.InputError, match="the table.*did you mean `heater`"):
        zth.simulate(slug, power={"heeter": 5})
    with pytest.warns(zth.ZthWarning, match="no effect") as caught:
        slug.set({"materials.al.density": 2000})
    assert (caught[0].message.code, caught[0].filename) == ("unused-change", __file__)


def test_a_prediction_follows_a_simulation(slug):
    load = {"time_s": [0, 0.5], "heater": [50, 10]}
    simulated = zth.simulate(slug, until=1, every=0.1, power=load)
    predicted = zth.predict(zth.extract(slug).network, load, until=1, every=0.1)
    assert np.allclose(
        predicted.temperatures["heater"], simulated.temperatures["heater"], atol=0.4
    )
    assert zth.linearity(slug, tolerance=0.05).linear


def test_networks_fit_chain_and_pulse():
    network = zth.Network.from_foster([0.1, 0.4], [0.001, 0.1])
    times = np.geomspace(1e-5, 10, 200)
    zth_values = network.foster["junction", "junction"](times)
    for curve in [
        (times, zth_values),
        zth.Curve((times, 90 - 20 * zth_values), power=20),
    ]:
        assert zth.fit(curve, order=2).network.foster[
            "junction", "junction"
        ].tau == pytest.approx([0.001, 0.1], rel=0.05)
    chained = network.chain(0.05, zth.Cauer(np.array([0.3]), np.array([40])))
    assert chained.foster["junction", "junction"].rth == pytest.approx(0.85)
    peak = sum(
        r * (1 - np.exp(-0.01 / tau)) / (1 - np.exp(-0.05 / tau))
        for r, tau in [(0.1, 0.001), (0.4, 0.1)]
    )
    assert zth.predict(
        network, pulse=(0.01, 0.04), watts=100, until=3, ambient=0
    ).peaks["junction"] == pytest.approx(100 * peak)


def test_derivatives_calibration_and_reduction(slug, tmp_path):
    key = "boundaries.slug.h"
    assert zth.sensitivity(slug, key).derivatives["heater", "heater", key][
        -1
    ] == pytest.approx(-1, rel=1e-2)
    measured = zth.extract(slug.set({key: 4000}), earliest=1e-3)
    calibration = zth.calibrate(
        slug, (measured.times, measured.zth["heater", "heater"]), {key: (100, 1e5)}
    )
    assert calibration.fits and calibration.parameters[key].value == pytest.approx(
        4000, rel=1e-2
    )
    assert zth.extract(calibration.model).rth["heater"].value == pytest.approx(
        2.55, rel=1e-2
    )
    zth.reduce(slug, {"slug": (100, 1e5)}).model.save(tmp_path / "reduced.json")
    reduced = zth.ReducedModel.load(tmp_path / "reduced.json")
    assert reduced.network({"slug": 500}).foster[
        "heater", "heater"
    ].rth == pytest.approx(20.05, rel=1e-3)
    failing = zth.predict(
        reduced, {"time_s": [0, 50], "heater": 10, "h_slug": [1e4, 2e3]}, until=100
    )
    assert failing.peaks["heater"] == pytest.approx(25 + 10 * 5.05, rel=1e-3)


def test_results_show_in_a_notebook(slug):
    result = zth.extract(slug.set({"groups.heater.name": '"><q>$^$'}))
    assert (
        result._repr_html_().startswith("<iframe")
        and "<q>" not in result._repr_html_() + slug._repr_html_()
    )
    axes = result.plot()
    axes.figure.canvas.draw()
    assert np.array_equal(axes.lines[0].get_xdata(), result.times)


@pytest.mark.skipif(os.name == "nt", reason="there the signal would end the process")
def test_ctrl_c_stops_a_solve_that_another_thread_runs_beside():
    model = zth.Model.load(PROJECT / "geometries/inverter.toml")
    # The timer's thread can only run while the solve has let go of the GIL. The whole solve would take minutes.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        zth.extract(model, tolerance=0.003, method="stepping")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_the_manual_run(page, tmp_path, monkeypatch):
    shutil.copytree(PROJECT / "geometries", tmp_path / "geometries")
    monkeypatch.chdir(tmp_path)
    blocks = (PROJECT / page).read_text(encoding="utf-8").split("```python")[1:]
    Path("page.py").write_text(
        "".join(block.split("```")[0] for block in blocks), encoding="utf-8"
    )
    runpy.run_path("page.py")
    assert ".subckt zth" in Path("spice/network.cir").read_text(encoding="utf-8")
