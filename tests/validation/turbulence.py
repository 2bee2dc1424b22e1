"""The subgrid model: on two turbulent flows, and on one that it must leave alone."""
from __future__ import annotations

import numpy as np

from harness import Array, Keys, Result, print_table, run_all
from published import GRID_SPECTRA, GRID_WAVENUMBERS, TAYLOR_GREEN_RE5000, TAYLOR_GREEN_RE5000_PEAK

GRID_PERIOD = 109.728


def taylor_green_errors(result: Result) -> tuple[float, float, float]:
    """The energy's worst, and the time and error of the peak of -dE/dt."""
    errors = [result.at("energy", time) / energy - 1 for time, energy in TAYLOR_GREEN_RE5000.items()]
    decay = -np.gradient(result["energy"], result["time"])
    return max(errors, key=abs), float(result["time"][decay.argmax()]), decay.max() / TAYLOR_GREEN_RE5000_PEAK[1] - 1


def taylor_green_keys(cells: int) -> Keys:
    return {
        "viscosity": 1 / 5000,
        "les": {},
        "grid.spacing": 2 * np.pi / cells,
        "time.step": None,
        "time.end": 14,
        "output.every": 0,
        "output.diagnostics_every": 4,
        "output.grid": False,
    }


def taylor_green() -> bool:
    sizes = (160, 128)
    results = run_all([("taylor-green-mirrors.toml", f"re5000-{cells}", taylor_green_keys(cells)) for cells in sizes])
    found = [taylor_green_errors(result) for result in results]
    print_table(
        f"Taylor-Green at Re = 5000 with [les], whose published peak is at t = {TAYLOR_GREEN_RE5000_PEAK[0]}",
        ["spacing", "energy to t = 14, at worst", "peak of -dE/dt", "at t"],
        ([f"2 pi / {n}", f"{energy:+.1%}", f"{peak:+.1%}", time] for n, (energy, time, peak) in zip(sizes, found)),
    )
    return all(abs(energy) < 0.04 and abs(peak) < 0.1 for energy, _, peak in found)


def spectrum_errors(result: Result, time: float, cells: int) -> Array:
    """In each shell, from the first that was measured to half the grid's highest wavenumber."""
    table = result.table("spectrum.csv")
    k = table["wavenumber"]
    shown = (table["step"] == table["step"].max()) & (k > GRID_WAVENUMBERS[0]) & (k < (cells / 4 + 0.5) * k[0])
    measured = np.exp(np.interp(np.log(k[shown]), np.log(GRID_WAVENUMBERS), np.log(GRID_SPECTRA[time])))
    return np.asarray(table["energy"][shown] / measured - 1)


def grid_turbulence() -> bool:
    cases = [(cells, time) for cells in (80, 64) for time in reversed(GRID_SPECTRA)]
    quiet = {"output.every": 0, "output.diagnostics_every": 0, "output.grid": False}
    results = run_all(
        [
            ("grid-turbulence.toml", f"grid-{n}-{time}", {**quiet, "grid.spacing": GRID_PERIOD / n, "time.end": time})
            for n, time in cases
        ]
    )
    errors = [spectrum_errors(result, time, cells) for result, (cells, time) in zip(results, cases)]
    print_table(
        "Grid turbulence: E(k) against the measurements, up to half the grid's highest wavenumber",
        ["nodes", "t", "lowest", "highest"],
        ([f"{n}^3", time, f"{error.min():+.0%}", f"{error.max():+.0%}"] for (n, time), error in zip(cases, errors)),
    )
    return all(abs(error).max() < 0.25 for error in errors)


def laminar_ring() -> bool:
    def change(spacing: float) -> float:
        keys = {"mirror.0.axis": "x", "mirror.1.axis": "y", "mirror.1.at": 0, "grid.spacing": spacing, "time.end": 5}
        plain, modelled = run_all(
            [("ring-wall.toml", "laminar", keys), ("ring-wall.toml", "laminar-les", {**keys, "les": {}})]
        )
        return float(abs(modelled["energy"] / plain["energy"] - 1).max())

    changes = {spacing: change(spacing) for spacing in (0.25 / 3, 0.25 / 4)}
    print_table(
        "What [les] changes in the energy of a laminar ring, to t = 5",
        ["spacings in the core's radius", "change"],
        ([round(0.25 / spacing), f"{found:.4%}"] for spacing, found in changes.items()),
    )
    return all(0 < found < 0.005 for found in changes.values())
