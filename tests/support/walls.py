"""What the tests and the validation of bodies share: outlines, exact solutions, and sums over a surface."""
from __future__ import annotations

import numpy as np
from scipy.special import kve

from harness import Array, Result


def outline(points: Array) -> bytes:
    return "".join(f"{x:.12g} {y:.12g}\n" for x, y in points).encode()


def at_times(result: Result, column: str, times: Array | float) -> Array:
    """For a run with a row at every step, which holds the mean force over the step before it."""
    return np.asarray(np.interp(times, (result["time"][1:] + result["time"][:-1]) / 2, result[column][1:]))


def harmonic(result: Result, column: str, frequency: float, start: float) -> complex:
    """The c of c exp(2 pi i f t) in a force, from `start` on. A straight line takes up the transient."""
    times = np.linspace(start, result["time"][-2], 500)
    phase = 2 * np.pi * frequency * times
    basis = np.column_stack([np.cos(phase), -np.sin(phase), np.ones_like(times), times])
    fit = np.linalg.lstsq(basis, at_times(result, column, times), rcond=None)[0]
    return complex(fit[0], fit[1])


def stokes_coefficient(viscosity: float, frequency: float, dimension: int = 2) -> complex:
    """The force on a cylinder or a sphere of diameter 1 that shakes a little, over -(its volume) (its acceleration).
    The real part is the added mass, and minus the imaginary part is the damping."""
    z = 0.5 * np.sqrt(2j * np.pi * frequency / viscosity)
    return complex(1 + 4 * kve(1, z) / (z * kve(0, z)) if dimension == 2 else 0.5 + 4.5 / z + 4.5 / z**2)


def surface_force(result: Result) -> Array:
    """The integral of the pressure and the shear over the last snapshot's surface, with normals from its corners."""
    corners, pressure, shear = (result.dataset(f"bodies/{name}") for name in ("position", "pressure", "shear"))
    cells = result.dataset("bodies/cells")
    sides = corners[cells[:, 1:]] - corners[cells[:, :1]]
    areas = np.cross(sides[:, 0], sides[:, 1]) / 2 if cells.shape[1] == 3 else sides[:, 0, ::-1] * [1, -1]
    return np.asarray(np.linalg.norm(areas, axis=1) @ shear[cells].mean(1) - pressure[cells].mean(1) @ areas)


def last_force(result: Result, dimension: int) -> Array:
    return np.array([result[f"body0_force_{axis}"][-1] for axis in "xyz"[:dimension]])
