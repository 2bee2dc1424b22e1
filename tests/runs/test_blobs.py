import numpy as np
import pytest

from cases import orders
from published import NORDMARK_CASES, NORDMARK_ERRORS

COARSE = {"grid.spacing": 0.125, "kernel.delta": 0.3 * 0.125**0.5, "time.step": 0.5}


@pytest.mark.parametrize("table", NORDMARK_CASES)
def test_initial_errors_match_the_tables(vring, table):
    power, kernel, factor, _ = NORDMARK_CASES[table]
    for h, count in ((0.125, 197), (0.05, 1257)):
        result = vring(
            "nordmark-2.toml",
            {
                "patch.0.power": power,
                "kernel.type": kernel,
                "grid.spacing": h,
                "kernel.delta": factor * h**0.5,
                "time.end": 0,
            },
        )
        assert result["count"][0] == count
        assert result["velocity_error"][0] == pytest.approx(NORDMARK_ERRORS[table, h][0], rel=1e-3)


@pytest.mark.slow
def test_fine_grid_beats_same_grid_which_beats_none(vring):
    fine, same, none = (
        vring("nordmark-2.toml", {**COARSE, "rezone.method": method, "time.guard": False})["velocity_error"][-1]
        for method in ("fine_grid", "same_grid", "none")
    )
    assert fine < 1.25 * NORDMARK_ERRORS["6.2a", 0.125][-1]
    assert 4 * fine < same < none / 50


def test_delta_goes_as_the_spacing(vring):
    for kernel, factor in (("hald", 0.3), ("compact8", 0.3 * (52 / 1.75) ** 0.5), ("gaussian", 0.3 / 1.75**0.5)):
        keys = {"kernel.type": kernel, "kernel.delta": None, "grid.spacing": 0.125, "time.end": 0}
        text = (vring("nordmark-2.toml", keys).directory / "input.toml").read_text()
        assert float(text.split("delta = ")[1].split()[0]) == pytest.approx(4 * factor * 0.125)


def test_far_patches_rezone_as_if_alone(vring):
    keys = {**COARSE, "kernel.type": "compact8", "kernel.delta": 0.58, "rezone.every": 2, "time.steps": 5}
    alone = vring("nordmark-2.toml", keys)
    pair = vring("nordmark-2.toml", {**keys, "patch.1.power": 7, "patch.1.center": [1e7, 1e7]}, ranks=2)
    assert pair["rezonings"][-1] == 2 and pair["count"][-1] == 2 * alone["count"][-1]
    assert pair["circulation"][-1] == pytest.approx(2 * np.pi / 8, rel=1e-4)


@pytest.mark.slow
def test_gaussian_patch_spreads_as_lamb_oseen_at_fourth_order(vring):
    def error(h):
        result = vring(
            "nordmark-2.toml",
            {
                "patch.0.shape": "gaussian",
                "patch.0.amplitude": 1e-6,
                "viscosity": 0.1,
                "kernel.type": "gaussian",
                "kernel.delta": None,
                "grid.spacing": h,
                "rezone.method": "none",
                "rezone.prune": 1e-9,
                "time.step": 0.025,
                "time.end": 1,
                "tracers": None,
                "output": None,
            },
        )
        exact = np.exp(-(result.dataset("position") ** 2).sum(1) / 1.4) / 1.4
        assert result["circulation"][-1] == pytest.approx(result["circulation"][0], rel=1e-12)
        return abs(result.dataset("vorticity") / 1e-6 - exact).max()

    assert abs(orders([error(0.25), error(0.125)]) - 4) < 0.3


def test_viscosity_works_through_rezoning(vring):
    result = vring(
        "nordmark-2.toml",
        {
            "patch.0.shape": "gaussian",
            "patch.0.radius": 0.5,
            "viscosity": 0.005,
            "kernel.type": "compact8",
            "kernel.delta": None,
            "grid.spacing": 0.1,
            "rezone.every": 4,
            "time.end": 4,
        },
    )
    spread = result["angular_impulse"][-1] / result["circulation"][-1]
    assert spread == pytest.approx(0.25 + 4 * 0.005 * 4, rel=2e-3)
    assert result["velocity_error"][-1] < 1e-3
