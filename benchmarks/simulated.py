"""A multipole sum and a Poisson solve on the simulated cluster of cluster/cluster.xml.

SimGrid runs the real code, a rank at a time. It times their work on this processor and simulates the network, so
run it on a quiet machine. scripts/simulate builds what it needs.
"""
from __future__ import annotations

import argparse
import csv
import json
import os
import re
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from harness import INPUTS, RESULTS, ROOT, output_of, print_table, vring_command
from simulator import CLUSTER, build_client, simulated_output

STRONG_NODES, NODES_EACH = 1_024_000, 10_000
SERIES = {"strong": [1, 4, 16, 64, 256], "weak": [16, 64, 256, 1024, 4096]}
GOALS = {("strong", 64): 0.75, ("strong", 256): 0.5, ("weak", 1024): 0.6}
MODEL_ERROR = 0.3
SOLVE_RANKS, SOLVE_GOAL = [16, 64, 128, 512], 0.5
BYTES_FOR_RANK = 23e6  # of the weak series, all in one process


class Point(NamedTuple):
    series: str
    ranks: int
    nodes: int
    simulated_seconds: float
    projected_seconds: float
    efficiency: float
    checksum: str


def simulate(program: Path, ranks: int, nodes: int, sums: int) -> tuple[float, str]:
    """The seconds, and the checksum of the velocities."""
    log = simulated_output(program, ranks, nodes, sums)
    seconds, _, checksum = log.split("seconds")[1].split()[:3]
    return float(seconds), checksum


@cache
def projections(nodes: int) -> dict[int, float]:
    """Seconds by ranks, from --check on one rank, for rings like the client's."""
    sizes = {"filaments": nodes // 1000, "points": 500}
    keys = {
        **{f"ring.{ring}.{key}": value for ring in (0, 1) for key, value in sizes.items()},
        "kernel.delta": 0.002 * (1e6 / nodes) ** (1 / 3),
    }
    log = output_of(vring_command(INPUTS / "merger-large.toml", RESULTS / "unused", keys, options=["--check"]))
    return {int(ranks): float(seconds) for ranks, seconds in re.findall(r"^# +(\d+) +(\S+) +\d+%", log, re.MULTILINE)}


def run_series(program: Path, series: str, arguments: argparse.Namespace) -> list[Point]:
    points: list[Point] = []
    for ranks in (count for count in SERIES[series] if count <= arguments.most_ranks):
        nodes = STRONG_NODES if series == "strong" else NODES_EACH * ranks
        seconds, checksum = simulate(program, ranks, nodes, arguments.sums)
        first = points[0] if points else Point(series, ranks, nodes, seconds, 0, 1, checksum)
        efficiency = first.simulated_seconds * first.ranks / first.nodes / (seconds * ranks / nodes)
        points.append(Point(series, ranks, nodes, seconds, projections(nodes)[ranks], efficiency, checksum))
        print(f"{series}, {ranks} ranks: {seconds} s", file=sys.stderr, flush=True)
    return points


def draw(points: list[Point], path: Path) -> None:
    figure = Figure(figsize=(9, 3.4), constrained_layout=True)
    titles = {"strong": f"strong: {STRONG_NODES:,} nodes", "weak": f"weak: {NODES_EACH:,} nodes a rank"}
    for axes, (series, title) in zip(figure.subplots(1, 2), titles.items()):
        own = [point for point in points if point.series == series]
        ranks = [point.ranks for point in own]
        projected = [point.efficiency * point.simulated_seconds / point.projected_seconds for point in own]
        axes.semilogx(ranks, [point.efficiency for point in own], "o-", label="simulated")
        axes.semilogx(ranks, projected, "x--", label="projected by --check")
        axes.set(title=title, xlabel="ranks", ylabel="efficiency", ylim=(0, 1.2))
        axes.set_xticks(ranks, [str(count) for count in ranks])
        axes.minorticks_off()
        axes.legend(loc="lower left")
    figure.suptitle("One multipole sum on a simulated cluster: 400 MB/s and 2 \N{MICRO SIGN}s for each rank")
    figure.savefig(path)


def misses(points: list[Point]) -> list[str]:
    found = []
    if len({point.checksum for point in points if point.series == "strong"}) > 1:
        found.append("the velocities depend on the ranks")
    for point in points:
        name, goal = f"{point.series} on {point.ranks} ranks", GOALS.get((point.series, point.ranks), 0)
        if point.efficiency < goal:
            found.append(f"{name} is below {goal:.0%}")
        if abs(point.projected_seconds / point.simulated_seconds - 1) > MODEL_ERROR:
            found.append(f"the projection of {name} is over {MODEL_ERROR:.0%} off")
    return found


def multipole_sums(arguments: argparse.Namespace) -> list[str]:
    program = build_client(CLUSTER / "two_rings.c")
    chosen = [series for series in arguments.series if series in SERIES]
    points = [point for series in chosen for point in run_series(program, series, arguments)]

    RESULTS.mkdir(parents=True, exist_ok=True)
    stem = RESULTS / "simulated"
    with stem.with_suffix(".csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Point._fields, *points])
    draw(points, stem.with_suffix(".png"))
    print_table(f"Simulated; written to {stem}.csv and .png", Point._fields, points)
    return misses(points)


def solves(most_ranks: int) -> list[str]:
    program = build_client(ROOT / "benchmarks" / "bench_poisson.c")
    missed = []
    for axes, name in (("ppp", "periodic"), ("ooo", "open")):
        seconds = {
            ranks: json.loads(simulated_output(program, ranks, axes, 256))["seconds"]
            for ranks in SOLVE_RANKS
            if ranks <= most_ranks
        }
        efficiency = {ranks: seconds[SOLVE_RANKS[0]] * SOLVE_RANKS[0] / (ranks * seconds[ranks]) for ranks in seconds}
        print_table(
            f"Simulated: the velocity from the vorticity on 256^3 nodes, {name}",
            ["ranks", "seconds", "efficiency"],
            ([ranks, seconds[ranks], f"{efficiency[ranks]:.0%}"] for ranks in seconds),
        )
        if min(efficiency.values(), default=1) < SOLVE_GOAL:
            missed.append(f"the {name} solve is below {SOLVE_GOAL:.0%}")
    return missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--series", choices=[*SERIES, "solve"], nargs="+", default=[*SERIES, "solve"])
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    parser.add_argument(
        "--most-ranks",
        type=int,
        default=min(1024, int(memory / BYTES_FOR_RANK)),
        help="by default 1,024, or as many as this machine's memory holds (%(default)s)",
    )
    parser.add_argument("--sums", type=int, default=3, help="in each simulation, of which the fastest counts")
    arguments = parser.parse_args()
    missed = solves(arguments.most_ranks) if "solve" in arguments.series else []
    if set(arguments.series) & set(SERIES):
        missed += multipole_sums(arguments)
    if missed:
        sys.exit(f"\nOutside the stated bounds: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
