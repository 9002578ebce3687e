import numpy as np
import pytest

import libtfm


class Scene:
    """A balanced traction without any symmetry, on a grid with rows of y, and its noisy displacement."""

    def __init__(self, nx, ny):
        self.gel = {"young": "10kPa", "poisson": 0.45, "thickness": 60}
        self.options = {"method": "fttc", "lambda_": 1e-5, **self.gel}
        self.x, self.y = np.meshgrid(3 + 2.0 * np.arange(nx), 10 + 2.0 * np.arange(ny))
        pair = self.spot(24, 32) - self.spot(44, 42)
        self.tx, self.ty = pair, 0.5 * pair
        moved = libtfm.forward(self.x, self.y, self.tx, self.ty, **self.gel).displacement
        self.u, self.v = np.random.default_rng(1).normal([moved.u, moved.v], 1e-3)
        self.arrays = (self.x, self.y, self.u, self.v)
        self.result = libtfm.reconstruct(*self.arrays, **self.options)

    def spot(self, x, y):
        return 500 * np.exp(-((self.x - x) ** 2 + (self.y - y) ** 2) / 50)

    def frames(self, count):
        return [(self.x, self.y, self.u * (1 + k / 10), self.v * (1 - k / 100)) for k in range(count)]


@pytest.fixture(scope="session")
def scene():
    return Scene(36, 30)


@pytest.fixture(scope="session")
def square():
    return Scene(32, 32)


@pytest.fixture(scope="session")
def sheet():
    return {"model": "2d", "young": 1e4, "poisson": 0.3, "thickness": 10, "domain": (-10, 90, 0, 80), "mesh_size": 8}
