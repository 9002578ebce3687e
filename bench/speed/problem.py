"""What a driver is given, what it returns, and what is measured."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def percent_off(values: Array, reference: Array | None) -> float:
    return np.nan if reference is None else float(100 * np.linalg.norm(values - reference) / np.linalg.norm(reference))


@dataclass(frozen=True)
class Problem:
    """Displacements at points, with the options that state the gel and the method under libtfm's names."""

    points: Array
    values: Array
    options: dict[str, Any]
    at: Array | None = None  # where the traction is wanted; None for the points themselves
    truth: Array | None = None
    exact: Array | None = None  # the values without their noise

    def error(self, traction: Array) -> float:
        """Return the relative L2 error in per cent, or NaN if the truth is not known."""
        return percent_off(traction, self.truth)


@dataclass(frozen=True)
class Answer:
    traction: Array
    unknowns: int = 0
    finished: bool = True  # whether the stopping rule was met


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    error: float
    unknowns: int
    finished: bool
    settings: dict[str, Any]
