"""Triangles with a value at each point."""
from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..runs import Array


@dataclass(frozen=True)
class Mesh:
    points: Array  # P x 3
    triangles: Array  # T x 3
    normals: Array  # P x 3; either side will do
    values: Array | None = None  # that colour it; none for a body
    is_closed: bool = False  # only the side on which the corners go anticlockwise can be seen

    def reflected(self, axis: int, at: float) -> Mesh:
        points, normals = self.points.copy(), self.normals.copy()
        points[:, axis], normals[:, axis] = 2 * at - points[:, axis], -normals[:, axis]
        return replace(self, points=points, normals=normals, triangles=self.triangles[:, ::-1])

    def merged(self, width: float) -> Mesh:
        """With one point for all those in a cell of that width."""
        cells = np.floor((self.points - self.points.min(0)) / width).astype(np.int64)
        _, owner = np.unique(np.ravel_multi_index(tuple(cells.T), cells.max(0) + 1), return_inverse=True)
        triangles, counts = owner[self.triangles], np.bincount(owner)

        def means(rows: Array) -> Array:
            return np.column_stack([np.bincount(owner, column) / counts for column in rows.T])

        values = None if self.values is None else means(self.values[:, None])[:, 0]
        is_whole = (triangles != np.roll(triangles, 1, axis=1)).all(1)
        return Mesh(means(self.points), triangles[is_whole], means(self.normals), values)

    def simplified(self, most: int) -> Mesh:
        """With at most so many triangles."""
        if len(self.triangles) <= most:
            return self
        sample = self.points[self.triangles[:: len(self.triangles) // 2000 + 1]]
        area = np.linalg.norm(facet_normals(sample), axis=1).mean() / 2 * len(self.triangles)
        width, mesh = np.sqrt(2.6 * area / most) or 1.0, self
        while len(mesh.triangles) > most:
            mesh, width = self.merged(width), 1.2 * width
        return mesh


def facet_normals(corners: Array) -> Array:
    """Twice each triangle's area, along its normal."""
    return np.asarray(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))


def unit(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))


def joined(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    values = [mesh.values for mesh in meshes if mesh.values is not None]
    return Mesh(
        np.concatenate([mesh.points for mesh in meshes]),
        np.concatenate([mesh.triangles + start for mesh, start in zip(meshes, starts)]),
        np.concatenate([mesh.normals for mesh in meshes]),
        np.concatenate(values) if values else None,
    )
