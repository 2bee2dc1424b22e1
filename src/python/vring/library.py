"""libvring through ctypes. The declarations follow include/vring."""
from __future__ import annotations

import ctypes as c
import functools
import itertools
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Callable

from .errors import InputError, RunError
from .turns import TURNS

BAD_INPUT = 2
LAUNCHERS_VARIABLES = {b"OMPI_COMM_WORLD_RANK", b"PMIX_RANK", b"PMI_RANK"}

Handle = c.c_void_p
Doubles = c.POINTER(c.c_double)
ExternalVelocity = c.CFUNCTYPE(c.c_int, Handle, c.c_double, c.c_int64, Doubles, Doubles)
BodyMotion = c.CFUNCTYPE(c.c_int, Handle, c.c_double, Doubles, Doubles)
Pause = c.CFUNCTYPE(None)


class Options(c.Structure):
    _fields_ = [("output", c.c_char_p), ("restart", c.c_bool), ("log", Handle), ("argc", c.c_int), ("argv", Handle)]


class Info(c.Structure):
    _fields_ = [
        ("state", c.c_int),
        ("step", c.c_int64),
        ("time", c.c_double),
        ("dimension", c.c_int),
        ("strength_components", c.c_int),
        ("count", c.c_int64),
        ("first", c.c_int64),
        ("total", c.c_int64),
    ]


class NewElements(c.Structure):
    _fields_ = [
        ("count", c.c_int64),
        ("position", Handle),
        ("strength", Handle),
        ("loops", c.c_int64),
        ("sizes", Handle),
        ("core_radius", c.c_double),
        ("filaments", c.c_int64),
        ("is_gaussian", c.c_bool),
    ]


# The result, and then the arguments. An MPI_Comm is a pointer or an int, and either passes as a pointer.
STATUS = c.c_int
DECLARATIONS: dict[str, list[Any]] = {
    "error_message": [c.c_char_p],
    "host_start": [STATUS],
    "host_stop": [None],
    "host_stop_at_exit": [STATUS],
    "host_world": [Handle],
    "host_self": [Handle],
    "host_comm": [Handle, c.c_int],
    "host_advance": [STATUS, Handle, c.c_bool, Handle],
    "host_advance_to": [STATUS, Handle, c.c_double, Pause, Handle],
    "host_roll_call": [STATUS, Handle, c.c_int],
    "case_read": [STATUS, Handle, c.c_char_p, Handle],
    "case_parse": [STATUS, c.c_char_p, Handle],
    "case_set": [STATUS, Handle, c.c_char_p],
    "case_elements": [c.c_char_p, Handle],
    "case_free": [None, Handle],
    "run_create_from": [STATUS, Handle, Handle, Handle, Handle, Handle],
    "run_get_info": [Info, Handle],
    "run_column": [c.c_char_p, Handle, c.c_int, Handle],
    "run_read_column": [STATUS, Handle, c.c_char_p, Handle],
    "run_diagnostics": [STATUS, Handle, Handle, Handle, Handle],
    "run_notices": [c.c_char_p, Handle],
    "run_add_elements": [STATUS, Handle, Handle],
    "run_remove_elements": [STATUS, Handle, c.c_int64, Handle],
    "run_count_tracers": [c.c_int64, Handle],
    "run_read_tracers": [STATUS, Handle, Handle],
    "run_set_tracers": [STATUS, Handle, c.c_int64, Handle],
    "run_snapshot": [STATUS, Handle],
    "run_set_external_velocity": [None, Handle, ExternalVelocity, Handle],
    "run_set_body_motion": [STATUS, Handle, c.c_int, BodyMotion, Handle],
    "run_velocity_at": [STATUS, Handle, c.c_int64, Handle, Handle],
    "run_stop": [STATUS, Handle],
    "run_free": [None, Handle],
    "velocity_create": [STATUS, Handle, Handle, Handle],
    "velocity_evaluate": [STATUS, Handle, c.c_int64, Handle, Handle, c.c_int64, Handle, Handle],
    "velocity_free": [None, Handle],
}


def load() -> c.CDLL:
    """library.txt has the path from this directory. The library's symbols stay local, since h5py may bring an HDF5
    of its own."""
    here = Path(__file__).parent
    try:
        library = c.CDLL(str(here / (here / "library.txt").read_text().strip()))
    except OSError as error:
        raise RunError(
            f"libvring cannot be loaded: {error}. In a checkout, build it and set PYTHONPATH=build/python"
        ) from error
    for name, (result, *arguments) in DECLARATIONS.items():
        function = getattr(library, f"vring_{name}")
        function.restype, function.argtypes = result, arguments
    return library


def variable_names() -> set[bytes]:
    """Those of the process itself, which os.environ does not follow."""
    variables = c.POINTER(c.c_char_p).in_dll(c.CDLL(None), "environ")
    return {entry.split(b"=")[0] for entry in itertools.takewhile(bool, (variables[i] for i in itertools.count()))}


def finalizer(owner: object, action: Callable[..., object], *arguments: Any) -> weakref.finalize:
    """As weakref.finalize, but a forked child leaves alone what its parent made."""
    maker = os.getpid()
    return weakref.finalize(owner, lambda: action(*arguments) if os.getpid() == maker else None)


def stop(library: c.CDLL) -> None:
    """With several ranks the exit status decides how long this one waits for the others."""
    if ranks_in(library, library.vring_host_world()) == 1 or library.vring_host_stop_at_exit() != 0:
        library.vring_host_stop()


def ranks_in(library: c.CDLL, comm: int) -> int:
    size, has_begun, has_ended = c.c_int(1), c.c_int(0), c.c_int(0)
    library.MPI_Initialized(c.byref(has_begun))
    library.MPI_Finalized(c.byref(has_ended))
    if has_begun and not has_ended:
        library.MPI_Comm_size(Handle(comm), c.byref(size))
    return size.value


def stand_alone(library: c.CDLL) -> None:
    """A process that no launcher started needs no daemon of Open MPI's. All such processes get one job number, so each
    needs its own place for MPI's files, or the first to end would remove those of the others."""
    base = os.environ.get("OMPI_MCA_orte_tmpdir_base") or tempfile.gettempdir()
    os.makedirs(base, exist_ok=True)
    place = tempfile.mkdtemp(prefix="vring-", dir=base)
    finalizer(library, functools.partial(shutil.rmtree, ignore_errors=True), place)
    os.putenv("OMPI_MCA_ess_singleton_isolated", "1")
    os.putenv("OMPI_MCA_orte_top_session_dir", place)


@functools.lru_cache(maxsize=None)
def start() -> tuple[c.CDLL, int, Exception | None]:
    """The library, the process that started it, and why it cannot be used.

    A lone process may not keep the variables that MPI sets, which would make any mpirun that it starts fail. Open MPI
    reads the one that vring sets only when the first file is opened.
    """
    library, before = load(), variable_names()
    if not before & LAUNCHERS_VARIABLES:
        stand_alone(library)
    status = library.vring_host_start()
    error = error_in(library, status) if status != 0 else None
    if ranks_in(library, library.vring_host_world()) == 1:
        for name in variable_names() - before - {b"OMPI_MCA_sharedfp"}:
            os.unsetenv(name)
    finalizer(library, stop, library)  # at exit, after those of the runs
    return library, os.getpid(), error


def started() -> c.CDLL:
    library, _, error = start()
    if error:
        raise error
    return library


def call(name: str, *arguments: Any) -> Any:
    with TURNS.take():
        return getattr(started(), f"vring_{name}")(*arguments)


def error_in(library: c.CDLL, status: int) -> Exception:
    message = library.vring_error_message().decode(errors="replace")
    return InputError(message) if status == BAD_INPUT else RunError(message)


def error_of(status: int) -> Exception:
    return error_in(started(), status)


def attempt(name: str, *arguments: Any) -> None:
    status = call(name, *arguments)
    if status != 0:
        raise error_of(status)


def communicator(comm: Any, default: str) -> int:
    is_intra = hasattr(comm, "py2f") and hasattr(comm, "Is_inter") and comm and not comm.Is_inter()
    if comm is not None and not is_intra:
        raise InputError(f"comm: is {comm!r}, but must be an intracommunicator of mpi4py that holds this rank")
    ranks = int(call(default) if comm is None else call("host_comm", comm.py2f()))
    if start()[1] != os.getpid() and size_of(ranks) > 1:
        raise RunError("a forked child is no rank of the MPI job; give it comm=MPI.COMM_SELF, or work in the parent")
    return ranks


def size_of(comm: int) -> int:
    with TURNS.take():
        return ranks_in(started(), comm)
