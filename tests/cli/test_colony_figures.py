"""The figures of a measured colony against those of pyTFM, with its settings."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
COLONY = ROOT.parent / "shared/measured/colony/displacement.csv"


@pytest.mark.skipif(not COLONY.exists(), reason="the measured colony is not beside the project")
def test_energy_and_contractility_are_within_five_percent_of_pytfm(tmp_path):
    points = np.loadtxt(COLONY, delimiter=",", skiprows=1, usecols=(0, 1))
    disc = np.hypot(*(points - (205.4, 213.9)).T) < 84.7
    mask, report = tmp_path / "disc.csv", tmp_path / "report.json"
    np.savetxt(mask, np.column_stack([points, disc]), "%.9g", ",", header="x_um,y_um,mask", comments="")
    settings = ["--young=49kPa", "--poisson=0.49", "--thickness=300", "--method=fttc", "--lambda=0", "--smooth=3"]
    files = ["--mask", mask, "-o", tmp_path / "traction.csv", "--report", report]
    subprocess.run([os.environ.get("TFM", ROOT / "build/tfm"), "reconstruct", COLONY, *settings, *files], check=True)
    figures = json.loads(report.read_text())
    assert figures["area_um2"] == pytest.approx(np.pi * 84.7**2, rel=0.005)
    assert figures["strain_energy_J"] / 2.50e-13 == pytest.approx(1, abs=0.05)
    assert figures["contractility_N"] / 2.10e-6 == pytest.approx(1, abs=0.05)
