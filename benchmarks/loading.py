"""How the time and the memory of set-up grow with the size of a user's file."""
from __future__ import annotations

import gzip
from functools import partial
from typing import Callable

import numpy as np

import solids
from harness import RESULTS, Array, Keys, print_table, run
from writers import FORMATS, rows_as_text, vect

Load = tuple[str, str, bytes, Keys]  # the input, the key that names the file, its content, and other keys
ROWS = 100_000
NO_STEP: Keys = {"time": None, "time.end": 0, "time.guard": False}


def circle(count: int) -> Array:
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])


def field(write: Callable[[Array, Array], bytes], count: int) -> Load:
    """Set-up covers reading, the curl, and putting the field on the grid."""
    side = round(count**0.5)
    x = np.indices((side, side)).reshape(2, -1).T / side
    keys = {"kernel": None, "velocity.method": "mesh", "grid.spacing": 1 / side, "sample": None}
    return "wingtip.toml", "cloud.file", write(x, 2 + np.sin(6 * x[:, ::-1])), keys


def curve(content: bytes) -> Load:
    keys = {"kernel.delta": 3e-4, "refine.max_length": np.inf, "velocity.tolerance": 1e-3}
    return "trefoil.toml", "curve.0.file", content, keys


def loose_segments(count: int) -> Load:
    ends = np.random.default_rng(0).permutation(np.column_stack([np.arange(count), np.arange(1, count + 1) % count]))
    head = f"VARIABLES = x y z\nZONE N={count}, E={count}, ZONETYPE=FELINESEG\n"
    return curve((head + rows_as_text(circle(count)) + rows_as_text(ends + 1)).encode())


def polygon(count: int) -> Load:
    return "cylinder.toml", "body.0.file", rows_as_text(circle(count)[:, :2] / 2).encode(), {"body.0.radius": None}


def surface(write: Callable[[Array], bytes], count: int) -> Load:
    return "sphere.toml", "body.0.file", write(solids.sphere(0.5, round((count / 12) ** 0.5))), {"body.0.radius": None}


LOADS: dict[str, Callable[[int], Load]] = {
    **{name: partial(field, write) for name, write in FORMATS.items()},
    "gzip": partial(field, lambda x, u: gzip.compress(next(iter(FORMATS.values()))(x, u), 1)),
    "VECT": lambda count: curve(vect(circle(count))),
    "segments in no order": loose_segments,
    "a polygon": polygon,
    "binary STL": partial(surface, solids.binary_stl),
    "ASCII STL": partial(surface, lambda facets: solids.ascii_stl(facets).encode()),
    "OBJ": partial(surface, lambda facets: solids.obj(facets).encode()),
}


def figures(make: Callable[[int], Load]) -> Array:
    """For each size, the least of five runs. The sizes take turns, so that both meet the same noise."""
    cases = []
    for count in (ROWS, 10 * ROWS):
        case, key, content, keys = make(count)
        (RESULTS / f"loaded-{count}").write_bytes(content)
        cases.append((case, "loading", {**NO_STEP, **keys, key: RESULTS / f"loaded-{count}"}))
    rounds = [[run(*case).summary for case in cases] for _ in range(5)]
    return np.asarray(np.min([[[one["seconds"]["setup"], one["most_memory"]] for one in both] for both in rounds], 0))


def growth() -> bool:
    RESULTS.mkdir(parents=True, exist_ok=True)
    found = {name: figures(make) for name, make in LOADS.items()}
    print_table(
        "Loading a million rows or facets",
        ["format", "set-up, s", "over that of a tenth", "bytes a row, whole run", "over that of a tenth"],
        (
            [name, large[0], large[0] / small[0], int(large[1] / 1e6), large[1] / small[1]]
            for name, (small, large) in found.items()
        ),
    )
    return all((large / small).max() <= 12 for small, large in found.values())
