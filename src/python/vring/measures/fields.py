"""Fields that follow from the velocity and its gradient, on a snapshot's grid or at any points."""
from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..result import Array, Snapshot
from .domain import in_space, sizes
from .elements import Elements
from .lattice import Lattice, covering, mesh_field, mesh_lattice, mesh_layers, mesh_shape
from .velocity import velocity_at

NAMES = "velocity", "vorticity", "vorticity_magnitude", "q", "lambda2", "helicity"
MOST_NODES = 300000  # of the grid of a snapshot that has no mesh
DIFFERENCES = {1: 3 / 4, 2: -3 / 20, 3: 1 / 60}  # central, of sixth order


def check_name(snapshot: Snapshot, name: str) -> None:
    if name == "pressure" and "grid/0/pressure" not in snapshot:
        raise InputError(f"{snapshot.path} has no pressure on a grid; run the case with output.pressure = true")
    if name not in (*NAMES, "pressure"):
        raise InputError(f"there is no field {name!r}; there are {', '.join(NAMES)} and pressure")
    if name == "helicity" and snapshot.dimension == 2:
        raise InputError(
            f"{snapshot.path} holds {snapshot.case['elements']} in the plane, which can give no helicity: their "
            "vorticity is at right angles to their velocity"
        )


def from_gradient(name: str, velocity: Array, gradient: Array, dimension: int) -> Array:
    """gradient[..., i, j] is du_i/dx_j. With its parts S and W, Q = (|W|^2 - |S|^2) / 2 (Hunt, Wray and Moin 1988),
    and lambda2 is the middle eigenvalue of S^2 + W^2 (Jeong and Hussain 1995)."""
    if name == "q":
        return np.asarray(-np.einsum("...ij,...ji", gradient, gradient) / 2)
    if name == "lambda2":
        square = gradient @ gradient
        return np.asarray(np.linalg.eigvalsh(square + square.swapaxes(-1, -2))[..., 1] / 2)
    vorticity = gradient[..., [2, 0, 1], [1, 2, 0]] - gradient[..., [1, 2, 0], [2, 0, 1]]
    if name == "helicity":
        return np.asarray(np.einsum("...i,...i", velocity, vorticity))
    return sizes(vorticity) if name == "vorticity_magnitude" else vorticity if dimension == 3 else vorticity[..., 2]


def at_points(snapshot: Snapshot, name: str, points: Array) -> Array:
    """By differences between points that are close beside each."""
    check_name(snapshot, name)
    if name == "velocity":
        return in_space(velocity_at(snapshot, points))
    count, dimension = points.shape
    step = 0.05 * Elements(snapshot).finest_length
    beside = points[:, None, None] + step * np.array([np.eye(dimension), -np.eye(dimension)])
    velocity = in_space(velocity_at(snapshot, beside.reshape(-1, dimension))).reshape(count, 2, dimension, 3)
    gradient = in_space((velocity[:, 0] - velocity[:, 1]).swapaxes(1, 2) / (2 * step))
    return from_gradient(name, velocity.mean((1, 2)), gradient, dimension)


def from_mesh(snapshot: Snapshot, name: str, stride: int) -> Array:
    """The differences are between neighbouring nodes, whatever the stride."""
    field, margin = mesh_field(snapshot, "velocity"), max(DIFFERENCES)
    dimension, parts = len(field.lattice.shape), []
    for slab in field.slabs():
        values, skipped = field.with_margin(slab, margin), -slab.start % stride

        def shifted(axis: int, by: int) -> Array:
            moves = by * (np.arange(dimension) == axis)
            firsts = margin + moves + skipped * (np.arange(dimension) == dimension - 1)
            return values[tuple(slice(a, n - margin + m, stride) for a, n, m in zip(firsts, values.shape, moves))]

        gradient = np.zeros((*shifted(0, 0).shape, 3))
        for axis, spacing in enumerate(field.lattice.spacing):
            gradient[..., axis] = sum(
                weight / spacing * (shifted(axis, by) - shifted(axis, -by)) for by, weight in DIFFERENCES.items()
            )
        parts.append(from_gradient(name, shifted(0, 0), gradient, dimension))
    return np.concatenate(parts, axis=dimension - 1)


def lattice_of(snapshot: Snapshot) -> Lattice:
    if "grid" in snapshot:
        return mesh_lattice(snapshot)
    elements = Elements(snapshot)
    margin = 0 if elements.are_on_nodes else 4 * max(elements.delta, elements.finest_length)
    corner = np.where(elements.domain.periods > 0, 0, elements.bounds[0])
    return covering(
        elements.domain, elements.bounds + [[-margin], [margin]], elements.finest_length, MOST_NODES, corner
    )


def on_grid(snapshot: Snapshot, name: str, stride: int) -> Array:
    check_name(snapshot, name)
    if not isinstance(stride, (int, np.integer)) or stride < 1:
        raise InputError(f"stride: is {stride!r}, but must be a whole number from 1")
    if "grid" not in snapshot:
        nodes = lattice_of(snapshot).nodes(stride)
        values = at_points(snapshot, name, nodes.reshape(-1, nodes.shape[-1]))
        return values.reshape(*nodes.shape[:-1], *values.shape[1:])
    if f"grid/0/{name}" not in snapshot:
        return from_mesh(snapshot, name, stride)
    across, layers = (slice(None, None, stride),) * (snapshot.dimension - 1), np.arange(
        0, mesh_shape(snapshot)[-1], stride
    )
    groups = np.array_split(layers, -(-len(layers) // 8))
    return np.concatenate([mesh_layers(snapshot, name, group)[across].copy() for group in groups], axis=len(across))
