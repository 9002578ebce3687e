"""The paper's reconstructions with its own tools: regpy over NGSolve."""

import logging
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import ngsolve as ng
import numpy as np
from regpy.hilbert import L2, GramHilbertSpace
from regpy.operators import Operator
from regpy.solvers import Setting
from regpy.solvers.linear.cgne import CGNE
from regpy.solvers.nonlinear.newton import NewtonCG
from regpy.vecsps import NumPyVectorSpace

from .peer_gel import Gel
from .problem import Answer, Array, Problem

logging.disable(logging.WARNING)


class Symmetric(Operator):  # type: ignore[misc]
    """A symmetric map that acts on each component, a row, by itself."""

    def __init__(self, space: Any, apply: Callable[[Array], Array]) -> None:
        super().__init__(space, space, linear=True)
        self._apply = apply

    def _eval(self, x: Array) -> Array:
        return np.array([self._apply(row) for row in x])

    _adjoint = _eval


class Observed(Operator):  # type: ignore[misc]
    """From the traction's coefficients to the displacement at the samples, with a row for each component."""

    def __init__(self, gel: Gel, mass: Any, points: Array) -> None:
        self._gel, self._load, self._sampler = gel, gel.load_scale * mass, gel.sampler(points)
        spaces = (NumPyVectorSpace((gel.mesh.dim, length)) for length in self._sampler.shape[::-1])
        super().__init__(*spaces, linear=gel.slab)

    def _chain(self, first: Any, solve: Callable[[Array], Array], last: Any, x: Array) -> Array:
        solved = solve(np.concatenate([first @ row for row in x]))
        return np.array([last @ row for row in solved.reshape(len(x), -1)])

    def _eval(self, x: Array, differentiate: bool = False) -> Array:
        return self._chain(self._load, self._gel.displacement, self._sampler, x)

    def _derivative(self, x: Array) -> Array:
        return self._chain(self._load, self._gel.factor.solve, self._sampler, x)

    def _adjoint(self, y: Array) -> Array:
        return self._chain(self._sampler.T, self._gel.factor.solve, self._load, y)


def _iterate(solver: Any, data: Array, goal: float, steps: int) -> tuple[Array, Array]:
    while solver.iteration_step_nr < steps and np.linalg.norm(solver.y - data) > goal:
        solver.next()
    return solver.x, solver.y


def _cgne(operator: Any, penalty: Any, data: Array, goal: float, steps: int) -> tuple[Array, Array]:
    return _iterate(CGNE(Setting(operator, penalty, L2), data), data, goal, steps)


def _stock_newton_cg(
    operator: Any, penalty: Any, data: Array, goal: float, steps: int, rho: float
) -> tuple[Array, Array]:
    return _iterate(NewtonCG(Setting(operator, penalty, L2), data, rho=rho), data, goal, steps)


def _newton_cg(operator: Any, penalty: Any, data: Array, goal: float, steps: int, rho: float) -> tuple[Array, Array]:
    """Run regpy's CGNE inside Newton's method, with libtfm's rule that no step fits more closely than the goal.

    NewtonCG of regpy 1.1.0 always sets the conjugate gradients' beta to 1, and so takes several times as long.
    """
    traction = operator.domain.zeros()
    fitted, derivative = operator.linearize(traction)
    for _ in range(steps):
        misfit = float(np.linalg.norm(data - fitted))
        if misfit <= goal:
            break
        traction = traction + _cgne(derivative, penalty, data - fitted, max(rho * misfit, goal), 50)[0]
        fitted, derivative = operator.linearize(traction)
    return traction, fitted


def _threads(count: int) -> Any:
    ng.SetNumThreads(count)
    return ng.TaskManager() if count > 1 else nullcontext()


def reconstruct(problem: Problem, threads: int, order: int, across: int, cells: str, stock: bool = False) -> Answer:
    options, data = problem.options, np.ascontiguousarray(problem.values.T)
    assert problem.at is not None
    with _threads(threads):
        gel = Gel(options, order, across, cells)
        gram, factor = gel.gram(options["penalty"])
        operator = Observed(gel, gram if options["penalty"] == "l2" else gel.gram("l2")[0], problem.points)
        penalty = GramHilbertSpace(Symmetric(operator.domain, gram.dot), Symmetric(operator.domain, factor.solve))
        goal = options["tau"] * options["noise_sd"] * np.sqrt(data.size)
        job = operator, penalty, data, goal, options["max_iterations"]
        newton_cg = _stock_newton_cg if stock else _newton_cg
        traction, fitted = _cgne(*job) if gel.slab else newton_cg(*job, options["rho"])
        finished = bool(np.linalg.norm(fitted - data) <= goal)
        return Answer(gel.evaluate(traction.ravel(), problem.at), gel.space.FreeDofs().NumSet(), finished)


def forward(problem: Problem, threads: int, order: int, across: int, cells: str) -> Array:
    at, truth = problem.at, problem.truth
    assert at is not None
    assert truth is not None
    images = truth.T.reshape(truth.shape[1], -1, len(np.unique(at[:, 0])))
    place = ng.CF((ng.x, ng.y))
    parts = (ng.VoxelCoefficient(tuple(at[0]), tuple(at[-1]), image.copy(), trafocf=place) for image in images)
    with _threads(threads):
        return Gel(problem.options, order, across, cells).respond(ng.CF(tuple(parts)), problem.points)
