"""Each format of users' files, as it is saved and as it goes wrong."""
import h5py
import numpy as np
import pytest

import writers

PLANE = 'elements = "blobs"\ngrid.spacing = 0.1\ntime.steps = 0\n'
SPACE = 'elements = "particles"\ngrid.spacing = 0.1\nrezone.method = "none"\ntime.steps = 0\n'
CURVES = """elements = "filaments"
curve = [{file = "curve.txt", circulation = 1}]
kernel.delta = 1
refine.max_length = inf
time = {steps = 0, guard = false}
"""

# The curl of this velocity is 3 + 2 x, which differences of any order give exactly.
X = np.indices((41, 30)).reshape(2, -1).T * 0.1
U = np.column_stack([1 - 3 * X[:, 1], 1 + X[:, 0] ** 2])
SAVED_AS = {
    "UTF-16 with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "a byte-order mark, CR and lower case": lambda text: text.lower().replace("\n", "\r").encode("utf-8-sig"),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
}
LOOPS = [
    np.column_stack([np.cos(angle), np.sin(angle), 0 * angle + height])
    for height, angle in ((0, np.arange(12) * np.pi / 6), (0.3, np.arange(8) * np.pi / 4))
]


def load(vring, content, keys=None, case=PLANE, ranks=1):
    keys = {"cloud.file": vring.write("field.dat", content), **(keys or {})}
    return vring(vring.write("case.toml", case), keys, ranks)


def assert_curl(result):
    assert result["count"][0] == len(X)
    np.testing.assert_allclose(result.dataset("vorticity"), 3 + 2 * result.dataset("position")[:, 0], atol=1e-11)
    assert all("oversubscribed" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("name", writers.FORMATS)
def test_each_format_gives_the_field_on_several_ranks(vring, name):
    assert_curl(load(vring, writers.FORMATS[name](X, U), ranks=3))


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in writers.TEXT_FORMATS if "packed" not in name])
def test_each_reads_the_same_however_it_is_saved(vring, name, way):
    assert_curl(load(vring, SAVED_AS[way](writers.FORMATS[name](X, U).decode())))


@pytest.mark.parametrize("name", [name for name in writers.FORMATS if name != "HDF5"])
def test_a_cut_off_file_gets_its_name_line_and_cause(vring, name):
    whole = writers.FORMATS[name](X, U)
    path = vring.write("field.dat", whole[: whole.find(b"\n", len(whole) // 2) + 3 or len(whole) // 2][:-1])
    if "packed" in name or "blocks" in name:
        path.write_bytes(whole[: len(whole) * 3 // 4])
    message = vring.error(vring.write("case.toml", PLANE), {"cloud.file": path}, ranks=2)
    assert message.split("field.dat:")[1][0].isdigit() and ("cut off" in message or "values, but" in message)


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"VARIABLES = x y gamma\nZONE I=1\n0 0 1\n1 0 1\n", ":4: has more numbers than the 1 points"),
        (b"VARIABLES = x y gamma\nZONE I=1, VARLOCATION=([3]=CELLCENTERED)\n0 0 1\n", ":2: has variables at the cells"),
        (b"#!TDV112\x01\0\0\0", "binary Tecplot"),
        (writers.vtu(X, U).replace(b'Points="1230"', b'Points="1229"'), "has more numbers than the counts"),
        (writers.vtu(X, U, True).replace(b'Points="1230"', b'Points="1229"'), "bytes, but its 3687 numbers need"),
        (writers.vtu(X, U, True).replace(b"ZLib", b"LZ4"), ":2: is packed by vtkLZ4"),
        (writers.legacy_vtk(X[:4], U[:3]).replace(b"DATA 4", b"DATA 3"), "has 3 entries, but there are 4 points"),
        (writers.legacy_vtk(X, U).replace(b"POINT_DATA", b"CELL_DATA"), "Cell Data to Point Data"),
        (writers.openpiv(X + 0.03 * np.sin(50 * X[:, ::-1]) ** 3, U), "lie in no planes across x"),
        (writers.openpiv(np.vstack([X, X]), np.vstack([U, 2 * U])), "has different values at one point"),
        (writers.vect(*LOOPS), "use it in a [[curve]]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_contradicts_itself_or_the_case_says_how(vring, content, cause):
    assert cause in vring.error(vring.write("case.toml", PLANE), {"cloud.file": vring.write("f.dat", content)}, ranks=2)


@pytest.mark.parametrize(
    "content",
    [
        'VARIABLES = "x", "y", "gamma"\nZONE I=2, F=POINT\n0 0 1\n1 0 2\n',
        'VARIABLES = "gamma"\n"x"\n"y"\nZONE I=2, F=POINT\n1 0 5\n2 1 5\n',
        "variables = x; y; gamma\nzone n=2, e=1, f=fepoint\n0;0;0,5\n1;0;2,5\n1 2 2\n",
    ],
)
def test_tecplot_strengths(vring, content):
    assert load(vring, content)["circulation"][0] == 3


def test_columns_and_the_field_may_be_given_and_clouds_add_up(vring):
    rows = writers.rows_as_text(np.column_stack([U[:, 1], X[:, 0], 0 * X[:, 0], U[:, 0], X[:, 1]]), ",")
    assert_curl(load(vring, rows, {"cloud.columns": [2, 5, 4, 1]}))
    assert_curl(load(vring, "b,s,p,a,t\n" + rows, {"cloud.columns": ["S", 5, "a", "b"], "cloud.field": "velocity"}))
    misnamed = {"cloud.file": "field.dat", "cloud.columns": ["s", "t", "c"]}
    assert "no column c" in vring.error(vring.directory / "case.toml", misnamed)

    vring.write("one.txt", "0 0 1\n")
    vring.write("two.txt", "2 1 0\n")
    clouds = "cloud = [{file = 'one.txt'}, {file = 'two.txt', columns = [2, 3, 1]}]"
    both = vring(vring.write("two.toml", PLANE + clouds))
    assert both.dataset("position").tolist() == [[0, 0], [1, 0]] and both["circulation"][0] == 3
    assert vring(both.directory / "input.toml")["circulation"][0] == 3


def test_hdf5_with_other_names(vring):
    rows = np.random.default_rng(2).normal(size=(50, 6))
    with h5py.File(vring.directory / "vpm.h5", "w") as file:
        file["X"], file["Gamma"], file["sigma"], file["circulation"] = rows[:, :3], rows[:, 3:], rows[:, 0], rows[:, 1]
        file["np"], file["group/at"], file["group/how much"] = 50, rows[:, 3:], rows[:, :3]
    for columns, order in (({}, rows), ({"cloud.columns": ["/group/at", "group/how much"]}, np.roll(rows, 3, 1))):
        result = vring(vring.write("case.toml", SPACE), {"cloud.file": "vpm.h5", **columns}, ranks=3)
        np.testing.assert_array_equal(np.hstack([result.dataset("position"), result.dataset("strength")]), order)


def text_of(curves, between="\n"):
    return between.join(writers.rows_as_text(curve) for curve in curves)


def polylines(cells):
    head = "# vtk DataFile Version 3.0\nloops\nASCII\nDATASET POLYDATA\nPOINTS 20 double\n"
    lines = "".join(f"{len(cell)} " + " ".join(str(19 - i) for i in cell) + "\n" for cell in cells)
    size = sum(len(cell) + 1 for cell in cells)
    return head + writers.rows_as_text(np.vstack(LOOPS)[::-1]) + f"LINES {len(cells)} {size}\n" + lines


TWO_CURVES = {
    "a blank row between": text_of(LOOPS),
    "blank rows everywhere": text_of(LOOPS).replace("\n", "\n\n"),
    "each closed": text_of([np.vstack([loop, loop[:1]]) for loop in LOOPS]),
    "labels": "loop x y z\n" + "".join(f"{'ab'[n]} {writers.rows_as_text([x])}" for n in (0, 1) for x in LOOPS[n]),
    "VECT": writers.vect(*LOOPS),
    "Tecplot zones": "VARIABLES=x,y,z\nZONE I=12\n" + text_of(LOOPS, "ZONE I=8\n"),
    "VTK polylines": polylines([[*range(12), 0], range(12, 20)]),
    "VTK segments": polylines([[i, (i + 1) % 12] for i in range(12)] + [[12 + i, 12 + (i + 1) % 8] for i in range(8)]),
}


@pytest.mark.parametrize("name", TWO_CURVES)
def test_several_curves_in_one_file(vring, name):
    vring.write("curve.txt", TWO_CURVES[name])
    result = vring(vring.write("case.toml", CURVES), ranks=3)
    assert result.dataset("filament_offsets").tolist() == [0, 12, 20]
    np.testing.assert_array_equal(result.dataset("position"), np.vstack(LOOPS))


def test_coarse_loops_part_at_a_blank_row_and_a_stray_one_parts_nothing(vring):
    square = "0 0 Z\n1 0 Z\n1 1 Z\n0 1 Z\n"
    vring.write("curve.txt", square.replace("Z", "0") + "\n" + square.replace("Z", "5"))
    assert vring(vring.write("case.toml", CURVES))["length"][0] == 8
    vring.write("curve.txt", text_of([LOOPS[0][:5], LOOPS[0][5:]]))
    assert vring(vring.directory / "case.toml").dataset("filament_offsets").tolist() == [0, 12]
    vring.write("curve.txt", writers.vect(*LOOPS).replace(b"2 20", b"2 19"))
    assert "curve.txt:3: the polylines' lengths add up to 20" in vring.error(vring.directory / "case.toml")
