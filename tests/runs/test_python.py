"""The module vring, in this process and in programs of its own."""
import gc
import os
import re
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from cases import assert_identical, case, wait_for
from harness import BUILD, INPUTS, LOCAL_MPI, ROOT, Result, environment, launcher

os.environ.update({**LOCAL_MPI, **os.environ})
sys.path.insert(0, str(BUILD / "python"))
import vring as module  # noqa: E402

ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES])
TANGENTS = np.cross([0, 0, 1], CIRCLE) * 2 * np.pi / len(ANGLES)
TIME = {"step": 0.05, "steps": 20}
FILAMENTS = {"elements": "filaments", "kernel": {"delta": 0.3}, "refine": {"max_length": 0.2}, "time": TIME}
RING = {**FILAMENTS, "ring": [{"radius": 1, "circulation": 1, "points": 64}]}
PARTICLES = {
    **FILAMENTS, "elements": "particles", "refine": None, "grid": {"spacing": 0.1}, "rezone": {"method": "none"}
}
BLOBS = {"elements": "blobs", "kernel": {"type": "gaussian", "delta": 0.1}, "grid": {"spacing": 0.1}, "time": TIME}


def start(directory, text, ranks=1):
    script = directory / "script.py"
    script.write_text("import numpy as np, vring\n" + textwrap.dedent(text))
    return subprocess.Popen(
        [*launcher(ranks), sys.executable, "-u", str(script)],
        env=environment(PYTHONPATH=str(BUILD / "python")),
        cwd=directory,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def printed(directory, text, ranks=1):
    process = start(directory, text, ranks)
    out, errors = process.communicate(timeout=200)
    assert process.returncode == 0, errors
    return out


def final(settings, external=None, **start):
    with module.Run(settings, **start) as run:
        run.external_velocity = external
        run.finish()
        return run.position, run.strength


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_python_run_has_the_bits_of_the_program_s(vring, ranks):
    names = ["multipole", "plane_solid"] if ranks == 1 else ["splitting", "in_cell"]
    runs = {name: (str(INPUTS / case(name)[0]), case(name, 3)[1]) for name in names}
    text = f"""
        for name, (path, keys) in {runs}.items():
            with vring.Run(path, output=name, overrides=keys) as run:
                run.step()
                run.velocity, run.diagnostics, run.velocity_at(run.position[:3] + 9)
                run.finish()
    """
    printed(vring.directory, text, ranks)
    for name in names:
        assert_identical(Result(vring.directory / name), vring(*case(name, 3), ranks=ranks))


def test_a_dict_is_the_same_case_as_its_file(tmp_path):
    with module.Run(INPUTS / "ring.toml", tmp_path, overrides={"ring.0.points": np.int64(40), "time.end": 0.1}) as run:
        run.finish()
        assert run.state == "finished" and run.time == 0.1
        expected = run.position
    np.testing.assert_array_equal(final(module.open(tmp_path).case)[0], expected)


def test_velocity_is_the_plain_sum_whatever_the_arrays():
    x, alpha = np.random.default_rng(1).normal(size=(2, 50, 3)).astype(np.float32)
    apart = x[::5, None].astype(float) + 1 - x
    exact = (np.cross(alpha, apart) / ((apart**2).sum(-1, keepdims=True) + 0.04) ** 1.5).sum(1) / (4 * np.pi)
    targets = np.asfortranarray(x.astype(float) + 1)[::5]
    found = module.velocity(x.tolist(), alpha, targets, kernel="rosenhead_moore", delta=0.2)
    np.testing.assert_allclose(found, exact, rtol=1e-11)
    np.testing.assert_allclose(module.velocity([[0, 0]], [2 * np.pi], [2, 0]), [0, 0.5], atol=1e-14)
    assert module.velocity(x, alpha, np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize("integrator", ["rk4", "rk45"])
def test_a_uniform_external_velocity_carries_a_ring_exactly(integrator):
    settings = {**RING, "time": {"step": 0.05, "end": 1, "integrator": integrator, "tolerance": 1e-13}}
    carried, _ = final(settings, lambda t, x: [1, -2, 3 * t**2])
    np.testing.assert_allclose(carried, final(settings)[0] + [1, -2, 1], rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    "settings, strength", [(FILAMENTS, 1), (PARTICLES, TANGENTS), ({**PARTICLES, "time": {"end": 1}}, TANGENTS / 1e3)]
)
def test_an_axial_strain_widens_and_stretches_a_ring_exponentially(settings, strength):
    first = np.linalg.norm(final({**settings, "time": {"steps": 0}}, position=CIRCLE, strength=strength)[1], axis=1)
    position, last = final(settings, lambda t, x: x * [0.5, 0.5, -1], position=CIRCLE, strength=strength)
    np.testing.assert_allclose(np.hypot(*position.T[:2]), np.exp(0.5), rtol=1e-5)
    np.testing.assert_allclose(np.linalg.norm(last, axis=1) / first, np.exp(0.5), rtol=1e-3)


def test_a_body_feels_an_external_velocity_as_it_would_a_stream():
    def drag(stream, external):
        keys = {"patch": None, "outflow": None, "domain.stream": stream, "viscosity": 0.05, "grid.spacing": 0.125}
        with module.Run(INPUTS / "cylinder.toml", overrides={**keys, "time.step": 0.03, "time.end": 2.4}) as run:
            run.external_velocity = external
            run.finish()
            return run.diagnostics["body0_force_x"]

    assert drag([0.5, 0], lambda t, x: [0.5, 0]) == pytest.approx(drag([1, 0], None), rel=0.01)


@pytest.mark.parametrize(
    "settings, position, strength",
    [(FILAMENTS, CIRCLE, 2), (PARTICLES, CIRCLE, TANGENTS), (BLOBS, CIRCLE[:, :2], ANGLES / 100)],
    ids=["filaments", "particles", "blobs"],
)
def test_elements_may_come_at_the_start_or_after_it(settings, position, strength):
    loops = {"loop_sizes": [64, 64]} if settings is FILAMENTS else {}
    both = np.concatenate([position, position + 3]), np.concatenate([np.atleast_1d(strength)] * 2)
    with module.Run(settings) as run:
        assert run.total == 0 and not run.velocity_at(position).any()
        with pytest.raises(module.InputError, match="there are no .* yet"):
            run.step()
        run.add_elements(position, strength)
        run.add_elements(position + 3, run.strength)
        np.testing.assert_allclose(run.velocity_at(run.position), run.velocity, atol=1e-13)
        run.finish()
        np.testing.assert_allclose(
            run.position, final(settings, position=both[0], strength=both[1], **loops)[0], atol=1e-12
        )


def test_any_ranks_may_add_to_a_mesh_under_way_and_a_restart_keeps_it(tmp_path):
    text = f"""
        from mpi4py import MPI
        def impulses(comm, output, pause):
            keys = {case("open_mesh", 4, **{"rezone.prune": 1e-3})[1]}
            run = vring.Run({str(INPUTS / "ring-wall.toml")!r}, output, comm, overrides=keys)
            run.step()
            mine = slice(None) if comm.rank == comm.size - 1 else slice(0)
            run.add_elements((np.array({CIRCLE.tolist()}) + [0, 0, 3])[mine], np.array({TANGENTS.tolist()})[mine] / 4)
            if pause:
                run.stop(), run.close()
                run = vring.Run({str(INPUTS / "ring-wall.toml")!r}, output, comm, overrides=keys, restart=True)
            run.finish()
            return [run.diagnostics[name] for name in ("impulse_z", "enstrophy")]
        world = MPI.COMM_WORLD
        part = world.Split(world.rank == 0)
        found = [impulses(world, "paused", True), impulses(part, None, False)]
        np.testing.assert_allclose(*found, rtol=1e-9)
        assert abs(found[0][0] + 0.75 * np.pi) < 0.2, found
        u = vring.velocity([[world.rank, 0]], [2 * np.pi], [[-1, 0]], comm=world)
        np.testing.assert_allclose(u, [[0, -(1 + 1 / 2 + 1 / 3)]], atol=1e-12)
    """
    printed(tmp_path, text, 3)


def test_a_failure_on_one_rank_reaches_all_and_leaves_none_waiting(tmp_path):
    text = f"""
        import os
        rank, caught = int(os.environ["OMPI_COMM_WORLD_RANK"]), []
        with vring.Run({RING}) as run:
            run.external_velocity = lambda t, x: x / (1 // (rank != 1 or t < 0.1))
            for attempt in (lambda: run.velocity_at([0, 0, 0, 0][: 3 + rank % 2]), run.finish, run.step):
                try:
                    attempt()
                except Exception as error:
                    caught.append(type(error).__name__)
        print(" ".join([str(rank), *caught]) + ";", end="")
    """
    assert sorted(printed(tmp_path, text, 3).split(";")[:3]) == [
        "0 InputError RunError RunError",
        "1 InputError ZeroDivisionError RunError",
        "2 InputError RunError RunError",
    ]
    crashing = start(
        tmp_path,
        f"import os\nrun = vring.Run({RING})\nassert os.environ['OMPI_COMM_WORLD_RANK'] == '0'\nrun.finish()",
        2,
    )
    assert "AssertionError" in crashing.communicate(timeout=60)[1] and crashing.returncode != 0


def test_ctrl_c_stops_a_run_with_a_checkpoint_and_spares_the_others(tmp_path):
    text = f"""
        other = vring.Run({RING})
        try:
            with vring.Run({RING}, "run", overrides={{"time.steps": 10**8, "output.diagnostics_every": 1}}) as run:
                run.finish()
        except KeyboardInterrupt:
            other.finish()
            with vring.Run({RING}, "run", overrides={{"time.steps": 10**8}}, restart=True) as run:
                print(other.state, run.steps)
    """
    process = start(tmp_path, text)
    table = tmp_path / "run" / "diagnostics.csv"
    wait_for(lambda: table.exists() and table.read_text().count("\n") > 5)
    process.send_signal(signal.SIGINT)
    state, steps = process.communicate(timeout=60)[0].split()
    assert state == "finished" and int(steps) > 3 and process.returncode == 0


def test_a_thousand_runs_leave_the_memory_level():
    def resident_after(runs):
        for number in range(runs):
            given = {"position": CIRCLE[::8], "strength": 1 if number % 2 else TANGENTS[::8]}
            final(
                {**(FILAMENTS if number % 2 else PARTICLES), "kernel": {"delta": 1}, "time.steps": 1, "time": None},
                lambda t, x: x * 0,
                **given,
            )
        gc.collect()
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    before = resident_after(100)
    assert resident_after(1000) - before < 1e6


@pytest.mark.parametrize(
    "use, message",
    [
        (lambda run: run.add_elements(CIRCLE[:, :2], TANGENTS), r"position: has the shape \(64, 2\)"),
        (
            lambda run: run.add_elements(CIRCLE, TANGENTS[1:]),
            r"strength: has the shape \(63, 3\), but must be \(64, 3\)",
        ),
        (lambda run: run.add_elements(CIRCLE, TANGENTS * [1, np.nan, 1]), r"strength: has nan at \[0, 1\]"),
        (lambda run: run.add_elements(CIRCLE - 2, TANGENTS), "position: point 0 is behind a mirror"),
        (lambda run: run.velocity_at([[1, 2, "3"]]), "points: has the type"),
        (lambda run: run.velocity_at([[1, 2, 3], [4]]), "points: "),
        (lambda run: setattr(run, "external_velocity", 3), "external_velocity: is 3"),
        (lambda run: module.velocity(CIRCLE, TANGENTS, [[0, 0, np.inf]]), "targets: has inf"),
        (lambda run: module.velocity(CIRCLE, TANGENTS, kernel="bell"), "kernel.type"),
        (lambda run: module.Run({**RING, "kernal": {"delta": 1}}), "did you mean kernel"),
        (lambda run: module.Run({**RING, "viscosity": 1j}), "viscosity: is 1j"),
        (lambda run: module.Run(RING, comm="world"), "comm: is 'world'"),
        (lambda run: module.Run("nowhere.toml"), "nowhere.toml"),
        (lambda run: module.Run(FILAMENTS, position=CIRCLE[[0, 1, 2, 0]], strength=1), "position: node 3 is the same"),
        (lambda run: module.Run(FILAMENTS, position=CIRCLE, strength=CIRCLE), "strength: is not one circulation"),
        (lambda run: module.open(ROOT), "holds no run"),
    ],
)
@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
def test_bad_input_names_the_argument_and_leaves_the_run_whole(use, message):
    with module.Run({**PARTICLES, "mirror": [{"axis": "z", "at": -1}]}, position=CIRCLE, strength=TANGENTS) as run:
        with pytest.raises(module.InputError, match=message):
            use(run)
        run.step()
        assert (run.total, run.steps) == (64, 1)


def test_a_bad_callback_and_a_closed_run_raise():
    for external, error in (lambda t, x: x * np.nan, module.InputError), (lambda t, x: run.step(), module.RunError):
        with module.Run(RING) as run, pytest.raises(error, match="external_velocity|own callback"):
            run.external_velocity = external
            run.step()
    for use in (run.step, run.finish, lambda: run.time, lambda: run.position, lambda: run.velocity_at([0, 0, 0])):
        with pytest.raises(module.RunError, match="closed"):
            use()
    run.close()


def test_a_doubtful_run_warns():
    with pytest.warns(module.RunWarning, match="kernel.delta"):
        module.Run({**RING, "kernel": {"delta": 0.001}, "time": {**TIME, "guard": False}}).close()


def test_open_reads_lazily_and_without_mpi(vring):
    old = ROOT / "tests/data/format-1/splitting"
    result = vring(*case("open_mesh", 1))
    text = f"""
        old, new = vring.open({str(old)!r}), vring.open({str(result.directory)!r})
        (new.directory / "snapshot_000000.h5").write_text("damaged")
        assert old.snapshots[-1].position.shape == (524, 3) and old.diagnostics["count"][-1] == 600
        last = new.snapshots[-1]
        nodes = np.rint((last.position - last.grid_origin) / last.attributes["grid_spacing"]).astype(int)
        np.testing.assert_allclose(last.grid("velocity")[tuple(nodes.T)], last.velocity, atol=1e-12)
        np.testing.assert_array_equal(last.grid("velocity", 3), last.grid("velocity")[::3, ::3, ::3])
        print(open("/proc/self/maps").read())
    """
    assert "libvring" not in printed(vring.directory, text)


def test_mpirun_still_works_from_a_process_that_has_made_a_run(tmp_path):
    text = f"import subprocess\nvring.Run({RING}).finish()\nsubprocess.run(['mpirun', '-n', '2', 'echo', 'up'])"
    assert printed(tmp_path, text).split() == ["up", "up"]


def test_a_process_that_ends_leaves_another_s_files_alone(tmp_path):
    text = f"""
        import subprocess, sys
        with vring.Run({RING}, "run") as run:
            subprocess.run([sys.executable, "-c", "import vring; vring.velocity([[0, 0]], [1])"], check=True)
            run.finish()
    """
    process = start(tmp_path, text)
    assert process.communicate(timeout=60) == ("", "") and process.returncode == 0


@pytest.mark.parametrize("name, tolerance", [("ring_speed", 0.01), ("ring_in_strain", 1e-3), ("wing_wake", 0.02)])
def test_the_examples_agree_with_their_theory(tmp_path, name, tolerance):
    lines = printed(tmp_path, f"import runpy\nrunpy.run_path({str(ROOT / 'examples' / f'{name}.py')!r})").splitlines()
    found, theory = map(float, lines[-1].split()[1:3])
    assert len(lines) == 5 and found == pytest.approx(theory, rel=tolerance)


def test_the_manual_s_code_runs(tmp_path):
    (tmp_path / "inputs").symlink_to(INPUTS)
    for page in ("README.md", "docs/python.md"):
        assert printed(tmp_path, "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)))
