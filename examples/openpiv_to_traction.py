"""From two bead images to a traction map: openpiv_to_traction.py [RELAXED.tif LOADED.tif]

It needs `pip install ".[piv]"`, and writes traction.csv and traction.png. Without arguments it makes its own images.
"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from openpiv import tools, windef

import libtfm

GEL: dict[str, Any] = {"young": "10kPa", "poisson": 0.5, "thickness": "60um"}
PIXEL_SIZE = 0.2  # µm
WINDOWS = (32, 16, 16)  # pixels

Image = NDArray[np.float64]


def traction_from(relaxed: Image, loaded: Image) -> libtfm.Result:
    # Several passes deform the windows; a single one finds about a fifth too little displacement.
    settings = windef.PIVSettings(windowsizes=WINDOWS, overlap=[size // 2 for size in WINDOWS], num_iterations=3)
    x, y, u, v, _ = windef.simple_multipass(relaxed, loaded, settings)
    # OpenPIV gives pixels, with y and v pointing up. flip_y turns both back to the image's axes.
    return libtfm.reconstruct(x, y, u, v, pixel_size=PIXEL_SIZE, flip_y=True, **GEL)


def photograph(beads: Image, size: int, random: np.random.Generator) -> Image:
    """Image beads, given in µm, as Gaussian spots with shot noise."""
    offsets = (np.arange(size) - axis[:, None] / PIXEL_SIZE for axis in beads.T)
    across, down = (np.exp(-np.minimum(offset**2, 100) / 2) for offset in offsets)
    return np.asarray(random.poisson(20 + 400 * down.T @ across), np.float64)


def make_images(size: int = 480) -> tuple[libtfm.Field, Image, Image]:
    """Return the traction of a simulated cell, and images of the relaxed and of the loaded gel."""
    cell = libtfm.simulate("cell", view_size=size * PIXEL_SIZE, beads=size**2 // 16, **GEL)
    beads, random = cell.displacement, np.random.default_rng(1)
    return cell.traction, photograph(beads.points, size, random), photograph(beads.points + beads.values, size, random)


if __name__ == "__main__":
    images = [tools.imread(path).astype(np.float64) for path in sys.argv[1:]] or make_images()[1:]
    result = traction_from(*images)
    print(result)
    result.traction.write("traction.csv")
    result.plot()
    plt.savefig("traction.png", dpi=150)
