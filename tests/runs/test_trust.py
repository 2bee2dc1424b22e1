"""The automatic step, the guard, warnings, and slips on the command line."""
import json
import signal
import time

import h5py
import numpy as np
import pytest

from cases import CASES, SMALL_CASES, UNSPLIT, assert_close, assert_identical, case, wait_for
from harness import BUILD, Result, output_of

LEAPFROG = """elements = "filaments"
ring = [{radius = 1, circulation = 1, points = 256}, {radius = 1, circulation = 1, points = 256, center = [0, 0, 0.5]}]
kernel.delta = 0.05
time.end = 2
"""
PERIODIC_RING = """elements = "particles"
domain.period = 4
ring = [{radius = 1, core_radius = 0.25, profile = "gaussian", circulation = 1}]
grid.spacing = 0.125
time.end = 6
"""
PATCH = 'elements = "blobs"\npatch = [{shape = "gaussian", radius = 0.5}]\ngrid.spacing = 0.1\ntime.steps = 0\n'


@pytest.mark.parametrize(
    "text, keys",
    [(LEAPFROG, {"time.step": 0.25, "time.end": 1}), (PERIODIC_RING, {"time.step": 1, "time.end": 1})],
    ids=["filaments", "particles"],
)
def test_a_step_that_would_be_unstable_is_taken_in_parts(vring, text, keys):
    result = vring(vring.write("case.toml", text), keys, ranks=2)
    picked = vring(vring.directory / "case.toml", {"time.end": 1})
    assert result.summary["steps"] <= 4 and "in several parts" in result.log and result.summary["warnings"] == []
    assert result["energy"][-1] == pytest.approx(result["energy"][0], rel=0.02)
    assert result["max_speed"][-1] == pytest.approx(picked["max_speed"][-1], rel=0.01)
    assert "far too long" in vring.error(vring.directory / "case.toml", {"time.step": 1e4, "time.end": 1e4})


def test_a_run_that_blows_up_keeps_the_step_before(vring):
    """A scheme that is no Runge-Kutta one takes its step as given."""
    path, keys = vring.write("case.toml", LEAPFROG), {"time.step": 0.5, "time.end": 10, "refine.max_length": 0.025}
    keys["output.every"] = 0  # a row's drift of energy would stop it first
    named = {"options": ["-ts_type", "euler"], "output": "run"}
    assert "blown up" in vring.error(path, keys, ranks=2, status=1, **named)
    result = Result(vring.output)
    assert result.summary["status"] == "failed" and result.summary["trusted_until"] < result["time"][-1]
    with h5py.File(result.directory / "checkpoint.h5") as file:
        assert file.attrs["step"] == result["step"][-1] - 1


def test_a_stable_step_and_honest_stretching_pass_quietly(vring):
    assert vring(vring.write("case.toml", LEAPFROG), {"time.step": 0.02, "time.end": 3}).summary["warnings"] == []
    mirrors = {"mirror.0.axis": "z", "mirror.0.at": 1, "mirror.0.side": "below", "ring.0.points": 64}
    keys = {**mirrors, "kernel.delta": 0.2, "time.step": None, "time.end": 25}
    stretched = vring("ring.toml", {**keys, "output": None, "tracers": None})
    assert stretched["length"][-1] > 3 * stretched["length"][0] and stretched.summary["warnings"] == []


def test_rezoning_that_gains_circulation_is_caught(vring):
    keys = {"kernel.delta": 0.17, "rezone.method": "same_grid", "rezone.every": 1, "time.steps": 10}
    assert "to overlap" in vring.error(vring.write("case.toml", PATCH), keys)
    assert "blown up" in vring.attempt(vring.directory / "case.toml", {**keys, "time.guard": False}).stdout


def test_without_the_guard_a_runaway_goes_on_and_answers_a_signal(vring):
    keys = {"time.step": 0.5, "time.end": 100, "refine.max_length": 0.05, "time.guard": False, "output.every": 1}
    process = vring.start(vring.write("case.toml", LEAPFROG), keys)
    try:
        wait_for(lambda: (vring.output / "snapshot_000003.h5").exists())
        time.sleep(0.5)
        process.send_signal(signal.SIGTERM)
        log = process.communicate(timeout=60)[0]
    finally:
        process.kill()
    assert "the run has blown up" in log and ("stopped by a signal" in log.lower())


def test_warnings_last_through_a_restart_and_reach_the_report(vring):
    keys = {"kernel.delta": 0.001, "ring.0.points": 64, "time.step": 0.001, **UNSPLIT}
    vring("ring.toml", {**keys, "time.steps": 1}, output="run")
    result = vring("ring.toml", {**keys, "time.steps": 2}, output="run", options=["--restart"])
    (warning,) = result.summary["warnings"]
    assert "refine.max_length" in warning and "kernel.delta" in warning and warning in result.log
    output_of([str(BUILD / "vring-plot"), str(result.directory)])
    assert warning in (result.directory / "plots/report.html").read_text()


@pytest.mark.parametrize(
    "name, keys, key",
    [
        ("merger.toml", {"kernel.delta": 0.001, "ring.0.points": 999, "ring.0.filaments": 5}, "ring.filaments"),
        ("trefoil.toml", {"kernel.delta": 0.01, "refine.max_length": 0.15}, "refine.max_length"),
        ("taylor-green.toml", {"taylor_green.lines": 2, "velocity.tolerance": 1e-3}, "taylor_green.lines"),
        ("ring-wall.toml", {"grid.spacing": 0.25}, "grid.spacing"),
        ("nordmark-3.toml", {"grid.spacing": 0.25, "kernel.delta": 0.3}, "grid.spacing"),
        ("nordmark-2.toml", {"kernel.delta": 1}, "kernel.delta"),
        ("sheet.toml", {"sheet.points": 8, "sheet.modes": [[3, 0, 0.01]]}, "sheet.points"),
    ],
)
def test_an_unresolved_start_is_refused_with_the_key(vring, name, keys, key):
    assert key in vring.error(name, {**keys, "time.steps": 0}) and not vring.output.exists()


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("cascade", "multipole")])
def test_the_automatic_step_is_the_same_on_any_ranks_and_through_a_restart(vring, name):
    def run(steps, **named):
        path, keys = case(name, steps, **SMALL_CASES[name])
        keys = {key: value for key, value in keys.items() if key != "time.step"}
        return vring(path, keys if "solid" in name or name == "flapping" else {**keys, "time.step": None}, **named)

    whole = run(5)
    assert whole["time"][-1] > 0
    run(3, output="run")
    again = run(5, output="run", options=["--restart"])
    assert_identical(again, whole, ended_at=3)
    assert_close(whole, run(5, ranks=3), 1e-7)


def test_the_automatic_step_is_as_accurate_as_a_careful_one(vring):
    exact = vring("sheet.toml", {"time.step": 0.01}).dataset("position")
    own, picked = vring("sheet.toml"), vring("sheet.toml", {"time.step": None})
    assert picked["time"][-1] == 4 and picked.summary["steps"] <= 1.5 * own.summary["steps"]
    assert abs(picked.dataset("position") - exact).max() <= abs(own.dataset("position") - exact).max()


def test_an_automatic_step_may_not_need_too_many(vring):
    assert "the limit is 2e9" in vring.error("ring.toml", {"time.step": None, "time.end": 1e9})


def test_the_impulse_is_the_same_wherever_a_ring_sits_in_its_box(vring):
    for center in ([0, 0, 0], [2, 2, 2], [3.5, 0.7, 1]):
        result = vring(vring.write("case.toml", PERIODIC_RING), {"ring.0.center": center, "time.end": 0}, ranks=2)
        assert result["impulse_z"][0] == pytest.approx(np.pi * (1 + 0.25**2 / 2), rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [{}, {"kernel.type": "hald"}, {"kernel.type": "gaussian", "kernel.order": 8, "kernel.delta": 0.16}]
    + [{"velocity.method": "mesh"}, {"velocity.method": "mesh", "kernel.type": "compact8"}]
    + [{"velocity.method": "fmm", "grid.spacing": 0.04}],
    ids=str,
)
def test_the_energy_of_a_gaussian_patch(vring, keys):
    """That within ten radii, for a circulation of pi / 4."""
    exact = (np.pi / 4) ** 2 / (4 * np.pi) * (np.log(10 / 2**0.5) + np.euler_gamma / 2)
    assert vring(vring.write("case.toml", PATCH), keys, ranks=2)["energy"][0] == pytest.approx(exact, rel=2e-5)


@pytest.mark.parametrize(
    "options, variables, cause",
    [
        (["-restart"], {}, "write --restart"),
        (["-set", "time.end=2"], {}, "write --set"),
        (["-ts_rk_tpye", "3"], {}, "did not use the option -ts_rk_tpye"),
        ([], {"PMI_SIZE": "2", "PMI_RANK": "0"}, "MPICH"),
        (["--set", "restart.file=x"], {}, "did you mean resume.file"),
        (["--set", "resume.file=run"], {}, "is a directory"),
    ],
)
def test_a_slip_moves_no_file(vring, options, variables, cause):
    directory = vring("ring.toml", {"time.steps": 1}, output="run").directory
    before = {path: path.stat().st_mtime_ns for path in directory.iterdir()}
    assert cause in vring.error("ring.toml", output="run", options=options, variables=variables)
    assert before == {path: path.stat().st_mtime_ns for path in directory.iterdir()}
    assert json.loads((directory / "summary.json").read_text())["status"] == "finished"
