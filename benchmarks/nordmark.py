"""Nordmark's Tables 6.1 to 6.7."""
from __future__ import annotations

import numpy as np

from harness import Array, print_table, run
from published import NORDMARK_CASES, NORDMARK_ERRORS, NORDMARK_RATES, NORDMARK_RICHARDSON, NORDMARK_TABLE_6_7

# The paper does not give its prune level for these tables. This one is well below every error in them.
PRUNE = {3: 1e-6, 7: 1e-7, 14: 1e-7}


def errors(table: str, h: float) -> Array:
    """At the times of the paper's column."""
    power, kernel, factor, trigger = NORDMARK_CASES[table]
    interval = 10 if h == 0.1 else 5
    keys = {
        "patch.0.power": power,
        "kernel.type": kernel,
        "kernel.delta": factor * h**0.5,
        "grid.spacing": h,
        "rezone.trigger": trigger,
        "rezone.prune": PRUNE[power],
        "velocity.method": "direct",
        "time.step": 4 * h,
        "time.end": interval * (len(NORDMARK_ERRORS[table, h]) - 1),
        "output.every": 0,
        "output.diagnostics_every": round(interval / (4 * h)),
    }
    return run("nordmark-2.toml", "nordmark", keys)["velocity_error"]


def error_tables() -> bool:
    ours = {case: errors(*case) for case in NORDMARK_ERRORS}
    ratios = {case: ours[case] / NORDMARK_ERRORS[case] for case in ours}

    def at_tens(table: str, h: float) -> Array:
        return ours[table, h][:: 1 if h == 0.1 else 2][:6]

    print_table(
        "Nordmark's Tables 6.1 to 6.3: the velocity error",
        ["table", "h", "t = 0", "paper", "last time", "paper", "ratio at later times"],
        (
            [
                *case,
                *(f"{value:.3e}" for i in (0, -1) for value in (ours[case][i], NORDMARK_ERRORS[case][i])),
                f"{ratios[case][1:].min():.2f} to {ratios[case][1:].max():.2f}",
            ]
            for case in ours
        ),
    )
    print_table(
        "Table 6.4: the rate of convergence from h = 0.0625 to 0.05, with the paper's in brackets",
        ["table", *(f"t = {t}" for t in range(0, 60, 10))],
        (
            [
                table,
                *(
                    f"{rate:.1f} ({his})"
                    for rate, his in zip(np.log(at_tens(table, 0.0625) / at_tens(table, 0.05)) / np.log(1.25), rates)
                ),
            ]
            for table, rates in sorted(NORDMARK_RATES.items())
        ),
    )
    return all(abs(ratio[0] - 1) <= 1e-3 and ratio.max() <= 1.25 for ratio in ratios.values())


def richardson_rates(problem: int) -> Array:
    """From the velocities of tracers on a lattice of spacing 0.2, which the three grids share, by his (6.7)."""
    lattice = [
        [i / 5, j / 5]
        for i in range(-5, 6)
        for j in range(-5, 6)
        if problem == 5 or (abs(i) - 2.5) ** 2 + j**2 <= 6.25
    ]
    count = len(NORDMARK_RICHARDSON[problem])
    velocities = []
    for cells in (10, 15, 20):
        keys = {
            "grid.spacing": 1 / cells,
            "kernel.delta": (0.28 if problem == 4 else 0.6) / cells**0.5,
            "time.step": 5 / cells,
            "time.end": 10 * (count - 1),
            "tracers.points": lattice,
            "output.every": 2 * cells,
            "output.diagnostics_every": 0,
        }
        result = run(f"nordmark-{problem}.toml", "nordmark", keys)
        velocities.append([result.dataset("tracers/velocity", i) for i in range(count)])
    differences = np.linalg.norm(np.diff(velocities, axis=0), axis=(2, 3))
    rate = np.linspace(0.1, 12, 2000)
    return np.interp(differences[0] / differences[1], (1 - (2 / 3) ** rate) / ((2 / 3) ** rate - 0.5**rate), rate)


def richardson_tables() -> bool:
    ours = {problem: richardson_rates(problem) for problem in NORDMARK_RICHARDSON}
    print_table(
        "Tables 6.5 and 6.6: Richardson's rates at t = 0, 10, 20, ...",
        ["problem", "source", "rates"],
        (
            [problem, source, ", ".join(f"{rate:.1f}" for rate in rates)]
            for problem in ours
            for source, rates in (("vring", list(ours[problem])), ("paper", NORDMARK_RICHARDSON[problem]))
        ),
    )
    return all((abs(ours[problem] - NORDMARK_RICHARDSON[problem]) <= 0.5).all() for problem in ours)


def fast_sum_table() -> bool:
    def error(cells: int, method: str) -> float:
        keys = {
            "kernel.type": "compact8",
            "kernel.delta": 1.7 / cells**0.5,
            "grid.spacing": 1 / cells,
            "rezone": None,
            "time.end": 0,
            "velocity.method": method,
            "velocity.tolerance": 1e-10,
        }
        return float(run("nordmark-2.toml", "nordmark", keys)["velocity_error"][0])

    rows = [(cells, error(cells, "direct"), error(cells, "fmm"), his) for cells, his in NORDMARK_TABLE_6_7.items()]
    print_table(
        "Table 6.7: the velocity error at t = 0",
        ["1 / h", "direct", "fmm", "paper"],
        ([row[0], *(f"{e:.3e}" for e in row[1:])] for row in rows),
    )
    return all(abs(ours / row[3] - 1) <= 1e-3 for row in rows for ours in row[1:3])
