"""Particles with viscosity: a ring's speed, the Taylor-Green vortex, and reconnection."""
from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

from harness import Keys, Result, print_table, run, run_all
from published import PERIODIC_MERGER, TAYLOR_GREEN_PEAK, TAYLOR_GREEN_RE1600, TAYLOR_GREEN_RE1600_IN_FULL


def ring_speed() -> bool:
    """The centroid is Saffman's: the mean height, weighted by each particle's share of the impulse."""
    core, viscosity = 0.15, 0.002
    keys = {
        "elements": "particles",
        "viscosity": viscosity,
        "ring.0.points": None,
        "ring.0.core_radius": core,
        "ring.0.profile": "gaussian",
        "kernel": None,
        "tracers": None,
        "grid.spacing": core / 2.2,
        "rezone.prune": 1e-5,
        "velocity.tolerance": 1e-4,
        "time.step": 0.1,
        "time.end": 3,
        "output.every": 5,
    }
    result = run("ring.toml", "viscous-ring", keys, ranks=2)
    heights = []
    for index in range(len(result.snapshots)):
        position = result.dataset("position", index)
        heights.append(np.average(position[:, 2], weights=np.cross(position, result.dataset("strength", index))[:, 2]))
    times = (result["time"][1:] + result["time"][:-1]) / 2
    speeds, thickness = np.diff(heights) / np.diff(result["time"]), np.sqrt(core**2 + 4 * viscosity * times)
    theory = (np.log(8 / thickness) - 0.558 - 1.12 * thickness**2 - 5.0 * thickness**4) / (4 * np.pi)
    drift = float(abs(result["impulse_z"] / result["impulse_z"][0] - 1).max())
    print_table(
        f"A viscous Gaussian ring in free space. Its impulse drifts by {drift:.1e}",
        ["t", "core / radius", "speed", "Saffman and Archer", "off by"],
        ([t, a, f"{u:.4f}", f"{v:.4f}", f"{u / v - 1:.2%}"] for t, a, u, v in zip(times, thickness, speeds, theory)),
    )
    return bool((abs(speeds / theory - 1) < 0.02).all() and drift < 1e-3)


def worst_enstrophy(result: Result, reference: dict[float, float]) -> float:
    errors = CubicSpline(result["time"], result["enstrophy"])(list(reference)) / list(reference.values()) - 1
    return float(max(errors, key=abs))


def ring_energy() -> bool:
    """Viscosity takes 2 viscosity times the enstrophy."""
    viscosity = 1 / 5000
    keys: Keys = {"viscosity": viscosity, "mirror": None, "grid.spacing": 0.25 / 3, "rezone.prune": None}
    keys = {**keys, "time.step": None, "time.end": 8, "output.every": 0, "output.diagnostics_every": 1}
    result = run("ring-wall.toml", "ring-energy", keys, ranks=2)
    enstrophy, energy = result["enstrophy"], result["energy"]
    viscous = viscosity * ((enstrophy[1:] + enstrophy[:-1]) * np.diff(result["time"])).sum()
    excess = float((energy[0] - energy[-1]) / viscous - 1)
    print_table(
        "A ring at circulation / viscosity = 5000, with 3 spacings in its core's radius, to t = 8",
        ["energy lost", "beyond what viscosity takes"],
        [[f"{1 - energy[-1] / energy[0]:.2%}", f"{excess:+.2%}"]],
    )
    return abs(excess) < 0.05


def periodic_merger() -> bool:
    keys: Keys = {"domain.period": [0.48, 0.32, 0.32], "output.every": 0}
    steps: dict[str, Keys] = {"the input's": {}, "automatic": {"time.step": None}}
    results = run_all(
        [("merger-viscous.toml", f"periodic-{n}", {**keys, **more}) for n, more in enumerate(steps.values())]
    )
    errors = [worst_enstrophy(result, PERIODIC_MERGER) for result in results]
    print_table(
        "The periodic merger on 96 x 64 x 64 nodes, against a spectral solver on twice as many each way",
        ["step", "steps", "enstrophy, at worst"],
        ([name, result.summary["steps"], f"{error:+.2%}"] for name, result, error in zip(steps, results, errors)),
    )
    return all(abs(error) < 0.0035 for error in errors)


def taylor_green() -> bool:
    """The coarse grids stop at t = 4, since they cannot hold what follows."""
    errors = {}
    for cells, end in ((32, 4), (64, 4), (128, 10)):
        keys = {"grid.spacing": 2 * np.pi / cells, "time.end": end, "output.every": 0, "time.guard": False}
        result = run("taylor-green-re1600.toml", f"re1600-{cells}", keys, ranks=2)
        errors[cells] = {time: result.at("enstrophy", time) / value - 1 for time, value in TAYLOR_GREEN_RE1600.items()}
    times, enstrophy, decay = result["time"], result["enstrophy"], -np.gradient(result["energy"], result["time"])
    print_table(
        "Taylor-Green at Re = 1600: the peaks",
        ["run", "enstrophy", "at t", "-dE/dt", "at t"],
        [
            ["128^3", *(figure for curve in (enstrophy, decay) for figure in (curve.max(), times[curve.argmax()]))],
            ["512^3, spectral", *(TAYLOR_GREEN_PEAK[i] for i in (1, 0, 2, 0))],
        ],
    )
    worst = worst_enstrophy(result, TAYLOR_GREEN_RE1600_IN_FULL)
    print_table(
        f"The enstrophy against the 512^3 run. Up to t = 10, 128^3 is at worst {worst:+.1%} off",
        ["grid", *(f"t = {time:g}" for time in TAYLOR_GREEN_RE1600)],
        ([f"{cells}^3", *(f"{error:+.2%}" for error in found.values())] for cells, found in errors.items()),
    )
    within = abs(worst) < 0.09 and all(
        abs(error) < (0.05 if time == 4 else 0.02) for time, error in errors[128].items()
    )
    return within and all(abs(errors[32][time]) > abs(errors[64][time]) > abs(errors[128][time]) for time in (3, 4))


def taylor_green_peak() -> bool:
    result = run("taylor-green-mirrors.toml", "re1600-mirrors", {"output.every": 0}, ranks=2)
    times, enstrophy = result["time"], result["enstrophy"]
    error, seconds = worst_enstrophy(result, TAYLOR_GREEN_RE1600_IN_FULL), result.summary["seconds"]["total"]
    print_table(
        "Taylor-Green at Re = 1600 between mirrors, at a spacing of 2 pi / 256",
        ["peak of the enstrophy", "at t", "at worst against the 512^3 run", "seconds on two ranks"],
        [[f"{enstrophy.max():.2f}", times[enstrophy.argmax()], f"{error:+.1%}", round(seconds)]],
    )
    return abs(error) < 0.02


def reconnection() -> bool:
    results = {
        spacing: run("merger-viscous.toml", f"merger-viscous-{spacing:.2g}", {"grid.spacing": spacing}, ranks=2)
        for spacing in (0.02 / 3, 0.005)
    }
    coarse, fine = (result["section_circulation"] / 20 for result in results.values())
    shown = np.linspace(0, len(fine) - 1, 7).round().astype(int)
    gap = float(abs(coarse - fine).max() / fine.max())
    print_table(
        f"Reconnected share of the circulation. The curves differ by at most {gap:.1%} of their height; "
        f"the finer took {results[0.005].summary['seconds']['total']:.0f} s on two ranks",
        ["t", "h = 0.0067", "h = 0.005"],
        ([float(results[0.005]["time"][i]), f"{coarse[i]:.3f}", f"{fine[i]:.3f}"] for i in shown),
    )
    return bool(fine.max() > 0.5 and gap < 0.1)


def mesh_beside_multipole() -> bool:
    mesh, multipole = (
        run("merger-kernel.toml", f"merger-kernel-{method}", {"velocity.method": method, "output.every": 0}, ranks=2)
        for method in ("mesh", "fmm")
    )
    on_mesh = np.interp(multipole["time"], mesh["time"], mesh["section_circulation"])
    gap = float(abs(multipole["section_circulation"] - on_mesh).max() / on_mesh.max())
    print_table(
        "The viscous merger on the mesh, beside the multipole method",
        ["largest gap in section_circulation, of its height", "seconds on the mesh", "by multipoles"],
        [[f"{gap:.1%}", *(round(result.summary["seconds"]["total"]) for result in (mesh, multipole))]],
    )
    return gap < 0.03
