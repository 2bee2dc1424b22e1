import numpy as np
import pytest

from published import KRASNY_TABLE_1


@pytest.mark.parametrize("delta", [0.5, 0.25, 0.05])
def test_table_1(vring, delta):
    result = vring("sheet.toml", {"kernel.delta": delta, "time.end": 1, "time.step": 0.01 if delta < 0.1 else 0.05})
    found = round(result.at("y_max", 0.5), 4), round(result.at("y_max", 1), 4), round(result.at("arclength", 1), 3)
    assert found == KRASNY_TABLE_1[delta]


def test_hamiltonian(vring):
    assert vring("sheet.toml")["hamiltonian"][[0, -1]] == pytest.approx([0.0132987, 0.0133043], abs=1e-7)
    for keys in (
        {"kernel.type": "exponential", "time.end": 1},
        {"kernel.delta": 0, "sheet.points": 20, "time.end": 0.3},
    ):
        result = vring("sheet.toml", {**keys, "time.step": 0.005})
        assert np.ptp(result["hamiltonian"]) < 1e-10 and result["y_max"][-1] > 0.02


@pytest.mark.parametrize("delta, k", [(0.25, 1), (0.25, 5), (0.05, 12), (0, 2)])
def test_small_modes_grow_by_the_dispersion_relation(vring, delta, k):
    """A small mode that starts in x alone grows as cosh(2 pi omega t)."""
    count, end = (800, 0.25) if delta else (16, 0.1)
    decay = np.exp(-k * np.arccosh(1 + delta**2))
    omega = (
        np.sqrt(k * (1 - decay) * decay / (4 * delta * np.sqrt(2 + delta**2))) if delta else k * (1 - k / count) / 2
    )
    result = vring(
        "sheet.toml",
        {
            "kernel.delta": delta,
            "sheet.points": count,
            "sheet.modes": [[k, 1e-8, 0]],
            "time.step": 0.005,
            "time.end": end,
        },
    )
    gamma = np.arange(count) / count
    size = 2 * np.mean((result.dataset("position")[:, 0] - gamma) * np.sin(2 * np.pi * k * gamma))
    assert np.arccosh(size / 1e-8) / (2 * np.pi * end) == pytest.approx(omega, rel=1e-4)


def self_crossings(position):
    start, step = position[:-1], np.diff(position, axis=0)
    side = np.cross(step[:, None], position[None] - start[:, None])
    straddles = side[:, :-1] * side[:, 1:] < -1e-30
    return int(np.triu(straddles & straddles.T, 2).sum())


def test_single_precision_tangles_unless_filtered(vring):
    double, single, filtered = (
        vring("sheet-filtered.toml", {**keys, "time.guard": False}).dataset("position")
        for keys in ({"sheet.precision": "double", "sheet.filter": 0}, {"sheet.filter": 0}, {})
    )
    assert (single == single.astype(np.float32)).all()
    assert abs(single - double).max() > 10 * abs(filtered - double).max()
    assert self_crossings(single) > 0 and self_crossings(double) == self_crossings(filtered) == 0


def test_filter_turns_itself_off(vring):
    result = vring("sheet.toml", {"sheet.filter": 1e-10, "sheet.points": 32, "time.end": 2, "time.guard": False})
    assert result["filter_on"][0] == 1 and result["filter_on"][-1] == 0 and (np.diff(result["filter_on"]) <= 0).all()


def test_spectrum_and_intercepts(vring):
    result = vring("sheet.toml", {"kernel.delta": 0.1, "time.end": 1}, ranks=3)
    x, y = result.dataset("position").T
    np.testing.assert_allclose(
        result.dataset("spectrum/amplitude"), abs(np.fft.fft(x - np.arange(400) / 400 + 1j * y)) / 400, atol=1e-15
    )
    gamma, intercepts = result.dataset("intercepts/gamma"), result.dataset("intercepts/x")
    branch = intercepts[(gamma > 0.001) & (gamma < 0.499)]
    assert len(branch) == 4 and 0.55 < branch[0] < 0.6  # the paper has four, and the outermost tending to 0.6


def test_resuming_with_more_points_interpolates(vring):
    keys = {"kernel.delta": 0.5, "time.end": 1}
    coarse, fine = vring("sheet.toml", {**keys, "sheet.points": 100}), vring(
        "sheet.toml", {**keys, "time.end": 1.5, "sheet.points": 330}
    )
    resumed = vring(
        "sheet-long.toml", {"resume.file": coarse.snapshots[-1], "sheet.points": 330, "time.end": 1.5}, ranks=3
    )
    np.testing.assert_allclose(resumed.dataset("position"), fine.dataset("position"), atol=1e-9)
