"""The bodies' paths, and the pressure on their surfaces."""
from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from vring.result import Array

from .layout import Picture, Pictures, panels
from .runs import Run

MOST_BODIES = 10
MOST_POINTS = 20000


def columns_of(run: Run, body: int, stem: str) -> Array:
    """A column for each axis that the run has."""
    names = (f"body{body}_{stem}{axis}" for axis in "xyz")
    return np.column_stack([run.diagnostics[name] for name in names if name in run.diagnostics])


def bodies_of(run: Run) -> list[int]:
    return [body for body in range(MOST_BODIES) if f"body{body}_x" in run.diagnostics]


def changing_columns(run: Run, body: int) -> list[str]:
    names = (f"body{body}_{part}" for part in ("x", "y", "z", "angle", "angle_x", "angle_y", "angle_z"))
    return [name for name in names if name in run.diagnostics and np.ptp(run.diagnostics[name]) > 0]


def paths(runs: list[Run]) -> Figure:
    """The centres in the plane of the two axes along which they move most; and each coordinate and angle in time."""
    figure, (in_space, places, angles) = panels(3, 3, (4.2, 3.2))
    moving = [(run, body) for run in runs for body in bodies_of(run) if changing_columns(run, body)]
    shown = np.sort(np.argsort(-np.ptp(columns_of(*moving[0], ""), axis=0), kind="stable")[:2])
    for run, body in moving:
        prefix = f" {run.name}, " if len(runs) > 1 else ""
        in_space.plot(*columns_of(run, body, "")[:, shown % columns_of(run, body, "").shape[1]].T, "-o", markevery=[-1])
        for name in changing_columns(run, body):
            axes, values = (
                (angles, np.unwrap(run.diagnostics[name])) if "angle" in name else (places, run.diagnostics[name])
            )
            axes.plot(run.diagnostics["time"], values, label=prefix + name)
    in_space.set(xlabel="xyz"[shown[0]], ylabel="xyz"[shown[1]])
    in_space.axis("equal")
    for axes, label in (places, "centre"), (angles, "angle, in radians"):
        axes.set(xlabel="time", ylabel=label, visible=bool(axes.lines))
        if 0 < len(axes.lines) <= 10:
            axes.legend()
    return figure


def reference_speed(run: Run) -> float:
    """The largest speed of the first body's centre past the stream, or else of any point of a surface."""
    last = run.snapshots[-1]
    stream = [last.attributes[f"stream_{axis}"] for axis in "xyz" if f"stream_{axis}" in last.attributes]
    relative = columns_of(run, 0, "velocity_") - (stream or run.case.get("domain", {}).get("stream", 0))
    return float(np.nanmax(np.linalg.norm(relative, axis=1)) or np.linalg.norm(last["bodies/velocity"], axis=1).max())


def pressure_coefficients(runs: list[Run]) -> Figure:
    """Against the axis along which the bodies are longest. Suction is upward, as is usual for an airfoil."""
    figure, (axes,) = panels(1, size=(5.5, 4.0))
    extents = np.ptp(runs[0].snapshots[-1]["bodies/position"], axis=0)
    along = int(np.argmax(extents > 0.9 * extents.max()))
    speeds = [reference_speed(run) for run in runs]
    for run, speed in zip(runs, speeds):
        last = run.snapshots[-1]
        stride = 1 + len(last["bodies/pressure"]) // MOST_POINTS
        values = last["bodies/pressure"][::stride] / (speed**2 / 2 if all(speeds) else 1)
        label = f" {run.name}, " * (len(runs) > 1) + f"t = {last.time:.4g}" + f", U = {speed:.4g}" * all(speeds)
        axes.plot(last["bodies/position"][::stride, along], values, ".", markersize=2, label=label, rasterized=True)
    axes.set(xlabel="xyz"[along], ylabel="pressure coefficient" if all(speeds) else "pressure")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def pictures(runs: list[Run]) -> Pictures:
    if any(changing_columns(run, body) for run in runs for body in bodies_of(run)):
        yield Picture("paths", paths(runs), "The path of each body's centre, with a dot at its end, and its turning.")
    pressed = [run for run in runs if run.snapshots and "bodies/pressure" in run.snapshots[-1] and bodies_of(run)]
    if pressed:
        caption = (
            "The pressure on the bodies in the last snapshot, over U²/2 if they move past the stream at a top speed U."
        )
        yield Picture("pressure_coefficient", pressure_coefficients(pressed), caption)
