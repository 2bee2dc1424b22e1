"""A strong or weak scaling series of the ring merger, as a CSV and a plot, beside the projections of --check.

Strong scaling holds the nodes fixed. Weak scaling holds each rank's work fixed: for the direct sum that is
N^2 / P pairs, so N grows as the square root of the ranks; for the multipole method it is N / P.
"""
from __future__ import annotations

import argparse
import csv
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from matplotlib.figure import Figure

from harness import BUILD, INPUTS, RESULTS, Keys, assignments, environment, print_table

PHASES = ("velocity", "communication", "rezone", "diagnostics", "output", "other")


def merger_keys(nodes: float, method: str) -> Keys:
    """About that many nodes, equally spaced along and across the filaments, with delta twice their spacing."""
    filaments = max(1, round(61 * (nodes / 5490) ** (2 / 3) / 2))
    sizes = {
        f"ring.{ring}.{key}": value
        for ring in (0, 1)
        for key, value in (("filaments", filaments), ("points", max(3, round(nodes / (2 * filaments)))))
    }
    return {
        **sizes,
        "kernel.delta": 0.012 * (5490 / nodes) ** (1 / 3),
        "velocity.method": method,
        "refine": None,
        "output": None,
    }


def launch(arguments: argparse.Namespace, ranks: int, keys: Keys, *options: str) -> str:
    overrides = [
        word for assignment in assignments({**keys, "time.steps": arguments.steps}) for word in ("--set", assignment)
    ]
    command = [
        *shlex.split(arguments.launcher),
        "-n",
        str(ranks),
        arguments.program,
        str(INPUTS / "merger.toml"),
        *overrides,
        *options,
    ]
    variables = None if "SLURM_JOB_ID" in os.environ else environment()  # a cluster's network is not ours to choose
    return subprocess.run(
        command, env=variables, check=True, stdout=subprocess.PIPE, text=True, stdin=subprocess.DEVNULL
    ).stdout


def measure(arguments: argparse.Namespace, ranks: int) -> dict[str, float]:
    growth = 0 if arguments.series == "strong" else 0.5 if arguments.method == "direct" else 1
    keys, directory = merger_keys(arguments.nodes * ranks**growth, arguments.method), arguments.output / "run"
    launch(arguments, ranks, keys, "--output", str(directory))
    summary = json.loads((directory / "summary.json").read_text())
    shutil.rmtree(directory)
    seconds, evaluations = summary["seconds"], summary["velocity_evaluations"]
    projected = re.search(rf"^# +{ranks} +(\S+) +\d+%", launch(arguments, min(ranks, 2), keys, "--check"), re.MULTILINE)
    return {
        "ranks": ranks,
        "nodes": summary["count"],
        "seconds": (seconds["velocity"] + seconds["communication"]) / evaluations,
        "projected_seconds": float(projected[1]) if projected else float("nan"),
        "bytes_sent": summary["bytes_sent_per_rank"] / evaluations,
        **{phase: seconds[phase] / (seconds["total"] - seconds["setup"]) for phase in PHASES},
    }


def draw(rows: list[dict[str, float]], title: str, path: Path) -> None:
    figure = Figure(figsize=(12, 3.6), constrained_layout=True)
    time, efficiency, shares = figure.subplots(1, 3)
    ranks = [str(row["ranks"]) for row in rows]
    time.semilogy(ranks, [row["seconds"] for row in rows], "o-", label="measured")
    time.semilogy(ranks, [row["projected_seconds"] for row in rows], "x--", label="projected")
    efficiency.plot(ranks, [row["efficiency"] for row in rows], "o-")
    for index, phase in enumerate(PHASES):
        shares.bar(
            ranks,
            [row[phase] for row in rows],
            bottom=[sum(row[below] for below in PHASES[:index]) for row in rows],
            label=phase,
        )
    time.set(xlabel="ranks", title="seconds for an evaluation")
    efficiency.set(xlabel="ranks", title="efficiency", ylim=(0, 1.2))
    shares.set(xlabel="ranks", title="share of the time")
    time.legend()
    shares.legend(fontsize=8)
    figure.suptitle(title)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("series", choices=["strong", "weak"])
    parser.add_argument("--method", choices=["direct", "fmm"], default="direct")
    parser.add_argument("--nodes", type=float, default=16000, help="of the filaments, on one rank")
    parser.add_argument("--steps", type=int, default=4)
    parser.add_argument(
        "--most-ranks", type=int, default=len(os.sched_getaffinity(0)), help="the series doubles up to this"
    )
    parser.add_argument("--launcher", default="mpirun")
    parser.add_argument("--program", default=str(BUILD / "vring"))
    parser.add_argument("--output", type=Path, default=RESULTS / "scaling")
    arguments = parser.parse_args()
    rows = [measure(arguments, 2**power) for power in range(arguments.most_ranks.bit_length())]
    power = 2 if arguments.method == "direct" else 1
    for row in rows:
        row["efficiency"] = (
            (row["nodes"] / rows[0]["nodes"]) ** power * rows[0]["seconds"] / (row["ranks"] * row["seconds"])
        )
    stem = arguments.output / f"{arguments.series}-{arguments.method}"
    with stem.with_suffix(".csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    draw(rows, f"{arguments.series} scaling, {arguments.method}", stem.with_suffix(".png"))
    print_table(f"Written to {stem}.csv and .png", list(rows[0]), (list(row.values()) for row in rows))


if __name__ == "__main__":
    main()
