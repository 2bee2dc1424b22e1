"""No-slip bodies against exact solutions, and in every kind of domain."""
import numpy as np
import pytest
from scipy.special import erfc

import solids
from cases import case
from harness import Result
from plain_cylinder import creeping_drag, spinning_torque
from published import CYLINDER_DRAG
from walls import at_times, outline

BARE = {"patch": None, "outflow": None, "rezone.prune": 1e-6, "output.every": 0, "output.diagnostics_every": 1}
SMALL = {**BARE, "viscosity": 0.05, "grid.spacing": 0.125, "time.step": 0.03, "time.steps": 12}
SMALL_SPHERE = {"ring": None, "outflow": None, "viscosity": 0.05, "grid.spacing": 0.2, "time.step": 0.06}
SMALL_SPHERE.update({"time.steps": 3, "rezone.prune": 1e-6, "output.diagnostics_every": 1})


def line(start, end, points):
    return {"sample.0.origin": start, "sample.0.edges": [np.subtract(end, start).tolist()], "sample.0.points": [points]}


def test_a_creeping_cylinder_has_stokes_s_drag_and_a_short_last_step_keeps_it(vring):
    keys = {"viscosity": 0.025, "domain.stream": [1e-3, 0], "time.step": 0.02, "time.end": 1.2002}
    result = vring("cylinder.toml", {**BARE, **keys})
    exact = [1e-3 * creeping_drag(0.025 / 0.25, time) for time in (1, 1.2)]  # for a radius of 1
    assert at_times(result, "body0_force_x", 1) == pytest.approx(exact[0] / 4, rel=0.01)
    assert result["body0_force_x"][-1] == pytest.approx(exact[1] / 4, rel=0.02)
    assert result["body0_force_x"][0] == 0 and abs(result["body0_force_y"]).max() < 1e-12


def test_a_spinning_cylinder_has_the_exact_torque(vring):
    keys = {"viscosity": 0.025, "domain": None, "body.0.spin": 2, "time.end": 1.5}
    result = vring("cylinder.toml", {**BARE, **keys})
    assert at_times(result, "body0_torque", 1.4) == pytest.approx(2 * spinning_torque(0.1, 1.4) / 16, rel=0.03)
    position, velocity = result.dataset("position"), result.dataset("velocity")
    inside = np.linalg.norm(position, axis=1) < 0.35
    np.testing.assert_allclose(velocity[inside], 2 * position[inside][:, ::-1] * [-1, 1], rtol=0.1, atol=1e-3)


def test_the_force_on_a_whirling_body_leaves_out_the_fluid_inside(vring):
    """A circle that turns about a point off its centre. The force on the fluid is its change of impulse."""
    angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    rows = np.column_stack([0.3 + 0.5 * np.cos(angles), 0.5 * np.sin(angles)])
    path = vring.write("off.csv", "\n".join(f"{x},{y}" for x, y in rows))
    body = {"domain": None, "body.0.radius": None, "body.0.file": path, "body.0.spin": 1.5}
    result = vring("cylinder.toml", {**SMALL, **body, "grid.spacing": 1 / 16, "time.step": 0.01, "time.steps": 40})
    inner = np.pi / 4 * 0.3 * 1.5j * np.exp(1.5j * result["time"])  # the momentum of the fluid inside
    outer = result["impulse_x"] + 1j * result["impulse_y"]
    force = result["body0_force_x"] + 1j * result["body0_force_y"]
    assert abs(force[-1] + (outer[-1] - outer[-2]) / 0.01) < 0.1 * abs(inner[-1] - inner[-2]) / 0.01


def test_the_published_drag_at_re_550_even_on_a_coarse_grid(vring):
    result = vring("cylinder.toml", {**BARE, "viscosity": 1 / 550, "grid.spacing": 1 / 32, "time.end": 1.5})
    times = np.array([time for time in CYLINDER_DRAG[550] if 0.75 < time < 3])  # before, the layer is under h thick
    drag = 2 * at_times(result, "body0_force_x", times / 2)
    np.testing.assert_allclose(drag, [CYLINDER_DRAG[550][time] for time in times], rtol=0.05)
    assert result.summary["warnings"] == []


@pytest.mark.parametrize("dimension", [2, 3])
def test_an_endless_wall_that_slides_solves_stokes_s_first_problem(vring, dimension):
    """In space its size is the period's, and in the plane it is larger."""
    along, none = [0.2] * (dimension - 1), [0] * (dimension - 1)
    keys = {
        **BARE,
        **line([*none, 0.1], [*none, 0.5], 5),
        "elements": "blobs" if dimension == 2 else "particles",
        "viscosity": 0.05,
        "domain.stream": None,
        "domain.period": [*along, 0],
        "grid.spacing": 0.025,
        "body.0.shape": "box",
        "body.0.radius": None,
        "body.0.size": [*(along if dimension == 3 else [1]), 0.3],
        "body.0.center": [*none, -0.15],
        "body.0.velocity": [1, *none],
        "time.end": 0.5,
        "rezone.prune": 1e-4,
    }
    result = vring("cylinder.toml", keys)
    height = result.dataset("samples/0/position")[:, -1]
    np.testing.assert_allclose(result.dataset("samples/0/velocity")[:, 0], erfc(height / np.sqrt(0.1)), atol=0.02)
    stress = np.sqrt(0.05 / (np.pi * 0.48))
    assert at_times(result, "body0_force_x", 0.48) == pytest.approx(-2 * np.prod(along) * stress, rel=0.04)


def test_a_thin_plate_does_not_leak(vring):
    body = {"body.0.shape": "box", "body.0.radius": None, "body.0.size": [0.004, 1], "body.0.center": [0.02, 0]}
    result = vring("cylinder.toml", {**BARE, **body, **line([0.02, -0.4], [0.02, 0.4], 17), "time.end": 1})
    assert abs(result.dataset("samples/0/velocity")[:, 0].mean()) < 0.01


@pytest.mark.parametrize("spacings", [0.05, 1, 3])
def test_poiseuille_s_flow_between_plates_gives_their_thickness(vring, spacings):
    plates = {"body.0.shape": "box", "body.0.radius": None, "body.0.size": [2, spacings / 16]}
    keys = {**BARE, **plates, "body.0.center": [0, 0.015], "domain.period": [0.5, 1], "viscosity": 0.1, "time.end": 1.5}
    force = vring("cylinder.toml", keys)["body0_force_x"][-2]
    gap = (12 * 0.1 * 0.5 * (1 - spacings / 16) / force) ** (1 / 3)  # the gradient is 12 viscosity flux / gap^3
    assert 16 * (1 - gap) == pytest.approx(spacings, abs=0.12)


def test_an_airfoil_s_lift_hardly_depends_on_where_it_lies_among_the_nodes(vring):
    foil = {
        "body.0.radius": None,
        "body.0.file": vring.write("f", outline(solids.naca(0.12, 60))),
        "body.0.angle": -0.1,
    }
    keys = {**BARE, **foil, "viscosity": 0.004, "grid.spacing": 1 / 32, "time.end": 1}
    lifts = [vring("cylinder.toml", {**keys, "body.0.center": [0, y / 64]})["body0_force_y"][-1] for y in (0, 1)]
    assert lifts[0] == pytest.approx(lifts[1], rel=0.02)


def test_a_body_that_moves_is_as_one_at_rest_in_a_stream(vring):
    keys = {**BARE, "viscosity": 0.02, "time.end": 1.5}
    still, moving = (
        vring("cylinder.toml", {**keys, **more}) for more in ({}, {"domain": None, "body.0.velocity": [-1, 0]})
    )
    times = np.linspace(1, 1.45, 20)
    np.testing.assert_allclose(*(at_times(each, "body0_force_x", times) for each in (still, moving)), rtol=0.01)
    np.testing.assert_allclose(moving.dataset("bodies/position"), still.dataset("bodies/position") - [1.5, 0])
    assert (moving.dataset("bodies/velocity") == [-1, 0]).all()


def test_mirrors_give_their_part_of_a_whole_sphere(vring):
    whole = vring("sphere.toml", {**SMALL_SPHERE, "mirror": None})
    quarter = vring("sphere.toml", {**SMALL_SPHERE, "mirror.1.axis": "z", "mirror.1.at": 0, "mirror.1.side": "below"})
    np.testing.assert_allclose(4 * quarter["body0_force_x"], whole["body0_force_x"], rtol=2e-3)
    assert not quarter["body0_force_y"].any() and not quarter["body0_torque_z"].any()
    assert abs(whole["body0_force_y"]).max() < 1e-6 * whole["body0_force_x"][-1]


def test_two_bodies_are_as_one_beside_a_mirror(vring):
    one = {**SMALL, "body.0.center": [0, 0.85], "body.0.spin": 1}
    other = {"body.1.shape": "sphere", "body.1.radius": 0.5, "body.1.center": [0, -0.85], "body.1.spin": -1}
    pair, half = vring("cylinder.toml", {**one, **other}), vring(
        "cylinder.toml", {**one, "mirror.0.axis": "y", "mirror.0.at": 0}
    )
    for column, sign in ("force_x", 1), ("force_y", -1), ("torque", -1):
        np.testing.assert_allclose(pair[f"body1_{column}"], sign * pair[f"body0_{column}"], rtol=1e-6)
        assert half[f"body0_{column}"][-1] == pytest.approx(pair[f"body0_{column}"][-1], rel=0.02)
    assert set(pair.dataset("bodies/body")) == {0, 1} and pair["body0_torque"][-1] < 0


def test_a_body_across_the_end_of_a_period_is_as_one_within_it(vring):
    runs = [
        vring("cylinder.toml", {**SMALL, "domain.period": 3, "body.0.center": center}, ranks=ranks)
        for center, ranks in (([1.5, 1.5], 1), ([0, 3], 3))
    ]
    np.testing.assert_allclose(runs[0]["body0_force_x"], runs[1]["body0_force_x"], rtol=1e-7)


@pytest.mark.parametrize("length, time", [(1e-4, 1e3), (1e5, 1e-2)])
def test_forces_do_not_depend_on_units_or_origin(vring, length, time):
    def forces(length, time, shift):
        keys = {
            **BARE,
            "time.steps": 12,
            "viscosity": 0.05 * length**2 / time,
            "domain.stream": [length / time, 0],
            "grid.spacing": 0.125 * length,
            "body.0.shape": "box",
            "body.0.radius": None,
            "body.0.size": [length, 0.6 * length],
            "body.0.center": [shift * length, -shift * length],
            "body.0.angle": 0.4,
            "body.0.spin": 0.5 / time,
        }
        result = vring("cylinder.toml", keys)
        return np.array([result["body0_force_y"], result["body0_torque"] / length]) * time**2 / length**3

    np.testing.assert_allclose(forces(length, time, 40), forces(1, 1, 0), rtol=1e-6)


def test_the_surface_is_in_the_paraview_files(vring):
    result = vring(*case("solid", 0), ranks=2)
    corners = result.dataset("bodies/position")[result.dataset("bodies/cells")]
    volume = np.linalg.det(corners - corners[0, 0]).sum() / 6
    assert volume == pytest.approx(np.pi / 6, rel=0.01)
    assert 'TopologyType="Triangle"' in (result.directory / "bodies.xmf").read_text()


def test_too_long_a_step_is_taken_in_parts_even_without_the_guard(vring):
    keys = {**BARE, "viscosity": 0.016, "grid.spacing": 0.125, "time.end": 2.4}
    short, long = (vring("cylinder.toml", {**keys, "time.step": step}) for step in (0.06, 0.24))
    assert long.summary["steps"] == 10 and "in several parts" in long.log
    assert long["body0_force_x"][-1] == pytest.approx(short["body0_force_x"][-1], rel=0.05)
    keys = {**SMALL_SPHERE, "viscosity": 0.005, "time.step": 1, "time.steps": 4, "rezone.prune": 1e-2}
    log = vring("sphere.toml", {**keys, "time.guard": False}).log
    assert "in several parts" in log and "has blown up" not in log


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"viscosity": 0}, "sticks to a [[body]] only by its viscosity"),
        ({"kernel.delta": 0.1}, "kernel: cannot go with a [[body]]"),
        ({"rezone.every": 2}, "rezone.every: cannot go with a [[body]]"),
        ({"domain": None}, "is at rest in a fluid at rest"),
        ({"body.0.size": [1, 1]}, "size: is for a box, but this is a sphere"),
        ({"body.0.radius": None}, "radius: is missing; a sphere needs it"),
        ({"body.0.spin": [0, 1]}, "must be one number"),
        ({"body.0.radius": 1e4}, "spacings and too large"),
        ({"mirror.0.axis": "y", "mirror.0.at": 2}, "none of the body's surface in the flow"),
        ({"mirror.0.axis": "y", "mirror.0.at": 0, "body.0.spin": 1}, "turns the body into its own image"),
        ({"mirror.0.axis": "y", "mirror.0.at": 0, "body.0.velocity": [0, 1]}, "moves the body through the mirror"),
        ({"outflow.0.point": [0.2, 0], "outflow.0.normal": [1, 0]}, "has body.0 past the plane"),
    ],
)
def test_bad_input(vring, keys, cause):
    assert cause in vring.error("cylinder.toml", {**SMALL, **keys})


def test_a_layer_that_the_grid_cannot_resolve_is_refused_with_a_spacing_that_will_do(vring):
    keys = {**BARE, "viscosity": 1e-3, "time.steps": 0}
    spacing = float(vring.error("cylinder.toml", keys).split("at most ")[1].split(". ")[0])
    assert not vring("cylinder.toml", {**keys, "grid.spacing": spacing}).summary["warnings"]


def test_a_body_that_hits_a_mirror_ends_the_run(vring):
    keys = {**SMALL, "domain": None, "body.0.velocity": [1, 0], "time.steps": 40}
    mirror = {"mirror.0.axis": "x", "mirror.0.at": 1, "mirror.0.side": "below"}
    assert "would run into the mirror at x = 1 at t = 0.5" in vring.error("cylinder.toml", {**keys, **mirror})
    # With an automatic step, the end is not known.
    keys = {key: value for key, value in {**keys, **mirror, "output": None}.items() if key != "time.step"}
    assert "has run into the mirror at x = 1" in vring.error("cylinder.toml", keys, status=1, ranks=3)
    kept = Result(vring.output)
    assert 0.46 < kept["time"][-1] < 0.5 and kept.snapshots[-1].name == f"snapshot_{kept.summary['steps']:06}.h5"
    keys["time.steps"] = kept.summary["steps"]
    again = vring("cylinder.toml", keys, output=vring.output, options=["--restart"])
    assert f"at step {kept.summary['steps']}." in again.log
