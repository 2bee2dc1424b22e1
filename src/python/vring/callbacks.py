"""Python functions that the library calls. An exception cannot cross the library, so it waits in `raised`."""
from __future__ import annotations

import ctypes as c
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike

from . import arrays, library
from .arrays import Array
from .errors import InputError
from .turns import TURNS

Velocity = Callable[[float, Array], ArrayLike]
Motion = Callable[[float], tuple[ArrayLike, ArrayLike]]


def external_velocity(function: Velocity, dimension: int, raised: list[BaseException]) -> Any:
    def evaluate(_: Any, time: float, count: int, positions: Any, velocities: Any) -> int:
        try:
            points = np.empty((count, dimension))
            c.memmove(points.ctypes.data, positions, points.nbytes)
            with TURNS.lend():
                found = arrays.numbers("external_velocity", function(time, points))
            if found.shape == (dimension,):
                found = np.tile(found, (count, 1))
            c.memmove(velocities, arrays.rows("external_velocity", found, dimension, count).ctypes.data, points.nbytes)
        except BaseException as error:
            raised.append(error)
            return 1
        return 0

    return library.ExternalVelocity(evaluate)


def displacement_and_turn(result: Any, dimension: int) -> tuple[Array, Array]:
    turns, kind = (3, "a vector") if dimension == 3 else (1, "an angle")
    if hasattr(result, "__len__") and len(result) == 2:
        displacement, turn = (arrays.numbers("a body's motion", part).ravel() for part in result)
        if len(displacement) == dimension and (len(turn) == turns or turn.tolist() == [0]):
            return displacement, np.resize(turn, turns)
    raise InputError(f"a body's motion: is {result!r}, but must be a displacement of {dimension} numbers and {kind}")


def body_motion(function: Motion, dimension: int, raised: list[BaseException]) -> Any:
    def evaluate(_: Any, time: float, *results: Any) -> int:
        try:
            with TURNS.lend():
                found = function(time)
            for pointer, values in zip(results, displacement_and_turn(found, dimension)):
                c.memmove(pointer, values.ctypes.data, values.nbytes)
        except BaseException as error:
            raised.append(error)
            return 1
        return 0

    return library.BodyMotion(evaluate)
