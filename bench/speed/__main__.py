"""Time libtfm beside its peers. With no job, the whole table; the scaling runs only by name."""

import argparse
import platform
import re
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from . import scaling, table
from .measure import CORES

SCALING: dict[str, Callable[[], None]] = {"scaling": scaling.run, "small-scaling": partial(scaling.run, small=True)}


def _describe_machine() -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    peers = ", ".join(f"{name} {version(name)}" for name in ("regpy", "ngsolve", "pyTFM", "numpy", "scipy"))
    return f"{CORES} cores of {names[0] if names else platform.machine()}; {peers}"


def main() -> None:
    jobs = {**table.JOBS, **SCALING}
    parser = argparse.ArgumentParser("bench/run", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"{', '.join(jobs)}; or the start of several, as 'fttc'")
    wanted = parser.parse_args().jobs or list(table.JOBS)
    for word in wanted:
        if not any(name.startswith(word) for name in jobs):
            parser.error(f"there is no job '{word}'; the jobs are {', '.join(jobs)}")
    chosen = [name for name in jobs if name.startswith(tuple(wanted))]
    warnings.simplefilter("ignore")
    print(_describe_machine())
    if not all(name in SCALING or name.startswith("limits") for name in chosen):
        print(table.HEADER, flush=True)
    for name in chosen:
        jobs[name]()


main()
