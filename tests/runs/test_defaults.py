"""With its optional keys left out, each method gives the right answer, on one rank and on three."""
import numpy as np
import pytest

from cases import ON_1_AND_3_RANKS, assert_close, assert_identical
from test_sheet import self_crossings

SLOW_RANKS = pytest.mark.parametrize("ranks", [pytest.param(n, marks=pytest.mark.slow) for n in (1, 3)])
ONE_AND_SLOW_RANKS = pytest.mark.parametrize("ranks", [1, pytest.param(3, marks=pytest.mark.slow)])
RING = 'elements = "filaments"\nring = [{radius = 1, circulation = 1}]\nkernel.delta = 0.05\ntime.end = 0.2\n'
SHEET = 'elements = "sheet"\nkernel.delta = 0.25\ntime.end = 5\n'
PATCH = """elements = "blobs"
grid.spacing = 0.1
patch = [{shape = "gaussian", radius = 0.5}]
time.end = 30
sample = [{origin = [0, 0], edges = [[1.5, 0]], points = [61]}]
"""
QUARTER = {"grid.spacing": 0.0125, "velocity.tolerance": 1e-3, "time.guard": False}
# C in a ring's speed, (ln(8 R / delta) - C) / (4 pi R).
CONSTANTS = {"ball": np.log(2) - 1 / 3, "chorin": np.log(2) - 0.5, "rosenhead_moore": 1, "winckelmans": 0.5}
CONSTANTS["gaussian"] = 1.058


def run(vring, text, keys=None, **named):
    return vring(vring.write("case.toml", text), keys, **named)


@pytest.mark.parametrize(
    "kernel, points, ranks", [(kernel, None, 1) for kernel in CONSTANTS] + [("ball", 128, 3), ("ball", 5, 1)]
)
def test_a_ring_travels_at_the_speed_of_theory(vring, kernel, points, ranks):
    result = run(vring, RING, {"kernel.type": kernel, **({"ring.0.points": points} if points else {})}, ranks=ranks)
    theory = (np.log(8 / 0.05) - CONSTANTS[kernel]) / (4 * np.pi)
    assert result.dataset("position")[:, 2].mean() / 0.2 == pytest.approx(theory, rel=0.01)
    assert result["count"][0] == result["count"][-1]


@SLOW_RANKS
def test_a_trefoil_keeps_its_energy(vring, ranks):
    keys = {"kernel.type": None, "time.step": None, "sample": None, "output": None}
    energy = vring("trefoil.toml", keys, ranks=ranks)["energy"]
    assert energy[-1] == pytest.approx(energy[0], rel=0.005)


@pytest.mark.parametrize("kernel, period", [("ball", None), ("winckelmans", 4)])
def test_very_fine_segments_are_merged_within_the_tolerance(vring, kernel, period):
    """Against a tolerance at which none are."""
    keys = {"ring.0.points": 8009, "ring.0.waves": [[5, 0.1, 0.1]], "kernel.delta": 0.3, "kernel.type": kernel}
    keys.update({"time.steps": 0, "velocity.tolerance": 1e-4, **({"domain.period": period} if period else {})})
    merged, whole = run(vring, RING, keys, ranks=3), run(vring, RING, {**keys, "velocity.tolerance": 1e-6})
    error = np.linalg.norm(merged.dataset("velocity") - whole.dataset("velocity"))
    assert error < 1e-4 * np.linalg.norm(whole.dataset("velocity"))
    assert merged["energy"] == pytest.approx(whole["energy"], rel=1e-4)
    np.testing.assert_allclose(run(vring, RING, keys).dataset("velocity"), merged.dataset("velocity"), atol=1e-12)


def test_a_given_polygon_keeps_its_corners(vring):
    vring.write("square.csv", "x,y,z\n0,0,0\n1,0,0\n1,1,0\n0,1,0\n")
    result = run(vring, RING, {"ring": None, "curve.0.file": "square.csv", "curve.0.circulation": 1, "time.steps": 0})
    assert result["count"][0] == 512 and result["length"][0] == pytest.approx(4, abs=1e-12)


def test_rings_that_face_each_other_have_mirrored_nodes(vring):
    keys = {"ring.0.start": None, "ring.1.start": None, "time.steps": 2}
    assert_close(vring("merger.toml", {"time.steps": 2}), vring("merger.toml", keys, ranks=3))


@SLOW_RANKS
@pytest.mark.parametrize("starts", [{}, {"ring.0.start": [0, 1, 0], "ring.1.start": [1, 0.3, 0]}], ids=["", "skew"])
def test_the_merger_from_its_geometry_alone(vring, starts, ranks):
    """0.079 is from 128 points with cubic splitting at delta / 2."""
    keys = {f"ring.{ring}.{key}": None for ring in (0, 1) for key in ("start", "points")}
    keys.update({"refine": None, "time.step": None, "time.end": 0.0016, **starts})
    assert vring("merger.toml", keys, ranks=ranks)["core_separation"][-1] == pytest.approx(0.079, rel=0.03)


@ONE_AND_SLOW_RANKS
def test_a_sheet_gains_points_and_never_crosses_itself(vring, ranks):
    result = run(vring, SHEET, {"output.diagnostics_every": 1}, ranks=ranks)
    position, strength = result.dataset("position"), result.dataset("strength")
    assert self_crossings(position) == 0 and np.hypot(*np.diff(position, axis=0).T).max() <= 0.25 / 8
    assert strength.sum() == pytest.approx(1, abs=1e-14) and strength.max() > 2 * strength.min()
    assert result["hamiltonian"][-1] == pytest.approx(result["hamiltonian"][0], rel=1e-3)
    # Of 1,600 evenly spaced points.
    assert result.at("arclength", 4) == pytest.approx(8.668, rel=2e-3)


def test_an_uneven_sheet_restarts_and_resumes(vring):
    first = run(vring, SHEET, {"time.steps": 120}, output="run")
    assert first.dataset("strength").max() > 1.5 * first.dataset("strength").min()
    resumed = run(vring, SHEET, {"time.steps": 0, "resume.file": first.snapshots[-1]}, ranks=3)
    for name in ("position", "strength", "gamma", "spectrum/wavenumber"):
        np.testing.assert_array_equal(resumed.dataset(name), first.dataset(name))
    again = run(vring, SHEET, {"time.steps": 130}, output="run", options=["--restart"])
    assert_identical(again, run(vring, SHEET, {"time.steps": 130}), ended_at=120)


@SLOW_RANKS
@pytest.mark.parametrize(
    "keys, arclength",
    [
        ({"sheet.points": 800, "kernel.delta": 0.02, "time.end": 0.7}, 2.17),
        ({"sheet.points": 8200, "kernel.delta": 0.03, "time.end": 0.6}, 1.435),
        ({"sheet.points": 8200, "kernel.delta": 0.03, "time.end": 0.6, "velocity.tolerance": 1e-6}, 1.435),
    ],
)
def test_a_thin_sheet_is_filtered_above_the_noise_of_its_sum(vring, keys, arclength, ranks):
    """Those are of the direct sum with a filter of 1e-13, and 2,400 and 4,000 points."""
    assert run(vring, SHEET, keys, ranks=ranks)["arclength"][-1] == pytest.approx(arclength, rel=3e-3)


@ONE_AND_SLOW_RANKS
@pytest.mark.parametrize("keys", [{}, {"velocity.method": "direct"}], ids=str)
def test_a_steady_patch_stays_steady(vring, keys, ranks):
    result = run(vring, PATCH, keys, ranks=ranks)
    radius = result.dataset("samples/0/position")[:, 0]
    assert abs(result.dataset("samples/0/vorticity") - np.exp(-((radius / 0.5) ** 2))).max() < 4e-3
    assert result["rezonings"][-1] == result.summary["steps"]


def test_single_blobs_stay_vortices_of_their_own(vring):
    vring.write("pair.csv", "x,y,gamma\n-0.5,0,1\n0.5,0,1\n")
    keys = {"cloud.file": "pair.csv", "grid.spacing": 0.1, "time.step": 0.01, "time.end": 1}
    result = run(vring, 'elements = "blobs"', keys)
    assert result.dataset("position")[1] == pytest.approx(0.5 * np.array([np.cos(1 / np.pi), np.sin(1 / np.pi)]))


@ONE_AND_SLOW_RANKS
def test_a_viscous_wake_holds_no_vorticity_of_the_other_sign(vring, ranks):
    keys = {"viscosity": 2e-4, "kernel": None, "grid.spacing": 0.02, "time.step": None, "time.end": 0.3, "sample": None}
    result = vring("wingtip.toml", keys, ranks=ranks)
    half = result.dataset("strength")[result.dataset("position")[:, 0] > 0]
    assert half.sum() == pytest.approx(1, rel=0.01) and half[half < 0].sum() > -0.003


@ONE_AND_SLOW_RANKS
def test_pruning_follows_a_flow_that_decays(vring, ranks):
    """The last of it is the first mode, whose energy falls as exp(-6 viscosity t)."""
    keys = {"viscosity": 2, "grid.spacing": np.pi / 4, "time.step": None, "time.end": 3, "time.guard": True}
    result = vring("taylor-green-re1600.toml", {**keys, "output.every": 0}, ranks=ranks)
    assert np.log(result["energy"][-1] / result["energy"][0]) == pytest.approx(-36, rel=0.01)


@SLOW_RANKS
def test_particles_by_kernel_follow_the_mesh(vring, ranks):
    """Even on a grid that is too coarse for either. With a spacing of 0.005, the enstrophy ends at 16,200."""
    keys = {**QUARTER, "time.end": 0.00293}
    kernel = vring("merger-kernel.toml", keys, ranks=ranks)
    mesh = vring("merger-kernel.toml", {**keys, "velocity.method": "mesh"})
    assert kernel["impulse_z"][-1] == pytest.approx(kernel["impulse_z"][0], rel=0.01)
    assert kernel["enstrophy"][-1] == pytest.approx(16200, rel=0.05)
    assert kernel["max_vorticity"][-1] < 1.5 * mesh["max_vorticity"][-1]
    assert kernel["section_circulation"][-1] == pytest.approx(mesh["section_circulation"][-1], rel=0.03)


def test_the_count_of_viscous_particles_by_kernel_is_steady(vring):
    keys = {**QUARTER, "rezone.prune": 1e-3, "velocity.method": "direct", "time.steps": 10}
    count = vring("merger-kernel.toml", {**keys, "output.every": 0, "output.diagnostics_every": 1}, ranks=3)["count"]
    assert abs(np.diff(count[2:]) / count[3:]).max() < 0.1


@pytest.mark.slow
def test_a_distant_weak_ring_leaves_the_near_ones_alone(vring):
    keys = {**QUARTER, "velocity.method": "auto"}
    far = {"center": [2.5, 2.5, 0], "radius": 0.05, "core_radius": 0.02, "circulation": 0.1, "profile": "gaussian"}
    alone = vring("merger-kernel.toml", keys)
    both = vring("merger-kernel.toml", {**keys, **{f"ring.1.{key}": value for key, value in far.items()}}, ranks=3)
    assert both.summary["velocity_method"] != "mesh" == alone.summary["velocity_method"]
    assert both["section_circulation"][-1] == pytest.approx(alone["section_circulation"][-1], rel=0.03)


@ON_1_AND_3_RANKS
def test_an_outflow_that_nothing_reaches_changes_nothing(vring, ranks):
    keys = {**QUARTER, "velocity.method": "mesh", "ring.0.profile": "uniform", "time.steps": 9}
    outflow = {"outflow.0.point": [0, 0, -100], "outflow.0.normal": [0, 0, -1]}
    plain, opened = vring("merger-kernel.toml", keys), vring("merger-kernel.toml", {**keys, **outflow}, ranks=ranks)
    assert_close(plain, opened, 1e-6, but="numerical_dissipation")  # of which an outflow leaves out a part
