"""The solver on the mesh: its budget of energy, its invariants, its stream, and its two precisions."""
import numpy as np
import pytest

from cases import assert_close, assert_identical

EACH_STEP = {"output.every": 0, "output.diagnostics_every": 1, "time.guard": False, "time.step": None}
COARSE = {**EACH_STEP, "grid.spacing": 2 * np.pi / 20}
RING = {**EACH_STEP, "mirror": None, "section": None, "grid.spacing": 0.125, "ring.0.core_radius": 0.35}


def integral(result, rate):
    return ((rate[1:] + rate[:-1]) / 2 * np.diff(result["time"])).sum()


@pytest.mark.parametrize(
    "case, keys",
    [
        ("taylor-green-re1600.toml", {**COARSE, "time.end": 10}),
        ("taylor-green-mirrors.toml", {**COARSE, "time.end": 10, "viscosity": 0}),
        ("taylor-green-re1600.toml", {**COARSE, "time.end": 8, "les": {}, "domain.stream": [3, 1, 0]}),
        ("shear-layer.toml", {**EACH_STEP, "grid.spacing": 0.08, "time.end": 10}),
        ("ring-wall.toml", {**RING, "grid.spacing": 0.3, "rezone.prune": 3e-3, "viscosity": 1e-5, "time.end": 10}),
    ],
)
def test_the_budget_of_energy_closes_on_a_grid_that_is_far_too_coarse(vring, case, keys):
    result = vring(case, keys, ranks=2)
    viscosity = float((result.directory / "input.toml").read_text().split("viscosity = ")[1].split()[0])
    physical = integral(result, 2 * viscosity * result["enstrophy"] + result.table().get("subgrid_dissipation", 0))
    numerical = integral(result, result["numerical_dissipation"])
    lost = result["energy"][0] - result["energy"][-1]
    assert physical + numerical == pytest.approx(lost, rel=0.05) and abs(numerical) > 0.06 * lost


def test_a_resolved_flow_has_no_numerical_dissipation(vring):
    result = vring(
        "taylor-green-re1600.toml", {**COARSE, "grid.spacing": 2 * np.pi / 32, "time.step": 0.05, "time.end": 0.5}
    )
    assert abs(result["numerical_dissipation"]).max() < 1e-5 * 2 * 0.000625 * result["enstrophy"][0]


def test_the_vorticity_stays_solenoidal_however_coarse_the_grid(vring):
    result = vring("taylor-green-re1600.toml", {**COARSE, "time.end": 8, "les": {}, "rezone.prune": 1e-12})
    assert result["divergence_error"].max() < 1e-12 and result["enstrophy"].max() > 1


def test_blobs_have_the_enstrophy_of_their_gaussian(vring):
    path = vring.write("one.toml", 'elements = "blobs"\n[[patch]]\nshape = "gaussian"\nradius = 0.2\namplitude = 5\n')
    for more in {}, {"kernel.type": "gaussian"}:
        result = vring(path, {"grid.spacing": 0.05, "time.steps": 0, **more})
        assert result["enstrophy"][0] == pytest.approx(25 * np.pi * 0.2**2 / 4, rel=1e-6)


@pytest.mark.parametrize("period", [[0, 0, 0], [4, 0, 4]])
def test_a_stream_costs_no_step_and_only_carries_the_flow(vring, period):
    keys = {**RING, "domain.period": period, "time.end": 1.5, "tracers.points": [[0.5, 0, 1.5], [0, 9, 0]]}
    stream = np.array([13.7, -5.1, 0.3])
    still, carried = vring("ring-wall.toml", keys), vring(
        "ring-wall.toml", {**keys, "domain.stream": stream.tolist()}, ranks=3
    )
    assert carried["step"][-1] <= still["step"][-1] + 1
    for column in "energy", "enstrophy":
        assert carried[column][-1] == pytest.approx(still[column][-1], rel=2e-4)
    moved = carried.dataset("tracers/position") - still.dataset("tracers/position")
    np.testing.assert_allclose(moved, [1.5 * stream] * 2, atol=1e-4)
    np.testing.assert_allclose(carried.dataset("position") / 0.125, np.rint(carried.dataset("position") / 0.125))


def test_a_body_that_goes_with_a_fast_stream_does_not_hold_the_mesh(vring):
    keys = {"patch": None, "outflow": None, "viscosity": 0.03, "grid.spacing": 0.1, "time.end": 1, "output.every": 0}
    slow, fast = (
        vring("cylinder.toml", {**keys, "domain.stream": [u, 0], "body.0.velocity": [u - 1, 0]}) for u in (0, 20)
    )
    assert fast["step"][-1] <= 1.1 * slow["step"][-1]
    assert fast.at("body0_force_x", 0.9) == pytest.approx(slow.at("body0_force_x", 0.9), rel=0.03)


def test_single_precision_changes_only_the_last_digits_and_no_bit_depends_on_ranks(vring):
    keys = {**EACH_STEP, "grid.spacing": 2 * np.pi / 66, "time.steps": 2, "output.grid": False}
    single = vring("taylor-green-re1600.toml", keys)
    double = vring("taylor-green-re1600.toml", {**keys, "velocity.tolerance": 1e-9})
    error = abs(single.dataset("velocity") - double.dataset("velocity")).max()
    assert 1e-10 < error < 1e-6
    np.testing.assert_array_equal(
        vring("taylor-green-re1600.toml", keys, ranks=3).dataset("strength"), single.dataset("strength")
    )


@pytest.mark.parametrize("keys", [{}, {"time.integrator": "rk45"}, {"time.petsc_options": "-ts_type ssp"}])
def test_blocks_thinner_than_the_stencil_change_nothing(vring, keys):
    keys = {**COARSE, **keys, "grid.spacing": 2 * np.pi / 14, "time.steps": 4, "domain.stream": [2, 0, 1]}
    alone = vring("taylor-green-re1600.toml", keys)
    assert_close(alone, vring("taylor-green-re1600.toml", keys, ranks=9))
    assert_identical(alone, vring("taylor-green-re1600.toml", keys, threads=3))
