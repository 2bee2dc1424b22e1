"""Walls, their motion and their pressure against exact solutions and published curves, each at two spacings."""
from __future__ import annotations

import numpy as np
from scipy.special import exp1

import published_bodies as published
import solids
from bodies import QUIET, STARTED, mean_after
from harness import Keys, Result, print_table, run, run_all, write_file
from walls import at_times, harmonic, last_force, outline, stokes_coefficient, surface_force

EVERY_STEP: Keys = {**STARTED, "output.diagnostics_every": 1}
HALF: Keys = {"mirror.0.axis": "y", "mirror.0.at": 0}
AT_REST: Keys = {**EVERY_STEP, "domain": None, "rezone.prune": 1e-4}


def airfoil(n: int, shift: tuple[float, float] = (0, 0)) -> Keys:
    """NACA 0012 at 5 degrees and Re = 1000, moved by so many spacings."""
    body = {"body.0.radius": None, "body.0.file": write_file("naca.dat", outline(solids.naca(0.12, 100)))}
    place = {"body.0.angle": -np.radians(5), "body.0.center": [shift[0] / n, shift[1] / n]}
    return {**EVERY_STEP, **body, **place, "viscosity": 1e-3, "grid.spacing": 1 / n, "time.end": 2}


def shifted_airfoil() -> bool:
    sizes, shifts = (96, 64), [(0, 0), (0.5, 0), (0, 0.5), (0.5, 0.5), (0.25, 0.25), (0.1, 0.75)]
    cases = [("cylinder.toml", f"naca-{n}-{x}-{y}", airfoil(n, (x, y))) for n in sizes for x, y in shifts]
    lifts = np.reshape([2 * mean_after(result, "body0_force_y", 1.75) for result in run_all(cases)], (2, -1))
    spreads = np.ptp(lifts, axis=1) / lifts.mean(1)
    print_table(
        "The lift of NACA 0012 from U t / c = 1.75 to 2, at six places on the grid",
        ["c / h", "least", "most", "spread"],
        ([n, f"{own.min():.4f}", f"{own.max():.4f}", f"{s:.1%}"] for n, own, s in zip(sizes, lifts, spreads)),
    )
    return bool(spreads.max() < 0.03)


def started_drag_errors(reynolds: int, sizes: tuple[int, int], end: float) -> np.ndarray:
    """For each size and each time of the published curve up to `end`. Half the cylinder is run, as there."""
    curve = np.array(published.STARTED_DRAG_AT_1000 if reynolds == 1000 else published.STARTED_DRAG_AT_9500)
    times = 0.25 + 0.05 * np.arange(len(curve))
    times, curve = times[times < end], curve[times < end]
    keys: Keys = {**EVERY_STEP, **HALF, "viscosity": 1 / reynolds, "rezone.prune": 1e-5, "time.end": end}
    results = run_all([("cylinder.toml", f"started-{reynolds}-{n}", {**keys, "grid.spacing": 1 / n}) for n in sizes])
    errors = np.array([4 * at_times(result, "body0_force_x", times) / curve - 1 for result in results])
    print_table(
        f"The drag of a cylinder that is started at once at Re = {reynolds}, against Basilisk's, up to {end:g}",
        ["D / h", "worst error", "at U t / D", "seconds"],
        (
            [n, f"{error[abs(error).argmax()]:+.1%}", times[abs(error).argmax()], result.stepping_seconds]
            for n, error, result in zip(sizes, errors, results)
        ),
    )
    return errors


def started_at_1000() -> bool:
    return bool(abs(started_drag_errors(1000, (160, 128), 3)).max() < 0.02)


def started_at_9500() -> bool:
    """This goal is not met yet, so no label runs it. See docs/validation.md."""
    return bool(abs(started_drag_errors(9500, (512, 384), 3)).max() < 0.05)


def pressure_coefficients(result: Result) -> np.ndarray:
    position = result.dataset("bodies/position")
    degrees = np.degrees(np.arctan2(abs(position[:, 1]), -position[:, 0]))
    order = degrees.argsort()
    return np.interp(np.arange(0, 181, 10), degrees[order], 2 * result.dataset("bodies/pressure")[order])


def pressure_at_40() -> bool:
    """The wake becomes steady on a coarse grid, from which the fine ones go on."""
    sizes = (40, 28)
    keys: Keys = {**QUIET, **HALF, "patch": None, "viscosity": 1 / 40, "output.pressure": True}
    coarse = run("cylinder.toml", "steady-40", {**keys, "grid.spacing": 1 / 12, "time.end": 60}, ranks=2)
    keys = {**keys, "resume.file": coarse.snapshots[-1], "time.end": 63}
    results = run_all([("cylinder.toml", f"pressure-40-{n}", {**keys, "grid.spacing": 1 / n}) for n in sizes])
    errors = np.array([pressure_coefficients(result) - published.PRESSURE_AT_40 for result in results])
    print_table(
        "C_p round the cylinder at Re = 40, against Li and others",
        ["D / h", "front", "least", "rear", "worst error", "at degrees"],
        (
            [n, *(f"{x:.3f}" for x in (own[0], own.min(), own[-1], e[abs(e).argmax()])), 10 * abs(e).argmax()]
            for n, own, e in zip(sizes, map(pressure_coefficients, results), errors)
        ),
    )
    return bool(abs(errors).max() < 0.03)


def dipole_at_wall() -> bool:
    """The box is a cavity in a frame, and its upper half is run."""

    def keys(n: int) -> Keys:
        x, y = np.meshgrid(np.arange(-n // 4, n // 4 + 1) * 2 / n, np.arange(n // 4 + 1) * 2 / n)
        spots = [(sign, 100 * (x**2 + (y - 0.1 * sign) ** 2)) for sign in (1, -1)]
        vorticity = sum(sign * 299.528 * (1 - r2) * np.exp(-r2) for sign, r2 in spots)
        rows = "".join(f"{a},{b},{c}\n" for a, b, c in zip(x.ravel(), y.ravel(), np.ravel(vorticity)))
        square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
        frame = write_file("frame.dat", outline(np.concatenate([1.05 * square, square])))
        start = {"cloud.file": write_file(f"dipole-{n}.csv", f"x,y,vorticity\n{rows}".encode()), "time.end": 0.39}
        body = {"body.0.radius": None, "body.0.file": frame, "viscosity": 1 / 625, "grid.spacing": 2 / n}
        return {**AT_REST, **HALF, **start, **body, "rezone.prune": 1e-6}

    sizes = (512, 448)
    results = run_all([("cylinder.toml", f"dipole-{n}", keys(n)) for n in sizes])
    peaks = [(result["enstrophy"] * (result["time"] > 0.3)).argmax() for result in results]
    errors = [2 * result["enstrophy"][at] / published.DIPOLE_PEAK[0] - 1 for result, at in zip(results, peaks)]
    print_table(
        "The first peak of the enstrophy as a dipole meets a wall, which is {} at t = {}".format(
            *published.DIPOLE_PEAK
        ),
        ["nodes across the box", "error", "time"],
        ([n, f"{e:+.1%}", f"{result['time'][at]:.4f}"] for n, e, result, at in zip(sizes, errors, results, peaks)),
    )
    return bool(np.abs(errors).max() < 0.02)


def stokes_layer() -> bool:
    amplitude, viscosity = 0.01, 0.02
    keys: Keys = {**AT_REST, "viscosity": viscosity, "time.end": 3}
    cases = [(3, 40), (3, 32), (2, 48), (2, 32)]
    quarter = {
        **HALF,
        "mirror.1.axis": "z",
        "mirror.1.at": 0,
        "elements": "particles",
        "body.0.heave": [[amplitude, 0, 0, 1, 0]],
    }
    shapes: dict[int, Keys] = {2: {"body.0.heave": [[amplitude, 0, 1, 0]]}, 3: quarter}
    results = run_all(
        [("cylinder.toml", f"stokes-{d}-{n}", {**keys, **shapes[d], "grid.spacing": 1 / n}) for d, n in cases]
    )
    errors = []
    for (dimension, _), result in zip(cases, results):
        volume = np.pi / 4 if dimension == 2 else np.pi / 24
        found = 1j * harmonic(result, "body0_force_x", 1, 1) / (volume * amplitude * (2 * np.pi) ** 2)
        exact = stokes_coefficient(viscosity, 1, dimension)
        errors.append([found.real / exact.real - 1, found.imag / exact.imag - 1])
    print_table(
        "A body that shakes a little, at f D^2 / viscosity = 50, against Stokes",
        ["body", "D / h", "added mass", "damping"],
        (["sphere" if d == 3 else "cylinder", n, *(f"{e:+.1%}" for e in own)] for (d, n), own in zip(cases, errors)),
    )
    return bool((np.abs(errors) < [0.03, 0.1]).all())


def shaken_cylinder() -> bool:
    sizes = (64, 48)
    keys: Keys = {**QUIET, **HALF, "output.diagnostics_every": 1, "probe": None, "time.end": 20.05}
    results = run_all([("shaking-cylinder.toml", f"shaken-{n}", {**keys, "grid.spacing": 1 / n}) for n in sizes])
    curve = np.array(published.SHAKEN_FORCE)
    times = 5 * (3 + np.arange(len(curve)) / len(curve))
    errors = [abs(2 * at_times(result, "body0_force_x", times) - curve).max() / abs(curve).max() for result in results]
    print_table(
        "The force on a cylinder at Re = 100 and KC = 5 in its fourth period, against Dütsch and others",
        ["D / h", "worst error over the peak"],
        ([n, f"{error:.1%}"] for n, error in zip(sizes, errors)),
    )
    return bool(max(errors) < 0.05)


def flapping_ellipse() -> bool:
    sizes = (48, 32)
    keys: Keys = {**QUIET, "output.diagnostics_every": 1, "output.interval": None, "time.end": 12}
    results = run_all([("flapping-foil.toml", f"flapping-{n}", {**keys, "grid.spacing": 1 / n}) for n in sizes])
    times = 4 * (np.arange(len(published.FLAPPING_LIFT)) + 0.5) / 20
    sine = abs(np.sin(np.linspace(0, np.pi, 1000)))
    head, attack = (0.7 * np.pi * sine) ** 2 / 2, np.pi / 2 - np.pi / 4 * sine
    scales = (
        np.sign(np.sin(np.pi / 2 * times)) * (head * (1.4 - np.cos(2 * attack))).max(),
        (head * 1.2 * np.sin(2 * attack)).max(),
    )
    errors = [
        [
            np.sqrt(np.mean((at_times(result, f"body0_force_{axis}", times) / scale - curve) ** 2)) / max(curve)
            for axis, scale, curve in zip("xy", scales, (published.FLAPPING_DRAG, published.FLAPPING_LIFT))
        ]
        for result in results
    ]
    print_table(
        "The flapping ellipse over three periods, against Li, Dong and Liu: the r.m.s. error over the peak",
        ["c / h", "drag", "lift"],
        ([n, *(f"{e:.1%}" for e in own)] for n, own in zip(sizes, errors)),
    )
    return bool(np.max(errors) < 0.1)


def vortex_pressure() -> bool:
    """dp/dr = u^2 / r for the vorticity exp(-r^2), which gives p in exponential integrals."""
    sizes = (8, 4)
    patch = {"patch.0.center": [0, 0], "patch.0.radius": 1, "patch.0.amplitude": 1, "rezone.prune": 1e-8}
    line = {"sample.0.origin": [0.01, 0], "sample.0.edges": [[6, 5]], "sample.0.points": [50]}
    keys: Keys = {**patch, **line, "body": None, "outflow": None, "output.pressure": True, "time.steps": 0}
    errors = []
    for result in run_all([("cylinder.toml", f"vortex-{n}", {**keys, "grid.spacing": 1 / n}) for n in sizes]):
        r2 = (result.dataset("samples/0/position") ** 2).sum(1)
        exact = -((1 - np.exp(-r2)) ** 2 / r2 + 2 * (exp1(r2) - exp1(2 * r2))) / 8
        errors.append(abs(result.dataset("samples/0/pressure") / exact - 1).max())
    print_table(
        "The pressure in a Gaussian vortex, out to eight radii",
        ["spacings in the radius", "worst error"],
        ([n, f"{error:.1e}"] for n, error in zip(sizes, errors)),
    )
    return bool(max(errors) < 0.01)


def surface_forces() -> bool:
    keys: Keys = {**EVERY_STEP, "rezone.prune": 1e-4, "time.end": 1.5}
    sphere = {"elements": "particles", "domain.stream": [1, 0, 0], "rezone.prune": 1e-5}
    shaking = {"domain": None, "body.0.heave": [[0.1, 0, 0.6, 0]], "viscosity": 0.02}
    cases: list[tuple[str, int, Keys]] = [
        *(("a sphere at Re = 100", n, {**keys, **sphere}) for n in (28, 20)),
        *(("NACA 0012 at Re = 1000", n, airfoil(n)) for n in (96, 64)),
        *(("a cylinder at Re = 40", n, {**keys, "viscosity": 1 / 40}) for n in (32, 16)),
        *(("a cylinder at Re = 550", n, {**keys, "viscosity": 1 / 550}) for n in (96, 64)),
        *(("a cylinder that shakes", n, {**keys, **shaking}) for n in (48, 32)),
    ]
    results = run_all(
        [
            ("cylinder.toml", f"surface-{index}", {**own, "grid.spacing": 1 / n, "output.pressure": True})
            for index, (_, n, own) in enumerate(cases)
        ]
    )
    sums = [surface_force(result) for result in results]
    forces = [last_force(result, len(own)) for result, own in zip(results, sums)]
    gaps = [float(np.linalg.norm(own - force) / np.linalg.norm(force)) for own, force in zip(sums, forces)]
    print_table(
        "The pressure and the shear, added up over the surface, against the body's force",
        ["body", "L / h", "gap"],
        ([name, n, f"{gap:.1%}"] for (name, n, _), gap in zip(cases, gaps)),
    )
    return max(gaps) < 0.03
