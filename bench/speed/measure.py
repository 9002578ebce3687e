"""Running a driver in a process of its own, so that runs share neither threads, caches nor peak memory.

A driver is a module whose `reconstruct(problem, **settings)` starts from arrays and ends with the traction at
`problem.at`. The clock and the memory count start after its import. Its `forward`, with the same arguments, returns the
displacement that the true traction causes.
"""

import importlib
import os
import pickle
import re
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .problem import Problem, Run, percent_off

CORES = len(os.sched_getaffinity(0))
Settings = dict[str, Any]


def _megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def _time(side: str, problem: Problem, settings: Settings) -> Run:
    driver = importlib.import_module(f"speed.{side}")
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, start = _megabytes("VmRSS"), time.perf_counter()
    answer = driver.reconstruct(problem, **settings)
    seconds = time.perf_counter() - start
    megabytes = _megabytes("VmHWM") - before
    return Run(seconds, megabytes, problem.error(answer.traction), answer.unknowns, answer.finished, settings)


def _climb(side: str, problem: Problem, ladders: Sequence[Sequence[Settings]], limit: float) -> list[Run]:
    driver = importlib.import_module(f"speed.{side}")
    runs: list[Run] = []
    for ladder in ladders:
        for settings in ladder:
            start = time.perf_counter()
            error = percent_off(driver.forward(problem, **settings), problem.exact)
            if any(time.perf_counter() - start > 2 * run.seconds for run in runs):
                break
            if error <= limit:
                runs += [_time(side, problem, settings) for _ in range(2)]
                break
    return runs


def _in_process(task: str, *arguments: Any) -> Any:
    # Neither side gains from a second pool of spinning threads beside its own.
    environment = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg", **os.environ}
    with tempfile.NamedTemporaryFile() as exchange:
        Path(exchange.name).write_bytes(pickle.dumps((task, arguments)))
        subprocess.run([sys.executable, "-m", __name__, exchange.name], env=environment, check=True)
        return pickle.loads(Path(exchange.name).read_bytes())


def measure(problem: Problem, sides: Mapping[str, Sequence[Settings]], repeats: int) -> list[Run]:
    """Return each side's fastest run with any of its settings, every one in a new process.

    The sides take turns, so that a slow spell of the machine falls on them alike.
    """
    runs: dict[str, list[Run]] = {side: [] for side in sides}
    for _ in range(repeats):
        for side, choices in sides.items():
            runs[side] += [_in_process("_time", side, problem, settings) for settings in choices]
    return [min(made, key=lambda run: run.seconds) for made in runs.values()]


def measure_ours(problem: Problem, repeats: int) -> Run:
    return measure(problem, {"ours": [{}]}, repeats)[0]


def fastest_settings(side: str, problem: Problem, ladders: Sequence[Sequence[Settings]], limit: float) -> Settings:
    """Climb each ladder of ever finer meshes until the forward error is within the limit, and take the fastest."""
    runs: list[Run] = _in_process("_climb", side, problem, ladders, limit)
    if not runs:
        raise ArithmeticError(f"no mesh of {side} has a forward error under {limit:.2g} %")
    return min(runs, key=lambda run: run.seconds).settings


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _exchange = Path(sys.argv[1])
    _task, _arguments = pickle.loads(_exchange.read_bytes())
    _exchange.write_bytes(pickle.dumps(globals()[_task](*_arguments)))
