"""The velocity that your own arrays induce."""
from __future__ import annotations

import ctypes as c
import functools
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import arrays, case
from .arrays import Array
from .errors import InputError
from .library import Handle, attempt, call, communicator, finalizer
from .turns import TURNS


class Summation:
    """A vring_velocity."""

    def __init__(self, text: str, comm: int) -> None:
        self.handle, settings = Handle(), Handle()
        attempt("case_parse", text.encode(), c.byref(settings))
        try:
            attempt("velocity_create", comm, settings, c.byref(self.handle))
        finally:
            call("case_free", settings)
        self.free = finalizer(self, call, "velocity_free", self.handle)

    def evaluate(self, sources: Array, strengths: Array, targets: Array) -> Array:
        """The arrays must be contiguous."""
        result = np.empty_like(targets)
        pointers = sources.ctypes.data, strengths.ctypes.data, len(targets), targets.ctypes.data, result.ctypes.data
        attempt("velocity_evaluate", self.handle, len(sources), *pointers)
        return result


@functools.lru_cache(maxsize=1)
def kept_summation(text: str) -> Summation:
    """Its operators and its memory serve the next call too."""
    return Summation(text, communicator(None, "host_self"))


def summed_alone(settings: Mapping[str, Any], sources: Array, strengths: Array, targets: Array) -> Array:
    with TURNS.take():
        return kept_summation(case.text_of(settings)).evaluate(
            *map(np.ascontiguousarray, (sources, strengths, targets))
        )


def velocity(
    positions: ArrayLike,
    strengths: ArrayLike,
    targets: ArrayLike | None = None,
    kernel: str = "gaussian",
    delta: float = 0.1,
    tolerance: float = 1e-6,
    *,
    order: int | None = None,
    method: str = "auto",
    device: str = "cpu",
    domain: Mapping[str, Any] | None = None,
    mirrors: list[Mapping[str, Any]] | None = None,
    comm: Any = None,
) -> Array:
    """The velocity that vortex elements induce at `targets`, which are by default their own positions.

    In space `positions` and `strengths` are N x 3, and a strength is vorticity times volume. In the plane they are
    N x 2 and N circulations. The result is shaped as the targets. The other arguments are the input's keys of
    `[kernel]`, `[velocity]`, `[domain]` and `[[mirror]]`; `delta` is the smoothing length.

    With an mpi4py `comm`, each rank gives its own sources and targets, and all sources count. Without one this
    process works alone, and keeps its working memory for the next call with the same settings.
    """
    complaint, dimension = None, 3
    try:
        sources = arrays.numbers("positions", positions)
        dimension = 2 if sources.shape[-1:] == (2,) else 3
        sources = arrays.rows("positions", sources, dimension)
        weights = arrays.rows("strengths", strengths, 3 if dimension == 3 else 1, len(sources))
        points = sources if targets is None else arrays.rows("targets", targets, dimension)
    except InputError as error:
        complaint = error
    ranks = None if comm is None else communicator(comm, "")
    if ranks is not None:
        dimension = agreed_dimension(comm, dimension, complaint)
    elif complaint:
        raise complaint

    plane_kind = "sheet" if kernel in ("krasny", "exponential") else "blobs"
    text = case.text_of(
        {
            "elements": "filaments" if dimension == 3 else plane_kind,
            "kernel": {"type": kernel, "delta": delta, "order": order},
            "velocity": {"method": method, "tolerance": tolerance, "device": device},
            "domain": domain,
            "mirror": mirrors or None,
        }
    )
    with TURNS.take():
        summation = kept_summation(text) if ranks is None else Summation(text, ranks)
        try:
            result = summation.evaluate(sources, weights, points)
        finally:
            if ranks is not None:
                summation.free()
    return result[0] if np.ndim(positions if targets is None else targets) == 1 and len(result) == 1 else result


def agreed_dimension(comm: Any, dimension: int, complaint: InputError | None) -> int:
    """Raises on all ranks if any has bad arrays."""
    bad_ranks, plane_ranks = comm.allreduce(np.array([complaint is not None, dimension == 2], int))
    if bad_ranks:
        raise complaint or InputError("positions, strengths or targets: another rank's are bad")
    if plane_ranks not in (0, comm.size):
        raise InputError("positions: are N x 2 on some ranks alone; give an empty one its two columns too")
    return dimension
