"""Lit triangles as pixels, with no display or GPU. Matplotlib's own 3D has no depth buffer and no smooth shading."""
from __future__ import annotations

from dataclasses import replace
from typing import Iterator

import numpy as np
from scipy.ndimage import uniform_filter

from ..runs import Array
from .mesh import Mesh, joined, unit

PIXELS_AT_ONCE = 1 << 16
NOTHING = np.iinfo(np.int64).max
KEY_LIGHT, FILL_LIGHT = unit(np.array([-0.45, 0.65, 0.62])), unit(np.array([0.7, -0.2, 0.5]))


def runs_of(counts: Array) -> Iterator[tuple[Array, Array]]:
    """In batches: each index as often as its count, and beside it 0, 1, 2 and so on."""
    ends = np.cumsum(counts)
    cuts = np.unique([0, *np.searchsorted(ends, np.arange(0, counts.sum(), PIXELS_AT_ONCE)), len(counts)])
    for first, end in zip(cuts, cuts[1:]):
        own = counts[first:end]
        yield np.repeat(np.arange(first, end), own), np.arange(own.sum()) - np.repeat(np.cumsum(own) - own, own)


def whole_numbers(low: Array, high: Array, limit: int) -> tuple[Array, Array]:
    """The first from `low` on, and how many there are up to `high`, of those from 0 and below the limit."""
    first = np.ceil(np.clip(low - 1e-3, 0, limit)).astype(int)
    return first, np.maximum(np.floor(np.clip(high + 1e-3, -1, limit - 1)).astype(int) - first + 1, 0)


def weights_at(x: Array, y: Array, slopes: Array, triangle: Array, column: Array, row: Array) -> Array:
    right, up = column - x[0, triangle], row - y[0, triangle]
    second = slopes[0, triangle] * right + slopes[1, triangle] * up
    third = slopes[2, triangle] * right + slopes[3, triangle] * up
    return np.array([1 - second - third, second, third])


def nearest_triangles(x: Array, y: Array, z: Array, slopes: Array, size: tuple[int, int]) -> Array:
    """By pixel: the depth in the high bits, and the triangle in the low. It fills a row of a triangle at a time."""
    nearest = np.full(size[0] * size[1], NOTHING)
    bottom, heights = whole_numbers(y.min(0), y.max(0), size[1])
    for triangle, above in runs_of(heights):
        row, left = bottom[triangle] + above, x[0, triangle]
        weights = weights_at(x, y, slopes, triangle, left, row)
        rising = np.array([-slopes[0, triangle] - slopes[2, triangle], slopes[0, triangle], slopes[2, triangle]])
        zeros = left - weights / np.where(rising == 0, 1, rising)
        low, high = np.where(rising > 0, zeros, -np.inf).max(0), np.where(rising < 0, zeros, np.inf).min(0)
        first, widths = whole_numbers(low, high, size[0])
        tilt = -256 * (rising * z[:, triangle]).sum(0)
        depth, start = -256 * (weights * z[:, triangle]).sum(0) + tilt * (first - left), row * size[0] + first

        for span, across in runs_of(widths):
            pixel, keys = (
                start[span] + across,
                (depth[span] + tilt[span] * across).astype(np.int64) << 32 | triangle[span],
            )
            while len(keys):  # of several writes to one pixel only one holds, so the nearer ones try again
                wins = keys < nearest[pixel]
                pixel, keys = pixel[wins], keys[wins]
                nearest[pixel] = keys
    return nearest


def lit(colours: Array, normals: Array) -> Array:
    normals = unit(normals) * np.where(normals[:, 2:] < 0, -1, 1).astype(np.float32)
    diffuse = 0.32 + 0.68 * np.maximum(normals @ KEY_LIGHT, 0) + 0.22 * np.maximum(normals @ FILL_LIGHT, 0)
    gloss = 0.3 * np.maximum(normals @ unit(KEY_LIGHT + [0, 0, 1]), 0) ** 40
    return np.asarray(colours * diffuse[:, None] + gloss[:, None])


def hollows(height: Array, is_solid: Array) -> Array:
    """From 1 down: darker where the surroundings are nearer the eye, as in a shadow."""
    reach = max(height.shape) // 24 + 1
    solid = is_solid.astype(np.float32)
    around = uniform_filter(height * solid, reach) / np.maximum(uniform_filter(solid, reach), 1e-3)
    return np.asarray(1 - 0.55 * np.tanh(np.maximum(around - height, 0) / (1.5 * reach)))


def render(meshes: list[Mesh], colours: list[Array], size: tuple[int, int]) -> Array:
    """Points are in pixels to the right, up, and towards the eye. Gives rows of RGB from the bottom, on white."""
    image = np.ones((size[1] * size[0], 3), np.float32)
    if not meshes:
        return image.reshape(size[1], size[0], 3)
    mesh = joined([replace(mesh, values=None) for mesh in meshes])
    x, y, z = mesh.points.astype(np.float32).T[:, mesh.triangles.T]
    facing = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
    shown = np.flatnonzero(
        np.where(
            np.repeat([each.is_closed for each in meshes], [len(each.triangles) for each in meshes]),
            facing,
            abs(facing),
        )
        > 1e-4
    )
    x, y, z, triangles = x[:, shown], y[:, shown], z[:, shown], mesh.triangles[shown]
    slopes = np.array([y[2] - y[0], x[0] - x[2], y[0] - y[1], x[1] - x[0]]) / facing[shown]  # of two corners' weights
    nearest = nearest_triangles(x, y, z, slopes, size)

    pixel = np.flatnonzero(nearest != NOTHING)
    triangle = nearest[pixel] & 0xFFFFFFFF
    weights = weights_at(x, y, slopes, triangle, pixel % size[0], pixel // size[0])
    table = np.hstack([np.concatenate(colours), mesh.normals]).astype(np.float32)
    blend = sum(weights[corner][:, None] * table[triangles[triangle, corner]] for corner in range(3))
    height = np.where(nearest != NOTHING, -(nearest >> 32) / 256, 0).astype(np.float32).reshape(size[::-1])
    shadow = hollows(height, (nearest != NOTHING).reshape(size[::-1])).ravel()[pixel]
    image[pixel] = lit(np.asarray(blend)[:, :3], np.asarray(blend)[:, 3:]) * shadow[:, None]
    return np.asarray(np.clip(image, 0, 1).reshape(size[1], size[0], 3))
