import numpy as np
import pytest

from cases import case, orders
from published import TAYLOR_GREEN_RE1600

RING = {
    "elements": "particles",
    "ring.0.points": None,
    "ring.0.core_radius": 0.25,
    "ring.0.profile": "gaussian",
    "ring.0.axis": [1, 2, 3],
    "kernel": None,
    "tracers": None,
    "grid.spacing": 0.2,
    "time.step": 0.1,
    "rezone.prune": 1e-3,
    "output.diagnostics_every": 1,
    "time.guard": False,
}


def test_taylor_green_converges_to_the_spectral_run(vring):
    def error(cells):
        result = vring(
            "taylor-green-re1600.toml",
            {"grid.spacing": 2 * np.pi / cells, "time.step": 0.1, "time.end": 2, "output.diagnostics_every": 0},
            ranks=2,
        )
        assert result["divergence_error"].max() < 0.03
        return abs(result["enstrophy"][-1] / TAYLOR_GREEN_RE1600[2] - 1)

    errors = [error(24), error(48)]
    assert errors[1] < 0.01 and orders(errors) > 2


@pytest.mark.slow
def test_a_grid_too_coarse_for_the_turbulence_stays_stable(vring):
    result = vring("taylor-green-re1600.toml", {"grid.spacing": 2 * np.pi / 32, "output.diagnostics_every": 10})
    assert result["time"][-1] == 10 and (np.diff(result["energy"]) < 0).all()
    assert result["divergence_error"].max() < 0.2


def test_every_method_gives_the_exact_first_stretching(vring):
    """Against (omega . grad) u of the exact field, by differences."""

    def velocity(position):
        x, y, z = position.T
        return np.column_stack([np.cos(x) * np.sin(y) * np.cos(z), -np.sin(x) * np.cos(y) * np.cos(z), 0 * z])

    for kernel in ({}, {"kernel.delta": 0.25, "kernel.order": 4}):
        result = vring(
            "taylor-green-re1600.toml",
            {
                **kernel,
                "grid.spacing": 2 * np.pi / 24,
                "viscosity": 0,
                "rezone.method": "none",
                "time.step": 1e-4,
                "time.steps": 1,
                "time.integrator": "euler",
            },
        )
        position, strength = result.dataset("position", 0), result.dataset("strength", 0)
        exact = (velocity(position + 1e-3 * strength) - velocity(position - 1e-3 * strength)) / 2e-3
        assert abs((result.dataset("strength") - strength) / 1e-4 - exact).max() < 0.006 * abs(exact).max()


@pytest.mark.parametrize("method", ["direct", "mesh"])
def test_rezoning_conserves_but_for_what_it_reports(vring, method):
    """With a vanishing step only the rezoning acts. The eighth also removes the divergence."""
    rows = np.random.default_rng(7).normal(size=(300, 6)) * 0.3
    np.savetxt(vring.directory / "cloud.txt", rows)
    keys = {**RING, "ring": None, "cloud.file": "cloud.txt", "time.step": 1e-30, "time.steps": 8, "rezone.prune": 3e-2}
    result = vring("ring.toml", {**keys, "velocity.method": method}, ranks=3)
    leak = 1e-11 if method == "direct" else 1e-4 * result["pruned_vorticity"][-1]  # through the ends of the box
    for axis, total, impulse in zip("xyz", rows[:, 3:].sum(0), np.cross(rows[:, :3], rows[:, 3:]).sum(0) / 2):
        np.testing.assert_allclose(result[f"vorticity_{axis}"] + result[f"pruned_{axis}"], total, atol=leak)
        np.testing.assert_allclose(result[f"impulse_{axis}"] + result[f"pruned_impulse_{axis}"], impulse, atol=leak)
    divergence = result["divergence_error"]  # which the mesh damps a little at every step
    assert result["pruned_vorticity"][-1] > 1 and divergence[8] < (
        0.75 * divergence[7] if method == "direct" else 0.9 * divergence[1]
    )
    np.testing.assert_allclose(result.dataset("position") / 0.2, np.rint(result.dataset("position") / 0.2), atol=1e-12)


@pytest.mark.parametrize("method", ["direct", "mesh"])
def test_viscosity_takes_energy_at_the_rate_of_the_enstrophy(vring, method):
    keys = {**RING, "viscosity": 0.01, "grid.spacing": 0.125, "time.steps": 2, "velocity.method": method}
    result = vring("ring.toml", keys, ranks=2)
    assert (result["energy"][0] - result["energy"][2]) / 0.2 == pytest.approx(
        2 * 0.01 * result["enstrophy"][1], rel=0.05
    )
    assert result["impulse_z"][0] == pytest.approx(np.pi * (1 + 0.25**2 / 2) * 3 / 14**0.5, rel=1e-3)


def test_multipole_run_reports_its_error_and_follows_the_direct_one(vring):
    keys = {**RING, "time.steps": 1, "velocity.tolerance": 1e-3, "rezone.method": "none", "grid.spacing": 0.125}
    fast, direct = (vring("ring.toml", {**keys, "velocity.method": method}) for method in ("fmm", "direct"))
    assert (0 < fast["fmm_error"]).all() and (fast["fmm_error"] < 1e-3).all()
    assert (
        abs(fast.dataset("strength") - direct.dataset("strength")).max() < 1e-3 * abs(direct.dataset("strength")).max()
    )


def test_filaments_become_particles(vring):
    filaments = vring("merger.toml", {"time.steps": 0})
    keys = {"ring": None, "resume.file": filaments.snapshots[0], "time.end": 0, "grid.spacing": 0.01}
    assert vring("merger-viscous.toml", keys, ranks=3)["impulse_z"][0] == pytest.approx(
        filaments["impulse_z"][0], rel=1e-10
    )


def test_section_circulation_is_the_flux_through_the_half_plane(vring):
    keys = {**RING, "ring.0.axis": [0, 0, 1], "section.normal": [0, 1, 0], "section.across": [1, 0, 0], "time.end": 0}
    assert vring("ring.toml", keys)["section_circulation"][0] == pytest.approx(1, rel=0.005)


def test_cells_are_the_cubes_of_the_grid(vring):
    result = vring(*case("particles", 1), ranks=2)
    corners = result.dataset("position")[result.dataset("cells")]
    cube = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
    np.testing.assert_allclose(corners - corners[:, :1], np.broadcast_to(0.25 * cube, corners.shape), atol=1e-12)
    nodes = {tuple(node) for node in np.rint(result.dataset("position") / 0.25)}
    assert len(corners) == sum(all(tuple(node + step) in nodes for step in cube) for node in nodes) > 0
