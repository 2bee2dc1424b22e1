import numpy as np
import pytest

from cases import SMALL_RINGS, UNSPLIT, orders

GROWING = {**SMALL_RINGS, "time.end": 8e-4, "refine.max_length": 0.0235, "time.guard": False}
STEADY = {**SMALL_RINGS, "time.end": 4e-4, **UNSPLIT, "kernel.type": "winckelmans", "kernel.delta": 0.03}


@pytest.mark.parametrize(
    "integrator, options, order",
    [
        ("euler", [], 1),
        ("rk4", [], 4),
        ("rk4", ["-ts_rk_type", "3"], 3),
        ("rk4", ["-ts_type", "cn", "-snes_rtol", "1e-10"], 2),
    ],
)
def test_order_of_convergence(vring, integrator, options, order):
    ends = [
        vring(
            "merger.toml", {**STEADY, "time.integrator": integrator, "time.step": 4e-4 / steps}, options=options
        ).dataset("position")
        for steps in (16, 32, 64)
    ]
    assert abs(orders(abs(np.diff(ends, axis=0)).max((1, 2))) - order) < 0.15


@pytest.mark.parametrize(
    "tableau", ["5dp", "5f", *(pytest.param(name, marks=pytest.mark.slow) for name in ("5bs", "3bs"))]
)
def test_a_change_of_size_leaves_no_stale_stage(vring, tableau):
    """Splitting changes the velocity. Each step must equal one that is started afresh from the step before."""
    keys = {**GROWING, "output.every": 1}
    del keys["time.end"]
    whole = vring("merger.toml", {**keys, "time.steps": 24}, options=["-ts_rk_type", tableau], ranks=2)
    step = int(np.flatnonzero(np.diff(whole["count"][:-1]))[-1]) + 1
    assert step > 1
    fresh = vring(
        "merger.toml", {**keys, "time.steps": 1, "resume.file": whole.snapshots[step]}, options=["-ts_rk_type", tableau]
    )
    np.testing.assert_allclose(fresh.dataset("position"), whole.dataset("position", step + 1), atol=1e-13)


def test_adaptive_steps_follow_the_tolerance_and_hit_the_end(vring):
    exact = vring("merger.toml", {**STEADY, "time.step": 1e-6}).dataset("position")
    for tolerance in (1e-5, 1e-8):
        result = vring("merger.toml", {**STEADY, "time.integrator": "rk45", "time.tolerance": tolerance})
        assert result["time"][-1] == 4e-4
        assert tolerance / 1000 < abs(result.dataset("position") - exact).max() < 30 * tolerance
    result = vring("merger.toml", {**GROWING, "time.integrator": "rk45", "output.every": 1}, ranks=3)
    assert result["time"][-1] == 8e-4 and len(set(result["count"])) > 2


def test_max_move_sets_each_step(vring):
    result = vring("merger.toml", {**GROWING, "time.max_move": 0.01, "output.diagnostics_every": 1})
    np.testing.assert_allclose((np.diff(result["time"]) * result["max_speed"][:-1])[:-1], 0.01, rtol=1e-12)
    assert result["time"][-1] == 8e-4


def test_petsc_options_have_the_last_word(vring):
    result = vring("ring.toml", options=["-ts_dt", "0.03", "-ts_max_steps", "3", "-ts_monitor", "-ts_view"])
    assert result["time"][-1] == pytest.approx(0.09)
    assert "2 TS dt 0.03" in result.log
    assert vring("ring.toml", options=["-ts_time_step", "0.025"]).summary["steps"] == 40
    assert "nonesuch" in vring.error("ring.toml", options=["-ts_type", "nonesuch"], ranks=2)
