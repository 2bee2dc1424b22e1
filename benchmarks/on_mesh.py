"""The solver on the mesh, beside a plain pseudo-spectral one."""
from __future__ import annotations

import os
from unittest import mock

import numpy as np

from harness import Keys, Result, output_of, print_table, run
from sums import native_program

PERIODIC_MERGER: Keys = {"domain.period": [0.48, 0.32, 0.32], "time.step": None}


def spectral_step() -> float:
    """Seconds, on 128^3."""
    lines = output_of([native_program("spectral"), "128", "0.025", "4"]).splitlines()
    return float(next(line.split()[1] for line in lines if line.startswith("seconds_per_step")))


def seconds_a_step(result: Result) -> float:
    spent = result.summary["seconds_per_step"]
    return float(spent["total"] - spent["output"])


def beside_spectral() -> bool:
    """The baseline is timed before and after each run, and the median of three ratios counts."""
    taylor_green: Keys = {"time.step": 0.025, "time.steps": 10}

    def row(path: str, tolerance: float) -> tuple[str, str, float, float, int]:
        ratios = []
        with mock.patch.dict(os.environ, VRING_SIMD=path):
            for _ in range(3):
                before = spectral_step()
                step = run("taylor-green-re1600.toml", "mesh-step", {**taylor_green, "velocity.tolerance": tolerance})
                whole = run("merger-viscous.toml", "mesh-merger", {**PERIODIC_MERGER, "velocity.tolerance": tolerance})
                unit = (before + spectral_step()) / 2
                ratios.append([seconds_a_step(step) / unit, whole.summary["seconds"]["total"] / unit])
        of_step, of_merger = np.median(ratios, axis=0)
        precision = "single" if tolerance >= 1e-6 else "double"
        return step.summary["simd"], precision, of_step, of_merger, round(step.summary["most_memory"] / 128**3)

    rows = [row("", 1e-6), row("", 1e-10)]
    if rows[0][0] == "avx512":
        rows.append(row("avx2", 1e-6))
    print_table(
        "On one core, in steps of spectral.c on 128^3",
        ["path", "Poisson solver", "a step of Taylor-Green on 128^3", "the whole periodic merger", "bytes a node"],
        rows,
    )
    return bool(rows[0][2] <= 0.8 and rows[0][3] <= 20 and rows[0][4] <= 350)


def inputs() -> None:
    """The longest stop early."""
    ends = {"sphere": 4, "plate": 2, "ring-no-slip": 3, "taylor-green-mirrors": 0.5}
    names = ["merger-viscous", "merger-turbulent", "collision", "crow-viscous", "ring-wall", "grid-turbulence"]
    unit = spectral_step()

    def row(name: str) -> list[object]:
        summary = run(f"{name}.toml", "mesh-input", {"time.end": ends[name]} if name in ends else {}).summary
        return [name, summary["time"], summary["steps"], summary["seconds"]["total"] / unit]

    print_table(
        f"The inputs that run on the mesh, on one core, where a step of spectral.c takes {unit:.2f} s",
        ["input", "to t", "steps", "in steps of spectral.c"],
        map(row, [*names, "shear-layer", "cylinder", *ends]),
    )
