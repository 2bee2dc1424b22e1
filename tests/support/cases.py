"""Small cases that between them use every kind of element, method and stage, and ways to compare their runs."""
import re
import time
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from harness import INPUTS

UNSPLIT = {"refine.max_length": np.inf, "time.guard": False}  # for a test that needs its own few nodes
ON_1_AND_3_RANKS = pytest.mark.parametrize("ranks", [1, 3])
RANKS = [1, pytest.param(3, marks=pytest.mark.slow)]  # for the many cases of one test
SMALL_RINGS = {f"ring.{ring}.{key}": value for ring in (0, 1) for key, value in (("filaments", 5), ("points", 15))}
CASES = {
    "splitting": (
        "merger.toml",
        {
            **SMALL_RINGS,
            "time.integrator": "rk45",
            "refine.interpolation": "cubic",
            "tracers.points": [[0, 0, 0], [0.1, 0, 0]],
            "refine.max_length": 0.021,
        },
    ),
    "multipole": (
        "merger.toml",
        {
            "velocity.method": "fmm",
            "velocity.tolerance": 1e-3,
            "time.integrator": "euler",
            "time.step": 5e-6,
            "kernel.delta": 0.006,
            "refine.max_length": 0.0165,
        },
    ),
    "cascade": ("chorin.toml", {"cascade.max_segments": 120, "cascade.skip_steps": 2}),
    "mesh": (
        "taylor-green.toml",
        {
            "taylor_green.lines": 2,
            "taylor_green.points": 16,
            "kernel.delta": 0.25,
            "velocity.tolerance": 1e-3,
            "refine.max_length": 0.6,
            "time.integrator": "euler",
        },
    ),
    "reconnecting": (
        "crow.toml",
        {
            **{f"line.{line}.points": 24 for line in (0, 1)},
            "domain.period": [3, 0, 0],
            "line.0.waves": [[1, 0.42, 0], [2, 0, 0.03, 1]],
            "line.1.waves": [[1, -0.42, 0]],
            "mirror.0.axis": "z",
            "mirror.0.at": -0.6,
            "ring.0.center": [1.5, 0, -0.25],
            "ring.0.axis": [0, 1, 0],
            "ring.0.radius": 0.3,
            "ring.0.circulation": 1,
            "ring.0.points": 30,
            "kernel.delta": 0.2,
            "velocity.tolerance": 1e-3,
            "time.integrator": "euler",
            "time.step": 0.01,
            "refine.max_length": 0.16,
            "refine.min_length": 0.07,
            "reconnect.distance": 0.2,
        },
    ),
    "blobs": (
        "nordmark-4.toml",
        {
            "grid.spacing": 0.1,
            "kernel.type": "compact8",
            "kernel.delta": 0.4,
            "viscosity": 1e-4,
            "rezone.trigger": 1.05,
            "tracers.initial": True,
        },
    ),
    "sheet": (
        "sheet-filtered.toml",
        {"sheet.points": 37, "sheet.precision": "double", "sheet.filter": 1e-9, "time.step": 0.05, "kernel.delta": 0.2},
    ),
    "in_cell": (
        "taylor-green-re1600.toml",
        {"grid.spacing": 2 * np.pi / 20, "time.step": 0.2, "tracers.points": [[1, 2, 3]]},
    ),
    "particles": (
        "ring.toml",
        {
            "elements": "particles",
            "ring.0.points": None,
            "ring.0.core_radius": 0.3,
            "kernel": None,
            "grid.spacing": 0.25,
            "viscosity": 0.01,
            "rezone.prune": 1e-2,
            "time.step": 0.1,
            "time.integrator": "euler",
            "velocity.method": "direct",
        },
    ),
    "open_mesh": (
        "ring-wall.toml",
        {
            "ring.0.core_radius": 0.3,
            "grid.spacing": 0.25,
            "domain.stream": [1, 0, 0],
            "rezone.prune": 1e-2,
            "time.step": 0.1,
            "time.integrator": "euler",
            "tracers.points": [[0, 0, 1], [9, 0, 1]],
        },
    ),
    "plane_mesh": (
        "shear-layer.toml",
        {
            "grid.spacing": 0.1,
            "mirror.0.axis": "y",
            "mirror.0.at": -0.3,
            "time.step": 0.1,
            "time.integrator": "euler",
            "tracers.points": [[0, 0.1], [1, 40]],
        },
    ),
    "solid": (
        "sphere.toml",
        {
            "ring": None,
            "viscosity": 0.05,
            "grid.spacing": 0.25,
            "body.0.spin": [0, 1, 0],
            "body.0.velocity": [0, 0, 0.2],
            "outflow.0.point": [0.6, 0, 0],
            "outflow.0.length": 0.6,
            "les": {},
            "rezone.prune": 1e-2,
            "time.step": 0.05,
            "time.integrator": "euler",
        },
    ),
    "plane_solid": (
        "cylinder.toml",
        {
            "viscosity": 0.05,
            "grid.spacing": 0.2,
            "domain.period": [0, 4],
            "body.1.shape": "box",
            "body.1.size": [1, 0.4],
            "body.1.center": [0, 1.9],
            "body.1.spin": 1,
            "outflow.0.point": [1, 0],
        },
    ),
    "flapping": (
        "flapping-foil.toml",
        {
            "viscosity": 0.1,
            "grid.spacing": 0.2,
            "domain.stream_file": str(INPUTS / "data" / "gust.csv"),
            "probe.0.point": [0, -3],
            "sample.0.origin": [0, 0],
            "sample.0.edges": [[1, 1]],
            "sample.0.points": [3],
            "average.start": 0.03,
            "rezone.prune": 1e-3,
            "time.step": 0.02,
            "output.interval": None,
        },
    ),
}

SLOW_CASES = "particles", "open_mesh"  # "solid" takes the stages of the second too
QUICK_AND_SLOW_CASES = [pytest.param(name, marks=pytest.mark.slow) if name in SLOW_CASES else name for name in CASES]

# Changes that make the cases small enough to keep, or to run thousands of times.
SMALL_CASES = {
    **{name: {} for name in CASES},
    "multipole": {"ring.0.filaments": 9, "ring.1.filaments": 9},
    "blobs": {"grid.spacing": 0.2, "kernel.delta": 0.6},
    "in_cell": {"grid.spacing": 2 * np.pi / 8},
    "particles": {"grid.spacing": 0.3, "rezone.prune": 0.05},
    "open_mesh": {"rezone.prune": 0.1},
}


def case(name, steps=10, **more):
    path, keys = CASES[name]
    keys = {**keys, "time.guard": False}  # most are far too coarse
    return path, {**keys, "time.steps": steps, "output.every": 4, "output.diagnostics_every": 3, **more}


def datasets(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None)
    return found


def read_image(directory):
    """Of the last snapshot: the position of each node of each piece, and the fields there."""
    found = {"position": []}
    for piece in ElementTree.parse(directory / "grid.xmf").findall("Domain/Grid/Grid")[-1].findall("Grid"):
        shape = [int(word) for word in piece.find("Topology").get("Dimensions").split()]
        origin, spacing = (np.array(item.text.split(), float) for item in piece.find("Geometry"))
        found["position"].append((origin + spacing * np.moveaxis(np.indices(shape), 0, -1))[..., ::-1])
        for attribute in piece.findall("Attribute"):
            name, dataset = attribute[0].text.split(":")
            with h5py.File(directory / name) as file:
                assert " ".join(map(str, file[dataset].shape)) == attribute[0].get("Dimensions")
                found.setdefault(attribute.get("Name"), []).append(file[dataset][()])
    return found


def without_step(path, step):
    """The text of a table or an index, less what a run adds because it ends at that step."""
    text = path.read_text()
    if path.name in ("diagnostics.csv", "spectrum.csv"):
        return re.sub(rf"(?m)^{step},.*\n", "", text)
    grids = re.split(r"(?m)(?=^   <Grid Name|^  </Grid>)", text)
    return "".join(grid for grid in grids if f"_{step:06}.h5" not in grid)


def assert_identical(first, second, ended_at=-1):
    """Bit for bit: the tables, the indices, and the snapshots of `second`. One of them may have ended on the way."""
    for path in [*second.directory.glob("*.csv"), *second.directory.glob("*.xmf")]:
        assert without_step(first.directory / path.name, ended_at) == without_step(path, ended_at), path.name
    for path in second.snapshots:
        np.testing.assert_equal(datasets(first.directory / path.name), datasets(path))


def assert_close(first, second, tolerance=1e-10, but=None):
    """The last snapshots, and the rows of `first`, which `second` must have among its own."""
    expected, found = datasets(first.snapshots[-1]), datasets(second.snapshots[-1])
    assert expected.keys() == found.keys()
    for name, values in expected.items():
        np.testing.assert_allclose(
            found[name], values, rtol=0, atol=tolerance * abs(values).max(initial=0), err_msg=name
        )
    rows = np.isin(second["step"], first["step"])
    for name, values in first.table().items():
        if name != but:
            np.testing.assert_allclose(second[name][rows], values, rtol=100 * tolerance, atol=tolerance, err_msg=name)


def wait_for(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.01)


def orders(errors):
    """Of convergence, where each error is for half the size of the one before."""
    return np.log2(np.array(errors[:-1]) / errors[1:])
