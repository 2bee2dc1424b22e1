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
