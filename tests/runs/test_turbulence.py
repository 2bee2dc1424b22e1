"""[isotropic] and [les]."""
import numpy as np
import pytest

from cases import assert_close

WITHOUT_MODEL = {"les.coefficient": 0}
SPECTRUM = "k,E\n1,2\n2,8\n8,0.5\n"  # 2 k^2, and then 32 / k^2


def keys_for(vring, cells=16, content=SPECTRUM, **more):
    keys = {"viscosity": 0, "domain.period": 2 * np.pi, "grid.spacing": 2 * np.pi / cells, "time.steps": 0}
    return {**keys, "isotropic.file": vring.write("spectrum.txt", content), **more}


def on_grid(result, cells, name):
    index = np.rint(result.dataset("position") * cells / (2 * np.pi)).astype(int) % cells
    values = result.dataset(name).reshape(len(index), -1)
    field = np.zeros([cells] * index.shape[1] + [values.shape[1]])
    field[tuple(index.T)] = values
    return field


def modes(result, cells):
    """The velocity's, and their wavenumbers."""
    velocity = on_grid(result, cells, "velocity")
    dimension = velocity.shape[-1]
    k = np.stack(np.meshgrid(*[np.fft.fftfreq(cells, 1 / cells)] * dimension, indexing="ij"), -1)
    return np.fft.fftn(velocity, axes=range(dimension)) / cells**dimension, k


@pytest.mark.parametrize("elements", ["particles", "blobs"])
def test_the_field_has_the_spectrum_and_no_divergence(vring, elements):
    result = vring("grid-turbulence.toml", keys_for(vring, elements=elements), ranks=3)
    u, k = modes(result, 16)
    shells = np.bincount(np.rint(np.linalg.norm(k, axis=-1)).astype(int).ravel(), (abs(u) ** 2).sum(-1).ravel() / 2)
    np.testing.assert_allclose(shells[:10], [0, 2, *(32 / np.arange(2, 8) ** 2), 0, 0], atol=1e-10)
    assert abs((u * k).sum(-1)).max() < 1e-12
    assert elements == "blobs" or result["divergence_error"][0] < 1e-12


def test_the_seed_alone_sets_the_phases(vring):
    coarse, fine, other = (
        modes(vring("grid-turbulence.toml", keys_for(vring, cells, **{"isotropic.seed": seed})), cells)[0][:4, :4, :4]
        for cells, seed in ((16, 1), (20, 1), (16, 2))
    )
    np.testing.assert_allclose(coarse, fine, atol=1e-5)  # each is solenoidal by its own grid's differences
    assert abs(coarse - other).max() > 0.1


def test_a_spectrum_reads_as_people_save_it(vring):
    clean = vring("grid-turbulence.toml", keys_for(vring, 8))
    wide = "Stations\nk_per_cm;E_42;E_98\n0,5;;1\n8;0,5;\n2;8;3\n1;2;4\n"
    for content, more in ("1 2\n2 8\n\n8 .5", {}), (wide.encode("utf-16"), {"isotropic.columns": ["k_per_cm", "E_42"]}):
        assert_close(clean, vring("grid-turbulence.toml", keys_for(vring, 8, content, **more)))


@pytest.mark.parametrize(
    "content, keys, cause",
    [
        ("k,E_42,E_98\n1,2,3\n2,3,4\n", {}, "two columns are named E; rename one, or give isotropic.columns"),
        ("k,E\n1,2\n2,-1\n", {}, "neither may be negative"),
        ("k,E\nabout 0.5,2\n1,3\n2,1\n", {}, 'k is "about 0.5"'),
        ("k,E\n1,2\n1,3\n", {}, "two rows for k = 1"),
        ("k,E\n100,2\n200,1\n", {}, "no energy on this grid"),
        (SPECTRUM, {"domain.period": [2 * np.pi, 0, 0]}, "needs a periodic box"),
        (SPECTRUM, {"velocity.method": "fmm"}, "cannot go with [les]"),
    ],
)
def test_bad_input(vring, content, keys, cause):
    assert cause in vring.error("grid-turbulence.toml", keys_for(vring, 8, content, **keys))


@pytest.mark.parametrize("elements", ["particles", "blobs"])
def test_the_model_takes_the_energy_that_it_reports(vring, elements):
    keys = keys_for(vring, elements=elements, **{"time.steps": 1, "time.step": 1e-4, "velocity.method": "mesh"})
    plain, modelled = (vring("grid-turbulence.toml", {**keys, **more}) for more in (WITHOUT_MODEL, {}))
    lost = (plain["energy"][-1] - modelled["energy"][-1]) / 1e-4
    assert modelled["subgrid_dissipation"][0] == pytest.approx(lost, rel=0.01) and lost > 0


def test_the_model_keeps_the_impulse_and_hardly_touches_a_smooth_ring(vring):
    keys = {"mirror.0.axis": "x", "mirror.1.axis": "y", "mirror.1.at": 0, "grid.spacing": 0.1, "time.steps": 4}
    plain, modelled = (vring("ring-wall.toml", {**keys, **more}) for more in ({}, {"les": {}}))
    assert 0 < 1 - modelled["energy"][-1] / plain["energy"][-1] < 5e-4
    assert modelled["impulse_z"][-1] == pytest.approx(plain["impulse_z"][-1], rel=1e-4)
