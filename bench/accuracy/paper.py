"""The experiments of Sarnighausen et al. The data come from another, finer mesh than the reconstruction's."""

from collections.abc import Iterator

import numpy as np

import libtfm

from .table import Array, Options, Row, percent_off, points, traction_error, vectors, white_noise

DRAWS = 3
HALF_WIDTH = {"ring": 2, "spots": 3}

# Model, pattern, samples along x and along z, noise level, and the paper's methods.
EXPERIMENTS: list[tuple[str, str, int, int, float, list[Options]]] = [
    ("2.5d", "ring", 24, 9, 0.05, [{"method": "cgne", "tau": 1.2}]),
    ("2.5d", "spots", 36, 7, 0.0997, [{"method": "cgne"}]),
    *(
        ("2d", pattern, side, 0, level, [{"method": "newton-cg", "penalty": penalty} for penalty in ("l2", "h1")])
        for pattern, side, level in (("ring", 32, 0.0354), ("spots", 51, 0.0781), ("spots", 51, 0.1563))
    ),
]


def gel(model: str, pattern: str, material: str) -> Options:
    half = HALF_WIDTH[pattern]
    thickness = 1 if model == "2d" else 0.6
    domain = (-half, half, -half, half)
    return {
        "model": model,
        "material": material,
        "young": 1e4,
        "poisson": 0.45,
        "thickness": thickness,
        "domain": domain,
    }


def centres(pattern: str, side: int, levels: int = 0) -> Array:
    """The centres of a grid's cells on top of the gel, or in that many planes within it."""
    line = HALF_WIDTH[pattern] * ((2 * np.arange(side) + 1) / side - 1)
    depths = [-0.6 * (np.arange(levels) + 0.5) / levels] if levels else []
    return np.stack(np.meshgrid(line, line, *depths), -1).reshape(-1, 2 + len(depths))


def pattern_of(pattern: str, side: int, factor: float = 1) -> libtfm.Field:
    drawn = libtfm.simulate(pattern, young=1e4, thickness=1, grid_points=side).traction
    return libtfm.Field(points(drawn), factor * vectors(drawn)[:, :2])


def deform(pattern: str, factor: float, where: Array, options: Options) -> libtfm.Result:
    size = HALF_WIDTH[pattern] / (29 if options["model"] == "2d" else 17)
    return libtfm.forward(pattern_of(pattern, 256, factor), at=where, mesh_size=size, **options)


def displacement(pattern: str, factor: float, where: Array, options: Options) -> Array:
    return vectors(deform(pattern, factor, where, options).displacement)


def experiments() -> Iterator[Row]:
    for model, pattern, side, levels, level, methods in EXPERIMENTS:
        options = gel(model, pattern, "hyperelastic" if model == "2d" else "linear")
        where, truth = centres(pattern, side, levels), pattern_of(pattern, 96)
        exact = displacement(pattern, 1, where, options)
        draws = [exact + white_noise(exact, level, seed) for seed in range(DRAWS)]
        told = {"noise_sd": level * float(np.sqrt(np.mean(exact**2)))}
        errors = [
            float(np.mean([traction_error(where, moved, truth, options | {"drift": "none"} | more) for moved in draws]))
            for more in ({}, *(method | told for method in methods))
        ]
        for method, error in zip(methods, errors[1:], strict=True):
            name = f"{method['method']}, {method.get('penalty', 'l2')}"
            yield Row(f"{model} {pattern}, {100 * level:.4g} % noise", name, error, "defaults", errors[0])


def best_iterate(
    where: Array, moved: Array, truth: libtfm.Field, options: Options, steps: range
) -> tuple[float, libtfm.Field]:
    """Exact data give no stopping rule, so take the least error along the way, as the paper does."""
    fields = [
        libtfm.reconstruct(where, moved, at=points(truth), noise_sd=0, max_iterations=k, **options).traction
        for k in steps
    ]
    errors = [percent_off(vectors(field), vectors(truth)) for field in fields]
    return min(errors), fields[int(np.argmin(errors))]


def growing_load() -> Iterator[Row]:
    """Section 4.5: the 2D ring, whose strength a is 1000 in the other experiments."""
    where = centres("ring", 64)
    linear, nonlinear = (gel("2d", "ring", material) for material in ("linear", "hyperelastic"))
    unit = displacement("ring", 1, where, linear)
    for factor in (1, 10, 100, 200):
        loaded = deform("ring", factor, where, nonlinear)
        moved, strain = vectors(loaded.displacement), 100 * float(loaded.figures["peak_strain"])
        error = percent_off(factor * unit, moved)
        yield Row(f"2d ring, a = {1000 * factor}: displacement", "linear model", error, "(peak strain)", strain)
    truth, common = pattern_of("ring", 96, 200), {"drift": "none", "mesh_size": 0.125}
    first, guess = best_iterate(where, moved, truth, linear | common | {"method": "cgne"}, range(50, 501, 50))
    second, _ = best_iterate(
        where, moved, truth, nonlinear | common | {"method": "newton-cg", "guess": guess}, range(5, 16, 5)
    )
    yield Row("2d ring, a = 200000, no noise: traction", "linear, cgne", first, "then newton-cg", second)


def strong_slab() -> Iterator[Row]:
    """Newton-CG with each law. Both stop at 1.5 times the noise, which allows for the error of the mesh."""
    where = centres("ring", 24, 9)
    linear, nonlinear = (gel("2.5d", "ring", material) for material in ("linear", "hyperelastic"))
    common = {"drift": "none", "mesh_size": 0.2, "method": "newton-cg", "noise_level": 0.02, "tau": 1.5}
    for factor in (10, 20):
        exact, truth = displacement("ring", factor, where, nonlinear), pattern_of("ring", 96, factor)
        moved = exact + white_noise(exact, 0.02, 0)
        wrong, right = (traction_error(where, moved, truth, options | common) for options in (linear, nonlinear))
        yield Row(f"2.5d hyperelastic ring, a = {1000 * factor}, 2 % noise", "linear law", wrong, "its own law", right)
