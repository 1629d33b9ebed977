"""Terrain"""

from pathlib import Path

import numpy as np
import xarray as xr

import satnav
from benchmarks import avhrr
from benchmarks.measure import cost, race


def hills() -> xr.Dataset:
    """A simulated globe at 5 minutes of arc: half sea, and half hills of up to 4 km."""
    north, east = np.linspace(-90, 90, 2161), np.arange(4320) / 12
    waves = (np.sin(north / 3)[:, None] + np.sin(east / 3)) * 1500
    heights = waves * (1 + np.sin(north * 9)[:, None] * np.sin(east * 9) / 3)
    return xr.Dataset(
        {"height": (("lat", "lon"), heights.astype(np.float32), {"units": "m"})},
        {
            "lat": ("lat", north, {"units": "degrees_north"}),
            "lon": ("lon", east, {"units": "degrees_east"}),
        },
    )


def run(_: Path) -> None:
    image, dem = satnav.open_image(avhrr.swath(), elements=avhrr.TLE), hills()
    raised_s, flat_s = race(lambda: satnav.navigate(image, dem=dem), lambda: satnav.navigate(image))
    what = "positions and four angles of the pass, over a global DEM of 5 minutes of arc"
    cost(what, raised_s, "the same without a DEM", flat_s)
