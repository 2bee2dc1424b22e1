"""STL surfaces and polygons, as people really have them."""
import shutil

import numpy as np
import pytest

import solids

START = {"ring": None, "outflow": None, "mirror": None, "viscosity": 0.1, "grid.spacing": 0.2, "time.steps": 0}
START.update({"body.0.radius": None, "output.grid": False})
PLANE = {"patch": None, "outflow": None, "body.0.radius": None, "time.steps": 0, "grid.spacing": 0.04}
SIZE = [1.25, 0.875, 0.75]
BOX = solids.box(SIZE, 4)


def start(vring, content, **more):
    return vring("sphere.toml", {**START, "body.0.file": vring.write("part.stl", content), **more})


def measures(result):
    """The impulse is the added mass, and the enstrophy feels every marker."""
    return [result["impulse_x"][0], result["enstrophy"][0]]


def damaged(seed):
    random = np.random.default_rng(seed)
    facets = BOX.copy()
    flipped = random.random(len(facets)) < 0.4
    facets[flipped] = facets[flipped, ::-1]
    facets = np.delete(facets, [5, 70, 140], axis=0)
    collapsed = facets[:3, [0, 0, 1]]
    return random.permutation(np.concatenate([facets, facets[10:20], facets[30:35, ::-1], collapsed]))


def split_at_one_edge():
    """Leaves a corner in the middle of its neighbour's edge."""
    (a, b, c), middle = BOX[0], (BOX[0, 0] + BOX[0, 1]) / 2
    return np.concatenate([BOX[1:], [[a, middle, c], [middle, b, c]]])


def test_every_form_of_a_box_is_the_same_body(vring):
    text = solids.ascii_stl(BOX, "it's (a) facet")
    forms = {
        "coarse": solids.binary_stl(solids.box(SIZE)),
        "binary behind solid": solids.binary_stl(BOX, b"solid part facet vertex") + b"\n",
        "ascii": text,
        "from windows": text.upper().replace("\n", "\r\n").encode("utf-16"),
        "decimal commas": text.replace(".", ","),
        "two solids": solids.ascii_stl(BOX[:50]) + solids.ascii_stl(BOX[50:], ""),
        "inside out": solids.binary_stl(BOX[:, ::-1]),
        "damaged": solids.binary_stl(damaged(1)),
        "t-junction": solids.binary_stl(split_at_one_edge()),
    }
    expected = measures(vring("sphere.toml", {**START, "body.0.shape": "box", "body.0.size": SIZE}))
    for name, content in forms.items():
        result = start(vring, content)
        assert measures(result) == pytest.approx(expected, rel=1e-7), name
        assert any("is mended" in note for note in result.summary["notes"]) == (name in ("damaged", "t-junction"))
    cracked = BOX + 1e-5 * np.random.default_rng(2).normal(size=BOX.shape)
    assert measures(start(vring, solids.binary_stl(cracked))) == pytest.approx(expected, rel=1e-3)


def test_a_sphere_has_its_added_mass_whether_from_a_shape_or_a_scaled_and_moved_file(vring):
    """The grid smears the first sheet of vorticity, which adds to the radius in proportion to the spacing."""
    keys = {"grid.spacing": 0.05}
    shape = vring("sphere.toml", {**START, **keys, "body.0.radius": 0.5})
    placing = {"body.0.scale": 1e-3, "body.0.center": [0, 0, -2], "body.0.angle": np.pi / 2, "body.0.axis": [1, 0, 0]}
    file = start(vring, solids.binary_stl(solids.sphere(500, 40) + [0, 2000, 0]), **keys, **placing)
    assert measures(file) == pytest.approx(measures(shape), rel=0.005)
    coarse = vring("sphere.toml", {**START, "grid.spacing": 0.1, "body.0.radius": 0.5})
    radii = [np.cbrt((np.pi / 6 - each["impulse_x"][0]) / (2 * np.pi)) for each in (shape, coarse)]
    assert 2 * radii[0] - radii[1] == pytest.approx(0.5, rel=0.01)
    assert abs(file.dataset("bodies/position")).max() == pytest.approx(0.5, rel=0.01)


def test_a_restart_needs_the_file_no_more(vring):
    path = vring.write("part.stl", solids.binary_stl(BOX))
    keys = {**START, "body.0.file": path, "time.steps": 1}
    vring("sphere.toml", keys, output="run")
    shutil.move(path, path.with_name("gone"))
    assert vring("sphere.toml", {**keys, "time.steps": 2}, output="run", options=["--restart"])["body0_force_x"][-1] > 0


@pytest.mark.parametrize(
    "content, cause",
    [
        (
            solids.binary_stl(BOX, b"solid")[:-70],
            "is cut off, or is no STL file: its header counts 192 facets, but it holds 190",
        ),
        (solids.binary_stl(BOX)[:80] + b"\1\0\0\0" + solids.binary_stl(BOX)[84:], "is damaged"),
        (solids.ascii_stl(BOX)[:-40], "is cut off"),
        (solids.ascii_stl(BOX).rsplit("endsolid")[0], "is cut off: it ends after 192 facets"),
        (solids.binary_stl(BOX[:32]), "encloses nothing, since it has no thickness"),
        (solids.binary_stl(BOX[32:]), "is open, and so encloses nothing"),
        (solids.binary_stl(BOX * [1, 1, np.nan]), "must be a finite number"),
        ("solid\nendsolid\n", "has no facets"),
        ("", "is empty"),
        ("ply\nformat ascii 1.0\n", "is no STL surface"),
        ("v 0 0 0\nf 1 2 3\n", ':2: a face has the vertex "2"'),
        (solids.binary_stl(BOX / 1000), "give scale = 1000"),
        (solids.binary_stl(1000 * BOX), "millimetres for metres, give scale = 0.001"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and len(value) < 100 else "",
)
def test_a_bad_surface_is_refused_with_the_cause(vring, content, cause):
    message = vring.error("sphere.toml", {**START, "body.0.file": vring.write("part.stl", content)})
    assert "body.0.file" in message and cause in message


def test_a_surface_that_dwarfs_the_flow_is_warned_of(vring):
    wall = vring.write("wall.csv", "-400 0\n400 0\n400 -0.5\n-400 -0.5")
    keys = {**PLANE, "body.0.file": wall, "domain.period": [2, 0], "grid.spacing": 0.1}
    assert "far larger than the flow" in vring("cylinder.toml", keys).summary["warnings"][0]


def as_rows(points, separator=" "):
    return "".join(f"{x:10.6f}{separator}{y:10.6f}\n" for x, y in points)


def test_every_form_of_an_airfoil_is_the_same_body(vring):
    points = solids.naca(0.2, 21)
    forms = [
        "NACA 0020\n" + as_rows(points),
        "NACA 63 020\r\n" + as_rows(points).replace("\n", "\r\n"),
        "NACA 0020 AIRFOIL\n  21.  21.\n\n" + as_rows(points[20::-1]) + "\n" + as_rows(points[20:]),
        "X;Y\n" + as_rows([*points[::-1], points[-1]], ";").replace(".", ","),
    ]
    results = [
        vring("cylinder.toml", {**PLANE, "body.0.file": vring.write("foil.dat", form), "body.0.angle": -0.2})
        for form in forms
    ]
    for result in results[1:]:
        assert result["impulse_y"] == pytest.approx(results[0]["impulse_y"], rel=1e-7)
    tail = results[0].dataset("bodies/position")[results[0].dataset("bodies/position")[:, 0].argmax()]
    assert tail == pytest.approx([np.cos(0.2), -np.sin(0.2)], abs=0.005) and results[0]["impulse_y"][0] < 0


@pytest.mark.parametrize(
    "content, cause",
    [
        ("0 0\n1 1\n1 0\n0 2\n", "crosses itself"),
        ("0 0\n1 1\n2 2\n", "encloses nothing"),
        (solids.ascii_stl(BOX[:2]), "is an STL surface, but blobs lie in the plane"),
    ],
    ids=["crossing", "flat", "stl"],
)
def test_a_bad_polygon_is_refused_with_the_cause(vring, content, cause):
    assert cause in vring.error("cylinder.toml", {**PLANE, "body.0.file": vring.write("foil.dat", content)})
