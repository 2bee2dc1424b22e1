"""The multipole method against the direct sum, for hard arrangements of points."""
from __future__ import annotations

from harness import Keys, bench_sum, print_table, run
from sums import PLANAR, SHEET, SPATIAL


def accuracy() -> bool:
    merger = str(run("merger.toml", "merger", {}, ranks=2).snapshots[-1])
    sheet = str(
        run("sheet.toml", "sheet", {"sheet.points": 8000, "kernel.delta": 0.1, "time.end": 1.5}, ranks=2).snapshots[-1]
    )
    cases: dict[str, tuple[str, Keys]] = {
        "cube": ("cube", {**SPATIAL, "kernel.delta": 0.01}),
        "cube, gaussian, delta of 6 spacings": ("cube", {**SPATIAL, "kernel.type": "gaussian", "kernel.delta": 0.2}),
        "cube, gaussian, leaves of 3 delta": ("cube", {**SPATIAL, "kernel.type": "gaussian", "kernel.delta": 0.058}),
        "the same, rosenhead_moore": ("cube", {**SPATIAL, "kernel.type": "rosenhead_moore", "kernel.delta": 0.058}),
        "thin rings, rosenhead_moore": ("rings", {**SPATIAL, "kernel.type": "rosenhead_moore", "kernel.delta": 0.01}),
        "the merger's last state": (merger, {**SPATIAL, "kernel.delta": 0.012}),
        "coincident points, chorin": ("coincident", {**SPATIAL, "kernel.type": "chorin", "kernel.delta": 0.01}),
        "far clusters, winckelmans": ("clusters", {**SPATIAL, "kernel.type": "winckelmans", "kernel.delta": 0.02}),
        "a cube far from the origin": ("distant", {**SPATIAL, "kernel.delta": 0.01}),
        "the same, gaussian": ("distant", {**SPATIAL, "kernel.type": "gaussian", "kernel.delta": 0.03}),
        "cube, ball of 3 spacings": ("cube", {**SPATIAL, "kernel.delta": 0.1}),
        "rolled-up sheet": (sheet, {**SHEET, "kernel.type": "krasny", "kernel.delta": 0.1}),
        "blobs, compact8": ("lattice", {**PLANAR, "kernel.type": "compact8", "kernel.delta": 0.05}),
    }
    trials = [(1e-3, 1), (1e-4, 2), (1e-6, 1), (1e-6, 2), (1e-6, 3), (1e-6, 16), (1e-10, 2)]
    errors = {
        name: [
            bench_sum(
                shape,
                24000,
                {**keys, "velocity.method": "fmm", "velocity.tolerance": tolerance},
                repeats=0,
                ranks=ranks,
            )["error"]
            for tolerance, ranks in trials
        ]
        for name, (shape, keys) in cases.items()
    }
    print_table(
        "The multipole method's error against the direct sum, by tolerance and ranks",
        ["case", *(f"{t:g} on {ranks}" for t, ranks in trials)],
        ([name, *(f"{error:.1e}" for error in found)] for name, found in errors.items()),
    )
    return all(error <= trial[0] for found in errors.values() for error, trial in zip(found, trials))
