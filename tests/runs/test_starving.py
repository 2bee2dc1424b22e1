"""A rank that runs out of memory at any point ends the run, with one message."""
import os
import subprocess

import pytest

from cases import CASES, SMALL_CASES, case
from harness import BUILD, INPUTS, assignments, environment, launcher

STRIDE = int(os.environ.get("VRING_TEST_STRIDE", 199))  # starving_in_full takes every allocation


def starve(tmp_path, name, first, ranks):
    path, keys = case(name, 1, **SMALL_CASES[name])
    program = [str(BUILD / "tests" / "starve"), str(first), str(STRIDE), str(tmp_path / "run"), str(INPUTS / path)]
    command = ["timeout", "3000", *launcher(ranks), *program, *assignments(keys)]
    return subprocess.run(command, env=environment(), stdin=subprocess.DEVNULL, capture_output=True, text=True)


@pytest.mark.parametrize("name", CASES)
def test_a_failed_allocation_is_an_error_on_a_lone_rank(tmp_path, name):
    done = starve(tmp_path, name, 0, 1)
    assert done.returncode == 0, done.stderr
    assert (int(done.stdout) - 1) * STRIDE > 100


@pytest.mark.parametrize("first", [3, 300, *(range(20, 1000, 23) if STRIDE == 1 else [])])
def test_a_failed_allocation_aborts_a_job_of_several_ranks(tmp_path, first):
    done = starve(tmp_path, "multipole", first, 3)
    assert done.returncode == 1, done.stderr
    assert done.stderr.count("vring: error:") == done.stderr.count("vring: error: out of memory") == 1
