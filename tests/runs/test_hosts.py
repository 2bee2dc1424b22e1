"""The module under its host's exceptions, threads, forks, exits and working directory."""
import json
import subprocess
import sys
import textwrap

import pytest

from harness import BUILD, Result, environment, launcher

START = """
import multiprocessing, os, signal, sys, threading, time
from concurrent.futures import ThreadPoolExecutor
import numpy as np, vring
rank = int(os.environ.get("OMPI_COMM_WORLD_RANK", 0))
forking = multiprocessing.get_context("fork")
TIME = {"step": 0.02, "steps": 6, "guard": False}
RING = {"elements": "filaments", "kernel": {"delta": 0.1}, "time": TIME,
        "ring": [{"radius": 0.5, "circulation": 1, "points": 400}]}
PATCH = {"elements": "blobs", "viscosity": 0.02, "grid": {"spacing": 0.1}, "patch": [{"power": 3}], "time": TIME}

def raises(kind, text, action):
    try:
        action()
    except kind as error:
        assert text in str(error), error
    else:
        raise AssertionError(f"no {kind}")
"""


def play(directory, text, ranks=1, status=0, threads=1, **variables):
    script = directory / "script.py"
    script.write_text(START + textwrap.dedent(text))
    done = subprocess.run(
        [*launcher(ranks), sys.executable, str(script)],
        env=environment(threads, PYTHONPATH=str(BUILD / "python"), **variables),
        cwd=directory,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == status, done.stderr
    return done


def stopped_at(directory):
    summary = Result(directory).summary
    assert summary["status"] == "stopped" and (directory / "checkpoint.h5").exists()
    return summary["steps"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_exception_keeps_a_checkpoint(tmp_path, ranks):
    text = """
        def fail(name, here):
            with vring.Run(RING, name) as run:
                run.step()
                1 / (not here)
                run.finish()
        raises(ZeroDivisionError, "", lambda: fail("all", True))
        kind, cause = (vring.RunError, "rank 0 has left") if rank else (ZeroDivisionError, "")
        raises(kind, cause, lambda: fail("one", rank == 0))
        with vring.Run(PATCH, "caught") as run:
            run.external_velocity = lambda t, x: 1 / 0
            raises(ZeroDivisionError, "", lambda: run.velocity_at([0, 0]))
            run.external_velocity = None
            run.step(), run.step()
        with vring.Run(RING, "all", restart=True) as run:
            assert run.steps == 1
        left_open = vring.Run(RING, "open")
        left_open.step()
    """
    play(tmp_path, text, ranks)
    assert [stopped_at(tmp_path / name) for name in ("all", "one", "caught", "open")] == [1, 1, 2, 1]


@pytest.mark.parametrize("code", ["'no such file'", pytest.param("0", marks=pytest.mark.slow)])
def test_one_rank_s_exit_ends_the_job(tmp_path, code):
    text = f"""
        run = vring.Run(RING, "run")
        run.step()
        if rank == 0:
            sys.exit({code})
        run.step()
    """
    play(tmp_path, text, 2, status=1)
    assert stopped_at(tmp_path / "run") == 1


@pytest.mark.slow
def test_an_exit_ends_the_job_while_the_others_are_outside_any_run(tmp_path):
    play(tmp_path, "vring.velocity([[0, 0]], [1])\nif rank == 0: sys.exit(3)\nvring.Run(RING)", 2, status=3)


@pytest.mark.slow
def test_a_rank_that_comes_too_late_is_not_left_waiting(tmp_path):
    text = """
        def fail():
            with vring.Run(RING, "run") as run:
                time.sleep(12 * (rank == 1))
                1 / 0
        raises(ZeroDivisionError, "", fail)
        run = vring.Run(RING, "run")
        run.finish()
        time.sleep(12 * (rank == 0))
    """
    play(tmp_path, text, 3)
    assert Result(tmp_path / "run").summary["status"] == "finished"


@pytest.mark.parametrize("ranks", [1, pytest.param(3, marks=pytest.mark.slow)])
def test_a_thread_reads_a_run_that_another_steps(tmp_path, ranks):
    text = """
        sys.setswitchinterval(1e-5)
        def step_by_step(run):
            while run.running:
                run.step()
        def watch(run):
            counts = set()
            while run.running:
                position = run.position
                assert abs(position).max() < 5
                counts.add(len(position))
            return counts
        with ThreadPoolExecutor() as pool:
            for advance in step_by_step, vring.Run.finish:
                with vring.Run(PATCH, overrides={"time.steps": 40}) as run:
                    run.external_velocity = lambda t, x: time.sleep(1e-3) or [0.1, 0]  # the other thread gets a core
                    counts = pool.submit(watch, run)
                    advance(run)
                    assert len(counts.result()) > 2
    """
    play(tmp_path, text, ranks)


def test_a_callback_s_threads_may_use_vring(tmp_path):
    text = """
        def final(external):
            with vring.Run(RING, overrides={"time.steps": 2}) as run:
                run.external_velocity = lambda t, x: external(run, x)
                run.finish()
                return run.position
        with vring.Run(RING) as other, ThreadPoolExecutor(2) as pool:
            def part(run, x):
                return vring.velocity([[3, 0, run.time]], [[0, 0, 1]], x) + other.velocity_at(x + 2)
            def shared(run, x):
                return np.vstack(list(pool.map(part, [run, run], np.array_split(x, 2))))
            np.testing.assert_allclose(final(shared), final(part), atol=1e-13)
            vring.turns.PATIENCE_SECONDS = 0.2
            reads_own_run = lambda run, x: pool.submit(lambda: run.position).result()
            raises(vring.RunError, "read it between steps", lambda: final(reads_own_run))
    """
    play(tmp_path, text)


def test_forked_children_work_and_leave_their_parent_s_runs_alone(tmp_path):
    text = """
        def height(name):
            with vring.Run(RING, name) as run:
                run.finish()
                return run.position[:, 2].mean()
        first = height("first")
        with vring.Run(RING, "run") as run:
            run.step()
            if os.fork() == 0:
                raises(vring.RunError, "forked child", run.step)
                sys.exit(0)
            assert os.wait()[1] == 0 and not os.path.exists("run/summary.json")
            pool = forking.Pool(1)
        with pool, vring.Run(RING, "run", restart=True) as run:
            assert pool.map(height, ["child"]) == [first]
            run.finish()
    """
    assert "Traceback" not in play(tmp_path, text, threads=2).stderr


def test_a_killed_run_s_lock_does_not_live_on_in_its_child(tmp_path):
    text = """
        waiting, alive = os.pipe()
        def die():
            run = vring.Run(RING, "run")
            if os.fork() == 0:
                os.close(alive), os.read(waiting, 1)
            os._exit(0)
        if os.fork() == 0:
            die()
        os.wait()
        vring.Run(RING, "run").finish()
    """
    play(tmp_path, text)


def test_a_change_of_directory_moves_no_file(tmp_path):
    text = """
        os.mkdir("elsewhere")
        with vring.Run(RING, "run") as run:
            os.chdir("elsewhere")
            run.finish()
    """
    play(tmp_path, text)
    assert json.loads((tmp_path / "run/summary.json").read_text())["status"] == "finished"
    assert not list((tmp_path / "elsewhere").iterdir())


def test_another_mpi_s_launcher_is_refused(tmp_path):
    text = """
        for attempt in lambda: vring.Run(RING, "run"), lambda: vring.velocity([[0, 0]], [1]):
            raises(vring.InputError, "started 2 separate copies", attempt)
    """
    play(tmp_path, text, PMI_SIZE="2", PMI_RANK="0")
    assert not (tmp_path / "run").exists()
