"""[resume] takes all that the snapshot knew, and refuses what contradicts it."""
import h5py
import numpy as np
import pytest

from cases import ON_1_AND_3_RANKS, SMALL_RINGS

SPINNING = """elements = "blobs"
viscosity = 0.1
grid.spacing = 0.0625
body = [{shape = "box", size = [1, 0.25], spin = 1, angle = 0.2, velocity = [0.5, 0]}]
time = {step = 0.005, steps = 20}
"""


def resuming(vring, elements, result, more=""):
    return vring.write("on.toml", f'elements = "{elements}"\nresume.file = "{result.snapshots[-1]}"\n{more}\n')


@pytest.mark.parametrize("kernel, ranks", [("gaussian", 3), ("winckelmans", 1)])
def test_particles_get_the_core_of_their_filament(vring, kernel, ranks):
    """A Gaussian kernel is such a core, and any other has the speed of one."""
    ring = vring("ring.toml", {"kernel.type": kernel, "kernel.delta": 0.15, "ring.0.points": None, "time.steps": 0})
    result = vring(resuming(vring, "particles", ring, "grid.spacing = 0.06\ntime.steps = 0"), ranks=ranks)
    if kernel == "gaussian":
        assert result["max_vorticity"][0] == pytest.approx(1 / (2 * np.pi * 0.15**2), rel=0.02)
    position, strength, velocity = (result.dataset(name) for name in ("position", "strength", "velocity"))
    # Saffman's speed of the centroid of the impulse.
    swirl = np.cross(position, strength)[:, 2]
    radial = (position[:, :2] * velocity[:, :2]).sum(1) / np.maximum((position[:, :2] ** 2).sum(1), 1e-9)
    speed = (swirl * (velocity[:, 2] + 2 * position[:, 2] * radial)).sum() / swirl.sum()
    assert speed == pytest.approx(ring.dataset("velocity")[:, 2].mean(), rel=0.04)


@ON_1_AND_3_RANKS
def test_a_body_goes_on_from_where_it_was(vring, ranks):
    path = vring.write("case.toml", SPINNING)
    first = vring(path)
    keys = {"resume.file": first.snapshots[-1], "body.0.spin": 0.5, "body.0.velocity": [0, 1], "time.steps": 2}
    second = vring(path, keys, ranks=ranks, output="second")
    vring(path, {**keys, "time.steps": 4}, ranks=ranks, output="second", options=["--restart"])
    third = vring(path, {"resume.file": second.snapshots[-1], "body.0.angle": None, "time.steps": 0})
    repeated = vring(second.directory / "input.toml")
    for before, after in ((first, second), (second, third), (first, repeated)):
        np.testing.assert_allclose(after.dataset("bodies/position", 0), before.dataset("bodies/position"), atol=1e-12)
    assert "not where the snapshot has the body" in vring.error(path, {**keys, "body.0.center": [3, 0]})
    assert "round 1 body" in vring.error(resuming(vring, "blobs", first, "time.steps = 1"))


def test_a_body_in_space_keeps_its_turn_under_another_spin(vring):
    keys = {"ring": None, "mirror": None, "outflow": None, "viscosity": 0.2, "grid.spacing": 0.2, "time.step": 0.02}
    keys.update({"body.0.shape": "box", "body.0.radius": None, "body.0.size": [1, 0.8, 0.6], "body.0.angle": 0.7})
    first = vring("sphere.toml", {**keys, "body.0.spin": [2, 1, 0], "time.steps": 2})
    keys.update({"body.0.spin": [0, 3, 1], "time.steps": 0, "resume.file": first.snapshots[-1]})
    second = vring("sphere.toml", keys)
    np.testing.assert_allclose(second.dataset("bodies/position"), first.dataset("bodies/position"), atol=1e-12)


@ON_1_AND_3_RANKS
def test_the_curves_of_the_section_join(vring, ranks):
    keys = {**SMALL_RINGS, "time.steps": 8, "time.guard": False}
    first = vring("merger.toml", keys)
    second = vring("merger.toml", {**keys, "resume.file": first.snapshots[-1]}, ranks=ranks)
    for column in ("core_separation", "core_area"):
        assert second[column][0] == pytest.approx(first[column][-1], rel=1e-10) and first[column][-1] < 0.999
    moved = {"resume.file": first.snapshots[-1], "section.point": [0.01, 0, 0]}
    assert vring("merger.toml", {**keys, **moved})["core_separation"][0] == 1


@pytest.mark.parametrize("format_version", [4, 5])
def test_what_the_input_leaves_out_comes_from_the_snapshot(vring, format_version):
    keys = {"domain.period": [0, 0, 3], "mirror.0.axis": "x", "mirror.0.at": -2, "kernel.delta": 0.2, "time.steps": 1}
    first = vring("ring.toml", {**keys, "ring.0.points": None, "velocity.tolerance": 1e-6})
    if format_version == 4:  # which has only the input.toml beside it
        with h5py.File(first.snapshots[-1], "r+") as file:
            del file.attrs["case"]
    path = resuming(vring, "filaments", first, "time.steps = 1")
    second = vring(path, ranks=3, output="second")
    np.testing.assert_allclose(second.dataset("velocity", 0), first.dataset("velocity"), atol=1e-6)
    assert "holds a flow of period 3" in vring.error(path, {"domain.period": [0, 0, 4]})
    assert "one side of a mirror at x = -2" in vring.error(path, {"mirror.0.axis": "y", "mirror.0.at": -2})
    first.snapshots[-1].unlink()
    assert vring(path, {"time.steps": 2}, output="second", options=["--restart"]).summary["steps"] == 2


def test_viscosity_is_kept_unless_it_is_given(vring):
    first = vring("shear-layer.toml", {"grid.spacing": 0.04, "time.steps": 0})
    path = resuming(vring, "blobs", first, "time.steps = 0")
    assert "viscosity = 0.0001" in (vring(path).directory / "input.toml").read_text()
    assert "viscosity = 0\n" in (vring(path, {"viscosity": 0}).directory / "input.toml").read_text()
