"""All that is shown of one snapshot."""
from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import matplotlib.cm
import numpy as np
from matplotlib.colors import Colormap, Normalize

from ..filaments import VIEWS, view_axes
from ..runs import Array, Run, Snapshot
from .isosurface import clear_walls, field_of, isosurface, suitable_level
from .mesh import Mesh, facet_normals, joined, unit
from .tubes import tubes

BODY_COLOUR = (0.78, 0.79, 0.82)


@dataclass(frozen=True)
class Scene:
    flow: Mesh | None
    bodies: Mesh | None
    title: str
    quantity: str  # that colours the flow

    @property
    def meshes(self) -> list[Mesh]:
        return [mesh for mesh in (self.flow, self.bodies) if mesh and len(mesh.triangles)]

    @cached_property
    def some_points(self) -> Array:
        return np.concatenate(
            [np.zeros((0, 3)), *(mesh.points[:: len(mesh.points) // 20000 + 1] for mesh in self.meshes)]
        )

    @property
    def axes(self) -> Array:
        """Columns of right, up and towards the eye. A body is seen from ahead, if the stream runs along x."""
        return view_axes((-103, 32) if self.bodies else VIEWS["corner"])

    @property
    def colours(self) -> Colormap:
        return getattr(matplotlib.cm, "viridis" if self.quantity == "speed" else "plasma")

    @cached_property
    def scale(self) -> Normalize:
        values = (
            self.flow.values if self.flow and self.flow.values is not None and len(self.flow.values) else np.ones(1)
        )
        low, high = np.percentile(values, [1, 99])
        return Normalize(max(low - 0.2 * (high - low) - 0.05 * high, 0), high + 0.05 * high or 1, clip=True)


def body_mesh(snapshot: Snapshot) -> Mesh:
    """Smooth where facets meet at a flat angle."""
    corners = snapshot["bodies/position"][snapshot["bodies/cells"]]
    points, own = corners.reshape(-1, 3), np.repeat(unit(facet_normals(corners)), 3, axis=0)
    _, shared = np.unique(points, axis=0, return_inverse=True)
    smooth = unit(np.column_stack([np.bincount(shared.ravel(), column) for column in own.T]))[shared.ravel()]
    is_flat = (smooth * own).sum(1, keepdims=True) > 0.95
    return Mesh(points, np.arange(len(points)).reshape(-1, 3), np.where(is_flat, smooth, own))


def with_images(run: Run, mesh: Mesh, bodies: Mesh | None) -> Mesh:
    """Makes whole what a lone mirror cuts. One that only bounds the flow is a wall, and shows no image."""
    mirrors = run.case.get("mirror", [])
    centres = [table.get("center", [0, 0, 0]) for name in ("ring", "hill") for table in run.case.get(name, [])]
    for mirror in mirrors:
        axis, at = "xyz".index(mirror["axis"]), mirror["at"]
        cuts_body = bodies is not None and bodies.points[:, axis].min() < at < bodies.points[:, axis].max()
        is_alone = sum(other["axis"] == mirror["axis"] for other in mirrors) == 1
        if is_alone and (cuts_body or any(centre[axis] == at for centre in centres)):
            mesh = joined([mesh, mesh.reflected(axis, at)])
    return mesh


def scene_of(run: Run, snapshot: Snapshot, detail: float, level: float | None = None) -> Scene:
    """A `detail` of 1 is enough for a large picture."""
    if run.elements == "filaments":
        return Scene(tubes(run, snapshot, int(1e6 * detail)), None, snapshot.title, "stretch")

    bodies = body_mesh(snapshot) if "bodies" in snapshot else None
    field = field_of(run, snapshot, 5e6 * detail)
    if bodies:
        clear_walls(field, bodies)
    level = level or suitable_level(field, bodies is not None)
    surface = isosurface(field, level)
    name = "vorticity beyond the strain" if bodies and "grid" in snapshot else "vorticity"
    title = f"{name} = {level:.3g}, t = {snapshot.time:.4g}"
    return Scene(surface and with_images(run, surface, bodies), bodies, title, "speed")
