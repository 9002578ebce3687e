"""libtfm through its Python package."""

from typing import Any

import numpy.ma  # noqa: F401 - else loaded by the first call, and imports count on neither side

import libtfm

from .problem import Answer, Array, Problem


def reconstruct(problem: Problem, **settings: Any) -> Answer:
    at = {} if problem.at is None else {"at": libtfm.Field(problem.at)}
    result = libtfm.reconstruct(problem.points, problem.values, **{**problem.options, **at, **settings})
    finished = result.figures["stop_reason"] in ("discrepancy", "converged")
    return Answer(result.traction.values, int(result.figures.get("unknowns", 0)), finished)


def forward(problem: Problem, **settings: Any) -> Array:
    at = libtfm.Field(problem.points)
    return libtfm.forward(problem.at, problem.truth, at=at, **problem.options, **settings).displacement.values
