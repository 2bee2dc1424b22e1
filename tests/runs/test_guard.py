"""At ever coarser resolution, a run that exits 0 is within 10%, and none that is within 2% is stopped."""
import h5py
import numpy as np
import pytest

from harness import Result
from test_defaults import PATCH, RING, SHEET

TAYLOR_GREEN = """elements = "particles"
viscosity = 0.000625
domain.period = 6.283185307179586
taylor_green = {}
output.grid = false
"""
LINES = """elements = "filaments"
domain.period = 6.283185307179586
taylor_green.lines = 4
kernel = {type = "gaussian", order = 4}
velocity.tolerance = 1e-3
time.step = 0.125
"""


def ring_error(result):
    return result.dataset("position")[:, 2].mean() / 0.2 / ((np.log(8 / 0.05) - np.log(2) + 1 / 3) / (4 * np.pi)) - 1


def patch_error(result):
    radius = result.dataset("samples/0/position")[:, 0]
    return abs(result.dataset("samples/0/vorticity") - np.exp(-((radius / 0.5) ** 2))).max()


def relative_to(column, right):
    return lambda result: result[column][-1] / right - 1


INVISCID_ON_MESH = {"viscosity": 0, "velocity": None}
UNSPLIT = {"refine.max_length": np.inf}
LADDERS = {
    "ring": (RING, [{**UNSPLIT, "ring.0.points": n} for n in (320, 200, 128, 64)], ring_error),
    # The arclength is that of 1,600 points.
    "sheet": (
        SHEET,
        [{**UNSPLIT, "time.end": 4, "sheet.points": n} for n in (400, 200, 100, 50)],
        relative_to("arclength", 8.668),
    ),
    "blobs": (PATCH, [{"grid.spacing": 0.5 / n, "time.end": 50} for n in (4, 3, 2, 1.25)], patch_error),
    "blobs that never rezone": (PATCH, [{"rezone.method": "none", "time.end": end} for end in (5, 100)], patch_error),
    # The enstrophy at t = 4 is that of the published spectral run on 512^3.
    "particles": (
        TAYLOR_GREEN,
        [{"grid.spacing": 2 * np.pi / n, "time.end": 4} for n in (64, 48, 32, 16)],
        relative_to("enstrophy", 1.65296),
    ),
    # That at t = 2.5 is of an inviscid spectral run.
    "lines": (
        LINES,
        [{"taylor_green.lines": m, "kernel.delta": d, "time.end": 2.5} for m, d in ((8, 0.5), (4, 1), (2, 0.6))],
        relative_to("enstrophy", 0.7225),
    ),
}
SLOW = "particles", "lines"


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.slow) if n in SLOW else n for n in LADDERS])
def test_the_guard_parts_right_from_wrong(vring, name):
    text, rungs, error_of = LADDERS[name]
    path, statuses = vring.write("case.toml", text), []
    for keys in rungs:
        statuses.append(vring.attempt(path, keys).returncode)
        if statuses[-1] == 0:
            assert abs(error_of(Result(vring.output))) < 0.1, keys
        else:
            assert abs(error_of(vring(path, {**keys, "time.guard": False}))) > 0.02, keys
    assert statuses[0] == 0 and statuses[-1] in (1, 2)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_run_that_has_lost_the_flow_is_kept_and_can_go_on(vring, ranks):
    path, keys = vring.write("case.toml", TAYLOR_GREEN), {"grid.spacing": np.pi / 8, "time.end": 4}
    restart = {"output": "run", "options": ["--restart"], "ranks": ranks}
    message = vring.error(path, keys, status=1, **restart)
    summary = Result(vring.output).summary
    assert "make grid.spacing at most 0.196" in message and f"up to t = {summary['trusted_until']:g}" in message
    assert summary["status"] == "failed" and 2 < summary["trusted_until"] < summary["time"] < 3.5
    with h5py.File(vring.output / "checkpoint.h5") as file:
        assert file.attrs["step"] == summary["steps"]

    vring.error(path, keys, status=1, **restart)
    assert Result(vring.output).summary == summary
    keys["time.guard"] = False
    onward, unguarded = vring(path, keys, **restart), vring(path, keys, ranks=ranks)
    assert onward["enstrophy"][-1] == unguarded["enstrophy"][-1]
    assert onward.summary["trusted_until"] == unguarded.summary["trusted_until"] == summary["trusted_until"]


def test_a_long_step_of_blobs_keeps_their_energy(vring):
    """5.92 is that of the automatic step."""
    patches = {f"patch.{n}.{key}": value for n in (0, 1) for key, value in (("shape", "gaussian"), ("radius", 0.3))}
    patches.update({"patch.0.center": [-0.5, 0], "patch.1.center": [0.5, 0]})
    keys = {**patches, "patch.0.amplitude": 10, "patch.1.amplitude": 10, "viscosity": 1e-4, "grid.spacing": 0.05}
    result = vring(vring.write("case.toml", PATCH), {**keys, "time.step": 0.6, "time.end": 10})
    assert result.summary["steps"] == 17 and result["energy"][-1] == pytest.approx(5.92, rel=2e-3)


def test_noise_that_grows_in_a_sheet_is_stopped(vring):
    assert "noise has grown" in vring.error("sheet-filtered.toml", {"sheet.filter": 0}, status=1, ranks=3)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    "name, keys, key",
    [
        ("merger.toml", {"kernel.delta": 0.015, "refine.max_length": 0.0225}, "refine.max_length"),
        ("merger.toml", {"kernel.delta": 0.01, "ring.0.points": 32, "ring.1.points": 32}, "refine.max_length"),
        ("merger.toml", {"ring.1.start": [-1, 0, 0]}, "refine.max_length"),
        (
            "merger-kernel.toml",
            {**INVISCID_ON_MESH, "ring.0.profile": "uniform", "grid.spacing": 0.00625, "time.end": 0.0016},
            "grid.spacing",
        ),
    ],
)
def test_mergers_that_would_end_wrong_do_not_end(vring, name, keys, key, ranks):
    done = vring.attempt(name, keys, ranks=ranks)
    assert done.returncode in (1, 2) and key in done.stderr
