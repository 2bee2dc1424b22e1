"""How fast a snapshot is written, against plain MPI-IO in the same run."""
from __future__ import annotations

import json
import shutil

import traffic
from harness import BUILD, INPUTS, RESULTS, assignments, launcher, output_of, print_table


def command(nodes: int, repeats: int) -> list[str]:
    directory = RESULTS / "snapshots"
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir(parents=True)
    keys = {f"ring.{ring}.filaments": nodes // (2 * 257) for ring in (0, 1)}
    program = BUILD / "benchmarks" / "bench_snapshot"
    return [str(program), str(directory), str(repeats), str(INPUTS / "merger-large.toml"), *assignments(keys)]


def rate() -> bool:
    found = {ranks: json.loads(output_of([*launcher(ranks), *command(10**7, 3)])) for ranks in (2, 16)}
    collectives = {
        ranks: traffic.difference(ranks, command(10**5, 1), command(10**5, 2), 1).collectives for ranks in found
    }
    shares = {ranks: one["plain_seconds"] / one["seconds"] for ranks, one in found.items()}
    print_table(
        "A snapshot of ten million nodes",
        ["ranks", "MB", "seconds", "plain MPI-IO's", "share of its rate", "collectives"],
        (
            [ranks, one["bytes"] // 10**6, one["seconds"], one["plain_seconds"], shares[ranks], collectives[ranks]]
            for ranks, one in found.items()
        ),
    )
    return bool(min(shares.values()) >= 0.5 and collectives[16] <= collectives[2])
