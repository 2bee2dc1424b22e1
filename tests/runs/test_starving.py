"""A rank that runs out of memory at any point ends the run on all, with one message."""
import os

import pytest

from cases import CASES, SMALL_CASES, case
from harness import BUILD, INPUTS, assignments, launcher, output_of

STRIDE = int(os.environ.get("VRING_TEST_STRIDE", 199))  # starving_in_full takes every allocation


@pytest.mark.parametrize("name", CASES)
def test_a_failed_allocation_ends_the_run_on_all_ranks(tmp_path, name):
    path, keys = case(name, 1, **SMALL_CASES[name])
    program = [str(BUILD / "tests" / "starve"), str(STRIDE), str(tmp_path / "run"), str(INPUTS / path)]
    runs = output_of(["timeout", "3000", *launcher(3), *program, *assignments(keys)])
    assert (int(runs) - 1) * STRIDE > 100
