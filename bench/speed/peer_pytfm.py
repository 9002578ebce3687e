"""FTTC with pyTFM's traction function."""

import numpy as np
import scipy.fft
from pyTFM.TFM_functions import TFM_tractions

from .problem import Answer, Problem


def reconstruct(problem: Problem, threads: int) -> Answer:
    gel, step = problem.options, problem.points[0, 1, 0] - problem.points[0, 0, 0]
    u, v = np.moveaxis(problem.values, -1, 0)
    with scipy.fft.set_workers(threads):
        traction = TFM_tractions(u, v, 1, step, gel["thickness"], gel["young"], gel["poisson"], fs=gel["smooth"])
    return Answer(np.stack(traction, -1))
