"""A scene from a fixed direction, in stills and in the animation."""
from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from ..layout import Painter
from ..runs import Array, Run, Snapshot
from .raster import render
from .scene import BODY_COLOUR, Scene, scene_of

SAMPLES = 2  # along a pixel's side


def seen_limits(scene: Scene) -> Array:
    """Rows of the least and the greatest place, to the right, up and towards the eye."""
    seen = scene.some_points @ scene.axes if scene.meshes else np.eye(3)
    return np.array([seen.min(0), seen.max(0)])


def draw(axes: Axes, scene: Scene, size: tuple[int, int], extent: Array | None = None) -> None:
    """About the scene's middle, and so far out that it, and anything of that `extent`, fits."""
    limits, fine = seen_limits(scene), (SAMPLES * size[0], SAMPLES * size[1])
    sides = np.maximum(np.ptp(limits, axis=0), 0 if extent is None else extent)
    zoom = 0.95 / (sides[:2] / fine).max()
    meshes, colours = [], []
    for mesh in scene.meshes:
        points = zoom * (mesh.points @ scene.axes - limits.mean(0)) + [fine[0] / 2, fine[1] / 2, 0]
        meshes.append(replace(mesh, points=points, normals=mesh.normals @ scene.axes))
        is_body = mesh.values is None
        colours.append(
            np.tile(BODY_COLOUR, (len(points), 1)) if is_body else scene.colours(scene.scale(mesh.values))[:, :3]
        )
    image = render(meshes, colours, fine).reshape(size[1], SAMPLES, size[0], SAMPLES, 3).mean((1, 3))
    axes.imshow(image, origin="lower", interpolation="none")
    axes.set_title(scene.title)
    axes.set_axis_off()


def still(scene: Scene) -> Figure:
    width, height = np.ptp(seen_limits(scene), axis=0)[:2]
    shape = float(np.clip(height / width, 0.45, 0.85))
    figure = Figure(figsize=(9, 8.2 * shape + 0.3))
    draw(figure.add_axes((0, 0, 0.91, 1 - 0.3 / figure.get_figheight())), scene, (900, round(900 * shape)))
    bar = figure.add_axes((0.92, 0.3, 0.012, 0.4))
    figure.colorbar(ScalarMappable(scene.scale, scene.colours), bar, label=scene.quantity, format="{x:.3g}")
    return figure


def painter(run: Run, frames: int, level: float | None) -> Painter:
    """The view follows the flow, and never closes in. Many frames each get less detail."""
    detail = min(0.5, 2 / frames)
    extent = np.ptp(seen_limits(scene_of(run, run.snapshots[-1], 0.05, level)), axis=0)

    def paint(axes: Axes, snapshot: Snapshot) -> None:
        scene = scene_of(run, snapshot, detail, level)
        if scene.meshes:
            np.maximum(extent, np.ptp(seen_limits(scene), axis=0), out=extent)
        axes.set_position((0, 0, 1, 0.94))
        draw(axes, scene, (640, 451), extent)

    return paint
