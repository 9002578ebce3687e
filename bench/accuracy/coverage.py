"""How often the 90 % error bars hold the truth, over simulated cells of their own shapes and noise."""

from collections.abc import Iterator

import numpy as np

import libtfm

from .cells import GEL
from .table import Row, vectors

CELLS, SIDE = 60, 80
LEVELS = (0.03, 0.1, 0.2)
FIGURES = {"strain_energy_J": "strain_energy_interval_J", "contractility_N": "contractility_interval_N"}


def hits(seed: int) -> list[float]:
    cell = libtfm.simulate("cell", seed=seed, grid_points=SIDE, noise_level=LEVELS[seed % len(LEVELS)], **GEL)
    result = libtfm.reconstruct(cell.displacement, error_bars=True, **GEL)
    held = [
        float(result.figures[bar][0] <= cell.figures[name] <= result.figures[bar][1]) for name, bar in FIGURES.items()
    ]
    truth = vectors(cell.traction)[:, :2]
    within = abs(vectors(result.traction) - truth) <= 1.645 * vectors(result.fields["traction_sd"])
    size = np.linalg.norm(truth, axis=1)
    return [*held, float(within[size > 0.1 * size.max()].mean())]


def intervals() -> Iterator[Row]:
    shares = np.mean([hits(100 + cell) for cell in range(CELLS)], 0)
    for name, share in zip(("strain energy", "contractility", "traction on the adhesions"), shares, strict=True):
        yield Row(f"error bars of {CELLS} cells: {name}", "nominal coverage", 90, "measured", 100 * share)
