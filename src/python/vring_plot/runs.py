"""Reading an output directory."""
from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any, Iterable

import h5py
import numpy as np
from numpy.typing import NDArray

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Array = NDArray[Any]


class PlotError(Exception):
    """Something that the user can put right."""


class Snapshot:
    """One snapshot file. Datasets are read when asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with h5py.File(path, "r") as file:
                self.step = int(file.attrs["step"])
                self.time = float(file.attrs["time"])
        except (OSError, KeyError) as error:
            raise PlotError(f"{path} is damaged or is no snapshot; remove it") from error

    def __getitem__(self, name: str) -> Array:
        with h5py.File(self.path, "r") as file:
            return np.asarray(file[name])

    @property
    def title(self) -> str:
        return f"step {self.step}, t = {self.time:.4g}"


class Run:
    """A run's case, summary, tables and snapshots. It may still be under way."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.name = directory.resolve().name
        if not (directory / "input.toml").is_file():
            raise PlotError(f"{directory} holds no run, since it has no input.toml; give a directory that vring wrote")
        summary = directory / "summary.json"
        try:
            self.case_text = (directory / "input.toml").read_text(encoding="utf-8-sig")
            self.case = tomllib.loads(self.case_text)
            self.elements = str(self.case["elements"])
            self.summary = json.loads(summary.read_text(encoding="utf-8-sig")) if summary.is_file() else {}
            self.diagnostics = self.table("diagnostics.csv")
        except (ValueError, KeyError) as error:
            raise PlotError(f"a file in {directory} is not as vring wrote it: {error}") from error
        self.snapshots = sorted((Snapshot(path) for path in directory.glob("snapshot_*.h5")), key=lambda s: s.step)
        if not self.snapshots or not self.diagnostics:
            raise PlotError(f"{directory} has no snapshot yet")

    def table(self, name: str) -> dict[str, Array]:
        """A CSV file's columns; none if it is absent or has no rows."""
        path = self.directory / name
        lines = path.read_text(encoding="utf-8-sig").split() if path.is_file() else []
        if len(lines) < 2:
            return {}
        return dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", ndmin=2).T))

    def setting(self, table: str, key: str, default: Any = None) -> Any:
        return self.case.get(table, {}).get(key, default)

    def periods(self, dimension: int) -> Array:
        """Along each axis; 0 where there is none."""
        return np.broadcast_to(self.setting("domain", "period", 0), dimension)

    def wrapped_positions(self, snapshot: Snapshot) -> Array:
        """Moved by whole periods, to lie between 0 and one period."""
        position = snapshot["position"]
        periods = self.periods(position.shape[1])
        position[:, periods > 0] %= periods[periods > 0]
        return position

    def some_snapshots(self, most: int) -> list[Snapshot]:
        """Evenly spread, with the first and the last."""
        return [self.snapshots[i] for i in spread(len(self.snapshots), most)]


def spread(count: int, most: int) -> Array:
    """At most `most` indices below `count`, evenly spread."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def section_axes(run: Run) -> tuple[Array, Array, Array, Array]:
    """The section's point, its unit normal, and the unit directions across and up within it."""
    normal = np.array(run.setting("section", "normal", [0, 1, 0]), float)
    across = np.array(run.setting("section", "across", [1, 0, 0]), float)
    normal /= np.linalg.norm(normal)
    across -= normal * (across @ normal)
    across /= np.linalg.norm(across)
    return np.array(run.setting("section", "point", [0, 0, 0]), float), normal, across, np.cross(across, normal)


def common_limits(point_sets: Iterable[Array]) -> Array:
    """Rows of low and high, with a margin, that hold every set."""
    corners = np.array([bound for points in point_sets if len(points) for bound in (points.min(0), points.max(0))])
    if len(corners) == 0:
        return np.array([[-1.0, 1.0], [-1.0, 1.0]])
    low, high = corners.min(0), corners.max(0)
    margin = 0.05 * ((high - low).max() or 1)
    return np.column_stack([low - margin, high + margin])
