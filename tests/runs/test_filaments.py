import numpy as np
import pytest
from scipy.spatial import cKDTree

from cases import UNSPLIT, orders

# From a separate plain solver, at steps 0, 16, 32, 48 and 64.
MERGER = {
    "count": [5490, 5490, 5550, 5834, 6402],
    "core_separation": [1, 0.80005, 0.54932, 0.24984, 0.08161],
    "max_speed": [179.774, 176.720, 181.783, 175.915, 209.787],
    "impulse_z": [-1.188785, -1.189553, -1.189388, -1.190659, -1.192007],
    "length": [76.59261, 77.24583, 78.34515, 81.35034, 89.42481],
}
# A thin ring travels at (ln(8 / delta) - C) / 4 pi. A Gaussian of order 4 takes 1/2 off the C of order 2.
GAUSSIAN = 1 + (np.log(2) - np.euler_gamma) / 2
CONSTANTS = {
    ("ball", None): np.log(2) - 1 / 3,
    ("chorin", None): np.log(2) - 1 / 2,
    ("rosenhead_moore", None): 1,
    ("winckelmans", None): 1 / 2,
    ("gaussian", 2): GAUSSIAN,
    ("gaussian", 4): GAUSSIAN - 1 / 2,
}


def test_merger_matches_the_reference_and_stays_symmetric(vring):
    result = vring("merger.toml", ranks=2)
    for column, values in MERGER.items():
        np.testing.assert_allclose(result[column], values, rtol=1e-3, err_msg=column)
    position = result.dataset("position")
    for mirror in ([-1, 1, 1], [1, -1, 1]):
        assert cKDTree(position).query(position * mirror)[0].max() < 1e-10
    assert abs(result["energy"] / result["energy"][0] - 1).max() < 0.01


@pytest.mark.parametrize("kernel, order", CONSTANTS)
def test_ring_speed_converges_to_theory(vring, kernel, order):
    def error(points):
        keys = {
            "kernel.type": kernel,
            "kernel.delta": 0.02,
            "ring.0.points": points,
            "time.end": 0,
            "velocity.method": "direct",
            **({"kernel.order": order} if order else {}),
        }
        return abs(4 * np.pi * vring("ring.toml", keys)["max_speed"][0] - np.log(400) + CONSTANTS[kernel, order])

    assert error(16000) < min(1e-3, error(1000) / 10)


def test_helical_wave_turns_at_the_rate_of_theory(vring):
    """Linear theory for a wave on a ring, by quadrature of the smoothed line integral."""
    mode, delta, size, end = 3, 0.1, 1e-5, 1.0

    def curve(angle, radial, axial):
        radius = 1 + radial * np.cos(mode * angle)
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), axial * np.cos(mode * angle)])

    def velocity_at_crest(radial, axial):
        angle = np.arange(4096) * 2 * np.pi / 4096
        tangent = (curve(angle + 1e-4, radial, axial) - curve(angle - 1e-4, radial, axial)) / 2e-4
        arm = curve(angle[:1], radial, axial) - curve(angle, radial, axial)
        return (np.cross(tangent, arm) / ((arm**2).sum(1)[:, None] + delta**2) ** 1.5).mean(0) / 2

    rise = (velocity_at_crest(size, 0) - velocity_at_crest(-size, 0))[2] / (2 * size)
    spread = (velocity_at_crest(0, size) - velocity_at_crest(0, -size))[0] / (2 * size)
    rate = np.sqrt(-rise * spread)

    angle = np.arange(1024) * 2 * np.pi / 1024
    helix = curve(angle, size, 0) + np.outer(size * rise / rate * np.sin(mode * angle), [0, 0, 1])
    np.savetxt(vring.directory / "helix.txt", helix)
    keys = {"ring": None, "curve.0.file": "helix.txt", "curve.0.circulation": 1, "kernel.delta": delta, "time.end": end}
    x, y, _ = vring("ring.toml", keys).dataset("position").T
    wave = 2 * np.mean((np.hypot(x, y) - 1) * np.exp(-1j * mode * np.arctan2(y, x))) / size
    assert abs(abs(wave) - 1) < 0.005
    assert abs(np.angle(wave) / (rate * end) - 1) < 0.005


def test_cubic_splitting_is_of_fourth_order_and_linear_of_second(vring):
    def off_circle(interpolation, points):
        keys = {
            "ring": None,
            "curve.0.file": vring.directory / "circle.txt",
            "curve.0.circulation": 1,
            "refine.interpolation": interpolation,
            "time.steps": 0,
            "time.guard": False,
            "refine.max_length": 2 / points,
        }
        angle = 2 * np.pi * np.arange(points) / points
        np.savetxt(keys["curve.0.file"], np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]))
        result = vring("ring.toml", keys, ranks=2)
        assert result["count"][-1] == 4 * points
        return abs(np.hypot(*result.dataset("position").T[:2]) - 1).max()

    assert abs(orders([off_circle("linear", n) for n in (16, 32)]) - 2) < 0.1
    assert abs(orders([off_circle("cubic", n) for n in (16, 32)]) - 4) < 0.2


def test_gaussian_core_has_its_circulation_and_width(vring):
    keys = {
        "ring.0.profile": "gaussian",
        "ring.0.filaments": 120,
        "ring.0.core_radius": 0.1,
        "ring.0.points": 3,
        "time.end": 0,
        **UNSPLIT,
    }
    result = vring("ring.toml", keys, ranks=3)
    circulation, (x, _, z) = result.dataset("filament_circulation"), result.dataset("position")[::3].T
    assert circulation.sum() == pytest.approx(1, abs=1e-14)
    assert circulation @ ((x - 1) ** 2 + z**2) == pytest.approx(0.1**2, rel=0.005)


def test_tracers_move_with_the_flow_and_change_nothing(vring):
    traced, plain = vring("ring.toml", {"tracers.initial": True}), vring("ring.toml", {"tracers": None})
    np.testing.assert_allclose(traced.dataset("position"), plain.dataset("position"), atol=1e-13)
    np.testing.assert_allclose(traced.dataset("tracers/position")[2:], traced.dataset("position"), atol=1e-13)
    assert traced.dataset("tracers/velocity", 0)[0] == pytest.approx([0, 0, 0.5 / 1.0025**1.5], abs=1e-4)
