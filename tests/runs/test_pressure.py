"""The pressure, the probes and the running means."""
import sys

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, trapezoid

from cases import case
from harness import BUILD
from test_hosts import play
from walls import last_force, surface_force

sys.path.insert(0, str(BUILD / "python"))
from vring import Snapshot  # noqa: E402

PRESSURE = {"output.pressure": True}
NO_BODY = {"body": None, "outflow": None, "rezone.prune": 1e-8, "grid.spacing": 0.1, "viscosity": 0.01}
VORTEX = {**NO_BODY, **PRESSURE, "patch.0.center": [0, 0], "patch.0.radius": 0.5, "time.steps": 0}


def line(start, end, points):
    return {"sample.0.origin": start, "sample.0.edges": [np.subtract(end, start).tolist()], "sample.0.points": [points]}


def on_grid(result, name):
    """Values, and the nodes' positions."""
    snapshot = Snapshot(result.snapshots[-1])
    values = snapshot.grid(name)
    return values, [o + h * i for o, h, i in zip(snapshot.grid_origin, snapshot.grid_spacing, np.indices(values.shape))]


def vortex_pressure(radius):
    r = np.linspace(1e-6, 1000, 1_000_000)
    fall = cumulative_trapezoid((0.25 * (1 - np.exp(-4 * r**2)) / r) ** 2 / r, r, initial=0)
    return np.interp(radius, r, fall - fall[-1])


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_gaussian_vortex_has_its_pressure_on_the_grid_and_beyond_it(vring, ranks):
    result = vring("cylinder.toml", {**VORTEX, **line([0, 0], [5, 3], 30), "probe.0.point": [0.3, 0.4]}, ranks)
    radii = np.linalg.norm(result.dataset("samples/0/position"), axis=1)
    np.testing.assert_allclose(result.dataset("samples/0/pressure").ravel(), vortex_pressure(radii), rtol=1e-3)
    pressure, (x, y) = on_grid(result, "pressure")
    np.testing.assert_allclose(pressure, vortex_pressure(np.hypot(x, y)), rtol=1e-3)
    assert result.table("probes.csv")["probe0_p"] == pytest.approx(vortex_pressure(0.5), rel=1e-3)


def test_vortices_so_far_apart_that_a_kernel_would_serve_get_the_mesh(vring):
    far = {"patch.1.shape": "gaussian", "patch.1.center": [60, 60], "patch.1.radius": 0.5, "probe.0.point": [0, 0]}
    result = vring("cylinder.toml", {**VORTEX, **far, "rezone.prune": 1e-4, "time.steps": 1})
    assert result.table("probes.csv")["probe0_p"][0] == pytest.approx(vortex_pressure(0), rel=0.01)


@pytest.mark.parametrize("name", ["taylor-green-re1600.toml", "taylor-green-mirrors.toml"])
def test_taylor_and_green_s_pressure_has_a_mean_of_zero(vring, name):
    """It starts with u = cos x sin y cos z."""
    result = vring(name, {**PRESSURE, "grid.spacing": np.pi / 8, "time.steps": 0, "time.guard": False}, ranks=2)
    pressure, (x, y, z) = on_grid(result, "pressure")
    np.testing.assert_allclose(pressure, -(np.cos(2 * x) + np.cos(2 * y)) * (np.cos(2 * z) + 2) / 16, atol=1e-6)


@pytest.mark.parametrize("domain", [{"domain.period": [2, 0]}, {"mirror.0.axis": "y", "mirror.0.at": -3}])
def test_the_pressure_is_zero_far_from_a_row_of_vortices_or_a_wall(vring, domain):
    keys = {**VORTEX, **domain, "probe.0.point": [0, 30], "probe.1.point": [0, 0]}
    probes = vring("cylinder.toml", keys).table("probes.csv")
    assert abs(probes["probe0_p"]) < 1e-3 * abs(probes["probe1_p"])


@pytest.mark.parametrize("moves", ["steadily", "with waves", "in a gust"])
def test_pressure_and_shear_add_up_to_the_force(vring, moves):
    keys = {**PRESSURE, "patch": None, "outflow": None, "viscosity": 0.04, "grid.spacing": 0.04, "time.end": 0.6}
    keys["body.0.center"] = [3, 1]
    if moves == "with waves":
        keys.update({"body.0.heave": [[0, 0.1, 0.4, 0]], "body.0.pitch": [[0.5, 0.3, 0]]})
    if moves == "in a gust":
        keys.update({"domain": None, "domain.stream_file": vring.write("gust", "0 0 0\n1 1 0.5\n")})
    result = vring("cylinder.toml", keys, ranks=2)
    force = last_force(result, 2)
    np.testing.assert_allclose(surface_force(result), force, atol=0.03 * np.linalg.norm(force))
    assert 'Name="shear"' in (result.directory / "bodies.xmf").read_text()


@pytest.mark.parametrize("name", ["flapping", "splitting", "in_cell", "sheet"])
def test_probes_and_means_are_those_of_the_samples_at_every_step(vring, name):
    dimension = 2 if name in ("flapping", "sheet") else 3
    start, end = [0.31, 0.12, 0.05][:dimension], [0.1, 0.9, 0.4][:dimension]
    keys = {**line(start, end, 2), "probe.0.point": end, "probe.0.name": "far end", "average.start": 1e-9}
    keys.update({"output.every": 1, **(PRESSURE if name == "in_cell" else {})})
    result = vring(*case(name, 4, **keys), ranks=2)
    probes = result.table("probes.csv")
    times = probes["time"][1:]
    velocities = np.array([result.dataset("samples/0/velocity", step)[1] for step in range(5)])
    at_probe = np.column_stack([probes[f"far end_{part}"] for part in "uvw"[:dimension]])
    np.testing.assert_allclose(
        at_probe, velocities, atol=(0.02 if name == "flapping" else 1e-5) * abs(velocities).max()
    )

    def mean(values):
        return trapezoid(values[1:], times, axis=0) / np.ptp(times)

    departure = at_probe - mean(at_probe)
    stress = np.pad(mean(departure[:, :, None] * departure[:, None]), (0, 3 - dimension)).ravel()
    np.testing.assert_allclose(result.dataset("samples/0/mean_velocity")[1], mean(at_probe), rtol=1e-7, atol=1e-12)
    np.testing.assert_allclose(result.dataset("samples/0/reynolds_stress")[1], stress, atol=1e-5 * stress.max())
    if name in ("flapping", "in_cell"):
        assert result.dataset("samples/0/mean_pressure")[1] == pytest.approx(mean(probes["far end_p"]), rel=1e-3)


def test_probes_and_means_go_on_across_a_restart_and_change_nothing(vring):
    whole = vring(*case("flapping", 8), ranks=2)
    vring(*case("flapping", 4), ranks=2, output="again")
    again = vring(*case("flapping", 8), ranks=2, output="again", options=["--restart"])
    assert (again.directory / "probes.csv").read_text() == (whole.directory / "probes.csv").read_text()
    for name in "mean_velocity", "reynolds_stress", "mean_pressure":
        assert (again.dataset(f"samples/0/{name}") == whole.dataset(f"samples/0/{name}")).all()
    path, keys = case("flapping", 8)
    keys = {key: value for key, value in keys.items() if not key.startswith(("probe", "average"))}
    bare = vring(path, {**keys, "probe": None, "output.pressure": False}, ranks=2)
    assert (bare.dataset("strength") == whole.dataset("strength")).all()


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"kernel.delta": 0.3}, "kernel: cannot go with output.pressure"),
        ({"average.start": 1}, "add a [[sample]]"),
        ({"probe.0.point": [0, 0], "probe.0.name": "=A1,b"}, "must start with a letter or a digit"),
        ({"probe.0.point": [0, 0], "probe.1.point": [1, 0], "probe.1.name": "probe0"}, "is also that of probe.0"),
    ],
)
def test_bad_input(vring, keys, cause):
    assert cause in vring.error("cylinder.toml", {**VORTEX, **keys})


def test_an_external_velocity_has_no_pressure(tmp_path):
    text = """
        with vring.Run(PATCH, overrides={"output.pressure": True}) as run:
            run.external_velocity = lambda t, x: [0.1, 0]
            raises(vring.InputError, "cannot go with an external velocity", run.step)
    """
    play(tmp_path, text)
