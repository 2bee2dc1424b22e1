"""A user's field is made fit, and viscosity keeps its value from any start."""
import numpy as np
import pytest

from cases import assert_close, assert_identical

BOX = 2 * np.pi


def lattice(*sides):
    return [axis.ravel() for axis in np.meshgrid(*sides)]


def run(vring, elements, keys, columns=None, header="", **named):
    if columns is not None:
        np.savetxt(vring.directory / "cloud.txt", np.column_stack(columns), header=header)
        keys = {"cloud.file": "cloud.txt", **keys}
    return vring(vring.write("case.toml", f'elements = "{elements}"'), keys, **named)


def notes_of(result):
    assert all(note in result.log for note in result.summary["notes"])
    return " ".join(result.summary["notes"])


def gaussian(x, y):
    return np.exp(-(x * x + y * y) / 0.25) / (0.25 * np.pi)


def test_the_divergent_part_goes_before_step_0(vring):
    """The ABC flow, plus a gradient."""
    h = BOX / 24
    x, y, z = lattice(*[np.arange(24) * h] * 3)
    vorticity = np.array([np.sin(z) + np.cos(y) + np.sin(x), np.sin(x) + np.cos(z), np.sin(y) + np.cos(x)])
    keys = {"viscosity": 0.05, "domain.period": BOX, "grid.spacing": h, "time.step": 0.1, "time.steps": 9}
    result = run(vring, "particles", {**keys, "output.diagnostics_every": 1}, [x, y, z, *vorticity * h**3], ranks=3)
    np.testing.assert_allclose(result["energy"], 1.5 * np.exp(-0.1 * result["time"]), rtol=2e-4)
    assert "38% of the cloud's vorticity was a divergent part" in notes_of(result)


def test_repeated_faces_are_dropped(vring):
    side = np.linspace(0, BOX, 9)
    x, y, z = lattice(side, side, side)
    keys = {"domain.period": BOX, "grid.spacing": side[1], "time.steps": 0}
    result = run(vring, "particles", keys, [x, y, z, 0 * x, 0 * x, np.cos(x) * side[1] ** 3], ranks=2)
    assert result["energy"][0] == pytest.approx(0.25) and "repeated faces" in notes_of(result)


def test_a_periodic_velocity_of_another_spacing_becomes_its_vorticity(vring):
    x, y, z = lattice(np.linspace(-3, BOX - 3, 21), np.arange(28) * BOX / 28 + 0.1, np.arange(18) * BOX / 18)
    velocity = [np.sin(z) + np.cos(y), np.sin(x) + np.cos(z), np.sin(y) + np.cos(x)]
    keys = {"domain.period": BOX, "grid.spacing": BOX / 24, "time.steps": 0}
    results = [run(vring, "particles", keys, [x, y, z, *velocity], "x y z u v w", ranks=ranks) for ranks in (1, 5)]
    x, y, z = results[0].dataset("position").T
    exact = np.column_stack([np.sin(z) + np.cos(y), np.sin(x) + np.cos(z), np.sin(y) + np.cos(x)])
    np.testing.assert_allclose(results[0].dataset("strength") / (BOX / 24) ** 3, exact, atol=3e-4)
    assert_close(*results)


def test_vorticity_between_mirrors(vring):
    x, y = lattice(np.linspace(0, np.pi, 27), np.linspace(-0.2 * np.pi, np.pi, 25))
    mirrors = [{"axis": axis, "at": at} for axis in "xy" for at in (0, np.pi)]
    keys = {f"mirror.{m}.{key}": value for m, mirror in enumerate(mirrors) for key, value in mirror.items()}
    keys.update({"grid.spacing": np.pi / 24, "time.steps": 0, "velocity.method": "mesh"})
    result = run(vring, "blobs", keys, [x, y, np.sin(x) * np.sin(y)], "x y vorticity", ranks=2)
    np.testing.assert_allclose(result.dataset("vorticity"), np.sin(result.dataset("position")).prod(1), atol=1e-4)
    assert result["energy"][0] == pytest.approx(1 / 16, rel=1e-4)


def test_masked_and_missing_vectors_are_filled(vring):
    x, y = lattice(*[np.arange(-30, 31) * 0.06 + 0.013] * 2)
    spin = -np.expm1(-(x * x + y * y) / 0.25) / (2 * np.pi * (x * x + y * y))
    chance = np.random.default_rng(3).random(len(x))
    masked, lost, absent = chance < 0.03, (chance > 0.03) & (chance < 0.05), chance > 0.97
    columns = np.array([x, y, np.where(masked, 99, 5 - spin * y), np.where(lost, np.nan, spin * x), masked])[:, ~absent]
    keys = {"grid.spacing": 0.05, "time.steps": 0}
    results = [run(vring, "blobs", keys, list(columns), "x y u v mask", ranks=ranks) for ranks in (1, 4)]
    assert results[0]["circulation"][0] == pytest.approx(1, abs=5e-3)
    np.testing.assert_allclose(results[0].dataset("vorticity"), gaussian(*results[0].dataset("position").T), atol=0.025)
    assert "masked or missing" in notes_of(results[0])
    assert_close(*results)


def test_insights_blank_is_missing_in_its_own_format_alone(vring):
    x, y = lattice(*[np.arange(-20, 21) * 0.1] * 2)
    vorticity = gaussian(x, y)
    vorticity[len(x) // 2] = 9.99e9
    keys = {"grid.spacing": 0.1, "time.steps": 0}
    assert run(vring, "blobs", keys, [x, y, vorticity], "x y vorticity")["circulation"][0] > 9e7
    title = 'VARIABLES = "x", "y", "vorticity"\nZONE I=41, J=41, F=POINT'
    np.savetxt(vring.directory / "piv.vec", np.column_stack([x, y, vorticity]), header=title, comments="")
    assert run(vring, "blobs", {**keys, "cloud.file": "piv.vec"})["circulation"][0] == pytest.approx(1, abs=0.02)


def spread(result):
    """The growth of the angular impulse over 4 t circulation, which is the viscosity."""
    return np.ptp(result["angular_impulse"]) / (4 * np.ptp(result["time"]) * result["circulation"][0])


PATHS = {
    "mesh": {},
    "no rezoning": {"rezone.method": "none"},
    "named kernel": {"kernel.type": "gaussian"},
    "same grid": {"kernel.type": "compact8", "rezone.method": "same_grid"},
}
VISCOUS = {"viscosity": 0.01, "grid.spacing": 0.1, "time.step": 0.2, "time.end": 3}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("spacing", [0.08, 0.17])
def test_a_cloud_of_another_spacing_diffuses_as_asked(vring, path, spacing):
    x, y = lattice(*[np.arange(-1.8, 1.85, spacing)] * 2)
    result = run(vring, "blobs", {**VISCOUS, **PATHS[path]}, [x, y, gaussian(x, y) * spacing**2])
    assert result["angular_impulse"][0] == pytest.approx(0.25, rel=1e-3)
    assert spread(result) == pytest.approx(0.01, rel=5e-3)


@pytest.mark.parametrize("path", PATHS)
def test_one_blob_diffuses_as_asked(vring, path):
    result = run(vring, "blobs", {**VISCOUS, **PATHS[path], "time.step": 0.02, "time.end": 1}, [[0], [0], [1]], ranks=2)
    assert spread(result) == pytest.approx(0.01, rel=0.02)


@pytest.mark.parametrize("path", PATHS)
def test_a_later_end_and_a_snapshot_of_another_spacing_diffuse_as_asked(vring, path):
    keys = {**VISCOUS, **PATHS[path], "patch.0.radius": 0.5, "patch.0.power": 3}
    first = run(vring, "blobs", {**keys, "time.end": 1}, output="run")
    for spacing in (0.075, 0.13):
        other = {"resume.file": first.snapshots[-1], "grid.spacing": spacing, "time.step": 0.1}
        assert spread(run(vring, "blobs", {**keys, **other})) == pytest.approx(0.01, rel=5e-3)
    later = run(vring, "blobs", {**keys, "time.end": 10}, output="run", options=["--restart"])
    assert spread(later) == pytest.approx(0.01, rel=2e-3)


def test_room_is_made_alike_on_any_ranks_and_through_a_restart(vring):
    keys = {**VISCOUS, **PATHS["named kernel"], "time.step": 0.02}
    del keys["time.end"]
    whole = run(vring, "blobs", {**keys, "time.steps": 12}, [[0], [0], [1]])
    assert_close(whole, run(vring, "blobs", {**keys, "time.steps": 12}, [[0], [0], [1]], ranks=3))
    keys["output.every"] = 6
    whole = run(vring, "blobs", {**keys, "time.steps": 12}, [[0], [0], [1]])
    run(vring, "blobs", {**keys, "time.steps": 6}, [[0], [0], [1]], output="run")
    again = run(vring, "blobs", {**keys, "time.steps": 12}, [[0], [0], [1]], output="run", options=["--restart"])
    assert_identical(whole, again)


def test_the_default_viscous_patch_is_lamb_and_oseens(vring):
    patch = {"patch.0.shape": "gaussian", "patch.0.radius": 0.5, "patch.0.amplitude": 10}
    result = run(vring, "blobs", {**patch, "viscosity": 0.002, "grid.spacing": 0.1, "time.step": 0.04, "time.end": 20})
    assert result["max_speed"][-1] == pytest.approx(1.246, rel=0.01)
    assert result.dataset("vorticity").max() == pytest.approx(6.098, rel=0.01)


@pytest.mark.parametrize("keys", [{}, {"rezone.method": "none"}, {"kernel.type": "gaussian"}], ids=str)
def test_particles_of_another_spacing_diffuse_as_asked(vring, keys):
    """A weak, endless Gaussian vortex and its opposite image."""
    x, y, z = lattice(np.arange(2, 26) * 0.12, np.arange(-12, 13) * 0.12, np.arange(6) * 0.8 / 6)
    strength = 1e-6 * gaussian(x - 1.6, y) * 0.12**2 * 0.8 / 6
    domain = {"domain.period": [0, 0, 0.8], "mirror.0.axis": "x", "mirror.0.at": -1, "velocity.tolerance": 1e-3}
    keys = {**VISCOUS, **domain, **keys, "time.step": 0.15, "time.end": 0.45}
    result = run(vring, "particles", keys, [x, y, z, 0 * x, 0 * x, strength], ranks=2)
    states = [(result.dataset("position", i), result.dataset("strength", i)) for i in (0, 1)]
    width2 = [np.average(position[:, 1] ** 2, weights=strength[:, 2]) for position, strength in states]
    assert np.ptp(width2) / (2 * 0.45) == pytest.approx(0.01, rel=5e-3)


def test_rezoning_that_would_diffuse_is_refused(vring):
    keys = {"viscosity": 0.001, "kernel.type": "gaussian", "time.end": 1}
    assert "viscosity of its own" in vring.error("nordmark-2.toml", keys)
