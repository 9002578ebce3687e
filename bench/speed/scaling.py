"""Time and memory against size, as a table and a figure."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt

from . import cases
from .measure import measure_ours
from .problem import Problem, Run
from .table import BUILD

# A series ends where its next run, at the growth so far, would take longer than this.
PATIENCE = 900


def _grids(sides: tuple[int, ...], **method: Any) -> Iterator[Problem]:
    return (cases.cell(side, **method) for side in sides)


def _meshes(model: str, cells: tuple[int, ...]) -> Iterator[Problem]:
    """Pose the same data on ever finer meshes, with a fixed amount of work on each."""
    problem = cases.cell(128, model=model, method="cgne", noise_sd=0, max_iterations=20)
    return (replace(problem, options={**problem.options, "mesh_size": 96 / across}) for across in cells)


def _series(name: str, problems: Iterator[Problem]) -> list[tuple[int, Run]]:
    points: list[tuple[int, Run]] = []
    for problem in problems:
        if len(points) > 1 and points[-1][1].seconds ** 2 / points[-2][1].seconds > PATIENCE:
            print(f"{name}: a larger run would take over {PATIENCE} s")
            break
        run = measure_ours(problem, repeats=1)
        points.append((run.unknowns or problem.points[..., 0].size, run))
        print(f"{name:<22} {points[-1][0]:>9} {run.seconds:>8.3g} {run.megabytes:>8.0f}", flush=True)
    return points


def run(small: bool = False) -> None:
    grids = (64, 128) if small else (128, 256, 512, 1024, 2048)
    series = {
        "fttc": _grids(grids, method="fttc"),
        "layer, 20 cgne steps": _grids(grids, method="cgne", noise_sd=0, max_iterations=20),
        "layer, defaults": _grids(grids),
        "2d, 20 cgne steps": _meshes("2d", (16, 32) if small else (32, 64, 128, 240)),
        "2.5d, 20 cgne steps": _meshes("2.5d", (6, 12) if small else (12, 24, 48, 76)),
    }
    print(f"{'Series':<22} {'Size':>9} {'Time/s':>8} {'Peak/MB':>8}")
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    for name, problems in series.items():
        sizes, runs = zip(*_series(name, problems), strict=True)
        style = "s--" if runs[0].unknowns else "o-"
        axes[0].loglog(sizes, [each.seconds for each in runs], style, markersize=4, label=name)
        axes[1].loglog(sizes, [each.megabytes for each in runs], style, markersize=4)
    for panel, label in zip(axes, ("time (s)", "peak memory (MB)"), strict=True):
        panel.set(xlabel="samples (circles) or unknowns (squares)", ylabel=label)
        panel.grid(color="0.9")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(BUILD / "bench" / "scaling.png", dpi=110)
    print(f"Wrote {BUILD / 'bench' / 'scaling.png'}")
