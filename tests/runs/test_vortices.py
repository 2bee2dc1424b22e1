"""Lines, waves, cores on curves, ellipses and Hill's vortex, as filaments and on the grid."""
import h5py
import numpy as np
import pytest

import harness
import vortices
from cases import UNSPLIT, assert_close
from harness import INPUTS
from knots import filaments_of

AT_REST = {"time.end": 0, "refine": None, "reconnect": None}
ON_GRID = {"time.end": 0, "rezone.prune": 1e-8}
CURVE = {"line": None, "curve.0.file": INPUTS / "data/trefoil.csv", "curve.0.circulation": 1}


@pytest.fixture(autouse=True)
def own_results(tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "RESULTS", tmp_path)


def segments_of(result):
    """The middles and the strengths."""
    starts = filaments_of(result)
    ends = [np.vstack([nodes[1:], nodes[0] + shift]) for nodes, shift in zip(starts, result.dataset("filament_shift"))]
    circulation = np.repeat(result.dataset("filament_circulation"), list(map(len, starts)))
    starts, ends = np.vstack(starts), np.vstack(ends)
    return (starts + ends) / 2, circulation[:, None] * (ends - starts)


def linking_number(one, other):
    """Gauss's integral, by the midpoint rule."""
    steps = [np.roll(loop, -1, 0) - loop for loop in (one, other)]
    arm = (one + steps[0] / 2)[:, None] - (other + steps[1] / 2)
    volume = (np.cross(steps[0][:, None], steps[1]) * arm).sum(-1)
    return (volume / np.linalg.norm(arm, axis=-1) ** 3).sum() / (4 * np.pi)


@pytest.mark.parametrize("axis, tolerance", [(0, 1e-4), (1, 1e-6), (2, 1e-8)])
def test_a_wavy_line_moves_as_the_plain_sum_over_its_images_says(vring, axis, tolerance):
    period, delta, point, along = 2.5, 0.12, np.array([0.3, -7.2, 1.1]), np.eye(3)[axis]
    keys = {
        **AT_REST,
        "domain.period": (period * along).tolist(),
        "line.1": None,
        "line.0.axis": "xyz"[axis],
        "line.0.point": point.tolist(),
        "line.0.points": 40,
        "line.0.waves": [[1, 0.2, 0], [3, 0.02, 0.1, 0.7]],
        "kernel.type": "rosenhead_moore",
        "kernel.delta": delta,
        "velocity.tolerance": tolerance,
        **UNSPLIT,
    }
    result = vring("crow.toml", keys, ranks=1 + axis)
    angle = 2 * np.pi * np.arange(40) / 40
    ripple = np.cos(3 * angle + 0.7)
    offsets = [period * angle / (2 * np.pi), 0.2 * np.cos(angle) + 0.02 * ripple, 0.1 * ripple]
    position = result.dataset("position")
    np.testing.assert_allclose(position, point + np.roll(np.column_stack(offsets), axis, 1), atol=1e-14)
    np.testing.assert_array_equal(result.dataset("filament_shift"), [period * along])
    assert abs(np.diff(position[result.dataset("segments")], axis=1)).max() < 0.1

    middles, strengths = segments_of(result)

    def over_images(count):
        arm = position[:, None, None] - middles[:, None] - period * np.arange(-count, count + 1)[:, None] * along
        weight = ((arm**2).sum(-1, keepdims=True) + delta**2) ** -1.5
        return np.cross(strengths, (weight * arm).sum(2)).sum(1) / (4 * np.pi)

    plain = (4 * over_images(800) - over_images(400)) / 3  # the rest falls as the square of the images
    assert np.linalg.norm(result.dataset("velocity") - plain) < tolerance * np.linalg.norm(plain)


def test_a_kelvin_wave_turns_at_the_rate_of_theory():
    rate, theory = vortices.kelvin_rate(1, 0.01, 800, steps=10)
    assert rate == pytest.approx(theory, rel=0.01)


def test_waves_move_a_ring_outward_and_along_its_axis(vring):
    keys = {"ring.0.waves": [[2, 0.1, 0], [3, 0, 0.2, 0.5]], "ring.0.start": [0, 1, 0], "time.end": 0, **UNSPLIT}
    angle = 2 * np.pi * np.arange(512) / 512
    radius = 1 + 0.1 * np.cos(2 * angle)
    result = vring("ring.toml", keys, ranks=2)
    expected = np.column_stack([-radius * np.sin(angle), radius * np.cos(angle), 0.2 * np.cos(3 * angle + 0.5)])
    np.testing.assert_allclose(result.dataset("position"), expected, atol=1e-14)
    assert_close(result, vring(result.directory / "input.toml"))


def test_a_curve_with_a_shift_is_the_line_through_its_points(vring):
    keys = {"time.steps": 3, "refine.max_length": 0.05, "refine.min_length": None, "line.1": None}
    line = vring("crow.toml", keys)
    points = line.dataset("position", 0)
    np.savetxt(vring.directory / "line.txt", np.vstack([points, points[0] + [8.54, 0, 0]]))
    curve = {"line": None, "curve.0.file": "line.txt", "curve.0.circulation": -1, "curve.0.shift": [8.5400001, 0, 0]}
    assert_close(line, vring("crow.toml", {**keys, **curve}, ranks=3))
    x, y, _ = line.dataset("position").T
    assert len(x) == 256 and abs(y + 0.5 - 0.05 * np.cos(2 * np.pi * x / 8.54)).max() < 1e-3


def test_a_section_cuts_a_line_in_any_period(vring):
    keys = {**AT_REST, "section.normal": [1, 0, 0], "section.across": [0, 1, 0], "section.point": [-20, 0, 0]}
    assert vring("crow.toml", keys)["core_separation"][0] == 1


def test_a_knotted_bundle_closes_with_the_least_even_twist(vring):
    keys = {"curve.0.core_radius": 0.2, "curve.0.filaments": 5, "time.end": 0, "sample": None, **UNSPLIT}
    result = vring("trefoil.toml", keys)
    assert_close(result, vring("trefoil.toml", keys, ranks=7))
    filaments = filaments_of(result)
    assert result.dataset("filament_circulation") == pytest.approx([0.2] * 5)

    centre, outer = filaments[2], filaments[0]
    tangent = np.roll(centre, -1, 0) - np.roll(centre, 1, 0)
    tangent /= np.linalg.norm(tangent, axis=1)[:, None]
    normal = (outer - centre) / (0.2 * np.sqrt(np.pi / 5))
    np.testing.assert_allclose(np.linalg.norm(normal, axis=1), 1, atol=1e-12)
    assert abs((normal * tangent).sum(1)).max() < 2e-3
    twist = (np.cross(normal, np.roll(normal, -1, 0)) * (tangent + np.roll(tangent, -1, 0)) / 2).sum(1)
    lengths = np.linalg.norm(np.roll(centre, -1, 0) - centre, axis=1)
    assert abs(twist.sum()) < np.pi
    np.testing.assert_allclose(twist / lengths, twist.sum() / lengths.sum(), rtol=0.02)
    assert linking_number(centre, outer) == pytest.approx(-3, abs=0.02)  # the writhe is -3.35


def test_linked_rings_have_the_helicity_of_their_linking(vring):
    other = {"center": [1, 0, 0], "axis": [0, 1, 0], "radius": 1, "circulation": 3, "points": 512}
    result = vring("ring.toml", {**{f"ring.1.{key}": value for key, value in other.items()}, "time.end": 0}, ranks=3)
    linking = round(linking_number(*filaments_of(result)))
    assert abs(linking) == 1 and result["helicity"][0] == pytest.approx(2 * 3 * linking, rel=0.01)
    assert result["filaments"][0] == 2


def test_a_wavy_line_of_particles_has_its_core_on_the_wave(vring):
    keys = {**ON_GRID, "line.1": None, "line.0.point": [1, -0.5, 0], "line.0.waves": [[2, 0.2, 0.1, 0.4]]}
    result = vring("crow-viscous.toml", keys, ranks=3)
    x, y, z = result.dataset("position").T
    phase = 4 * np.pi * (x - 1) / 6.4 + 0.4
    distance = np.hypot(y + 0.5 - 0.2 * np.cos(phase), z - 0.1 * np.cos(phase))
    size = -np.exp(-((distance / 0.18) ** 2)) / (np.pi * 0.18**2)
    lean = -4 * np.pi / 6.4 * np.sin(phase)
    expected = size[:, None] * np.column_stack([np.ones_like(x), 0.2 * lean, 0.1 * lean])
    np.testing.assert_allclose(result.dataset("strength") * 15**3, expected, atol=1e-6)
    assert result["divergence_error"][0] < 0.01


@pytest.mark.parametrize("profile, bound", [("gaussian", 0.03), ("uniform", 0.06)])
def test_a_tube_round_a_curve_is_the_ring_with_its_waves(vring, profile, bound):
    """The ring's cross-sections are upright and the tube's lean with it, which makes the two differ a little."""
    angle = 2 * np.pi * np.arange(3000) / 3000
    radius = 1 + 0.05 * np.cos(2 * angle)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 0.04 * np.cos(3 * angle + 1)])
    np.savetxt(vring.directory / "ring.txt", points)
    both = {"time.end": 0, "rezone.prune": 1e-4, "mirror": None, "viscosity": 0}
    ring_keys = {"center": [0, 0, 0], "axis": [0, 0, 1], "profile": profile, "waves": [[2, 0.05, 0], [3, 0, 0.04, 1]]}
    curve_keys = {"file": "ring.txt", "circulation": 1, "core_radius": 0.25, "profile": profile}
    ring = vring("ring-wall.toml", {**both, **{f"ring.0.{key}": value for key, value in ring_keys.items()}})
    tube_keys = {**both, "ring": None, **{f"curve.0.{key}": value for key, value in curve_keys.items()}}
    tube = vring("ring-wall.toml", tube_keys, ranks=3)

    difference = np.zeros((80, 80, 80, 3))
    for result, sign in ((ring, 1), (tube, -1)):
        difference[tuple(np.rint(16 * result.dataset("position")).astype(int).T)] += sign * result.dataset("strength")
    assert np.linalg.norm(difference) < bound * np.linalg.norm(ring.dataset("strength"))
    assert tube["divergence_error"][0] < ring["divergence_error"][0] + 0.005


def test_a_knotted_tube_of_particles_has_the_helicity_of_its_writhe(vring):
    keys = {**CURVE, "domain": None, "time.end": 0, "grid.spacing": 0.125}
    keys.update({"curve.0.core_radius": 0.25, "curve.0.profile": "gaussian"})
    result = vring("crow-viscous.toml", keys)
    assert_close(result, vring("crow-viscous.toml", keys, ranks=3))
    assert result["helicity"][0] == pytest.approx(-3.354, rel=0.02)


def test_an_endless_tube_and_an_endless_snapshot_carry_their_circulation(vring):
    vring.write("zigzag.txt", "0 0 0\n2 0.5 0\n4 0 0.5\n")
    curve = {"file": "zigzag.txt", "circulation": 2, "core_radius": 0.4, "profile": "gaussian", "shift": [6.4, 0, 0]}
    keys = {"time.end": 0, "grid.spacing": 0.16, "line": None}
    tube = vring("crow-viscous.toml", {**keys, **{f"curve.0.{key}": value for key, value in curve.items()}}, ranks=2)
    line = vring("crow.toml", {**AT_REST, "domain.period": [6.4, 0, 0], "line.1.circulation": 3})
    resumed = vring("crow-viscous.toml", {**keys, "resume.file": line.snapshots[-1]}, ranks=2)
    for result in (tube, resumed):
        plane = np.rint(result.dataset("position")[:, 0] / 0.16).astype(int)
        np.testing.assert_allclose(np.bincount(plane, result.dataset("strength")[:, 0]) / 0.16, [2] * 40, rtol=0.005)


def test_kirchhoff_and_hill_keep_their_speed():
    assert vortices.kirchhoff_rate(1 / 32, 1) == pytest.approx(1, abs=0.01)
    assert vortices.hill_speed(1 / 16, 0.12) == pytest.approx(1, abs=0.01)


def test_the_automatic_step_keeps_a_fast_vortex_free_of_divergence(vring):
    """Hill's vortex turns slowly for its speed, so the step must go by the spacings that it crosses."""
    keys = {"ring": None, "mirror.2": None, "hill.0.radius": 1, "hill.0.speed": 1, "viscosity": 0, "time.step": None}
    keys.update({"grid.spacing": 0.05, "time.steps": 7, "output": None})
    result = vring("collision.toml", keys)
    assert result["divergence_error"][-1] < 1.5 * result["divergence_error"][0]


def test_an_elliptic_gaussian_has_its_moments(vring):
    patch = {"shape": "gaussian", "power": None, "radii": [0.3, 0.6], "angle": 0.5}
    result = vring("nordmark-1.toml", {**{f"patch.0.{key}": value for key, value in patch.items()}, "time.end": 0})
    position, strength = result.dataset("position"), result.dataset("strength")
    own = position @ [[np.cos(0.5), -np.sin(0.5)], [np.sin(0.5), np.cos(0.5)]]
    assert strength.sum() == pytest.approx(np.pi * 0.18, rel=1e-4)
    np.testing.assert_allclose(np.cov(own.T, aweights=strength, ddof=0), np.diag([0.3, 0.6]) ** 2 / 2, atol=1e-5)
    assert_close(result, vring(result.directory / "input.toml"))


def test_mirrors_halve_hills_vortex(vring):
    keys = {"ring": None, "hill.0.radius": 1, "hill.0.speed": 2, "grid.spacing": 0.125, "time.end": 0}
    result = vring("collision.toml", {**keys, "mirror.2": None}, ranks=2)
    assert result["impulse_z"][0] == pytest.approx(4 * np.pi / 4, rel=1e-9)


@pytest.mark.parametrize(
    "case, keys, message",
    [
        ("crow", {"line.1.axis": "z"}, 'line.1.axis: is "z", but an endless line must run along a periodic'),
        ("crow", {"domain.period": 8.54, "line.1.circulation": 1.01}, "along x add up to 0.01"),
        ("crow-viscous", {"domain.period": 6.4, "grid.spacing": 0.16, "line.1": None}, "y and z holds none"),
        ("crow", {**CURVE, "curve.0.shift": [8, 0, 0]}, "no whole number of periods of 8.54; the nearest is 8.5"),
        ("crow", {**CURVE, "curve.0.shift": [0, 1, 0]}, "along y, which is not periodic"),
        ("crow", {**CURVE, "curve.0.filaments": 5}, "curve.0.core_radius: must be given"),
        ("crow", {"refine.min_length": 0.06}, "too near refine.max_length"),
        ("crow", {"reconnect.distance": 3}, "make it at most 2.135"),
        ("crow", {"line.0.waves": [[1.5, 0, 0]]}, "a whole mode number"),
        ("crow", {"line.0.waves": [[1, 0, 0], [2, 0]]}, "is [[1, 0, 0], [2, 0]], but"),
        ("crow", {"line.0.waves": [[64, 0.1, 0]]}, "too few to hold the wave of mode 64"),
        ("ring", {"ring.0.waves": [[2, 0.6, 0], [3, 0.5, 0]]}, "past the ring's axis"),
        ("crow-viscous", {"line.0.waves": [[30, 0.1, 0]]}, "too short for a grid"),
        ("crow-viscous", {"mirror.0.axis": "z", "mirror.0.at": -0.2}, "line.0.point: puts vorticity behind"),
        ("collision", {"ring.0.waves": [[3, 0.1, 0]]}, "not symmetric about the mirror at x = 0"),
        ("nordmark-1", {"patch.0.radii": [1, 1e-3]}, "patch.0.radii: is 0.001, thinner"),
    ],
)
def test_bad_input_is_refused_with_its_reason(vring, case, keys, message):
    assert message in vring.error(f"{case}.toml", keys)


def test_a_snapshot_of_lines_needs_their_domain(vring):
    snapshot = vring("crow.toml", AT_REST).snapshots[-1]
    with h5py.File(snapshot) as file:
        assert file.attrs["format_version"] == 7
    keys = {"resume.file": snapshot, "domain.period": [9, 0, 0]}
    assert "holds a flow of period 8.5" in vring.error("crow.toml", keys, ranks=3)
