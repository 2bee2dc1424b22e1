"""The job scripts under real sbatch, on the cluster of tests/cluster/slurm.sh."""
import os
import subprocess
import sys

import pytest

from cases import assert_identical, wait_for
from harness import BUILD, INPUTS, ROOT, Result, Study, assignments, environment, output_of

in_cluster = pytest.mark.skipif("VRING_OWN_NETWORK" not in os.environ, reason="runs within test_with_a_cluster")


@pytest.mark.skipif("VRING_OWN_NETWORK" in os.environ, reason="the cluster is up")
def test_with_a_cluster(tmp_path):
    subprocess.run(
        [ROOT / "tests/cluster/slurm.sh", tmp_path, sys.executable, "-m", "pytest", "-q", __file__], check=True
    )


def overrides(keys):
    return [word for assignment in assignments(keys) for word in ("--set", assignment)]


def submit(directory, script, *arguments, options=("--wait",), program="vring", **variables):
    command = [
        ROOT / "jobscripts/submit",
        "--parsable",
        "--ntasks=2",
        "--cpus-per-task=1",
        *options,
        ROOT / "jobscripts" / script,
        *arguments,
    ]
    variables = environment(
        VRING_PROGRAM=str(BUILD / program), VRING_PARTITION="test", VRING_PYTHON=sys.executable, **variables
    )
    done = subprocess.run(command, cwd=directory, env=variables, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr + "".join(path.read_text() for path in directory.glob("slurm-*.out"))
    return done.stdout.strip()


@in_cluster
@pytest.mark.parametrize(
    "script, stem, keys",
    [
        ("merger", "merger", {}),
        ("merger-large", "merger-large", {"ring.0.filaments": 5, "ring.1.filaments": 5}),
        ("taylor-green", "taylor-green-large", {"taylor_green.lines": 2, "taylor_green.points": 16, "refine": None}),
    ],
)
def test_plain_jobs_with_threads(tmp_path, script, stem, keys):
    keys = {**keys, "time.steps": 2, "time.guard": False}  # they are far too coarse
    submit(tmp_path, f"{script}.sbatch", *overrides(keys), options=["--wait", "--cpus-per-task=2"])
    summary = Result(tmp_path / "out" / stem).summary
    assert (summary["status"], summary["ranks"], summary["threads"]) == ("finished", 2, 2)


@in_cluster
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
def test_each_rank_of_the_gpu_job_is_shown_the_gpu(tmp_path, launcher):
    program = tmp_path / "vring"
    program.write_text(f'#!/bin/sh\n[ "$CUDA_VISIBLE_DEVICES" = 0 ] && exec "{BUILD}/tests/vring_on_mock_gpu" "$@"\n')
    program.chmod(0o755)
    submit(tmp_path, "gpu.sbatch", INPUTS / "ring.toml", program=program, VRING_LAUNCHER=launcher)
    summary = Result(tmp_path / "out/ring").summary
    assert (summary["status"], summary["ranks"], summary["device"]) == ("finished", 2, "mock 0")


@in_cluster
def test_srun_as_the_launcher(tmp_path):
    submit(
        tmp_path,
        "particles.sbatch",
        INPUTS / "taylor-green-re1600.toml",
        *overrides({"time.steps": 2, "grid.spacing": 0.39269908169872414}),
        VRING_LAUNCHER="srun --mpi=pmix",
    )
    assert Result(tmp_path / "out/taylor-green-re1600").summary["ranks"] == 2


@in_cluster
def test_a_signalled_job_is_requeued_and_finishes(vring):
    directory, keys = vring.directory / "a \"b\" & <c> 'd' $e", {"time.steps": 24}
    keys.update({f"ring.{ring}.filaments": 150 for ring in (0, 1)}, **{"velocity.method": "direct"})
    job = submit(vring.directory, "requeue.sbatch", INPUTS / "merger.toml", directory, *overrides(keys), options=[])
    wait_for((directory / "run.xmf").exists)
    output_of(["scancel", "--batch", "--signal=USR1", job])
    wait_for(lambda: not output_of(["squeue", "-h", "-j", job]), 300)
    log = (vring.directory / f"slurm-{job}.out").read_text()
    assert "Stopped by a signal" in log and "Restarting from" in log and "Finished at step 24" in log
    assert_identical(Result(directory), vring("merger.toml", keys, ranks=2))


@in_cluster
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
def test_a_cancelled_job_keeps_its_work_and_stays_cancelled(tmp_path, launcher):
    """A step takes longer than the second that mpirun would allow."""
    keys = {"ring.0.filaments": 600, "ring.1.filaments": 600, "velocity.method": "direct", "time.guard": False}
    arguments = INPUTS / "merger.toml", tmp_path / "run", *overrides(keys)
    job = submit(tmp_path, "requeue.sbatch", *arguments, options=[], VRING_LAUNCHER=launcher)
    wait_for((tmp_path / "run/run.xmf").exists)
    output_of(["scancel", job])
    wait_for(lambda: not output_of(["squeue", "-h", "-j", job]), 120)
    assert (tmp_path / "run/summary.json").exists(), (tmp_path / f"slurm-{job}.out").read_text()
    assert Result(tmp_path / "run").summary["status"] == "stopped"


@in_cluster
def test_a_run_stops_by_itself_before_the_time_limit(tmp_path):
    submit(
        tmp_path,
        "merger.sbatch",
        *overrides({"time.steps": 10**8, "time.step": 1e-12, "output": None}),
        options=["--wait", "--time=1", "--ntasks=1"],
    )
    assert Result(tmp_path / "out/merger").summary["status"] == "stopped"
    assert "Slurm's time limit" in next(tmp_path.glob("slurm-*.out")).read_text()


@in_cluster
def test_a_sweep(tmp_path):
    submit(tmp_path, "sweep.sbatch", INPUTS / "ring.toml", "ring.0.axis", "[1, 0, 0]", "[0, 1, 0]", "[0, 0, 1]")
    for task, axis in enumerate("xyz"):
        assert Result(tmp_path / f"out/ring-sweep/{task}")[f"impulse_{axis}"][0] == pytest.approx(3.14, abs=0.01)
    assert [run["state"] for run in Study(tmp_path / "out/ring-sweep").runs] == ["finished"] * 3


@in_cluster
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
def test_a_study_as_an_array_is_cancelled_and_goes_on(tmp_path, launcher):
    directory = tmp_path / "a 'b' $c"
    command = [sys.executable, str(BUILD / "vring-study"), str(INPUTS / "ring.toml"), "--output", str(directory)]
    command += ["--converge", "1,2,6", "--ranks", "2", "--launcher", launcher, "--slurm", "--", "--parsable"]
    job = output_of(command).split()[-1]
    wait_for(lambda: (directory / "resolution=6/run.xmf").exists() and Study(directory).runs[1]["state"] == "finished")
    output_of(["scancel", job])
    wait_for(lambda: not output_of(["squeue", "-h", "-j", job]), 120)
    assert [run["state"] for run in Study(directory).runs] == ["finished", "finished", "stopped"]

    assert "1 of 3 runs to do" in output_of([*command, "--wait"])
    assert "Restarting from" in (directory / "logs/resolution=6.log").read_text()
    assert float(Study(directory).estimates("max_speed")[0]["order"]) == pytest.approx(2, abs=0.05)
    assert (directory / "plots/convergence.pdf").exists()


@in_cluster
def test_a_scaling_campaign(tmp_path):
    submit(tmp_path, "scaling.sbatch", "--each", "3000", "--threads", "1,2", "--repeats", "1", "--steps", "1")
    assert (tmp_path / "out/scaling/scaling.csv").read_text().count("\n") == 7
    assert (tmp_path / "out/scaling/scaling.pdf").exists()
