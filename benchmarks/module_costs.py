"""What a body and the subgrid model add to a step."""
from __future__ import annotations

import time

import numpy as np

import solids
import traffic
from harness import RESULTS, Keys, print_table, run, write_file

QUIET = {"output.every": 0, "output.grid": False}


def added_to_step(case: str, vortex: str, keys: Keys, start: float) -> list[object]:
    """The same wake goes on for some steps with its body and without. `vortex` is the table that it starts from."""
    wake = run(case, "wake", {**QUIET, **keys, "time.end": start}, ranks=2)
    dt = float(np.diff(wake["time"])[-2] / np.diff(wake["step"])[-2])
    steps: Keys = {**QUIET, **keys, "time.step": dt, "time.steps": 40, "output.diagnostics_every": 0}
    alone: Keys = {"body": None, vortex: None, "rezone.method": "interpolate", "cloud.file": wake.snapshots[-1]}
    ways: list[Keys] = [{**steps, **alone}, {**steps, "resume.file": wake.snapshots[-1]}]
    seconds = np.min([[run(case, "wake-cost", way).seconds_in_steps for way in ways] for _ in range(3)], axis=0)
    counted: Keys = {"output.files": False}
    calls = [traffic.of_step(4, RESULTS / "wake-traffic", {**way, **counted}, 4, case).collectives for way in ways]
    name = f"{case}, moving" if "body.0.heave" in keys else case
    return [name, int(wake["count"][-1]), *(seconds / 40), seconds[1] / seconds[0] - 1, calls[1] - calls[0]]


def bodies() -> bool:
    pitching: Keys = {"body.0.pitch": [[0.3, 0.2, 0]]}
    in_space: Keys = {**pitching, "body.0.axis": [0, 1, 0], "grid.spacing": 0.05}
    rows = [
        added_to_step("cylinder.toml", "patch", {}, 16),
        added_to_step("sphere.toml", "ring", {"grid.spacing": 1 / 18}, 5),
        added_to_step("cylinder.toml", "patch", {**pitching, "body.0.heave": [[0, 0.2, 0.2, 0]]}, 16),
        added_to_step("sphere.toml", "ring", {**in_space, "body.0.heave": [[0, 0, 0.1, 0.2, 0]]}, 5),
    ]
    header = ["case", "elements", "seconds without", "with", "added", "collectives added"]
    print_table("What a body adds to a step, on one core; the collectives are of four ranks", header, rows)
    costs = np.array([row[-2:] for row in rows], float)

    def seconds_for(case: str, name: str, keys: Keys) -> float:
        start = time.monotonic()
        run(case, name, keys, ranks=2)
        return time.monotonic() - start

    facets = solids.sphere(0.5, 289)
    files = {"binary": solids.binary_stl(facets), "ASCII": solids.ascii_stl(facets).encode()}
    loading = {
        kind: seconds_for(
            "sphere.toml",
            "large-stl",
            {"body.0.radius": None, "body.0.file": write_file("large.stl", content), "time.steps": 0},
        )
        for kind, content in files.items()
    }
    started: Keys = {**QUIET, "patch": None, "outflow": None, "rezone.prune": 1e-6, "time.end": 3}
    cylinder = seconds_for("cylinder.toml", "cylinder-cost", {**started, "viscosity": 1 / 550, "grid.spacing": 1 / 96})
    print_table(
        "Whole runs on two cores",
        ["run", "seconds"],
        [
            *([f"step 0, from {len(facets)} facets in {kind}", seconds] for kind, seconds in loading.items()),
            ["the cylinder at Re = 550, to U t / R = 6, at D / h = 96", cylinder],
        ],
    )
    is_cheap = (costs[:, 0] < [0.3, 0.3, 0.5, 0.5]).all() and (costs[:, 1] <= 20).all()
    return bool(is_cheap) and max(loading.values()) < 10 and cylinder < 60


def subgrid_model() -> bool:
    keys = {"grid.spacing": 109.728 / 96, "time.step": 0.002, "time.steps": 12, "output.every": 0}
    keys.update({"output.diagnostics_every": 0, "time.guard": False})
    ways: list[Keys] = [{"les": None}, {}]
    seconds = [
        min(run("grid-turbulence.toml", "les-cost", {**keys, **more}).seconds_in_steps for _ in range(2))
        for more in ways
    ]
    print_table(
        "The subgrid model's cost on 96^3 nodes, on one core",
        ["seconds a step without", "with", "added"],
        [[*(each / 12 for each in seconds), f"{seconds[1] / seconds[0] - 1:.0%}"]],
    )
    return seconds[1] < 1.2 * seconds[0]
