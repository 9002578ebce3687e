"""Simulated cells on a flat gel: the defaults beside FTTC with cross-validation."""

from collections.abc import Iterator

import numpy as np

import libtfm

from .table import Array, Options, Row, points, traction_error, vectors, white_noise

GEL: Options = {"young": 1e4, "poisson": 0.5, "thickness": 60}
SIDE, SEEDS = 128, (11, 12)


def simulate(pattern: str, seed: int) -> tuple[Array, Array, libtfm.Field]:
    """The displacement comes from a grid three times finer, so it holds detail that the reconstruction's cannot."""
    fine = libtfm.simulate(pattern, seed=seed, grid_points=3 * SIDE, **GEL)

    def thinned(values: Array) -> Array:
        return values.reshape(3 * SIDE, 3 * SIDE, -1)[1::3, 1::3, :2].reshape(-1, 2)

    where = thinned(points(fine.displacement))
    return where, thinned(vectors(fine.displacement)), libtfm.Field(where, thinned(vectors(fine.traction)))


def window_noise(like: Array, level: float, window: int, seed: int) -> Array:
    """White noise averaged over window x window samples, as overlapping PIV windows leave it."""
    noise = white_noise(like, level, seed).reshape(SIDE, SIDE, 2)
    for axis in (0, 1):
        noise = np.sum([np.roll(noise, shift, axis) for shift in range(window)], 0) / np.sqrt(window)
    return noise.reshape(-1, 2)


def tuned_fttc(where: Array, moved: Array, truth: libtfm.Field) -> float:
    """The least error over a range of weights and of filter widths, which only the truth can tell."""
    settings = [
        {"lambda_": weight, "smooth": width}
        for weight in (0, 3e-5, 6e-5, 1e-4, 2e-4)
        for width in (0, 0.5, 0.75, 1, 1.5)
    ]
    return min(traction_error(where, moved, truth, GEL | {"method": "fttc"} | more) for more in settings)


def errors_of(where: Array, moved: Array, truth: libtfm.Field) -> list[float]:
    chosen = [traction_error(where, moved, truth, GEL | {"method": method}) for method in ("auto", "fttc")]
    return [*chosen, tuned_fttc(where, moved, truth)]


def against_fttc() -> Iterator[Row]:
    for pattern in ("cell", "patches", "monolayer"):
        scenes = {seed: simulate(pattern, seed) for seed in SEEDS}
        for level, window in ((0.01, 1), (0.03, 1), (0.1, 1), (0.3, 1), (0.1, 4)):
            errors = [
                errors_of(where, exact + window_noise(exact, level, window, seed), truth)
                for seed, (where, exact, truth) in scenes.items()
            ]
            ours, fttc, tuned = np.mean(errors, 0)
            kind = "white noise" if window == 1 else f"noise over {window} x {window} samples"
            yield Row(
                f"{pattern}, {100 * level:.0f} % {kind}", f"fttc, GCV (tuned {tuned:.1f})", fttc, "defaults", ours
            )


def pure_noise() -> Iterator[Row]:
    """The traction from a cell's 10 % noise alone, as a share of that cell's traction."""
    where, exact, truth = simulate("cell", SEEDS[0])
    for window in (1, 4):
        noise = window_noise(exact, 0.1, window, 0)
        fttc, ours = (
            float(
                100
                * np.linalg.norm(vectors(libtfm.reconstruct(where, noise, method=method, **GEL).traction))
                / np.linalg.norm(vectors(truth))
            )
            for method in ("fttc", "auto")
        )
        yield Row(
            f"no cell, noise over {window} x {window} samples: traction",
            "fttc, GCV",
            fttc,
            "defaults",
            ours,
        )
