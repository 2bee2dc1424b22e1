"""How the merging cores thin as delta falls, which Anderson and Greengard left open."""
from __future__ import annotations

from harness import print_table, run

# By delta: filaments in a ring, and points on a filament. The spacing within the core stays below delta / 2.5.
SIZES = {0.015: (61, 45), 0.012: (61, 45), 0.010: (89, 65), 0.008: (137, 81), 0.006: (241, 105), 0.004: (553, 157)}


def core_thickness() -> None:
    def row(delta: float) -> list[object]:
        filaments, points = SIZES[delta]
        keys = {
            f"ring.{ring}.{key}": value
            for ring in (0, 1)
            for key, value in (("filaments", filaments), ("points", points))
        }
        result = run(
            "merger-large.toml",
            f"merger-{delta}",
            {
                **keys,
                "kernel.delta": delta,
                "refine.max_length": 1.5 * delta,
                "velocity.method": "auto",
                "time.step": 2.5e-5,
                "time.steps": 64,
                "output.every": 16,
            },
            ranks=2,
        )
        return [
            delta,
            f"{result['count'][0]:.0f} to {result['count'][-1]:.0f}",
            *(result.at("core_separation", t) for t in (8e-4, 1.2e-3, 1.6e-3)),
            float(result["core_area"][-1]),
            f"{result['fmm_error'].max():.0e}",
            f"{result.summary['seconds']['total']:.0f} s",
        ]

    print_table(
        "The cores' mean distance from the plane of contact, over its initial value",
        ["delta", "nodes", "step 32", "step 48", "step 64", "area at step 64", "sampled error", "on two ranks"],
        map(row, SIZES),
    )
