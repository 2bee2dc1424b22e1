"""Which columns, rows, times and units a reader takes, and what it does where a file is ambiguous."""
import gzip

import numpy as np
import pytest

import writers
from cases import RANKS

PLANE = 'elements = "blobs"\ngrid.spacing = 1\ntime.steps = 0\n'
CURVE = 'elements = "filaments"\nkernel.delta = 1\nrefine.max_length = inf\ntime = {steps = 0, guard = false}\n'
BLOBS = "-0.5,0.125,1.25\n0.55,0.25,2.5\n0.15,-0.75,-0.375\n"

# A Gaussian vortex of circulation 10 and radius 3.
X, Y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-15.0, 16)] * 2))
R2 = X**2 + Y**2 + 1e-30
SWIRL = -10 * np.expm1(-R2 / 9) / (2 * np.pi * R2)
U, V, W = -SWIRL * Y, SWIRL * X, 10 * np.exp(-R2 / 9) / (9 * np.pi)
OUTLIER = (X == 4) & (Y == 2)
SPOILT = np.where(OUTLIER, 50, U)


def table(header, *columns, separator=","):
    return (
        header + "\n" * bool(header) + writers.rows_as_text(np.column_stack(np.broadcast_arrays(*columns)), separator)
    )


def legacy(more):
    grid = "DATASET STRUCTURED_POINTS\nDIMENSIONS 31 31 1\nORIGIN -15 -15 0\nSPACING 1 1 1\nPOINT_DATA 961\n"
    field = "SCALARS vorticity double\nLOOKUP_TABLE default\n" + table("", W + 9 * OUTLIER * ("Ghost" in more))
    return f"# vtk DataFile Version 4.2\nfield\nASCII\n{grid}{field}{more}"


def load(vring, content, keys=None, ranks=1):
    return vring(vring.write("case.toml", PLANE), {"cloud.file": vring.write("f.dat", content), **(keys or {})}, ranks)


def refusal(vring, content, keys=None, ranks=1):
    keys = {"cloud.file": vring.write("f.dat", content), **(keys or {})}
    return vring.error(vring.write("case.toml", PLANE), keys, ranks)


DAVIS = "x [mm];y [mm];Velocity u [mm/s];Velocity v [mm/s];Velocity |V| [mm/s];|Vorticity| [1/s]"
ZEROS = "0 " * 961 + "\n"
FIELDS = {
    "a magnitude": (table(DAVIS, X, Y, U, V, np.hypot(U, V), abs(W) + 1, separator=";"), {}, "Velocity u"),
    "a magnitude among commas": (table("x,y,|U|,u,v", X, Y, 7, U, V), {}, 'u from "u"'),
    "a signed vorticity": (table("x,y,u,v,Vorticity w_z (dv/dx - du/dy) [1/s]", X, Y, U, V, W), {}, "agrees with"),
    "other names": (table("zeta,ypos,xpos", W, Y, X), {}, 'vorticity from "zeta"'),
    "mixed units": (table("x [mm],y [cm],u [m/s],v [mm/ms]", X, Y / 10, U / 1e3, V / 1e3), {}, "multiplied by 1000"),
    "units between blanks": (
        table("x (mm) y (mm) u (cm/s) v (cm/s)", X, Y, U / 10, V / 10, separator=" "),
        {},
        "by 10:",
    ),
    "a line of units": (table("x,y,u,v\nmm,mm,m/s,m/s", X, Y, U / 1e3, V / 1e3), {}, "multiplied by 1000"),
    "units left alone": (table("x [mm],y [mm],u [m/s],v [m/s]", X, Y, U, V), {"cloud.convert_units": False}, "gives"),
    "Dantec": (
        table("x,y,x (mm)[mm],y (mm)[mm],U[m/s],V[m/s],Status", 2 * X, 2 * Y, X, Y, SPOILT / 1e3, V / 1e3, OUTLIER),
        {},
        'the mask from "Status"',
    ),
    "a fifth column": (table("", X, Y, SPOILT, V, OUTLIER), {"cloud.field": "velocity"}, "the mask from column 5"),
    "a ratio in the fifth": (table("", X, Y, U, V, 1.5 + abs(U)), {"cloud.field": "velocity"}, "so it is ignored"),
    "even flags": (table("x,y,u,v,flag", X, Y, U, V, 65568), {}, "so it is ignored"),
    "ignored flags": (table("x,y,u,v,flag", X, Y, U, V, 8 + OUTLIER), {"cloud.ignore": ["flag"]}, "gives"),
    "a named mask": (table("x,y,u,v,bad", X, Y, SPOILT, V, OUTLIER), {"cloud.mask": ["bad"]}, "960 good"),
    "a temperature": (table("x,y,u,v,T", X, Y, U, V, 300 + (Y > 0)), {}, "gives"),
    "two times": (table("t,x,y,u,v", 1, X, Y, 0, 0) + table("", 2, X, Y, U, V), {"cloud.time": 2}, "2 is taken"),
    "gzip": (gzip.compress(writers.vtu(np.column_stack([X, Y]), np.column_stack([U, V]))), {}, "gives"),
    "a hidden point": (
        legacy("FIELD f 1\nvtkGhostType 1 961 unsigned_char\n" + table("", 2 * OUTLIER)),
        {},
        "960 good",
    ),
    "textures": (legacy("TEXTURE_COORDINATES uv 2 float\n" + 2 * ZEROS), {}, "gives"),
    "colours": (legacy("COLOR_SCALARS mask 1\n" + ZEROS + "LOOKUP_TABLE t 1\n0 0 0 1\n"), {}, "gives"),
    "odd arrays": (
        legacy(f"FIELD f 3\nk=1 1 961 vtktypeuint8\n{ZEROS}CasePath 1 1 string\nruns/a b\n\nb 1 961 bit\n{ZEROS}"),
        {},
        "gives",
    ),
    "unnamed components": (
        legacy(f"VECTORS n float\n{3 * ZEROS}METADATA\nCOMPONENT_NAMES\na\n\nc\nINFORMATION 0\n\n"),
        {},
        "gives",
    ),
}


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("name", FIELDS)
def test_a_field_is_read_as_it_was_meant_and_the_notes_say_how(vring, name, ranks):
    content, keys, note = FIELDS[name]
    result = load(vring, content, keys, ranks)
    position = result.dataset("position")
    exact = 10 * np.exp(-(position**2).sum(1) / 9) / (9 * np.pi)
    np.testing.assert_allclose(result.dataset("vorticity"), exact, atol=0.01 * exact.max())
    assert result["circulation"][0] == pytest.approx(10, rel=2e-3)
    assert note in " ".join(result.summary["notes"]) and "stream" not in " ".join(result.summary["notes"])


ZONES = "".join(f"ZONE I=3, {time}\n{BLOBS.replace('2.5', last)}" for time, last in (("%s", "2.5"), ("%s", "9")))
SINGLES = {
    "other names": "Circ,Xc,Yc\n1.25,-0.5,0.125\n2.5,0.55,0.25\n-0.375,0.15,-0.75\n",
    "a title of three words": "My three vortices\n" + BLOBS.replace(",", " "),
    "a date": "31.12.2026\n" + BLOBS,
    "times": "t,x,y,gamma\n" + "".join(f"{time},{row}\n" for row in BLOBS.split() for time in (0, 1, 2)),
    "times in comments": f"# t = 0\n{BLOBS}# t = 0.5\n{BLOBS}",
    "zones": "VARIABLES = x y gamma\n" + ZONES % ("SOLUTIONTIME=3", "SOLUTIONTIME=4"),
    "titled zones": "VARIABLES = x y gamma\n" + ZONES % ('T="Frame 0"', 'T="Frame 1"'),
    "units": "x [mm],y [mm],gamma [cm^2/s]\n0,0,0.0125\n1,3,0.02125\n",
    "ghosts": "x,y,gamma,vtkGhostType\n0,0,3.375,0\n0,0,3.375,1\n",
}


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("name", SINGLES)
def test_single_blobs_are_each_taken_once(vring, name, ranks):
    assert load(vring, SINGLES[name], ranks=ranks)["circulation"][0] == pytest.approx(3.375)


AMBIGUOUS = {
    "a model's omega": (table("x,y,u,v,omega", X, Y, U, V, 5), "cloud.field"),
    "the other sign": (table("x,y,u,v,vorticity", X, Y, U, V, -W), "whose curl is -1 times it"),
    "half the curl": (table("x,y,u,v,omega", X, Y, U, V, W / 2), "whose curl is 2 times it"),
    "a gas's gamma": (table("x,y,u,v,gamma", X, Y, U, V, 1.4), "cloud.field"),
    "unknown names": ("a,b,c\n" + BLOBS, "cloud.columns"),
    "unknown names between blanks": ("# q px py\n" + BLOBS.replace(",", " "), "cloud.columns"),
    "an empty last column": ("t,x,y,gamma\n0,1,2,\n0,2,3,\n", ":2: has 3 values"),
    "pandas": ("0,1,2\n" + BLOBS, ":1: is ambiguous"),
    "a glued first row": (" 0.15000-0.75000-0.37500\n" + BLOBS.replace(",", " "), ":1: has 1 values"),
    "a flawed first row": ("0.15 n/a n/a\n" + BLOBS.replace(",", " "), ':1: y is "n/a"'),
    "a time for each row": ("t,x,y,gamma\n0,0,0,1\n1,1,0,1\n", "cloud.time"),
    "a mask of the good": (table("x,y,u,v,mask", X, Y, U, V, ~OUTLIER), "cloud.mask"),
    "pixels": (table("x [px],y [px],u [m/s],v [m/s]", X, Y, U, V), "cloud.convert_units"),
    "UTF-16 with no mark": (BLOBS.encode("utf-16-be"), "save it as UTF-8"),
    "cut gzip": (gzip.compress(table("x,y,u,v", X, Y, U, V).encode())[:-500], "gzip file that is cut off"),
    "a long attribute": (b'<VTKFile type="' + b"a" * 3_000_000 + b'">', "over the limit of 1024 KiB"),
}


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("name", AMBIGUOUS)
def test_what_is_ambiguous_is_refused_with_what_settles_it(vring, name, ranks):
    content, cure = AMBIGUOUS[name]
    assert cure in refusal(vring, content, ranks=ranks)


def test_a_time_that_the_file_lacks_is_refused(vring):
    assert "its times run from 0 to 2" in refusal(vring, SINGLES["times"], {"cloud.time": 1.5})


def test_a_noisy_measurement_agrees_with_its_own_coarser_vorticity(vring):
    u, v = (
        np.reshape(each + 0.03 * np.random.default_rng(n).normal(size=961), (31, 31)) for n, each in enumerate((U, V))
    )
    vorticity = np.gradient(v, axis=1) - np.gradient(u, axis=0)
    result = load(vring, table("x,y,u,v,vorticity", X, Y, u.ravel(), v.ravel(), vorticity.ravel()))
    assert result["circulation"][0] == pytest.approx(vorticity.sum())


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_measured_stream_is_kept_through_a_restart_unless_the_case_gives_one(vring, ranks):
    """The vortex is off the centre, so the mean of the velocity is not the stream."""
    content = table("x,y,u,v", *(each[X > -9] for each in (X, Y, U + 1, V - 0.5)))
    result = load(vring, content, {"time.step": 0.1}, ranks)
    nodes = np.rint(result.dataset("position") + 15).astype(int) @ [1, 31]
    np.testing.assert_allclose(result.dataset("velocity"), np.column_stack([U + 1, V - 0.5])[nodes], atol=0.01)
    keys = {"cloud.file": "f.dat", "time.step": 0.1, "time.steps": 2}
    later = vring(vring.directory / "case.toml", keys, output=vring.output, options=["--restart"])
    assert later["impulse_x"][-1] - later["impulse_x"][0] == pytest.approx(10 * -0.5 * 0.2, rel=0.01)
    assert load(vring, content, {"domain.stream": [0, 0]})["max_speed"][0] < 0.4


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_uneven_grid_is_interpolated(vring, ranks):
    x, y = (
        each.ravel() for each in np.meshgrid(4 * np.sinh(np.linspace(-2, 2, 41)), np.unique([*range(-14, 15), 0.5]))
    )
    result = load(vring, table("x,y,vorticity", x, y, np.exp(-(x**2 + y**2) / 9)), ranks=ranks)
    exact = np.exp(-(result.dataset("position") ** 2).sum(1) / 9)
    np.testing.assert_allclose(result.dataset("vorticity"), exact, atol=3e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_named_columns_does_not_matter(vring, seed):
    columns = {"x [mm]": X, "y [mm]": Y, "u [m/s]": SPOILT, "v [m/s]": V, "mask": OUTLIER, "time": 3, "s2n": W}
    order = np.random.default_rng(seed).permutation(list(columns))
    plain, shuffled = (load(vring, table(",".join(names), *map(columns.get, names))) for names in (columns, order))
    np.testing.assert_array_equal(plain.dataset("strength"), shuffled.dataset("strength"))


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("form", ["Tecplot", "VTK", "headings"])
def test_segments_in_any_order_make_their_curves(vring, form, ranks):
    """Two circles of 24 points. A third of the segments run backwards."""
    random = np.random.default_rng(1)
    angle = np.arange(48) * np.pi / 12
    points = np.column_stack([np.cos(angle), np.sin(angle), np.arange(48) // 24])
    segments = np.column_stack([np.arange(48), np.arange(48) // 24 * 24 + np.arange(1, 49) % 24])
    segments[::3] = segments[::3, ::-1]
    order = random.permutation(48)
    nodes, segments = writers.rows_as_text(points[order]), random.permutation(np.argsort(order)[segments])
    content = {
        "Tecplot": f"VARIABLES = x y z\nZONE N=48, E=48, ZONETYPE=FELINESEG\n{nodes}" + table("", *(segments + 1).T),
        "VTK": f"# vtk DataFile Version 3.0\ncut\nASCII\nDATASET POLYDATA\nPOINTS 48 float\n{nodes}LINES 48 144\n"
        + table("", 2, *segments.T, separator=" "),
        "headings": "".join(
            f"Component {n} of 2:\n" + writers.rows_as_text(np.split(points, 2)[n - 1]) for n in (1, 2)
        ),
    }[form]
    keys = {"curve.0.file": vring.write("f.dat", content), "curve.0.circulation": 1}
    result = vring(vring.write("case.toml", CURVE), keys, ranks)
    assert result["filaments"][0] == 2 and result["length"][0] == pytest.approx(96 * np.sin(np.pi / 24))
    assert result["impulse_z"][0] == pytest.approx(24 * np.sin(np.pi / 12))
