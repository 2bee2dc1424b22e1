"""Strong and weak scaling of whole steps on the simulated cluster of cluster/cluster.xml.

SimGrid runs the real code, a rank at a time. It times their work on this processor and simulates the network, so
run it on a quiet machine. The work is scaled to a core on which the yardstick's plain pair takes 4 ns, with AVX2.
scripts/simulate builds what this needs.
"""
from __future__ import annotations

import argparse
import sys
from typing import Callable, Mapping, NamedTuple, Sequence

from harness import INPUTS, RESULTS, ROOT, Keys, assignments, bench_sum, output_of, print_table
from series import PHASES, Point, add_efficiency, draw, write_table
from sizes import large_merger_keys, merger_keys, taylor_green_keys

PROGRAM = ROOT / "build-simgrid" / "vring-simulated"
PLATFORM = ROOT / "benchmarks" / "cluster" / "cluster.xml"
OPTIONS = [
    "smpi/coll-selector:ompi",
    "network/model:CM02",
    "network/crosstraffic:0",
    "smpi/test:1e-6",  # by default a poll costs 100 us or more
    "smpi/iprobe:1e-6",
    "smpi/grow-injected-times:no",
]
PLAIN_PAIR_SECONDS = 4e-9
NODES_EACH = 10_000
WEAK_RANKS = [16, 64, 256, 512, 1024]


class Series(NamedTuple):
    case: str
    keys: Callable[[int], Keys]  # for so many ranks
    ranks: Sequence[int]
    goals: Mapping[int, float]  # efficiency by ranks
    steps: int = 2  # with the first, which is not timed
    is_quick: bool = False  # and so is repeated on any ranks


PARTICLES: Keys = {"grid.spacing": 0.0024, "velocity.method": "fmm", "velocity.tolerance": 1e-3, "rezone.prune": 1e-4}

SERIES = {
    "merger": Series("merger.toml", lambda _: {}, [1, 16, 64], {64: 0.5}, 16, True),
    "ring-pass": Series("merger.toml", lambda _: merger_keys(64_000, "direct"), [1, 64], {64: 0.9}, is_quick=True),
    "merger-large": Series("merger-large.toml", lambda _: {}, [1, 64, 256], {64: 0.85, 256: 0.7}),
    "taylor-green": Series(
        "taylor-green-large.toml", lambda _: taylor_green_keys(2**20), [1, 64], {64: 0.55}, 3, True
    ),
    "particles": Series("merger-viscous.toml", lambda _: PARTICLES, [1, 64], {64: 0.75}),
    "weak-merger": Series(
        "merger-large.toml", lambda ranks: large_merger_keys(NODES_EACH * ranks), WEAK_RANKS, {1024: 0.6}
    ),
    "weak-taylor-green": Series(
        "taylor-green-large.toml", lambda ranks: taylor_green_keys(NODES_EACH * ranks), WEAK_RANKS, {1024: 0.6}
    ),
}


def host_speed() -> float:
    """In SimGrid's Gf, against the platform's hosts of 1 Gf. As for the runs, the best time counts."""
    keys = {"elements": "filaments", "kernel.delta": 0.01}
    return float(PLAIN_PAIR_SECONDS * max(bench_sum("cube", 100, keys)["plain_pairs"] for _ in range(5)))


def simulate(series: Series, ranks: int, speed: float) -> Point:
    keys = {**series.keys(ranks), "time.steps": series.steps}
    command = [
        *["smpirun", "-np", str(ranks), "-platform", str(PLATFORM)],
        *(f"--cfg={option}" for option in [*OPTIONS, f"smpi/host-speed:{speed}Gf"]),
        *[str(PROGRAM), str(INPUTS / series.case)],
        *(word for assignment in assignments(keys) for word in ("--set", assignment)),
    ]
    lines = [line.split() for line in output_of(command, VRING_SIMD="avx2").splitlines()]
    return {"ranks": ranks, "threads": 1, **{words[0]: float(words[1]) for words in lines if len(words) == 2}}


def run_series(name: str, arguments: argparse.Namespace, speed: float) -> list[Point]:
    series = SERIES[name]
    points = []
    for ranks in (count for count in series.ranks if count <= arguments.most_ranks):
        runs = [
            simulate(series, ranks, speed) for _ in range(arguments.repeats if ranks == 1 or series.is_quick else 1)
        ]
        points.append(min(runs, key=lambda run: float(run["seconds_per_step"])))
        print(f"{name}, {ranks} ranks: {points[-1]['seconds_per_step']} s", file=sys.stderr, flush=True)
    add_efficiency(points, 1)
    return points


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--series", choices=list(SERIES), nargs="+", default=list(SERIES))
    parser.add_argument(
        "--most-ranks", type=int, default=256, help="each takes up to 25 MB, in one process (%(default)s by default)"
    )
    parser.add_argument(
        "--repeats",
        type=int,
        default=3,
        help="of each run on one rank, and of the quick ones, of which the fastest counts",
    )
    arguments = parser.parse_args()
    speed = host_speed()
    RESULTS.mkdir(parents=True, exist_ok=True)
    stem = RESULTS / "simulated"

    found: dict[str, list[Point]] = {}
    columns = ["ranks", "count", "seconds_per_step", "efficiency", "imbalance", *PHASES]
    for name in (name for name in arguments.series if SERIES[name].ranks[0] <= arguments.most_ranks):
        found[name] = run_series(name, arguments, speed)
        write_table(found, stem.with_suffix(".csv"))
        title = "Whole steps on a simulated cluster: 400 MB/s and 2 \N{MICRO SIGN}s for each rank"
        draw(found, title, [stem.with_suffix(".png")])
        rows = ([point[column] for column in columns] for point in found[name])
        print_table(f"{name}, simulated at {speed:.3g} Gf; written to {stem}.csv and .png", columns, rows)

    missed = [
        f"{name} on {point['ranks']} ranks"
        for name, points in found.items()
        for point in points
        if point["efficiency"] < SERIES[name].goals.get(point["ranks"], 0)
    ]
    if missed:
        sys.exit(f"\nBelow their goals: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
