"""What earlier releases stored opens whole, and goes on. tests/data/README.md says how the files were made."""
import shutil

import h5py
import numpy as np
import pytest

from cases import datasets
from harness import ROOT, Result

STORED = ROOT / "tests" / "data"
# The quick ones hold every kind of element in every format.
QUICK = "splitting", "blobs", "sheet", "in_cell", "format-4/plane_solid", "format-3/reconnecting", "format-1/particles"
FOLDERS = [
    pytest.param(path, id=name, marks=[] if path.name in QUICK or name in QUICK else [pytest.mark.slow])
    for path in sorted(STORED.glob("format-*/*"))
    for name in [f"{path.parent.name}/{path.name}"]
]
SUMMED_FAST = "multipole", "mesh", "reconnecting"


def stored_case(folder):
    with h5py.File(folder / "checkpoint.h5") as file:
        return bytes(file["case"][()]).decode()


def restart(vring, folder, steps, text=None, ranks=3):
    """With the case that the checkpoint holds, in which the release wrote out its defaults."""
    if not (vring.directory / "run").exists():
        shutil.copytree(folder, vring.directory / "run")
    keys = {"time.steps": steps, "time.guard": False}
    if folder.name == "sheet":
        keys["refine.max_length"] = np.inf
    path = vring.write("case.toml", text or stored_case(folder))
    return vring(path, keys, ranks=ranks, output="run", options=["--restart"])


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_released_checkpoint_restarts(vring, folder):
    shutil.copytree(folder, vring.directory / "run", ignore=shutil.ignore_patterns("snapshot*", "*.csv"))
    stored = datasets(folder / "snapshot_000005.h5")
    restored = datasets(restart(vring, folder, 5, ranks=1).snapshots[0])
    for name in {"position", "strength", "stretch", "tracers/position", "bodies/position"} & stored.keys():
        np.testing.assert_array_equal(*(np.sort(arrays[name], axis=0) for arrays in (restored, stored)), err_msg=name)

    shutil.rmtree(vring.directory / "run")
    result = restart(vring, folder, 10)
    assert "checkpoint.h5 at step 5" in result.log
    expected, found = Result(folder).table(), result.table()
    assert list(found)[: len(expected)] == list(expected)
    np.testing.assert_array_equal(found["step"], expected["step"])
    for column, values in expected.items():
        np.testing.assert_array_equal(found[column][:2], values[:2], err_msg=column)

    # Particles and viscous blobs go on by today's methods, and a fast sum keeps its tolerance, not its round-off.
    is_renewed = "max_vorticity" in expected or folder.name == "plane_mesh" or folder.match("format-[12]/blobs")
    has_new_steps = folder.match("format-[12]/splitting")  # rk45's tolerance now goes by the flow's own length
    tolerance = 0.1 if is_renewed else 1e-3 if folder.name in SUMMED_FAST or has_new_steps else 1e-8
    columns = {"time", "energy", "angular_impulse"} | (set() if is_renewed else {"max_speed", "length", "arclength"})
    if "body0_force_x" in expected:  # whose energy now leaves out the fluid inside, and whose start is far too coarse
        columns, tolerance = {"time"}, 0.03
        assert found["body0_force_x"][-1] == pytest.approx(expected["body0_force_x"][-1], rel=0.25)
    for column in ({"energy"} if has_new_steps else columns) & set(expected):
        assert found[column][-1] == pytest.approx(expected[column][-1], rel=tolerance), column


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_released_snapshot_resumes(vring, folder):
    snapshot = folder / "snapshot_000005.h5"
    keys = {"resume.file": snapshot, "time.steps": 2, "time.guard": False}
    result = vring(vring.write("case.toml", stored_case(folder)), keys, ranks=2)
    stored, resumed = datasets(snapshot), datasets(result.snapshots[0])
    assert {name for name in stored if not name.startswith("grid/")} <= resumed.keys()
    assert result.summary["steps"] == 2
    np.testing.assert_array_equal(resumed["position"], stored["position"])
    tolerance = 1e-3 if folder.name in SUMMED_FAST else 1e-6
    if "solid" in folder.name:  # whose box is now larger, which changes the shortest waves of a rough field
        tolerance = 2e-3
    np.testing.assert_allclose(
        resumed["velocity"], stored["velocity"], rtol=0, atol=tolerance * abs(stored["velocity"]).max()
    )


def without_line(text, start):
    assert start in text
    return "\n".join(line for line in text.splitlines() if not line.startswith(start))


def test_a_released_checkpoint_keeps_its_default_delta_and_gains_columns(vring):
    folder = STORED / "format-1" / "blobs"
    for steps in (7, 10):
        result = restart(vring, folder, steps, without_line(stored_case(folder), "delta ="), ranks=1)
        assert "delta = 0.6," in result.log
    assert np.isnan(result["energy"][:2]).all() and np.isfinite(result["energy"][2:]).all()


def test_a_released_run_goes_on_with_the_defaults_of_today(vring):
    folder = STORED / "format-4" / "splitting"
    text = without_line(without_line(stored_case(folder), "max_length ="), "interpolation =")
    result = restart(vring, folder, 6, text, ranks=1)
    nodes = result.dataset("position")[result.dataset("segments")]
    assert np.linalg.norm(nodes[:, 1] - nodes[:, 0], axis=1).max() <= 0.012 / 4
