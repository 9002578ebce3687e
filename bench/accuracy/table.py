"""Rows that set one figure beside another, and what the experiments share."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import libtfm

Array = NDArray[np.float64]
Options = dict[str, Any]


class Row(NamedTuple):
    case: str
    baseline: str
    baseline_percent: float
    ours: str
    our_percent: float


def print_rows(rows: Iterable[Row]) -> None:
    print(f"| {'Case':52} | {'Baseline':22} | {'%':>6} | {'Beside it':22} | {'%':>6} |")
    print(f"|{'-' * 54}|{'-' * 24}|{'-' * 7}:|{'-' * 24}|{'-' * 7}:|")
    for case, baseline, before, ours, after in rows:
        print(f"| {case:52} | {baseline:22} | {before:6.2f} | {ours:22} | {after:6.2f} |", flush=True)


def vectors(field: libtfm.Field) -> Array:
    """A field's values, one row for each point."""
    return np.asarray(field.values, float).reshape(-1, field.values.shape[-1])


def points(field: libtfm.Field) -> Array:
    return np.asarray(field.points, float).reshape(-1, field.points.shape[-1])


def percent_off(found: Array, truth: Array) -> float:
    """The relative L2 error. A z component that the truth lacks is an error too."""
    padded = np.pad(truth, ((0, 0), (0, found.shape[1] - truth.shape[1])))
    return float(100 * np.linalg.norm(found - padded) / np.linalg.norm(truth))


def traction_error(where: Array, moved: Array, truth: libtfm.Field, options: Options) -> float:
    result = libtfm.reconstruct(where, moved, at=points(truth), **options)
    return percent_off(vectors(result.traction), vectors(truth))


def white_noise(like: Array, level: float, seed: int) -> Array:
    noise = np.random.default_rng(seed).normal(size=like.shape)
    return np.asarray(noise * (level * np.linalg.norm(like) / np.linalg.norm(noise)))
