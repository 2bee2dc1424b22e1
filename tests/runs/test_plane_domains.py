"""Blobs on the mesh, beside mirrors and in periods."""
import numpy as np
import pytest

from cases import assert_close, assert_identical, orders

CASE = """
elements = "blobs"
viscosity = 0.005
[[patch]]
shape = "gaussian"
radius = 0.2
amplitude = 5
[grid]
spacing = 0.04
[time]
step = 0.02
end = 0.4
"""
CIRCULATION = 5 * np.pi * 0.2**2
BY_KERNEL = {"kernel.type": "compact8", "kernel.delta": 0.25, "rezone.method": "same_grid", "rezone.every": 5}


@pytest.fixture
def plane(vring):
    path = vring.write("plane.toml", CASE)
    return lambda keys, **more: vring(path, keys, **more)


def patch(index, center, amplitude):
    keys = {"shape": "gaussian", "radius": 0.2, "center": center, "amplitude": amplitude}
    return {f"patch.{index}.{key}": value for key, value in keys.items()}


def test_a_viscous_vortex_on_the_mesh_converges_to_lamb_and_oseens(plane):
    errors = []
    for spacing in (0.08, 0.04):
        result = plane({"grid.spacing": spacing, "rezone.prune": 1e-9, "tracers.points": [[0.3, 0], [0, 50]]})
        assert result.summary["velocity_method"] == "mesh" and result["rezonings"][-1] == 20
        spread2 = 0.2**2 + 4 * 0.005 * 0.4
        exact = CIRCULATION / (np.pi * spread2) * np.exp(-(result.dataset("position") ** 2).sum(1) / spread2)
        errors.append(abs(result.dataset("vorticity") - exact).max() / exact.max())
    assert errors[-1] < 5e-4 and orders(errors)[0] > 2.5
    radius = np.linalg.norm(result.dataset("tracers/position"), axis=1)
    speed = CIRCULATION / (2 * np.pi * radius) * -np.expm1(-(radius**2) / spread2)
    np.testing.assert_allclose(np.linalg.norm(result.dataset("tracers/velocity"), axis=1), speed, rtol=1e-3)


def test_a_sharp_edge_loses_no_circulation_as_it_diffuses(plane):
    result = plane({"patch.0.shape": "disk", "patch.0.power": 0, "time.step": 0.05, "rezone.prune": 1e-9})
    assert result["circulation"][-1] == pytest.approx(result["circulation"][0], rel=1e-3)
    growth = result["angular_impulse"][-1] - result["angular_impulse"][0]
    assert growth == pytest.approx(4 * 0.005 * 0.4 * result["circulation"][0], rel=0.02)


@pytest.mark.parametrize("keys, tolerance", [({}, 1e-9), pytest.param(BY_KERNEL, 1e-4, marks=pytest.mark.slow)])
def test_a_vortex_over_the_ground_moves_as_beside_its_image(plane, keys, tolerance):
    keys = {**keys, "patch.0.center": [0, 0.4], "tracers.points": [[0.1, 0.5], [0.3, 0], [0.1, -0.5], [8, 3]]}
    one = plane({**keys, "mirror.0.axis": "y", "mirror.0.at": 0}, ranks=3)
    both = plane({**keys, **patch(1, [0, -0.4], -5)})
    assert (one.dataset("position")[:, 1] >= 0).all() and one.dataset("tracers/position")[1, 1] == 0
    np.testing.assert_allclose(one.dataset("tracers/position"), both.dataset("tracers/position"), atol=tolerance)
    np.testing.assert_allclose(2 * one["impulse_x"], both["impulse_x"], rtol=tolerance)


@pytest.mark.parametrize("keys", [{}, BY_KERNEL, {**BY_KERNEL, "rezone.method": "fine_grid"}])
@pytest.mark.parametrize("axis", [0, 1])
def test_a_row_of_vortices_induces_the_cotangent(plane, keys, axis):
    """u - i v = circulation cot(pi z / period) / (2 i period), for a row along x."""
    turn = 1j**axis
    points = turn * np.array([1 + 0.3j, -5.2 + 1j, 0.4 - 60j])
    line = {"sample.0.origin": [0, 0], "sample.0.edges": [[2 * turn.real, 2 * turn.imag]], "sample.0.points": [2]}
    keys = {**keys, **line, "domain.period": [2 * (axis == 0), 2 * (axis == 1)], "time.steps": 5}
    result = plane({**keys, "tracers.points": [[z.real, z.imag] for z in points]}, ranks=2)
    expected = CIRCULATION / (4j * turn * np.tan(np.pi * points / turn / 2))
    np.testing.assert_allclose(result.dataset("tracers/velocity", 0) @ [1, -1j], expected, rtol=1e-4)
    np.testing.assert_allclose(result.dataset("samples/0/vorticity", 0), 5, rtol=0.01)
    np.testing.assert_allclose(result["circulation"], CIRCULATION, rtol=1e-4)


def test_a_box_of_walls_holds_a_quarter_of_a_periodic_flow(plane):
    keys = {**patch(0, [0.4, 0.5], 5), "tracers.points": [[0.5, 0.6], [-0.5, 0.6]], "time.steps": 5}
    walls = [("x", 0), ("x", 1.2), ("y", 0), ("y", 1)]
    mirrors = {f"mirror.{i}.{key}": value for i, wall in enumerate(walls) for key, value in zip(("axis", "at"), wall)}
    images = {**patch(1, [-0.4, 0.5], -5), **patch(2, [0.4, -0.5], -5), **patch(3, [-0.4, -0.5], 5)}
    box, whole = plane({**keys, **mirrors}, ranks=2), plane({**keys, **images, "domain.period": [2.4, 2]})
    np.testing.assert_allclose(box.dataset("tracers/position"), whole.dataset("tracers/position"), atol=1e-12)


def test_a_stream_carries_the_blobs(plane):
    result = plane({"domain.stream": [0.7, -0.3]})
    centre = np.average(result.dataset("position"), axis=0, weights=result.dataset("strength"))
    np.testing.assert_allclose(centre, [0.28, -0.12], atol=1e-5)


def test_more_ranks_than_lines_and_threads_change_nothing(plane):
    keys = {"grid.spacing": 0.1, "domain.period": [0.8, 0], "time.steps": 2}
    alone = plane(keys)
    assert_close(alone, plane(keys, ranks=10))
    assert_identical(alone, plane(keys, threads=3))


def test_auto_takes_the_mesh_for_blobs_unless_a_kernel_suits_better(vring, plane):
    def is_in_cell(keys):
        return "finite differences" in plane({"time.steps": 0, **keys}).log

    assert is_in_cell({"rezone.method": "same_grid"}) and is_in_cell({"viscosity": 0, "velocity.method": "mesh"})
    assert is_in_cell({"viscosity": 0}) and not is_in_cell({"rezone.method": "none"})
    assert not is_in_cell({"kernel.delta": 0.2}) and not is_in_cell({"time.step": 0.2})
    assert not is_in_cell(patch(1, [40, 40], 5))
    first = plane({"time.steps": 2})
    assert_identical(first, vring(first.directory / "input.toml"))
