"""Running the command, and a small displacement to give it."""

import csv
import json
import os
import subprocess
from pathlib import Path

import numpy as np

from project import BUILD

TFM = str(Path(os.environ.get("TFM", BUILD / "tfm")).resolve())
GEL = ["--young", "10kPa", "--thickness", "inf"]
FTTC = [*GEL, "--method", "fttc", "--lambda", "1e-4"]
X, Y = np.meshgrid(4 + 2.0 * np.arange(16), 6 + 2.0 * np.arange(12))


def tfm(*words, status=0, **arguments):
    """Run the command, which must end with this status, and return the finished process."""
    done = subprocess.run([TFM, *map(str, words)], capture_output=True, text=True, timeout=300, **arguments)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def refusal(*words, status=1):
    return tfm(*words, status=status).stderr


def contraction(seed=0, x=X, y=Y):
    """The two components of a noisy pull towards a point in the view."""
    pull = -0.05 * (1 + seed / 4) * np.exp(-((x - 18) ** 2 + (y - 16) ** 2) / 40)
    return pull * np.array([x - 18, y - 16]) + np.random.default_rng(seed).normal(0, 0.004, (2, *x.shape))


def rows(*columns):
    return np.column_stack([np.ravel(column) for column in columns])


def write_table(name, header, *columns):
    np.savetxt(name, rows(*columns), delimiter=",", header=header, comments="")
    return name


def write_frame(name, seed=0, x=X, y=Y):
    return write_table(name, "x,y,ux,uy", x, y, *contraction(seed, x, y))


def table(name):
    return np.loadtxt(name, delimiter=",", skiprows=1, ndmin=2)


def header(name):
    return Path(name).read_text().splitlines()[0]


def report(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def records(name):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def inspected(*words):
    """The table that `tfm inspect` makes of a file, sorted by y and x, and its report."""
    tfm("inspect", *words, "-o", "seen.csv", "--report", "seen.json")
    seen = table("seen.csv")
    return seen[np.lexsort(seen[:, :2].T)], report("seen.json")


def files():
    return sorted(os.listdir())
