"""Seeded: a case in other units, shifted and turned, gives the same result in those."""
import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation


class Frame:
    """A grid allows only quarter turns, and shifts by whole spacings."""

    def __init__(self, dimension, spacing=None, seed=None):
        self.length, self.time, self.turn, self.shift = 1.0, 1.0, np.eye(dimension), np.zeros(dimension)
        if seed is None:
            return
        random = np.random.default_rng(seed)
        self.length, self.time = 10.0 ** np.array([(6, 6), (-6, -6), random.uniform(-3, 6, 2)][seed % 3])
        self.shift = random.integers(-300, 300, dimension) * (spacing or random.random() / 10)
        if dimension == 2:
            self.turn = np.array([[0, -1.0], [1, 0]])
        else:
            self.turn = np.roll(np.eye(3), 1, 0) if spacing else Rotation.random(random_state=seed).as_matrix()

    def point(self, *x):
        return (self.length * (self.turn @ x + self.shift)).tolist()

    def direction(self, *x):
        return (self.turn @ x).tolist()

    def undo(self, position):
        return (position / self.length - self.shift) @ self.turn


def rings(frame, **more):
    keys = {}
    for r, center in enumerate([(0, 0, 0), (0.25, 0, 0.75)]):
        ring = {"center": frame.point(*center), "axis": frame.direction(0, 0.3 * r, 1)}
        ring["start"] = frame.direction(1, 0, 0)
        ring.update(radius=frame.length, circulation=frame.length**2 / frame.time, **more)
        keys.update({f"ring.{r}.{key}": value for key, value in ring.items()})
    return keys


def filaments(frame):
    keys = {"elements": "filaments", "kernel.delta": 0.2 * frame.length, "refine.max_length": 0.134 * frame.length}
    return {**keys, **rings(frame, points=48)}


def particles(frame):
    keys = {"elements": "particles", "grid.spacing": 0.25 * frame.length, "rezone.prune": 1e-3}
    keys["viscosity"] = 0.01 * frame.length**2 / frame.time
    return {**keys, **rings(frame, core_radius=0.4 * frame.length, profile="gaussian")}


def blobs(frame):
    keys = {"elements": "blobs", "grid.spacing": 0.125 * frame.length}
    for p, center in enumerate([(0, 0), (1, 0.25)]):
        patch = {"center": frame.point(*center), "radius": frame.length, "power": 6, "amplitude": (1 + p) / frame.time}
        keys.update({f"patch.{p}.{key}": value for key, value in patch.items()})
    return keys


def viscous_blobs(frame):
    return {**blobs(frame), "viscosity": 0.01 * frame.length**2 / frame.time}


ADAPTIVE = {"time.integrator": "rk45", "time.tolerance": 1e-7}
KINDS = {
    "filaments": (filaments, 3, None, {}),
    "filaments, rk45": (filaments, 3, None, ADAPTIVE),
    "particles on the mesh": (particles, 3, 0.25, {}),
    "particles by kernel, rk45": (particles, 3, 0.25, {**ADAPTIVE, "velocity.method": "direct", "rezone.prune": 0.03}),
    "blobs": (blobs, 2, 0.125, {"rezone.method": "fine_grid"}),
    "blobs on the mesh": (viscous_blobs, 2, 0.125, {}),
    "viscous blobs, rk45": (viscous_blobs, 2, 0.125, {**ADAPTIVE, "rezone.method": "none"}),
}


@pytest.mark.parametrize("name", KINDS)
def test_results_follow_the_units_the_origin_and_the_axes(vring, name):
    make_keys, dimension, spacing, more = KINDS[name]

    def run(frame):
        result = vring(vring.write("case.toml", ""), {**make_keys(frame), **more, "time.steps": 4})
        speed = frame.length / frame.time
        figures = [
            result["time"][-1] / frame.time,
            result["max_speed"][-1] / speed,
            result["energy"][-1] / (speed**2 * frame.length**dimension),
            len(result.summary["warnings"]),
        ]
        return figures, frame.undo(result.dataset("position")), result.dataset("velocity") @ frame.turn / speed

    figures, position, velocity = run(Frame(dimension))
    for seed in range(3):
        other_figures, other_position, other_velocity = run(Frame(dimension, spacing, seed))
        np.testing.assert_allclose(other_figures, figures, rtol=1e-6)
        distance, twin = cKDTree(other_position).query(position)
        assert len(other_position) == len(position) and distance.max() < 1e-6
        np.testing.assert_allclose(other_velocity[twin], velocity, atol=1e-6)


@pytest.mark.parametrize("radius, keys", [(5e-4, {}), (50, {"rezone.method": "same_grid", "rezone.every": 10})])
def test_a_gaussian_patch_of_any_size_has_its_speed_and_circulation(vring, radius, keys):
    patch = {"patch.0.shape": "gaussian", "patch.0.radius": radius, "patch.0.amplitude": 10, "grid.spacing": radius / 5}
    result = vring(vring.write("case.toml", 'elements = "blobs"\ntime = {step = 0.04, end = 4}'), {**patch, **keys})
    np.testing.assert_allclose(result["circulation"], 10 * np.pi * radius**2, rtol=1e-4)
    np.testing.assert_allclose(result["max_speed"][0], 3.1909 * radius, rtol=1e-3)


def test_adaptive_steps_keep_the_energy_of_small_rings(vring):
    keys = {"ring.0.radius": 1e-3, "ring.1.radius": 1e-3, "ring.1.center": [0, 0, 5e-4], "kernel.delta": 1e-4}
    rings = "ring = [{circulation = 1, points = 128}, {circulation = 1, points = 128}]"
    text = f'elements = "filaments"\n{rings}\ntime = {{integrator = "rk45", step = 2e-8, end = 1e-5}}'
    np.testing.assert_allclose(vring(vring.write("case.toml", text), keys)["energy"], 0.003908, rtol=5e-4)
