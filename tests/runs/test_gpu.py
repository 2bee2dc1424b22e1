"""Whole runs with velocity.device = "gpu": on a mock, or with VRING_TEST_REAL_GPU on a real one."""
import os
import subprocess
import sys

import numpy as np
import pytest

from cases import assert_close, assert_identical, case
from harness import BUILD, INPUTS, environment, output_of

IS_REAL = "VRING_TEST_REAL_GPU" in os.environ
GPU = {"velocity.device": "gpu"}
NO_GPU = {"CUDA_VISIBLE_DEVICES": "-1", "VRING_TEST_GPUS": "0"}
on_mock = pytest.mark.skipif(IS_REAL, reason="only the mock can be made to fail so")
on_real = pytest.mark.skipif(not IS_REAL, reason="the library has no mock")


@pytest.fixture
def program(vring):
    if not IS_REAL:
        vring.program = BUILD / "tests" / "vring_on_mock_gpu"
    return vring


def device_names():
    return (
        output_of(["nvidia-smi", "--query-gpu=name", "--format=csv,noheader"]).splitlines() if IS_REAL else ["mock 0"]
    )


@pytest.mark.parametrize(
    "name, keys",
    [
        ("splitting", {}),
        ("multipole", {"velocity.tolerance": 5e-7, "ring.*.filaments": 19}),
        ("cascade", {}),
        ("reconnecting", {"velocity.tolerance": 2e-5}),
        ("particles", {"rezone.prune": 0.05, "grid.spacing": 0.3}),
    ],
)
def test_double_precision_gives_the_processors_run(program, name, keys):
    on_processor = program(*case(name, 3, **keys))
    on_gpu = program(*case(name, 3, **keys, **GPU), ranks=3)
    assert_close(on_processor, on_gpu)
    assert on_processor.summary["device"] == "cpu" and on_gpu.summary["device"] in device_names()
    assert f"  device    {on_gpu.summary['device']}\n" in on_gpu.log and "device  " not in on_processor.log


@pytest.mark.parametrize(
    "name, keys", [("multipole", {}), ("multipole", {"velocity.method": "direct"}), ("mesh", {"taylor_green.lines": 8})]
)
def test_single_precision_keeps_the_tolerance(program, name, keys):
    exact = program(*case(name, 1, **keys, **{"velocity.tolerance": 1e-8})).dataset("velocity", 0)
    result = program(*case(name, 1, **keys, **GPU, **{"velocity.tolerance": 1e-4}), ranks=2)
    assert 1e-8 < np.linalg.norm(result.dataset("velocity", 0) - exact) / np.linalg.norm(exact) < 1e-4
    assert not any("velocity.tolerance" in notice for notice in result.summary["notes"] + result.summary["warnings"])


def test_a_restart_repeats_the_bits_and_may_change_the_device(program):
    whole = program(*case("multipole", 8, **GPU), ranks=2)
    program(*case("multipole", 4, **GPU), ranks=2, output="again")
    assert_identical(whole, program(*case("multipole", 8, **GPU), ranks=2, output="again", options=["--restart"]), 4)
    moved = program(*case("multipole", 9), output="again", options=["--restart"], variables=NO_GPU)
    assert (moved.summary["device"], moved.summary["steps"]) == ("cpu", 9)


def test_the_check_names_the_device_and_needs_none_for_another_machine(program):
    here = program("ring.toml", GPU, options=["--check"]).log
    assert any(f"#   device    {name}\n" in here for name in device_names()) and "#   cost" in here
    assert "no GPU" in program.error("ring.toml", GPU, options=["--check"], variables=NO_GPU, status=1)
    elsewhere = program("ring.toml", GPU, options=["--check", "--ranks", "8"], variables=NO_GPU).log
    assert "a GPU, which is not looked for" in elsewhere and "#   cost" not in elsewhere


def test_a_missing_gpu_ends_the_real_program_and_leaves_no_files(vring):
    message = vring.error("ring.toml", GPU, ranks=3, variables=NO_GPU, status=1)
    assert 'velocity.device is "gpu", but' in message and ("no GPU" in message or "without CUDA" in message)
    assert not vring.output.exists()


def test_a_gpu_that_only_one_rank_lacks_ends_all(program):
    command = program.command("ring.toml", GPU)
    hidden = ["env", *(f"{name}={value}" for name, value in NO_GPU.items())]
    words = ["mpirun", "-n", "2", *command, ":", "-n", "1", *hidden, *command]
    done = subprocess.run(words, env=environment(), capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and done.stderr.count("vring: error:") == 1 and "no GPU" in done.stderr


@on_mock
@pytest.mark.parametrize("name, ranks, gpus", [("splitting", 1, 1), ("multipole", 4, 2), ("mesh", 3, 3)])
def test_ranks_share_out_the_gpus_and_a_full_one_ends_all(program, name, ranks, gpus):
    """Only the last GPU is full."""
    variables = {"VRING_TEST_GPUS": str(gpus), "VRING_TEST_GPU_BYTES": "100"}
    message = program.error(*case(name, 2, **GPU), ranks=ranks, variables=variables, status=1)
    assert f"GPU {gpus - 1} failed: out of memory" in message and "Use more GPUs" in message


@pytest.mark.parametrize(
    "name, reason", [("blobs", "only the 3D kernels"), ("sheet", "only the 3D kernels"), ("in_cell", "on the mesh")]
)
def test_flows_with_no_3d_pairs_are_refused(program, name, reason):
    message = program.error(*case(name, 1, **GPU))
    assert "velocity.device" in message and reason in message


def test_a_gpu_with_no_work_is_reported(program):
    keys = {**GPU, "kernel.type": "gaussian", "kernel.delta": 0.9}
    assert any("GPU has no work" in warning for warning in program(*case("mesh", 1, **keys)).summary["warnings"])
    assert not any("GPU" in warning for warning in program(*case("mesh", 1, **GPU)).summary["warnings"])


SCRIPT = """
import numpy as np, vring
x, alpha = np.random.default_rng(1).normal(size=(2, 500, 3))
d = x[:, None] - x
plain = (np.cross(alpha, d) / ((d**2).sum(-1, keepdims=True) + 0.01) ** 1.5).sum(1) / (4 * np.pi)
try:
    print(abs(vring.velocity(x, alpha, kernel="rosenhead_moore", delta=0.1, device="gpu") - plain).max())
    print(abs(vring.velocity(x[:0], alpha[:0], x, device="gpu")).max())
    print(len(vring.velocity(x, alpha, x[:0], device="gpu")))
except vring.RunError as error:
    print(error)
"""


def from_python(**variables):
    return output_of([sys.executable, "-c", SCRIPT], PYTHONPATH=str(BUILD / "python"), **variables)


def test_python_is_told_of_a_missing_gpu():
    assert 'velocity.device is "gpu", but' in from_python(**NO_GPU)


@on_real
def test_python_sums_on_the_gpu():
    error, without_sources, without_targets = map(float, from_python().split())
    assert error < 1e-12 and without_sources == 0 and without_targets == 0


@on_real
def test_the_shipped_merger_ends_as_on_the_processor(vring):
    assert_close(vring(INPUTS / "merger.toml", ranks=2), vring(INPUTS / "merger.toml", GPU, ranks=2), 1e-8)
