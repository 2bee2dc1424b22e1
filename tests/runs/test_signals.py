"""The job scripts under the signals that Slurm sends, here sent by hand. test_slurm.py has the real one."""
import os
import signal
import subprocess
import sys

import pytest

from cases import wait_for
from harness import BUILD, INPUTS, ROOT, Result, environment

# Its ranks stay as they are while being loaded, with no handlers, until the test lets them go on.
PROGRAM = f"""#!/bin/sh
echo $$ >>ranks
while [ ! -e load ]; do sleep 0.05; done
exec {BUILD / "vring"} "$@"
"""


@pytest.fixture
def job(vring):
    for name, text in ("program", PROGRAM), ("scontrol", "#!/bin/sh\ntouch requeued\n"):
        vring.write(name, text).chmod(0o755)
    variables = environment(
        VRING_ROOT=str(ROOT),
        VRING_PROGRAM=str(vring.directory / "program"),
        VRING_PYTHON=sys.executable,
        SLURM_NTASKS="2",
        SLURM_JOB_ID="0",
        PATH=f"{vring.directory}:{os.environ['PATH']}",
    )
    keys = "--set", "time.steps=100000000", "--set", "output=", "--set", "time.guard=false"
    command = ["bash", ROOT / "jobscripts/requeue.sbatch", INPUTS / "ring.toml", "run", *keys]
    process = subprocess.Popen(command, cwd=vring.directory, env=variables, start_new_session=True)
    ranks = vring.directory / "ranks"
    try:
        wait_for(lambda: ranks.exists() and len(ranks.read_text().split()) == 2)
        process.ranks = [int(word) for word in ranks.read_text().split()]
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def assert_kept(job, directory):
    assert job.wait(60) == 0
    assert Result(directory / "run").summary["status"] == "stopped" and (directory / "run/checkpoint.h5").exists()


def test_a_warning_during_start_up_is_neither_lost_nor_fatal(job, tmp_path):
    job.send_signal(signal.SIGUSR1)
    with pytest.raises(subprocess.TimeoutExpired):
        job.wait(0.5)
    (tmp_path / "load").touch()
    assert_kept(job, tmp_path)
    assert (tmp_path / "requeued").exists()


@pytest.mark.parametrize("send", [pytest.param(os.kill, marks=pytest.mark.slow), os.killpg], ids=["script", "all"])
def test_a_cancelled_job_finishes_a_long_step_and_is_not_requeued(job, tmp_path, send):
    (tmp_path / "load").touch()
    wait_for((tmp_path / "run/run.xmf").exists)
    os.kill(job.ranks[0], signal.SIGSTOP)
    send(job.pid, signal.SIGTERM)
    with pytest.raises(subprocess.TimeoutExpired):
        job.wait(2.5)
    os.kill(job.ranks[0], signal.SIGCONT)
    assert_kept(job, tmp_path)
    assert not (tmp_path / "requeued").exists()
