"""On several ranks, the stages of a fast sum run at the nodes' owners in space. One rank keeps them in their order."""
import numpy as np
import pytest

from cases import assert_close, assert_identical, case, datasets

RK4 = {"time.integrator": "rk4", "tracers.points": [[0, 0, 0.1], [0.3, 0.2, 0]]}


@pytest.mark.parametrize("name", ["multipole", "mesh", "reconnecting"])  # the last has endless and open lines
def test_owners_change_no_bit_of_the_nodes(vring, name):
    one, five = (vring(*case(name, 3, **RK4), ranks=ranks) for ranks in (1, 5))
    assert_close(one, five)
    if name == "reconnecting":
        assert one.dataset("filament_open").any() and one.dataset("filament_shift", 0).any()
    for dataset in "position", "velocity", "tracers/position":
        assert np.array_equal(datasets(one.snapshots[-1])[dataset], datasets(five.snapshots[-1])[dataset])


@pytest.mark.parametrize("name, tolerance", [("multipole", 1e-3), ("mesh", 1e-8)])
def test_a_restart_finds_other_owners_and_gives_the_same_bits(vring, name, tolerance):
    keys = {**RK4, "velocity.tolerance": tolerance}
    whole = vring(*case(name, 4, **keys), ranks=2)
    vring(*case(name, 2, **keys), ranks=2, output="run")
    restarted = vring(*case(name, 4, **keys), ranks=2, options=["--restart"], output="run")
    assert_identical(restarted, whole, ended_at=2)


@pytest.mark.parametrize("period", [[4, 4, 4], [4, 0, 4]])
def test_a_mesh_that_is_cut_for_a_crowd_changes_no_bit(vring, period):
    """The ring is in one corner of the box, and its kernel has a short range."""
    keys = {**RK4, "domain.period": period, "ring.0.center": [1, 1, 0], "ring.0.radius": 0.5, "ring.0.points": 200}
    keys.update({"kernel.type": "ball", "velocity.tolerance": 1e-4, "time.steps": 2})
    one, six = (datasets(vring("ring.toml", keys, ranks=ranks).snapshots[-1]) for ranks in (1, 6))
    assert np.abs(one["velocity"]).max() > 0.1
    assert np.array_equal(one["position"], six["position"]) and np.array_equal(one["velocity"], six["velocity"])
