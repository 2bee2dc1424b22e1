"""Bodies that heave, pitch, follow a path or a caller's function, and streams that change."""
import numpy as np
import pytest
from scipy.special import kve

from harness import INPUTS, Result
from test_hosts import play
from walls import at_times, harmonic, stokes_coefficient

STILL = {"patch": None, "outflow": None, "domain": None, "output.every": 0, "output.diagnostics_every": 1}
STOKES = {**STILL, "viscosity": 0.05, "grid.spacing": 0.05, "time.end": 2}
BOX = {**STILL, "body.0.shape": "box", "body.0.radius": None, "body.0.size": [1, 0.3], "viscosity": 0.05}
BOX.update({"grid.spacing": 0.1, "time.end": 0.4})
AUTOMATIC, BOX = BOX, {**BOX, "time.step": 0.02}
WAVES = {"body.0.heave": [[0.1, 0.2, 0.5, 0.7]], "body.0.pitch": [[0.3, 0.5, -0.4]]}
LOADS = "body0_force_x", "body0_force_y", "body0_torque"
TIMES = np.linspace(0, 0.4, 41) ** 1.2 / 0.4**0.2  # uneven


def table(vring, header, *columns):
    return vring.write("table.csv", header + "".join(f"\n{','.join(map(str, row))}" for row in zip(*columns)))


def assert_loads_close(one, other, tolerance, first=0):
    for name in LOADS:
        scale = abs(one[name][first:]).max()
        np.testing.assert_allclose(other[name][first:], one[name][first:], atol=tolerance * scale)


@pytest.mark.parametrize("moves", ["body", "stream"])
def test_a_cylinder_that_shakes_has_stokes_s_added_mass_and_damping(vring, moves):
    """A stream that shakes also pushes it by its pressure gradient."""
    t = np.linspace(0, 2, 81)
    stream = {"domain.stream_file": table(vring, "t,u,v", t, -0.02 * np.pi * np.cos(2 * np.pi * t), 0 * t)}
    result = vring("cylinder.toml", {**STOKES, **({"body.0.heave": [[0.01, 0, 1, 0]]} if moves == "body" else stream)})
    found = 1j * harmonic(result, "body0_force_x", 1, 1) / (np.pi / 4 * 0.01 * (2 * np.pi) ** 2) - (moves == "stream")
    exact = stokes_coefficient(0.05, 1)
    assert found.real == pytest.approx(exact.real, rel=0.03) and found.imag == pytest.approx(exact.imag, rel=0.05)
    power = at_times(result, "body0_power", np.linspace(1, 1.99, 100)).mean()
    damping = -exact.imag * np.pi / 4 * 0.01**2 * (2 * np.pi) ** 3 / 2
    assert power == pytest.approx(damping * (moves == "body"), rel=0.05)
    assert result.summary["warnings"] == []


def test_a_cylinder_that_twists_has_the_exact_torque(vring):
    result = vring("cylinder.toml", {**STOKES, "viscosity": 0.1, "grid.spacing": 0.04, "body.0.pitch": [[0.05, 1, 0]]})
    z = 0.5 * np.sqrt(2j * np.pi / 0.1)
    exact = -0.05 * np.pi * z * kve(2, z) / kve(1, z) * 0.1 * np.pi
    assert harmonic(result, "body0_torque", 1, 1) == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("thickness", [0.001, 0.3])
def test_an_endless_wall_that_shakes_solves_stokes_s_second_problem(vring, thickness):
    wall = {"body.0.size": [1, thickness], "domain.period": [0.25, 0], "body.0.heave": [[0.1, 0, 1, 0]]}
    keys = {**AUTOMATIC, **wall, "grid.spacing": 1 / 40, "time.end": 3, "output.pressure": True}
    result = vring("cylinder.toml", keys)
    stress = -0.2 * np.pi * np.sqrt(2j * np.pi * 0.05)
    assert harmonic(result, "body0_force_x", 1, 1) == pytest.approx(2 * 0.25 * stress, rel=0.04)
    on_faces = abs(result.dataset("bodies/normal")[:, 1]) > 0.9
    assert np.nanmedian(result.dataset("bodies/shear")[on_faces, 0]) == pytest.approx(stress.real, rel=0.05)


def test_a_path_gives_what_its_waves_do_and_the_diagnostics_follow_it(vring):
    waves = vring("cylinder.toml", {**BOX, **WAVES, "body.0.center": [1, 2]})
    t, heave, pitch = waves["time"], np.sin(np.pi * TIMES + 0.7), 0.3 * np.sin(np.pi * TIMES - 0.4)
    np.testing.assert_allclose(waves["body0_y"], 2 + 0.2 * np.sin(np.pi * t + 0.7), rtol=1e-12)
    np.testing.assert_allclose(waves["body0_velocity_x"], 0.1 * np.pi * np.cos(np.pi * t + 0.7), atol=1e-8)
    np.testing.assert_allclose(waves["body0_angle"], 0.3 * np.sin(np.pi * t - 0.4), atol=1e-12)
    np.testing.assert_allclose(waves["body0_spin"], 0.3 * np.pi * np.cos(np.pi * t - 0.4), rtol=1e-7)
    corner = waves["body0_x"][-1] + 1j * waves["body0_y"][-1] + (0.5 + 0.15j) * np.exp(1j * waves["body0_angle"][-1])
    assert abs(waves.dataset("bodies/position") @ [1, 1j] - corner).min() < 1e-12

    path = table(vring, "theta [deg],Time,dy,x", np.degrees(pitch), TIMES, 0.2 * heave, 0.1 * heave)
    assert_loads_close(waves, vring("cylinder.toml", {**BOX, "body.0.path": path, "body.0.center": [1, 2]}, 3), 1e-3)


def test_a_path_that_is_steady_is_a_velocity_and_a_spin(vring):
    steady = vring("cylinder.toml", {**BOX, "body.0.velocity": [0.5, 0], "body.0.spin": 1})
    path = vring("cylinder.toml", {**BOX, "body.0.path": vring.write("p", "0 0 0 0\n2 1 0 2\n")})
    assert_loads_close(steady, path, 0.01)


def test_turns_in_space_act_in_their_order(vring):
    body = {"elements": "particles", "body.0.size": [1, 0.6, 0.4], "body.0.spin": [0, 0, 1], "body.0.axis": [1, 0, 0]}
    keys = {**BOX, **body, "body.0.pitch": [[0.5, 0.2, 0.3]], "grid.spacing": 0.14, "rezone.prune": 1e-2}
    result = vring("cylinder.toml", {**keys, "time.end": 0.06}, ranks=2)
    t, pitch = 0.06, 0.5 * np.sin(0.4 * np.pi * 0.06 + 0.3)
    rate = 0.2 * np.pi * np.cos(0.4 * np.pi * t + 0.3)
    assert [result[f"body0_spin_{axis}"][-1] for axis in "xyz"] == pytest.approx(
        [rate * np.cos(t), rate * np.sin(t), 1]
    )
    across = (0.3 + 0.2j) * np.exp(1j * pitch)
    turned = (0.5 + 1j * across.real) * np.exp(1j * t)
    assert abs(result.dataset("bodies/position") - [turned.real, turned.imag, across.imag]).sum(1).min() < 1e-12


def test_an_unsteady_motion_does_not_depend_on_units_or_origin(vring):
    def forces(length, time, shift):
        keys = {**AUTOMATIC, "time.end": 0.4 * time, "viscosity": 0.05 * length**2 / time}
        keys.update({"grid.spacing": 0.1 * length, "body.0.size": [length, 0.3 * length], "body.0.angle": 0.1})
        keys.update({"body.0.heave": [[0, 0.2 * length, 0.5 / time, 0.7]], "body.0.pitch": [[0.3, 0.5 / time, 0]]})
        result = vring("cylinder.toml", {**keys, "body.0.center": [shift * length, 0]})
        return result["body0_force_y"] * time**2 / length**3

    np.testing.assert_allclose(forces(1e-4, 1e3, 40), forces(1, 1, 0), rtol=1e-5)


def test_a_restart_needs_no_path_and_a_resumed_body_starts_where_it_was(vring):
    path = table(vring, "t,x,y,angle", TIMES, TIMES**2, 0 * TIMES, np.sin(3 * TIMES))
    keys = {**BOX, "body.0.path": path, "body.0.heave": WAVES["body.0.heave"]}
    keys = {**{key: value for key, value in keys.items() if key != "time.end"}, "time.steps": 20}
    whole = vring("cylinder.toml", keys, ranks=2)
    half = vring("cylinder.toml", {**keys, "time.steps": 10}, ranks=2, output="again")
    resumed = vring("cylinder.toml", {**BOX, "resume.file": half.snapshots[-1], "body.0.pitch": [[0.2, 1, 0]]})
    np.testing.assert_allclose(resumed.dataset("bodies/position", 0), half.dataset("bodies/position"), atol=1e-12)
    path.unlink()
    again = vring("cylinder.toml", keys, ranks=2, output="again", options=["--restart"])
    assert all((whole[name] == again[name]).all() for name in (*LOADS, "body0_power"))


def test_a_stream_that_changes_carries_filaments_by_its_integral(vring):
    t = np.linspace(0, 1, 6)
    keys = {"time.end": 1, "time.step": 0.05, "tracers.points": [[0, 0, 0]], "output.every": 0}
    free = vring("ring.toml", keys)
    carried = vring("ring.toml", {**keys, "domain.stream_file": table(vring, "", t, t**3, 0 * t + 1, -t)}, ranks=2)
    for name in "position", "tracers/position":
        np.testing.assert_allclose(carried.dataset(name), free.dataset(name) + [0.25, 1, -0.5], atol=1e-9)
    assert "give domain.stream_file" in vring.error("ring.toml", {"resume.file": carried.snapshots[0]})


GUST = INPUTS / "data" / "gust.csv"
STEP = np.where(TIMES < 0.2, 0, 1.0)
MIRROR = {"mirror.0.axis": "y", "mirror.0.at": -0.8}
OTHER = {"body.1.shape": "sphere", "body.1.radius": 0.3, "body.1.center": [1.4, 0]}
PATHS = {
    "ends early, at t = 0.2": ([TIMES / 2, TIMES, 0 * TIMES, 0 * TIMES], {}),
    "starts at t = 0.1": ([TIMES + 0.1, TIMES, 0 * TIMES, 0 * TIMES], {}),
    "runs backward": ([TIMES[::-1], TIMES, 0 * TIMES, 0 * TIMES], {}),
    "has two rows for t = 0.2": ([[0, 0.2, 0.2, 1], [0, 0, 1, 1], [0] * 4, [0] * 4], {}),
    "its displacement jumps by 1": ([TIMES, STEP + TIMES / 100, 0 * TIMES, 0 * TIMES], {}),
    "its turn jumps by 6.2": ([TIMES, 0 * TIMES, 0 * TIMES, (TIMES + 3 + np.pi) % (2 * np.pi)], {}),
    "has 3 values, but 4 are needed: t, x, y, angle": ([TIMES, TIMES, TIMES], {}),
    "would run into the mirror at y = -0.8 at t = 0.325": ([TIMES, 0 * TIMES, -2 * TIMES, 0 * TIMES], MIRROR),
    "would run into body.1 at t = 0.30": ([TIMES, 2 * TIMES, 0 * TIMES, 0 * TIMES], OTHER),
}


@pytest.mark.parametrize("cause", PATHS)
def test_a_bad_path_is_refused_with_the_cause(vring, cause):
    columns, keys = PATHS[cause]
    assert cause in vring.error("cylinder.toml", {**BOX, **keys, "body.0.path": table(vring, "", *columns)})


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"body.0.heave": [[0, 1, 1]]}, "[[ax, ay, f, phase]]"),
        ({"body.0.pitch": [[1, 0, 0]]}, "has the frequency 0"),
        ({"body.0.heave": [[0, 1e-3, 20, 0]]}, "cannot resolve the boundary layer of body.0"),
        ({**WAVES, "mirror.0.axis": "y", "mirror.0.at": 0}, "heave: moves the body through the mirror"),
        ({"body.0.pitch": [[1.5, 0.5, 0]], **MIRROR, "mirror.0.at": -0.5}, "would run into the mirror"),
        ({"domain.stream": [1, 0], "domain.stream_file": GUST}, "takes the place of domain.stream"),
        ({"domain.stream_file": GUST, **MIRROR}, "flows through the mirror across y"),
        ({"domain.stream_file": GUST, "time.end": 21}, "ends early, at t = 20"),
    ],
)
def test_bad_input(vring, keys, cause):
    assert cause in vring.error("cylinder.toml", {**BOX, **keys})


SCRIPT = """
    CASE = {"elements": "blobs", "viscosity": 0.05, "grid": {"spacing": 0.1}, "rezone": {"prune": 1e-4},
            "body": [{"shape": "box", "size": [1, 0.3]}], "time": {"step": 0.02, "end": 0.4},
            "output": {"diagnostics_every": 1}}
    def wave(t):
        return [0, 0.2 * np.sin(np.pi * t)], 0.3 * np.sin(np.pi * t)
"""


@pytest.mark.parametrize("ranks", [1, 2])
def test_python_moves_a_body_as_its_waves_do_and_across_a_restart(vring, ranks):
    text = """
    with vring.Run(CASE, "whole") as run:
        run.set_body_motion(0, wave)
        run.finish()
    with vring.Run(CASE, "again") as run:
        run.set_body_motion(0, wave)
        for _ in range(10):
            run.step()
    with vring.Run(CASE, "again", restart=True) as run:
        raises(vring.InputError, "Set it again", run.step)
        raises(vring.InputError, "jumps by", lambda: run.set_body_motion(0, lambda t: ([0, 0], 0)))
        raises(vring.InputError, "no body 1", lambda: run.set_body_motion(1, wave))
        raises(vring.InputError, "must be a displacement", lambda: run.set_body_motion(0, lambda t: 1))
        run.set_body_motion(0, wave)
        run.finish()
    """
    play(vring.directory, SCRIPT + text, ranks)
    whole, again = (Result(vring.directory / name) for name in ("whole", "again"))
    assert all((whole[name] == again[name]).all() for name in LOADS)
    waves = vring("cylinder.toml", {**BOX, "body.0.heave": [[0, 0.2, 0.5, 0]], "body.0.pitch": [[0.3, 0.5, 0]]})
    assert_loads_close(waves, whole, 0.01)


def test_a_function_that_fails_jumps_or_collides_ends_the_run(tmp_path):
    text = """
    def ends(kind, text, function, **more):
        with vring.Run({**CASE, **more}) as run:
            run.set_body_motion(0, function)
            raises(kind, text, run.finish)
    ends(vring.RunError, "jumps by", lambda t: ([t > 0.09, 0], 0))
    ends(vring.RunError, "jumps by 0.1 at about t = 0.1;", lambda t: ([0.1 * (t > 0.1015), 0], 0))
    ends(vring.RunError, "run into the mirror", lambda t: ([0, -2 * t], 0), mirror=[{"axis": "y", "at": -0.8}])
    ends(vring.RunError, "through the mirror", wave, mirror=[{"axis": "y", "at": 0}])
    other = {"shape": "sphere", "radius": 0.3, "center": [1.4, 0]}
    ends(vring.RunError, "run into body", lambda t: ([2 * t, 0], 0), body=[*CASE["body"], other])
    ends(vring.RunError, "move a body differently", lambda t: ([rank * t, 0], 0))
    ends([vring.RunError, ZeroDivisionError][rank], "", lambda t: ([1 / (t < 0.1 or 1 - rank) - 1, 0], 0))
    """
    play(tmp_path, SCRIPT + text, 2)
