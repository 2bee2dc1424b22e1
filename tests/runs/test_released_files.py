"""Runs that release 5a78890 stopped at step 5 go on as it went on. tests/data/README.md says how they were made."""
import shutil

import numpy as np
import pytest

from cases import SMALL_CASES, case, datasets
from harness import ROOT, Result

STORED = ROOT / "tests" / "data" / "format-1"
NAMES = sorted(path.name for path in STORED.iterdir())


def tolerance_of(name):
    """A fast sum keeps its tolerance from release to release, and not its round-off."""
    return {"multipole": 1e-3, "mesh": 1e-3, "particles": 1e-6}.get(name, 1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_a_released_checkpoint_restarts(vring, name):
    shutil.copytree(STORED / name, vring.directory / "run")
    keys = {**SMALL_CASES[name], **({"velocity.method": "auto"} if name == "particles" else {})}
    result = vring(*case(name, **keys), ranks=3, output="run", options=["--restart"])
    assert "checkpoint.h5 at step 5" in result.log
    for path in (STORED / name).glob("*.csv"):
        expected, found = Result(STORED / name).table(path.name), result.table(path.name)
        assert list(found) == list(expected)
        for column in set(expected) - {"fmm_error"}:
            size = np.nanmax(abs(expected[column]), initial=0)
            np.testing.assert_allclose(
                found[column], expected[column], rtol=0, atol=tolerance_of(name) * max(size, 1e-3), err_msg=column
            )


@pytest.mark.parametrize("name", NAMES)
def test_a_released_snapshot_resumes(vring, name):
    snapshot = STORED / name / "snapshot_000005.h5"
    result = vring(*case(name, 2, **SMALL_CASES[name], **{"resume.file": snapshot}), ranks=2)
    stored, resumed = datasets(snapshot), datasets(result.snapshots[0])
    newer = ("grid/", "filament_shift", "filament_open")
    assert stored.keys() == {name for name in resumed if not name.startswith(newer) and not name.endswith("_xyz")}
    assert result.summary["steps"] == 2
    np.testing.assert_array_equal(resumed["position"], stored["position"])
    speed = abs(stored["velocity"]).max()
    np.testing.assert_allclose(resumed["velocity"], stored["velocity"], rtol=0, atol=tolerance_of(name) * speed)


def test_a_released_checkpoint_keeps_its_default_delta_and_its_columns(vring):
    """Its case states the delta that was then the default, as every checkpoint does."""
    shutil.copytree(STORED / "blobs", vring.directory / "run")
    keys = {**SMALL_CASES["blobs"], "kernel.delta": None}
    for steps in (7, 10):
        result = vring(*case("blobs", steps, **keys), output="run", options=["--restart"])
        assert "delta = 0.6," in result.log
    expected = Result(STORED / "blobs").table()
    assert list(result.table()) == list(expected)
    assert result["max_speed"][-1] == pytest.approx(expected["max_speed"][-1], rel=1e-9)
