"""How the merging cores thin as delta falls, which Anderson and Greengard left open."""
from __future__ import annotations

from harness import print_table, run

# By delta: filaments in a ring, and points on a filament. The spacing within the core stays below delta / 2.5.
SIZES = {
    0.015: (61, 45),
    0.012: (61, 45),
    0.010: (89, 65),
    0.008: (137, 81),
    0.006: (241, 105),
    0.004: (553, 157),
    0.002: (2209, 313),
}
TIMES = (8e-4, 1.2e-3, 1.6e-3)


def row(delta: float, steps: int) -> list[object]:
    keys = {
        **{f"ring.{ring}.{key}": size for ring in (0, 1) for key, size in zip(("filaments", "points"), SIZES[delta])},
        "kernel.delta": delta,
        "refine.max_length": 1.5 * delta,
        "velocity.method": "auto",
        "time.step": TIMES[-1] / steps,
        "time.steps": steps,
        "output.every": steps // 4,
    }
    result = run("merger-large.toml", f"merger-{delta}-{steps}", keys, ranks=2)
    return [
        delta,
        steps,
        f"{result['count'][0]:,.0f} to {result['count'][-1]:,.0f}",
        *(result.at("core_separation", time) for time in TIMES),
        float(result["core_area"][-1]),
        f"{result['fmm_error'].max():.0e}",
        f"{result.summary['seconds']['total']:.0f} s",
    ]


def core_thickness() -> None:
    """The last run repeats one with half the step."""
    print_table(
        "The cores' mean distance from the plane of contact, over its initial value",
        ["delta", "steps", "nodes", *(f"t = {time:g}" for time in TIMES), "last area", "sampled error", "on two ranks"],
        (row(*case) for case in [*((delta, 64) for delta in SIZES), (0.004, 128)]),
    )
