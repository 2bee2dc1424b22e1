"""A body counts by its wetted surface, where it is now, among periods, mirrors, outflows and other bodies."""
import gzip

import numpy as np
import pytest

import solids
from cases import RANKS
from harness import Result

PLANE = {"viscosity": 0.04, "domain.stream": [1, 0], "grid.spacing": 0.0625, "rezone.prune": 1e-5, "time.step": 0.02}
SPACE = {**PLANE, "elements": "particles", "domain.stream": [1, 0, 0], "grid.spacing": 0.125, "time.steps": 2}
CIRCLE = {"shape": "sphere", "radius": 0.5}
SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * 0.2


def keys_of(bodies, keys):
    flat = {f"body.{n}.{key}": value for n, body in enumerate(bodies) for key, value in body.items()}
    return {key: value for key, value in {**PLANE, **flat, **keys}.items() if value is not None}


def run(vring, bodies, keys=None, ranks=1, **more):
    keys = {**({} if "time.end" in (keys or {}) else {"time.steps": 10}), **(keys or {})}
    return vring(vring.write("case.toml", 'elements = "blobs"'), keys_of(bodies, keys), ranks, **more)


def refusal(vring, bodies, keys, ranks=1, status=2):
    keys = {**({} if "time.end" in keys else {"time.steps": 10}), **keys}
    return vring.error(vring.write("case.toml", 'elements = "blobs"'), keys_of(bodies, keys), ranks, status=status)


def box(width, height, **more):
    return {"shape": "box", "size": [width, height], **more}


def rows(points):
    return "".join(f"{x} {y}\n" for x, y in points)


def drag(result):
    return sum(values[-1] for name, values in result.table().items() if name.endswith("force_x"))


def area_of(result):
    ends = result.dataset("bodies/position")
    return np.cross(ends[::2], ends[1::2]).sum() / 2


FOIL = "1 0\n0.5 0.08\n0.1 0.05\n0 0\n0.1 -0.04\n0.5 -0.03\n1 0\n"
POLYGONS = {
    "a remark": (f"My foil\n{FOIL}\nThickness 11 percent, for slow flight\n20 nov 2005\nCamber: 2.5\n", 0.072),
    "MSES": (f"My foil\n-2.0 3.0 -2.5 3.5\n{FOIL}999. 999.\n{rows(SQUARE + 2)}", 0.232),
    "AeroDyn": (f"8 NumCoords ! with the next\n! the reference point\n0.25 0\n! the shape\n{FOIL}", 0.072),
    "sides from the nose": ("0 0\n0.1 0.05\n0.5 0.08\n1 0\n\n0 0\n0.1 -0.04\n0.5 -0.03\n1 0\n", 0.072),
    "the same with no blank row": ("0 0\n0.1 0.05\n0.5 0.08\n1 0\n0 0\n0.1 -0.04\n0.5 -0.03\n1 0\n", 0.072),
    "a blank row in it": (FOIL.replace("0 0\n", "0 0\n\n"), 0.072),
    "a title like an STL's": ("SolidWorks sketch\nx y\n" + rows(SQUARE), 0.16),
    "two, each closed": (rows([*SQUARE, SQUARE[0], *(SQUARE[::-1] + 1), SQUARE[-1] + 1]), 0.32),
    "two, with a blank row": (rows(SQUARE) + "\n" + rows(SQUARE + [0, 1.1]), 0.32),
    "two, with headings": (f"Slat\n{rows(SQUARE)}Main\n{rows(SQUARE + 1)}", 0.32),
    "a hole": (rows(4 * SQUARE) + "\n" + rows(2 * SQUARE), 1.92),
    "gzip": (gzip.compress(FOIL.encode()), 0.072),
}


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("name", POLYGONS)
def test_a_polygon_has_the_area_that_was_meant(vring, name, ranks):
    content, area = POLYGONS[name]
    assert area_of(
        run(
            vring,
            [{"file": vring.write("f.dat", content)}],
            {"time.steps": 0, "viscosity": 0.1, "time.step": None},
            ranks,
        )
    ) == pytest.approx(area)


def test_two_polygons_in_a_file_are_two_bodies(vring):
    content = rows(SQUARE - [0, 0.6]) + "\n" + rows(SQUARE + [0, 0.6])
    apart = run(vring, [box(0.4, 0.4, center=[0, y]) for y in (-0.6, 0.6)])
    assert drag(run(vring, [{"file": vring.write("f.dat", content)}])) == pytest.approx(drag(apart), rel=1e-6)


def test_every_form_of_a_surface_reads_alike(vring):
    facets = solids.box([1.25, 0.875, 0.75], 2)
    binary = solids.binary_stl(facets)
    forms = [
        solids.ascii_stl(facets).replace("end", "end "),
        binary[:80] + bytes(4) + binary[84:],
        binary + bytes(300),
        binary + b" " * 64,
        gzip.compress(binary),
        gzip.compress(solids.obj(facets).encode()),
    ]
    expected = run(vring, [{"shape": "box", "size": [1.25, 0.875, 0.75]}], {**SPACE, "time.steps": 0})["impulse_x"]
    for form in forms:
        found = run(vring, [{"file": vring.write("f", form)}], {**SPACE, "time.steps": 0})["impulse_x"]
        assert found == pytest.approx(expected, rel=1e-7)


def test_a_concave_face_of_an_obj_keeps_its_notch(vring):
    outline = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]
    text = "".join(f"v {x} {y} {z}\n" for z in (0, 1) for x, y in outline) + "f 6 5 4 3 2 1\nf 7 8 9 10 11 12\n"
    text += "".join(f"f {n + 1} {(n + 1) % 6 + 1} {(n + 1) % 6 + 7} {n + 7}\n" for n in range(6))
    corners = run(vring, [{"file": vring.write("f", text)}], {**SPACE, "time.steps": 0}).dataset("bodies/position")
    a, b, c = corners.reshape(-1, 3, 3).transpose(1, 0, 2)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(2 * 3 + 8)


def jumbled(facets, seed):
    random = np.random.default_rng(seed)
    return random.permutation(np.where(random.random((len(facets), 1, 1)) < 0.5, facets, facets[:, ::-1]))


@pytest.mark.parametrize("seed, ranks", [(1, 1), pytest.param(2, 3, marks=pytest.mark.slow)])
def test_a_cavity_stays_one_in_any_part_and_however_its_facets_face(vring, seed, ranks):
    """A ring inside it hardly feels the walls. The larger box is far from it."""
    hollow = np.concatenate([solids.box([2.5] * 3), solids.box([1.75] * 3)[:, ::-1], solids.box([3] * 3) + [4.5, 0, 0]])
    ring = {"radius": 0.35, "core_radius": 0.25, "circulation": 1, "profile": "gaussian"}
    keys = {**SPACE, "domain.stream": None, "time.steps": 0, **{f"ring.0.{key}": value for key, value in ring.items()}}
    keys.update({"grid.spacing": 0.16, "rezone.prune": 1e-3})
    free = run(vring, [], keys)["energy"][0]
    plain, other = (
        run(vring, [{"file": vring.write("f", solids.binary_stl(facets))}], keys, ranks)["energy"][0]
        for facets in (hollow, jumbled(hollow, seed))
    )
    assert 0.6 * free < plain < free and other == pytest.approx(plain, rel=1e-7)


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow), pytest.param(3, marks=pytest.mark.slow)])
def test_a_surface_split_into_parts_is_the_same_body(vring, seed):
    cut = np.random.default_rng(seed).integers(10, 30) / 32
    halves = [
        solids.box([width, 0.875, 0.75]) + [at, 0, 0] for width, at in ((cut, cut / 2), (1.25 - cut, 0.625 + cut / 2))
    ]
    whole = run(vring, [{"shape": "box", "size": [1.25, 0.875, 0.75], "center": [0.625, 0, 0]}], SPACE)
    parts = run(vring, [{"file": vring.write("f", solids.binary_stl(jumbled(np.concatenate(halves), seed)))}], SPACE)
    assert drag(parts) == pytest.approx(drag(whole), rel=1e-6)
    bodies = run(
        vring, [{"file": vring.write(f"f{n}", solids.binary_stl(half))} for n, half in enumerate(halves)], SPACE
    )
    assert drag(bodies) == pytest.approx(drag(whole), rel=0.02)


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("keys", [{"mirror.0.axis": "z", "mirror.0.at": 0}, {"domain.period": [0, 0, 1]}])
def test_a_surface_may_be_open_where_it_leaves_the_domain(vring, keys, ranks):
    closed = solids.box([1, 0.75, 1], 2)
    is_mirrored = "mirror.0.at" in keys
    left = closed[(closed[..., 2] >= 0).all(1) if is_mirrored else np.ptp(closed[..., 2], axis=1) > 0]
    forces = [
        drag(run(vring, [{"file": vring.write("f", solids.binary_stl(each))}], {**SPACE, **keys}, ranks))
        for each in (closed, left)
    ]
    assert forces[1] == pytest.approx(forces[0], rel=0.01)


@pytest.mark.parametrize("ranks", RANKS)
def test_a_blade_longer_than_the_period_is_one_of_a_cascade(vring, ranks):
    keys = {"domain.stream": [1, 0.6], "grid.spacing": 0.025, "time.step": 0.002}
    blades = [box(1.4, 0.08, angle=np.pi / 4, center=[0, y]) for y in (0, 0.5, 1)]
    one, three = (run(vring, blades[:n], {**keys, "domain.period": [0, n / 2]}, ranks) for n in (1, 3))
    assert drag(one) == pytest.approx(drag(three) / 3, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_case_may_be_shifted_by_periods_or_mirrored(vring, seed):
    random = np.random.default_rng(seed)
    centre, angle, periods = random.uniform(0, 2, 2), random.uniform(0.1, 1.4), random.integers(-3, 4, 2)

    def forces(centre, angle):
        bodies = [
            box(1.1, 0.4, center=centre.tolist(), angle=angle),
            {**CIRCLE, "radius": 0.3, "center": centre.tolist()},
        ]
        result = run(vring, bodies, {"domain.period": 3})
        return np.array([[result[f"body{n}_{name}"][-1] for name in ("force_x", "force_y", "torque")] for n in (0, 1)])

    plain = forces(centre, angle)
    np.testing.assert_allclose(forces(centre + 3 * periods, angle), plain, atol=1e-6 * abs(plain).max())
    np.testing.assert_allclose(forces(centre * [1, -1], -angle) * [1, -1, -1], plain, atol=1e-3 * abs(plain).max())


@pytest.mark.parametrize("ranks", RANKS)
def test_a_body_near_a_mirror_has_the_lift_of_its_twin(vring, ranks):
    pair = [{**CIRCLE, "center": [0, y]} for y in (0.53, -0.53)]
    mirror = {"mirror.0.axis": "y", "mirror.0.at": 0}
    assert "the gap of 0.06" in refusal(vring, pair[:1], mirror, ranks)
    twins, half = run(vring, pair, {"time.guard": False}), run(vring, pair[:1], {**mirror, "time.guard": False}, ranks)
    for name in ("body0_force_y", "body0_torque"):
        assert half[name][-1] == pytest.approx(twins[name][-1], rel=0.02)


@pytest.mark.parametrize("ranks", RANKS)
def test_what_one_body_hides_of_another_bears_no_force(vring, ranks):
    keys = {"time.end": 1}
    sunk, abutting = (run(vring, [CIRCLE, box(w, 0.125, center=[1.5 - w / 2, 0])], keys, ranks) for w in (1.9, 1))
    for name in ("body0_force_x", "body1_force_x"):
        assert sunk[name][-1] == pytest.approx(abutting[name][-1], abs=0.02 * drag(abutting))


@pytest.mark.parametrize("ranks", RANKS)
def test_a_channel_s_wall_bears_its_stress_and_a_ground_the_lift_above_it(vring, ranks):
    keys = {"viscosity": 0.1, "domain.period": [0.5, 0], "time.step": None, "time.end": 1.5, "grid.spacing": 1 / 32}
    keys.update({"mirror.0.axis": "y", "mirror.0.at": -0.25, "mirror.1.axis": "y", "mirror.1.at": 1.25})
    channel = run(vring, [box(1, 0.5, center=[0, y]) for y in (-0.25, 1.25)], keys, ranks)
    assert channel["body0_force_x"][-1] / 0.5 == pytest.approx(
        6 * 0.1 * 1.5, rel=0.03
    )  # Poiseuille's, at a mean of 1.5
    bodies = [{**CIRCLE, "center": [0, 0.9]}, box(16, 0.3, center=[0, -0.15], velocity=[1, 0])]
    belt = run(vring, bodies, {"domain.period": [8, 0]}, ranks)
    assert belt["body0_force_y"][-1] > 0.01 and belt["body1_force_y"][-1] == pytest.approx(-belt["body0_force_y"][-1])


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("motion", ["slides", "in a stream", "whirls"])
def test_energy_and_impulse_are_those_of_potential_flow_outside(vring, motion, ranks):
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    eccentric = vring.write("f", rows(np.column_stack([0.5 * np.cos(angles), 0.5 * np.sin(angles) - 1])))
    body = {"slides": {**CIRCLE, "velocity": [1, 0]}, "in a stream": CIRCLE, "whirls": {"file": eccentric, "spin": 1}}
    keys = {"domain.stream": [-(motion == "in a stream"), 0], "grid.spacing": 0.014, "time.steps": 0, "time.step": None}
    result = run(vring, [body[motion]], keys, ranks)
    smear = 0.055 if motion == "whirls" else 0.03  # of the wall, which adds to the radius
    assert [result["energy"][0], result["impulse_x"][0]] == pytest.approx([np.pi / 8, np.pi / 4], rel=smear)


TILTED = [box(4, 0.2, angle=-np.pi / 4)]
OBLIQUE = {"domain.stream": [0.7, 0.7], "outflow.0.point": [1.2, 1.2], "outflow.0.normal": [1, 1]}
BLADE = solids.box([0.16, 1, 0.1]) + [0, 0.5, 0]
REFUSED = {
    "a stream through a wall": ([box(4, 0.3)], {"domain.period": [2, 0], "domain.stream": [1, 0.05]}, "no way round"),
    "a collision": (
        [{**CIRCLE, "center": [-2, 0], "velocity": [0.1, 0]}, CIRCLE],
        {"time.end": 20},
        "body.1 at t = 10.0",
    ),
    "a collision across a period": (
        [{**CIRCLE, "center": [2, 0], "velocity": [1, 0]}, CIRCLE],
        {"time.end": 3, "domain.period": [5, 0]},
        "body.1 at t = 2.0",
    ),
    "a blade that strikes": (
        [box(3, 0.2, spin=1), {**CIRCLE, "radius": 0.3, "center": [0, 1.2]}],
        {"time.end": 3},
        "at t = 1.23",  # its face is 0.4 from the centre when the cosine is 0.4 / 1.2
    ),
    "a blade that strikes its image": ([box(3, 0.2, spin=1)], {"time.end": 3, "domain.period": [0, 1]}, "own periodic"),
    "a blade that strikes a mirror": (
        [box(3, 0.2, spin=1)],
        {"time.end": 3, "mirror.0.axis": "y", "mirror.0.at": -1},
        "the mirror at y = -1 at t = 0.66",
    ),
    "a piston with no gap": ([box(1, 0.5), box(3, 0.5, center=[0, 0.5], velocity=[0.1, 0])], {}, "is in contact with"),
    "an overlap": ([CIRCLE, box(1, 0.4, center=[0.7, 0], velocity=[0.1, 0])], {}, "overlap, but move differently"),
    "a thin layer": ([CIRCLE], {"viscosity": 0.001}, "the boundary layer of body.0"),
    "a slot": ([box(1, 0.75)], {"domain.period": [0, 1]}, "make grid.spacing at most 0.024"),
    "a speck": ([{**CIRCLE, "radius": 1e-9}], {}, "body.0.radius: makes a body 2e-09 across"),
}


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_right_is_refused_with_the_cause(vring, name, ranks):
    bodies, keys, cause = REFUSED[name]
    assert cause in refusal(vring, bodies, keys, ranks)


def test_what_only_the_bounds_would_forbid_runs(vring):
    assert drag(run(vring, TILTED, OBLIQUE)) > 0
    assert run(vring, [box(3, 0.2, spin=0.1)], {"mirror.0.axis": "y", "mirror.0.at": -1})["body0_force_y"][-1] != 0


def test_a_run_of_unknown_end_stops_at_the_contact_and_keeps_its_work(vring):
    bodies = [{**CIRCLE, "center": [-1.4, 0], "velocity": [1, 0]}, CIRCLE]
    keys = {"domain.stream": None, "time.step": None, "time.steps": 1000, "viscosity": 0.2}
    assert "has run into body" in refusal(vring, bodies, keys, ranks=3, status=1)
    assert 0.39 < Result(vring.output)["time"][-1] < 0.41


def test_an_airfoil_s_edge_and_a_rotor_s_chord_set_the_spacing(vring):
    def advised(bodies, keys):
        return float(refusal(vring, bodies, {**keys, "time.step": None}).split("at most ")[1].split(". ")[0])

    foil = [{"file": vring.write("f", rows(solids.naca(0.12, 40)))}]
    spacing = advised(foil, {"viscosity": 0.001, "grid.spacing": 0.04})
    assert spacing == pytest.approx(np.sqrt(0.001) / 1.5, abs=0.002)  # rounded down
    run(vring, foil, {"viscosity": 0.001, "grid.spacing": spacing, "time.step": None, "time.steps": 0})
    keys = {**SPACE, "viscosity": 1e-3, "grid.spacing": 0.03, "time.steps": 0}
    rotor = solids.binary_stl(np.concatenate([BLADE + [0, 0.2, 0], -BLADE[..., [1, 0, 2]] - [0.2, 0, 0]]))
    wing = advised([{"shape": "box", "size": [0.16, 1, 0.1]}], {**keys, "domain.stream": [1.2, 0, 0]})
    blades = advised([{"file": vring.write("f", rotor), "spin": [0, 0, 1]}], {**keys, "domain.stream": None})
    assert blades == pytest.approx(wing, rel=0.3)


def test_a_vortex_that_reaches_a_wall_stops_a_run_that_cannot_resolve_its_layer(vring):
    keys = {"domain.stream": None, "viscosity": 3e-4, "time.step": None, "time.end": 6, "rezone.prune": 1e-4}
    for n, side in enumerate((1, -1)):
        patch = {"shape": "gaussian", "center": [-3, 0.3 * side], "radius": 0.25, "amplitude": 8 * side}
        keys.update({f"patch.{n}.{key}": value for key, value in patch.items()})
    assert "the boundary layer that the flow drives" in refusal(vring, [CIRCLE], keys, status=1)
    assert Result(vring.output).summary["trusted_until"] > 0.5


@pytest.mark.parametrize("ranks", RANKS)
def test_snapshots_hold_only_what_the_domain_and_the_grid_see(vring, ranks):
    angles = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    fine = vring.write("f", rows(0.5 * np.column_stack([np.cos(angles), np.sin(angles)])))
    result = run(vring, [{"file": fine}], {"time.steps": 0}, ranks)
    assert len(result.dataset("bodies/cells")) < 300 and area_of(result) == pytest.approx(np.pi / 4, rel=1e-3)
    keys = {**SPACE, "domain.period": [2, 2, 0], "time.steps": 0, "mirror.0.axis": "z", "mirror.0.at": 0}
    result = run(vring, [{**CIRCLE, "radius": 30, "center": [1, 1, -29.7]}], keys, ranks)
    assert len(result.dataset("bodies/cells")) < 10_000
