"""Reading an output directory of any release. It needs h5py. Only a sum of the velocity loads the library."""
from __future__ import annotations

import json
import os
import sys
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import arrays
from .errors import InputError

if TYPE_CHECKING:
    from .measures.parts import Vortex
    from .measures.tracks import Track

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Array = NDArray[Any]
LATEST_FORMAT = 7


class Snapshot:
    """One snapshot file, which is open only while something is read from it.

    A dataset is an attribute, as `snapshot.position`, or an item, as `snapshot["tracers/position"]`.
    """

    def __init__(self, path: Path) -> None:
        self.path = path

    def __repr__(self) -> str:
        return f"Snapshot({str(self.path)!r})"

    @contextmanager
    def file(self) -> Iterator[Any]:
        """As an h5py.File, to read a part of a large dataset."""
        import h5py

        try:
            file = h5py.File(self.path, "r")
        except OSError as error:
            raise InputError(f"{self.path} is damaged or is no snapshot; remove it") from error
        with file:
            if "step" not in file.attrs or "time" not in file.attrs:
                raise InputError(f"{self.path} is damaged or is no snapshot; remove it")
            if file.attrs.get("format_version", 1) > LATEST_FORMAT:
                raise InputError(f"{self.path} is from a later vring, with format {file.attrs['format_version']}")
            yield file

    @cached_property
    def attributes(self) -> dict[str, Any]:
        """Those of the file, such as `spacing`."""
        with self.file() as file:
            return dict(file.attrs)

    @property
    def step(self) -> int:
        """Its number."""
        return int(self.attributes["step"])

    @property
    def time(self) -> float:
        """The time of the flow."""
        return float(self.attributes["time"])

    def __contains__(self, name: str) -> bool:
        with self.file() as file:
            return name in file

    def __getitem__(self, name: str) -> Array:
        with self.file() as file:
            if not hasattr(file.get(name), "shape"):
                raise KeyError(f"{self.path} has no dataset {name}; it has {', '.join(file.get(name, file))}")
            return np.asarray(file[name])

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_") or name == "path":
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(error.args[0]) from None

    @cached_property
    def case(self) -> dict[str, Any]:
        """The tables of its case that give the elements their meaning, with any `resolution` applied."""
        stored = self.attributes.get("case")
        case = dict(tomllib.loads(stored.decode())) if stored else Result(self.path.parent).case
        if "elements" not in case:
            raise InputError(f"{self.path} does not hold its case, so it needs its run's input.toml beside it")
        return case

    @cached_property
    def dimension(self) -> int:
        """2 in the plane, and 3 in space."""
        with self.file() as file:
            return int(file["position"].shape[1])

    def velocity_at(self, points: ArrayLike) -> Array:
        """The velocity at any points, in their shape. It has the freestream, but cannot know an external velocity."""
        from .measures.velocity import velocity_at

        return velocity_at(self, arrays.rows("points", points, self.dimension)).reshape(np.shape(points))

    def grid(self, name: str, stride: int = 1) -> Array:
        """A field indexed by x, y and z, at every `stride`th node from `grid_origin`.

        It is "velocity", "vorticity", "vorticity_magnitude", "q", "lambda2", "helicity", or "pressure" if that was
        written. A snapshot with no mesh gets a grid round its elements.
        """
        from .measures.fields import on_grid

        return on_grid(self, name, stride)

    @property
    def grid_origin(self) -> Array:
        """The grid's first node; in the plane its z is 0."""
        from .measures.fields import lattice_of

        if "grid" in self:
            return np.array([self.attributes[f"grid_origin_{axis}"] for axis in "xyz"])
        return np.append(lattice_of(self).origin, 0)[:3]

    @property
    def grid_spacing(self) -> Array:
        """Between its nodes, along each axis."""
        from .measures.fields import lattice_of

        if "grid" in self:
            return np.full(self.dimension, self.attributes["grid_spacing"])
        return lattice_of(self).spacing

    def vortices(self, level: float | None = None) -> list[Vortex]:
        """The separate vortices, strongest first. With a `level`, those that are separate above that vorticity."""
        from .measures.vortices import find_vortices

        return find_vortices(self, level)

    def vortex_lines(self, seeds: ArrayLike) -> list[Array]:
        """The points of the vortex line through each seed. One that closes ends where it comes back."""
        from .measures.lines import vortex_lines

        return vortex_lines(self, arrays.rows("seeds", seeds, self.dimension))

    def modes(self, center: ArrayLike | None = None, axis: ArrayLike | None = None) -> Array:
        """The energy in the azimuthal modes 0 to 63, about the strongest ring's axis unless one is given."""
        from .measures.modes import modes

        given = None if center is None else arrays.rows("center", center, self.dimension, 1)[0]
        return modes(self, given, None if axis is None else arrays.rows("axis", axis, 3, 1)[0])


class Result:
    """What a run has written, which may still be under way. Each file is read when it is first needed."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self.directory = Path(directory)
        if not (self.directory / "diagnostics.csv").is_file() and not (self.directory / "input.toml").is_file():
            raise InputError(f"{directory} holds no run, since it has no input.toml; give a directory that vring wrote")

    def __repr__(self) -> str:
        return f"Result({str(self.directory)!r})"

    @contextmanager
    def _reading(self, name: str) -> Iterator[str]:
        """The text of a file, or none if it is absent."""
        path = self.directory / name
        try:
            yield path.read_text(encoding="utf-8-sig") if path.is_file() else ""
        except ValueError as error:
            raise InputError(f"a file in {self.directory} is not as vring wrote it: {name}: {error}") from error

    @cached_property
    def case_text(self) -> str:
        """input.toml: the case with its defaults filled in."""
        with self._reading("input.toml") as text:
            return text

    @cached_property
    def case(self) -> dict[str, Any]:
        """The same as a dict, which `Run` takes."""
        with self._reading("input.toml") as text:
            return dict(tomllib.loads(text))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json; empty while the run is under way, or if it was killed."""
        with self._reading("summary.json") as text:
            return dict(json.loads(text or "{}"))

    @cached_property
    def diagnostics(self) -> dict[str, Array]:
        """The columns of diagnostics.csv."""
        return self.table("diagnostics.csv")

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        """In the order of their steps."""
        paths = (path for path in self.directory.glob("snapshot_*.h5") if path.stem.split("_", 1)[1].isdigit())
        return [Snapshot(path) for path in sorted(paths, key=lambda path: int(path.stem.split("_")[1]))]

    def tracks(self, level: float | None = None) -> list[Track]:
        """The vortices, followed through the snapshots, in the order in which they appear."""
        from .measures.tracks import follow

        return follow(self.snapshots, level)

    def table(self, name: str) -> dict[str, Array]:
        """The columns of one of the run's CSV files; none if it is absent or has no rows."""
        with self._reading(name) as text:
            lines = [line.strip() for line in text.splitlines() if line.strip()]
            if not self.summary and not text.endswith("\n"):
                lines = lines[:-1]  # it is being written
            if len(lines) < 2:
                return {}
            return dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", ndmin=2).T))


def open(directory: str | os.PathLike[str]) -> Result:
    """The output directory of a run."""
    return Result(directory)
