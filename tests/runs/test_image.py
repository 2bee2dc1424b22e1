"""The fields at a mesh's nodes, as grid.xmf describes them."""
import h5py
import numpy as np
import pytest

from cases import case, read_image


def test_the_image_of_taylor_green_is_its_formula(vring):
    keys = {"grid.spacing": np.pi / 12, "time.steps": 0}
    image = read_image(vring("taylor-green-mirrors.toml", keys, ranks=6).directory)
    assert len(image["position"]) > 1
    for low, high in zip(image["position"], image["position"][1:]):
        np.testing.assert_allclose(low[-1], high[0])
    position, velocity, vorticity, magnitude = map(np.concatenate, image.values())
    corners = [position.min((0, 1, 2)), position.max((0, 1, 2))]
    np.testing.assert_allclose(corners, np.pi / 2 * np.array([[1, 1, 0], [3, 3, 2]]))
    (sx, sy, sz), (cx, cy, cz) = (np.moveaxis(f(position), -1, 0) for f in (np.sin, np.cos))
    np.testing.assert_allclose(velocity, np.stack([cx * sy * cz, -sx * cy * cz, 0 * cz], -1), atol=1e-12)
    np.testing.assert_allclose(vorticity, -np.stack([sx * cy * sz, cx * sy * sz, 2 * cx * cy * cz], -1), atol=1e-12)
    np.testing.assert_allclose(magnitude, np.linalg.norm(vorticity, axis=-1))


def test_the_image_of_a_gaussian_in_a_stream_is_lamb_and_oseens(vring):
    patch = {"patch": None, "patch.0.shape": "gaussian", "patch.0.radius": 0.2, "patch.0.center": [3.01, -1]}
    keys = {**patch, "domain.period": None, "domain.stream": [0.1, 0.2], "grid.spacing": 0.05, "time.steps": 0}
    image = read_image(vring("shear-layer.toml", keys, ranks=3).directory)
    position, velocity, vorticity = (np.concatenate(pieces, axis=1) for pieces in image.values())
    arm = position - [3.01, -1, 0]
    r2 = (arm**2).sum(-1, keepdims=True)
    np.testing.assert_allclose(vorticity, np.exp(-r2[..., 0] / 0.04), atol=1e-6)
    swirl = np.cross([0, 0, 1], arm) * -np.expm1(-r2 / 0.04) * 0.02 / r2
    np.testing.assert_allclose(velocity, swirl + [0.1, 0.2, 0], atol=1e-6)


@pytest.mark.parametrize("grid", [True, False])
def test_the_image_may_be_left_out(vring, grid):
    result = vring(*case("open_mesh", 0, **{"output.grid": grid}))
    with h5py.File(result.snapshots[0]) as file:
        assert ("grid" in file) == (result.directory / "grid.xmf").exists() == grid
