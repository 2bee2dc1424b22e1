"""Surfaces as users' files have them, for the tests and the benchmarks. Facets are F x 3 x 3."""
from __future__ import annotations

import numpy as np

from harness import Array


def quadrilaterals(points: Array) -> Array:
    """Two facets for each cell of a grid of points."""
    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    return np.concatenate([np.stack(corners, -2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])


def box(size: list[float], cells: int = 1) -> Array:
    along = np.linspace(-0.5, 0.5, cells + 1)
    top = np.stack(np.broadcast_arrays(along[:, None], along[None, :], 0.5), -1)
    faces = [np.roll(face, turn, -1) for face in (top, -top[::-1]) for turn in range(3)]
    return np.concatenate([quadrilaterals(face) for face in faces]) * size


def sphere(radius: float, cells: int) -> Array:
    """A cube's 12 cells^2 facets, blown up."""
    corners = np.tan(box([np.pi / 2] * 3, cells))
    return np.asarray(radius * corners / np.linalg.norm(corners, axis=-1, keepdims=True))


def binary_stl(facets: Array, title: bytes = b"") -> bytes:
    rows = np.zeros(len(facets), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    rows["corners"] = facets
    return title.ljust(80) + len(facets).to_bytes(4, "little") + rows.tobytes()


def ascii_stl(facets: Array, name: str = "part") -> str:
    vertices = "      vertex %.9g %.9g %.9g\n" * 3
    facet = f"  facet normal 0 0 0\n    outer loop\n{vertices}    endloop\n  endfacet\n"
    return f"solid {name}\n{''.join(facet % tuple(row) for row in facets.reshape(-1, 9))}endsolid {name}\n"


def obj(facets: Array) -> str:
    facet = "v %.9g %.9g %.9g\n" * 3 + "f -3/1 -2/2 -1/3\n"
    return "".join(facet % tuple(row) for row in facets.reshape(-1, 9))


def naca(thickness: float, points: int) -> Array:
    """A symmetric four-digit section of chord 1, in Selig's order: from the tail over the top, and back."""
    x = (1 + np.cos(np.linspace(0, np.pi, points))) / 2
    y = 5 * thickness * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1015 * x**4)
    return np.concatenate([np.column_stack([x, y]), np.column_stack([x, -y])[-2::-1]])
