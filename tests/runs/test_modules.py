"""[drag], the example of a module, against its exact decay."""
import h5py
import numpy as np
import pytest

from cases import ON_1_AND_3_RANKS, assert_close, assert_identical, case

RATE = 0.7
BLOBS = {"grid.spacing": 0.1, "tracers": None, "time.end": 1, "output.diagnostics_every": 1, "drag.rate": RATE}
BY_KERNEL = {**BLOBS, "kernel.type": "compact8", "kernel.delta": 0.4, "rezone": None, "rezone.method": "none"}
ON_MESH = {**BLOBS, "kernel": None, "rezone": None, "velocity.method": "mesh"}


@pytest.mark.parametrize("keys", [BY_KERNEL, ON_MESH], ids=["by kernel", "on the mesh"])
@pytest.mark.parametrize("step", [0.1, None])
def test_the_circulation_of_blobs_decays_exponentially(vring, keys, step):
    result = vring("nordmark-2.toml", {**keys, "time.step": step, "time.guard": True})
    decay = np.exp(-RATE * result["time"])
    np.testing.assert_allclose(result["circulation"], result["circulation"][0] * decay, rtol=2e-5)
    np.testing.assert_allclose(result["drag_vorticity"], result["circulation"][0] * (1 - decay), rtol=2e-3)
    assert result.summary["warnings"] == []


def test_a_sudden_drag_shortens_a_given_step(vring):
    result = vring("nordmark-2.toml", {**BY_KERNEL, "drag.rate": 40, "time.step": 0.1, "time.end": 0.1})
    assert result["circulation"][-1] / result["circulation"][0] == pytest.approx(np.exp(-4), rel=0.01)


@pytest.mark.parametrize("name", ["in_cell", "particles"])
def test_a_flow_with_drag_is_one_without_in_a_slower_time(vring, name):
    """Without viscosity, u(t) = exp(-rate t) v(s) with s = (1 - exp(-rate t)) / rate, where v has no drag."""
    end = 0.4
    path, keys = case(name, None, **{"viscosity": 0, "time.integrator": "rk4", "rezone.method": "none"})
    del keys["time.steps"]
    dragged = vring(path, {**keys, "drag.rate": RATE, "time.step": end / 4, "time.end": end})
    slower = (1 - np.exp(-RATE * end)) / RATE
    free = vring(path, {**keys, "time.step": slower / 4, "time.end": slower})
    for dataset, factor in (("position", 1), ("strength", np.exp(-RATE * end))):
        expected = factor * free.dataset(dataset)
        change = abs(expected - factor * free.dataset(dataset, 0)).max()
        assert abs(dragged.dataset(dataset) - expected).max() < 1e-3 * change


def test_the_same_holds_on_the_mesh(vring):
    path, keys = case("in_cell", None, viscosity=0)
    del keys["time.steps"]
    slower = (1 - np.exp(-RATE)) / RATE
    dragged = vring(path, {**keys, "drag.rate": RATE, "time.step": 0.05, "time.end": 1})
    free = vring(path, {**keys, "time.step": slower / 20, "time.end": slower})
    assert dragged["enstrophy"][-1] == pytest.approx(np.exp(-2 * RATE) * free["enstrophy"][-1], rel=1e-5)
    assert free["enstrophy"][-1] > 1.01 * free["enstrophy"][0]


@ON_1_AND_3_RANKS
def test_a_restart_keeps_the_module_s_state(vring, ranks):
    def run(steps, **named):
        return vring(*case("plane_mesh", steps, **{"drag.rate": RATE}), ranks=ranks, **named)

    whole = run(9)
    run(5, output="parts")
    parts = run(9, output="parts", options=["--restart"])
    assert_identical(parts, whole, ended_at=5)
    assert parts["drag_vorticity"][-1] > 0
    with h5py.File(parts.directory / "checkpoint.h5") as file:
        assert b"drag.removed" in file["scalars"][()].tobytes()
    assert_close(whole, vring(*case("plane_mesh", 9, **{"drag.rate": RATE}), ranks=4 - ranks))
    changed = case("plane_mesh", 12, **{"drag.rate": 2 * RATE})
    assert "drag.rate was" in vring.error(*changed, output="parts", options=["--restart"])


@pytest.mark.parametrize(
    "path, keys, message",
    [
        ("ring.toml", {"drag.rate": 1}, "only to particles and blobs"),
        ("cylinder.toml", {"drag.rate": 1}, "inside a body"),
        ("wingtip.toml", {"drag.rate": 1, "outflow.0.point": [9, 0], "outflow.0.normal": [1, 0]}, "left by an outflow"),
        ("wingtip.toml", {"drag": {}}, "drag.rate: is missing"),
        ("wingtip.toml", {"drag.rate": -1}, "positive"),
        ("wingtip.toml", {"drag.rat": 1}, "did you mean drag.rate"),
    ],
)
def test_what_the_drag_cannot_do_is_refused(vring, path, keys, message):
    assert message in vring.error(path, keys)
