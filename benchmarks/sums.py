"""The speed of the velocity sums, in the units of yardstick.c."""
from __future__ import annotations

import json
import math
from typing import Any, NamedTuple

from harness import BUILD, Keys, bench_sum, output_of, print_table, run

SPATIAL, PLANAR, SHEET = {"elements": "filaments"}, {"elements": "blobs"}, {"elements": "sheet"}


def native_program(name: str) -> str:
    """It is built on request, since it is compiled for this very processor."""
    program = BUILD / "benchmarks" / name
    if not program.exists():
        output_of(["cmake", "--build", str(BUILD), "--target", name])
    return str(program)


def baselines() -> Any:
    return json.loads(output_of([native_program("bench_baselines")]))


def plain_pairs(found: Any) -> int:
    return int(found["seconds"] * found["plain_pairs"] / found["count"])


def pairs() -> None:
    """Blobs fill a square in order, with the delta of the scaling rule; in 3D, delta is that of the merger."""
    root_h = 16000**-0.25
    cases: list[tuple[str, str, Keys, str]] = [
        *(
            (name, "cube", {**SPATIAL, "kernel.type": name, "kernel.delta": 0.012}, "velocity")
            for name in ("ball", "chorin", "rosenhead_moore", "winckelmans")
        ),
        *(
            (
                f"3D gaussian {order}",
                "cube",
                {**SPATIAL, "kernel.type": "gaussian", "kernel.order": order, "kernel.delta": 0.012},
                "velocity",
            )
            for order in (2, 4)
        ),
        (
            "3D gaussian 4, with the gradient",
            "lattice",
            {**SPATIAL, "kernel.type": "gaussian", "kernel.order": 4, "kernel.delta": 0.8 / 26},
            "gradient",
        ),
        (
            "winckelmans, with the gradient",
            "lattice",
            {**SPATIAL, "kernel.type": "winckelmans", "kernel.delta": 1 / 26},
            "gradient",
        ),
        ("hald", "lattice", {**PLANAR, "kernel.type": "hald", "kernel.delta": 0.3 * root_h}, "velocity"),
        ("compact8", "lattice", {**PLANAR, "kernel.type": "compact8", "kernel.delta": 1.64 * root_h}, "velocity"),
        *(
            (
                f"2D gaussian {order}",
                "lattice",
                {
                    **PLANAR,
                    "kernel.type": "gaussian",
                    "kernel.order": order,
                    "kernel.delta": 0.16 * order**0.5 * root_h,
                },
                "velocity",
            )
            for order in (2, 8)
        ),
        *(
            (name, "spiral", {**SHEET, "kernel.type": name, "kernel.delta": 0.05}, "velocity")
            for name in ("krasny", "exponential")
        ),
    ]

    def row(name: str, shape: str, keys: Keys, quantity: str) -> list[object]:
        found = bench_sum(shape, 16000, {**keys, "velocity.method": "direct"}, quantity, repeats=4)
        each = found["seconds"] / found["count"] ** 2
        return [name, found["simd"], f"{each * found['peak_slots']:.1f}", f"{each * found['plain_pairs']:.3f}"]

    unit = baselines()
    print_table(
        f"The ring pass at N = 16,000 on one rank. A plain pair takes {1e9 / unit['plain_pairs']:.2f} ns, or "
        f"{unit['peak_slots'] / unit['plain_pairs']:.0f} peak slots; built with -O3 -march=native -ffast-math, "
        f"{unit['peak_slots'] / unit['native_pairs']:.1f} peak slots",
        ["kernel", "path", "peak slots a pair", "plain pairs"],
        (row(*case) for case in cases),
    )


def vector_paths() -> list[str]:
    """The best path of this processor, and AVX2 if it has that too."""
    best = bench_sum("cube", 10, {**SPATIAL, "kernel.delta": 1}, repeats=0)["simd"]
    return [best, "avx2"] if best == "avx512" else [best]


def against_compiler() -> bool:
    """The two take turns, and the best time of each counts."""
    keys = {**SPATIAL, "kernel.delta": 0.012, "velocity.method": "direct"}

    def ratio(path: str) -> float:
        own, compilers = 0.0, 0.0
        for _ in range(15):
            found = bench_sum("cube", 4096, keys, repeats=9, VRING_SIMD=path)
            own = max(own, found["count"] ** 2 / found["seconds"])
            compilers = max(compilers, baselines()["narrow_pairs" if path == "avx2" else "native_pairs"])
        return compilers / own

    ratios = {path: ratio(path) for path in vector_paths()}
    print_table("`ball` beside the compiler's best loop, at N = 4,096", ["path", "share of its time"], ratios.items())
    return max(ratios.values()) <= 0.85


class Sum(NamedTuple):
    name: str
    shape: str
    keys: Keys
    most_pairs: float = math.inf  # plain pairs a point
    most_bytes: float = math.inf  # for a point


def million_points(title: str, path: str, sums: list[Sum]) -> bool:
    found = [bench_sum(case.shape, 1e6, case.keys, repeats=3, VRING_SIMD=path) for case in sums]
    print_table(
        f"{title}, on a million points, with {path}",
        ["case", "tolerance", "seconds", "plain pairs a point", "more in the first sum", "error", "bytes a point"],
        (
            [
                case.name,
                f"{case.keys['velocity.tolerance']:.0e}",
                each["seconds"],
                plain_pairs(each),
                f"{each['first_seconds'] - each['seconds']:.2f}",
                f"{each['error']:.1e}",
                int(each["memory"] / each["count"]),
            ]
            for case, each in zip(sums, found)
        ),
    )
    return all(
        each["error"] <= case.keys["velocity.tolerance"]
        and plain_pairs(each) <= case.most_pairs
        and each["memory"] / each["count"] < case.most_bytes
        for case, each in zip(sums, found)
    )


def growth(path: str, keys: Keys) -> None:
    """Delta stays at half the points' mean spacing."""

    def cost(count: float) -> int:
        return plain_pairs(bench_sum("cube", count, {**keys, "kernel.delta": count ** (-1 / 3) / 2}, VRING_SIMD=path))

    rows = ([f"{count:,.0f}", cost(count)] for count in (1e5, 1e6))
    print_table("Growth with N, on a cube at 1e-4", ["points", "plain pairs a point"], rows)


def mesh() -> bool:
    """On random points, with delta at half their mean spacing."""

    def keys(kernel: str, tolerance: float) -> Keys:
        periodic: Keys = {**SPATIAL, "domain.period": 1, "kernel.delta": 0.005}
        return {**periodic, "kernel.type": kernel, "velocity.tolerance": tolerance}

    sums = [
        Sum("ball", "cube", keys("ball", 1e-4), most_pairs=600, most_bytes=1000),
        Sum("gaussian", "cube", keys("gaussian", 1e-4)),
        Sum("ball", "cube", keys("ball", 1e-6)),
    ]
    growth(vector_paths()[0], keys("ball", 1e-4))
    return million_points("The whole periodic sum", vector_paths()[0], sums)


def poisson() -> None:
    transform = baselines()["fft_128_seconds"]

    def row(ends: str) -> list[object]:
        found = json.loads(output_of([str(BUILD / "benchmarks" / "bench_poisson"), ends, "128"]))
        return [ends, found["seconds"], found["seconds"] / transform, found["setup_seconds"] / transform]

    print_table(
        f"Velocity from vorticity at 128^3 on one rank, where one real FFTW transform takes {1e3 * transform:.1f} ms. "
        "An axis is periodic (p), open (o), or has 1 or 2 mirrors",
        ["axes", "seconds", "in transforms", "set-up, in transforms"],
        map(row, ("ppp", "ppo", "poo", "ooo", "oo1", "222")),
    )


def fmm() -> bool:
    """On random points, with delta at half their mean spacing, and on the rings of merger-large.toml."""
    rings = str(run("merger-large.toml", "thick-rings", {"time.steps": 0}, ranks=2).snapshots[-1])
    blobs = {**PLANAR, "kernel.type": "compact8", "kernel.delta": 0.0005, "velocity.method": "fmm"}

    def sums(path: str) -> list[Sum]:
        spatial = [
            Sum(
                name,
                shape,
                {**SPATIAL, "velocity.method": "fmm", "kernel.delta": delta, "velocity.tolerance": tolerance},
                most_pairs * (1 if path == "avx512" else 2),
            )
            for name, shape, delta in (("cube", "cube", 0.005), ("two thick rings", rings, 0.004))
            for tolerance, most_pairs in ((1e-4, 600), (1e-6, 1500))
        ]
        return [*spatial, Sum("blobs", "cube", {**blobs, "velocity.tolerance": 1e-9})]

    growth(vector_paths()[0], {**SPATIAL, "velocity.method": "fmm", "velocity.tolerance": 1e-4})
    title = "The multipole method, tree building included"
    return all([million_points(title, path, sums(path)) for path in vector_paths()])


def crossover() -> None:
    """Around the sizes at which `auto` turns from one method to the other."""
    counts = 2000, 4000, 8000, 16000
    cases: dict[str, Keys] = {
        "rings": {**SPATIAL, "kernel.delta": 0.012},
        "cube": {**PLANAR, "kernel.type": "compact8", "kernel.delta": 0.03},
        "spiral": {**SHEET, "kernel.type": "krasny", "kernel.delta": 0.1},
    }

    def gain(shape: str, count: int, keys: Keys) -> float:
        direct, fast = (bench_sum(shape, count, {**keys, "velocity.method": method}) for method in ("direct", "fmm"))
        return float(direct["seconds"] / fast["seconds"])

    print_table(
        "How many times as fast the multipole method is as the direct sum, on one rank",
        ["elements", "tolerance", *map(str, counts)],
        (
            [keys["elements"], tolerance, *(gain(shape, n, {**keys, "velocity.tolerance": tolerance}) for n in counts)]
            for shape, keys in cases.items()
            for tolerance in (1e-4, 1e-6, 1e-9)
        ),
    )
