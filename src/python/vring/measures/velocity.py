"""The velocity of a snapshot at any points."""
from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import InputError
from ..result import Array, Snapshot
from .elements import Elements
from .lattice import mesh_field


def summation_case(elements: Elements) -> dict[str, Any]:
    """With no freestream. A case that names no kernel gets the default, as the kinds' rules choose it."""
    case, h = elements.case, elements.spacing
    stand_ins = {
        "particles": {"type": "gaussian", "order": 4, "delta": 0.8 * h},
        "blobs": {"type": "compact8", "delta": 1.2 * np.sqrt(52 / 1.75) * h},
    }
    return {
        "elements": "sheet" if elements.kind == "sheet" else "filaments" if elements.domain.dimension == 3 else "blobs",
        "kernel": case.get("kernel") or stand_ins[elements.kind],
        "domain": {key: value for key, value in case.get("domain", {}).items() if not key.startswith("stream")} or None,
        "mirror": case.get("mirror"),
    }


def induced_velocity(elements: Elements, points: Array) -> Array:
    """By the library's Biot-Savart sum. Behind a mirror it is that of the image."""
    from ..sums import summed_alone

    with elements.snapshot.file() as file:
        if len(file.get("far_wake", [])):
            raise InputError(
                f"{elements.snapshot.path} has lost vortices through an outflow, so it has a velocity only on its mesh"
            )
    folded, signs = elements.domain.fold(points)
    velocity = np.zeros_like(folded)
    for position, strength, _ in elements.pieces():
        strengths = strength if points.shape[1] == 3 else strength[:, 2]
        velocity += summed_alone(summation_case(elements), position, strengths, folded)
    return np.asarray(velocity * signs)


def velocity_at(snapshot: Snapshot, points: Array) -> Array:
    velocity = np.full(points.shape, np.nan)
    if "grid" in snapshot:
        velocity = mesh_field(snapshot, "velocity").at(points)[:, : points.shape[1]]
    is_off_mesh = np.isnan(velocity[:, 0])
    if is_off_mesh.any():
        stream = snapshot.case.get("domain", {}).get("stream", 0)
        with snapshot.file() as file:
            if "stream_x" in file.attrs:
                stream = [file.attrs[f"stream_{axis}"] for axis in "xyz"[: points.shape[1]]]
        velocity[is_off_mesh] = induced_velocity(Elements(snapshot), points[is_off_mesh]) + stream
    return velocity
