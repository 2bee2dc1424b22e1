"""A run that Python steps and steers."""
from __future__ import annotations

import ctypes as c
import math
import numbers
import os
import pathlib
import signal
import warnings
import weakref
from contextlib import contextmanager, suppress
from types import TracebackType
from typing import Any, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import arrays, callbacks, library
from .arrays import Array
from .callbacks import Motion, Velocity
from .case import Case, Path, opened, path_bytes
from .errors import InputError, RunError, RunWarning
from .library import Handle, NewElements
from .result import Snapshot
from .turns import TURNS

STATES = "running", "finished", "stopped"
STAYS, LEAVES, ABANDONS = range(3)
WARNING = "warning: "


def free(handle: Handle) -> None:
    with TURNS.take(handle, until_idle=True):
        library.call("run_free", handle)


def abandon(run: weakref.ref[Run]) -> None:
    """The script's end stops a run that is still open, which also tells any ranks that mean to go on with it."""
    alive = run()
    if alive:
        alive._leave(ABANDONS)


class Run:
    """A case in motion.

    `case` is the path of a TOML file, or a dict of the same shape. `overrides` changes its keys as `--set` does, as
    in `{"ring.0.points": 90}`; None removes one. Files go to the directory `output`, if there is one, and `restart`
    goes on from its checkpoint. `verbose` prints the progress. `position` and the arguments after it are elements
    to start with, as for `add_elements`. A case with no initial state waits for those.

    The run is on the mpi4py communicator `comm`, or else on all ranks that mpirun started. Arrays hold this rank's
    rows. All ranks must call its methods together, and likewise ask for `strength`, `velocity` and `diagnostics`.
    """

    def __init__(
        self,
        case: Case,
        output: Path | None = None,
        comm: Any = None,
        *,
        overrides: Mapping[str, Any] | None = None,
        restart: bool = False,
        verbose: bool = False,
        position: ArrayLike | None = None,
        strength: ArrayLike | None = None,
        loop_sizes: ArrayLike | None = None,
        core_radius: float | None = None,
        filaments: int | None = None,
        profile: str = "uniform",
    ) -> None:
        self._handle, self._warned = Handle(), 0
        self._maker, self._writes = os.getpid(), output is not None
        self._velocity: Velocity | None = None
        self._pointers: dict[int | str, Any] = {}  # to the callbacks, which must outlive their use
        self._raised: list[BaseException] = []
        ranks = library.communicator(comm, "host_world")
        self._is_alone = library.size_of(ranks) == 1
        self._free = library.finalizer(self, free, self._handle)
        options = library.Options(
            None if output is None else path_bytes("output", output),
            bool(restart),
            Handle.in_dll(c.CDLL(None), "stdout") if verbose else None,
        )
        self._directory = os.path.abspath(os.fsdecode(options.output or b""))
        try:
            with opened(case, ranks, overrides or {}) as settings:
                self._kind = library.call("case_elements", settings).decode()
                elements, complaint = NewElements(), None
                if position is not None or strength is not None or core_radius is not None:
                    elements, complaint = self._checked(position, strength, loop_sizes, core_radius, filaments, profile)
                pointers = c.byref(options), c.byref(elements), c.byref(self._handle)
                status = library.call("run_create_from", ranks, settings, *pointers)
                if status != 0:
                    raise complaint if complaint and self._kind else library.error_of(status)
            self._pass_on_warnings()
        except BaseException:
            self._free()
            raise
        library.finalizer(self, abandon, weakref.ref(self))  # at exit it comes before the older one, which frees

    def __enter__(self) -> Run:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        """Keeps a checkpoint of a run that was left unfinished, by an exception too."""
        try:
            self._leave(LEAVES if kind is None else ABANDONS)
        finally:
            self.close()

    def close(self) -> None:
        """Frees the run and its directory's lock. It may be called again."""
        with TURNS.take(self._handle, until_idle=True):
            self._free()

    def step(self) -> None:
        """Takes one step and writes the output that is due; nothing once the run has finished or stopped."""
        self._advance("host_advance", False)

    def finish(self) -> None:
        """Steps to the end. Ctrl-C stops the run after its present step, with a checkpoint, and is then raised."""
        self.advance(math.inf)

    def advance(self, time: float) -> None:
        """Steps to that time, on which the last step lands, or to the end if that comes first. Ctrl-C is as above."""
        if not isinstance(time, numbers.Real):
            raise InputError(f"time: is {time!r}, but must be a number")
        raised: list[BaseException] = []

        def between_steps() -> None:
            try:
                TURNS.let_others_in()
            except BaseException as error:  # from a signal's handler; it cannot cross the library
                raised.append(error)

        self._advance("host_advance_to", float(time), library.Pause(between_steps))
        if raised:
            raise raised[0]

    def snapshot(self) -> Snapshot:
        """Writes the present state now, with a row of diagnostics, unless that is done. It needs an `output`."""
        with TURNS.take(self._handle):
            self._attempt("run_snapshot", changes=True)
            return Snapshot(pathlib.Path(self._directory) / f"snapshot_{self.steps:06}.h5")

    def stop(self) -> None:
        """Ends the run here, with a checkpoint if it has an output directory."""
        self._attempt("run_stop", changes=True)

    @property
    def state(self) -> str:
        """One of "running", "finished" and "stopped"."""
        return STATES[self._info().state]

    @property
    def running(self) -> bool:
        """Whether `step` would take another."""
        return self.state == "running"

    @property
    def time(self) -> float:
        """The time that the latest step reached."""
        return float(self._info().time)

    @property
    def steps(self) -> int:
        """The steps taken so far."""
        return int(self._info().step)

    @property
    def total(self) -> int:
        """The number of elements on all ranks."""
        return int(self._info().total)

    @property
    def position(self) -> Array:
        """A copy, N x 3, or N x 2 in the plane."""
        return self.read("position")

    @property
    def velocity(self) -> Array:
        """At each element, with the stream and the external velocity."""
        return self.read("velocity")

    @property
    def strength(self) -> Array:
        """N x 3: vorticity times volume, or circulation times a filament's segment. In the plane, N circulations."""
        return self.read("strength")

    @property
    def filament_ids(self) -> Array:
        """The filament that each node is on, numbered from 0. A reconnection or a removal numbers them anew."""
        if self._kind != "filaments":
            raise InputError(f"filament_ids: is for filaments, and these are {self._kind}")
        return self.read("filament").astype(np.int64)

    @property
    def tracers(self) -> Array:
        """A copy of the positions of this rank's tracers, in the order given. Setting it replaces all tracers."""
        with TURNS.take(self._handle):
            positions = np.empty((library.call("run_count_tracers", self._open()), self._info().dimension))
            self._attempt("run_read_tracers", positions.ctypes.data, is_collective=False)
        return positions

    @tracers.setter
    def tracers(self, points: ArrayLike) -> None:
        with self._refused_by_all("run_set_tracers", None):
            positions = arrays.rows("tracers", points, self._info().dimension)
        self._attempt("run_set_tracers", len(positions), positions.ctypes.data, changes=True)

    @property
    def columns(self) -> dict[str, int]:
        """The names that `read` takes, with the components of each."""
        found: dict[str, int] = {}
        components = c.c_int()
        while name := library.call("run_column", self._open(), len(found), c.byref(components)):
            found[name.decode()] = components.value
        return found

    def read(self, name: str) -> Array:
        """A copy of a column of this rank's elements: N x its components, or N numbers if it has one."""
        with TURNS.take(self._handle):  # or a step in another thread could change the count in between
            width = self.columns.get(name, 1)
            values = np.empty((self._info().count, width))
            is_collective = name in ("velocity", "strength")
            self._attempt("run_read_column", name.encode(), values.ctypes.data, is_collective=is_collective)
        return values[:, 0] if width == 1 else values

    @property
    def diagnostics(self) -> dict[str, float]:
        """The present value of each column of diagnostics.csv, measured anew."""
        count, names, values = c.c_int(), c.POINTER(c.c_char_p)(), library.Doubles()
        with TURNS.take(self._handle):
            self._attempt("run_diagnostics", c.byref(count), c.byref(names), c.byref(values))
            return {names[i].decode(): values[i] for i in range(count.value)}

    @property
    def external_velocity(self) -> Velocity | None:
        """A function of the time and of N points that gives N velocities, or one for all; or None.

        It is added at every stage, and its gradient stretches particles. The points include tracers and probes, so
        they are not `position`. An exception in it fails the run and reaches the caller; other ranks get a RunError.
        """
        return self._velocity

    @external_velocity.setter
    def external_velocity(self, function: Velocity | None) -> None:
        if function is not None and not callable(function):
            raise InputError(f"external_velocity: is {function!r}, but must be a function of t and x, or None")
        pointer = library.ExternalVelocity(0)
        if function is not None:
            pointer = callbacks.external_velocity(function, self._info().dimension, self._raised)
        with TURNS.take(self._handle):
            library.call("run_set_external_velocity", self._open(), pointer, None)
            self._velocity, self._pointers["velocity"] = function, pointer

    def set_body_motion(self, index: int, function: Motion | None) -> None:
        """Moves the body with that index by `function(t)`, which gives a displacement and a turn.

        The turn is an angle in the plane, and in space a vector whose length is the angle. Both add to what the body's
        keys give. They must be smooth, and start where the latest function left the body, or at 0. None leaves the
        body there. An exception in the function fails the run and reaches the caller.
        """
        if not isinstance(index, numbers.Integral) or abs(index) >= 2**31:
            raise InputError(f"index: is {index!r}, but must be the number of a body, from 0")
        if function is not None and not callable(function):
            raise InputError(f"function: is {function!r}, but must be a function of t, or None")
        pointer = library.BodyMotion(0)
        if function is not None:
            pointer = callbacks.body_motion(function, self._info().dimension, self._raised)
        with TURNS.take(self._handle):
            self._attempt("run_set_body_motion", int(index), pointer, None)
            self._pointers[int(index)] = pointer

    def velocity_at(self, points: ArrayLike) -> Array:
        """The whole velocity at this rank's points, in their shape."""
        with self._refused_by_all("run_velocity_at", None, None):
            targets = arrays.rows("points", points, self._info().dimension)
        result = np.empty_like(targets)
        self._attempt("run_velocity_at", len(targets), targets.ctypes.data, result.ctypes.data)
        return result[0] if np.ndim(points) == 1 and len(result) == 1 else result

    def add_elements(
        self,
        position: ArrayLike,
        strength: ArrayLike,
        loop_sizes: ArrayLike | None = None,
        *,
        core_radius: float | None = None,
        filaments: int | None = None,
        profile: str = "uniform",
    ) -> None:
        """Adds this rank's particles or blobs, shaped as `position` and `strength` are. A rank may give empty arrays.

        For filaments, `position` is the nodes of a closed loop and `strength` its circulation. Several loops take
        their numbers of nodes in `loop_sizes`, and a circulation each.

        With a `core_radius`, each loop is the centre line of a core, of filaments or of particles. That and the
        other two are as the keys of a `[[curve]]`, but by default there are as many `filaments` as the core needs.
        """
        elements, complaint = self._checked(position, strength, loop_sizes, core_radius, filaments, profile)
        try:
            self._attempt("run_add_elements", c.byref(elements), changes=True)
        except InputError as error:
            raise complaint or error from None

    def remove_elements(self, mask: ArrayLike) -> None:
        """Removes those of this rank's elements for which `mask` is True. A filament goes whole or not at all."""
        with TURNS.take(self._handle):
            with self._refused_by_all("run_remove_elements", None):
                marks = arrays.mask(mask, self._info().count)
            self._attempt("run_remove_elements", len(marks), marks.ctypes.data, changes=True)

    @contextmanager
    def _refused_by_all(self, name: str, *arguments: Any) -> Iterator[None]:
        """If this rank's array is bad, the other ranks' calls of that name fail too, and so do not wait for it."""
        try:
            yield
        except InputError:
            with suppress(InputError):
                self._attempt(name, arrays.REFUSED, *arguments)
            raise

    def _checked(self, *arguments: Any) -> tuple[NewElements, InputError | None]:
        try:
            return arrays.new_elements(self._kind, *arguments), None
        except InputError as error:
            return NewElements(arrays.REFUSED), error

    def _open(self) -> Handle:
        if not self._free.alive:
            raise RunError("this run is closed")
        return self._handle

    def _info(self) -> library.Info:
        with TURNS.take():
            info: library.Info = library.call("run_get_info", self._open())
        return info

    def _attempt(self, name: str, *arguments: Any, changes: bool = False, is_collective: bool = True) -> None:
        involves_others = is_collective and not self._is_alone
        if os.getpid() != self._maker and (involves_others or (changes and self._writes)):
            raise RunError("a forked child cannot use its parent's ranks or directory; make a run of its own")
        with TURNS.take(self._handle):
            if involves_others:
                library.attempt("host_roll_call", self._open(), STAYS)
            status = library.call(name, self._open(), *arguments)
            error = library.error_of(status) if status != 0 else None
            if self._raised:
                first = self._raised[0]
                self._raised.clear()
                raise first
            self._pass_on_warnings()
        if error:
            raise error

    def _leave(self, intent: int) -> None:
        with TURNS.take(self._handle):
            if self._free.alive and os.getpid() == self._maker:
                library.attempt("host_roll_call", self._handle, intent)
                self._pass_on_warnings()

    def _advance(self, name: str, *arguments: Any) -> None:
        interrupted = c.c_bool()
        self._attempt(name, *arguments, c.byref(interrupted), changes=True)
        if interrupted:
            signal.raise_signal(signal.SIGINT)

    def _pass_on_warnings(self) -> None:
        lines = library.call("run_notices", self._handle).decode(errors="replace").splitlines()
        start, self._warned = self._warned, len(lines)
        for line in lines[start:]:
            if line.startswith(WARNING):
                warnings.warn(line.removeprefix(WARNING), RunWarning, stacklevel=2)
