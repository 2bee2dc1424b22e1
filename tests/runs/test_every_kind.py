"""Every stage on three ranks, with samples and a restart. This runs under the sanitizers."""
import numpy as np
import pytest

from cases import CASES, SMALL_CASES, case


@pytest.mark.parametrize("name", CASES)
def test_runs_restarts_and_resumes(vring, name):
    dimension = 2 if name in ("blobs", "sheet", "plane_mesh", "plane_solid", "flapping") else 3
    sample = {
        "sample.0.origin": [0.1] * dimension,
        "sample.0.edges": np.eye(dimension).tolist(),
        "sample.0.points": [2] * dimension,
    }
    steps = 2 if name == "multipole" else 9
    size = SMALL_CASES[name] if name == "particles" else {}
    vring(*case(name, steps - 1, **size, **sample), ranks=3, output="run")
    result = vring(*case(name, steps, **size, **sample), ranks=2, output="run", options=["--restart"])
    assert result.summary["steps"] == steps
    resumed = vring(*case(name, 0, **size, **{"resume.file": result.snapshots[-1]}), ranks=3)
    np.testing.assert_array_equal(resumed.dataset("position"), result.dataset("position"))
    tolerance = 1e-9
    if name in ("open_mesh", "plane_solid"):  # take a new box, which changes a coarse mesh's shortest waves
        np.testing.assert_array_equal(resumed.dataset("strength"), result.dataset("strength"))
        tolerance = 2e-4
    np.testing.assert_allclose(resumed.dataset("velocity"), result.dataset("velocity"), atol=tolerance)
    assert resumed["time"][0] == result["time"][-1]
