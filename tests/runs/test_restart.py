import os
import resource
import signal
import subprocess

import h5py
import pytest

from cases import QUICK_AND_SLOW_CASES, assert_close, assert_identical, case, wait_for
from harness import BUILD, Result, environment

RESTART = {"output": "run", "options": ["--restart"]}
ENDLESS = {"time.steps": 10**6, "output.every": 0, "output.diagnostics_every": 1}


@pytest.mark.parametrize("name", QUICK_AND_SLOW_CASES)
def test_restart_continues_bit_for_bit(vring, name):
    unbroken = vring(*case(name), ranks=2)
    assert "starts at step 0" in vring(*case(name, 5), ranks=2, **RESTART).log
    assert_identical(vring(*case(name), ranks=2, **RESTART), unbroken, ended_at=5)


@pytest.mark.parametrize("name", ["splitting", "blobs"])
def test_restart_on_other_ranks(vring, name):
    vring(*case(name, 5), ranks=3, **RESTART)
    assert_close(vring(*case(name)), vring(*case(name), ranks=2, **RESTART))


def test_a_later_end_extends_a_run_and_changed_physics_is_refused(vring):
    vring("sheet.toml", {"time.end": 0.35}, **RESTART)
    message = vring.error("sheet.toml", {"kernel.delta": 0.2, "time.step": 0.1}, **RESTART)
    assert "kernel.delta was 0.25 and is 0.2" in message and "time.step" in message and "time.end" not in message
    assert_close(vring("sheet.toml", {"time.end": 1}), vring("sheet.toml", {"time.end": 1}, **RESTART), 1e-14)


def flip_a_bit(path):
    with h5py.File(path) as file:
        offset = file["elements"].id.get_offset()
    content = bytearray(path.read_bytes())
    content[offset + 8] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    "damage", [flip_a_bit, lambda path: os.truncate(path, 3000), lambda path: os.truncate(path, 0)]
)
def test_a_damaged_checkpoint_is_named_and_the_one_before_used(vring, damage):
    often = {"checkpoint.every": 3}
    damage(vring(*case("blobs", 8, **often), **RESTART).directory / "checkpoint.h5")
    result = vring(*case("blobs"), **RESTART)
    assert "checkpoint.h5: " in result.log and "checkpoint.previous.h5 at step 6" in result.log
    assert_identical(result, vring(*case("blobs")))
    for name in ("checkpoint.h5", "checkpoint.previous.h5"):
        damage(result.directory / name)
    assert "No whole checkpoint" in vring.error(*case("blobs"), ranks=2, **RESTART)


@pytest.mark.parametrize("ranks, number", [(1, signal.SIGTERM), (1, signal.SIGINT), (2, signal.SIGUSR1)])
def test_a_signal_stops_with_a_checkpoint(vring, ranks, number):
    process = vring.start("ring.toml", ENDLESS, ranks=ranks, output="run")
    wait_for((vring.output / "run.xmf").exists)
    process.send_signal(number)
    assert "Stopped by a signal" in process.communicate(timeout=60)[0] and process.returncode == 0
    summary = Result(vring.output).summary
    assert summary["status"] == "stopped"
    keys = {**ENDLESS, "time.steps": summary["steps"] + 2}
    assert_identical(vring("ring.toml", keys, ranks=ranks, **RESTART), vring("ring.toml", keys, ranks=ranks))


def test_wall_limit_and_timed_checkpoints(vring):
    result = vring("ring.toml", {**ENDLESS, "time.wall_minutes": 0.03, "checkpoint.minutes": 0.002})
    assert result.summary["status"] == "stopped" and "time.wall_minutes" in result.log
    with h5py.File(result.directory / "checkpoint.previous.h5") as file:
        assert 0 < file.attrs["step"] < result.summary["steps"]


def test_a_live_run_holds_its_directory_and_a_killed_one_does_not(vring):
    process = vring.start("ring.toml", {**ENDLESS, "checkpoint.every": 50}, output="run")
    try:
        wait_for((vring.output / "checkpoint.previous.h5").exists)
        assert "another run" in vring.error("ring.toml", output="run")
    finally:
        process.kill()
        process.communicate()
    assert "Restarting from" in vring("ring.toml", {**ENDLESS, "time.wall_minutes": 0.001}, **RESTART).log


@pytest.mark.parametrize(
    "fault, cause", [("memory", "out of memory"), pytest.param("message", "MPI_Isend failed", marks=pytest.mark.slow)]
)
def test_a_failure_on_one_rank_ends_the_job(vring, fault, cause):
    keys = {"checkpoint.every": 5}
    variables = {"VRING_TEST_FAULT": fault, "LD_PRELOAD": str(BUILD / "tests" / "libfault.so")}
    assert cause in vring.error("ring.toml", keys, ranks=3, status=1, variables=variables, output="run")
    result = vring("ring.toml", keys, ranks=3, **RESTART)
    assert "Restarting from" in result.log
    assert_identical(result, vring("ring.toml", keys, ranks=3))


def test_a_file_size_limit_ends_the_run_with_the_checkpoint_whole(vring):
    keys = {"ring.0.points": 20000, "time.steps": 0, "velocity.method": "fmm", "velocity.tolerance": 1e-3}
    before = (vring("ring.toml", keys, output="run").directory / "checkpoint.h5").read_bytes()
    done = subprocess.run(
        vring.command("ring.toml", {**keys, "time.steps": 1}, **RESTART),
        env=environment(PMIX_MCA_gds="hash"),
        text=True,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6)),
    )
    errors = [line for line in done.stderr.splitlines() if "vring: error:" in line]  # Open MPI 5 meets the limit too
    assert done.returncode == 1 and len(errors) == 1 and "File too large" in errors[0]
    assert (vring.output / "checkpoint.h5").read_bytes() == before and not list(vring.output.glob("*.partial"))
