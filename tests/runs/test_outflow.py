"""Vorticity that leaves through a plane."""
import numpy as np
import pytest

from cases import RANKS, UNSPLIT, assert_close, case

PLANE = {"outflow.0.point": [1, 0], "outflow.0.normal": [2, 0], "outflow.0.length": 2}
DRIFTING = {"body": None, "patch.0.center": [0, 0], "patch.0.amplitude": 1e-6, "grid.spacing": 0.1, **PLANE}
DRIFTING.update({"viscosity": 0, "time.step": 0.13, "output.diagnostics_every": 1})


@pytest.mark.parametrize(
    "keys", [{"velocity.method": "direct"}, {"rezone.method": "interpolate"}], ids=["kernel", "mesh"]
)
def test_what_is_left_follows_the_stated_curve_and_the_run_ends_with_the_last_of_it(vring, keys):
    result = vring("cylinder.toml", {**DRIFTING, **keys}, ranks=3)
    x, strength = result.dataset("position", 0)[:, 0], result.dataset("strength", 0)
    for time, circulation in list(zip(result["time"], result["circulation"]))[:-1]:
        left = np.cos(np.pi / 4 * np.clip(x + time - 1, 0, 2)) ** 2
        assert circulation == pytest.approx(left @ strength, abs=2e-3 * strength.sum())
    assert 3 < result["time"][-1] < 5 and result["count"][-1] < result["count"][0] / 2
    assert "all the vorticity has left" in result.summary["warnings"][-1]


def test_a_wake_stays_bounded_and_its_body_hardly_feels_it(vring):
    keys = {
        "patch": None,
        "viscosity": 0.05,
        "grid.spacing": 0.2,
        "time.end": 25,
        "mirror.0.axis": "y",
        "mirror.0.at": 0,
    }
    cut, whole = (vring("cylinder.toml", {**keys, **more}) for more in ({}, {"outflow": None}))
    assert cut["body0_force_x"][-1] == pytest.approx(whole["body0_force_x"][-1], rel=0.02)
    assert cut.dataset("position")[:, 0].max() < 18.5 < 25 < whole.dataset("position")[:, 0].max()


def test_a_filament_fades_once_all_of_it_has_passed(vring):
    keys = {
        "tracers": None,
        "ring.0.points": 20,
        "ring.0.axis": [1, 0, 2],
        "kernel.delta": 0.4,
        "domain.stream": [0, 0, 2],
    }
    keys.update({"ring.1.radius": 1, "ring.1.points": 11, "ring.1.circulation": 1, "ring.1.center": [0, 0, -50]})
    keys.update({"outflow.0.point": [0, 0, 1], "outflow.0.normal": [0, 0, 1], "outflow.0.length": 1})
    keys.update({"time.step": 0.05, "time.end": 1.5, "output.every": 3, **UNSPLIT})
    result = vring("ring.toml", keys)
    for index in range(len(result.snapshots)):
        hindmost, circulation = result.dataset("position", index)[:20, 2].min(), result.dataset(
            "filament_circulation", index
        )
        if len(circulation) == 2:
            assert circulation == pytest.approx([np.cos(np.pi / 2 * max(hindmost - 1, 0)) ** 2, 1], abs=0.01)
    assert list(result["count"][[0, -1]]) == [31, 11]
    assert_close(result, vring("ring.toml", keys, ranks=5))


@pytest.mark.parametrize("name, keys", [("open_mesh", {"rezone.every": 3}), ("particles", {"rezone.method": "none"})])
def test_particles_are_dropped_between_rezonings_on_any_ranks(vring, name, keys):
    plane = {"outflow.0.point": [1, 0, 0], "outflow.0.normal": [1, 0, 0], "outflow.0.length": 0.3}
    one, three = (vring(*case(name, 2, **keys, **plane), ranks=ranks) for ranks in (1, 3))
    assert (
        one.dataset("position")[one.dataset("strength").any(1), 0].max() < 1.3 < one.dataset("position", 0)[:, 0].max()
    )
    assert_close(one, three)


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"outflow.0.normal": [0, 0]}, "is zero"),
        ({"outflow.0.normal": [-1, 0]}, "points against the stream"),
        ({"domain.period": [4, 0]}, "which is periodic"),
    ],
)
def test_bad_input(vring, keys, cause):
    assert cause in vring.error("cylinder.toml", keys)


CASCADE = {
    "patch": None,
    "body.0.shape": "box",
    "body.0.radius": None,
    "body.0.size": [1, 0.125],
    "body.0.angle": -0.35,
}
CASCADE.update({"viscosity": 0.02, "time.end": 7, "outflow.0.point": [2.5, 0], "rezone.prune": 1e-5, "output": None})
CASCADE.update({"sample.0.origin": [-3, 0], "sample.0.edges": [[0, 0.5]], "sample.0.points": [2]})


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize(
    "keys",
    [{"domain.period": [0, 1.5]}, {}, {"mirror.0.axis": "y", "mirror.0.at": -1}],
    ids=["cascade", "free", "mirror"],
)
def test_a_starting_vortex_that_has_left_still_acts_on_its_blade(vring, keys, ranks):
    cut, whole = (vring("cylinder.toml", {**CASCADE, **keys, **more}, ranks) for more in ({}, {"outflow": None}))
    assert cut["body0_force_y"][-1] == pytest.approx(whole["body0_force_y"][-1], rel=0.01)
    np.testing.assert_allclose(*(each.dataset("samples/0/velocity") for each in (cut, whole)), atol=3e-3)
    assert cut["count"][-1] < 0.8 * whole["count"][-1]


def test_a_resumed_run_keeps_the_far_wake(vring):
    keys = {**CASCADE, "domain.period": [0, 1.5], "time.end": 5}
    first = vring("cylinder.toml", keys)
    again = vring("cylinder.toml", {**keys, "resume.file": first.snapshots[-1]}, ranks=3)
    np.testing.assert_allclose(*(each.dataset("samples/0/velocity") for each in (first, again)), atol=1e-6)


def test_a_drag_is_refused_beside_a_resumed_far_wake(vring):
    keys = {**DRIFTING, "rezone.method": "interpolate", "time.end": 1.3}
    resumed = {"resume.file": vring("cylinder.toml", keys).snapshots[-1], "outflow": None, "time.end": 2}
    assert "had left the snapshot" in vring.error("cylinder.toml", {**keys, **resumed, "drag.rate": 1})


@pytest.mark.slow
def test_a_span_that_is_periodic_keeps_its_far_wake_too(vring):
    keys = {**CASCADE, "domain.period": [0, 1.5]}
    space = {"elements": "particles", "domain.period": [0, 1.5, 0.5], "domain.stream": [1, 0, 0]}
    space.update({"body.0.size": [1, 0.125, 1], "outflow.0.point": [2.5, 0, 0], "outflow.0.normal": [1, 0, 0]})
    keys = {key: value for key, value in keys.items() if not key.startswith("sample")}
    plane, whole = vring("cylinder.toml", keys), vring("cylinder.toml", {**keys, **space}, ranks=2)
    assert whole["body0_force_y"][-1] / 0.5 == pytest.approx(plane["body0_force_y"][-1], rel=0.03)


@pytest.mark.slow
def test_a_street_s_lift_swings_as_it_does_with_no_outflow(vring):
    keys = {"grid.spacing": 1 / 12, "time.end": 60, "output.every": 0, "output.diagnostics_every": 1}
    runs = [vring("cylinder.toml", {**keys, **more}, ranks=2) for more in ({}, {"outflow": None})]
    cut, whole = (np.ptp(each["body0_force_y"][each["time"] > 52]) for each in runs)
    assert cut == pytest.approx(whole, rel=0.03)
