"""A scaling series of whole steps, measured or simulated: its efficiency, its table and its figure."""
from __future__ import annotations

import csv
from pathlib import Path
from typing import Any, Mapping, Sequence

from matplotlib.figure import Figure

PHASES = ("velocity", "communication", "rezone", "guard", "output", "other")

Point = dict[str, Any]  # has ranks, threads, count, seconds_per_step, and the share of each phase


def cores(point: Point) -> int:
    return int(point["ranks"] * point["threads"])


def add_efficiency(points: Sequence[Point], power: int) -> None:
    """The work a core does in a second, over that of the first point. A step's work is its elements to that power."""
    rates = [point["count"] ** power / (cores(point) * point["seconds_per_step"]) for point in points]
    for point, rate in zip(points, rates):
        point["efficiency"] = rate / rates[0]


def write_table(series: Mapping[str, Sequence[Point]], path: Path) -> None:
    rows = [{"series": name, **point} for name, points in series.items() for point in points]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def draw_series(name: str, points: Sequence[Point], row: Sequence[Any], is_weak: bool) -> None:
    time, efficiency, shares = row
    for threads in sorted({point["threads"] for point in points}):
        own = [point for point in points if point["threads"] == threads]
        label = f"{threads} thread{'s' if threads > 1 else ''} a rank"
        time.loglog([cores(point) for point in own], [point["seconds_per_step"] for point in own], "o-", label=label)
        efficiency.semilogx([cores(point) for point in own], [100 * point["efficiency"] for point in own], "o-")
    counts = sorted({cores(point) for point in points})
    ideal = [points[0]["seconds_per_step"] * (1 if is_weak else cores(points[0]) / count) for count in counts]
    time.loglog(counts, ideal, "k:", label="ideal")
    for axes in time, efficiency:
        axes.set_xticks(counts, [str(count) for count in counts])
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)

    labels = [f"{point['ranks']}\N{MULTIPLICATION SIGN}{point['threads']}" for point in points]
    for index, phase in enumerate(PHASES):
        below = [sum(100 * point[lower] for lower in PHASES[:index]) for point in points]
        shares.bar(labels, [100 * point[phase] for point in points], bottom=below, label=phase)
    size = (
        f"{points[-1]['count'] / cores(points[-1]):,.0f} elements a core" if is_weak else f"{points[0]['count']:,.0f}"
    )
    time.set(xlabel="cores", ylabel="seconds a step", title=f"{name}: {size}{'' if is_weak else ' elements'}")
    efficiency.set(xlabel="cores", ylabel="efficiency, %", ylim=(0, 125))
    shares.set(xlabel="ranks \N{MULTIPLICATION SIGN} threads", ylabel="share of the time, %")
    time.legend(fontsize=8)
    shares.legend(fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))


def draw(series: Mapping[str, Sequence[Point]], title: str, paths: Sequence[Path]) -> None:
    """A row of panels for each series. Those whose names start with "weak" keep the work of a core."""
    figure = Figure(figsize=(12, 0.4 + 2.8 * len(series)), constrained_layout=True)
    for (name, points), row in zip(series.items(), figure.subplots(len(series), 3, squeeze=False)):
        draw_series(name, points, row, name.startswith("weak"))
    figure.suptitle(title.replace("$", r"\$"))
    for path in paths:
        figure.savefig(path)
