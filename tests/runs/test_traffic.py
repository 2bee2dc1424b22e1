"""How much ranks talk, which two cores would otherwise hide."""
import numpy as np
import pytest

import tangle
import traffic
from cases import case
from harness import BUILD, Result

# By `benchmarks/speed.py traffic`, for the same steps.
BYTES_OF_5A78890 = {4: 22.8e6, 32: 15.8e6}


@pytest.mark.parametrize("ranks", [4, 32])
@pytest.mark.parametrize("diagnostics_every, most", [(0, 30), (1, 45)])
def test_a_step_that_splits_takes_few_collectives(tmp_path, ranks, diagnostics_every, most):
    step = traffic.of_step(ranks, tmp_path, {**traffic.MERGER, "output.diagnostics_every": diagnostics_every})
    longer = Result(tmp_path / "previous.1")["count"]
    assert longer[0] < Result(tmp_path)["count"][-1] < longer[-1]
    assert 0 < step.collectives <= most
    assert 0 < step.bytes <= BYTES_OF_5A78890[ranks] / 2


@pytest.mark.parametrize("ranks, number", [(4, 1), (4, 2), pytest.param(32, 1, marks=pytest.mark.slow)])
def test_one_sum_takes_few_collectives(ranks, number):
    assert 0 < traffic.of_call(ranks, number).collectives <= 20


@pytest.mark.slow
def test_reconnection_and_removal_add_few_collectives(tmp_path):
    assert 5 < tangle.added_collectives(5, tangle.tangle_keys(2000, tmp_path), tmp_path) <= 15


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["blobs", "particles", "in_cell", "open_mesh", "sheet", "mesh", "solid", "plane_solid"]
)
def test_collectives_do_not_grow_with_the_ranks(vring, name):
    """Finding new contacts takes one more, which more ranks do more often."""
    few, many = (traffic.count(ranks, vring.command(*case(name, 2)))[:, 0].max() for ranks in (3, 12))
    assert many <= 1.1 * few


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_only_a_direct_run_passes_sources_round_the_ring(vring, method):
    """The run has tracers that are summed apart, a few samples, and a check of the fast sum."""
    keys = {
        "grid.spacing": 0.055,
        "kernel.delta": 0.044,
        "kernel.order": 4,
        "velocity.method": method,
        "velocity.tolerance": 1e-3,
        "tracers.points": [[0, 0, 0], [0, 0, 1]],
        "sample.0.origin": [0, 0, 0],
        "sample.0.edges": np.eye(3).tolist(),
        "sample.0.points": [2, 2, 2],
    }
    variables = {"VRING_TEST_FAULT": "ring", "LD_PRELOAD": str(BUILD / "tests" / "libfault.so")}
    done = vring.attempt(*case("particles", 1, **keys), ranks=3, variables=variables)
    if method == "direct":
        assert "MPI_Isend failed" in done.stderr
    else:
        assert done.returncode == 0, done.stderr
        assert 0 < Result(vring.output)["fmm_error"][-1] < 1e-3
