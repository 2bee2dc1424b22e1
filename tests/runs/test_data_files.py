import h5py
import numpy as np
import pytest

from harness import INPUTS

ROWS = [[0.5, -1.25, 0.001], [2, 0.125, -3.5], [-0.75, 1000, 4]]
CLEAN = "x,y,strength\n0.5,-1.25,0.001\n2,0.125,-3.5\n-0.75,1000,4\n"
BARE = CLEAN.split("\n", 1)[1]
VARIANTS = {
    "no header, no last line end": BARE.strip(),
    "spaces and a comment for a header": "# x y strength\n" + BARE.replace(",", "   "),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": BARE.replace(",", " ").replace(".", ","),
    "quoted decimal commas": '"x","y","strength"\n"0,5","-1,25","0,001"\n2,"0,125","-3,5"\n"-0,75",1000,4\n',
    "Fortran": " 3\n  5.0D-01 -1.25D+00 1.0D-3\n +2. .125 -3.5d0\n -0.75 1.0E+003 4 ! last\n",
    "MATLAB": "% cloud\n" + BARE.replace(",", " ").replace("\n", ";\n"),
    "pandas, in another order": ",Gamma,Y (m),X [m],note\n0,0.001,-1.25,0.5,a b\n1,-3.5,0.125,2,\n2,4,1000,-0.75,c\n",
    "a title and blank rows": "Wake at x = 2, run 7\n\n,,\n" + CLEAN.replace("\n", "\n\n") + ",,\n",
    "a byte-order mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": CLEAN.replace("\n", "\r"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-32": CLEAN.encode("utf-32"),
    "a legacy code page": ("Wirbelstärke in m²/s\n" + CLEAN).encode("cp1252"),
}
BROKEN = {
    CLEAN.replace("0.125", "abc"): ':3: y is "abc"',
    BARE.replace("-1.25", "abc"): ':1: y is "abc"',
    CLEAN.replace("0.5", "#N/A"): ':2: x is "#N/A"',
    CLEAN.replace("0.5,-1.25", "(0.5),(1.25)"): ':2: x is "(0.5)"',
    CLEAN.replace("0.125", "nan"): ":3: y is",
    CLEAN.replace(",-3.5", ""): ":3: has 2 values",
    CLEAN.replace("strength", "mass"): ":1: the header has no column strength",
    "1,5,2,5,3,5\n": ":1: has 6 values",
    "1,500\t2\t3\n": ":1: is ambiguous",
    "1.5;2;3\n1,5;2;3\n": ":2: numbers have both",
    "x,y,strength\n": ": has no rows",
}


def load(vring, path, ranks=1):
    result = vring("wingtip.toml", {"cloud.file": path, "time.end": 0, "sample": None}, ranks=ranks)
    return np.column_stack([result.dataset("position"), result.dataset("strength")])


@pytest.mark.parametrize("name", VARIANTS)
def test_variants_read_like_the_clean_file(vring, name):
    assert load(vring, vring.write("cloud.csv", VARIANTS[name])).tolist() == ROWS


@pytest.mark.parametrize("content", BROKEN)
def test_broken_files_name_the_line_and_cause(vring, content):
    assert "cloud.csv" + BROKEN[content] in vring.error(
        "wingtip.toml", {"cloud.file": vring.write("cloud.csv", content)}
    )


def test_long_text_and_hdf5_on_several_ranks(vring):
    rows = np.random.default_rng(1).normal(size=(5000, 3))
    np.savetxt(vring.directory / "cloud.txt", rows, newline="\r\n", encoding="utf-16")
    with h5py.File(vring.directory / "cloud.h5", "w") as file:
        file["position"], file["strength"] = rows[:, :2], rows[:, 2]
    for name in ("cloud.txt", "cloud.h5"):
        np.testing.assert_array_equal(load(vring, name, ranks=3), rows)
    assert load(vring, vring.write("few.csv", CLEAN), ranks=5).tolist() == ROWS


def test_a_curve_may_repeat_its_first_point_and_tracers_come_from_files(vring):
    points = np.loadtxt(INPUTS / "data" / "trefoil.csv", delimiter=",", skiprows=2)
    np.savetxt(vring.directory / "closed.txt", np.vstack([points, points[:1] + 1e-16]))
    keys = {"curve.0.file": "closed.txt", "tracers.file": "closed.txt", "time.end": 0, "refine.max_length": np.inf}
    result = vring("trefoil.toml", keys, ranks=2)
    np.testing.assert_array_equal(result.dataset("position"), points)
    assert len(result.dataset("tracers/position")) == len(points) + 1


@pytest.mark.parametrize("encoding, line_end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_inputs_take_the_same_encodings(vring, encoding, line_end):
    text = "# für\n" + (INPUTS / "ring.toml").read_text().replace("rosenhead_moore", "Rosenhead-Moore")
    result = vring(vring.write("case.toml", text.replace("\n", line_end).encode(encoding)))
    assert (result.directory / "input.toml").read_text() == (vring("ring.toml").directory / "input.toml").read_text()
